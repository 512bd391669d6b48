//! YAML 1.2 rewritten as JSON.
//!
//! Aliases and merge keys refer backwards, so a document is held whole. It is built as a graph (`graph`)
//! whose expanded size is known before any of it is written.

mod graph;
mod markers;
mod scalar;

use saphyr_parser::{Event, Marker, Parser, ScanError};

use super::{Conversion, Fault, Language};
use crate::document::Original;
use graph::{Graph, NodeId, Value};

pub(crate) const LANGUAGE: Language = Language { convert, end_of_document: markers::end_of_document };

/// A byte of the original.
type Mark = usize;

fn convert(original: &Original, conversion: &mut Conversion) -> Result<(), Fault> {
    let text = &original.text;
    // The parser would take a zero byte for the end of the input, and ignore what follows.
    if let Some(offset) = text.bytes().position(|b| b < b' ' && !b"\t\n\r".contains(&b)) {
        return Err(Fault::Malformed(offset, "YAML does not allow this control character".to_owned()));
    }
    let mut graph = Graph::new(conversion.options.alias_limit);
    let mut cursor = Cursor { text, line: 1, column: 0, offset: 0 };
    let parsed = Parser::new_from_str(text).try_for_each(|event| match event {
        Ok((Event::DocumentStart(_), span)) if graph.root().is_some() => {
            let message = "not valid YAML: a second document needs --- before it".to_owned();
            Err(Fault::Malformed(cursor.offset_of(span.start), message))
        }
        Ok((event, span)) => graph.add(event, cursor.offset_of(span.start)),
        Err(error) => Err(fault(&error, cursor.offset_of(*error.marker()))),
    });
    conversion.options.alias_limit = graph.allowance;
    parsed.map_err(|fault| with_hint(fault, original))?;
    graph.root().into_iter().for_each(|root| write_document(conversion, &graph, root));
    Ok(())
}

/// Turns the parser's lines and columns into bytes. They come nearly in order, so it walks.
struct Cursor<'a> {
    text: &'a str,
    line: usize,
    column: usize,
    offset: usize,
}

impl Cursor<'_> {
    fn offset_of(&mut self, marker: Marker) -> usize {
        let bytes = self.text.as_bytes();
        if marker.line() < self.line {
            (self.line, self.column, self.offset) = (1, 0, 0);
        }
        while self.line < marker.line() {
            let Some(end) = memchr::memchr2(b'\n', b'\r', &bytes[self.offset..]) else { return bytes.len() };
            self.offset += end + if bytes[self.offset + end..].starts_with(b"\r\n") { 2 } else { 1 };
            (self.line, self.column) = (self.line + 1, 0);
        }
        for character in self.text[..self.offset].chars().rev().take(self.column.saturating_sub(marker.col()))
        {
            (self.column, self.offset) = (self.column - 1, self.offset - character.len_utf8());
        }
        for character in self.text[self.offset..].chars().take(marker.col() - self.column) {
            (self.column, self.offset) = (self.column + 1, self.offset + character.len_utf8());
        }
        self.offset
    }
}

fn fault(error: &ScanError, at: usize) -> Fault {
    match error.info() {
        "recursion limit exceeded" => {
            Fault::Unsupported(at, "YAML's [ and { may be nested only 255 levels deep".to_owned())
        }
        "unexpected character: ``'" => Fault::Malformed(
            at,
            "not valid YAML: a value cannot start with `; quote it, or remove the Markdown code fence"
                .to_owned(),
        ),
        info => Fault::Malformed(at, format!("not valid YAML: {info}")),
    }
}

/// Text pasted from a web page has no-break spaces after its colons or as its indentation. They cannot be
/// seen, and the parser stumbles only on the next line.
fn with_hint(fault: Fault, original: &Original) -> Fault {
    let Fault::Malformed(at, mut message) = fault else { return fault };
    let lines_before = (original.position(at).line - original.lines_before) as usize - 1;
    let lines = (original.lines_before + 1..).zip(original.text.lines());
    let misplaced =
        |line: &str| line.contains(":\u{A0}") || line.trim_start_matches([' ', '-']).starts_with('\u{A0}');
    if let Some((line, _)) =
        lines.skip(lines_before.saturating_sub(1)).take(2).find(|(_, line)| misplaced(line))
    {
        message +=
            &format!("; line {line} has a no-break space (U+00A0), which YAML does not take for a space");
    }
    Fault::Malformed(at, message)
}

/// Keeps its own stack, since YAML can nest deeper than the call stack.
fn write_document(out: &mut Conversion, graph: &Graph, root: NodeId) {
    let mut open = vec![(root, 0)];
    while let Some((id, written)) = open.pop() {
        let (value, mark) = graph.resolve(id);
        let (opening, closing, next) = match value {
            Value::Scalar(json) => {
                out.write(json, mark);
                continue;
            }
            Value::Sequence(items) => ("[", "]", items.get(written).map(|&item| (None, item))),
            Value::Mapping(members) => ("{", "}", members.get(written).map(|m| (Some(&m.key), m.value))),
        };
        if written == 0 {
            out.write(opening, mark);
        }
        let Some((key, child)) = next else {
            out.write(closing, mark);
            continue;
        };
        if written > 0 {
            out.punctuate(',');
        }
        if let Some(key) = key {
            out.write(&key.json, key.mark);
            out.punctuate(':');
        }
        open.extend([(id, written + 1), (child, 0)]);
    }
}
