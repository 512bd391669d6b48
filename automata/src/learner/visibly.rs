//! Neider and Löding's learner for visibly one-counter automata (the paper's Section 2.4).
//!
//! It is the same loop as for ROCAs, in which counter values are read off the word instead of asked.

use std::hash::Hash;

use super::learn;
use super::oracle::Oracle;
use crate::lstar::StratifiedTable;
use crate::vca::Signs;
use crate::{Answer, CounterOp, Dfa, LearnError, Roca, RocaTeacher, Teacher, Vca};

/// Answers Neider and Löding's three queries about a language that some VCA accepts.
pub trait VcaTeacher {
    /// What words are made of.
    type Symbol: Clone + Eq + Hash;

    /// Is `word` in the language?
    fn membership(&mut self, word: &[Self::Symbol]) -> bool;

    /// Does `hypothesis` accept exactly the words of the language whose counter never exceeds `limit`?
    fn partial_equivalence(&mut self, hypothesis: &Dfa<Self::Symbol>, limit: usize) -> Answer<Self::Symbol>;

    /// Does `hypothesis` accept exactly the language?
    fn equivalence(&mut self, hypothesis: &Vca<Self::Symbol>) -> Answer<Self::Symbol>;
}

/// Learns a VCA for the teacher's language, asking at most `max_queries` membership queries.
///
/// `alphabet` gives each symbol its sign. Any other symbol in a counterexample joins it as internal.
///
/// ```
/// use roca_automata::{Roca, learn_vca};
///
/// let mut target = Roca::random(vec!['a', 'b'], 3, 1).to_vca();
/// let alphabet = target.as_roca().alphabet().iter().map(|&symbol| (symbol, symbol.1)).collect();
/// let learned = learn_vca(&mut target, alphabet, 100_000)?;
/// let [ours, theirs] = [learned, target].map(|vca| vca.behaviour_graph(20).into_dfa());
/// assert_eq!(ours.shortest_difference(&theirs), None);
/// # Ok::<(), roca_automata::LearnError>(())
/// ```
///
/// # Errors
/// If the budget runs out, or the teacher gives up or contradicts itself.
pub fn learn_vca<T: VcaTeacher>(
    teacher: &mut T,
    alphabet: Vec<(T::Symbol, CounterOp)>,
    max_queries: u64,
) -> Result<Vca<T::Symbol>, LearnError> {
    let symbols = alphabet.iter().map(|(symbol, _)| symbol.clone()).collect();
    let signs = Signs::new(alphabet);
    let mut teacher = WithVisibleCounter { teacher, signs: &signs };
    let oracle = &mut Oracle::new(&mut teacher, symbols, max_queries);
    let table =
        StratifiedTable::new(oracle.alphabet.symbols().iter().map(|symbol| signs.of(symbol)).collect());
    Ok(Vca::simulating(learn(table, oracle)?, signs.clone()))
}

/// A VCA teaches its own language. Equivalence is the bounded search of [`RocaTeacher`].
impl<S: Clone + Eq + Hash> VcaTeacher for Vca<S> {
    type Symbol = S;

    fn membership(&mut self, word: &[S]) -> bool {
        self.accepts(word)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<S>, limit: usize) -> Answer<S> {
        let difference = self.behaviour_graph(limit).dfa().shortest_difference(hypothesis);
        difference.map_or(Answer::Equivalent, Answer::Counterexample)
    }

    fn equivalence(&mut self, hypothesis: &Self) -> Answer<S> {
        RocaTeacher::new(self.as_roca().clone()).equivalence(hypothesis.as_roca())
    }
}

struct WithVisibleCounter<'a, T: VcaTeacher> {
    teacher: &'a mut T,
    signs: &'a Signs<T::Symbol>,
}

impl<T: VcaTeacher> Teacher for WithVisibleCounter<'_, T> {
    type Symbol = T::Symbol;

    fn membership(&mut self, word: &[T::Symbol]) -> bool {
        self.teacher.membership(word)
    }

    fn counter_value(&mut self, word: &[T::Symbol]) -> usize {
        word.iter().fold(0, |counter, symbol| self.signs.of(symbol).apply(counter).unwrap_or(0))
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<T::Symbol>, limit: usize) -> Answer<T::Symbol> {
        self.teacher.partial_equivalence(hypothesis, limit)
    }

    fn equivalence(&mut self, hypothesis: &Roca<T::Symbol>) -> Answer<T::Symbol> {
        self.teacher.equivalence(&Vca::simulating(hypothesis.clone(), self.signs.clone()))
    }
}
