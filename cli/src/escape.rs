//! A document's text stays text wherever it is shown.
//!
//! Keys, values and file names come from whoever wrote the document. Each wrapper here displays such text
//! so that it cannot move a terminal's cursor, run a workflow command, or end the markup around it.

use std::fmt::{self, Display, Formatter};

/// Controls, and the characters that break a line or reorder it on screen.
fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        || matches!(character, '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Writes `text` with unsafe characters as JSON escapes, and others replaced as `replace` says.
fn write_escaped(
    out: &mut Formatter,
    text: &str,
    replace: impl Fn(char) -> Option<&'static str>,
) -> fmt::Result {
    let mut written = 0;
    for (at, character) in text.char_indices() {
        // The runner of GitHub Actions obeys `##[command]` anywhere in a line, and Azure's `##vso[command]`.
        let ends_command_prefix =
            character == '[' && (text[..at].ends_with("##") || text[..at].ends_with("##vso"));
        let replacement = replace(character);
        if replacement.is_some() || is_unsafe(character) || ends_command_prefix {
            out.write_str(&text[written..at])?;
            written = at + character.len_utf8();
            match replacement {
                Some(replacement) => out.write_str(replacement)?,
                None => write!(out, "\\u{:04x}", u32::from(character))?,
            }
        }
    }
    out.write_str(&text[written..])
}

/// Text within one line of a terminal or a log.
pub struct Terminal<'a>(pub &'a str);

impl Terminal<'_> {
    /// Whether the text is shown as it is, with one cell for each byte. Most text is.
    pub(crate) fn is_plain(&self) -> bool {
        // Without an early exit, this loop becomes vector code.
        let is_printable = self.0.bytes().fold(true, |so_far, byte| so_far & (b' '..0x7F).contains(&byte));
        is_printable && !self.0.contains("##")
    }
}

impl Display for Terminal<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if self.is_plain() { out.write_str(self.0) } else { write_escaped(out, self.0, |_| None) }
    }
}

/// Text that starts a line of a log, where `::` would open a workflow command.
pub struct LineStart<'a>(pub &'a str);

impl Display for LineStart<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        // Only a file's name starts a line, and this prefix names the same file.
        let prefix = if self.0.trim_start().starts_with(':') { "./" } else { "" };
        write!(out, "{prefix}{}", Terminal(self.0))
    }
}

/// Escapes what is unsafe in the JSON from byte `start` of `json` on. It can only stand within strings,
/// where a serialiser has seen to the ASCII controls, so the value stays the same.
pub fn defuse_json(json: &mut Vec<u8>, start: usize) {
    // Without an early exit, this loop becomes vector code.
    if json[start..].iter().fold(false, |found, &byte| found | (byte >= 0x7F) | (byte == b'#')) {
        let text = String::from_utf8_lossy(&json[start..]);
        if text.contains("##") || text.contains(is_unsafe) {
            let defused = Terminal(&text).to_string();
            json.truncate(start);
            json.extend(defused.into_bytes());
        }
    }
}

/// XML text or an attribute's value. XML 1.0 cannot hold most controls even as references.
pub struct Xml<'a>(pub &'a str);

impl Display for Xml<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_escaped(out, self.0, |character| match character {
            '<' => Some("&lt;"),
            '>' => Some("&gt;"),
            '&' => Some("&amp;"),
            '"' => Some("&quot;"),
            _ => None,
        })
    }
}

/// The message of a workflow command.
pub struct CommandData<'a>(pub &'a str);

impl Display for CommandData<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_escaped(out, self.0, |character| (character == '%').then_some("%25"))
    }
}

/// The value of a workflow command's property.
pub struct CommandProperty<'a>(pub &'a str);

impl Display for CommandProperty<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write_escaped(out, self.0, |character| match character {
            '%' => Some("%25"),
            ':' => Some("%3A"),
            ',' => Some("%2C"),
            _ => None,
        })
    }
}
