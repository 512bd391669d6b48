//! Drops the faults that only follow from another mistake.
//!
//! A misspelt tag fails its `enum`, and also sends an `if` down the wrong branch, or leaves a `contains`
//! without its item. Mending the tag may well mend the rest, so only the tag is reported.

use roca_json_model::evaluate::Task;
use roca_json_model::graph::NodeId;
use roca_json_model::tree::Value;

use super::fault::{Condition, Fault, Problem};
use super::fit::REACH;
use super::walk::Walk;

/// How many conditions are followed outwards from one fault, and how many faults are tried for one `contains`.
const MAX_CHAIN: usize = 64;
const MAX_ITEMS: usize = 8;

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
            let is_consequence = self.lacks_a_faulty_item(at);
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
            let condition = self.memory.conditions[number];
            is_void.push(
                condition.under.is_some_and(|under| is_void[under as usize])
                    || (has_fault && self.decider(condition).is_some_and(|it| self.is_blamed(it, &is_void))),
            );
        }
        is_void
    }

    /// The value inside the one that `condition` tests, but for which it would have come out otherwise.
    fn decider(&mut self, condition: Condition) -> Option<usize> {
        let failed = match &self.judge.evaluator.plan(condition.node).steps[..] {
            _ if !condition.holds => condition.node,
            [step] if let Task::Not(inner) = step.task => inner,
            _ => return None,
        };
        self.culprit(failed, self.judge.root.at(condition.value))
            .filter(|&culprit| culprit != condition.value)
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
            .any(|it| matches!(it.problem, Problem::Tests(_)) && stands(it))
    }

    /// Whether the fault `at` this place is a `contains` that an item misses by a value that is a mistake.
    fn lacks_a_faulty_item(&mut self, at: usize) -> bool {
        let Fault { value, rule, problem: Problem::Step(step), .. } = self.memory.faults[at] else {
            return false;
        };
        let Task::Contains { node, count } = self.judge.evaluator.plan(rule.node).steps[step].task else {
            return false;
        };
        let array = self.judge.root.at(value);
        count.min > 0
            && (at + 1..self.memory.faults.len()).take(MAX_ITEMS).any(|later| {
                let fault = self.memory.faults[later];
                matches!(fault.problem, Problem::Tests(_))
                    && array
                        .child_towards(fault.value)
                        .is_some_and(|item| self.culprit(node, item) == Some(fault.value))
            })
    }
}
