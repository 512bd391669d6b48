//! Checks a learned ROCA against its target by a method that shares nothing with the teacher's search.
//!
//! Give every symbol at every position a random weight, and a word the product of its weights. The
//! total weight of the accepted words of length n is a polynomial in those weights that determines the
//! words. Two different polynomials of degree n agree at a random point modulo p with probability at
//! most n / p (Schwartz and Zippel), and each automaton's total is a dynamic programme over its own
//! configurations. So equal fingerprints cover every word up to the length, not a sample of them.

use roca_automata::{Guard, Roca, StateId};

/// Words up to this length are compared.
pub const LENGTH: usize = 200;

const PRIME: u64 = (1 << 61) - 1;

/// The total weight of the accepted words of each length. Symbols are `0..symbol_count`.
pub fn fingerprint(roca: &Roca<u8>, symbol_count: u8, seed: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let states = || (0..roca.state_count()).map(StateId::new);
    // A run whose counter exceeds half the length cannot come back to zero in time.
    let nothing = vec![vec![0; roca.state_count()]; LENGTH / 2 + 2];
    let mut weights = nothing.clone();
    weights[0][roca.initial().index()] = 1;

    let mut totals = Vec::new();
    for length in 0..=LENGTH {
        let accepting = states().filter(|&state| roca.is_final(state));
        totals.push(accepting.fold(0, |total, state| (total + weights[0][state.index()]) % PRIME));
        let mut next = nothing.clone();
        for symbol in 0..symbol_count {
            let factor = u128::from(rng.u64(..PRIME));
            for (counter, row) in weights.iter().enumerate().take(length.min(LENGTH - length) + 1) {
                for state in states().filter(|state| row[state.index()] != 0) {
                    let Some((target, op)) = roca.transition(state, Guard::of(counter), &symbol) else {
                        continue;
                    };
                    let Some(counter) = op.apply(counter) else { continue };
                    let sum = &mut next[counter][target.index()];
                    *sum = ((u128::from(*sum) + factor * u128::from(row[state.index()])) % u128::from(PRIME))
                        as u64;
                }
            }
        }
        weights = next;
    }
    totals
}
