//! The fast reader: valid tokens on the tape, through tables that know them.
//!
//! It does what the careful reader (`step`) would, token for token, and the differential tests hold it to
//! that. It may stop before any token, and does wherever a table has no answer.
//!
//! This file lends the run's state to the `reader` and takes it back. All of that is inlined into one
//! function, so that the loop is compiled for the scanner's instruction set.

mod brackets;
mod desk;
mod detours;
mod escapes;
mod keys;
mod matrix;
mod reader;
mod sketch;
mod stack;
mod tokens;
mod values;

use std::ops::ControlFlow;

use roca_json_model::syntax::Expect;

use super::{HEAD, Run};
use crate::scan::{LaneWork, Lanes, MAX_WINDOW, Window, Words};
use desk::Desk;
use reader::{Reader, Stopped};
pub(super) use sketch::Sketches;
use stack::{BORROWED, Stack};
pub(super) use tokens::Mark;
use tokens::Tokens;

/// Where the fast reader stopped.
pub(super) struct Pause {
    pub(super) next: Mark,
    /// Whether it met the end of the tape, and not something that it cannot read.
    pub(super) is_at_end: bool,
}

/// Which of a run's frames the reader borrows: those from the depth `base` on, of which the first `late` may
/// be past their heads somewhere in the window.
struct Loan {
    base: usize,
    late: usize,
}

/// The reading of one tape from one mark on, with or without making fingerprints of the values.
struct TapeWork<'a, const FINGERPRINTS: bool> {
    run: &'a mut Run,
    loan: Loan,
    window: Window<'a>,
    /// The window's offset in the input.
    start: u64,
    next: Mark,
}

impl Run {
    /// Reads the tape of the `window` at offset `start`, from mark `next` on.
    pub(super) fn read_fast(&mut self, window: Window<'_>, start: u64, next: Mark) -> Pause {
        debug_assert!(self.skipping.is_none());
        let (scanner, loan) = (self.scanner, self.loan(start));
        if loan.base > self.depth() {
            Pause { next, is_at_end: false }
        } else if self.notes.fingerprints.is_active() {
            scanner.perform(TapeWork::<true> { run: self, loan, window, start, next })
        } else {
            scanner.perform(TapeWork::<false> { run: self, loan, window, start, next })
        }
    }

    /// The frames that the reader may borrow for the window at `start`. It leaves to the careful reader each
    /// one whose current value may turn out to be [notable](super::Stop::Notable) for its key.
    fn loan(&self, start: u64) -> Loan {
        let first = (self.depth() + 1).saturating_sub(BORROWED).max(self.careful_frames());
        let may_be_late = |&depth: &usize| {
            self.frame(depth).start + HEAD < start + MAX_WINDOW as u64 || (self.is_scout && depth == 0)
        };
        let late =
            if self.mode.explains { (first..=self.depth()).take_while(may_be_late).count() } else { 0 };
        let is_in_listed = |&depth: &usize| {
            (depth < self.depth() || self.expect == Expect::Value)
                && self.table.known_slot(self.frame(depth).slot).is_some_and(|slot| slot.is_listed)
        };
        let base = (first..first + late).rfind(is_in_listed).map_or(first, |depth| depth + 1);
        Loan { base, late: first + late - base }
    }
}

impl<const FINGERPRINTS: bool> LaneWork for TapeWork<'_, FINGERPRINTS> {
    type Output = Pause;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> Pause {
        let Self { run, loan: Loan { base, late }, window, start, next } = self;
        run.outer.push(run.top);
        run.notes.sketches.start_at(next);
        let deepest = run.mode.limits.depth.saturating_sub(base);
        let tokens = Tokens { window, marks: &run.tape.marks, lanes: Words };
        let mut desk = Desk {
            tokens,
            table: &run.table,
            known: run.table.known(),
            stack: Stack::borrow(&run.table, &run.outer[base..], deepest, late),
            notes: &mut run.notes,
            max_fingerprints: run.mode.limits.fingerprint_limit(),
            mark: next,
            level: run.outer.len() - base - 1,
            expect: run.expect,
        };
        let is_at_end = loop {
            if let Ok(due) = desk.resume::<FINGERPRINTS>() {
                let Err(Stopped) = Reader::<_, FINGERPRINTS>::new(lanes, &mut desk).read(due);
            }
            if let ControlFlow::Break(is_at_end) = desk.detour::<FINGERPRINTS>(&run.mode, start, run.tape.end)
            {
                break is_at_end;
            }
        };
        let Desk { ref stack, mark: next, level, mut expect, .. } = desk;
        // The reader does not tell the first value of a container from the others, but the grammar does.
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
