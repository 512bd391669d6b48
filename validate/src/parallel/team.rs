//! The workers, and the queue in which their chunks wait for the merge.
//!
//! No thread is set aside to merge. Whoever finishes a chunk merges all that are ready, unless another
//! is at it. So a worker sleeps only for input, or when the backlog is full.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::scout::{Scout, Scouted};
use super::source::{Bytes, Chunk, Source};
use super::{Merge, threads};
use crate::run::{Boundary, Run};
use crate::scan::Framing;
use crate::stream::History;
use crate::{Limits, Options, Validator};

/// How many chunks may be unmerged beyond two for each thread. It lets the others go on while the
/// system has paused one.
const BACKLOG: usize = 6;
/// How deep a scout goes below where it started.
const SCOUT_DEPTH: usize = 1024;

struct Team<'t, 'i, 'a, 's> {
    source: &'t Source<'i>,
    queue: Mutex<Queue<'t, 'i, 'a, 's>>,
    has_merged: Condvar,
    threads: usize,
    framing: Framing,
}

struct Queue<'t, 'i, 'a, 's> {
    /// `None` while a worker is merging.
    merge: Option<&'t mut Merge<'a, 's>>,
    /// The chunks that wait for their turn, by offset, and the offset whose turn it is.
    ready: BTreeMap<u64, (Chunk<'i>, Vec<Scouted>)>,
    next: u64,
    /// How many more chunks may be taken.
    room: usize,
    /// The buffers of a stream's merged chunks.
    spare: Vec<History>,
    guesses: Vec<Boundary>,
    /// The end of the last chunk that the merge had to run much of. A document starts out as if so.
    missed: Option<u64>,
    is_over: bool,
}

/// Takes `merge` through all the chunks of `source`, or until it wants no more.
pub(super) fn work(
    validator: &Validator,
    source: &Source<'_>,
    merge: &mut Merge<'_, '_>,
    threads: usize,
    options: &Options,
) {
    let limits = Limits { depth: SCOUT_DEPTH.min(options.limits.depth / 2), ..options.limits };
    let queue = Mutex::new(Queue {
        next: merge.checker.position(),
        guesses: merge.guesses.clone(),
        missed: (!options.lines).then_some(0),
        merge: Some(merge),
        ready: BTreeMap::new(),
        room: 2 * threads + BACKLOG,
        spare: Vec::new(),
        is_over: false,
    });
    let team = Team { source, queue, has_merged: Condvar::new(), threads, framing: options.framing() };
    let work = |(mut run, mut history): (Run, History)| {
        // A panic in the caller's code must not leave the others waiting.
        let _dismiss = OnDrop(|| {
            team.queue().is_over |= std::thread::panicking();
            team.has_merged.notify_all();
        });
        run.reset(team.framing, limits);
        while team.take_a_turn(&mut run, &mut history).is_some() {}
        validator.retire((run, history));
    };
    // The caller's thread is a worker too, and goes on with the tables of the opening.
    let own = || {
        let (mut run, history) = validator.enlist(limits);
        team.queue().merge.iter_mut().for_each(|merge| merge.checker.trade_tables(&mut run));
        work((run, history));
    };
    threads::side_by_side(threads - 1, || work(validator.enlist(limits)), own);
}

impl<'t, 'i, 'a, 's> Team<'t, 'i, 'a, 's> {
    /// Scouts one chunk, and merges whatever is then ready unless another worker is at it.
    fn take_a_turn(&self, run: &mut Run, history: &mut History) -> Option<()> {
        let missed = {
            let mut queue = self.wait_until(|queue| queue.room > 0)?;
            queue.room -= 1;
            queue.missed
        };
        let spare = |merged: u64| {
            Some(self.wait_until(|queue| queue.next >= merged)?.spare.pop().unwrap_or_else(History::new))
        };
        let Some(mut chunk) = self.source.take(self.threads, missed, self.framing, spare) else {
            self.queue().room += 1;
            return None;
        };
        let guesses = self.queue().guesses.clone();
        let scouted = Scout::new(run, history, &mut chunk).explore(self.framing, &guesses);

        let mut queue = self.queue();
        queue.ready.insert(chunk.range.start, (chunk, scouted));
        while let next = queue.next
            && !queue.is_over
            && queue.merge.is_some()
            && let Some((mut chunk, scouted)) = queue.ready.remove(&next)
        {
            let merge = queue.merge.take()?;
            drop(queue);
            let joined = merge.take(&mut chunk, scouted, run);
            queue = self.queue();
            queue.next = chunk.range.end;
            if joined < (chunk.range.end - chunk.range.start) / 2 {
                queue.missed = Some(chunk.range.end);
            }
            if let Bytes::Held(buffer) = chunk.bytes {
                queue.spare.push(buffer);
            }
            queue.guesses.clone_from(&merge.guesses);
            queue.is_over |= merge.ending.is_some();
            queue.merge = Some(merge);
            queue.room += 1;
            self.has_merged.notify_all();
        }
        Some(())
    }

    /// The queue once it `is_ready`, unless the work is over by then.
    fn wait_until(
        &self,
        is_ready: impl Fn(&Queue<'_, '_, '_, '_>) -> bool,
    ) -> Option<MutexGuard<'_, Queue<'t, 'i, 'a, 's>>> {
        let waiting = self.has_merged.wait_while(self.queue(), |queue| !is_ready(queue) && !queue.is_over);
        waiting.ok().filter(|queue| !queue.is_over)
    }

    fn queue(&self) -> MutexGuard<'_, Queue<'t, 'i, 'a, 's>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
