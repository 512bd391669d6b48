//! Runs a chunk before anyone knows what came before it.
//!
//! In JSON Lines that is easy: every line starts afresh. Inside one large document, a scout starts
//! after a comma and supposes that it stands in a container where the bulk has lain so far. If the
//! first value there dooms the document, it supposes the next such container, and lastly one that
//! nothing is asked of. If the container closes, the comma was deeper down, and it tries the next one.
//! Within a few tries it reaches the outermost level of the chunk and runs to the end. No guess is
//! trusted: the merge takes a stretch only if it arrives at its start in the very state supposed.

use roca_json_model::syntax::Container;
use roca_json_model::token::{self, End, Token};

use crate::run::{Boundary, Input, Run, SMALL, Stop, Stretch};
use crate::stream::{Extent, MARGIN};

/// A shorter stretch is quicker to run again than to take over.
const WORTH_KEEPING: u64 = 2 << 10;

/// What a try costs at the least, in bytes, and how many times its size a chunk may cost in all.
const TRY_COST: u64 = 2 << 10;
const MAX_EFFORT: u64 = 3;

/// A stretch, with the middle part of it that the merge need not even copy.
pub(crate) struct Scouted {
    pub(crate) stretch: Stretch,
    /// Where that part starts, and its extent.
    pub(crate) unneeded: Option<(u64, Extent)>,
}

/// Stretches that start after newlines, if the chunk has any.
pub(super) fn lines(run: &mut Run, chunk: &Input<'_>) -> Vec<Scouted> {
    let (between_documents, mut scouted) = (Boundary::free(None), Vec::new());
    let mut from = chunk.start;
    while let Some(start) = after(b'\n', chunk, from) {
        run.start_at(&between_documents, start);
        let stop = run.advance(chunk);
        from = if matches!(stop, Stop::Starved) { chunk.limit() } else { run.offset() };
        scouted.extend(take(run, &between_documents, chunk, start));
    }
    scouted
}

/// Stretches that start after commas, on the `guesses` in turn.
pub(super) fn members(run: &mut Run, chunk: &Input<'_>, guesses: &[Boundary]) -> Vec<Scouted> {
    let (mut scouted, mut from) = (Vec::new(), chunk.start);
    let mut effort = MAX_EFFORT * (chunk.limit() - chunk.start);
    while let Some(start) = after(b',', chunk, from).filter(|_| effort > 0) {
        let container = Some(container_at(chunk.from(start)));
        let free = Boundary::free(container);
        for guess in guesses.iter().filter(|guess| guess.container() == container).chain([&free]) {
            run.start_at(guess, start);
            let stop = run.advance(chunk);
            effort = effort.saturating_sub(TRY_COST + run.offset() - start);
            if matches!(stop, Stop::Fault(_)) && !run.has_read_a_value() {
                continue;
            }
            from = if matches!(stop, Stop::Starved) { chunk.limit() } else { run.offset() };
            scouted.extend(take(run, guess, chunk, start));
            break;
        }
    }
    scouted
}

fn take(run: &mut Run, boundary: &Boundary, chunk: &Input<'_>, start: u64) -> Option<Scouted> {
    let length = Some(run.offset() - start).filter(|&length| length >= WORTH_KEEPING)?;
    // Past this length every container that was open at the start is large, and needs no text.
    let middle = start + MARGIN..run.needs_from().saturating_sub(MARGIN);
    let unneeded = (length > SMALL as u64 && !middle.is_empty())
        .then(|| (middle.start, Extent::of(chunk.slice(middle))));
    Some(Scouted { stretch: run.take_stretch(boundary)?, unneeded })
}

fn after(byte: u8, chunk: &Input<'_>, from: u64) -> Option<u64> {
    memchr::memchr(byte, chunk.from(from)).map(|at| from + at as u64 + 1)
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
