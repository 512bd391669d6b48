//! One input on several threads.
//!
//! There is still only one checker, and it alone reports. Workers take chunks and `scout` them; the
//! checker goes through the chunks in order, jumping over each stretch that it can confirm and running
//! what is left. So threads can change the time and nothing else.

mod scout;
mod source;
mod threads;

use std::collections::BTreeMap;
use std::io;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use roca_json_model::token::End;

use crate::run::{Boundary, Input, Run};
use crate::scan::Framing;
use crate::stream::{Checker, History};
use crate::{Error, Limits, Options, Summary, Validator, Violation};
pub(crate) use scout::Scouted;
pub(crate) use source::Source;
use source::Taken;

/// One thread reads this much first. It shows where the bulk lies, and a short input needs no more.
const OPENING: u64 = 256 << 10;
/// Less than this is not worth starting threads for.
const WORTH_THREADS: u64 = 1 << 20;
/// A chunk stays in the second-level cache. One of a document is larger, since finding a foothold in
/// it takes a few tries.
const LINES_CHUNK: usize = 256 << 10;
const DOCUMENT_CHUNK: usize = 512 << 10;
/// Chunks wait for their turn in up to this many bytes, or two for each thread. That lets the others go on
/// while the system has paused one, and is touched only then.
const BACKLOG: usize = 6 << 20;
/// Where a chunk starts in its buffer. Some processors copy slowly to just past the same place in a page,
/// which is where a large allocation starts.
const LEAD: usize = 64;
const MAX_THREADS: usize = 256;
/// How many containers are remembered as places where the bulk has lain.
const GUESSES: usize = 4;
/// How deep a scout goes below where it started.
const SCOUT_DEPTH: usize = 1024;

/// Takes the violations, in order.
pub(crate) type Sink<'a> = dyn FnMut(Violation) -> ControlFlow<()> + Send + 'a;

/// The checker, with what it reports to.
struct Merge<'a, 's> {
    checker: &'a mut Checker,
    sink: &'a mut Sink<'s>,
    /// Why it takes no more input.
    ending: Option<Ending>,
    guesses: Vec<Boundary>,
}

enum Ending {
    Input,
    /// The checker or the sink wants no more.
    Early,
    Failure(io::Error),
}

struct Chunk {
    buffer: Vec<u8>,
    taken: Taken,
    scouted: Vec<Scouted>,
}

struct Queue<'a, 's> {
    /// `None` while a worker is merging.
    merge: Option<Merge<'a, 's>>,
    /// The chunks that wait for their turn, by offset, and the offset whose turn it is.
    ready: BTreeMap<u64, Chunk>,
    next: u64,
    /// Empty until first used.
    spare: Vec<Vec<u8>>,
    guesses: Vec<Boundary>,
    is_over: bool,
}

struct Team<'i, 'a, 's> {
    source: Source<'i>,
    queue: Mutex<Queue<'a, 's>>,
    has_spare: Condvar,
    chunk_size: usize,
    framing: Framing,
}

pub(crate) fn validate(
    validator: &Validator,
    checker: &mut Checker,
    mut source: Source<'_>,
    options: &Options,
    sink: &mut Sink<'_>,
) -> Result<Summary, Error> {
    let mut merge = Merge { checker, sink, ending: None, guesses: Vec::new() };
    // Lines need no guesses, so an input that is known to be long needs no opening.
    let is_long = source.len().is_some_and(|len| len >= WORTH_THREADS);
    merge.read_alone(&mut source, if options.lines && is_long { 0 } else { OPENING });
    if merge.ending.is_none() && (is_long || source.len().is_none()) {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if options.threads == 0 { cores() } else { options.threads }.min(MAX_THREADS);
        if threads > 1 {
            merge.guess(0);
            return Team::new(source, merge, threads, options.framing()).work(threads, validator, options);
        }
    }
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

    /// Goes through a chunk with the tables of the worker's `run`, and gives back its buffer.
    fn take(&mut self, Chunk { buffer, taken, scouted }: Chunk, run: &mut Run) -> Vec<u8> {
        self.checker.with_tables_of(run, |checker| checker.merge(&input(&buffer, &taken), scouted));
        self.guess(taken.start);
        self.ending = taken.ending;
        self.report();
        buffer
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
        if self.checker.take_violations().try_for_each(&mut *self.sink).is_break() || self.checker.is_done() {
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

impl<'i, 'a, 's> Team<'i, 'a, 's> {
    fn new(source: Source<'i>, merge: Merge<'a, 's>, threads: usize, framing: Framing) -> Self {
        let chunk_size = if framing == Framing::Lines { LINES_CHUNK } else { DOCUMENT_CHUNK };
        let chunks = (2 * threads).max(BACKLOG / chunk_size);
        let (next, guesses) = (merge.checker.position(), merge.guesses.clone());
        let queue = Queue {
            merge: Some(merge),
            ready: BTreeMap::new(),
            next,
            spare: vec![Vec::new(); chunks],
            guesses,
            is_over: false,
        };
        Self { source, queue: Mutex::new(queue), has_spare: Condvar::new(), chunk_size, framing }
    }

    fn work(self, threads: usize, validator: &Validator, options: &Options) -> Result<Summary, Error> {
        let limits = Limits { depth: SCOUT_DEPTH.min(options.limits.depth / 2), ..options.limits };
        let work = |(mut run, history): (Run, History)| {
            // A panic in the caller's code must not leave the others waiting.
            let _dismiss = OnDrop(|| {
                self.queue().is_over |= std::thread::panicking();
                self.has_spare.notify_all();
            });
            run.reset(options.framing(), limits);
            while self.take_a_turn(&mut run).is_some() {}
            validator.retire((run, history));
        };
        // The caller's thread is a worker too, and goes on with the tables of the opening.
        let mut own = validator.enlist(limits);
        self.queue().merge.iter_mut().for_each(|merge| merge.checker.trade_tables(&mut own.0));
        threads::side_by_side(threads - 1, || work(validator.enlist(limits)), || work(own));
        let merge = self.queue().merge.take();
        merge.expect("every worker has stopped, and none stops while merging").finish()
    }

    /// Scouts one chunk, and merges whatever is then ready unless another worker is at it.
    fn take_a_turn(&self, run: &mut Run) -> Option<()> {
        let (mut buffer, guesses) = {
            let waiting =
                self.has_spare.wait_while(self.queue(), |queue| queue.spare.is_empty() && !queue.is_over);
            let mut queue = waiting.ok().filter(|queue| !queue.is_over)?;
            (queue.spare.pop()?, queue.guesses.clone())
        };
        if buffer.is_empty() {
            buffer = vec![0; LEAD + self.chunk_size + Input::PADDING];
        }
        let taken = self.source.take(&mut buffer[LEAD..][..self.chunk_size], self.framing)?;
        let chunk = input(&buffer, &taken);
        let has_lines =
            self.framing == Framing::Lines && memchr::memchr(b'\n', chunk.from(taken.start)).is_some();
        let scouted =
            if has_lines { scout::lines(run, &chunk) } else { scout::members(run, &chunk, &guesses) };

        let mut queue = self.queue();
        queue.ready.insert(taken.start, Chunk { buffer, taken, scouted });
        while let next = queue.next
            && !queue.is_over
            && queue.merge.is_some()
            && let Some(chunk) = queue.ready.remove(&next)
        {
            let mut merge = queue.merge.take()?;
            queue.next += chunk.taken.len as u64;
            drop(queue);
            let buffer = merge.take(chunk, run);
            queue = self.queue();
            queue.spare.push(buffer);
            queue.guesses.clone_from(&merge.guesses);
            queue.is_over |= merge.ending.is_some();
            queue.merge = Some(merge);
            self.has_spare.notify_all();
        }
        Some(())
    }

    fn queue(&self) -> MutexGuard<'_, Queue<'a, 's>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

fn input<'b>(buffer: &'b [u8], taken: &Taken) -> Input<'b> {
    Input { padded: &buffer[LEAD..][..taken.len + Input::PADDING], start: taken.start, end: End::Open }
}
