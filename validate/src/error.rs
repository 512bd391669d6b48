//! Why an input got no verdict.

use roca_json_model::Remedy;

/// Why an input could not be checked. An input that is invalid, or is not JSON, is no error: it has
/// [violations](crate::Violation).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The input went past one of the [`Limits`](crate::Limits).
    #[error("line {line}, column {column}: {limit}")]
    #[non_exhaustive]
    Limit {
        /// The line, from 1.
        line: u64,
        /// The column in characters, from 1.
        column: u64,
        /// Which limit.
        limit: Limit,
    },
    /// A test gave no answer on a value.
    #[error("line {line}, column {column}: {reason}")]
    #[non_exhaustive]
    Undecided {
        /// The line, from 1.
        line: u64,
        /// The column in characters, from 1.
        column: u64,
        /// Why not.
        reason: String,
    },
    /// [`Options::each`](crate::Options::each) is no JSON Pointer.
    #[error("{pointer:?} is not a JSON Pointer: one is empty or starts with /, and spells ~ as ~0")]
    #[non_exhaustive]
    NotAPointer {
        /// What it is.
        pointer: String,
    },
    /// [`Options::each`](crate::Options::each) leads to no container in an outermost value.
    #[error("line {line}, column {column}: the value that ends here has no array or object at {pointer:?}{}",
        if pointer == "/" { " (the root is \"\")" } else { "" })]
    #[non_exhaustive]
    NothingFound {
        /// The line, from 1.
        line: u64,
        /// The column in characters, from 1.
        column: u64,
        /// The pointer.
        pointer: String,
    },
}

/// One of the [`Limits`](crate::Limits), with the value that it had.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::depth`](crate::Limits::depth)
    #[error("the nesting is deeper than the limit of {0} levels")]
    Depth(usize),
    /// [`Limits::value_bytes`](crate::Limits::value_bytes)
    #[error("this value has to be held whole, and is longer than the limit of {0} bytes")]
    ValueBytes(usize),
    /// [`Limits::fingerprints`](crate::Limits::fingerprints)
    #[error("telling these items or keys apart takes more than the limit of {0} fingerprints")]
    Fingerprints(usize),
    /// [`Limits::backtracks`](crate::Limits::backtracks)
    #[error("a pattern backtracks on this string past the limit of {0} steps")]
    Backtracks(usize),
}

impl Error {
    /// The setting that would get past it, if there is one.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::Limit { limit, .. } => Some(match limit {
                Limit::Depth(_) => Remedy::RaiseDepth,
                Limit::ValueBytes(_) => Remedy::RaiseValueSize,
                Limit::Fingerprints(_) => Remedy::RaiseUniqueItems,
                Limit::Backtracks(_) => Remedy::RaiseBacktracks,
            }),
            Self::Io(_) | Self::Undecided { .. } | Self::NotAPointer { .. } | Self::NothingFound { .. } => {
                None
            }
        }
    }
}
