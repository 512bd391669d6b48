//! The reader's way with one value. It looks inside a string or number only where a test does.

use std::hint::cold_path;

use roca_json_model::matchers::Scalar;

use super::desk::{Cursor, Desk};
use super::reader::{MEMBER, Reader, Stopped, Took};
use super::tokens::{Mark, starts_number};
use crate::scan::Lanes;
use crate::table::{Answer, Next, Slot, ValueKind};

impl<'a, L: Lanes, const FINGERPRINTS: bool> Reader<'a, '_, L, FINGERPRINTS> {
    /// Reads a scalar or an opening bracket in `slot`. A method below that fails has noted the value.
    #[inline(always)]
    pub(super) fn value<const AT: Mark>(&mut self, slot: &'a Slot) -> Result<Took, Stopped> {
        debug_assert!(slot.site.config == self.row.config, "a slot belongs to one row");
        // One load serves all the tests.
        let marks = self.tokens.four(self.mark, AT);
        let took = if self.has_room().is_none() {
            self.leave::<AT>(slot)
        } else if marks as u16 == u16::from_le_bytes(*br#""""#) {
            self.string::<AT>(slot)
        } else if marks == u32::from_le_bytes(*br#"{"":"#) {
            self.object::<AT>(slot)
        } else if marks as u8 == b'[' {
            self.array::<AT>(slot)
        } else if starts_number(marks as u8) {
            self.number::<AT>(slot)
        } else {
            self.literal::<AT>(slot)
        };
        match took {
            Some(took) => Ok(took),
            None => Err(self.stop_at_value::<AT>()),
        }
    }

    /// Only a value that is not over at once needs its slot and key in the frame.
    #[inline(always)]
    pub(super) fn note_value<const AT: Mark>(&mut self, slot: &'a Slot) {
        self.desk.stack.slots[self.level] = slot;
        if AT == MEMBER {
            self.desk.stack.keys[self.level] = self.mark + 1;
        }
    }

    /// A string without escapes: two marks, its quotes.
    #[inline(always)]
    fn string<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        let (next, start) = (slot.next(ValueKind::String), self.mark + AT);
        let stays = next == Next::STAY || {
            let text = self.tokens.text(self.mark, AT);
            match slot.has_names {
                true => {
                    matches!(
                        self.known.at_a_glance(self.tokens.lanes, slot.tag(), text),
                        Some((Next::STAY, _))
                    )
                }
                false => slot.plain_strings.get(text.len()) == Some(Next::STAY),
            }
        };
        let took = if stays {
            self.end_value(start + 2, Took::Value)
        } else {
            let lanes = self.tokens.lanes;
            self.hand_over::<AT, _>(slot, move |desk, cursor| desk.string(lanes, cursor))?;
            self.end_value(start + 2, Took::ValueAside)
        };
        if FINGERPRINTS {
            let fingerprints = &mut self.desk.notes.fingerprints;
            fingerprints.value(fingerprints.hasher.text(self.tokens.text(start, 0)));
        }
        Some(took)
    }

    #[inline(always)]
    fn number<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        let Some((text, kind)) = self.tokens.number(self.mark, AT) else { return self.leave::<AT>(slot) };
        let (next, end) = (slot.next(kind), self.mark + AT + 1);
        let stays = next == Next::STAY
            || (next == Next::UNKNOWN
                && kind == ValueKind::Integer
                && self.byte(AT) != b'-'
                && slot.naturals.get(text.len()) == Some(Next::STAY));
        let took = if stays {
            self.end_value(end, Took::Value)
        } else {
            self.hand_over::<AT, _>(slot, move |desk, cursor| desk.number(cursor.level, next, text, kind))?;
            self.end_value(end, Took::ValueAside)
        };
        if FINGERPRINTS {
            self.desk.notes.fingerprints.scalar(Scalar::Number(text), kind);
        }
        Some(took)
    }

    /// `true`, `false` or `null`, or else one of the rarer values, or no value at all.
    #[inline(always)]
    fn literal<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        let Some(kind) = self.tokens.literal(self.mark, AT) else {
            if self.byte(AT) == b'{' {
                return self.odd_object::<AT>(slot);
            }
            let end = self.hand_over::<AT, _>(slot, Desk::escaped_string)?;
            return Some(self.end_value(end, Took::ValueAside));
        };
        let (next, end) = (slot.next(kind), self.mark + AT + 1);
        let took = if next == Next::STAY {
            self.end_value(end, Took::Value)
        } else {
            self.hand_over::<AT, _>(slot, move |desk, cursor| desk.follow(cursor.level, next))?;
            self.end_value(end, Took::ValueAside)
        };
        if FINGERPRINTS {
            let scalar =
                if kind == ValueKind::Null { Scalar::Null } else { Scalar::Bool(kind == ValueKind::True) };
            self.desk.notes.fingerprints.scalar(scalar, kind);
        }
        Some(took)
    }

    /// Has the desk `work` on a value in `slot`.
    #[inline(always)]
    fn hand_over<const AT: Mark, T>(
        &mut self,
        slot: &'a Slot,
        work: impl FnOnce(&mut Desk<'a>, Cursor) -> T,
    ) -> T {
        self.note_value::<AT>(slot);
        self.aside::<AT, _>(work)
    }

    /// Leaves a value in `slot` to the careful reader.
    #[inline(always)]
    fn leave<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        cold_path();
        self.note_value::<AT>(slot);
        None
    }

    /// Counts a value that ends before the mark `end`.
    #[inline(always)]
    pub(super) fn end_value(&mut self, end: Mark, took: Took) -> Took {
        self.desk.stack.lens[self.level] += 1;
        self.mark = end;
        took
    }
}
