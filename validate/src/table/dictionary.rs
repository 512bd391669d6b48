//! The names that one place tells apart, in a hash table that nearly always needs one look.

use std::hash::{BuildHasher, RandomState};

/// How many bytes of a name are compared at once.
const HEAD: usize = 32;

/// A string with its first bytes at hand as words, the rest of those words zero.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(crate) bytes: &'a [u8],
    head: [u64; HEAD / 8],
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    head: [u64; HEAD / 8],
    /// [`VACANT`] where there is no name.
    len: u32,
    /// The name's position in the list from which the dictionary was made.
    pub(crate) number: u32,
    /// What seeing the name as a key adds to the frame's set.
    pub(crate) mark: u64,
}

const VACANT: u32 = u32::MAX;

pub(crate) struct Dictionary {
    /// For each hash, a position in `entries`. Its length is a power of two.
    buckets: Box<[u32]>,
    /// A vacant entry, and then one for each name.
    entries: Box<[Entry]>,
    multiplier: u64,
    names: Vec<Box<[u8]>>,
}

impl<'a> Text<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let (mut start, len) = ([0; HEAD], bytes.len().min(HEAD));
        start[..len].copy_from_slice(&bytes[..len]);
        Self::with_start(bytes, &start)
    }

    /// `start` is the beginning of `bytes`, and then anything.
    #[inline(always)]
    pub(crate) fn with_start(bytes: &'a [u8], start: &[u8; HEAD]) -> Self {
        const KEEP: [u8; 2 * HEAD] = {
            let (mut keep, mut at) = ([0; 2 * HEAD], 0);
            while at < HEAD {
                (keep[at], at) = (0xFF, at + 1);
            }
            keep
        };
        let keep = &KEEP[HEAD - bytes.len().min(HEAD)..];
        let word = |bytes: &[u8], at: usize| u64::from_le_bytes(bytes.as_chunks().0[at]);
        Self { bytes, head: std::array::from_fn(|at| word(start, at) & word(keep, at)) }
    }

    #[inline(always)]
    fn hash(&self, multiplier: u64) -> usize {
        let [a, b, c, d] = self.head;
        let folded = u128::from(a ^ c.rotate_left(29) ^ multiplier)
            * u128::from(b ^ d.rotate_left(13) ^ !multiplier.swap_bytes());
        ((folded >> 64) as u64 ^ (folded as u64 >> 32)) as usize + self.bytes.len()
    }
}

impl Dictionary {
    /// The `names` must be distinct. `mark` gives each one's [`Entry::mark`].
    pub(crate) fn new(names: Vec<Box<[u8]>>, mark: impl Fn(&[u8]) -> u64) -> Self {
        const ATTEMPTS: usize = 16;
        let entry = |(number, name): (u32, &[u8])| Entry {
            head: Text::new(name).head,
            len: name.len() as u32,
            number,
            mark: mark(name),
        };
        let vacant = Entry { head: [0; HEAD / 8], len: VACANT, number: 0, mark: 0 };
        let entries =
            std::iter::once(vacant).chain((0..).zip(names.iter().map(|name| &**name)).map(entry)).collect();

        let place = |multiplier: u64| {
            let mut buckets = vec![0; (8 * names.len()).next_power_of_two()].into_boxed_slice();
            let (mask, mut collisions) = (buckets.len() - 1, 0);
            for (position, name) in (1..).zip(&names) {
                let mut at = Text::new(name).hash(multiplier) & mask;
                while buckets[at] != 0 {
                    (at, collisions) = ((at + 1) & mask, collisions + 1);
                }
                buckets[at] = position;
            }
            (collisions, multiplier, buckets)
        };
        let random = RandomState::new();
        let mut best = place(random.hash_one(0));
        for attempt in 1..ATTEMPTS {
            if best.0 * 16 <= names.len() {
                break;
            }
            best = std::cmp::min_by_key(best, place(random.hash_one(attempt)), |placed| placed.0);
        }
        Self { buckets: best.2, entries, multiplier: best.1, names }
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, text: &Text<'_>) -> Option<&Entry> {
        let mut at = text.hash(self.multiplier);
        loop {
            let entry = &self.entries[self.buckets[at & (self.buckets.len() - 1)] as usize];
            let difference =
                entry.head.iter().zip(text.head).fold(0, |bits, (ours, theirs)| bits | ours ^ theirs);
            if difference | (u64::from(entry.len) ^ text.bytes.len() as u64) == 0
                && (text.bytes.len() <= HEAD || self.has_tail(entry, text.bytes))
            {
                return Some(entry);
            }
            if entry.len == VACANT {
                return None;
            }
            at += 1;
        }
    }

    #[cold]
    fn has_tail(&self, entry: &Entry, bytes: &[u8]) -> bool {
        self.names.get(entry.number as usize).is_some_and(|name| **name == *bytes)
    }
}
