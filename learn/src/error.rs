//! Why a schema could not be learned.

use jsonschema::error::ValidationErrorKind;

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
        /// A JSON Pointer to the fault.
        pointer: String,
        /// What is wrong there.
        reason: String,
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

impl From<referencing::Error> for Error {
    fn from(error: referencing::Error) -> Self {
        Self::from(&error)
    }
}

impl From<&referencing::Error> for Error {
    fn from(error: &referencing::Error) -> Self {
        Self::Unresolved(match error {
            referencing::Error::Unretrievable { source, .. } => source.to_string(),
            other => other.to_string(),
        })
    }
}

impl From<jsonschema::ValidationError<'_>> for Error {
    fn from(error: jsonschema::ValidationError<'_>) -> Self {
        Self::from_schema_error(&error)
    }
}

impl Error {
    fn from_schema_error(error: &jsonschema::ValidationError<'_>) -> Self {
        const SHOWN: usize = 80;
        match error.kind() {
            ValidationErrorKind::Referencing(error) => return error.into(),
            // The meta-schemas offer a choice of forms. The one that got furthest says what is wrong.
            ValidationErrorKind::AnyOf { context } => {
                let progress = |inner: &&jsonschema::ValidationError<'_>| {
                    (
                        inner.instance_path().as_str().len(),
                        !matches!(inner.kind(), ValidationErrorKind::Type { .. }),
                    )
                };
                if let Some(inner) = context.iter().flatten().rev().max_by_key(progress) {
                    return Self::from_schema_error(inner);
                }
            }
            _ => {}
        }
        let is_long = error.instance().to_string().len() > SHOWN;
        let reason = if is_long { error.masked_with("this value").to_string() } else { error.to_string() };
        Self::Invalid { pointer: error.instance_path().to_string(), reason }
    }
}
