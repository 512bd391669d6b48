//! IP addresses and UUIDs.

use super::ascii::{ByteSet, has_shape};

static HEX: ByteSet = ByteSet::EMPTY.and(b"0123456789abcdefABCDEF");

/// RFC 4122, of any version.
pub(super) fn is_uuid(text: &[u8]) -> bool {
    text.try_into().is_ok_and(|text| has_shape(text, b"ffffffff-ffff-ffff-ffff-ffffffffffff"))
}

/// Four numbers up to 255, without leading zeros.
pub(super) fn is_ipv4(text: &[u8]) -> bool {
    if !(7..=15).contains(&text.len()) {
        return false;
    }
    // The lengths of the numbers cannot be predicted, so the loop has no branch on them. It keeps the digits
    // of a number a byte each, which compare as the number does.
    const HIGHEST: u32 = u32::from_be_bytes(*b"\x00255");
    let (mut holds, mut dots, mut digits) = (true, 0, 0_u32);
    for &byte in text {
        let is_dot = byte == b'.';
        holds &= is_dot & (digits != 0) | byte.is_ascii_digit() & (digits != u32::from(b'0'));
        dots += u32::from(is_dot);
        digits = std::hint::select_unpredictable(is_dot, 0, digits << 8 | u32::from(byte));
        holds &= digits <= HIGHEST;
    }
    holds && dots == 3 && digits != 0
}

/// RFC 4291, section 2.2: eight groups, of which `::` stands for one or more and an IPv4 address for the last two.
pub(super) fn is_ipv6(text: &[u8]) -> bool {
    let (mut rest, mut has_gap) = text.strip_prefix(b"::").map_or((text, false), |rest| (rest, true));
    let mut groups = 0;
    while !rest.is_empty() {
        let after = HEX.skip(rest);
        if !(1..=4).contains(&(rest.len() - after.len())) {
            return false;
        }
        groups += 1;
        rest = match after {
            [] => after,
            [b':', b':', next @ ..] if !has_gap => {
                has_gap = true;
                next
            }
            [b':', next @ ..] if !next.is_empty() => next,
            [b'.', ..] if is_ipv4(rest) => {
                groups += 1;
                &[]
            }
            _ => return false,
        };
    }
    if has_gap { groups < 8 } else { groups == 8 }
}
