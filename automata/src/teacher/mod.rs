//! The teacher: the learner's only source of knowledge about a language (the paper's Section 3).

mod caching;
mod counting;
mod known;

use std::hash::Hash;

pub use caching::Caching;
pub use counting::{Counting, QueryCounts};
pub use known::RocaTeacher;

use crate::{Dfa, Roca};

/// The answer to an equivalence query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer<S> {
    /// The hypothesis is right.
    Equivalent,
    /// The hypothesis judges this word wrongly. The shorter it is, the faster learning goes. Symbols
    /// that the learner has not seen join its alphabet.
    Counterexample(Vec<S>),
    /// The teacher cannot tell. Learning ends with [`LearnError::GaveUp`](crate::LearnError::GaveUp).
    GiveUp,
}

/// Answers the paper's four queries about a language that some ROCA accepts.
pub trait Teacher {
    /// What words are made of.
    type Symbol: Clone + Eq + Hash;

    /// Is `word` in the language?
    fn membership(&mut self, word: &[Self::Symbol]) -> bool;

    /// The counter of that ROCA after reading `word`. It is only asked of prefixes of the language.
    fn counter_value(&mut self, word: &[Self::Symbol]) -> usize;

    /// Does `hypothesis` accept exactly the words of the language whose counter never exceeds `limit`?
    fn partial_equivalence(&mut self, hypothesis: &Dfa<Self::Symbol>, limit: usize) -> Answer<Self::Symbol>;

    /// Does `hypothesis` accept exactly the language?
    fn equivalence(&mut self, hypothesis: &Roca<Self::Symbol>) -> Answer<Self::Symbol>;
}

/// Lets a wrapper borrow a teacher that is needed again afterwards.
impl<T: Teacher + ?Sized> Teacher for &mut T {
    type Symbol = T::Symbol;

    fn membership(&mut self, word: &[T::Symbol]) -> bool {
        (**self).membership(word)
    }

    fn counter_value(&mut self, word: &[T::Symbol]) -> usize {
        (**self).counter_value(word)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<T::Symbol>, limit: usize) -> Answer<T::Symbol> {
        (**self).partial_equivalence(hypothesis, limit)
    }

    fn equivalence(&mut self, hypothesis: &Roca<T::Symbol>) -> Answer<T::Symbol> {
        (**self).equivalence(hypothesis)
    }
}
