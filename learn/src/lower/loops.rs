//! References that come back to the same value without reading any of it.
//!
//! The specification gives such a loop no meaning, so it gets the one that `jsonschema` gives it.

use roca_json_model::graph::{Graph, MAX_IN_PLACE_DEPTH, NodeId};

use super::{Refusal, delegate};
use crate::Error;

/// Cutting units puts at most one node of its own between any two.
const MAX_DEPTH: usize = MAX_IN_PLACE_DEPTH / 2 - 2;

const REASON: &str = "its references loop without reading any input";

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    Open,
    Height(usize),
}

/// Delegates a node of every loop.
pub(super) fn break_loops(graph: &mut Graph) -> Result<Vec<Refusal>, Error> {
    let looping = find_loops(graph)?;
    looping.iter().for_each(|&node| delegate(graph, node, REASON));
    Ok(looping.into_iter().map(|node| (node, REASON)).collect())
}

/// Refuses a graph in which too many subschemas apply to one value through one another.
pub(super) fn check_depth(graph: &Graph) -> Result<(), Error> {
    find_loops(graph).map(drop)
}

fn find_loops(graph: &Graph) -> Result<Vec<NodeId>, Error> {
    let (mut visits, mut looping) = (vec![Visit::Unseen; graph.nodes.len()], Vec::new());
    for node in (0..graph.nodes.len()).map(NodeId::new) {
        height(graph, node, MAX_DEPTH, &mut visits, &mut looping).ok_or_else(|| {
            let place = graph.location(node);
            Error::TooComplex(format!(
                "over {MAX_DEPTH} references and combinations nest on one value at {place}"
            ))
        })?;
    }
    Ok(looping)
}

fn height(
    graph: &Graph,
    node: NodeId,
    room: usize,
    visits: &mut [Visit],
    looping: &mut Vec<NodeId>,
) -> Option<usize> {
    match visits[node.index()] {
        Visit::Height(height) => (height <= room).then_some(height),
        Visit::Open => {
            looping.push(node);
            Some(0)
        }
        Visit::Unseen => {
            let room = room.checked_sub(1)?;
            visits[node.index()] = Visit::Open;
            let mut below = 0;
            for &inner in graph.rules(node).flat_map(|(_, check)| check.in_place()) {
                below = below.max(height(graph, inner, room, visits, looping)?);
            }
            visits[node.index()] = Visit::Height(below + 1);
            Some(below + 1)
        }
    }
}
