//! The syntaxes, the names that stand for them, and how each becomes JSON.
//!
//! A new syntax is a file in `convert`, and here a variant with its extensions and its arm in
//! [`Text::into_content`]. Nothing else looks at a syntax.

use std::path::Path;

use crate::convert::{Documents, yaml};
use crate::{Options, Text};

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

/// What a text holds, in the terms of a reader of JSON.
pub enum Content<'a> {
    /// One JSON document. Its lines and columns are those of the original.
    Json(Text<'a>),
    /// One JSON document on each line. Its lines and columns are those of the original.
    JsonLines(Text<'a>),
    /// Documents in another syntax, each rewritten as JSON with a way back to the original.
    Converted(Documents<'a>),
}

impl<'a> Text<'a> {
    /// Reads this text as `syntax`.
    pub fn into_content(self, syntax: Syntax, options: &Options) -> Content<'a> {
        let json = |text: Self| if options.allow_comments { text.without_comments() } else { text };
        let converted = |text, language| Content::Converted(Documents::new(text, language, options));
        match syntax {
            Syntax::Json => Content::Json(json(self)),
            Syntax::JsonWithComments => Content::Json(self.without_comments()),
            Syntax::JsonLines => Content::JsonLines(json(self)),
            Syntax::Yaml => converted(self, yaml::LANGUAGE),
        }
    }
}
