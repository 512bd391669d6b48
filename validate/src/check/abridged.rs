//! Puts what is kept of large containers together again, as one JSON text that the explainer can read, and
//! leads each position in that text back to the input.

use roca_json_model::product::Facts;
use roca_json_model::syntax::Container;
use roca_json_model::token;

use super::history::Clip;
use super::large::{Child, Content, Large, Listed};
use crate::explain::Omission;
use crate::run::Opened;

#[derive(Default)]
pub(super) struct Abridged<'a> {
    pub(super) text: Vec<u8>,
    /// What the text does not show of each container, in the order of their opening brackets.
    pub(super) omissions: Vec<Omission>,
    /// The violations that have been listed already.
    pub(super) listed: Vec<Listed>,
    origins: Vec<Origin<'a>>,
    /// The closing brackets that are still to be written.
    closers: Vec<u8>,
}

/// Where the text from some position on comes from.
struct Origin<'a> {
    at: usize,
    clip: &'a Clip,
    offset: u64,
    /// Whether it is copied from there byte for byte, and does not just stand for what is there.
    is_copied: bool,
}

impl<'a> Abridged<'a> {
    /// Starts a container that is still open, of which the `current` child follows. That starts at the offset
    /// `until`, and the container's own `key` has been written.
    pub(super) fn open(&mut self, large: &'a Large, omission: Omission, current: u64, until: u64) {
        let own = self.omissions.len();
        self.children(large, omission, until);
        self.separate(own, current);
    }

    /// Writes the `key` of a value that starts at the offset `start` of `clip`.
    pub(super) fn key(&mut self, key: Option<(u64, &[u8])>, clip: &'a Clip, start: u64) {
        // The key of the outermost value is no part of the text.
        if let Some((offset, key)) = key.filter(|_| !self.text.is_empty()) {
            self.note_origin(clip, key_position(offset, clip, start), false);
            self.text.extend(token::quote(&String::from_utf8_lossy(key)).bytes().chain([b':']));
        }
    }

    /// Writes a child, with its key.
    pub(super) fn child(&mut self, child: &'a Child) {
        let Some(clip) = child.clip() else { return self.text.extend(b"null") };
        self.key(child.key.as_ref().map(|(offset, key)| (*offset, &**key)), clip, child.start);
        match &child.content {
            Content::Whole(_, end) => {
                self.note_origin(clip, child.start, true);
                self.text.extend(&clip.from(child.start)[..(end - child.start) as usize]);
            }
            Content::Unread(_) => {
                let (empty, offset): (&[u8], _) = match clip.from(child.start)[0] {
                    b'{' => (b"{}", Some(self.text.len())),
                    b'[' => (b"[]", Some(self.text.len())),
                    _ => (b"\"\"", None),
                };
                self.omissions.extend(offset.map(|offset| Omission {
                    offset,
                    is_unfinished: true,
                    ..Omission::default()
                }));
                self.note_origin(clip, child.start, false);
                self.text.extend(empty);
            }
            Content::Closed(large, omission) => {
                self.children(large, omission.clone(), u64::MAX);
                self.text.extend(self.closers.pop());
            }
        }
    }

    /// Closes the containers that are still open.
    pub(super) fn finish(&mut self) {
        self.text.extend(self.closers.drain(..).rev());
    }

    /// The clip and the offset in the input that the position `at` of the text stands for.
    pub(super) fn origin(&self, at: usize) -> (&'a Clip, u64) {
        let origin = &self.origins[self.origins.partition_point(|origin| origin.at <= at) - 1];
        (origin.clip, origin.offset + if origin.is_copied { (at - origin.at) as u64 } else { 0 })
    }

    /// Whether the position `at` is the opening bracket of a container that has been abridged.
    pub(super) fn is_bracket(&self, at: usize) -> bool {
        self.omissions.binary_search_by_key(&at, |omission| omission.offset).is_ok()
    }

    /// Writes the opening bracket of `large`, and its children before the offset `until`.
    fn children(&mut self, large: &'a Large, omission: Omission, until: u64) {
        let (Some(clip), Some((head, count))) = (&large.head, large.head_before(until)) else { return };
        // A container that lies too deep to be kept has only its closing bracket in place of a head.
        let (head, closer): (&[u8], _) = match head[0] {
            b'}' => (b"{", b'}'),
            b']' => (b"[", b']'),
            opener => (head, opener + 2),
        };
        let own = self.omissions.len();
        let count = if head.len() > 1 { count } else { 0 };
        self.omissions.push(Omission {
            offset: self.text.len(),
            positions: (0..count).collect(),
            ..omission
        });
        self.listed.extend(&large.listed);
        self.note_origin(clip, large.start, true);
        self.text.extend(head);
        self.closers.push(closer);
        for child in &large.later {
            self.separate(own, child.index);
            self.child(child);
        }
    }

    /// Starts the child at `index` of the container that has the omission `own`.
    fn separate(&mut self, own: usize, index: u64) {
        let positions = &mut self.omissions[own].positions;
        self.text.extend((!positions.is_empty()).then_some(b','));
        positions.push(index);
    }

    fn note_origin(&mut self, clip: &'a Clip, offset: u64, is_copied: bool) {
        self.origins.push(Origin { at: self.text.len(), clip, offset, is_copied });
    }
}

impl Child {
    /// The clip in which it starts.
    pub(super) fn clip(&self) -> Option<&Clip> {
        match &self.content {
            Content::Whole(clip, _) | Content::Unread(clip) => Some(clip),
            Content::Closed(large, _) => large.head.as_ref(),
        }
    }
}

/// Where to report the key at `offset`: there if `clip` reaches back to it, and else at its value's `start`.
pub(super) fn key_position(offset: u64, clip: &Clip, start: u64) -> u64 {
    if offset >= clip.before.bytes { offset } else { start }
}

/// What the `facts` of a container say that its kept children may not show.
pub(super) fn omission(opened: Opened<'_>, facts: &Facts<'_>) -> Omission {
    let seen = opened.layout.watched.iter().filter(|&(_, &number)| facts.has_key(number));
    let mut keys: Vec<String> = seen.map(|(key, _)| String::from_utf8_lossy(key).into_owned()).collect();
    keys.sort_unstable();
    let is_array = opened.layout.container == Some(Container::Array);
    let contains =
        opened.layout.tallies.iter().copied().zip(facts.tallies.iter().copied()).filter(|_| is_array);
    Omission { len: facts.len, keys, contains: contains.collect(), ..Omission::default() }
}
