//! Schemas that lie in several files, or in a part of one.

use serde_json::json;

use crate::sandbox::Sandbox;

#[track_caller]
fn assert_takes_only_integers(sandbox: &Sandbox, arguments: &str) {
    sandbox.pipe(&format!("check {arguments}"), "1").exits(0);
    sandbox.pipe(&format!("check {arguments}"), "0.5").rejects_with("integer");
}

#[test]
fn references_through_plain_members_give_the_same_model_every_time() {
    let sandbox = Sandbox::with_schema(r#"{"anyOf": [{"$ref": "b.json#/Never"}, {"$ref": "b.json#/Id"}]}"#);
    sandbox.write("b.json", r#"{"Never": false, "Id": {"$ref": "in/c.yaml#/list/0"}}"#);
    sandbox.write("in/c.yaml", "list: [{$ref: '../d.json#/Whole'}]");
    sandbox.write("d.json", r#"{"Whole": {"type": "integer"}}"#);
    let model = || sandbox.command("learn schema.json -o -").output().unwrap().stdout;
    let first = model();
    assert!((0..5).all(|_| model() == first));
    sandbox.write("model.bin", first).pipe("validate model.bin", "1").exits(0);
    sandbox.pipe("validate model.bin", "0.5").exits(1);
}

#[test]
fn a_reference_may_hold_what_a_uri_may_not() {
    for name in ["Page<User>", "Größe in cm", "list[0]", "{a|b}^", "100%", "a%20b"] {
        let schema = json!({ "$ref": format!("#/$defs/{name}"), "$defs": { name: { "type": "integer" } } });
        assert_takes_only_integers(&Sandbox::with_schema(&schema.to_string()), "schema.json");
    }
    let sandbox = Sandbox::with_schema(r#"{"$ref": "my types/größe[1] 5%.json#/a b"}"#);
    sandbox.write("my types/größe[1] 5%.json", r#"{"a b": {"type": "integer"}}"#);
    assert_takes_only_integers(&sandbox, "schema.json");
}

#[test]
fn a_neighbour_is_found_by_its_id() {
    for (own, reference, id) in [
        ("https://example.com/order", "number", "https://example.com/number"),
        ("https://example.com/order", "urn:example:number", "urn:example:number"),
        ("https://example.com/a/order", "/b/number", "/b/number"),
        ("/schemas/order", "/schemas/number", "/schemas/number"),
        ("urn:example:order", "number", "number"),
        ("", "types/number#", "types/number"),
    ] {
        let sandbox = Sandbox::with_schema(&json!({ "$id": own, "$ref": reference }).to_string());
        sandbox.write("broken.json", "{").write("data.json", json!({ "id": id }).to_string());
        sandbox.write("vendor/deep/x.yaml", format!("$id: '{id}'\ntype: integer"));
        sandbox.pipe("check schema.json", "1").exits(2);
        assert_takes_only_integers(&sandbox, "schema.json --resolve tag:=vendor");
        sandbox.write("x.json", json!({ "$id": id, "type": "integer" }).to_string());
        assert_takes_only_integers(&sandbox, "schema.json");
    }
}

#[test]
fn neighbours_may_refer_to_each_other_by_relative_ids() {
    let sandbox = Sandbox::with_schema(r#"{"$ref": "types/a"}"#);
    sandbox.write("1.json", r#"{"$id": "types/a", "type": "array", "items": {"$ref": "types/b"}}"#);
    sandbox.write("2.json", r#"{"$id": "types/b", "maxItems": 1, "items": {"$ref": "types/a"}}"#);
    sandbox.pipe("check schema.json", "[[[]]]").exits(0);
    sandbox.pipe("check schema.json", "[[1]]").rejects_with("array");
}

#[test]
fn an_id_of_two_different_schemas_is_not_guessed_at() {
    let sandbox = Sandbox::with_schema(r#"{"$ref": "urn:a"}"#);
    sandbox.write("a.json", r#"{"$id": "urn:a"}"#).write("copy.json", r#"{"$id": "urn:a"}"#);
    sandbox.pipe("check schema.json", "1").exits(0);
    sandbox.write("old.json", r#"{"$id": "urn:a", "type": "null"}"#);
    sandbox.pipe("check schema.json", "1").refuses_at("schema.json:1:10", "a.json and old.json");
    let twice = r#"{"$ref": "urn:b", "$defs": {"x": {"$id": "urn:b"}, "y": {"$id": "urn:b", "minimum": 2}}}"#;
    sandbox.write("schema.json", twice).pipe("check schema.json", "1").refuses_at("schema.json:1:10", "two");
}

#[test]
fn an_id_inside_a_file_that_is_only_mentioned_is_found() {
    let schema =
        r#"{"$ref": "urn:whole", "$defs": {"a": {"$ref": "gone.json"}, "b": {"$ref": "in/types.json"}}}"#;
    let sandbox = Sandbox::with_schema(schema);
    sandbox.write("in/types.json", r#"{"$defs": {"whole": {"$id": "urn:whole", "type": "integer"}}}"#);
    assert_takes_only_integers(&sandbox, "schema.json");
}

#[test]
fn a_fragment_takes_one_schema_out_of_a_file() {
    let schema = r##"{"type": "null", "$defs": {
        "a": {"$anchor": "first", "$ref": "#/$defs/b"}, "b": {"type": "integer"}, "broken": {"type": 1}}}"##;
    let sandbox = Sandbox::new();
    sandbox.write("c#/s.json", schema).write("odd#name.json", r#"{"type": "integer"}"#);
    for name in ["c#/s.json#/$defs/a", "c#/s.json#first", "odd#name.json"] {
        assert_takes_only_integers(&sandbox, name);
    }
    sandbox.pipe("check c#/s.json#/$defs/a/$anchor", "1").fails_with("not a schema");
    sandbox.pipe("check c#/s.json#frist", "1").fails_with(r##"did you mean "#first""##);
    sandbox.pipe("check c#/s.json#b", "1").fails_with(r##"did you mean "#/$defs/b""##);
}

#[test]
fn the_cache_tells_the_fragments_of_one_file_apart() {
    let sandbox = Sandbox::with_schema(r#"{"yes": true, "no": false}"#);
    sandbox.pipe("check schema.json#/yes", "1").exits(0);
    sandbox.pipe("check schema.json#/no", "1").exits(1);
}

#[test]
fn a_schema_is_read_from_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("half.json", "0.5").write("whole.json", r#"{"type": "integer"}"#);
    for schema in [r#"{"$ref": "whole.json"}"#, "# YAML\n$ref: whole.json\n"] {
        sandbox.pipe("check - half.json", schema).rejects_with("integer");
    }
    sandbox.pipe("check - half.json", "a: 1\ntype: 2").refuses_at("<stdin>:2:7", "found 2");
    for arguments in ["check -", "check - half.json -"] {
        sandbox.pipe(arguments, "true").fails_with("named files");
    }
}

const API: &str = "
openapi: VERSION
components:
  schemas:
    Name: {type: string, nullable: true}
    Colour: {type: string, enum: [red], nullable: true}
    Weight: {$ref: 'weight.yaml'}
    Short: {$ref: '#/components/schemas/Name', maxLength: 1}
";

#[test]
fn openapi_3_0_has_nullable_and_boolean_bounds_in_all_its_files() {
    let sandbox = Sandbox::new();
    sandbox.write("api.yaml", API.replace("VERSION", "3.0.3"));
    sandbox.write("weight.yaml", "{type: number, minimum: 0, exclusiveMinimum: true, nullable: true}");
    sandbox.write("schema.json", r#"{"$ref": "api.yaml#/components/schemas/Weight"}"#);
    for (name, document, status) in [
        ("Name", "null", 0),
        ("Colour", "null", 1),
        ("Weight", "null", 0),
        ("Weight", "0", 1),
        ("Short", r#""long""#, 0),
    ] {
        sandbox.pipe(&format!("check api.yaml#/components/schemas/{name}"), document).exits(status);
    }
    sandbox.pipe("check schema.json", "null").exits(0);
}

#[test]
fn openapi_3_1_is_draft_2020_12_unless_it_names_a_dialect() {
    let sandbox = Sandbox::new();
    sandbox.write("api.yaml", API.replace("VERSION", "3.1.0"));
    sandbox.pipe("check api.yaml#/components/schemas/Name --draft 4", "null").exits(1);
    sandbox.pipe("check api.yaml#/components/schemas/Short --draft 4", r#""long""#).exits(1);
    let older = "3.1.0\njsonSchemaDialect: http://json-schema.org/draft-07/schema#";
    sandbox.write("api.yaml", API.replace("VERSION", older));
    sandbox.pipe("check api.yaml#/components/schemas/Short", r#""long""#).exits(0);
    let schema = r#"{"$schema": "https://spec.openapis.org/oas/3.1/dialect/base", "type": "integer"}"#;
    assert_takes_only_integers(sandbox.write("schema.json", schema), "schema.json");
}

#[test]
fn a_whole_openapi_file_gets_a_warning_also_when_it_is_cached() {
    let sandbox = Sandbox::new();
    sandbox.write("api.yaml", API.replace("VERSION", "3.0"));
    for _ in 0..2 {
        let run = sandbox.pipe("check api.yaml", "1").exits(0);
        assert!(run.stderr.starts_with("warning: ") && run.stderr.contains("#/components/schemas/Weight"));
    }
}

#[test]
fn a_dialect_has_the_draft_that_its_meta_schema_is_written_in() {
    let sandbox = Sandbox::with_schema(r#"{"$schema": "urn:own#", "minimum": 1, "exclusiveMinimum": true}"#);
    sandbox.pipe("check schema.json", "1").refuses_at("schema.json:1:13", "--resolve");
    sandbox.write("own.json", r#"{"$schema": "urn:base", "$id": "urn:own"}"#);
    sandbox.write("base.json", r#"{"$schema": "http://json-schema.org/draft-04/schema#", "id": "urn:base"}"#);
    sandbox.pipe("check schema.json", "1").exits(1);
    sandbox.pipe("check schema.json", "2").exits(0);
    sandbox
        .write("own.json", r#"{"$id": "urn:own", "$schema": "urn:own", "$vocabulary": {"urn:more": true}}"#);
    sandbox.pipe("check schema.json", "1").refuses_at("own.json:1:31", "urn:more");
}

#[test]
fn a_dialect_without_a_version_follows_the_flag() {
    let sandbox = Sandbox::with_schema(r#"{"$schema": "http://json-schema.org/schema#", "items": [false]}"#);
    sandbox.pipe("check schema.json", "[1]").refuses_at("schema.json:1:56", "--draft");
    sandbox.pipe("check schema.json --draft 7", "[1]").exits(1);
}

#[test]
fn a_schema_and_its_references_may_be_in_any_syntax() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "'$ref' = 'b.json5'").write("b.json5", "{$ref: 'c.yaml', /* the rest */}");
    sandbox.write("c.yaml", "type: !Sub integer");
    sandbox.pipe("check a.toml", "1").refuses_at("c.yaml:1:7", "--ignore-tags");
    assert_takes_only_integers(&sandbox, "a.toml --ignore-tags --corpus a.toml --corpus c.yaml");
    sandbox.write("a.toml", "[items]\nminimum = 'one'");
    sandbox.pipe("check a.toml", "1").refuses_at("a.toml:2:11", "a number");
}
