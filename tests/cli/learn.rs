//! Schemas as people have them, and the model files made from them.

use crate::sandbox::{Sandbox, saved_forms};

#[test]
fn learning_twice_writes_the_same_bytes_and_a_summary() {
    let sandbox = Sandbox::with_examples();
    let run = sandbox.run("learn schemas/order.json -o a.bin").exits(0);
    assert!(run.stderr.starts_with("learned ") && run.stderr.ends_with("wrote a.bin\n"), "{run:?}");
    assert_eq!(sandbox.run("learn schemas/order.json -o b.bin --threads 1 --quiet").exits(0).stderr, "");
    assert_eq!(sandbox.read("a.bin"), sandbox.read("b.bin"));
    let piped = sandbox.command("learn schemas/order.json -o -").output().unwrap();
    assert_eq!(piped.stdout, sandbox.read("a.bin"));
}

#[test]
fn every_saved_form_of_a_schema_and_its_references_means_the_same() {
    let sandbox = Sandbox::new();
    let (root, leaf) = ("{\"items\":\n {\"$ref\": \"sub%20folder/é.yaml\"}}\n", "enum:\n  - Zoë\n");
    let root = root.replace('é', "%C3%A9");
    for (root, leaf) in saved_forms(&root).into_iter().zip(saved_forms(leaf)) {
        sandbox.write("schema.json", root).write("sub folder/é.yaml", leaf);
        let run = sandbox.pipe("check schema.json --output json", r#"["Zoë", "Zoe"]"#);
        assert_eq!(run.exits(1).places(), ["<stdin>:1:9"]);
    }
}

#[test]
fn comments_in_a_schema_are_accepted_on_request() {
    let schema = "{\n  // whole numbers\n  \"type\": \"integer\",\n}";
    let sandbox = Sandbox::with_schema(schema);
    sandbox.pipe("check schema.json", "1").refuses_at("schema.json:2:3", "--allow-comments");
    sandbox.pipe("check schema.json --allow-comments", "1.5").exits(1);
    sandbox.write("schema.jsonc", schema).pipe("check schema.jsonc", "1").exits(0);
}

#[test]
fn a_bad_schema_is_named_and_leaves_the_model_untouched() {
    let sandbox = Sandbox::new();
    sandbox.write("model.bin", "earlier");
    for (name, schema, cause) in [
        ("s.json", &br#"{"type": "text"}"#[..], "/type"),
        ("s.json", br#"{"$ref": "gone.json"}"#, "gone.json"),
        ("s.json", br##"{"$ref": "#/$defs/gone"}"##, "/$defs/gone"),
        ("s.json", br#"{"type": "#, "truncated"),
        ("s.json", b"", "empty"),
        ("s.json", br#"{"minimum": NaN}"#, "NaN"),
        ("s.json", b"{\"title\": \"Zo\xEB\"}", "legacy code page"),
        ("s.yaml", b"type: [a", "not valid YAML"),
    ] {
        let run = sandbox.write(name, schema).run(&format!("learn {name} -o model.bin")).exits(2);
        assert!(run.stderr.starts_with(&format!("error: {name}:")) && run.stderr.contains(cause), "{run:?}");
    }
    sandbox.run("learn gone.json -o model.bin").fails_with("gone.json");
    assert_eq!(sandbox.read("model.bin"), b"earlier");
}

#[test]
fn a_model_does_not_replace_its_schema() {
    let sandbox = Sandbox::with_schema("{}");
    sandbox.run("learn schema.json -o ./schema.json").fails_with("would overwrite its schema");
    sandbox.run("learn schema.json -o gone/model.bin").fails_with("cannot write gone/model.bin");
}

#[test]
fn a_model_in_place_of_a_schema_and_the_reverse_are_named() {
    let sandbox = Sandbox::with_schema("{}");
    sandbox.run("learn schema.json -o model.bin").exits(0);
    sandbox.pipe("validate schema.json", "1").fails_with("roca-json check");
    sandbox.pipe("check model.bin", "1").fails_with("roca-json validate");
    sandbox.pipe("validate gone.bin", "1").fails_with("gone.bin");
}

#[test]
fn a_damaged_model_is_refused() {
    let sandbox = Sandbox::with_schema(r#"{"type": "array"}"#);
    sandbox.run("learn schema.json -o model.bin").exits(0);
    let mut bytes = sandbox.read("model.bin");
    sandbox.write("cut.bin", &bytes[..bytes.len() - 1]).pipe("validate cut.bin", "[]").fails_with("damaged");
    *bytes.last_mut().unwrap() ^= 1;
    sandbox.write("changed.bin", bytes).run("inspect changed.bin").fails_with("damaged");
}

#[test]
fn draft_and_formats_change_the_verdict() {
    let sandbox = Sandbox::with_schema(r#"{"format": "ipv4"}"#);
    for (flags, status) in
        [("", 0), ("--formats assert", 1), ("--draft 7", 1), ("--draft 7 --formats ignore", 0)]
    {
        sandbox.pipe(&format!("check schema.json {flags}"), "\"nowhere\"").exits(status);
    }
}

#[test]
fn resolve_maps_a_uri_to_a_folder() {
    let sandbox = Sandbox::with_schema(r#"{"$ref": "urn:shop:id.json"}"#);
    sandbox.write("vendor/id.json", r#"{"type": "integer"}"#);
    sandbox.pipe("check schema.json", "null").refuses_at("schema.json:1:10", "--resolve");
    sandbox.pipe("check schema.json --resolve urn:shop:=vendor", "null").rejects_with("integer");
}

#[test]
fn a_corpus_is_read_in_any_form_and_its_faults_are_placed() {
    let sandbox = Sandbox::with_examples();
    let learn = |corpus| sandbox.run(&format!("learn schemas/event.json -o model.bin --corpus {corpus}"));
    learn("corpus/event --corpus corpus/service/valid.yaml").exits(0);
    sandbox.run("validate model.bin corpus/event/valid.jsonl").exits(0);
    sandbox.write("cut.jsonl", "{}\n{\"kind\n");
    learn("cut.jsonl").fails_with("cut.jsonl: line 2");
}

#[test]
fn usage_errors_exit_with_2_and_help_with_0() {
    let sandbox = Sandbox::new();
    for arguments in ["", "learn s.json", "check s.json --threads 0", "check s.json --max-value-size lots"] {
        assert!(!sandbox.run(arguments).exits(2).stderr.is_empty());
    }
    assert!(sandbox.run("--version").exits(0).stdout.contains(env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(sandbox.run(&format!("completions {shell}")).exits(0).stdout.contains("max-errors"));
    }
}

#[test]
fn the_manual_names_every_flag() {
    let manual = include_str!("../../docs/command-line.md");
    for command in ["check", "learn", "validate", "inspect"] {
        let help = Sandbox::new().run(&format!("{command} --help")).exits(0).stdout;
        let words = help.split(|character: char| !character.is_alphanumeric() && character != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(&format!("`{flag}")), "{flag} is not in docs/command-line.md");
        }
    }
}
