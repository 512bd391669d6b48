//! What a scalar means under YAML 1.2's core schema, spelled as JSON.
//!
//! `yes`, `on` and `2024-01-02` are strings: only YAML 1.1 read them otherwise.

use granit_parser::Tag;

use crate::convert::number::{not_finite, push_decimal, push_in_radix, unsigned};
use crate::convert::{Fault, push_quoted};

/// How a scalar is to be read, by its tag or else by its quotes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    /// Unquoted and untagged: whatever it looks like.
    Implied,
    String,
    Null,
    Boolean,
    Integer,
    Float,
    /// The key `<<`.
    Merge,
}

impl Type {
    /// The type that `tag` gives a scalar, if it is one that has a meaning in JSON.
    pub(super) fn of(tag: &Tag) -> Option<Self> {
        Some(match core_name(tag)?.as_str() {
            "" | "str" | "binary" | "timestamp" => Self::String,
            "null" => Self::Null,
            "bool" => Self::Boolean,
            "int" => Self::Integer,
            "float" => Self::Float,
            "merge" => Self::Merge,
            _ => return None,
        })
    }
}

/// The name of one of YAML's own tags, which is empty for the non-specific `!`.
pub(super) fn core_name(tag: &Tag) -> Option<String> {
    match format!("{}{}", tag.handle(), tag.suffix()).as_str() {
        "!" => Some(String::new()),
        full => full.strip_prefix("tag:yaml.org,2002:").map(str::to_owned),
    }
}

/// Appends the scalar `text`, which is written at byte `at`.
pub(super) fn push(json: &mut String, text: &str, wanted: Type, at: usize) -> Result<(), Fault> {
    let start = json.len();
    let (name, fits) = match wanted {
        Type::Implied
            if push_null(json, text) || push_boolean(json, text) || push_number(json, text, at)? =>
        {
            return Ok(());
        }
        Type::Implied | Type::String | Type::Merge => {
            push_quoted(json, text);
            return Ok(());
        }
        Type::Null => ("null", push_null(json, text)),
        Type::Boolean => ("bool", push_boolean(json, text)),
        Type::Integer => ("int", push_number(json, text, at)? && !json[start..].contains(['.', 'e'])),
        Type::Float => ("float", push_number(json, text, at)?),
    };
    if fits {
        Ok(())
    } else {
        Err(Fault::Malformed(at, format!("not valid YAML: this value is not a !!{name}")))
    }
}

fn push_null(json: &mut String, text: &str) -> bool {
    let is_null = matches!(text, "" | "~" | "null" | "Null" | "NULL");
    json.extend(is_null.then_some("null"));
    is_null
}

fn push_boolean(json: &mut String, text: &str) -> bool {
    match text {
        "true" | "True" | "TRUE" => json.push_str("true"),
        "false" | "False" | "FALSE" => json.push_str("false"),
        _ => return false,
    }
    true
}

/// Whether `text` is a number. It is a fault if it is one that JSON cannot spell.
fn push_number(json: &mut String, text: &str, at: usize) -> Result<bool, Fault> {
    if !matches!(text.as_bytes(), [b'0'..=b'9' | b'-' | b'+' | b'.', ..]) {
        return Ok(false);
    }
    if matches!(unsigned(text), ".inf" | ".Inf" | ".INF") || matches!(text, ".nan" | ".NaN" | ".NAN") {
        return Err(not_finite(text, at));
    }
    match text.split_at_checked(2) {
        Some(("0x", digits)) => push_in_radix(json, digits, 16, at),
        Some(("0o", digits)) => push_in_radix(json, digits, 8, at),
        _ => Ok(push_decimal(json, text)),
    }
}
