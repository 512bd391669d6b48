//! YAML 1.2 rewritten as JSON Lines, with a way back from any place in the JSON to the YAML.
//!
//! Aliases and merge keys refer backwards, so YAML cannot stream: a file is held whole, and each document
//! is built as a graph (`graph`) whose expanded size is known before any of it is written.

mod graph;
mod scalar;

use std::sync::OnceLock;

use saphyr_parser::{Event, Marker, Parser, ScanError};

use crate::{Error, Position};
use graph::{Graph, NodeId, Value};

/// The documents of a YAML file, as JSON.
///
/// ```
/// use roca_json_input::Yaml;
///
/// let yaml = Yaml::parse("name: demo\nports: [80, ~]\n".to_owned(), 1 << 20)?;
/// assert_eq!(yaml.json_lines(), "{\"name\":\"demo\",\"ports\":[80,null]}\n");
///
/// let null = yaml.locate(yaml.json_lines().find("null").unwrap() as u64);
/// assert_eq!((null.line, null.column), (2, 13));
/// # Ok::<(), roca_json_input::Error>(())
/// ```
pub struct Yaml {
    source: Source,
    output: Output,
}

impl Yaml {
    /// Converts `text` by the core schema, with merge keys. Documents with no content are left out.
    /// Aliases may add `alias_limit` bytes of JSON in all.
    pub fn parse(text: String, alias_limit: u64) -> Result<Self, Error> {
        let source = Source { text, line_starts: OnceLock::new() };
        // The parser would take a zero byte for the end of the input, and ignore what follows.
        if let Some(offset) = source.text.bytes().position(|b| b < b' ' && !b"\t\n\r".contains(&b)) {
            let at = Position::after(&source.text.as_bytes()[..offset]).quoting(&source.text);
            let message = "YAML does not allow this control character".to_owned();
            return Err(Error::Malformed { at, message });
        }
        let output = convert(&source.text, alias_limit).map_err(|fault| match fault {
            Fault::Malformed(mark, message) => {
                let hint = source.no_break_space_near(mark).map(|line| {
                    format!(
                        "; line {line} has a no-break space (U+00A0), which YAML does not take for a space"
                    )
                });
                Error::Malformed { at: source.position(mark), message: message + &hint.unwrap_or_default() }
            }
            Fault::Unsupported(mark, message) => Error::Unsupported { at: source.position(mark), message },
            Fault::AliasExpansion => Error::AliasExpansion { limit: alias_limit },
        })?;
        Ok(Self { source, output })
    }

    /// One line of JSON for each document. There is at least one.
    pub fn json_lines(&self) -> &str {
        &self.output.json
    }

    /// Where the key or value that covers byte `offset` of [`json_lines`](Self::json_lines) is written.
    pub fn locate(&self, offset: u64) -> Position {
        let marks = &self.output.marks;
        let after = marks.partition_point(|&(start, _)| start as u64 <= offset);
        self.source.position(marks[after - 1].1)
    }

    pub(crate) fn into_only_document(self) -> Result<String, Error> {
        match self.output.json.trim_end().find('\n') {
            None => Ok(self.output.json),
            Some(end) => Err(Error::Malformed {
                at: self.locate(end as u64 + 1),
                message: "a second YAML document starts here, where only one is expected".to_owned(),
            }),
        }
    }
}

/// A line from 1 and a column in characters from 0, as the parser counts them.
#[derive(Clone, Copy, PartialEq)]
struct Mark {
    line: usize,
    column: usize,
}

impl From<Marker> for Mark {
    fn from(marker: Marker) -> Self {
        Self { line: marker.line(), column: marker.col() }
    }
}

/// An [`Error`] whose position is not yet worked out.
enum Fault {
    Malformed(Mark, String),
    Unsupported(Mark, String),
    AliasExpansion,
}

impl From<ScanError> for Fault {
    fn from(error: ScanError) -> Self {
        let mark = Mark::from(*error.marker());
        match error.info() {
            "recursion limit exceeded" => {
                Self::Unsupported(mark, "YAML's [ and { may be nested only 255 levels deep".to_owned())
            }
            "unexpected character: ``'" => Self::Malformed(
                mark,
                "not valid YAML: a value cannot start with `; quote it, or remove the Markdown code fence"
                    .to_owned(),
            ),
            info => Self::Malformed(mark, format!("not valid YAML: {info}")),
        }
    }
}

struct Source {
    text: String,
    /// Built for the first position asked for, which a valid file never needs.
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Text pasted from a web page has these after its colons or as its indentation. They cannot be
    /// seen, and the parser stumbles only on the next line.
    fn no_break_space_near(&self, mark: Mark) -> Option<usize> {
        let mut near = (1..).zip(self.text.lines()).skip(mark.line.saturating_sub(2)).take(2);
        let misplaced = |line: &str| {
            line.contains(":\u{A0}") || line.trim_start_matches([' ', '-']).starts_with('\u{A0}')
        };
        near.find(|(_, line)| misplaced(line)).map(|(number, _)| number)
    }

    fn position(&self, mark: Mark) -> Position {
        let bytes = self.text.as_bytes();
        let line_starts = self.line_starts.get_or_init(|| {
            let ends =
                memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            std::iter::once(0).chain(ends.map(|end| end + 1)).collect()
        });
        let start = line_starts.get(mark.line.saturating_sub(1)).copied().unwrap_or(bytes.len());
        let within: usize = self.text[start..].chars().take(mark.column).map(char::len_utf8).sum();
        let (line, column, offset) = (mark.line as u64, mark.column as u64 + 1, (start + within) as u64);
        Position { line, column, offset, ..Position::START }.quoting(&self.text)
    }
}

fn convert(text: &str, alias_limit: u64) -> Result<Output, Fault> {
    let mut output = Output::default();
    let mut graph = Graph::new(alias_limit);
    for event in Parser::new_from_str(text) {
        let (event, span) = event?;
        if event != Event::DocumentEnd {
            graph.add(event, span.start.into())?;
        } else {
            if let Some(root) = graph.root() {
                output.write_document(&graph, root);
            }
            graph.clear();
        }
    }
    if output.json.is_empty() {
        let message = "the input is empty: it holds no YAML document".to_owned();
        return Err(Fault::Malformed(Mark { line: 1, column: 0 }, message));
    }
    Ok(output)
}

#[derive(Default)]
struct Output {
    json: String,
    /// Where each token of the JSON starts, in order from 0, and where it came from.
    marks: Vec<(usize, Mark)>,
}

impl Output {
    fn write(&mut self, token: &str, mark: Mark) {
        if self.marks.last().is_none_or(|&(_, last)| last != mark) {
            self.marks.push((self.json.len(), mark));
        }
        self.json.push_str(token);
    }

    /// Keeps its own stack, since YAML can nest deeper than the call stack.
    fn write_document(&mut self, graph: &Graph, root: NodeId) {
        let mut open = vec![(root, 0)];
        while let Some((id, written)) = open.pop() {
            let (value, mark) = graph.resolve(id);
            let (opening, closing, next) = match value {
                Value::Scalar(json) => {
                    self.write(json, mark);
                    continue;
                }
                Value::Sequence(items) => ("[", "]", items.get(written).map(|&item| (None, item))),
                Value::Mapping(members) => ("{", "}", members.get(written).map(|m| (Some(&m.key), m.value))),
            };
            if written == 0 {
                self.write(opening, mark);
            }
            let Some((key, child)) = next else {
                self.write(closing, mark);
                continue;
            };
            if written > 0 {
                self.json.push(',');
            }
            if let Some(key) = key {
                self.write(&key.json, key.mark);
                self.json.push(':');
            }
            open.extend([(id, written + 1), (child, 0)]);
        }
        self.json.push('\n');
    }
}
