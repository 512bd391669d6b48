//! Turns a rewriting of chunks into a reader, so that each rewriting is only its state machine.

use std::io::{self, Read};

use crate::Error;

/// Rewrites a stream, with the same result wherever it is cut into chunks.
pub(crate) trait Filter {
    /// Appends what `chunk` becomes to `output`.
    fn push(&mut self, chunk: &[u8], output: &mut Vec<u8>) -> Result<(), Error>;

    /// Appends whatever was held back, once the stream has ended.
    fn finish(&mut self, output: &mut Vec<u8>) -> Result<(), Error>;
}

const CHUNK_BYTES: usize = 32 << 10;

/// Reads `source` through `filter`. What precedes a fault is delivered before the fault.
pub(crate) struct Filtered<R, F> {
    source: R,
    filter: F,
    chunk: Vec<u8>,
    output: Vec<u8>,
    delivered: usize,
    fault: Option<Error>,
    ended: bool,
}

impl<R, F> Filtered<R, F> {
    pub(crate) fn new(source: R, filter: F) -> Self {
        let chunk = vec![0; CHUNK_BYTES];
        Self { source, filter, chunk, output: Vec::new(), delivered: 0, fault: None, ended: false }
    }
}

impl<R: Read, F: Filter> Read for Filtered<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.delivered == self.output.len() {
            if self.ended {
                return self.fault.take().map_or(Ok(0), |fault| Err(fault.into()));
            }
            self.output.clear();
            self.delivered = 0;
            let length = self.source.read(&mut self.chunk)?;
            self.fault = match length {
                0 => self.filter.finish(&mut self.output).err(),
                _ => self.filter.push(&self.chunk[..length], &mut self.output).err(),
            };
            self.ended = length == 0 || self.fault.is_some();
        }
        let length = (&self.output[self.delivered..]).read(buffer)?;
        self.delivered += length;
        Ok(length)
    }
}
