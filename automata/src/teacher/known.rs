//! A teacher that holds the ROCA to be learned, for tests and experiments (the paper's Section 7.2).

use std::hash::Hash;

use crate::search::shortest_word;
use crate::{Answer, Dfa, Roca, Teacher};

/// Answers queries about a known ROCA, with shortest counterexamples.
///
/// Partial equivalence is exact. Equivalence is the paper's search through pairs of configurations,
/// which stops at a bound on the counters: a counterexample is always real, but one that needs
/// higher counters is missed.
#[derive(Clone, Debug)]
pub struct RocaTeacher<S> {
    target: Roca<S>,
    counter_bound: Option<usize>,
}

impl<S: Clone + Eq + Hash> RocaTeacher<S> {
    /// A teacher with the paper's bound, the square of the product of the two numbers of states.
    pub fn new(target: Roca<S>) -> Self {
        Self { target, counter_bound: None }
    }

    /// Replaces the paper's bound, which is slow to reach for automata with dozens of states.
    pub fn with_counter_bound(self, bound: usize) -> Self {
        Self { counter_bound: Some(bound), ..self }
    }
}

impl<S: Clone + Eq + Hash> Teacher for RocaTeacher<S> {
    type Symbol = S;

    fn membership(&mut self, word: &[S]) -> bool {
        self.target.accepts(word)
    }

    fn counter_value(&mut self, word: &[S]) -> usize {
        self.target.run(word).map_or(0, |(_, counter)| counter)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<S>, limit: usize) -> Answer<S> {
        let target = &self.target;
        let (alphabet, letters) = target.alphabet.join(&hypothesis.alphabet);
        let word = shortest_word(
            (Some((target.initial(), 0)), Some(hypothesis.initial())),
            alphabet.len(),
            |(ours, theirs), letter| {
                let ours = ours.and_then(|at| target.step(at, letter)).filter(|at| at.1 <= limit);
                let theirs = theirs.and_then(|state| hypothesis.step(state, letters[letter]?));
                (ours.is_some() || theirs.is_some()).then_some((ours, theirs))
            },
            |(ours, theirs)| {
                ours.is_some_and(|at| target.is_accepting(at))
                    != theirs.is_some_and(|state| hypothesis.is_final(state))
            },
        );
        word.map_or(Answer::Equivalent, |word| Answer::Counterexample(alphabet.spell(&word).collect()))
    }

    fn equivalence(&mut self, hypothesis: &Roca<S>) -> Answer<S> {
        let target = &self.target;
        let (alphabet, letters) = target.alphabet.join(&hypothesis.alphabet);
        // The paper's automata count their bin state.
        let pairs = (target.state_count() + 1).saturating_mul(hypothesis.state_count() + 1);
        let bound = self.counter_bound.unwrap_or(pairs.saturating_mul(pairs));
        let word = shortest_word(
            (Some((target.initial(), 0)), Some((hypothesis.initial(), 0))),
            alphabet.len(),
            |(ours, theirs), letter| {
                let ours = ours.and_then(|at| target.step(at, letter));
                let theirs = theirs.and_then(|at| hypothesis.step(at, letters[letter]?));
                let highest = ours.into_iter().chain(theirs).map(|(_, counter)| counter).max()?;
                (highest <= bound).then_some((ours, theirs))
            },
            |(ours, theirs)| {
                ours.is_some_and(|at| target.is_accepting(at))
                    != theirs.is_some_and(|at| hypothesis.is_accepting(at))
            },
        );
        word.map_or(Answer::Equivalent, |word| Answer::Counterexample(alphabet.spell(&word).collect()))
    }
}
