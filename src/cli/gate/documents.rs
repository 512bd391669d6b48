//! Validates the documents of one schema, which may share their files with those of other schemas.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;

use roca_json_input::find::Exclusions;
use roca_json_input::{Syntax, Text};
use roca_json_validate::cli::{Event, Flags, Inputs, Listener, check_inputs};

use crate::Validator;

/// The documents of one file that have the same schema.
pub(super) struct Share {
    /// From the working folder.
    pub(super) path: PathBuf,
    /// Where they are in the file's text, in order. Nothing if they are all that it holds.
    pub(super) ranges: Option<Vec<Range<u64>>>,
}

/// Tells `listener` what is found in `shares`, in their order, until it has heard enough.
pub(super) fn validate(validator: &Validator, shares: &[Share], flags: &Flags, listener: &mut Listener<'_>) {
    let mut flow = ControlFlow::Continue(());
    for run in shares.chunk_by(|one, other| one.ranges.is_none() && other.ranges.is_none()) {
        let listener = &mut |file: &str, event| {
            flow = listener(file, event);
            flow
        };
        if let [Share { path, ranges: Some(ranges) }] = run {
            let (name, named, options) = (path.to_string_lossy(), Syntax::of(path), flags.read_options());
            let filler = if options.syntax_of(named) == Syntax::Yaml { b'#' } else { b' ' };
            let text = File::open(path).map_err(Into::into).and_then(Text::from_file);
            let text =
                text.map(|text| Text::Stream(Box::new(Blanked { text, kept: ranges, filler, offset: 0 })));
            let outcome =
                validator.validate_text(text, named, &options, |it| listener(&name, Event::Violation(it)));
            let _ = listener(&name, Event::End(outcome));
        } else {
            let exclusions = Exclusions::new(&flags.exclude).expect("the entry has read them");
            let inputs = Inputs::of_files(run.iter().map(|share| share.path.clone()).collect(), exclusions);
            check_inputs(validator, &inputs, flags, listener);
        }
        if flow.is_break() {
            return;
        }
    }
}

/// A text in which the lines of other schemas' documents are comments or blank, so that all positions stay.
struct Blanked<'a> {
    text: Text<'a>,
    kept: &'a [Range<u64>],
    filler: u8,
    offset: u64,
}

impl Read for Blanked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.text.read(buffer)?;
        for byte in &mut buffer[..length] {
            while self.kept.first().is_some_and(|range| range.end <= self.offset) {
                self.kept = &self.kept[1..];
            }
            if !matches!(byte, b'\n' | b'\r')
                && !self.kept.first().is_some_and(|it| it.contains(&self.offset))
            {
                *byte = self.filler;
            }
            self.offset += 1;
        }
        Ok(length)
    }
}
