//! The reporting checker's way through the chunks, and what it learns there for the scouts.

use std::time::Duration;

use super::preview::Preview;
use super::source::{Chunk, Ending, Source};
use super::threads::processor_time;
use crate::check::{Checker, Scouted, Sink};
use crate::run::Boundary;
use crate::scan::Framing;
use crate::{Error, Summary};

/// How many containers are remembered in which the bulk has lain.
const GUESSES: usize = 4;

/// Scouts have to hold their violations, so with more than one in this many bytes their chunks are kept short.
const DENSE_FAULTS: u64 = 4 << 10;

pub(super) struct Merge<'a, 's> {
    pub(super) checker: &'a mut Checker,
    sink: &'a mut Sink<'s>,
    /// How the input has ended, if it has.
    ending: Option<Ending>,
    pub(super) outlook: Outlook,
    /// The processor time that it has spent on chunks.
    pub(super) busy: Duration,
}

/// What the input so far suggests about the next chunks.
#[derive(Clone, Default)]
pub(super) struct Outlook {
    /// The containers in which the bulk has lain, the latest first.
    pub(super) guesses: Vec<Boundary>,
    /// The end of the last chunk that the merge had to run much of. A single value starts out as if so.
    pub(super) missed: Option<u64>,
    pub(super) has_faults: bool,
    pub(super) has_dense_faults: bool,
}

impl<'a, 's> Merge<'a, 's> {
    pub(super) fn new(checker: &'a mut Checker, sink: &'a mut Sink<'s>) -> Self {
        let missed = (checker.task().mode.framing == Framing::Single).then_some(0);
        Self {
            checker,
            sink,
            ending: None,
            outlook: Outlook { missed, ..Outlook::default() },
            busy: Duration::ZERO,
        }
    }

    /// Whether it takes no more input.
    pub(super) fn is_over(&self) -> bool {
        self.ending.is_some() || self.checker.is_done()
    }

    /// Reads up to the offset `until` without help.
    pub(super) fn read_alone(&mut self, source: &mut Source<'_>, until: u64) {
        let (before, mut preview) = (self.checker.summary(), Preview::new(1));
        while !self.is_over() && self.checker.position() < until {
            let ending = source.feed(self.checker, &mut preview, until, self.sink);
            self.note(ending);
        }
        if !self.is_over() {
            self.look_back(&before);
        }
    }

    /// Goes through a chunk, with the tables of the `scout` that is at hand.
    pub(super) fn take(&mut self, chunk: &mut Chunk<'_>, scouted: Vec<Scouted>, scout: &mut Checker) {
        let (start, before) = (processor_time(), self.checker.summary());
        debug_assert_eq!(before.bytes, chunk.range.start, "chunks are merged in order, with no gap");
        let read_at = |offset, buffer: &mut [u8]| chunk.read_at(offset, buffer);
        let merge = |checker: &mut Checker| checker.merge(scouted, chunk.range.end, &read_at, self.sink);
        match self.checker.with_tables_of(scout, merge) {
            Ok(joined) => {
                if joined < (chunk.range.end - chunk.range.start) / 2 {
                    self.outlook.missed = Some(chunk.range.end);
                }
                self.note(chunk.ending.take());
            }
            Err(error) => self.ending = Some(Ending::Failure(error)),
        }
        self.look_back(&before);
        self.busy += processor_time() - start;
    }

    /// Takes note that the input has ended after all that the checker has, if it has.
    fn note(&mut self, ending: Option<Ending>) {
        if let Some(Ending::Failure(_)) = ending {
            self.checker.catch_up(self.sink);
        }
        self.ending = ending;
    }

    /// Learns from what has been read since the counts were as `before`.
    fn look_back(&mut self, before: &Summary) {
        let (now, outlook) = (self.checker.summary(), &mut self.outlook);
        let violations = now.violations - before.violations;
        outlook.has_faults = violations > 0 || now.invalid > before.invalid;
        outlook.has_dense_faults = violations * DENSE_FAULTS > now.bytes - before.bytes;
        // The containers that have held half of it, and all of it.
        for since in [before.bytes.midpoint(now.bytes), before.bytes] {
            if let Some(boundary) = self.checker.boundary_since(since) {
                outlook.guesses.retain(|guess| *guess != boundary);
                outlook.guesses.insert(0, boundary);
            }
        }
        outlook.guesses.truncate(GUESSES);
    }

    pub(super) fn finish(self) -> Result<Summary, Error> {
        match self.ending {
            // Threads read ahead, so a failure counts only if the bytes before it have not ended the work.
            _ if self.checker.is_done() => {}
            Some(Ending::Failure(error)) => return Err(error.into()),
            Some(Ending::Input) | None => self.checker.finish(self.sink),
        }
        self.checker.outcome()
    }
}
