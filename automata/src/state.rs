//! States have a type of their own, so that they cannot be mixed up with letters, rows or levels.

/// A state of an automaton. The states of one automaton are numbered `0..state_count()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);

impl StateId {
    /// The state with this number.
    ///
    /// # Panics
    /// If the number does not fit in 32 bits.
    pub fn new(index: usize) -> Self {
        Self(u32::try_from(index).expect("an automaton has fewer than 2^32 states"))
    }

    /// The number of this state.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
