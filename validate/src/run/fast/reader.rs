//! The loop that nearly all input goes through: members, items, and the brackets between them.
//!
//! Plainly written it would be: for each token, look up what it leads to in the current slot or row, and
//! stop if the table does not know. Its time goes by the number of instructions more than by anything else.
//! So objects and arrays each have a loop of their own, and a member's comma, key and colon are one comparison.
//!
//! One rule keeps it right: **a token is either taken whole or left untouched.** Every method looks up all
//! that it needs before it changes anything, so that the careful reader can go on wherever this one stops.
//!
//! One rule keeps it fast: nothing takes the reader's address, or all its fields would move from registers to
//! memory. Its methods are inlined, no closure captures it, and whatever is not the usual case is a call to
//! the [`Desk`]. `keys`, `values` and `brackets` have its methods for each kind of token.

use std::convert::Infallible;
use std::hint::cold_path;

use roca_json_model::syntax::{Container, Expect};

use super::desk::{Cursor, Desk};
use super::stack::LEVELS;
use super::tokens::{Mark, Tokens};
use crate::scan::Lanes;
use crate::table::{Known, Row, Slot, SlotId};

/// How many marks after the comma a member's value starts: the key's two quotes and the colon lie between.
pub(super) const MEMBER: Mark = 4;

/// The same for an item.
pub(super) const ITEM: Mark = 1;

/// The marks from a comma to the value of a member whose key has no escapes.
pub(super) const NEXT_MEMBER: &[u8; 4] = br#","":"#;

/// `FINGERPRINTS` says whether the values get fingerprints, so that other input pays nothing for them.
pub(super) struct Reader<'a, 'd, L, const FINGERPRINTS: bool> {
    pub(super) tokens: Tokens<'a, L>,
    /// The first mark that has not been read. Where a member or item is due, it is instead the bracket or
    /// separator before that.
    pub(super) mark: Mark,
    /// The innermost level of the stack, and a copy of its row.
    pub(super) level: usize,
    pub(super) row: &'a Row,
    /// Copies of the desk's, which the compiler then knows that no call changes.
    pub(super) known: Known<'a>,
    pub(super) deepest: usize,
    pub(super) desk: &'d mut Desk<'a>,
}

/// What comes next.
#[derive(Clone, Copy)]
pub(super) enum Due<'a> {
    /// A member whose key has no escapes.
    Member,
    /// An item or a document, in this slot.
    Item(&'a Slot),
}

/// What has just been read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Took {
    /// A value that has left the row as it was.
    Value,
    /// A value that the desk has dealt with. The row may be another now.
    ValueAside,
    /// An opening bracket, after which a child is due.
    Opening(Container),
    /// That of an object, before something other than a key without escapes.
    OddOpening,
}

/// The reader has stopped, and the desk says where.
pub(super) struct Stopped;

/// The parameter `AT` of a method says how many marks after the reader's `mark` its token starts. Being a constant, it
/// costs no addition.
impl<'a, 'd, L: Lanes, const FINGERPRINTS: bool> Reader<'a, 'd, L, FINGERPRINTS> {
    #[inline(always)]
    pub(super) fn new(lanes: L, desk: &'d mut Desk<'a>) -> Self {
        // Here and below, a remainder changes nothing, but tells the compiler that no index needs a check.
        let level = desk.level % LEVELS;
        Self {
            tokens: desk.tokens.with(lanes),
            mark: desk.mark,
            level,
            row: desk.stack.rows[level],
            known: desk.known.for_loop(),
            deepest: desk.stack.deepest,
            desk,
        }
    }

    /// Goes from wherever the desk says to where a member or item is due.
    #[inline(always)]
    pub(super) fn resume(&mut self) -> Result<Due<'a>, Stopped> {
        let is_object = self.row.closer == b'}';
        if !is_object {
            self.desk.stack.slots[self.level] = self.known.item_slot(self.row);
        }
        match self.desk.expect {
            Expect::Colon => Err(Stopped),
            Expect::Value if is_object => match self.value::<0>(self.desk.stack.slots[self.level])? {
                Took::Value | Took::ValueAside => self.after_value(),
                took => self.go_on(took, Container::Object),
            },
            Expect::Separator => self.after_value(),
            Expect::FirstItem if self.byte(0) == b']' => self.after_value(),
            Expect::FirstKey | Expect::Key if !self.tokens.are_key(self.mark, 0) => {
                Err(self.stop_at_key::<0>())
            }
            Expect::FirstKey | Expect::Key | Expect::FirstItem | Expect::Value => {
                self.mark -= 1;
                Ok(if is_object { Due::Member } else { self.item_due() })
            }
        }
    }

    /// Reads on until it has to stop.
    ///
    /// Plainly this would be one loop around a `match` of what is due. Nested so, each bracket jumps straight to
    /// the code for what follows it.
    #[inline(always)]
    pub(super) fn read(&mut self, due: Due<'a>) -> Result<Infallible, Stopped> {
        if let Due::Item(slot) = due {
            self.until_member(slot)?;
        }
        loop {
            let took = self.members()?;
            if let Due::Item(slot) = self.go_on(took, Container::Object)? {
                self.until_member(slot)?;
            }
        }
    }

    /// Reads from an item that is due in `slot` until a member is.
    #[inline(always)]
    fn until_member(&mut self, mut slot: &'a Slot) -> Result<(), Stopped> {
        loop {
            let took = self.items(slot)?;
            let Due::Item(next) = self.go_on(took, Container::Array)? else { return Ok(()) };
            slot = next;
        }
    }

    /// Reads members while they are plain values, and then one more if there is one.
    #[inline(always)]
    fn members(&mut self) -> Result<Took, Stopped> {
        if self.level >= self.desk.stack.late {
            if self.row.slot == SlotId::BY_KEY {
                return self.members_in(Self::named_key);
            } else if !self.row.ledger.counts_keys {
                return match self.known.slot(self.row.slot) {
                    Some(slot) => self.members_in(|_| Some(slot)),
                    None => self.members_in(Self::key_of_many),
                };
            }
        }
        cold_path();
        self.park();
        let desk = &mut *self.desk;
        let took = self.tokens.lanes.apart(
            #[inline(always)]
            move |lanes| Reader::<_, FINGERPRINTS>::new(lanes, desk).unusual_members(),
        );
        (self.mark, self.level) = (self.desk.mark, self.desk.level % LEVELS);
        self.row = self.desk.stack.rows[self.level];
        took
    }

    /// The same, given a way to take a member's key and find its slot.
    #[inline(always)]
    fn members_in(&mut self, key: impl Fn(&mut Self) -> Option<&'a Slot>) -> Result<Took, Stopped> {
        loop {
            debug_assert!(self.tokens.are_key(self.mark, 1));
            let Some(slot) = key(self) else { return Err(self.stop_at_key::<1>()) };
            self.fingerprint_key();
            let took = self.value::<MEMBER>(slot)?;
            if took != Took::Value || !self.tokens.are(self.mark, 0, NEXT_MEMBER) {
                return Ok(took);
            }
        }
    }

    /// The same in an object whose keys are counted, or that is past its head. There the value of a listed key is
    /// left to the careful reader.
    #[inline(always)]
    fn unusual_members(&mut self) -> Result<Took, Stopped> {
        loop {
            let Some(slot) = self.any_key() else {
                return Err(self.stop_at_key::<1>());
            };
            self.fingerprint_key();
            if slot.is_listed && self.level < self.desk.stack.late {
                self.note_value::<MEMBER>(slot);
                return Err(self.stop_at_value::<MEMBER>());
            }
            let took = self.value::<MEMBER>(slot)?;
            if !matches!(took, Took::Value | Took::ValueAside) || !self.tokens.are(self.mark, 0, NEXT_MEMBER)
            {
                self.park();
                return Ok(took);
            }
        }
    }

    /// The same as `members` for the items of an array, or for documents. They share a slot while the row stays.
    #[inline(always)]
    fn items(&mut self, slot: &'a Slot) -> Result<Took, Stopped> {
        loop {
            let took = self.value::<ITEM>(slot)?;
            if took != Took::Value || self.byte(0) != self.row.separator {
                return Ok(took);
            }
        }
    }

    /// Goes on from where `members` or `items` has ended in a `container` to where a child is due.
    #[inline(always)]
    fn go_on(&mut self, took: Took, container: Container) -> Result<Due<'a>, Stopped> {
        match took {
            Took::Opening(Container::Object) => return Ok(Due::Member),
            Took::Opening(Container::Array) => return Ok(Due::Item(self.known.item_slot(self.row))),
            Took::OddOpening => return Err(self.stop_at_key::<1>()),
            Took::Value => self.close(container)?,
            Took::ValueAside => {}
        }
        self.after_value()
    }

    /// Goes through any closing brackets to where a child is due.
    #[inline(always)]
    fn after_value(&mut self) -> Result<Due<'a>, Stopped> {
        loop {
            if self.row.closer == b'}' {
                if self.tokens.are(self.mark, 0, NEXT_MEMBER) {
                    return Ok(Due::Member);
                }
                self.close(Container::Object)?;
            } else {
                if self.byte(0) == self.row.separator {
                    return Ok(self.item_due());
                }
                self.close(Container::Array)?;
            }
        }
    }

    #[inline(always)]
    fn item_due(&self) -> Due<'a> {
        debug_assert_eq!(self.desk.stack.slots[self.level].id, self.row.slot);
        Due::Item(self.desk.stack.slots[self.level])
    }

    /// Has the desk `work` on a token.
    #[inline(always)]
    pub(super) fn aside<const AT: Mark, T>(&mut self, work: impl FnOnce(&mut Desk<'a>, Cursor) -> T) -> T {
        cold_path();
        let result = work(self.desk, Cursor { mark: self.mark + AT, level: self.level });
        self.row = self.desk.stack.rows[self.level];
        result
    }

    /// Tells the desk where it stands.
    #[inline(always)]
    pub(super) fn park(&mut self) {
        (self.desk.mark, self.desk.level) = (self.mark, self.level);
    }

    #[inline(always)]
    fn stop_at_key<const AT: Mark>(&mut self) -> Stopped {
        self.aside::<AT, _>(Desk::stop_at_key)
    }

    #[inline(always)]
    pub(super) fn stop_at_value<const AT: Mark>(&mut self) -> Stopped {
        self.aside::<AT, _>(Desk::stop_at_value)
    }

    #[inline(always)]
    pub(super) fn stop_after_value(&mut self) -> Stopped {
        self.aside::<0, _>(Desk::stop_after_value)
    }

    #[inline(always)]
    pub(super) fn stop_at_separator(&mut self) -> Stopped {
        self.aside::<0, _>(Desk::stop_at_separator)
    }

    /// Whether another fingerprint stays within the limit. Only the careful reader can refuse an input.
    #[inline(always)]
    pub(super) fn has_room(&self) -> Option<()> {
        (!FINGERPRINTS || self.desk.notes.fingerprints.count() < self.desk.max_fingerprints).then_some(())
    }

    #[inline(always)]
    pub(super) fn byte(&self, ahead: Mark) -> u8 {
        self.tokens.byte(self.mark, ahead)
    }
}
