//! Many inputs at once, reported as if one after the other.
//!
//! A large file or a pipe gets every thread and reports as it goes. Small files are too short to split, so
//! each gets one thread, and their violations wait for their turn. Both the files that wait and the
//! violations that each may hold are bounded, so memory does not grow with the number of either.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::inputs::{Input, Inputs};
use super::job::{Job, Outcome};
use super::reporter::Reporter;
use crate::Violation;

const SMALL_BYTES: u64 = 4 << 20;
const BATCH_FILES: usize = 256;
/// A file with more violations than this is read again when its turn comes.
const HELD_VIOLATIONS: usize = 100;

struct Held {
    violations: Vec<Violation>,
    outcome: Outcome,
}

pub(super) fn run(job: &Job, inputs: &Inputs, report: &mut Reporter) {
    let small = |input: &Input| input.size.is_some_and(|size| size <= SMALL_BYTES);
    let batches = inputs.0.chunk_by(|a, b| small(a) && small(b)).flat_map(|run| run.chunks(BATCH_FILES));
    for batch in batches {
        for (input, held) in batch.iter().zip(check_ahead(job, batch)) {
            let name = input.name();
            let outcome = match held {
                Some(Held { violations, outcome }) => {
                    let _ = violations.iter().try_for_each(|violation| report.violation(&name, violation));
                    outcome
                }
                None => job.check(input, |violation| report.violation(&name, &violation)),
            };
            if report.end_of_input(input, outcome).is_break() {
                return;
            }
        }
    }
}

/// Checks the files of `batch` side by side, where that gains anything.
fn check_ahead(job: &Job, batch: &[Input]) -> impl Iterator<Item = Option<Held>> {
    let slots: Vec<OnceLock<Held>> = batch.iter().map(|_| OnceLock::new()).collect();
    let workers = if batch.len() > 1 { job.threads().min(batch.len()) } else { 1 };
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
    let mut violations = Vec::new();
    let outcome = job.check(input, |violation| {
        violations.push(violation);
        if violations.len() > HELD_VIOLATIONS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    (violations.len() <= HELD_VIOLATIONS).then_some(Held { violations, outcome })
}
