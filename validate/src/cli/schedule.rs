//! Many inputs at once, reported as if one after the other.
//!
//! A large file or a pipe gets every thread and reports as it goes. Small files are too short to split, so
//! each gets one thread, and their violations wait for their turn. Both the files that wait and the
//! violations that each may hold are bounded, so memory does not grow with the number of either.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::inputs::{Input, Inputs};
use super::job::{Event, Job, Listener};

const SMALL_BYTES: u64 = 4 << 20;
const BATCH_FILES: usize = 256;
/// A file with more events than this is read again when its turn comes.
const HELD_EVENTS: usize = 100;

/// The events of an input, each with the name of its file.
type Held = Vec<(String, Event)>;

pub(super) fn run(job: &Job, inputs: &Inputs, listener: &mut Listener<'_>) {
    let small = |input: &Input| input.size.is_some_and(|size| size <= SMALL_BYTES);
    let batches = inputs.all.chunk_by(|a, b| small(a) && small(b)).flat_map(|run| run.chunks(BATCH_FILES));
    for batch in batches {
        for (input, held) in batch.iter().zip(check_ahead(job, batch)) {
            let flow = match held {
                Some(events) => replay(events, listener),
                None => job.check(input, listener),
            };
            job.end_of_input(input);
            if flow.is_break() {
                return;
            }
        }
    }
}

/// Checks the files of `batch` side by side, where that gains anything.
fn check_ahead(job: &Job, batch: &[Input]) -> impl Iterator<Item = Option<Held>> {
    let slots: Vec<OnceLock<Held>> = batch.iter().map(|_| OnceLock::new()).collect();
    let workers = if batch.len() > 1 { job.files_at_once().min(batch.len()) } else { 1 };
    if workers > 1 {
        let (job, next) = (job.single_threaded(), AtomicUsize::new(0));
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for index in indices.take_while(|&index| index < batch.len()) {
                if let Some(held) = hold(&job, &batch[index]) {
                    slots[index].get_or_init(|| held);
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..workers {
                // If the system has no thread to spare, the others do its share.
                let _ = std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, work);
            }
            work();
        });
    }
    slots.into_iter().map(OnceLock::into_inner)
}

fn hold(job: &Job, input: &Input) -> Option<Held> {
    let mut events = Vec::new();
    let flow = job.check(input, &mut |file, event| {
        events.push((file.to_owned(), event));
        if events.len() > HELD_EVENTS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    flow.is_continue().then_some(events)
}

/// As when an input is checked in its turn, the file at which the run stops still comes to its end.
fn replay(events: Held, listener: &mut Listener<'_>) -> ControlFlow<()> {
    for (file, event) in events {
        let is_violation = matches!(event, Event::Violation(_));
        let flow = listener(&file, event);
        if !is_violation {
            flow?;
        }
    }
    ControlFlow::Continue(())
}
