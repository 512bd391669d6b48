//! Counts queries, the measure of a learner's cost that does not depend on the machine.

use crate::{Answer, Dfa, Roca, Teacher};

/// How many queries of each kind were asked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QueryCounts {
    /// Calls of [`Teacher::membership`].
    pub membership: u64,
    /// Calls of [`Teacher::counter_value`].
    pub counter_value: u64,
    /// Calls of [`Teacher::partial_equivalence`].
    pub partial_equivalence: u64,
    /// Calls of [`Teacher::equivalence`].
    pub equivalence: u64,
}

/// A teacher that counts the queries which it passes on to another.
#[derive(Clone, Debug)]
pub struct Counting<T> {
    teacher: T,
    counts: QueryCounts,
}

impl<T> Counting<T> {
    /// Wraps `teacher`, with all counts at zero.
    pub fn new(teacher: T) -> Self {
        Self { teacher, counts: QueryCounts::default() }
    }

    /// The queries so far.
    pub fn counts(&self) -> QueryCounts {
        self.counts
    }

    /// The wrapped teacher.
    pub fn into_inner(self) -> T {
        self.teacher
    }
}

impl<T: Teacher> Teacher for Counting<T> {
    type Symbol = T::Symbol;

    fn membership(&mut self, word: &[T::Symbol]) -> bool {
        self.counts.membership += 1;
        self.teacher.membership(word)
    }

    fn counter_value(&mut self, word: &[T::Symbol]) -> usize {
        self.counts.counter_value += 1;
        self.teacher.counter_value(word)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<T::Symbol>, limit: usize) -> Answer<T::Symbol> {
        self.counts.partial_equivalence += 1;
        self.teacher.partial_equivalence(hypothesis, limit)
    }

    fn equivalence(&mut self, hypothesis: &Roca<T::Symbol>) -> Answer<T::Symbol> {
        self.counts.equivalence += 1;
        self.teacher.equivalence(hypothesis)
    }
}
