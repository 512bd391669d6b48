//! A file's text, with its compression and its encoding undone.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use crate::comments::Comments;
use crate::filter::Filtered;
use crate::form::{Form, read_head};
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

/// What a file turns out to be, once it is decompressed.
pub(crate) enum Opened<'a> {
    Text(Text<'a>),
    Zip(Box<dyn Read + Send + 'a>),
}

/// Downloading a compressed file can compress it twice. A bound stops an archive that contains itself.
const MAX_COMPRESSIONS: usize = 2;

impl<'a> Opened<'a> {
    pub(crate) fn file(mut file: File, options: &Options) -> Result<Self, Error> {
        if !file.metadata()?.is_file() {
            // A larger pipe lets its writer run ahead, and saves most context switches. Failing is harmless.
            #[cfg(target_os = "linux")]
            let _ = rustix::pipe::fcntl_setpipe_size(&file, 1 << 20);
            return Self::reader(Box::new(file), options);
        }
        let head = read_head(&mut file)?;
        if let Form::Utf8 { mark } = Form::of(&head) {
            file.seek(SeekFrom::Current(mark as i64 - head.len() as i64))?;
            return Ok(Self::Text(Text::Plain(file)));
        }
        Self::reader(Box::new(Cursor::new(head).chain(file)), options)
    }

    pub(crate) fn reader(mut reader: Box<dyn Read + Send + 'a>, options: &Options) -> Result<Self, Error> {
        for _ in 0..=MAX_COMPRESSIONS {
            let head = read_head(&mut reader)?;
            let form = Form::of(&head);
            let from = |start: usize| Box::new(Cursor::new(head[start..].to_vec()).chain(reader));
            reader = match form {
                Form::Compressed(method) => method.decoder(from(0), options.window_limit)?,
                Form::Zip => return Ok(Self::Zip(from(0))),
                Form::Utf8 { mark } => return Ok(Self::Text(Text::Stream(from(mark)))),
                Form::Utf16 { mark, unit } => {
                    return Ok(Self::Text(Text::Stream(Box::new(Filtered::new(
                        from(mark),
                        Utf16::new(unit),
                    )))));
                }
                Form::Utf32 => {
                    let message = "the text is encoded as UTF-32; save it as UTF-8".to_owned();
                    return Err(Error::Malformed { at: Position::START, message });
                }
                Form::Foreign(what) => return Err(Error::foreign(what)),
            };
        }
        Err(io::Error::other("the data is compressed more than twice; decompress it first").into())
    }

    pub(crate) fn into_text(self) -> Result<Text<'a>, Error> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Zip(_) => {
                Err(io::Error::other("this is a zip archive, not one text; unpack it first").into())
            }
        }
    }
}

impl<'a> Text<'a> {
    /// Decodes `file` from its current position. It may be a pipe. For a zip archive, see [`Source`](crate::Source).
    pub fn from_file(file: File) -> Result<Self, Error> {
        Opened::file(file, &Options::default())?.into_text()
    }

    /// Decodes whatever `reader` yields.
    pub fn from_reader(reader: impl Read + Send + 'a) -> Result<Self, Error> {
        Opened::reader(Box::new(reader), &Options::default())?.into_text()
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
