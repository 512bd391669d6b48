//! The ways to go on after a [`Stop`], and the passing over of text that they lead to.
//!
//! To *forgive* a value is to go on as if no rule had applied to it, so that the next fault can be found.

use roca_json_model::matchers::Scalar;
use roca_json_model::product::Config;
use roca_json_model::syntax::Expect;
use roca_json_model::token::{self, End, Halt, Token};

use super::step::Read;
use super::{FIRST_WINDOW, Run, Skipping, Stop, View};
use crate::scan::{Framing, MAX_WINDOW, RECORD_SEPARATOR};
use crate::table::{Next, ValueKind};

impl Run {
    /// Lets the token of a [`Stop::Notable`] be read.
    pub(crate) fn accept_notable(&mut self) {
        self.noted = Some(self.offset);
    }

    /// Forgives the value whose token has been rejected. A container that opens there is read as a free one.
    pub(crate) fn forgive_token(&mut self, input: &View<'_>) -> Result<(), Stop> {
        let (token, end) = match self.read_token(input)? {
            Read::Whole(token, length) => (token, self.offset + length as u64),
            Read::LongString => {
                let next = self.table.after_forgiven(self.top.slot);
                self.start_long_string(next);
                return Ok(());
            }
        };
        match token {
            Token::Open(container) => {
                let row = self.table.row(&Config::free(Some(container)));
                self.open(container, row);
                self.forgiven = Some(self.offset);
            }
            Token::Close(_) => {
                let next = self.table.after_forgiven(self.frame(self.depth() - 1).slot);
                self.close(next);
            }
            scalar => {
                let next = self.table.after_forgiven(self.top.slot);
                Scalar::with(scalar, |scalar| self.end_scalar(scalar, next, end));
            }
        }
        self.check_fingerprints()?;
        self.offset = end;
        Ok(())
    }

    /// Forgives the current value at `depth`, whose `text` is JSON and ends at the offset `end`.
    pub(crate) fn forgive_value(&mut self, depth: usize, text: &[u8], end: u64) -> Result<(), Stop> {
        while self.depth() > depth {
            self.notes.fingerprints.discard();
            self.pop_frame();
        }
        if self.notes.fingerprints.is_active() {
            self.fingerprint(text);
        }
        let next = self.table.after_forgiven(self.top.slot);
        self.end_value(next, end);
        self.offset = end;
        self.check_fingerprints()
    }

    /// An invalid item is still an item, which another may repeat.
    fn fingerprint(&mut self, mut text: &[u8]) {
        let fingerprints = &mut self.notes.fingerprints;
        while let Ok((token, length)) = token::token(text, End::Final) {
            text = text[length..].trim_ascii_start();
            match token {
                Token::Open(container) => fingerprints.open(container, false),
                Token::Close(_) => fingerprints.close(),
                Token::Comma | Token::Colon => {}
                Token::String(key) if text.starts_with(b":") => {
                    fingerprints.key(fingerprints.hasher.bytes(&token::unescape(key)));
                }
                scalar => Scalar::with(scalar, |scalar| fingerprints.scalar(scalar, ValueKind::of(scalar))),
            }
        }
    }

    /// Asks nothing more of the current document but that it is JSON. Its end is still a [`Stop::Rejected`].
    pub(crate) fn give_up_document(&mut self) {
        let Some(documents) = self.documents_depth else { return };
        for frame in self.outer.iter_mut().chain([&mut self.top]).skip(documents + 1) {
            frame.row = self.table.row(&Config::free(self.table[frame.row].config.layout.container));
            frame.slot = self.table[frame.row].slot;
        }
        self.notes.fingerprints.clear();
        self.notes.ledger.clear();
        self.delegated = None;
    }

    /// The number, from 0, of the document to which a mistake in the syntax here belongs.
    pub(crate) fn document_of_syntax(&self) -> u64 {
        // A listed document has been handed out by the time that anything follows it.
        let is_after_it = self.mode.each.is_none()
            && !self.mode.lists_documents
            && self.outer.is_empty()
            && self.expect == Expect::Separator;
        self.documents() - u64::from(is_after_it)
    }

    /// The start of the current document if documents are listed, and else where the run stands in it.
    pub(crate) fn document_start_or_offset(&self) -> u64 {
        self.document_start.unwrap_or(self.offset)
    }

    /// Ends the document that is not JSON at `offset`, or is not worth reading past it, and goes on where
    /// the next one seems to start.
    pub(crate) fn abandon(&mut self, input: &View<'_>, offset: u64) {
        let (documents, start) = (self.document_of_syntax() + 1, self.document_start_or_offset());
        // A bracket at the start of a line is more likely the next value than a part of a truncated one.
        let opens_line =
            !self.outer.is_empty() && matches!(input.from(offset - 1.min(offset)), [b'\n', b'{' | b'[', ..]);
        let next = if self.outer.is_empty() { Skipping::ToNextValue } else { Skipping::ToNextContainer };
        let (listed, rejected) =
            (std::mem::take(&mut self.listed), std::mem::take(&mut self.notes.rejected_lines));
        // The tape has to be made anew, and the next fault is likely to be as far off as this one was.
        let window =
            (2 * (offset - self.frame(0).start)).clamp(FIRST_WINDOW as u64, MAX_WINDOW as u64) as usize;
        self.restart_outside(offset);
        self.window = window;
        (self.listed, self.notes.rejected_lines) = (listed, rejected);
        self.top.len = 1;
        self.earlier_documents = documents - self.documents();
        self.document_start = self.mode.lists_documents.then_some(start);
        match self.mode.framing {
            Framing::Single => self.skipping = Some(Skipping::Rest),
            Framing::Lines => self.skipping = Some(Skipping::Line),
            Framing::Sequence if opens_line => self.end_skipping(),
            Framing::Sequence => self.skipping = Some(next),
        }
    }

    /// Whether it has given up on finding another document.
    pub(crate) fn is_skipping_the_rest(&self) -> bool {
        self.skipping == Some(Skipping::Rest)
    }

    pub(super) fn skip(&mut self, input: &View<'_>, skipping: Skipping) -> Result<(), Stop> {
        let rest = input.from(self.offset);
        self.on_tape = None;
        let found = match skipping {
            Skipping::String => return self.skip_string(input),
            Skipping::Line => memchr::memchr(b'\n', rest),
            Skipping::ToNextValue => next_value(rest),
            Skipping::ToNextContainer => next_start(rest, |first| matches!(first, b'{' | b'[')),
            Skipping::Rest => None,
        };
        if let Some(length) = found.or((input.end == End::Final).then_some(rest.len())) {
            self.offset += length as u64;
            self.end_skipping();
            return Ok(());
        }
        // Whether a value starts after a newline shows only in the next byte.
        let looks_ahead = matches!(skipping, Skipping::ToNextValue | Skipping::ToNextContainer);
        self.offset += (rest.len() - usize::from(looks_ahead && rest.ends_with(b"\n"))) as u64;
        Err(Stop::Starved)
    }

    fn end_skipping(&mut self) {
        self.skipping = None;
        self.listed.extend(self.document_start.take().map(|start| start..self.offset));
    }

    fn skip_string(&mut self, input: &View<'_>) -> Result<(), Stop> {
        match token::string_end(input.from(self.offset), 0) {
            Ok(length) => {
                (self.offset, self.skipping) = (self.offset + length as u64, None);
                self.end_value(Next::STAY, self.offset);
                Ok(())
            }
            Err(Halt::Incomplete { checked }) => {
                self.offset += checked as u64;
                Err(Self::cut_short(input))
            }
            Err(Halt::Invalid(error)) => {
                self.offset += error.offset as u64;
                Err(Stop::Syntax(self.offset, error.cause))
            }
        }
    }
}

/// Where in `text` a value of a sequence seems to start: at a record separator, or in the first column. Programs
/// that spread a value over lines indent all of it but the closing bracket.
pub(crate) fn next_value(text: &[u8]) -> Option<usize> {
    next_start(text, |first| !token::is_space(first) && !matches!(first, b'}' | b']' | b','))
}

/// The position of the next record separator, or of the next line whose first byte `starts` a value.
fn next_start(text: &[u8], starts: impl Fn(u8) -> bool) -> Option<usize> {
    memchr::memchr2_iter(b'\n', RECORD_SEPARATOR, text).find_map(|at| match text[at..] {
        [RECORD_SEPARATOR, ..] => Some(at),
        [_, first, ..] if starts(first) => Some(at + 1),
        _ => None,
    })
}
