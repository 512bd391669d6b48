//! Where the bytes come from: in order for one thread, or a chunk at a time for several.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use roca_json_model::token::End;

use super::Ending;
use crate::scan::Framing;
use crate::stream::{Checker, History};

/// A stream's chunk is held whole, so it should fit the second-level cache.
const STREAM_CHUNK: usize = 512 << 10;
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
    /// Whether the last chunk ended where the stream paused.
    has_paused: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Stored<'a> {
    Slice(&'a [u8]),
    /// A regular file, from this position on, with this many bytes when it was opened.
    #[cfg(unix)]
    File(&'a File, u64, u64),
}

/// A part of the input that one worker has taken.
pub(super) struct Chunk<'a> {
    pub(super) range: Range<u64>,
    pub(super) bytes: Bytes<'a>,
    /// What comes after it, if it is known to be the last.
    pub(super) ending: Option<Ending>,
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

    /// Gives `checker` the next few bytes, and says whether there were any.
    pub(super) fn feed(&mut self, checker: &mut Checker) -> io::Result<bool> {
        let head = self.head.get_mut().unwrap_or_else(PoisonError::into_inner);
        let most = match self.stored {
            Some(Stored::Slice(bytes)) => bytes.len() as u64 - head.offset,
            _ => u64::MAX,
        };
        let read = checker.read_with(most, |buffer| match self.stored {
            Some(stored) => stored.read_at(head.offset, buffer),
            None => head.read(buffer),
        })?;
        head.offset += read as u64;
        Ok(read > 0)
    }

    /// The next chunk for one of `threads`, unless none is left. `missed` is the offset up to which
    /// scouts last failed, if they have.
    ///
    /// A stream's chunk is read into a `buffer`. After a pause the next read may block for good, so that is
    /// then told an offset, and has to wait until the merge has come there and still wants more.
    pub(super) fn take(
        &self,
        threads: usize,
        missed: Option<u64>,
        framing: Framing,
        buffer: impl FnOnce(u64) -> Option<History>,
    ) -> Option<Chunk<'a>> {
        let mut head = self.head.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(stored) = self.stored else {
            head.reader.as_ref()?;
            let buffer = buffer(if head.has_paused { head.offset } else { 0 })?;
            return Some(head.hold(buffer, framing));
        };
        // When the bulk moves, a chunk for each thread is scouted in vain. So chunks grow only as the
        // guesses hold. They also end small, so that the threads finish together.
        let (start, left) = (head.offset, stored.len().checked_sub(head.offset).filter(|&left| left > 0)?);
        let fair =
            missed.map_or(u64::MAX, |missed| start.saturating_sub(missed) / 8).min(left / 2) / threads as u64;
        head.offset += fair.clamp(FILE_CHUNKS.start, FILE_CHUNKS.end).next_multiple_of(4096).min(left);
        Some(Chunk { range: start..head.offset, bytes: Bytes::Stored(stored), ending: None })
    }
}

impl Head<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.as_mut().map_or(Ok(0), |reader| uninterrupted(|| reader.read(buffer)))
    }

    /// A stream that pauses at the end of a line may be a live log, so its chunk ends there too.
    fn hold(&mut self, mut history: History, framing: Framing) -> Chunk<'static> {
        history.restart_at(self.offset);
        let (room, mut len, mut ending) = (history.room(STREAM_CHUNK), 0, None);
        while ending.is_none()
            && len < room.len()
            && !(framing == Framing::Lines && room[..len].ends_with(b"\n"))
        {
            match self.read(&mut room[len..]) {
                Ok(0) => ending = Some(Ending::Input),
                Ok(read) => len += read,
                Err(error) => ending = Some(Ending::Failure(error)),
            }
        }
        history.accept(len);
        self.has_paused = len < STREAM_CHUNK;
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
