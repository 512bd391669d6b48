//! Automata in Graphviz's language, drawn as the paper draws a ROCA.
//!
//! An edge is labelled with its symbols, its test of the counter and its change to it. Edges taken when
//! the counter is zero are solid and blue, the others dashed and green. The bin state is left out.

use std::collections::BTreeMap;
use std::io::{self, Write};

use roca_json_cli::escape::Terminal;
use roca_json_model::automaton::StateId;

use super::{Shared, View, symbols};

const OPENING: &str = r#"digraph model {
  graph [rankdir=LR, nodesep=0.7, ranksep=0.9, fontname="Helvetica", color="gray70"];
  node [shape=circle, fontname="Helvetica"];
  edge [fontname="Helvetica", fontsize=11];"#;

pub(super) fn write(out: &mut dyn Write, view: &View) -> io::Result<()> {
    writeln!(out, "{OPENING}")?;
    for (number, shared) in view.automata.iter().enumerate() {
        cluster(out, view, shared, &format!("a{number}"))?;
    }
    writeln!(out, "}}")
}

fn cluster(
    out: &mut dyn Write,
    view: &View,
    Shared { automaton, units }: &Shared,
    id: &str,
) -> io::Result<()> {
    let title = Terminal(&view.graph.location(units[0].node())).to_string();
    let title = title.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    writeln!(
        out,
        "  subgraph cluster_{id} {{\n    label=\"{title}\"; margin=24;\n    {id}_start [shape=point];"
    )?;
    if automaton.initial.is_live() {
        writeln!(out, "    {id}_start -> {id}_{};", automaton.initial.0)?;
    }
    let alphabet = symbols::of(view.graph, units[0]);
    for (state, &accepts) in (0..).zip(&automaton.finals) {
        writeln!(
            out,
            "    {id}_{state} [label=\"q{state}\"{}];",
            if accepts { ", shape=doublecircle" } else { "" }
        )?;
        for (zero, test, line, colour) in
            [(true, "=0", "solid", "#1f5fbf"), (false, "≠0", "dashed", "#1b7f3b")]
        {
            let mut edges: BTreeMap<_, Vec<&str>> = BTreeMap::new();
            for described in &alphabet {
                let step = automaton.step(StateId(state), zero, described.symbol);
                if step.target.is_live() {
                    edges.entry((step.target.0, step.counter)).or_default().push(&described.name);
                }
            }
            for ((target, change), names) in edges {
                let names = names.chunks(4).map(|row| row.join(" ")).collect::<Vec<_>>().join("\\n");
                let change = if change == 0 { "0".to_owned() } else { format!("{change:+}") };
                let look = format!("style={line}, color=\"{colour}\", fontcolor=\"{colour}\"");
                writeln!(
                    out,
                    "    {id}_{state} -> {id}_{target} [label=\"{names}, {test}, {change}\", {look}];"
                )?;
            }
        }
    }
    writeln!(out, "  }}")
}
