//! Where one YAML document ends and the next begins.
//!
//! A line that starts with `---` or `...` and a blank is a marker wherever it stands, even within quotes or
//! a block scalar. So a stream can be cut without being parsed.

/// The first document ends before a `---` line or after a `...` line.
pub(super) fn end_of_document(text: &[u8], searched: &mut usize) -> Option<usize> {
    for line in memchr::memchr2_iter(b'\n', b'\r', &text[*searched..]).map({
        let start = *searched;
        move |at| start + at + 1
    }) {
        // If this line turns out to be incomplete, the next search starts with it.
        *searched = line - 1;
        match *text[line..].first_chunk()? {
            [b'-', b'-', b'-', b' ' | b'\t' | b'\r' | b'\n'] if !only_directives(&text[..line]) => {
                return Some(line);
            }
            [b'.', b'.', b'.', b' ' | b'\t' | b'\r' | b'\n'] => {
                return memchr::memchr(b'\n', &text[line..]).map(|end| line + end + 1);
            }
            _ => {}
        }
    }
    *searched = text.len();
    None
}

/// Whether `text` holds directives such as `%YAML 1.2`, which belong to the `---` after them, and no content.
fn only_directives(text: &[u8]) -> bool {
    let lines = text.split(|byte| matches!(byte, b'\n' | b'\r'));
    let mut lines = lines.filter(|line| !matches!(line.trim_ascii_start(), [] | [b'#', ..])).peekable();
    lines.peek().is_some() && lines.all(|line| line[0] == b'%')
}
