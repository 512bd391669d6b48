//! The part of the input that is still needed, and the line and column at which it stands.

use std::io;

use roca_json_model::token::{End, code_points};

use super::ReadAt;
use crate::Excerpt;
use crate::run::{Input, Run};

/// How many bytes an excerpt shows on each side of a position.
const SHOWN: usize = 72;
/// How many bytes around a position have to be at hand to report it.
pub(crate) const MARGIN: u64 = SHOWN as u64 + 1;

/// A buffer above this size is given back once its input has ended.
const KEPT_CAPACITY: usize = 1 << 20;

/// Where the bytes start in the buffer. A large allocation starts just past the start of a page, and some
/// processors copy from a page to such an address several times more slowly.
const LEAD: usize = 64;

/// How far a text moves a cursor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) bytes: u64,
    pub(crate) newlines: u64,
    /// The characters after the last newline.
    pub(crate) columns: u64,
}

pub(crate) struct History {
    /// The lead, the bytes, room for more, and padding.
    buffer: Vec<u8>,
    len: usize,
    /// All that came before the buffer.
    gone: Extent,
    /// All that comes before the last position asked for. Positions are mostly asked for in order.
    located: Extent,
}

impl Extent {
    fn of(text: &[u8]) -> Self {
        let (newlines, last_line) = match memchr::memrchr(b'\n', text) {
            Some(last) => (bytecount::count(&text[..=last], b'\n'), &text[last + 1..]),
            None => (0, text),
        };
        Self { bytes: text.len() as u64, newlines: newlines as u64, columns: code_points(last_line) as u64 }
    }

    fn then(self, next: Self) -> Self {
        let columns = next.columns + if next.newlines == 0 { self.columns } else { 0 };
        Self { bytes: self.bytes + next.bytes, newlines: self.newlines + next.newlines, columns }
    }

    /// That of the text which follows the `earlier` part of this one.
    pub(crate) fn since(self, earlier: Self) -> Self {
        let newlines = self.newlines - earlier.newlines;
        let columns = self.columns - if newlines == 0 { earlier.columns } else { 0 };
        Self { bytes: self.bytes - earlier.bytes, newlines, columns }
    }
}

impl History {
    pub(crate) fn new() -> Self {
        Self { buffer: Vec::new(), len: 0, gone: Extent::default(), located: Extent::default() }
    }

    pub(crate) fn reset(&mut self) {
        let buffer = Some(std::mem::take(&mut self.buffer)).filter(|buffer| buffer.len() <= KEPT_CAPACITY);
        *self = Self { buffer: buffer.unwrap_or_default(), ..Self::new() };
    }

    /// Room must have been asked for once.
    pub(crate) fn input(&self, end: End) -> Input<'_> {
        Input { padded: &self.buffer[LEAD..][..self.len + Input::PADDING], start: self.gone.bytes, end }
    }

    pub(crate) fn start(&self) -> u64 {
        self.gone.bytes
    }

    /// The offset past the last byte.
    pub(crate) fn limit(&self) -> u64 {
        self.gone.bytes + self.len as u64
    }

    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        LEAD + self.len + bytes + Input::PADDING <= self.buffer.len()
    }

    /// Space for the next `bytes` of the input, to be filled and then [accepted](Self::accept).
    pub(crate) fn room(&mut self, bytes: usize) -> &mut [u8] {
        if !self.has_room(bytes) {
            // Zeroed by the allocator, so that pages which are never used cost nothing.
            let mut larger = vec![0; LEAD + 2 * (self.len + bytes) + Input::PADDING];
            let used = self.buffer.len().min(LEAD + self.len);
            larger[..used].copy_from_slice(&self.buffer[..used]);
            self.buffer = larger;
        }
        &mut self.buffer[LEAD + self.len..][..bytes]
    }

    pub(crate) fn accept(&mut self, bytes: usize) {
        self.len += bytes;
    }

    pub(super) fn append(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.accept(bytes.len());
    }

    pub(super) fn read_until(&mut self, end: u64, read_at: &ReadAt<'_>) -> io::Result<()> {
        let (offset, bytes) = (self.limit(), (end - self.limit()) as usize);
        read_at(offset, self.room(bytes)).map(|()| self.accept(bytes))
    }

    /// Drops what no report on the input from `offset` on can show. `run` keeps the keys that go with it.
    pub(crate) fn forget_before(&mut self, offset: u64, run: &mut Run) {
        let first = offset.saturating_sub(MARGIN).max(self.start());
        run.keep_keys(&self.input(End::Open), first);
        let dropped = (first - self.start()) as usize;
        self.gone = self.locate(first);
        self.buffer[LEAD..].copy_within(dropped..self.len, 0);
        self.len -= dropped;
    }

    /// Drops everything, and goes on after the text that is `skipped` from `offset` on.
    pub(super) fn skip(&mut self, offset: u64, skipped: Extent) {
        let gone = self.locate(offset).then(skipped);
        (self.gone, self.located, self.len) = (gone, gone, 0);
    }

    /// Drops everything, and goes on at `offset` as if a line started there.
    pub(crate) fn restart_at(&mut self, offset: u64) {
        let gone = Extent { bytes: offset, ..Extent::default() };
        (self.gone, self.located, self.len) = (gone, gone, 0);
        self.room(0);
    }

    /// The extent of all the input before `offset`.
    pub(crate) fn locate(&mut self, offset: u64) -> Extent {
        let from = if self.located.bytes <= offset { self.located } else { self.gone };
        self.located = from.then(Extent::of(self.input(End::Open).slice(from.bytes..offset)));
        self.located
    }

    pub(super) fn excerpt(&self, offset: u64) -> Excerpt {
        let (input, is_break) = (self.input(End::Open), |byte: &u8| matches!(byte, b'\n' | b'\r'));
        let before = input.slice(offset.saturating_sub(MARGIN).max(self.start())..offset);
        let before = before.rsplit(is_break).next().unwrap_or(before);
        let after = input.slice(offset..self.limit().min(offset + MARGIN));
        let after = after.split(is_break).next().unwrap_or(after);

        // A character that the clip cuts goes with it.
        const CUT: char = char::REPLACEMENT_CHARACTER;
        let (head, tail) = (String::from_utf8_lossy(before), String::from_utf8_lossy(after));
        Excerpt {
            before: if before.len() > SHOWN {
                format!("…{}", head.trim_start_matches(CUT))
            } else {
                head.into()
            },
            after: if after.len() > SHOWN {
                format!("{}…", tail.trim_end_matches(CUT))
            } else {
                tail.into()
            },
        }
    }
}
