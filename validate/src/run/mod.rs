//! The run: tokens in, automata stepped, a frame for each open container and little else kept.
//!
//! Two readers take turns on one state. The *fast reader* (`fast`) follows the scanner's tape through
//! tables that are already filled, and simply stops at anything else. The *careful reader* (`step`) then
//! reads one token with the reference tokeniser and handles it in full: a first meeting, a token cut by
//! the window, a violation, a mistake in the syntax. So the fast reader has to be right only where it goes on.
//!
//! A run gives verdicts and no words. It [stops](Stop) before a token that is at fault, and its owner
//! says how to go on (`recover`).

mod fast;
mod fingerprints;
mod frame;
mod hash;
mod join;
mod ledger;
mod path;
mod recover;
mod route;
mod step;
mod stop;

use std::cell::RefCell;
use std::ops::Range;

use roca_json_model::matchers::Matchers;
use roca_json_model::product::Config;
use roca_json_model::syntax::{Container, Expect};
use roca_json_model::token::{self, End};

use crate::Limits;
use crate::scan::{Census, Framing, LEAD, MAX_WINDOW, REACH, Scanner, Tape, Window};
use crate::table::{RowId, Table};
use fast::{Mark, Pause, Sketches};
use fingerprints::Fingerprints;
use frame::Frame;
pub(crate) use frame::Opened;
pub(crate) use hash::MAX_FINGERPRINTS;
pub(crate) use join::{Boundary, Stretch};
use ledger::Ledger;
use path::OldKeys;
pub(crate) use path::{MARGIN, Pointer};
pub(crate) use recover::next_value;
use route::RouteProgress;
pub(crate) use route::{Segments, segments};
use stop::Skipping;
pub(crate) use stop::{Refusal, Spot, Stop};

/// A value of up to this many bytes is *small*: it is still at hand when it ends, and is explained whole.
pub(crate) const SMALL: u64 = 128 << 10;

/// So many bytes of a large container are its *head*, which is kept for reports with a margin after it.
pub(crate) const HEAD: u64 = SMALL - MARGIN;

/// How many bytes of tables, beyond the schema's allowance, a run keeps before it starts them afresh.
const TABLE_BUDGET: usize = 6 << 20;

/// A first window is short, since a scout often gives up within a few tokens.
const FIRST_WINDOW: usize = 1 << 10;

/// The part of the input that is at hand.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    /// The bytes, with [`LEAD`] of anything before them and [`View::PADDING`] after.
    pub(crate) padded: &'a [u8],
    /// The offset of the first byte in the whole input.
    pub(crate) start: u64,
    pub(crate) end: End,
    /// Takes what the scanner counts in it, by offset.
    pub(crate) censuses: &'a RefCell<Vec<(u64, Census)>>,
    /// The offset of the last piece, and an address at which to prefetch the next one while that is scanned.
    pub(crate) foreseen: Option<(u64, usize)>,
}

/// How a run reads one input.
#[derive(Clone, Default)]
pub(crate) struct Mode {
    pub(crate) framing: Framing,
    pub(crate) limits: Limits,
    /// The way to the container whose values are the documents.
    pub(crate) each: Option<Segments>,
    /// Whether faults will be explained. If not, the run need not stop for a [`Stop::Notable`].
    pub(crate) explains: bool,
    /// Whether to list where each document starts and ends.
    pub(crate) lists_documents: bool,
}

/// What both readers keep beside the frames.
struct Notes {
    fingerprints: Fingerprints,
    ledger: Ledger,
    /// Scratch space of the fast reader.
    sketches: Sketches,
    unescaped: Vec<u8>,
    /// An offset in each line that the fast reader has found invalid and passed over, unexplained.
    rejected_lines: Vec<u64>,
}

pub(crate) struct Run {
    table: Table,
    table_budget: usize,
    scanner: Scanner,
    tape: Tape,
    /// The offset of the tape's window, and the next mark on it.
    on_tape: Option<(u64, usize)>,
    window: usize,
    mode: Mode,
    /// Whether it started in the middle of the input, in a container whose beginning it has not seen.
    is_scout: bool,

    /// The offset up to which the input has been read.
    offset: u64,
    expect: Expect,
    skipping: Option<Skipping>,
    /// The innermost frame, and those around it from the outside in.
    top: Frame,
    outer: Vec<Frame>,
    notes: Notes,
    old_keys: OldKeys,
    /// The depth of the outermost container whose text a delegated rule needs.
    delegated: Option<usize>,
    /// The start of the container that was forgiven at its opening bracket, while it is open.
    forgiven: Option<u64>,
    /// The offset of the last token that has had its [`Stop::Notable`].
    noted: Option<u64>,

    progress: RouteProgress,
    /// The depth of the open frame whose values are the documents.
    documents_depth: Option<usize>,
    /// The documents that have ended, beyond the length of that frame.
    earlier_documents: u64,
    /// If documents are listed: the start of the current one, and those that have ended.
    document_start: Option<u64>,
    listed: Vec<Range<u64>>,
}

impl<'a> View<'a> {
    pub(crate) const PADDING: usize = REACH;

    /// The offset past its last byte.
    pub(crate) fn limit(&self) -> u64 {
        self.start + (self.padded.len() - LEAD - Self::PADDING) as u64
    }

    pub(crate) fn slice(&self, range: Range<u64>) -> &'a [u8] {
        debug_assert!(range.end <= self.limit());
        &self.padded[LEAD + (range.start - self.start) as usize..LEAD + (range.end - self.start) as usize]
    }

    /// Its bytes from `offset` on.
    pub(crate) fn from(&self, offset: u64) -> &'a [u8] {
        self.slice(offset..self.limit())
    }

    /// Keeps the `census` of the bytes at `offset`, unless it overlaps one that is kept.
    fn note(&self, offset: u64, census: Census) {
        let mut censuses = self.censuses.borrow_mut();
        if census.bytes > 0 && censuses.last().is_none_or(|(start, last)| start + last.bytes as u64 <= offset)
        {
            censuses.push((offset, census));
        }
    }
}

impl Mode {
    /// Whether each line is a document.
    pub(crate) fn has_a_document_a_line(&self) -> bool {
        self.framing == Framing::Lines && self.each.is_none()
    }

    /// Whether the whole input is one document.
    pub(crate) fn has_one_document(&self) -> bool {
        self.framing == Framing::Single && self.each.is_none()
    }
}

impl Run {
    pub(crate) fn new(matchers: Matchers) -> Self {
        let table = Table::new(matchers);
        let (ledger, sketches, unescaped, rejected_lines) = Default::default();
        Self {
            top: Frame::new(&table, RowId::DOCUMENTS, 0),
            table,
            table_budget: TABLE_BUDGET,
            scanner: Scanner::best(),
            tape: Tape::new(),
            on_tape: None,
            window: FIRST_WINDOW,
            mode: Mode::default(),
            is_scout: false,
            offset: 0,
            expect: Expect::Value,
            skipping: None,
            outer: Vec::new(),
            notes: Notes { fingerprints: Fingerprints::new(), ledger, sketches, unescaped, rejected_lines },
            old_keys: OldKeys::default(),
            delegated: None,
            forgiven: None,
            noted: None,
            progress: RouteProgress::default(),
            documents_depth: Some(0),
            earlier_documents: 0,
            document_start: None,
            listed: Vec::new(),
        }
    }

    pub(crate) fn mode(&self) -> &Mode {
        &self.mode
    }

    /// Makes it ready for a new input, keeping its tables.
    pub(crate) fn reset(&mut self, mode: Mode) {
        self.mode = mode;
        self.restart_outside(0);
        (self.is_scout, self.window) = (false, MAX_WINDOW);
    }

    /// Gives back the memory that a deep or unusual input took.
    pub(crate) fn release(&mut self) {
        self.restart_outside(0);
        self.outer.shrink_to(256);
        (self.old_keys, self.notes.ledger) = Default::default();
    }

    pub(crate) fn matchers(&self) -> &Matchers {
        &self.table.matchers
    }

    /// How many containers are open.
    pub(crate) fn depth(&self) -> usize {
        self.outer.len()
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// The depth at which values are documents, unless the run is in none and between none.
    pub(crate) fn documents_depth(&self) -> Option<usize> {
        self.documents_depth
    }

    /// How many documents have ended. That is also the number, from 0, of the one being read.
    pub(crate) fn documents(&self) -> u64 {
        self.earlier_documents + self.documents_depth.map_or(0, |depth| self.frame(depth).len)
    }

    /// The start of the current document, and the ranges of those that have ended, if they are listed.
    pub(crate) fn listed_documents(&mut self) -> (Option<u64>, &mut Vec<Range<u64>>) {
        (self.document_start, &mut self.listed)
    }

    /// An offset in each invalid line that it has passed over by itself, to be taken.
    pub(crate) fn rejected_lines(&mut self) -> &mut Vec<u64> {
        &mut self.notes.rejected_lines
    }

    /// Reads `input` from [`Self::offset`] on, as far as it can.
    pub(crate) fn advance(&mut self, input: &View<'_>) -> Stop {
        let stop = loop {
            while self.follow_tape(input) {}
            if self.table.weight() > self.table_budget {
                self.renew_table();
            }
            if let Err(stop) = self.step(input) {
                break stop;
            }
        };
        if matches!(stop, Stop::Starved) {
            self.on_tape = None;
        }
        self.check_delegated_size().err().unwrap_or(stop)
    }

    /// Starts again at `offset`, outside all containers.
    fn restart_outside(&mut self, offset: u64) {
        match self.mode.each {
            Some(_) => {
                self.restart(&Config::free(None), offset);
                self.progress = RouteProgress::START;
            }
            None => self.restart(&Config::documents(None), offset),
        }
    }

    /// Starts again at `offset`, with one frame in this `config`.
    fn restart(&mut self, config: &Config, offset: u64) {
        let row = self.table.row(config);
        self.top = Frame::new(&self.table, row, offset);
        (self.offset, self.expect, self.skipping) = (offset, Expect::Value, None);
        (self.on_tape, self.window) = (None, FIRST_WINDOW);
        self.outer.clear();
        self.notes.fingerprints.clear();
        self.notes.ledger.clear();
        self.notes.rejected_lines.clear();
        self.old_keys.truncate(0);
        (self.delegated, self.forgiven, self.noted) = (None, None, None);
        (self.progress, self.documents_depth) =
            (RouteProgress::default(), config.layout.holds_documents.then_some(0));
        (self.earlier_documents, self.document_start) = (0, None);
        self.listed.clear();
    }

    /// How many of the outermost frames only the careful reader may work in.
    fn careful_frames(&self) -> usize {
        let listing = self.documents_depth.filter(|_| self.mode.lists_documents);
        listing.map_or_else(|| self.frames_on_the_way(), |depth| depth + 1)
    }

    /// Lets the fast reader read a window, and says whether it may go straight on to another.
    fn follow_tape(&mut self, input: &View<'_>) -> bool {
        let is_busy =
            self.expect == Expect::Colon || self.skipping.is_some() || self.depth() < self.careful_frames();
        if is_busy || self.offset >= input.limit() {
            return false;
        }
        // The tape of an earlier call still serves, from its first mark that has not been read since.
        let unread = self.on_tape.filter(|&(start, _)| start >= input.start).and_then(|(start, next)| {
            let is_read = |mark: &usize| start + u64::from(self.tape.marks.positions[*mark]) < self.offset;
            Some((start, (next..self.tape.end).find(|mark| !is_read(mark))?))
        });
        let (start, next) = unread.unwrap_or((self.offset, Tape::FIRST));
        let Some(window) = input.padded[(start - input.start) as usize..].first_chunk().map(Window) else {
            return false;
        };
        if unread.is_none() {
            self.table.make_room_for_shortcuts();
            let len = input.from(start).len().min(self.window);
            let ahead = input.foreseen.map(|(piece, address)| address + start.saturating_sub(piece) as usize);
            input.note(
                start,
                self.scanner.scan(window.bytes(), len, ahead, self.mode.framing, &mut self.tape),
            );
            self.window = MAX_WINDOW.min(4 * self.window);
        }
        // Junk that is glued to the word just read has no mark of its own.
        let is_marked = start + u64::from(self.tape.marks.positions[next]) == self.offset;
        if !is_marked && !token::is_space(input.from(self.offset)[0]) {
            self.on_tape = Some((start, next));
            return false;
        }
        let Pause { next, is_at_end } = self.read_fast(window, start, next as Mark);
        self.offset = start + u64::from(self.tape.marks.positions[usize::from(next)]);
        debug_assert!(self.offset <= input.limit());
        let goes_on = is_at_end && self.offset > start;
        self.on_tape = (!goes_on).then_some((start, next.into()));
        goes_on
    }

    fn renew_table(&mut self) {
        let budget = TABLE_BUDGET + self.table.allowance();
        if self.table.weight() <= budget {
            self.table_budget = budget;
            return;
        }
        self.change_table(Table::clear);
        // Doing this again should cost no more than the work that makes it necessary.
        self.table_budget = budget + 2 * self.table.weight() + size_of_val(&self.outer[..]);
    }

    /// Swaps tables with an `idle` run of the same validator, which starts afresh.
    pub(crate) fn trade_tables(&mut self, idle: &mut Self) {
        self.change_table(|table| std::mem::swap(table, &mut idle.table));
        std::mem::swap(&mut self.table_budget, &mut idle.table_budget);
        idle.restart_outside(0);
    }

    /// Keeps the frames through a `change` that gives the table's ids other meanings.
    fn change_table(&mut self, change: impl FnOnce(&mut Table)) {
        let portable: Vec<_> = self.frames().map(|frame| frame.export(&self.table)).collect();
        change(&mut self.table);
        for (frame, portable) in self.outer.iter_mut().chain([&mut self.top]).zip(portable) {
            *frame = portable.import(&mut self.table);
        }
    }

    /// The frames, from the one outside all containers inwards.
    fn frames(&self) -> impl DoubleEndedIterator<Item = &Frame> {
        self.outer.iter().chain([&self.top])
    }

    fn frame(&self, depth: usize) -> &Frame {
        self.outer.get(depth).unwrap_or(&self.top)
    }

    fn container(&self, frame: &Frame) -> Option<Container> {
        self.table[frame.row].config.layout.container
    }
}
