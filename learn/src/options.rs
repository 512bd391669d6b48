//! What a caller can choose about learning.

use std::path::PathBuf;

use roca_json_model::{Draft, Formats};

/// How to read and learn a schema.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The draft of a schema that names none. Without it, that is 2020-12.
    pub draft: Option<Draft>,
    /// Whether `format` is asserted.
    pub formats: Formats,
    /// URI prefixes, each with the folder that holds the documents below it.
    pub resolve: Vec<(String, PathBuf)>,
    /// Sample documents as JSON text, valid or not. Equivalence queries try them first.
    pub corpus: Vec<Vec<u8>>,
}
