//! The states that have been reached so far, and the steps between them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::derive::{self, Position};
use super::parts::Parts;
use super::terms::{TermId, Terms};
use crate::rules::pattern::Tree;

/// The states of a pattern may take this many bytes, and [`BYTES_PER_NODE`] more for each of its nodes.
const MAX_BYTES: usize = 1 << 20;
const BYTES_PER_NODE: usize = 1 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct StateId(pub(super) u32);

impl StateId {
    /// There is no match, whatever follows.
    pub(super) const FAILED: Self = Self(0);
    /// There is a match, whatever follows.
    pub(super) const MATCHED: Self = Self(1);
    /// Stands for a step that has not been worked out.
    const UNKNOWN: Self = Self(u32::MAX);
    /// Stands for a step that takes too long to work out.
    const TOO_HARD: Self = Self(u32::MAX - 1);

    /// The start state for subjects of up to `parts.lengths[index]` bytes.
    pub(super) fn start(index: usize) -> Self {
        Self(2 + index as u32)
    }
}

pub(crate) struct Dfa {
    pub(super) parts: Arc<Parts>,
    terms: Terms,
    positions: Vec<Position>,
    states: FxHashMap<Position, StateId>,
    /// For each state, where the end of the subject leads, and then where each class does.
    steps: Vec<StateId>,
}

impl Dfa {
    /// The automaton of `tree`, unless that has a backreference or too many sets.
    pub(crate) fn new(tree: &Tree) -> Option<Self> {
        Parts::new(tree).map(|parts| Self::with_start_states(Arc::new(parts)))
    }

    fn with_start_states(parts: Arc<Parts>) -> Self {
        let (positions, states, steps) = Default::default();
        let mut dfa = Self { parts: parts.clone(), terms: Terms::new(), positions, states, steps };
        for matches in [TermId::NEVER, TermId::ALWAYS] {
            let state =
                dfa.state(Position { matches, lookbehinds: [].into(), is_start: false, max_length: 0 });
            dfa.steps[state.0 as usize * (parts.classes.count() + 1)..].fill(state);
        }
        for &max_length in &parts.lengths {
            let lookbehinds = vec![TermId::NEVER; parts.lookbehinds.len()].into();
            dfa.state(Position { matches: TermId::NEVER, lookbehinds, is_start: true, max_length });
        }
        dfa
    }

    /// An automaton of the same pattern that knows only the start states and `state`, and its id there.
    pub(super) fn restarted_at(&self, state: StateId) -> (Self, StateId) {
        let (mut new, mut copies) = (Self::with_start_states(self.parts.clone()), FxHashMap::default());
        let mut position = self.positions[state.0 as usize].clone();
        for term in position.lookbehinds.iter_mut().chain([&mut position.matches]) {
            *term = new.terms.copy(&self.terms, *term, &mut copies);
        }
        let state = new.state(position);
        (new, state)
    }

    pub(super) fn state_count(&self) -> usize {
        self.positions.len()
    }

    /// Roughly the memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let position = size_of::<Position>() + self.parts.lookbehinds.len() * size_of::<TermId>();
        self.terms.bytes() + self.positions.len() * 2 * position + self.steps.len() * size_of::<StateId>()
    }

    /// Whether it has used up its memory, and would need more for this step.
    pub(super) fn is_too_full_for(&self, state: StateId, class: Option<u32>) -> bool {
        self.steps[self.slot(state, class)] == StateId::UNKNOWN
            && self.bytes() > MAX_BYTES + BYTES_PER_NODE * self.parts.size
    }

    fn slot(&self, state: StateId, class: Option<u32>) -> usize {
        state.0 as usize * (self.parts.classes.count() + 1) + class.map_or(0, |class| class as usize + 1)
    }

    /// Where a character of `class` leads from `state`, unless that takes too long to work out. Without a
    /// class the subject ends, which leads to `FAILED` or `MATCHED`.
    pub(super) fn next(&mut self, state: StateId, class: Option<u32>) -> Option<StateId> {
        let slot = self.slot(state, class);
        if self.steps[slot] == StateId::UNKNOWN {
            let from = &self.positions[state.0 as usize];
            self.steps[slot] = match derive::step(&self.parts, &mut self.terms, from, class) {
                None => StateId::TOO_HARD,
                Some(Position { matches: TermId::ALWAYS, .. }) => StateId::MATCHED,
                Some(Position { matches: TermId::NEVER, .. })
                    if self.parts.is_anchored || class.is_none() =>
                {
                    StateId::FAILED
                }
                Some(position) => {
                    debug_assert!(class.is_some(), "the end of a subject decides every term");
                    self.state(position)
                }
            };
        }
        Some(self.steps[slot]).filter(|&next| next != StateId::TOO_HARD)
    }

    fn state(&mut self, position: Position) -> StateId {
        *self.states.entry(position).or_insert_with_key(|position| {
            self.positions.push(position.clone());
            self.steps.resize(self.steps.len() + self.parts.classes.count() + 1, StateId::UNKNOWN);
            StateId(self.positions.len() as u32 - 1)
        })
    }
}
