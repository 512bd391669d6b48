//! From a name in the input to its answer in one look: a multiplication, and one wide comparison.
//!
//! All rows and slots share this one small table. It holds only names that the schema spells out, as
//! keys or in an `enum`, and only those that the input uses. Whatever it lacks, a [`Choice`] knows.

use roca_json_model::matchers::Matchers;

use super::text::Text;
use super::{ASK, Choice, Id};
use crate::scan::{Lanes, WIDTH};

const ENTRIES: usize = 2048;

/// Names one row or slot among all, and scatters its names over the table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tag(u64);

pub(crate) struct Shortcuts(Box<[Entry; ENTRIES]>);

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Entry {
    /// The name and a closing quote, in `len` bytes, and then anything.
    quoted: [u8; WIDTH],
    tag: Tag,
    mark: u64,
    answer: Id,
    len: u8,
}

const VACANT: Entry = Entry { quoted: [0; WIDTH], tag: Tag(0), mark: 0, answer: ASK, len: 0 };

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
    pub(crate) fn new() -> Self {
        Self(vec![VACANT; ENTRIES].try_into().unwrap_or_else(|_| unreachable!("the lengths are equal")))
    }

    /// Forgets everything, as it has to when the tags get new owners.
    pub(crate) fn clear(&mut self) {
        self.0.fill(VACANT);
    }

    /// What `choice` answers to `text`, and the mark of that. `tag` names the owner of the choice.
    #[inline(always)]
    pub(crate) fn answer(
        &mut self,
        lanes: impl Lanes,
        matchers: &Matchers,
        (tag, choice): (Tag, &Choice),
        text: Text<'_>,
    ) -> (Id, u64) {
        let digest = text.digest();
        let place = digest.scatter::<ENTRIES>(tag.0);
        let entry = &self.0[place];
        if entry.tag == tag && lanes.agree(text.start(), &entry.quoted, entry.len) {
            (entry.answer, entry.mark)
        } else if choice.classifier.names.may_hold(digest) {
            self.find(matchers, tag, choice, text.bytes(), place)
        } else if choice.others != ASK {
            (choice.others, 0)
        } else {
            std::hint::cold_path();
            (choice.unnamed(matchers, text.bytes()), 0)
        }
    }

    /// The long way. A name that has an answer is kept, in its `place` or the one beside it.
    #[cold]
    #[inline(never)]
    fn find(
        &mut self,
        matchers: &Matchers,
        tag: Tag,
        choice: &Choice,
        text: &[u8],
        place: usize,
    ) -> (Id, u64) {
        let beside = &self.0[place ^ 1];
        if beside.tag == tag && usize::from(beside.len) == text.len() + 1 && beside.quoted.starts_with(text) {
            return (beside.answer, beside.mark);
        }
        let Some(name) = choice.classifier.names.get(text) else {
            return (choice.unnamed(matchers, text), 0);
        };
        let answer = choice.get(name.number.into());
        if answer != ASK && text.len() < WIDTH {
            let mut quoted = [b'"'; WIDTH];
            quoted[..text.len()].copy_from_slice(text);
            let is_taken = self.0[place].tag != VACANT.tag;
            self.0[place ^ usize::from(is_taken && beside.tag == VACANT.tag)] =
                Entry { quoted, tag, mark: name.mark, answer, len: text.len() as u8 + 1 };
        }
        (answer, name.mark)
    }
}
