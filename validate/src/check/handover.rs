//! A checker as a scout, and how the checker that reports takes over a scout's work.
//!
//! A scout starts in the middle of the input, on a guess about the state there. It does all that the
//! reporting checker would, explaining faults too, but it knows neither its line nor the containers around
//! it. Those are filled in when its work is taken over, which happens only if the guess proves right.

use std::io;
use std::ops::ControlFlow;

use roca_json_model::syntax::Container;
use roca_json_model::token::End;

use super::history::{Extent, Quotable};
use super::large::{LEVELS, LargeContainers};
use super::verdicts::{Faulty, Found, Verdicts};
use super::{Checker, Sink};
use crate::run::{Boundary, MARGIN, SMALL, Stop, Stretch};

/// A scout that holds this many violations leaves the rest of its chunk to the reporting checker.
pub(crate) const MAX_HELD_VIOLATIONS: usize = 4096;

/// Past this many fingerprints or documents to hand over, a scout asks for no more input.
const MAX_HELD_NOTES: usize = 1 << 17;

/// A shorter stretch is quicker to run again than to take over.
const WORTH_KEEPING: u64 = 2 << 10;

/// Up to this depth a checker borrows tables.
const SHALLOW: usize = 64;

/// Fills a buffer with the input from an offset on.
type ReadAt<'a> = dyn Fn(u64, &mut [u8]) -> io::Result<()> + 'a;

/// Where a scout started, and on what guess.
pub(super) struct Scouting {
    pub(super) boundary: Boundary,
    /// The extent of the input before its start, as its own history counts it.
    before: Extent,
    first_document: u64,
    /// Whether faults are to be expected. If not, an early one more likely shows that the guess is wrong.
    pub(super) expects_faults: bool,
    /// Whether it has gone past a fault that it then could not report.
    pub(super) is_spoiled: bool,
}

/// A scout's work.
pub(crate) struct Scouted {
    stretch: Stretch,
    before: Extent,
    first_document: u64,
    verdicts: Verdicts,
    large: LargeContainers,
    /// The extent from its start to the first byte that a report could still need, if that spares much reading.
    unneeded: Option<Extent>,
}

impl Scouted {
    pub(crate) fn violations(&self) -> usize {
        self.verdicts.held.as_ref().map_or(0, Vec::len)
    }
}

/// The scout's side.
impl Checker {
    /// Starts at `offset`, which its history must hold, supposing that `boundary` holds there.
    pub(crate) fn start_scouting(&mut self, boundary: &Boundary, offset: u64, expects_faults: bool) {
        self.run.start_at(boundary, offset);
        self.forget_faults();
        self.verdicts.held = Some(Vec::new());
        let (before, first_document) = (self.history.locate(offset), self.run.documents());
        self.scouting = Some(Scouting {
            boundary: boundary.clone(),
            before,
            first_document,
            expects_faults,
            is_spoiled: false,
        });
    }

    /// Goes as far as it can through the bytes at hand.
    pub(crate) fn scout(&mut self) -> Stop {
        self.advance(End::Open, &mut Sink { violations: &mut |_| ControlFlow::Continue(()), records: None })
    }

    /// The offset up to which it has checked the input.
    pub(crate) fn offset(&self) -> u64 {
        self.run.offset()
    }

    /// Whether it has read a whole value in the container where it started.
    pub(crate) fn has_read_a_value(&self) -> bool {
        self.run.values_scouted() > 0
    }

    /// Whether it holds so much for the reporting checker that it should stop.
    pub(crate) fn is_laden(&self) -> bool {
        self.run.notes_held() + self.verdicts.unsplit.as_ref().map_or(0, Vec::len) > MAX_HELD_NOTES
    }

    /// Takes its work, if that is worth handing over.
    pub(crate) fn take_scouted(&mut self) -> Option<Scouted> {
        let Scouting { boundary, before, first_document, .. } =
            self.scouting.as_ref().filter(|scouting| !scouting.is_spoiled)?;
        let (boundary, before, first_document) = (boundary.clone(), *before, *first_document);
        let length = Some(self.run.offset() - before.bytes).filter(|&length| length >= WORTH_KEEPING)?;
        // Past this length every container that was open at the start is large, and needs no more than its head.
        let needed = self.run.needs_from().saturating_sub(MARGIN);
        let unneeded = (length > SMALL && needed > before.bytes && !self.task.splits).then(|| {
            self.keep_before(needed);
            self.history.locate(needed).since(before)
        });
        let stretch = self.run.take_stretch(&boundary, before.bytes, first_document);
        let (verdicts, large) = (std::mem::take(&mut self.verdicts), std::mem::take(&mut self.large));
        Some(Scouted { stretch, before, first_document, verdicts, large, unneeded })
    }
}

/// The reporting checker's side.
impl Checker {
    /// Where a scout might start, going by the container that has been open since `offset`.
    pub(crate) fn boundary_since(&self, offset: u64) -> Option<Boundary> {
        self.run.boundary_since(offset)
    }

    /// Swaps tables with an `idle` checker of the same validator.
    pub(crate) fn trade_tables(&mut self, idle: &mut Self) {
        self.run.trade_tables(&mut idle.run);
    }

    /// Does `work` with the tables of an `idle` scout, which has met more of the input and has them in
    /// this core's cache. Where the nesting is deep, moving over would cost more than that saves.
    pub(crate) fn with_tables_of<T>(&mut self, idle: &mut Self, work: impl FnOnce(&mut Self) -> T) -> T {
        let is_shallow = self.run.depth() <= SHALLOW;
        if is_shallow {
            self.trade_tables(idle);
        }
        let result = work(self);
        if is_shallow {
            self.trade_tables(idle);
        }
        result
    }

    /// Goes on to the offset `end`, taking over the stretches that hold and running the rest itself. Gives how
    /// many bytes it took over.
    pub(crate) fn merge(
        &mut self,
        scouted: Vec<Scouted>,
        end: u64,
        read_at: &ReadAt<'_>,
        sink: &mut Sink<'_>,
    ) -> io::Result<u64> {
        let mut joined = 0;
        for scouted in scouted {
            let range = scouted.stretch.range.clone();
            debug_assert!(range.start < range.end && range.end <= end);
            if range.start < self.position() {
                continue;
            }
            self.run_until(range.start, read_at, sink)?;
            // It may have put off reading a long token that has ended by now.
            if self.run.offset() < range.start && self.position() - self.run.offset() <= SMALL {
                self.catch_up(sink);
            }
            if !self.is_done() && self.confirms(&scouted) {
                joined += range.end - range.start;
                self.take_over(scouted, read_at, sink)?;
                debug_assert!(
                    self.is_done() || (self.run.offset(), self.position()) == (range.end, range.end)
                );
            }
        }
        self.run_until(end, read_at, sink).map(|()| joined)
    }

    fn run_until(&mut self, end: u64, read_at: &ReadAt<'_>, sink: &mut Sink<'_>) -> io::Result<()> {
        while let offset = self.position()
            && offset < end
            && !self.is_done()
        {
            self.read_with(end - offset, |buffer| read_at(offset, buffer).map(|()| buffer.len()), sink)?;
        }
        Ok(())
    }

    /// Whether this checker, where it stands, would do and say just what the scout did.
    fn confirms(&self, scouted: &Scouted) -> bool {
        let base = self.run.depth();
        // Inside a document a scout explains each fault by itself, which is right only where no small container
        // is around it, and no union whose branch is still in doubt.
        let is_explained_alone = || self.run.large_frames() > base && self.first_unsettled(base).is_none();
        self.run.confirms(&scouted.stretch)
            && (scouted.large.deepest == 0 || base + scouted.large.deepest <= LEVELS)
            && (scouted.stretch.boundary().is_between_documents()
                || scouted.verdicts.faulty.is_none()
                || is_explained_alone())
    }

    fn take_over(&mut self, scouted: Scouted, read_at: &ReadAt<'_>, sink: &mut Sink<'_>) -> io::Result<()> {
        let Scouted { stretch, before, first_document, mut verdicts, large, unneeded } = scouted;
        let (base, range) = (self.run.depth(), stretch.range.clone());
        let (is_between_documents, document) =
            (stretch.boundary().is_between_documents(), self.run.documents());
        let origin = self.history.locate(range.start);
        let moved = |extent: Extent| origin.then(extent.since(before));

        let held = verdicts.held.take().unwrap_or_default();
        self.list_held(held, is_between_documents, &moved, sink);
        if self.is_done() {
            return Ok(());
        }
        if is_between_documents {
            self.verdicts.summary.invalid += verdicts.summary.invalid;
            self.verdicts.faulty = verdicts
                .faulty
                .map(|faulty| Faulty { document: document + faulty.document - first_document, ..faulty });
            self.verdicts
                .unsplit
                .iter_mut()
                .zip(verdicts.unsplit)
                .for_each(|(ours, theirs)| ours.extend(theirs));
            self.verdicts.summary.is_cut_short |= verdicts.summary.is_cut_short;
        }
        self.verdicts.summary.is_branch_cut_short |= verdicts.summary.is_branch_cut_short;
        self.verdicts.last_rejected = self.verdicts.last_rejected.max(verdicts.last_rejected);

        // The containers open here are about to turn large, if they have not, and their heads to leave the history.
        let heads_end =
            if base > 0 { range.start.max(self.run.opened(base).start + SMALL) } else { range.start };
        self.read_until(if unneeded.is_some() { heads_end } else { range.end }, read_at)?;
        if unneeded.is_some() && self.task.mode.explains {
            self.large.keep_heads(&self.run, &self.history, base + 1);
        }
        self.large.join(base, large, &moved);
        self.run.join(stretch, unneeded.map(|_| self.history.input(End::Open)));
        if let Some(unneeded) = unneeded {
            self.history.restart_after(origin.then(unneeded));
            self.read_until(range.end, read_at)?;
        }
        if !is_between_documents && verdicts.faulty.is_some() && self.verdicts.room(document) == 0 {
            self.verdicts.close_list();
            self.verdicts.summary.is_cut_short = true;
            self.close_document(End::Open);
        }
        self.split(End::Open, sink);
        Ok(())
    }

    /// Lists a scout's violations, with what it could not know of them.
    fn list_held(
        &mut self,
        held: Vec<Found>,
        are_whole_documents: bool,
        moved: &impl Fn(Extent) -> Extent,
        sink: &mut Sink<'_>,
    ) {
        if held.is_empty() {
            return;
        }
        let (base, invalid) = (self.run.depth(), self.verdicts.summary.invalid);
        let around = self.run.pointer(&self.history.input(End::Open), 0..base);
        let (first_index, container) = (self.run.opened(base).len, self.run.opened(base).layout.container);
        let id = if are_whole_documents { None } else { self.id_around(base) };
        for mut found in held {
            found.before = moved(found.before);
            if let Some(container) = container {
                let (mut pointer, violation) = (around.clone(), &mut found.violation);
                if container == Container::Array {
                    pointer.push_index(first_index + found.index);
                }
                violation.instance_location = pointer.exact + &violation.instance_location;
                violation.general_location = pointer.general + &violation.general_location;
                violation.id = violation.id.take().or_else(|| id.clone());
            }
            if are_whole_documents {
                // The count has to be right at each violation, in case the sink wants no more.
                self.verdicts.summary.invalid = invalid + found.invalid;
                self.verdicts.pass_on(found, sink);
            } else {
                self.count_invalid(self.run.documents());
                self.verdicts.list(found, sink);
            }
            if self.verdicts.is_dismissed {
                return;
            }
        }
        if are_whole_documents {
            self.verdicts.summary.invalid = invalid;
        }
    }

    /// Adds the input up to the offset `end` to the history, without running it.
    fn read_until(&mut self, end: u64, read_at: &ReadAt<'_>) -> io::Result<()> {
        let (offset, bytes) = (self.position(), (end - self.position()) as usize);
        if self.run.offset() == offset {
            self.make_room(bytes);
        }
        read_at(offset, self.history.room(bytes)).map(|()| self.history.accept(bytes))
    }
}
