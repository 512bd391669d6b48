//! The paper's teacher for a JSON schema, whose equivalence queries are random samples.

use roca_automata::{Answer, Dfa, Roca, Teacher};

use super::Schema;
use super::document::{Document, Symbol};
use super::generator::{Generator, MAX_DEPTH};

/// Documents for each equivalence query.
pub const SAMPLES: u32 = 1_000;

pub struct SamplingTeacher<'s> {
    schema: &'s Schema,
    generator: Generator<'s>,
}

impl<'s> SamplingTeacher<'s> {
    pub fn new(schema: &'s Schema, seed: u64) -> Self {
        Self { schema, generator: schema.generator(seed) }
    }

    /// The first sample that `accepts` judges wrongly. Samples grow, so that counterexamples are short.
    fn sample(&mut self, limit: usize, accepts: impl Fn(&[Symbol]) -> bool) -> Answer<Symbol> {
        let counterexample = (0..SAMPLES).find_map(|sample| {
            let document = self.generator.sample(sample, SAMPLES, limit.min(MAX_DEPTH));
            let word = document.word();
            (accepts(&word) != (height(&word) <= limit && self.schema.accepts(&document))).then_some(word)
        });
        counterexample.map_or(Answer::Equivalent, Answer::Counterexample)
    }
}

fn depths(word: &[Symbol]) -> impl Iterator<Item = usize> {
    word.iter().scan(0, |depth, symbol| {
        *depth = symbol.depth_after(*depth);
        Some(*depth)
    })
}

fn height(word: &[Symbol]) -> usize {
    depths(word).max().unwrap_or(0)
}

impl Teacher for SamplingTeacher<'_> {
    type Symbol = Symbol;

    fn membership(&mut self, word: &[Symbol]) -> bool {
        Document::parse(word).is_some_and(|document| self.schema.accepts(&document))
    }

    fn counter_value(&mut self, word: &[Symbol]) -> usize {
        depths(word).last().unwrap_or(0)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<Symbol>, limit: usize) -> Answer<Symbol> {
        self.sample(limit, |word| hypothesis.accepts(word))
    }

    fn equivalence(&mut self, hypothesis: &Roca<Symbol>) -> Answer<Symbol> {
        self.sample(usize::MAX, |word| hypothesis.accepts(word))
    }
}
