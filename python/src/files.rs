//! `Model.validate`: a file, or the members of an archive, read as the command reads them.

use std::ops::ControlFlow::{Break, Continue};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use roca_json::reading::{ReadOptions, Source, Syntax};
use roca_json::{Problems, Validator};

use crate::errors;
use crate::interrupt::Caller;
use crate::source::interruptible;
use crate::wording::WORDING;

/// The keywords of `Model.validate`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Keywords {
    lines: bool,
    stream: bool,
    syntax: Option<String>,
    each: Option<String>,
    skip_lines: u64,
    allow_comments: bool,
    ignore_tags: bool,
    summary: bool,
    id: Option<String>,
    /// 0 is all.
    max_errors: usize,
    fail_fast: bool,
    threads: usize,
}

/// What one call asks for.
pub(crate) struct Request {
    options: ReadOptions,
    summary: bool,
    fail_fast: bool,
}

impl Keywords {
    /// `options` has the model's limits.
    pub(crate) fn into_request(self, mut options: ReadOptions) -> PyResult<Request> {
        let syntax = |name: String| {
            let known = Syntax::extensions().collect::<Vec<_>>().join(", ");
            Syntax::from_extension(&name)
                .ok_or_else(|| PyValueError::new_err(format!("{name:?} is not one of {known}")))
        };
        options.syntax = self.syntax.map(syntax).transpose()?;
        options.skip_lines = self.skip_lines;
        options.allow_comments = self.allow_comments;
        options.ignore_tags = self.ignore_tags;
        options.validation.lines = self.lines;
        options.validation.stream = self.stream;
        options.validation.each = self.each;
        options.validation.id = self.id;
        options.validation.threads = self.threads;
        options.validation.max_errors = match self.max_errors {
            _ if self.fail_fast => 1,
            0 => usize::MAX,
            most => most,
        };
        Ok(Request { options, summary: self.summary, fail_fast: self.fail_fast })
    }
}

impl Request {
    /// The lines of `--output json`, and the members of an archive that were passed over.
    pub(crate) fn run(
        &self,
        validator: &Validator,
        source: Source<'_>,
        caller: &Caller,
    ) -> PyResult<(Vec<u8>, Vec<String>)> {
        let (mut report, mut problems, mut failure) = (Vec::new(), Problems::new(), None);
        let passed_over = self.options.for_each_file(source, |file| {
            let mut flow = Continue(());
            let text = file.text.map(|text| interruptible(text, caller));
            let outcome = validator.validate_text(text, file.syntax, &self.options, |violation| {
                flow?;
                if self.summary {
                    problems.add(file.name, violation);
                } else {
                    WORDING.violation(file.name, &violation, |diagnostic| diagnostic.write_json(&mut report));
                }
                flow = if self.fail_fast { Break(()) } else { Continue(()) };
                flow
            });
            flow?;
            failure = outcome.err().map(|error| errors::from_reading(error, Some(file.name.as_ref())));
            if failure.is_some() { Break(()) } else { Continue(()) }
        });
        for problem in problems.commonest_first() {
            WORDING.problem(&problem, |diagnostic| diagnostic.write_json(&mut report));
        }
        failure.map_or(Ok((report, passed_over)), Err)
    }
}
