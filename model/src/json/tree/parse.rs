//! Text into the entries of a tree. A quick pass reads sound text, and the reference tokeniser says what is
//! wrong with any other.

use super::{Buffers, Kind, NONE, Name, TreeEntry};
use crate::skim::{Print, number_end, space_end, string_end};
use crate::syntax::{Cause, Expect, Part, SyntaxError};
use crate::token::{self, End, Halt};

/// Fills `buffers` with the document in `text` and gives its height, unless it is not JSON.
pub(super) fn fill(text: &[u8], buffers: &mut Buffers) -> Option<usize> {
    let Buffers { entries, escaped_keys } = buffers;
    entries.clear();
    escaped_keys.clear();
    if text.len() >= NONE as usize || !(text.is_ascii() || simdutf8::basic::from_utf8(text).is_ok()) {
        return None;
    }
    // The innermost open container, the byte that closes it, and the position of its next child.
    let (mut parent, mut closer, mut position) = (NONE, 0, 0);
    let (mut at, mut depth, mut height) = (0, 0, 0);
    loop {
        at = space_end(text, at);
        let mut name = Name::ABSENT;
        if closer == b'}' {
            (name, at) = key(text, at, escaped_keys)?;
        }
        let (kind, end) = first_token(text, at)?;
        let index = entries.len() as u32;
        entries.push(TreeEntry {
            kind,
            start: at as u32,
            end: end as u32,
            name,
            parent,
            position,
            next: index + 1,
        });
        (at, position) = (end, position + 1);
        if let Some(container) = kind.container() {
            (parent, closer, position, depth) = (index, container.closer(), 0, depth + 1);
            height = height.max(depth);
            at = space_end(text, at);
            if *text.get(at)? != closer {
                continue;
            }
        }
        // A value has ended. Close containers up to the next comma.
        loop {
            at = space_end(text, at);
            if parent == NONE {
                return (at == text.len()).then_some(height);
            }
            let byte = *text.get(at)?;
            at += 1;
            if byte == b',' {
                break;
            } else if byte != closer {
                return None;
            }
            let next = entries.len() as u32;
            let closed = &mut entries[parent as usize];
            (closed.end, closed.next) = (at as u32, next);
            (parent, position, depth) = (closed.parent, closed.position + 1, depth - 1);
            closer = if closed.name.offset == NONE { b']' } else { b'}' };
        }
    }
}

/// The key at `at`, and the offset of its value.
#[inline(always)]
fn key(text: &[u8], at: usize, escaped_keys: &mut Vec<Vec<u8>>) -> Option<(Name, usize)> {
    if *text.get(at)? != b'"' {
        return None;
    }
    let (end, is_escaped) = string_end(text, at)?;
    let mut name = Name { offset: at as u32, print: Print::of(&text[at + 1..end - 1]), unescaped: NONE };
    if is_escaped {
        let unescaped = token::unescape(&text[at + 1..end - 1]).into_owned();
        (name.print, name.unescaped) = (Print::of(&unescaped), escaped_keys.len() as u32);
        escaped_keys.push(unescaped);
    }
    let colon = space_end(text, end);
    (*text.get(colon)? == b':').then(|| (name, space_end(text, colon + 1)))
}

/// The kind of the value at `at`, and the offset past its first token.
#[inline]
fn first_token(text: &[u8], at: usize) -> Option<(Kind, usize)> {
    let literal = |word: &[u8], kind| text[at..].starts_with(word).then_some((kind, at + word.len()));
    match text.get(at)? {
        b'"' => string_end(text, at)
            .map(|(end, is_escaped)| (if is_escaped { Kind::EscapedString } else { Kind::String }, end)),
        b'-' | b'0'..=b'9' => number_end(text, at)
            .map(|(end, is_whole)| (if is_whole { Kind::Integer } else { Kind::Number }, end)),
        b'{' => Some((Kind::Object, at + 1)),
        b'[' => Some((Kind::Array, at + 1)),
        b't' => literal(b"true", Kind::True),
        b'f' => literal(b"false", Kind::False),
        b'n' => literal(b"null", Kind::Null),
        _ => None,
    }
}

/// Why [`fill`] refused `text`.
#[cold]
pub(super) fn error(text: &[u8]) -> SyntaxError {
    let too_long = Cause::Misplaced { expected: "a value of under 4 GiB", found: "a larger one" };
    check(text).err().unwrap_or(SyntaxError { offset: 0, cause: too_long })
}

fn check(text: &[u8]) -> Result<(), SyntaxError> {
    let (mut offset, mut expect, mut open) = (0, Expect::Value, Vec::new());
    loop {
        offset = space_end(text, offset);
        let error = |offset, cause| Err(SyntaxError { offset, cause });
        if offset == text.len() && open.is_empty() {
            return if expect == Expect::Value { error(offset, Cause::Empty) } else { Ok(()) };
        }
        let (token, length) = match token::token(&text[offset..], End::Final) {
            Ok(read) => read,
            Err(Halt::Incomplete { .. }) => return error(text.len(), Cause::Truncated),
            Err(Halt::Invalid(inner)) => return error(offset + inner.offset, inner.cause),
        };
        expect = match expect.part(&token, open.last().copied()) {
            Err(cause) => return error(offset, cause),
            Ok(Part::Punctuation(next)) => next,
            Ok(Part::Key) => Expect::Colon,
            Ok(Part::Scalar) => Expect::Separator,
            Ok(Part::Open(container)) => {
                open.push(container);
                Expect::first_in(container)
            }
            Ok(Part::Close) => {
                open.pop();
                Expect::Separator
            }
        };
        offset += length;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_pass_accepts_just_what_the_reference_does() {
        let sound =
            r#" {"a\n": [0, -1.5e+3, true, {}, [ ], "é\u00e9 and more"], "b" : {"c":null}, "":false} "#;
        let mut buffers = Buffers::default();
        assert_eq!(fill(sound.as_bytes(), &mut buffers), Some(3));
        for at in 0..sound.len() {
            let (before, after) = sound.as_bytes().split_at(at);
            let changed = b"\0\t ,:[]{}\"\\01-+.ex\xff"
                .iter()
                .flat_map(|&byte| [after, &after[1..]].map(|rest| [before, &[byte], rest].concat()));
            for text in changed.chain([before.to_vec(), [before, &after[1..]].concat()]) {
                assert_eq!(
                    fill(&text, &mut buffers).is_some(),
                    check(&text).is_ok(),
                    "{}",
                    text.escape_ascii()
                );
            }
        }
    }
}
