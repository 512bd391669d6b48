//! The reader's ways with a key without escapes. Each takes that of the member which is due, and gives its slot.

use std::hint::cold_path;

use super::reader::Reader;
use crate::scan::Lanes;
use crate::table::Slot;

impl<'a, L: Lanes, const FINGERPRINTS: bool> Reader<'a, '_, L, FINGERPRINTS> {
    /// In a row that tells keys apart, and has no ledger.
    #[inline(always)]
    pub(super) fn named_key(&mut self) -> Option<&'a Slot> {
        let key = self.tokens.text(self.mark, 1);
        let Some((slot, bit)) = self.known.at_a_glance(self.tokens.lanes, self.row.tag(), key) else {
            cold_path();
            return match self.row.keys.for_stranger(key) {
                Some(slot) => self.known.slot(slot),
                None => self.unseen_key(),
            };
        };
        self.desk.stack.keys_seen[self.level] |= bit;
        self.known.slot(slot)
    }

    /// Where so many keys are watched that their bits are in the ledger.
    #[inline(always)]
    pub(super) fn key_of_many(&mut self) -> Option<&'a Slot> {
        let key = self.tokens.text(self.mark, 1);
        let Some((slot, note)) = self.known.at_a_glance(self.tokens.lanes, self.row.tag(), key) else {
            return self.unseen_key();
        };
        self.desk.notes.ledger.set_bit(self.row.ledger, note);
        self.known.slot(slot)
    }

    /// In any object.
    #[inline(always)]
    pub(super) fn any_key(&mut self) -> Option<&'a Slot> {
        let counts_it = self.desk.notes.ledger.wants_key(self.row.ledger);
        (!counts_it || self.desk.notes.ledger.held() < self.desk.max_fingerprints).then_some(())?;
        let slot = match self.known.slot(self.row.slot) {
            Some(slot) => slot,
            None if self.row.ledger.has_key_bits => self.key_of_many()?,
            None => self.named_key()?,
        };
        if counts_it {
            let notes = &mut *self.desk.notes;
            notes.ledger.count_key(notes.fingerprints.hasher.text(self.tokens.text(self.mark, 1)));
        }
        Some(slot)
    }

    #[inline(always)]
    fn unseen_key(&mut self) -> Option<&'a Slot> {
        let lanes = self.tokens.lanes;
        self.aside::<0, _>(move |desk, cursor| desk.unseen_key(lanes, cursor))
    }

    /// Lets the key go into its member's fingerprint.
    #[inline(always)]
    pub(super) fn fingerprint_key(&mut self) {
        if FINGERPRINTS {
            let fingerprints = &mut self.desk.notes.fingerprints;
            fingerprints.key(fingerprints.hasher.text(self.tokens.text(self.mark, 1)));
        }
    }
}
