//! The reader's way with one value. It looks inside a string or number only where a test does.

use std::hint::cold_path;

use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::Container;

use super::desk::Place;
use super::reader::{ITEM, MEMBER, Reader, Stopped, Took};
use super::tokens::{Mark, starts_number};
use crate::scan::Lanes;
use crate::table::{Answer, Next, Slot, ValueKind};

impl<'a, L: Lanes, const FINGERPRINTS: bool> Reader<'a, '_, L, FINGERPRINTS> {
    /// Reads a scalar or an opening bracket in `slot`. A method below that fails has noted the value.
    #[inline(always)]
    pub(super) fn value<const AT: Mark>(&mut self, slot: &'a Slot) -> Result<Took, Stopped> {
        debug_assert!(slot.site.config == self.row.config, "a slot belongs to one row");
        let first = self.byte(AT);
        let took = if self.has_room().is_none() {
            self.leave::<AT>(slot)
        } else if self.tokens.are(self.mark, AT, br#""""#) {
            self.string::<AT>(slot)
        } else if first & !0x20 == b'[' {
            // The two opening brackets differ only in that bit.
            match first {
                b'{' => self.container::<AT>(slot, Container::Object),
                _ => self.container::<AT>(slot, Container::Array),
            }
        } else if starts_number(first) {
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
            let place = self.hand_over::<AT>(slot);
            let desk = &mut *self.desk;
            self.tokens.lanes.apart(
                #[inline(always)]
                move |lanes| desk.string(lanes, place),
            )?;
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
            let place = self.hand_over::<AT>(slot);
            self.desk.number(place.level, next, text, kind)?;
            self.end_value(end, Took::ValueAside)
        };
        if FINGERPRINTS {
            self.desk.notes.fingerprints.scalar(Scalar::Number(text), kind);
        }
        Some(took)
    }

    /// `true`, `false` or `null`, or else a string with escapes, or no value at all.
    #[inline(always)]
    fn literal<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        let Some(kind) = self.tokens.literal(self.mark, AT) else {
            let place = self.hand_over::<AT>(slot);
            let end = self.desk.escaped_string(place)?;
            return Some(self.end_value(end, Took::ValueAside));
        };
        let (next, end) = (slot.next(kind), self.mark + AT + 1);
        let took = if next == Next::STAY {
            self.end_value(end, Took::Value)
        } else {
            let place = self.hand_over::<AT>(slot);
            self.desk.follow(place.level, next)?;
            self.end_value(end, Took::ValueAside)
        };
        if FINGERPRINTS {
            let scalar =
                if kind == ValueKind::Null { Scalar::Null } else { Scalar::Bool(kind == ValueKind::True) };
            self.desk.notes.fingerprints.scalar(scalar, kind);
        }
        Some(took)
    }

    /// Enters a `container`, or takes the whole of an empty one.
    #[inline(always)]
    fn container<const AT: Mark>(&mut self, slot: &'a Slot, container: Container) -> Option<Took> {
        self.note_value::<AT>(slot);
        (self.level < self.deepest).then_some(())?;
        let has_child = match container {
            Container::Object => self.tokens.are(self.mark, AT, br#"{"":"#),
            Container::Array => self.byte(AT + 1) != b']',
        };
        if has_child {
            if !FINGERPRINTS
                && AT == ITEM
                && container == Container::Array
                && starts_number(self.byte(AT + 1))
            {
                cold_path();
                let (place, desk) = (self.place(), &mut *self.desk);
                let end = self.tokens.lanes.apart(
                    #[inline(always)]
                    move |lanes| desk.arrays_of_numbers(lanes, slot, place),
                );
                self.row = self.desk.stack.rows[self.level];
                if let Some(end) = end {
                    self.mark = end;
                    return Some(Took::ValueAside);
                }
                self.open::<AT>(self.desk.stack.slots[self.level], container)?;
                return Some(Took::Opening(container));
            }
            self.open::<AT>(slot, container)?;
            return Some(Took::Opening(container));
        }
        if self.byte(AT + 1) != container.closer() {
            self.open::<AT>(slot, container)?;
            return Some(Took::OddOpening);
        }
        let took = if slot.after_empty(container) == Next::STAY {
            self.end_value(self.mark + AT + 2, Took::Value)
        } else {
            cold_path();
            self.desk.empty(self.level, container)?;
            self.end_value(self.mark + AT + 2, Took::ValueAside)
        };
        if FINGERPRINTS {
            self.desk.notes.fingerprints.open(container, false);
            self.desk.notes.fingerprints.close();
        }
        Some(took)
    }

    /// Notes a value for the desk, and gives the place of its first mark.
    #[inline(always)]
    fn hand_over<const AT: Mark>(&mut self, slot: &'a Slot) -> Place {
        cold_path();
        self.note_value::<AT>(slot);
        Place { mark: self.mark + AT, level: self.level }
    }

    /// Notes a value for the careful reader.
    #[inline(always)]
    fn leave<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        self.hand_over::<AT>(slot);
        None
    }

    /// Counts a value that ends before the mark `end`.
    #[inline(always)]
    fn end_value(&mut self, end: Mark, took: Took) -> Took {
        if took == Took::ValueAside {
            self.row = self.desk.stack.rows[self.level];
        }
        self.desk.stack.lens[self.level] += 1;
        self.mark = end;
        took
    }
}
