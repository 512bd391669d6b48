//! Numbers and escapes, checked in place for the fast reader.

use roca_json_model::token;

use crate::scan::{Window, ends_word, non_digits};
use crate::table::Kind;

/// The `N` bytes from `at` on. Positions in a window fit a `u16`, so this needs no bounds check.
#[inline(always)]
pub(super) fn bytes_at<const N: usize>(window: &Window, at: usize) -> &[u8; N] {
    window[usize::from(at as u16)..].first_chunk().expect("a window has a block to spare")
}

/// The length and kind of the number at the start of `bytes`, if it has at most 32.
#[inline(always)]
pub(super) fn number(bytes: &[u8; 64]) -> Option<(usize, Kind)> {
    let byte = |at: usize| bytes[at % 64];
    let sign = usize::from(bytes[0] == b'-');
    // Each run of digits ends at the next of these bits. Past 32 bytes no run can start.
    let mut ends = (u64::from(non_digits(bytes.first_chunk()?)) | u64::MAX << 32) & !(sign as u64);
    let mut next_end = || {
        let end = ends.trailing_zeros() as usize;
        ends &= ends - 1;
        end
    };

    let mut end = next_end();
    if end == sign || (byte(sign) == b'0' && end > sign + 1) {
        return None;
    }
    if byte(end) == b'.' {
        let point = end;
        end = Some(next_end()).filter(|&end| end > point + 1)?;
    } else if ends_word(byte(end)) {
        return Some((
            end,
            if end - sign <= Kind::MAX_INTEGER_DIGITS { Kind::Integer } else { Kind::Number },
        ));
    }
    if !ends_word(byte(end)) {
        let letter = Some(end).filter(|&at| byte(at) | 0x20 == b'e')?;
        let before = if matches!(byte(letter + 1), b'+' | b'-') { next_end() } else { letter };
        end = Some(next_end()).filter(|&end| end > before + 1 && ends_word(byte(end)))?;
    }
    Some((end, Kind::Number))
}

/// How many backslashes the escape at `at` has: two for a surrogate pair.
#[inline(always)]
pub(super) fn escape(window: &Window, at: usize) -> Option<usize> {
    match bytes_at::<12>(window, at) {
        [_, b'n' | b'"' | b'\\' | b'/' | b't' | b'r' | b'b' | b'f', ..] => Some(1),
        [_, b'u', b'0'..=b'9', rest @ ..] if rest[..3].iter().all(u8::is_ascii_hexdigit) => Some(1),
        bytes => token::escape(bytes).ok().map(|(_, length)| length.div_ceil(6)),
    }
}

#[cfg(test)]
mod tests {
    use roca_json_model::matchers::Scalar;

    use super::*;

    #[test]
    fn numbers_are_those_of_the_reference_tokeniser() {
        const LETTERS: &[u8] = b"-+01.e";
        let words = (1..=6).flat_map(|len| {
            (0..LETTERS.len().pow(len)).map(move |code| {
                Vec::from_iter((0..len).map(|at| LETTERS[code / LETTERS.len().pow(at) % LETTERS.len()]))
            })
        });
        for word in words {
            for zeros in [0, 16, 27, 28, 29, 30, 31] {
                // Digits after the first two bytes push the rest towards the edge of the mask.
                let (head, tail) = word.split_at(word.len().min(2));
                let text = [head, &b"0".repeat(zeros), tail].concat();
                let mut bytes = [b','; 64];
                bytes[..text.len()].copy_from_slice(&text);
                let expected = token::is_number(&text).then(|| (text.len(), Kind::of(Scalar::Number(&text))));
                let found = number(&bytes);
                assert!(
                    found == expected || (found.is_none() && text.len() > 32),
                    "{:?}",
                    str::from_utf8(&text)
                );
            }
        }
    }
}
