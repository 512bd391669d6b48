//! Why a file could not be read as JSON text.

use std::io;

use crate::Position;

/// A file that cannot be read, is not what it claims to be, or is too costly to read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading failed, or the compressed data is damaged.
    #[error(transparent)]
    Io(io::Error),
    /// The text is at fault, whatever the schema says.
    #[error("line {}, column {}: {message}", at.line, at.column)]
    Malformed {
        /// Where the fault is.
        at: Position,
        /// What is wrong.
        message: String,
    },
    /// The text may be well formed, but its meaning as JSON is unknown.
    #[error("line {}, column {}: {message}", at.line, at.column)]
    Unsupported {
        /// Where the construct is.
        at: Position,
        /// What it is.
        message: String,
    },
    /// A text that has to be held whole is longer than the limit.
    #[error("the text is longer than the limit of {limit} bytes")]
    TooLong {
        /// The limit, in bytes after decompression.
        limit: u64,
    },
    /// YAML aliases repeat more than the limit allows.
    #[error("YAML aliases expand to more than the limit of {limit} bytes")]
    AliasExpansion {
        /// The limit, in bytes of JSON.
        limit: u64,
    },
}

/// Recovers an error that a layer had to pass through [`io::Read`].
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            other => Self::new(io::ErrorKind::InvalidData, other),
        }
    }
}
