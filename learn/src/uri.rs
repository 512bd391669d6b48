//! URIs as people write them. Every URI that comes out of here is absolute, normalised and has no
//! fragment, so that two of them name the same document only if they are the same string.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use percent_encoding::{
    AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode_byte, utf8_percent_encode,
};

/// The base URI of a schema that lies in no file.
pub(crate) const NOWHERE: &str = "json-schema:///";

const NOT_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

/// A reference's document and its fragment, either of which may be empty.
pub(crate) fn split(reference: &str) -> (&str, &str) {
    reference.split_once('#').unwrap_or((reference, ""))
}

/// The document that `reference` names where the base URI is `base`.
pub(crate) fn resolve(base: &str, reference: &str) -> Option<String> {
    let base = referencing::Uri::parse(base).ok()?;
    let resolve = |keeps_brackets| {
        referencing::uri::resolve_against(&base, &escape(split(reference).0, keeps_brackets)).ok()
    };
    // Brackets may stand only around an IPv6 address.
    resolve(true).or_else(|| resolve(false)).map(|uri| uri.into_string())
}

/// Escapes what may not stand in a URI, such as spaces, `<>` and accents.
fn escape(reference: &str, keeps_brackets: bool) -> String {
    let (bytes, mut escaped) = (reference.as_bytes(), String::new());
    for (at, &byte) in bytes.iter().enumerate() {
        let may_stand = match byte {
            b'%' => bytes.get(at + 1..at + 3).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit)),
            b'[' | b']' => keeps_brackets,
            _ => byte.is_ascii_alphanumeric() || b"-._~:/?@!$&'()*+,;=".contains(&byte),
        };
        if may_stand { escaped.push(byte.into()) } else { escaped += percent_encode_byte(byte) }
    }
    escaped
}

/// Undoes percent-escapes.
pub(crate) fn decode(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8_lossy()
}

/// Whether `uri` is one to download.
pub(crate) fn is_url(uri: &str) -> bool {
    uri.starts_with("http://") || uri.starts_with("https://")
}

/// The `file:` URI of `path`.
pub(crate) fn of_file(path: &Path) -> String {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let text = absolute.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let uri = format!("file:///{}", utf8_percent_encode(text.trim_start_matches('/'), NOT_IN_PATH));
    resolve(NOWHERE, &uri).unwrap_or(uri)
}

/// The path of a `file:` URI.
pub(crate) fn to_file(uri: &str) -> Option<PathBuf> {
    let path = uri.strip_prefix("file:")?;
    let path = path.strip_prefix("//localhost").or(path.strip_prefix("//")).unwrap_or(path);
    let path = if cfg!(windows) { path.trim_start_matches('/') } else { path };
    Some(decode(path).into_owned().into())
}
