//! A quick reader for YAML as it is mostly written, which is several times as fast as the full parser.
//!
//! It knows block mappings and sequences, comments, literal blocks, and scalars and flow collections that
//! stay on one line. At anything else, and at any mistake, it gives up and the full parser starts afresh. So
//! it words no error, and only has to agree with that parser where it does not give up, which a test checks.

use std::borrow::Cow;

use super::graph::{Graph, Shape, Style};

/// The reader recurses, and leaves deeper documents to the parser.
const MAX_DEPTH: usize = 64;
/// YAML allows a key 1,024 characters.
const MAX_KEY_BYTES: usize = 1000;

/// Adds the document in `text` to `graph`. If this gives nothing, the graph is of no use.
pub(super) fn read(text: &str, graph: &mut Graph) -> Option<()> {
    // Without an early exit, the first loop becomes vector code.
    let is_unusual = |byte: u8| (byte >= 0x7F) | ((byte < b' ') & (byte != b'\n'));
    if text.bytes().fold(false, |found, byte| found | is_unusual(byte)) && !has_only_ordinary_characters(text)
    {
        return None;
    }
    let mut reader = Reader { text, at: 0, line_start: 0, indent: None, graph };
    reader.find_content();
    if reader.indent == Some(0) && text[reader.at..].starts_with("---") {
        reader.at += 3;
        reader.end_line()?;
    }
    reader.indent?;
    reader.block(None, 0)?;
    reader.indent.is_none().then_some(())
}

/// Whether there is no tab, no line break but LF and CRLF, and no other character that YAML treats apart.
fn has_only_ordinary_characters(text: &str) -> bool {
    text.char_indices().all(|(at, character)| match character {
        '\n' => true,
        '\r' => text[at..].starts_with("\r\n"),
        '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}' => false,
        other => !other.is_control(),
    })
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    line_start: usize,
    /// The indentation of the current line. Nothing at the end of the text.
    indent: Option<usize>,
    graph: &'a mut Graph,
}

struct Scalar<'a> {
    text: Cow<'a, str>,
    style: Style,
    at: usize,
}

impl<'a> Reader<'a> {
    /// Reads the value that starts here, which may be a block collection, up to the next line with content.
    /// `parent` is the column of the collection that holds it.
    fn block(&mut self, parent: Option<usize>, depth: usize) -> Option<()> {
        (depth < MAX_DEPTH).then_some(())?;
        let column = self.at - self.line_start;
        match self.peek() {
            b'-' if self.is_blank(self.at + 1) => self.sequence(parent, column, depth),
            b'[' | b'{' | b'|' => self.inline(parent, depth),
            _ => {
                let scalar = self.scalar(false)?;
                if self.peek() == b':' {
                    return self.mapping(scalar, column, depth);
                }
                self.add(&scalar)?;
                self.end_line()
            }
        }
    }

    fn sequence(&mut self, parent: Option<usize>, column: usize, depth: usize) -> Option<()> {
        // The parser places a sequence that stands at the column of its key at its first item.
        let mut start = self.at;
        if parent == Some(column) {
            start = self.text.len() - self.text[start + 1..].trim_start_matches(' ').len();
            (!self.is_blank(start) && !self.text[start..].starts_with('#')).then_some(())?;
        }
        self.graph.open(Shape::Sequence, 0, None, start).ok()?;
        while self.is_at_item(column) {
            self.at += 1;
            if self.is_rest_of_line_empty() {
                self.end_line()?;
                (self.indent > Some(column)).then_some(())?;
            }
            self.block(Some(column), depth + 1)?;
            // A line that is indented further continues a scalar, or is a mistake.
            (self.indent <= Some(column)).then_some(())?;
        }
        self.graph.close().ok()
    }

    /// The first item of a nested sequence may share a line with the dash of the outer one.
    fn is_at_item(&self, column: usize) -> bool {
        self.indent.is_some()
            && self.at - self.line_start == column
            && self.peek() == b'-'
            && self.is_blank(self.at + 1)
    }

    fn mapping(&mut self, mut key: Scalar<'a>, column: usize, depth: usize) -> Option<()> {
        self.graph.open(Shape::Mapping, 0, None, key.at).ok()?;
        loop {
            self.colon_after(&key)?;
            if !self.is_rest_of_line_empty() {
                self.inline(Some(column), depth + 1)?;
            } else {
                self.end_line()?;
                // A sequence may stand at the column of its key.
                if self.indent > Some(column) || self.is_at_item(column) {
                    self.block(Some(column), depth + 1)?;
                } else {
                    self.add(&Scalar { text: "".into(), style: Style::Omitted, at: key.at })?;
                }
            }
            if self.indent != Some(column) {
                return if self.indent < Some(column) { self.graph.close().ok() } else { None };
            }
            key = self.scalar(false)?;
        }
    }

    /// Adds `key`, and passes its colon.
    fn colon_after(&mut self, key: &Scalar) -> Option<()> {
        (self.peek() == b':' && self.is_blank(self.at + 1) && self.at - key.at < MAX_KEY_BYTES)
            .then_some(())?;
        self.at += 1;
        self.add(key)
    }

    /// Like [`Self::block`], for a value that is no block collection.
    fn inline(&mut self, parent: Option<usize>, depth: usize) -> Option<()> {
        match self.peek() {
            b'|' => return self.literal(parent?),
            b'[' | b'{' => self.flow(depth)?,
            _ => self.scalar(false).and_then(|scalar| self.add(&scalar))?,
        }
        self.end_line()
    }

    /// Reads a value within brackets, or the brackets themselves.
    fn flow(&mut self, depth: usize) -> Option<()> {
        let (shape, closer) = match self.peek() {
            b'[' if depth < MAX_DEPTH => (Shape::Sequence, b']'),
            b'{' if depth < MAX_DEPTH => (Shape::Mapping, b'}'),
            _ => return self.scalar(true).and_then(|scalar| self.add(&scalar)),
        };
        self.graph.open(shape, 0, None, self.at).ok()?;
        self.at += 1;
        while self.skip_spaces() != closer {
            if shape == Shape::Mapping {
                self.scalar(true).and_then(|key| self.colon_after(&key))?;
                self.skip_spaces();
            }
            self.flow(depth + 1)?;
            match self.skip_spaces() {
                b',' => self.at += 1,
                next => (next == closer).then_some(())?,
            }
        }
        self.at += 1;
        self.graph.close().ok()
    }

    /// Reads a block under `|` or `|-`, whose first line sets its indentation.
    fn literal(&mut self, parent: usize) -> Option<()> {
        let mut lines = self.text[self.at..].split_inclusive('\n').peekable();
        let (header, first) = (lines.next()?, *lines.peek()?);
        let ending = match header.trim_end_matches([' ', '\r', '\n']) {
            "|" => "\n",
            "|-" => "",
            _ => return None,
        };
        let spaces = |line: &str| line.bytes().take_while(|&byte| byte == b' ').count();
        let (indent, at) = (spaces(first), self.at);
        self.at += header.len();
        (indent > parent && !self.is_blank(self.at + indent)).then_some(())?;
        let mut text = String::new();
        for line in lines {
            let content = line.trim_end_matches(['\r', '\n']);
            if spaces(content) < indent.min(content.len()) {
                break;
            }
            line.ends_with('\n').then_some(())?;
            text.extend([content.get(indent..).unwrap_or_default(), "\n"]);
            self.at += line.len();
        }
        text.truncate(text.trim_end_matches('\n').len());
        self.add(&Scalar { text: (text + ending).into(), style: Style::Quoted, at })?;
        self.find_content();
        Some(())
    }

    fn scalar(&mut self, is_in_flow: bool) -> Option<Scalar<'a>> {
        let at = self.at;
        let (text, style) = match self.text.as_bytes()[at..] {
            [quote @ (b'"' | b'\''), ..] => (self.quoted(quote)?, Style::Quoted),
            // These may mark the start or the end of a document.
            [b'-', b'-', b'-', ..] | [b'.', b'.', b'.', ..] => return None,
            [b'-', next, ..] if next.is_ascii_alphanumeric() || next == b'-' || next == b'.' => {
                (self.plain(is_in_flow)?.into(), Style::Plain)
            }
            [first, ..]
                if first.is_ascii_alphanumeric() || first >= 0x80 || b"_./$~+(<=^\\".contains(&first) =>
            {
                (self.plain(is_in_flow)?.into(), Style::Plain)
            }
            _ => return None,
        };
        Some(Scalar { text, style, at })
    }

    fn plain(&mut self, is_in_flow: bool) -> Option<&'a str> {
        let start = self.at;
        loop {
            match self.peek() {
                b'\n' | b'\r' => break,
                b':' if self.is_blank(self.at + 1) => break,
                b'#' if self.is_blank(self.at - 1) => break,
                b',' | b']' | b'}' if is_in_flow => break,
                b'[' | b'{' if is_in_flow => return None,
                _ => self.at += 1,
            }
        }
        let text = self.text[start..self.at].trim_ascii_end();
        // Before a bracket or a comma, these are indicators.
        (!(is_in_flow && text.ends_with([':', '-', '?']))).then_some(text)
    }

    fn quoted(&mut self, quote: u8) -> Option<Cow<'a, str>> {
        let (mut unescaped, mut start) = (String::new(), self.at + 1);
        loop {
            let is_special = |byte: u8| byte == quote || byte == b'\n' || (byte == b'\\' && quote == b'"');
            let end = start + self.text[start..].bytes().position(is_special)?;
            let piece = &self.text[start..end];
            let escaped = match self.text.as_bytes()[end..] {
                [b'\'', b'\'', ..] => "'",
                [b'\\', b'"', ..] => "\"",
                [b'\\', b'\\', ..] => "\\",
                [b'\\', b'n', ..] => "\n",
                [b'\\', b't', ..] => "\t",
                [b'\\' | b'\n', ..] => return None,
                _ => {
                    self.at = end + 1;
                    return Some(if unescaped.is_empty() {
                        piece.into()
                    } else {
                        (unescaped + piece).into()
                    });
                }
            };
            unescaped.extend([piece, escaped]);
            start = end + 2;
        }
    }

    fn add(&mut self, scalar: &Scalar) -> Option<()> {
        self.graph.scalar(&scalar.text, scalar.style, 0, None, scalar.at).ok()
    }

    /// Passes the rest of a line, which must be empty, and finds the next with content.
    fn end_line(&mut self) -> Option<()> {
        self.is_rest_of_line_empty().then_some(())?;
        self.pass_line();
        self.find_content();
        Some(())
    }

    /// Passes spaces, and says whether only a comment is left.
    fn is_rest_of_line_empty(&mut self) -> bool {
        match self.skip_spaces() {
            b'\n' | b'\r' => true,
            b'#' => self.at == self.line_start || self.is_blank(self.at - 1),
            _ => false,
        }
    }

    /// Goes from the start of a line to the first character that is neither blank nor in a comment.
    fn find_content(&mut self) {
        self.line_start = self.at;
        while self.at < self.text.len() && self.is_rest_of_line_empty() {
            self.pass_line();
        }
        self.indent = (self.at < self.text.len()).then(|| self.at - self.line_start);
    }

    fn pass_line(&mut self) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest.iter().position(|&byte| byte == b'\n').map_or(rest.len(), |end| end + 1);
        self.line_start = self.at;
    }

    /// Gives the first byte that is no space.
    fn skip_spaces(&mut self) -> u8 {
        while self.peek() == b' ' {
            self.at += 1;
        }
        self.peek()
    }

    /// The next byte. The end of the text counts as the end of a line.
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(b'\n')
    }

    fn is_blank(&self, at: usize) -> bool {
        self.text.as_bytes().get(at).is_none_or(|byte| matches!(byte, b' ' | b'\n' | b'\r'))
    }
}
