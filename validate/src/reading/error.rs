//! Why a file got no verdict.

use roca_json_input::Skipped;
use roca_json_model::Remedy;

use super::DecodeError;
use crate::Error;

/// Why a file could not be checked. One that is invalid or malformed is no error: it has violations.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// It could not be read, or could not be turned into JSON.
    #[error(transparent)]
    Decoding(#[from] DecodeError),
    /// The validator gave up on it.
    #[error(transparent)]
    Validating(Error),
    /// It was to be split, and does not hold records of JSON.
    #[error("{}", if *is_json { "it is read as one document, which has no records to write unless a pointer to each is given" } else { "only records of JSON can be written" })]
    #[non_exhaustive]
    NoRecords {
        /// Whether it is JSON, and so may have records if it is read in another way.
        is_json: bool,
    },
}

/// The validator reads through the decoders, so their errors reach it as errors of I/O.
impl From<Error> for ReadError {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => Self::Decoding(error.into()),
            other => Self::Validating(other),
        }
    }
}

impl ReadError {
    /// The setting that would get past it, if there is one.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Decoding(error) => error.remedy(),
            Self::Validating(error) => error.remedy(),
            Self::NoRecords { is_json } => is_json.then_some(Remedy::ReadAsLines),
        }
    }

    /// The same error, placed in a file that starts with the `skipped` lines.
    pub(super) fn after(self, skipped: Skipped) -> Self {
        match self {
            Self::Decoding(error) => Self::Decoding(error.shifted(skipped.lines, skipped.bytes)),
            Self::NoRecords { .. } => self,
            Self::Validating(mut error) => {
                if let Error::Limit { line, .. }
                | Error::Undecided { line, .. }
                | Error::NothingFound { line, .. } = &mut error
                {
                    *line += skipped.lines;
                }
                Self::Validating(error)
            }
        }
    }
}
