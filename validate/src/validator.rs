//! The front door: a model, and the ways to hand it bytes.

use std::fs::File;
use std::io::Read;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use roca_json_model::Model;
use roca_json_model::matchers::{Matchers, Patterns};

use crate::parallel::{self, Source};
use crate::run::Run;
use crate::stream::{Checker, History, Sink};
use crate::{Error, Limits, Options, Report, Summary, Violation};

/// Validates documents against one model.
///
/// It is cheap to clone and safe to share between threads. Keep it: it gets faster as it learns
/// which parts of the model its inputs use.
#[derive(Clone)]
pub struct Validator {
    model: Arc<Model>,
    kept: Arc<Mutex<Kept>>,
}

/// The work of earlier inputs that later ones can use.
#[derive(Default)]
struct Kept {
    patterns: Option<Patterns>,
    /// Runs that have finished, with the tables that they filled.
    runs: Vec<(Run, History)>,
    merge_time: Duration,
}

/// Validates one input that arrives in pieces. Where the pieces are cut changes nothing that is reported.
///
/// ```no_run
/// # use roca_json_validate::{Model, Options, Validator};
/// # let validator = Validator::new(Model::load("model.bin")?);
/// let mut stream = validator.stream(&Options::default());
/// let mut violations = stream.feed(br#"{"name": "A"#)?;
/// violations.extend(stream.feed(br#"da"}"#)?);
/// violations.extend(stream.finish()?.violations);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Stream {
    validator: Validator,
    checker: Checker,
}

impl Validator {
    /// A validator for `model`.
    pub fn new(model: Model) -> Self {
        Self { model: Arc::new(model), kept: Arc::default() }
    }

    /// The model that it runs.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Whether `document` is one JSON document that the schema accepts.
    pub fn is_valid(&self, document: &[u8]) -> Result<bool, Error> {
        let options = Options { threads: 1, max_errors: 1, ..Options::default() };
        Ok(self.validate_slice(document, &options)?.summary.is_valid())
    }

    /// Validates an input that is in memory.
    pub fn validate_slice(&self, input: &[u8], options: &Options) -> Result<Report, Error> {
        let mut violations = Vec::new();
        let summary = self.validate_source(Source::slice(input), options, &mut |violation| {
            violations.push(violation);
            ControlFlow::Continue(())
        })?;
        Ok(Report { violations, summary })
    }

    /// Validates what `reader` gives, handing each violation to `report` in order until that breaks.
    pub fn validate_reader(
        &self,
        mut reader: impl Read + Send,
        options: &Options,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
    ) -> Result<Summary, Error> {
        self.validate_source(Source::reader(&mut reader), options, &mut report)
    }

    /// Like [`Self::validate_reader`], from the file's position on. It is faster: threads read a
    /// regular file side by side, and a pipe is given a larger buffer.
    pub fn validate_file(
        &self,
        mut file: &File,
        options: &Options,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
    ) -> Result<Summary, Error> {
        self.validate_source(Source::file(&mut file), options, &mut report)
    }

    /// Starts on an input that the caller will push, on the caller's thread.
    pub fn stream(&self, options: &Options) -> Stream {
        Stream { validator: self.clone(), checker: self.checker(options) }
    }

    /// For the benchmark: the processor time that the merge, which is serial, has taken so far.
    /// It is measured only on Linux.
    #[doc(hidden)]
    pub fn merge_time(&self) -> Duration {
        self.kept().merge_time
    }

    pub(crate) fn add_merge_time(&self, time: Duration) {
        self.kept().merge_time += time;
    }

    fn validate_source(
        &self,
        source: Source<'_>,
        options: &Options,
        report: &mut Sink<'_>,
    ) -> Result<Summary, Error> {
        let mut checker = self.checker(options);
        let summary = parallel::validate(self, &mut checker, source, options, report);
        self.retire(checker.into_parts());
        summary
    }

    fn checker(&self, options: &Options) -> Checker {
        Checker::new(self.enlist(options.limits), options)
    }

    pub(crate) fn enlist(&self, limits: Limits) -> (Run, History) {
        // The limit on backtracking is compiled into the patterns.
        let mut kept = self.kept();
        kept.runs.pop().filter(|(run, _)| run.limits().backtracks == limits.backtracks).unwrap_or_else(|| {
            kept.patterns.take_if(|patterns| patterns.backtracks() != limits.backtracks);
            let new = || Patterns::new(&self.model.program().graph, limits.backtracks);
            let matchers = Matchers::new(self.model.clone(), kept.patterns.get_or_insert_with(new).clone());
            (Run::new(matchers, limits), History::new())
        })
    }

    pub(crate) fn retire(&self, (mut run, mut history): (Run, History)) {
        run.release();
        history.reset();
        self.kept().runs.push((run, history));
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stream {
    /// Reads the next piece, and gives the violations that are now certain. Others follow later.
    pub fn feed(&mut self, piece: &[u8]) -> Result<Vec<Violation>, Error> {
        self.checker.feed(piece);
        self.checker.outcome()?;
        Ok(self.checker.take_violations().collect())
    }

    /// Ends the input, and gives the remaining violations with the counts of all of it.
    pub fn finish(mut self) -> Result<Report, Error> {
        self.checker.finish();
        let violations = self.checker.take_violations().collect();
        let summary = self.checker.outcome();
        self.validator.retire(self.checker.into_parts());
        Ok(Report { violations, summary: summary? })
    }
}

impl std::fmt::Debug for Validator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Validator").finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Stream {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Stream").finish_non_exhaustive()
    }
}
