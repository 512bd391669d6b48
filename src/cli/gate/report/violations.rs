//! The part of the report that is about the documents of one schema.

use std::fmt::Display;
use std::ops::ControlFlow;

use roca_json_cli::report::{Diagnostic, Field};
use roca_json_validate::cli::{Event, Flags, Totals, Wording, passed_over};

use super::Report;
use crate::Problems;
use crate::cli::gate::entry::with_advice;

/// Takes what validation finds.
pub(in crate::cli::gate) struct Listener<'a> {
    report: &'a mut Report,
    schema: Option<&'a str>,
    flags: &'a Flags,
    /// The violations that an entry with `summary` holds back.
    problems: Problems,
    /// The counts of these documents alone.
    totals: Totals,
}

impl Report {
    pub(in crate::cli::gate) fn listener<'a>(
        &'a mut self,
        schema: Option<&'a str>,
        flags: &'a Flags,
    ) -> Listener<'a> {
        Listener { report: self, schema, flags, problems: Problems::new(), totals: Totals::default() }
    }
}

impl<'a> Listener<'a> {
    /// Takes what has come to light about `file`, and says whether to go on.
    pub(in crate::cli::gate) fn take(&mut self, file: &str, event: Event) -> ControlFlow<()> {
        match event {
            _ if self.report.has_stopped() => {}
            Event::Violation(violation) => {
                self.report.counts.documents.violations += 1;
                self.report.counts.documents.stopped_early = self.flags.fail_fast;
                if self.flags.summary {
                    *self.report.summed_up.entry(file.to_owned()).or_default() += 1;
                    self.problems.add(file, violation);
                } else {
                    self.wording().violation(file, &violation, |diagnostic| self.print(diagnostic));
                }
            }
            Event::End(Ok(summary)) => {
                if summary.documents == 0 {
                    self.report.warn(format_args!("{file} is empty: it holds no document"));
                }
                self.report.note_file(file);
                self.report.counts.has_documents = true;
                self.report.counts.documents.add(&summary);
                self.totals.add(&summary);
            }
            Event::End(Err(error)) => self.report.unchecked(file, &with_advice(&error, error.remedy())),
            Event::PassedOver(members) => self.report.warn(format_args!("{}", passed_over(&members))),
        }
        if self.report.has_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub(in crate::cli::gate) fn finish(mut self) {
        for problem in std::mem::take(&mut self.problems).commonest_first() {
            self.wording().problem(&problem, |diagnostic| self.print(diagnostic));
        }
        for note in self.totals.notes(self.flags.max_errors()) {
            // The flags that it speaks of are keys here.
            let note =
                note.replace("--max-errors 0", "max-errors = 0").replace("--summary", "summary = true");
            let note = note.replace("--each", "the key `each`");
            if !self.report.notes.contains(&note) {
                self.report.notes.push(note);
            }
        }
    }

    fn wording(&self) -> Wording<'a> {
        Wording { with_advice, id_key: self.flags.id.as_deref() }
    }

    /// Prints a violation as `check` does, and names its schema, since a run has many.
    fn print(&mut self, diagnostic: &Diagnostic) {
        let note = self.schema.map(|schema| format!("schema: {schema}"));
        let notes: Vec<_> =
            diagnostic.notes.iter().copied().chain(note.iter().map(|it| it as &dyn Display)).collect();
        let own =
            [("kind", Field::Text("violation")), ("schema", self.schema.map_or(Field::Absent, Field::Text))];
        let fields = [&own[..], diagnostic.fields].concat();
        self.report.print(&Diagnostic { notes: &notes, fields: &fields, ..*diagnostic });
    }
}
