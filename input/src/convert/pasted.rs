//! The traces of text that was pasted from a web page, which a parser's own message does not name.

use super::Fault;

/// Adds the likely cause to a fault in `text`, if that is a no-break space or a Markdown code fence.
pub(super) fn with_hint(fault: Fault, text: &str) -> Fault {
    let Fault::Malformed(at, mut message) = fault else { return fault };
    let start = text.floor_char_boundary(at);
    let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
    // Such a space cannot be seen, and a parser may stumble only on the next line.
    let mut near = ["this line", "the line above"].into_iter().zip(text[..end].rsplit('\n')).peekable();
    if near.peek().is_some_and(|(_, line)| line.starts_with("```")) {
        message += "; remove the Markdown code fence around the document";
    } else if let Some((line, _)) = near.find(|(_, line)| has_misplaced_space(line)) {
        message += &format!("; {line} has a no-break space (U+00A0), which does not count as a space");
    }
    Fault::Malformed(at, message)
}

/// Whether a no-break space indents the line or stands at a key's colon or equals sign.
fn has_misplaced_space(line: &str) -> bool {
    [":\u{A0}", "=\u{A0}", "\u{A0}="].iter().any(|pair| line.contains(pair))
        || line.trim_start_matches([' ', '-']).starts_with('\u{A0}')
}
