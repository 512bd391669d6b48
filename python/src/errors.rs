//! The engine's errors as Python's exceptions.

use std::io;
use std::path::Path;

use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyOSError};
use pyo3::prelude::*;
use roca_json::Usage;
use roca_json::reading::{DecodeError, ReadError};
use roca_json_cli::plain;

use crate::wording::with_advice;

create_exception!(roca_json, Error, PyException, "The base of this package's exceptions.");
create_exception!(roca_json, SchemaError, Error, "A schema could not be learned.");
create_exception!(roca_json, ModelError, Error, "The bytes are not a model that this release can run.");
create_exception!(roca_json, InputError, Error, "An input could not be checked, so it has no verdict.");
create_exception!(roca_json, LimitError, InputError, "An input went past a limit of `Model.with_limits`.");

pub(crate) fn from_learning(error: &roca_json::LearnError, remedy: Option<roca_json::Remedy>) -> PyErr {
    SchemaError::new_err(with_advice(error, remedy))
}

pub(crate) fn from_model(error: roca_json::ModelError, path: &Path) -> PyErr {
    match error {
        roca_json::ModelError::Io(error) => from_os(error, path),
        error => ModelError::new_err(format!("{}: {error}", path.display())),
    }
}

/// Why `file` has no verdict. A document in memory has no name to give.
pub(crate) fn from_reading(error: ReadError, file: Option<&Path>) -> PyErr {
    let sentence = with_advice(&error, error.remedy());
    let message = file.map_or_else(|| sentence.clone(), |file| format!("{}: {sentence}", file.display()));
    let is_limit = error.remedy().is_some_and(|remedy| remedy.setting().usage == Usage::Limit);
    match (error, file) {
        (ReadError::Decoding(DecodeError::Io(error)), Some(file)) if error.raw_os_error().is_some() => {
            from_os(error, file)
        }
        _ if is_limit => LimitError::new_err(message),
        _ => InputError::new_err(message),
    }
}

/// As Python's own `open` raises it: the subclass follows from the number, and the path is attached.
fn from_os(error: io::Error, path: &Path) -> PyErr {
    let Some(number) = error.raw_os_error() else { return error.into() };
    // The fourth argument is the number on Windows, and is ignored elsewhere.
    PyOSError::new_err((number, plain(&error), path.as_os_str().to_owned(), number))
}
