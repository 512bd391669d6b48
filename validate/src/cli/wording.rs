//! A violation as a report shows it.

use std::fmt::{self, Display};
use std::path::Path;

use percent_encoding::percent_decode_str;
use roca_json_cli::report::{Diagnostic, Field, Position, RuleText};

use crate::{Kind, Violation};

/// Lends `show` the diagnostic of a violation in `file`. The `message` has the front end's advice in it.
pub fn with_diagnostic<T>(
    violation: &Violation,
    file: &str,
    message: &str,
    show: impl FnOnce(&Diagnostic) -> T,
) -> T {
    let Violation { line, column, offset, .. } = *violation;
    let locations = fmt::from_fn(|out| write_locations(out, violation));
    let notes: &[&dyn Display] = if violation.kind == Kind::Syntax { &[] } else { &[&locations] };
    let fields = [
        ("instanceLocation", Field::Text(&violation.instance_location)),
        ("keywordLocation", Field::Text(&violation.keyword_location)),
        ("schemaUri", violation.schema_uri.as_deref().map_or(Field::Absent, Field::Text)),
    ];
    show(&Diagnostic {
        start: Some(Position { line, column, offset }),
        before: &violation.excerpt.before,
        after: &violation.excerpt.after,
        describe_rule,
        notes,
        fields: &fields,
        ..Diagnostic::new(file, rule(violation), message)
    })
}

/// Which value broke which keyword.
fn write_locations(out: &mut fmt::Formatter, violation: &Violation) -> fmt::Result {
    let value = match violation.instance_location.as_str() {
        "" => "the root".to_owned(),
        pointer => shortened(pointer),
    };
    let uri = violation.schema_uri.as_deref().map(nearby).unwrap_or_default();
    write!(out, "at {value}, by {uri}#{}", shortened(&violation.keyword_location))
}

/// The name under which violations are grouped: the keyword that failed, or `syntax`.
fn rule(violation: &Violation) -> &str {
    if violation.kind == Kind::Syntax {
        return "syntax";
    }
    // The last segment will not do: a `false` schema is located by a property's name or by an index.
    let mut rule = "false";
    let mut segments = violation.keyword_location.split('/').skip(1);
    while let Some(segment) = segments.next() {
        if !segment.starts_with(|first: char| first.is_ascii_digit()) {
            rule = segment;
        }
        if FOLLOWED_BY_A_NAME.contains(&segment) {
            segments.next();
        }
    }
    rule
}

const FOLLOWED_BY_A_NAME: [&str; 7] = [
    "$defs",
    "definitions",
    "dependencies",
    "dependentRequired",
    "dependentSchemas",
    "patternProperties",
    "properties",
];

fn describe_rule(rule: &str) -> RuleText {
    let (summary, help) = match rule {
        "syntax" => (
            "The text is not well formed".to_owned(),
            "Mend the text at this place. The document cannot be checked against the schema until then.",
        ),
        keyword => (
            format!("A value breaks the schema's \"{keyword}\""),
            "Change the value to what the message expects. The message also says where the keyword is in the schema.",
        ),
    };
    RuleText { summary, help: help.to_owned() }
}

/// A `file:` URI below the working folder as a relative path, and any other as it is.
fn nearby(uri: &str) -> String {
    let relative = || {
        let path = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
        Some(Path::new(&*path).strip_prefix(std::env::current_dir().ok()?).ok()?.to_str()?.to_owned())
    };
    relative().unwrap_or_else(|| uri.to_owned())
}

/// A pointer can be a million segments long, and its ends are what tells.
fn shortened(pointer: &str) -> String {
    const KEPT: usize = 100;
    match (pointer.char_indices().nth(KEPT), pointer.char_indices().nth_back(KEPT)) {
        (Some((head, _)), Some((tail, _))) if head < tail => {
            format!("{}…{}", &pointer[..head], &pointer[tail..])
        }
        _ => pointer.to_owned(),
    }
}
