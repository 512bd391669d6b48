//! What else a value has to satisfy where a subschema applies, and which of that is to blame.
//!
//! Only the subschemas around it in the text count, and only while nothing refers to it. So what is
//! impossible in a context is impossible in every use.

use roca_json_model::graph::{Check, NodeId, RuleId};
use roca_json_solver::Formula;

use super::Linter;

/// One thing that a value has to satisfy, and the rule that says so.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) rule: RuleId,
    pub(super) formula: Formula,
}

impl Linter<'_> {
    /// The rules through which `node` applies, from the inside out, each with the subschema that it leads to.
    pub(super) fn owners(&self, node: NodeId) -> Vec<(RuleId, NodeId)> {
        let up = |node| Some((self.outline.owner(node)?, node));
        std::iter::successors(up(node), |(rule, _)| up(rule.node)).collect()
    }

    /// The values that `node` and all the subschemas around it accept, and to which it applies.
    pub(super) fn accepted(&mut self, node: NodeId) -> Formula {
        let mut parts = vec![self.solver.node(node)];
        for (rule, inner) in self.owners(node) {
            parts.extend([self.solver.node(rule.node), self.condition(rule, inner)]);
        }
        self.solver.all(parts)
    }

    /// The rules of `node` and of the subschemas around it, but for those that lead to it.
    pub(super) fn neighbours(&mut self, node: NodeId) -> Vec<RuleId> {
        let around = self.owners(node).into_iter();
        let around =
            around.flat_map(|(owner, _)| self.outline.rules(owner.node).filter(move |&it| it != owner));
        let rules = self.outline.unconditional(self.outline.rules(node).chain(around));
        self.solver.spend(4 * rules.len());
        rules
    }

    /// What holds where `rule` applies, apart from the rule itself.
    pub(super) fn context(&mut self, rule: RuleId) -> Vec<Demand> {
        let others = self.neighbours(rule.node).into_iter().filter(|&other| other != rule);
        let mut demands = self.demands(others);
        for (rule, inner) in self.owners(rule.node) {
            demands.push(Demand { rule, formula: self.condition(rule, inner) });
        }
        demands
    }

    pub(super) fn demands(&self, rules: impl IntoIterator<Item = RuleId>) -> Vec<Demand> {
        rules.into_iter().map(|rule| Demand { rule, formula: self.solver.rule(rule) }).collect()
    }

    /// When `rule` applies its subschema `inner`.
    fn condition(&self, rule: RuleId, inner: NodeId) -> Formula {
        let Check::If([condition, then, _]) = self.outline.graph[rule] else { return Formula::TRUE };
        if inner == then { self.solver.node(condition) } else { !self.solver.node(condition) }
    }

    /// A few of the `demands` that leave no value for `wanted`, if it is proven that all of them leave none.
    pub(super) fn conflict(&mut self, wanted: Formula, mut demands: Vec<Demand>) -> Option<Vec<RuleId>> {
        let mut is_conflict = |before: &[Demand], after: &[Demand]| {
            self.solver.is_impossible(before.iter().chain(after).map(|it| it.formula).chain([wanted]))
        };
        if !is_conflict(&demands, &[]) {
            return None;
        }
        // Stretches that are not needed are dropped, long ones first.
        let mut length = demands.len();
        while length > 0 {
            let mut end = demands.len();
            while end > 0 {
                let start = end.saturating_sub(length);
                if is_conflict(&demands[..start], &demands[end..]) {
                    demands.drain(start..end);
                }
                end = start;
            }
            length /= 2;
        }
        Some(demands.into_iter().map(|demand| demand.rule).collect())
    }
}
