//! What a file's name says about its content.

use std::path::Path;

/// The language that a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// One JSON document.
    Json,
    /// One JSON document that may hold comments and trailing commas.
    JsonWithComments,
    /// One JSON document on each line.
    JsonLines,
    /// Any number of YAML documents.
    Yaml,
}

impl Syntax {
    /// The syntax that the extension of `path` stands for, in any case, before any `.gz` or `.zst`.
    ///
    /// ```
    /// use roca_json_input::Syntax;
    ///
    /// assert_eq!(Syntax::of("events.NDJSON.gz".as_ref()), Some(Syntax::JsonLines));
    /// assert_eq!(Syntax::of("notes.txt".as_ref()), None);
    /// ```
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let name = [".gz", ".zst", ".zstd"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(&name);
        match name.rsplit_once('.')?.1 {
            "json" | "geojson" => Some(Self::Json),
            "jsonc" => Some(Self::JsonWithComments),
            "jsonl" | "ndjson" => Some(Self::JsonLines),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }
}
