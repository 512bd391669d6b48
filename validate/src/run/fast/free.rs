//! Containers of which nothing is asked: only their syntax is checked, with no tables and no frames.

use super::tokens::{Mark, Tokens, starts_number};
use crate::scan::{LaneWork, Lanes, Words};

/// The passing over of one container. It is a function of its own, so that its few variables all get registers.
struct Passing<'a> {
    tokens: Tokens<'a, Words>,
    start: Mark,
    levels: usize,
}

impl<L: Lanes> Tokens<'_, L> {
    /// The mark after the container at `start`, if it is JSON, ends on the tape, and has at most
    /// `levels`. Those must be from 1 to 63.
    #[inline(always)]
    pub(super) fn after_container(self, start: Mark, levels: usize) -> Option<Mark> {
        debug_assert!((1..64).contains(&levels) && self.byte(start, 0) | 0x20 == b'{');
        if self.is_empty_container(start, 0) {
            return Some(start + 2);
        }
        self.lanes.perform(Passing { tokens: self.with_words(), start, levels })
    }

    /// A closing bracket's byte is two after that of its opening one.
    #[inline(always)]
    fn is_empty_container(self, mark: Mark, ahead: Mark) -> bool {
        self.byte(mark, ahead + 1) == self.byte(mark, ahead).wrapping_add(2)
    }

    /// From the bracket or comma at `next`, reads values up to one that opens a container. It gives that
    /// bracket and `true`, or else the mark after the last value. Each value is `AT` marks after its comma,
    /// and those marks have the bytes of `link`.
    #[inline(always)]
    fn scalars<const AT: Mark, const N: usize>(self, mut next: Mark, link: &[u8; N]) -> Option<(Mark, bool)> {
        loop {
            let first = self.byte(next, AT);
            if self.are(next, AT, br#""""#) {
                next += AT + 2;
            } else if first | 0x20 == b'{' {
                return Some((next + AT, true));
            } else if starts_number(first) {
                next = self.number(next, AT).map(|_| next + AT + 1)?;
            } else if first == b'"' {
                next = self.closing_quote(next + AT)? + 1;
            } else {
                next = self.literal(next, AT).map(|_| next + AT + 1)?;
            }
            if !self.are(next, 0, link) {
                return Some((next, false));
            }
        }
    }
}

impl LaneWork for Passing<'_> {
    type Output = Option<Mark>;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Option<Mark> {
        let tokens = Tokens { window: self.tokens.window, marks: self.tokens.marks, lanes };
        // Below a leading 1, a bit for each open container: 1 for an object. The innermost is lowest.
        let (mut open, mut next, mut is_opening) = (1_u64, self.start, true);
        loop {
            if is_opening {
                (open >> self.levels == 0).then_some(())?;
                open = open << 1 | u64::from(tokens.byte(next, 0) == b'{');
                is_opening = !tokens.is_empty_container(next, 0);
                next += Mark::from(!is_opening);
            }
            while !is_opening && tokens.byte(next, 0) != b',' {
                (tokens.byte(next, 0) == if open & 1 == 1 { b'}' } else { b']' }).then_some(())?;
                (open, next) = (open >> 1, next + 1);
                if open == 1 {
                    return Some(next);
                }
            }
            (next, is_opening) = if open & 1 == 0 {
                tokens.scalars::<1, _>(next, b",")?
            } else {
                if !tokens.are_key(next, 1) {
                    // A key with escapes takes more marks. Its last two stand in for a plain one.
                    let close =
                        tokens.closing_quote(Some(next + 1).filter(|&key| tokens.byte(key, 0) == b'"')?)?;
                    next = Some(close - 2).filter(|_| tokens.byte(close, 1) == b':')?;
                }
                tokens.scalars::<4, _>(next, br#","":"#)?
            };
        }
    }
}
