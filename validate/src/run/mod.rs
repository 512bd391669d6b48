//! The run: tokens in, automata stepped, a frame for each open container and nothing else kept.
//!
//! Two readers take turns on one state. `fast` follows the vector pass's tape through tables that
//! are already filled, and simply stops at anything else. `step` then reads one token with the
//! reference tokeniser and handles it in full: a first meeting, a token cut by the window, a violation,
//! a mistake in the syntax. So the fast reader has to be right only where it goes on.

mod fast;
mod fingerprints;
mod join;
mod path;
mod step;

use std::ops::Range;
use std::sync::Arc;

use roca_json_model::matchers::Matchers;
use roca_json_model::syntax::{Cause, Container, Expect};
use roca_json_model::token::{self, End};
use rustc_hash::FxHashSet;

use crate::product::{Config, Grievances, Site};
use crate::scan::{Framing, MAX_WINDOW, REACH, Scanner, Tape};
use crate::table::{Id, Table};
use crate::{Limit, Limits};
use fast::{Mark, Pause, Sketches};
use fingerprints::Fingerprints;
pub(crate) use join::{Boundary, Stretch};
pub(crate) use path::Pointers;

/// A value of up to this many bytes is still at hand when it ends, and is explained as a whole.
pub(crate) const SMALL: usize = 128 << 10;

/// How many bytes of tables, beyond the schema's allowance, a run keeps before it starts them afresh.
const TABLE_BUDGET: usize = 6 << 20;

/// A first window is short, since a scout often gives up within a few tokens.
const FIRST_WINDOW: usize = 1 << 10;

/// A stretch of the input.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    /// The bytes, and then [`Input::PADDING`] more of anything.
    pub(crate) padded: &'a [u8],
    /// The offset of the first byte in the whole input.
    pub(crate) start: u64,
    pub(crate) end: End,
}

/// An open container, or the level outside them all, whose values are the documents.
#[derive(Debug, Clone, Copy)]
struct Frame {
    row: Id,
    /// Where the current value stands.
    slot: Id,
    /// The watched keys that were seen, and the other bits of [`crate::table::mark`].
    marks: u64,
    /// How many values have ended in it.
    len: u64,
    /// The offset of the current key, or else of the opening bracket.
    key: u64,
    /// The offset of the opening bracket.
    start: u64,
}

/// What the rare frame keeps beyond its marks.
#[derive(Debug, Default)]
struct Annex {
    depth: usize,
    /// The numbers of the watched keys that were seen and have no mark.
    watched: FxHashSet<usize>,
    /// Fingerprints of the distinct keys, while they are counted.
    keys: FxHashSet<u128>,
    /// Where the outermost value starts, here or around here, whose text a delegated rule needs.
    kept_from: Option<u64>,
}

/// What is being passed over without tokens.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Skipping {
    /// The rest of a long string that no test reads.
    String,
    /// The rest of a line that is not JSON.
    Line,
}

/// Why a run has stopped. It stands before the token in question, and has not acted on it.
pub(crate) enum Stop {
    /// It needs more input, or there is no more and all is in order.
    Starved,
    /// The token dooms the document. [`Run::forgive`] goes on.
    Fault(Fault),
    /// The input is not JSON at this offset.
    Syntax(u64, Cause),
    /// No verdict can be given on what is at this offset.
    Refused(u64, Refusal),
    /// The container in which a scout started closes.
    Left,
}

#[derive(Clone)]
pub(crate) enum Refusal {
    Limit(Limit),
    Undecided(String),
}

/// A value that dooms the document, or that holds one which was forgiven.
pub(crate) struct Fault {
    pub(crate) site: Arc<Site>,
    /// How many containers are open around the value.
    pub(crate) depth: usize,
    pub(crate) evidence: Evidence,
}

pub(crate) enum Evidence {
    /// The value's whole text.
    Text(Range<u64>),
    /// Its first byte was enough.
    Start(u64),
    /// A container that is too large to read again, at its closing bracket.
    End { offset: u64, config: Arc<Config>, grievances: Grievances, is_explained: bool },
}

pub(crate) struct Run {
    table: Table,
    table_budget: usize,
    scanner: Scanner,
    tape: Tape,
    /// The offset of the tape's window, and the next mark on it.
    on_tape: Option<(u64, usize)>,
    window: usize,
    framing: Framing,
    limits: Limits,

    /// The offset up to which the input has been read.
    offset: u64,
    expect: Expect,
    skipping: Option<Skipping>,
    /// The innermost frame, and those around it from the outside in.
    top: Frame,
    outer: Vec<Frame>,
    annexes: Vec<Annex>,
    fingerprints: Fingerprints,
    /// Scratch space of the fast reader.
    sketches: Sketches,
    /// By depth, the keys that have left the input.
    old_keys: Vec<Box<[u8]>>,
}

impl<'a> Input<'a> {
    pub(crate) const PADDING: usize = REACH;

    /// The offset past its last byte.
    pub(crate) fn limit(&self) -> u64 {
        self.start + (self.padded.len() - Self::PADDING) as u64
    }

    pub(crate) fn slice(&self, range: Range<u64>) -> &'a [u8] {
        &self.padded[(range.start - self.start) as usize..(range.end - self.start) as usize]
    }

    /// Its bytes from `offset` on.
    pub(crate) fn from(&self, offset: u64) -> &'a [u8] {
        self.slice(offset..self.limit())
    }
}

impl Run {
    pub(crate) fn new(matchers: Matchers, limits: Limits) -> Self {
        let table = Table::new(matchers);
        Self {
            top: Frame::new(&table, Table::DOCUMENTS, 0),
            table,
            table_budget: TABLE_BUDGET,
            scanner: Scanner::best(),
            tape: Tape::new(),
            on_tape: None,
            window: FIRST_WINDOW,
            framing: Framing::Document,
            limits,
            offset: 0,
            expect: Expect::Value,
            skipping: None,
            outer: Vec::new(),
            annexes: Vec::new(),
            fingerprints: Fingerprints::new(),
            sketches: Sketches::default(),
            old_keys: Vec::new(),
        }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Makes it ready for a new input, keeping its tables.
    pub(crate) fn reset(&mut self, framing: Framing, limits: Limits) {
        (self.framing, self.limits) = (framing, limits);
        self.restart(Table::DOCUMENTS, 0);
        self.window = MAX_WINDOW;
    }

    /// Gives back the memory that a deep or unusual input took.
    pub(crate) fn release(&mut self) {
        const KEPT_FRAMES: usize = 256;
        self.restart(Table::DOCUMENTS, 0);
        self.outer.shrink_to(KEPT_FRAMES);
        self.old_keys.shrink_to(KEPT_FRAMES);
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

    /// How many documents have ended.
    pub(crate) fn documents(&self) -> u64 {
        self.frame(0).len
    }

    /// The number, from 0, of the document that is being read or has just been.
    pub(crate) fn current_document(&self) -> u64 {
        self.documents() - u64::from(self.outer.is_empty() && self.expect == Expect::Separator)
    }

    /// Reads `input` from [`Self::offset`] on, as far as it can.
    pub(crate) fn advance(&mut self, input: &Input<'_>) -> Stop {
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
        self.kept_too_much().unwrap_or(stop)
    }

    /// Gives up on the current document, and goes on after the next newline from `offset`.
    pub(crate) fn abandon_line(&mut self, offset: u64) {
        let documents = self.current_document() + 1;
        self.restart(Table::DOCUMENTS, offset);
        (self.top.len, self.skipping) = (documents, Some(Skipping::Line));
    }

    fn restart(&mut self, row: Id, offset: u64) {
        self.top = Frame::new(&self.table, row, offset);
        (self.offset, self.expect, self.skipping) = (offset, Expect::Value, None);
        (self.on_tape, self.window) = (None, FIRST_WINDOW);
        self.outer.clear();
        self.annexes.clear();
        self.fingerprints.clear();
        self.old_keys.clear();
    }

    /// Lets the fast reader read a window, and says whether it may go straight on to another.
    fn follow_tape(&mut self, input: &Input<'_>) -> bool {
        if self.expect == Expect::Colon || self.skipping.is_some() || self.offset >= input.limit() {
            return false;
        }
        let window_at = |offset: u64| input.padded[(offset - input.start) as usize..].first_chunk();
        let unread = self.on_tape.filter(|&(start, _)| start >= input.start).and_then(|(start, next)| {
            let is_read = |mark: &usize| start + u64::from(self.tape.marks.positions[*mark]) < self.offset;
            Some((start, (next..self.tape.end).find(|mark| !is_read(mark))?))
        });
        let (start, next) = unread.unwrap_or((self.offset, Tape::FIRST));
        let Some(window) = window_at(start) else { return false };
        if unread.is_none() {
            let len = input.from(start).len().min(self.window);
            self.scanner.scan(window, len, self.framing, &mut self.tape);
            self.window = MAX_WINDOW.min(4 * self.window);
        }
        // Junk that is glued to the word just read has no mark of its own.
        let is_marked = start + u64::from(self.tape.marks.positions[next]) == self.offset;
        if !is_marked && !token::is_space(input.from(self.offset)[0]) {
            return false;
        }
        let Pause { next, is_at_end } = self.read_fast(window, start, next as Mark);
        self.offset = start + u64::from(self.tape.marks.positions[usize::from(next)]);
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
        idle.restart(Table::DOCUMENTS, 0);
    }

    /// Keeps the frames through a `change` that gives the table's ids other meanings.
    fn change_table(&mut self, change: impl FnOnce(&mut Table)) {
        let frames = self.outer.iter().chain([&self.top]);
        let portable: Vec<_> = frames.map(|frame| frame.export(&self.table)).collect();
        change(&mut self.table);
        for (frame, portable) in self.outer.iter_mut().chain([&mut self.top]).zip(portable) {
            *frame = portable.import(&mut self.table);
        }
    }

    /// The offset from which a delegated rule needs the text.
    fn kept_from(&self) -> Option<u64> {
        self.annexes.last()?.kept_from
    }

    fn kept_too_much(&self) -> Option<Stop> {
        let start =
            self.kept_from().filter(|start| self.offset - start > self.limits.value_limit() as u64)?;
        Some(Stop::Refused(start, Refusal::Limit(Limit::ValueBytes(self.limits.value_limit()))))
    }

    fn frame(&self, depth: usize) -> &Frame {
        self.outer.get(depth).unwrap_or(&self.top)
    }

    fn container(&self, frame: &Frame) -> Option<Container> {
        self.table.config(frame.row).layout.container
    }
}

impl Frame {
    #[inline(always)]
    fn new(table: &Table, row: Id, start: u64) -> Self {
        Self { row, slot: table.rows[row as usize].slot, marks: 0, len: 0, key: start, start }
    }
}
