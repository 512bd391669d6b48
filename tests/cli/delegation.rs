//! A place that is not learned means what it would mean if it were.

use crate::sandbox::Sandbox;

/// A loop that reads nothing, which has the schema around it delegated.
const LOOP: &str = r##""allOf": [{"$ref": "#"}]"##;

/// Asserts the verdicts of the schema with these `keywords`, both learned and delegated.
#[track_caller]
fn assert_verdicts(keywords: &str, valid: &[&str], invalid: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("valid.jsonl", valid.join("\n")).write("invalid.jsonl", invalid.join("\n"));
    for (schema, is_delegated) in
        [(format!("{{{keywords}}}"), false), (format!("{{{LOOP}, {keywords}}}"), true)]
    {
        let learned = sandbox.write("schema.json", schema).run("learn schema.json -o model.bin").exits(0);
        assert_eq!(learned.stderr.contains("is not learned"), is_delegated);
        sandbox.run("validate model.bin valid.jsonl").exits(0);
        let report = sandbox.run("validate model.bin invalid.jsonl --output json --max-errors 1").exits(1);
        assert_eq!(report.violations().len(), invalid.len(), "{report:#?}");
    }
}

#[test]
fn numbers_are_exact() {
    assert_verdicts(r#""maximum": 0.29999999999999999999"#, &["0.29999999999999999999"], &["0.3"]);
    assert_verdicts(
        r#""items": {"const": 9007199254740993.0}"#,
        &["[9007199254740993]"],
        &["[9007199254740992]"],
    );
}

#[test]
fn every_occurrence_of_a_key_is_checked() {
    let invalid = [r#"{"a": 1, "a": "x"}"#, r#"{"a": "x", "a": 1}"#];
    assert_verdicts(r#""properties": {"a": {"type": "string"}}"#, &[r#"{"a": "x", "a": "y"}"#], &invalid);
}

#[test]
fn references_are_read_alike() {
    assert_verdicts(r#""type": "array", "items": {"$ref": ""}"#, &["[[]]"], &["[1]"]);
    assert_verdicts(r##""items": {"$ref": "#/a <b>"}, "a <b>": {"minimum": 1}"##, &["[1]"], &["[0]"]);
}

#[test]
fn dependencies_evaluate_no_key() {
    let schema = |keyword| {
        format!(
            r#""properties": {{"a": true}}, "{keyword}": {{"a": {{"properties": {{"b": true}}}}}}, "unevaluatedProperties": false"#
        )
    };
    assert_verdicts(&schema("dependencies"), &[r#"{"a": 1}"#], &[r#"{"a": 1, "b": 1}"#]);
    assert_verdicts(&schema("dependentSchemas"), &[r#"{"a": 1, "b": 1}"#], &[r#"{"b": 1}"#]);
}

#[test]
fn only_branches_that_hold_evaluate() {
    let keywords = r#""anyOf": [{"prefixItems": [{"type": "null"}]}, {"contains": {"const": 1}}, true],
        "not": {"prefixItems": [true, true], "minItems": 9}, "unevaluatedItems": false"#;
    assert_verdicts(keywords, &["[null]", "[null, 1]", "[1, 1]"], &["[2]", "[null, 2]", "[2, 1]"]);
}

#[test]
fn a_value_too_deep_to_judge_gets_no_verdict() {
    let chain = r##""items": {"anyOf": [{"anyOf": [{"anyOf": [{"$ref": "#"}]}]}]}"##;
    let sandbox = Sandbox::with_schema(&format!("{{{LOOP}, {chain}}}"));
    let check =
        |depth| sandbox.pipe("check schema.json --threads 2 --lines", "[".repeat(depth) + &"]".repeat(depth));
    check(100).exits(0);
    assert!(check(250).exits(2).stderr.contains("inside one another"));
    assert!(check(300).exits(2).stderr.contains("levels deep"));
}
