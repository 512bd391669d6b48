//! Deterministic finite automata: the hypotheses of partial equivalence queries.

use std::hash::Hash;
use std::sync::Arc;

use crate::StateId;
use crate::alphabet::{Alphabet, Letter};
use crate::search::shortest_word;

/// A deterministic finite automaton. A missing transition rejects the word.
#[derive(Clone, Debug)]
pub struct Dfa<S> {
    /// Shared, because a learner builds many hypotheses over one alphabet.
    pub(crate) alphabet: Arc<Alphabet<S>>,
    pub(crate) finals: Vec<bool>,
    /// One row of `alphabet.len()` targets for each state.
    pub(crate) targets: Vec<Option<StateId>>,
}

impl<S> Dfa<S> {
    /// The symbols that the automaton knows.
    pub fn alphabet(&self) -> &[S] {
        self.alphabet.symbols()
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.finals.len()
    }

    /// The state in which every run starts.
    pub fn initial(&self) -> StateId {
        StateId::new(0)
    }

    /// Whether a run that ends in `state` accepts.
    pub fn is_final(&self, state: StateId) -> bool {
        self.finals[state.index()]
    }

    pub(crate) fn row(&self, state: StateId) -> &[Option<StateId>] {
        &self.targets[state.index() * self.alphabet.len()..][..self.alphabet.len()]
    }

    pub(crate) fn step(&self, state: StateId, letter: Letter) -> Option<StateId> {
        self.row(state).get(letter).copied().flatten()
    }

    pub(crate) fn accepts_letters(&self, word: &[Letter]) -> bool {
        let end = word.iter().try_fold(self.initial(), |state, &letter| self.step(state, letter));
        end.is_some_and(|state| self.is_final(state))
    }
}

impl<S: Clone + Eq + Hash> Dfa<S> {
    /// The state after reading `symbol`. `None` rejects the word whatever follows: the symbol is
    /// unknown, or no final state lies that way.
    pub fn successor(&self, state: StateId, symbol: &S) -> Option<StateId> {
        self.step(state, self.alphabet.letter(symbol)?)
    }

    /// Whether the run on `word` ends in a final state.
    pub fn accepts(&self, word: &[S]) -> bool {
        let end = word.iter().try_fold(self.initial(), |state, symbol| self.successor(state, symbol));
        end.is_some_and(|state| self.is_final(state))
    }

    /// A shortest word that only one of the two automata accepts, or `None` if their languages are equal.
    pub fn shortest_difference(&self, other: &Self) -> Option<Vec<S>> {
        let (alphabet, letters) = self.alphabet.join(&other.alphabet);
        let word = shortest_word(
            (Some(self.initial()), Some(other.initial())),
            alphabet.len(),
            |(ours, theirs), letter| {
                let ours = ours.and_then(|state| self.step(state, letter));
                Some((ours, theirs.and_then(|state| other.step(state, letters[letter]?))))
            },
            |(ours, theirs)| {
                ours.is_some_and(|state| self.is_final(state))
                    != theirs.is_some_and(|state| other.is_final(state))
            },
        )?;
        Some(alphabet.spell(&word).collect())
    }
}
