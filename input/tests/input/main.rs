//! Every form of file, read as a user of the crate reads it.

mod compression;
mod json5;
mod text;
mod toml;
mod yaml;
mod zip;

use roca_json_input::{Document, Error, Options, Syntax, Text};

fn document(text: &str, syntax: Syntax) -> Result<Document, Error> {
    Document::read(Text::from_reader(text.as_bytes())?, Some(syntax), &Options::default())
}

/// The JSON that `text` stands for, or the sentence that says why it stands for none.
fn json(text: &str, syntax: Syntax) -> String {
    document(text, syntax)
        .map_or_else(|error| error.to_string(), |document| document.json().trim_end().to_owned())
}

/// The line and column at which the first `token` of the document's JSON is written.
fn place(document: &Document, token: &str) -> (u64, u64) {
    let at = document.locate(document.json().find(token).unwrap() as u64);
    (at.line, at.column)
}
