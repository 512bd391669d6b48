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
    /// How many more chunks may be taken.
    room: usize,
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
        room: 2 * threads + BACKLOG,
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
        while team.take_a_turn(&mut scout).is_some() {}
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
    fn take_a_turn(&self, scout: &mut Checker) -> Option<()> {
        let outlook = {
            let mut queue = self.wait_until(|queue| queue.room > 0)?;
            queue.room -= 1;
            queue.outlook.clone()
        };
        let spare = |merged: u64| {
            Some(self.wait_until(|queue| queue.next >= merged)?.spare.pop().unwrap_or_default())
        };
        let Some(mut chunk) = self.source.take(self.threads, &outlook, spare) else {
            self.queue().room += 1;
            return None;
        };
        // Reading may have taken a while, and the merge has gone on meanwhile.
        let outlook = self.queue().outlook.clone();
        let scouted = scout::explore(scout, &mut chunk, &outlook);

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
