//! Numbers and escapes, checked in place and a word at a time, for the fast reader.

use roca_json_model::token;

use crate::scan::{Window, ends_word};
use crate::table::Kind;

/// The `N` bytes from `at` on. Positions in a window fit a `u16`, so this needs no bounds check.
#[inline(always)]
pub(super) fn bytes_at<const N: usize>(window: &Window, at: usize) -> &[u8; N] {
    window[usize::from(at as u16)..].first_chunk().expect("a window has a block to spare")
}

/// Where the number that starts at `start` ends, and its kind.
#[inline(always)]
pub(super) fn number(window: &Window, start: usize) -> Option<(usize, Kind)> {
    let byte = |at| bytes_at::<1>(window, at)[0];
    let first = start + usize::from(byte(start) == b'-');
    let mut end = digits_end(window, first)?;
    if byte(first) == b'0' && end > first + 1 {
        return None;
    }
    if ends_word(byte(end)) {
        return Some((
            end,
            if end - first <= Kind::MAX_INTEGER_DIGITS { Kind::Integer } else { Kind::Number },
        ));
    }
    if byte(end) == b'.' {
        end = digits_end(window, end + 1)?;
    }
    if byte(end) | 0x20 == b'e' {
        end = digits_end(window, end + 1 + usize::from(matches!(byte(end + 1), b'+' | b'-')))?;
    }
    ends_word(byte(end)).then_some((end, Kind::Number))
}

/// Where one or more digits from `start` end.
#[inline(always)]
fn digits_end(window: &Window, start: usize) -> Option<usize> {
    const EACH: u64 = u64::MAX / 0xFF;
    let mut end = start;
    loop {
        // A digit becomes 0 to 9, which alone stay below 0x80 when 0x76 is added.
        let values = u64::from_le_bytes(*bytes_at(window, end)) ^ (EACH * 0x30);
        let others = (values.wrapping_add(EACH * 0x76) | values) & (EACH * 0x80);
        if others != 0 {
            end += others.trailing_zeros() as usize / 8;
            return (end > start).then_some(end);
        }
        end += 8;
    }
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
