//! One input on several threads.
//!
//! There is still only one checker that reports. Each thread takes chunks of the input (`source`) and runs
//! ahead on them with a checker of its own (`scout`). The `merge` takes the reporting checker through the
//! chunks in order, jumping over each stretch that it can confirm and running what is left. So threads can
//! change the time and nothing else.

mod merge;
mod preview;
mod scout;
mod source;
mod team;
mod threads;

use crate::check::{Checker, Sink};
use crate::pool::Pool;
use crate::scan::Framing;
use crate::{Error, Summary};
use merge::Merge;
pub(crate) use source::Source;
pub use threads::affordable_threads;

/// One thread reads this much first. It shows where the bulk lies, and a short input needs no more.
const OPENING: u64 = 256 << 10;
/// Less than this is not worth starting threads for.
const WORTH_THREADS: u64 = 1 << 20;

/// Takes `checker` through all of `source`, on up to so many `threads`, or on one for each core if that is zero.
pub(crate) fn validate(
    pool: &Pool,
    checker: &mut Checker,
    mut source: Source<'_>,
    threads: usize,
    sink: &mut Sink<'_>,
) -> Result<Summary, Error> {
    // Lines need no guesses, so an input that is known to be long needs no opening.
    let is_long = source.len().is_some_and(|len| len >= WORTH_THREADS);
    let opening = if checker.task().mode.framing == Framing::Lines && is_long { 0 } else { OPENING };
    let mut merge = Merge::new(checker, sink);
    merge.read_alone(&mut source, opening);
    if !merge.is_over()
        && (is_long || source.len().is_none())
        && let threads @ 2.. = affordable_threads(threads)
    {
        team::work(pool, &source, &mut merge, threads);
        pool.add_merge_time(merge.busy);
    }
    // Chunks end where a file did when it was opened, and it may have grown since.
    merge.read_alone(&mut source, u64::MAX);
    merge.finish()
}
