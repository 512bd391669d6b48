//! Cutting a text into batches of whole documents, as it is read.

use std::io::{self, Read};

use super::Language;
use crate::{Error, Text};

/// How much is read at once. Unless one document is longer, a batch is about this long.
const READ_BYTES: usize = 64 << 10;

/// Some documents that follow each other.
pub(super) struct Batch {
    pub(super) pieces: Vec<Piece>,
    /// Why the text cannot be read past them.
    pub(super) failure: Option<Error>,
}

/// The text of one document, and how much of the file precedes it.
pub(super) struct Piece {
    pub(super) bytes: Vec<u8>,
    pub(super) lines_before: u64,
    pub(super) bytes_before: u64,
}

pub(super) struct Cutter<'a> {
    text: Text<'a>,
    language: Language,
    size_limit: u64,
    /// What has been read of the next document, and how much of that was searched for its end.
    pending: Vec<u8>,
    searched: usize,
    lines_before: u64,
    bytes_before: u64,
    /// Whether the last read gave less than it could have, so that the next may block for good.
    pub(super) has_paused: bool,
    pub(super) has_ended: bool,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(text: Text<'a>, language: Language, size_limit: u64) -> Self {
        Self {
            text,
            language,
            size_limit,
            pending: Vec::new(),
            searched: 0,
            lines_before: 0,
            bytes_before: 0,
            has_paused: false,
            has_ended: false,
        }
    }

    /// Reads once, and gives the documents that this completes, which may be none.
    pub(super) fn next_batch(&mut self) -> Batch {
        let mut pieces = Vec::new();
        let failure = self.read_into(&mut pieces).err();
        self.has_ended |= failure.is_some();
        Batch { pieces, failure }
    }

    fn read_into(&mut self, pieces: &mut Vec<Piece>) -> Result<(), Error> {
        let held = self.pending.len();
        self.pending.resize(held + READ_BYTES, 0);
        let length = loop {
            match self.text.read(&mut self.pending[held..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => break read?,
            }
        };
        self.pending.truncate(held + length);
        (self.has_paused, self.has_ended) = (length < READ_BYTES, length == 0);

        let mut start = 0;
        while let Some(length) = (self.language.end_of_document)(&self.pending[start..], &mut self.searched) {
            pieces.push(self.piece(self.pending[start..start + length].to_vec())?);
            (start, self.searched) = (start + length, 0);
        }
        self.pending.drain(..start);
        if self.has_ended {
            let last = std::mem::take(&mut self.pending);
            pieces.push(self.piece(last)?);
        }
        // The last few bytes may be the start of the next document's marker.
        self.within_limit(self.pending.len().saturating_sub(8))
    }

    fn piece(&mut self, bytes: Vec<u8>) -> Result<Piece, Error> {
        self.within_limit(bytes.len())?;
        let (lines_before, bytes_before) = (self.lines_before, self.bytes_before);
        let lone_returns = memchr::memchr_iter(b'\r', &bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n'));
        self.lines_before += (memchr::memchr_iter(b'\n', &bytes).count() + lone_returns.count()) as u64;
        self.bytes_before += bytes.len() as u64;
        Ok(Piece { bytes, lines_before, bytes_before })
    }

    fn within_limit(&self, length: usize) -> Result<(), Error> {
        if length as u64 > self.size_limit { Err(Error::TooLong { limit: self.size_limit }) } else { Ok(()) }
    }
}
