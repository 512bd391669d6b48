//! The behaviour graph up to a counter limit (the paper's Section 2.5).
//!
//! A state of the graph is a class of words that have the same future, and its level is their
//! counter value. The whole graph is infinite but ultimately periodic, so a learner needs only its
//! lower levels.

use std::sync::Arc;

use crate::alphabet::{Alphabet, Letter};
use crate::{CounterOp, Dfa, StateId};

/// A DFA whose states lie on levels. Every state is reachable and can reach a final state, but for
/// the single state that stands for the empty language.
#[derive(Clone, Debug)]
pub(crate) struct BehaviourGraph<S> {
    dfa: Dfa<S>,
    levels: Vec<usize>,
}

/// A state of a graph that is not yet trimmed.
pub(crate) struct Vertex {
    pub(crate) level: usize,
    pub(crate) is_final: bool,
    /// Letters in rising order, each with the position of the vertex that it leads to.
    pub(crate) edges: Vec<(Letter, usize)>,
}

impl<S> BehaviourGraph<S> {
    /// Keeps what lies between `vertices[0]` and a final vertex, numbered breadth first. Isomorphic
    /// graphs therefore come out identical.
    pub(crate) fn trim(alphabet: Arc<Alphabet<S>>, vertices: &[Vertex]) -> Self {
        let alive = co_reachable(vertices);
        let mut ids = vec![None; vertices.len()];
        ids[0] = Some(StateId::new(0));
        let mut order = vec![0];
        let (mut finals, mut levels, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(vertex) = order.get(levels.len()).map(|&position| &vertices[position]) {
            let row = targets.len();
            targets.resize(row + alphabet.len(), None);
            for &(letter, target) in vertex.edges.iter().filter(|&&(_, target)| alive[target]) {
                targets[row + letter] = Some(*ids[target].get_or_insert_with(|| {
                    order.push(target);
                    StateId::new(order.len() - 1)
                }));
            }
            finals.push(vertex.is_final);
            levels.push(vertex.level);
        }
        Self { dfa: Dfa { alphabet, finals, targets }, levels }
    }

    pub(crate) fn dfa(&self) -> &Dfa<S> {
        &self.dfa
    }

    pub(crate) fn level(&self, state: StateId) -> usize {
        self.levels[state.index()]
    }

    /// The states of each level, from level 0 up to the highest that has any.
    pub(crate) fn states_by_level(&self) -> Vec<Vec<StateId>> {
        let mut states = vec![Vec::new(); self.levels.iter().max().map_or(0, |top| top + 1)];
        for (index, &level) in self.levels.iter().enumerate() {
            states[level].push(StateId::new(index));
        }
        states
    }

    /// The paper's τ: where `letter` leads, and how the level changes.
    pub(crate) fn edge(&self, state: StateId, letter: Letter) -> Option<(StateId, CounterOp)> {
        let target = self.dfa.step(state, letter)?;
        Some((target, CounterOp::between(self.level(state), self.level(target))))
    }

    pub(crate) fn edges(&self, state: StateId) -> impl Iterator<Item = (Letter, StateId, CounterOp)> {
        (0..self.dfa.alphabet.len())
            .filter_map(move |letter| self.edge(state, letter).map(|(target, op)| (letter, target, op)))
    }
}

fn co_reachable(vertices: &[Vertex]) -> Vec<bool> {
    let mut sources = vec![Vec::new(); vertices.len()];
    for (source, vertex) in vertices.iter().enumerate() {
        for &(_, target) in &vertex.edges {
            sources[target].push(source);
        }
    }
    let mut alive: Vec<bool> = vertices.iter().map(|vertex| vertex.is_final).collect();
    let mut pending: Vec<usize> = (0..vertices.len()).filter(|&position| alive[position]).collect();
    while let Some(target) = pending.pop() {
        pending
            .extend(sources[target].iter().filter(|&&source| !std::mem::replace(&mut alive[source], true)));
    }
    alive
}
