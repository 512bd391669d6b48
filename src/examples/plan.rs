//! The goals of each subschema, and the ways from it to the next.

use roca_json_model::graph::{Check, Graph, Keys, NodeId, RuleId, Span};
use roca_json_model::token::quote;
use roca_json_solver::{Formula, Step};
use rustc_hash::FxHashMap;

use super::aims::{self, Aim};
use crate::questions::Questions;

/// A position in [`Plan::goals`].
pub(super) type GoalId = usize;

pub(super) struct Goal {
    /// A node in the goal's document.
    pub(super) node: NodeId,
    pub(super) pointer: String,
    pub(super) description: String,
    pub(super) state: State,
    /// Whether several nodes or rules have it, so that one of them failing proves nothing.
    pub(super) is_shared: bool,
}

/// How a goal stands. One that is not met has the reason so far.
pub(super) enum State {
    Open(String),
    Abandoned(String),
    Met,
}

/// How a rule applies a subschema.
#[derive(Clone)]
pub(super) enum Way {
    /// To the same value, if it satisfies this formula.
    When(Formula),
    /// To the same value, as the branch of a union at this position.
    Branch(usize),
    /// To some members or items.
    Down(Step),
    /// To each key.
    Keys,
}

pub(super) struct Edge {
    pub(super) rule: RuleId,
    pub(super) to: NodeId,
    pub(super) way: Way,
    /// The goal that a valid document meets by going this way.
    pub(super) goal: Option<GoalId>,
}

/// What there is to do at one node.
#[derive(Default)]
pub(super) struct Stop {
    /// Each goal with its rule, and the formulas that would meet it, the best first.
    pub(super) aims: Vec<(GoalId, RuleId, Vec<Formula>)>,
    pub(super) edges: Vec<Edge>,
}

pub(super) struct Plan {
    pub(super) is_invalid: bool,
    /// For valid documents the first goal is the root's.
    pub(super) goals: Vec<Goal>,
    pub(super) stops: Vec<Stop>,
    numbers: FxHashMap<(u32, String, String), GoalId>,
}

impl Plan {
    pub(super) fn new(graph: &Graph, solver: &mut Questions, is_invalid: bool) -> Self {
        let stops = graph.nodes.iter().map(|_| Stop::default()).collect();
        let mut plan = Self { is_invalid, goals: Vec::new(), stops, numbers: FxHashMap::default() };
        if !is_invalid {
            plan.goal(
                graph,
                Graph::ROOT,
                graph[Graph::ROOT].pointer.clone(),
                "satisfy the schema".to_owned(),
            );
        }
        let (mut waiting, mut is_seen) = (vec![Graph::ROOT], vec![false; graph.nodes.len()]);
        while let Some(node) = waiting.pop() {
            if std::mem::replace(&mut is_seen[node.index()], true) {
                continue;
            }
            for (rule, _) in graph.rules(node) {
                plan.add_aims(graph, solver, rule);
                plan.add_edges(graph, solver, rule);
            }
            waiting.extend(plan.stops[node.index()].edges.iter().rev().map(|edge| edge.to));
        }
        plan
    }

    pub(super) fn is_open(&self, goal: GoalId) -> bool {
        matches!(self.goals[goal].state, State::Open(_))
    }

    /// For each node, whether an open goal lies at it or beyond it.
    pub(super) fn nodes_with_work(&self) -> Vec<bool> {
        let (mut sources, mut waiting) = (vec![Vec::new(); self.stops.len()], Vec::new());
        for (node, stop) in self.stops.iter().enumerate() {
            stop.edges.iter().for_each(|edge| sources[edge.to.index()].push(node));
            let mut goals =
                stop.aims.iter().map(|aim| aim.0).chain(stop.edges.iter().filter_map(|edge| edge.goal));
            waiting.extend(goals.any(|goal| self.is_open(goal)).then_some(node));
        }
        let mut has_work = vec![false; self.stops.len()];
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut has_work[node], true) {
                waiting.extend(&sources[node]);
            }
        }
        has_work
    }

    fn add_aims(&mut self, graph: &Graph, solver: &mut Questions, rule: RuleId) {
        let aims = if self.is_invalid {
            aims::breaking(graph, solver, rule)
        } else {
            aims::reaching(graph, solver, rule)
        };
        for Aim { description, attempts } in aims {
            let goal = self.goal(graph, rule.node, graph.keyword_location(rule), description);
            if attempts.is_empty() {
                self.goals[goal].state = State::Abandoned("the document would be too large".to_owned());
            }
            self.stops[rule.node.index()].aims.push((goal, rule, attempts));
        }
    }

    fn add_edges(&mut self, graph: &Graph, solver: &mut Questions, rule: RuleId) {
        let keyword = graph.keyword(rule);
        let mut edges = Vec::new();
        let some = |what: &str| Some(format!("have {what} for {}", quote(keyword)));
        match &graph[rule] {
            &Check::All(to) => edges.push((to, Way::When(Formula::TRUE), None)),
            Check::Any(branches) | Check::One(branches) => {
                for (position, &to) in branches.iter().enumerate() {
                    edges.push((
                        to,
                        Way::Branch(position),
                        Some(format!("take branch {position} of {}", quote(keyword))),
                    ));
                }
            }
            &Check::If([condition, then, otherwise]) => {
                let holds = solver.node(condition);
                let [taken, passed] = match keyword {
                    "if" => ["satisfy", "fail"].map(|verb| Some(format!("{verb} the condition in \"if\""))),
                    "dependencies" | "dependentSchemas" => [some("the key"), None],
                    _ => [None, None],
                };
                edges.extend([(then, Way::When(holds), taken), (otherwise, Way::When(!holds), passed)]);
            }
            Check::Members { keys: Keys::Name(key), value } => {
                edges.push((
                    *value,
                    Way::Down(Step::Key(key.clone())),
                    Some(format!("have the property {}", quote(key))),
                ));
            }
            Check::Members { keys, value } => {
                edges.push((*value, Way::Down(Step::Keys(solver.keys(0, keys))), some("a member")));
            }
            &Check::Items { positions, value } => {
                edges.push((value, Way::Down(Step::Items(positions)), some("an item")))
            }
            // An item that fails the subschema breaks nothing by itself.
            &Check::Contains { value, .. } if !self.is_invalid => {
                let anywhere = Step::Items(Span::at_least(0));
                edges.push((value, Way::Down(anywhere), Some("have an item for \"contains\"".to_owned())));
            }
            &Check::Names(to) => edges.push((to, Way::Keys, None)),
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::Literal { .. }
            | Check::Not(_) => {}
        }
        for (to, way, description) in edges {
            // `false` is there to be avoided.
            let description = description.filter(|_| !self.is_invalid && solver.node(to) != Formula::FALSE);
            let is_written = graph[to].pointer != graph[rule.node].pointer;
            let pointer =
                || if is_written { graph[to].pointer.clone() } else { graph.keyword_location(rule) };
            let goal = description.map(|description| self.goal(graph, rule.node, pointer(), description));
            self.stops[rule.node.index()].edges.push(Edge { rule, to, way, goal });
        }
    }

    fn goal(&mut self, graph: &Graph, node: NodeId, pointer: String, description: String) -> GoalId {
        let key = (graph[node].document, pointer.clone(), description.clone());
        let goal = *self.numbers.entry(key).or_insert(self.goals.len());
        match self.goals.get_mut(goal) {
            Some(known) => known.is_shared = true,
            None => {
                let state = State::Open("no document was found that allows it there".to_owned());
                self.goals.push(Goal { node, pointer, description, state, is_shared: false });
            }
        }
        goal
    }
}
