//! Why a schema could not be learned, and where in its files the cause is.

use std::fmt;

use roca_json_input::Position;
use roca_json_model::Remedy;

/// Why a schema could not be learned.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The schema's file could not be read, or is not JSON.
    #[error("cannot read the schema: {0}")]
    Unreadable(String),
    /// The schema breaks the rules of its draft.
    #[error("the schema is not valid at #{pointer}: {reason}")]
    #[non_exhaustive]
    Invalid {
        /// A JSON Pointer to the fault, in the document that has it.
        pointer: String,
        /// What is wrong there.
        reason: String,
        /// The setting that may help.
        remedy: Option<Remedy>,
    },
    /// A reference leads nowhere.
    #[error("cannot resolve a reference of the schema: {0}")]
    Unresolved(String),
    /// The schema is past a limit.
    #[error("the schema is too complex: {0}")]
    TooComplex(String),
    /// A corpus document is not JSON.
    #[error("corpus document {number} is not JSON: {reason}")]
    #[non_exhaustive]
    Corpus {
        /// Its position in the corpus, from 1.
        number: usize,
        /// Where and why.
        reason: String,
    },
}

// The words that end a message about a document that could not be had. The variants of `Error` that
// hold only a sentence can gain no field, so their remedy is known by these.
pub(crate) const NOT_DOWNLOADED: &str = "is not a local file";
pub(crate) const NOT_FOUND: &str = "is not the $id of any schema at hand";
pub(crate) const TOO_LARGE: &str = "bytes for a schema with its references and aliases";
pub(crate) const TOO_SLOW: &str = "the download ran out of time";

impl Error {
    /// The setting that may get past this error.
    pub fn remedy(&self) -> Option<Remedy> {
        const ENDINGS: [(&str, Remedy); 4] = [
            (NOT_DOWNLOADED, Remedy::AllowNetwork),
            (NOT_FOUND, Remedy::Resolve),
            (TOO_LARGE, Remedy::RaiseSchemaSize),
            (TOO_SLOW, Remedy::RaiseNetworkTimeout),
        ];
        match self {
            Self::Invalid { remedy, .. } => *remedy,
            Self::Unreadable(reason) | Self::Unresolved(reason) => {
                ENDINGS.iter().find(|(ending, _)| reason.ends_with(ending)).map(|&(_, remedy)| remedy)
            }
            Self::TooComplex(_) | Self::Corpus { .. } => None,
        }
    }
}

/// A place in one of a schema's files.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's path or URL. A schema that was given as text is `<schema>`.
    pub file: String,
    /// The line and column as the file is written, in any syntax. Nothing if the whole file is meant.
    pub position: Option<Position>,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.position {
            Some(at) => write!(out, "{}:{}:{}", self.file, at.line, at.column),
            None => out.write_str(&self.file),
        }
    }
}

/// Something in a schema that is allowed, but checks less than its author may expect.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// Where it is.
    pub location: Location,
    /// What is not checked, in a sentence.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.location, self.message)
    }
}

/// Why a schema could not be loaded, with the place of the mistake. It converts into an [`Error`].
#[derive(Debug, Clone, thiserror::Error)]
#[error("{location}: {message}")]
pub struct LoadError {
    pub(crate) kind: Kind,
    pub(crate) location: Box<Location>,
    pub(crate) message: String,
    pub(crate) remedy: Option<Remedy>,
}

/// The variant of [`Error`] that a [`LoadError`] becomes.
#[derive(Debug, Clone)]
pub(crate) enum Kind {
    Unreadable,
    Invalid { pointer: String },
    Unresolved,
    TooComplex,
}

impl LoadError {
    pub(crate) fn new(kind: Kind, location: Location, message: impl Into<String>) -> Self {
        Self { kind, location: Box::new(location), message: message.into(), remedy: None }
    }

    pub(crate) fn with_remedy(self, remedy: impl Into<Option<Remedy>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    /// The file that has the mistake, which may be one that the schema refers to, and the place in it.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What is wrong, without the location.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The setting that may get past this error.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }
}

impl From<LoadError> for Error {
    fn from(error: LoadError) -> Self {
        let reason = error.to_string();
        match error.kind {
            Kind::Unreadable => Self::Unreadable(reason),
            Kind::Invalid { pointer } => Self::Invalid { pointer, reason, remedy: error.remedy },
            Kind::Unresolved => Self::Unresolved(reason),
            Kind::TooComplex => Self::TooComplex(reason),
        }
    }
}
