//! The checker: one input from its first byte to its last, and the report on it.
//!
//! It holds the bytes that are still needed (`history`) and has the run read them. When the run stops at a
//! fault, `faults` finds the value to explain (`subject`), has it explained (`blame`), lists the result (`verdicts`) and
//! lets the run go on. A container too large to hold is explained from what `large` has kept of it.
//!
//! All of that depends on offsets alone, and never on how the input was cut into pieces. So another checker
//! can do a stretch of it ahead of time, on another thread, and hand over the result (`handover`).

mod abridged;
mod blame;
mod faults;
mod handover;
mod history;
mod large;
mod split;
mod subject;
mod verdicts;

use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;

use roca_json_model::matchers::Matchers;
use roca_json_model::token::End;

use crate::explain::Explainer;
use crate::run::{self, MARGIN, Mode, Refusal, Run, Stop};
use crate::{Error, Options, Records, Summary, Violation};
use handover::Scouting;
pub(crate) use handover::{MAX_HELD_VIOLATIONS, Scouted};
pub(crate) use history::History;
use history::Quotable;
use large::LargeContainers;
use split::RecordCutter;
use subject::Lookahead;
use verdicts::Verdicts;

/// How much is read before it is run. It stays in the second-level cache in between.
pub(crate) const PIECE: usize = 128 << 10;

/// A cut token longer than this is not read again until it has doubled, or a line has ended.
const PATIENCE: u64 = 1 << 10;

/// Takes the violations in order, and the records if the input is being split. Either can ask for no more.
pub(crate) struct Sink<'a> {
    pub(crate) violations: &'a mut (dyn FnMut(Violation) -> ControlFlow<()> + Send),
    pub(crate) records: Option<&'a mut RecordSink<'a>>,
}

pub(crate) type RecordSink<'a> = dyn FnMut(Records<'_>) -> ControlFlow<()> + Send + 'a;

/// What is to be done with one input. Every checker that works on it has a copy.
#[derive(Clone, Default)]
pub(crate) struct Task {
    pub(crate) mode: Mode,
    max_errors: usize,
    id_key: Option<Arc<str>>,
    excerpts: bool,
    splits: bool,
}

pub(crate) struct Checker {
    run: Run,
    pub(crate) history: History,
    explainer: Explainer,
    task: Task,
    verdicts: Verdicts,
    lookahead: Lookahead,
    large: LargeContainers,
    splitter: RecordCutter,
    /// A stop of the run that has not been handled yet.
    met: Option<Stop>,
    /// Set if it runs ahead of another checker.
    scouting: Option<Scouting>,
    /// Whether the rest of the input can add nothing to the report.
    has_said_all: bool,
    /// The line, column and reason, if the input can have no verdict.
    refusal: Option<(u64, u64, Refusal)>,
    /// The run waits until the input reaches this offset.
    wake_at: u64,
}

impl Task {
    pub(crate) fn new(options: &Options, splits: bool) -> Result<Self, Error> {
        let each = options.each.as_ref().map(|pointer| {
            run::segments(pointer).ok_or_else(|| Error::NotAPointer { pointer: pointer.clone() })
        });
        let mut mode = Mode {
            framing: options.framing(),
            limits: options.limits,
            each: each.transpose()?,
            explains: options.explain,
            lists_documents: false,
        };
        // Lines are told apart by their newlines, which takes no help from the run.
        mode.lists_documents = splits && !mode.has_a_document_a_line();
        Ok(Self {
            mode,
            max_errors: options.max_errors.max(1),
            id_key: options.id.as_deref().map(Arc::from),
            excerpts: options.excerpts,
            splits,
        })
    }
}

impl Checker {
    pub(crate) fn new(matchers: Matchers) -> Self {
        let (history, explainer, task, verdicts, lookahead, large, splitter) = Default::default();
        let (met, scouting, has_said_all, refusal, wake_at) = Default::default();
        let run = Run::new(matchers);
        Self {
            run,
            history,
            explainer,
            task,
            verdicts,
            lookahead,
            large,
            splitter,
            met,
            scouting,
            has_said_all,
            refusal,
            wake_at,
        }
    }

    /// Makes it ready for a new input, keeping its tables.
    pub(crate) fn start(&mut self, task: Task) {
        self.run.reset(task.mode.clone());
        self.history.restart_at(0);
        self.task = task;
        self.forget_faults();
        (self.splitter, self.scouting) = Default::default();
    }

    fn forget_faults(&mut self) {
        (self.verdicts, self.met) = (Verdicts::new(&self.task), None);
        (self.lookahead, self.large, self.has_said_all, self.refusal, self.wake_at) = Default::default();
    }

    /// Gives back the memory that an unusual input took.
    pub(crate) fn release(&mut self) {
        self.run.release();
        self.history.release();
        self.forget_faults();
    }

    pub(crate) fn task(&self) -> &Task {
        &self.task
    }

    /// Whether no more input can change what is reported.
    pub(crate) fn is_done(&self) -> bool {
        self.has_said_all || self.verdicts.is_dismissed || self.refusal.is_some()
    }

    /// How many bytes it has been given.
    pub(crate) fn position(&self) -> u64 {
        self.history.limit()
    }

    /// The counts so far.
    pub(crate) fn summary(&self) -> Summary {
        let summary = self.verdicts.summary;
        let documents = if self.task.mode.has_one_document() { 1 } else { self.run.documents() };
        Summary { documents: documents.max(summary.invalid), bytes: self.position(), ..summary }
    }

    /// The same, or the reason that there is no verdict.
    pub(crate) fn outcome(&self) -> Result<Summary, Error> {
        let Some((line, column, refusal)) = self.refusal.clone() else { return Ok(self.summary()) };
        Err(match refusal {
            Refusal::Limit(limit) => Error::Limit { line, column, limit },
            Refusal::Undecided(reason) => Error::Undecided { line, column, reason },
            Refusal::NothingFound => {
                let mut pointer = String::new();
                let segments = self.task.mode.each.iter().flat_map(|segments| segments.iter());
                segments.for_each(|segment| roca_json_model::graph::push_segment(&mut pointer, segment));
                Error::NothingFound { line, column, pointer }
            }
        })
    }

    pub(crate) fn feed(&mut self, mut bytes: &[u8], sink: &mut Sink<'_>) {
        while !bytes.is_empty() && !self.is_done() {
            let read = self.read_with(bytes.len() as u64, |buffer| io::Read::read(&mut bytes, buffer), sink);
            read.expect("a slice can always be read");
        }
    }

    /// Has `read` put up to `most` bytes straight into the buffer, checks them, and gives how many there were.
    pub(crate) fn read_with(
        &mut self,
        most: u64,
        read: impl FnOnce(&mut [u8]) -> io::Result<usize>,
        sink: &mut Sink<'_>,
    ) -> io::Result<usize> {
        let most = most.min(PIECE as u64) as usize;
        self.make_room(most);
        let buffer = self.history.room(most);
        let bytes = read(buffer)?;
        let is_due = self.wake_at == 0 || buffer[..bytes].contains(&b'\n');
        self.history.accept(bytes);
        if bytes > 0 && (is_due || self.position() >= self.wake_at) {
            self.catch_up(sink);
        }
        Ok(bytes)
    }

    /// Checks all that it has been given, as far as that can be done before more comes.
    pub(crate) fn catch_up(&mut self, sink: &mut Sink<'_>) {
        self.advance(End::Open, sink);
        let (offset, limit) = (self.run.offset(), self.task.mode.limits.value_limit() as u64);
        let waiting = self.position() - offset;
        let is_long_token = waiting > PATIENCE && !self.lookahead.is_waiting_at(offset);
        self.wake_at = if is_long_token { offset + (2 * waiting).min(limit.saturating_add(1)) } else { 0 };
    }

    /// Ends the input.
    pub(crate) fn finish(&mut self, sink: &mut Sink<'_>) {
        self.advance(End::Final, sink);
    }

    /// Makes room for so many `bytes` more, by dropping what no report can need.
    pub(crate) fn make_room(&mut self, bytes: usize) {
        if !self.history.has_room(bytes) {
            let unsplit =
                if self.task.splits && self.scouting.is_none() { self.splitter.position() } else { u64::MAX };
            let first = self.run.needs_from().min(unsplit).saturating_sub(MARGIN).max(self.history.start());
            self.keep_before(first);
            self.history.forget_before(first);
        }
    }

    /// Copies what reports may still need of the input before `offset`, which is going away.
    fn keep_before(&mut self, offset: u64) {
        if self.task.mode.explains {
            self.large.keep_heads(&self.run, &self.history, self.run.large_frames());
        }
        self.run.keep_keys(&self.history.input(End::Open), offset);
    }

    /// Runs the bytes at hand, and says why it came no further.
    fn advance(&mut self, end: End, sink: &mut Sink<'_>) -> Stop {
        let mut stop = Stop::Starved;
        while !self.is_done() {
            let met = self.met.take().unwrap_or_else(|| self.run.advance(&self.history.input(end)));
            self.verdicts.count_rejected_lines(self.run.rejected_lines());
            if let Err(unhandled) = self.handle(met, end, sink) {
                stop = unhandled;
                break;
            }
        }
        if let (Stop::Refused(offset, refusal), None) = (&stop, &self.scouting) {
            self.refuse(*offset, refusal.clone());
        }
        self.split(end, sink);
        stop
    }

    fn refuse(&mut self, offset: u64, refusal: Refusal) {
        let before = self.history.locate(offset);
        self.refusal.get_or_insert((before.newlines + 1, before.columns + 1, refusal));
    }
}
