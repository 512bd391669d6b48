//! What a few containers have to keep count of beyond what fits their frames: a bit for each of more than
//! 64 watched keys, the tallies of `contains`, and the distinct keys for `minProperties` and `maxProperties`.
//!
//! It is a stack, like the frames. Only the innermost container is ever read or written, and its
//! [`LedgerNeeds`] say how much of the top is its own.

use roca_json_model::product::{Config, Facts, Layout};

use super::hash::{Fingerprint, Hasher};
use crate::table::{LedgerNeeds, Row};

#[derive(Default)]
pub(crate) struct Ledger {
    /// For an object its key bits, and for an array its tallies.
    words: Vec<u64>,
    counted: Vec<CountedKeys>,
    /// How many keys those hold, and the most that they have.
    held: usize,
    peak: usize,
    spare: Vec<Fingerprint>,
}

/// The keys of one object. Repeats are rare, so they are weeded out only when that could decide something.
struct CountedKeys {
    list: Vec<Fingerprint>,
    /// The count from which on no rule changes its mind, and whether that has been reached.
    enough: u64,
    has_enough: bool,
    /// The length of the list at which it is next weeded.
    weed_at: usize,
}

impl Ledger {
    pub(super) fn clear(&mut self) {
        self.words.clear();
        self.counted.clear();
        (self.held, self.peak) = (0, 0);
    }

    /// How many fingerprints of keys it holds.
    #[inline(always)]
    pub(super) fn held(&self) -> usize {
        self.held
    }

    /// The most that joining this to another ledger can add to what that one holds.
    pub(super) fn peak(&self) -> usize {
        self.peak.max(self.held)
    }

    #[inline]
    pub(super) fn open(&mut self, row: &Row) {
        self.words.resize(self.words.len() + row.ledger.words(), 0);
        if row.ledger.counts_keys
            && let Some(enough) = row.config.layout.counted_keys
        {
            let (list, weed_at) = (std::mem::take(&mut self.spare), enough.try_into().unwrap_or(usize::MAX));
            self.counted.push(CountedKeys { list, enough, has_enough: false, weed_at });
        }
    }

    #[inline(always)]
    pub(super) fn close(&mut self, needs: LedgerNeeds) {
        self.words.truncate(self.words.len() - needs.words());
        if let Some(CountedKeys { mut list, .. }) = self.counted.pop_if(|_| needs.counts_keys) {
            (self.peak, self.held) = (self.peak(), self.held - list.len());
            list.clear();
            list.shrink_to(1 << 10);
            self.spare = list;
        }
    }

    /// Notes the unescaped `key` of the innermost object in every way, and gives what belongs in the frame.
    pub(super) fn take_key(&mut self, needs: LedgerNeeds, note: u64, hasher: Hasher, key: &[u8]) -> u64 {
        if self.wants_key(needs) {
            self.count_key(hasher.bytes(key));
        }
        self.note_key(needs, note)
    }

    /// Whether the keys of the innermost object still have to be counted.
    #[inline(always)]
    pub(super) fn wants_key(&self, needs: LedgerNeeds) -> bool {
        needs.counts_keys && self.counted.last().is_some_and(|keys| !keys.has_enough)
    }

    /// Sets the bit of a key, given the `note` from its dictionary, or gives it if it belongs in the frame.
    #[inline(always)]
    pub(super) fn note_key(&mut self, needs: LedgerNeeds, note: u64) -> u64 {
        if !needs.has_key_bits {
            return note;
        }
        self.set_bit(needs, note);
        0
    }

    /// The same where the ledger has the bits.
    #[inline(always)]
    pub(super) fn set_bit(&mut self, needs: LedgerNeeds, note: u64) {
        // For a key that is not watched this lies past the end.
        let (number, first) = (note.wrapping_sub(1), self.words.len().wrapping_sub(needs.words()));
        if let Some(word) =
            usize::try_from(number / 64).ok().and_then(|word| self.words.get_mut(first.wrapping_add(word)))
        {
            *word |= 1 << (number % 64);
        }
    }

    #[inline(always)]
    pub(super) fn count_key(&mut self, key: Fingerprint) {
        let Some(keys) = self.counted.last_mut() else { return };
        keys.list.push(key);
        self.held += 1;
        if keys.list.len() >= keys.weed_at {
            self.peak = self.peak.max(self.held);
            self.held -= keys.weed();
        }
    }

    /// Weeds the keys of every open object, so that what it holds does not depend on when that last was.
    pub(super) fn compact(&mut self) {
        self.peak = self.peak();
        self.held -= self.counted.iter_mut().map(CountedKeys::weed).sum::<usize>();
    }

    /// Counts the item that has led to `config`.
    #[inline]
    pub(super) fn count_hits(&mut self, config: &Config) {
        let tallies = self.own_words(config.layout.tallies.len());
        config.hits.iter().for_each(|&tally| tallies[tally] += 1);
    }

    /// The facts of the innermost container, given those in its frame.
    #[inline(always)]
    pub(super) fn facts<'a>(&'a mut self, row: &Row, keys_seen: &'a u64, mut len: u64) -> Facts<'a> {
        let needs = row.ledger;
        if let Some(keys) = self.counted.last_mut().filter(|keys| needs.counts_keys && !keys.has_enough) {
            // Repeats can only lower the count, so it is enough to see that it reaches the last size below it.
            let reached = row
                .config
                .layout
                .sizes
                .iter()
                .copied()
                .take_while(|&size| size <= keys.list.len() as u64)
                .last();
            if !keys.starts_with_distinct(reached.unwrap_or(0) as usize) {
                self.peak = self.peak.max(self.held);
                self.held -= keys.weed();
            }
            len = if keys.has_enough { len } else { keys.list.len() as u64 };
        }
        self.facts_below(0, needs, keys_seen, len)
    }

    /// The same for a container further out, `above` whose words are those of the ones inside it, but with
    /// its repeated keys counted.
    #[inline]
    pub(super) fn facts_below<'a>(
        &'a self,
        above: usize,
        needs: LedgerNeeds,
        keys_seen: &'a u64,
        len: u64,
    ) -> Facts<'a> {
        let words = &self.words[self.words.len() - above - needs.words()..][..needs.words()];
        let keys_seen = if needs.has_key_bits { words } else { std::slice::from_ref(keys_seen) };
        Facts { keys_seen, len, tallies: words, ..Facts::default() }
    }

    /// Goes on from where `later`, which started in this one's innermost container, has come to.
    pub(super) fn join(&mut self, layout: &Layout, later: Self) {
        let (shared, inner) = later.words.split_at(LedgerNeeds::of(layout).words());
        for (ours, theirs) in self.own_words(shared.len()).iter_mut().zip(shared) {
            *ours = if layout.tallies.is_empty() { *ours | theirs } else { *ours + theirs };
        }
        self.words.extend(inner);

        let mut counted = later.counted.into_iter();
        if layout.counted_keys.is_some()
            && let (Some(ours), Some(theirs)) = (self.counted.last_mut(), counted.next())
            && !ours.has_enough
        {
            self.held += theirs.list.len();
            ours.list.extend(theirs.list);
            ours.has_enough = theirs.has_enough;
            if ours.has_enough || ours.list.len() >= ours.weed_at {
                self.held -= ours.weed();
            }
        }
        self.counted.extend(counted.inspect(|keys| self.held += keys.list.len()));
    }

    #[inline(always)]
    fn own_words(&mut self, count: usize) -> &mut [u64] {
        let first = self.words.len() - count;
        &mut self.words[first..]
    }
}

impl CountedKeys {
    /// Whether a few comparisons show that the first `count` keys differ.
    #[inline(always)]
    fn starts_with_distinct(&self, count: usize) -> bool {
        count <= 8 && (1..count).all(|index| !self.list[..index].contains(&self.list[index]))
    }

    /// Drops the repeats, and all the keys once there are enough. Gives how many went.
    #[inline(never)]
    fn weed(&mut self) -> usize {
        let before = self.list.len();
        self.list.sort_unstable();
        self.list.dedup();
        self.has_enough |= self.list.len() as u64 >= self.enough;
        if self.has_enough {
            self.list.clear();
        }
        self.weed_at = self.weed_at.max(2 * self.list.len());
        before - self.list.len()
    }
}
