//! From an opened input to its findings: decoding it, and choosing the validator's entrance.
//!
//! This knows nothing of flags or terminals, so that the Python package reads files by the same code.

use std::ops::ControlFlow;

use roca_json_cli::plain;
use roca_json_input::{self as input, Syntax, Text, Yaml};

use super::finding::Finding;
use crate::{Error, Limit, Options, Summary, Validator, Violation};

/// How to read an input, beyond what its name says.
#[derive(Clone)]
pub struct Reading {
    /// With `lines` set, an input is JSON Lines whatever its name.
    pub options: Options,
    /// Whether an input is YAML whatever its name.
    pub yaml: bool,
    /// Whether JSON may hold comments whatever its name.
    pub allow_comments: bool,
    /// The bytes that aliases may add to YAML.
    pub max_alias_size: u64,
}

impl Default for Reading {
    fn default() -> Self {
        Self { options: Options::default(), yaml: false, allow_comments: false, max_alias_size: 16 << 20 }
    }
}

/// The documents of an input.
#[derive(Clone, Copy, Default)]
pub struct Count {
    pub(super) documents: u64,
    pub(super) invalid: u64,
}

/// Takes each finding, and says whether to look for more.
pub(super) type Sink<'a> = dyn FnMut(Finding) -> ControlFlow<()> + Send + 'a;

/// Why an input has no verdict.
pub enum Stop {
    /// It could not be read as text.
    Decoding(input::Error),
    /// The validator gave up.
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
    /// The flag that lifts the limit, if it was a limit.
    pub fn flag(&self) -> Option<&'static str> {
        match self {
            Self::Decoding(input::Error::TooLong { .. }) => Some("--max-value-size"),
            Self::Decoding(input::Error::AliasExpansion { .. }) => Some("--max-alias-size"),
            Self::Validating(Error::Limit { limit, .. }) => Some(match limit {
                Limit::Depth(_) => "--max-depth",
                Limit::ValueBytes(_) => "--max-value-size",
                Limit::Fingerprints(_) => "--max-unique-items",
                Limit::Backtracks(_) => "--max-backtracks",
            }),
            _ => None,
        }
    }

    /// Why there is no verdict, with the flag that lifts a limit.
    pub fn sentence(&self) -> String {
        let cause = match self {
            Self::Decoding(error) => plain(error),
            Self::Validating(error) => plain(error),
        };
        self.flag().into_iter().fold(cause, |cause, flag| format!("{cause}; raise {flag}"))
    }
}

impl Reading {
    /// Validates `text`, whose name stands for `syntax`. Text that is malformed is a finding.
    pub fn check(
        &self,
        validator: &Validator,
        text: Result<Text, input::Error>,
        syntax: Option<Syntax>,
        sink: &mut Sink,
    ) -> Result<Count, Stop> {
        match text.map_err(Stop::from).and_then(|text| self.validate(validator, text, syntax, sink)) {
            Err(Stop::Decoding(input::Error::Malformed { at, message })) => {
                let _ = sink(Finding::malformed(at, message));
                Ok(Count { documents: 1, invalid: 1 })
            }
            outcome => outcome,
        }
    }

    fn validate(
        &self,
        validator: &Validator,
        text: Text,
        syntax: Option<Syntax>,
        sink: &mut Sink,
    ) -> Result<Count, Stop> {
        let mut options = self.options.clone();
        let summary = if self.yaml || (syntax == Some(Syntax::Yaml) && !options.lines) {
            let yaml =
                Yaml::parse(text.into_string(options.limits.value_bytes as u64)?, self.max_alias_size)?;
            self.validate_yaml(validator, &yaml, sink)?
        } else {
            options.lines |= syntax == Some(Syntax::JsonLines);
            let comments = self.allow_comments || syntax == Some(Syntax::JsonWithComments);
            let report = |violation: Violation| sink(violation.into());
            match if comments { text.without_comments() } else { text } {
                Text::Plain(file) => validator.validate_file(&file, &options, report)?,
                Text::Stream(stream) => validator.validate_reader(stream, &options, report)?,
            }
        };
        Ok(Count { documents: summary.documents, invalid: summary.invalid })
    }

    /// The validator sees JSON, so every place that it names is led back to the YAML.
    fn validate_yaml(&self, validator: &Validator, yaml: &Yaml, sink: &mut Sink) -> Result<Summary, Error> {
        let (json, options) = (yaml.json_lines(), Options { lines: true, ..self.options.clone() });
        let mut outcome = validator.validate_reader(json.as_bytes(), &options, |violation| {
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
