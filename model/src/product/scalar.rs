//! A scalar is a word of one symbol: the class of the tests that it passes at a place.

use crate::automaton::StateId;
use crate::graph::{Check, NodeId, RuleId};
use crate::matchers::{Matchers, Scalar, Undecided};
use rustc_hash::FxHashMap;

use super::layout::Entry;

/// Runs units on one scalar, none of them twice.
pub(super) struct ScalarJudge<'a> {
    matchers: &'a Matchers,
    scalar: Scalar<'a>,
    verdicts: FxHashMap<NodeId, bool>,
}

impl<'a> ScalarJudge<'a> {
    pub(super) fn new(matchers: &'a Matchers, scalar: Scalar<'a>) -> Self {
        Self { matchers, scalar, verdicts: FxHashMap::default() }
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

    fn breaks(&mut self, rule: RuleId) -> Result<bool, Undecided> {
        use Check::*;
        let check = &self.matchers.graph()[rule];
        Ok(match check {
            Never
            | Type(_)
            | Enum(_)
            | Minimum { .. }
            | Maximum { .. }
            | MultipleOf(_)
            | Length(_)
            | Pattern(_)
            | Format(_) => !self.matchers.passes(check, self.scalar)?,
            Branches { nodes, at_least } => {
                let mut holding = 0;
                for &node in nodes {
                    holding += usize::from(self.accepts(node)?);
                }
                holding < usize::from(*at_least)
            }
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
}
