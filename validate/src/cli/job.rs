//! Checking one input: decoding it, choosing the validator's entrance, and wording what goes wrong.

use std::ops::ControlFlow;

use roca_json_input::cli::plain;
use roca_json_input::{self as input, Syntax, Text, Yaml};

use super::Flags;
use super::finding::Finding;
use super::inputs::Input;
use super::progress::Progress;
use crate::{Error, Limit, Options, Summary, Validator, Violation};

/// How many documents an input held, or the sentence that says why it could not be checked.
pub(super) type Outcome = Result<Count, String>;

#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub(super) documents: u64,
    pub(super) invalid: u64,
}

/// Takes each finding, and says whether to look for more.
pub(super) type Sink<'a> = dyn FnMut(Finding) -> ControlFlow<()> + Send + 'a;

#[derive(Clone)]
pub(super) struct Job<'a> {
    validator: &'a Validator,
    flags: &'a Flags,
    progress: &'a Progress,
    options: Options,
}

enum Stop {
    Decoding(input::Error),
    Validating(Error),
}

impl From<input::Error> for Stop {
    fn from(error: input::Error) -> Self {
        Self::Decoding(error)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => Self::Decoding(error.into()),
            other => Self::Validating(other),
        }
    }
}

impl Stop {
    /// Why there is no verdict, with the flag that lifts a limit.
    fn sentence(&self) -> String {
        let flag = match self {
            Self::Decoding(input::Error::TooLong { .. }) => Some("--max-value-size"),
            Self::Decoding(input::Error::AliasExpansion { .. }) => Some("--max-alias-size"),
            Self::Validating(Error::Limit { limit, .. }) => Some(match limit {
                Limit::Depth(_) => "--max-depth",
                Limit::ValueBytes(_) => "--max-value-size",
                Limit::Fingerprints(_) => "--max-unique-items",
                Limit::Backtracks(_) => "--max-backtracks",
            }),
            _ => None,
        };
        let cause = match self {
            Self::Decoding(error) => plain(error),
            Self::Validating(error) => plain(error),
        };
        flag.into_iter().fold(cause, |cause, flag| format!("{cause}; raise {flag}"))
    }
}

impl<'a> Job<'a> {
    pub(super) fn new(validator: &'a Validator, flags: &'a Flags, progress: &'a Progress) -> Self {
        Self { validator, flags, progress, options: flags.options() }
    }

    pub(super) fn threads(&self) -> usize {
        self.flags.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }

    /// The same job for a worker that has only its own thread.
    pub(super) fn single_threaded(&self) -> Self {
        let mut job = self.clone();
        job.options.threads = 1;
        job
    }

    pub(super) fn check(&self, input: &Input, sink: &mut Sink) -> Outcome {
        match self.decode_and_validate(input, sink) {
            Ok(count) => Ok(count),
            Err(Stop::Decoding(input::Error::Malformed { at, message })) => {
                let _ = sink(Finding::malformed(at, message));
                Ok(Count { documents: 1, invalid: 1 })
            }
            Err(stop) => Err(stop.sentence()),
        }
    }

    fn decode_and_validate(&self, input: &Input, sink: &mut Sink) -> Result<Count, Stop> {
        let file = input.open().map_err(input::Error::from)?;
        let text = self.progress.follow(input, Text::from_file(file)?);
        let syntax = input.syntax();
        let summary = if self.flags.yaml || (syntax == Some(Syntax::Yaml) && !self.flags.lines) {
            let yaml = Yaml::parse(text.into_string(self.flags.max_value_size)?, self.flags.max_alias_size)?;
            self.validate_yaml(&yaml, sink)?
        } else {
            let lines = self.flags.lines || syntax == Some(Syntax::JsonLines);
            let options = Options { lines, ..self.options.clone() };
            let comments = self.flags.allow_comments || syntax == Some(Syntax::JsonWithComments);
            let report = |violation: Violation| sink(violation.into());
            match if comments { text.without_comments() } else { text } {
                Text::Plain(file) => self.validator.validate_file(&file, &options, report)?,
                Text::Stream(stream) => self.validator.validate_reader(stream, &options, report)?,
            }
        };
        Ok(Count { documents: summary.documents, invalid: summary.invalid })
    }

    /// The validator sees JSON, so every place that it names is led back to the YAML.
    fn validate_yaml(&self, yaml: &Yaml, sink: &mut Sink) -> Result<Summary, Error> {
        let (json, options) = (yaml.json_lines(), Options { lines: true, ..self.options.clone() });
        let mut outcome = self.validator.validate_reader(json.as_bytes(), &options, |violation| {
            let at = yaml.locate(violation.offset);
            sink(Finding::from(violation).moved_to(at))
        });
        if let Err(Error::Limit { line, column, .. } | Error::Undecided { line, column, .. }) = &mut outcome {
            let start: usize = json.split_inclusive('\n').take(*line as usize - 1).map(str::len).sum();
            let within: usize = json[start..].chars().take(*column as usize - 1).map(char::len_utf8).sum();
            let at = yaml.locate((start + within) as u64);
            (*line, *column) = (at.line, at.column);
        }
        outcome
    }
}
