//! All that the fast reader needs but does not keep in registers, and what it does with the less usual tokens:
//! those that have to be tested, that change the row, or that go into a ledger.
//!
//! A method that gives `None` has changed nothing, and the token is left to the careful reader. None of them is
//! inlined into the reader's loop, so that the usual tokens do not pay for them. One that takes lanes
//! gets a function of its own from [`Lanes::apart`].

use roca_json_model::product::Facts;
use roca_json_model::syntax::{Container, Expect};

use super::escapes;
use super::reader::Stopped;
use super::stack::{LEVELS, Stack};
use super::tokens::{Mark, Tokens};
use crate::run::Notes;
use crate::scan::{Lanes, MAX_WINDOW, Words};
use crate::table::{Answer, Known, Next, OutcomeId, Row, Slot, Table, ValueKind};

pub(super) struct Desk<'a> {
    pub(super) tokens: Tokens<'a, Words>,
    pub(super) table: &'a Table,
    pub(super) known: Known<'a>,
    pub(super) stack: Stack<'a>,
    pub(super) notes: &'a mut Notes,
    pub(super) max_fingerprints: usize,
    /// Where the reader starts or has stopped, and what the grammar expects there. They are stale while it reads.
    pub(super) mark: Mark,
    pub(super) level: usize,
    pub(super) expect: Expect,
}

/// Where a token stands: at a mark of the tape, and a level of the stack.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub(super) mark: Mark,
    pub(super) level: usize,
}

impl<'a> Desk<'a> {
    /// Takes the key after the mark at the `cursor`, which was not known at a glance, and gives its slot.
    #[inline(always)]
    pub(super) fn unseen_key(
        &mut self,
        lanes: impl Lanes,
        Cursor { mark, level }: Cursor,
    ) -> Option<&'a Slot> {
        lanes.apart(
            #[inline(always)]
            move |lanes| {
                let row = self.stack.rows[level % LEVELS];
                let (slot, note) =
                    self.table.known_for_text(lanes, row.tag(), &row.keys, self.tokens.text(mark, 1));
                // If the reader stops at this key, the careful one would only set the bit again.
                self.stack.keys_seen[level % LEVELS] |= self.notes.ledger.note_key(row.ledger, note);
                self.known.slot(slot)
            },
        )
    }

    /// Takes the string without escapes at the `cursor`.
    #[inline(always)]
    pub(super) fn string(&mut self, lanes: impl Lanes, Cursor { mark, level }: Cursor) -> Option<()> {
        lanes.apart(
            #[inline(always)]
            move |lanes| {
                let (slot, text) = (self.stack.slots[level % LEVELS], self.tokens.text(mark, 0));
                let next = match slot.strings.as_deref() {
                    None => slot.next(ValueKind::String),
                    Some(choice) if slot.has_names => match self.known.at_a_glance(lanes, slot.tag(), text) {
                        Some((next, _)) => next,
                        None => self.table.known_for_text(lanes, slot.tag(), choice, text).0,
                    },
                    Some(choice) => match slot.plain_strings.get(text.len()) {
                        Some(next) => next,
                        None => self.table.known_for_unnamed(choice, text.bytes()),
                    },
                };
                self.follow(level, next)
            },
        )
    }

    /// Takes a string with a mark for each escape, if that is what stands at the `cursor`, and gives the mark after it.
    /// It is unescaped only if its text is needed.
    #[inline(never)]
    pub(super) fn escaped_string(&mut self, Cursor { mark, level }: Cursor) -> Option<Mark> {
        (self.tokens.byte(mark, 0) == b'"').then_some(())?;
        let (slot, close) = (self.stack.slots[level % LEVELS], self.tokens.closing_quote(mark)?);
        let (raw, mut next) = (self.tokens.raw(mark, close), slot.next(ValueKind::String));
        if next == Next::UNKNOWN {
            next = slot.escaped_strings.get(raw.len()).unwrap_or(Next::UNKNOWN);
        }
        let (fingerprints, mut fingerprint) = (&self.notes.fingerprints, None);
        if next == Next::UNKNOWN || fingerprints.is_active() {
            let text = escapes::unescape(raw, &mut self.notes.unescaped);
            if next == Next::UNKNOWN {
                next = self.table.known_for_unescaped(slot.strings.as_deref()?, text).0;
            }
            fingerprint = fingerprints.is_active().then(|| fingerprints.hasher.bytes(text));
        }
        self.follow(level, next)?;
        fingerprint.into_iter().for_each(|fingerprint| self.notes.fingerprints.value(fingerprint));
        Some(close + 1)
    }

    /// Takes the number `text`, which is of this `kind` and leads to `next` if that is known.
    #[inline(never)]
    pub(super) fn number(
        &mut self,
        level: usize,
        mut next: Next,
        text: &[u8],
        kind: ValueKind,
    ) -> Option<()> {
        if next == Next::UNKNOWN {
            next = self.table.known_for_number(self.stack.slots[level % LEVELS], text, kind);
        }
        self.follow(level, next)
    }

    /// Takes an empty `container`.
    #[inline(never)]
    pub(super) fn empty(&mut self, level: usize, container: Container) -> Option<()> {
        self.follow(level, self.table.known_for_empty(self.stack.slots[level % LEVELS], container))
    }

    /// Lets a value at `level` lead to `next`.
    #[inline(always)]
    pub(super) fn follow(&mut self, level: usize, next: Next) -> Option<()> {
        if next == Next::STAY { Some(()) } else { self.change_row(level % LEVELS, next, None) }
    }

    /// Goes on in the row `next`, unless that is not known or the change makes the value notable. If the value is a
    /// container with a ledger, that has been read in the row `inner`.
    #[inline(never)]
    fn change_row(&mut self, level: usize, next: Next, inner: Option<&Row>) -> Option<()> {
        let (stack, level) = (&mut self.stack, level % LEVELS);
        stack.is_rejected = next == Next::REJECT;
        let row = self.known.row(next)?;
        (level >= stack.late || row.config.has_states_of(&stack.rows[level].config)).then_some(())?;
        stack.rows[level] = row;
        if row.closer != b'}' {
            stack.slots[level] = self.known.item_slot(row);
        }
        inner.into_iter().for_each(|inner| self.notes.ledger.close(inner.ledger));
        if row.has_hits {
            self.notes.ledger.count_hits(&row.config);
        }
        Some(())
    }

    /// Prepares for a container that [opens aside](Row::opens_aside) into `row`.
    #[inline(never)]
    pub(super) fn open(&mut self, row: &Row) -> Option<()> {
        if !self.notes.fingerprints.is_active() && row.take_unsketched() {
            return None;
        }
        self.notes.ledger.open(row);
        Some(())
    }

    /// Takes the closing bracket at the `cursor`, but leaves it to the reader to go back a level.
    #[inline(never)]
    pub(super) fn close(&mut self, cursor: Cursor, container: Container) -> Option<()> {
        let (inner, outer) = (self.stack.rows[cursor.level % LEVELS], (cursor.level - 1) % LEVELS);
        let outcome = self.outcome(cursor, container)?;
        match self.table.known_return(self.stack.slots[outer], container, outcome) {
            Next::STAY if inner.ledger.is_needed() => self.notes.ledger.close(inner.ledger),
            Next::STAY => {}
            next => self.change_row(outer, next, Some(inner))?,
        }
        Some(())
    }

    #[inline(always)]
    fn outcome(&mut self, Cursor { mark, level }: Cursor, container: Container) -> Option<OutcomeId> {
        let (stack, notes, level) = (&self.stack, &mut *self.notes, level % LEVELS);
        let (row, keys_seen, len) = (stack.rows[level], stack.keys_seen[level], stack.lens[level]);
        let mut has_repeat = false;
        if row.is_unique && notes.fingerprints.is_active() {
            has_repeat = notes.fingerprints.repeat().is_some();
        } else if row.is_unique {
            // An array that could reach the limit has to count towards it, wherever the window ends.
            (self.max_fingerprints >= MAX_WINDOW).then_some(())?;
            (len < 2 || notes.sketches.tell_apart(self.tokens, stack.starts[level]..mark, len))
                .then_some(())?;
        }
        if !has_repeat && !row.ledger.is_needed() {
            return Some(self.table.known_plain_outcome(row, keys_seen, len));
        }
        let facts = notes.ledger.facts(row, &keys_seen, len);
        Some(match container {
            Container::Object => self.table.known_ledger_outcome(row, &facts),
            Container::Array => self.table.known_outcome(row, &Facts { has_repeat, ..facts }),
        })
    }

    // Each way to stop is a function, or the loop would load the arguments of a shared one before every test.

    #[cold]
    #[inline(never)]
    pub(super) fn stop_at_key(&mut self, cursor: Cursor) -> Stopped {
        self.stop(cursor, Expect::Key)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn stop_at_value(&mut self, cursor: Cursor) -> Stopped {
        self.stop(cursor, Expect::Value)
    }

    /// After a comma in an object it stops at the key, which may only have escapes.
    #[cold]
    #[inline(never)]
    pub(super) fn stop_after_value(&mut self, cursor: Cursor) -> Stopped {
        match (self.stack.rows[cursor.level].closer, self.tokens.byte(cursor.mark, 0)) {
            (b'}', b',') => self.stop(Cursor { mark: cursor.mark + 1, ..cursor }, Expect::Key),
            _ => self.stop(cursor, Expect::Separator),
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn stop_at_separator(&mut self, cursor: Cursor) -> Stopped {
        self.stop(cursor, Expect::Separator)
    }

    fn stop(&mut self, Cursor { mark, level }: Cursor, expect: Expect) -> Stopped {
        (self.mark, self.level, self.expect) = (mark, level, expect);
        Stopped
    }
}
