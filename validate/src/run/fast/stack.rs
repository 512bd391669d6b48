//! The fast reader's own copy of the innermost frames.
//!
//! Each field of a frame is an array here, so that the depth alone addresses it. Rows and slots are
//! references, and offsets are marks. Only when the reader stops does it pay to turn them back.

use super::tokens::Mark;
use crate::run::Frame;
use crate::table::{Row, RowId, Slot, Table};

/// How many frames it holds. A bracket beyond them is left to the careful reader.
pub(super) const LEVELS: usize = 32;
/// How many of them may be open at the start.
pub(super) const BORROWED: usize = LEVELS / 2;

/// In place of a mark, and less than any: the offset is still the one in the borrowed frame.
const EARLIER: Mark = 0;

/// See [`Frame`] for the fields.
pub(super) struct Stack<'a> {
    pub(super) rows: [&'a Row; LEVELS],
    pub(super) slots: [&'a Slot; LEVELS],
    pub(super) keys_seen: [u64; LEVELS],
    pub(super) lens: [u64; LEVELS],
    pub(super) keys: [Mark; LEVELS],
    pub(super) starts: [Mark; LEVELS],
    /// The deepest level that may be used.
    pub(super) deepest: usize,
    /// How many of the outermost levels may be past their heads, where a notable value has to stop the reader.
    pub(super) late: usize,
    /// Whether the reader has stopped at a token that is known to reject the document.
    pub(super) is_rejected: bool,
}

impl<'a> Stack<'a> {
    #[inline(always)]
    pub(super) fn borrow(table: &'a Table, frames: &[Frame], deepest: usize, late: usize) -> Self {
        debug_assert!((1..=BORROWED).contains(&frames.len()));
        // Any row and slot will do for the levels that are not in use.
        let row = &table[RowId::DOCUMENTS];
        let mut stack = Self {
            rows: [row; LEVELS],
            slots: [&table[row.slot]; LEVELS],
            keys_seen: [0; LEVELS],
            lens: [0; LEVELS],
            keys: [EARLIER; LEVELS],
            starts: [EARLIER; LEVELS],
            deepest: deepest.min(LEVELS - 1),
            late,
            is_rejected: false,
        };
        for (level, frame) in (0..BORROWED).zip(frames) {
            stack.rows[level] = &table[frame.row];
            stack.slots[level] = table.known_slot(frame.slot).unwrap_or(stack.slots[level]);
            (stack.keys_seen[level], stack.lens[level]) = (frame.keys_seen, frame.len);
        }
        stack
    }

    /// Puts its first `levels` in place of the borrowed `frames`, which are those from `base` on.
    pub(super) fn give_back(
        &self,
        levels: usize,
        frames: &mut Vec<Frame>,
        base: usize,
        offset: impl Fn(Mark) -> u64,
    ) {
        frames.resize(base + levels, frames[base]);
        for (level, frame) in frames[base..].iter_mut().enumerate() {
            let offset = |mark: Mark, earlier: u64| if mark == EARLIER { earlier } else { offset(mark) };
            *frame = Frame {
                row: self.rows[level].id,
                slot: self.slots[level].id,
                keys_seen: self.keys_seen[level],
                len: self.lens[level],
                // A key before the bracket was that of an earlier container.
                key: offset(self.keys[level].max(self.starts[level]), frame.key),
                start: offset(self.starts[level], frame.start),
            };
        }
    }
}
