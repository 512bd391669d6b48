//! Draws a ROCA in Graphviz's DOT language.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use crate::{CounterOp, Guard, Roca};

impl<S: Display> Roca<S> {
    /// The automaton as a Graphviz graph, without its bin. As in the paper, a transition is labelled with
    /// its symbols, its guard and its counter operation. Those for a positive counter are dashed.
    pub fn to_dot(&self) -> String {
        Dot(self).to_string()
    }
}

struct Dot<'a, S>(&'a Roca<S>);

impl<S: Display> Display for Dot<'_, S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let roca = self.0;
        writeln!(out, "digraph roca {{\n  rankdir=LR;\n  start [shape=point];")?;
        for state in roca.states() {
            let shape = if roca.is_final(state) { "doublecircle" } else { "circle" };
            writeln!(out, "  q{} [shape={shape}];", state.index())?;
        }
        writeln!(out, "  start -> q{};", roca.initial().index())?;
        let mut arrows: BTreeMap<_, Vec<String>> = BTreeMap::new();
        for (source, guard, symbol, target, op) in roca.edges() {
            let symbol = symbol.to_string().replace('\\', "\\\\").replace('"', "\\\"");
            arrows.entry((source.index(), target.index(), guard, op)).or_default().push(symbol);
        }
        for ((source, target, guard, op), symbols) in arrows {
            let (guard, style) = match guard {
                Guard::Zero => ("=0", "solid"),
                Guard::NonZero => ("≠0", "dashed"),
            };
            let op = match op {
                CounterOp::Decrement => "-1",
                CounterOp::Keep => "0",
                CounterOp::Increment => "+1",
            };
            let symbols = symbols.join(" ");
            writeln!(out, "  q{source} -> q{target} [label=\"{symbols}, {guard}, {op}\", style={style}];")?;
        }
        writeln!(out, "}}")
    }
}
