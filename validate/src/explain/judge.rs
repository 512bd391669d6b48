//! Measures how well a value fits a subschema.
//!
//! A subschema gains for each part of the value that it understands, and loses for each fault. The measure
//! looks only a few levels down. Of a run of items, or of members with free keys, it takes the first, the first
//! that fails and a capped count of those that pass, so the length of an array does not change it.

use roca_json_model::evaluate::{Evaluator, Plan, Scope, Step, Task};
use roca_json_model::graph::{Check, Constant, Graph, NodeId, RuleId};
use roca_json_model::token::Token;
use roca_json_model::tree::{Kind, Value};
use rustc_hash::FxHashMap;

use super::choices::is_unevaluated;
use super::fit::{FAULT, Fit, Flaw, Lead};
use super::wish::Wishes;

/// How many levels of the value are measured. Further down there is only holding or failing.
pub(super) const REACH: u8 = 6;
/// The same limit on the subschemas that lie inside each other, which bounds the recursion.
const MAX_DEPTH: usize = 48;
/// A fit is remembered if it took this many steps.
const WORTH_REMEMBERING: usize = 32;
/// How many fits are kept from one measure to the next.
const KEPT: usize = 2048;
/// How many of a run of children are counted.
const SAMPLE: usize = 8;

// What a subschema gains.
const KNOWN_KEY: i32 = 2;
const RIGHT_CONTAINER: i32 = 2;
const REQUIRED_KEY: i32 = 1;
const RIGHT_CONSTANT: i32 = 6;
const RIGHT_CHOICE: i32 = 2;
const MOST_FOR_PASSING_ITEMS: i32 = 3;

// What it loses, where that is more than for a plain fault.
const MISSING_KEY: i32 = 5;
const UNKNOWN_KEY: i32 = 5;
const WRONG_CONSTANT: i32 = 8;
const FORBIDDEN: i32 = 8;

#[derive(Default)]
pub(super) struct JudgeMemory {
    pub(super) wishes: Wishes,
    /// The branches of the unions that are being compared, the innermost last.
    pub(super) rivals: Vec<(NodeId, Fit)>,
    /// For each value on the way to a fault, whether a `properties` names it.
    pub(super) is_named: Vec<bool>,
    fits: FxHashMap<(NodeId, u32, u8), Fit>,
}

/// Measures the values of one tree.
pub(super) struct Judge<'j, 'a> {
    pub(super) graph: &'a Graph,
    pub(super) evaluator: &'j mut Evaluator<'a>,
    pub(super) root: Value<'a>,
    pub(super) memory: &'j mut JudgeMemory,
    depth: usize,
    work: usize,
}

impl<'j, 'a> Judge<'j, 'a> {
    pub(super) fn new(
        graph: &'a Graph,
        evaluator: &'j mut Evaluator<'a>,
        root: Value<'a>,
        memory: &'j mut JudgeMemory,
    ) -> Self {
        if !memory.fits.is_empty() {
            memory.fits.clear();
            memory.fits.shrink_to(256);
        }
        memory.is_named.clear();
        memory.is_named.resize(root.end_index(), false);
        Self { graph, evaluator, root, memory, depth: 0, work: 0 }
    }

    /// How `value` fares with `node`, looking `reach` levels down.
    pub(super) fn fit(&mut self, node: NodeId, value: Value<'a>, reach: u8) -> Fit {
        let (plan, start) = (self.evaluator.plan(node), self.work);
        self.work += 1;
        let mut fit = self.of_tests(plan, value);
        if fit.is_wrong_type || !plan.searched.has(value.kind()) {
            return fit;
        }
        if reach == 0 || self.depth == MAX_DEPTH {
            let fails = !self.evaluator.accepts(node, value);
            return if fails {
                Fit::fault(Flaw::Other, RuleId { node, index: 0 }, value, FAULT)
            } else {
                fit
            };
        }
        let key = (node, value.index() as u32, reach);
        if let Some(&known) = self.memory.fits.get(&key) {
            return known;
        }
        self.depth += 1;
        if value.container().is_some() && !plan.tests.is_empty() {
            fit.understood = RIGHT_CONTAINER;
        }
        if plan.entered.has(value.kind()) {
            fit.add(self.of_children(plan, value, reach - 1));
        }
        for step in &plan.steps {
            // Keys are left unevaluated by the faults that have been counted already.
            if fit.lead.is_none() || !is_unevaluated(self.graph, step) {
                fit.add(self.of_step(step, value, reach));
            }
        }
        self.depth -= 1;
        if value.container().is_none() && fit.faults > 1 {
            (fit.faults, fit.penalty) = (1, FAULT);
        }
        if self.depth == 0 && self.memory.fits.len() > KEPT {
            // The walk moves on, and no measure reaches far enough to be dear to take again.
            self.memory.fits = FxHashMap::default();
        } else if self.work - start >= WORTH_REMEMBERING + self.memory.fits.len() / 256 {
            self.memory.fits.insert(key, fit);
            self.work = start + 1;
        }
        fit
    }

    fn of_tests(&mut self, plan: &Plan, value: Value<'a>) -> Fit {
        let mut fit = Fit::default();
        for test in &plan.tests {
            let check = &self.graph[test.rule];
            let constants = if let Check::Enum(constants) = check { Some(&constants[..]) } else { None };
            let (flaw, is_wrong_type) = match (self.evaluator.passes_test(test, value), constants) {
                (true, None) => {
                    if matches!((check, value.token()), (Check::Pattern(_), Token::String(_))) {
                        fit.understood = fit.understood.max(RIGHT_CHOICE);
                    }
                    continue;
                }
                (true, Some(constants)) => {
                    fit.tags = u32::from(constants.len() == 1);
                    fit.understood = if constants.len() == 1 { RIGHT_CONSTANT } else { RIGHT_CHOICE };
                    continue;
                }
                (false, Some(constants)) => (Flaw::Tag, !constants.iter().any(|it| is_of_type(it, value))),
                _ if matches!(check, Check::Type(_) | Check::Never) => (Flaw::Form, true),
                _ if matches!(check, Check::Pattern(_) | Check::Format(_)) => (Flaw::Form, false),
                _ => (Flaw::Range, false),
            };
            let is_other_tag = !is_wrong_type && matches!(constants, Some([_]));
            fit.add(Fit { is_wrong_type, ..Fit::fault(flaw, test.rule, value, 0) });
            (fit.faults, fit.penalty) =
                (1, fit.penalty.max(if is_other_tag { WRONG_CONSTANT } else { FAULT }));
        }
        fit
    }

    fn of_children(&mut self, plan: &'a Plan, value: Value<'a>, reach: u8) -> Fit {
        let (mut fit, mut run, mut unknown_keys) = (Fit::default(), Siblings::default(), 0);
        for child in value.children() {
            self.work += 1;
            for target in self.evaluator.targets(plan, child) {
                let is_refused = self.evaluator.plan(target.node).is_never;
                if is_refused || target.scope == Scope::Key {
                    if unknown_keys < SAMPLE && !self.evaluator.passes_target(target, child) {
                        fit.add(Fit::fault(Flaw::Other, target.rule, child, UNKNOWN_KEY));
                        // Surplus items are one mistake, however many they are.
                        unknown_keys += if value.kind() == Kind::Array { SAMPLE } else { 1 };
                    }
                } else if target.scope == Scope::Named {
                    let member = self.fit(target.node, child, reach);
                    self.memory.is_named[child.index()] |= member.lead.is_some();
                    let known = if member.is_wrong_type { KNOWN_KEY / 2 } else { KNOWN_KEY };
                    fit.add(Fit { is_wrong_type: false, ..member });
                    fit.add(Fit { understood: known, ..Fit::default() });
                } else if self.evaluator.reaches(target, child) {
                    self.extend(&mut run, target.node, child, reach);
                }
            }
            if value.kind() == Kind::Array && run.is_complete() {
                break;
            }
        }
        fit.add(run.fit);
        fit
    }

    fn extend(&mut self, run: &mut Siblings, node: NodeId, child: Value<'a>, reach: u8) {
        if run.is_complete() {
            return;
        }
        let measured = (run.len == 0).then(|| self.fit(node, child, reach));
        let holds = measured.map_or_else(|| self.evaluator.accepts(node, child), |fit| fit.lead.is_none());
        run.fit.add(Fit { understood: measured.map_or(0, |fit| fit.understood), ..Fit::default() });
        if holds && run.len < SAMPLE && run.passing < MOST_FOR_PASSING_ITEMS {
            run.passing += 1;
            run.fit.understood = run.fit.understood.saturating_add(1);
        } else if !holds && run.fit.lead.is_some() {
            run.fit.faults = run.fit.faults.saturating_add(1);
        } else if !holds {
            let Fit { penalty, faults, lead, .. } = measured.unwrap_or_else(|| self.fit(node, child, reach));
            let lead = lead.map(|lead| Lead { flaw: lead.flaw.max(Flaw::Form), ..lead });
            run.fit.add(Fit { penalty, faults, lead, ..Fit::default() });
        }
        run.len += 1;
    }

    fn of_step(&mut self, step: &'a Step, value: Value<'a>, reach: u8) -> Fit {
        let fault = |flaw| Fit::fault(flaw, step.rule, value, FAULT);
        match &step.task {
            Task::All(node) => self.fit(*node, value, reach),
            Task::Union(union) => {
                let (choice, holding) = self.choose_branch(step.rule, union, value, reach);
                let mut fit = choice.fit;
                if holding > 0 && !union.needs.contains(holding) {
                    fit.add(fault(Flaw::Other));
                }
                fit
            }
            Task::If(nodes) if !is_unevaluated(self.graph, step) => self.of_if(*nodes, value, reach),
            Task::Required { keys, if_present } if value.kind() == Kind::Object => {
                let present = keys.iter().filter(|key| self.evaluator.has_key(value, key)).count();
                let understood = if if_present.is_none() { REQUIRED_KEY * present as i32 } else { 0 };
                let missing = keys.len() - present;
                if missing == 0 || self.evaluator.passes_step(step, value) {
                    return Fit { understood, ..Fit::default() };
                }
                Fit {
                    understood,
                    penalty: MISSING_KEY * missing as i32,
                    faults: missing as u32,
                    ..fault(Flaw::Missing)
                }
            }
            _ if self.evaluator.passes_step(step, value) => Fit::default(),
            Task::Not(_) => Fit { penalty: FORBIDDEN, ..fault(Flaw::Other) },
            Task::Literal(_) => Fit { is_wrong_type: true, ..fault(Flaw::Form) },
            _ => fault(Flaw::Other),
        }
    }

    fn of_if(&mut self, [condition, then, otherwise]: [NodeId; 3], value: Value<'a>, reach: u8) -> Fit {
        let met = |this: &mut Self| {
            let mut fit = this.fit(condition, value, reach);
            fit.add(this.fit(then, value, reach));
            fit
        };
        if self.evaluator.accepts(condition, value) {
            return met(self);
        }
        let unmet = self.fit(otherwise, value, reach);
        if unmet.lead.is_none() || !self.ends_in_refusal(otherwise) {
            return unmet;
        }
        // The condition guards the only way in, or one of several, and so it is what the value should have met.
        let met = met(self);
        if self.refuses(otherwise) {
            met
        } else {
            self.nearer([(condition, met), (otherwise, unmet)], value).fit
        }
    }
}

/// The items, or the members with free keys, of one container.
#[derive(Default)]
struct Siblings {
    fit: Fit,
    len: usize,
    passing: i32,
}

impl Siblings {
    fn is_complete(&self) -> bool {
        self.len >= SAMPLE && self.fit.lead.is_some()
    }
}

fn is_of_type(constant: &Constant, value: Value<'_>) -> bool {
    match constant {
        Constant::Null => value.token() == Token::Null,
        Constant::Bool(_) => matches!(value.token(), Token::Bool(_)),
        Constant::Number(_) => matches!(value.token(), Token::Number(_)),
        Constant::String(_) => matches!(value.token(), Token::String(_)),
    }
}
