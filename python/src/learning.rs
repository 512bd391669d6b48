//! Learning a schema, given as a path or as JSON text.

use std::ffi::CString;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use roca_json::{Draft, Formats, LearnOptions};

use crate::engine::Engine;
use crate::errors;
use crate::interrupt::{STACK_BYTES, supervise};

/// The keywords of `roca_json.learn`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Keywords {
    draft: Option<String>,
    formats: String,
    resolve: Vec<(String, PathBuf)>,
    allow_comments: bool,
    ignore_tags: bool,
    allow_network: bool,
    network_timeout: Option<f64>,
    max_schema_size: Option<u64>,
}

/// Where the schema is, as a dictionary with one key.
#[derive(FromPyObject)]
pub(crate) enum Schema {
    File {
        #[pyo3(item)]
        path: PathBuf,
    },
    Text {
        #[pyo3(item)]
        text: String,
    },
}

#[pyfunction]
pub(crate) fn learn(py: Python<'_>, schema: Schema, keywords: Keywords) -> PyResult<Engine> {
    let options = keywords.options()?;
    let pool = pool()?;
    let schema = schema.load(py, options)?;
    for warning in schema.warnings() {
        // The second frame is the caller of `roca_json.learn`.
        let message = CString::new(warning.to_string().replace('\0', " "))?;
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &message, 2)?;
    }
    let learned = supervise(py, move |_| pool.install(|| schema.learn(&|_, _| ())))?;
    learned.map(Engine::new).map_err(|error| errors::from_learning(&error, error.remedy()))
}

/// Threads to learn on. Rayon's global pool would hang in the child of a fork, which inherits none of them.
pub(crate) fn pool() -> PyResult<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

impl Schema {
    pub(crate) fn load(self, py: Python<'_>, options: LearnOptions) -> PyResult<roca_json::Schema> {
        let loaded = supervise(py, move |_| match self {
            Self::File { path } => roca_json::Schema::load(&path, &options),
            Self::Text { text } => roca_json::Schema::load_text(&text, &options),
        })?;
        loaded.map_err(|error| errors::from_learning(&error.clone().into(), error.remedy()))
    }
}

impl Keywords {
    pub(crate) fn options(self) -> PyResult<LearnOptions> {
        let unknown = |name, choices| PyValueError::new_err(format!("{name:?} is not one of {choices}"));
        let draft = |name: String| {
            Draft::from_name(&name).ok_or_else(|| unknown(name, "the drafts 4, 6, 7, 2019-09 and 2020-12"))
        };
        let mut options = LearnOptions::default();
        options.draft = self.draft.map(draft).transpose()?;
        options.formats = Formats::from_name(&self.formats)
            .ok_or_else(|| unknown(self.formats, "the choices for formats: auto, assert and ignore"))?;
        options.resolve = self.resolve;
        options.allow_comments = self.allow_comments;
        options.ignore_tags = self.ignore_tags;
        options.allow_network = self.allow_network;
        if let Some(seconds) = self.network_timeout {
            options.network_timeout = Duration::try_from_secs_f64(seconds)
                .map_err(|_| PyValueError::new_err(format!("network_timeout cannot be {seconds} seconds")))?;
        }
        options.size_limit = self.max_schema_size.unwrap_or(options.size_limit);
        Ok(options)
    }
}
