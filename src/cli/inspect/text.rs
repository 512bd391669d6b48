//! A model as tables for people: sizes first, then memory, then each unit's alphabet.

use std::io::{self, Write};

use roca_json_cli::Counted;
use roca_json_cli::escape::Terminal;

use super::{Shared, View, symbols};

pub(super) fn write(out: &mut dyn Write, view: &View) -> io::Result<()> {
    sizes(out, view)?;
    memory(out, view)?;
    for unit in view.automata.iter().flat_map(|shared| &shared.units) {
        writeln!(out, "\nSymbols of {}", Terminal(&view.graph.location(unit.node())))?;
        let alphabet = symbols::of(view.graph, unit);
        let width = alphabet.iter().map(|symbol| symbol.name.chars().count()).max().unwrap_or(0);
        for symbol in alphabet {
            writeln!(out, "  {:width$}  {}", symbol.name, Terminal(&symbol.meaning))?;
        }
    }
    Ok(())
}

fn sizes(out: &mut dyn Write, view: &View) -> io::Result<()> {
    let units = view.automata.iter().map(|shared| shared.units.len() as u64).sum();
    writeln!(out, "{} for {}", Counted(view.automata.len() as u64, "automaton"), Counted(units, "unit"))?;
    writeln!(out, "  states  symbols  counter    queries  unit")?;
    for Shared { automaton, units } in &view.automata {
        let counter = if automaton.uses_counter() { "yes" } else { "no" };
        let (states, symbols, queries) =
            (automaton.finals.len(), automaton.symbols, automaton.membership_queries);
        let mut figures = format!("{states:8} {symbols:8} {counter:>8} {queries:10}");
        for unit in units {
            // Units that share the automaton follow without figures of their own.
            writeln!(
                out,
                "{:37}  {}",
                std::mem::take(&mut figures),
                Terminal(&view.graph.location(unit.node()))
            )?;
        }
    }
    Ok(())
}

fn memory(out: &mut dyn Write, view: &View) -> io::Result<()> {
    writeln!(out, "\nMemory\n  a frame for each open bracket, and one string or number while it is tested")?;
    for location in &view.unique {
        writeln!(out, "  a fingerprint of each item, for {}", Terminal(location))?;
    }
    for place in &view.delegated {
        writeln!(
            out,
            "  the whole value, for {}, which is delegated: {}",
            Terminal(&place.location),
            Terminal(&place.reason)
        )?;
    }
    if view.delegated.is_empty() {
        writeln!(out, "  nothing is delegated")?;
    }
    Ok(())
}
