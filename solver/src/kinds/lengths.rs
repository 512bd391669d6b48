//! The shortest word of an automaton among those of at least a given length.
//!
//! The states that can reach acceptance in exactly `n` steps are a function of those that can in `n - 1`.
//! There are finitely many such sets, so they come to repeat, and then every length is known at once.

use rustc_hash::FxHashMap;

use super::language::Word;
use crate::Solver;
use crate::budget::{Doubt, MAX_BYTES};

/// A state of the automaton. The first is the start.
#[derive(Default)]
pub(super) struct Vertex {
    pub(super) accepts: bool,
    /// The preferred ones first.
    pub(super) edges: Vec<(char, usize)>,
}

pub(super) fn word(solver: &mut Solver, graph: &[Vertex], min: u64, max: u64) -> Result<Word, Doubt> {
    let mut before = vec![Vec::new(); graph.len()];
    for (from, vertex) in graph.iter().enumerate() {
        vertex.edges.iter().for_each(|&(_, to)| before[to].push(from));
    }

    // The sorted states for each number of steps, until they repeat from `cycle` on or go far enough.
    let (mut layers, mut seen) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    let mut layer: Vec<usize> = (0..graph.len()).filter(|&state| graph[state].accepts).collect();
    let cycle = loop {
        if let Some(&earlier) = seen.get(&layer) {
            break earlier;
        }
        let mut next: Vec<usize> = layer.iter().flat_map(|&state| &before[state]).copied().collect();
        solver.spend(4 + layer.len() + next.len() / 2)?;
        next.sort_unstable();
        next.dedup();
        let length = layers.len() as u64;
        let is_last = length == max || length >= min && layer.first() == Some(&0);
        seen.insert(layer.clone(), length);
        layers.push(std::mem::replace(&mut layer, next));
        if is_last {
            break length;
        }
    };
    let period = layers.len() as u64 - cycle;
    let layer =
        |steps: u64| &layers[if steps < cycle { steps } else { cycle + (steps - cycle) % period } as usize];

    let mut lengths = (min..=max).take(layers.len());
    let Some(length) = lengths.find(|&length| layer(length).first() == Some(&0)) else {
        return Ok(Word::None);
    };
    if length > MAX_BYTES as u64 {
        return Ok(Word::TooLong);
    }
    solver.spend(length as usize / 2)?;
    let mut state = 0;
    let step = |left| {
        let mut edges = graph[state].edges.iter();
        let &(character, to) = edges.find(|(_, to)| layer(left).binary_search(to).is_ok())?;
        state = to;
        Some(character)
    };
    Ok(Word::Found((0..length).rev().map_while(step).collect()))
}
