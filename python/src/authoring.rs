//! What helps the author of a schema: `lint` and `examples`.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use roca_json::examples::{Example, Goal, Options};
use roca_json::lint::{Finding, Severity};

use crate::errors;
use crate::interrupt::supervise;
use crate::learning::{self, Keywords, Schema};

/// A document, the places of its goals, and the place in it that is invalid.
type Made = (String, Vec<String>, Option<String>);
/// The place of a goal, the goal in words, and why no document meets it.
type Missed = (String, String, String);

#[pyfunction]
pub(crate) fn lint(py: Python<'_>, schema: Schema, reading: Keywords) -> PyResult<Vec<Bound<'_, PyDict>>> {
    let mut options = reading.options()?;
    options.unused_definitions = true;
    let schema = schema.load(py, options)?;
    let findings = supervise(py, move |_| roca_json::lint::lint(&schema))?;
    let findings = findings.map_err(|error| errors::from_learning(&error, error.remedy()))?;
    findings.iter().map(|finding| dictionary(py, finding)).collect()
}

#[pyfunction]
pub(crate) fn examples(
    py: Python<'_>,
    schema: Schema,
    invalid: bool,
    seed: u64,
    reading: Keywords,
) -> PyResult<(Vec<Made>, Vec<Missed>)> {
    let (schema, pool) = (schema.load(py, reading.options()?)?, learning::pool()?);
    let mut options = Options::default();
    (options.invalid, options.seed) = (invalid, seed);
    let examples = supervise(py, move |_| pool.install(|| roca_json::examples::examples(&schema, &options)))?;
    let examples = examples.map_err(|error| errors::from_learning(&error, error.remedy()))?;

    let made =
        |it: Example| (it.document, it.goals.iter().map(Goal::reference).collect(), it.instance_location);
    let missed =
        examples.unreached.into_iter().map(|it| (it.goal.reference(), it.goal.description, it.reason));
    Ok((examples.documents.into_iter().map(made).collect(), missed.collect()))
}

/// A finding with the fields of `--output json`. One that has no value is left out.
fn dictionary<'py>(py: Python<'py>, finding: &Finding) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("file", &finding.location.file)?;
    if let Some(at) = &finding.location.position {
        for (name, number) in [("line", at.line), ("column", at.column), ("offset", at.offset)] {
            fields.set_item(name, number)?;
        }
    }
    let severity = if finding.kind.severity() == Severity::Error { "error" } else { "warning" };
    let texts = [
        ("kind", Some(finding.kind.name())),
        ("severity", Some(severity)),
        ("keywordLocation", Some(finding.keyword_location.as_str())),
        ("schemaUri", finding.schema_uri.as_deref()),
        ("witness", finding.witness.as_deref()),
        ("error", Some(finding.message.as_str())),
    ];
    for (name, text) in texts.into_iter().filter(|(_, text)| text.is_some()) {
        fields.set_item(name, text)?;
    }
    Ok(fields)
}
