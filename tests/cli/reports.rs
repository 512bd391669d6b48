//! The forms of the report, each read back by a parser that shares nothing with its writer.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

const INTEGERS: &str = r#"{"items": {"type": "integer"}, "additionalProperties": false}"#;

/// A key that would clear a terminal, run workflow commands, end markup and reorder a line.
const HOSTILE: &str = "\u{1B}[2J\u{9B}\n::add-mask::a\r##[error]b %0A ]]></failure>&\"\u{202E}\u{FFFF}\0";

fn with_hostile_key(form: &str) -> Run {
    let document = json!({ HOSTILE: 1 }).to_string();
    Sandbox::with_schema(INTEGERS).pipe(&format!("check schema.json --output {form}"), document).exits(1)
}

/// A valid file, one with two violations, one that is not JSON, and one that is missing.
fn mixed(form: &str) -> Run {
    let sandbox = Sandbox::with_schema(INTEGERS);
    sandbox.write("good.json", "[1]").write("a,é.json", "[\n null, \"é\"]").write("cut.json", "[1");
    sandbox
        .run(&format!("check schema.json good.json a,é.json cut.json gone.json --output {form}"))
        .fails_with("gone.json")
}

#[test]
fn text_shows_the_line_and_ends_with_a_count() {
    let sandbox = Sandbox::with_examples();
    let check = |arguments| sandbox.run(arguments).exits(1).stdout;
    insta::assert_snapshot!(
        [
            check("check schemas/order.json corpus/order/invalid.json corpus/order/valid.json"),
            check("check schemas/event.json corpus/event/invalid.jsonl"),
            check("check schemas/service.yaml corpus/service/invalid.yaml"),
        ]
        .join("\n")
    );
    assert_eq!(
        sandbox.run("check schemas/event.json corpus/event/valid.jsonl").exits(0).stdout,
        "3 documents valid\n"
    );
}

#[test]
fn the_caret_stands_under_its_value_in_a_clipped_line() {
    let document = format!("[{0}\t\"日本\", null, {0}1]", "1, ".repeat(5000));
    let schema = r#"{"items": {"type": ["integer", "string"]}}"#;
    let report = Sandbox::with_schema(schema).pipe("check schema.json", document).exits(1).stdout;
    let [_, source, caret, ..] = report.lines().collect::<Vec<_>>()[..] else { panic!("{report}") };
    assert!(
        source.starts_with("  1 | …") && source.ends_with('…') && source.chars().count() < 110,
        "{source}"
    );
    let two_wide_characters = 2;
    let cells = source[..source.find("null").unwrap()].chars().count() + two_wide_characters;
    assert_eq!(caret.find('^'), Some(cells));
}

#[test]
fn json_has_one_object_for_each_violation() {
    let violations = mixed("json").violations();
    assert_eq!(violations.len(), 3);
    let mut second = violations[1].clone();
    assert!(second["error"].take().as_str().unwrap().contains("integer"));
    let expected = json!({
        "file": "a,é.json", "line": 2, "column": 8, "offset": 9,
        "instanceLocation": "/1", "keywordLocation": "/items/type", "error": null,
    });
    assert_eq!(second, expected);
}

#[test]
fn a_keyword_in_another_file_names_that_file() {
    let sandbox = Sandbox::with_schema(r#"{"items": {"$ref": "id.json"}}"#);
    sandbox.write("id.json", r#"{"type": "integer"}"#);
    sandbox.pipe("check schema.json", "[null]").rejects_with("id.json#/type");
    let violation = &sandbox.pipe("check schema.json --output json", "[null]").violations()[0];
    assert!(violation["schemaUri"].as_str().unwrap().ends_with("id.json"));
}

#[test]
fn github_annotates_each_violation_and_failure() {
    let report = mixed("github").stdout;
    let commands: Vec<_> =
        report.lines().filter_map(|line| Some(line.strip_prefix("::")?.split_once("::")?.0)).collect();
    let expected = [
        "error file=a%2Cé.json,line=2,col=2,title=type",
        "error file=a%2Cé.json,line=2,col=8,title=type",
        "error file=cut.json,line=1,col=3,title=syntax",
        "error file=gone.json,title=not checked",
    ];
    assert_eq!(commands, expected);
    assert!(report.ends_with("3 violations in 2 of 3 documents; 1 of 4 files could not be checked\n"));
}

#[test]
fn sarif_parses_with_its_rules_places_and_failures() {
    let log: Value = serde_json::from_str(&mixed("sarif").stdout).unwrap();
    let run = &log["runs"][0];
    let ids =
        |list: &Value, key| list.as_array().unwrap().iter().map(|item| item[key].clone()).collect::<Vec<_>>();
    assert_eq!(ids(&run["results"], "ruleId"), ["type", "type", "syntax"]);
    assert_eq!(ids(&run["tool"]["driver"]["rules"], "id"), ["syntax", "type"]);
    let region = json!({ "startLine": 2, "startColumn": 8, "endLine": 2, "endColumn": 11 });
    let place = json!({ "artifactLocation": { "uri": "a%2C%C3%A9.json" }, "region": region });
    assert_eq!(run["results"][1]["locations"][0]["physicalLocation"], place);
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    assert_eq!(ids(&run["invocations"][0]["toolExecutionNotifications"], "level"), ["error"]);
}

#[test]
fn sarif_doubles_braces_and_describes_its_rules_as_github_requires() {
    let sandbox = Sandbox::with_schema(r#"{"pattern": "^a{2}$"}"#);
    let report = sandbox.pipe("check schema.json --output sarif", r#""{0}""#).exits(1).stdout;
    let run = &serde_json::from_str::<Value>(&report).unwrap()["runs"][0];
    let message = run["results"][0]["message"]["text"].as_str().unwrap();
    assert!(message.contains("a{{2}}") && message.contains("{{0}}"), "{message}");
    for key in ["shortDescription", "fullDescription", "help"] {
        assert_ne!(run["tool"]["driver"]["rules"][0][key]["text"].as_str().unwrap(), "");
    }
}

#[test]
fn a_live_log_s_violation_is_printed_without_waiting_for_the_next() {
    let sandbox = Sandbox::with_schema(INTEGERS);
    let mut child = sandbox.command("check schema.json --lines").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"[null]\n").unwrap();
    let (mut report, mut line) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    report.read_line(&mut line).unwrap();
    assert!(line.starts_with("<stdin>:1:2:"), "{line}");
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn sarif_of_a_clean_run_has_no_results() {
    let run = Sandbox::with_schema(INTEGERS).pipe("check schema.json --output sarif", "[]").exits(0);
    let log: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!((&log["version"], &log["runs"][0]["results"]), (&json!("2.1.0"), &json!([])));
}

#[test]
fn junit_parses_with_a_case_for_each_file() {
    let report = mixed("junit").stdout;
    let document = roxmltree::Document::parse(&report).unwrap();
    let suite = document.root_element().first_element_child().unwrap();
    assert_eq!(["tests", "failures", "errors"].map(|name| suite.attribute(name).unwrap()), ["4", "2", "1"]);
    let cases = suite.children().filter(|node| node.has_tag_name("testcase"));
    let outcomes: Vec<_> = cases
        .map(|case| {
            (case.attribute("name").unwrap(), case.first_element_child().map(|child| child.tag_name().name()))
        })
        .collect();
    let expected = [
        ("good.json", None),
        ("a,é.json", Some("failure")),
        ("cut.json", Some("failure")),
        ("gone.json", Some("error")),
    ];
    assert_eq!(outcomes, expected);
}

#[test]
fn a_documents_text_stays_text_in_every_form() {
    for form in ["text", "json", "github", "sarif", "junit"] {
        let report = with_hostile_key(form).stdout;
        assert!(!report.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202E}'), "{report:?}");
        assert!(!report.contains("##["), "{report}");
        let commands = report.lines().filter(|line| line.trim_start().starts_with("::")).count();
        assert_eq!(commands, usize::from(form == "github"), "{report}");
    }
    assert!(!with_hostile_key("github").stdout.contains("%0A"));
    roxmltree::Document::parse(&with_hostile_key("junit").stdout).unwrap();
    let pointer = format!("/{}", HOSTILE.replace('/', "~1"));
    assert_eq!(with_hostile_key("json").violations()[0]["instanceLocation"], pointer);
    let log: Value = serde_json::from_str(&with_hostile_key("sarif").stdout).unwrap();
    assert_eq!(log["runs"][0]["results"][0]["properties"]["instanceLocation"], pointer);
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    let sandbox = Sandbox::with_schema(INTEGERS);
    assert!(!sandbox.pipe("check schema.json", "[null]").stdout.contains('\u{1B}'));
    assert!(sandbox.pipe("check schema.json --color always", "[null]").stdout.contains("\u{1B}[31m"));
}

#[test]
fn flags_decide_how_much_is_reported() {
    let sandbox = Sandbox::with_schema(INTEGERS);
    let lines = format!("[{}null]\n", "null,".repeat(29)).repeat(2);
    sandbox.write("a.jsonl", &lines).write("b.jsonl", &lines);
    for (flags, expected) in [
        ("", 4 * 20),
        ("--max-errors 3", 4 * 3),
        ("--max-errors 99", 4 * 30),
        ("--max-errors 0", 4 * 30),
        ("--fail-fast", 1),
        ("--quiet", 0),
    ] {
        let run = sandbox.run(&format!("check schema.json a.jsonl b.jsonl --output json {flags}")).exits(1);
        assert_eq!(run.violations().len(), expected, "{flags}");
        let names_the_flags = run.stderr.contains("--max-errors 0") && run.stderr.contains("--summary");
        let is_cut_short = (2..4 * 30).contains(&expected);
        assert_eq!((names_the_flags, run.stderr.is_empty()), (is_cut_short, !is_cut_short), "{flags}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::with_schema(INTEGERS);
    let mut child = sandbox.command("check schema.json --lines").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let chunk = "[null]\n".repeat(10_000);
    let feeder = std::thread::spawn(move || (0..10_000).try_for_each(|_| stdin.write_all(chunk.as_bytes())));
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    assert_eq!(Run::from(child.wait_with_output().unwrap()).exits(1).stderr, "");
    assert!(feeder.join().unwrap().is_err(), "the command read on with nobody listening");
}

#[test]
fn fail_fast_does_not_wait_for_a_pipe_that_stalls() {
    let sandbox = Sandbox::with_schema(INTEGERS);
    let lines = format!("{}[null]\n", "[1]\n".repeat(100_000));
    let array = format!("[{}null,{}", "1,".repeat(200_000), "1,".repeat(200));
    for (flags, text) in [("--lines", lines.clone()), ("--lines", lines + "[1,"), ("", array)] {
        let command = format!("check schema.json --fail-fast --threads 3 {flags}");
        let mut child = sandbox.command(command.trim_end()).spawn().unwrap();
        // It stays open, and is silent soon after the mistake.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(text.as_bytes()).unwrap();
        Run::from(child.wait_with_output().unwrap()).exits(1);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_a_failure() {
    let sandbox = Sandbox::with_schema("{}");
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = sandbox.command("check schema.json schema.json").stdout(full).output().unwrap();
    Run::from(output).fails_with("cannot write to standard output");
}
