//! Checking one input as the flags ask, with progress, and wording what goes wrong.

use std::ops::ControlFlow;

use roca_json_cli::with_advice;

use super::Flags;
use super::inputs::Input;
use super::progress::Progress;
use crate::reading::{ReadOptions, Text};
use crate::{Summary, Validator, Violation};

/// The counts of an input, or the sentence that says why it could not be checked.
pub(super) type Outcome = Result<Summary, String>;

#[derive(Clone)]
pub(super) struct Job<'a> {
    validator: &'a Validator,
    flags: &'a Flags,
    progress: &'a Progress,
    options: ReadOptions,
}

impl<'a> Job<'a> {
    pub(super) fn new(validator: &'a Validator, flags: &'a Flags, progress: &'a Progress) -> Self {
        Self { validator, flags, progress, options: flags.read_options() }
    }

    pub(super) fn threads(&self) -> usize {
        self.flags.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }

    /// The same job for a worker that has only its own thread.
    pub(super) fn single_threaded(&self) -> Self {
        let mut job = self.clone();
        job.options.validation.threads = 1;
        job
    }

    pub(super) fn check(
        &self,
        input: &Input,
        report: impl FnMut(Violation) -> ControlFlow<()> + Send,
    ) -> Outcome {
        let text = input.open().map_err(Into::into).and_then(Text::from_file);
        let text = text.map(|text| self.progress.follow(input, text));
        let outcome = self.validator.validate_text(text, input.syntax(), &self.options, report);
        outcome.map_err(|error| with_advice(&error, error.remedy()))
    }
}
