//! UTF-16, as PowerShell's `>` and Notepad write it, transcoded to UTF-8 while it streams.
//!
//! A broken code unit is an error. Replacing it would validate a text that the file does not hold.

use crate::filter::Filter;
use crate::{Error, Position};

pub(crate) struct Utf16 {
    unit: fn([u8; 2]) -> u16,
    /// Bytes that do not yet make a whole character.
    pending: Vec<u8>,
    position: Position,
}

impl Utf16 {
    /// `unit` reads a code unit in the file's byte order.
    pub(crate) fn new(unit: fn([u8; 2]) -> u16) -> Self {
        Self { unit, pending: Vec::new(), position: Position::START }
    }

    fn fault(&self, message: &str) -> Error {
        Error::Malformed { at: self.position.clone(), message: message.to_owned() }
    }
}

impl Filter for Utf16 {
    fn push(&mut self, chunk: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.pending.extend_from_slice(chunk);
        let mut units = self.pending.as_chunks().0;
        if let Some((&last, others)) = units.split_last()
            && (0xD800..0xDC00).contains(&(self.unit)(last))
        {
            // The other half of this surrogate pair is in the next chunk.
            units = others;
        }
        let start = output.len();
        let decoded = char::decode_utf16(units.iter().copied().map(self.unit)).try_for_each(|character| {
            character.map(|character| output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()))
        });
        self.position.advance(&output[start..]);
        self.pending.drain(..2 * units.len());
        decoded.map_err(|_| self.fault("the text is not valid UTF-16: half of a surrogate pair is missing"))
    }

    fn finish(&mut self, _output: &mut Vec<u8>) -> Result<(), Error> {
        if self.pending.is_empty() {
            return Ok(());
        }
        Err(self.fault("the text starts as UTF-16 but ends within a character; the file may be truncated"))
    }
}
