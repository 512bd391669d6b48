//! What a run tells of its inputs: it prints violations, counts, and decides when to stop.

use std::fmt;
use std::ops::ControlFlow;

use roca_json_cli::report::Printer;
use roca_json_cli::{Status, tell, with_advice};

use super::Flags;
use super::inputs::{ALL_EXCLUDED, Input, passed_over};
use super::job::Event;
use super::progress::Progress;
use super::totals::Totals;
use super::wording::with_diagnostic;
use crate::{Summary, Violation};

pub(super) struct Reporter<'a> {
    /// Nothing if the run is quiet.
    printer: Option<Printer>,
    flags: &'a Flags,
    progress: &'a Progress,
    totals: Totals,
    /// The violations of the current input.
    in_input: u64,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(flags: &'a Flags, progress: &'a Progress) -> Self {
        Self { printer: flags.printer(), flags, progress, totals: Totals::default(), in_input: 0 }
    }

    /// Takes what has come to light about `file`, and says whether to go on.
    pub(super) fn take(&mut self, file: &str, event: Event) -> ControlFlow<()> {
        match event {
            Event::Violation(violation) => {
                // A reader that fails while the validator winds down must not add to a report that has stopped.
                self.proceed()?;
                self.violation(file, &violation);
            }
            Event::End(outcome) => self.end_of_file(file, outcome),
            Event::PassedOver(members) => self.warn(format_args!("{}", passed_over(&members))),
        }
        self.proceed()
    }

    pub(super) fn end_of_input(&self, input: &Input) {
        self.progress.end_of_input(input);
    }

    pub(super) fn warn(&mut self, warning: fmt::Arguments) {
        if !self.flags.quiet {
            self.tell(format_args!("warning: {warning}"));
        }
    }

    fn violation(&mut self, file: &str, violation: &Violation) {
        self.totals.violations += 1;
        self.in_input += 1;
        self.totals.stopped_early = self.flags.fail_fast;
        let advised = violation.remedy.map(|remedy| with_advice(&violation.message, Some(remedy)));
        let message = advised.as_ref().unwrap_or(&violation.message);
        self.print(|printer| {
            with_diagnostic(violation, file, message, |diagnostic| printer.print(diagnostic))
        });
    }

    fn end_of_file(&mut self, name: &str, outcome: Result<Summary, String>) {
        // Whether an input was read past the point of stopping depends on the number of threads.
        let outcome = if self.totals.stopped_early { Ok(Summary::default()) } else { outcome };
        self.totals.files += 1;
        let found = std::mem::take(&mut self.in_input);
        match &outcome {
            Ok(count) => {
                if count.documents == 0 && !self.totals.stopped_early {
                    self.warn(format_args!("{name} is empty: it holds no document"));
                }
                self.totals.is_capped |=
                    count.invalid > 0 && found >= count.invalid * self.flags.options().max_errors as u64;
                self.totals.documents += count.documents;
                self.totals.invalid += count.invalid;
            }
            Err(failure) => {
                self.totals.failures += 1;
                self.tell(format_args!("error: cannot check {name}: {failure}"));
            }
        }
        self.print(|printer| printer.end_of_file(name, outcome.as_ref().err().map(String::as_str)));
    }

    pub(super) fn finish(self) -> Result<Status, String> {
        self.progress.finish();
        self.printer.map_or(Ok(()), |printer| printer.finish(&self.totals))?;
        Ok(match self.totals {
            Totals { files: 0, .. } => return Err(ALL_EXCLUDED.to_owned()),
            Totals { failures: 1.., .. } => Status::Failure,
            Totals { violations: 1.., .. } => Status::Invalid,
            _ => Status::Success,
        })
    }

    fn print(&mut self, print: impl FnOnce(&mut Printer)) {
        match &mut self.printer {
            Some(printer) if printer.is_on_terminal() => self.progress.suspend(|| print(printer)),
            Some(printer) => print(printer),
            None => {}
        }
    }

    /// Writes to standard error, after all that the report has said so far.
    fn tell(&mut self, line: fmt::Arguments) {
        self.print(Printer::flush);
        self.progress.suspend(|| tell(line));
    }

    fn proceed(&self) -> ControlFlow<()> {
        if self.totals.stopped_early || self.printer.as_ref().is_some_and(|printer| !printer.is_open()) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
