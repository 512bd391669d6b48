//! A scalar is a word of one symbol: the class of the tests that it passes at a place.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cluster::MANY;
use super::layout::Entry;
use super::mentions::{Guise, Mentions};
use crate::automaton::StateId;
use crate::graph::{Check, NodeId, RuleId};
use crate::matchers::{Matchers, Scalar, Undecided};

/// With more distinct tests than this beside their constants, the branches of a union have little in common.
const MAX_TESTS: usize = 8;

/// One thread's memory of the unions with many branches, such as a `oneOf` of a `const` each, on scalars.
#[derive(Default)]
pub(crate) struct WideUnions {
    mentions: RefCell<FxHashMap<RuleId, Arc<Mentions>>>,
    /// How many branches accept a scalar that none of them names.
    counts: RefCell<FxHashMap<(RuleId, Guise), usize>>,
}

/// Runs units on one scalar, none of them twice.
pub(super) struct ScalarJudge<'a> {
    matchers: &'a Matchers,
    scalar: Scalar<'a>,
    /// Whether the scalar passes for one that no `enum` lists.
    is_anonymous: bool,
    verdicts: FxHashMap<NodeId, bool>,
}

impl<'a> ScalarJudge<'a> {
    pub(super) fn new(matchers: &'a Matchers, scalar: Scalar<'a>) -> Self {
        Self::in_guise(matchers, scalar, false)
    }

    pub(super) fn in_guise(matchers: &'a Matchers, scalar: Scalar<'a>, is_anonymous: bool) -> Self {
        Self { matchers, scalar, is_anonymous, verdicts: FxHashMap::default() }
    }

    /// The verdict of `node`: its unit's, or its tests' if it is local.
    pub(super) fn accepts(&mut self, node: NodeId) -> Result<bool, Undecided> {
        let program = self.matchers.model().program();
        let Some(entry) = Entry::call(program, node) else {
            return program.graph.rules(node).try_fold(true, |all, (rule, _)| Ok(all && !self.breaks(rule)?));
        };
        if let Some(&verdict) = self.verdicts.get(&node) {
            return Ok(verdict);
        }
        let verdict = program.automaton(entry.unit).accepts(self.read(entry)?);
        self.verdicts.insert(node, verdict);
        Ok(verdict)
    }

    /// The state of the automaton that comes to the scalar by `entry`, once it has read it.
    pub(super) fn read(&mut self, entry: Entry) -> Result<StateId, Undecided> {
        let program = self.matchers.model().program();
        let place = entry.place(program);
        let symbol = place.symbols.scalar.symbol(place.broken(|rule| self.breaks(rule))?);
        Ok(program.automaton(entry.unit).step(entry.state, entry.zero, symbol).target)
    }

    pub(super) fn breaks(&mut self, rule: RuleId) -> Result<bool, Undecided> {
        use Check::*;
        let check = &self.matchers.graph()[rule];
        Ok(match check {
            Enum(_) if self.is_anonymous => true,
            Never
            | Type(_)
            | Enum(_)
            | Minimum { .. }
            | Maximum { .. }
            | MultipleOf(_)
            | Length(_)
            | Pattern(_)
            | Format(_) => !self.matchers.passes(check, self.scalar)?,
            Branches { nodes, at_least } => self.branches_holding(rule, nodes)? < usize::from(*at_least),
            Delegated { .. } => !self.matchers.delegate_scalar(rule.node, self.scalar)?,
            // These ask nothing of a scalar, and the automaton knows the applicators.
            Members { .. }
            | Names(_)
            | Items { .. }
            | Required { .. }
            | Size(..)
            | Unique
            | Contains { .. } => false,
            All(_) | Literal { .. } | Any(_) | One(_) | Not(_) | If(_) => false,
        })
    }

    /// How many of the `nodes`, which are the branches of `rule`, accept.
    fn branches_holding(&mut self, rule: RuleId, nodes: &[NodeId]) -> Result<usize, Undecided> {
        if nodes.len() < MANY {
            return self.holding(nodes.iter().copied());
        }
        let (known, graph) = (&self.matchers.wide_unions, self.matchers.graph());
        let new = || Arc::new(Mentions::new(graph, nodes.len(), nodes.iter().copied().enumerate()));
        let mentions = known.mentions.borrow_mut().entry(rule).or_insert_with(new).clone();
        let disguise = (mentions.tests() <= MAX_TESTS).then(|| mentions.disguise(self.matchers, self.scalar));
        let Some((guise, naming)) = disguise.filter(|(guise, _)| guise.is_anonymous() && !self.is_anonymous)
        else {
            return self.holding(nodes.iter().copied());
        };
        let (key, mut stranger) = ((rule, guise), Self::in_guise(self.matchers, self.scalar, true));
        let count = known.counts.borrow().get(&key).copied();
        let count = count.map_or_else(|| stranger.holding(nodes.iter().copied()), Ok)?;
        known.counts.borrow_mut().insert(key, count);
        let naming = naming.iter().map(|&branch| nodes[branch]);
        Ok(count - stranger.holding(naming.clone())? + self.holding(naming)?)
    }

    fn holding(&mut self, mut nodes: impl Iterator<Item = NodeId>) -> Result<usize, Undecided> {
        nodes.try_fold(0, |count, node| Ok(count + usize::from(self.accepts(node)?)))
    }
}
