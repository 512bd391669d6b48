//! References that come back to the same value without reading any of it.
//!
//! The specification gives such a loop no meaning, and an automaton has nothing to read
//! in it, so it is delegated.

use roca_json_model::graph::{Graph, MAX_IN_PLACE_DEPTH, NodeId};

use super::delegate;
use crate::Error;

/// Cutting units puts at most one node of its own between any two.
const MAX_DEPTH: usize = MAX_IN_PLACE_DEPTH / 2 - 2;

/// A delegated loop is followed along every way through it, and ways can double at each step.
const MAX_WAYS: usize = 100_000;

const REASON: &str = "its references loop without reading any input";

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    Open,
    Height(usize),
}

/// Delegates a node of every loop, and returns those nodes.
pub(super) fn break_loops(graph: &mut Graph) -> Result<Vec<NodeId>, Error> {
    let (looping, mut room) = (find_loops(graph)?, MAX_WAYS);
    if let Some(&node) = looping.iter().find(|&&node| follow(graph, &mut vec![node], &mut room).is_none()) {
        let place = graph.location(node);
        return Err(Error::TooComplex(format!("at {place} {REASON}, in too many ways to follow")));
    }
    looping.iter().for_each(|&node| delegate(graph, node, REASON));
    Ok(looping)
}

/// Refuses a graph in which too many subschemas apply to one value through one another.
pub(super) fn check_depth(graph: &Graph) -> Result<(), Error> {
    find_loops(graph).map(drop)
}

/// Follows every way on from the end of `path` until it meets itself, unless `room` runs out.
fn follow(graph: &Graph, path: &mut Vec<NodeId>, room: &mut usize) -> Option<()> {
    let last = *path.last().filter(|_| path.len() <= MAX_DEPTH)?;
    for &inner in graph.rules(last).flat_map(|(_, check)| check.in_place()) {
        *room = room.checked_sub(1)?;
        if !path.contains(&inner) {
            path.push(inner);
            follow(graph, path, room)?;
            path.pop();
        }
    }
    Some(())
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
    looping.sort_unstable();
    looping.dedup();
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
