//! The one report of a run: violations, lint findings, breaks, and whatever could not be checked.

mod conclusion;
mod violations;

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Display};
use std::io::{self, Write};

use roca_json_cli::report::{self, Color, Diagnostic, Field, Form, Level, Printer, RuleText};
use roca_json_cli::{Status, tell};
use roca_json_input::Position;

use super::Gate;
use super::entry::Lint;
use crate::cli::diff::report::{Pair, with_unmatched};
use crate::diff::{self, Kind, Verdict};
use crate::lint::{self, Severity};
use conclusion::Counts;

/// Why some of the work could not be done.
#[derive(Clone)]
pub(super) struct Trouble {
    file: String,
    pub(super) position: Option<Position>,
    /// It names the file itself, unless there is a position.
    pub(super) sentence: String,
}

impl Trouble {
    pub(super) fn about(file: &str, sentence: String) -> Self {
        Self { file: file.to_owned(), position: None, sentence }
    }

    pub(super) fn at(file: &str, position: Position, sentence: String) -> Self {
        Self { position: Some(position), ..Self::about(file, sentence) }
    }
}

impl Display for Trouble {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(Position { line, column, .. }) = self.position {
            write!(out, "{}:{line}:{column}: ", self.file)?;
        }
        out.write_str(&self.sentence)
    }
}

pub(super) struct Report {
    /// Nothing if the run is quiet.
    printer: Option<Printer>,
    form: Form,
    color: Color,
    /// Each file that was looked at, and why it could not be checked. A file may come up under several
    /// entries, and is one test case, so they are all ended last.
    files: BTreeMap<String, Option<String>>,
    /// How many violations each file has that no diagnostic of their own shows, because of `summary`.
    summed_up: BTreeMap<String, u64>,
    /// What has been said of schemas, so that a file which several of them share is reported once.
    said: HashSet<String>,
    /// What to tell after the conclusion.
    notes: Vec<String>,
    counts: Counts,
}

impl Report {
    pub(super) fn new(gate: &Gate) -> Self {
        Self {
            printer: (!gate.quiet).then(|| Printer::new(gate.output, gate.color)),
            form: gate.output,
            color: gate.color,
            files: BTreeMap::new(),
            summed_up: BTreeMap::new(),
            said: HashSet::new(),
            notes: Vec::new(),
            counts: Counts { base: gate.base.clone().unwrap_or_default(), ..Counts::default() },
        }
    }

    /// Whether there is no point in finding more.
    pub(super) fn has_stopped(&self) -> bool {
        self.counts.documents.stopped_early || self.printer.as_ref().is_some_and(|printer| !printer.is_open())
    }

    /// Lets a line on standard error come after all that the report has said so far.
    pub(super) fn flush(&mut self) {
        self.printer.iter_mut().for_each(Printer::flush);
    }

    pub(super) fn warn(&mut self, warning: fmt::Arguments) {
        if let Some(printer) = &mut self.printer {
            printer.flush();
            tell(format_args!("warning: {warning}"));
        }
    }

    pub(super) fn unchecked(&mut self, file: &str, reason: &str) {
        self.trouble(&Trouble::about(file, format!("cannot check {file}: {reason}")));
    }

    /// Tells `trouble` on standard error, and records it in the forms that programs read.
    pub(super) fn trouble(&mut self, trouble: &Trouble) {
        let Trouble { file, position, sentence } = trouble;
        if !self.said.insert(trouble.to_string()) {
            return;
        }
        self.counts.errors += 1;
        self.files.entry(file.clone()).or_default().get_or_insert_with(|| trouble.to_string());
        let at = position.as_ref();
        let diagnostic = Diagnostic {
            start: at.map(|at| report::Position { line: at.line, column: at.column, offset: at.offset }),
            before: at.map_or("", |at| &at.before),
            after: at.map_or("", |at| &at.after),
            fields: &[("kind", Field::Text("error"))],
            describe_rule: |_| RuleText {
                summary: "Something could not be checked".to_owned(),
                help: "Mend the schema or the entry at this place, and run again.".to_owned(),
            },
            ..Diagnostic::new(file, "error", sentence)
        };
        self.flush();
        if at.is_some() {
            let _ = io::stderr().write_all(b"error: ");
            let mut printer = Printer::on_stderr(Form::Text, self.color);
            printer.print(&diagnostic);
            printer.flush();
        } else {
            tell(format_args!("error: {sentence}"));
        }
        // The forms for CI servers learn of it when its file ends, and need a diagnostic only for its line.
        if self.form == Form::Json || (self.form != Form::Text && at.is_some()) {
            self.print(&diagnostic);
        }
    }

    /// Reports the `findings` of the schema in `file`, of which the entry's `setting` may make errors.
    pub(super) fn lint(&mut self, file: &str, findings: &[lint::Finding], setting: Lint) {
        self.note_file(file);
        self.counts.linted += 1;
        for finding in findings {
            let level = match (setting, finding.kind.severity()) {
                (Lint::Strict, _) | (Lint::Error, Severity::Error) => Level::Error,
                _ => Level::Warning,
            };
            crate::cli::lint::with_diagnostic(finding, level, |diagnostic| {
                let is_new = u64::from(self.print_once(diagnostic));
                *(if level == Level::Error {
                    &mut self.counts.mistakes
                } else {
                    &mut self.counts.lint_warnings
                }) += is_new;
            });
        }
    }

    pub(super) fn new_schema(&mut self, file: &str) {
        self.note_file(file);
        self.counts.new += 1;
    }

    pub(super) fn unchanged_schema(&mut self, file: &str) {
        self.note_file(file);
        self.counts.compared += 1;
    }

    /// Reports what comparing the version `old` with the file `new` has `found`.
    pub(super) fn comparison(&mut self, old: &str, new: &str, found: &diff::Report, is_strict: bool) {
        self.unchanged_schema(new);
        self.counts.is_undecided |= found.verdict == Verdict::Undecided;
        for finding in &found.findings {
            let mut is_new = true;
            if finding.kind != Kind::Accepted {
                let pair = Pair { old, new, is_strict, has_only_new: true };
                pair.with_diagnostic(finding, |diagnostic| is_new = self.print_once(diagnostic));
            }
            *match finding.kind.verdict(is_strict) {
                _ if finding.kind == Kind::Accepted => &mut self.counts.accepted,
                Verdict::Breaking => &mut self.counts.breaks,
                Verdict::Undecided => &mut self.counts.undecided,
                Verdict::Compatible => &mut self.counts.change_warnings,
            } += u64::from(is_new);
        }
        for location in &found.unmatched {
            with_unmatched("accept", location, new, |it| {
                self.counts.change_warnings += u64::from(self.print_once(it))
            });
        }
    }

    /// Ends the report, and gives the status of the run.
    pub(super) fn finish(self) -> Result<Status, String> {
        if let Some(mut printer) = self.printer {
            self.summed_up.iter().for_each(|(file, &count)| printer.set_violations(file, count));
            self.files.iter().for_each(|(file, failure)| printer.end_of_file(file, failure.as_deref()));
            let is_read = printer.is_open();
            printer.finish(&self.counts)?;
            self.notes.iter().filter(|_| is_read).for_each(|note| tell(format_args!("note: {note}")));
        }
        Ok(self.counts.status())
    }

    fn note_file(&mut self, file: &str) {
        // Only JUnit lists the files with nothing to say.
        if self.form == Form::Junit && !self.files.contains_key(file) {
            self.files.insert(file.to_owned(), None);
        }
    }

    /// Prints a finding about a schema unless it has been printed, and says whether it was new.
    fn print_once(&mut self, diagnostic: &Diagnostic) -> bool {
        let Diagnostic { file, start, level, message, .. } = diagnostic;
        let is_new = self.said.insert(format!("{file} {start:?} {} {message}", *level == Level::Error));
        if is_new {
            self.print(diagnostic);
        }
        is_new
    }

    fn print(&mut self, diagnostic: &Diagnostic) {
        self.printer.iter_mut().for_each(|printer| printer.print(diagnostic));
    }
}
