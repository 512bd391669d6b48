//! How a command says that it cannot use a schema.

use std::io::{self, Write};

use roca_json_cli::report::{Color, Diagnostic, Form, Position, Printer, RuleText};
use roca_json_cli::{Status, tell, with_advice};

use crate::LoadError;
use crate::error::Kind;

/// Why a command has no model to work with.
pub enum Refusal {
    /// A mistake in one of the schema's files.
    Mistake(LoadError),
    /// Anything else, as a sentence.
    Other(String),
}

impl From<LoadError> for Refusal {
    fn from(error: LoadError) -> Self {
        Self::Mistake(error)
    }
}

impl From<String> for Refusal {
    fn from(sentence: String) -> Self {
        Self::Other(sentence)
    }
}

impl Refusal {
    /// Says it on standard error, with the source line and a caret if it has a place.
    pub fn tell(&self, color: Color) -> Status {
        match self {
            Self::Mistake(error) if error.location().position.is_some() => {
                let _ = io::stderr().write_all(b"error: ");
                let mut printer = Printer::on_stderr(Form::Text, color);
                print(error, &mut printer);
                printer.flush();
            }
            Self::Mistake(error) => tell(format_args!("error: {}", with_advice(error, error.remedy()))),
            Self::Other(sentence) => tell(format_args!("error: {sentence}")),
        }
        Status::Failure
    }

    /// Writes a whole report that says only this, since a CI server waits for one. `schema` is the file
    /// to blame if the refusal names none.
    pub fn report(&self, mut printer: Printer, schema: &str) -> Result<(), String> {
        self.record(&mut printer, schema);
        printer.finish(&"nothing was checked")
    }

    /// Adds this to a report that goes on.
    pub fn record(&self, printer: &mut Printer, schema: &str) {
        let (file, failure) = match self {
            Self::Mistake(error) => {
                print(error, printer);
                (&*error.location().file, with_advice(&error.message(), error.remedy()))
            }
            Self::Other(sentence) => (schema, sentence.clone()),
        };
        printer.end_of_file(file, Some(&failure));
    }
}

fn print(error: &LoadError, printer: &mut Printer) {
    let (location, message) = (error.location(), with_advice(&error.message(), error.remedy()));
    let at = location.position.as_ref();
    let note = match &error.kind {
        Kind::Invalid { pointer } => Some(format!("in the schema at #{pointer}")),
        Kind::Unreadable | Kind::Unresolved | Kind::TooComplex => None,
    };
    printer.print(&Diagnostic {
        start: at.map(|at| Position { line: at.line, column: at.column, offset: at.offset }),
        before: at.map_or("", |at| &at.before),
        after: at.map_or("", |at| &at.after),
        notes: note.as_ref().map(|note| note as _).as_slice(),
        describe_rule: |_| RuleText {
            summary: "The schema cannot be used".to_owned(),
            help: "No document was checked. Mend the schema at this place, and run again.".to_owned(),
        },
        ..Diagnostic::new(&location.file, "schema", &message)
    });
}
