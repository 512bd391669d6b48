//! One input from its first byte to its last: the run, the bytes that it still needs, and the faults
//! that it has met.

mod faults;
mod history;

use std::io;
use std::ops::ControlFlow;

use roca_json_model::token::End;

use crate::parallel::Scouted;
use crate::run::{Boundary, Run, SMALL, Stop};
use crate::{Error, Options, Summary, Violation};
use faults::Faults;
pub(crate) use history::{Extent, History, MARGIN};

/// How much is read before it is run. It stays in the second-level cache in between.
pub(crate) const PIECE: usize = 128 << 10;

/// A cut token longer than this is not read again until it has doubled.
const PATIENCE: u64 = 1 << 10;

/// Up to this depth a checker borrows tables.
const SHALLOW: usize = 64;

/// Takes the violations, in order.
pub(crate) type Sink<'a> = dyn FnMut(Violation) -> ControlFlow<()> + Send + 'a;

/// Fills a buffer with the input from an offset on.
pub(crate) type ReadAt<'a> = dyn Fn(u64, &mut [u8]) -> io::Result<()> + 'a;

pub(crate) struct Checker {
    run: Run,
    history: History,
    faults: Faults,
    lines: bool,
    /// Whether the run has stopped for good.
    is_halted: bool,
    /// Whether a sink has asked for no more.
    is_dismissed: bool,
    /// The run waits until the input reaches this offset.
    wake_at: u64,
    value_limit: u64,
}

impl Checker {
    pub(crate) fn new((mut run, mut history): (Run, History), options: &Options) -> Self {
        run.reset(options.framing(), options.limits);
        history.restart_at(0);
        let value_limit = options.limits.value_limit() as u64;
        Self {
            run,
            history,
            faults: Faults::new(options),
            lines: options.lines,
            is_halted: false,
            is_dismissed: false,
            wake_at: 0,
            value_limit,
        }
    }

    pub(crate) fn into_parts(self) -> (Run, History) {
        (self.run, self.history)
    }

    /// Whether no more input can change what is reported.
    pub(crate) fn is_done(&self) -> bool {
        self.is_dismissed || self.faults.is_done() || (self.is_halted && self.faults.is_settled())
    }

    /// How many bytes it has been given.
    pub(crate) fn position(&self) -> u64 {
        self.history.limit()
    }

    pub(crate) fn take_violations(&mut self) -> impl Iterator<Item = Violation> {
        self.faults.take_violations()
    }

    /// Hands the violations that are certain to `sink`.
    pub(crate) fn report(&mut self, sink: &mut Sink<'_>) {
        self.is_dismissed = self.is_dismissed || self.faults.take_violations().try_for_each(sink).is_break();
    }

    /// The counts so far, or the reason that there is no verdict.
    pub(crate) fn outcome(&self) -> Result<Summary, Error> {
        let documents = if self.lines { self.run.documents() } else { 1 };
        self.faults.outcome().map(|summary| Summary {
            documents: documents.max(summary.invalid),
            bytes: self.position(),
            ..summary
        })
    }

    pub(crate) fn feed(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(PIECE) {
            if self.is_done() {
                return;
            }
            self.make_room(piece.len());
            self.history.append(piece);
            self.wake();
        }
    }

    /// Has `read` put up to `most` bytes straight into the buffer, and gives how many it did.
    pub(crate) fn read_with(
        &mut self,
        most: u64,
        read: impl FnOnce(&mut [u8]) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let most = most.min(PIECE as u64) as usize;
        self.make_room(most);
        let bytes = read(self.history.room(most))?;
        if bytes > 0 {
            self.history.accept(bytes);
            self.wake();
        }
        Ok(bytes)
    }

    pub(crate) fn finish(&mut self) {
        self.advance(End::Final);
    }

    /// Where a scout might start, going by the container that has been open since `offset`.
    pub(crate) fn boundary_since(&self, offset: u64) -> Option<Boundary> {
        self.run.boundary_since(offset)
    }

    /// See [`Run::trade_tables`].
    pub(crate) fn trade_tables(&mut self, idle: &mut Run) {
        self.run.trade_tables(idle);
    }

    /// Does `work` with the tables of an `idle` run, which has met more of the input and has them in
    /// this core's cache. Where the nesting is deep, moving it over would cost more than that saves.
    pub(crate) fn with_tables_of<T>(&mut self, idle: &mut Run, work: impl FnOnce(&mut Self) -> T) -> T {
        let is_shallow = self.run.depth() <= SHALLOW;
        if is_shallow {
            self.trade_tables(idle);
        }
        let result = work(self);
        if is_shallow {
            self.trade_tables(idle);
        }
        result
    }

    /// Goes on to the offset `end`, taking over the scout's stretches that hold and running the rest itself.
    /// Gives how many bytes it took over.
    pub(crate) fn merge(
        &mut self,
        scouted: Vec<Scouted>,
        end: u64,
        read_at: &ReadAt<'_>,
        sink: &mut Sink<'_>,
    ) -> io::Result<u64> {
        let mut joined = 0;
        for Scouted { stretch, unneeded } in scouted {
            if stretch.start < self.position() {
                continue;
            }
            self.run_until(stretch.start, read_at, sink)?;
            if self.run.offset() < stretch.start && self.position() - self.run.offset() <= SMALL as u64 {
                self.advance(End::Open);
            }
            if self.is_done() || self.is_halted || !self.run.confirms(&stretch) {
                continue;
            }
            let (start, end) = (stretch.start, stretch.end);
            joined += end - start;
            // A waiting fault may show the first few bytes.
            let head = if unneeded.is_some() { start + MARGIN } else { end };
            self.make_room((head - start) as usize);
            self.history.read_until(head, read_at)?;
            self.run.join(stretch, unneeded.map(|_| self.history.input(End::Open)));
            self.faults.settle(&self.run, &mut self.history, End::Open);
            if let Some(unneeded) = unneeded {
                self.history.skip(start, unneeded);
                self.history.read_until(end, read_at)?;
            }
        }
        self.run_until(end, read_at, sink).map(|()| joined)
    }

    fn run_until(&mut self, end: u64, read_at: &ReadAt<'_>, sink: &mut Sink<'_>) -> io::Result<()> {
        while let offset = self.position()
            && offset < end
            && !self.is_done()
        {
            self.read_with(end - offset, |buffer| read_at(offset, buffer).map(|()| buffer.len()))?;
            self.report(sink);
        }
        Ok(())
    }

    fn make_room(&mut self, bytes: usize) {
        if !self.history.has_room(bytes) {
            let by_run = if self.is_halted { self.history.limit() } else { self.run.needs_from() };
            self.history.forget_before(self.faults.needs_from().fold(by_run, u64::min), &mut self.run);
        }
    }

    fn wake(&mut self) {
        if self.position() >= self.wake_at {
            self.advance(End::Open);
            let waiting = self.position() - self.run.offset();
            let is_long = waiting > PATIENCE && !self.is_halted;
            self.wake_at =
                if is_long { self.run.offset() + (2 * waiting).min(self.value_limit + 1) } else { 0 };
        }
    }

    fn advance(&mut self, end: End) {
        let input = self.history.input(end);
        let mut stopped = None;
        while !self.is_halted && !self.faults.is_done() {
            match stopped.take().unwrap_or_else(|| self.run.advance(&input)) {
                Stop::Starved | Stop::Left => break,
                Stop::Fault(fault) => {
                    self.faults.note_fault(&self.run, &input, fault);
                    stopped = self.run.forgive(&input).err();
                }
                Stop::Syntax(offset, cause) => {
                    self.faults.note_syntax(&self.run, &input, offset, cause);
                    self.run.abandon_line(offset);
                    self.is_halted = !self.lines;
                }
                Stop::Refused(offset, refusal) => {
                    self.faults.note_refusal(&self.run, offset, refusal);
                    self.run.abandon_line(offset);
                    self.is_halted = true;
                }
            }
        }
        self.faults.settle(&self.run, &mut self.history, end);
    }
}
