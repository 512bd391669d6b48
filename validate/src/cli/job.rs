//! Checking one input as the flags ask, with progress, and wording what goes wrong.

use roca_json_input::Text;

use super::Flags;
use super::inputs::Input;
use super::progress::Progress;
use super::reading::Reading;
pub(super) use super::reading::{Count, Sink};
use crate::{Options, Validator};

/// How many documents an input held, or the sentence that says why it could not be checked.
pub(super) type Outcome = Result<Count, String>;

#[derive(Clone)]
pub(super) struct Job<'a> {
    validator: &'a Validator,
    flags: &'a Flags,
    progress: &'a Progress,
    reading: Reading,
}

impl<'a> Job<'a> {
    pub(super) fn new(validator: &'a Validator, flags: &'a Flags, progress: &'a Progress) -> Self {
        let reading = Reading {
            options: Options { lines: flags.lines, ..flags.options() },
            yaml: flags.yaml,
            allow_comments: flags.allow_comments,
            max_alias_size: flags.max_alias_size,
        };
        Self { validator, flags, progress, reading }
    }

    pub(super) fn threads(&self) -> usize {
        self.flags.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }

    /// The same job for a worker that has only its own thread.
    pub(super) fn single_threaded(&self) -> Self {
        let mut job = self.clone();
        job.reading.options.threads = 1;
        job
    }

    pub(super) fn check(&self, input: &Input, sink: &mut Sink) -> Outcome {
        let text = input.open().map_err(Into::into).and_then(Text::from_file);
        let text = text.map(|text| self.progress.follow(input, text));
        self.reading.check(self.validator, text, input.syntax(), sink).map_err(|stop| stop.sentence())
    }
}
