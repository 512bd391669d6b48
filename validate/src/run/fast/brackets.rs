//! The reader's way into a container and out of it.

use roca_json_model::syntax::Container;

use super::reader::{ITEM, Reader, Stopped, Took};
use super::stack::LEVELS;
use super::tokens::{Mark, starts_number};
use crate::scan::Lanes;
use crate::table::{Next, Slot, ValueKind};

impl<'a, L: Lanes, const FINGERPRINTS: bool> Reader<'a, '_, L, FINGERPRINTS> {
    /// Enters an object in `slot` whose first key has no escapes.
    #[inline(always)]
    pub(super) fn object<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        self.note_container::<AT>(slot)?;
        self.open::<AT>(slot, Container::Object).map(|()| Took::Opening(Container::Object))
    }

    /// Enters any other object, or takes the whole of an empty one.
    #[inline(always)]
    pub(super) fn odd_object<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<Took> {
        self.note_container::<AT>(slot)?;
        if self.byte(AT + 1) == b'}' {
            return self.empty::<AT>(slot, Container::Object);
        }
        self.open::<AT>(slot, Container::Object).map(|()| Took::OddOpening)
    }

    /// Enters an array in `slot`, or takes the whole of one that needs no frame.
    #[inline(always)]
    pub(super) fn array<const AT: Mark>(&mut self, mut slot: &'a Slot) -> Option<Took> {
        self.note_container::<AT>(slot)?;
        if self.byte(AT + 1) == b']' {
            return self.empty::<AT>(slot, Container::Array);
        }
        if !FINGERPRINTS && AT == ITEM && starts_number(self.byte(AT + 1)) {
            let lanes = self.tokens.lanes;
            if let Some(end) = self.aside::<0, _>(move |desk, cursor| desk.arrays_of_numbers(lanes, cursor)) {
                self.mark = end;
                return Some(Took::ValueAside);
            }
            // Having it from the stack again spares a register during the call.
            slot = self.desk.stack.slots[self.level];
        }
        self.open::<AT>(slot, Container::Array).map(|()| Took::Opening(Container::Array))
    }

    /// Notes a container in `slot`, and checks that it is not too deep for the stack.
    #[inline(always)]
    fn note_container<const AT: Mark>(&mut self, slot: &'a Slot) -> Option<()> {
        self.note_value::<AT>(slot);
        (self.level < self.deepest).then_some(())
    }

    #[inline(always)]
    fn empty<const AT: Mark>(&mut self, slot: &'a Slot, container: Container) -> Option<Took> {
        let took = if slot.after_empty(container) == Next::STAY {
            Took::Value
        } else {
            self.aside::<AT, _>(move |desk, cursor| desk.empty(cursor.level, container))?;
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
        debug_assert!(self.level + 1 < LEVELS);
        (self.level, self.mark, self.row) = ((self.level + 1) % LEVELS, self.mark + AT, row);
        (self.desk.stack.keys_seen[self.level], self.desk.stack.lens[self.level]) = (0, 0);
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
        let (keys_seen, len) = (self.desk.stack.keys_seen[self.level], self.desk.stack.lens[self.level]);
        if !self.row.closes_as_last_time(slot, container, keys_seen, len)
            && self.aside::<0, _>(move |desk, cursor| desk.close(cursor, container)).is_none()
        {
            return Err(self.stop_at_separator());
        }
        (self.level, self.mark) = (outer, self.mark + 1);
        self.row = self.desk.stack.rows[outer];
        self.desk.stack.lens[outer] += 1;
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
