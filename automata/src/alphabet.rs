//! Numbers the user's symbols, so that everything behind the public interface works on small integers.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The position of a symbol in an [`Alphabet`].
pub(crate) type Letter = usize;

/// Distinct symbols in order of first appearance. It only grows, so a letter keeps its meaning.
#[derive(Clone, Debug)]
pub(crate) struct Alphabet<S> {
    symbols: Vec<S>,
    letters: FxHashMap<S, Letter>,
}

impl<S> Alphabet<S> {
    pub(crate) fn symbols(&self) -> &[S] {
        &self.symbols
    }

    pub(crate) fn len(&self) -> usize {
        self.symbols.len()
    }
}

impl<S: Clone + Eq + Hash> Alphabet<S> {
    pub(crate) fn new(symbols: impl IntoIterator<Item = S>) -> Self {
        let mut alphabet = Self { symbols: Vec::new(), letters: FxHashMap::default() };
        for symbol in symbols {
            alphabet.insert(&symbol);
        }
        alphabet
    }

    pub(crate) fn letter(&self, symbol: &S) -> Option<Letter> {
        self.letters.get(symbol).copied()
    }

    pub(crate) fn insert(&mut self, symbol: &S) -> Letter {
        self.letter(symbol).unwrap_or_else(|| {
            self.letters.insert(symbol.clone(), self.symbols.len());
            self.symbols.push(symbol.clone());
            self.symbols.len() - 1
        })
    }

    /// These symbols followed by those that only `other` has, and the letter that `other` has for each.
    pub(crate) fn join(&self, other: &Self) -> (Self, Vec<Option<Letter>>) {
        let joint = Self::new(self.symbols.iter().chain(&other.symbols).cloned());
        let letters = joint.symbols.iter().map(|symbol| other.letter(symbol)).collect();
        (joint, letters)
    }

    pub(crate) fn spell<'a>(&'a self, word: &'a [Letter]) -> impl Iterator<Item = S> + 'a {
        word.iter().map(|&letter| self.symbols[letter].clone())
    }
}
