//! Host names and e-mail addresses.

use super::ascii::ByteSet;

const MAX_NAME: usize = 253;
const MAX_LABEL: usize = 63;
const MAX_LOCAL_PART: usize = 64;

static LABEL: ByteSet = ByteSet::alphanumeric_and(b"-");
/// `atext` of RFC 5322.
static ATOM: ByteSet = ByteSet::alphanumeric_and(b"!#$%&'*+-/=?^_`{|}~");

/// RFC 1123, section 2.1. There is no answer for a name that is right by it, but has a label like `xn--…`,
/// which RFC 5891 keeps for Punycode.
#[inline]
pub(super) fn is_hostname(text: &[u8]) -> Option<bool> {
    let (mut rest, mut may_be_punycode) = (text, false);
    loop {
        let after = LABEL.skip(rest);
        let label = &rest[..rest.len() - after.len()];
        if matches!(label, [] | [b'-', ..] | [.., b'-']) || label.len() > MAX_LABEL {
            return Some(false);
        }
        may_be_punycode |= matches!(label, [_, _, b'-', b'-', ..]);
        match after {
            [b'.', next @ ..] => rest = next,
            [] if text.len() <= MAX_NAME => return (!may_be_punycode).then_some(true),
            _ => return Some(false),
        }
    }
}

/// `Mailbox` of RFC 5321. There is no answer for a quoted local part, or for an address in square brackets.
pub(super) fn is_email(text: &[u8]) -> Option<bool> {
    let mut rest = text;
    loop {
        let after = ATOM.skip(rest);
        match after {
            // The `jsonschema` crate would take `Name <name@example.org>` for a mailbox.
            [b'"', ..] | [b'@', b'[', ..] if !has_display_name(text) => return None,
            _ if after.len() == rest.len() => return Some(false),
            [b'.', next @ ..] => rest = next,
            [b'@', domain @ ..] if text.len() - after.len() <= MAX_LOCAL_PART => return is_hostname(domain),
            _ => return Some(false),
        }
    }
}

/// Whether `text` ends as `Name <name@example.org>` does, which no mailbox can.
pub(super) fn has_display_name(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok_and(|text| text.trim_end().ends_with('>'))
}
