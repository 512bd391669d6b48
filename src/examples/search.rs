//! Goes down from the root, and finds a document for each goal on the way.
//!
//! For a valid document, a value has to satisfy all the subschemas that lead to its goal. For an invalid
//! one it has to satisfy all their *other* rules, and miss the other branches of each union. Then the one
//! broken keyword makes the document invalid, and nothing else does.

use std::collections::VecDeque;

use roca_json_model::graph::{Check, Graph, NodeId, RuleId, Types};
use roca_json_solver::{Formula, Step, Undecided};

use super::places::{Found, PlaceId, Places};
use super::plan::{Edge, GoalId, Plan, State, Stop, Way};
use crate::questions::Questions;

/// How many of the ways to a subschema are tried in each round. Mostly the first meets all its goals.
const ROUNDS: [usize; 3] = [1, 6, 40];
/// How deep in a document goals are looked for.
const MAX_DEPTH: usize = 64;
/// The bytes of documents that cost one step, which bounds how much is made.
const BYTES_A_STEP: usize = 2;

/// A subschema, on one way from the root.
#[derive(Clone, Copy)]
struct Task {
    node: NodeId,
    place: PlaceId,
    /// What the value there has to satisfy, whichever goal it is for.
    context: Formula,
    /// If the subschema is for keys: what their object has to satisfy, and what its other keys have to.
    on_keys: Option<(Formula, Formula)>,
}

struct Search<'a> {
    graph: &'a Graph,
    plan: &'a mut Plan,
    solver: &'a mut Questions,
    places: Places,
    found: Vec<(GoalId, Found)>,
}

/// A document for each goal that can be met, in the order of the plan.
pub(super) fn search(graph: &Graph, plan: &mut Plan, solver: &mut Questions) -> Vec<(GoalId, Found)> {
    let context = if plan.is_invalid { Formula::TRUE } else { solver.node(Graph::ROOT) };
    let root = Task { node: Graph::ROOT, place: None, context, on_keys: None };
    let mut search = Search { graph, plan, solver, places: Places::default(), found: Vec::new() };
    if !search.plan.is_invalid {
        search.attempt(0, root, context, &[Formula::TRUE]);
    }
    for visits in ROUNDS {
        if !search.round(root, visits) {
            break;
        }
    }
    search.found.sort_by_key(|&(goal, _)| goal);
    search.found
}

impl Search<'_> {
    /// Visits each subschema with work in up to `most` ways. Returns whether more ways are left to try.
    fn round(&mut self, root: Task, most: usize) -> bool {
        let (has_work, stops) = (self.plan.nodes_with_work(), std::mem::take(&mut self.plan.stops));
        let (mut tasks, mut visits, mut has_more) = (VecDeque::from([root]), vec![0; stops.len()], false);
        while let Some(task) = tasks.pop_front().filter(|_| !self.solver.is_exhausted()) {
            let node = task.node.index();
            has_more |= visits[node] == most;
            if visits[node] == most || !self.is_promising(task) {
                continue;
            }
            visits[node] += 1;
            self.meet_aims(task, &stops[node]);
            for edge in &stops[node].edges {
                let is_full = visits[edge.to.index()] == most;
                has_more |= is_full && has_work[edge.to.index()];
                let goes_on = has_work[edge.to.index()] && !is_full;
                let goal = edge.goal.filter(|&goal| self.plan.is_open(goal));
                if (goes_on || goal.is_some())
                    && !self.solver.is_exhausted()
                    && let Some(next) = self.follow(task, edge)
                {
                    goal.into_iter().for_each(|goal| self.arrive(goal, edge, next));
                    tasks.extend(goes_on.then_some(next));
                }
            }
        }
        self.plan.stops = stops;
        if self.solver.is_exhausted() {
            for goal in self.plan.goals.iter_mut().filter(|goal| matches!(goal.state, State::Open(_))) {
                goal.state = State::Abandoned("the search ran out of steps".to_owned());
            }
        }
        has_more && !self.solver.is_exhausted()
    }

    /// Whether the task's subschema may decide the verdict of some document.
    fn is_promising(&mut self, task: Task) -> bool {
        let failing = if self.plan.is_invalid { !self.solver.node(task.node) } else { Formula::TRUE };
        !matches!(self.find(task, [task.context, failing]), Ok(None))
    }

    fn meet_aims(&mut self, task: Task, stop: &Stop) {
        for (goal, rule, attempts) in &stop.aims {
            if self.plan.is_open(*goal) && !self.solver.is_exhausted() {
                let own = self.own(*rule);
                self.attempt(*goal, task, own, attempts);
            }
        }
    }

    /// What the subschema of `rule` asks of a value that is to reach the rule, or to break it.
    fn own(&mut self, rule: RuleId) -> Formula {
        if !self.plan.is_invalid {
            return self.solver.node(rule.node);
        }
        let others = self.graph.rules(rule.node).filter(|&(other, _)| other != rule);
        let others: Vec<Formula> = others.map(|(other, _)| self.solver.rule(other)).collect();
        self.solver.all(others)
    }

    /// The task at the other end of `edge`.
    fn follow(&mut self, task: Task, edge: &Edge) -> Option<Task> {
        let (is_invalid, inner) = (self.plan.is_invalid, self.solver.node(edge.to));
        // A valid value's context has the subschema in it already.
        let (own, held) =
            if is_invalid { (self.own(edge.rule), Formula::TRUE) } else { (Formula::TRUE, inner) };
        let outer = self.solver.all([task.context, own]);
        let next = Task { node: edge.to, ..task };
        Some(match &edge.way {
            Way::When(Formula::TRUE) if !is_invalid => next,
            Way::When(case) => Task { context: self.solver.all([outer, *case, held]), ..next },
            Way::Branch(position) => {
                let case = if is_invalid { self.no_other_branch(edge.rule, *position) } else { held };
                Task { context: self.solver.all([outer, case]), ..next }
            }
            Way::Down(_) | Way::Keys
                if task.on_keys.is_some() || self.places.depth(task.place) == MAX_DEPTH =>
            {
                return None;
            }
            Way::Down(step) => {
                let has_siblings = is_invalid && !matches!(step, Step::Key(_));
                let siblings = if has_siblings { inner } else { Formula::TRUE };
                Task {
                    place: self.places.add(task.place, outer, step.clone(), siblings),
                    context: held,
                    ..next
                }
            }
            Way::Keys => {
                let string = self.solver.of_types(Types::STRING);
                Task { context: self.solver.all([string, held]), on_keys: Some((outer, inner)), ..next }
            }
        })
    }

    fn no_other_branch(&mut self, union: RuleId, position: usize) -> Formula {
        let others = self.graph[union].nodes().enumerate().filter(|&(other, _)| other != position);
        let others: Vec<Formula> = others.map(|(_, other)| !self.solver.node(other)).collect();
        self.solver.all(others)
    }

    /// Meets the goal of a valid document having gone along `edge`, which led to `task`.
    fn arrive(&mut self, goal: GoalId, edge: &Edge, task: Task) {
        // A value shows a branch of `anyOf` best if it matches no other.
        let alone = match edge.way {
            Way::Branch(position) if matches!(self.graph[edge.rule], Check::Any(_)) => {
                Some(self.no_other_branch(edge.rule, position))
            }
            _ => None,
        };
        self.attempt(
            goal,
            task,
            self.solver.node(edge.to),
            &Vec::from_iter(alone.into_iter().chain([Formula::TRUE])),
        );
    }

    /// Looks for a value that satisfies `own` and one of the `attempts`, of which the last is the widest.
    fn attempt(&mut self, goal: GoalId, task: Task, own: Formula, attempts: &[Formula]) {
        for &attempt in attempts {
            match self.find(task, [task.context, own, attempt]) {
                Ok(Some(found)) => {
                    let bytes = found
                        .holes()
                        .map(|hole| hole.container)
                        .chain([found.value])
                        .map(|it| self.solver.bytes(it));
                    self.solver.spend(bytes.max().unwrap_or(0) / BYTES_A_STEP);
                    self.plan.goals[goal].state = State::Met;
                    return self.found.push((goal, found));
                }
                Ok(None) => {}
                Err(doubt) => self.plan.goals[goal].state = State::Open(doubt.to_string()),
            }
        }
        if !self.plan.goals[goal].is_shared
            && attempts.last().is_some_and(|&widest| self.solver.is_impossible([own, widest]))
        {
            let reason = if self.plan.is_invalid {
                "that always breaks another keyword too"
            } else {
                "no such value is valid"
            };
            self.plan.goals[goal].state = State::Abandoned(reason.to_owned());
        }
    }

    /// A document in which the task's value, or key, satisfies all of `parts`.
    fn find(
        &mut self,
        task: Task,
        parts: impl IntoIterator<Item = Formula>,
    ) -> Result<Option<Found>, Undecided> {
        let mut wanted = self.solver.all(parts);
        if let Some((object, other_keys)) = task.on_keys {
            let stray = self.solver.all([!other_keys, !wanted]);
            let [has_key, has_stray] =
                [wanted, stray].map(|keys| self.solver.at(&[Step::Keys(keys)], Formula::TRUE));
            wanted = self.solver.all([object, has_key, !has_stray]);
        }
        self.places.find(self.solver, task.place, wanted)
    }
}
