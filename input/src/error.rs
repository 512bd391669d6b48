//! Why a file could not be read as JSON text.

use std::io;

use roca_json_model::Remedy;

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
    /// A YAML value has an application's tag, which may stand for any value.
    #[error("line {}, column {}: {}", at.line, at.column, no_meaning(tag))]
    #[non_exhaustive]
    UnknownTag {
        /// Where the value is.
        at: Position,
        /// The tag, such as `!Ref`.
        tag: String,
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
    /// Decompressing would take more memory than the limit allows.
    #[error("the data was compressed with a window larger than the limit of {limit} bytes")]
    #[non_exhaustive]
    WindowTooLarge {
        /// The limit, in bytes.
        limit: u64,
    },
}

fn no_meaning(tag: &str) -> String {
    format!("the YAML tag {tag} has no meaning in JSON here")
}

impl Error {
    /// The setting that may get past this error, for a text that is being validated.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::UnknownTag { .. } => Some(Remedy::IgnoreTags),
            Self::TooLong { .. } => Some(Remedy::RaiseValueSize),
            Self::AliasExpansion { .. } => Some(Remedy::RaiseAliasSize),
            Self::WindowTooLarge { .. } => Some(Remedy::RaiseWindowSize),
            Self::Io(_) | Self::Malformed { .. } | Self::Unsupported { .. } => None,
        }
    }

    /// Where in the text the error is, if it is at one place.
    pub fn position(&self) -> Option<&Position> {
        match self {
            Self::Malformed { at, .. } | Self::Unsupported { at, .. } | Self::UnknownTag { at, .. } => {
                Some(at)
            }
            Self::Io(_)
            | Self::TooLong { .. }
            | Self::AliasExpansion { .. }
            | Self::WindowTooLarge { .. } => None,
        }
    }

    /// What is wrong, without the position.
    pub fn message(&self) -> String {
        match self {
            Self::Malformed { message, .. } | Self::Unsupported { message, .. } => message.clone(),
            Self::UnknownTag { tag, .. } => no_meaning(tag),
            Self::Io(_)
            | Self::TooLong { .. }
            | Self::AliasExpansion { .. }
            | Self::WindowTooLarge { .. } => self.to_string(),
        }
    }

    /// The same error in a text that has `lines` more lines, of `bytes` bytes, in front.
    #[doc(hidden)]
    pub fn shifted(mut self, lines: u64, bytes: u64) -> Self {
        if let Some(at) = self.position_mut() {
            at.line += lines;
            at.offset += bytes;
        }
        self
    }

    pub(crate) fn position_mut(&mut self) -> Option<&mut Position> {
        match self {
            Self::Malformed { at, .. } | Self::Unsupported { at, .. } | Self::UnknownTag { at, .. } => {
                Some(at)
            }
            Self::Io(_)
            | Self::TooLong { .. }
            | Self::AliasExpansion { .. }
            | Self::WindowTooLarge { .. } => None,
        }
    }

    /// The error for a file that is `what`, such as "a tar archive", and no text.
    pub(crate) fn foreign(what: &str) -> Self {
        Self::Io(io::Error::other(format!("this is {what}, which roca-json does not read; unpack it first")))
    }

    /// To a caller who has no way to ignore tags, an unknown one is simply unsupported.
    pub(crate) fn without_options(self) -> Self {
        match self {
            Self::UnknownTag { at, tag } => Self::Unsupported { at, message: no_meaning(&tag) },
            other => other,
        }
    }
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
