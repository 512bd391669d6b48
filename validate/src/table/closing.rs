//! What a closing bracket leads to, by row and by the facts of its container.
//!
//! Containers whose lengths fall in one range, and on which the row's conditions all give the same
//! results, have the same outcome. In front of that stands the row's last close, which one comparison of the
//! frame's bits and one of its length recognise.

use std::cell::Cell;

use roca_json_model::matchers::Undecided;
use roca_json_model::product::Facts;
use roca_json_model::syntax::Container;

use super::classify::Class;
use super::conditions::Conditions;
use super::{Answer, OutcomeId, Row, RowId, Slot, Table};

/// The outcome for a container without a repeat, whose keys under `mask` are `seen`, and whose length is in
/// `least..=least + more`. For an object with a ledger no keys match here: its row has [`LastKeys`].
#[derive(Clone, Copy)]
pub(super) struct LastClose {
    mask: u64,
    seen: u64,
    least: u64,
    more: u32,
    outcome: OutcomeId,
}

/// The keys of the last object with a ledger that closed in a row, as far as its conditions read them.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct LastKeys {
    /// Whether they read no more than these words of the keys seen.
    is_complete: bool,
    words: [u32; WORDS],
    masks: [u64; WORDS],
    seen: Cell<[u64; WORDS]>,
}

/// As many as fit a cache line.
const WORDS: usize = 3;

impl LastKeys {
    fn new(conditions: &Conditions) -> Self {
        let mut keys = Self { is_complete: conditions.masks.len() <= WORDS, ..Self::default() };
        for (at, (&word, &mask)) in (0..WORDS).zip(&conditions.masks) {
            (keys.words[at], keys.masks[at]) = (word as u32, mask);
        }
        keys
    }

    /// Takes the keys of the next object, and says whether they are surely the same.
    #[inline(always)]
    fn replace(&self, keys_seen: &[u64]) -> bool {
        let seen = std::array::from_fn(|at| keys_seen[self.words[at] as usize] & self.masks[at]);
        let differences = self.seen.replace(seen).into_iter().zip(seen).map(|(last, now)| last ^ now);
        differences.fold(0, |any, differs| any | differs) == 0 && self.is_complete
    }
}

impl LastClose {
    /// Matches no container, since no keys show through an empty mask.
    pub(super) const NONE: Self = Self { mask: 0, seen: 1, least: 0, more: 0, outcome: OutcomeId::UNKNOWN };

    #[inline(always)]
    fn has_keys(self, keys_seen: u64) -> bool {
        keys_seen & self.mask == self.seen
    }

    #[inline(always)]
    fn has_len(self, len: u64) -> bool {
        len.wrapping_sub(self.least) <= self.more.into()
    }
}

impl Table {
    /// The outcome of closing a container that has no ledger and no repeated item.
    #[inline(always)]
    pub(crate) fn known_plain_outcome(&self, row: &Row, keys_seen: u64, len: u64) -> OutcomeId {
        let last = row.last_close.get();
        if last.has_keys(keys_seen) && last.has_len(len) {
            return last.outcome;
        }
        self.earlier_plain_outcome(row, keys_seen, len)
    }

    #[cold]
    #[inline(never)]
    fn earlier_plain_outcome(&self, row: &Row, keys_seen: u64, len: u64) -> OutcomeId {
        debug_assert!(!row.ledger.is_needed());
        let outcome = self.known_outcome(row, &Facts { keys_seen: &[keys_seen], len, ..Facts::default() });
        if let Some(conditions) = row.conditions.as_ref().filter(|_| outcome != OutcomeId::UNKNOWN) {
            let mask = conditions.masks.get(&0).copied().unwrap_or(0);
            row.last_close.set(LastClose { mask, seen: keys_seen & mask, ..row.closed(len, outcome) });
        }
        outcome
    }

    /// The outcome of closing an object that has a ledger.
    #[inline(always)]
    pub(crate) fn known_ledger_outcome(&self, row: &Row, facts: &Facts<'_>) -> OutcomeId {
        let (last, Some(keys)) = (row.last_close.get(), self.last_keys.get(row.id.index())) else {
            return OutcomeId::UNKNOWN;
        };
        if !(keys.replace(facts.keys_seen) && last.has_len(facts.len) && last.outcome != OutcomeId::UNKNOWN) {
            row.last_close.set(row.closed(facts.len, self.known_outcome(row, facts)));
        }
        row.last_close.get().outcome
    }

    /// The outcome of closing any container.
    #[inline]
    pub(crate) fn known_outcome(&self, row: &Row, facts: &Facts<'_>) -> OutcomeId {
        row.closing_class(facts)
            .and_then(|class| self.closings.get(&class).copied())
            .unwrap_or(OutcomeId::UNKNOWN)
    }

    /// The same, from memory or by asking `product`.
    pub(crate) fn close(&mut self, id: RowId, facts: &Facts<'_>) -> Result<OutcomeId, Undecided> {
        let known = self.known_outcome(&self[id], facts);
        if known != OutcomeId::UNKNOWN {
            return Ok(known);
        }
        let row = &mut self.rows[id.index()];
        // A delegated rule reads the text, so its answer holds for no other container.
        if row.conditions.is_none() && !row.config.layout.is_delegated {
            let list = row.config.open_conditions(self.matchers.model().program(), &mut self.memo);
            let conditions = row.conditions.insert(Box::new(Conditions::new(list)));
            self.weight += conditions.weight();
            if row.ledger.is_needed() {
                self.last_keys.resize_with(self.last_keys.len().max(id.index() + 1), LastKeys::default);
                self.last_keys[id.index()] = LastKeys::new(conditions);
            }
        }
        let outcome =
            row.config.close(&self.matchers, &mut self.memo, facts)?.map_or(OutcomeId::REJECT, |outcome| {
                *self.contents.outcomes.entry(outcome).or_insert_with_key(|outcome| {
                    self.weight += 2 * outcome.weight();
                    self.outcomes.push(outcome.clone());
                    OutcomeId::new(self.outcomes.len() - 1)
                })
            });
        if let Some(class) = row.closing_class(facts) {
            self.closings.insert(class, outcome);
            self.weight += row.conditions.as_ref().map_or(0, |conditions| conditions.weight_of_class());
        }
        Ok(outcome)
    }
}

impl Row {
    /// Whether a `container` that closes in this row with these keys and this length is as the last one was, and
    /// so leaves the row of its `slot` as it is.
    #[inline(always)]
    pub(crate) fn closes_as_last_time(
        &self,
        slot: &Slot,
        container: Container,
        keys_seen: u64,
        len: u64,
    ) -> bool {
        let last = self.last_close.get();
        debug_assert!(len > 0 || container == Container::Array);
        let is_alike = match container {
            // Without a ledger, a rule can only ask whether it is empty. The fast reader closes none that is.
            Container::Object => last.has_keys(keys_seen),
            Container::Array => !self.closes_aside && last.has_len(len),
        };
        is_alike && slot.stays_after(container, last.outcome)
    }

    #[inline(always)]
    fn closing_class(&self, facts: &Facts<'_>) -> Option<(RowId, u64, [Class; 2])> {
        Some((self.id, self.lengths_like(facts.len).0, self.conditions.as_ref()?.class(facts)?))
    }

    /// A last close with this `outcome`, for the lengths that are like `len` and no keys.
    fn closed(&self, len: u64, outcome: OutcomeId) -> LastClose {
        let (least, most) = self.lengths_like(len);
        LastClose { least, more: (most - least).try_into().unwrap_or(u32::MAX), outcome, ..LastClose::NONE }
    }

    /// The least and the greatest length that no rule tells from `len`.
    #[inline(always)]
    fn lengths_like(&self, len: u64) -> (u64, u64) {
        let sizes = &self.config.layout.sizes;
        let (below, above) = sizes.split_at(sizes.partition_point(|&size| size <= len));
        (below.last().copied().unwrap_or(0), above.first().map_or(u64::MAX, |size| size - 1))
    }
}
