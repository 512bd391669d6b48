//! Finds the container whose values are the documents, where [`Options::each`](crate::Options::each) names one.
//!
//! The containers on the way there are read by the careful reader alone, which compares each key or index
//! with the pointer. Nothing is asked of them, nor of anything that lies off the way.

use std::sync::Arc;

use roca_json_model::product::Config;
use roca_json_model::syntax::Container;

use super::{Refusal, Run, Stop, View};
use crate::table::RowId;

/// The reference tokens of a JSON Pointer, unescaped.
pub(crate) type Segments = Arc<[String]>;

/// How far a run has come along the pointer.
#[derive(Clone, Copy, Default)]
pub(super) struct RouteProgress {
    /// How many of the outermost frames are on the way, the one outside all containers included.
    pub(super) frames: usize,
    /// Whether the pointer has found its container in the current outermost value.
    has_arrived: bool,
}

/// The segments of `pointer`, if it is a JSON Pointer.
pub(crate) fn segments(pointer: &str) -> Option<Segments> {
    let is_escaped = |segment: &&str| segment.split('~').skip(1).all(|after| after.starts_with(['0', '1']));
    let unescape =
        |segment| Some(segment).filter(is_escaped).map(|text| text.replace("~1", "/").replace("~0", "~"));
    let mut parts = pointer.split('/');
    parts.next().filter(|before| before.is_empty()).and_then(|_| parts.map(unescape).collect())
}

impl Run {
    /// How many of the outermost frames lie on the way to the documents, short of their container.
    pub(super) fn frames_on_the_way(&self) -> usize {
        self.mode.each.as_ref().map_or(0, |segments| self.progress.frames.min(segments.len() + 1))
    }

    /// The row inside a `container` that opens here, if the pointer leads into it.
    pub(super) fn follow_pointer(&mut self, input: &View<'_>, container: Container) -> Option<RowId> {
        let depth = self.depth();
        let segments = self.mode.each.as_ref().filter(|_| self.frames_on_the_way() == depth + 1)?;
        let is_named = |segment: &String| match self.key_at(input, depth) {
            Some((_, key)) => *key == *segment.as_bytes(),
            None => self.top.len.to_string() == *segment,
        };
        depth.checked_sub(1).is_none_or(|index| is_named(&segments[index])).then_some(())?;
        let has_arrived = depth == segments.len();
        self.progress = RouteProgress {
            frames: depth + 2,
            has_arrived: has_arrived || (self.progress.has_arrived && depth > 0),
        };
        if has_arrived {
            self.documents_depth = Some(depth + 1);
        }
        Some(self.table.row(&if has_arrived {
            Config::documents(Some(container))
        } else {
            Config::free(Some(container))
        }))
    }

    /// Takes note that the innermost container is about to close.
    pub(super) fn leave_pointer(&mut self) {
        let depth = self.depth();
        self.progress.frames = self.progress.frames.min(depth);
        if self.documents_depth.take_if(|documents| *documents == depth).is_some() {
            self.earlier_documents += self.top.len;
            self.document_start = None;
        }
    }

    /// Refuses to end a value at `depth`, if that is an outermost one in which the pointer found nothing.
    pub(super) fn require_arrival(&self, depth: usize) -> Result<(), Stop> {
        let is_lost =
            depth == 0 && self.progress.frames > 0 && !(self.progress.has_arrived && self.depth() == 1);
        if is_lost { Err(Stop::Refused(self.offset, Refusal::NothingFound)) } else { Ok(()) }
    }
}

impl RouteProgress {
    /// Outside all containers, with the whole way ahead.
    pub(super) const START: Self = Self { frames: 1, has_arrived: false };
}
