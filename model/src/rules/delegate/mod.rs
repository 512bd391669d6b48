//! Verdicts for the rare subschema that no automaton checks. Its value is held whole.
//!
//! A model keeps the rules of such a place as they were before learning, and the `interpreter` applies
//! them with the same tests of numbers, patterns and formats that the automata's alphabet uses. A model
//! of format version 1 has no such rules, so `version_1` asks the `jsonschema` crate.

mod interpreter;
mod version_1;

use bincode::{Decode, Encode};

use crate::bundle::MAX_HEIGHT;
use crate::graph::{Check, NodeId};
use crate::matchers::{Matchers, Undecided};
use crate::tree::Tree;

/// A schema's rules before loops and `unevaluated*` are taken out of them.
///
/// The ids of nodes in here are positions in `subschemas`. Patterns and formats are the graph's.
#[derive(Debug, Clone, Encode, Decode)]
pub struct Unlearned {
    /// Every subschema that the root reaches.
    pub subschemas: Vec<Subschema>,
    /// Each delegated node of the graph, in order, with the subschema that it stands for.
    pub places: Vec<(NodeId, NodeId)>,
}

/// One subschema of [`Unlearned`].
#[derive(Debug, Clone, Encode, Decode)]
pub struct Subschema {
    /// What must all hold, each with whether the members or items that it looks at count as evaluated.
    pub checks: Vec<(Check, bool)>,
    /// The subschemas of `unevaluatedProperties` and of `unevaluatedItems`.
    pub unevaluated: [Option<NodeId>; 2],
}

/// Judges the delegated places of one model, for one thread.
#[derive(Default)]
pub(crate) struct Delegates(version_1::Judges);

impl Delegates {
    /// Whether the JSON `text` satisfies the delegated `node`.
    pub(crate) fn accepts(&self, matchers: &Matchers, node: NodeId, text: &[u8]) -> Result<bool, Undecided> {
        let place = Delegate { matchers, node };
        let tree = Tree::parse(text).map_err(|_| place.refusal("is not JSON"))?;
        if tree.height() > MAX_HEIGHT {
            return Err(place.refusal(&format!("nests over {MAX_HEIGHT} levels deep")));
        }
        match &matchers.model().unlearned {
            Some(unlearned) => interpreter::accepts(place, unlearned, tree.root()),
            None => self.0.accepts(place, &tree),
        }
    }
}

/// A delegated node.
#[derive(Clone, Copy)]
struct Delegate<'a> {
    matchers: &'a Matchers,
    node: NodeId,
}

impl Delegate<'_> {
    /// That a value gets no verdict here. `why` continues a sentence about the value.
    fn refusal(self, why: &str) -> Undecided {
        Undecided::Other(format!(
            "the value for the delegated {} {why}",
            self.matchers.graph().location(self.node)
        ))
    }
}
