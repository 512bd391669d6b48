//! The text report for each kind of keyword, and for each cause of text that is not JSON.

use crate::sandbox::Sandbox;

/// The report for each schema and document, under a heading of the schema.
fn reports(cases: &[(&str, &str)]) -> String {
    let report = |(schema, document): &(&str, &str)| {
        let run = Sandbox::with_schema(schema).pipe("check schema.json --formats assert", document).exits(1);
        format!("=== {schema}\n{}\n", run.stdout)
    };
    cases.iter().map(report).collect()
}

#[test]
fn any_value() {
    insta::assert_snapshot!(reports(&[
        ("false", "1"),
        (r#"{"type": "string"}"#, "12"),
        (r#"{"type": ["integer", "null"]}"#, "1.5"),
        (r#"{"enum": ["red", "green", 3]}"#, r#""gren""#),
        (r#"{"const": "v1"}"#, r#""v2""#),
        (r#"{"const": {"a": [1]}}"#, r#"{"a": [2]}"#),
    ]));
}

#[test]
fn numbers_and_strings() {
    insta::assert_snapshot!(reports(&[
        (r#"{"minimum": 1}"#, "0"),
        (r#"{"exclusiveMinimum": 1}"#, "1"),
        (r#"{"maximum": 1}"#, "2"),
        (r#"{"exclusiveMaximum": 1}"#, "1"),
        (r#"{"multipleOf": 0.01}"#, "0.125"),
        (r#"{"minLength": 3}"#, r#""né""#),
        (r#"{"maxLength": 1}"#, r#""né""#),
        (r#"{"pattern": "^[a-z]+$"}"#, r#""A1""#),
        (r#"{"format": "date"}"#, r#""2024-02-30""#),
    ]));
}

#[test]
fn objects() {
    insta::assert_snapshot!(reports(&[
        (r#"{"required": ["a", "b", "c"]}"#, r#"{"b": 1}"#),
        (r#"{"properties": {"a/b": {"type": "null"}, "old": false}}"#, r#"{"a/b": 1, "old": 2}"#),
        (r#"{"patternProperties": {"^x-": {"type": "string"}}}"#, r#"{"x-a": 1}"#),
        (r#"{"properties": {"colour": {}}, "additionalProperties": false}"#, r#"{"color": 1}"#),
        (r#"{"allOf": [{"properties": {"a": {}}}], "unevaluatedProperties": false}"#, r#"{"a": 1, "b": 2}"#),
        (r#"{"propertyNames": {"maxLength": 2}}"#, r#"{"long": 1}"#),
        (r#"{"minProperties": 1}"#, "{}"),
        (r#"{"maxProperties": 1}"#, r#"{"a": 1, "b": 2}"#),
        (r#"{"dependentRequired": {"card": ["expiry"]}}"#, r#"{"card": 1}"#),
        (r#"{"dependentSchemas": {"card": {"required": ["expiry"]}}}"#, r#"{"card": 1}"#),
    ]));
}

#[test]
fn arrays() {
    insta::assert_snapshot!(reports(&[
        (r#"{"items": {"type": "integer"}}"#, r#"[1, "2", 3, null]"#),
        (r#"{"prefixItems": [{"type": "string"}], "items": false}"#, "[1, 2]"),
        (r#"{"prefixItems": [{}], "unevaluatedItems": false}"#, "[1, 2]"),
        (r#"{"minItems": 2}"#, "[1]"),
        (r#"{"maxItems": 1}"#, "[1, 2]"),
        (r#"{"uniqueItems": true}"#, "[1, 2, 1.0]"),
        (r#"{"contains": {"type": "string"}}"#, "[1]"),
        (r#"{"contains": {"type": "string"}, "minContains": 2}"#, r#"["a", 1]"#),
        (r#"{"contains": {"type": "string"}, "maxContains": 1}"#, r#"["a", "b"]"#),
    ]));
}

#[test]
fn combinations() {
    let tagged = r#"{"oneOf": [{"properties": {"kind": {"const": "circle"}}, "required": ["radius"]}, {"properties": {"kind": {"const": "square"}}, "required": ["side"]}]}"#;
    insta::assert_snapshot!(reports(&[
        (r#"{"allOf": [{"minimum": 5}, {"multipleOf": 2}]}"#, "3"),
        (r#"{"anyOf": [{"type": "string"}, {"type": "null"}]}"#, "1"),
        (r#"{"anyOf": [{"type": "string"}, {"type": "array", "minItems": 1}]}"#, "[]"),
        (r#"{"oneOf": [{"minimum": 1}, {"maximum": 9}]}"#, "5"),
        (tagged, r#"{"kind": "square"}"#),
        (r#"{"not": {"required": ["legacy"]}}"#, r#"{"legacy": 1}"#),
        (r#"{"if": {"minimum": 10}, "then": {"multipleOf": 10}, "else": {"minimum": 0}}"#, "15"),
        (r#"{"if": {"minimum": 10}, "then": {"multipleOf": 10}, "else": {"minimum": 0}}"#, "-1"),
        (r##"{"items": {"$ref": "#/$defs/id"}, "$defs": {"id": {"type": "integer"}}}"##, "[true]"),
    ]));
}

#[test]
fn not_json() {
    let documents = ["", "{\"a\": 1 // one\n}", "[1, 2,]", "[NaN]", "{'a': 1}", "{\"a\": [1, 2", "{}\n{}\n"];
    insta::assert_snapshot!(reports(&documents.map(|document| ("{}", document))));
}
