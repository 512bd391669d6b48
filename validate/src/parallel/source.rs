//! Where the bytes come from, in order for one thread or a chunk at a time for several.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use super::Ending;
use crate::scan::Framing;
use crate::stream::Checker;

/// An input, and the offset of its first byte that nobody has taken.
pub(crate) struct Source<'a> {
    origin: Origin<'a>,
    taken: AtomicU64,
    /// The offset of a chunk that is known to be the last.
    end: AtomicU64,
}

/// Where a chunk lies in the input, and what comes after it if not another.
pub(super) struct Taken {
    pub(super) start: u64,
    pub(super) len: usize,
    pub(super) ending: Option<Ending>,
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
    fn new(origin: Origin<'a>) -> Self {
        Self { origin, taken: AtomicU64::new(0), end: AtomicU64::new(u64::MAX) }
    }

    pub(crate) fn slice(bytes: &'a [u8]) -> Self {
        Self::new(Origin::Slice(bytes))
    }

    pub(crate) fn reader(reader: &'a mut (dyn Read + Send)) -> Self {
        Self::new(Origin::Reader(Mutex::new(Some(reader))))
    }

    pub(crate) fn file(file: &'a mut &File) -> Self {
        #[cfg(unix)]
        if let Ok(metadata) = file.metadata()
            && metadata.is_file()
            && let Ok(position) = file.stream_position()
        {
            return Self::new(Origin::File(file, position, metadata.len().saturating_sub(position)));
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

    /// Reads the next chunk into `buffer`, unless another thread has met the end.
    ///
    /// A stream that pauses at the end of a line may be a live log, so its chunk ends there too.
    pub(super) fn take(&self, buffer: &mut [u8], framing: Framing) -> Option<Taken> {
        let Origin::Reader(reader) = &self.origin else {
            let start = self.taken.fetch_add(buffer.len() as u64, Ordering::Relaxed);
            let read = |offset, rest: &mut [u8]| self.origin.read_at(offset, rest);
            let taken =
                (start < self.end.load(Ordering::Relaxed)).then(|| fill(buffer, start, read, |_| false))?;
            if taken.ending.is_some() {
                self.end.fetch_min(start, Ordering::Relaxed);
            }
            return Some(taken);
        };
        let mut guard = reader.lock().unwrap_or_else(PoisonError::into_inner);
        let (reader, start) = (guard.as_mut()?, self.taken.load(Ordering::Relaxed));
        let is_enough = |read: &[u8]| framing == Framing::Lines && read.ends_with(b"\n");
        let taken = fill(buffer, start, |_, rest| reader.read(rest), is_enough);
        self.taken.store(start + taken.len as u64, Ordering::Relaxed);
        guard.take_if(|_| taken.ending.is_some());
        Some(taken)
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

fn fill(
    buffer: &mut [u8],
    start: u64,
    mut read: impl FnMut(u64, &mut [u8]) -> io::Result<usize>,
    is_enough: impl Fn(&[u8]) -> bool,
) -> Taken {
    let mut taken = Taken { start, len: 0, ending: None };
    while taken.ending.is_none() && taken.len < buffer.len() && !is_enough(&buffer[..taken.len]) {
        match read(start + taken.len as u64, &mut buffer[taken.len..]) {
            outcome if is_interrupted(&outcome) => {}
            Ok(0) => taken.ending = Some(Ending::Input),
            Ok(bytes) => taken.len += bytes,
            Err(error) => taken.ending = Some(Ending::Failure(error)),
        }
    }
    taken
}

fn is_interrupted(outcome: &io::Result<usize>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted)
}
