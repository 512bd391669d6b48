//! A mistake in a schema is shown where it is written, with the way out.

use serde_json::Value;

use crate::sandbox::Sandbox;

#[test]
fn a_mistake_has_its_place_and_its_advice() {
    for (schema, column, advice) in [
        (r#"{"type": ["null", "strnig"]}"#, 19, r#"did you mean "string"?"#),
        (r#"{"items": [{}]}"#, 11, "that is how draft 7 writes it"),
        (r#"{"exclusiveMinimum": true}"#, 22, "--draft"),
        (r##"{"not": {"$id": "#a"}}"##, 17, "--draft"),
        (r#"{"not": {"required": true}}"#, 22, "draft 3"),
        (r#"{"$schema": "http://json-schema.org/draft-03/schema#"}"#, 13, "draft 3 is not supported"),
        (r#"{"required": ["a", "a"]}"#, 20, "twice"),
        (r#"{"$defs": {"unused": {"minimum": "1"}}}"#, 34, "#/$defs/unused/minimum"),
        (r##"{"$ref": "#/$defs/adress", "$defs": {"address": {}}}"##, 10, r##""#/$defs/address"?"##),
        (r##"{"$ref": "#/definitions/a", "$defs": {"a": {}}}"##, 10, r##""#/$defs/a"?"##),
        (r#"{"$ref": "shema.json"}"#, 10, r#"did you mean "schema.json"?"#),
        (r#"{"pattern": "^ab[z-a]"}"#, 13, "at its character"),
        (r#"{"patternProperties": {"a(": {}}}"#, 24, "the pattern is refused"),
    ] {
        Sandbox::with_schema(schema)
            .pipe("check schema.json", "1")
            .refuses_at(&format!("schema.json:1:{column}"), advice);
    }
}

#[test]
fn the_flag_is_not_suggested_for_a_schema_that_names_its_draft() {
    let schema = r#"{"$schema": "http://json-schema.org/draft-07/schema#", "exclusiveMinimum": true}"#;
    let run =
        Sandbox::with_schema(schema).pipe("check schema.json", "1").refuses_at("schema.json:1:76", "draft 4");
    assert!(!run.stderr.contains("--draft"));
}

#[test]
fn what_is_reached_in_another_file_is_checked_and_placed_there() {
    let sandbox = Sandbox::with_schema(r#"{"$ref": "in/types.yaml#/good"}"#);
    sandbox.write("in/types.yaml", "good: {minimum: 1}\nbad:\n  items:\n    uniqueItems: 'true'\n");
    sandbox.pipe("check schema.json", "1").exits(0);
    sandbox.write("schema.json", r#"{"$ref": "in/types.yaml#/bad"}"#);
    sandbox.pipe("check schema.json", "1").refuses_at("in/types.yaml:4:18", "true or false");
    sandbox.write("schema.json", r#"{"$ref": "in/cut.json"}"#).write("in/cut.json", "{\n\"a\": 1,}");
    sandbox.pipe("check schema.json", "1").refuses_at("in/cut.json:2:8", "--allow-comments");
}

#[test]
fn a_bad_schema_still_gives_a_whole_report_to_a_ci_server() {
    let sandbox = Sandbox::with_schema("{\n  \"minimum\": \"<1>\"\n}");
    let report = |schema, form| sandbox.pipe(&format!("check {schema} --output {form}"), "1").exits(2).stdout;
    let sarif: Value = serde_json::from_str(&report("schema.json", "sarif")).unwrap();
    let place = &sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(
        (&place["artifactLocation"]["uri"], &place["region"]["startLine"]),
        (&"schema.json".into(), &2.into())
    );
    assert!(report("schema.json", "github").starts_with("::error file=schema.json,line=2"));
    assert_eq!(report("schema.json", "json"), "");

    for schema in ["schema.json", "gone.json", "schema.json --corpus gone.json"] {
        let sarif: Value = serde_json::from_str(&report(schema, "sarif")).unwrap();
        assert_eq!(sarif["runs"][0]["invocations"][0]["executionSuccessful"], false);
        let junit = report(schema, "junit");
        assert_eq!(roxmltree::Document::parse(&junit).unwrap().root_element().attribute("errors"), Some("1"));
    }
}

#[test]
fn ignoring_formats_ignores_content_too() {
    let sandbox =
        Sandbox::with_schema(r#"{"contentEncoding": "base64", "contentMediaType": "application/json"}"#);
    sandbox.pipe("check schema.json --draft 7", r#""%""#).exits(1);
    sandbox.pipe("check schema.json --draft 7 --formats ignore", r#""%""#).exits(0);
}

#[test]
fn asserting_formats_warns_once_of_each_that_is_not_checked() {
    let sandbox = Sandbox::with_schema(
        r#"{"format": "phone", "items": {"format": "phone"}, "not": {"format": "ipv4"}}"#,
    );
    let warnings = |flags| sandbox.pipe(&format!("check schema.json {flags}"), "1").stderr;
    assert_eq!(warnings("--draft 7"), "");
    let asserted = warnings("--formats assert");
    assert!(asserted.starts_with(r#"warning: schema.json:1:12: the format "phone" is not checked"#));
    assert_eq!(asserted.lines().count(), 1);
}
