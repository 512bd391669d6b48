//! From a name in the input to its answer in one look: a hash, and one wide comparison.
//!
//! All rows and slots share this one cache. It holds only names that the schema spells out, as
//! keys or in an `enum`, and only those that the input uses. Whatever it lacks, a [`Choice`] knows, at the
//! cost of hashing the whole string.

use std::cell::Cell;

use super::text::Text;
use super::{Answer, Choice, Known, Row, Slot, Strings, Table};
use crate::scan::{Lanes, WIDTH};

/// How many entries there are at first.
const FIRST_SIZE: usize = 2048;
/// Up to so many entries they may take more memory than the rest of the table.
const FREE_SIZE: usize = 16 * FIRST_SIZE;

/// Names one row or slot among all by its address, so that looking up a name need not wait until that is fetched.
/// The cache is emptied whenever rows or slots move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tag(usize);

pub(super) struct Shortcuts {
    /// As many as a power of two.
    entries: Box<[Cell<Entry>]>,
    /// How many of them are taken.
    taken: Cell<usize>,
}

/// The entries, and the last index among them.
#[derive(Clone, Copy)]
pub(super) struct Entries<'a>(&'a [Cell<Entry>], usize);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Entry {
    /// The name and a closing quote, and a bit for each of those bytes.
    quoted: [u8; WIDTH],
    used: u32,
    answer: u32,
    note: u64,
    tag: Tag,
}

const VACANT: Entry = Entry { quoted: [0; WIDTH], used: 0, answer: 0, note: 0, tag: Tag(0) };

impl Row {
    #[inline(always)]
    pub(crate) fn tag(&self) -> Tag {
        Tag(std::ptr::from_ref(self).addr())
    }
}

impl Slot {
    #[inline(always)]
    pub(crate) fn tag(&self) -> Tag {
        Tag(std::ptr::from_ref(self).addr())
    }
}

impl Shortcuts {
    pub(super) fn new() -> Self {
        Self::of_size(FIRST_SIZE)
    }

    /// Adds `item` to a `list` of rows or slots.
    pub(super) fn push<T>(&mut self, list: &mut Vec<T>, item: T) {
        if list.len() == list.capacity() {
            list.reserve(list.len().max(256));
            if self.taken.take() > 0 {
                self.entries.fill(Cell::new(VACANT));
            }
        }
        list.push(item);
    }

    fn of_size(size: usize) -> Self {
        Self { entries: vec![Cell::new(VACANT); size].into(), taken: Cell::new(0) }
    }

    #[inline(always)]
    pub(super) fn entries(&self) -> Entries<'_> {
        Entries(&self.entries, self.entries.len() - 1)
    }
}

impl<'a> Entries<'a> {
    /// The same, in a way that tells the compiler that no index needs a check.
    #[inline(always)]
    pub(super) fn checked(self) -> Self {
        Self(&self.0[..=self.1], self.1)
    }

    /// The entry for `text` under `tag`, or if `beside` is 1 the one beside that.
    #[inline(always)]
    fn get(self, lanes: impl Lanes, tag: Tag, text: Text<'_>, beside: usize) -> &'a Cell<Entry> {
        &self.0[(text.ends().hash(lanes, tag.0 as u32) ^ beside) & self.1]
    }
}

impl Entry {
    #[inline(always)]
    fn answer<A: Answer>(&self, lanes: impl Lanes, tag: Tag, text: Text<'_>) -> Option<(A, u64)> {
        let is_it = self.tag == tag && lanes.agree(text.start(), &self.quoted, self.used);
        is_it.then_some((A::from_bits(self.answer), self.note))
    }
}

impl Known<'_> {
    /// What the row or slot with this `tag` answers to the name `text`, and what a reader notes of that as a
    /// key, if one look tells.
    #[inline(always)]
    pub(crate) fn at_a_glance<A: Answer>(
        &self,
        lanes: impl Lanes,
        tag: Tag,
        text: Text<'_>,
    ) -> Option<(A, u64)> {
        self.shortcuts.get(lanes, tag, text, 0).get().answer(lanes, tag, text)
    }
}

impl<A: Answer> Choice<Strings, A> {
    /// The answer to `text`, if one look tells that it is no name, and all such strings have the same.
    #[inline(always)]
    pub(crate) fn for_stranger(&self, text: Text<'_>) -> Option<A> {
        (self.unnamed != A::UNKNOWN && !self.classifier.names.may_hold(text)).then_some(self.unnamed)
    }
}

impl Table {
    /// What `choice`, whose owner has this `tag`, answers to a `text` that was not known at a glance. A name is
    /// kept for the next time, in its own entry or the one beside it, if either is vacant.
    #[inline(always)]
    pub(crate) fn known_for_text<A: Answer>(
        &self,
        lanes: impl Lanes,
        tag: Tag,
        choice: &Choice<Strings, A>,
        text: Text<'_>,
    ) -> (A, u64) {
        let bytes = text.bytes();
        if choice.classifier.names.may_hold(text) {
            let [own, beside] = [0, 1].map(|beside| self.shortcuts.entries().get(lanes, tag, text, beside));
            if let Some(known) = beside.get().answer(lanes, tag, text) {
                return known;
            }
            if let Some(name) = choice.classifier.names.get(bytes) {
                let answer = choice.get(Some(name.class));
                if answer != A::UNKNOWN
                    && bytes.len() < WIDTH
                    && let Some(entry) = [own, beside].into_iter().find(|entry| entry.get().tag == VACANT.tag)
                {
                    let used = u32::MAX >> (WIDTH - 1 - bytes.len());
                    entry.set(Entry {
                        quoted: *text.start(),
                        used,
                        answer: answer.bits(),
                        note: name.note,
                        tag,
                    });
                    self.shortcuts.taken.update(|taken| taken + 1);
                }
                return (answer, name.note);
            }
        }
        (choice.get(choice.classifier.unnamed(&self.matchers, &self.groups, bytes)), 0)
    }

    /// Starts a larger cache if this one is crowded. A name that is not in its own entry costs several times as much.
    #[inline]
    pub(crate) fn make_room_for_shortcuts(&mut self) {
        let size = self.shortcuts.entries.len();
        if self.shortcuts.taken.get() > size / 8
            && 4 * size <= FREE_SIZE.max(self.weight / size_of::<Entry>())
        {
            self.shortcuts = Shortcuts::of_size(4 * size);
        }
    }
}
