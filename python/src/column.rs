//! The rows of an Arrow array of strings, validated where they lie.
//!
//! Python hands over the array's buffers, and the three layouts of the Arrow columnar format for
//! variable-size binary data are read here. No offset is trusted: each row is cut with a bounds check.

use std::ops::ControlFlow::{Break, Continue};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use roca_json::{Options, Validator};
use roca_json_cli::report::Diagnostic;

use crate::errors::InputError;
use crate::interrupt::in_steps;
use crate::wording::{WORDING, with_advice};

/// One array, as `roca_json._arrow` describes it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Column {
    /// The bytes of a row's entry in the index, which tell the layouts apart.
    width: usize,
    /// The first row's place in the buffers, which a slice shares with its whole.
    first: usize,
    rows: usize,
    /// The validity bits (empty if no row is null), the index, and then the data.
    buffers: Vec<PyBuffer<u8>>,
}

/// What became of a row. `roca_json._arrow` turns these into false, true and null.
#[repr(u8)]
enum Verdict {
    Invalid = 0,
    Valid = 1,
    Undecided = 2,
}

pub(crate) struct Verdicts {
    /// A [`Verdict`] for each row.
    pub(crate) rows: Vec<u8>,
    /// A line of JSON for each row that is not valid.
    pub(crate) report: Vec<u8>,
}

/// A view holds a string of up to this many bytes in itself.
const INLINE: usize = 12;

impl Column {
    pub(crate) fn validate(
        &self,
        py: Python<'_>,
        validator: &Validator,
        options: &Options,
    ) -> PyResult<Verdicts> {
        let buffers: Vec<&[u8]> = self.buffers.iter().map(bytes).collect::<PyResult<_>>()?;
        let mut verdicts = Verdicts { rows: Vec::with_capacity(self.rows), report: Vec::new() };
        in_steps(py, || {
            let number = verdicts.rows.len();
            if number == self.rows {
                return Break(Ok(()));
            }
            let Some(row) = row(self.width, &buffers, self.first + number) else {
                let message = format!("the Arrow array is damaged: row {number} lies outside its buffers");
                return Break(Err(InputError::new_err(message)));
            };
            let verdict = verdicts.judge(validator, options, row);
            verdicts.rows.push(verdict as u8);
            Continue(())
        })??;
        Ok(verdicts)
    }
}

impl Verdicts {
    fn judge(&mut self, validator: &Validator, options: &Options, row: Option<&[u8]>) -> Verdict {
        let Some(document) = row else {
            self.explain("the row is null, not a JSON document");
            return Verdict::Invalid;
        };
        match validator.validate_slice(document, options).map(|report| report.violations.into_iter().next()) {
            Ok(None) => Verdict::Valid,
            Ok(Some(violation)) => {
                WORDING.violation("", &violation, |diagnostic| diagnostic.write_json(&mut self.report));
                Verdict::Invalid
            }
            Err(error) => {
                self.explain(&with_advice(&error, error.remedy()));
                Verdict::Undecided
            }
        }
    }

    /// Reports a row that has a reason but no violation, and so none of its other fields.
    fn explain(&mut self, reason: &str) {
        Diagnostic::new("", "", reason).write_json(&mut self.report);
    }
}

/// The text of a row, or `Some(None)` if it is null, or `None` if the buffers do not hold it.
fn row<'a>(width: usize, buffers: &[&'a [u8]], row: usize) -> Option<Option<&'a [u8]>> {
    let [validity, index, data @ ..] = buffers else { return None };
    if !validity.is_empty() && validity.get(row / 8)? >> (row % 8) & 1 == 0 {
        return Some(None);
    }
    let entry = index.get(row.checked_mul(width)?..)?;
    let int = |nth: usize| usize::try_from(i32::from_ne_bytes(*entry.as_chunks().0.get(nth)?)).ok();
    let long = |nth: usize| usize::try_from(i64::from_ne_bytes(*entry.as_chunks().0.get(nth)?)).ok();
    let text = match width {
        4 => data.first()?.get(int(0)?..int(1)?),
        8 => data.first()?.get(long(0)?..long(1)?),
        // A view is the length, and then either the string, or its prefix, buffer and offset.
        _ if int(0)? <= INLINE => entry.get(4..4 + int(0)?),
        _ => data.get(int(2)?)?.get(int(3)?..int(3)? + int(0)?),
    };
    text.map(Some)
}

#[allow(unsafe_code)]
fn bytes(buffer: &PyBuffer<u8>) -> PyResult<&[u8]> {
    if buffer.len_bytes() == 0 {
        return Ok(&[]);
    }
    let memory = buffer.as_slice_ptr().ok_or_else(|| PyValueError::new_err("a buffer is not contiguous"))?;
    // SAFETY: the exporter keeps the memory in place until `buffer` is dropped, which the borrow
    // precedes. Nobody writes to it meanwhile, since Arrow arrays are immutable.
    Ok(unsafe { memory.as_ref() })
}
