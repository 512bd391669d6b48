//! Random ROCAs, drawn as in the paper's experiments (Section 7.2).

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::CounterOp::{Decrement, Increment, Keep};
use crate::search::shortest_word;
use crate::{Guard, Roca, StateId};

/// The paper draws this many automata and keeps the one with the most reachable states.
const DRAWS: usize = 100;

impl<S: Clone + Eq + Hash> Roca<S> {
    /// A ROCA whose final states, targets and counter operations are uniformly random. One seed always
    /// gives the same automaton. Its language may be empty.
    ///
    /// # Panics
    /// If `state_count` is zero.
    pub fn random(alphabet: Vec<S>, state_count: usize, seed: u64) -> Self {
        let blank = Self::new(alphabet, state_count, StateId::new(0));
        let mut rng = SplitMix64(seed);
        let draws = std::iter::repeat_with(|| blank.clone().filled(&mut rng)).take(DRAWS);
        draws.max_by_key(Self::reachable_state_count).unwrap_or(blank)
    }

    fn filled(mut self, rng: &mut SplitMix64) -> Self {
        for state in self.states() {
            self.set_final(state, rng.below(2) == 1);
            for letter in 0..self.alphabet.len() {
                for (guard, ops) in
                    [(Guard::Zero, &[Keep, Increment][..]), (Guard::NonZero, &[Decrement, Keep, Increment])]
                {
                    let target = StateId::new(rng.below(self.state_count()));
                    self.set_edge(state, guard, letter, Some((target, ops[rng.below(ops.len())])));
                }
            }
        }
        self
    }

    /// Looks no higher than counter |Q|², which a shortest run to a state need not exceed.
    fn reachable_state_count(&self) -> usize {
        let mut states = FxHashSet::from_iter([self.initial()]);
        let limit = self.state_count().pow(2);
        shortest_word(
            (self.initial(), 0),
            self.alphabet.len(),
            |at, letter| self.step(at, letter).filter(|next| next.1 <= limit),
            |(state, _)| states.insert(state) && states.len() == self.state_count(),
        );
        states.len()
    }
}

/// Steele, Lea and Flood's generator. It is written out so that no upgrade changes what a seed gives.
struct SplitMix64(u64);

impl SplitMix64 {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }
}
