//! From a name in the input to its answer in one look: a hash, and one wide comparison.
//!
//! All rows and slots share this one small cache. It holds only names that the schema spells out, as
//! keys or in an `enum`, and only those that the input uses. Whatever it lacks, a [`Choice`] knows, at the
//! cost of hashing the whole string.

use std::cell::Cell;

use super::text::Text;
use super::{Answer, Choice, RowId, SlotId, Strings, Table};
use crate::scan::{Lanes, WIDTH, Words};

const ENTRIES: usize = 2048;

/// Names one row or slot among all, and scatters its names over the cache.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tag(u64);

pub(super) struct Shortcuts(Box<[Cell<Entry>; ENTRIES]>);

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

impl Tag {
    pub(super) fn of_row(id: RowId) -> Self {
        Self::new(2 * id.index() as u64)
    }

    pub(super) fn of_slot(id: SlotId) -> Self {
        Self::new(2 * id.index() as u64 + 1)
    }

    /// A product of odd numbers: never that of a vacant entry, and no two alike.
    fn new(number: u64) -> Self {
        Self((2 * number + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }
}

impl Shortcuts {
    pub(super) fn new() -> Self {
        let entries = vec![Cell::new(VACANT); ENTRIES].try_into();
        Self(entries.unwrap_or_else(|_| unreachable!("the lengths are equal")))
    }
}

impl Table {
    /// What `choice`, whose owner has this `tag`, answers to `text`, and what a reader notes of that as a
    /// key, if one look tells.
    #[inline(always)]
    pub(crate) fn known_at_a_glance<A: Answer>(
        &self,
        lanes: impl Lanes,
        tag: Tag,
        choice: &Choice<Strings, A>,
        text: Text<'_>,
    ) -> Option<(A, u64)> {
        let digest = text.digest();
        let entry = self.shortcuts.0[digest.scatter::<ENTRIES>(tag.0)].get();
        if entry.tag == tag && lanes.agree(text.start(), &entry.quoted, entry.used) {
            return Some((A::from_bits(entry.answer), entry.note));
        }
        std::hint::cold_path();
        (choice.unnamed != A::UNKNOWN && !choice.classifier.names.may_hold(digest))
            .then_some((choice.unnamed, 0))
    }

    /// The same by the long way. A name is kept for the next time, in its own entry or the one beside it.
    #[inline(always)]
    pub(crate) fn known_for_text<A: Answer>(
        &self,
        tag: Tag,
        choice: &Choice<Strings, A>,
        text: Text<'_>,
    ) -> (A, u64) {
        let (digest, bytes) = (text.digest(), text.bytes());
        if choice.classifier.names.may_hold(digest) {
            let index = digest.scatter::<ENTRIES>(tag.0);
            let (own, beside) = (&self.shortcuts.0[index], &self.shortcuts.0[index ^ 1]);
            let entry = beside.get();
            if entry.tag == tag && Words.agree(text.start(), &entry.quoted, entry.used) {
                return (A::from_bits(entry.answer), entry.note);
            }
            if let Some(name) = choice.classifier.names.get(bytes) {
                let answer = choice.get(Some(name.class));
                let is_taken = own.get().tag != VACANT.tag;
                // Names of one owner that share an entry would only push each other out in turn.
                let is_crowded = own.get().tag == tag && entry.tag != VACANT.tag;
                if answer != A::UNKNOWN && bytes.len() < WIDTH && !is_crowded {
                    let used = u32::MAX >> (WIDTH - 1 - bytes.len());
                    let kept =
                        Entry { quoted: *text.start(), used, answer: answer.bits(), note: name.note, tag };
                    if is_taken && entry.tag == VACANT.tag { beside } else { own }.set(kept);
                }
                return (answer, name.note);
            }
        }
        (choice.get(choice.classifier.unnamed(&self.matchers, bytes)), 0)
    }
}
