//! The fast reader: valid tokens on the tape, through tables that know them.
//!
//! This lends the run's state to a `reader` and takes it back. All of that is inlined into one function,
//! so that the state stays in registers and the loop is compiled for the scanner's instruction set.

mod free;
mod reader;
mod sketch;
mod stack;
mod tokens;

use roca_json_model::syntax::Expect;

use super::Run;
use crate::scan::{Job, Lanes, Window};
use reader::Reader;
pub(super) use sketch::Sketches;
use stack::{BORROWED, LEVELS, Stack};
pub(super) use tokens::Mark;
use tokens::Tokens;

/// Where the fast reader stopped.
pub(super) struct Pause {
    pub(super) next: Mark,
    /// Whether it met the end of the tape, and not something that it cannot read.
    pub(super) is_at_end: bool,
}

/// Reading a tape from one mark on.
struct Reading<'a, const PRINTED: bool> {
    run: &'a mut Run,
    window: &'a Window,
    /// The window's offset in the input.
    start: u64,
    next: Mark,
}

impl Run {
    /// Reads the tape of the `window` at offset `start`, from mark `next` on.
    pub(super) fn read_fast(&mut self, window: &Window, start: u64, next: Mark) -> Pause {
        let scanner = self.scanner;
        if self.fingerprints.is_active() {
            scanner.perform(Reading::<true> { run: self, window, start, next })
        } else {
            scanner.perform(Reading::<false> { run: self, window, start, next })
        }
    }
}

impl<const PRINTED: bool> Job for Reading<'_, PRINTED> {
    type Output = Pause;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Pause {
        let Self { run, window, start, next } = self;
        let tokens = Tokens { window, marks: &run.tape.marks, lanes };
        run.sketches.start_at(next);
        run.outer.push(run.top);
        let base = run.outer.len().saturating_sub(BORROWED);
        let mut stack = Stack::borrow(&run.table, &run.outer[base..], run.limits.depth.saturating_sub(base));
        let level = (run.outer.len() - base - 1) % LEVELS;
        let mut reader = Reader::<_, PRINTED> {
            tokens,
            next,
            table: &run.table,
            row: stack.rows[level],
            stack: &mut stack,
            level,
            sketches: &mut run.sketches,
            fingerprints: &mut run.fingerprints,
            max_fingerprints: run.limits.fingerprints,
        };
        let Err(mut expect) = reader.read(run.expect);
        let Reader { mut next, mut level, row, .. } = reader;
        stack.rows[level] = row;

        // A member that the window cuts, unless it has escapes, starts this close to the end.
        let is_at_end = usize::from(next) + 4 > run.tape.end;
        // An array whose items must differ is read whole, or else again with fingerprints.
        if !PRINTED && let Some(unique) = stack.rows[..=level].iter().position(|row| row.is_unique) {
            (next, level, expect) = (stack.starts[unique], unique - 1, Expect::Value);
        }
        if let Some(container) = stack.rows[level].config.layout.container
            && expect == Expect::next_in(container)
            && stack.lens[level] == 0
        {
            expect = Expect::first_in(container);
        }
        stack.give_back(level + 1, &mut run.outer, base, move |mark| {
            start + u64::from(tokens.position(mark, 0))
        });
        (run.top, run.expect) = (run.outer.pop().unwrap_or(run.top), expect);
        Pause { next, is_at_end }
    }
}
