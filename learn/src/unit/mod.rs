//! Cuts the graph into units, each as large as one counter can carry and the learner can learn in
//! milliseconds.
//!
//! A unit takes in the containers below it while the automaton can find its way back out of them:
//! the enclosing place must have nothing to remember, and of all the ways into recursion only one
//! may stay inside, since then the depth alone says where a closing bracket leads. Every other value
//! is a call to another unit.

mod place;
mod shape;

use roca_json_model::alphabet::Place;
use roca_json_model::alphabet::{PlaceId, UNCONDITIONAL};
use roca_json_model::graph::{Check, Graph, Keys, NodeId, RuleId};
use roca_json_model::syntax::Container;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

use place::Planner;
pub(crate) use shape::{Applicator, Formula, Meaning, PlaceShape, Role, Shape};

const MAX_PLACES: usize = 5;
const MAX_SYMBOLS: usize = 56;
/// How many rules of one place may stay inside the unit. Each is compared with all the others.
const MAX_NESTED: usize = 16;
/// What learning one more shape counts for in the planner's budget. Past that budget, shapes are few.
const STEPS_A_SHAPE: usize = 5_000;

/// A unit before it is learned: its rules, and what is left of it without them.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) places: Vec<Place>,
    pub(crate) shape: Shape,
    /// The enclosing place of each place.
    parents: Vec<Option<PlaceId>>,
    /// The one way into recursion: from which container to which enclosing place.
    way_back: Option<(PlaceId, Container, PlaceId)>,
}

/// The units that the root needs, ordered by node. Adds the nodes that cutting unions takes.
pub(crate) fn cut(graph: &mut Graph) -> Vec<Plan> {
    let mut mentions = vec![0_usize; graph.nodes.len()];
    mentions[Graph::ROOT.index()] = 1;
    for node in graph.nodes.iter().flat_map(|node| &node.rules).flat_map(|rule| rule.check.nodes()) {
        mentions[node.index()] += 1;
    }

    let mut planner = Planner::new(graph);
    let (mut plans, mut waiting) = (BTreeMap::new(), vec![Graph::ROOT]);
    let mut shapes = FxHashSet::default();
    while let Some(node) = waiting.pop() {
        plans.entry(node).or_insert_with(|| {
            let plan = Plan::grow(node, &mut planner, &mentions);
            planner.steps += STEPS_A_SHAPE * usize::from(shapes.insert(plan.shape.clone()));
            waiting.extend(plan.callees(planner.graph).filter(|&node| !planner.graph.is_local(node)));
            plan
        });
    }
    plans.into_values().collect()
}

impl Plan {
    fn grow(node: NodeId, planner: &mut Planner<'_>, mentions: &[usize]) -> Self {
        let mut plan = Self::default();
        plan.push(planner.plan(node, 0), None);
        let mut next = 0;
        while let Some(place) = plan.places.get(next).filter(|_| planner.has_budget()) {
            let at = PlaceId::new(next);
            for rule in place.clauses[0].clone() {
                let Some((container, value)) = plan.nestable(planner.graph, at, rule) else { continue };
                let inner = match plan.enclosing(at, value) {
                    Some(outer) => {
                        let way = (at, container, outer);
                        (*plan.way_back.get_or_insert(way) == way).then_some(outer)
                    }
                    // A subschema with many users is learned once, as a unit of its own.
                    None if mentions[value.index()] > 1 || plan.places.len() == MAX_PLACES => None,
                    None => {
                        let inner = planner.plan(value, plan.shape.symbols());
                        (inner.1.end() <= MAX_SYMBOLS).then(|| plan.push(inner, Some(at)))
                    }
                };
                if let Some(inner) = inner {
                    plan.places[next].nested.push((rule, inner));
                    let nested = &mut plan.shape.places[next].nested[container as usize];
                    if !nested.contains(&inner) {
                        nested.push(inner);
                    }
                }
            }
            next += 1;
        }
        plan
    }

    fn push(&mut self, (place, shape): (Place, PlaceShape), parent: Option<PlaceId>) -> PlaceId {
        self.places.push(place);
        self.shape.places.push(shape);
        self.parents.push(parent);
        PlaceId::new(self.places.len() - 1)
    }

    /// The container and subschema of an unconditional rule whose values this automaton could read.
    fn nestable(&self, graph: &Graph, at: PlaceId, rule: RuleId) -> Option<(Container, NodeId)> {
        let (container, value) = match &graph[rule] {
            Check::Members { value, .. } => (Container::Object, *value),
            Check::Items { value, positions } if positions.max == u64::MAX => (Container::Array, *value),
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
            | Check::Items { .. }
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::All(_)
            | Check::Literal { .. }
            | Check::Any(_)
            | Check::One(_)
            | Check::Not(_)
            | Check::If(_) => return None,
        };
        let (place, shape) = (&self.places[at.index()], &self.shape.places[at.index()]);
        let has_nothing_to_remember = place.symbols.of(container).member.varying == UNCONDITIONAL;
        // The automaton reads a value once, so it can do so for only one rule.
        let is_alone = place.nested.len() < MAX_NESTED
            && place.nested.iter().all(|&(other, _)| are_disjoint(&graph[rule], &graph[other]));
        (has_nothing_to_remember && is_alone && shape.admits(container) && !graph.is_local(value))
            .then_some((container, value))
    }

    /// The place of `node`, if it is `at` or encloses it.
    fn enclosing(&self, at: PlaceId, node: NodeId) -> Option<PlaceId> {
        let mut outwards = std::iter::successors(Some(at), |place| self.parents[place.index()]);
        outwards.find(|place| self.places[place.index()].node == node)
    }

    fn callees(&self, graph: &Graph) -> impl Iterator<Item = NodeId> {
        self.places.iter().flat_map(move |place| {
            let called = place.rules().filter(|&(_, rule)| place.nested_at(rule).is_none());
            called.flat_map(|(_, rule)| graph[rule].nodes())
        })
    }
}

/// Whether no member or item can fall under both checks, each of which is on members or on items.
fn are_disjoint(left: &Check, right: &Check) -> bool {
    let (Check::Members { keys: left, .. }, Check::Members { keys: right, .. }) = (left, right) else {
        return left.is_on_members_of(Container::Array) != right.is_on_members_of(Container::Array);
    };
    match (left, right) {
        (Keys::Name(left), Keys::Name(right)) => left != right,
        (Keys::Name(name), Keys::Class { except, .. }) | (Keys::Class { except, .. }, Keys::Name(name)) => {
            except.binary_search(name).is_ok()
        }
        (Keys::Class { .. }, Keys::Class { .. }) => false,
    }
}
