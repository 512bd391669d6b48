//! The threads, and the queue in which their chunks wait for the merge.
//!
//! No thread is set aside to merge. Whoever finishes a chunk merges all that are ready, unless another
//! is at it. So a thread sleeps only for input, or when the backlog is full.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::merge::{Merge, Outlook};
use super::source::{Bytes, Chunk, Source};
use super::{scout, threads};
use crate::check::{Checker, History, Scouted};
use crate::pool::Pool;

/// How many chunks may be unmerged beyond two for each thread. It lets the others go on while the
/// system has paused one.
const BACKLOG: usize = 6;
/// While faults are dense, writing the report leaves work for no more threads than this. Each one, and each
/// unmerged chunk, would only hold violations.
const THREADS_ON_FAULTS: usize = 4;
const UNMERGED_ON_FAULTS: usize = 8;
/// How deep a scout goes below where it started.
const SCOUT_DEPTH: usize = 1024;

struct Team<'t, 'i, 'a, 's> {
    source: &'t Source<'i>,
    queue: Mutex<Queue<'t, 'i, 'a, 's>>,
    has_merged: Condvar,
    threads: usize,
}

struct Queue<'t, 'i, 'a, 's> {
    /// `None` while a thread is merging.
    merge: Option<&'t mut Merge<'a, 's>>,
    /// The chunks that wait for their turn, by offset, and the offset whose turn it is.
    ready: BTreeMap<u64, (Chunk<'i>, Vec<Scouted>)>,
    next: u64,
    /// How many chunks have been taken and not merged.
    unmerged: usize,
    /// How many threads have started, and whether one has found no chunk left.
    workers: usize,
    is_drained: bool,
    /// The buffers of a reader's merged chunks.
    spare: Vec<History>,
    outlook: Outlook,
    is_over: bool,
}

/// Takes `merge` through all the chunks of `source`, or until it wants no more.
pub(super) fn work(pool: &Pool, source: &Source<'_>, merge: &mut Merge<'_, '_>, threads: usize) {
    let mut task = merge.checker.task().clone();
    task.mode.limits.depth = SCOUT_DEPTH.min(task.mode.limits.depth / 2);
    let queue = Mutex::new(Queue {
        next: merge.checker.position(),
        outlook: merge.outlook.clone(),
        merge: Some(merge),
        ready: BTreeMap::new(),
        unmerged: 0,
        workers: 0,
        is_drained: false,
        spare: Vec::new(),
        is_over: false,
    });
    let team = Team { source, queue, has_merged: Condvar::new(), threads };
    let work = |mut scout: Box<Checker>| {
        // A panic in the caller's code must not leave the others waiting.
        let _dismiss = OnDrop(|| {
            team.queue().is_over |= std::thread::panicking();
            team.has_merged.notify_all();
        });
        let number = {
            let mut queue = team.queue();
            queue.workers += 1;
            queue.workers
        };
        while team.take_a_turn(number, &mut scout).is_some() {}
        pool.give_back(scout);
    };
    // The caller's thread scouts too, and goes on with the tables of the opening.
    let own = || {
        let mut scout = pool.take(task.clone());
        team.queue().merge.iter_mut().for_each(|merge| merge.checker.trade_tables(&mut scout));
        work(scout);
    };
    threads::side_by_side(threads - 1, || work(pool.take(task.clone())), own);
}

impl<'t, 'i, 'a, 's> Team<'t, 'i, 'a, 's> {
    /// Scouts one chunk, and merges whatever is then ready unless another thread is at it.
    /// The threads are numbered from 1.
    fn take_a_turn(&self, number: usize, scout: &mut Checker) -> Option<()> {
        let has_room = |queue: &Queue<'_, '_, '_, '_>| match queue.outlook.has_dense_faults {
            true => number <= THREADS_ON_FAULTS && queue.unmerged < UNMERGED_ON_FAULTS,
            false => queue.unmerged < 2 * self.threads + BACKLOG,
        };
        let outlook = {
            let mut queue = self.wait_until(|queue| queue.is_drained || has_room(queue))?;
            queue.unmerged += 1;
            queue.outlook.clone()
        };
        let spare = |merged: u64| {
            Some(self.wait_until(|queue| queue.next >= merged)?.spare.pop().unwrap_or_default())
        };
        let Some(mut chunk) = self.source.take(self.threads, &outlook, spare) else {
            self.queue().is_drained = true;
            return None;
        };
        // Reading may have taken a while, and the merge has gone on meanwhile.
        let outlook = self.queue().outlook.clone();
        let scouted = scout::explore(scout, &mut chunk, &outlook, self.threads);

        let mut queue = self.queue();
        queue.ready.insert(chunk.range.start, (chunk, scouted));
        while let next = queue.next
            && !queue.is_over
            && queue.merge.is_some()
            && let Some((mut chunk, scouted)) = queue.ready.remove(&next)
        {
            let merge = queue.merge.take()?;
            drop(queue);
            merge.take(&mut chunk, scouted, scout);
            queue = self.queue();
            debug_assert_eq!(queue.next, chunk.range.start, "only one thread merges at a time");
            queue.next = chunk.range.end;
            if let Bytes::Held(buffer) = chunk.bytes {
                queue.spare.push(buffer);
            }
            queue.outlook.clone_from(&merge.outlook);
            queue.is_over |= merge.is_over();
            queue.merge = Some(merge);
            queue.unmerged -= 1;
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
