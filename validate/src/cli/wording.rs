//! Violations and summed-up problems as a report shows them.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use percent_encoding::percent_decode_str;
use roca_json_cli::report::{Diagnostic, Field, Position, RuleText};
use roca_json_model::Remedy;

use crate::{Example, Kind, Problem, Violation};

/// What the words of a report depend on.
#[derive(Clone, Copy)]
pub struct Wording<'a> {
    /// Adds to a message what to do about it, in the terms of the front end.
    pub with_advice: fn(&dyn Display, Option<Remedy>) -> String,
    /// The key whose values the violations carry as their `id`.
    pub id_key: Option<&'a str>,
}

impl Wording<'_> {
    /// Lends `show` the diagnostic of a violation in `file`.
    pub fn violation(self, file: &str, violation: &Violation, show: impl FnOnce(&Diagnostic)) {
        let locations = fmt::from_fn(|out| write_locations(out, &violation.instance_location, violation));
        let id = self.id(violation);
        let notes: [&dyn Display; 2] = [&locations, &id];
        let notes =
            &notes[usize::from(violation.kind == Kind::Syntax)..1 + usize::from(violation.id.is_some())];
        let fields = &fields(violation, &violation.instance_location);
        show(&Diagnostic { notes, fields, ..diagnostic(file, violation, &self.message(violation)) });
    }

    /// Lends `show` the diagnostic of a problem, which stands at its first example.
    pub fn problem(self, problem: &Problem, show: impl FnOnce(&Diagnostic)) {
        let Example { file, violation: first } = &problem.examples[0];
        let locations = fmt::from_fn(|out| write_locations(out, &problem.location, first));
        let locations = (first.kind != Kind::Syntax).then(|| locations.to_string());
        let notes: Vec<_> = locations
            .into_iter()
            .chain(problem.examples.iter().map(|example| self.example(example, first)))
            .collect();
        let notes: Vec<&dyn Display> = notes.iter().map(|note| note as _).collect();

        let mut examples = Vec::new();
        for Example { file, violation } in &problem.examples {
            examples.push(if examples.is_empty() { b'[' } else { b',' });
            self.violation(file, violation, |example| example.write_json(&mut examples));
            // Its newline.
            examples.pop();
        }
        let examples = String::from_utf8_lossy(&examples) + "]";
        let [location, keyword_location, schema_uri, _] = fields(first, &problem.location);
        let fields = &[
            ("keyword", Field::Text(rule(first))),
            location,
            keyword_location,
            schema_uri,
            ("examples", Field::Json(&examples)),
        ];
        let count = Some(problem.count);
        show(&Diagnostic { count, notes: &notes, fields, ..diagnostic(file, first, &self.message(first)) });
    }

    /// Where an example is, and its message if that differs from the message of the `first`.
    fn example(self, Example { file, violation }: &Example, first: &Violation) -> String {
        let mut note = format!("for example {file}:{}:{}", violation.line, violation.column);
        if !violation.instance_location.is_empty() {
            note += &format!(", at {}", shortened(&violation.instance_location));
        }
        if violation.id.is_some() {
            note += &format!(", {}", self.id(violation));
        }
        if violation.message != first.message {
            note += &format!(": {}", violation.message);
        }
        note
    }

    fn id(self, violation: &Violation) -> impl Display {
        fmt::from_fn(move |out| {
            write!(
                out,
                "where {} is {}",
                self.id_key.unwrap_or("id"),
                shortened(violation.id.as_deref().unwrap_or_default())
            )
        })
    }

    fn message(self, violation: &Violation) -> Cow<'_, str> {
        match violation.remedy {
            Some(_) => (self.with_advice)(&violation.message, violation.remedy).into(),
            None => violation.message.as_str().into(),
        }
    }
}

fn diagnostic<'a>(file: &'a str, violation: &'a Violation, message: &'a str) -> Diagnostic<'a> {
    let Violation { line, column, offset, .. } = *violation;
    Diagnostic {
        start: Some(Position { line, column, offset }),
        before: &violation.excerpt.before,
        after: &violation.excerpt.after,
        describe_rule,
        ..Diagnostic::new(file, rule(violation), message)
    }
}

fn fields<'a>(violation: &'a Violation, location: &'a str) -> [(&'static str, Field<'a>); 4] {
    [
        ("instanceLocation", Field::Text(location)),
        ("keywordLocation", Field::Text(&violation.keyword_location)),
        ("schemaUri", violation.schema_uri.as_deref().map_or(Field::Absent, Field::Text)),
        ("id", violation.id.as_deref().map_or(Field::Absent, Field::Json)),
    ]
}

/// Which value, at `location`, broke which keyword.
fn write_locations(out: &mut fmt::Formatter, location: &str, violation: &Violation) -> fmt::Result {
    let value = if location.is_empty() { "the root".into() } else { shortened(location) };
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
    // Segments are too short for the `memchr` that a split at one `char` calls.
    let mut segments = violation.keyword_location.split(['/']).skip(1);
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
    static HERE: LazyLock<Option<PathBuf>> = LazyLock::new(|| std::env::current_dir().ok());
    let relative = || {
        let path = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8().ok()?;
        Some(Path::new(&*path).strip_prefix(HERE.as_ref()?).ok()?.to_str()?.to_owned())
    };
    relative().unwrap_or_else(|| uri.to_owned())
}

/// A pointer can be a million segments long, and its ends are what tells.
fn shortened(pointer: &str) -> Cow<'_, str> {
    const KEPT: usize = 100;
    if pointer.len() <= 2 * KEPT {
        return pointer.into();
    }
    match (pointer.char_indices().nth(KEPT), pointer.char_indices().nth_back(KEPT)) {
        (Some((head, _)), Some((tail, _))) if head < tail => {
            format!("{}…{}", &pointer[..head], &pointer[tail..]).into()
        }
        _ => pointer.into(),
    }
}
