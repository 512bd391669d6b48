//! `roca_json._native`: the engine as Python calls it.
//!
//! Signatures, defaults and documentation are in the Python half, which is the only caller. This half
//! moves bytes to the engine without the GIL (`interrupt`), from files (`source`, `files`) and from Arrow
//! (`column`). Violations go back as the lines that the command prints for `--output json`.

mod authoring;
mod column;
mod diff;
mod engine;
mod errors;
mod files;
mod interrupt;
mod learning;
mod source;
mod wording;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::authoring::{examples, lint};
    #[pymodule_export]
    use crate::diff::diff;
    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::errors::{Error, InputError, LimitError, ModelError, SchemaError};
    #[pymodule_export]
    use crate::learning::learn;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and gives its exit status.
    #[pyfunction]
    fn run(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| roca_json::cli::run(arguments))
    }
}
