//! The names that one place tells apart, in a hash table that nearly always needs one look.

use std::hash::{BuildHasher, RandomState};

/// How many bytes of a name are compared at once. Most names have no more.
const HEAD: usize = 16;

/// A string with its first bytes at hand as words, the rest of those words zero.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) head: [u64; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    head: [u64; 2],
    /// [`VACANT`] where there is no name.
    len: u32,
    /// The name's position in the list from which the dictionary was made.
    pub(crate) number: u32,
    /// What seeing the name as a key adds to the frame's set.
    pub(crate) mark: u64,
}

const VACANT: u32 = u32::MAX;

pub(crate) struct Dictionary {
    /// Its length is a power of two, and most of it is vacant.
    entries: Box<[Entry]>,
    seeds: [u64; 2],
    names: Vec<Box<[u8]>>,
}

impl<'a> Text<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let (mut start, len) = ([0; HEAD], bytes.len().min(HEAD));
        start[..len].copy_from_slice(&bytes[..len]);
        Self { bytes, head: words(&start) }
    }

    /// `start` is the beginning of `bytes`, and then anything.
    #[inline(always)]
    pub(crate) fn with_start(bytes: &'a [u8], start: &[u8; HEAD]) -> Self {
        static KEEP: [[u64; 2]; HEAD + 1] = {
            let (mut keep, mut len) = ([[0; 2]; HEAD + 1], 1);
            while len <= HEAD {
                let bits = u128::MAX >> (8 * (HEAD - len));
                (keep[len], len) = ([bits as u64, (bits >> 64) as u64], len + 1);
            }
            keep
        };
        let (head, keep) = (words(start), &KEEP[bytes.len().min(HEAD)]);
        Self { bytes, head: [head[0] & keep[0], head[1] & keep[1]] }
    }
}

impl Dictionary {
    /// The `names` must be distinct. `mark` gives each one's [`Entry::mark`].
    pub(crate) fn new(names: Vec<Box<[u8]>>, mark: impl Fn(&[u8]) -> u64) -> Self {
        const ATTEMPTS: u64 = 24;
        let mask = (3 * names.len()).next_power_of_two() - 1;
        let random = RandomState::new();
        let mut taken = vec![false; mask + 1];
        let mut place = |seeds: [u64; 2], settle: &mut dyn FnMut(usize, usize)| {
            taken.fill(false);
            let mut collisions = 0;
            for (number, name) in names.iter().enumerate() {
                let mut at = hash(&Text::new(name), seeds) & mask;
                while std::mem::replace(&mut taken[at], true) {
                    (at, collisions) = ((at + 1) & mask, collisions + 1);
                }
                settle(number, at);
            }
            collisions
        };
        // Trying many seeds pays only where one of them can be much better than the rest.
        let attempts = 1..=(ATTEMPTS * 8 / names.len().max(8) as u64).max(1);
        let mut best = (usize::MAX, [0; 2]);
        for seeds in attempts.map(|attempt| [attempt, !attempt].map(|half| random.hash_one(half))) {
            best = best.min((place(seeds, &mut |_, _| ()), seeds));
            if best.0 == 0 {
                break;
            }
        }
        let mut entries = vec![Entry { head: [0; 2], len: VACANT, number: 0, mark: 0 }; mask + 1];
        place(best.1, &mut |number, at| {
            let name = &names[number];
            entries[at] = Entry {
                head: Text::new(name).head,
                len: name.len() as u32,
                number: number as u32,
                mark: mark(name),
            };
        });
        Self { entries: entries.into(), seeds: best.1, names }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, text: &Text<'_>) -> Option<&Entry> {
        if text.bytes.len() > HEAD {
            return self.get_long(text.bytes);
        }
        self.find(text, |_| true)
    }

    #[inline(never)]
    fn get_long(&self, bytes: &[u8]) -> Option<&Entry> {
        let text = Text { bytes, head: words(bytes.first_chunk().filter(|_| self.len() > 0)?) };
        self.find(&text, |entry| {
            let name = &self.names[entry.number as usize];
            name.last_chunk::<HEAD>() == bytes.last_chunk() && (bytes.len() <= 2 * HEAD || **name == *bytes)
        })
    }

    #[inline(always)]
    fn find(&self, text: &Text<'_>, has_tail: impl Fn(&Entry) -> bool) -> Option<&Entry> {
        let mut at = hash(text, self.seeds);
        loop {
            let entry = self.entries.get(at & self.entries.len().wrapping_sub(1))?;
            let differs = (entry.head[0] ^ text.head[0]) | (entry.head[1] ^ text.head[1]);
            if differs == 0 && entry.len as usize == text.bytes.len() && has_tail(entry) {
                return Some(entry);
            }
            if entry.len == VACANT {
                return None;
            }
            at = at.wrapping_add(1);
        }
    }
}

#[inline(always)]
fn hash(text: &Text<'_>, seeds: [u64; 2]) -> usize {
    let mix = |hash: u64, [first, second]: [u64; 2]| fold(first ^ hash, second ^ seeds[1]);
    let mut hash = mix(seeds[0], text.head);
    if let Some(last) = text.bytes.last_chunk().filter(|_| text.bytes.len() > HEAD) {
        let middle = text.bytes[HEAD..text.bytes.len() - 1].as_chunks().0;
        hash = mix(middle.iter().map(words).fold(hash, mix), words(last));
    }
    (hash >> 20) as usize
}

/// Both halves of a product, so that every bit of the factors reaches every bit of it.
#[inline(always)]
pub(crate) fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    (product >> 64) as u64 ^ product as u64
}

#[inline(always)]
fn words(bytes: &[u8; HEAD]) -> [u64; 2] {
    let both = u128::from_le_bytes(*bytes);
    [both as u64, (both >> 64) as u64]
}
