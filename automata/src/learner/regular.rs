//! Angluin's L* (the paper's Section 2.2). A regular language is a one-counter language with one level.

use std::hash::Hash;

use super::GraphLearner;
use super::oracle::Oracle;
use crate::lstar::StratifiedTable;
use crate::{Answer, Dfa, LearnError, Roca, Teacher};

/// Answers Angluin's two queries about a regular language.
pub trait DfaTeacher {
    /// What words are made of.
    type Symbol: Clone + Eq + Hash;

    /// Is `word` in the language?
    fn membership(&mut self, word: &[Self::Symbol]) -> bool;

    /// Does `hypothesis` accept exactly the language?
    fn equivalence(&mut self, hypothesis: &Dfa<Self::Symbol>) -> Answer<Self::Symbol>;
}

/// Learns the minimal DFA of the teacher's language, without its dead state, asking at most
/// `max_queries` membership queries. The alphabet grows with the symbols in counterexamples.
///
/// A [`Dfa`] is its own teacher:
///
/// ```
/// use roca_automata::{BehaviourGraph, Roca, learn_dfa};
///
/// let mut target = BehaviourGraph::of(&Roca::random(vec!['a', 'b'], 3, 1), 2).into_dfa();
/// let learned = learn_dfa(&mut target, vec!['a', 'b'], 10_000)?;
/// assert_eq!(learned.shortest_difference(&target), None);
/// # Ok::<(), roca_automata::LearnError>(())
/// ```
///
/// # Errors
/// If the budget runs out, or the teacher gives up or contradicts itself.
pub fn learn_dfa<T: DfaTeacher>(
    teacher: &mut T,
    alphabet: Vec<T::Symbol>,
    max_queries: u64,
) -> Result<Dfa<T::Symbol>, LearnError> {
    let mut teacher = WithoutCounter(teacher);
    let oracle = &mut Oracle::new(&mut teacher, alphabet, max_queries);
    let mut table = StratifiedTable::new(Vec::new());
    loop {
        let dfa = table.hypothesis(oracle)?.into_dfa();
        match oracle.partial_equivalence(&dfa, 0)? {
            Some(word) => table.refine(oracle, &word, 0)?,
            None => return Ok(dfa),
        }
    }
}

impl<S: Clone + Eq + Hash> DfaTeacher for Dfa<S> {
    type Symbol = S;

    fn membership(&mut self, word: &[S]) -> bool {
        self.accepts(word)
    }

    fn equivalence(&mut self, hypothesis: &Self) -> Answer<S> {
        self.shortest_difference(hypothesis).map_or(Answer::Equivalent, Answer::Counterexample)
    }
}

struct WithoutCounter<'t, T>(&'t mut T);

impl<T: DfaTeacher> Teacher for WithoutCounter<'_, T> {
    type Symbol = T::Symbol;

    fn membership(&mut self, word: &[T::Symbol]) -> bool {
        self.0.membership(word)
    }

    fn counter_value(&mut self, _: &[T::Symbol]) -> usize {
        0
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<T::Symbol>, _: usize) -> Answer<T::Symbol> {
        self.0.equivalence(hypothesis)
    }

    /// L* proposes no ROCA.
    fn equivalence(&mut self, _: &Roca<T::Symbol>) -> Answer<T::Symbol> {
        Answer::GiveUp
    }
}
