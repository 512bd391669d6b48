//! The values of `format`, checked on a string's bytes where they lie.
//!
//! The rare and hard cases go to the `jsonschema` crate: Punycode, international names, quoted mailboxes,
//! and the content keywords of draft 7.

mod address;
mod ascii;
mod host;
mod pointer;
#[cfg(test)]
mod tests;
mod time;
mod uri;

use std::cell::OnceCell;

use roca_json_oracle::{Oracle, Settings};
use serde_json::Value;

use super::pattern::{self, Mode};
use crate::graph::Format;

/// A test of a string's UTF-8 bytes. It gives no answer in a case that it leaves to the `jsonschema` crate.
type InPlace = fn(&[u8]) -> Option<bool>;

/// One thread's test for one format.
pub(crate) struct FormatTest {
    in_place: InPlace,
    /// Built for the first string that needs it.
    fallback: OnceCell<Option<Oracle>>,
}

impl FormatTest {
    pub(crate) fn new(format: &Format) -> Self {
        let schema: Value = serde_json::from_str(&format.schema).unwrap_or_default();
        let text = |keyword| schema[keyword].as_str().unwrap_or_default();
        Self { in_place: in_place(text("format"), text("$schema")), fallback: OnceCell::new() }
    }

    /// Whether `text` has the `format` that this test was made for, unless that format does not compile.
    #[inline]
    pub(crate) fn holds(&self, format: &Format, text: &[u8]) -> Option<bool> {
        (self.in_place)(text).or_else(|| self.ask_jsonschema(format, text))
    }

    #[inline(never)]
    fn ask_jsonschema(&self, format: &Format, text: &[u8]) -> Option<bool> {
        let oracle = self.fallback.get_or_init(|| {
            let schema = serde_json::from_str(&format.schema).ok()?;
            Oracle::new(&schema, Settings { asserts_formats: Some(true), ..Settings::default() }).ok()
        });
        Some(oracle.as_ref()?.accepts(&String::from_utf8_lossy(text).into()))
    }
}

/// The test for the format `name` under the meta-schema `dialect`.
fn in_place(name: &str, dialect: &str) -> InPlace {
    match name {
        "date" => |text| Some(time::is_date(text)),
        "time" => |text| Some(time::is_time(text)),
        "date-time" => |text| Some(time::is_date_time(text)),
        "duration" => |text| Some(time::is_duration(text)),
        "uuid" => |text| Some(address::is_uuid(text)),
        "ipv4" => |text| Some(address::is_ipv4(text)),
        "ipv6" => |text| Some(address::is_ipv6(text)),
        // Draft 7 is the first to ask that Punycode be well formed.
        "hostname" if dialect.contains("draft-04") || dialect.contains("draft-06") => {
            |text| Some(host::is_hostname(text).unwrap_or(true))
        }
        "hostname" => host::is_hostname,
        "email" => host::is_email,
        // An international format allows all that its plain one does.
        "idn-hostname" => |text| host::is_hostname(text).filter(|&holds| holds),
        "idn-email" => |text| host::is_email(text).filter(|&holds| holds || host::has_display_name(text)),
        "uri" => |text| Some(uri::is_uri(text)),
        "uri-reference" => |text| Some(uri::is_reference(text)),
        "iri" => |text| text.is_ascii().then(|| uri::is_uri(text)),
        "iri-reference" => |text| text.is_ascii().then(|| uri::is_reference(text)),
        "uri-template" => |text| Some(uri::is_template(text)),
        "json-pointer" => |text| Some(pointer::is_pointer(text)),
        "relative-json-pointer" => |text| Some(pointer::is_relative_pointer(text)),
        "regex" => is_regex,
        _ => |_| None,
    }
}

/// There is no answer for a pattern that is valid only outside Unicode mode. The official tests refuse some of
/// those, like `\a`, while others like `\-` are in common use, and the `jsonschema` crate draws the line.
fn is_regex(text: &[u8]) -> Option<bool> {
    let source = str::from_utf8(text).ok()?;
    if pattern::is_valid_in(source, Mode::Unicode)? {
        return Some(true);
    }
    (!pattern::is_valid_in(source, Mode::Legacy)?).then_some(false)
}
