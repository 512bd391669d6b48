//! What a large file needs: a summary, its items one by one, ids, and its records sorted by their verdict.

use std::io::{Read, Write};

use roca_json::reading::Text;
use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox, gzip};

const ITEM: &str = r#"{
    "required": ["sku", "name"],
    "properties": {"rates": {"additionalProperties": {"properties": {"price": {"minimum": 0}}}}}
}"#;
const INTEGER: &str = r#"{"type": "integer"}"#;

/// Ten records with thirty negative prices each, two that lack a name, one that lacks its sku, and two cut short.
fn prices() -> Sandbox {
    let rates =
        |number| (0..30).map(|key| (format!("k{key}"), json!({ "price": -1 - number }))).collect::<Value>();
    let priced =
        (0..10).map(|number| json!({ "name": "", "rates": rates(number), "sku": number }).to_string() + "\n");
    let sandbox = Sandbox::with_schema(ITEM);
    sandbox.write("a.jsonl", "{\"name\": 1}\n{\"sku\": \"é\"}\n".to_owned() + &priced.collect::<String>());
    sandbox
        .write("b.jsonl", "{\"sku\": 7}\nx1\nyy\n")
        .write("c.jsonl", "{\"sku\": 8}")
        .write("d.json", r#"{"sku": 1, "name": 1}"#);
    sandbox
}

#[test]
fn a_summary_has_each_problem_once_with_the_commonest_first() {
    let sandbox = prices();
    let run = sandbox.run("check schema.json . --summary --id sku --output json").exits(1);
    let problems = run.violations();
    let brief = |problem: &Value| {
        format!("{} {} {}", problem["count"], problem["keyword"], problem["instanceLocation"])
    };
    let expected =
        [r#"300 "minimum" "/rates/*/price""#, r#"3 "required" """#, r#"2 "syntax" """#, r#"1 "required" """#];
    assert_eq!(problems.iter().map(brief).collect::<Vec<_>>(), expected);
    let examples =
        problems[1]["examples"].as_array().unwrap().iter().map(|example| [&example["line"], &example["id"]]);
    assert_eq!(json!(examples.collect::<Vec<_>>()), json!([[2, "é"], [1, 7], [1, 8]]));
    assert_eq!((problems[0]["examples"].as_array().unwrap().len(), run.stderr.as_str()), (3, ""));
}

#[test]
fn a_summary_works_in_every_form() {
    let sandbox = prices();
    let report = |form| {
        sandbox.run(&format!("check schema.json *.jsonl d.json --summary --output {form}")).exits(1).stdout
    };
    let text = report("text");
    assert!(
        text.starts_with("a.jsonl:3:35: 300 times: ") && text.contains("= at /rates/*/price, by #/"),
        "{text}"
    );
    assert!(
        text.ends_with("306 violations in 16 of 17 documents, 4 distinct problems (4 files)\n"),
        "{text}"
    );
    assert_eq!(report("github").lines().filter(|line| line.starts_with("::error")).count(), 4);
    let log: Value = serde_json::from_str(&report("sarif")).unwrap();
    assert_eq!(log["runs"][0]["results"][0]["occurrenceCount"], 300);
    // No problem is first met in c.jsonl, which fails all the same.
    let junit = report("junit");
    let suites = roxmltree::Document::parse(&junit).unwrap();
    assert_eq!(["tests", "failures"].map(|name| suites.root_element().attribute(name).unwrap()), ["4", "3"]);
}

#[test]
fn a_long_list_names_the_summary() {
    let run = Sandbox::with_schema(INTEGER).pipe("check schema.json --lines", "null\n".repeat(500)).exits(1);
    assert!(run.stderr.starts_with("note: ") && run.stderr.contains("--summary"), "{}", run.stderr);
}

#[test]
fn a_quiet_run_has_the_status_of_a_loud_one() {
    let sandbox = Sandbox::with_schema(INTEGER);
    for (flags, input, status) in [
        ("--lines", "1\n2", 0),
        ("--lines", "1\n{", 1),
        ("--yaml", "a", 1),
        ("--yaml", "[", 1),
        ("--fail-fast", "[]", 1),
    ] {
        let run = sandbox.pipe(&format!("check schema.json -q {flags}"), input).exits(status);
        assert_eq!(run.stdout + &run.stderr, "");
    }
}

#[test]
fn each_takes_the_items_as_the_documents_and_id_names_them() {
    let sandbox = Sandbox::with_schema(ITEM);
    sandbox.write("a.json", "{\"a\": [{\"sku\": 1, \"name\": 1},\n {\"sku\": \"x\"}]}");
    sandbox.write("a.yaml", "a:\n- {sku: x}\n- {sku: 1, name: 1}");
    for (file, place) in [("a.json", "a.json:2:2:"), ("a.yaml", "a.yaml:2:3:")] {
        let run = sandbox.run(&format!("check schema.json {file} --each /a --id sku"));
        run.rejects_with(place).rejects_with("where sku is \"x\"").rejects_with("1 of 2 documents");
        sandbox
            .run(&format!("check schema.json {file} --each /b"))
            .fails_with("no array or object at \"/b\"");
    }
    sandbox.pipe("check schema.json --each=", "[1, 2, 3]").exits(0);
    assert!(sandbox.run("check schema.json a.json --each a").exits(2).stderr.contains("such as /features"));
}

#[test]
fn every_record_lands_in_one_of_the_two_files() {
    let sandbox = Sandbox::with_schema(r#"{"items": {"type": "integer"}}"#);
    for (flags, input, valid, invalid) in [
        ("--lines", "[1 ]\n[null]\n\n[2,\n[ 3]", "[1 ]\n[ 3]\n", "[null]\n[2,\n"),
        ("--stream", "[1,\n2] [null][3]", "[1, 2]\n[3]\n", "[null]\n"),
        ("--each /a --skip-lines 1", "header\n{\"a\": [[1.0], [\n\"b\"]]}", "[1.0]\n", "[ \"b\"]\n"),
    ] {
        sandbox.pipe(&format!("check schema.json {flags} --valid-to good --invalid-to bad"), input).exits(1);
        assert_eq!((sandbox.read("good"), sandbox.read("bad")), (valid.into(), invalid.into()), "{flags}");
    }
}

#[test]
fn records_keep_their_order_across_files_and_threads_and_may_be_compressed() {
    let sandbox = Sandbox::with_schema(INTEGER);
    let lines = |numbers: std::ops::Range<u32>, keep: fn(&u32) -> bool| -> String {
        numbers
            .filter(keep)
            .map(|number| {
                format!("{number:020}{}\n", if number % 1000 == 0 { ".5" } else { "" }).replacen('0', "1", 1)
            })
            .collect()
    };
    sandbox.write("a.jsonl", lines(0..9, |_| true)).write("b.jsonl", lines(9..20, |_| true));
    sandbox.write("c.jsonl", lines(20..60_000, |_| true));
    sandbox.run("check schema.json *.jsonl -q --threads 3 --valid-to good.zst --invalid-to bad.gz").exits(1);
    let (good, bad) = (sandbox.read("good.zst"), sandbox.read("bad.gz"));
    assert!(good.starts_with(b"\x28\xB5") && bad.starts_with(b"\x1F\x8B"));
    let text = |bytes: &[u8]| Text::from_reader(bytes).unwrap().into_string(u64::MAX).unwrap();
    assert!(text(&good) == lines(0..60_000, |number| number % 1000 != 0));
    assert!(text(&bad) == lines(0..60_000, |number| number % 1000 == 0));
}

#[test]
fn a_filter_passes_records_on_at_once_and_reports_on_standard_error() {
    let sandbox = Sandbox::with_schema(INTEGER);
    let mut child = sandbox.command("check schema.json --lines --valid-to -").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"null\n7\n").unwrap();
    let mut first = [0; 2];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    let run = Run::from(child.wait_with_output().unwrap()).exits(1);
    assert_eq!((&first, run.stdout.as_str()), (b"7\n", ""));
    assert!(run.stderr.starts_with("<stdin>:1:1: "), "{}", run.stderr);
}

#[test]
fn a_file_of_records_is_written_whole_or_not_at_all() {
    let sandbox = Sandbox::with_schema(INTEGER);
    let compressed = gzip("1\n".repeat(1000));
    sandbox.write("out/good", "old").write("a.jsonl", "1").write("a.yaml", "1").write("a.json", "1");
    sandbox
        .write("cut.jsonl.gz", &compressed[..compressed.len() - 1])
        .write("utf16.jsonl", b"1\0\n\0\0\xD8\n\0");
    for (input, cause) in [
        ("cut.jsonl.gz", "truncated"),
        ("utf16.jsonl", "UTF-16"),
        ("gone", "gone"),
        ("a.yaml", "only records of JSON"),
        ("a.json", "--lines"),
    ] {
        let run = sandbox
            .run(&format!("check schema.json a.jsonl {input} --valid-to out/good --invalid-to out/bad"))
            .exits(2);
        assert!(run.stderr.contains(cause) && run.stderr.contains("was not written"), "{}", run.stderr);
        assert_eq!(
            (sandbox.read("out/good"), sandbox.path("out").read_dir().unwrap().count()),
            (b"old".into(), 1)
        );
    }
    #[cfg(target_os = "linux")]
    {
        sandbox
            .run("check schema.json a.jsonl --valid-to /dev/full --invalid-to out/bad")
            .fails_with("No space left");
        assert!(!sandbox.path("out/bad").exists());
    }
}

#[test]
fn records_are_never_written_over_an_input_or_each_other() {
    let sandbox = Sandbox::with_schema(INTEGER);
    sandbox.write("d/a.jsonl", "null");
    for (flags, cause) in [
        ("--valid-to d/../d/a.jsonl", "also an input"),
        ("--invalid-to schema.json", "also an input"),
        ("--valid-to x --invalid-to ./x", "both name"),
        ("--valid-to - --invalid-to -", "both name"),
        ("--valid-to x.xz", "only as .gz or .zst"),
        ("--valid-to nowhere/x", "cannot write nowhere/x"),
    ] {
        sandbox.run(&format!("check schema.json d {flags}")).fails_with(cause);
    }
    #[cfg(unix)]
    {
        let input = std::fs::File::open(sandbox.path("d/a.jsonl")).unwrap();
        let output = sandbox.command("check schema.json --lines --valid-to d/a.jsonl").stdin(input).output();
        Run::from(output.unwrap()).fails_with("also an input");
    }
    assert_eq!(sandbox.read("d/a.jsonl"), b"null");
}
