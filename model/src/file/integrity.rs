//! What a validator assumes of a program, checked once when it is loaded.
//!
//! The checksum catches accidents. This catches a file that was made to pass the checksum, so that
//! running any model that loads can neither index out of bounds nor recurse without end.

use crate::Program;
use crate::alphabet::{Clauses, Family, Place, Symbol, Unit, UnitId};
use crate::automaton::{Automaton, StateId};
use crate::delegate::Unlearned;
use crate::graph::{Check, Constant, Graph, Keys, MAX_IN_PLACE_DEPTH, NodeId, PatternId, RuleId};
use crate::token;

type Checked = Result<(), &'static str>;

fn ensure(condition: bool, otherwise: &'static str) -> Checked {
    if condition { Ok(()) } else { Err(otherwise) }
}

pub(crate) fn check(program: &Program) -> Checked {
    let graph = &program.graph;
    for node in &graph.nodes {
        ensure((node.document as usize) < graph.documents.len(), "a subschema has no document")?;
        ensure(
            node.rules.iter().all(|rule| is_sound(graph, graph.nodes.len(), &rule.check)),
            "a rule is out of range",
        )?;
    }
    ensure(program.automata.iter().all(is_in_range), "an automaton is out of range")?;
    for unit in &program.units {
        let automaton = program.automata.get(unit.automaton as usize).ok_or("a unit has no automaton")?;
        ensure(!unit.places.is_empty(), "a unit has no place")?;
        ensure(
            unit.places.iter().all(|place| fits(graph, unit, automaton, place)),
            "a place is out of range",
        )?;
    }
    let starts_at =
        |node, unit: UnitId| program.units.get(unit.index()).is_some_and(|unit| unit.node().index() == node);
    let mut entries = program.entries.iter().enumerate();
    ensure(entries.len() == graph.nodes.len(), "the list of entries has the wrong length")?;
    ensure(
        entries.all(|(node, unit)| unit.is_none_or(|unit| starts_at(node, unit))),
        "an entry is out of range",
    )?;
    ensure(program.unit_of(Graph::ROOT).is_some(), "the root has no unit")?;
    for place in program.units.iter().flat_map(|unit| &unit.places) {
        let called = place.rules().filter(|&(_, rule)| place.nested_at(rule).is_none());
        let mut callees = called.flat_map(|(_, rule)| graph[rule].nodes());
        ensure(
            callees.all(|node| program.unit_of(node).is_some() || graph.is_local(node)),
            "a call has no unit",
        )?;
    }

    let through_rules = |node| graph.rules(node).flat_map(|(_, check)| check.in_place());
    let through_units = |node| {
        let entry = program.unit_of(node).map(|unit| program.place(unit, Unit::ENTRY));
        entry.into_iter().flat_map(Place::rules).flat_map(|(_, rule)| graph[rule].in_place())
    };
    ensure(
        is_shallow(graph, &through_rules) && is_shallow(graph, &through_units),
        "its subschemas form a loop",
    )
}

/// The interpreter bounds its own recursion, so these rules may loop.
pub(crate) fn check_unlearned(graph: &Graph, unlearned: &Unlearned) -> Checked {
    let nodes = unlearned.subschemas.len();
    let mut checks = unlearned.subschemas.iter().flat_map(|subschema| &subschema.checks);
    let rests = unlearned.subschemas.iter().flat_map(|subschema| subschema.unevaluated).flatten();
    let mut named = rests.chain(unlearned.places.iter().map(|&(_, start)| start));
    ensure(
        checks.all(|(check, _)| is_sound(graph, nodes, check)) && named.all(|node| node.index() < nodes),
        "a delegated rule is out of range",
    )
}

/// Whether `check` names only patterns and formats of `graph`, and nodes below the number `nodes`.
fn is_sound(graph: &Graph, nodes: usize, check: &Check) -> bool {
    let is_pattern = |pattern: &PatternId| pattern.index() < graph.patterns.len();
    let is_number = |text: &String| token::is_number(text.as_bytes());
    let own_fields = match check {
        Check::Enum(constants) => {
            constants.iter().all(|constant| !matches!(constant, Constant::Number(text) if !is_number(text)))
        }
        Check::Minimum { limit, .. } | Check::Maximum { limit, .. } | Check::MultipleOf(limit) => {
            is_number(limit)
        }
        Check::Pattern(pattern) => is_pattern(pattern),
        Check::Format(format) => format.index() < graph.formats.len(),
        Check::Members { keys: Keys::Class { matching, avoiding, .. }, .. } => {
            matching.iter().chain(avoiding).all(is_pattern)
        }
        Check::Never
        | Check::Type(_)
        | Check::Length(_)
        | Check::Members { keys: Keys::Name(_), .. }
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
        | Check::If(_) => true,
    };
    own_fields && check.nodes().all(|node| node.index() < nodes)
}

fn is_in_range(automaton: &Automaton) -> bool {
    let exists = |state: StateId| state.is_live() && usize::from(state.0) < automaton.finals.len();
    (exists(automaton.initial) || !automaton.initial.is_live())
        && automaton.transitions.is_sorted_by(|left, right| left.0 < right.0)
        && automaton.transitions.iter().all(|&((from, _, symbol), to)| {
            exists(from)
                && symbol.0 < automaton.symbols
                && exists(to.target)
                && (-1..=1).contains(&to.counter)
        })
}

fn fits(graph: &Graph, unit: &Unit, automaton: &Automaton, place: &Place) -> bool {
    let is_rule = |rule: RuleId| {
        graph.nodes.get(rule.node.index()).is_some_and(|node| (rule.index as usize) < node.rules.len())
    };
    let is_symbol = |symbol: Symbol| symbol.0 < automaton.symbols;
    let is_family =
        |family: Family| usize::from(family.first.0) + family.size() <= usize::from(automaton.symbols);
    place.node.index() < graph.nodes.len()
        && place.clauses.len() <= Clauses::BITS as usize
        && place.rules().all(|(_, rule)| is_rule(rule))
        && place.nested.iter().all(|&(rule, at)| {
            is_rule(rule)
                && matches!(graph[rule], Check::Members { .. } | Check::Items { .. })
                && at.index() < unit.places.len()
        })
        && is_family(place.symbols.scalar)
        && place
            .symbols
            .brackets
            .iter()
            .all(|of| is_symbol(of.open) && is_family(of.member) && is_family(of.close))
}

/// Whether every path along `next` is at most [`MAX_IN_PLACE_DEPTH`] long, which no loop is.
fn is_shallow<'a, I: Iterator<Item = &'a NodeId>>(graph: &Graph, next: &impl Fn(NodeId) -> I) -> bool {
    fn height<'a, I: Iterator<Item = &'a NodeId>>(
        node: NodeId,
        room: usize,
        heights: &mut [usize],
        next: &impl Fn(NodeId) -> I,
    ) -> Option<usize> {
        if heights[node.index()] == 0 {
            let room = room.checked_sub(1)?;
            let mut below = next(node).map(|&inner| height(inner, room, heights, next));
            heights[node.index()] = 1 + below.try_fold(0, |most, this| Some(this?.max(most)))?;
        }
        Some(heights[node.index()]).filter(|&height| height <= room)
    }

    let mut heights = vec![0; graph.nodes.len()];
    (0..graph.nodes.len())
        .all(|node| height(NodeId::new(node), MAX_IN_PLACE_DEPTH, &mut heights, next).is_some())
}
