//! Finds every keyword of the target that rejects a document of the source.
//!
//! One question to the solver would give one witness. To list them all, the question is split along the
//! target's subschemas into *tasks*. A task has a subschema, a document with a hole where that subschema
//! applies, and a *context*: the values that can fill the hole with the source still accepting the whole.
//! The splitting loses no case, so a walk that finds nothing is a proof.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::rc::Rc;

use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_solver::{Formula, Solver, Undecided, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::observation::Observation;
use super::sentence::Subject;
use super::{Direction, Kind, Version};

/// The steps of one direction, after which what is left is undecided: so many, and more for each subschema.
const TOTAL_STEPS: u64 = 25_000_000;
const STEPS_PER_NODE: u64 = 4_000;
/// A question that uses up its steps halves those of the next ones, down to this many.
const LEAST_STEPS: u64 = 50_000;
/// After so many contexts for one subschema, a further one has to add values that they lack.
const FREE_CONTEXTS: usize = 3;
/// The cases into which one keyword is split, at most.
pub(super) const MAX_CASES: usize = 2000;

/// A subschema of the target, and the values that it has to accept in one place.
#[derive(Clone)]
pub(super) struct Task {
    pub(super) node: NodeId,
    pub(super) context: Formula,
    /// The subschemas of the source that may apply in this place.
    pub(super) peers: Rc<[NodeId]>,
    /// One of those, or else of an enclosing place.
    pub(super) nearest: NodeId,
    /// The container around the place, unless that is the root.
    pub(super) hole: Option<Rc<Hole>>,
    pub(super) subject: Subject,
    /// Whether the subschema lies in a `then`, an `else` or a dependency, and so does not always apply.
    pub(super) is_conditional: bool,
}

/// A container whose child at `position` is to be replaced.
pub(super) struct Hole {
    pub(super) container: Value,
    pub(super) position: usize,
    pub(super) outer: Option<Rc<Hole>>,
}

/// One version's rules, and its number in the solver.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub(super) graph: &'a Graph,
    pub(super) schema: usize,
}

pub(super) struct Walk<'a> {
    pub(super) solver: &'a mut Solver,
    pub(super) source: Side<'a>,
    pub(super) target: Side<'a>,
    pub(super) direction: Direction,
    /// Keys that the source declares somewhere, although its rules do not show it.
    pub(super) dropped_keys: &'a FxHashSet<String>,
    pub(super) tasks: VecDeque<Task>,
    /// The contexts that each subschema has been tried in, beside the same peers.
    tried: FxHashMap<(NodeId, Rc<[NodeId]>), Vec<Formula>>,
    pub(super) observations: Vec<Observation>,
    /// The keywords that have an observation, by document and pointer, with its kind.
    pub(super) observed: FxHashSet<(u32, String, Kind)>,
    question_steps: u64,
    /// The solver's count of steps at which the walk ends, less the walk's own work so far.
    last_step: u64,
}

impl<'a> Walk<'a> {
    pub(super) fn new(solver: &'a mut Solver, versions: [&'a Version; 2], direction: Direction) -> Self {
        let [source, target] =
            direction.sides().map(|schema| Side { graph: versions[schema].graph(), schema });
        let root = Task {
            node: Graph::ROOT,
            context: solver.node(source.schema, Graph::ROOT),
            peers: [Graph::ROOT].into(),
            nearest: Graph::ROOT,
            hole: None,
            subject: Subject::Document,
            is_conditional: false,
        };
        Self {
            last_step: solver.steps() + TOTAL_STEPS + STEPS_PER_NODE * target.graph.nodes.len() as u64,
            solver,
            source,
            target,
            direction,
            dropped_keys: versions[source.schema].dropped_keys(),
            tasks: [root].into(),
            tried: FxHashMap::default(),
            observations: Vec::new(),
            observed: FxHashSet::default(),
            question_steps: Solver::DEFAULT_BUDGET,
        }
    }

    /// The observations, those nearest the root first.
    pub(super) fn run(mut self) -> Vec<Observation> {
        while let Some(task) = self.tasks.pop_front() {
            if self.is_new(&task) && self.split(&task).is_break() {
                self.give_up(&task);
                break;
            }
        }
        self.into_observations()
    }

    /// Whether the task has values that are not accepted for sure, and that no earlier one has covered.
    fn is_new(&mut self, task: &Task) -> bool {
        self.spend(50 + task.peers.len());
        let failing = !self.solver.node(self.target.schema, task.node);
        let key = (task.node, task.peers.clone());
        let tried = self.tried.get(&key).cloned().unwrap_or_default();
        if tried.contains(&task.context) {
            return false;
        }
        self.spend(tried.len());
        let covered = if tried.len() < FREE_CONTEXTS { Formula::FALSE } else { self.solver.any(tried) };
        if self.solve([task.context, failing, !covered]) == Ok(None) {
            return false;
        }
        self.tried.entry(key).or_default().push(task.context);
        true
    }

    /// Asks about each rule of the task's subschema, unless the steps run out.
    fn split(&mut self, task: &Task) -> ControlFlow<()> {
        let (graph, schema) = (self.target.graph, self.target.schema);
        let peers = self.rules_that_may_apply(task);
        let unchanged = self.solver.conjuncts(task.context);
        self.spend(unchanged.len());
        for (rule, check) in graph.rules(task.node) {
            let formula = self.solver.rule(schema, rule);
            if unchanged.contains(&formula) {
                continue;
            }
            let outcome = match self.solve([task.context, !formula]) {
                Ok(None) => continue,
                _ if self.solver.steps() >= self.last_step => return ControlFlow::Break(()),
                Ok(Some(_)) | Err(_) => self.split_rule(task, rule, check, &peers),
            };
            if let Err(doubt) = outcome {
                self.doubt(task, rule, &doubt.to_string());
            }
        }
        ControlFlow::Continue(())
    }

    fn split_rule(
        &mut self,
        task: &Task,
        rule: RuleId,
        check: &Check,
        peers: &[RuleId],
    ) -> Result<(), Undecided> {
        match check {
            Check::All(node) => self.narrow(task, *node, Formula::TRUE),
            &Check::If([condition, then, otherwise]) => {
                let condition = self.solver.node(self.target.schema, condition);
                let task = &Task { is_conditional: true, ..task.clone() };
                self.narrow(task, otherwise, !condition);
                self.narrow(task, then, condition);
            }
            Check::Members { value, .. } | Check::Items { value, .. } => {
                self.split_children(task, rule, *value, peers)?
            }
            Check::Any(branches) => self.split_union(task, rule, branches, peers)?,
            Check::One(branches) => {
                let each: Vec<_> =
                    branches.iter().map(|&it| self.solver.node(self.target.schema, it)).collect();
                let overlap = self.solver.two(each);
                let overlaps = self.report(task, rule, overlap, peers);
                self.split_union(task, rule, branches, peers)?;
                overlaps?;
            }
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Names(_)
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::Literal { .. }
            | Check::Not(_) => self.report(task, rule, Formula::TRUE, peers)?,
        }
        Ok(())
    }

    /// Adds a task for `node`, which applies in the same place to the values that also satisfy `case`.
    fn narrow(&mut self, task: &Task, node: NodeId, case: Formula) {
        let context = self.solver.all([task.context, case]);
        self.tasks.push_front(Task { node, context, ..task.clone() });
    }

    /// A value that satisfies all of `parts`, within what is left of the budget.
    pub(super) fn solve(
        &mut self,
        parts: impl IntoIterator<Item = Formula>,
    ) -> Result<Option<Value>, Undecided> {
        let (question, before) = (self.solver.all(parts), self.solver.steps());
        // With the budget gone, there is still enough for what is known already.
        self.solver.set_budget(self.question_steps.min(self.last_step.saturating_sub(before)).max(10));
        let answer = self.solver.solve(question);
        if self.solver.steps() - before >= self.question_steps {
            self.question_steps = LEAST_STEPS.max(self.question_steps / 2);
        }
        self.solver.set_budget(Solver::DEFAULT_BUDGET);
        answer
    }

    /// Counts work that is done outside the solver.
    pub(super) fn spend(&mut self, steps: usize) {
        self.last_step = self.last_step.saturating_sub(steps as u64);
    }
}
