//! The loop that nearly all input goes through.
//!
//! It looks inside a string or number only where a test does, and each token is either taken whole or
//! left untouched. Its time goes by the number of instructions more than by anything else.

use std::convert::Infallible;
use std::hint::cold_path;

use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::{Container, Expect};
use roca_json_model::token;

use super::sketch::Sketches;
use super::stack::{LEVELS, Stack};
use super::tokens::{Mark, Tokens, starts_number};
use crate::run::fingerprints::Fingerprints;
use crate::scan::{Lanes, MAX_WINDOW, Words};
use crate::table::{ASK, Choice, Id, Kind, Row, STAY, Slot, Table, Tag, mark};

/// How many marks after the comma a member's value starts.
const MEMBER: Mark = 4;

/// `PRINTED` says whether the values get fingerprints; others pay nothing for that.
pub(super) struct Reader<'a, 's, L, const PRINTED: bool> {
    pub(super) tokens: Tokens<'a, L>,
    pub(super) next: Mark,
    pub(super) table: &'a Table,
    pub(super) stack: &'s mut Stack<'a>,
    /// The innermost level of the stack, and its row.
    pub(super) level: usize,
    pub(super) row: &'a Row,
    pub(super) sketches: &'a mut Sketches,
    pub(super) fingerprints: &'a mut Fingerprints,
    pub(super) max_fingerprints: usize,
}

/// What has just been read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Read {
    Value,
    /// The opening bracket of one.
    Opening,
}

/// The reader goes on, or it stops before a token where this is expected.
type Step<T> = Result<T, Expect>;

/// Where a member or item is due, `next` is the bracket or separator before it. Its value is `AT` marks
/// after that, and being a constant, that costs no addition.
impl<'a, L: Lanes, const PRINTED: bool> Reader<'a, '_, L, PRINTED> {
    #[inline(always)]
    pub(super) fn read(&mut self, expect: Expect) -> Step<Infallible> {
        match expect {
            Expect::Colon => return Err(expect),
            Expect::Value if self.row.closer == b'}' => {
                let read = self.value::<0>(self.stack.slots[self.level])?;
                self.go_on(read)?;
            }
            Expect::Separator => self.go_on(Read::Value)?,
            Expect::FirstKey | Expect::FirstItem => {
                self.next -= 1;
                self.go_on(Read::Opening)?;
            }
            Expect::Key | Expect::Value => self.next -= 1,
        }
        loop {
            let read = if self.row.closer == b'}' { self.members()? } else { self.items()? };
            self.go_on(read)?;
        }
    }

    /// Reads members until one opens a container, or no other follows.
    #[inline(always)]
    fn members(&mut self) -> Step<Read> {
        if !self.tokens.are_key(self.next, 1) {
            return Err(self.stop::<1>(Expect::Key));
        }
        loop {
            let Some(slot) = self.key() else { return Err(self.stop::<1>(Expect::Key)) };
            let read = self.value::<MEMBER>(slot)?;
            if read == Read::Opening || !self.tokens.are(self.next, 0, br#","":"#) {
                return Ok(read);
            }
        }
    }

    /// The same for the items of an array, or for documents.
    #[inline(always)]
    fn items(&mut self) -> Step<Read> {
        let (row, slot) = (self.row, &self.table.slots[self.row.slot as usize]);
        loop {
            let read = self.value::<1>(slot)?;
            if read == Read::Opening || self.byte(0) != row.separator || !std::ptr::eq(row, self.row) {
                return Ok(read);
            }
        }
    }

    /// Goes on to where a member or item is due.
    #[inline(always)]
    fn go_on(&mut self, read: Read) -> Step<()> {
        if read == Read::Opening {
            if self.byte(1) != self.row.closer {
                return Ok(());
            }
            self.next += 1;
        }
        while self.byte(0) == self.row.closer {
            if self.close().is_none() || (PRINTED && !self.fingerprints.is_active()) {
                return Err(self.stop::<0>(Expect::Separator));
            }
        }
        if self.byte(0) == self.row.separator { Ok(()) } else { Err(self.stop::<0>(Expect::Separator)) }
    }

    #[inline(always)]
    fn stop<const AT: Mark>(&mut self, expect: Expect) -> Expect {
        cold_path();
        self.next += AT;
        expect
    }

    #[inline(always)]
    fn value<const AT: Mark>(&mut self, slot: &'a Slot) -> Step<Read> {
        let read = if self.tokens.are(self.next, AT, br#""""#) {
            self.string::<AT>(slot)
        } else {
            match self.byte(AT) {
                first if first | 0x20 == b'{' => self.open::<AT>(slot, first),
                first if starts_number(first) => self.number::<AT>(slot),
                b'"' => self.escaped_string::<AT>(slot),
                _ => self.literal::<AT>(slot),
            }
        };
        read.ok_or_else(|| {
            self.note_value::<AT>(slot);
            self.stop::<AT>(Expect::Value)
        })
    }

    /// Only a value that is not over at once needs its slot and key in the frame.
    #[inline(always)]
    fn note_value<const AT: Mark>(&mut self, slot: &'a Slot) {
        self.stack.slots[self.level] = slot;
        if AT == MEMBER {
            self.stack.keys[self.level] = self.next + 1;
        }
    }

    /// The slot of the member that is due, whose key has no escapes.
    #[inline(always)]
    fn key(&mut self) -> Option<&'a Slot> {
        let mut slot = self.row.slot;
        if slot == ASK {
            let mark;
            (slot, mark) = self.answer::<1>(self.row.tag, &self.row.keys);
            // If it stops here, the careful reader would only set it again.
            self.stack.marks[self.level] |= mark;
        }
        let slot = self.table.slots.get(slot as usize)?;
        if PRINTED {
            self.fingerprints.key(self.tokens.text(self.next, 1).bytes());
        }
        Some(slot)
    }

    /// What `choice`, whose owner has this `tag`, answers to a string, and the mark of that.
    #[inline(always)]
    fn answer<const AT: Mark>(&mut self, tag: Tag, choice: &Choice) -> (Id, u64) {
        /// It finds the string anew, so that no register has to be kept for it.
        #[cold]
        #[inline(never)]
        fn ask(tokens: Tokens<'_, Words>, mark: Mark, table: &Table, tag: Tag, choice: &Choice) -> (Id, u64) {
            table.answer(tag, choice, tokens.text(mark, 0))
        }
        let known = self.table.known_answer(self.tokens.lanes, tag, choice, self.tokens.text(self.next, AT));
        known.unwrap_or_else(|| ask(self.tokens.with_words(), self.next + AT, self.table, tag, choice))
    }

    /// Enters a container, or passes over it whole.
    #[inline(always)]
    fn open<const AT: Mark>(&mut self, slot: &'a Slot, bracket: u8) -> Option<Read> {
        let container = if bracket >> 5 & 1 == 0 { Container::Array } else { Container::Object };
        (self.level < self.stack.deepest).then_some(())?;
        let row = self.table.rows.get(slot.next[Kind::opening(container) as usize] as usize)?;
        if !PRINTED && row.is_free {
            cold_path();
            if let Some(read) = self.pass_over::<AT>(slot, row) {
                return Some(read);
            }
        }
        if PRINTED {
            self.fingerprints.open(container, row.is_unique);
        }
        self.note_value::<AT>(slot);
        self.stack.rows[self.level] = std::mem::replace(&mut self.row, row);
        (self.level, self.next) = ((self.level + 1) % LEVELS, self.next + AT);
        (self.stack.marks[self.level], self.stack.lens[self.level]) = (0, 0);
        self.stack.starts[self.level] = self.next;
        Some(Read::Opening)
    }

    /// A container in `slot` of which nothing is asked, if it ends on this tape.
    #[inline(always)]
    fn pass_over<const AT: Mark>(&mut self, slot: &Slot, inner: &Row) -> Option<Read> {
        // A failure costs as much as the container is long, and so might one for each container in it.
        self.stack.failures_left = self.stack.failures_left.checked_sub(1)?;
        let end = self.tokens.after_container(self.next + AT, self.stack.deepest - self.level)?;
        self.stack.failures_left += 1;
        let after = self.table.known_return(slot, self.table.known_outcome(inner, 0, 0)?)?;
        self.end_value(after, end)
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        let outer = self.level.checked_sub(1)? % LEVELS;
        let (mut marks, len) = (self.stack.marks[self.level], self.stack.lens[self.level]);
        if PRINTED {
            self.has_room()?;
            marks |= self.fingerprints.repeat().map_or(0, |_| mark::REPEAT);
        } else if self.row.is_unique {
            cold_path();
            // An array that could reach the limit has to count towards it, wherever the window ends.
            (self.max_fingerprints >= MAX_WINDOW).then_some(())?;
            let marks = self.stack.starts[self.level]..self.next;
            (len < 2 || self.sketches.tell_apart(self.tokens.with_words(), marks, len)).then_some(())?;
        }
        let outcome = self.table.known_outcome(self.row, marks, len)?;
        let after = self.table.known_return(self.stack.slots[outer], outcome)?;
        self.row = if after == STAY { self.stack.rows[outer] } else { self.changed_row(after)? };
        if PRINTED {
            self.fingerprints.close();
        }
        self.level = outer;
        self.stack.lens[outer] += 1;
        self.next += 1;
        Some(())
    }

    #[inline(always)]
    fn string<const AT: Mark>(&mut self, slot: &Slot) -> Option<Read> {
        let (mut after, end) = (slot.next[Kind::String as usize], self.next + AT + 2);
        if after == STAY && !PRINTED {
            return self.end_value(STAY, end);
        }
        let text = self.tokens.text(self.next, AT);
        if after == ASK {
            after = match slot.plain_strings.after(text.len()) {
                Some(after) => after,
                None => self.answer::<AT>(slot.tag, slot.tested[Kind::String as usize].as_deref()?).0,
            };
        }
        self.end_scalar(after, end, || Scalar::String(text.bytes()), Kind::String)
    }

    #[inline(always)]
    fn escaped_string<const AT: Mark>(&mut self, slot: &Slot) -> Option<Read> {
        cold_path();
        let close = self.tokens.closing_quote(self.next + AT)?;
        if slot.next[Kind::String as usize] != ASK && !PRINTED {
            return self.end_value(slot.next[Kind::String as usize], close + 1);
        }
        let text = token::unescape(self.tokens.raw(self.next + AT, close));
        let after = slot.after(&self.table.matchers, Scalar::String(&text), Kind::String);
        self.end_scalar(after, close + 1, || Scalar::String(&text), Kind::String)
    }

    #[inline(always)]
    fn number<const AT: Mark>(&mut self, slot: &Slot) -> Option<Read> {
        let ((text, kind), end) = (self.tokens.number(self.next, AT)?, self.next + AT + 1);
        let mut after = slot.next[kind as usize];
        if after == STAY && !PRINTED {
            return self.end_value(STAY, end);
        }
        if after == ASK {
            let is_natural = kind == Kind::Integer && self.byte(AT) != b'-';
            after = slot.plain_naturals.after(text.len()).filter(|_| is_natural).unwrap_or_else(|| {
                cold_path();
                slot.after(&self.table.matchers, Scalar::Number(text), kind)
            });
        }
        self.end_scalar(after, end, || Scalar::Number(text), kind)
    }

    #[inline(always)]
    fn literal<const AT: Mark>(&mut self, slot: &Slot) -> Option<Read> {
        let kind = self.tokens.literal(self.next, AT)?;
        let scalar = || if kind == Kind::Null { Scalar::Null } else { Scalar::Bool(kind == Kind::True) };
        self.end_scalar(slot.next[kind as usize], self.next + AT + 1, scalar, kind)
    }

    #[inline(always)]
    fn end_scalar<'t>(
        &mut self,
        after: Id,
        next: Mark,
        scalar: impl Fn() -> Scalar<'t>,
        kind: Kind,
    ) -> Option<Read> {
        self.has_room()?;
        let read = self.end_value(after, next)?;
        if PRINTED {
            self.fingerprints.scalar(scalar(), kind);
        }
        Some(read)
    }

    /// Moves to the row `after` and the mark `next`, unless that row is not known.
    #[inline(always)]
    fn end_value(&mut self, after: Id, next: Mark) -> Option<Read> {
        if after != STAY {
            self.row = self.changed_row(after)?;
        }
        self.stack.lens[self.level] += 1;
        self.next = next;
        Some(Read::Value)
    }

    /// Most values leave the row as it is. As a branch, that keeps the next from waiting for this one.
    #[inline(always)]
    fn changed_row(&self, id: Id) -> Option<&'a Row> {
        cold_path();
        self.table.rows.get(id as usize)
    }

    #[inline(always)]
    fn has_room(&self) -> Option<()> {
        (!PRINTED || self.fingerprints.count() < self.max_fingerprints).then_some(())
    }

    #[inline(always)]
    fn byte(&self, ahead: Mark) -> u8 {
        self.tokens.byte(self.next, ahead)
    }
}
