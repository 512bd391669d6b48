//! Validating files as people save them: compressed, zipped, in UTF-16, with comments, or in another syntax.
//!
//! The [`Validator`] itself reads UTF-8 JSON. This module puts `roca-json-input` in front of it, and leads
//! every position back to the file as it was written. The command and the Python package both read by it.
//!
//! ```no_run
//! use std::ops::ControlFlow::Continue;
//! use roca_json_validate::reading::{ReadOptions, Source};
//! use roca_json_validate::{Model, Validator};
//!
//! let (validator, options) = (Validator::new(Model::load("model.bin")?), ReadOptions::default());
//! options.for_each_file(Source::open("services.zip"), |file| {
//!     let outcome = validator.validate_text(file.text, file.syntax, &options, |violation| {
//!         println!("{}:{}: {}", file.name, violation.line, violation.message);
//!         Continue(())
//!     });
//!     if let Err(error) = outcome {
//!         eprintln!("cannot check {}: {error}", file.name);
//!     }
//!     Continue(())
//! });
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod converted;
mod error;
mod options;

use std::ops::ControlFlow;

use roca_json_input::{Content, Position, Skipped};
pub use roca_json_input::{Error as DecodeError, Found, Source, Syntax, Text};

use crate::{Excerpt, Kind, Options, Records, Summary, Validator, Violation};
pub use error::ReadError;
pub use options::ReadOptions;

/// Takes each violation, and says whether to look for more.
type Receiver<'a> = dyn FnMut(Violation) -> ControlFlow<()> + Send + 'a;
type RecordReceiver<'a> = dyn FnMut(Records<'_>) -> ControlFlow<()> + Send + 'a;

impl Validator {
    /// Validates a file's text, handing each violation to `report` in order until that breaks.
    ///
    /// `named` is the syntax that the file's name stands for; with none, it is JSON. `text` is taken with
    /// its error, because a text that is malformed from its first bytes is a violation like any other.
    pub fn validate_text(
        &self,
        text: Result<Text<'_>, DecodeError>,
        named: Option<Syntax>,
        options: &ReadOptions,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
    ) -> Result<Summary, ReadError> {
        read(self, text, named, options, &mut report, None)
    }

    /// Like [`Self::validate_text`], and hands every record to `records` too, as [`Self::split_reader`] does.
    ///
    /// The text has to be JSON Lines or values in a row, or JSON with [`Options::each`]. One that cannot be
    /// decoded to its end is an error here, since its later records would be lost.
    pub fn split_text(
        &self,
        text: Result<Text<'_>, DecodeError>,
        named: Option<Syntax>,
        options: &ReadOptions,
        mut report: impl FnMut(Violation) -> ControlFlow<()> + Send,
        mut records: impl FnMut(Records<'_>) -> ControlFlow<()> + Send,
    ) -> Result<Summary, ReadError> {
        read(self, text, named, options, &mut report, Some(&mut records))
    }
}

fn read(
    validator: &Validator,
    text: Result<Text<'_>, DecodeError>,
    named: Option<Syntax>,
    options: &ReadOptions,
    report: &mut Receiver<'_>,
    records: Option<&mut RecordReceiver<'_>>,
) -> Result<Summary, ReadError> {
    let (text, skipped) = match text.and_then(|text| text.skip_lines(options.skip_lines)) {
        Ok((text, skipped)) => (Ok(text), skipped),
        Err(error) => (Err(error), Skipped::default()),
    };
    let report = &mut |mut violation: Violation| {
        violation.line += skipped.lines;
        violation.offset += skipped.bytes;
        if options.validation.explain { report(violation) } else { ControlFlow::Continue(()) }
    };
    let is_splitting = records.is_some();
    let outcome = text.map_err(ReadError::from).and_then(|text| {
        let (text, lines) = match text.into_content(options.syntax_of(named), &options.decoding(named)) {
            Content::Json(text) => (text, false),
            Content::JsonLines(text) => (text, true),
            Content::Converted(_) if is_splitting => return Err(ReadError::NoRecords { is_json: false }),
            Content::Converted(documents) => {
                return converted::validate(validator, documents, options, report);
            }
        };
        let options = Options { lines, ..options.validation.clone() };
        if is_splitting && !(options.lines || options.stream || options.each.is_some()) {
            return Err(ReadError::NoRecords { is_json: true });
        }
        Ok(match (text, records) {
            (Text::Plain(file), None) => validator.validate_file(&file, &options, &mut *report),
            (Text::Plain(file), Some(records)) => {
                validator.split_file(&file, &options, &mut *report, records)
            }
            (Text::Stream(stream), None) => validator.validate_reader(stream, &options, &mut *report),
            (Text::Stream(stream), Some(records)) => {
                validator.split_reader(stream, &options, &mut *report, records)
            }
        }?)
    });
    match outcome {
        Err(ReadError::Decoding(DecodeError::Malformed { at, message })) if !is_splitting => {
            let _ = report(malformed(at, message));
            Ok(ONE_MALFORMED)
        }
        outcome => outcome.map_err(|error| error.after(skipped)),
    }
}

const ONE_MALFORMED: Summary = Summary {
    documents: 1,
    invalid: 1,
    violations: 1,
    bytes: 0,
    is_cut_short: false,
    is_branch_cut_short: false,
};

/// A fault that decoding found before the validator saw the text.
fn malformed(at: Position, message: String) -> Violation {
    let Position { line, column, offset, before, after, .. } = at;
    Violation {
        kind: Kind::Syntax,
        line,
        column,
        offset,
        instance_location: String::new(),
        general_location: String::new(),
        keyword_location: String::new(),
        schema_uri: None,
        message,
        missing_key: None,
        id: None,
        remedy: None,
        excerpt: Excerpt { before, after },
    }
}
