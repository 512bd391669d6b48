//! What a caller can choose about learning.

use std::path::PathBuf;
use std::time::Duration;

use roca_json_model::{Draft, Formats};

/// How to read and learn a schema.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The draft of a schema that names none. Without it, that is 2020-12.
    pub draft: Option<Draft>,
    /// Whether `format` is asserted.
    pub formats: Formats,
    /// URI prefixes, each with the folder that holds the documents below it. A schema in one of these
    /// folders is also found by its `$id`.
    pub resolve: Vec<(String, PathBuf)>,
    /// Sample documents as JSON text, valid or not. Equivalence queries try them first.
    pub corpus: Vec<Vec<u8>>,
    /// Whether JSON schema files may hold comments and trailing commas. A `.jsonc` file always may.
    pub allow_comments: bool,
    /// Whether a YAML value with an application's tag, such as `!Ref`, is read as if it had none.
    pub ignore_tags: bool,
    /// Whether `http` and `https` documents are downloaded. It takes the feature `network`.
    pub allow_network: bool,
    /// The time for all downloads together: 30 seconds by default.
    pub network_timeout: Duration,
    /// The bytes of all documents that are read, once decoded: 64 MiB by default.
    pub size_limit: u64,
    /// Whether the definitions that nothing refers to are read too, for `lint` to look at. They change no
    /// verdict, and one that cannot be read is no error.
    pub unused_definitions: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            draft: None,
            formats: Formats::default(),
            resolve: Vec::new(),
            corpus: Vec::new(),
            allow_comments: false,
            ignore_tags: false,
            allow_network: false,
            network_timeout: Duration::from_secs(30),
            size_limit: 64 << 20,
            unused_definitions: false,
        }
    }
}

impl Options {
    /// How a file becomes JSON of at most `limit` bytes.
    pub(crate) fn decoding(&self, limit: u64) -> roca_json_input::Options {
        let mut decoding = roca_json_input::Options::default();
        (decoding.allow_comments, decoding.ignore_tags) = (self.allow_comments, self.ignore_tags);
        (decoding.size_limit, decoding.alias_limit) = (limit, limit);
        decoding
    }
}
