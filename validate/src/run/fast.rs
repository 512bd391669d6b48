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
use super::tokens::{Mark, Tokens};
use crate::scan::{Job, Lanes, MAX_WINDOW, Window};
use crate::table::{ASK, Id, Kind, Row, STAY, Shortcuts, Slot, Table, mark};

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
    shortcuts: &'a mut Shortcuts,
    stack: &'s mut Stack<'a>,
    /// The innermost level of the stack, and its row.
    level: usize,
    row: &'a Row,
    sketches: &'a mut Sketches,
    fingerprints: &'a mut Fingerprints,
    max_fingerprints: usize,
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
            shortcuts: &mut run.shortcuts,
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
                let has_entered = self.value(self.stack.slots[self.level])?;
                self.go_to_value(has_entered)?;
            }
            Expect::FirstKey | Expect::FirstItem => self.go_to_value(true)?,
            Expect::Separator => self.go_to_value(false)?,
            Expect::Key | Expect::Value => {}
        }
        loop {
            let has_entered = if self.row.closer == b'}' { self.members()? } else { self.items()? };
            self.go_to_value(has_entered)?;
        }
    }

    /// Reads members until one opens a container, which it says, or no comma follows.
    #[inline(always)]
    fn members(&mut self) -> Step<bool> {
        loop {
            let slot = self.key().ok_or(Expect::Key)?;
            if self.value(slot)? {
                return Ok(true);
            }
            if self.byte(0) != b',' {
                return Ok(false);
            }
            self.next += 1;
        }
    }

    /// The same for the items of an array, or for documents.
    #[inline(always)]
    fn items(&mut self) -> Step<bool> {
        loop {
            if self.value(&self.table.slots[self.row.slot as usize])? {
                return Ok(true);
            }
            if self.byte(0) != self.row.separator {
                return Ok(false);
            }
            self.next += 1;
        }
    }

    /// From just inside a container, or else after a value, to where a member or item is due.
    #[inline(always)]
    fn go_to_value(&mut self, has_entered: bool) -> Step<()> {
        if has_entered && self.byte(0) != self.row.closer {
            return Ok(());
        }
        while self.byte(0) != self.row.separator {
            self.close().ok_or(Expect::Separator)?;
            if PRINTED && !self.fingerprints.is_active() {
                return Err(Expect::Separator);
            }
        }
        self.next += 1;
        Ok(())
    }

    /// Reads a scalar, or enters a container and says so.
    #[inline(always)]
    fn value(&mut self, slot: &'a Slot) -> Step<bool> {
        let first = self.byte(0);
        let has_entered = if first == b'"' {
            self.string(slot).map(|()| false)
        } else if first | 0x20 == b'{' {
            self.open(slot, if first == b'{' { Container::Object } else { Container::Array })
        } else if first <= b'9' {
            self.number(slot).map(|()| false)
        } else {
            self.literal(slot).map(|()| false)
        };
        has_entered.ok_or_else(|| {
            cold_path();
            self.stack.slots[self.level] = slot;
            Expect::Value
        })
    }

    /// A key without escapes, and its colon.
    #[inline(always)]
    fn key(&mut self) -> Option<&'a Slot> {
        self.tokens.are_key(self.next).then_some(())?;
        let (mut slot, mut mark) = (self.row.slot, 0);
        if slot == ASK {
            let text = self.tokens.text(self.next);
            (slot, mark) = self.shortcuts.answer(
                self.tokens.lanes,
                &self.table.matchers,
                (self.row.tag, &self.row.keys),
                text,
            );
        }
        let slot = self.table.slots.get(slot as usize)?;
        if PRINTED {
            self.fingerprints.key(self.tokens.text(self.next).bytes());
        }
        self.stack.marks[self.level] |= mark;
        self.stack.keys[self.level] = self.next;
        self.next += 3;
        Some(slot)
    }

    /// Enters a container and says so, or passes over it whole.
    #[inline(always)]
    fn open(&mut self, slot: &'a Slot, container: Container) -> Option<bool> {
        (self.level < self.stack.deepest).then_some(())?;
        let row = self.table.rows.get(slot.next[Kind::opening(container) as usize] as usize)?;
        if !PRINTED && row.is_free && self.pass_over(slot, row).is_some() {
            return Some(false);
        }
        if PRINTED {
            self.fingerprints.open(container, row.is_unique);
        }
        (self.stack.rows[self.level], self.stack.slots[self.level]) = (self.row, slot);
        (self.level, self.row) = ((self.level + 1) % LEVELS, row);
        (self.stack.marks[self.level], self.stack.lens[self.level]) = (0, 0);
        (self.stack.keys[self.level], self.stack.starts[self.level]) = (self.next, self.next);
        self.next += 1;
        Some(true)
    }

    /// A container in `slot` of which nothing is asked, if it ends on this tape.
    #[inline(always)]
    fn pass_over(&mut self, slot: &Slot, inner: &Row) -> Option<()> {
        let after = self.table.known_return(slot, self.table.known_outcome(inner, 0, 0)?)?;
        let end = self.tokens.after_container(self.next, self.stack.deepest - self.level)?;
        self.end_value(after, end, || (Scalar::Null, Kind::Null))
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        (self.byte(0) == self.row.closer && self.level > 0).then_some(())?;
        let outer = (self.level - 1) % LEVELS;
        let (mut marks, len) = (self.stack.marks[self.level], self.stack.lens[self.level]);
        if PRINTED {
            self.has_room()?;
            marks |= self.fingerprints.repeat().map_or(0, |_| mark::REPEAT);
        } else if self.row.is_unique {
            // An array that could reach the limit has to count towards it, wherever the window ends.
            let is_settled = self.max_fingerprints >= MAX_WINDOW
                && (len < 2
                    || self.sketches.tell_apart(
                        self.tokens.with_words(),
                        self.stack.starts[self.level],
                        len,
                    ));
            is_settled.then_some(())?;
        }
        let outcome = self.table.known_outcome(self.row, marks, len)?;
        let after = self.table.known_return(self.stack.slots[outer], outcome)?;
        let row = if after == STAY { self.stack.rows[outer] } else { self.table.rows.get(after as usize)? };
        if PRINTED {
            self.fingerprints.close();
        }
        (self.level, self.row) = (outer, row);
        self.stack.lens[outer] += 1;
        self.next += 1;
        Some(())
    }

    #[inline(always)]
    fn string(&mut self, slot: &Slot) -> Option<()> {
        let mut after = slot.next[Kind::String as usize];
        if self.byte(1) != b'"' {
            cold_path();
            let close = self.tokens.closing_quote(self.next)?;
            if after != ASK && !PRINTED {
                return self.end_value(after, close + 1, || (Scalar::Null, Kind::String));
            }
            let text = token::unescape(self.tokens.raw(self.next, close));
            let after = slot.after(&self.table.matchers, Scalar::String(&text), Kind::String);
            return self.end_value(after, close + 1, || (Scalar::String(&text), Kind::String));
        }
        if after == STAY && !PRINTED {
            return self.end_value(STAY, self.next + 2, || (Scalar::Null, Kind::String));
        }
        if after == ASK {
            let text = self.tokens.text(self.next);
            after = if slot.plain.holds(text.len()) {
                slot.plain.after
            } else {
                let choice = slot.tested[Kind::String as usize].as_deref()?;
                self.shortcuts.answer(self.tokens.lanes, &self.table.matchers, (slot.tag, choice), text).0
            };
        }
        let (tokens, open) = (self.tokens, self.next);
        self.end_value(after, open + 2, || (Scalar::String(tokens.text(open).bytes()), Kind::String))
    }

    #[inline(always)]
    fn number(&mut self, slot: &Slot) -> Option<()> {
        let (text, kind) = self.tokens.number(self.next)?;
        let mut after = slot.next[kind as usize];
        if after == ASK {
            after = slot.after(&self.table.matchers, Scalar::Number(text), kind);
        }
        self.end_value(after, self.next + 1, || (Scalar::Number(text), kind))
    }

    #[inline(always)]
    fn literal(&mut self, slot: &Slot) -> Option<()> {
        let (scalar, kind) = self.tokens.literal(self.next)?;
        self.end_value(slot.next[kind as usize], self.next + 1, || (scalar, kind))
    }

    /// Moves to the row `after` and the mark `next`, unless that row is not known.
    #[inline(always)]
    fn end_value<'t>(
        &mut self,
        after: Id,
        next: Mark,
        scalar: impl Fn() -> (Scalar<'t>, Kind),
    ) -> Option<()> {
        self.has_room()?;
        // Most values leave the row as it is. As a branch, that keeps the next from waiting.
        if after != STAY {
            self.row = self.table.rows.get(after as usize)?;
        }
        if PRINTED {
            let (scalar, kind) = scalar();
            self.fingerprints.scalar(scalar, kind);
        }
        self.stack.lens[self.level] += 1;
        self.next = next;
        Some(())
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
