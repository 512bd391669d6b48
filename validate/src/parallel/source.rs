//! Where the bytes come from, in order for one thread or a chunk at a time for several.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::stream::Checker;

/// An input, and the offset of its first byte that nobody has taken.
pub(crate) struct Source<'a> {
    origin: Origin<'a>,
    taken: AtomicU64,
}

enum Origin<'a> {
    Slice(&'a [u8]),
    /// A regular file, from this position on, with this many bytes when it was opened.
    #[cfg(unix)]
    File(&'a File, u64, u64),
    /// `None` once it has ended.
    Reader(Mutex<Option<&'a mut (dyn Read + Send)>>),
}

impl<'a> Source<'a> {
    pub(crate) fn slice(bytes: &'a [u8]) -> Self {
        Self { origin: Origin::Slice(bytes), taken: AtomicU64::new(0) }
    }

    pub(crate) fn reader(reader: &'a mut (dyn Read + Send)) -> Self {
        Self { origin: Origin::Reader(Mutex::new(Some(reader))), taken: AtomicU64::new(0) }
    }

    pub(crate) fn file(file: &'a mut &File) -> Self {
        #[cfg(unix)]
        if let Ok(metadata) = file.metadata()
            && metadata.is_file()
            && let Ok(position) = file.stream_position()
        {
            return Self {
                origin: Origin::File(file, position, metadata.len().saturating_sub(position)),
                taken: AtomicU64::new(0),
            };
        }
        // Fails on anything but a pipe, and then there is nothing to gain.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&**file, 1 << 20);
        Self::reader(file)
    }

    /// How many bytes there are, if that is known.
    pub(super) fn len(&self) -> Option<u64> {
        match self.origin {
            Origin::Slice(bytes) => Some(bytes.len() as u64),
            #[cfg(unix)]
            Origin::File(_, _, len) => Some(len),
            Origin::Reader(_) => None,
        }
    }

    /// Gives `checker` the next few bytes, and says whether there were any.
    pub(super) fn feed(&mut self, checker: &mut Checker) -> io::Result<bool> {
        let taken = self.taken.get_mut();
        let read =
            checker.read_with(self.origin.len_hint(*taken), |buffer| self.origin.read_at(*taken, buffer))?;
        *taken += read as u64;
        Ok(read > 0)
    }

    /// Fills `buffer` with the next chunk, and gives its offset and length. Only the last is short.
    pub(super) fn take(&self, buffer: &mut [u8]) -> (u64, io::Result<usize>) {
        let claim = || self.taken.fetch_add(buffer.len() as u64, Ordering::Relaxed);
        let Origin::Reader(reader) = &self.origin else {
            let offset = claim();
            return (offset, fill(buffer, |filled, rest| self.origin.read_at(offset + filled as u64, rest)));
        };
        let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
        let offset = claim();
        let filled = reader.as_mut().map_or(Ok(0), |reader| fill(buffer, |_, rest| reader.read(rest)));
        reader.take_if(|_| !matches!(filled, Ok(len) if len == buffer.len()));
        (offset, filled)
    }
}

impl Origin<'_> {
    /// The most that a read at `offset` can give.
    fn len_hint(&self, offset: u64) -> usize {
        match self {
            Self::Slice(bytes) => bytes.len() - offset as usize,
            _ => usize::MAX,
        }
    }

    /// A reader has only its next bytes, which are those at `offset` as long as one thread reads.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = match self {
                Self::Slice(bytes) => bytes.get(offset as usize..).unwrap_or(&[]).read(buffer),
                #[cfg(unix)]
                Self::File(file, position, _) => {
                    std::os::unix::fs::FileExt::read_at(*file, buffer, position + offset)
                }
                Self::Reader(reader) => reader
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .as_mut()
                    .map_or(Ok(0), |reader| reader.read(buffer)),
            };
            if !is_interrupted(&read) {
                return read;
            }
        }
    }
}

fn fill(buffer: &mut [u8], mut read: impl FnMut(usize, &mut [u8]) -> io::Result<usize>) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match read(filled, &mut buffer[filled..]) {
            Ok(0) => break,
            outcome if is_interrupted(&outcome) => {}
            outcome => filled += outcome?,
        }
    }
    Ok(filled)
}

fn is_interrupted(outcome: &io::Result<usize>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted)
}
