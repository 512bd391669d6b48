//! YAML 1.2 rewritten as JSON.
//!
//! Aliases and merge keys refer backwards, so a document is held whole. It is built as a graph (`graph`)
//! whose expanded size is known before any of it is written.

mod graph;
mod markers;
mod scalar;

use granit_parser::{ErrorKind, Marker, Parser, ScanError};

use super::{Conversion, Fault, Language};
use crate::document::Original;
use graph::Graph;

pub(crate) const LANGUAGE: Language = Language { convert, end_of_document: markers::end_of_document };

fn convert(original: &Original, conversion: &mut Conversion) -> Result<(), Fault> {
    let text = &original.text;
    let is_control = |byte: u8| (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r');
    // Without an early exit, the first loop becomes vector code.
    if text.bytes().fold(false, |found, byte| found | is_control(byte))
        && let Some(offset) = text.bytes().position(is_control)
    {
        return Err(Fault::Malformed(offset, "YAML does not allow this control character".to_owned()));
    }
    let offset = |marker: &Marker| marker.byte_offset().expect("a string's markers have offsets");
    let mut options = granit_parser::Options::default();
    options.block_nesting_limit = usize::MAX;
    let mut graph = Graph::new(&conversion.options, text.len());
    let parsed = Parser::new_from_str_with_options(text, options).try_for_each(|event| match event {
        Ok((event, span)) => graph.add(&event, offset(&span.tag_start.unwrap_or(span.start))),
        Err(error) => Err(fault(&error, offset(error.marker()))),
    });
    conversion.options.alias_limit = graph.allowance;
    parsed.map_err(|fault| with_hint(fault, text))?;
    graph.write(conversion)
}

fn fault(error: &ScanError, at: usize) -> Fault {
    match error.kind() {
        ErrorKind::RecursionLimitExceeded => {
            Fault::Unsupported(at, "YAML's [ and { may be nested only 255 levels deep".to_owned())
        }
        ErrorKind::UnexpectedCharacter { character: '`', .. } => Fault::Malformed(
            at,
            "not valid YAML: a value cannot start with `; quote it, or remove the Markdown code fence"
                .to_owned(),
        ),
        _ => Fault::Malformed(at, format!("not valid YAML: {}", error.info())),
    }
}

/// Text pasted from a web page has no-break spaces after its colons or as its indentation. They cannot be
/// seen, and the parser stumbles only on the next line.
fn with_hint(fault: Fault, text: &str) -> Fault {
    let Fault::Malformed(at, mut message) = fault else { return fault };
    let start = text.floor_char_boundary(at);
    let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    let misplaced =
        |line: &str| line.contains(":\u{A0}") || line.trim_start_matches([' ', '-']).starts_with('\u{A0}');
    let mut near = ["this line", "the line above"].into_iter().zip(text[..end].rsplit('\n'));
    if let Some((line, _)) = near.find(|(_, line)| misplaced(line)) {
        message += &format!("; {line} has a no-break space (U+00A0), which YAML does not take for a space");
    }
    Fault::Malformed(at, message)
}
