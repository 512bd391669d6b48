//! Branches that are never taken, and branches of a `oneOf` that overlap.

use roca_json_model::graph::{Check, NodeId, RuleId, Types};
use roca_json_model::tree::Tree;
use roca_json_solver::{Formula, Value};
use rustc_hash::FxHashSet;

use super::{Kind, Linter};
use crate::questions::mentioned;

impl Linter<'_> {
    pub(super) fn check_branches(&mut self, node: NodeId) {
        let graph = self.outline.graph;
        for (rule, check) in graph.rules(node) {
            let keyword = graph.keyword(rule);
            if !matches!(keyword, "anyOf" | "oneOf" | "if") {
                continue;
            }
            // If nothing gets this far, the mistake is further out.
            let accepted = self.accepted(node);
            if self.solver.is_exhausted() || self.solver.is_impossible([accepted]) {
                return;
            }
            let before = self.remarks.len();
            if let &Check::If(nodes) = check {
                self.check_condition(rule, nodes, accepted);
            } else {
                (0..check.in_place().len()).for_each(|position| self.check_branch(rule, position, accepted));
            }
            if keyword == "oneOf" && self.remarks.len() == before {
                self.check_overlap(rule);
            }
        }
    }

    fn check_branch(&mut self, rule: RuleId, position: usize, accepted: Formula) {
        let graph = self.outline.graph;
        let branches = graph[rule].in_place();
        let branch = self.solver.node(branches[position]);
        // A branch that accepts nothing by itself is reported as that, or is meant so.
        if !self.solver.is_impossible([accepted, branch]) || !self.solver.is_possible([branch]) {
            return;
        }
        let context = self.context(rule);
        let around = self.solver.all(context.iter().map(|demand| demand.formula));
        let reason = if let Some(conflict) = self.conflict(branch, context) {
            format!("it contradicts {}", self.outline.name_all(&conflict, branches[position]))
        } else if let Check::One(_) = graph[rule] {
            let others = (0..branches.len()).filter(|&other| other != position);
            let others: Vec<_> = others.map(|other| (other, self.solver.node(branches[other]))).collect();
            let any_other = self.solver.any(others.iter().map(|&(_, other)| other));
            if !self.solver.is_impossible([around, branch, !any_other]) {
                return;
            }
            let wider =
                others.iter().find(|&&(_, other)| self.solver.is_impossible([around, branch, !other]));
            let wider = wider.map_or("another".to_owned(), |(other, _)| format!("branch {other}"));
            format!("whatever matches it also matches {wider}, and `oneOf` rejects what matches two")
        } else {
            return;
        };
        let message = format!("branch {position} can never be chosen: {reason}");
        self.remark(rule.node, &[graph.keyword(rule), &position.to_string()], Kind::DeadBranch, message);
    }

    fn check_condition(
        &mut self,
        rule: RuleId,
        [condition, then, otherwise]: [NodeId; 3],
        accepted: Formula,
    ) {
        let is_constant = self.outline.written(condition).is_none_or(|it| it.json.container().is_none());
        let holds = self.solver.node(condition);
        if is_constant || !self.solver.is_possible([holds]) {
            return;
        }
        for (keyword, branch, case) in [("then", then, holds), ("else", otherwise, !holds)] {
            if self.outline.written(branch).is_none() || !self.solver.is_impossible([accepted, case]) {
                continue;
            }
            // A branch that itself rejects all that comes to it does apply, so the rule is left out.
            let context = self.context(rule);
            let Some(conflict) = self.conflict(case, context) else { continue };
            let names = self.outline.name_all(&conflict, rule.node);
            let message = match keyword {
                "then" => format!("`then` never applies: its `if` contradicts {names}"),
                _ if conflict.is_empty() => "`else` never applies: every value satisfies its `if`".to_owned(),
                _ => format!("`else` never applies: its `if` always holds, given {names}"),
            };
            self.remark(rule.node, &[keyword], Kind::DeadBranch, message);
        }
    }

    fn check_overlap(&mut self, rule: RuleId) {
        let branches = self.outline.graph[rule].in_place();
        let checks = self.checks_in_place(branches);
        // Branches that only require keys say "one of these keys, and not two": their overlap is the point.
        let is_about_presence = |check: &&Check| {
            matches!(check, Check::Required { .. } | Check::Type(Types::OBJECT))
                || !check.in_place().is_empty()
        };
        if checks.iter().all(is_about_presence)
            && checks.iter().any(|it| matches!(it, Check::Required { .. }))
        {
            return;
        }
        // Any string matches two branches that speak only of objects, and nobody meant to accept it.
        let types = checks.into_iter().map(mentioned).fold(Types::NONE, Types::with);
        let each: Vec<Formula> = branches.iter().map(|&branch| self.solver.node(branch)).collect();
        let mut parts = vec![self.solver.of_types(types), self.solver.two(each)];
        parts.extend(self.context(rule).iter().map(|demand| demand.formula));
        let Ok(Some(value)) = self.solver.solve(parts) else { return };
        if let [one, other, ..] = self.matching(branches, value)[..] {
            let message =
                format!("branches {one} and {other} overlap, and `oneOf` rejects a value that matches both");
            let witness = self.solver.text(value);
            self.remark(rule.node, &["oneOf"], Kind::Overlap, message).witness = Some(witness);
        }
    }

    /// The positions of the `branches` that accept `value`, as the validator's own rules have it.
    fn matching(&self, branches: &[NodeId], value: Value) -> Vec<usize> {
        let text = self.solver.text(value);
        let Ok(tree) = Tree::parse(text.as_bytes()) else { return Vec::new() };
        let mut evaluator = self.evaluator();
        (0..branches.len())
            .filter(|&it| matches!(evaluator.holds(branches[it], tree.root()), Ok(true)))
            .collect()
    }
}

impl<'a> Linter<'a> {
    /// Every check that `nodes` may make of the value itself.
    fn checks_in_place(&mut self, nodes: &[NodeId]) -> Vec<&'a Check> {
        let (mut waiting, mut seen, mut checks) = (nodes.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(node) = waiting.pop() {
            for (_, check) in self.outline.graph.rules(node) {
                waiting.extend(check.in_place().iter().filter(|&&inner| seen.insert(inner)));
                checks.push(check);
            }
        }
        self.solver.spend(checks.len());
        checks
    }
}
