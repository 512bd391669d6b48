//! The schemas that the documents of a file name for themselves: by a comment, or else by `$schema`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::path::Path;

use roca_json_input::{Content, Document, Error, Options, Syntax, Text};

use crate::reading::ReadOptions;

/// A longer string is not the name of a schema.
const MAX_NAME_BYTES: usize = 8 << 10;

/// Documents in a row that name the same schema, or none.
pub(in crate::cli) struct Stretch {
    pub(in crate::cli) schema: Option<String>,
    /// Where they are in the file's text, once that is decoded.
    pub(super) bytes: Range<u64>,
}

/// The stretches of the file at `path`. There is at least one, and together they cover it.
pub(in crate::cli) fn stretches(path: &Path, options: &ReadOptions) -> Result<Vec<Stretch>, Error> {
    let named = Syntax::of(path);
    let (syntax, decoding) = (options.syntax_of(named), options.decoding(named));
    let (text, header) = Text::from_file(File::open(path)?)?.skip_lines(options.skip_lines)?;
    let mut found = Stretches { all: Vec::new(), end: header.bytes };
    match syntax {
        Syntax::Yaml => in_yaml(&text.into_string(decoding.size_limit)?, &decoding, &mut found),
        Syntax::Toml | Syntax::Json5 => {
            let text = text.into_string(decoding.size_limit)?;
            let comment = comments(&text).find_map(|it| word(it.strip_prefix(":schema ")?));
            found.add(comment.or_else(|| key_in(&text, syntax, &decoding)), text.len() as u64);
        }
        _ => match text.into_content(syntax, &decoding) {
            Content::JsonLines(text) if !options.validation.stream => in_lines(text, &mut found)?,
            Content::Json(text) | Content::JsonLines(text) => found.add(schema_key(BufReader::new(text))?, 0),
            Content::Converted(_) => {}
        },
    }
    if found.all.is_empty() {
        found.add(None, 0);
    }
    Ok(found.all)
}

struct Stretches {
    all: Vec<Stretch>,
    end: u64,
}

impl Stretches {
    /// Adds the next document, which is `length` bytes long.
    fn add(&mut self, schema: Option<String>, length: u64) {
        let bytes = self.end..self.end + length;
        self.end = bytes.end;
        match self.all.last_mut() {
            Some(last) if last.schema == schema => last.bytes.end = bytes.end,
            _ => self.all.push(Stretch { schema, bytes }),
        }
    }
}

fn in_lines(text: Text<'_>, found: &mut Stretches) -> io::Result<()> {
    /// So much of a record is searched, so that one of any length takes little memory.
    const SEARCHED: u64 = 16 << 20;
    let (mut reader, mut line) = (BufReader::new(text), Vec::new());
    while reader.by_ref().take(SEARCHED).read_until(b'\n', &mut line)? > 0 {
        let length = line.len() + if line.ends_with(b"\n") { 0 } else { reader.skip_until(b'\n')? };
        if line.trim_ascii().is_empty() {
            found.end += length as u64;
        } else {
            found.add(schema_key(line.as_slice())?, length as u64);
        }
        line.clear();
    }
    Ok(())
}

/// The comment of the first document also holds for the later ones that name no schema.
fn in_yaml(text: &str, options: &Options, found: &mut Stretches) {
    let comment = |document: &str| {
        let setting = comments(document).find_map(|it| it.trim_start().strip_prefix("yaml-language-server:"));
        word(setting?.split_once("$schema=")?.1)
    };
    let documents = yaml_documents(text);
    let first = comment(documents[0]);
    for document in documents {
        let own = comment(document).or_else(|| key_in(document, Syntax::Yaml, options));
        found.add(own.or_else(|| first.clone()), document.len() as u64);
    }
}

/// Cuts YAML before the `---` or `...` between two documents. Comments just above it go with what follows.
fn yaml_documents(text: &str) -> Vec<&str> {
    let (mut starts, mut at) = (vec![0], 0);
    // Where the next document starts, if the one being read turns out to be over.
    let (mut next, mut has_content, mut is_over) = (None, false, false);
    for line in text.split_inclusive('\n') {
        let after = |marker| {
            line.strip_prefix(marker).filter(|it: &&str| it.chars().next().is_none_or(char::is_whitespace))
        };
        let rest = after("---").or(after("..."));
        let (content, is_marker) = (rest.unwrap_or(line).trim(), rest.is_some());
        if line.starts_with(['#', '%']) || is_marker {
            next = next.or(Some(at));
        }
        is_over |= has_content && is_marker;
        if !(content.is_empty() || content.starts_with('#') || line.starts_with('%')) {
            starts.extend(is_over.then(|| next.unwrap_or(at)));
            (next, has_content, is_over) = (None, true, false);
        }
        at += line.len();
    }
    starts.push(text.len());
    starts.windows(2).map(|cut| &text[cut[0]..cut[1]]).collect()
}

/// What follows the `#` on each line that is a comment. An indented one after the first content is left out,
/// since it may be a line of a string.
fn comments(text: &str) -> impl Iterator<Item = &str> {
    let mut is_head = true;
    text.lines().filter_map(move |line| {
        is_head &= line.trim().is_empty() || line.trim_start().starts_with('#') || line.starts_with("---");
        if is_head { line.trim_start() } else { line }.strip_prefix('#')
    })
}

fn word(text: &str) -> Option<String> {
    text.split_whitespace().next().map(str::to_owned)
}

/// The `$schema` of a document that is not JSON. A malformed one has none.
fn key_in(text: &str, syntax: Syntax, options: &Options) -> Option<String> {
    let text = Some(text).filter(|text| text.contains("$schema"))?;
    let documents = Document::read_all(Text::Stream(Box::new(text.as_bytes())), syntax, options).ok()?;
    documents.iter().find_map(|document| schema_key(document.json().as_bytes()).ok()?)
}

/// The `$schema` of the object that `json` starts with, which is read only as far as that key.
///
/// Only quotes and brackets are looked at, so the text may be malformed. Validation will say so.
fn schema_key(json: impl BufRead) -> io::Result<Option<String>> {
    let (mut depth, mut is_value, mut is_wanted) = (0_u64, false, false);
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next().transpose()? {
        match (byte, depth) {
            (b'[' | b'"' | b'}' | b']', 0) | (b'}' | b']', 1) => break,
            (b'{' | b'[', _) => depth += 1,
            (b'}' | b']', _) => depth -= 1,
            (b':' | b',', 1) => is_value = byte == b':',
            (b'"', _) => {
                let is_read = depth == 1 && (is_wanted || !is_value);
                let text = rest_of_string(&mut bytes, if is_read { MAX_NAME_BYTES } else { 0 })?;
                if is_read && is_value {
                    return Ok(text.filter(|name| !name.is_empty()));
                } else if is_read {
                    is_wanted = text.as_deref() == Some("$schema");
                }
            }
            _ => {}
        }
    }
    Ok(None)
}

/// Passes the string whose opening quote has been read, and gives its text if it is shorter than `limit`.
fn rest_of_string(
    bytes: &mut impl Iterator<Item = io::Result<u8>>,
    limit: usize,
) -> io::Result<Option<String>> {
    let (mut raw, mut is_escaped) = (Vec::new(), false);
    while let Some(byte) = bytes.next().transpose()?.filter(|&byte| byte != b'"' || is_escaped) {
        is_escaped = byte == b'\\' && !is_escaped;
        if raw.len() < limit {
            raw.push(byte);
        }
    }
    Ok((raw.len() < limit).then(|| serde_json::from_slice(&[b"\"", &raw[..], b"\""].concat()).ok()).flatten())
}
