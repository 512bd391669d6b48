//! Hands out the input's documents, one a line, each with its verdict, once that is certain.

use std::ops::{ControlFlow, Range};

use roca_json_model::token::{End, is_space};

use super::{Checker, RecordSink, Sink};
use crate::run::{Refusal, View};
use crate::{Limit, Records};

#[derive(Default)]
pub(super) struct RecordCutter {
    /// The offset before which all has been handed out.
    position: u64,
    /// The offset before which there is no newline that has not been seen.
    searched: u64,
    /// Documents with one verdict that could not be handed out where they lie.
    copied: Vec<u8>,
}

/// Why splitting has stopped.
enum Halt {
    /// The sink wants no more.
    Dismissed,
    /// The document that starts at this offset is too long to hold.
    TooLong(u64),
}

/// One round of splitting, over the input at hand.
struct Round<'a, 's> {
    input: View<'a>,
    /// An offset in each invalid document that is yet to be handed out.
    invalid: &'a [u64],
    limit: u64,
    sink: &'a mut RecordSink<'s>,
}

impl Checker {
    /// Hands out the documents that have ended, if the input is being split.
    pub(super) fn split(&mut self, end: End, sink: &mut Sink<'_>) {
        let (Some(sink), Some(invalid)) = (sink.records.as_mut(), &mut self.verdicts.unsplit) else { return };
        if self.verdicts.is_dismissed {
            return;
        }
        let (offset, limit) = (self.run.offset(), self.task.mode.limits.value_limit());
        let mut round =
            Round { input: self.history.input(end), invalid, limit: limit as u64, sink: &mut **sink };
        let split = if self.task.mode.lists_documents {
            let (open, ended) = self.run.listed_documents();
            self.splitter.position = open.unwrap_or(offset);
            self.splitter.split_listed(&mut round, ended.drain(..))
        } else {
            self.splitter.split_lines(&mut round, offset, end == End::Final && self.refusal.is_none())
        };
        let split = split.and_then(|()| round.check_size(&(self.splitter.position..offset)));
        let handed_out = invalid.len() - round.invalid.len();
        invalid.drain(..handed_out);
        match split {
            Ok(()) => {}
            Err(Halt::Dismissed) => self.verdicts.is_dismissed = true,
            Err(Halt::TooLong(start)) => self.refuse(start, Refusal::Limit(Limit::ValueBytes(limit))),
        }
    }
}

impl RecordCutter {
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Lines that end before `settled` are handed out where they lie, as many at once as share a verdict.
    fn split_lines(&mut self, round: &mut Round<'_, '_>, settled: u64, is_last: bool) -> Result<(), Halt> {
        let (input, searched) = (round.input, std::mem::replace(&mut self.searched, settled));
        let (mut first, mut are_valid) = (self.position, true);
        for newline in memchr::memchr_iter(b'\n', input.slice(searched..settled)) {
            let line = self.position..searched + newline as u64 + 1;
            let is_valid = round.is_valid(line.end - 1);
            let is_blank = is_valid && input.slice(line.clone()).trim_ascii_start().is_empty();
            let fits = round.check_size(&(line.start..line.end - 1));
            if is_blank || is_valid != are_valid || fits.is_err() {
                round.hand_out(are_valid, input.slice(first..line.start))?;
                (first, are_valid) = (if is_blank { line.end } else { line.start }, is_valid);
            }
            fits?;
            self.position = line.end;
        }
        round.hand_out(are_valid, input.slice(first..self.position))?;

        let (rest, is_valid) = (input.slice(self.position..settled), !is_last || round.is_valid(settled));
        if is_last && !(is_valid && rest.trim_ascii_start().is_empty()) {
            round.check_size(&(self.position..settled))?;
            self.position = settled;
            round.hand_out(is_valid, &[rest, b"\n"].concat())?;
        }
        Ok(())
    }

    /// Other documents are copied, with a space for each byte of a line break.
    fn split_listed(
        &mut self,
        round: &mut Round<'_, '_>,
        documents: impl Iterator<Item = Range<u64>>,
    ) -> Result<(), Halt> {
        let mut are_valid = true;
        self.copied.clear();
        for document in documents {
            let (is_valid, fits) = (round.is_valid(document.start), round.check_size(&document));
            if is_valid != are_valid || fits.is_err() {
                round.hand_out(std::mem::replace(&mut are_valid, is_valid), &self.copied)?;
                self.copied.clear();
            }
            fits?;
            let text = round.input.slice(document);
            let text = &text[..text.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1)];
            self.copied
                .extend(text.iter().map(|&byte| if matches!(byte, b'\n' | b'\r') { b' ' } else { byte }));
            self.copied.extend((!text.is_empty()).then_some(b'\n'));
        }
        round.hand_out(are_valid, &self.copied)
    }
}

impl Round<'_, '_> {
    /// Whether the next document is valid. If not, it was marked at or before `offset`.
    fn is_valid(&mut self, offset: u64) -> bool {
        let is_valid = self.invalid.first().is_none_or(|&marked| marked > offset);
        self.invalid = &self.invalid[usize::from(!is_valid)..];
        is_valid
    }

    fn check_size(&self, document: &Range<u64>) -> Result<(), Halt> {
        if document.end - document.start > self.limit { Err(Halt::TooLong(document.start)) } else { Ok(()) }
    }

    fn hand_out(&mut self, is_valid: bool, lines: &[u8]) -> Result<(), Halt> {
        match lines.is_empty() || (self.sink)(Records { is_valid, lines }) == ControlFlow::Continue(()) {
            true => Ok(()),
            false => Err(Halt::Dismissed),
        }
    }
}
