//! One thing that a report says, whichever command found it.

use std::borrow::Cow;
use std::fmt::{self, Display};

use crate::Counted;

/// A violation, a schema's mistake, a breaking change: anything that is said about a place in a file.
///
/// It borrows all that it shows, and its notes are formatted only by the forms that print them, since a
/// run may write millions. Start from [`Diagnostic::new`].
#[derive(Clone, Copy)]
pub struct Diagnostic<'a> {
    /// The file as the user named it.
    pub file: &'a str,
    /// Where it starts. Nothing if it is about the whole file.
    pub start: Option<Position>,
    /// Just past where it ends. By default, the end of the token that `after` starts with.
    pub end: Option<Position>,
    /// The source line up to the start.
    pub before: &'a str,
    /// The source line from the start on.
    pub after: &'a str,
    /// Whether it fails the run.
    pub level: Level,
    /// The name under which such diagnostics are grouped, such as `minimum` or `syntax`.
    pub rule: &'a str,
    /// Words for the rule of a name, for the forms that list their rules.
    pub describe_rule: fn(&str) -> RuleText,
    /// What is wrong, in a sentence.
    pub message: &'a str,
    /// How often it occurs, if it stands for all its occurrences.
    pub count: Option<u64>,
    /// More for people to read: a line each in text, and in brackets after the message elsewhere.
    pub notes: &'a [&'a dyn Display],
    /// More for programs to read: members of the JSON object, and properties in SARIF.
    pub fields: &'a [(&'a str, Field<'a>)],
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The number of bytes before it.
    pub offset: u64,
}

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// It fails the run.
    Error,
    /// It is only worth knowing.
    Warning,
}

/// The value of a field of a [`Diagnostic`].
#[derive(Clone, Copy, Debug)]
pub enum Field<'a> {
    /// A string.
    Text(&'a str),
    /// A whole number.
    Number(u64),
    /// Any value, as JSON text on one line, which is written as it is so that its numbers stay exact.
    Json(&'a str),
    /// The field is left out.
    Absent,
}

/// What a rule means.
pub struct RuleText {
    /// One sentence, without its full stop.
    pub summary: String,
    /// What to do about it, in whole sentences.
    pub help: String,
}

impl<'a> Diagnostic<'a> {
    /// An error about a whole file, with nothing else to say.
    pub fn new(file: &'a str, rule: &'a str, message: &'a str) -> Self {
        Self {
            file,
            start: None,
            end: None,
            before: "",
            after: "",
            level: Level::Error,
            rule,
            describe_rule: |rule| RuleText {
                summary: format!("A finding of the kind \"{rule}\""),
                help: "The message says what is wrong at this place.".to_owned(),
            },
            message,
            count: None,
            notes: &[],
            fields: &[],
        }
    }

    /// `:line:column`, to follow the file's name, or nothing.
    pub(super) fn line_and_column(&self) -> impl Display {
        fmt::from_fn(|out| self.start.map_or(Ok(()), |at| write!(out, ":{}:{}", at.line, at.column)))
    }

    /// The message, after its count if it has one.
    pub(super) fn headline(&self) -> Cow<'a, str> {
        self.count.map_or(self.message.into(), |count| {
            format!("{}: {}", Counted(count, "time"), self.message).into()
        })
    }

    /// The headline and the notes as one line.
    pub(super) fn sentence(&self) -> String {
        let notes: Vec<_> = self.notes.iter().map(ToString::to_string).collect();
        if notes.is_empty() {
            self.headline().into_owned()
        } else {
            format!("{} ({})", self.headline(), notes.join("; "))
        }
    }

    /// The line and column just past its end, given its `start`.
    pub(super) fn end_from(&self, start: Position) -> (u64, u64) {
        self.end.map_or((start.line, start.column + token_length(self.after)), |end| (end.line, end.column))
    }
}

impl Level {
    /// Its name, on which GitHub and SARIF agree.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// How many characters the quoted string, word or bracket at the start of `text` has. At least one.
fn token_length(text: &str) -> u64 {
    let mut characters = text.trim_end_matches('…').chars();
    let rest = match characters.next() {
        None | Some('{' | '}' | '[' | ']' | ',') => 0,
        Some(quote @ ('"' | '\'')) => {
            let (mut length, mut is_escaped) = (0, false);
            for character in characters {
                length += 1;
                if character == quote && !is_escaped {
                    break;
                }
                is_escaped = character == '\\' && !is_escaped;
            }
            length
        }
        Some(_) => characters.take_while(|&next| !next.is_whitespace() && !",:]}".contains(next)).count(),
    };
    1 + rest as u64
}
