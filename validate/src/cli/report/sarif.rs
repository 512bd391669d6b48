//! SARIF 2.1.0, which code scanning services read.
//!
//! Results are written as they come. The rules and failures, known only at the end, follow them.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use roca_json_cli::escape::Json;

use super::{Totals, Writer, sentence};
use crate::cli::finding::Finding;

const OPENING: &str = concat!(
    r#"{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","#,
    r#""runs":[{"columnKind":"unicodeCodePoints","results":["#
);

#[derive(Default)]
pub(super) struct Sarif {
    rules: BTreeSet<String>,
    notifications: Vec<String>,
}

impl Writer for Sarif {
    fn finding(&mut self, out: &mut dyn Write, file: &str, finding: &Finding) -> io::Result<()> {
        writeln!(out, "{}", if self.rules.is_empty() { OPENING } else { "," })?;
        self.rules.insert(finding.rule().to_owned());
        let Finding { line, column, .. } = finding;
        write!(
            out,
            r#"{{"ruleId":{},"level":"error","message":{}"#,
            Json(finding.rule()),
            message(&sentence(finding))
        )?;
        write!(out, r#","locations":[{{"physicalLocation":{{{},"#, artifact(file))?;
        write!(out, r#""region":{{"startLine":{line},"startColumn":{column}}}}}}}]"#)?;
        if let Some(keyword) = &finding.keyword {
            let (value, keyword) = (Json(&finding.instance_location), Json(&keyword.location));
            write!(out, r#","properties":{{"instanceLocation":{value},"keywordLocation":{keyword}}}"#)?;
        }
        write!(out, "}}")
    }

    fn end_of_input(&mut self, _out: &mut dyn Write, file: &str, failure: Option<&str>) -> io::Result<()> {
        self.notifications.extend(failure.map(|failure| {
            let (message, artifact) = (message(failure), artifact(file));
            format!(r#"{{"level":"error","message":{message},"locations":[{{"physicalLocation":{{{artifact}}}}}]}}"#)
        }));
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write, totals: &Totals) -> io::Result<()> {
        writeln!(out, "{}", if self.rules.is_empty() { OPENING } else { "" })?;
        let rules = self.rules.iter().map(|name| rule(name)).collect::<Vec<_>>().join(",");
        let version = env!("CARGO_PKG_VERSION");
        writeln!(
            out,
            r#"],"tool":{{"driver":{{"name":"roca-json","version":"{version}","rules":[{rules}]}}}},"#
        )?;
        write!(out, r#""invocations":[{{"executionSuccessful":{},"#, totals.failures == 0)?;
        writeln!(out, r#""toolExecutionNotifications":[{}]}}]}}]}}"#, self.notifications.join(","))
    }
}

fn rule(name: &str) -> String {
    let description = match name {
        "syntax" => "The text is not well formed".to_owned(),
        keyword => format!("A value breaks the schema's \"{keyword}\""),
    };
    format!(r#"{{"id":{},"shortDescription":{}}}"#, Json(name), message(&description))
}

/// In a message, `[text](target)` is a link, which a document must not be able to plant.
fn message(text: &str) -> String {
    format!(r#"{{"text":{}}}"#, Json(&text.replace("](", "\\](")))
}

/// A relative path stays relative, which lets a service find it in the repository.
fn artifact(file: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    let path = file.replace(MAIN_SEPARATOR, "/");
    let path = utf8_percent_encode(path.trim_start_matches("./").trim_start_matches('/'), ESCAPED);
    let root = if Path::new(file).has_root() { "file:///" } else { "" };
    format!(r#""artifactLocation":{{"uri":"{root}{path}"}}"#)
}
