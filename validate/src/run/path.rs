//! Where the run is, for reports: the keys of the open frames, and how much input they still need.
//!
//! A frame only notes the offset of its key. The key is copied when the input moves on without it,
//! which happens to very few.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use roca_json_model::graph::push_segment;
use roca_json_model::syntax::Container;
use roca_json_model::{skim, token};

use super::{Frame, Run, SMALL, View};

/// How many bytes on each side of a value stay at hand with it, for its key and for a report's excerpt.
pub(crate) const MARGIN: u64 = 256;

/// A JSON Pointer, and its general form: with `*` for each index, and for each key that the schema does not list.
#[derive(Default, Clone)]
pub(crate) struct Pointer {
    pub(crate) exact: String,
    pub(crate) general: String,
}

/// By depth, the unescaped keys that have left the input.
#[derive(Default)]
pub(super) struct OldKeys {
    keys: Vec<Box<[u8]>>,
    bytes: usize,
}

impl OldKeys {
    pub(super) fn truncate(&mut self, depth: usize) {
        self.bytes -= self.keys.drain(depth.min(self.keys.len())..).map(|key| key.len()).sum::<usize>();
    }

    /// A report cuts its pointers at `limit` bytes, so the keys past that need not be kept.
    fn push(&mut self, key: &[u8], limit: usize) {
        let kept = if self.bytes <= limit { key } else { &[] };
        self.bytes += kept.len();
        self.keys.push(kept.into());
    }

    pub(super) fn append(&mut self, later: Self, limit: usize) {
        later.keys.iter().for_each(|key| self.push(key, limit));
    }
}

impl Run {
    /// The steps of the way to the current value that lie in the containers at these `depths`.
    pub(crate) fn pointer(&self, input: &View<'_>, depths: Range<usize>) -> Pointer {
        let mut pointer = Pointer::default();
        for depth in depths {
            let opened = self.opened(depth);
            if let Some((_, key)) = self.key_at(input, depth) {
                let text = String::from_utf8_lossy(&key);
                let is_listed = opened.layout.lists(&key) || depth < self.frames_on_the_way();
                push_segment(&mut pointer.exact, &text);
                push_segment(&mut pointer.general, if is_listed { &text } else { "*" });
            } else if opened.layout.container.is_some() {
                pointer.push_index(opened.len);
            }
        }
        pointer
    }

    /// The offset of the current key at `depth`, if the container there is an object.
    pub(crate) fn key_offset(&self, depth: usize) -> Option<u64> {
        Some(self.frame(depth))
            .filter(|frame| self.container(frame) == Some(Container::Object))
            .map(|frame| frame.key)
    }

    /// The offset and text of the current key at `depth`, if the container there is an object.
    pub(crate) fn key_at<'a>(&'a self, input: &View<'a>, depth: usize) -> Option<(u64, Cow<'a, [u8]>)> {
        let offset = self.key_offset(depth)?;
        Some((
            offset,
            if offset < input.start {
                Cow::from(&*self.old_keys.keys[depth])
            } else {
                key_of(input, self.frame(depth))
            },
        ))
    }

    /// Copies the keys that start in `input` before `offset`, since that part of it is going away.
    pub(crate) fn keep_keys(&mut self, input: &View<'_>, offset: u64) {
        let gone = self.outer.partition_point(|frame| frame.key < input.start)
            + usize::from(self.top.key < input.start);
        self.old_keys.truncate(gone);
        self.old_keys.keys.resize(gone, Box::default());
        let frames = self.outer.iter().chain([&self.top]);
        for frame in frames.skip(gone).take_while(|frame| frame.key < offset) {
            self.old_keys.push(&key_of(input, frame), self.mode.limits.value_limit());
        }
    }

    /// How many of the outermost frames have been open for so long that they are not small. The one outside all
    /// containers is among them, and so is the one in which a scout started.
    pub(crate) fn large_frames(&self) -> usize {
        let is_large = |frame: &Frame| self.offset - frame.start >= SMALL;
        (self.outer.partition_point(is_large) + usize::from(is_large(&self.top))).max(1)
    }

    /// The first offset that the run, or a report that it leads to, can still need, short of the [`MARGIN`].
    pub(crate) fn needs_from(&self) -> u64 {
        let is_far = |frame: &Frame| self.offset - frame.key > SMALL;
        let key = Some(self.frame(self.outer.partition_point(is_far))).filter(|frame| !is_far(frame));
        let small = Some(self.large_frames()).filter(|&depth| depth <= self.depth());
        let starts = [small, self.delegated].into_iter().flatten().map(|depth| self.frame(depth).start);
        starts.chain(key.map(|frame| frame.key)).fold(self.offset, u64::min)
    }
}

impl Pointer {
    pub(crate) fn push_index(&mut self, index: u64) {
        write!(self.exact, "/{index}").expect("a String takes every write");
        self.general.push_str("/*");
    }
}

fn key_of<'a>(input: &View<'a>, frame: &Frame) -> Cow<'a, [u8]> {
    let rest = input.from(frame.key);
    match (rest.first() == Some(&b'"')).then(|| skim::string_end(rest, 0)).flatten() {
        Some((end, true)) => token::unescape(&rest[1..end - 1]),
        Some((end, false)) => rest[1..end - 1].into(),
        None => Cow::default(),
    }
}
