//! Comparing two versions of a schema.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use roca_json::diff::{Finding, Kind, Mode, Options, Place, Verdict, Version, VersionError};
use roca_json::{LearnOptions, Model};

use crate::engine::Engine;
use crate::errors::{self, SchemaError};
use crate::interrupt::supervise;
use crate::learning::{self, Schema};

/// The keywords of `roca_json.diff` that are its own.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Keywords {
    mode: String,
    strict: bool,
    accept: Vec<String>,
}

/// One version, as Python gives it.
#[derive(FromPyObject)]
pub(crate) enum Side<'py> {
    Model(PyRef<'py, Engine>),
    Schema(Schema),
}

/// The verdict, the findings, and the entries of `accept` that name none.
type Answer<'py> = (&'static str, Vec<Bound<'py, PyDict>>, Vec<String>);

#[pyfunction]
pub(crate) fn diff<'py>(
    py: Python<'py>,
    old: Side<'py>,
    new: Side<'py>,
    keywords: Keywords,
    reading: learning::Keywords,
) -> PyResult<Answer<'py>> {
    let unknown = || {
        PyValueError::new_err(format!(
            "{:?} is not one of the modes backward, forward and full",
            keywords.mode
        ))
    };
    let mut options = Options::default();
    options.mode = Mode::from_name(&keywords.mode).ok_or_else(unknown)?;
    (options.strict, options.accept) = (keywords.strict, keywords.accept);

    let reading = reading.options()?;
    let (old, new) = (version(py, old, &reading)?, version(py, new, &reading)?);
    let pool = learning::pool()?;
    let report = supervise(py, move |_| pool.install(|| roca_json::diff::diff(&old, &new, &options)))?;
    let report = report.map_err(|error| errors::from_learning(&error, error.remedy()))?;

    let verdict = match report.verdict {
        Verdict::Compatible => "compatible",
        Verdict::Breaking => "breaking",
        _ => "undecided",
    };
    let findings = report.findings.iter().filter(|finding| finding.kind != Kind::Accepted);
    Ok((verdict, findings.map(|finding| dictionary(py, finding)).collect::<PyResult<_>>()?, report.unmatched))
}

fn version(py: Python<'_>, side: Side<'_>, options: &LearnOptions) -> PyResult<Version> {
    let options = options.clone();
    let (loaded, path) = match side {
        Side::Model(engine) => return Ok(Version::from_model(Model::clone(engine.model()))),
        Side::Schema(Schema::Text { text }) => {
            (supervise(py, move |_| Version::load_text(&text, &options))?, PathBuf::new())
        }
        Side::Schema(Schema::File { path }) => {
            supervise(py, move |_| (Version::load(&path, &options), path))?
        }
    };
    loaded.map_err(|error| match error {
        VersionError::Schema(error) => errors::from_learning(&error.clone().into(), error.remedy()),
        VersionError::Model(error) => errors::from_model(error, &path),
        other => SchemaError::new_err(other.to_string()),
    })
}

/// A finding with the fields of `--output json`. One that has no value is left out.
fn dictionary<'py>(py: Python<'py>, finding: &Finding) -> PyResult<Bound<'py, PyDict>> {
    let Finding { keyword, counterpart, .. } = finding;
    let file = |place: &Place| place.location.as_ref().map(|location| location.file.clone());
    let [at, other_at] =
        [keyword, counterpart].map(|place| place.location.as_ref().and_then(|it| it.position.as_ref()));
    let texts = [
        ("kind", Some(finding.kind.name().to_owned())),
        ("direction", Some(finding.direction.name().to_owned())),
        ("file", file(keyword)),
        ("keywordLocation", Some(keyword.pointer.clone())),
        ("schemaUri", keyword.schema_uri.clone()),
        ("instanceLocation", Some(finding.instance_location.clone())),
        ("otherFile", file(counterpart)),
        ("otherLocation", Some(counterpart.pointer.clone())),
        ("witness", finding.witness.clone()),
        ("error", Some(finding.message.clone())),
    ];
    let numbers = [
        ("line", at.map(|at| at.line)),
        ("column", at.map(|at| at.column)),
        ("offset", at.map(|at| at.offset)),
        ("otherLine", other_at.map(|at| at.line)),
    ];
    let fields = PyDict::new(py);
    for (name, text) in texts.into_iter().filter(|(_, text)| text.is_some()) {
        fields.set_item(name, text)?;
    }
    for (name, number) in numbers.into_iter().filter(|(_, number)| number.is_some()) {
        fields.set_item(name, number)?;
    }
    Ok(fields)
}
