//! Compression and encoding, known from a file's first bytes and never from its name.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use crate::comments::Comments;
use crate::filter::Filtered;
use crate::utf16::Utf16;
use crate::{Document, Error, Options, Position, Syntax};

/// The UTF-8 text of a file, without a byte-order mark.
///
/// Convert an error from reading it with [`Error::from`] to tell a fault of the text from one of I/O.
pub enum Text<'a> {
    /// A regular file that needs no decoding, positioned at the start of its text.
    Plain(File),
    /// Anything else, decoded as it is read.
    Stream(Box<dyn Read + Send + 'a>),
}

/// What the first bytes announce, and for an encoding how many of them are its mark.
enum Form {
    Gzip,
    Zstd,
    Utf8 { mark: usize },
    Utf16 { mark: usize, unit: fn([u8; 2]) -> u16 },
    Utf32,
}

impl Form {
    fn of(head: &[u8]) -> Self {
        match head {
            [0x1F, 0x8B, ..] => Self::Gzip,
            // pzstd opens with a skippable frame.
            [0x28, 0xB5, 0x2F, 0xFD] | [0x50..=0x5F, 0x2A, 0x4D, 0x18] => Self::Zstd,
            [0xEF, 0xBB, 0xBF, ..] => Self::Utf8 { mark: 3 },
            [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF] | [1..=0x7F, 0, 0, 0] | [0, 0, 0, 1..=0x7F] => {
                Self::Utf32
            }
            [0xFF, 0xFE, ..] => Self::Utf16 { mark: 2, unit: u16::from_le_bytes },
            [0xFE, 0xFF, ..] => Self::Utf16 { mark: 2, unit: u16::from_be_bytes },
            // JSON starts with an ASCII character, and in UTF-8 it holds no zero byte.
            [1..=0x7F, 0, ..] => Self::Utf16 { mark: 0, unit: u16::from_le_bytes },
            [0, 1..=0x7F, ..] => Self::Utf16 { mark: 0, unit: u16::from_be_bytes },
            _ => Self::Utf8 { mark: 0 },
        }
    }
}

/// Downloading a compressed file can compress it twice. A bound stops an archive that contains itself.
const MAX_COMPRESSIONS: usize = 2;

impl<'a> Text<'a> {
    /// Decodes `file` from its current position. It may be a pipe.
    pub fn from_file(mut file: File) -> Result<Self, Error> {
        if !file.metadata()?.is_file() {
            // A larger pipe lets its writer run ahead, and saves most context switches. Failing is harmless.
            #[cfg(target_os = "linux")]
            let _ = rustix::pipe::fcntl_setpipe_size(&file, 1 << 20);
            return Self::from_reader(file);
        }
        let head = read_head(&mut file)?;
        if let Form::Utf8 { mark } = Form::of(&head) {
            file.seek(SeekFrom::Current(mark as i64 - head.len() as i64))?;
            return Ok(Self::Plain(file));
        }
        Self::from_reader(Cursor::new(head).chain(file))
    }

    /// Decodes whatever `reader` yields.
    pub fn from_reader(reader: impl Read + Send + 'a) -> Result<Self, Error> {
        let mut reader: Box<dyn Read + Send + 'a> = Box::new(reader);
        for _ in 0..=MAX_COMPRESSIONS {
            let head = read_head(&mut reader)?;
            let form = Form::of(&head);
            let from = |start: usize| Cursor::new(head[start..].to_vec()).chain(reader);
            reader = match form {
                Form::Gzip => Box::new(Decompressed("gzip", flate2::read::MultiGzDecoder::new(from(0)))),
                Form::Zstd => Box::new(Decompressed("zstd", zstd::Decoder::new(from(0))?)),
                Form::Utf8 { mark } => return Ok(Self::Stream(Box::new(from(mark)))),
                Form::Utf16 { mark, unit } => {
                    return Ok(Self::Stream(Box::new(Filtered::new(from(mark), Utf16::new(unit)))));
                }
                Form::Utf32 => {
                    let message = "the text is encoded as UTF-32; save it as UTF-8".to_owned();
                    return Err(Error::Malformed { at: Position::START, message });
                }
            };
        }
        Err(io::Error::other("the data is compressed more than twice; decompress it first").into())
    }

    /// Overwrites `//` and `/* */` comments and trailing commas with spaces, keeping lines and columns.
    pub fn without_comments(self) -> Self {
        Self::Stream(Box::new(Filtered::new(self, Comments::new())))
    }

    /// Reads the whole text, if it is valid UTF-8 of at most `limit` bytes.
    pub fn into_string(self, limit: u64) -> Result<String, Error> {
        let mut bytes = Vec::new();
        self.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit {
            return Err(Error::TooLong { limit });
        }
        utf8(bytes)
    }

    /// Reads a file that holds one document as JSON text. `limit` bounds its length in bytes, and what
    /// aliases add to it. [`Document::read`] also keeps the way back to the original.
    pub fn into_document(self, syntax: Syntax, limit: u64) -> Result<String, Error> {
        let options = Options { size_limit: limit, alias_limit: limit, ..Options::default() };
        Document::read(self, Some(syntax), &options).map(Document::into_json).map_err(Error::without_options)
    }
}

/// `bytes` as a string, or the place where they stop being UTF-8.
pub(crate) fn utf8(bytes: Vec<u8>) -> Result<String, Error> {
    String::from_utf8(bytes).map_err(|error| {
        let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
        let message = match error.utf8_error().error_len() {
            None => "the input ends within a UTF-8 character; the file may be truncated".to_owned(),
            Some(_) => format!(
                "the byte 0x{:02X} is not valid UTF-8; if the file is in a legacy code page, save it as UTF-8",
                bytes[valid]
            ),
        };
        let at = Position::after(&bytes[..valid]).quoting(&String::from_utf8_lossy(bytes));
        Error::Malformed { at, message }
    })
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(file) => file.read(buffer),
            Self::Stream(stream) => stream.read(buffer),
        }
    }
}

fn read_head(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(4);
    reader.take(4).read_to_end(&mut head)?;
    Ok(head)
}

/// Names the format in a decoder's errors, which by themselves read like "unexpected end of file".
struct Decompressed<R>(&'static str, R);

impl<R: Read> Read for Decompressed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(format, decoder) = self;
        decoder.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            io::ErrorKind::UnexpectedEof => io::Error::other(format!("the {format} data is truncated")),
            kind => io::Error::new(kind, format!("the {format} data cannot be decompressed: {error}")),
        })
    }
}
