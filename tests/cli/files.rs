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

#[test]
fn toml_and_json5_are_reported_at_their_own_places() {
    let sandbox = Sandbox::with_schema(OBJECT);
    sandbox.write("a.toml", "a = 0x10\nb = 2024-01-02").write("a.json5", "{a: +1,\n\n b: 'x'}");
    let run = sandbox.run("check schema.json a.toml a.json5 --output json");
    assert_eq!(run.places(), ["a.toml:2:5", "a.json5:3:5"]);
    sandbox.pipe("check schema.json --syntax toml", "b = true").rejects_with("1 | b = true");
}

#[test]
fn a_schema_may_be_in_any_syntax() {
    let sandbox = Sandbox::new();
    sandbox
        .write("s.toml", "[items]\nminimum = 0x10")
        .write("s.json5", "{items: {minimum: +16}}")
        .write("a.json", "[15]");
    for schema in ["s.toml", "s.json5", "-"] {
        sandbox.pipe(&format!("check {schema} a.json"), "items:\n  minimum: 16").rejects_with("at least 16");
    }
}

#[test]
fn tags_are_ignored_on_request() {
    let sandbox = Sandbox::with_schema(OBJECT);
    sandbox.write("a.yaml", "a: !Ref 1\nb: !Sub x");
    sandbox.run("check schema.json a.yaml").fails_with("use --ignore-tags");
    assert_eq!(sandbox.run("check schema.json a.yaml --ignore-tags --output json").places(), ["a.yaml:2:4"]);
}

/// A zip archive of members that are stored as they are.
fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let (mut bytes, mut directory) = (Vec::new(), Vec::new());
    for (name, text) in members {
        let mut checksum = flate2::Crc::new();
        checksum.update(text.as_bytes());
        let numbers =
            [checksum.sum(), text.len() as u32, text.len() as u32, name.len() as u32].map(u32::to_le_bytes);
        bytes.extend(
            [&b"PK\x03\x04"[..], &[0; 10], numbers.as_flattened(), name.as_bytes(), text.as_bytes()].concat(),
        );
        directory.extend([&b"PK\x01\x02"[..], &[0; 42]].concat());
    }
    [&bytes[..], &directory, b"PK\x05\x06", &[0; 18]].concat()
}

#[test]
fn each_member_of_a_zip_archive_is_a_file() {
    let sandbox = Sandbox::with_schema(OBJECT);
    let archive = zip(&[("a.json", "{}"), ("d/b.jsonl", "{}\n1"), ("README", "Hello"), ("c.yaml", "k: v")]);
    sandbox.write("x.zip", &archive).write("y.json", "{}");
    for threads in [1, 2] {
        let run = sandbox
            .run(&format!("check schema.json x.zip y.json --output json --threads {threads}"))
            .exits(1);
        assert_eq!(run.places(), ["x.zip/d/b.jsonl:2:1", "x.zip/c.yaml:1:4"]);
        assert_eq!(run.stderr, "warning: passed over x.zip/README\n");
    }
    sandbox.pipe("check schema.json", &archive).rejects_with("2 of 4 documents (3 files)");
    sandbox.run("check schema.json x.zip --exclude d --exclude *.yaml").exits(0);
    sandbox.run("check schema.json x.zip --exclude x.zip/*").fails_with("leaves no file");
}

#[test]
fn a_folder_says_which_data_files_it_passed_over() {
    let sandbox = Sandbox::with_schema(OBJECT);
    for name in ["a.json", "b.zip", "c.toml", "d.json.xz", "e.txt"] {
        sandbox.write(format!("data/{name}"), if name == "a.json" { "{}" } else { "" });
    }
    let warning =
        |flags| sandbox.run(&format!("check schema.json data {flags}")).exits(0).stderr.replace('\\', "/");
    assert!(warning("").starts_with("warning: passed over data/b.zip, data/c.toml, data/d.json.xz, since"));
    assert_eq!(warning("data/c.toml --exclude *.{zip,xz}"), "");
    sandbox.run("check schema.json data --exclude a.json").fails_with("b.zip");
}

#[test]
fn patterns_take_alternatives_and_exclusions_and_stay_out_of_git_and_loops() {
    let sandbox = Sandbox::with_schema(OBJECT);
    for name in ["a.json", "d/b.yml", "d/e/c.json", "d/{x}.txt", ".git/g.json", ".github/w.yaml"] {
        sandbox.write(name, "1");
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", sandbox.path("d/e/up")).unwrap();
    let found = |arguments| {
        let places = sandbox.run(&format!("check schema.json --output json {arguments}")).exits(1).places();
        places.join(" ").replace(":1:1", "")
    };
    assert_eq!(found("**/*.{json,y{,a}ml}"), ".github/w.yaml a.json d/b.yml d/e/c.json");
    assert_eq!(found("{a,d/e/c}.json d/{x}.*"), "a.json d/e/c.json d/{x}.txt");
    assert_eq!(found("**/*.json --exclude e"), "a.json");
    assert_eq!(found("d a.json --exclude d/**/c.json --exclude ./e --exclude a.*"), "d/b.yml");
    sandbox.run("check schema.json a.json --exclude *.json").fails_with("leaves no file");
}

#[test]
fn skipped_lines_are_not_read_and_still_count() {
    let sandbox = Sandbox::with_schema(OBJECT);
    let text = format!("# \"header {}\n/* more\n{{\"a\": null}}\n", "x".repeat(20_000));
    for (name, bytes) in
        [("a.jsonl", text.clone().into_bytes()), ("b.jsonc.gz", gzip(&text)), ("c.yaml", gzip(&text))]
    {
        let run =
            sandbox.write(name, bytes).run(&format!("check schema.json {name} --skip-lines 2 --output json"));
        assert_eq!(run.places(), [format!("{name}:3:7")]);
        assert_eq!(run.violations()[0]["offset"], text.find("null").unwrap());
    }
    let check =
        |flags, input: &[u8]| sandbox.pipe(&format!("check schema.json --skip-lines 1 {flags}"), input);
    check("--max-depth 1", b"h\n{\"a\": [1]}").fails_with("line 2,");
    check("--yaml", b"h\n!a b").fails_with("line 2,");
    let cut_short: Vec<u8> =
        "\u{FEFF}h\n{\n".encode_utf16().flat_map(u16::to_le_bytes).chain([b'}']).collect();
    check("", &cut_short).rejects_with("<stdin>:3:1:");
}
