//! Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request.

use std::fmt::Display;
use std::io::{self, Write};

use super::{Diagnostic, Writer};
use crate::escape::{CommandData, CommandProperty, Terminal};

pub(super) struct Github;

/// An annotation attaches only to a path spelled as the repository spells it.
fn path(file: &str) -> CommandProperty<'_> {
    CommandProperty(file.strip_prefix("./").unwrap_or(file))
}

impl Writer for Github {
    fn diagnostic(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()> {
        let Diagnostic { file, level, rule, .. } = diagnostic;
        write!(out, "::{} file={}", level.name(), path(file))?;
        if let Some(start) = diagnostic.start {
            write!(out, ",line={},col={}", start.line, start.column)?;
        }
        // The log shows only the message, so it repeats the place.
        let message = format!("{file}{}: {}", diagnostic.line_and_column(), diagnostic.sentence());
        writeln!(out, ",title={}::{}", CommandProperty(rule), CommandData(&message))
    }

    fn end_of_file(&mut self, out: &mut Vec<u8>, file: &str, failure: Option<&str>) -> io::Result<()> {
        let Some(failure) = failure else { return Ok(()) };
        writeln!(out, "::error file={},title=not checked::{}", path(file), CommandData(failure))
    }

    fn finish(&mut self, out: &mut Vec<u8>, conclusion: &dyn Display) -> io::Result<()> {
        writeln!(out, "{}", Terminal(&conclusion.to_string()))
    }
}
