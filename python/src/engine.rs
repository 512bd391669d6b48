//! A model with its limits: what `roca_json.Model` wraps.

use std::collections::HashMap;
use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};
use roca_json::reading::ReadOptions;
use roca_json::{Model, Options, Validator};

use crate::column::{Column, Verdicts};
use crate::errors::{self, ModelError};
use crate::files::Keywords;
use crate::interrupt::{in_steps, supervise};
use crate::source::Source;

/// A shorter document is done in a few microseconds, and winning the GIL back can take 5 ms.
const WORTH_RELEASING: usize = 4 << 10;
/// How much of a long document is read between two looks at the clock.
const STEP_BYTES: usize = 256 << 10;

#[pyclass(frozen, module = "roca_json._native")]
pub(crate) struct Engine {
    validator: Validator,
    /// Set for a verdict on one document: one thread and one violation. `validate` overrides both.
    reading: ReadOptions,
}

impl Engine {
    pub(crate) fn new(model: Model) -> Self {
        let mut reading = ReadOptions::default();
        reading.validation.threads = 1;
        reading.validation.max_errors = 1;
        Self { validator: Validator::new(model), reading }
    }

    pub(crate) fn model(&self) -> &Model {
        self.validator.model()
    }

    fn accepts(&self, py: Python<'_>, document: &[u8]) -> PyResult<bool> {
        let Self { validator, reading: ReadOptions { validation: options, .. } } = self;
        let at_once = || validator.validate_slice(document, options).map(|report| report.summary.is_valid());
        let verdict = match document.len() {
            ..WORTH_RELEASING => at_once(),
            WORTH_RELEASING..STEP_BYTES => py.detach(at_once),
            STEP_BYTES.. => accepts_in_steps(py, validator, document, options)?,
        };
        verdict.map_err(|error| errors::from_reading(error.into(), None))
    }
}

fn accepts_in_steps(
    py: Python<'_>,
    validator: &Validator,
    document: &[u8],
    options: &Options,
) -> PyResult<Result<bool, roca_json::Error>> {
    let (mut stream, mut pieces) = (validator.stream(options), document.chunks(STEP_BYTES));
    let early = in_steps(py, || match pieces.next().map(|piece| stream.feed(piece)) {
        Some(Ok(violations)) if violations.is_empty() => Continue(()),
        fed => Break(fed.map(|fed| fed.map(|_| false))),
    })?;
    Ok(early.unwrap_or_else(|| py.detach(|| stream.finish()).map(|report| report.summary.is_valid())))
}

#[pymethods]
impl Engine {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, limit: Option<u64>) -> PyResult<Self> {
        let (file, limit) = (path.clone(), limit.unwrap_or(Model::DEFAULT_SIZE_LIMIT));
        let model = supervise(py, move |_| Model::load_within(file, limit))?;
        model.map(Self::new).map_err(|error| errors::from_model(error, &path))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        let model = py.detach(|| Model::from_bytes(bytes));
        model.map(Self::new).map_err(|error| ModelError::new_err(error.to_string()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.validator.model().save(&path)).map_err(|error| errors::from_model(error, &path))
    }

    fn to_bytes(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| self.validator.model().to_bytes())
    }

    fn with_limits(&self, given: HashMap<String, usize>) -> Self {
        let mut reading = self.reading.clone();
        let limits = &mut reading.validation.limits;
        let or = |name, unchanged| given.get(name).copied().unwrap_or(unchanged);
        limits.depth = or("max_depth", limits.depth);
        limits.value_bytes = or("max_value_size", limits.value_bytes);
        limits.fingerprints = or("max_unique_items", limits.fingerprints);
        limits.backtracks = or("max_backtracks", limits.backtracks);
        reading.max_alias_size = or("max_alias_size", reading.max_alias_size as usize) as u64;
        reading.max_window_size = or("max_window_size", reading.max_window_size as usize) as u64;
        Self { validator: self.validator.clone(), reading }
    }

    fn is_valid(&self, py: Python<'_>, document: &Bound<'_, PyAny>) -> PyResult<bool> {
        if let Ok(bytes) = document.cast::<PyBytes>() {
            self.accepts(py, bytes.as_bytes())
        } else if let Ok(text) = document.cast::<PyString>() {
            // A lone surrogate has no UTF-8, so a string with one is not JSON.
            text.to_str().map_or(Ok(false), |text| self.accepts(py, text.as_bytes()))
        } else if document.is_instance_of::<PyByteArray>() || document.is_instance_of::<PyMemoryView>() {
            // Copied, since another thread could change these once the GIL is released.
            self.is_valid(py, &py.get_type::<PyBytes>().call1((document,))?)
        } else {
            let found = document.get_type().name()?;
            let message = format!("a document is JSON text, as str or bytes, not {found}: use json.dumps");
            Err(PyTypeError::new_err(message))
        }
    }

    /// The lines of `--output json`, and the members of an archive that were passed over.
    fn validate(
        &self,
        source: Bound<'_, PyAny>,
        name: PathBuf,
        keywords: Keywords,
    ) -> PyResult<(Vec<u8>, Vec<String>)> {
        let request = keywords.into_request(self.reading.clone())?;
        let (py, source, validator) = (source.py(), Source::of(source)?, self.validator.clone());
        supervise(py, move |caller| request.run(&validator, source.open(&name, caller), caller))?
    }

    /// A byte for each row, and a line of `--output json` for each row that is not valid.
    fn validate_column(&self, py: Python<'_>, column: Column) -> PyResult<(Vec<u8>, Vec<u8>)> {
        let Verdicts { rows, report } = column.validate(py, &self.validator, &self.reading.validation)?;
        Ok((rows, report))
    }
}
