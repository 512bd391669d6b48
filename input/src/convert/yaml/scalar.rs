//! What a scalar means under YAML 1.2's core schema, spelled as JSON.
//!
//! Numbers are respelled digit by digit and never pass through a float, so they stay exact. `yes`, `on`
//! and `2024-01-02` are strings: only YAML 1.1 read them otherwise.

use num_bigint::BigUint;
use roca_json_model::token::quote;
use saphyr_parser::{ScalarStyle, Tag};

use super::{Fault, Mark};

/// Changing base takes time quadratic in the number of digits.
const MAX_RADIX_DIGITS: usize = 4096;

pub(super) fn to_json(
    text: &str,
    style: ScalarStyle,
    tag: Option<&Tag>,
    mark: Mark,
) -> Result<String, Fault> {
    let Some(tag) = tag else {
        let typed = match style {
            ScalarStyle::Plain => null(text).or_else(|| boolean(text)).map(Ok).or_else(|| number(text, mark)),
            _ => None,
        };
        return typed.unwrap_or_else(|| Ok(quote(text)));
    };
    let name = core_name(tag, mark)?;
    let typed = match name.as_str() {
        "" | "str" | "binary" | "timestamp" => Some(quote(text)),
        "null" => null(text),
        "bool" => boolean(text),
        "int" => number(text, mark).transpose()?.filter(|json| !json.contains(['.', 'e'])),
        "float" => number(text, mark).transpose()?,
        _ => return Err(unknown(tag, mark)),
    };
    typed.ok_or_else(|| Fault::Malformed(mark, format!("not valid YAML: this value is not a !!{name}")))
}

/// Accepts a tag that only says what the collection already is.
pub(super) fn check_collection_tag(tag: Option<&Tag>, kind: &str, mark: Mark) -> Result<(), Fault> {
    let Some(tag) = tag else { return Ok(()) };
    let name = core_name(tag, mark)?;
    if name.is_empty() || name == kind { Ok(()) } else { Err(unknown(tag, mark)) }
}

/// The name of one of YAML's own tags, or nothing for the non-specific `!`.
fn core_name(tag: &Tag, mark: Mark) -> Result<String, Fault> {
    match format!("{}{}", tag.handle, tag.suffix).as_str() {
        "!" => Ok(String::new()),
        full => full.strip_prefix("tag:yaml.org,2002:").map(str::to_owned).ok_or_else(|| unknown(tag, mark)),
    }
}

/// An application's tag, such as `!Ref`, may stand for any value, so no verdict would be safe.
fn unknown(tag: &Tag, mark: Mark) -> Fault {
    let handle = if tag.is_yaml_core_schema() { "!!" } else { &tag.handle };
    Fault::UnknownTag(mark, format!("{handle}{}", tag.suffix))
}

fn null(text: &str) -> Option<String> {
    matches!(text, "" | "~" | "null" | "Null" | "NULL").then(|| "null".to_owned())
}

fn boolean(text: &str) -> Option<String> {
    matches!(text, "true" | "True" | "TRUE" | "false" | "False" | "FALSE").then(|| text.to_ascii_lowercase())
}

/// Nothing if `text` is no number, and a fault if it is one that JSON cannot spell.
fn number(text: &str, mark: Mark) -> Option<Result<String, Fault>> {
    if matches!(unsigned(text), ".inf" | ".Inf" | ".INF") || matches!(text, ".nan" | ".NaN" | ".NAN") {
        let message = format!("JSON has no infinity or NaN; replace {text} by null or quote it");
        return Some(Err(Fault::Malformed(mark, message)));
    }
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        _ => return decimal(text).map(Ok),
    };
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    if digits.len() > MAX_RADIX_DIGITS {
        let message = format!("a number in base {radix} may have only {MAX_RADIX_DIGITS} digits");
        return Some(Err(Fault::Unsupported(mark, message)));
    }
    BigUint::parse_bytes(digits.as_bytes(), radix).map(|value| Ok(value.to_string()))
}

fn decimal(text: &str) -> Option<String> {
    let (mantissa, exponent) = split(unsigned(text), &['e', 'E']);
    let (whole, fraction) = split(mantissa, &['.']);
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let well_formed = !matches!(mantissa, "" | ".")
        && digits(whole)
        && fraction.is_none_or(digits)
        && exponent.map(unsigned).is_none_or(|power| !power.is_empty() && digits(power));
    if !well_formed {
        return None;
    }
    let or_zero = |part| if matches!(part, "") { "0" } else { part };
    let mut json = String::from(if text.starts_with('-') { "-" } else { "" });
    json += or_zero(whole.trim_start_matches('0'));
    json.extend(fraction.into_iter().flat_map(|fraction| [".", or_zero(fraction)]));
    json.extend(exponent.into_iter().flat_map(|exponent| ["e", exponent]));
    Some(json)
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}

fn split<'a>(text: &'a str, separators: &[char]) -> (&'a str, Option<&'a str>) {
    text.split_once(separators).map_or((text, None), |(before, after)| (before, Some(after)))
}
