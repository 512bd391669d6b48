//! The rules applied directly to a value in memory.
//!
//! No verdict on an input comes from here. It serves to word a rejection that the automata have already
//! made, and to classify the tokens of corpus documents before there are automata to do it.

mod descent;
mod dictionary;
mod facts;
mod kinds;
mod plan;
mod repeats;
mod union;

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::graph::{Check, Graph, NodeId, RuleId};
use crate::matchers::{Matchers, Scalar, Undecided};
use crate::skim::Print;
use crate::token::{self, Token};
use crate::tree::{Kind, Tree, Value};
use descent::{Frame, Pause, Progress};
pub use facts::Omission;
pub use kinds::Kinds;
pub(crate) use plan::Plans;
pub use plan::{Plan, Scope, Step, Target, Task, Test};
use repeats::Repeats;
pub use union::{Candidates, Tag, Union};

/// Answers questions about the values of one tree, in time linear in the tree however many there are.
///
/// The methods that return a plain `bool` *guess* where there is no answer: they let the rule hold. That
/// happens where a test is [`Undecided`], and where an [`Omission`] leaves a fact open.
pub struct Evaluator<'a> {
    matchers: &'a Matchers,
    graph: &'a Graph,
    plans: &'a [OnceCell<Box<Plan>>],
    omissions: &'a [Omission],
    scratch: Box<Scratch>,
    /// The verdict that the frame which is being resumed has waited for.
    answer: Option<bool>,
    /// A count of steps, by which a verdict is found worth remembering.
    work: usize,
    guesses: usize,
    undecided: Option<Undecided>,
}

/// The memory of an [`Evaluator`], which the next one can use again.
#[derive(Debug, Default)]
pub struct Scratch {
    frames: Vec<Frame>,
    /// The verdicts that took some work, by node and value, and whether each rests on a guess.
    verdicts: FxHashMap<(NodeId, u32), (bool, bool)>,
    /// Which values have any.
    is_remembered: Vec<bool>,
    repeats: Repeats,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that knows nothing yet.
    pub fn new(matchers: &'a Matchers) -> Self {
        Self::new_in(matchers, &[], Box::default())
    }

    /// An evaluator for a tree with these `omissions`, sorted by offset, in the memory of an earlier one.
    #[inline]
    pub fn new_in(matchers: &'a Matchers, omissions: &'a [Omission], mut scratch: Box<Scratch>) -> Self {
        if !scratch.verdicts.is_empty() {
            // Emptying a map takes as long as it is large.
            scratch.verdicts.clear();
            scratch.verdicts.shrink_to(256);
            scratch.is_remembered.clear();
        }
        scratch.repeats.clear();
        let graph = matchers.graph();
        let plans = matchers.plans.cells(graph);
        Self {
            matchers,
            graph,
            plans,
            omissions,
            scratch,
            answer: None,
            work: 0,
            guesses: 0,
            undecided: None,
        }
    }

    /// Its memory, for [`Self::new_in`].
    #[inline]
    pub fn into_scratch(self) -> Box<Scratch> {
        self.scratch
    }

    /// Whether `value` satisfies `node`.
    pub fn holds(&mut self, node: NodeId, value: Value<'a>) -> Result<bool, Undecided> {
        self.strictly(|this| this.accepts(node, value))
    }

    /// Whether `value` satisfies `rule`.
    pub fn passes(&mut self, rule: RuleId, value: Value<'a>) -> Result<bool, Undecided> {
        let plan = self.plan(rule.node);
        self.strictly(|this| {
            if let Some(test) = plan.tests.iter().find(|test| test.rule == rule) {
                return this.passes_test(test, value);
            }
            if let Some(step) = plan.steps.iter().find(|step| step.rule == rule) {
                return this.passes_step(step, value);
            }
            value.children().all(|child| {
                let target = this.targets(plan, child).iter().find(|target| target.rule == rule);
                target.is_none_or(|target| this.passes_target(target, child))
            })
        })
    }

    /// Whether the unescaped `key` satisfies `node`.
    pub fn names(&mut self, node: NodeId, key: &[u8]) -> Result<bool, Undecided> {
        self.strictly(|this| this.accepts_key(node, key))
    }

    /// Whether the members or items `check` applies to the `child` at `position`.
    pub fn applies(&self, check: &Check, position: u64, child: Value<'a>) -> Result<bool, Undecided> {
        if let (Check::Members { keys, .. }, Some(key)) = (check, child.key()) {
            return self.matchers.selects(keys, key.text);
        }
        Ok(child.key().is_none()
            && matches!(check, Check::Items { positions, .. } if positions.contains(position)))
    }

    /// How many guesses it has made. An answer is sure if this has not changed while it was found.
    #[inline]
    pub fn guesses(&self) -> usize {
        self.guesses
    }

    /// The rules of `node`, arranged for use.
    #[inline(always)]
    pub fn plan(&self, node: NodeId) -> &'a Plan {
        self.plans[node.index()].get_or_init(|| Box::new(Plan::new(self.graph, node)))
    }

    /// Whether `value` satisfies `node`, or a guess.
    #[inline]
    pub fn accepts(&mut self, node: NodeId, value: Value<'a>) -> bool {
        self.at_once(node, value).unwrap_or_else(|| self.descend(node, value))
    }

    /// Whether the unescaped `key` satisfies `node`, or a guess.
    pub fn accepts_key(&mut self, node: NodeId, key: &[u8]) -> bool {
        let plan = self.plan(node);
        if !plan.searched.has(Kind::String) {
            return plan.tests.iter().all(|test| self.passes_scalar(test, Scalar::String(key)));
        }
        let text = token::quote(&String::from_utf8_lossy(key));
        let Ok(tree) = Tree::parse(text.as_bytes()) else { return false };
        let verdict = Evaluator::new(self.matchers).holds(node, tree.root());
        self.settle(verdict)
    }

    /// Whether `value` passes `test`, or a guess.
    #[inline(always)]
    pub fn passes_test(&mut self, test: &Test, value: Value<'_>) -> bool {
        !test.kinds.has(value.kind()) || self.passes_in_full(test, value)
    }

    /// Whether `value` passes `step`, or a guess.
    pub fn passes_step(&mut self, step: &'a Step, value: Value<'a>) -> bool {
        let mut progress = Progress::default();
        loop {
            match self.advance(step.rule.node, &step.task, value, &mut progress) {
                Ok(verdict) => return verdict,
                Err(Pause(node, index)) => self.answer = Some(self.descend(node, value.at(index))),
            }
        }
    }

    /// The rules of `plan` that may apply to `child`, which is a member or an item.
    #[inline(always)]
    pub fn targets(&self, plan: &'a Plan, child: Value<'_>) -> &'a [Target] {
        if child.key_print().len() == Print::ABSENT.len() {
            plan.for_position(self.position(child))
        } else {
            plan.for_member(child)
        }
    }

    /// Whether one of the [targets](Self::targets) of `child` does apply to it.
    #[inline(always)]
    pub fn reaches(&mut self, target: &Target, child: Value<'a>) -> bool {
        target.scope != Scope::Selected || self.is_selected(target, child)
    }

    /// Whether `child` satisfies one of its [targets](Self::targets), or a guess.
    #[inline]
    pub fn passes_target(&mut self, target: &Target, child: Value<'a>) -> bool {
        match target.scope {
            Scope::Key => child.key().is_none_or(|key| self.accepts_key(target.node, key.text)),
            _ => !self.reaches(target, child) || self.accepts(target.node, child),
        }
    }

    fn is_selected(&mut self, target: &Target, child: Value<'a>) -> bool {
        let applies = self.applies(&self.graph[target.rule], self.position(child), child);
        // Where a pattern has no answer, the guess is that the rule leaves the child alone.
        !self.settle(applies.map(|applies| !applies))
    }

    fn passes_in_full(&mut self, test: &Test, value: Value<'_>) -> bool {
        with_scalar(value, |scalar| self.passes_scalar(test, scalar)) == Some(true)
    }

    #[inline]
    fn passes_scalar(&mut self, test: &Test, scalar: Scalar<'_>) -> bool {
        match &test.constants {
            Some(constants) => constants.find(scalar).is_some(),
            None => {
                let verdict = self.matchers.passes(&self.graph[test.rule], scalar);
                self.settle(verdict)
            }
        }
    }

    #[inline]
    fn settle(&mut self, verdict: Result<bool, Undecided>) -> bool {
        verdict.unwrap_or_else(|undecided| {
            self.undecided = Some(undecided);
            self.guess()
        })
    }

    fn guess(&mut self) -> bool {
        self.guesses += 1;
        true
    }

    /// The answer to `question`, unless it rests on a test that had none.
    fn strictly(&mut self, question: impl FnOnce(&mut Self) -> bool) -> Result<bool, Undecided> {
        let before = self.guesses;
        let answer = question(self);
        self.undecided.as_ref().filter(|_| self.guesses > before).cloned().map_or(Ok(answer), Err)
    }
}

/// Calls `with` on the scalar that `value` is, unless it is a container.
#[inline]
fn with_scalar<T>(value: Value<'_>, with: impl FnOnce(Scalar<'_>) -> T) -> Option<T> {
    let unescaped;
    let scalar = match value.token() {
        Token::String(raw) if value.kind() == Kind::EscapedString => {
            unescaped = token::unescape(raw);
            Scalar::String(&unescaped)
        }
        Token::String(text) => Scalar::String(text),
        Token::Number(text) => Scalar::Number(text),
        Token::Bool(value) => Scalar::Bool(value),
        Token::Null => Scalar::Null,
        _ => return None,
    };
    Some(with(scalar))
}
