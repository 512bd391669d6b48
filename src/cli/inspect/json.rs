//! A model as one JSON object, for programs.

use std::io::{self, Write};

use roca_json_model::alphabet::Unit;
use serde_json::{Value, json};

use super::{Shared, View, symbols};

pub(super) fn write(out: &mut dyn Write, view: &View) -> io::Result<()> {
    let automata: Vec<_> = view.automata.iter().map(|shared| automaton(view, shared)).collect();
    let delegated: Vec<_> = view
        .delegated
        .iter()
        .map(|place| json!({ "location": place.location, "reason": place.reason }))
        .collect();
    writeln!(out, "{}", json!({ "automata": automata, "delegated": delegated, "unique_items": view.unique }))
}

fn automaton(view: &View, Shared { automaton, units }: &Shared) -> Value {
    json!({
        "location": view.graph.location(units[0].node()),
        "states": automaton.finals.len(),
        "symbols": automaton.symbols,
        "uses_counter": automaton.uses_counter(),
        "membership_queries": automaton.membership_queries,
        "units": units.iter().map(|each| unit(view, each)).collect::<Vec<_>>(),
    })
}

fn unit(view: &View, unit: &Unit) -> Value {
    let alphabet = symbols::of(view.graph, unit).into_iter();
    let alphabet: Vec<_> =
        alphabet.map(|symbol| json!({ "name": symbol.name, "meaning": symbol.meaning })).collect();
    json!({ "location": view.graph.location(unit.node()), "alphabet": alphabet })
}
