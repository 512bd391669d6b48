//! Runs a chunk before anyone knows what came before it.
//!
//! In JSON Lines that is easy: every line starts afresh. Inside one large document, a scout starts
//! after a comma and supposes that it stands in a container where the bulk has lain so far. If the
//! first value there dooms the document, it supposes the next such container, and lastly one that
//! nothing is asked of. If the container closes, the comma was deeper down, and it tries the next one.
//! Within a few tries it reaches the outermost level of the chunk and runs to the end. No guess is
//! trusted: the merge takes a stretch only if it arrives at its start in the very state supposed.

use std::ops::Range;

use roca_json_model::syntax::Container;
use roca_json_model::token::{self, End, Token};

use super::source::{Bytes, Chunk, Stored};
use crate::run::{Boundary, Input, Run, SMALL, Stop, Stretch};
use crate::scan::Framing;
use crate::stream::{Extent, History, MARGIN, PIECE};

/// A shorter stretch is quicker to run again than to take over.
const WORTH_KEEPING: u64 = 2 << 10;

/// What a try costs at the least, in bytes, and how many times its size a chunk may cost in all.
const TRY_COST: u64 = 2 << 10;
const MAX_EFFORT: u64 = 3;

/// Past this many fingerprints for the merge, a scout reads no more of a file's chunk.
const MAX_FINGERPRINTS: usize = 1 << 16;

/// A stretch, with the part of it that the merge need not even read.
pub(crate) struct Scouted {
    pub(crate) stretch: Stretch,
    /// The extent from its start to the first byte that a report could still need.
    pub(crate) unneeded: Option<Extent>,
}

pub(super) struct Scout<'a> {
    run: &'a mut Run,
    /// The part of the chunk that is at hand, and where the rest is.
    history: &'a mut History,
    stored: Option<Stored<'a>>,
    start: u64,
    end: u64,
}

impl<'a> Scout<'a> {
    /// It reads into `history`, unless the chunk is in memory already.
    pub(super) fn new(run: &'a mut Run, history: &'a mut History, chunk: &'a mut Chunk<'_>) -> Self {
        let Range { start, end } = chunk.range;
        match &mut chunk.bytes {
            Bytes::Held(history) => Self { run, history, stored: None, start, end },
            Bytes::Stored(stored) => {
                history.restart_at(start);
                Self { run, history, stored: Some(*stored), start, end }
            }
        }
    }

    /// Stretches that start after newlines, or else after commas on the `guesses` in turn.
    pub(super) fn explore(mut self, framing: Framing, guesses: &[Boundary]) -> Vec<Scouted> {
        let (mut scouted, mut from) = (Vec::new(), self.start);
        let mut effort = MAX_EFFORT * (self.end - self.start);
        while effort > 0
            && let Some((start, container)) = self.foothold(from, framing)
        {
            let free = Boundary::free(container);
            for guess in guesses
                .iter()
                .filter(|guess| container.is_some() && guess.container() == container)
                .chain([&free])
            {
                let (before, stop) = self.attempt(guess, start);
                effort = effort.saturating_sub(TRY_COST + self.run.offset() - start);
                from = match stop {
                    Stop::Starved => self.end,
                    // Most likely the comma was in a string, and what was taken for strings hid the real ones.
                    Stop::Syntax(..) if self.run.offset() - start < WORTH_KEEPING => start,
                    _ => self.run.offset(),
                };
                if container.is_none() || !matches!(stop, Stop::Fault(_)) || self.run.has_read_a_value() {
                    scouted.extend(self.take(guess, before));
                    break;
                }
            }
        }
        scouted
    }

    /// The next place after `from` at which to start, and the kind of container there.
    fn foothold(&mut self, mut from: u64, framing: Framing) -> Option<(u64, Option<Container>)> {
        while from < self.end {
            if !(self.history.start()..self.history.limit()).contains(&from) {
                self.history.restart_at(from);
                self.read_on().then_some(())?;
            }
            let input = self.input();
            let after = |byte: u8| memchr::memchr(byte, input.from(from)).map(|at| from + at as u64 + 1);
            if framing == Framing::Lines
                && let Some(start) = after(b'\n')
            {
                return Some((start, None));
            }
            if let Some(start) = after(b',') {
                return Some((start, Some(container_at(input.from(start)))));
            }
            from = input.limit();
        }
        None
    }

    /// Runs from `start` as far as it can, and gives the extent of what the history had before that.
    fn attempt(&mut self, boundary: &Boundary, start: u64) -> (Extent, Stop) {
        if start < self.history.start() {
            self.history.restart_at(start);
        }
        let before = self.history.locate(start);
        self.run.start_at(boundary, start);
        loop {
            let stop = self.run.advance(&self.history.input(End::Open));
            let is_full = self.run.fingerprints_to_hand_over() > MAX_FINGERPRINTS;
            if !matches!(stop, Stop::Starved) || self.history.limit() == self.end || is_full {
                return (before, stop);
            }
            if !self.history.has_room(PIECE) {
                self.history.forget_before(self.run.needs_from(), self.run);
            }
            if !self.read_on() {
                return (before, stop);
            }
        }
    }

    fn take(&mut self, boundary: &Boundary, before: Extent) -> Option<Scouted> {
        let length = Some(self.run.offset() - before.bytes).filter(|&length| length >= WORTH_KEEPING)?;
        // Past this length every container that was open at the start is large, and needs no text.
        let needed = self.run.needs_from().saturating_sub(MARGIN);
        let unneeded = (length > SMALL as u64 && needed > before.bytes + MARGIN).then(|| {
            self.run.keep_keys(&self.history.input(End::Open), needed);
            self.history.locate(needed).since(before)
        });
        Some(Scouted { stretch: self.run.take_stretch(boundary)?, unneeded })
    }

    /// Says whether there was more. A failure is for the merge to meet again and report.
    fn read_on(&mut self) -> bool {
        let (offset, Some(stored)) = (self.history.limit(), self.stored) else { return false };
        let read = stored.read_at(offset, self.history.room(PIECE.min((self.end - offset) as usize)));
        read.is_ok_and(|read| {
            self.history.accept(read);
            read > 0
        })
    }

    fn input(&self) -> Input<'_> {
        self.history.input(End::Open)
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
