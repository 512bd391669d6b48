//! Runs a chunk before anyone knows what came before it.
//!
//! In JSON Lines that is easy: every line starts afresh. Inside one large value, a scout starts after a
//! comma and supposes that it stands in a container where the bulk has lain so far. If the first value
//! there rejects the document, it supposes the next such container, and lastly one that nothing is asked
//! of. If the container closes, the comma was deeper down, and it tries the next one. Within a few tries it
//! reaches the outermost level of the chunk and runs to the end. No guess is trusted: the merge takes a
//! stretch only if it arrives at its start in the very state supposed.

use std::ops::Range;

use roca_json_model::syntax::Container;
use roca_json_model::token::{self, End, Token};

use super::merge::Outlook;
use super::preview::Preview;
use super::source::{Bytes, Chunk, Stored};
use crate::check::{Checker, MAX_HELD_VIOLATIONS, PIECE, Scouted};
use crate::run::{Boundary, MARGIN, Stop, next_value};
use crate::scan::Framing;

/// What a try costs at the least, in bytes, and how many times its size a chunk may cost in all.
const TRY_COST: u64 = 2 << 10;
const MAX_EFFORT: u64 = 3;

struct Scout<'a> {
    checker: &'a mut Checker,
    /// Where the chunk is, unless the checker's history holds all of it.
    stored: Option<Stored<'a>>,
    range: Range<u64>,
    preview: Preview,
}

/// The stretches of `chunk` that `checker`, on one of so many `threads`, could run on the guesses of the `outlook`.
pub(super) fn explore(
    checker: &mut Checker,
    chunk: &mut Chunk<'_>,
    outlook: &Outlook,
    threads: usize,
) -> Vec<Scouted> {
    let (range, preview) = (chunk.range.clone(), Preview::new(threads));
    match &mut chunk.bytes {
        Bytes::Stored(stored) => {
            checker.history.restart_at(range.start);
            Scout { checker, stored: Some(*stored), range, preview }.explore(outlook)
        }
        Bytes::Held(history) => {
            std::mem::swap(&mut checker.history, history);
            let scouted = Scout { checker, stored: None, range, preview }.explore(outlook);
            std::mem::swap(&mut checker.history, history);
            scouted
        }
    }
}

impl Scout<'_> {
    fn explore(mut self, outlook: &Outlook) -> Vec<Scouted> {
        let (mut scouted, mut from) = (Vec::<Scouted>::new(), self.range.start);
        let mut effort = MAX_EFFORT * (self.range.end - self.range.start);
        while effort > 0
            && scouted.iter().map(Scouted::violations).sum::<usize>() < MAX_HELD_VIOLATIONS
            && let Some((start, container)) = self.foothold(from)
        {
            let free = Boundary::free(container);
            let guesses = outlook.guesses.iter().filter(|guess| guess.container() == container);
            for guess in guesses.chain([&free]) {
                let stop = self.attempt(guess, start, outlook.has_faults);
                let reached = self.checker.offset();
                effort = effort.saturating_sub(TRY_COST + reached - start);
                from = match stop {
                    Stop::Starved => self.range.end,
                    // Most likely the comma was in a string, and what was taken for strings hid the real ones.
                    Stop::Syntax(..) if reached - start < TRY_COST => start,
                    _ => reached,
                };
                let is_wrong_guess = container.is_some()
                    && matches!(stop, Stop::Rejected(_))
                    && !self.checker.has_read_a_value();
                if !is_wrong_guess {
                    scouted.extend(self.checker.take_scouted());
                    break;
                }
            }
        }
        scouted
    }

    /// The next offset after `from` at which to start, and the kind of container there.
    fn foothold(&mut self, mut from: u64) -> Option<(u64, Option<Container>)> {
        let framing = self.checker.task().mode.framing;
        // A report quotes the bytes before its position, unless a line starts among them.
        let with_margin = self.range.start + MARGIN;
        while from < self.range.end {
            self.go_to(from)?;
            let input = self.checker.history.input(End::Open);
            let after = |from: u64, find: &dyn Fn(&[u8]) -> Option<usize>| {
                find(input.from(from.min(input.limit()))).map(|at| from + at as u64)
            };
            let between_values = match framing {
                Framing::Single => None,
                Framing::Lines => after(from, &|text| Some(memchr::memchr(b'\n', text)? + 1)),
                Framing::Sequence => after(with_margin.max(from + 1), &|text| {
                    next_value(text).or_else(|| Some(memchr::memmem::find(text, b"}{")? + 1))
                }),
            };
            if let Some(start) = between_values {
                return Some((start, None));
            }
            if let Some(start) = after(with_margin.max(from), &|text| Some(memchr::memchr(b',', text)? + 1)) {
                return Some((start, Some(container_at(input.from(start)))));
            }
            from = input.limit();
        }
        None
    }

    /// Runs from `start` as far as it can.
    fn attempt(&mut self, boundary: &Boundary, start: u64, expects_faults: bool) -> Stop {
        if self.go_to(start).is_none() {
            self.checker.history.restart_at(start);
        }
        self.checker.start_scouting(boundary, start, expects_faults);
        loop {
            let stop = self.checker.scout();
            if !matches!(stop, Stop::Starved) || self.checker.is_laden() || !self.has_more() {
                return stop;
            }
            self.checker.make_room(PIECE);
            if self.read_on().is_none() {
                return stop;
            }
        }
    }

    /// Makes the history hold `offset`, and the margin before it as far as the chunk does.
    fn go_to(&mut self, offset: u64) -> Option<()> {
        let (history, first) =
            (&mut self.checker.history, offset.saturating_sub(MARGIN).max(self.range.start));
        if self.stored.is_some() && (first < history.start() || offset >= history.limit()) {
            history.restart_at(first);
            while self.checker.history.limit() <= offset && self.has_more() {
                self.read_on()?;
            }
        }
        Some(())
    }

    fn has_more(&self) -> bool {
        self.checker.history.limit() < self.range.end
    }

    /// Reads the next piece. A failure is for the merge to meet again and report.
    fn read_on(&mut self) -> Option<()> {
        let history = &mut self.checker.history;
        let offset = history.limit();
        history.foresee(self.preview.address(self.stored?, offset + PIECE as u64..self.range.end));
        let read = self.stored?.read_at(offset, history.room(PIECE.min((self.range.end - offset) as usize)));
        read.ok().filter(|&read| read > 0).map(|read| history.accept(read))
    }
}

/// The kind of container that has `text` after a comma.
fn container_at(text: &[u8]) -> Container {
    let text = text.trim_ascii_start();
    match token::token(text, End::Open) {
        Ok((Token::String(_), length)) if text[length..].trim_ascii_start().starts_with(b":") => {
            Container::Object
        }
        _ => Container::Array,
    }
}
