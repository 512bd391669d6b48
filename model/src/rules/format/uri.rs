//! URIs and references to them (RFC 3986), and URI templates (RFC 6570).

use super::address::is_ipv6;
use super::ascii::{ByteSet, after_digits, skip};

static SCHEME: ByteSet = ByteSet::alphanumeric_and(b"+-.");
/// The RFC's `unreserved` and `sub-delims`.
static HOST: ByteSet = ByteSet::alphanumeric_and(b"-._~!$&'()*+,;=");
static USER: ByteSet = HOST.and(b":");
/// A colon in the first segment of a relative path would make it a scheme.
static FIRST_SEGMENT: ByteSet = HOST.and(b"@");
/// A path and its query together, and also a fragment.
static PATH: ByteSet = HOST.and(b":@/?");
static VARIABLE: ByteSet = ByteSet::alphanumeric_and(b"_");
/// The ASCII characters that a template may have outside its expressions.
static LITERAL: ByteSet = PATH.and(b"#[]");

pub(super) fn is_uri(text: &[u8]) -> bool {
    after_scheme(text).is_some_and(is_after_scheme)
}

pub(super) fn is_reference(text: &[u8]) -> bool {
    match after_scheme(text) {
        Some(rest) => is_after_scheme(rest),
        None => !skip_encoded(text, &FIRST_SEGMENT).starts_with(b":") && is_after_scheme(text),
    }
}

#[inline]
fn after_scheme(text: &[u8]) -> Option<&[u8]> {
    SCHEME.skip(text).strip_prefix(b":").filter(|_| text[0].is_ascii_alphabetic())
}

/// Whether `text` is an authority, a path, a query and a fragment, each of which may be missing.
#[inline]
fn is_after_scheme(text: &[u8]) -> bool {
    let path = match text.strip_prefix(b"//").map(after_authority) {
        None => text,
        Some(Some(path @ ([] | [b'/' | b'?' | b'#', ..]))) => path,
        Some(_) => return false,
    };
    match skip_encoded(path, &PATH) {
        [b'#', fragment @ ..] => skip_encoded(fragment, &PATH).is_empty(),
        rest => rest.is_empty(),
    }
}

#[inline]
fn after_authority(text: &[u8]) -> Option<&[u8]> {
    let mut rest = after_host(text)?;
    // What looked like a host may be the start of a user's name.
    if matches!(rest, [b':' | b'@', ..])
        && let [b'@', host @ ..] = skip_encoded(text, &USER)
    {
        rest = after_host(host)?;
    }
    Some(rest.strip_prefix(b":").map_or(rest, |port| skip(port, u8::is_ascii_digit)))
}

#[inline]
fn after_host(text: &[u8]) -> Option<&[u8]> {
    let Some(inside) = text.strip_prefix(b"[") else { return Some(skip_encoded(text, &HOST)) };
    let (address, rest) = inside.split_at(memchr::memchr(b']', inside)?);
    let holds = match address {
        [b'v' | b'V', version @ ..] if version.first().is_some_and(u8::is_ascii_hexdigit) => {
            let future = skip(version, u8::is_ascii_hexdigit).strip_prefix(b".")?;
            !future.is_empty() && USER.skip(future).is_empty()
        }
        _ => is_ipv6(address),
    };
    holds.then_some(&rest[1..])
}

/// What is left of `text` after its leading members of `set` and escapes like `%20`.
#[inline]
fn skip_encoded<'a>(mut text: &'a [u8], set: &ByteSet) -> &'a [u8] {
    loop {
        match set.skip(text) {
            [b'%', high, low, rest @ ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                text = rest
            }
            rest => return rest,
        }
    }
}

pub(super) fn is_template(mut text: &[u8]) -> bool {
    loop {
        text = match skip_encoded(text, &LITERAL) {
            [] => return true,
            [0x80..=0xFF, rest @ ..] => rest,
            [b'{', expression @ ..] if let Some(rest) = after_expression(expression) => rest,
            _ => return false,
        };
    }
}

/// What is left of `text` after an expression like `?a,b.c:3,d*}`.
fn after_expression(mut text: &[u8]) -> Option<&[u8]> {
    if b"+#./;?&=,!@|".contains(text.first()?) {
        text = &text[1..];
    }
    loop {
        let after_name = Some(skip_encoded(text, &VARIABLE)).filter(|rest| rest.len() < text.len())?;
        let after_modifier = match after_name {
            [b'.', more @ ..] => {
                text = more;
                continue;
            }
            [b'*', rest @ ..] => rest,
            [b':', length @ ..] => {
                after_digits(length).filter(|rest| length[0] != b'0' && length.len() - rest.len() <= 4)?
            }
            rest => rest,
        };
        match after_modifier {
            [b',', next @ ..] => text = next,
            _ => return after_modifier.strip_prefix(b"}"),
        }
    }
}
