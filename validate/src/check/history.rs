//! The part of the input that is still needed, and the line and column at which it stands.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use roca_json_model::token::{End, code_points};

use crate::Excerpt;
use crate::run::{MARGIN, View};
use crate::scan::{Census, LEAD};

/// How many bytes an excerpt shows on each side of a position.
const SHOWN: usize = 72;
/// How many bytes on each side of a position have to be at hand to make its excerpt, unless a line ends first.
pub(super) const EXCERPT: u64 = SHOWN as u64 + 1;

/// A buffer above this size is given back once its input has ended.
const KEPT_CAPACITY: usize = 1 << 20;

/// How far a text moves a cursor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Extent {
    pub(super) bytes: u64,
    pub(super) newlines: u64,
    /// The characters after the last newline.
    pub(super) columns: u64,
}

#[derive(Default)]
pub(crate) struct History {
    /// The lead, the bytes, room for more, and padding. The lead also keeps the bytes away from the start of a
    /// page, to just past which some processors copy several times more slowly.
    buffer: Vec<u8>,
    len: usize,
    /// All that came before the buffer.
    gone: Extent,
    /// All that comes before the last position asked for. Positions are mostly asked for in order.
    located: Cell<Extent>,
    /// What the scanner has counted in parts of it, by offset and in order.
    censuses: RefCell<Vec<(u64, Census)>>,
    /// See [`View::foreseen`].
    foreseen: Option<(u64, usize)>,
}

/// A copy of a part of the input, which outlasts the history.
pub(super) struct Clip {
    /// The part, with a margin on each side, and the offset of that.
    bytes: Box<[u8]>,
    start: u64,
    /// All the input before the part.
    pub(super) before: Extent,
}

/// Text in which a position can be reported.
pub(super) trait Quotable {
    /// The extent of all the input before `offset`.
    fn locate(&self, offset: u64) -> Extent;

    fn excerpt(&self, offset: u64) -> Excerpt;
}

impl Extent {
    fn of(text: &[u8]) -> Self {
        let line = last_line(text);
        let newlines = bytecount::count(&text[..text.len() - line.len()], b'\n');
        Self { bytes: text.len() as u64, newlines: newlines as u64, columns: code_points(line) as u64 }
    }

    pub(super) fn then(self, next: Self) -> Self {
        let columns = next.columns + if next.newlines == 0 { self.columns } else { 0 };
        Self { bytes: self.bytes + next.bytes, newlines: self.newlines + next.newlines, columns }
    }

    /// That of the text which follows the `earlier` part of this one.
    pub(super) fn since(self, earlier: Self) -> Self {
        let newlines = self.newlines - earlier.newlines;
        let columns = self.columns - if newlines == 0 { earlier.columns } else { 0 };
        Self { bytes: self.bytes - earlier.bytes, newlines, columns }
    }
}

impl History {
    pub(super) fn release(&mut self) {
        let buffer = Some(std::mem::take(&mut self.buffer)).filter(|buffer| buffer.len() <= KEPT_CAPACITY);
        *self = Self { buffer: buffer.unwrap_or_default(), ..Self::default() };
    }

    /// Room must have been asked for once.
    pub(crate) fn input(&self, end: End) -> View<'_> {
        let padded = &self.buffer[..LEAD + self.len + View::PADDING];
        View { padded, start: self.gone.bytes, end, censuses: &self.censuses, foreseen: self.foreseen }
    }

    pub(crate) fn start(&self) -> u64 {
        self.gone.bytes
    }

    /// The offset past the last byte.
    pub(crate) fn limit(&self) -> u64 {
        self.gone.bytes + self.len as u64
    }

    pub(super) fn has_room(&self, bytes: usize) -> bool {
        LEAD + self.len + bytes + View::PADDING <= self.buffer.len()
    }

    /// Space for the next `bytes` of the input, to be filled and then [accepted](Self::accept).
    pub(crate) fn room(&mut self, bytes: usize) -> &mut [u8] {
        if !self.has_room(bytes) {
            // Zeroed by the allocator, so that pages which are never used cost nothing.
            let mut larger = vec![0; LEAD + 2 * (self.len + bytes) + View::PADDING];
            let used = self.buffer.len().min(LEAD + self.len);
            larger[..used].copy_from_slice(&self.buffer[..used]);
            self.buffer = larger;
        }
        &mut self.buffer[LEAD + self.len..][..bytes]
    }

    /// Says at which `address` the piece after the next one can be seen, if at any.
    pub(crate) fn foresee(&mut self, address: Option<usize>) {
        self.foreseen = address.map(|address| (self.limit(), address));
    }

    pub(crate) fn accept(&mut self, bytes: usize) {
        self.len += bytes;
    }

    /// Drops the bytes before `offset`.
    pub(super) fn forget_before(&mut self, offset: u64) {
        let dropped = (offset - self.start()) as usize;
        self.gone = self.locate(offset);
        self.buffer[LEAD..].copy_within(dropped..self.len, 0);
        self.len -= dropped;
        self.censuses.get_mut().retain(|&(start, _)| start >= offset);
    }

    /// Drops everything, and goes on after text of the extent `gone`.
    pub(super) fn restart_after(&mut self, gone: Extent) {
        (self.gone, self.located, self.len) = (gone, Cell::new(gone), 0);
        self.censuses.get_mut().clear();
        self.foreseen = None;
        self.room(0);
    }

    /// Drops everything, and goes on at `offset` as if a line started there.
    pub(crate) fn restart_at(&mut self, offset: u64) {
        self.restart_after(Extent { bytes: offset, ..Extent::default() });
    }

    /// [`Extent::of`] a part, of which only the bytes are read that no census has covered.
    fn extent_of(&self, range: Range<u64>) -> Extent {
        let (input, censuses) = (self.input(End::Open), self.censuses.borrow());
        let within = censuses[censuses.partition_point(|&(start, _)| start < range.start)..].iter();
        // Of one that reaches past the end, it is quicker to count the excess if that is the smaller part.
        let within = within.take_while(|(start, census)| start + census.bytes as u64 / 2 <= range.end);
        let (mut extent, mut at) = (Extent::default(), range.start);
        for &(start, Census { bytes, newlines, is_ascii }) in within {
            let whole = input.slice(start..start + bytes as u64);
            let (text, excess) = whole.split_at(bytes.min((range.end - start) as usize));
            let (bytes, newlines) = (text.len() as u64, newlines - bytecount::count(excess, b'\n') as u64);
            let line = if newlines == 0 { text } else { last_line(text) };
            let columns = if is_ascii { line.len() } else { code_points(line) } as u64;
            extent =
                extent.then(Extent::of(input.slice(at..start))).then(Extent { bytes, newlines, columns });
            at = start + bytes;
        }
        extent.then(Extent::of(input.slice(at..range.end)))
    }

    pub(super) fn clip(&self, range: Range<u64>) -> Clip {
        let start = range.start.saturating_sub(MARGIN).max(self.start());
        let bytes = self.input(End::Open).slice(start..self.limit().min(range.end + MARGIN)).into();
        Clip { bytes, start, before: self.locate(range.start) }
    }
}

impl Quotable for History {
    fn locate(&self, offset: u64) -> Extent {
        let from = Some(self.located.get()).filter(|located| located.bytes <= offset).unwrap_or(self.gone);
        self.located.set(from.then(self.extent_of(from.bytes..offset)));
        self.located.get()
    }

    fn excerpt(&self, offset: u64) -> Excerpt {
        excerpt(self.input(End::Open).from(self.start()), (offset - self.start()) as usize)
    }
}

impl Clip {
    /// Its bytes from `offset` on.
    pub(super) fn from(&self, offset: u64) -> &[u8] {
        &self.bytes[(offset - self.start) as usize..]
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }
}

impl Quotable for Clip {
    fn locate(&self, offset: u64) -> Extent {
        self.before.then(Extent::of(&self.from(self.before.bytes)[..(offset - self.before.bytes) as usize]))
    }

    fn excerpt(&self, offset: u64) -> Excerpt {
        excerpt(&self.bytes, (offset - self.start) as usize)
    }
}

/// What follows the last newline, or else all of `text`.
fn last_line(text: &[u8]) -> &[u8] {
    &text[memchr::memrchr(b'\n', text).map_or(0, |last| last + 1)..]
}

/// The line of `text` around the position `at`.
fn excerpt(text: &[u8], at: usize) -> Excerpt {
    let (before, after) =
        (&text[at.saturating_sub(SHOWN + 1)..at], &text[at..text.len().min(at + SHOWN + 1)]);
    let before = &before[memchr::memrchr2(b'\n', b'\r', before).map_or(0, |line_break| line_break + 1)..];
    let after = &after[..memchr::memchr2(b'\n', b'\r', after).unwrap_or(after.len())];

    // Where a side is cut short, so is any character that the cut goes through.
    const CUT: char = char::REPLACEMENT_CHARACTER;
    let decode =
        |bytes| simdutf8::basic::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Into::into);
    // In one piece the line is mostly long enough for the vector check.
    let line = simdutf8::basic::from_utf8(&text[at - before.len()..at + after.len()]).ok();
    let (head, tail): (std::borrow::Cow<str>, _) =
        match line.and_then(|line| line.split_at_checked(before.len())) {
            Some((head, tail)) => (head.into(), tail.into()),
            None => (decode(before), decode(after)),
        };
    Excerpt {
        before: if before.len() > SHOWN {
            ["…", head.trim_start_matches(CUT)].concat()
        } else {
            head.into()
        },
        after: if after.len() > SHOWN { [tail.trim_end_matches(CUT), "…"].concat() } else { tail.into() },
    }
}
