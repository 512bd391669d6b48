//! Passing over the lines of a header.

use std::io::{self, BufRead, BufReader, Read, Seek};

use crate::{Error, Text};

/// How much of a file was passed over. Positions in the rest count from its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// The lines.
    pub lines: u64,
    /// Their bytes.
    pub bytes: u64,
}

impl Text<'_> {
    /// The text after its first `count` lines, which may be of any length and are not looked at.
    pub fn skip_lines(self, count: u64) -> Result<(Self, Skipped), Error> {
        let mut skipped = Skipped::default();
        if count == 0 {
            return Ok((self, skipped));
        }
        let mut reader = BufReader::new(self);
        while skipped.lines < count {
            match reader.skip_until(b'\n')? {
                0 => break,
                length => {
                    skipped = Skipped { lines: skipped.lines + 1, bytes: skipped.bytes + length as u64 }
                }
            }
        }
        let read_ahead = reader.buffer().to_vec();
        let rest = match reader.into_inner() {
            Self::Plain(mut file) => {
                file.seek_relative(-(read_ahead.len() as i64))?;
                Self::Plain(file)
            }
            Self::Stream(stream) => {
                Self::Stream(Box::new(io::Cursor::new(read_ahead).chain(Rest { stream, skipped })))
            }
        };
        Ok((rest, skipped))
    }
}

/// The decoders beneath count from the start of the file, so their errors are moved to count as all others do.
struct Rest<R> {
    stream: R,
    skipped: Skipped,
}

impl<R: Read> Read for Rest<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).map_err(|error| {
            let mut error = Error::from(error);
            if let Some(at) = error.position_mut() {
                at.line = at.line.saturating_sub(self.skipped.lines);
                at.offset = at.offset.saturating_sub(self.skipped.bytes);
            }
            error.into()
        })
    }
}
