//! Sorts the keys, strings or numbers at one site into classes that no rule there tells apart.
//!
//! A class is only a name under which to remember an answer. The answer itself comes from `product`,
//! for the first token of the class that is met. So every rule that can tell two tokens apart has to
//! show in their classes: one that is left out would give a token the verdict of another.

mod dictionary;
mod groups;
mod numbers;
mod strings;

use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub(crate) use groups::Groups;
pub(crate) use numbers::Numbers;
pub(crate) use strings::Strings;

/// The number of a class, among those of one classifier.
pub(super) type Class = u64;

/// Up to this many results of tests are the bits of a number.
const INLINE_RESULTS: usize = 20;

/// Gives a number to each list of results of tests, however long.
#[derive(Default)]
pub(super) struct Results {
    long: Mutex<FxHashMap<Vec<bool>, u64>>,
}

impl Results {
    /// The same number for equal lists, and different ones for different lists of one length. It is below
    /// 2²⁰, or else below the count of long lists met. A test that gave no answer leaves no number.
    #[inline(always)]
    pub(super) fn number(&self, mut results: impl ExactSizeIterator<Item = Option<bool>>) -> Option<u64> {
        if results.len() <= INLINE_RESULTS {
            return results.try_fold(0, |bits, passes| Some(bits << 1 | u64::from(passes?)));
        }
        Some(self.number_long(results.collect::<Option<_>>()?))
    }

    #[inline(never)]
    fn number_long(&self, results: Vec<bool>) -> u64 {
        number_of(&mut self.long.lock().unwrap_or_else(PoisonError::into_inner), results)
    }
}

/// The number of `key` among the `known` ones, which are numbered from 0 as they are met.
pub(super) fn number_of<K: Eq + Hash>(known: &mut FxHashMap<K, u64>, key: K) -> u64 {
    let next = known.len() as u64;
    *known.entry(key).or_insert(next)
}
