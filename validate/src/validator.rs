//! The front door: a model, and the ways to hand it bytes.

use std::fs::File;
use std::io::Read;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use roca_json_model::Model;

use crate::check::{Checker, RecordSink, Sink, Task};
use crate::parallel::{self, Source};
use crate::pool::Pool;
use crate::{Error, Options, Records, Report, Summary, Violation};

/// Validates documents against one model.
///
/// It is cheap to clone and safe to share between threads. Keep it: it gets faster as it learns
/// which parts of the model its inputs use.
#[derive(Clone)]
pub struct Validator {
    pool: Arc<Pool>,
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
    checker: Box<Checker>,
    /// Set if the options were wrong, to be told by every call.
    bad_pointer: Option<String>,
}

impl Validator {
    /// A validator for `model`.
    pub fn new(model: Model) -> Self {
        Self { pool: Arc::new(Pool::new(model)) }
    }

    /// The model that it runs.
    pub fn model(&self) -> &Model {
        &self.pool.model
    }

    /// Whether `document` is one JSON document that the schema accepts.
    pub fn is_valid(&self, document: &[u8]) -> Result<bool, Error> {
        let options = Options { threads: 1, explain: false, ..Options::default() };
        Ok(self.validate_slice(document, &options)?.summary.is_valid())
    }

    /// Validates an input that is in memory.
    pub fn validate_slice(&self, input: &[u8], options: &Options) -> Result<Report, Error> {
        let mut violations = Vec::new();
        let summary = self.check(Source::slice(input), options, &mut collect_in(&mut violations), None)?;
        Ok(Report { violations, summary })
    }

    /// Validates what `reader` gives, handing each violation to `report` in order until that breaks.
    pub fn validate_reader(
        &self,
        mut reader: impl Read + Send,
        options: &Options,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
    ) -> Result<Summary, Error> {
        self.check(Source::reader(&mut reader), options, &mut report, None)
    }

    /// Like [`Self::validate_reader`], from the file's position on. It is faster: threads read a
    /// regular file side by side, and a pipe is given a larger buffer.
    pub fn validate_file(
        &self,
        mut file: &File,
        options: &Options,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
    ) -> Result<Summary, Error> {
        self.check(Source::file(&mut file), options, &mut report, None)
    }

    /// Like [`Self::validate_reader`], and hands every document to `records` too, in order and with its verdict,
    /// until that breaks. Each is held whole until it ends, within [`Limits::value_bytes`](crate::Limits::value_bytes).
    ///
    /// ```no_run
    /// # use std::ops::ControlFlow::Continue;
    /// # use roca_json_validate::{Model, Options, Validator};
    /// # let validator = Validator::new(Model::load("model.bin")?);
    /// let (mut options, mut valid) = (Options::default(), Vec::new());
    /// (options.lines, options.explain) = (true, false);
    /// validator.split_reader(std::io::stdin(), &options, |_| Continue(()), |records| {
    ///     if records.is_valid {
    ///         valid.extend_from_slice(records.lines);
    ///     }
    ///     Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn split_reader(
        &self,
        mut reader: impl Read + Send,
        options: &Options,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
        mut records: impl FnMut(Records<'_>) -> ControlFlow<()> + Send,
    ) -> Result<Summary, Error> {
        self.check(Source::reader(&mut reader), options, &mut report, Some(&mut records))
    }

    /// Like [`Self::split_reader`], as [`Self::validate_file`] is like [`Self::validate_reader`].
    pub fn split_file(
        &self,
        mut file: &File,
        options: &Options,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
        mut records: impl FnMut(Records<'_>) -> ControlFlow<()> + Send,
    ) -> Result<Summary, Error> {
        self.check(Source::file(&mut file), options, &mut report, Some(&mut records))
    }

    /// Starts on an input that the caller will push, on the caller's thread.
    pub fn stream(&self, options: &Options) -> Stream {
        let task = Task::new(options, false);
        let bad_pointer = options.each.clone().filter(|_| task.is_err());
        Stream { validator: self.clone(), checker: self.pool.take(task.unwrap_or_default()), bad_pointer }
    }

    /// For the benchmark: the processor time that the merge, which is serial, has taken so far.
    /// It is measured only on Linux.
    #[doc(hidden)]
    pub fn merge_time(&self) -> Duration {
        self.pool.add_merge_time(Duration::ZERO)
    }

    fn check<'a>(
        &self,
        source: Source<'_>,
        options: &Options,
        violations: &'a mut (dyn FnMut(Violation) -> ControlFlow<()> + Send),
        records: Option<&'a mut RecordSink<'a>>,
    ) -> Result<Summary, Error> {
        let mut checker = self.pool.take(Task::new(options, records.is_some())?);
        let summary = parallel::validate(
            &self.pool,
            &mut checker,
            source,
            options.threads,
            &mut Sink { violations, records },
        );
        self.pool.give_back(checker);
        summary
    }
}

impl Stream {
    /// Reads the next piece, and gives the violations that are now certain. Others follow later.
    pub fn feed(&mut self, piece: &[u8]) -> Result<Vec<Violation>, Error> {
        self.work(|checker, sink| checker.feed(piece, sink)).map(|report| report.violations)
    }

    /// Ends the input, and gives the remaining violations with the counts of all of it.
    pub fn finish(mut self) -> Result<Report, Error> {
        let report = self.work(Checker::finish);
        self.validator.pool.give_back(self.checker);
        report
    }

    fn work(&mut self, work: impl FnOnce(&mut Checker, &mut Sink<'_>)) -> Result<Report, Error> {
        if let Some(pointer) = self.bad_pointer.clone() {
            return Err(Error::NotAPointer { pointer });
        }
        let mut violations = Vec::new();
        work(&mut self.checker, &mut Sink { violations: &mut collect_in(&mut violations), records: None });
        Ok(Report { violations, summary: self.checker.outcome()? })
    }
}

fn collect_in(violations: &mut Vec<Violation>) -> impl FnMut(Violation) -> ControlFlow<()> + Send {
    |violation| {
        violations.push(violation);
        ControlFlow::Continue(())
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
