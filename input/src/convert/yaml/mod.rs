//! YAML 1.2 rewritten as JSON.
//!
//! Aliases and merge keys refer backwards, so a document is held whole. It is built as a graph (`graph`)
//! whose expanded size is known before any of it is written. The `quick` reader fills the graph where it
//! can, and `granit-parser` where it cannot.

mod graph;
mod markers;
mod quick;
mod scalar;
#[cfg(test)]
mod tests;

use granit_parser::ScalarStyle::{Folded, Literal};
use granit_parser::{ErrorKind, Event, Marker, Parser, ScanError};

use super::pasted::with_hint;
use super::{Conversion, Fault, Language};
use crate::document::Original;
use graph::{Graph, Shape, Style};

pub(crate) const LANGUAGE: Language = Language { convert, end_of_document: markers::end_of_document };

fn convert(original: &Original, conversion: &mut Conversion) -> Result<(), Fault> {
    let text = &original.text;
    let mut graph = Graph::new(&conversion.options, text.len());
    if quick::read(text, &mut graph).is_none() {
        graph = Graph::new(&conversion.options, text.len());
        let parsed = parse(text, &mut graph);
        conversion.options.alias_limit = graph.allowance;
        parsed.map_err(|fault| with_hint(fault, text))?;
    }
    graph.write(conversion)
}

fn parse(text: &str, graph: &mut Graph) -> Result<(), Fault> {
    if let Some(offset) = text.bytes().position(|byte| byte < b' ' && !matches!(byte, b'\t' | b'\n' | b'\r'))
    {
        return Err(Fault::Malformed(offset, "YAML does not allow this control character".to_owned()));
    }
    let offset = |marker: &Marker| marker.byte_offset().expect("a string's markers have offsets");
    let mut options = granit_parser::Options::default();
    options.block_nesting_limit = usize::MAX;
    options.emit_anchor_events = true;
    let mut events = Parser::new_from_str_with_options(text, options).peekable();
    while let Some(event) = events.next() {
        let (event, span) = event.map_err(|error| fault(&error, offset(error.marker())))?;
        // A value starts at the first of its anchor, its tag, the header of its block, and its content.
        let anchor = match events.peek() {
            Some(Ok((Event::Anchor { .. }, anchor))) => Some(offset(&anchor.start)),
            _ => None,
        };
        let header = match event.scalar() {
            Some((_, Literal { syntax: Some(block), .. } | Folded { syntax: Some(block), .. })) => {
                block.header_byte_range(&span).map(|header| header.start)
            }
            _ => None,
        };
        let starts = [anchor, span.tag_start.as_ref().map(offset), header];
        let at = starts.into_iter().flatten().fold(offset(&span.start), usize::min);
        match event {
            Event::Scalar { value, style, anchor_id, tag, .. } => {
                let (text, style) = match style {
                    _ if style.is_omitted() => ("", Style::Omitted),
                    _ if style.is_plain() => (&*value, Style::Plain),
                    _ => (&*value, Style::Quoted),
                };
                graph.scalar(text, style, anchor_id, tag.as_deref(), at)?;
            }
            Event::Alias { anchor_id, .. } => graph.alias(anchor_id, at)?,
            Event::SequenceStart { anchor_id, tag, .. } => {
                graph.open(Shape::Sequence, anchor_id, tag.as_deref(), at)?
            }
            Event::MappingStart { anchor_id, tag, .. } => {
                graph.open(Shape::Mapping, anchor_id, tag.as_deref(), at)?
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => graph.close()?,
            _ => {}
        }
    }
    Ok(())
}

fn fault(error: &ScanError, at: usize) -> Fault {
    match error.kind() {
        ErrorKind::RecursionLimitExceeded => {
            Fault::Unsupported(at, "YAML's [ and { may be nested only 255 levels deep".to_owned())
        }
        ErrorKind::UnexpectedCharacter { character: '`', .. } => {
            Fault::Malformed(at, "not valid YAML: a value cannot start with ` unless it is quoted".to_owned())
        }
        _ => Fault::Malformed(at, format!("not valid YAML: {}", error.info())),
    }
}
