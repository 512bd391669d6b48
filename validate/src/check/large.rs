//! What is kept of a container that is too large to hold, in case it has to be explained.
//!
//! That is its head, and after the head each *notable* child: one at which some branch first failed, or one
//! whose key the schema lists. The children left out have passed every rule that was still alive. So what is
//! kept fails the same branches as the whole container, and each for a true reason.

use std::ops::Range;

use roca_json_model::token::End;
use roca_json_model::tree::Tree;

use super::history::{Clip, EXCERPT, Extent, History};
use super::subject::Nesting;
use crate::explain::Omission;
use crate::run::{HEAD, MARGIN, Run};

/// How many levels of large containers are kept. Any that lie deeper are reported at their closing brackets.
pub(super) const LEVELS: usize = 64;

/// Once a container's later children take this many bytes, no more of them are kept.
const BUDGET: usize = 2 << 20;

/// The open ones, by depth. An entry is left behind when its container closes, and is known by its start.
#[derive(Default)]
pub(super) struct LargeContainers {
    open: Vec<Option<Large>>,
    /// The greatest depth at which a container was looked for.
    pub(super) deepest: usize,
}

#[derive(Default)]
pub(super) struct Large {
    /// The offset of its opening bracket.
    pub(super) start: u64,
    /// It is copied only when it is about to leave the history, or is needed.
    pub(super) head: Option<Clip>,
    pub(super) later: Vec<Child>,
    later_bytes: usize,
    /// The violations that have been listed in what is kept of it.
    pub(super) listed: Vec<Listed>,
    /// How many explanations in a row have shown that its live branches are the ones that were meant.
    pub(super) times_confirmed: u8,
    /// How many explanations have shown that they are not.
    pub(super) times_astray: u8,
    /// The value of the key that identifies objects, once it has been looked for.
    id: Option<Option<String>>,
}

/// Recognises a violation that has been listed, when a later explanation finds it again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Listed {
    offset: u64,
    message: Option<u64>,
}

/// A child of a large container.
pub(super) struct Child {
    pub(super) index: u64,
    /// Its offset and unescaped text.
    pub(super) key: Option<(u64, Box<[u8]>)>,
    pub(super) start: u64,
    pub(super) content: Content,
}

pub(super) enum Content {
    /// All of it, up to this offset.
    Whole(Clip, u64),
    /// Only its first bytes, which show its type.
    Unread(Clip),
    /// A large container that has closed, with the facts of all of it.
    Closed(Box<Large>, Omission),
}

impl LargeContainers {
    /// The container that `run` has open at `depth`, if anything is kept of it.
    pub(super) fn get(&self, run: &Run, depth: usize) -> Option<&Large> {
        self.open.get(depth)?.as_ref().filter(|large| large.start == run.opened(depth).start)
    }

    /// The same, from now on, unless it lies too deep.
    pub(super) fn entry(&mut self, run: &Run, depth: usize) -> Option<&mut Large> {
        self.deepest = self.deepest.max(depth);
        (1..=LEVELS).contains(&depth).then_some(())?;
        if self.get(run, depth).is_none() {
            self.open.resize_with(self.open.len().max(depth + 1), || None);
            self.open[depth] = Some(Large { start: run.opened(depth).start, ..Large::default() });
        }
        self.open[depth].as_mut()
    }

    /// Copies the heads of the containers among the `frames` outermost ones, which must all be large.
    pub(super) fn keep_heads(&mut self, run: &Run, history: &History, frames: usize) {
        for depth in 1..frames.min(LEVELS + 1) {
            if let Some(large) = self.entry(run, depth).filter(|large| large.head.is_none()) {
                large.head = Some(clip_with_key(run, history, depth - 1, large.start..large.start + HEAD));
            }
        }
    }

    /// Takes what is kept of the innermost container, which is about to close.
    pub(super) fn take_innermost(&mut self, run: &Run, history: &History) -> Option<Large> {
        self.keep_heads(run, history, run.depth() + 1);
        self.entry(run, run.depth())?;
        self.open[run.depth()].take()
    }

    /// The JSON text of the scalar under `key` in the head of the nearest of the containers at `depths`.
    pub(super) fn id(
        &mut self,
        run: &Run,
        history: &History,
        depths: Range<usize>,
        key: &str,
    ) -> Option<String> {
        self.keep_heads(run, history, depths.end);
        (depths.start..depths.end.min(LEVELS + 1)).rev().find_map(|depth| self.entry(run, depth)?.id(key))
    }

    /// Takes on the containers that a scout has left open, above the frame at `base` in which it started.
    /// `moved` turns the scout's extents into true ones.
    pub(super) fn join(&mut self, base: usize, scouts: Self, moved: &impl Fn(Extent) -> Extent) {
        self.open.resize_with(base.min(LEVELS) + 1, || None);
        self.open.extend(scouts.open.into_iter().skip(1).take(LEVELS.saturating_sub(base)));
        self.open.iter_mut().skip(base + 1).flatten().for_each(|large| large.shift(moved));
    }
}

impl Large {
    /// Stands for a container that lies too deep to be kept, by its closing bracket at `offset`.
    pub(super) fn of_bracket(history: &History, offset: u64) -> Self {
        Self { start: offset, head: Some(history.clip(offset..offset + 1)), ..Self::default() }
    }

    /// Keeps a `child` that ends at the offset `end`, unless the head has it or the budget is spent. Half of
    /// that is saved for the children that break rules.
    pub(super) fn keep(&mut self, child: Child, end: u64, breaks: bool) {
        if end - self.start > HEAD && self.later_bytes < if breaks { BUDGET } else { BUDGET / 2 } {
            self.later_bytes += child.key.as_ref().map_or(0, |(_, key)| key.len());
            self.later_bytes += match &child.content {
                Content::Whole(clip, _) | Content::Unread(clip) => clip.len(),
                Content::Closed(large, _) => HEAD as usize + large.later_bytes,
            };
            self.later.push(child);
        }
    }

    /// Its text from the opening bracket to the end of the last child that ends in the head and before the
    /// offset `limit`, and how many children that has.
    pub(super) fn head_before(&self, limit: u64) -> Option<(&[u8], u64)> {
        let (text, most) = (self.head.as_ref()?.from(self.start), (limit - self.start).min(HEAD) as usize);
        let (mut nesting, mut whole) = (Nesting::default(), (&text[..1], 0));
        for (at, &byte) in text.iter().enumerate() {
            if nesting.take(byte) && byte == b',' && nesting.depth == 1 {
                match text[..at].trim_ascii_end() {
                    children if children.len() <= most => whole = (children, whole.1 + 1),
                    _ => break,
                }
            }
        }
        Some(whole)
    }

    fn id(&mut self, key: &str) -> Option<String> {
        let look = || {
            let text = [self.head_before(u64::MAX).filter(|(head, _)| head[0] == b'{')?.0, b"}"].concat();
            let tree = Tree::parse(&text).ok()?;
            let value = tree.root().member(key).filter(|value| value.container().is_none())?;
            Some(String::from_utf8_lossy(value.text()).into_owned())
        };
        let id = self.id.clone().unwrap_or_else(look);
        self.id.insert(id).clone()
    }

    fn shift(&mut self, moved: &impl Fn(Extent) -> Extent) {
        self.head.iter_mut().for_each(|head| head.before = moved(head.before));
        for child in &mut self.later {
            match &mut child.content {
                Content::Whole(clip, _) | Content::Unread(clip) => clip.before = moved(clip.before),
                Content::Closed(large, _) => large.shift(moved),
            }
        }
    }
}

impl Listed {
    /// A child has had all its violations at once, though more context may word them otherwise.
    pub(super) fn in_child(offset: u64) -> Self {
        Self { offset, message: None }
    }

    /// A large container's own violations all stand at its bracket, and some show only when it closes.
    pub(super) fn at_bracket(offset: u64, message: &str) -> Self {
        Self { offset, message: Some(xxhash_rust::xxh3::xxh3_64(message.as_bytes())) }
    }
}

impl Child {
    /// The current value of the container that `run` has open at `depth`.
    pub(super) fn current(run: &Run, history: &History, depth: usize, start: u64, content: Content) -> Self {
        let key = run.key_at(&history.input(End::Open), depth).map(|(offset, key)| (offset, key.into()));
        Self { index: run.opened(depth).len, key, start, content }
    }
}

/// A clip of `range`, which starts with the current value at `depth`, and of that value's key if it is near.
pub(super) fn clip_with_key(run: &Run, history: &History, depth: usize, range: Range<u64>) -> Clip {
    let key = run.key_offset(depth).filter(|key| range.start - key <= MARGIN - EXCERPT);
    history.clip(key.unwrap_or(range.start)..range.end)
}
