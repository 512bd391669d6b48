//! Where the bytes come from: in order for one thread, or a chunk at a time for several.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use roca_json_model::token::End;

use super::merge::Outlook;
use super::preview::Preview;
use crate::check::{Checker, History, PIECE, Sink};

/// A reader's chunk is held whole, so it should fit the second-level cache.
const READER_CHUNK: usize = 512 << 10;
/// The size of any chunk while faults are dense, so that a scout can hold all their violations.
const FAULTY_CHUNK: usize = 128 << 10;
/// A chunk of a file is read a piece at a time, so it can be large, and then there are few to merge.
const FILE_CHUNKS: Range<u64> = (256 << 10)..(4 << 20);

pub(crate) struct Source<'a> {
    /// The input, if it can be read at any offset.
    stored: Option<Stored<'a>>,
    head: Mutex<Head<'a>>,
}

/// How far the input has been handed out.
struct Head<'a> {
    offset: u64,
    /// The rest of an input that is not stored, until it has ended.
    reader: Option<&'a mut (dyn Read + Send)>,
    /// Whether the last chunk was short and ended a line, as one from a live log is.
    has_paused: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Stored<'a> {
    Slice(&'a [u8]),
    /// A regular file, from this position on, with this many bytes when it was opened.
    #[cfg(unix)]
    File(&'a File, u64, u64),
}

/// A part of the input that one thread has taken.
pub(super) struct Chunk<'a> {
    pub(super) range: Range<u64>,
    pub(super) bytes: Bytes<'a>,
    /// What comes after it, if it is known to be the last.
    pub(super) ending: Option<Ending>,
}

pub(super) enum Ending {
    Input,
    Failure(io::Error),
}

pub(super) enum Bytes<'a> {
    Stored(Stored<'a>),
    Held(History),
}

impl<'a> Source<'a> {
    pub(crate) fn slice(bytes: &'a [u8]) -> Self {
        Self::new(Some(Stored::Slice(bytes)), None)
    }

    pub(crate) fn reader(reader: &'a mut (dyn Read + Send)) -> Self {
        Self::new(None, Some(reader))
    }

    pub(crate) fn file(file: &'a mut &File) -> Self {
        #[cfg(unix)]
        if let Ok(metadata) = file.metadata()
            && metadata.is_file()
            && let Ok(position) = file.stream_position()
        {
            return Self::new(
                Some(Stored::File(file, position, metadata.len().saturating_sub(position))),
                None,
            );
        }
        // Fails on anything but a pipe, and then there is nothing to gain.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&**file, 1 << 20);
        Self::reader(file)
    }

    fn new(stored: Option<Stored<'a>>, reader: Option<&'a mut (dyn Read + Send)>) -> Self {
        Self { stored, head: Mutex::new(Head { offset: 0, reader, has_paused: false }) }
    }

    /// How many bytes there are, if that is known.
    pub(super) fn len(&self) -> Option<u64> {
        self.stored.map(Stored::len)
    }

    /// Gives `checker` the next few bytes, unless the input has ended. It will be given all `until` that offset.
    pub(super) fn feed(
        &mut self,
        checker: &mut Checker,
        preview: &mut Preview,
        until: u64,
        sink: &mut Sink<'_>,
    ) -> Option<Ending> {
        let head = self.head.get_mut().unwrap_or_else(PoisonError::into_inner);
        let most = match self.stored {
            Some(Stored::Slice(bytes)) => bytes.len() as u64 - head.offset,
            _ => u64::MAX,
        };
        if let Some(stored) = self.stored {
            checker
                .history
                .foresee(preview.address(stored, head.offset + PIECE as u64..stored.len().min(until)));
        }
        let read = |buffer: &mut [u8]| match self.stored {
            Some(stored) => stored.read_at(head.offset, buffer),
            None => head.read(buffer),
        };
        let read = checker.read_with(most, read, sink);
        head.offset = checker.position();
        Ending::after(read)
    }

    /// The next chunk for one of `threads`, unless none is left.
    ///
    /// A reader's chunk is read into a `buffer`. After a pause the next read may block for good, so that is
    /// then told an offset, and has to wait until the merge has come there and still wants more.
    pub(super) fn take(
        &self,
        threads: usize,
        outlook: &Outlook,
        buffer: impl FnOnce(u64) -> Option<History>,
    ) -> Option<Chunk<'a>> {
        let mut head = self.head.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(stored) = self.stored else {
            head.reader.as_ref()?;
            let buffer = buffer(if head.has_paused { head.offset } else { 0 })?;
            return Some(
                head.hold(buffer, if outlook.has_dense_faults { FAULTY_CHUNK } else { READER_CHUNK }),
            );
        };
        // When the bulk moves, a chunk for each thread is scouted in vain. So chunks grow only as the
        // guesses hold. They also end small, so that the threads finish together.
        let (start, left) = (head.offset, stored.len().checked_sub(head.offset).filter(|&left| left > 0)?);
        let fair = outlook.missed.map_or(u64::MAX, |missed| start.saturating_sub(missed) / 8).min(left / 2)
            / threads as u64;
        let size = if outlook.has_dense_faults {
            FAULTY_CHUNK as u64
        } else {
            fair.clamp(FILE_CHUNKS.start, FILE_CHUNKS.end)
        };
        head.offset += size.next_multiple_of(4096).min(left);
        Some(Chunk { range: start..head.offset, bytes: Bytes::Stored(stored), ending: None })
    }
}

impl Ending {
    fn after(read: io::Result<usize>) -> Option<Self> {
        read.map_or_else(|error| Some(Self::Failure(error)), |bytes| (bytes == 0).then_some(Self::Input))
    }
}

impl Head<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.as_mut().map_or(Ok(0), |reader| uninterrupted(|| reader.read(buffer)))
    }

    /// A chunk is what one read gives, so that no bytes lie unchecked while a second read waits. Reads are short
    /// only when the reader is slower than the threads, and then small chunks cost nothing.
    fn hold(&mut self, mut history: History, most: usize) -> Chunk<'static> {
        history.restart_at(self.offset);
        let room = history.room(most);
        let read = self.read(room);
        let len = *read.as_ref().unwrap_or(&0);
        self.has_paused = len < most && room[..len].ends_with(b"\n");
        history.accept(len);
        let ending = Ending::after(read);
        self.reader.take_if(|_| ending.is_some());
        self.offset = history.limit();
        Chunk { range: history.start()..history.limit(), bytes: Bytes::Held(history), ending }
    }
}

impl Stored<'_> {
    fn len(self) -> u64 {
        match self {
            Self::Slice(bytes) => bytes.len() as u64,
            #[cfg(unix)]
            Self::File(_, _, len) => len,
        }
    }

    pub(super) fn read_at(self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Slice(bytes) => bytes.get(offset as usize..).unwrap_or(&[]).read(buffer),
            #[cfg(unix)]
            Self::File(file, position, _) => {
                uninterrupted(|| std::os::unix::fs::FileExt::read_at(file, buffer, position + offset))
            }
        }
    }
}

impl Chunk<'_> {
    /// Fills `buffer` with its bytes from `offset` on.
    pub(super) fn read_at(&self, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
        while !buffer.is_empty() {
            let read = match &self.bytes {
                Bytes::Stored(stored) => stored.read_at(offset, buffer)?,
                Bytes::Held(history) => history.input(End::Open).from(offset).read(buffer)?,
            };
            if read == 0 {
                return Err(io::Error::new(
                    io::ErrorKind::UnexpectedEof,
                    "the file shrank while it was read",
                ));
            }
            (offset, buffer) = (offset + read as u64, &mut buffer[read..]);
        }
        Ok(())
    }
}

fn uninterrupted(mut read: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    loop {
        match read() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
