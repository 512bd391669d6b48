//! Goes through a value once, in the order of its text, and notes the rules that it breaks.
//!
//! Each value is visited with its *duties*: the nodes that it has to satisfy. Their applicators add more
//! duties for the same value, and their rules on members and items make the duties of its children.

use std::ops::Range;

use roca_json_model::evaluate::{Evaluator, Scope, Target, Task};
use roca_json_model::graph::{Check, NodeId, RuleId};
use roca_json_model::tree::Value;

use super::Question;
use super::choices::is_unevaluated;
use super::fault::{Condition, Defect, Fault, Under};
use super::judge::Judge;
use super::wish::Wish;

/// The walk stops once it has this many faults for each finding that is wanted, and this many more. Some faults
/// say the same as others, or only follow from them.
const FAULTS_PER_FINDING: usize = 4;
const SPARE_FAULTS: usize = 1024;

#[derive(Debug, Clone, Copy)]
pub(super) struct Duty {
    pub(super) node: NodeId,
    pub(super) under: Under,
}

/// An open container.
struct Level {
    value: usize,
    next_child: usize,
    /// Where its part of the duties, faults and conditions starts.
    start: Heights,
}

#[derive(Clone, Copy)]
struct Heights {
    duties: usize,
    faults: usize,
    conditions: usize,
}

#[derive(Default)]
pub(super) struct WalkMemory {
    pub(super) faults: Vec<Fault>,
    pub(super) conditions: Vec<Condition>,
    /// Those of the open containers, and then those of the value at hand.
    duties: Vec<Duty>,
    levels: Vec<Level>,
    /// The unsettled rules on the child at hand.
    targets: Vec<(Target, Under)>,
    /// The steps that wait for the other duties of the value at hand, each as a duty and its step's number.
    choices: Vec<(Duty, usize)>,
    unevaluated: Vec<(Duty, usize)>,
    /// For each node, the last visit in which it was a duty.
    followed: Vec<u64>,
    visit: u64,
}

pub(super) struct Walk<'w, 'j, 'a> {
    pub(super) judge: &'w mut Judge<'j, 'a>,
    pub(super) memory: &'w mut WalkMemory,
    /// Where the faults of the value at hand start.
    pub(super) first_fault: usize,
    /// Whether it is unknown which branch the value at hand meant, and so which keys it may have.
    pub(super) is_unsure: bool,
}

impl<'w, 'j, 'a> Walk<'w, 'j, 'a> {
    pub(super) fn new(judge: &'w mut Judge<'j, 'a>, memory: &'w mut WalkMemory) -> Self {
        memory.faults.clear();
        memory.conditions.clear();
        memory.duties.clear();
        memory.levels.clear();
        memory.followed.resize(judge.graph.nodes.len(), 0);
        Self { judge, memory, first_fault: 0, is_unsure: false }
    }

    /// Leaves the faults in its memory, in the order of the text. Tells whether it stopped before the end.
    pub(super) fn run(mut self, question: &Question<'_>, most: usize) -> bool {
        let (root, enough) =
            (self.judge.root, most.saturating_mul(FAULTS_PER_FINDING).saturating_add(SPARE_FAULTS));
        let start = self.begin_visit();
        self.demand(question);
        self.visit(root, start);
        while self.memory.faults.len() <= enough
            && let Some(level) = self.memory.levels.last_mut()
        {
            let (parent, rest) = (level.start, level.next_child..root.at(level.value).end_index());
            let duties = &self.memory.duties[parent.duties..];
            let Some(child) =
                next_unsettled(self.judge.evaluator, duties, root, rest, &mut self.memory.targets)
            else {
                self.memory.levels.pop();
                self.leave(parent);
                continue;
            };
            level.next_child = child.end_index();
            let start = self.begin_visit();
            for at in 0..self.memory.targets.len() {
                let (target, under) = self.memory.targets[at];
                self.apply(target, child, under);
            }
            if self.memory.duties.len() > start.duties {
                self.visit(child, start);
            }
        }
        self.memory.faults.sort_by_key(|fault| (fault.value, !fault.problem.is_of_key()));
        self.drop_consequences();
        !self.memory.levels.is_empty()
    }

    #[inline]
    fn begin_visit(&mut self) -> Heights {
        let memory = &mut *self.memory;
        memory.visit += 1;
        self.is_unsure = false;
        Heights {
            duties: memory.duties.len(),
            faults: memory.faults.len(),
            conditions: memory.conditions.len(),
        }
    }

    /// Gives `child` the duty of an unsettled `target`, or notes that it does not belong here.
    fn apply(&mut self, target: Target, child: Value<'a>, under: Under) {
        if target.scope == Scope::Named && self.judge.graph.keyword(target.rule) == "properties" {
            self.judge.memory.is_named[child.index()] = true;
        }
        if self.judge.evaluator.plan(target.node).is_never {
            self.note(child, target.rule, Defect::Unwanted(target.node), under);
        } else if target.scope == Scope::Key {
            self.note(child, target.rule, Defect::BadKey(target.node), under);
        } else {
            self.follow(target.node, under);
        }
    }

    /// Checks `value` by the duties from `start` on, and opens it if any of them has rules on its children.
    fn visit(&mut self, value: Value<'a>, start: Heights) {
        self.first_fault = start.faults;
        self.memory.choices.clear();
        self.memory.unevaluated.clear();
        let (mut duties, mut choices, mut unevaluated, mut is_wrong_type) = (start.duties, 0, 0, false);
        // What is asked whatever the choices comes first, and what is left unevaluated is known last.
        loop {
            if let Some(&duty) = self.memory.duties.get(duties) {
                is_wrong_type |= self.check(duty, value);
                duties += 1;
            } else if is_wrong_type {
                break;
            } else if let Some(&(duty, step)) = self.memory.choices.get(choices) {
                self.choose(duty, step, value);
                choices += 1;
            } else if let Some(&(duty, step)) = self.memory.unevaluated.get(unevaluated) {
                self.check_unevaluated(duty, step, value);
                unevaluated += 1;
            } else {
                break;
            }
        }
        let mut kept = start.duties;
        for at in start.duties..duties {
            let duty = self.memory.duties[at];
            self.memory.duties[kept] = duty;
            kept += usize::from(self.judge.evaluator.plan(duty.node).entered.has(value.kind()));
        }
        if kept == start.duties {
            return self.leave(start);
        }
        self.memory.duties.truncate(kept);
        self.memory.levels.push(Level { value: value.index(), next_child: value.index() + 1, start });
    }

    fn leave(&mut self, start: Heights) {
        self.memory.duties.truncate(start.duties);
        if self.memory.faults.len() == start.faults {
            self.memory.conditions.truncate(start.conditions);
        }
    }

    /// Checks the rules of a duty that involve no choice. Tells whether the value is of the wrong type.
    fn check(&mut self, duty: Duty, value: Value<'a>) -> bool {
        let (graph, plan) = (self.judge.graph, self.judge.evaluator.plan(duty.node));
        let mut is_wrong_type = false;
        for test in &plan.tests {
            if !self.judge.evaluator.passes_test(test, value) {
                is_wrong_type |= matches!(graph[test.rule], Check::Type(_));
                self.note(value, test.rule, Defect::Tests(Wish::Rule(test.rule)), duty.under);
            }
        }
        for (number, step) in plan.steps.iter().enumerate() {
            let problem = match &step.task {
                Task::All(node) => {
                    self.follow(*node, duty.under);
                    continue;
                }
                Task::If(_) if is_unevaluated(graph, step) => {
                    self.memory.unevaluated.push((duty, number));
                    continue;
                }
                Task::If(_) | Task::Union(_) | Task::Not(_) => {
                    self.memory.choices.push((duty, number));
                    continue;
                }
                Task::Required { .. } => Defect::Lacks(Wish::Rule(step.rule)),
                Task::Literal(_) => Defect::Tests(Wish::Rule(step.rule)),
                Task::Size(..) | Task::Unique | Task::Contains { .. } | Task::Delegated => {
                    Defect::Step(number)
                }
            };
            if !self.judge.evaluator.passes_step(step, value) {
                self.note(value, step.rule, problem, duty.under);
            }
        }
        is_wrong_type
    }

    /// Makes `node` a duty of the value at hand, unless it is one.
    #[inline]
    pub(super) fn follow(&mut self, node: NodeId, under: Under) {
        if !self.is_followed(node) {
            self.memory.followed[node.index()] = self.memory.visit;
            self.memory.duties.push(Duty { node, under });
        }
    }

    #[inline]
    pub(super) fn is_followed(&self, node: NodeId) -> bool {
        self.memory.followed[node.index()] == self.memory.visit
    }

    pub(super) fn note(&mut self, value: Value<'_>, rule: RuleId, problem: Defect, under: Under) {
        self.memory.faults.push(Fault { value: value.index(), rule, problem, under });
    }
}

/// The first of the children with indices in `rest` that needs a visit, because it is a scalar that fails a rule
/// of its parent's `duties`, or a container to which one applies. Leaves those rules in `unsettled`.
#[inline(never)]
fn next_unsettled<'a>(
    evaluator: &mut Evaluator<'a>,
    duties: &[Duty],
    root: Value<'a>,
    mut rest: Range<usize>,
    unsettled: &mut Vec<(Target, Under)>,
) -> Option<Value<'a>> {
    unsettled.clear();
    while !rest.is_empty() {
        let child = root.at(rest.start);
        let kind = child.kind();
        for duty in duties {
            for target in evaluator.targets(evaluator.plan(duty.node), child) {
                let is_settled = match kind.container() {
                    _ if target.sure.has(kind) => true,
                    Some(_) if target.scope != Scope::Key => !evaluator.reaches(target, child),
                    _ => evaluator.passes_target(target, child),
                };
                if !is_settled {
                    unsettled.push((*target, duty.under));
                }
            }
        }
        if !unsettled.is_empty() {
            return Some(child);
        }
        rest.start = child.end_index();
    }
    None
}
