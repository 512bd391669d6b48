//! What a run tells of its inputs: it lists or sums up violations, counts, and decides when to stop.

use std::fmt;
use std::ops::ControlFlow;

use roca_json_cli::report::Printer;
use roca_json_cli::{Status, tell, with_advice};
use roca_json_model::token::quote;

use super::Flags;
use super::inputs::{ALL_EXCLUDED, passed_over};
use super::job::Event;
use super::progress::Progress;
use super::totals::Totals;
use super::wording::Wording;
use crate::{Problems, Summary, Violation};

pub(super) struct Reporter<'a> {
    /// Nothing if the run is quiet.
    printer: Option<Printer>,
    /// Nothing if violations are listed as they come.
    summed: Option<Summed>,
    wording: Wording<'a>,
    flags: &'a Flags,
    progress: &'a Progress,
    totals: Totals,
}

/// What `--summary` holds back until the end.
#[derive(Default)]
struct Summed {
    problems: Problems,
    files: Vec<EndedFile>,
    /// The violations of the current file.
    in_file: u64,
}

struct EndedFile {
    name: String,
    violations: u64,
    failure: Option<String>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(flags: &'a Flags, progress: &'a Progress) -> Self {
        Self {
            printer: flags.printer(),
            summed: flags.summary.then(Summed::default),
            wording: Wording { with_advice, id_key: flags.id.as_deref() },
            flags,
            progress,
            totals: Totals::default(),
        }
    }

    /// Takes what has come to light about `file`, and says whether to go on.
    pub(super) fn take(&mut self, file: &str, event: Event) -> ControlFlow<()> {
        match event {
            Event::Violation(violation) => {
                // A reader that fails while the validator winds down must not add to a report that has stopped.
                self.proceed()?;
                self.violation(file, violation);
            }
            Event::End(outcome) => {
                self.end_of_file(file, outcome.map_err(|error| with_advice(&error, error.remedy())))
            }
            Event::PassedOver(members) => self.warn(format_args!("{}", passed_over(&members))),
        }
        self.proceed()
    }

    pub(super) fn warn(&mut self, warning: fmt::Arguments) {
        if !self.flags.quiet {
            self.tell(format_args!("warning: {warning}"));
        }
    }

    /// Whether every file so far has a verdict.
    pub(super) fn has_checked_all(&self) -> bool {
        self.totals.files > 0 && self.totals.failures == 0
    }

    fn violation(&mut self, file: &str, violation: Violation) {
        self.totals.violations += 1;
        self.totals.stopped_early = self.flags.fail_fast;
        if let Some(summed) = &mut self.summed {
            summed.in_file += 1;
            summed.problems.add(file, violation);
        } else {
            let wording = self.wording;
            self.print(|printer| wording.violation(file, &violation, |diagnostic| printer.print(diagnostic)));
        }
    }

    fn end_of_file(&mut self, name: &str, outcome: Result<Summary, String>) {
        // Whether an input was read past the point of stopping depends on the number of threads.
        let outcome = if self.totals.stopped_early { Ok(Summary::default()) } else { outcome };
        self.totals.files += 1;
        match &outcome {
            Ok(summary) => {
                if summary.documents == 0 && !self.totals.stopped_early {
                    let at = match (&self.flags.each, self.flags.skip_lines) {
                        (Some(each), _) => format!(" at {}", quote(each)),
                        (None, 1..) => " past the skipped lines".to_owned(),
                        (None, 0) => String::new(),
                    };
                    self.warn(format_args!("{name} is empty{at}: it holds no document"));
                }
                self.totals.add(summary);
            }
            Err(failure) => {
                self.totals.failures += 1;
                self.tell(format_args!("error: cannot check {name}: {failure}"));
            }
        }
        let failure = outcome.err();
        if let Some(summed) = &mut self.summed {
            summed.files.push(EndedFile {
                name: name.to_owned(),
                violations: std::mem::take(&mut summed.in_file),
                failure,
            });
        } else {
            self.print(|printer| printer.end_of_file(name, failure.as_deref()));
        }
    }

    pub(super) fn finish(mut self) -> Result<Status, String> {
        self.progress.finish();
        if let Some(mut printer) = self.printer {
            self.totals.problems = self.summed.map(|summed| summed.print(&mut printer, self.wording));
            let is_read = printer.is_open();
            printer.finish(&self.totals)?;
            if is_read {
                self.totals
                    .notes(self.flags.max_errors())
                    .for_each(|note| tell(format_args!("note: {note}")));
            }
        }
        Ok(match self.totals {
            Totals { files: 0, .. } => return Err(ALL_EXCLUDED.to_owned()),
            Totals { failures: 1.., .. } => Status::Failure,
            Totals { violations: 1.., .. } | Totals { invalid: 1.., .. } => Status::Invalid,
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

    /// Records still have to be written if the reader of the report has left.
    fn proceed(&self) -> ControlFlow<()> {
        let has_left = self.printer.as_ref().is_some_and(|printer| !printer.is_open());
        if self.totals.stopped_early || (has_left && !self.flags.is_splitting()) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl Summed {
    /// Prints the problems, and gives their number.
    fn print(self, printer: &mut Printer, wording: Wording) -> u64 {
        let problems = self.problems.commonest_first();
        problems.iter().for_each(|problem| wording.problem(problem, |diagnostic| printer.print(diagnostic)));
        for EndedFile { name, violations, failure } in self.files {
            printer.set_violations(&name, violations);
            printer.end_of_file(&name, failure.as_deref());
        }
        problems.len() as u64
    }
}
