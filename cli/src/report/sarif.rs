//! SARIF 2.1.0, which code scanning services read.
//!
//! Results are written as they come. The rules and failures, known only at the end, follow them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io;
use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::json_writer::Open;
use super::{Diagnostic, Field, RuleText, Writer};
use crate::escape::defuse_json;

#[derive(Default)]
pub(super) struct Sarif {
    /// Nothing until the first result.
    log: Option<Log>,
    rules: BTreeMap<String, RuleText>,
    notifications: Vec<Value>,
}

/// The brackets that stay open while results are written, from the outermost in.
struct Log {
    root: Open,
    runs: Open,
    run: Open,
    results: Open,
}

impl Log {
    fn open(out: &mut Vec<u8>) -> Self {
        let mut root = Open::object(out);
        root.field(out, "$schema", Field::Text("https://json.schemastore.org/sarif-2.1.0.json"));
        root.field(out, "version", Field::Text("2.1.0"));
        let mut runs = Open::array(root.key(out, "runs"));
        let mut run = Open::object(runs.item(out));
        run.field(out, "columnKind", Field::Text("unicodeCodePoints"));
        let results = Open::array(run.key(out, "results"));
        Self { root, runs, run, results }
    }
}

impl Writer for Sarif {
    fn diagnostic(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()> {
        let Diagnostic { rule, fields, .. } = *diagnostic;
        if !self.rules.contains_key(rule) {
            self.rules.insert(rule.to_owned(), (diagnostic.describe_rule)(rule));
        }
        let mut location = location(diagnostic.file);
        // GitHub wants a region, and shows a result about a whole file at its first line.
        let ((line, column), (end_line, end_column)) =
            diagnostic.start.map_or(((1, 1), (1, 1)), |at| ((at.line, at.column), diagnostic.end_from(at)));
        location["physicalLocation"]["region"] =
            json!({ "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column });

        self.log.get_or_insert_with(|| Log::open(out)).results.item(out).push(b'\n');
        let start = out.len();
        let mut result = Open::object(out);
        result.field(out, "ruleId", Field::Text(rule));
        result.field(out, "level", Field::Text(diagnostic.level.name()));
        result.value(out, "message", &message(&diagnostic.sentence()));
        result.value(out, "locations", &Value::Array(vec![location]));
        result.field(out, "occurrenceCount", diagnostic.count.map_or(Field::Absent, Field::Number));
        if !fields.is_empty() {
            let mut properties = Open::object(result.key(out, "properties"));
            fields.iter().for_each(|&(key, field)| properties.field(out, key, field));
            properties.close(out);
        }
        result.close(out);
        defuse_json(out, start);
        Ok(())
    }

    fn end_of_file(&mut self, _out: &mut Vec<u8>, file: &str, failure: Option<&str>) -> io::Result<()> {
        let notification =
            |text| json!({ "level": "error", "message": message(text), "locations": [location(file)] });
        self.notifications.extend(failure.map(notification));
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>, _conclusion: &dyn Display) -> io::Result<()> {
        let Log { root, runs, mut run, results } = self.log.take().unwrap_or_else(|| Log::open(out));
        out.push(b'\n');
        let start = out.len();
        results.close(out);
        let rules: Vec<_> = self.rules.iter().map(|(name, text)| rule(name, text)).collect();
        let driver = json!({ "name": "roca-json", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
        run.value(out, "tool", &json!({ "driver": driver }));
        let invocation = json!({
            "executionSuccessful": self.notifications.is_empty(),
            "toolExecutionNotifications": self.notifications,
        });
        run.value(out, "invocations", &json!([invocation]));
        [run, runs, root].into_iter().for_each(|open| open.close(out));
        defuse_json(out, start);
        out.push(b'\n');
        Ok(())
    }
}

fn rule(name: &str, RuleText { summary, help }: &RuleText) -> Value {
    json!({
        "id": name,
        "shortDescription": message(summary),
        "fullDescription": message(&format!("{summary}. {help}")),
        "help": message(help),
    })
}

/// In a message, `{0}` is a placeholder, so a brace itself is doubled. And `[text](target)` is a link,
/// which a document must not be able to plant.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "\\](") })
}

/// A relative path stays relative, which lets a service find it in the repository.
fn location(file: &str) -> Value {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    let path = file.replace(MAIN_SEPARATOR, "/");
    let path = utf8_percent_encode(path.trim_start_matches("./").trim_start_matches('/'), ESCAPED);
    let root = if Path::new(file).has_root() { "file:///" } else { "" };
    json!({ "physicalLocation": { "artifactLocation": { "uri": format!("{root}{path}") } } })
}
