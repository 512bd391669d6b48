//! Drops the faults that only follow from another mistake.
//!
//! A misspelt tag fails its `enum`, and also sends an `if` down the wrong branch, or leaves a `contains`
//! without its item. Mending the tag may well mend the rest, so only the tag is reported.

use roca_json_model::evaluate::Task;
use roca_json_model::graph::NodeId;
use roca_json_model::tree::Value;

use super::fault::{Condition, Defect, Fault};
use super::judge::REACH;
use super::walk::Walk;

/// How many conditions are followed outwards from one fault, and how many faults are tried for one count.
const MAX_CHAIN: usize = 64;
const MAX_INNER: usize = 8;

impl<'a> Walk<'_, '_, 'a> {
    /// The faults must be sorted. At least one stays.
    pub(super) fn drop_consequences(&mut self) {
        let faults = &self.memory.faults;
        if faults.len() < 2 {
            return;
        }
        if faults.iter().any(|fault| fault.under != faults[0].under) {
            let is_void = self.void_conditions();
            self.memory.faults.retain(|fault| fault.under.is_none_or(|under| !is_void[under as usize]));
        }
        let mut kept = 0;
        for at in 0..self.memory.faults.len() {
            let is_consequence = self.is_miscount(at);
            self.memory.faults[kept] = self.memory.faults[at];
            kept += usize::from(!is_consequence);
        }
        self.memory.faults.truncate(kept);
    }

    /// For each condition, whether it or one around it was decided by a value that is itself a mistake.
    fn void_conditions(&mut self) -> Vec<bool> {
        let conditions = &self.memory.conditions;
        let mut has_fault = vec![false; conditions.len()];
        for mut under in self.memory.faults.iter().map(|fault| fault.under) {
            while let Some(at) = under.map(|at| at as usize).filter(|&at| !has_fault[at]) {
                (has_fault[at], under) = (true, conditions[at].under);
            }
        }
        let mut is_void: Vec<bool> = Vec::with_capacity(has_fault.len());
        for (number, has_fault) in has_fault.into_iter().enumerate() {
            let Condition { node, value, holds, under, .. } = self.memory.conditions[number];
            let decider = has_fault.then(|| self.decider(node, holds, self.judge.root.at(value))).flatten();
            let is_outer_void = under.is_some_and(|under| is_void[under as usize]);
            is_void.push(is_outer_void || decider.is_some_and(|decider| self.is_blamed(decider, &is_void)));
        }
        is_void
    }

    /// The value inside `value` but for which `node` would have come out otherwise than `holds`.
    fn decider(&mut self, node: NodeId, holds: bool, value: Value<'a>) -> Option<usize> {
        let failed = match &self.judge.evaluator.plan(node).steps[..] {
            _ if !holds => node,
            [step] if let Task::Not(inner) = step.task => inner,
            _ => return None,
        };
        self.culprit(failed, value).filter(|&culprit| culprit != value.index())
    }

    /// The value whose failing a test does most to keep `value` from satisfying `node`.
    fn culprit(&mut self, node: NodeId, value: Value<'a>) -> Option<usize> {
        self.judge.fit(node, value, REACH).lead.filter(|lead| lead.flaw.is_test()).map(|lead| lead.value)
    }

    /// Whether the value at `index` fails a test regardless of the next condition, and of those that are void.
    fn is_blamed(&self, index: usize, is_void: &[bool]) -> bool {
        let (faults, conditions, next) = (&self.memory.faults, &self.memory.conditions, is_void.len());
        let stands = |fault: &Fault| {
            let chain = std::iter::successors(fault.under, |&under| conditions[under as usize].under);
            let mut chain = chain.map(|under| Some(under as usize)).chain([None]).take(MAX_CHAIN);
            let decided = chain.find(|under| under.is_none_or(|under| under <= next));
            decided.is_some_and(|under| under.is_none_or(|under| under < next && !is_void[under]))
        };
        let here = faults[faults.partition_point(|fault| fault.value < index)..].iter();
        here.take_while(|fault| fault.value == index)
            .any(|it| matches!(it.problem, Defect::Tests(_)) && stands(it))
    }

    /// Whether the fault `at` this position is a count of verdicts that a mistake further in has changed.
    fn is_miscount(&mut self, at: usize) -> bool {
        let Fault { value, rule, problem: Defect::Step(step), .. } = self.memory.faults[at] else {
            return false;
        };
        let task = &self.judge.evaluator.plan(rule.node).steps[step].task;
        let container = self.judge.root.at(value);
        (at + 1..self.memory.faults.len()).take(MAX_INNER).any(|later| {
            let Fault { value: inner, problem: Defect::Tests(_), .. } = self.memory.faults[later] else {
                return false;
            };
            let Some(child) = container.child_towards(inner) else { return false };
            match task {
                Task::Contains { node, count } => count.min > 0 && self.culprit(*node, child) == Some(inner),
                Task::Union(union) => {
                    union.branches.iter().any(|&branch| self.decider(branch, true, container) == Some(inner))
                }
                _ => false,
            }
        })
    }
}
