//! JSON Pointers (RFC 6901), and relative ones.

use super::ascii::after_digits;

pub(super) fn is_pointer(text: &[u8]) -> bool {
    matches!(text, [] | [b'/', ..])
        && memchr::memchr_iter(b'~', text).all(|tilde| matches!(text.get(tilde + 1), Some(b'0' | b'1')))
}

pub(super) fn is_relative_pointer(text: &[u8]) -> bool {
    let after_count = text.strip_prefix(b"0").or_else(|| after_digits(text));
    after_count.is_some_and(|rest| rest == b"#" || is_pointer(rest))
}
