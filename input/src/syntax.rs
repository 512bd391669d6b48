//! The syntaxes, the names that stand for them, and how each becomes JSON.
//!
//! A new syntax is a file in `convert`, and here a variant with its extensions and its arm in
//! [`Text::into_content`]. No other `match` needs an arm for it.

use std::path::Path;

use crate::convert::{Documents, json5, toml, yaml};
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
    /// One TOML document.
    Toml,
    /// One JSON5 document.
    Json5,
}

/// The extensions that stand for each syntax.
const EXTENSIONS: &[(&str, Syntax)] = &[
    ("json", Syntax::Json),
    ("geojson", Syntax::Json),
    ("jsonc", Syntax::JsonWithComments),
    ("jsonl", Syntax::JsonLines),
    ("ndjson", Syntax::JsonLines),
    ("yaml", Syntax::Yaml),
    ("yml", Syntax::Yaml),
    ("toml", Syntax::Toml),
    ("json5", Syntax::Json5),
];

/// The extensions of compressed files, which may follow those of the syntaxes.
const COMPRESSED: &[&str] = &["gz", "zst", "zstd", "xz", "bz2"];

impl Syntax {
    /// The syntax that the extension of `path` stands for, in any case, before that of a compression.
    ///
    /// ```
    /// use roca_json_input::Syntax;
    ///
    /// assert_eq!(Syntax::of("events.NDJSON.gz".as_ref()), Some(Syntax::JsonLines));
    /// assert_eq!(Syntax::of("notes.txt".as_ref()), None);
    /// ```
    pub fn of(path: &Path) -> Option<Self> {
        Self::from_extension(&extensions(path).0)
    }

    /// The syntax that an extension such as `toml` stands for.
    pub fn from_extension(extension: &str) -> Option<Self> {
        EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, syntax)| syntax)
    }

    /// Every extension that stands for a syntax.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        EXTENSIONS.iter().map(|&(extension, _)| extension)
    }
}

/// A name's extension in lower case, and that of a compression if one follows it. Either may be empty.
pub fn extensions(path: &Path) -> (String, &'static str) {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let mut extensions = name.rsplit('.').take(name.matches('.').count()).peekable();
    let compression = COMPRESSED.iter().find(|&known| extensions.next_if_eq(known).is_some());
    (extensions.next().unwrap_or_default().to_owned(), compression.copied().unwrap_or_default())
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
            Syntax::Toml => converted(self, toml::LANGUAGE),
            Syntax::Json5 => converted(self, json5::LANGUAGE),
        }
    }
}
