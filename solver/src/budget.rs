//! What bounds a search, and how it says that it has no answer.
//!
//! Work is counted in steps, never in time, so that an answer is the same on every machine. Whatever
//! takes memory takes steps too.

use std::{fmt, thread};

use crate::Solver;
use crate::formula::TestId;

/// The longest text of a value that is built.
pub(crate) const MAX_BYTES: usize = 4 << 20;

/// Depth is counted in frames of about a kilobyte. This many fit on any caller's stack.
const OWN_STACK: usize = 400;
const MAX_DEPTH: usize = 24_000;
const DEEP_STACK_BYTES: usize = 128 << 20;

/// The solver has neither a value nor a proof that there is none. Its text gives the reason.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Undecided(String);

impl fmt::Display for Undecided {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Undecided {}

/// Why there is no answer. As an error it ends the whole question. In a failure's causes it only
/// means that this one failure is not proven.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    Steps,
    Depth,
    Size,
    Spelling,
    Test(TestId),
}

impl Solver {
    /// Runs one question of the caller's, with a budget of its own.
    pub(crate) fn ask<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Doubt>,
    ) -> Result<T, Undecided> {
        self.start = self.steps;
        self.truths.trim();
        work(self).map_err(|doubt| {
            Undecided(match doubt {
                Doubt::Steps => "there are too many cases to try".to_owned(),
                Doubt::Depth => "the subschemas to compare nest too deeply".to_owned(),
                Doubt::Size => "a document that shows it would be too large".to_owned(),
                Doubt::Spelling => "it depends on whether equal numbers are written alike".to_owned(),
                Doubt::Test(test) => self.tests.doubt(test),
            })
        })
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Doubt> {
        self.steps += steps as u64;
        if self.steps - self.start > self.budget { Err(Doubt::Steps) } else { Ok(()) }
    }

    /// Runs `work`, which recurses and takes about `frames` of stack. A chain of references can be
    /// longer than the caller's stack allows, so a deep recursion moves to a thread with a large one.
    pub(crate) fn deeper<T: Send>(
        &mut self,
        frames: usize,
        work: impl FnOnce(&mut Self) -> Result<T, Doubt> + Send,
    ) -> Result<T, Doubt> {
        let outer = self.depth;
        self.depth += frames;
        let result = if self.depth > MAX_DEPTH {
            Err(Doubt::Depth)
        } else if outer <= OWN_STACK && OWN_STACK < self.depth {
            self.spend(200).and_then(|()| on_deep_stack(|| work(self)))
        } else {
            work(self)
        };
        self.depth = outer;
        result
    }
}

fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T, Doubt> + Send) -> Result<T, Doubt> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(DEEP_STACK_BYTES).spawn_scoped(scope, work);
        thread.map_err(|_| Doubt::Depth)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
