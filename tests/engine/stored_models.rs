//! A model of each format version still opens and still means its schema.
//!
//! Each was learned from `tests/models/schema.json`, which has every kind of rule, with formats asserted.
//! `version-1-corners.bin` is from `tests/models/corners.json`. They are never learned again.

use roca_json::{Model, Validator};

const VALID: [&str; 3] = [
    r#"{"id": "a", "day": "2024-02-29", "price": 0.07, "x-1": true}"#,
    r#"{"id": "a", "tags": [[2.0], "b"], "shape": {"b": 0, "z": 0}, "loop": []}"#,
    r#"{"id": "a", "next": {"id": "b", "next": {"id": "c"}}}"#,
];

const INVALID_MEMBERS: [&str; 16] = [
    r#""id": "A""#,
    r#""day": "2023-02-29""#,
    r#""price": 1"#,
    r#""day": 0, "price": 0"#,
    r#""day": 0, "price": 100.01"#,
    r#""day": 0, "price": 0.001"#,
    r#""tags": [2, "b"]"#,
    r#""tags": [1]"#,
    r#""tags": ["a", "a"]"#,
    r#""next": {"id": "b", "next": {}}"#,
    r#""loop": {}"#,
    r#""shape": {"a": 0, "b": 0}"#,
    r#""shape": {"a": 0, "z": 0}"#,
    r#""x-1": 1, "x-2": 1, "x-3": 1, "x-4": 1"#,
    r#""x-too-long": 1"#,
    r#""other": 1"#,
];

#[test]
fn version_1_gives_its_schema_s_verdicts() {
    assert_verdicts(&stored("version-1"));
}

#[test]
fn version_2_gives_its_schema_s_verdicts() {
    assert_verdicts(&stored("version-2"));
}

#[test]
fn a_delegated_place_of_version_1_gives_the_right_verdict_or_none() {
    let validator = stored("version-1-corners");
    for (document, verdict) in [
        (r#"{"text": "<b>"}"#, None),
        (r#"{"text": "b"}"#, None),
        (r#"{"text": "1"}"#, Some(false)),
        (r#"{"text": null, "text": "1"}"#, None),
        (r#"{"small": 0.3}"#, None),
        (r#"{"self": {}}"#, Some(true)),
        (r#"{"self": []}"#, Some(false)),
    ] {
        assert_eq!(validator.is_valid(document.as_bytes()).ok(), verdict, "{document}");
    }
}

fn stored(name: &str) -> Validator {
    Validator::new(Model::load(format!("tests/models/{name}.bin")).unwrap())
}

#[track_caller]
fn assert_verdicts(validator: &Validator) {
    for document in VALID {
        assert!(validator.is_valid(document.as_bytes()).unwrap(), "{document}");
    }
    for members in INVALID_MEMBERS {
        assert!(!validator.is_valid(format!(r#"{{"id": "a", {members}}}"#).as_bytes()).unwrap(), "{members}");
    }
}
