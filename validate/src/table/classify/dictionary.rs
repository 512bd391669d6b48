//! The strings that the rules at one site spell out: keys, and the values of an `enum`.

use rustc_hash::FxHashMap;

use crate::scan::Words;
use crate::table::text::{Ends, Text};

/// What is known of one name.
#[derive(Clone, Copy)]
pub(crate) struct Name {
    pub(crate) class: super::Class,
    /// What a reader notes on seeing it as a key. See [`crate::table::key_note`].
    pub(crate) note: u64,
}

pub(crate) struct Dictionary {
    /// A bit for the ends of each name. It turns most other strings away at once.
    filter: [u64; 32],
    names: FxHashMap<Box<[u8]>, Name>,
}

impl Dictionary {
    pub(super) fn new<'a>(names: impl Iterator<Item = (&'a str, Name)>) -> Self {
        let names: FxHashMap<Box<[u8]>, Name> =
            names.map(|(text, name)| (text.as_bytes().into(), name)).collect();
        let mut filter = [0; 32];
        for (word, bit) in names.keys().filter_map(|text| Ends::of(text)).map(bit_of) {
            filter[word] |= 1 << bit;
        }
        Self { filter, names }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    #[inline(always)]
    pub(crate) fn may_hold(&self, text: Text<'_>) -> bool {
        let (word, bit) = bit_of(text.ends());
        self.filter[word] >> bit & 1 != 0 || text.len() < Ends::MIN_LEN
    }

    #[inline]
    pub(crate) fn get(&self, text: &[u8]) -> Option<Name> {
        self.names.get(text).copied()
    }
}

#[inline(always)]
fn bit_of(ends: Ends) -> (usize, usize) {
    let bit = ends.hash(Words, 0) % 2048;
    (bit / 64, bit % 64)
}
