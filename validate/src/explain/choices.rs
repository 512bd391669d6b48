//! The walk's way through the rules that depend on verdicts: unions, conditions, `not` and `unevaluated*`.

use roca_json_model::evaluate::{Scope, Step, Task, Union};
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::tree::{Kind, Value};

use super::fault::{Condition, Defect, Under};
use super::fit::{Fit, Flaw};
use super::judge::REACH;
use super::rivals::Preference;
use super::walk::{Duty, Walk};

/// How many nodes are searched for a meant branch that evaluates a key, before they are simply evaluated.
const MAX_EXCUSES: usize = 256;

/// Whether `step` is the `if` that `unevaluatedProperties` or `unevaluatedItems` has become: unless one of the
/// branches that would evaluate some children holds, those children satisfy the rest-schema.
pub(super) fn is_unevaluated(graph: &Graph, step: &Step) -> bool {
    matches!(step.task, Task::If(_)) && has_unevaluated_keyword(graph, step.rule)
}

fn has_unevaluated_keyword(graph: &Graph, rule: RuleId) -> bool {
    graph.keyword(rule).starts_with("unevaluated")
}

impl<'a> Walk<'_, '_, 'a> {
    /// Takes the step with this `number` of a duty, which is a union, an `if` or a `not`.
    pub(super) fn choose(&mut self, duty: Duty, number: usize, value: Value<'a>) {
        let step = &self.judge.evaluator.plan(duty.node).steps[number];
        let guesses = self.judge.evaluator.guesses();
        let fails = match &step.task {
            Task::If(nodes) => return self.condition(step.rule, *nodes, value, duty.under),
            Task::Union(union) => self.union(step.rule, union, value, duty.under),
            _ => !self.judge.evaluator.passes_step(step, value),
        };
        if fails && self.judge.evaluator.guesses() == guesses {
            self.note(value, step.rule, Defect::Step(number), duty.under);
        }
    }

    /// Follows the branch that was meant, or notes what several of them wanted under `rule`.
    pub(super) fn take(&mut self, choice: Preference, rule: RuleId, under: Under) {
        match (choice.meant, choice.fit.lead) {
            (Some(branch), _) => self.follow(branch, under),
            (None, Some(lead)) => {
                let problem = if lead.flaw == Flaw::Missing { Defect::Lacks } else { Defect::Tests };
                self.is_unsure = true;
                self.note(self.judge.root.at(lead.value), rule, problem(lead.wish), under);
            }
            (None, None) => {}
        }
    }

    /// Tells whether the union fails because too many of its branches hold.
    fn union(&mut self, rule: RuleId, union: &'a Union, value: Value<'a>, under: Under) -> bool {
        let (graph, evaluator) = (self.judge.graph, &mut *self.judge.evaluator);
        let candidates = union.candidates(graph, value);
        // A branch without rivals is simply followed, so that the value is gone through only once.
        let only = match (candidates.selected, candidates.others, candidates.unknown_tag) {
            (&[only], [], _) => Some(only),
            ([], &[only], None) if evaluator.plan(only).entered.has(value.kind()) => Some(only),
            ([], [], Some((_, tag))) => {
                self.judge.name_path(value, tag);
                self.take(Preference { meant: None, fit: Fit::wrong_tag(rule, tag) }, rule, under);
                return false;
            }
            _ => None,
        };
        if let Some(only) = only {
            self.follow(only, under);
            return false;
        }
        let holding = candidates.iter().filter(|&branch| evaluator.accepts(branch, value));
        let holding = holding.take(union.needs.horizon() as usize).count() as u64;
        if holding == 0 {
            let (choice, _) = self.judge.choose_branch(rule, union, value, REACH);
            self.take(choice, rule, under);
        }
        if holding == 0 || union.needs.contains(holding) {
            return false;
        }
        // Without its tag a value may well match several branches, and the missing tag is the mistake.
        self.is_unsure = true;
        let tag = union.tag(graph).and_then(|tag| tag.path.first());
        !self.is_reported_missing(value, |key| tag.is_some_and(|tag| tag == key))
    }

    fn condition(&mut self, rule: RuleId, mut nodes: [NodeId; 3], value: Value<'a>, under: Under) {
        let (guesses, mut unmet) = (self.judge.evaluator.guesses(), Vec::new());
        loop {
            let [condition, then, otherwise] = nodes;
            let (plan, holds) =
                (self.judge.evaluator.plan(condition), self.judge.evaluator.accepts(condition, value));
            // Where the outcome is not known, a branch is to blame only if the other would be too.
            let evaluator = &mut *self.judge.evaluator;
            let is_open = evaluator.guesses() > guesses
                && evaluator.accepts(if holds { otherwise } else { then }, value);
            if is_open || self.is_reported_missing(value, |key| plan.names(key)) {
                self.is_unsure = true;
                return;
            }
            if holds && let Some((required, key)) = self.missing_tag(nodes, value) {
                self.is_unsure = true;
                return self.note(value, required, Defect::LacksTag(key), under);
            }
            let branch = if holds { then } else { otherwise };
            if !holds && let Some(next) = self.judge.else_if(otherwise) {
                unmet.push(condition);
                nodes = next;
                continue;
            }
            if !holds && self.judge.refuses(otherwise) && !self.judge.evaluator.accepts(otherwise, value) {
                // The conditions guard the only ways in, so the mistake is not to have met one.
                unmet.push(condition);
                let choice = self.judge.choose(&unmet, value, REACH);
                self.take(choice, rule, under);
                self.is_unsure = true;
            } else if !holds && self.is_only_way_for_a_member(condition, otherwise, value) {
                self.follow(condition, under);
                self.is_unsure = true;
            } else if !self.judge.evaluator.plan(branch).ignores(value.kind()) {
                self.follow_under(
                    branch,
                    Condition { node: condition, value: value.index(), holds, is_written: true, under },
                );
            }
            return;
        }
    }

    /// The rule and position of a key that `value` lacks, if an `if` without an `else` tests it and `then`
    /// requires it. Such an `if` holds for want of the key, and its `then` is for one kind of object of many.
    fn missing_tag(
        &self,
        [condition, then, otherwise]: [NodeId; 3],
        value: Value<'a>,
    ) -> Option<(RuleId, usize)> {
        let evaluator = &*self.judge.evaluator;
        if value.kind() != Kind::Object || !self.judge.graph[otherwise].rules.is_empty() {
            return None;
        }
        let is_missing_tag =
            |key: &String| evaluator.plan(condition).names(key) && !evaluator.has_key(value, key);
        evaluator.plan(then).steps.iter().find_map(|step| {
            let Task::Required { keys, if_present: None } = &step.task else { return None };
            let is_finished = evaluator.omission(value).is_none_or(|omission| !omission.is_unfinished);
            Some((step.rule, keys.iter().position(is_missing_tag).filter(|_| is_finished)?))
        })
    }

    /// Whether `value` fails `condition` only by a member that `otherwise` does not allow at all.
    fn is_only_way_for_a_member(&mut self, condition: NodeId, otherwise: NodeId, value: Value<'a>) -> bool {
        let evaluator = &*self.judge.evaluator;
        if !evaluator.plan(otherwise).searched.has(Kind::Object) {
            return false;
        }
        let is_refused = |&member: &Value<'a>| {
            evaluator
                .targets(evaluator.plan(condition), member)
                .iter()
                .any(|target| target.scope == Scope::Named)
                && self.judge.refuses_member(otherwise, member)
        };
        let Some(member) = value.children().find(is_refused) else {
            return false;
        };
        let fit = self.judge.fit(condition, value, REACH);
        fit.faults == 1 && fit.lead.is_some_and(|lead| lead.flaw.is_test() && lead.value == member.index())
    }

    /// Takes the step with this `number` of a duty, for which [`is_unevaluated`] holds.
    pub(super) fn check_unevaluated(&mut self, duty: Duty, number: usize, value: Value<'a>) {
        let Task::If([excuse, _, rest]) = self.judge.evaluator.plan(duty.node).steps[number].task else {
            return;
        };
        let guesses = self.judge.evaluator.guesses();
        if self.is_unsure
            || self.is_excused(excuse, value, &mut { MAX_EXCUSES })
            || self.judge.evaluator.accepts(rest, value)
            || self.judge.evaluator.guesses() > guesses
        {
            return;
        }
        // A branch that knows the key, and objects only to its value, says more than "not allowed".
        let fit = self.judge.fit(excuse, value, REACH);
        let child = fit.lead.filter(|lead| fit.faults == 1 && lead.flaw != Flaw::Other);
        let child = child.and_then(|lead| value.child_towards(lead.value));
        let (evaluator, under) = (&mut *self.judge.evaluator, duty.under);
        let targets = child.map_or(&[][..], |child| evaluator.targets(evaluator.plan(rest), child));
        if child.is_some_and(|child| targets.iter().any(|target| !evaluator.passes_target(target, child))) {
            self.follow(excuse, under);
        } else {
            self.follow_under(
                rest,
                Condition { node: excuse, value: value.index(), holds: false, is_written: false, under },
            );
        }
    }

    /// Whether `excuse` would hold if the value's duties did. Their faults are reported in their own right.
    fn is_excused(&mut self, excuse: NodeId, value: Value<'a>, budget: &mut usize) -> bool {
        let (graph, plan) = (self.judge.graph, self.judge.evaluator.plan(excuse));
        let is_made_up = |(rule, check): (RuleId, &Check)| {
            matches!(check, Check::All(_) | Check::Any(_) | Check::Not(_))
                && has_unevaluated_keyword(graph, rule)
        };
        if self.is_followed(excuse) {
            return true;
        } else if *budget == 0 || !graph.rules(excuse).all(is_made_up) {
            return self.judge.evaluator.accepts(excuse, value);
        }
        *budget -= 1;
        plan.steps.iter().all(|step| match &step.task {
            Task::All(node) => self.is_excused(*node, value, budget),
            Task::Union(union) => {
                union.branches.iter().any(|&branch| self.is_followed(branch))
                    || union
                        .candidates(graph, value)
                        .iter()
                        .any(|branch| self.is_excused(branch, value, budget))
            }
            _ => self.judge.evaluator.passes_step(step, value),
        })
    }

    fn follow_under(&mut self, node: NodeId, condition: Condition) {
        self.follow(node, Some(self.memory.conditions.len() as u32));
        self.memory.conditions.push(condition);
    }

    /// Whether a key for which `matters` holds has been noted as missing from `value`, the value at hand.
    fn is_reported_missing(&self, value: Value<'a>, matters: impl Fn(&str) -> bool) -> bool {
        let is_missing = |key: &String| matters(key) && !self.judge.evaluator.has_key(value, key);
        self.memory.faults[self.first_fault..].iter().any(|fault| {
            matches!(fault.problem, Defect::Lacks(_) | Defect::LacksTag(_))
                && matches!(&self.judge.graph[fault.rule], Check::Required { keys, .. } if keys.iter().any(is_missing))
        })
    }
}
