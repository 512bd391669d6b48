//! Containers of which nothing is asked: only their syntax is checked, with no tables and no frames.

use super::tokens::{Mark, Tokens, starts_number};
use crate::scan::Lanes;

impl<L: Lanes> Tokens<'_, L> {
    /// The mark after the container at `next`, if it is JSON, ends on the tape, and has at most
    /// `levels`. Those must be fewer than 64.
    #[inline(always)]
    pub(super) fn after_container(self, mut next: Mark, levels: usize) -> Option<Mark> {
        // Below a leading 1, a bit for each open container: 1 for an object. The innermost is lowest.
        let mut open = 1_u64;
        loop {
            let first = self.byte(next, 0);
            if first == b'"' {
                next = if self.byte(next, 1) == b'"' { next + 2 } else { self.closing_quote(next)? + 1 };
            } else if first | 0x20 == b'{' {
                (open >> levels == 0).then_some(())?;
                // A closing bracket is two after its opening one.
                if self.byte(next, 1) != first + 2 {
                    (open, next) = (open << 1 | u64::from(first == b'{'), next + 1);
                    if first == b'{' {
                        next = self.after_key(next)?;
                    }
                    continue;
                }
                next += 2;
            } else {
                if starts_number(first) {
                    self.number(next).map(drop)
                } else {
                    self.literal(next).map(drop)
                }?;
                next += 1;
            }
            while self.byte(next, 0) != b',' && open != 1 {
                (self.byte(next, 0) == if open & 1 == 1 { b'}' } else { b']' }).then_some(())?;
                (open, next) = (open >> 1, next + 1);
            }
            if open == 1 {
                return Some(next);
            }
            next = if open & 1 == 1 { self.after_key(next + 1)? } else { next + 1 };
        }
    }

    /// The mark after the key at `next` and its colon.
    #[inline(always)]
    fn after_key(self, next: Mark) -> Option<Mark> {
        if self.are_key(next) {
            return Some(next + 3);
        }
        std::hint::cold_path();
        let close = self.closing_quote(Some(next).filter(|_| self.byte(next, 0) == b'"')?)?;
        (self.byte(close, 1) == b':').then_some(close + 2)
    }
}
