//! Remembers answers, for teachers whose queries cost more than a look-up.

use rustc_hash::FxHashMap;

use crate::{Answer, Dfa, Roca, Teacher};

/// A teacher that passes each membership query on to another only once.
///
/// The learner itself never repeats a counter value query or a membership query that got a yes. It
/// forgets rejected words, because they are many and mostly cheap to ask again.
pub struct Caching<T: Teacher> {
    teacher: T,
    answers: FxHashMap<Box<[T::Symbol]>, bool>,
}

impl<T: Teacher> Caching<T> {
    /// Wraps `teacher`, with nothing remembered.
    pub fn new(teacher: T) -> Self {
        Self { teacher, answers: FxHashMap::default() }
    }

    /// The wrapped teacher.
    pub fn into_inner(self) -> T {
        self.teacher
    }
}

impl<T: Teacher> Teacher for Caching<T> {
    type Symbol = T::Symbol;

    fn membership(&mut self, word: &[T::Symbol]) -> bool {
        if let Some(&answer) = self.answers.get(word) {
            return answer;
        }
        let answer = self.teacher.membership(word);
        self.answers.insert(word.into(), answer);
        answer
    }

    fn counter_value(&mut self, word: &[T::Symbol]) -> usize {
        self.teacher.counter_value(word)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<T::Symbol>, limit: usize) -> Answer<T::Symbol> {
        self.teacher.partial_equivalence(hypothesis, limit)
    }

    fn equivalence(&mut self, hypothesis: &Roca<T::Symbol>) -> Answer<T::Symbol> {
        self.teacher.equivalence(hypothesis)
    }
}
