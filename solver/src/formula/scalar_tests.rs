//! The tests that only a model can run: patterns, formats, and rules that the solver cannot see into.
//!
//! Two schemas that ask for the same test share it, so that it cancels out without being understood.

use std::sync::Arc;

use roca_json_model::Model;
use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::{Check, FormatId, Graph, PatternId, RuleId};
use roca_json_model::matchers::{Matchers, Patterns, Scalar};
use roca_json_model::token::quote;
use roca_json_model::tree::Tree;
use rustc_hash::FxHashMap;

use crate::value::{Value, Values};

/// A position in [`Tests`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TestId(u32);

/// What a test is, apart from the schema that asks for it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    Pattern(String),
    Format {
        name: String,
        /// What tells apart formats that drafts define differently under one name.
        variant: bool,
    },
    /// A rule that can only be tried on whole values. Those with the same `identity` are the same.
    Opaque {
        identity: String,
        reason: String,
    },
}

/// How one model runs a test.
enum Runner {
    OnString(Check),
    OnValue(RuleId),
}

pub(crate) struct Tests {
    matchers: Vec<Matchers>,
    entries: Vec<(Test, usize, Runner)>,
    numbers: FxHashMap<Test, TestId>,
}

impl Tests {
    pub(super) fn new(models: &[Arc<Model>]) -> Self {
        let matchers = models.iter().map(|model| {
            Matchers::new(model.clone(), Patterns::new(&model.program().graph, Patterns::DEFAULT_BACKTRACKS))
        });
        Self { matchers: matchers.collect(), entries: Vec::new(), numbers: FxHashMap::default() }
    }

    pub(super) fn pattern(&mut self, schema: usize, pattern: PatternId) -> TestId {
        let source = self.graph(schema).patterns[pattern.index()].clone();
        self.add(Test::Pattern(source), schema, Runner::OnString(Check::Pattern(pattern)))
    }

    pub(super) fn format(&mut self, schema: usize, format: FormatId) -> TestId {
        let source = &self.graph(schema).formats[format.index()];
        // Only from draft 7 on does a host name's Punycode have to be valid.
        let is_early = ["draft-04", "draft-06"].iter().any(|draft| source.schema.contains(draft));
        let test = Test::Format { name: source.name.clone(), variant: is_early && source.name == "hostname" };
        self.add(test, schema, Runner::OnString(Check::Format(format)))
    }

    pub(super) fn opaque(&mut self, schema: usize, rule: RuleId, identity: String, reason: String) -> TestId {
        self.add(Test::Opaque { identity, reason }, schema, Runner::OnValue(rule))
    }

    pub(crate) fn get(&self, test: TestId) -> &Test {
        &self.entries[test.0 as usize].0
    }

    /// Whether `value` passes, unless the model cannot tell. A pattern or format takes a string.
    pub(crate) fn run(&self, test: TestId, value: Value, values: &Values) -> Option<bool> {
        let (_, schema, runner) = &self.entries[test.0 as usize];
        let matchers = &self.matchers[*schema];
        match runner {
            Runner::OnString(check) => {
                matchers.passes(check, Scalar::String(values.characters(value).as_bytes())).ok()
            }
            Runner::OnValue(rule) => {
                let text = values.text(value);
                let tree = Tree::parse(text.as_bytes()).ok()?;
                Evaluator::new(matchers).passes(*rule, tree.root()).ok()
            }
        }
    }

    /// Why this test left a question open.
    pub(crate) fn doubt(&self, test: TestId) -> String {
        match self.get(test) {
            Test::Pattern(source) => format!("the pattern /{source}/ is too intricate to compare"),
            Test::Format { name, .. } => format!("the format {} is known only by examples", quote(name)),
            Test::Opaque { reason, .. } => reason.clone(),
        }
    }

    fn graph(&self, schema: usize) -> &Graph {
        self.matchers[schema].graph()
    }

    fn add(&mut self, test: Test, schema: usize, runner: Runner) -> TestId {
        *self.numbers.entry(test).or_insert_with_key(|test| {
            self.entries.push((test.clone(), schema, runner));
            TestId(self.entries.len() as u32 - 1)
        })
    }
}
