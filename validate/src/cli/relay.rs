//! A pipe whose reading can be called off.
//!
//! With several threads, one may be waiting for more input when another finds the violation that ends the
//! run. A read cannot be interrupted portably, so it is left to a thread that nobody waits for.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

const PIECE_BYTES: usize = 256 << 10;
const PIECES_AHEAD: usize = 4;
/// How long a call to stop may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(20);

pub(super) struct Relay<'a> {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    is_called_off: &'a AtomicBool,
}

impl<'a> Relay<'a> {
    pub(super) fn new(mut pipe: File, is_called_off: &'a AtomicBool) -> io::Result<Self> {
        let (sender, pieces) = mpsc::sync_channel(PIECES_AHEAD);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; PIECE_BYTES];
            loop {
                let piece = match pipe.read(&mut buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read.map(|len| buffer[..len].to_vec()),
                };
                let is_last = !piece.as_ref().is_ok_and(|piece| !piece.is_empty());
                if sender.send(piece).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Self { pieces, piece: Cursor::default(), is_called_off })
    }
}

impl Read for Relay<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            match self.pieces.recv_timeout(PATIENCE) {
                Ok(piece) => self.piece = Cursor::new(piece?),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) if self.is_called_off.load(Ordering::Relaxed) => {
                    return Err(io::Error::other("the reading was called off"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        self.piece.read(buffer)
    }
}
