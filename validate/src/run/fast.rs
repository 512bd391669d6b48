//! The fast reader: valid tokens on the tape, through tables that know them.
//!
//! It descends recursively, so a container that lies within one window never gets a frame in memory;
//! frames are written out only when the reader stops. It allocates nothing, and looks inside a string
//! or number only where a test does. Each token is either taken whole or left untouched.

use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::{Container, Expect};
use roca_json_model::token;

use super::fingerprints::Fingerprints;
use super::sketch::Sketches;
use super::word::{self, bytes_at};
use super::{Frame, Run};
use crate::scan::{MAX_WINDOW, Marks, Window, ends_word};
use crate::table::{ASK, Id, Kind, Row, STAY, Slot, Table, Text, mark};

/// How deep the reader recurses before it leaves a bracket to the careful one.
const RECURSION: usize = 48;

/// What is being read, named by the byte that closes it.
const OBJECT: u8 = b'}';
const ARRAY: u8 = b']';
const DOCUMENTS: u8 = 0;

/// What `uniqueItems` needs of the values being read. It is a constant of each function, so that
/// other values pay nothing for it.
const PLAIN: u8 = 0;
const SKETCHED: u8 = 1;
const PRINTED: u8 = 2;

struct Reader<'a> {
    window: &'a Window,
    /// The window's offset in the input.
    start: u64,
    marks: &'a Marks,
    table: &'a Table,
    rows: &'a [Row],
    slots: &'a [Slot],
    /// How many more containers it may open.
    room: usize,
    sketches: &'a mut Sketches,
    fingerprints: &'a mut Fingerprints,
    max_fingerprints: usize,
    /// Once it has stopped: the open frames from the inside out, and what the innermost expects.
    unwound: &'a mut Vec<Frame>,
    expect: Expect,
}

/// How far reading a value came: the next mark, and the row after the value. That row may be
/// [`STAY`]; it is [`ASK`] if the value has not ended, and the reader has stopped at that mark.
type Reached = (usize, Id);

impl Run {
    /// Reads the tape from mark number `next`, and gives the number of the mark that stopped it.
    pub(super) fn read_fast(&mut self, window: &Window, start: u64, mut next: usize) -> usize {
        let mut reader = Reader {
            window,
            start,
            marks: &self.tape.marks,
            table: &self.table,
            rows: &self.table.rows,
            slots: &self.table.slots,
            room: 0,
            sketches: &mut self.sketches,
            fingerprints: &mut self.fingerprints,
            max_fingerprints: self.limits.fingerprints,
            unwound: &mut self.unwound,
            expect: self.expect,
        };
        loop {
            reader.room = RECURSION.min(self.limits.depth.saturating_sub(self.outer.len()));
            let (top, outer) = (self.top, self.outer.last().map_or(ASK, |frame| frame.slot));
            let row;
            (next, row) = match (reader.rows[top.row as usize].closer, reader.fingerprints.is_active()) {
                (OBJECT, false) => reader.resume::<OBJECT, PLAIN>(top, outer, next),
                (OBJECT, true) => reader.resume::<OBJECT, PRINTED>(top, outer, next),
                (ARRAY, false) => reader.resume::<ARRAY, PLAIN>(top, outer, next),
                (ARRAY, true) => reader.resume::<ARRAY, PRINTED>(top, outer, next),
                _ => reader.resume::<DOCUMENTS, PLAIN>(top, outer, next),
            };
            let Some(frame) = self.outer.pop_if(|_| row != ASK) else { break };
            self.top = Frame { row: if row == STAY { frame.row } else { row }, len: frame.len + 1, ..frame };
            reader.expect = Expect::Separator;
        }
        self.expect = reader.expect;
        self.outer.extend(self.unwound.drain(..).rev());
        self.top = self.outer.pop().unwrap_or(self.top);
        next
    }
}

impl<'a> Reader<'a> {
    #[inline(never)]
    fn resume<const CLOSER: u8, const NEEDS: u8>(&mut self, frame: Frame, outer: Id, next: usize) -> Reached {
        let row = &self.rows[frame.row as usize];
        self.contents::<CLOSER, NEEDS>(frame, row, outer, next, self.expect)
    }

    /// A container in the slot `outer`, whose opening bracket is mark `next` and leads to row `id`.
    #[inline(never)]
    fn container<const CLOSER: u8, const NEEDS: u8>(&mut self, id: Id, outer: Id, next: usize) -> Reached {
        let Some(row) = self.rows.get(id as usize).filter(|_| self.room > 0) else { return (next, ASK) };
        let container = if CLOSER == OBJECT { Container::Object } else { Container::Array };
        if CLOSER == ARRAY && NEEDS == PLAIN && row.is_unique {
            return self.unique_array(id, outer, next);
        }
        if NEEDS == PRINTED {
            self.fingerprints.open(container, row.is_unique);
        }
        let start = self.start + self.position(next) as u64;
        let frame = Frame { row: id, slot: row.slot, marks: 0, len: 0, key: start, start };
        self.room -= 1;
        let reached =
            self.contents::<CLOSER, NEEDS>(frame, row, outer, next + 1, Expect::first_in(container));
        self.room += 1;
        reached
    }

    /// Sketches settle nearly every array that ends in this window. Any other is read again.
    #[inline(never)]
    fn unique_array(&mut self, id: Id, outer: Id, next: usize) -> Reached {
        // An array that could reach the limit has to count towards it, wherever the window ends.
        if self.max_fingerprints >= MAX_WINDOW {
            let reached = self.container::<ARRAY, SKETCHED>(id, outer, next);
            if reached.1 != ASK {
                return reached;
            }
            self.unwound.clear();
            self.sketches.clear();
        }
        self.container::<ARRAY, PRINTED>(id, outer, next)
    }

    /// Reads from where `expect` holds through the closing bracket.
    #[inline(always)]
    fn contents<const CLOSER: u8, const NEEDS: u8>(
        &mut self,
        mut frame: Frame,
        mut row: &'a Row,
        outer: Id,
        mut next: usize,
        mut expect: Expect,
    ) -> Reached {
        let separator = if CLOSER == DOCUMENTS { b'\n' } else { b',' };
        let is_sketched = NEEDS == SKETCHED && CLOSER == ARRAY && row.is_unique;
        let first_sketch = self.sketches.len();
        if CLOSER != DOCUMENTS
            && matches!(expect, Expect::FirstKey | Expect::FirstItem)
            && self.mark(next) == CLOSER
        {
            expect = Expect::Separator;
        }
        'stop: {
            // Only a resumed reader can start anywhere but before a key or item.
            let (mut has_key, mut is_due) = (expect == Expect::Value, true);
            match expect {
                Expect::Colon => break 'stop,
                Expect::Separator => {
                    is_due = self.mark(next) == separator;
                    next += usize::from(is_due);
                }
                _ => {}
            }
            while is_due {
                if CLOSER != OBJECT {
                    frame.slot = row.slot;
                } else if !has_key {
                    if self.key::<NEEDS>(&mut frame, row, next).is_none() {
                        expect =
                            if frame.len == 0 && expect == Expect::FirstKey { expect } else { Expect::Key };
                        break 'stop;
                    }
                    next += 3;
                }
                has_key = false;

                let before = self.sketches.total();
                let after;
                (next, after) = self.value::<NEEDS>(frame.slot, next);
                // Most values leave the row as it is. As a branch, that keeps the next from waiting.
                if after != STAY {
                    let Some(changed) = self.rows.get(after as usize) else {
                        expect =
                            if CLOSER == ARRAY && frame.len == 0 { Expect::FirstItem } else { Expect::Value };
                        break 'stop;
                    };
                    (row, frame.row) = (changed, after);
                }
                frame.len += 1;
                if is_sketched {
                    self.sketches.end_item(before);
                }
                is_due = self.mark(next) == separator;
                if is_due {
                    next += 1;
                }
            }
            expect = Expect::Separator;
            if CLOSER != DOCUMENTS
                && self.mark(next) == CLOSER
                && (!is_sketched || self.sketches.are_distinct_from(first_sketch))
                && let Some(after) = self.close::<NEEDS>(&frame, row, outer)
            {
                return (next + 1, after);
            }
        }
        self.unwind(frame, expect);
        (next, ASK)
    }

    #[cold]
    fn unwind(&mut self, frame: Frame, expect: Expect) {
        if self.unwound.is_empty() {
            self.expect = expect;
        }
        self.unwound.push(frame);
    }

    /// The row after the container, in the slot `outer`.
    #[inline(always)]
    fn close<const NEEDS: u8>(&mut self, frame: &Frame, row: &Row, outer: Id) -> Option<Id> {
        self.has_room::<NEEDS>()?;
        let repeat = if NEEDS == PRINTED && self.fingerprints.repeat().is_some() { mark::REPEAT } else { 0 };
        let outcome = self.table.known_outcome(frame.row, row, frame.marks | repeat, frame.len)?;
        let after = self.table.known_return(outer, self.slots.get(outer as usize)?, outcome)?;
        match NEEDS {
            SKETCHED => self.sketches.add_container(frame.len),
            PRINTED => self.fingerprints.close(),
            _ => {}
        }
        Some(after)
    }

    /// A key without escapes, and its colon.
    #[inline(always)]
    fn key<const NEEDS: u8>(&mut self, frame: &mut Frame, row: &Row, next: usize) -> Option<()> {
        if u32::from_le_bytes(*bytes_at(&self.marks.bytes, next)) << 8 != u32::from_le_bytes(*b"\0\"\":") {
            return None;
        }
        let (open, close) = (self.position(next), self.position(next + 1));
        let mut slot = row.slot;
        if slot == ASK {
            let (class, mark) = row.keys.classifier.string(&self.table.matchers, &self.text(open, close)?)?;
            slot = row.keys.get(class);
            self.slots.get(slot as usize)?;
            frame.marks |= mark;
        }
        match NEEDS {
            SKETCHED => self.sketches.add_string(&self.text(open, close)?),
            PRINTED => self.fingerprints.key(self.text(open, close)?.bytes),
            _ => {}
        }
        (frame.slot, frame.key) = (slot, self.start + open as u64);
        Some(())
    }

    #[inline(always)]
    fn value<const NEEDS: u8>(&mut self, id: Id, next: usize) -> Reached {
        let Some(slot) = self.slots.get(id as usize) else { return (next, ASK) };
        let first = self.mark(next);
        let scalar = if first == b'"' {
            self.string::<NEEDS>(slot, next)
        } else if first <= b'9' {
            self.number::<NEEDS>(slot, next)
        } else if first == b'{' {
            return self.container::<OBJECT, NEEDS>(slot.next[Kind::Object as usize], id, next);
        } else if first == b'[' {
            return self.container::<ARRAY, NEEDS>(slot.next[Kind::Array as usize], id, next);
        } else {
            self.literal::<NEEDS>(slot, next)
        };
        scalar.unwrap_or((next, ASK))
    }

    #[inline(always)]
    fn string<const NEEDS: u8>(&mut self, slot: &Slot, next: usize) -> Option<Reached> {
        if self.mark(next + 1) != b'"' {
            return self.escaped_string::<NEEDS>(slot, next);
        }
        if NEEDS == PLAIN && slot.next[Kind::String as usize] == STAY {
            return Some((next + 2, STAY));
        }
        let text = self.text(self.position(next), self.position(next + 1))?;
        Some((next + 2, self.after_string::<NEEDS>(slot, &text)?))
    }

    #[inline(never)]
    fn escaped_string<const NEEDS: u8>(&mut self, slot: &Slot, next: usize) -> Option<Reached> {
        let mut last = next + 1;
        while self.mark(last) == b'\\' {
            last += word::escape(self.window, self.position(last))?;
            if self.mark(last - 1) != b'\\' {
                return None;
            }
        }
        if self.mark(last) != b'"' {
            return None;
        }
        if NEEDS == PLAIN && slot.next[Kind::String as usize] == STAY {
            return Some((last + 1, STAY));
        }
        let text = token::unescape(self.text(self.position(next), self.position(last))?.bytes);
        Some((last + 1, self.after_string::<NEEDS>(slot, &Text::new(&text))?))
    }

    #[inline(always)]
    fn after_string<const NEEDS: u8>(&mut self, slot: &Slot, text: &Text<'_>) -> Option<Id> {
        let row = match &slot.tested[Kind::String as usize] {
            Some(choice) => choice.get(choice.classifier.string(&self.table.matchers, text)?.0),
            None => slot.next[Kind::String as usize],
        };
        if NEEDS == SKETCHED {
            self.sketches.add_string(text);
        }
        self.after_scalar::<NEEDS>(row, Scalar::String(text.bytes), Kind::String)
    }

    #[inline(always)]
    fn number<const NEEDS: u8>(&mut self, slot: &Slot, next: usize) -> Option<Reached> {
        // The end of the tape has a position too, and a cut number may stand there.
        let start = Some(self.position(next)).filter(|_| self.mark(next) >= b'-')?;
        let (len, kind) = word::number(bytes_at(self.window, start))?;
        let mut row = slot.next[kind as usize];
        if NEEDS == PLAIN && row == STAY {
            return Some((next + 1, STAY));
        }
        let text = self.window.get(start..start + len)?;
        if let Some(choice) = slot.tested.get(kind as usize)? {
            row = choice.get(choice.classifier.number(&self.table.matchers, text)?);
        }
        if NEEDS == SKETCHED {
            self.sketches.add_number(text, kind);
        }
        Some((next + 1, self.after_scalar::<NEEDS>(row, Scalar::Number(text), kind)?))
    }

    #[inline(always)]
    fn literal<const NEEDS: u8>(&mut self, slot: &Slot, next: usize) -> Option<Reached> {
        let bytes = bytes_at::<8>(self.window, self.position(next));
        let is_spelled = |word: &[u8]| bytes.starts_with(word) && ends_word(bytes[word.len()]);
        let scalar = match () {
            () if is_spelled(b"null") => Scalar::Null,
            () if is_spelled(b"true") => Scalar::Bool(true),
            () if is_spelled(b"false") => Scalar::Bool(false),
            () => return None,
        };
        let kind = Kind::of(scalar);
        if NEEDS == SKETCHED {
            self.sketches.add_literal(kind);
        }
        Some((next + 1, self.after_scalar::<NEEDS>(slot.next[kind as usize], scalar, kind)?))
    }

    #[inline(always)]
    fn after_scalar<const NEEDS: u8>(&mut self, row: Id, scalar: Scalar<'_>, kind: Kind) -> Option<Id> {
        self.has_room::<NEEDS>().filter(|()| row != ASK)?;
        if NEEDS == PRINTED {
            self.fingerprints.scalar(scalar, kind);
        }
        Some(row)
    }

    #[inline(always)]
    fn has_room<const NEEDS: u8>(&self) -> Option<()> {
        (NEEDS != PRINTED || self.fingerprints.count() < self.max_fingerprints).then_some(())
    }

    /// What stands between the quotes at `open` and `close`.
    #[inline(always)]
    fn text(&self, open: usize, close: usize) -> Option<Text<'a>> {
        Some(Text::with_start(self.window.get(open + 1..close)?, bytes_at(self.window, open + 1)))
    }

    #[inline(always)]
    fn mark(&self, number: usize) -> u8 {
        self.marks.bytes[usize::from(number as u16)]
    }

    #[inline(always)]
    fn position(&self, number: usize) -> usize {
        self.marks.positions[usize::from(number as u16)].into()
    }
}
