//! The reader's way into a container and out of it.

use roca_json_model::syntax::Container;

use super::reader::{ITEM, Reader, Stopped, Took};
use super::stack::LEVELS;
use super::tokens::{Mark, starts_number};
use crate::scan::Lanes;
use crate::table::{Next, Slot, ValueKind};

impl<'a, L: Lanes, const FINGERPRINTS: bool> Reader<'a, '_, L, FINGERPRINTS> {
    /// Enters a `container` in `slot`, or takes the whole of one that needs no frame.
    #[inline(always)]
    pub(super) fn container<const AT: Mark>(&mut self, slot: &'a Slot, container: Container) -> Option<Took> {
        self.note_value::<AT>(slot);
        (self.level < self.deepest).then_some(())?;
        match container {
            Container::Object if self.tokens.are(self.mark, AT, br#"{"":"#) => {}
            _ if self.byte(AT + 1) == container.closer() => return self.empty::<AT>(slot, container),
            Container::Object => return self.open::<AT>(slot, container).map(|()| Took::OddOpening),
            Container::Array if !FINGERPRINTS && AT == ITEM && starts_number(self.byte(AT + 1)) => {
                let lanes = self.tokens.lanes;
                let end = self.aside::<0, _>(move |desk, place| {
                    lanes.apart(
                        #[inline(always)]
                        move |lanes| desk.arrays_of_numbers(lanes, place),
                    )
                });
                let Some(end) = end else {
                    // Having the slot from the stack spares a register during the call.
                    return self
                        .open::<AT>(self.desk.stack.slots[self.level], container)
                        .map(|()| Took::Opening(container));
                };
                self.mark = end;
                return Some(Took::ValueAside);
            }
            Container::Array => {}
        }
        self.open::<AT>(slot, container).map(|()| Took::Opening(container))
    }

    #[inline(always)]
    fn empty<const AT: Mark>(&mut self, slot: &'a Slot, container: Container) -> Option<Took> {
        let took = if slot.after_empty(container) == Next::STAY {
            Took::Value
        } else {
            self.aside::<AT, _>(move |desk, place| desk.empty(place.level, container))?;
            Took::ValueAside
        };
        if FINGERPRINTS {
            self.desk.notes.fingerprints.open(container, false);
            self.desk.notes.fingerprints.close();
        }
        Some(self.end_value(self.mark + AT + 2, took))
    }

    #[inline(always)]
    fn open<const AT: Mark>(&mut self, slot: &Slot, container: Container) -> Option<()> {
        let next = slot.next(ValueKind::opening(container));
        let Some(row) = self.known.row(next) else {
            std::hint::cold_path();
            self.desk.stack.is_rejected = next == Next::REJECT;
            return None;
        };
        if row.opens_aside.get() {
            self.aside::<AT, _>(move |desk, _| desk.open(row))?;
        }
        if FINGERPRINTS {
            self.desk.notes.fingerprints.open(container, row.is_unique);
        }
        self.write_back();
        debug_assert!(self.level + 1 < LEVELS);
        (self.level, self.mark) = ((self.level + 1) % LEVELS, self.mark + AT);
        (self.row, self.keys_seen, self.len) = (row, 0, 0);
        (self.desk.stack.rows[self.level], self.desk.stack.starts[self.level]) = (row, self.mark);
        Some(())
    }

    /// Takes the closing bracket of a `container` after whose last value no child is due.
    #[inline(always)]
    pub(super) fn close(&mut self, container: Container) -> Result<(), Stopped> {
        let outer = self.level.wrapping_sub(1);
        if self.byte(0) != container.closer() || self.has_room().is_none() {
            return Err(self.stop_after_value());
        }
        // The outermost container that it has been lent is left to the careful reader.
        let Some(slot) = self.desk.stack.slots.get(outer) else { return Err(self.stop_at_separator()) };
        if !self.row.closes_as_last_time(slot, container, self.keys_seen, self.len)
            && self.aside::<0, _>(move |desk, place| desk.close(place, container)).is_none()
        {
            return Err(self.stop_at_separator());
        }
        (self.level, self.mark) = (outer, self.mark + 1);
        self.read_back();
        self.len += 1;
        if FINGERPRINTS {
            self.desk.notes.fingerprints.close();
            // Once the last fingerprint is made, the reader that makes none takes over.
            if !self.desk.notes.fingerprints.is_active() {
                return Err(self.stop_at_separator());
            }
        }
        Ok(())
    }
}
