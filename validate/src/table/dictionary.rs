//! The names that one place tells apart.

use rustc_hash::FxHashMap;

use super::text::Digest;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The name's position in the list from which the dictionary was made.
    pub(super) number: u32,
    /// What seeing the name as a key adds to the frame's set.
    pub(super) mark: u64,
}

pub(super) struct Dictionary {
    /// A bit for each name's digest. It turns most other strings away at once.
    digests: [u64; 8],
    entries: FxHashMap<Box<[u8]>, Entry>,
}

impl Dictionary {
    /// The `names` must be distinct. `mark` gives each one's [`Entry::mark`].
    pub(super) fn new<'a>(names: impl Iterator<Item = &'a [u8]>, mark: impl Fn(&[u8]) -> u64) -> Self {
        let mut digests = [0; 8];
        let entries = names.zip(0..).map(|(name, number)| {
            let (word, bit) = place(Digest::of(name));
            digests[word] |= 1 << bit;
            (name.into(), Entry { number, mark: mark(name) })
        });
        Self { entries: entries.collect(), digests }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub(super) fn may_hold(&self, digest: Digest) -> bool {
        let (word, bit) = place(digest);
        self.digests[word] >> bit & 1 != 0
    }

    pub(super) fn get(&self, text: &[u8]) -> Option<Entry> {
        self.entries.get(text).copied()
    }
}

#[inline(always)]
fn place(digest: Digest) -> (usize, usize) {
    let bit = digest.scatter::<512>(0x9E37_79B9_7F4A_7C15);
    (bit / 64, bit % 64)
}
