//! Quick ways through JSON text that is expected to be sound.
//!
//! The reference tokeniser in [`token`] stays the definition of JSON. What is here takes a short cut
//! through the common tokens, and leaves every doubt and every error to it.

use crate::token;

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

/// The offset of the first quote, backslash or control character from `at` on, or else the end of the text.
#[inline]
pub fn plain_end(text: &[u8], mut at: usize) -> usize {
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
    fn every_prefix_of_a_string_ends_where_the_reference_says() {
        let texts =
            [r#""a long string with \"quotes\" and \u00e9","#, "\"Zürich and 東京\"]", "\"a tab\tinside\""];
        for prefix in texts.iter().flat_map(|text| (1..=text.len()).map(|cut| &text.as_bytes()[..cut])) {
            let expected = token::string_end(prefix, 1).ok().map(|end| (end, prefix.contains(&b'\\')));
            assert_eq!(string_end(prefix, 0), expected, "{}", prefix.escape_ascii());
        }
    }
}
