//! Reports on failed unions, above all in values that are too large to be read again.

use roca_json::Options;
use serde_json::{Value, json};

use crate::validator;

/// Each violation as its pointer, keyword and message, where `BULK` in `document` is 200 KB of items.
fn reports(document: &str) -> Vec<String> {
    let shape = |tag: &str, key: &str, item: &str| json!({ "required": ["type", key], "properties": { "type": { "const": tag }, key: { "items": { "type": item } } } });
    let shapes = [
        ("Line", "points", "number"),
        ("Area", "points", "array"),
        ("Text", "words", "string"),
        ("Group", "parts", "object"),
    ];
    let schema = json!({ "required": ["id"], "oneOf": shapes.map(|(tag, key, item)| shape(tag, key, item)).into_iter().collect::<Value>() });
    let validator = validator(&schema);
    let text = document.replace("BULK", &format!("{}1", "1,".repeat(100_000)));
    let report = validator.validate_slice(text.as_bytes(), &Options::default()).unwrap();
    report
        .violations
        .iter()
        .map(|it| format!("{} {} {}", it.instance_location, it.keyword_location, it.message))
        .collect()
}

#[test]
fn with_the_tag_first_each_mistake_is_found() {
    assert_eq!(
        reports(r#"{"type": "Line", "points": [null, BULK, "x"]}"#),
        [
            "/points/0 /oneOf/0/properties/points/items/type expected a number, found null",
            "/points/100002 /oneOf/0/properties/points/items/type expected a number, found a string",
            r#" /required missing the required key "id""#,
        ]
    );
}

#[test]
fn with_the_tag_last_the_mistake_in_its_branch_is_found() {
    assert_eq!(
        reports(r#"{"id": 1, "points": [null, BULK], "type": "Line"}"#),
        ["/points/0 /oneOf/0/properties/points/items/type expected a number, found null"]
    );
}

#[test]
fn a_misspelt_tag_is_blamed_on_the_union() {
    assert_eq!(
        reports(r#"{"id": 1, "type": "line", "points": [BULK]}"#),
        [r#"/type /oneOf expected "Line", "Area", "Text" or "Group", found "line": did you mean "Line"?"#]
    );
}

#[test]
fn a_key_that_every_branch_lacks_is_named() {
    assert_eq!(
        reports(r#"{"id": 1, "points": [BULK]}"#),
        [r#" /oneOf/0/required missing the required key "type""#]
    );
}

#[test]
fn a_mistyped_tag_is_offered_every_value_that_its_rivals_take() {
    let place = |name: &str| json!({ "properties": { "in": { "enum": [name] }, "type": { "enum": ["string", "number"] } } });
    let schema = json!({ "oneOf": [{ "required": ["$ref"], "additionalProperties": false }, { "properties": { "in": { "enum": ["body"] } } }, { "oneOf": [place("header"), place("query")] }] });
    let validator = validator(&schema);
    let report =
        validator.validate_slice(br#"{"in": "querry", "type": "string"}"#, &Options::default()).unwrap();
    assert_eq!(
        report.violations[0].message,
        r#"expected "body", "header" or "query", found "querry": did you mean "query"?"#
    );
}

#[test]
fn keys_that_exclude_each_other_are_named() {
    let branch = |key: &str| json!({ "required": [key], "properties": { key: { "type": "string" } } });
    let schema = json!({ "oneOf": [branch("file"), branch("url")] });
    let validator = validator(&schema);
    let report = validator.validate_slice(br#"{"file": "", "url": ""}"#, &Options::default()).unwrap();
    assert_eq!(report.violations[0].message, r#"expected only one of the keys "file" and "url""#);
}

/// Forty branches that each want a key of their own.
fn many_branches(each: impl Fn(&mut Value)) -> Vec<Value> {
    let mut branches = Vec::from_iter((0..40).map(|number| json!({"required": [format!("k{number}")]})));
    branches.iter_mut().for_each(each);
    branches
}

#[test]
fn the_tests_of_a_fallen_branch_among_many_refuse_nothing() {
    let (backtracking, long) = (format!("{}cb", "a".repeat(30)), "a".repeat(300_000));
    for (test, text) in [(json!({"pattern": r"^(a+)+\1b$"}), backtracking), (json!({"minLength": 2}), long)] {
        let mut branches = many_branches(|_| ());
        branches.push(json!({"properties": {"x": false}, "additionalProperties": test}));
        let mut options = Options::default();
        options.limits.value_bytes = 200_000;
        let document = format!(r#"{{"x": 1, "s": "{text}", "k1": 1}}"#);
        let report = validator(&json!({"anyOf": branches})).validate_slice(document.as_bytes(), &options);
        assert!(report.unwrap().summary.is_valid());
    }
}

#[test]
fn each_mistake_is_found_in_a_large_value_that_many_branches_share() {
    let schema = json!({
        "$defs": {"data": {"items": {"type": "number"}}},
        "oneOf": many_branches(|branch| branch["properties"] = json!({"data": {"$ref": "#/$defs/data"}})),
        "if": {"properties": {"data": {"minItems": 1}}},
        "then": {"required": ["k1"]},
    });
    let document =
        format!(r#"{{"k1": 1, "data": [{}1]}}"#, format!("{}null,", "1,".repeat(80_000)).repeat(4));
    let report = validator(&schema).validate_slice(document.as_bytes(), &Options::default()).unwrap();
    let pointers = Vec::from_iter(report.violations.iter().map(|violation| &*violation.instance_location));
    assert_eq!(pointers, ["/data/80000", "/data/160001", "/data/240002", "/data/320003"]);
}
