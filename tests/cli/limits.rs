//! Each limit refuses with status 2, names its flag, and gives way when that flag is raised.

use crate::sandbox::{Sandbox, gzip};

#[track_caller]
fn assert_limit(sandbox: &Sandbox, command: &str, input: &str, flag: &str, [low, high]: [&str; 2]) {
    sandbox.pipe(&format!("{command} {flag} {low}"), input).fails_with(flag);
    sandbox.pipe(&format!("{command} {flag} {high}"), input).exits(0);
}

fn nested(depth: usize) -> String {
    "[".repeat(depth) + &"]".repeat(depth)
}

#[test]
fn nesting() {
    for schema in ["{}", r##"{"items": {"$ref": "#"}, "type": "array"}"##] {
        let sandbox = Sandbox::with_schema(schema);
        assert_limit(&sandbox, "check schema.json", &nested(50), "--max-depth", ["49", "50"]);
        sandbox.pipe("check schema.json", nested(1_000_000)).exits(0);
        sandbox.pipe("check schema.json", nested(1_000_001)).fails_with("--max-depth");
    }
}

#[test]
fn a_value_held_whole() {
    let string = format!("[\"{}\"]", "a".repeat(12 << 20));
    let tested = Sandbox::with_schema(r#"{"items": {"pattern": "b|a$"}}"#);
    assert_limit(&tested, "check schema.json", &string, "--max-value-size", ["1M", "16M"]);
    let untested = Sandbox::with_schema(r#"{"items": {"type": "string"}}"#);
    untested.pipe("check schema.json --max-value-size 1M", string).exits(0);
}

#[test]
fn a_yaml_file() {
    assert_limit(
        &Sandbox::with_schema("{}"),
        "check schema.json --yaml",
        "a: 12345",
        "--max-value-size",
        ["7", "1K"],
    );
}

#[test]
fn a_limit_is_placed_in_the_yaml() {
    let run =
        Sandbox::with_schema("{}").pipe("check schema.json --yaml --max-depth 2", "1\n---\né:\n  b: [1]\n");
    run.fails_with("line 4, column 6: the nesting");
}

#[test]
fn fingerprints() {
    let items = format!("{:?}", (0..100).collect::<Vec<_>>());
    let sandbox = Sandbox::with_schema(r#"{"uniqueItems": true}"#);
    assert_limit(&sandbox, "check schema.json", &items, "--max-unique-items", ["50", "100"]);
}

#[test]
fn backtracking() {
    let sandbox = Sandbox::with_schema(r#"{"not": {"pattern": "^(a|aa)+\\1$"}}"#);
    let string = format!("\"{}b\"", "a".repeat(16));
    assert_limit(&sandbox, "check schema.json", &string, "--max-backtracks", ["100", "1000000"]);
    sandbox.pipe("check schema.json", format!("\"{}b\"", "a".repeat(80))).fails_with("--max-backtracks");
}

#[test]
fn yaml_aliases() {
    let laughs = |levels| {
        (1..levels).fold("- &a0 ha\n".to_owned(), |text, n| format!("{text}- &a{n} [*a{0}, *a{0}]\n", n - 1))
    };
    let sandbox = Sandbox::with_schema("{}");
    assert_limit(&sandbox, "check schema.json --yaml", &laughs(10), "--max-alias-size", ["1K", "1M"]);
    sandbox.pipe("check schema.json --yaml", laughs(60)).fails_with("--max-alias-size");
    sandbox.write("schema.yaml", laughs(60)).pipe("check schema.yaml", "1").fails_with("--max-schema-size");
}

#[test]
fn the_schema_with_its_references_after_decompression() {
    let padding = " ".repeat(600);
    let sandbox = Sandbox::with_schema(&format!(r#"{{"$ref": "other.json"}}{padding}"#));
    sandbox.write("other.json", gzip(format!("{{}}{padding}")));
    assert_limit(&sandbox, "check schema.json", "1", "--max-schema-size", ["1K", "2K"]);
}

#[test]
fn the_model() {
    let sandbox = Sandbox::with_schema("{}");
    sandbox.run("learn schema.json -o model.bin").exits(0);
    assert_limit(&sandbox, "validate model.bin", "1", "--max-model-size", ["32", "1M"]);
}
