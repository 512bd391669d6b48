//! A learned ROCA as a model stores it: one sorted list, apart from the learner's own types.

use bincode::{Decode, Encode};

use crate::alphabet::Symbol;

/// A state of an [`Automaton`], or its bin.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct StateId(pub u16);

impl StateId {
    /// The paper's ⊥: no word is accepted from here.
    pub const BIN: Self = Self(u16::MAX);

    /// Whether some word may still be accepted.
    pub fn is_live(self) -> bool {
        self != Self::BIN
    }
}

/// What a transition depends on: the state, whether the counter is zero, and the symbol.
pub type Cell = (StateId, bool, Symbol);

/// Where a symbol leads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Encode, Decode)]
pub struct Transition {
    /// The next state.
    pub target: StateId,
    /// What is added to the counter: -1, 0 or 1.
    pub counter: i8,
}

impl Transition {
    /// The transition into the bin.
    pub const REJECT: Self = Self { target: StateId::BIN, counter: 0 };
}

/// A realtime one-counter automaton over the symbols `0..symbols`.
///
/// The learner proves that only brackets move its counter, and that a closing bracket undoes what
/// its opening bracket did. A run that keeps a frame for each open bracket therefore holds the
/// counter already, and only has to remember in each frame whether it was zero.
#[derive(Debug, Clone, Encode, Decode)]
pub struct Automaton {
    /// The size of the alphabet.
    pub symbols: u16,
    /// Where a run starts.
    pub initial: StateId,
    /// For each state, whether it is final.
    pub finals: Vec<bool>,
    /// The transitions that do not lead to the bin, in order.
    pub transitions: Vec<(Cell, Transition)>,
    /// How many membership queries learning it took.
    pub membership_queries: u64,
}

impl Automaton {
    /// The transition from `state` on `symbol`, given whether the counter is `zero`.
    pub fn step(&self, state: StateId, zero: bool, symbol: Symbol) -> Transition {
        // One number is quicker to compare than three.
        let rank = |(StateId(state), zero, Symbol(symbol)): Cell| {
            u64::from(state) << 32 | u64::from(zero) << 16 | u64::from(symbol)
        };
        let found =
            self.transitions.binary_search_by_key(&rank((state, zero, symbol)), |&(cell, _)| rank(cell));
        found.map_or(Transition::REJECT, |index| self.transitions[index].1)
    }

    /// Whether a run that ends in `state`, with the counter at zero, accepts.
    pub fn accepts(&self, state: StateId) -> bool {
        state.is_live() && self.finals[usize::from(state.0)]
    }

    /// Whether any transition moves the counter.
    pub fn uses_counter(&self) -> bool {
        self.transitions.iter().any(|(_, transition)| transition.counter != 0)
    }
}
