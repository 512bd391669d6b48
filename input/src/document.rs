//! One document held whole as JSON, with a way back from any place in it to the text that was written.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use roca_json_model::token::{self, End};

use crate::position::starts_character;
use crate::{Content, Error, Options, Position, Syntax, Text};

/// A document as JSON text, whatever syntax it was written in.
///
/// JSON is not parsed here, so the text may still be malformed. Any other syntax has been.
///
/// ```
/// use roca_json_input::{Document, Options, Syntax, Text};
///
/// let text = Text::from_reader(&b"name: demo\nports: [80, ~]\n"[..])?;
/// let document = Document::read(text, Some(Syntax::Yaml), &Options::default())?;
/// assert_eq!(document.json(), "{\"name\":\"demo\",\"ports\":[80,null]}\n");
///
/// let null = document.locate(document.json().find("null").unwrap() as u64);
/// assert_eq!((null.line, null.column), (2, 13));
/// # Ok::<(), roca_json_input::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Document {
    original: Original,
    /// Nothing if the original is JSON already.
    rewritten: Option<Rewritten>,
}

/// JSON that was made from another syntax.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rewritten {
    pub(crate) json: String,
    /// Where each token starts in the JSON, in order from 0, and where it starts in the original.
    pub(crate) origins: Vec<(usize, usize)>,
}

impl Document {
    /// Reads a text that holds one document, such as a schema.
    ///
    /// With no `syntax`, as for a pipe, the text is YAML if it opens as a YAML mapping, and else JSON.
    pub fn read(text: Text<'_>, syntax: Option<Syntax>, options: &Options) -> Result<Self, Error> {
        let Some(syntax) = syntax else {
            let text = text.into_string(options.size_limit)?;
            let syntax = if opens_as_yaml(&text) { Syntax::Yaml } else { Syntax::Json };
            return Self::read(Text::Stream(Box::new(text.as_bytes())), Some(syntax), options);
        };
        let documents = match text.into_content(syntax, options) {
            Content::Json(text) | Content::JsonLines(text) => {
                return Ok(Self::verbatim(text.into_string(options.size_limit)?, 0, 0));
            }
            Content::Converted(documents) => documents,
        };
        let mut first = None;
        let failure = documents.for_each(1, |document| match document {
            Ok(second) if first.is_some() => {
                let message = "a second YAML document starts here, where only one is expected".to_owned();
                ControlFlow::Break(Error::Malformed { at: second.locate(0), message })
            }
            Ok(document) => {
                first = Some(document);
                ControlFlow::Continue(())
            }
            Err(error) => ControlFlow::Break(error),
        });
        failure.break_value().map_or_else(|| Ok(first.expect("there is a document or an error")), Err)
    }

    /// Reads every document of a text. The size limit bounds them all together.
    pub fn read_all(text: Text<'_>, syntax: Syntax, options: &Options) -> Result<Vec<Self>, Error> {
        let (mut all, mut bytes, limit) = (Vec::new(), 0, options.size_limit);
        match text.into_content(syntax, options) {
            Content::Json(text) => all.push(Self::verbatim(text.into_string(limit)?, 0, 0)),
            Content::JsonLines(text) => {
                for (lines, line) in (0..).zip(text.into_string(limit)?.split_inclusive('\n')) {
                    if !line.bytes().all(token::is_space) {
                        all.push(Self::verbatim(
                            line.trim_end_matches(['\n', '\r']).to_owned(),
                            lines,
                            bytes,
                        ));
                    }
                    bytes += line.len() as u64;
                }
            }
            Content::Converted(documents) => {
                let failure = documents.for_each(1, |document| {
                    let document = document.map_or_else(ControlFlow::Break, ControlFlow::Continue)?;
                    bytes += document.original.text.len() as u64;
                    all.push(document);
                    if bytes > limit {
                        ControlFlow::Break(Error::TooLong { limit })
                    } else {
                        ControlFlow::Continue(())
                    }
                });
                failure.break_value().map_or(Ok(()), Err)?;
            }
        }
        Ok(all)
    }

    fn verbatim(json: String, lines_before: u64, bytes_before: u64) -> Self {
        Self { original: Original::new(json, lines_before, bytes_before), rewritten: None }
    }

    pub(crate) fn converted(original: Original, rewritten: Rewritten) -> Self {
        Self { original, rewritten: Some(rewritten) }
    }

    /// The JSON text.
    pub fn json(&self) -> &str {
        self.rewritten.as_ref().map_or(&self.original.text, |rewritten| &rewritten.json)
    }

    /// The JSON text, when the way back is not needed.
    pub fn into_json(self) -> String {
        self.rewritten.map_or(self.original.text, |rewritten| rewritten.json)
    }

    /// Where the key or value that covers byte `offset` of [`json`](Self::json) is written in the file.
    pub fn locate(&self, offset: u64) -> Position {
        let offset = usize::try_from(offset).unwrap_or(usize::MAX);
        self.original.position(self.rewritten.as_ref().map_or(offset, |Rewritten { origins, .. }| {
            origins[origins.partition_point(|&(start, _)| start <= offset) - 1].1
        }))
    }
}

/// Whether the first line that is no comment is a directive, a `---`, or a key with its colon.
fn opens_as_yaml(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.next().is_some_and(|line| match token::token(line.as_bytes(), End::Final) {
        Ok((_, length)) if line.starts_with('"') => line[length..].trim_start().starts_with(':'),
        _ if line.starts_with(['{', '[', '/', '<']) => false,
        _ => {
            line.starts_with("%YAML") || line.starts_with("---") || line.contains(": ") || line.ends_with(':')
        }
    })
}

/// A document as it was written. It starts at the start of a line of its file.
#[derive(Clone, Debug)]
pub(crate) struct Original {
    pub(crate) text: String,
    lines_before: u64,
    bytes_before: u64,
    /// The line and column of every [`STRIDE`]th byte, so that a position never costs a walk through the
    /// whole text. It is built for the first position asked for, which a valid document never needs.
    waypoints: OnceLock<Vec<(u64, u64)>>,
}

const STRIDE: usize = 256;

impl Original {
    pub(crate) fn new(text: String, lines_before: u64, bytes_before: u64) -> Self {
        Self { text, lines_before, bytes_before, waypoints: OnceLock::new() }
    }

    /// The place in the file of this text's byte `offset`.
    pub(crate) fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let waypoints = self.waypoints.get_or_init(|| {
            let mut waypoints = vec![(self.lines_before + 1, 1)];
            for stride in 0..self.text.len() / STRIDE {
                waypoints.push(self.walk(waypoints[stride], stride * STRIDE, (stride + 1) * STRIDE));
            }
            waypoints
        });
        let (line, column) = self.walk(waypoints[offset / STRIDE], offset - offset % STRIDE, offset);
        let within = Position { line, column, offset: offset as u64, ..Position::START }.quoting(&self.text);
        Position { offset: self.bytes_before + offset as u64, ..within }
    }

    /// The line and column of byte `end`, given those of byte `start`.
    fn walk(&self, (mut line, mut column): (u64, u64), start: usize, end: usize) -> (u64, u64) {
        let bytes = self.text.as_bytes();
        for at in start..end {
            match bytes[at] {
                b'\r' if bytes.get(at + 1) == Some(&b'\n') => column += 1,
                b'\n' | b'\r' => (line, column) = (line + 1, 1),
                byte => column += u64::from(starts_character(byte)),
            }
        }
        (line, column)
    }
}
