//! The fast reader: valid tokens on the tape, through tables that know them.
//!
//! It allocates nothing but frames, and looks inside a string or number only where a test does. Each
//! method either takes a whole token or changes nothing and returns `None`.

use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::{Container, Expect};
use roca_json_model::token;

use super::fingerprints::Fingerprints;
use super::word::{self, bytes_at};
use super::{Frame, Run};
use crate::Limits;
use crate::scan::{REACH, Window, ends_word};
use crate::table::{Id, Kind, Row, STAY, Slot, Table, Text, mark};

/// `PRINTING` says whether values need fingerprints, so that most of them pay nothing for it.
struct Reader<'a, const PRINTING: bool> {
    window: &'a Window,
    /// The window's offset in the input.
    start: u64,
    marks: &'a [u8; REACH],
    positions: &'a [u16; REACH],
    /// The next mark on the tape.
    next: usize,
    table: &'a Table,
    top: Frame,
    row: &'a Row,
    outer: &'a mut Vec<Frame>,
    fingerprints: &'a mut Fingerprints,
    limits: &'a Limits,
}

impl Run {
    /// Reads the tape from mark number `next`, and gives the number of the mark that stopped it.
    pub(super) fn read_fast(&mut self, window: &Window, start: u64, mut next: usize) -> usize {
        loop {
            let was_printing = self.fingerprints.is_active();
            next = if was_printing {
                self.read::<true>(window, start, next)
            } else {
                self.read::<false>(window, start, next)
            };
            if was_printing == self.fingerprints.is_active() {
                return next;
            }
        }
    }

    #[inline(never)]
    fn read<const PRINTING: bool>(&mut self, window: &Window, start: u64, next: usize) -> usize {
        let mut reader = Reader::<PRINTING> {
            window,
            start,
            marks: &self.tape.bytes,
            positions: &self.tape.positions,
            next,
            table: &self.table,
            top: self.top,
            row: &self.table.rows[self.top.row as usize],
            outer: &mut self.outer,
            fingerprints: &mut self.fingerprints,
            limits: &self.limits,
        };
        self.expect = match reader.read(self.expect) {
            Expect::Value if reader.row.closer == b']' && reader.top.len == 0 => Expect::FirstItem,
            expect => expect,
        };
        self.top = reader.top;
        reader.next
    }
}

impl<'a, const PRINTING: bool> Reader<'a, PRINTING> {
    /// Reads on from where `expect` holds, and gives what is expected where it stops.
    #[inline(always)]
    fn read(&mut self, expect: Expect) -> Expect {
        let mut stop = match expect {
            Expect::Separator => self.separators(),
            Expect::Value | Expect::FirstItem => None,
            Expect::Key | Expect::FirstKey => self.key().is_none().then_some(expect),
            Expect::Colon => Some(expect),
        };
        loop {
            if let Some(expect) = stop {
                return expect;
            }
            stop = self.value().or_else(
                #[inline(always)]
                || self.separators(),
            );
        }
    }

    /// Reads up to the end of a scalar or the inside of an empty container, or says what it expects.
    #[inline(always)]
    fn value(&mut self) -> Option<Expect> {
        loop {
            let Some(slot) = self.table.slots.get(self.top.slot as usize) else { return Some(Expect::Value) };
            let read = match self.mark(0) {
                b'"' => self.string(slot),
                b'{' => match self.open(slot, Container::Object) {
                    Some(()) if self.mark(0) == b'}' => return None,
                    Some(()) if self.key().is_some() => continue,
                    Some(()) => return Some(Expect::FirstKey),
                    None => None,
                },
                b'[' => match self.open(slot, Container::Array) {
                    Some(()) if !PRINTING && self.row.is_unique => return Some(Expect::FirstItem),
                    Some(()) if self.mark(0) == b']' => return None,
                    Some(()) => continue,
                    None => None,
                },
                b't' => self.literal(slot, b"true", Scalar::Bool(true)),
                b'f' => self.literal(slot, b"false", Scalar::Bool(false)),
                b'n' => self.literal(slot, b"null", Scalar::Null),
                b'-' | b'0'..=b'9' => self.number(slot),
                _ => None,
            };
            return read.is_none().then_some(Expect::Value);
        }
    }

    /// Reads closing brackets, a comma and a key up to the next value, or says what it expects.
    #[inline(always)]
    fn separators(&mut self) -> Option<Expect> {
        loop {
            match (self.mark(0), self.row.closer) {
                (b',', b'}') => {
                    self.next += 1;
                    return self.key().is_none().then_some(Expect::Key);
                }
                (b',', b']') | (b'\n', 0) => {
                    self.next += 1;
                    self.top.slot = self.row.slot;
                    return None;
                }
                (mark, closer) if mark == closer && self.close().is_some() => {
                    if PRINTING && !self.fingerprints.is_active() {
                        return Some(Expect::Separator);
                    }
                }
                _ => return Some(Expect::Separator),
            }
        }
    }

    /// A key without escapes, and its colon.
    #[inline(always)]
    fn key(&mut self) -> Option<()> {
        if bytes_at::<4>(self.marks, self.next)[..3] != *b"\"\":" {
            return None;
        }
        let (open, close) = (self.position(0), self.position(1));
        let mut slot = self.row.slot;
        if slot as usize >= self.table.slots.len() {
            let (class, mark) =
                self.row.keys.classifier.string(&self.table.matchers, &self.text(open, close)?)?;
            slot = self.row.keys.get(class);
            if slot as usize >= self.table.slots.len() {
                return None;
            }
            self.top.marks |= mark;
        }
        if PRINTING {
            self.fingerprints.key(&self.window[open + 1..close]);
        }
        (self.top.slot, self.top.key) = (slot, self.start + open as u64);
        self.next += 3;
        Some(())
    }

    #[inline(always)]
    fn string(&mut self, slot: &Slot) -> Option<()> {
        let mut last = 1;
        while self.mark(last) != b'"' {
            last += word::escape(self.window, self.position(last)).filter(|_| self.mark(last) == b'\\')?;
            if self.mark(last - 1) != b'\\' {
                return None;
            }
        }
        let mut row = slot.next[Kind::String as usize];
        if row == STAY && !PRINTING {
            return self.end_scalar(row, last + 1);
        }
        let mut text = self.text(self.position(0), self.position(last))?;
        let unescaped;
        if last > 1 {
            unescaped = token::unescape(text.bytes);
            text = Text::new(&unescaped);
        }
        if let Some(choice) = &slot.tested[Kind::String as usize] {
            row = choice.get(choice.classifier.string(&self.table.matchers, &text)?.0);
        }
        self.scalar(row, Scalar::String(text.bytes), Kind::String, last + 1)
    }

    #[inline(always)]
    fn number(&mut self, slot: &Slot) -> Option<()> {
        let start = self.position(0);
        let (end, kind) = word::number(self.window, start)?;
        let mut row = slot.next[kind as usize];
        if row == STAY && !PRINTING {
            return self.end_scalar(row, 1);
        }
        let text = self.window.get(start..end)?;
        if let Some(choice) = slot.tested.get(kind as usize)? {
            row = choice.get(choice.classifier.number(&self.table.matchers, text)?);
        }
        self.scalar(row, Scalar::Number(text), kind, 1)
    }

    #[inline(always)]
    fn literal<const N: usize>(&mut self, slot: &Slot, spelling: &[u8; N], scalar: Scalar<'_>) -> Option<()> {
        let bytes = bytes_at::<8>(self.window, self.position(0));
        if bytes[..N] != *spelling || !ends_word(bytes[N]) {
            return None;
        }
        let kind = Kind::of(scalar);
        self.scalar(slot.next[kind as usize], scalar, kind, 1)
    }

    #[inline(always)]
    fn scalar(&mut self, row: Id, scalar: Scalar<'_>, kind: Kind, marks: usize) -> Option<()> {
        self.has_room()?;
        self.end_scalar(row, marks)?;
        if PRINTING {
            self.fingerprints.scalar(scalar, kind);
        }
        Some(())
    }

    #[inline(always)]
    fn end_scalar(&mut self, row: Id, marks: usize) -> Option<()> {
        // Most values leave the row as it is. As a branch, that keeps the next value from waiting.
        if row != STAY {
            (self.row, self.top.row) = (self.table.rows.get(row as usize)?, row);
        }
        self.top.len += 1;
        self.next += marks;
        Some(())
    }

    #[inline(always)]
    fn open(&mut self, slot: &Slot, container: Container) -> Option<()> {
        let id = slot.next[Kind::opening(container) as usize];
        self.row = self.table.rows.get(id as usize).filter(|_| self.outer.len() < self.limits.depth)?;
        if PRINTING || (container == Container::Array && self.row.is_unique) {
            self.fingerprints.open(container, self.row.is_unique);
        }
        let start = self.start + self.position(0) as u64;
        self.outer.push(self.top);
        self.top = Frame { row: id, slot: self.row.slot, marks: 0, len: 0, key: start, start };
        self.next += 1;
        Some(())
    }

    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        self.has_room()?;
        let mut frame = *self.outer.last()?;
        let repeat = if PRINTING && self.fingerprints.repeat().is_some() { mark::REPEAT } else { 0 };
        let outcome =
            self.table.known_outcome(self.top.row, self.row, self.top.marks | repeat, self.top.len)?;
        let row = self.table.known_return(frame.slot, outcome)?;
        if row != STAY {
            std::hint::cold_path();
            frame.row = row;
        }
        frame.len += 1;
        (self.top, self.row) = (frame, self.table.rows.get(frame.row as usize)?);
        self.outer.pop();
        if PRINTING {
            self.fingerprints.close();
        }
        self.next += 1;
        Some(())
    }

    #[inline(always)]
    fn has_room(&self) -> Option<()> {
        (!PRINTING || self.fingerprints.count() < self.limits.fingerprints).then_some(())
    }

    /// What stands between the quotes at `open` and `close`.
    #[inline(always)]
    fn text(&self, open: usize, close: usize) -> Option<Text<'a>> {
        Some(Text::with_start(self.window.get(open + 1..close)?, bytes_at(self.window, open + 1)))
    }

    #[inline(always)]
    fn mark(&self, ahead: usize) -> u8 {
        self.marks[usize::from((self.next + ahead) as u16)]
    }

    #[inline(always)]
    fn position(&self, ahead: usize) -> usize {
        self.positions[usize::from((self.next + ahead) as u16)].into()
    }
}
