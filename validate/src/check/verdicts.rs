//! Counts the invalid documents, and lists violations up to the number that each document may have.

use super::history::Extent;
use super::{Sink, Task};
use crate::{Summary, Violation};

#[derive(Default)]
pub(super) struct Verdicts {
    pub(super) summary: Summary,
    max_errors: usize,
    /// The most bytes of a pointer.
    pointer_limit: usize,
    /// The last invalid document.
    pub(super) faulty: Option<Faulty>,
    /// The offset of the last token that rejected a document.
    pub(super) last_rejected: Option<u64>,
    /// If the input is being split: an offset in each invalid document that has not been written yet.
    pub(super) unsplit: Option<Vec<u64>>,
    /// A scout's violations, which wait for the checker that reports.
    pub(super) held: Option<Vec<Found>>,
    /// Whether the sink has asked for no more.
    pub(super) is_dismissed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Faulty {
    pub(super) document: u64,
    /// How many more violations it may have.
    pub(super) room: usize,
}

/// A violation that lacks its line and column and, from a scout, the start of its pointers.
pub(super) struct Found {
    pub(super) violation: Violation,
    /// The input before it.
    pub(super) before: Extent,
    /// How many values its scout had read in the container where it started.
    pub(super) index: u64,
    /// How many documents its scout had found invalid by then.
    pub(super) invalid: u64,
}

impl Verdicts {
    pub(super) fn new(task: &Task) -> Self {
        let (max_errors, pointer_limit) = (task.max_errors, task.mode.limits.value_limit());
        Self { max_errors, pointer_limit, unsplit: task.splits.then(Vec::new), ..Self::default() }
    }

    /// How many more violations of `document` may be listed.
    pub(super) fn room(&self, document: u64) -> usize {
        self.faulty.filter(|faulty| faulty.document == document).map_or(self.max_errors, |faulty| faulty.room)
    }

    /// Whether the last invalid document has a violation.
    pub(super) fn has_listed(&self) -> bool {
        self.faulty.is_some_and(|faulty| faulty.room < self.max_errors)
    }

    /// Counts `document`, which has a byte at `offset`, as invalid. The next violations are its own.
    pub(super) fn count_invalid(&mut self, document: u64, offset: u64) {
        if self.faulty.is_none_or(|faulty| faulty.document != document) {
            self.faulty = Some(Faulty { document, room: self.max_errors });
            self.summary.invalid += 1;
            self.unsplit.iter_mut().for_each(|offsets| offsets.push(offset));
        }
    }

    /// The same for whole lines, given an offset in each.
    pub(super) fn count_rejected_lines(&mut self, offsets: &mut Vec<u64>) {
        self.summary.invalid += offsets.len() as u64;
        match &mut self.unsplit {
            Some(unsplit) => unsplit.append(offsets),
            None => offsets.clear(),
        }
    }

    /// Lists no more violations of the last invalid document, though it may have more.
    pub(super) fn close_list(&mut self) {
        self.faulty.iter_mut().for_each(|faulty| faulty.room = 0);
    }

    /// Lists a violation of the last invalid document, if that has room for it.
    #[inline(always)]
    pub(super) fn list(&mut self, found: Found, sink: &mut Sink<'_>) {
        if let Some(faulty) = self.faulty.as_mut().filter(|faulty| faulty.room > 0) {
            faulty.room -= 1;
            self.pass_on(found, sink);
        }
    }

    /// Hands a violation to the sink, or holds it if these are a scout's.
    #[inline(always)]
    pub(super) fn pass_on(&mut self, found: Found, sink: &mut Sink<'_>) {
        if let Some(held) = &mut self.held {
            held.push(Found { invalid: self.summary.invalid, ..found });
        } else if !self.is_dismissed {
            let Found { mut violation, before, .. } = found;
            (violation.line, violation.column) = (before.newlines + 1, before.columns + 1);
            if violation.instance_location.len() > self.pointer_limit {
                let pointer = &violation.instance_location;
                violation.instance_location =
                    [&pointer[..pointer.floor_char_boundary(self.pointer_limit)], "…"].concat();
                violation.general_location = "/…".to_owned();
            }
            self.summary.violations += 1;
            self.is_dismissed = (sink.violations)(violation).is_break();
        }
    }
}
