//! A report in one of five forms. Every command prints its [`Diagnostic`]s through a [`Printer`].
//!
//! A new form is a file here with a `Writer`, and a variant of [`Form`].
//!
//! ```
//! use roca_json_cli::report::{Color, Diagnostic, Form, Position, Printer};
//!
//! let mut printer = Printer::new(Form::Github, Color::Auto);
//! let start = Some(Position { line: 3, column: 9, offset: 40 });
//! printer.print(&Diagnostic { start, ..Diagnostic::new("a.json", "minimum", "expected at least 1") });
//! printer.end_of_file("a.json", None);
//! printer.finish(&"1 violation")?;
//! # Ok::<(), String>(())
//! ```

mod diagnostic;
mod github;
mod json;
mod json_writer;
mod junit;
mod sarif;
mod text;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::ValueEnum;

use crate::{Outlet, unless_closed};
pub use diagnostic::{Diagnostic, Field, Level, Position, RuleText};

/// The form of a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Form {
    /// For people: each finding with its source line, then a count
    #[default]
    Text,
    /// One JSON object a line for each finding
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit XML, with a test case for each file
    Junit,
}

/// When the text form is coloured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[allow(missing_docs, reason = "a comment here would be repeated in --help")]
pub enum Color {
    #[default]
    Auto,
    Always,
    Never,
}

/// One form of the report. It appends to a buffer, which cannot fail.
trait Writer: Send {
    fn diagnostic(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()>;

    fn set_violations(&mut self, _file: &str, _count: u64) {}

    fn end_of_file(&mut self, _out: &mut Vec<u8>, _file: &str, _failure: Option<&str>) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self, _out: &mut Vec<u8>, _conclusion: &dyn Display) -> io::Result<()> {
        Ok(())
    }
}

/// Prints a report: diagnostics, the ends of their files, and a conclusion.
pub struct Printer {
    writer: Box<dyn Writer>,
    outlet: Outlet,
    is_open: bool,
    is_on_terminal: bool,
}

impl Printer {
    /// A report on standard output.
    pub fn new(form: Form, color: Color) -> Self {
        Self::to(io::stdout(), form, color)
    }

    /// A report on standard error, for when standard output carries something else.
    pub fn on_stderr(form: Form, color: Color) -> Self {
        Self::to(io::stderr(), form, color)
    }

    fn to(destination: impl Write + IsTerminal + Send + 'static, form: Form, color: Color) -> Self {
        let is_on_terminal = destination.is_terminal();
        let is_coloured = match color {
            Color::Auto => {
                is_on_terminal
                    && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
                    && (console::colors_enabled() || console::colors_enabled_stderr())
            }
            Color::Always => true,
            Color::Never => false,
        };
        let writer: Box<dyn Writer> = match form {
            Form::Text => Box::new(text::Text::new(is_coloured)),
            Form::Json => Box::new(json::JsonLines),
            Form::Github => Box::new(github::Github),
            Form::Sarif => Box::new(sarif::Sarif::default()),
            Form::Junit => Box::new(junit::Junit::default()),
        };
        Self { writer, outlet: Outlet::new(destination), is_open: true, is_on_terminal }
    }

    /// Prints one diagnostic. Those of several files may come in any order.
    pub fn print(&mut self, diagnostic: &Diagnostic) {
        self.write(|writer, out| writer.diagnostic(out, diagnostic));
    }

    /// Says how many violations `file` has, where its diagnostics were summed up and do not show that.
    pub fn set_violations(&mut self, file: &str, count: u64) {
        self.writer.set_violations(file, count);
    }

    /// Notes that `file` has been checked, or the `failure` for which it could not be. The forms for CI
    /// servers record a failure; the caller tells it on standard error.
    pub fn end_of_file(&mut self, file: &str, failure: Option<&str>) {
        self.write(|writer, out| writer.end_of_file(out, file, failure));
    }

    /// Ends the report, with a last line in the forms that people read. An error is one sentence.
    pub fn finish(mut self, conclusion: &dyn Display) -> Result<(), String> {
        self.write(|writer, out| writer.finish(out, conclusion));
        unless_closed(self.outlet.finish())
    }

    /// Writes out all that has been printed, so that a line on standard error comes after it.
    pub fn flush(&mut self) {
        self.outlet.flush();
    }

    /// Whether the report is still being taken. If not, there is no point in finding more.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether someone is watching. Then each diagnostic is written at once.
    pub fn is_on_terminal(&self) -> bool {
        self.is_on_terminal
    }

    fn write(&mut self, write: impl FnOnce(&mut dyn Writer, &mut Vec<u8>) -> io::Result<()>) {
        self.is_open =
            self.outlet.append(|out| write(&mut *self.writer, out).expect("a Vec takes every write"));
        if self.is_on_terminal {
            self.flush();
        }
    }
}
