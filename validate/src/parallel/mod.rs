//! One input on several threads.
//!
//! There is still only one checker, and it alone reports. Workers take chunks and `scout` them; the
//! checker goes through the chunks in order, jumping over each stretch that it can confirm and running
//! what is left. So threads can change the time and nothing else.

mod scout;
mod source;
mod team;
mod threads;

use std::io;
use std::time::Duration;

use crate::run::{Boundary, Run};
use crate::stream::{Checker, Sink};
use crate::{Error, Options, Summary, Validator};
pub(crate) use scout::Scouted;
use source::Chunk;
pub(crate) use source::Source;
use threads::processor_time;

/// One thread reads this much first. It shows where the bulk lies, and a short input needs no more.
const OPENING: u64 = 256 << 10;
/// Less than this is not worth starting threads for.
const WORTH_THREADS: u64 = 1 << 20;
const MAX_THREADS: usize = 256;
/// How many containers are remembered as places where the bulk has lain.
const GUESSES: usize = 4;

/// The checker, with what it reports to.
struct Merge<'a, 's> {
    checker: &'a mut Checker,
    sink: &'a mut Sink<'s>,
    /// Why it takes no more input.
    ending: Option<Ending>,
    guesses: Vec<Boundary>,
    /// The processor time that it has spent on chunks.
    busy: Duration,
}

enum Ending {
    Input,
    /// The checker or the sink wants no more.
    Early,
    Failure(io::Error),
}

pub(crate) fn validate(
    validator: &Validator,
    checker: &mut Checker,
    mut source: Source<'_>,
    options: &Options,
    sink: &mut Sink<'_>,
) -> Result<Summary, Error> {
    let mut merge = Merge { checker, sink, ending: None, guesses: Vec::new(), busy: Duration::ZERO };
    // Lines need no guesses, so an input that is known to be long needs no opening.
    let is_long = source.len().is_some_and(|len| len >= WORTH_THREADS);
    merge.read_alone(&mut source, if options.lines && is_long { 0 } else { OPENING });
    if merge.ending.is_none() && (is_long || source.len().is_none()) {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if options.threads == 0 { cores() } else { options.threads }.min(MAX_THREADS);
        if threads > 1 {
            merge.guess(0);
            team::work(validator, &source, &mut merge, threads, options);
            validator.add_merge_time(merge.busy);
        }
    }
    // Chunks end where a file did when it was opened, and it may have grown since.
    merge.read_alone(&mut source, u64::MAX);
    merge.finish()
}

impl Merge<'_, '_> {
    fn read_alone(&mut self, source: &mut Source<'_>, until: u64) {
        while self.ending.is_none() && self.checker.position() < until {
            match source.feed(self.checker) {
                Ok(true) => self.report(),
                Ok(false) => self.ending = Some(Ending::Input),
                Err(error) => self.ending = Some(Ending::Failure(error)),
            }
        }
    }

    /// Goes through a chunk, with the tables of the worker's `run`, and gives how many bytes scouts spared it.
    fn take(&mut self, chunk: &mut Chunk<'_>, scouted: Vec<Scouted>, run: &mut Run) -> u64 {
        let (start, read_at) = (processor_time(), |offset, buffer: &mut [u8]| chunk.read_at(offset, buffer));
        let merged = self
            .checker
            .with_tables_of(run, |checker| checker.merge(scouted, chunk.range.end, &read_at, self.sink));
        self.guess(chunk.range.start);
        let joined = *merged.as_ref().unwrap_or(&0);
        self.ending = merged.err().map(Ending::Failure).or(chunk.ending.take());
        self.report();
        self.busy += processor_time() - start;
        joined
    }

    /// Remembers the containers that have held all, or half, of what was read since `start`.
    fn guess(&mut self, start: u64) {
        for since in [start.midpoint(self.checker.position()), start] {
            if let Some(boundary) = self.checker.boundary_since(since) {
                self.guesses.retain(|guess| *guess != boundary);
                self.guesses.insert(0, boundary);
            }
        }
        self.guesses.truncate(GUESSES);
    }

    fn report(&mut self) {
        self.checker.report(self.sink);
        if self.checker.is_done() {
            self.ending = Some(Ending::Early);
        }
    }

    fn finish(mut self) -> Result<Summary, Error> {
        match self.ending.take() {
            Some(Ending::Failure(error)) => return Err(error.into()),
            Some(Ending::Early) => {}
            Some(Ending::Input) | None => {
                self.checker.finish();
                self.report();
            }
        }
        self.checker.outcome()
    }
}
