//! Where the run is, for reports: the keys of the open frames, and how much input they still need.
//!
//! A frame only notes the offset of its key. The key is copied when the input moves on without it,
//! which happens to very few.

use std::borrow::Cow;

use roca_json_model::graph::push_segment;
use roca_json_model::syntax::Container;
use roca_json_model::token;

use super::{Frame, Input, Run, SMALL};

/// The last JSON Pointer made. It is as long as the nesting is deep, and the next mostly shares it.
#[derive(Default)]
pub(crate) struct Pointers {
    text: String,
    /// For each segment, which value of which container it names, and where it ends.
    segments: Vec<((u64, u64, u64), usize)>,
}

impl Run {
    /// The JSON Pointer of the current value inside `depth` containers.
    pub(crate) fn pointer(&self, input: &Input<'_>, depth: usize, last: &mut Pointers) -> String {
        let identity = |depth| (self.frame(depth).start, self.frame(depth).key, self.frame(depth).len);
        last.segments.truncate(depth);
        while last.segments.last().is_some_and(|&(named, _)| named != identity(last.segments.len())) {
            last.segments.pop();
        }
        last.text.truncate(last.segments.last().map_or(0, |&(_, end)| end));
        for depth in last.segments.len() + 1..=depth {
            match self.key_at(input, depth) {
                Some((_, key)) => push_segment(&mut last.text, &String::from_utf8_lossy(&key)),
                None => push_segment(&mut last.text, &self.frame(depth).len.to_string()),
            }
            last.segments.push((identity(depth), last.text.len()));
        }
        last.text.clone()
    }

    /// The offset and text of the current key at `depth`, if the container there is an object.
    pub(crate) fn key_at<'a>(&'a self, input: &Input<'a>, depth: usize) -> Option<(u64, Cow<'a, [u8]>)> {
        let frame = self.frame(depth);
        let raw = || if frame.key < input.start { &self.old_keys[depth] } else { raw_key(input, frame) };
        (self.container(frame) == Some(Container::Object)).then(|| (frame.key, token::unescape(raw())))
    }

    /// Copies the keys that start in `input` before `offset`, since that part of it is going away.
    pub(crate) fn keep_keys(&mut self, input: &Input<'_>, offset: u64) {
        let gone = self.outer.partition_point(|frame| frame.key < input.start);
        let gone = gone + usize::from(self.top.key < input.start);
        self.old_keys.resize(gone, Box::default());
        let going = self.outer.iter().chain([&self.top]).skip(gone).take_while(|frame| frame.key < offset);
        self.old_keys.extend(going.map(|frame| raw_key(input, frame).into()));
    }

    /// The opening bracket of the outermost container that may yet turn out to be small.
    pub(crate) fn small_from(&self) -> Option<u64> {
        let is_large = |frame: &Frame| self.offset - frame.start > SMALL as u64;
        let depth = self.outer.partition_point(is_large).max(1);
        Some(self.frame(depth))
            .filter(|frame| depth <= self.outer.len() && !is_large(frame))
            .map(|frame| frame.start)
    }

    /// Whether the document is open and may yet turn out to be small.
    pub(crate) fn is_in_small_document(&self) -> bool {
        !self.outer.is_empty() && self.small_from() == Some(self.frame(1).start)
    }

    /// The first offset that the run, or a report that it leads to, can still need.
    pub(crate) fn needs_from(&self) -> u64 {
        let is_far = |frame: &Frame| self.offset - frame.key > SMALL as u64;
        let key = Some(self.frame(self.outer.partition_point(is_far)))
            .filter(|frame| !is_far(frame))
            .map(|frame| frame.key);
        [key, self.small_from(), self.kept_from()].into_iter().flatten().fold(self.offset, u64::min)
    }
}

fn raw_key<'a>(input: &Input<'a>, frame: &Frame) -> &'a [u8] {
    let rest = input.from(frame.key);
    let end = (rest.first() == Some(&b'"')).then(|| token::string_end(rest, 1).ok()).flatten();
    end.map_or(&[], |end| &rest[1..end - 1])
}
