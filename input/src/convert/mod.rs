//! Other syntaxes of text rewritten as JSON, one document at a time.
//!
//! A syntax is a [`Language`]: a function that writes one document as JSON, noting where each token came
//! from, and for a syntax with several documents in a file, one that finds where a document ends. `batch`
//! cuts the text there, and `documents` converts the pieces on several threads and hands them on in order.

mod batch;
mod documents;
pub(crate) mod json5;
mod number;
mod pasted;
pub(crate) mod toml;
pub(crate) mod yaml;

use roca_json_model::token::quote;

use crate::document::{Original, Rewritten};
use crate::{Error, Options};
pub use documents::Documents;

/// How a syntax becomes JSON.
#[derive(Clone, Copy)]
pub(crate) struct Language {
    /// Writes the document as JSON, or writes nothing if the text has no content.
    convert: fn(&Original, &mut Conversion) -> Result<(), Fault>,
    /// Where the first document of a text ends, if the text shows that. Nothing before the given offset
    /// needs another look, and the function moves the offset on.
    end_of_document: fn(&[u8], &mut usize) -> Option<usize>,
}

impl Language {
    /// A syntax in which a file is one document.
    const fn with_one_document(convert: fn(&Original, &mut Conversion) -> Result<(), Fault>) -> Self {
        Self { convert, end_of_document: |_, _| None }
    }
}

/// One document on its way to JSON.
struct Conversion {
    output: Rewritten,
    /// The caller's options, where `alias_limit` is what is left of that limit.
    options: Options,
}

impl Conversion {
    /// Writes a token that stands for the text at byte `origin` of the original.
    fn write(&mut self, token: &str, origin: usize) {
        let Rewritten { json, origins } = &mut self.output;
        if origins.last().is_none_or(|&(_, last)| last != origin) {
            origins.push((json.len(), origin));
        }
        json.push_str(token);
    }

    /// Writes `text` as a string.
    fn write_string(&mut self, text: &str, origin: usize) {
        self.write("", origin);
        push_quoted(&mut self.output.json, text);
    }

    /// Writes a comma or a colon, which no report points at.
    fn punctuate(&mut self, punctuation: char) {
        self.output.json.push(punctuation);
    }
}

/// Appends `text` as a JSON string. Most need no escape, and then nothing is allocated.
fn push_quoted(json: &mut String, text: &str) {
    if text.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
        json.push_str(&quote(text));
    } else {
        json.push('"');
        json.push_str(text);
        json.push('"');
    }
}

/// An [`Error`] at a byte of the original, whose line and column are not yet worked out.
#[derive(Debug)]
enum Fault {
    Malformed(usize, String),
    Unsupported(usize, String),
    UnknownTag(usize, String),
    AliasExpansion,
}

impl Fault {
    fn into_error(self, original: &Original, options: &Options) -> Error {
        match self {
            Self::Malformed(at, message) => Error::Malformed { at: original.position(at), message },
            Self::Unsupported(at, message) => Error::Unsupported { at: original.position(at), message },
            Self::UnknownTag(at, tag) => Error::UnknownTag { at: original.position(at), tag },
            Self::AliasExpansion => Error::AliasExpansion { limit: options.alias_limit },
        }
    }
}
