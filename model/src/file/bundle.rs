//! The schema that a model was learned from, with every document that it refers to.

use serde_json::{Value, json};

use crate::token::{self, End};

/// How deeply the JSON of a schema, or of a delegated value, may nest: reading either recurses on it.
pub const MAX_HEIGHT: usize = 256;

/// A version of the JSON Schema specification.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Draft {
    /// Draft 4.
    Draft4,
    /// Draft 6.
    Draft6,
    /// Draft 7.
    Draft7,
    /// Draft 2019-09.
    Draft201909,
    /// Draft 2020-12.
    Draft202012,
}

/// Whether `format` rejects strings or only describes them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formats {
    /// Asserted up to draft 7, and later where the dialect asks.
    #[default]
    Auto,
    /// Always asserted.
    Assert,
    /// Never asserted.
    Ignore,
}

/// Gives an option its names, which are the same on the command line and in a model file.
macro_rules! named {
    ($option:ident { $($variant:ident = $name:literal),* }) => {
        impl $option {
            /// The name that the command line uses.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// The value with this name.
            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}
named!(Draft { Draft4 = "4", Draft6 = "6", Draft7 = "7", Draft201909 = "2019-09", Draft202012 = "2020-12" });
named!(Formats { Auto = "auto", Assert = "assert", Ignore = "ignore" });

impl Draft {
    /// The same draft for the `jsonschema` crate.
    #[doc(hidden)]
    pub fn for_oracle(self) -> roca_json_oracle::Draft {
        match self {
            Self::Draft4 => roca_json_oracle::Draft::Draft4,
            Self::Draft6 => roca_json_oracle::Draft::Draft6,
            Self::Draft7 => roca_json_oracle::Draft::Draft7,
            Self::Draft201909 => roca_json_oracle::Draft::Draft201909,
            Self::Draft202012 => roca_json_oracle::Draft::Draft202012,
        }
    }
}

/// A schema document as it was read.
#[derive(Debug, Clone)]
pub struct Source {
    /// The URI under which it was retrieved.
    pub uri: String,
    /// Its JSON text, which keeps its numbers exact.
    pub text: String,
}

impl Source {
    /// The document `json` without the white space between its tokens, so that a schema's layout is no
    /// part of its model.
    pub fn compact(uri: String, json: &str) -> Self {
        let (mut text, mut rest) = (String::with_capacity(json.len()), json.trim_ascii_start());
        while let Ok((_, length)) = token::token(rest.as_bytes(), End::Final) {
            text.push_str(&rest[..length]);
            rest = rest[length..].trim_ascii_start();
        }
        Self { uri, text: text + rest }
    }
}

/// The documents and options that a model was learned from.
#[derive(Debug, Clone, Default)]
pub struct Bundle {
    /// The root schema, and then the documents that it needs.
    pub sources: Vec<Source>,
    /// The draft of a schema that names none.
    pub draft: Option<Draft>,
    /// What `format` does.
    pub formats: Formats,
}

impl Bundle {
    /// The bytes that stand for it in a model file: a line of JSON, and then the documents' texts.
    pub fn to_bytes(&self) -> Vec<u8> {
        let documents: Vec<Value> = self
            .sources
            .iter()
            .map(|source| json!({ "bytes": source.text.len(), "uri": source.uri }))
            .collect();
        let contents = json!({ "documents": documents, "draft": self.draft.map(Draft::name), "formats": self.formats.name() });
        let mut bytes = format!("{contents}\n").into_bytes();
        bytes.extend(self.sources.iter().flat_map(|source| source.text.as_bytes()));
        bytes
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (line, mut texts) = simdutf8::basic::from_utf8(bytes).ok()?.split_once('\n')?;
        let contents: Value = serde_json::from_str(line).ok()?;
        let mut sources = Vec::new();
        for document in contents["documents"].as_array()? {
            let text;
            (text, texts) = texts.split_at_checked(document["bytes"].as_u64()?.try_into().ok()?)?;
            sources.push(Source { uri: document["uri"].as_str()?.to_owned(), text: text.to_owned() });
        }
        let draft = contents["draft"].as_str().and_then(Draft::from_name);
        let formats = Formats::from_name(contents["formats"].as_str()?)?;
        (!sources.is_empty()).then_some(Self { sources, draft, formats })
    }
}
