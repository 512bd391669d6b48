//! `inspect`: what a model holds, as text, as JSON or as a drawing.

mod dot;
mod json;
mod symbols;
mod text;

use roca_json_cli::Status;
use roca_json_model::alphabet::Unit;
use roca_json_model::automaton::Automaton;
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::{Delegation, Model};
use roca_json_validate::cli::ModelFile;

/// Show a model's automata, what their symbols stand for, and what needs memory
#[derive(clap::Args)]
pub(super) struct Inspect {
    #[command(flatten)]
    model: ModelFile,

    /// The form of the description
    #[arg(long, value_enum, default_value_t, value_name = "FORM")]
    output: Output,

    /// Show only the unit at this place in the schema, such as '#/$defs/node'
    #[arg(long, value_name = "LOCATION")]
    unit: Option<String>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Output {
    /// Tables for people
    #[default]
    Text,
    /// One JSON object
    Json,
    /// The automata for Graphviz
    Dot,
}

impl Inspect {
    pub(super) fn run(&self) -> Result<Status, String> {
        let model = self.model.load()?;
        let view = View::new(&model, self.unit.as_deref());
        if let (Some(location), []) = (&self.unit, &view.automata[..]) {
            return Err(format!("the model has no unit at {location}; without --unit, inspect lists them"));
        }
        super::print(|out| match self.output {
            Output::Text => text::write(out, &view),
            Output::Json => json::write(out, &view),
            Output::Dot => dot::write(out, &view),
        })
    }
}

/// What every form shows.
struct View<'a> {
    graph: &'a Graph,
    /// In the order of their first units, so the root's comes first.
    automata: Vec<Shared<'a>>,
    delegated: Vec<Delegation>,
    /// The `uniqueItems` keywords, whose memory grows with their arrays.
    unique: Vec<String>,
}

/// An automaton with the units that run it: at least one.
struct Shared<'a> {
    automaton: &'a Automaton,
    units: Vec<&'a Unit>,
}

impl<'a> View<'a> {
    fn new(model: &'a Model, only: Option<&str>) -> Self {
        let program = model.program();
        let graph = &program.graph;
        let mut automata: Vec<_> =
            program.automata.iter().map(|automaton| Shared { automaton, units: Vec::new() }).collect();
        for unit in
            program.units.iter().filter(|unit| only.is_none_or(|only| graph.location(unit.node()) == only))
        {
            automata[unit.automaton as usize].units.push(unit);
        }
        automata.retain(|shared| !shared.units.is_empty());
        automata.sort_by_key(|shared| shared.units[0].node());

        let rules = (0..graph.nodes.len()).flat_map(|node| graph.rules(NodeId::new(node)));
        let mut unique: Vec<_> = rules
            .filter(|(_, check)| matches!(check, Check::Unique))
            .map(|(rule, _)| location(graph, rule))
            .collect();
        unique.sort();
        unique.dedup();
        Self { graph, automata, delegated: model.delegated(), unique }
    }
}

/// Where the keyword of `rule` is, as a reference from the root document.
fn location(graph: &Graph, rule: RuleId) -> String {
    format!("{}#{}", graph.foreign_document(rule.node).unwrap_or_default(), graph.keyword_location(rule))
}
