//! The behaviour graph up to a counter limit (the paper's Section 2.5).
//!
//! A state of the graph is a class of words that have the same future, and its level is their
//! counter value. The whole graph is infinite but ultimately periodic, so a learner needs only its
//! lower levels.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::alphabet::{Alphabet, Letter};
use crate::roca::Configuration;
use crate::{CounterOp, Dfa, Roca, StateId};

/// The lower levels of a behaviour graph: a DFA whose states each have a counter value.
///
/// Every state is reachable and can reach a final state, but for the single state that stands for the
/// empty language. States are numbered breadth first.
#[derive(Clone, Debug)]
pub struct BehaviourGraph<S> {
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
    /// The graph of the words that `roca` accepts without its counter exceeding `limit`.
    ///
    /// Two words share a state if no continuation within the limit tells them apart, by acceptance or by
    /// counter value. The levels just below the limit can so have fewer states than in the whole graph.
    pub fn of(roca: &Roca<S>, limit: usize) -> Self {
        Self::unfold(roca, limit, |at, letter| roca.step(at, letter)).quotient(|level| level)
    }

    /// The graph whose states are the configurations up to `limit`.
    pub(crate) fn unfold(
        roca: &Roca<S>,
        limit: usize,
        step: impl Fn(Configuration, Letter) -> Option<Configuration>,
    ) -> Self {
        let mut found = vec![(roca.initial(), 0)];
        let mut positions = FxHashMap::from_iter([(found[0], 0)]);
        let mut vertices = Vec::new();
        while let Some(&at) = found.get(vertices.len()) {
            let edge = |letter| {
                let next = step(at, letter).filter(|next| next.1 <= limit)?;
                let position = positions.entry(next).or_insert_with(|| {
                    found.push(next);
                    found.len() - 1
                });
                Some((letter, *position))
            };
            let edges = (0..roca.alphabet.len()).filter_map(edge).collect();
            vertices.push(Vertex { level: at.1, is_final: roca.is_accepting(at), edges });
        }
        Self::trim(Arc::clone(&roca.alphabet), &vertices)
    }

    /// Merges the states that no word tells apart, by acceptance or by the colour of a level on its way.
    /// This is Moore's partition refinement, in which a class is named after its first state.
    pub(crate) fn quotient(&self, colour: impl Fn(usize) -> usize) -> Self {
        let states = || (0..self.levels.len()).map(StateId::new);
        let vertex = |state: StateId, classes: &[usize]| Vertex {
            level: self.level(state),
            is_final: self.dfa.is_final(state),
            edges: self.edges(state).map(|(letter, target, _)| (letter, classes[target.index()])).collect(),
        };
        let mut classes = vec![0; self.levels.len()];
        loop {
            let mut firsts = FxHashMap::default();
            let class = |state: StateId| {
                let Vertex { level, is_final, edges } = vertex(state, &classes);
                *firsts.entry((colour(level), is_final, edges)).or_insert(state.index())
            };
            let refined: Vec<usize> = states().map(class).collect();
            if refined == classes {
                let vertices: Vec<Vertex> = states().map(|state| vertex(state, &classes)).collect();
                return Self::trim(Arc::clone(&self.dfa.alphabet), &vertices);
            }
            classes = refined;
        }
    }

    /// Keeps what lies between `vertices[0]` and a final vertex, numbered breadth first. Isomorphic
    /// graphs therefore come out identical.
    pub(crate) fn trim(alphabet: Arc<Alphabet<S>>, vertices: &[Vertex]) -> Self {
        const DEAD: &[Vertex] = &[Vertex { level: 0, is_final: false, edges: Vec::new() }];
        let vertices = if vertices.is_empty() { DEAD } else { vertices };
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

    /// The graph without its levels.
    pub fn dfa(&self) -> &Dfa<S> {
        &self.dfa
    }

    /// The graph without its levels, by value.
    pub fn into_dfa(self) -> Dfa<S> {
        self.dfa
    }

    /// The counter value of the words that lead to `state`.
    pub fn level(&self, state: StateId) -> usize {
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
