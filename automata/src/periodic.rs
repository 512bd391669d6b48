//! Periodic descriptions of a behaviour graph, and the ROCA that each one stands for (the paper's
//! Sections 2.4 and 4.2).
//!
//! A description with offset m and period k says that the graph looks the same from level m + k
//! upwards as it does from level m upwards. The top of a learned graph lacks whatever would need a
//! counter above the limit, so asking for an isomorphism there would fail until the limit is far
//! higher than necessary. We ask for less: the states of level m + k pair off with those of level m
//! so that each can be followed, step for step, by its lower partner. Once the limit is high
//! enough, such a pairing is an isomorphism.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::behaviour_graph::BehaviourGraph;
use crate::{CounterOp, Guard, Roca, StateId};

/// Pairing is a backtracking search. This many tries for each possible pair keep it polynomial.
const TRIES_PER_PAIR: usize = 8;

/// The paper's τ₀ … τₘ₋₁ (τₘ … τₘ₊ₖ₋₁)^ω, as a way to fold a graph onto its first m + k levels.
pub(crate) struct PeriodicDescription<'g, S> {
    graph: &'g BehaviourGraph<S>,
    offset: usize,
    period: usize,
    /// Pairs each state of level m with one of level m + k, in both directions.
    partners: Vec<Option<StateId>>,
}

impl<'g, S> PeriodicDescription<'g, S> {
    /// One description for each offset and positive period that has any, smallest first.
    pub(crate) fn find_all(graph: &'g BehaviourGraph<S>) -> impl Iterator<Item = Self> {
        let levels = graph.states_by_level();
        let shapes = (2..levels.len()).flat_map(|end| (1..end).rev().map(move |offset| (offset, end)));
        shapes.filter_map(move |(offset, end)| {
            let partners = Pairing::find(graph, &levels[offset], &levels[end])?;
            Some(Self { graph, offset, period: end - offset, partners })
        })
    }

    /// The description with period 0, which says that the graph has no further levels.
    pub(crate) fn finite(graph: &'g BehaviourGraph<S>) -> Self {
        Self { graph, offset: graph.states_by_level().len(), period: 0, partners: Vec::new() }
    }

    /// The ROCA whose states are the first m + k levels and whose counter is max(0, level − m).
    pub(crate) fn to_roca(&self) -> Roca<S> {
        let (graph, dfa) = (self.graph, self.graph.dfa());
        let end = self.offset + self.period;
        let kept: Vec<StateId> =
            (0..dfa.state_count()).map(StateId::new).filter(|&state| graph.level(state) < end).collect();
        let partner = |state: StateId| self.partners[state.index()].expect("both levels are fully paired");
        let fold = |state: StateId| {
            let state = if graph.level(state) == end { partner(state) } else { state };
            StateId::new(kept.binary_search(&state).expect("an edge climbs one level at most"))
        };

        let mut roca = Roca::over(Arc::clone(&dfa.alphabet), kept.len(), fold(dfa.initial()));
        for &state in &kept {
            let (source, level) = (fold(state), graph.level(state));
            roca.set_final(source, dfa.is_final(state));
            for (letter, target, op) in graph.edges(state) {
                if level <= self.offset {
                    let op = if graph.level(target) > self.offset { op } else { CounterOp::Keep };
                    roca.set_edge(source, Guard::Zero, letter, Some((fold(target), op)));
                }
                if level >= self.offset {
                    // With a positive counter, the way down from level m is that from level m + k.
                    let wraps = graph.level(target) < self.offset;
                    let target = if wraps { dfa.step(partner(state), letter) } else { Some(target) };
                    roca.set_edge(source, Guard::NonZero, letter, target.map(|target| (fold(target), op)));
                }
            }
        }
        roca
    }
}

/// The search for a one-to-one pairing of a lower and an upper level.
struct Pairing<'a, S> {
    graph: &'a BehaviourGraph<S>,
    lower: &'a [StateId],
    upper: &'a [StateId],
    partners: Vec<Option<StateId>>,
    tries_left: usize,
}

impl<'a, S> Pairing<'a, S> {
    fn find(
        graph: &'a BehaviourGraph<S>,
        lower: &'a [StateId],
        upper: &'a [StateId],
    ) -> Option<Vec<Option<StateId>>> {
        if lower.len() != upper.len() {
            return None;
        }
        let partners = vec![None; graph.dfa().state_count()];
        let tries_left = TRIES_PER_PAIR * lower.len() * upper.len();
        let mut pairing = Self { graph, lower, upper, partners, tries_left };
        pairing.complete().then_some(pairing.partners)
    }

    /// Pairs the states that are still single, or returns false and leaves the pairing as it was.
    fn complete(&mut self) -> bool {
        let is_single = |state: &StateId| self.partners[state.index()].is_none();
        let Some(high) = self.upper.iter().copied().find(is_single) else { return true };
        let mut candidates: Vec<StateId> = self.lower.iter().copied().filter(is_single).collect();
        // The true partner has the same edges, give or take those that the limit cut off.
        candidates.sort_by_cached_key(|&low| self.graph.edges(low).count());
        for low in candidates {
            let Some(tries_left) = self.tries_left.checked_sub(1) else { return false };
            self.tries_left = tries_left;
            let mut paired = Vec::new();
            if self.walk_in_step(low, high, &mut paired) && self.complete() {
                return true;
            }
            for state in paired {
                self.partners[state.index()] = None;
            }
        }
        false
    }

    /// Whether `low` can follow `high` on every path that stays at or above its level. States that
    /// the two reach together on their own levels become partners and are noted in `paired`.
    fn walk_in_step(&mut self, low: StateId, high: StateId, paired: &mut Vec<StateId>) -> bool {
        let graph = self.graph;
        let floor = graph.level(high);
        let mut seen = FxHashSet::default();
        let mut pending = vec![(low, high)];
        while let Some((low, high)) = pending.pop() {
            if graph.level(high) == floor {
                match (self.partners[low.index()], self.partners[high.index()]) {
                    (Some(partner), _) if partner == high => continue,
                    (None, None) if self.exits(low).eq(self.exits(high)) => {}
                    _ => return false,
                }
                self.partners[low.index()] = Some(high);
                self.partners[high.index()] = Some(low);
                paired.extend([low, high]);
            }
            for (letter, next_high, op) in graph.edges(high) {
                let Some((next_low, _)) = graph.edge(low, letter).filter(|&(_, low_op)| low_op == op) else {
                    return false;
                };
                if graph.level(next_high) >= floor && seen.insert((next_low, next_high)) {
                    pending.push((next_low, next_high));
                }
            }
        }
        true
    }

    /// The letters that lead down. Partners agree on them, so no configuration of the ROCA is a dead end.
    fn exits(&self, state: StateId) -> impl Iterator<Item = usize> + use<'a, S> {
        self.graph.edges(state).filter(|&(.., op)| op == CounterOp::Decrement).map(|(letter, ..)| letter)
    }
}
