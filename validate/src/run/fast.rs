//! The fast reader: valid tokens on the tape, through tables that know them.
//!
//! It is one loop, which goes down through opening brackets to a scalar, and then up through closing
//! brackets to the next value. It looks inside a string or number only where a test does, and each
//! token is either taken whole or left untouched. All of it is inlined into one function, so that its
//! state stays in registers and it is compiled for the scanner's instruction set.

use std::convert::Infallible;
use std::hint::cold_path;

use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::{Container, Expect};
use roca_json_model::token;

use super::Run;
use super::fingerprints::Fingerprints;
use super::sketch::Sketches;
use super::stack::{BORROWED, LEVELS, Stack};
use super::tokens::{Mark, Tokens, starts_number};
use crate::scan::{Job, Lanes, MAX_WINDOW, Window, Words};
use crate::table::{ASK, Choice, Id, Kind, Row, STAY, Slot, Table, Tag, mark};

/// Where the fast reader stopped.
pub(super) struct Pause {
    pub(super) next: Mark,
    /// Whether it met the end of the tape, and not something that it cannot read.
    pub(super) is_at_end: bool,
}

/// Reading a tape from one mark on. `PRINTED` says whether the values get fingerprints; others pay
/// nothing for that.
struct Reading<'a, const PRINTED: bool> {
    run: &'a mut Run,
    window: &'a Window,
    /// The window's offset in the input.
    start: u64,
    next: Mark,
}

struct Reader<'a, 's, L, const PRINTED: bool> {
    tokens: Tokens<'a, L>,
    next: Mark,
    table: &'a Table,
    stack: &'s mut Stack<'a>,
    /// The innermost level of the stack, and its row.
    level: usize,
    row: &'a Row,
    sketches: &'a mut Sketches,
    fingerprints: &'a mut Fingerprints,
    max_fingerprints: usize,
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

impl Run {
    /// Reads the tape of the `window` at offset `start`, from mark `next` on.
    pub(super) fn read_fast(&mut self, window: &Window, start: u64, next: Mark) -> Pause {
        let scanner = self.scanner;
        if self.fingerprints.is_active() {
            scanner.perform(Reading::<true> { run: self, window, start, next })
        } else {
            scanner.perform(Reading::<false> { run: self, window, start, next })
        }
    }
}

impl<const PRINTED: bool> Job for Reading<'_, PRINTED> {
    type Output = Pause;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Pause {
        let Self { run, window, start, next } = self;
        let tokens = Tokens { window, marks: &run.tape.marks, lanes };
        run.outer.push(run.top);
        let base = run.outer.len().saturating_sub(BORROWED);
        let (mut stack, level) = (
            Stack::borrow(&run.table, &run.outer[base..], run.limits.depth.saturating_sub(base)),
            run.outer.len() - base - 1,
        );
        let mut reader = Reader::<_, PRINTED> {
            tokens,
            next,
            table: &run.table,
            row: stack.rows[level],
            stack: &mut stack,
            level: level % LEVELS,
            sketches: &mut run.sketches,
            fingerprints: &mut run.fingerprints,
            max_fingerprints: run.limits.fingerprints,
        };
        let Err(mut expect) = reader.read(run.expect);
        let Reader { mut next, mut level, row, .. } = reader;
        stack.rows[level] = row;

        // No token that stops it for another reason is this close to the end.
        let is_at_end = usize::from(next) + 4 > run.tape.len;
        // An array whose items must differ is read whole, or else again with fingerprints.
        if !PRINTED && let Some(unique) = stack.rows[..=level].iter().position(|row| row.is_unique) {
            (next, level, expect) = (stack.starts[unique], unique - 1, Expect::Value);
        }
        if let Some(container) = stack.rows[level].config.layout.container
            && expect == Expect::next_in(container)
            && stack.lens[level] == 0
        {
            expect = Expect::first_in(container);
        }
        stack.give_back(level + 1, &mut run.outer, base, move |mark| start + tokens.position(mark, 0) as u64);
        (run.top, run.expect) = (run.outer.pop().unwrap_or(run.top), expect);
        Pause { next, is_at_end }
    }
}

impl<'a, L: Lanes, const PRINTED: bool> Reader<'a, '_, L, PRINTED> {
    #[inline(always)]
    fn read(&mut self, expect: Expect) -> Step<Infallible> {
        match expect {
            Expect::Colon => return Err(expect),
            Expect::Value if self.row.closer == b'}' => {
                let read = self.value(self.stack.slots[self.level])?;
                self.go_on(read)?;
            }
            Expect::FirstKey | Expect::FirstItem => self.go_on(Read::Opening)?,
            Expect::Separator => self.go_on(Read::Value)?,
            Expect::Key | Expect::Value => {}
        }
        loop {
            let read = if self.row.closer == b'}' { self.members()? } else { self.items()? };
            self.go_on(read)?;
        }
    }

    /// Reads members until one opens a container, or no other follows.
    #[inline(always)]
    fn members(&mut self) -> Step<Read> {
        self.tokens.are_key(self.next).then_some(()).ok_or(Expect::Key)?;
        loop {
            let slot = self.key().ok_or(Expect::Key)?;
            let read = self.value(slot)?;
            if read == Read::Opening || !self.tokens.are(self.next, br#","":"#) {
                return Ok(read);
            }
            self.next += 1;
        }
    }

    /// The same for the items of an array, or for documents.
    #[inline(always)]
    fn items(&mut self) -> Step<Read> {
        loop {
            let (row, slot) = (self.row, &self.table.slots[self.row.slot as usize]);
            loop {
                let read = self.value(slot)?;
                if read == Read::Opening || self.byte(0) != row.separator {
                    return Ok(read);
                }
                self.next += 1;
                if !std::ptr::eq(row, self.row) {
                    break;
                }
            }
        }
    }

    /// Goes on to where a member or item is due.
    #[inline(always)]
    fn go_on(&mut self, read: Read) -> Step<()> {
        if read == Read::Opening && self.byte(0) != self.row.closer {
            return Ok(());
        }
        while self.byte(0) == self.row.closer {
            self.close().ok_or(Expect::Separator)?;
            if PRINTED && !self.fingerprints.is_active() {
                return Err(Expect::Separator);
            }
        }
        (self.byte(0) == self.row.separator).then_some(()).ok_or(Expect::Separator)?;
        self.next += 1;
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self, slot: &'a Slot) -> Step<Read> {
        let first = self.byte(0);
        let read = if first == b'"' {
            self.string(slot)
        } else if first | 0x20 == b'{' {
            self.open(slot, if first & 0x20 == 0 { Container::Array } else { Container::Object })
        } else if starts_number(first) {
            self.number(slot)
        } else {
            self.literal(slot)
        };
        read.ok_or_else(|| {
            cold_path();
            self.stack.slots[self.level] = slot;
            Expect::Value
        })
    }

    /// The next marks are a key without escapes and its colon.
    #[inline(always)]
    fn key(&mut self) -> Option<&'a Slot> {
        let mut slot = self.row.slot;
        if slot == ASK {
            let mark;
            (slot, mark) = self.answer(self.row.tag, &self.row.keys);
            // The careful reader would only set it again.
            self.stack.marks[self.level] |= mark;
        }
        let slot = self.table.slots.get(slot as usize)?;
        if PRINTED {
            self.fingerprints.key(self.tokens.text(self.next).bytes());
        }
        self.stack.keys[self.level] = self.next;
        self.next += 3;
        Some(slot)
    }

    /// What `choice`, whose owner has this `tag`, answers to the next string, and the mark of that.
    #[inline(always)]
    fn answer(&mut self, tag: Tag, choice: &Choice) -> (Id, u64) {
        /// It finds the string anew, so that no register has to be kept for it.
        #[cold]
        #[inline(never)]
        fn ask(tokens: Tokens<'_, Words>, next: Mark, table: &Table, tag: Tag, choice: &Choice) -> (Id, u64) {
            table.answer(tag, choice, tokens.text(next))
        }
        let known = self.table.known_answer(self.tokens.lanes, tag, choice, self.tokens.text(self.next));
        known.unwrap_or_else(|| ask(self.tokens.with_words(), self.next, self.table, tag, choice))
    }

    /// Enters a container, or passes over it whole.
    #[inline(always)]
    fn open(&mut self, slot: &'a Slot, container: Container) -> Option<Read> {
        (self.level < self.stack.deepest).then_some(())?;
        let row = self.table.rows.get(slot.next[Kind::opening(container) as usize] as usize)?;
        if !PRINTED && row.is_free {
            cold_path();
            if let Some(read) = self.pass_over(slot, row) {
                return Some(read);
            }
        }
        if PRINTED {
            self.fingerprints.open(container, row.is_unique);
        }
        (self.stack.rows[self.level], self.stack.slots[self.level]) = (self.row, slot);
        (self.level, self.row) = ((self.level + 1) % LEVELS, row);
        (self.stack.marks[self.level], self.stack.lens[self.level]) = (0, 0);
        (self.stack.keys[self.level], self.stack.starts[self.level]) = (self.next, self.next);
        self.next += 1;
        Some(Read::Opening)
    }

    /// A container in `slot` of which nothing is asked, if it ends on this tape.
    #[inline(always)]
    fn pass_over(&mut self, slot: &Slot, inner: &Row) -> Option<Read> {
        let end = self.tokens.after_container(self.next, self.stack.deepest - self.level)?;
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
            let (tokens, start) = (self.tokens.with_words(), self.stack.starts[self.level]);
            // An array that could reach the limit has to count towards it, wherever the window ends.
            (self.max_fingerprints >= MAX_WINDOW).then_some(())?;
            (len < 2 || self.sketches.tell_apart(tokens, start, len)).then_some(())?;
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
    fn string(&mut self, slot: &Slot) -> Option<Read> {
        if self.byte(1) != b'"' {
            cold_path();
            return self.escaped_string(slot);
        }
        let mut after = slot.next[Kind::String as usize];
        if after == STAY && !PRINTED {
            return self.end_value(STAY, self.next + 2);
        }
        let text = self.tokens.text(self.next);
        if after == ASK {
            after = match slot.plain_strings.after(text.len()) {
                Some(after) => after,
                None => self.answer(slot.tag, slot.tested[Kind::String as usize].as_deref()?).0,
            };
        }
        self.end_scalar(after, self.next + 2, || Scalar::String(text.bytes()), Kind::String)
    }

    #[inline(always)]
    fn escaped_string(&mut self, slot: &Slot) -> Option<Read> {
        let close = self.tokens.closing_quote(self.next)?;
        if slot.next[Kind::String as usize] != ASK && !PRINTED {
            return self.end_value(slot.next[Kind::String as usize], close + 1);
        }
        let text = token::unescape(self.tokens.raw(self.next, close));
        let after = slot.after(&self.table.matchers, Scalar::String(&text), Kind::String);
        self.end_scalar(after, close + 1, || Scalar::String(&text), Kind::String)
    }

    #[inline(always)]
    fn number(&mut self, slot: &Slot) -> Option<Read> {
        let (text, kind) = self.tokens.number(self.next)?;
        let mut after = slot.next[kind as usize];
        if after == STAY && !PRINTED {
            return self.end_value(STAY, self.next + 1);
        }
        if after == ASK {
            let is_natural = kind == Kind::Integer && self.byte(0) != b'-';
            after = slot.plain_naturals.after(text.len()).filter(|_| is_natural).unwrap_or_else(|| {
                cold_path();
                slot.after(&self.table.matchers, Scalar::Number(text), kind)
            });
        }
        self.end_scalar(after, self.next + 1, || Scalar::Number(text), kind)
    }

    #[inline(always)]
    fn literal(&mut self, slot: &Slot) -> Option<Read> {
        let (scalar, kind) = self.tokens.literal(self.next)?;
        self.end_scalar(slot.next[kind as usize], self.next + 1, || scalar, kind)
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

    /// The byte of the mark that is `ahead` of the next one.
    #[inline(always)]
    fn byte(&self, ahead: usize) -> u8 {
        self.tokens.byte(self.next, ahead)
    }
}
