//! Learning a schema, given as a path or as JSON text.

use std::path::PathBuf;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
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
    allow_network: bool,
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
    // Rayon's global pool would hang in the child of a fork, which inherits none of its threads.
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    let learned = supervise(py, move |_| {
        pool.install(|| match schema {
            Schema::File { path } => roca_json::learn_file(path, &options),
            Schema::Text { text } => roca_json::learn_text(&text, &options),
        })
    })?;
    learned.map(Engine::new).map_err(errors::from_learning)
}

impl Keywords {
    fn options(self) -> PyResult<LearnOptions> {
        let unknown = |name, choices| PyValueError::new_err(format!("{name:?} is not one of {choices}"));
        let draft = |name: String| {
            Draft::from_name(&name).ok_or_else(|| unknown(name, "the drafts 4, 6, 7, 2019-09 and 2020-12"))
        };
        let mut options = LearnOptions::default();
        options.draft = self.draft.map(draft).transpose()?;
        options.formats = Formats::from_name(&self.formats)
            .ok_or_else(|| unknown(self.formats, "the choices for formats: auto, assert and ignore"))?;
        options.resolve = self.resolve;
        options.allow_network = self.allow_network;
        options.size_limit = self.max_schema_size.unwrap_or(options.size_limit);
        Ok(options)
    }
}
