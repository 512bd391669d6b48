//! Documents as people have them: many, in folders, compressed, in other encodings, as YAML.

use crate::sandbox::{Sandbox, gzip, saved_forms};

const OBJECT: &str = r#"{"type": "object", "additionalProperties": {"type": "integer"}}"#;

#[test]
fn every_example_gets_the_verdict_that_its_name_says() {
    let sandbox = Sandbox::with_examples();
    for (name, schema) in [("event", "json"), ("order", "json"), ("outline", "json"), ("service", "yaml")] {
        sandbox.run(&format!("learn schemas/{name}.{schema} -o model.bin")).exits(0);
        sandbox.run(&format!("validate model.bin corpus/{name}/valid.*")).exits(0);
        sandbox.run(&format!("validate model.bin corpus/{name}/invalid.*")).exits(1);
    }
}

#[test]
fn every_saved_form_gets_the_report_of_the_clean_file() {
    let sandbox = Sandbox::with_schema(OBJECT);
    for (name, flag, text) in [
        ("a.json", "", "{\"é\": 1,\n \"🦀\": null}\n"),
        ("a.jsonl", "--lines", "{\"é\": null}\n\n{}\n{\"🦀\": null}\n"),
        ("a.yaml", "--yaml", "é: 1\n🦀: null\n"),
    ] {
        let from_file = |bytes: &[u8]| sandbox.write(name, bytes).run(&format!("check schema.json {name}"));
        let clean = from_file(text.as_bytes()).rejects_with("/🦀");
        for bytes in saved_forms(text) {
            assert_eq!(from_file(&bytes), clean);
            let piped = sandbox.pipe(&format!("check schema.json {flag}"), &bytes);
            assert_eq!(piped.stdout.replace("<stdin>", name), clean.stdout);
        }
    }
}

#[test]
fn a_folder_yields_its_known_files_in_order() {
    let sandbox = Sandbox::with_schema(OBJECT);
    sandbox
        .write("z.json", "1")
        .write("b/c.YML", "1")
        .write("b/a.jsonl.gz", gzip("{}\n1"))
        .write(".rc.jsonc", "/**/1");
    sandbox.write("notes.txt", "1").write(".git/x.json", "1");
    let places = sandbox.run("check schema.json . --output json").exits(1).places();
    assert_eq!(places, ["./.rc.jsonc:1:5", "./b/a.jsonl.gz:2:1", "./b/c.YML:1:1", "./z.json:1:1"]);
    assert_eq!(
        sandbox.run("check schema.json **/*.txt z.* --output json").places(),
        ["notes.txt:1:1", "z.json:1:1"]
    );
}

#[test]
fn matching_no_file_is_an_error() {
    let sandbox = Sandbox::with_schema(OBJECT);
    sandbox.write("docs/notes.txt", "").write("a.json", "{}");
    sandbox.run("check schema.json a.json docs").fails_with("no JSON or YAML file to check in docs");
    sandbox.run("check schema.json a.json *.yaml").fails_with("no file to check matches *.yaml");
    let run = sandbox.run("check schema.json b.json a.json").fails_with("cannot check b.json");
    assert_eq!(run.stdout, "1 document valid; 1 of 2 files could not be checked\n");
}

#[test]
fn many_files_are_reported_in_order_with_any_number_of_threads() {
    let sandbox = Sandbox::with_schema(OBJECT);
    let mut expected = Vec::new();
    for file in 0..300 {
        // Some have too many violations to wait in memory, and one is too large to share the threads.
        let (lines, padding) =
            (if file % 50 == 7 { 150 } else { file % 3 }, if file == 99 { 5 << 20 } else { 0 });
        sandbox.write(format!("data/{file:03}.jsonl"), "1\n".repeat(lines) + "{}" + &" ".repeat(padding));
        expected.extend((1..=lines).map(|line| format!("data/{file:03}.jsonl:{line}:1")));
    }
    for threads in [1, 2, 7] {
        let check =
            |flags| sandbox.run(&format!("check schema.json data --output json --threads {threads} {flags}"));
        assert_eq!(check("").exits(1).places(), expected);
        assert_eq!(check("--fail-fast").exits(1).places(), expected[..1]);
    }
}

#[test]
fn a_malformed_line_does_not_hide_later_lines() {
    let run =
        Sandbox::with_schema(OBJECT).pipe("check schema.json --lines --output json", "{\"a\n{}\n[\n7\n");
    let lines: Vec<_> =
        run.exits(1).violations().iter().map(|found| found["line"].as_u64().unwrap()).collect();
    assert_eq!((lines.first(), lines.contains(&2), lines.last()), (Some(&1), false, Some(&4)));
}

#[test]
fn comments_are_accepted_on_request_and_keep_positions() {
    let sandbox = Sandbox::with_schema(OBJECT);
    sandbox.write("tsconfig.json", "{\n  // é\n  /* é */ \"a\": null,\n}\n");
    sandbox.run("check schema.json tsconfig.json").rejects_with("--allow-comments");
    let run = sandbox.run("check schema.json tsconfig.json --allow-comments --output json");
    assert_eq!(run.places(), ["tsconfig.json:3:16"]);
}

#[test]
fn yaml_is_reported_at_its_own_lines() {
    let sandbox = Sandbox::with_schema(OBJECT);
    sandbox.write("a.yaml", "a: 0x10\n---\n# next\nb:   yes\n---\n");
    assert_eq!(sandbox.run("check schema.json a.yaml --output json").places(), ["a.yaml:4:6"]);
    sandbox.run("check schema.json a.yaml").rejects_with("4 | b:   yes").rejects_with("1 of 2 documents");
}

#[test]
fn each_fault_of_a_file_is_named() {
    let sandbox = Sandbox::with_schema("{}");
    let check = |flags, input: &[u8]| sandbox.pipe(&format!("check schema.json {flags}"), input);
    check("", b"\"Zo\xEB\"").rejects_with("legacy code page");
    check("--yaml", b"Zo\xEB: 1").rejects_with("legacy code page");
    check("--yaml", b"").rejects_with("empty");
    assert!(check("--lines", b"\n").exits(0).stderr.starts_with("warning: <stdin> is empty"));
    check("--yaml", b"a: 1\na: 2").rejects_with("<stdin>:2:1: not valid YAML");
    check("--yaml", b"a: !Ref b").fails_with("the YAML tag !Ref");
    check("", b"\xFF\xFE1\0\x20").rejects_with("UTF-16");
    check("--allow-comments", b"1 /*").rejects_with("/* comment");
    let compressed = gzip("[1, 2, 3]");
    check("", &compressed[..compressed.len() - 1]).fails_with("the gzip data is truncated");
}
