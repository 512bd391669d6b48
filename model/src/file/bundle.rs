//! The schema that a model was learned from, with every document that it refers to.

use std::collections::HashMap;
use std::sync::Arc;

use jsonschema::{Retrieve, Uri, ValidationOptions};
use serde_json::{Value, json};

use crate::token::{self, End};
use crate::tree::Tree;

/// How deeply the JSON of a schema, or of a delegated value, may nest: `jsonschema` recurses on it.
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
    /// As the `jsonschema` crate does: asserted up to draft 7, and later where the dialect asks.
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

/// A schema document as it was read.
#[derive(Debug, Clone)]
pub struct Source {
    /// The URI under which it was retrieved.
    pub uri: String,
    /// Its JSON text, which keeps its numbers exact.
    pub text: String,
}

impl Source {
    /// Drops the white space between tokens, so that a schema's layout is no part of its model.
    pub fn compact(&mut self) {
        let (mut compact, mut rest) = (String::with_capacity(self.text.len()), self.text.trim_ascii_start());
        while let Ok((_, length)) = token::token(rest.as_bytes(), End::Final) {
            compact.push_str(&rest[..length]);
            rest = rest[length..].trim_ascii_start();
        }
        self.text = compact + rest;
    }

    /// The document for `serde_json`, or a sentence on why it is unreadable.
    pub fn parse(&self) -> Result<Value, String> {
        let text = self.text.as_bytes();
        let tree = Tree::parse(text).map_err(|error| error.locate(text).to_string())?;
        if tree.height() > MAX_HEIGHT {
            return Err(format!("it nests more than {MAX_HEIGHT} levels deep"));
        }
        Ok(tree.root().to_serde())
    }
}

/// All that is needed to learn a model again.
#[derive(Debug, Clone)]
pub struct Bundle {
    /// The root schema, and then the documents that it needs.
    pub sources: Vec<Source>,
    /// The draft of a schema that names none.
    pub draft: Option<Draft>,
    /// What `format` does.
    pub formats: Formats,
}

impl Bundle {
    /// How `jsonschema` is to read the schema `root`.
    pub fn options(&self, root: &Value) -> ValidationOptions<'static> {
        let mut options = jsonschema::options();
        if let (Some(draft), None) = (self.draft, root.get("$schema")) {
            options = options.with_draft(match draft {
                Draft::Draft4 => jsonschema::Draft::Draft4,
                Draft::Draft6 => jsonschema::Draft::Draft6,
                Draft::Draft7 => jsonschema::Draft::Draft7,
                Draft::Draft201909 => jsonschema::Draft::Draft201909,
                Draft::Draft202012 => jsonschema::Draft::Draft202012,
            });
        }
        match self.formats {
            Formats::Auto => options,
            Formats::Assert => options.should_validate_formats(true),
            Formats::Ignore => options.should_validate_formats(false),
        }
    }

    /// A `jsonschema` validator for the subschema at `pointer` in the document `uri`.
    pub(crate) fn validator(&self, uri: &str, pointer: &str) -> Result<jsonschema::Validator, String> {
        let parsed = self.sources.iter().map(|source| Ok((source.uri.clone(), source.parse()?)));
        let documents = Documents(Arc::new(parsed.collect::<Result<_, String>>()?));
        let root = &documents.0[&self.sources[0].uri];
        let fragment = percent_encoding::utf8_percent_encode(pointer, NOT_IN_FRAGMENT);
        let mut entry = json!({ "$ref": format!("{uri}#{fragment}") });
        if let Some(dialect) = root.get("$schema") {
            entry["$schema"] = dialect.clone();
        }
        let options = self.options(root).with_base_uri("urn:roca-json:delegated");
        options.with_retriever(documents.clone()).build(&entry).map_err(|error| error.to_string())
    }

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

const NOT_IN_FRAGMENT: &percent_encoding::AsciiSet =
    &percent_encoding::NON_ALPHANUMERIC.remove(b'/').remove(b'~');

#[derive(Clone)]
struct Documents(Arc<HashMap<String, Value>>);

impl Retrieve for Documents {
    fn retrieve(&self, uri: &Uri<String>) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> {
        Ok(self.0.get(uri.as_str()).ok_or("the model does not hold it")?.clone())
    }
}
