//! Keyed 128-bit fingerprints, and the search for two equal ones.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::table::Text;

/// Stands for a value or a key. Two different ones are taken for equal only if all 128 bits agree.
pub(super) type Fingerprint = u128;

/// The most that [`Repeats`] can search.
pub(crate) const MAX_FINGERPRINTS: usize = u32::MAX as usize - 2;

/// How many bytes [`Hasher::words`] takes.
const BLOCK: usize = 32;

/// Drawn once a process, so that no input can be prepared to collide and all threads agree.
static KEYS: LazyLock<Keys> = LazyLock::new(|| {
    let random = RandomState::new();
    let halves = |index| [0, 1].map(|half| random.hash_one((half, index)));
    let tweaks = std::array::from_fn(|tweak| halves(4).map(|key| (key | 1).wrapping_mul(tweak as u64)));
    Keys { words: std::array::from_fn(halves), tweaks }
});

/// Each half of a fingerprint has keys of its own.
struct Keys {
    words: [[u64; 2]; 4],
    /// What is added for each length of a short string, and for each [`Sort`].
    tweaks: [[u64; 2]; 64],
}

/// Makes fingerprints.
#[derive(Clone, Copy)]
pub(super) struct Hasher(&'static Keys);

/// What a fingerprint is made of, apart from short strings. Equal bits of different sorts get different ones.
#[derive(Clone, Copy)]
pub(super) enum Sort {
    Literal = BLOCK as isize + 1,
    Integer,
    Number,
    Member,
    Item,
    Object,
    Array,
}

impl Hasher {
    pub(super) fn new() -> Self {
        Self(&KEYS)
    }

    #[inline(never)]
    pub(super) fn bytes(self, text: &[u8]) -> Fingerprint {
        if text.len() > BLOCK {
            return xxh3_128_with_seed(text, self.0.words[0][0]);
        }
        let mut block = [0; BLOCK];
        block[..text.len()].copy_from_slice(text);
        self.block(&block, text.len())
    }

    /// The same as [`Self::bytes`], with no copy and no branch on a short length.
    #[inline(always)]
    pub(super) fn text(self, text: Text<'_>) -> Fingerprint {
        if text.len() > BLOCK { self.bytes(text.bytes()) } else { self.block(text.start(), text.len()) }
    }

    #[inline(always)]
    pub(super) fn pair(self, sort: Sort, left: u128, right: u128) -> Fingerprint {
        // Each product takes a word of both. Otherwise a sum of members could not tell which key has which value.
        self.words([left as u64, right as u64, (left >> 64) as u64, (right >> 64) as u64], sort as usize)
    }

    /// Of the first `len` bytes of `block`.
    #[inline(always)]
    fn block(self, block: &[u8; BLOCK], len: usize) -> Fingerprint {
        static RAMP: [[u8; BLOCK]; 2] = [[0xFF; BLOCK], [0; BLOCK]];
        let mask = RAMP.as_flattened()[BLOCK - len..][..BLOCK].as_chunks().0;
        let word =
            |index: usize| u64::from_le_bytes(block.as_chunks().0[index]) & u64::from_le_bytes(mask[index]);
        self.words(std::array::from_fn(word), len)
    }

    /// Each half is a sum of products of words that are masked by secret keys, as XXH3's is for short inputs.
    #[inline(always)]
    fn words(self, words: [u64; 4], tweak: usize) -> Fingerprint {
        let half = |half: usize| {
            let masked = |index: usize| words[index] ^ self.0.words[index][half];
            let sum = fold(masked(0), masked(1)).wrapping_add(fold(masked(2), masked(3)));
            u128::from(sum.wrapping_add(self.0.tweaks[tweak][half]))
        };
        half(0) << 64 | half(1)
    }
}

/// Both halves of a product, so that every bit of the factors reaches every bit of it.
#[inline(always)]
pub(super) fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    (product >> 64) as u64 ^ product as u64
}

/// Finds repeats in lists of hashes. Its table takes six bytes an item, and only while it looks.
#[derive(Default)]
pub(super) struct Repeats {
    /// Open addressing. An entry is an index plus one, under as many bits of the item as that leaves room for.
    table: Vec<u32>,
}

impl Repeats {
    /// Up to this many are compared pair by pair.
    const FEW: usize = 8;
    /// Up to this many the table is in the cache anyway, and is given room so that items seldom meet.
    const CACHED: usize = 1 << 14;

    /// The index of the first of the `items` that equals an earlier one. `bits` gives 64 of an item's bits.
    pub(super) fn first<T: Eq>(&mut self, items: &[T], bits: impl Fn(&T) -> u64) -> Option<usize> {
        if items.len() <= Self::FEW {
            return (1..items.len()).find(|&index| items[..index].contains(&items[index]));
        }
        let size = if items.len() <= Self::CACHED { 6 * items.len() } else { items.len() + items.len() / 2 };
        self.table.clear();
        self.table.resize(size, 0);
        let index_mask = u32::MAX >> (items.len() as u32).leading_zeros();
        let found = items.iter().zip(1_u32..).position(|(item, number)| {
            let (mut bucket, tag) =
                (((u128::from(bits(item)) * size as u128) >> 64) as usize, bits(item) as u32 & !index_mask);
            while let entry @ 1.. = self.table[bucket] {
                if entry & !index_mask == tag && items[(entry & index_mask) as usize - 1] == *item {
                    return true;
                }
                bucket = if bucket + 1 == size { 0 } else { bucket + 1 };
            }
            self.table[bucket] = tag | number;
            false
        });
        self.table.truncate(0);
        self.table.shrink_to(6 * Self::CACHED);
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::Window;

    #[test]
    fn a_string_in_a_window_has_the_fingerprint_of_its_bytes() {
        let (bytes, hasher) = (Box::new(std::array::from_fn(|at| (at % 251) as u8)), Hasher::new());
        for len in 0..80 {
            let text = Text::between(Window(&bytes), 3, 4 + len);
            assert_eq!(hasher.text(text), hasher.bytes(text.bytes()), "{len}");
        }
        assert_ne!(hasher.bytes(b"a"), hasher.bytes(b"a\0"));
    }

    #[test]
    fn the_first_repeat_is_found_in_lists_of_any_length() {
        let (hasher, mut repeats) = (Hasher::new(), Repeats::default());
        for len in [2, 8, 9, 255, 256, 20_000] {
            let mut items: Vec<Fingerprint> =
                (0..len).map(|item| hasher.pair(Sort::Integer, item, 0)).collect();
            assert_eq!(repeats.first(&items, |&item| item as u64), None);
            items.extend([items[len as usize - 1], items[0]]);
            assert_eq!(repeats.first(&items, |&item| item as u64), Some(len as usize));
        }
    }
}
