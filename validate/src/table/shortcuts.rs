//! From a name in the input to its answer in one look: a hash, and one wide comparison.
//!
//! All rows and slots share this one small table. It holds only names that the schema spells out, as
//! keys or in an `enum`, and only those that the input uses. Whatever it lacks, a [`Choice`] knows.

use std::cell::Cell;

use super::text::Text;
use super::{ASK, CAREFUL, Choice, Id, Table};
use crate::scan::{Lanes, WIDTH, Words};

const ENTRIES: usize = 2048;

/// Names one row or slot among all, and scatters its names over the table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tag(u64);

pub(super) struct Shortcuts(Box<[Cell<Entry>; ENTRIES]>);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Entry {
    /// The name and a closing quote, and a bit for each of those bytes.
    quoted: [u8; WIDTH],
    used: u32,
    answer: Id,
    mark: u64,
    tag: Tag,
}

const VACANT: Entry = Entry { quoted: [0; WIDTH], used: 0, answer: ASK, mark: 0, tag: Tag(0) };

impl Tag {
    pub(super) fn of_row(id: Id) -> Self {
        Self::new(2 * u64::from(id))
    }

    pub(super) fn of_slot(id: Id) -> Self {
        Self::new(2 * u64::from(id) + 1)
    }

    /// A product of odd numbers: never that of a vacant entry, and no two alike.
    fn new(number: u64) -> Self {
        Self((2 * number + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }
}

impl Shortcuts {
    pub(super) fn new() -> Self {
        Self(
            vec![Cell::new(VACANT); ENTRIES]
                .try_into()
                .unwrap_or_else(|_| unreachable!("the lengths are equal")),
        )
    }
}

impl Table {
    /// What `choice`, whose owner has this `tag`, answers to `text`, and the mark of that, if one look tells.
    #[inline(always)]
    pub(crate) fn known_answer(
        &self,
        lanes: impl Lanes,
        tag: Tag,
        choice: &Choice,
        text: Text<'_>,
    ) -> Option<(Id, u64)> {
        let digest = text.digest();
        let entry = self.shortcuts.0[digest.scatter::<ENTRIES>(tag.0)].get();
        if entry.tag == tag && lanes.agree(text.start(), &entry.quoted, entry.used) {
            return Some((entry.answer, entry.mark));
        }
        std::hint::cold_path();
        (choice.others != ASK && !choice.classifier.names.may_hold(digest)).then_some((choice.others, 0))
    }

    /// The same by the long way, or [`ASK`]. A name is kept, in its place or the one beside it.
    #[inline(always)]
    pub(crate) fn answer(&self, tag: Tag, choice: &Choice, text: Text<'_>) -> (Id, u64) {
        let (digest, bytes) = (text.digest(), text.bytes());
        if choice.classifier.names.may_hold(digest) {
            let place = digest.scatter::<ENTRIES>(tag.0);
            let (first, beside) = (&self.shortcuts.0[place], &self.shortcuts.0[place ^ 1]);
            let entry = beside.get();
            if entry.tag == tag && Words.agree(text.start(), &entry.quoted, entry.used) {
                return (entry.answer, entry.mark);
            }
            if let Some(name) = choice.classifier.names.get(bytes) {
                let answer = choice.get(name.number.into());
                // The careful reader has to see a key that asks more of the frame than its mark.
                if answer >= CAREFUL {
                    return (ASK, 0);
                }
                if bytes.len() < WIDTH {
                    let used = u32::MAX >> (WIDTH - 1 - bytes.len());
                    let is_beside = first.get().tag != VACANT.tag && entry.tag == VACANT.tag;
                    let entry = Entry { quoted: *text.start(), used, answer, mark: name.mark, tag };
                    if is_beside { beside } else { first }.set(entry);
                }
                return (answer, name.mark);
            }
        }
        (choice.classifier.unnamed(&self.matchers, bytes).map_or(ASK, |class| choice.get(class)), 0)
    }
}
