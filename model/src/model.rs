//! A learned schema.

use bincode::{Decode, Encode};

use crate::alphabet::{Place, PlaceId, Unit, UnitId};
use crate::automaton::Automaton;
use crate::bundle::Bundle;
use crate::delegate::Unlearned;
use crate::graph::{Check, Graph, NodeId};

/// The automata learned from a schema, with the alphabet that they read and the schema itself.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) bundle: Bundle,
    pub(crate) program: Program,
    /// The rules of the delegated places, if there are any and the format version holds them.
    pub(crate) unlearned: Option<Unlearned>,
}

/// The part of a model that a validator runs.
#[derive(Debug, Clone, Encode, Decode)]
pub struct Program {
    /// The rules.
    pub graph: Graph,
    /// The units. Each node that a rule calls is local or has one.
    pub units: Vec<Unit>,
    /// For each node, the unit that starts there.
    pub entries: Vec<Option<UnitId>>,
    /// The automata of the units.
    pub automata: Vec<Automaton>,
}

/// A subschema that no automaton checks: its values are buffered and judged whole.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delegation {
    /// Where it is in the schema, as a URI reference.
    pub location: String,
    /// Why it was not learned.
    pub reason: String,
}

impl Model {
    #[doc(hidden)]
    pub fn new(bundle: Bundle, program: Program) -> Self {
        Self { bundle, program, unlearned: None }
    }

    #[doc(hidden)]
    pub fn delegating_to(self, unlearned: Option<Unlearned>) -> Self {
        Self { unlearned, ..self }
    }

    #[doc(hidden)]
    pub fn with_automata(mut self, automata: Vec<Automaton>) -> Self {
        self.program.automata = automata;
        self
    }

    #[doc(hidden)]
    pub fn bundle(&self) -> &Bundle {
        &self.bundle
    }

    #[doc(hidden)]
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The places that were not learned. For nearly every schema there are none.
    pub fn delegated(&self) -> Vec<Delegation> {
        let graph = &self.program.graph;
        let rules = (0..graph.nodes.len()).flat_map(|node| graph.rules(NodeId::new(node)));
        rules
            .filter_map(|(rule, check)| {
                let Check::Delegated { reason } = check else { return None };
                Some(Delegation { location: graph.location(rule.node), reason: reason.clone() })
            })
            .collect()
    }
}

impl Program {
    /// A program whose automata are yet to be learned.
    pub fn unlearned(graph: Graph, units: Vec<Unit>) -> Self {
        let mut entries = vec![None; graph.nodes.len()];
        for (index, unit) in units.iter().enumerate() {
            entries[unit.node().index()] = Some(UnitId::new(index));
        }
        Self { graph, units, entries, automata: Vec::new() }
    }

    /// The unit that judges `node`. A local node has none, unless it is the root.
    pub fn unit_of(&self, node: NodeId) -> Option<UnitId> {
        self.entries[node.index()]
    }

    /// The automaton of `unit`.
    pub fn automaton(&self, unit: UnitId) -> &Automaton {
        &self.automata[self.units[unit.index()].automaton as usize]
    }

    /// One place of `unit`.
    pub fn place(&self, unit: UnitId, place: PlaceId) -> &Place {
        &self.units[unit.index()].places[place.index()]
    }
}
