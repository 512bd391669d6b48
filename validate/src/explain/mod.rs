//! Says what is wrong with a value. The automata have already given the verdict; nothing here can change it.
//!
//! `walk` goes through the value once with the subschemas that it had to satisfy, and notes each *fault* in a
//! few bytes. Where the schema offers a choice, `choices` asks `rivals` which branch was meant, by the `fit`
//! that `judge` measures. `consequences` drops the faults that only follow from others. Then `wording` turns
//! into findings as many faults as were asked for. docs/reports.md gives the rules as a user meets them.

mod choices;
mod condition;
mod consequences;
mod demand;
mod fault;
mod fit;
mod judge;
mod message;
mod pointers;
mod rivals;
mod suggestion;
mod walk;
mod wish;
mod wording;

pub(crate) use roca_json_model::evaluate::Omission;
use roca_json_model::evaluate::{Evaluator, Scratch};
use roca_json_model::graph::{Graph, NodeId, RuleId};
use roca_json_model::matchers::Matchers;
use roca_json_model::syntax::SyntaxError;
use roca_json_model::tree::{Buffers, Tree};

use judge::Judge;
use walk::Walk;
use wording::{Phrases, Writer};

/// A node that applies to a value or to its key, with the rule of the parent that applies it. A document's
/// node has no rule.
pub(crate) type Applied = (Option<RuleId>, NodeId);

/// A value to explain.
pub(crate) struct Question<'a> {
    /// One JSON value.
    pub(crate) text: &'a [u8],
    /// Its unescaped key, if it is a member.
    pub(crate) key: Option<&'a [u8]>,
    pub(crate) demand: Demand<'a>,
    /// What `text` leaves out of large containers, sorted by offset.
    pub(crate) omissions: &'a [Omission],
    /// The key whose value identifies an object.
    pub(crate) id_key: Option<&'a str>,
}

/// What is asked of a value.
#[derive(Clone, Copy)]
pub(crate) struct Demand<'a> {
    pub(crate) rules: &'a [Applied],
    /// Whether failing the rule at this position is alone enough to reject the document. Each such rule is
    /// explained. If none fails, those that do are rivals, like the branches of a union.
    pub(crate) is_fatal: &'a dyn Fn(usize) -> bool,
}

impl Demand<'_> {
    /// What is asked of a whole document.
    pub(crate) const DOCUMENT: Self = Self { rules: &[(None, Graph::ROOT)], is_fatal: &|_| true };
}

/// What is wrong with a value.
#[derive(Debug, Default)]
pub(crate) struct Explanation {
    /// In the order of the input. There is none only if nothing is known to fail.
    pub(crate) findings: Vec<Finding>,
    /// Whether further findings were left out.
    pub(crate) has_more: bool,
}

/// Where a finding points.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum At {
    /// At the key of the value that was asked about.
    Key,
    /// At this offset in its text.
    Offset(usize),
}

/// A violation, short of its position in the whole input.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) at: At,
    /// The way from the value that was asked about to the faulty one.
    pub(crate) pointer: String,
    /// The same with `*` for each position, and for each key that no `properties` names.
    pub(crate) general_pointer: String,
    /// The subschema, and the JSON Pointer of its keyword.
    pub(crate) node: NodeId,
    pub(crate) keyword_location: String,
    pub(crate) message: String,
    /// The required key that it reports.
    pub(crate) missing_key: Option<String>,
    /// The JSON text of the scalar under [`Question::id_key`], in the nearest object that is or encloses the
    /// faulty value and has one.
    pub(crate) id: Option<String>,
}

impl Finding {
    /// The finding of last resort, for a value that is known to fail `node`.
    pub(crate) fn vague(graph: &Graph, node: NodeId, offset: usize) -> Self {
        Self {
            at: At::Offset(offset),
            pointer: String::new(),
            general_pointer: String::new(),
            node,
            keyword_location: graph[node].pointer.clone(),
            message: format!("expected a value that lets the schema at {} hold", graph.location(node)),
            missing_key: None,
            id: None,
        }
    }
}

/// Explains values by the rules of one model, on one thread. It keeps its memory and its phrases from one
/// value to the next, but no explanation depends on an earlier one.
#[derive(Default)]
pub(crate) struct Explainer {
    tree: Buffers,
    evaluator: Option<Box<Scratch>>,
    judge: judge::JudgeMemory,
    walk: walk::WalkMemory,
    phrases: Phrases,
}

impl Explainer {
    /// The first `most` findings, or why the text is not JSON.
    pub(crate) fn explain(
        &mut self,
        matchers: &Matchers,
        question: &Question<'_>,
        most: usize,
    ) -> Result<Explanation, SyntaxError> {
        let tree = Tree::parse_in(question.text, std::mem::take(&mut self.tree))?;
        if self.judge.wishes.is_full() || self.phrases.is_full() {
            (self.judge.wishes, self.phrases) = Default::default();
        }
        let mut evaluator =
            Evaluator::new_in(matchers, question.omissions, self.evaluator.take().unwrap_or_default());
        let mut judge = Judge::new(matchers.graph(), &mut evaluator, tree.root(), &mut self.judge);
        let is_cut_short = Walk::new(&mut judge, &mut self.walk).run(question, most);

        let writer = Writer::new(matchers, question, &mut judge, &mut self.phrases);
        let mut explanation = writer.write(&self.walk.faults, &self.walk.conditions, most);
        explanation.has_more |= is_cut_short;
        if explanation.findings.is_empty() && !explanation.has_more {
            let fails = |&&(rule, node): &&Applied| {
                rule.is_none() && !evaluator.accepts(node, tree.root()) && evaluator.guesses() == 0
            };
            let failing = question.demand.rules.iter().find(fails);
            explanation.findings.extend(
                failing.map(|&(_, node)| Finding::vague(matchers.graph(), node, tree.root().offset())),
            );
        }
        self.evaluator = Some(evaluator.into_scratch());
        self.tree = tree.into_buffers();
        Ok(explanation)
    }
}
