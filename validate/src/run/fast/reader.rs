//! The loop that nearly all input goes through.
//!
//! Plainly written it would be: for each token, look up what it leads to in the current slot or row, and
//! stop if the table does not know. Its time goes by the number of instructions more than by anything else,
//! so it looks inside a string or number only where a test does, and takes a member's comma, key and colon
//! in one comparison.
//!
//! One rule keeps it right: **a token is either taken whole or left untouched.** Every method looks up all
//! that it needs before it changes anything, so that the careful reader can go on wherever this one stops.
//!
//! One rule keeps it fast: no closure captures the reader. The compiler does not inline closures on cold paths,
//! and one call that takes the reader's address moves all of its fields from registers to memory.

use std::convert::Infallible;
use std::hint::cold_path;

use roca_json_model::matchers::Scalar;
use roca_json_model::product::Facts;
use roca_json_model::syntax::{Container, Expect};

use super::escapes;
use super::stack::{LEVELS, Stack};
use super::tokens::{Mark, Tokens, starts_number};
use crate::run::Notes;
use crate::scan::{Lanes, MAX_WINDOW, Words};
use crate::table::{Answer, Choice, Next, OutcomeId, Row, Slot, SlotId, Strings, Table, Tag, ValueKind};

/// How many marks after the comma a member's value starts: the key's two quotes and the colon lie between.
const MEMBER: Mark = 4;

/// `FINGERPRINTS` says whether the values get fingerprints, so that other input pays nothing for them.
pub(super) struct Reader<'a, 's, L, const FINGERPRINTS: bool> {
    pub(super) tokens: Tokens<'a, L>,
    /// The first mark that has not been read. Where a member or item is due, it is instead the bracket or
    /// separator before that.
    pub(super) mark: Mark,
    pub(super) table: &'a Table,
    pub(super) stack: &'s mut Stack<'a>,
    /// The innermost level of the stack, and its row. The stack's own copy of that row is stale.
    pub(super) level: usize,
    pub(super) row: &'a Row,
    pub(super) notes: &'s mut Notes,
    pub(super) max_fingerprints: usize,
}

/// What has just been read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Took {
    Value,
    /// The opening bracket of one.
    Opening,
}

/// The reader has stopped before its `mark`, where the grammar expects this.
pub(super) struct Stopped(pub(super) Expect);

/// The parameter `AT` of a method says how many marks after the reader's `mark` its token starts. Being a constant, it
/// costs no addition.
impl<'a, L: Lanes, const FINGERPRINTS: bool> Reader<'a, '_, L, FINGERPRINTS> {
    /// Reads on from a mark where the grammar has this to `expect`, until it has to stop.
    #[inline(always)]
    pub(super) fn read(&mut self, expect: Expect) -> Result<Infallible, Stopped> {
        // First it gets to where a member or item is due.
        match expect {
            Expect::Colon => return Err(Stopped(expect)),
            Expect::Value if self.row.closer == b'}' => {
                let took = self.value::<0>(self.stack.slots[self.level])?;
                self.go_on(took)?;
            }
            Expect::Separator => self.go_on(Took::Value)?,
            Expect::FirstKey | Expect::FirstItem => {
                self.mark -= 1;
                self.go_on(Took::Opening)?;
            }
            Expect::Key | Expect::Value => self.mark -= 1,
        }
        loop {
            let took = match self.row.closer == b'}' {
                true if self.level < self.stack.late => self.late_member()?,
                true => self.members()?,
                false => self.items()?,
            };
            self.go_on(took)?;
        }
    }

    /// Reads members until one opens a container, or no other follows.
    #[inline(always)]
    fn members(&mut self) -> Result<Took, Stopped> {
        if !self.tokens.are_key(self.mark, 1) {
            return Err(self.stop::<1>(Expect::Key));
        }
        loop {
            let Some(slot) = self.key() else { return Err(self.stop::<1>(Expect::Key)) };
            let took = self.value::<MEMBER>(slot)?;
            if took == Took::Opening || !self.tokens.are(self.mark, 0, br#","":"#) {
                return Ok(took);
            }
        }
    }

    /// Reads one member past the head of a large object. The value of a listed key is left to the careful reader.
    #[inline(always)]
    fn late_member(&mut self) -> Result<Took, Stopped> {
        cold_path();
        let slot = if self.tokens.are_key(self.mark, 1) { self.key() } else { None };
        let Some(slot) = slot else { return Err(self.stop::<1>(Expect::Key)) };
        if slot.is_listed {
            self.note_value::<MEMBER>(slot);
            return Err(self.stop::<MEMBER>(Expect::Value));
        }
        self.value::<MEMBER>(slot)
    }

    /// The same as `members` for the items of an array, or for documents. They share a slot while the row stays.
    #[inline(always)]
    fn items(&mut self) -> Result<Took, Stopped> {
        let (row, slot) = (self.row, &self.table[self.row.slot]);
        loop {
            let took = self.value::<1>(slot)?;
            if took == Took::Opening || self.byte(0) != row.separator || !std::ptr::eq(row, self.row) {
                return Ok(took);
            }
        }
    }

    /// Goes on, through any closing brackets, to where a member or item is due.
    #[inline(always)]
    fn go_on(&mut self, took: Took) -> Result<(), Stopped> {
        if took == Took::Opening {
            if self.byte(1) != self.row.closer {
                return Ok(());
            }
            self.mark += 1;
        }
        while self.byte(0) == self.row.closer {
            // Once the last fingerprint is made, the reader that makes none takes over.
            if self.close().is_none() || (FINGERPRINTS && !self.notes.fingerprints.is_active()) {
                return Err(self.stop::<0>(Expect::Separator));
            }
        }
        if self.byte(0) == self.row.separator { Ok(()) } else { Err(self.stop::<0>(Expect::Separator)) }
    }

    #[inline(always)]
    fn stop<const AT: Mark>(&mut self, expect: Expect) -> Stopped {
        cold_path();
        self.mark += AT;
        Stopped(expect)
    }

    /// Reads a scalar or an opening bracket in `slot`.
    #[inline(always)]
    fn value<const AT: Mark>(&mut self, slot: &'a Slot) -> Result<Took, Stopped> {
        debug_assert!(slot.site.config == self.row.config, "a slot belongs to one row");
        let took = if self.tokens.are(self.mark, AT, br#""""#) {
            self.string::<AT>(slot)
        } else {
            match self.byte(AT) {
                // `[` and `{` differ only in this bit.
                first if first | 0x20 == b'{' => self.open::<AT>(slot, first),
                first if starts_number(first) => self.number::<AT>(slot),
                b'"' => self.escaped_string::<AT>(slot),
                _ => self.literal::<AT>(slot),
            }
        };
        let Some(took) = took else {
            self.note_value::<AT>(slot);
            return Err(self.stop::<AT>(Expect::Value));
        };
        Ok(took)
    }

    /// Only a value that is not over at once needs its slot and key in the frame.
    #[inline(always)]
    fn note_value<const AT: Mark>(&mut self, slot: &'a Slot) {
        self.stack.slots[self.level] = slot;
        if AT == MEMBER {
            self.stack.keys[self.level] = self.mark + 1;
        }
    }

    /// Takes the key of the member that is due, which has no escapes, and gives its slot.
    #[inline(always)]
    fn key(&mut self) -> Option<&'a Slot> {
        let mut slot = self.row.slot;
        if slot == SlotId::BY_KEY {
            let bit;
            (slot, bit) = self.look_up::<1, _>(self.row.tag, &self.row.keys);
            // If it stops here, the careful reader would only set the bit again.
            self.stack.keys_seen[self.level] |= bit;
        }
        let slot = match self.table.known_slot(slot) {
            Some(slot) => slot,
            None => self.ledger_key()?,
        };
        if FINGERPRINTS {
            let fingerprints = &mut self.notes.fingerprints;
            fingerprints.key(fingerprints.hasher.text(self.tokens.text(self.mark, 1)));
        }
        Some(slot)
    }

    /// The same, if the object has a ledger.
    #[inline(always)]
    fn ledger_key(&mut self) -> Option<&'a Slot> {
        cold_path();
        (self.row.slot == SlotId::BY_LEDGER_KEY && self.notes.ledger.held() < self.max_fingerprints)
            .then_some(())?;
        let (slot, note) = self.look_up::<1, _>(self.row.tag, &self.row.keys);
        let slot = self.table.known_slot(slot)?;
        let (layout, notes) = (&*self.row.config.layout, &mut *self.notes);
        if notes.ledger.wants_key(layout) {
            notes.ledger.count_key(notes.fingerprints.hasher.text(self.tokens.text(self.mark, 1)));
        }
        self.stack.keys_seen[self.level] |= notes.ledger.note_key(layout, note);
        Some(slot)
    }

    /// What `choice`, whose owner has this `tag`, answers to a string, and what to note of that as a key.
    #[inline(always)]
    fn look_up<const AT: Mark, A: Answer>(&mut self, tag: Tag, choice: &Choice<Strings, A>) -> (A, u64) {
        /// It finds the string anew, so that no register has to be kept for it.
        #[cold]
        #[inline(never)]
        fn long_way<A: Answer>(
            tokens: Tokens<'_, Words>,
            mark: Mark,
            table: &Table,
            tag: Tag,
            choice: &Choice<Strings, A>,
        ) -> (A, u64) {
            table.known_for_text(tag, choice, tokens.text(mark, 0))
        }
        match self.table.known_at_a_glance(self.tokens.lanes, tag, choice, self.tokens.text(self.mark, AT)) {
            Some(known) => known,
            None => long_way(self.tokens.with_words(), self.mark + AT, self.table, tag, choice),
        }
    }

    /// Enters a container, or passes over it whole.
    #[inline(always)]
    fn open<const AT: Mark>(&mut self, slot: &'a Slot, bracket: u8) -> Option<Took> {
        let container = if bracket >> 5 & 1 == 0 { Container::Array } else { Container::Object };
        (self.level < self.stack.deepest).then_some(())?;
        let row = self.row_named(slot.next(ValueKind::opening(container)))?;
        if row.is_unusual {
            cold_path();
            if !FINGERPRINTS && let Some(left) = row.unsketched.get().checked_sub(1) {
                row.unsketched.set(left);
                return None;
            }
            if row.has_ledger {
                self.notes.ledger.open(&row.config.layout);
            } else if !FINGERPRINTS
                && row.is_free
                && let Some(took) = self.pass_over::<AT>(slot, row)
            {
                return Some(took);
            }
        }
        if FINGERPRINTS {
            self.notes.fingerprints.open(container, row.is_unique);
        }
        self.note_value::<AT>(slot);
        self.stack.rows[self.level] = std::mem::replace(&mut self.row, row);
        // The remainder changes nothing, but tells the compiler that no index of the stack needs a check.
        debug_assert!(self.level + 1 < LEVELS);
        (self.level, self.mark) = ((self.level + 1) % LEVELS, self.mark + AT);
        (self.stack.keys_seen[self.level], self.stack.lens[self.level]) = (0, 0);
        self.stack.starts[self.level] = self.mark;
        Some(Took::Opening)
    }

    /// Takes a whole container in `slot` of which nothing is asked, if it ends on this tape.
    #[inline(always)]
    fn pass_over<const AT: Mark>(&mut self, slot: &Slot, inner: &Row) -> Option<Took> {
        debug_assert!(inner.is_free);
        // A failure costs as much as the container is long, and so might one for each container in it.
        self.stack.failures_left = self.stack.failures_left.checked_sub(1)?;
        let end = self.tokens.after_container(self.mark + AT, self.stack.deepest - self.level)?;
        self.stack.failures_left += 1;
        let next = self.table.known_return(slot, self.table.known_plain_outcome(inner, 0, 0));
        if next == Next::REJECT { None } else { self.end_value(next, end) }
    }

    /// Takes a closing bracket, and ends its container as a value of the one around it.
    #[inline(always)]
    fn close(&mut self) -> Option<()> {
        let (inner, outer) = (self.row, self.level.checked_sub(1)? % LEVELS);
        self.has_room()?;
        let outcome = if inner.is_unusual {
            cold_path();
            self.unusual_outcome()?
        } else {
            self.table.known_plain_outcome(
                inner,
                self.stack.keys_seen[self.level],
                self.stack.lens[self.level],
            )
        };
        let next = self.table.known_return(self.stack.slots[outer], outcome);
        self.row = if next == Next::STAY {
            self.stack.rows[outer]
        } else {
            self.changed_row(next, outer, self.stack.rows[outer])?
        };
        if inner.has_ledger {
            cold_path();
            self.notes.ledger.close(&inner.config.layout);
        }
        if next != Next::STAY {
            self.count_hits();
        }
        if FINGERPRINTS {
            self.notes.fingerprints.close();
        }
        self.level = outer;
        self.stack.lens[outer] += 1;
        self.mark += 1;
        Some(())
    }

    /// The outcome of closing a container that may have a ledger, or items that must differ.
    #[inline(always)]
    fn unusual_outcome(&mut self) -> Option<OutcomeId> {
        #[inline(never)]
        fn by_ledger(
            table: &Table,
            row: &Row,
            notes: &mut Notes,
            keys_seen: u64,
            len: u64,
            has_repeat: bool,
        ) -> OutcomeId {
            table.known_outcome(
                row,
                &Facts { has_repeat, ..notes.ledger.facts(&row.config.layout, &keys_seen, len) },
            )
        }
        let (keys_seen, len) = (self.stack.keys_seen[self.level], self.stack.lens[self.level]);
        let has_repeat = FINGERPRINTS && self.row.is_unique && self.notes.fingerprints.repeat().is_some();
        if !FINGERPRINTS && self.row.is_unique {
            // An array that could reach the limit has to count towards it, wherever the window ends.
            (self.max_fingerprints >= MAX_WINDOW).then_some(())?;
            let marks = self.stack.starts[self.level]..self.mark;
            (len < 2 || self.notes.sketches.tell_apart(self.tokens.with_words(), marks, len)).then_some(())?;
        }
        Some(match has_repeat || self.row.has_ledger {
            true => by_ledger(self.table, self.row, self.notes, keys_seen, len, has_repeat),
            false => self.table.known_plain_outcome(self.row, keys_seen, len),
        })
    }

    /// A string without escapes: two marks, its quotes.
    #[inline(always)]
    fn string<const AT: Mark>(&mut self, slot: &Slot) -> Option<Took> {
        let (mut next, end) = (slot.next(ValueKind::String), self.mark + AT + 2);
        if next == Next::STAY && !FINGERPRINTS {
            return self.end_value(Next::STAY, end);
        }
        let text = self.tokens.text(self.mark, AT);
        if next == Next::UNKNOWN {
            next = match slot.plain_strings.get(text.len()) {
                Some(next) => next,
                None => match slot.strings.as_deref()? {
                    choice if choice.has_names() => self.look_up::<AT, _>(slot.tag, choice).0,
                    choice => {
                        cold_path();
                        self.table.known_for_unnamed(choice, text.bytes())
                    }
                },
            };
        }
        self.has_room()?;
        let took = self.end_value(next, end)?;
        if FINGERPRINTS {
            let fingerprints = &mut self.notes.fingerprints;
            fingerprints.value(fingerprints.hasher.text(text));
        }
        Some(took)
    }

    /// A string with a mark for each escape. It is unescaped only if its text is needed.
    #[inline(always)]
    fn escaped_string<const AT: Mark>(&mut self, slot: &Slot) -> Option<Took> {
        cold_path();
        let close = self.tokens.closing_quote(self.mark + AT)?;
        let raw = self.tokens.raw(self.mark + AT, close);
        let mut next = slot.next(ValueKind::String);
        if next == Next::UNKNOWN {
            next = slot.escaped_strings.get(raw.len()).unwrap_or(Next::UNKNOWN);
        }
        if next != Next::UNKNOWN && !FINGERPRINTS {
            return self.end_value(next, close + 1);
        }
        let text = escapes::unescape(raw, &mut self.notes.unescaped);
        if next == Next::UNKNOWN {
            next = self.table.known_for_unescaped(slot.strings.as_deref()?, text).0;
        }
        let fingerprint = if FINGERPRINTS { self.notes.fingerprints.hasher.bytes(text) } else { 0 };
        self.has_room()?;
        let took = self.end_value(next, close + 1)?;
        if FINGERPRINTS {
            self.notes.fingerprints.value(fingerprint);
        }
        Some(took)
    }

    #[inline(always)]
    fn number<const AT: Mark>(&mut self, slot: &Slot) -> Option<Took> {
        let ((text, kind), end) = (self.tokens.number(self.mark, AT)?, self.mark + AT + 1);
        let mut next = slot.next(kind);
        if next == Next::STAY && !FINGERPRINTS {
            return self.end_value(Next::STAY, end);
        }
        if next == Next::UNKNOWN {
            let is_natural = kind == ValueKind::Integer && self.byte(AT) != b'-';
            next = match slot.naturals.get(text.len()) {
                Some(next) if is_natural => next,
                _ => {
                    cold_path();
                    self.table.known_for_number(slot, text, kind)
                }
            };
        }
        self.end_scalar(next, end, Scalar::Number(text), kind)
    }

    /// `true`, `false` or `null`, or else no value at all.
    #[inline(always)]
    fn literal<const AT: Mark>(&mut self, slot: &Slot) -> Option<Took> {
        let kind = self.tokens.literal(self.mark, AT)?;
        let scalar =
            if kind == ValueKind::Null { Scalar::Null } else { Scalar::Bool(kind == ValueKind::True) };
        self.end_scalar(slot.next(kind), self.mark + AT + 1, scalar, kind)
    }

    #[inline(always)]
    fn end_scalar(&mut self, next: Next, end: Mark, scalar: Scalar<'_>, kind: ValueKind) -> Option<Took> {
        self.has_room()?;
        let took = self.end_value(next, end)?;
        if FINGERPRINTS {
            self.notes.fingerprints.scalar(scalar, kind);
        }
        Some(took)
    }

    /// Takes a value that leads to `next` and ends before the mark `end`, unless that names no row.
    #[inline(always)]
    fn end_value(&mut self, next: Next, end: Mark) -> Option<Took> {
        // Most values leave the row as it is. As a branch, this keeps the next from waiting for the lookup.
        if next != Next::STAY {
            self.row = self.changed_row(next, self.level, self.row)?;
            self.count_hits();
        }
        self.stack.lens[self.level] += 1;
        self.mark = end;
        Some(Took::Value)
    }

    /// The row that follows `before` at `level`, unless it is not known or the change makes the value notable.
    #[inline(always)]
    fn changed_row(&mut self, next: Next, level: usize, before: &Row) -> Option<&'a Row> {
        cold_path();
        let row = self.row_named(next)?;
        (level >= self.stack.late || row.config.has_states_of(&before.config)).then_some(row)
    }

    #[inline(always)]
    fn row_named(&mut self, next: Next) -> Option<&'a Row> {
        let row = self.table.known_row(next);
        if row.is_none() {
            cold_path();
            self.stack.is_rejected = next == Next::REJECT;
        }
        row
    }

    #[inline(always)]
    fn count_hits(&mut self) {
        if self.row.has_hits {
            cold_path();
            self.notes.ledger.count_hits(&self.row.config);
        }
    }

    /// Whether another fingerprint stays within the limit. Only the careful reader can refuse an input.
    #[inline(always)]
    fn has_room(&self) -> Option<()> {
        (!FINGERPRINTS || self.notes.fingerprints.count() < self.max_fingerprints).then_some(())
    }

    #[inline(always)]
    fn byte(&self, ahead: Mark) -> u8 {
        self.tokens.byte(self.mark, ahead)
    }
}
