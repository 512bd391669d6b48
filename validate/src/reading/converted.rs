//! Documents in another syntax. The validator sees their JSON, so every place that it names is led back.

use std::ops::ControlFlow::{self, Break, Continue};

use roca_json_input::{Document, Documents, Position};

use super::{DecodeError, ONE_MALFORMED, ReadError, ReadOptions, Receiver, malformed};
use crate::{Error, Excerpt, Options, Summary, Validator, Violation, affordable_threads};

pub(super) fn validate(
    validator: &Validator,
    documents: Documents<'_>,
    options: &ReadOptions,
    report: &mut Receiver<'_>,
) -> Result<Summary, ReadError> {
    let options = Options { lines: false, stream: false, ..options.validation.clone() };
    let mut total = Summary::default();
    let ending = documents.for_each(
        affordable_threads(options.threads),
        |document| -> ControlFlow<Result<(), ReadError>> {
            let mut flow = Continue(());
            let mut report = |violation| {
                flow = report(violation);
                flow
            };
            let outcome = match document {
                Ok(document) => {
                    validate_one(validator, &document, &options, &mut report).map_err(ReadError::from)
                }
                Err(DecodeError::Malformed { at, message }) => {
                    let _ = report(malformed(at, message));
                    Ok(ONE_MALFORMED)
                }
                Err(error) => Err(error.into()),
            };
            let summary = outcome.map_or_else(|error| Break(Err(error)), Continue)?;
            total.documents += summary.documents;
            total.invalid += summary.invalid;
            total.violations += summary.violations;
            total.bytes += summary.bytes;
            total.is_cut_short |= summary.is_cut_short;
            total.is_branch_cut_short |= summary.is_branch_cut_short;
            flow.map_break(Ok)
        },
    );
    ending.break_value().unwrap_or(Ok(())).map(|()| total)
}

fn validate_one(
    validator: &Validator,
    document: &Document,
    options: &Options,
    report: &mut Receiver<'_>,
) -> Result<Summary, Error> {
    let json = document.json();
    let mut outcome = validator.validate_reader(json.as_bytes(), options, |violation| {
        let Position { line, column, offset, before, after, .. } = document.locate(violation.offset);
        report(Violation { line, column, offset, excerpt: Excerpt { before, after }, ..violation })
    });
    if let Err(
        Error::Limit { line, column, .. }
        | Error::Undecided { line, column, .. }
        | Error::NothingFound { line, column, .. },
    ) = &mut outcome
    {
        // The JSON is one line.
        let offset: usize = json.chars().take(*column as usize - 1).map(char::len_utf8).sum();
        let at = document.locate(offset as u64);
        (*line, *column) = (at.line, at.column);
    }
    outcome
}
