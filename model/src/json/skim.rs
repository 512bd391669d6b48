//! Quick ways through JSON text that is expected to be sound.
//!
//! The reference tokeniser in [`token`] stays the definition of JSON. What is here takes a short cut
//! through the common tokens, and leaves every doubt and every error to it.

use crate::token::{self, End, Halt, Token};

/// Reads the token at the very start of `input` exactly as [`token::token`] does.
#[inline]
pub fn token(input: &[u8], end: End) -> Result<(Token<'_>, usize), Halt> {
    match input.first() {
        Some(b'"') => {
            if let Some((length, _)) = string_end(input, 0)
                && (input[..length].is_ascii() || simdutf8::basic::from_utf8(&input[..length]).is_ok())
            {
                return Ok((Token::String(&input[1..length - 1]), length));
            }
        }
        Some(b'-' | b'0'..=b'9') => {
            if let Some((length, _)) = number_end(input, 0)
                && input.get(length).is_some_and(|&byte| ends_word(byte))
            {
                return Ok((Token::Number(&input[..length]), length));
            }
        }
        _ => {}
    }
    token::token(input, end)
}

/// The length of the value that starts `text`, or `None` if `text` ends first.
///
/// Only quotes and brackets are looked at, so the value may still be malformed. A number or literal that
/// reaches the end of `text` may go on, and has no known length.
pub fn value_end(text: &[u8]) -> Option<usize> {
    if !matches!(text.first()?, b'"' | b'{' | b'[') {
        return text.iter().position(|&byte| ends_word(byte));
    }
    let (mut at, mut depth) = (0, 0_usize);
    loop {
        match text.get(at)? {
            b'"' => loop {
                at = plain_end(text, at + 1);
                match text.get(at)? {
                    b'"' => break,
                    byte => at += usize::from(*byte == b'\\'),
                }
            },
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            _ => {}
        }
        at += 1;
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The first offset from `at` on that holds no white space.
#[inline]
pub fn space_end(text: &[u8], mut at: usize) -> usize {
    while text.get(at).is_some_and(|&byte| byte <= b' ' && token::is_space(byte)) {
        at += 1;
    }
    at
}

/// The offset past the string whose opening quote is at `start`, and whether it has an escape. Everything
/// but its UTF-8 is checked.
#[inline(always)]
pub fn string_end(text: &[u8], start: usize) -> Option<(usize, bool)> {
    let (mut at, mut is_escaped) = (start + 1, false);
    loop {
        at = plain_end(text, at);
        match text.get(at)? {
            b'"' => return Some((at + 1, is_escaped)),
            b'\\' => (at, is_escaped) = (at + token::escape(&text[at..]).ok()?.1, true),
            _ => return None,
        }
    }
}

/// The offset past the number at `start`, and whether it has neither a fraction nor an exponent.
#[inline]
pub(crate) fn number_end(text: &[u8], start: usize) -> Option<(usize, bool)> {
    let digits_end = |from: usize| {
        let count = text.get(from..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(from + count)
    };
    let first = start + usize::from(text[start] == b'-');
    let whole = if *text.get(first)? == b'0' { first + 1 } else { digits_end(first)? };
    let mut at = whole;
    if text.get(at) == Some(&b'.') {
        at = digits_end(at + 1)?;
    }
    if matches!(text.get(at), Some(b'e' | b'E')) {
        at = digits_end(at + 1 + usize::from(matches!(text.get(at + 1), Some(b'+' | b'-'))))?;
    }
    Some((at, at == whole))
}

/// The length of a text and the words at its two ends, which overlap as much as they must. Prints compare without
/// a call to `memcmp`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Print {
    len: u32,
    words: (u64, u64),
}

impl Print {
    /// That of no text.
    pub(crate) const ABSENT: Self = Self { len: u32::MAX, words: (0, 0) };

    #[inline(always)]
    pub(crate) fn of(text: &[u8]) -> Self {
        let words = if let Some((first, last)) = text.first_chunk().zip(text.last_chunk()) {
            (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
        } else if let Some((first, last)) = text.first_chunk().zip(text.last_chunk()) {
            (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
        } else if let [first, .., last] | [first @ last] = text {
            (u16::from_le_bytes([*first, *last]).into(), text[text.len() / 2].into())
        } else {
            (0, 0)
        };
        Self { len: text.len().try_into().unwrap_or(u32::MAX), words }
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.len as usize
    }

    /// Whether no other text has this print.
    #[inline]
    pub(crate) fn is_unique(self) -> bool {
        self.len <= 16
    }
}

fn ends_word(byte: u8) -> bool {
    matches!(byte, b',' | b']' | b'}') || token::is_space(byte)
}

/// The offset of the first quote, backslash or control character from `at` on, or one past the text.
#[inline]
fn plain_end(text: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // Eight bytes at a time. Subtracting borrows from the top bit of a byte that was below the limit. It may
    // mark later bytes too, but the first mark is always right.
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7);
    while let Some(bytes) = text.get(at..).and_then(<[u8]>::first_chunk) {
        let word = u64::from_le_bytes(*bytes);
        let equal = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let marks = equal(b'"') | equal(b'\\') | below(word, b' ');
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while text.get(at).is_some_and(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')) {
        at += 1;
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prefix_is_read_as_the_reference_reads_it() {
        let texts: [&[u8]; 8] = [
            br#""a long string with \"quotes\" and \u00e9","#,
            "\"Zürich and 東京\"]".as_bytes(),
            b"\"caf\xe9 au lait\"",
            b"\"a tab\tin the middle\"",
            b"-12.5e+3,",
            b"012 ",
            b"1.e3}",
            b"7up ",
        ];
        for prefix in texts.iter().flat_map(|text| (0..=text.len()).map(|cut| &text[..cut])) {
            for end in [End::Open, End::Final] {
                assert_eq!(token(prefix, end), token::token(prefix, end), "{}", prefix.escape_ascii());
            }
        }
    }

    #[test]
    fn a_value_ends_where_its_brackets_balance() {
        for value in [r#"{"a]": ["}\"\\", {}], "b": 1}"#, r#""\\""#, "[]", "-1.5", "null"] {
            assert_eq!(value_end(format!("{value}, 1]").as_bytes()), Some(value.len()), "{value}");
            assert!((0..value.len()).all(|cut| value_end(&value.as_bytes()[..cut]).is_none()), "{value}");
        }
    }
}
