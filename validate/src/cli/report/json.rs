//! The report for programs: one JSON object a line for each violation, and nothing else.

use std::io::{self, Write};

use roca_json_cli::escape::Json;

use super::Writer;
use crate::cli::finding::Finding;

pub(super) struct JsonLines;

impl Writer for JsonLines {
    fn finding(&mut self, out: &mut dyn Write, file: &str, finding: &Finding) -> io::Result<()> {
        finding.write_json(out, file)
    }
}

impl Finding {
    /// Writes its line of `--output json`.
    pub fn write_json(&self, out: &mut dyn Write, file: &str) -> io::Result<()> {
        let Self { line, column, offset, keyword, .. } = self;
        write!(out, r#"{{"file":{},"line":{line},"column":{column},"offset":{offset}"#, Json(file))?;
        write!(out, r#","instanceLocation":{}"#, Json(&self.instance_location))?;
        write!(
            out,
            r#","keywordLocation":{}"#,
            Json(keyword.as_ref().map_or("", |keyword| &keyword.location))
        )?;
        if let Some(uri) = keyword.as_ref().and_then(|keyword| keyword.schema_uri.as_ref()) {
            write!(out, r#","schemaUri":{}"#, Json(uri))?;
        }
        writeln!(out, r#","error":{}}}"#, Json(&self.message))
    }
}
