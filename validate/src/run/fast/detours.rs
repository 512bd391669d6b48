//! What the fast reader does after its loop has stopped, where that saves a trip to the careful reader.
//! It is kept out of the loop so that the usual tokens do not pay for it.

use std::ops::ControlFlow;

use roca_json_model::syntax::Expect;

use super::desk::Desk;
use super::escapes;
use super::reader::{Due, Reader, Stopped};
use super::tokens::Mark;
use crate::run::Mode;
use crate::scan::{Framing, MAX_WINDOW, RECORD_SEPARATOR, Tape, Words};
use crate::table::ValueKind;

/// Where arrays keep proving too long to sketch, so many more in the same row get fingerprints without a try.
const UNSKETCHED: u8 = 32;

impl<'a> Desk<'a> {
    /// See [`Reader::resume`].
    #[inline(never)]
    pub(super) fn resume<const FINGERPRINTS: bool>(&mut self) -> Result<Due<'a>, Stopped> {
        let mut reader = Reader::<_, FINGERPRINTS>::new(Words, self);
        let due = reader.resume()?;
        reader.park();
        Ok(due)
    }

    /// Gets past the token at which the reader has stopped. If it cannot, it says whether that is because the
    /// tape ends. `start` is the window's offset, and `end` the tape's end.
    #[inline(never)]
    pub(super) fn detour<const FINGERPRINTS: bool>(
        &mut self,
        mode: &Mode,
        start: u64,
        end: usize,
    ) -> ControlFlow<bool> {
        debug_assert!(usize::from(self.mark) <= end);
        let skips_rejected =
            mode.framing == Framing::Lines && !mode.explains && self.stack.rows[0].closer == 0;
        let resumed = match self.expect {
            _ if self.stack.is_rejected && skips_rejected && !FINGERPRINTS => self.skip_line(start, end),
            _ if self.stack.is_rejected => None,
            Expect::Key => self.escaped_key(),
            Expect::Separator if mode.framing == Framing::Sequence && !FINGERPRINTS => {
                self.next_in_sequence()
            }
            _ => None,
        };
        if let Some(expect) = resumed {
            self.expect = expect;
            return ControlFlow::Continue(());
        }
        // A member that the window cuts, unless it has escapes, starts this close to the end.
        let is_at_end = usize::from(self.mark) + 4 > end;
        if !FINGERPRINTS {
            let is_window_full = usize::from(self.tokens.marks.positions[end]) > MAX_WINDOW / 2;
            self.back_out_of_unique_array(is_at_end && is_window_full);
        }
        ControlFlow::Break(is_at_end)
    }

    /// Reads a key with escapes and its colon, if that is what the loop stopped at.
    fn escaped_key(&mut self) -> Option<Expect> {
        self.tokens.are(self.mark, 0, br#""\"#).then_some(())?;
        let close =
            self.tokens.closing_quote(self.mark).filter(|&close| self.tokens.byte(close, 1) == b':')?;
        let (notes, row) = (&mut *self.notes, self.stack.rows[self.level]);
        let key = escapes::unescape(self.tokens.raw(self.mark, close), &mut notes.unescaped);
        let (slot, note) = match row.slot {
            slot if slot.is_by_key() => self.table.known_for_unescaped(&row.keys, key),
            slot => (slot, 0),
        };
        let slot = self.known.slot(slot).filter(|_| notes.ledger.held() < self.max_fingerprints)?;
        (!slot.is_listed || self.level >= self.stack.late).then_some(())?;
        let hasher = notes.fingerprints.hasher;
        self.stack.keys_seen[self.level] |= notes.ledger.take_key(row.ledger, note, hasher, key);
        if notes.fingerprints.is_active() {
            notes.fingerprints.key(hasher.bytes(key));
        }
        (self.stack.slots[self.level], self.stack.keys[self.level]) = (slot, self.mark);
        self.mark = close + 2;
        Some(Expect::Value)
    }

    /// Goes on to the next of a sequence's values, which has no separator before it or else that of RFC 7464.
    fn next_in_sequence(&mut self) -> Option<Expect> {
        (self.stack.rows[self.level].closer == 0).then_some(())?;
        // Only a bracket has a mark of its own when the separator is glued to it.
        let is_glued =
            self.tokens.position(self.mark, 1) == self.tokens.position(self.mark, 0).wrapping_add(1);
        let is_separated = self.tokens.byte(self.mark, 0) == RECORD_SEPARATOR;
        self.mark += Mark::from(is_separated && is_glued && self.tokens.byte(self.mark, 1) | 0x20 == b'{');
        Some(Expect::Value)
    }

    /// Notes the current line as rejected and goes on at its end, if the tape reaches that.
    fn skip_line(&mut self, start: u64, end: usize) -> Option<Expect> {
        let rest = &self.tokens.marks.bytes[self.mark.into()..end];
        let rest = &rest[..memchr::memchr(b'\n', rest)?];
        // After a string that is left open, the scanner has taken the next line's strings for the gaps between them.
        (rest.iter().filter(|&&byte| byte == b'"').count() % 2 == 0).then_some(())?;
        self.notes.rejected_lines.push(start + u64::from(self.tokens.position(self.mark, 0)));
        self.drop_levels_above(0);
        (self.mark, self.stack.is_rejected) = (self.mark + rest.len() as Mark, false);
        self.stack.lens[0] += 1;
        Some(Expect::Separator)
    }

    /// Goes back to the opening bracket of the outermost open array whose items must differ, if there is one.
    /// Such an array is either read whole and sketched, or read again with fingerprints.
    fn back_out_of_unique_array(&mut self, ends_full_window: bool) {
        let Some(unique) = self.stack.rows[..=self.level].iter().position(|row| row.is_unique) else {
            return;
        };
        debug_assert!(unique > 0, "a borrowed array would have been getting fingerprints");
        self.mark = self.stack.starts[unique];
        if ends_full_window
            && usize::from(self.mark) == Tape::FIRST
            && self.notes.sketches.are_mostly_too_long()
        {
            let opened = self.known.row(self.stack.slots[unique - 1].next(ValueKind::Array));
            opened.into_iter().for_each(|row| row.set_unsketched(UNSKETCHED));
        }
        self.drop_levels_above(unique - 1);
        self.expect = Expect::Value;
    }

    fn drop_levels_above(&mut self, level: usize) {
        for row in self.stack.rows[level + 1..=self.level].iter().rev() {
            self.notes.ledger.close(row.ledger);
        }
        self.level = level;
    }
}
