//! Arrays of arrays of numbers, such as coordinates. The inner arrays are many and short, so it pays to read
//! them without a frame.

use roca_json_model::syntax::Container;

use super::desk::{Cursor, Desk};
use super::stack::LEVELS;
use super::tokens::{Mark, Tokens, starts_number};
use crate::scan::Lanes;
use crate::table::{Next, Slot, ValueKind};

impl Desk<'_> {
    /// Takes the items after the mark at the `cursor`, while they are arrays of numbers of which nothing is
    /// asked but their type, and leave the row as it is. Gives the mark after the last, if there is one.
    #[inline(always)]
    pub(super) fn arrays_of_numbers(&mut self, lanes: impl Lanes, cursor: Cursor) -> Option<Mark> {
        lanes.apart(
            #[inline(always)]
            move |lanes| {
                let slot = self.stack.slots[cursor.level % LEVELS];
                let (tokens, row) = (self.tokens.with(lanes), self.known.row(slot.next(ValueKind::Array))?);
                let (numbers, separator) =
                    (self.known.item_slot(row), self.stack.rows[cursor.level % LEVELS].separator);
                let (mut end, mut count) = (cursor.mark, 0);
                while let Some((close, len)) = tokens.array_of_numbers(end + 1, numbers)
                    && row.closes_as_last_time(slot, Container::Array, 0, len)
                {
                    (end, count) = (close + 1, count + 1);
                    if !tokens.are(end, 0, &[separator, b'[']) {
                        break;
                    }
                }
                self.stack.lens[cursor.level % LEVELS] += count;
                (count > 0).then_some(end)
            },
        )
    }
}

impl<L: Lanes> Tokens<'_, L> {
    /// The closing bracket and the length of the array at `mark`, if its items are numbers that stay in `slot`.
    #[inline(always)]
    fn array_of_numbers(self, mut mark: Mark, slot: &Slot) -> Option<(Mark, u64)> {
        let mut len = 0;
        loop {
            starts_number(self.byte(mark, 1)).then_some(())?;
            self.number(mark, 1).filter(|&(_, kind)| slot.next(kind) == Next::STAY)?;
            (mark, len) = (mark + 2, len + 1);
            if self.byte(mark, 0) != b',' {
                return (self.byte(mark, 0) == b']').then_some((mark, len));
            }
        }
    }
}
