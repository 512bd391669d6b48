//! Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request.

use std::io::{self, Write};

use roca_json_cli::escape::{CommandData, CommandProperty};

use super::{Totals, Writer, sentence};
use crate::cli::finding::Finding;

pub(super) struct Github;

/// An annotation attaches only to a path spelled as the repository spells it.
fn path(file: &str) -> CommandProperty<'_> {
    CommandProperty(file.strip_prefix("./").unwrap_or(file))
}

impl Writer for Github {
    fn finding(&mut self, out: &mut dyn Write, file: &str, finding: &Finding) -> io::Result<()> {
        let Finding { line, column, .. } = finding;
        let (path, title) = (path(file), CommandProperty(finding.rule()));
        // The log shows only the message, so it repeats the place.
        let message = format!("{file}:{line}:{column}: {}", sentence(finding));
        writeln!(out, "::error file={path},line={line},col={column},title={title}::{}", CommandData(&message))
    }

    fn end_of_input(&mut self, out: &mut dyn Write, file: &str, failure: Option<&str>) -> io::Result<()> {
        let Some(failure) = failure else { return Ok(()) };
        writeln!(out, "::error file={},title=not checked::{}", path(file), CommandData(failure))
    }

    fn finish(&mut self, out: &mut dyn Write, totals: &Totals) -> io::Result<()> {
        writeln!(out, "{totals}")
    }
}
