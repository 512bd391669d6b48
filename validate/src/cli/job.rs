//! Checking one input as the flags ask, with progress.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use super::Flags;
use super::inputs::{Input, Inputs};
use super::progress::Progress;
use super::relay::Relay;
use super::split::Splitter;
use crate::reading::{Found, ReadError, ReadOptions, Source};
use crate::{Summary, Validator, Violation, affordable_threads};

/// What checking an input brings to light about a file, which is the input or a member of it.
#[allow(clippy::large_enum_variant, reason = "nearly every one is a violation")]
pub enum Event {
    Violation(Violation),
    /// The file's counts, or why it could not be checked.
    End(Result<Summary, ReadError>),
    /// The members of this archive that were not checked.
    PassedOver(Vec<String>),
}

/// Takes each event with the name of its file, and says whether to go on.
pub type Listener<'a> = dyn FnMut(&str, Event) -> ControlFlow<()> + Send + 'a;

#[derive(Clone)]
pub(super) struct Job<'a> {
    validator: &'a Validator,
    inputs: &'a Inputs,
    progress: &'a Progress,
    splitter: Option<&'a Mutex<Splitter>>,
    options: ReadOptions,
    fails_fast: bool,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        validator: &'a Validator,
        flags: &'a Flags,
        inputs: &'a Inputs,
        progress: &'a Progress,
        splitter: Option<&'a Mutex<Splitter>>,
    ) -> Self {
        Self {
            validator,
            inputs,
            progress,
            splitter,
            options: flags.read_options(),
            fails_fast: flags.fail_fast,
        }
    }

    /// How many files may be checked side by side. Records are written as they come, so then only one.
    pub(super) fn files_at_once(&self) -> usize {
        if self.splitter.is_some() { 1 } else { affordable_threads(self.options.validation.threads) }
    }

    /// The same job for a worker that has only its own thread.
    pub(super) fn single_threaded(&self) -> Self {
        let mut job = self.clone();
        job.options.validation.threads = 1;
        job
    }

    pub(super) fn end_of_input(&self, input: &Input) {
        self.progress.end_of_input(input);
    }

    pub(super) fn check(&self, input: &Input, listener: &mut Listener<'_>) -> ControlFlow<()> {
        let (name, mut flow) = (input.name(), ControlFlow::Continue(()));
        let is_excluded = |file: &str| file != name && self.inputs.exclusions.covers(file.as_ref());
        let has_stopped = AtomicBool::new(false);
        let listener = &mut |file: &str, event| {
            let flow = listener(file, event);
            has_stopped.store(flow.is_break(), Ordering::Relaxed);
            flow
        };
        let mut passed_over = self.options.for_each_file(self.open(input, &has_stopped), |file| {
            if !is_excluded(file.name) {
                flow = self.check_file(input, file, listener);
            }
            flow
        });
        flow?;
        passed_over.retain(|file| !is_excluded(file));
        if passed_over.is_empty() { flow } else { listener(&name, Event::PassedOver(passed_over)) }
    }

    /// Where the run is to stop at its first violation, a silent pipe is not waited for once it `has_stopped`.
    fn open<'s>(&self, input: &Input, has_stopped: &'s AtomicBool) -> Source<'s> {
        match input.open() {
            Ok(pipe) if self.fails_fast && !pipe.metadata().is_ok_and(|found| found.is_file()) => {
                match Relay::new(pipe, has_stopped) {
                    Ok(relay) => Source::from_reader(&input.name(), relay),
                    Err(error) => Source::from_file(&input.name(), Err(error)),
                }
            }
            file => Source::from_file(&input.name(), file),
        }
    }

    fn check_file(&self, input: &Input, file: Found<'_>, listener: &mut Listener<'_>) -> ControlFlow<()> {
        let text = file.text.map(|text| self.progress.follow(input, text));
        let report = |violation| listener(file.name, Event::Violation(violation));
        let (outcome, flow) = match self.splitter {
            None => (
                self.validator.validate_text(text, file.syntax, &self.options, report),
                ControlFlow::Continue(()),
            ),
            Some(splitter) => {
                let splitter = &mut *splitter.lock().unwrap_or_else(PoisonError::into_inner);
                let outcome =
                    self.validator.split_text(text, file.syntax, &self.options, report, |records| {
                        splitter.write(records)
                    });
                (outcome, splitter.proceed())
            }
        };
        listener(file.name, Event::End(outcome))?;
        flow
    }
}
