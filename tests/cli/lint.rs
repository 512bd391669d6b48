//! `lint`: what it finds, what it leaves alone, and its reports.

use roca_json::lint::lint;
use roca_json::{LearnOptions, Schema};
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const DRAFT_4: &str = "http://json-schema.org/draft-04/schema#";
const DRAFT_7: &str = "http://json-schema.org/draft-07/schema#";

const ORDER: &str = r#"{
  "properties": {
    "quantity": {"type": "integer", "minimum": 10, "maximum": 1},
    "id": {"oneOf": [{"type": "integer"}, {"type": "number", "minimum": 0}]}
  }
}"#;

/// Each finding as its kind, its pointer and its sentence.
fn findings(schema: &Value) -> Vec<String> {
    let mut options = LearnOptions::default();
    options.unused_definitions = true;
    let findings = lint(&Schema::load_text(&schema.to_string(), &options).unwrap()).unwrap();
    findings.iter().map(|it| format!("{} #{}: {}", it.kind.name(), it.keyword_location, it.message)).collect()
}

/// Asserts that there is one finding for each of `expected`, which starts with it.
#[track_caller]
fn finds(schema: Value, expected: &[&str]) {
    let found = findings(&schema);
    let agree =
        found.len() == expected.len() && found.iter().zip(expected).all(|(it, start)| it.starts_with(start));
    assert!(agree, "{schema} gave {found:#?}");
}

#[test]
fn a_contradiction_is_reported_once_at_its_cause() {
    finds(
        json!({
            "type": "object", "required": ["a"], "properties": {"a": {"$ref": "#/$defs/a"}},
            "$defs": {"a": {"type": "string", "pattern": "^a{5}", "maxLength": 3, "minLength": 1, "default": "x"}},
        }),
        &[
            r#"unsatisfiable #/$defs/a: no value can satisfy this: `type: "string"`, `maxLength: 3` and `pattern: "^a{5}"`"#,
        ],
    );
    finds(json!({"type": "array", "enum": ["a"]}), &["unsatisfiable #:"]);
    finds(json!({"type": "object", "required": ["a"], "additionalProperties": false}), &["unsatisfiable #:"]);
    finds(json!({"type": "object", "required": ["a"], "properties": {"a": false}}), &["unsatisfiable #:"]);
    finds(json!({"items": {"allOf": [{"type": "string"}, {"type": "null"}]}}), &["unsatisfiable #/items:"]);
    let endless =
        findings(&json!({"type": "object", "required": ["next"], "properties": {"next": {"$ref": "#"}}}));
    assert!(matches!(&endless[..], [only] if only.ends_with("without end")), "{endless:?}");
}

#[test]
fn a_deliberate_refusal_is_no_mistake() {
    for refusal in [json!(false), json!({"not": {}}), json!({"not": {"title": "any"}}), json!({"enum": []})] {
        finds(
            json!({
                "$defs": {"never": refusal},
                "properties": {"a": {"$ref": "#/$defs/never", "default": 1}, "b": {"allOf": [{"$ref": "#/$defs/never"}]}},
                "anyOf": [refusal, {"type": "object"}],
                "if": {"required": ["c"]}, "then": refusal,
            }),
            &[],
        );
    }
}

#[test]
fn a_property_that_a_neighbour_rules_out_is_found() {
    let base = json!({"properties": {"id": {"type": "string"}}, "additionalProperties": false});
    let extending = |properties| json!({"$defs": {"base": base}, "allOf": [{"$ref": "#/$defs/base"}, {"properties": properties}]});
    finds(extending(json!({"more": {}})), &["unsatisfiable #/allOf/1/properties/more:"]);
    finds(extending(json!({"id": {"type": "integer"}})), &["unsatisfiable #/allOf/1/properties/id:"]);
    finds(extending(json!({"id": {"minLength": 1}, "more": false})), &[]);
    // A subschema may narrow what it refers to, which has other uses.
    finds(
        json!({"$defs": {"base": {"properties": {"a": {}}}}, "$ref": "#/$defs/base", "additionalProperties": false}),
        &[],
    );
}

#[test]
fn dead_branches_are_found() {
    finds(
        json!({"type": "string", "anyOf": [{"minLength": 1}, {"type": "null"}]}),
        &[
            r#"dead-branch #/anyOf/1: branch 1 can never be chosen: it contradicts `type: "string"` at line 1"#,
        ],
    );
    finds(
        json!({"oneOf": [{"type": "number"}, {"type": "integer"}]}),
        &["dead-branch #/oneOf/1: branch 1 can never be chosen: whatever matches it also matches branch 0"],
    );
    let conditional = |condition| {
        json!({
            "type": "object", "required": ["kind"], "properties": {"kind": {"enum": ["a", "b"]}},
            "allOf": [{"if": condition, "then": {"required": ["x"]}, "else": {"required": ["y"]}}],
        })
    };
    finds(conditional(json!({"properties": {"kind": {"const": "c"}}})), &["dead-branch #/allOf/0/then:"]);
    finds(conditional(json!({"required": ["kind"]})), &["dead-branch #/allOf/0/else:"]);
    finds(conditional(json!({"properties": {"kind": {"const": "a"}}})), &[]);
}

#[test]
fn branches_with_a_use_are_left_alone() {
    // The first suggests values to an editor, and the second is how a key is forbidden.
    finds(json!({"anyOf": [{"enum": ["a"]}, {"type": "string"}]}), &[]);
    finds(json!({"if": {"required": ["a"]}, "then": {"not": {"required": ["a"]}}}), &[]);
    finds(
        json!({"properties": {
            "a": {"type": "string", "allOf": [{"anyOf": [{"type": "string"}, {"type": "null"}]}]},
            "b": {"$ref": "#/properties/a/allOf/0"},
        }}),
        &[],
    );
}

#[test]
fn an_overlap_is_reported_only_where_it_can_occur_and_is_not_the_point() {
    let branches = json!([{"type": ["string", "null"]}, {"type": ["integer", "null"]}]);
    finds(json!({"oneOf": branches}), &["overlap #/oneOf: branches 0 and 1 overlap"]);
    finds(json!({"oneOf": branches, "not": {"type": "null"}}), &[]);
    finds(json!({"oneOf": [{"required": ["a"]}, {"required": ["b"]}]}), &[]);
    let tagged = |tag| json!({"required": ["tag"], "properties": {"tag": {"const": tag}}});
    finds(json!({"oneOf": [tagged(1), tagged(2)]}), &[]);
}

#[test]
fn values_in_the_schema_are_checked() {
    finds(
        json!({"type": "string", "default": null}),
        &[r#"invalid-default #/default: the default null is rejected by `type: "string"`"#],
    );
    finds(
        json!({"items": {"minimum": 1}, "examples": [[1], [2, 0]]}),
        &["invalid-example #/examples/1: the example [2,0] is rejected, at /1, by `minimum: 1` at line 1"],
    );
    finds(json!({"type": "string", "enum": ["a", null]}), &["dead-value #/enum/1:"]);
    finds(json!({"minimum": 2, "maximum": 1}), &["dead-value #: no number can satisfy this"]);
    finds(json!({"multipleOf": 0.01, "default": 4.35, "const": 4.35}), &[]);
    // These are a property's name and a part of a constant.
    finds(json!({"type": "object", "properties": {"default": {}, "requird": {"const": {"tpye": "a"}}}}), &[]);
}

#[test]
fn slips_are_told_from_extensions() {
    let slips = [
        ("requird", json!(["a"]), "required"),
        ("additionalProperty", json!(false), "additionalProperties"),
        ("max_length", json!(1), "maxLength"),
        ("inclusiveMinimum", json!(1), "minimum"),
        ("oneof", json!([{}]), "oneOf"),
        ("ref", json!("#/$defs/a"), "$ref"),
        ("descripton", json!("a"), "description"),
    ];
    for (key, value, meant) in slips {
        finds(
            json!({key: value}),
            &[&format!(r#"misspelled #/{key}: "{key}" is not a keyword: did you mean "{meant}"?"#)],
        );
    }
    finds(
        json!({
            "x-type": "a", "_format": "a", "$type": "a", "example": [1], "note": {}, "id": "a", "comment": "a",
            "markdownDescription": "a", "description_de": "a", "require": true, "cost": 1, "nullable": true,
        }),
        &[],
    );
}

#[test]
fn ignored_keywords_depend_on_the_draft() {
    let beside = |draft| json!({"$schema": draft, "$ref": "#/definitions/a", "maxLength": 1, "title": "a", "definitions": {"a": {}}});
    finds(beside(DRAFT_7), &["ignored #/maxLength: `maxLength` is ignored beside `$ref` in draft 7"]);
    finds(beside("https://json-schema.org/draft/2019-09/schema"), &[]);
    let typed = |name| json!({"$schema": DRAFT_7, "$ref": "#/definitions/a", "type": name, "definitions": {"a": {"enum": [1, 2.5]}}});
    finds(typed("integer"), &["ignored #/type:"]);
    finds(typed("number"), &[]);
    finds(json!({"$schema": DRAFT_4, "const": 1}), &["ignored #/const:"]);
    finds(json!({"$schema": DRAFT_7, "unevaluatedProperties": false}), &["ignored #/unevaluatedProperties:"]);
    finds(
        json!({"$schema": DRAFT_7, "items": {}, "additionalItems": false}),
        &["ignored #/additionalItems:"],
    );
    finds(json!({"$schema": DRAFT_7, "items": [{}], "additionalItems": false}), &[]);
    finds(json!({"prefixItems": [{}], "additionalItems": false}), &["ignored #/additionalItems:"]);
    finds(json!({"then": {"type": "string"}}), &["ignored #/then:"]);
    finds(json!({"if": {"properties": {"a": {}}}, "unevaluatedProperties": false}), &[]);
    finds(json!({"type": "array", "minLength": 1}), &["inapplicable #/minLength:"]);
}

#[test]
fn what_is_undecided_or_depends_on_the_scope_is_not_reported() {
    // Only with a backreference understood could this be shown to be empty.
    finds(json!({"type": "string", "pattern": "^(a+)b\\1$", "not": {"pattern": "^(a+)b(\\1)$"}}), &[]);
    let list = json!({"$id": "list", "items": {"$dynamicRef": "#item"}, "default": [1], "$defs": {"item": {"$dynamicAnchor": "item"}}});
    let strings = json!({"$id": "strings", "$ref": "list", "$defs": {"item": {"$dynamicAnchor": "item", "type": "string"}}});
    finds(json!({"$id": "https://example.com/root", "$defs": {"list": list, "strings": strings}}), &[]);
}

#[test]
fn unused_definitions_are_looked_at() {
    finds(
        json!({"$defs": {"a": {"items": {"$ref": "#/nowhere"}}, "b": {"type": "null", "default": 1}}}),
        &["unchecked #/$defs/a:", "invalid-default #/$defs/b/default:"],
    );
    finds(
        json!({"openapi": "3.0.3", "components": {"schemas": {
            "A": {"type": "string", "nullable": true, "default": null},
            "B": {"type": "string", "default": null},
        }}}),
        &["invalid-default #/components/schemas/B/default:"],
    );
}

#[test]
fn the_status_tells_mistakes_from_warnings_and_failures() {
    let sandbox = Sandbox::new();
    sandbox
        .write("order.json", ORDER)
        .write("clean.json", "{}")
        .write("warned.json", r#"{"type": "array", "minLength": 1}"#);
    assert_eq!(sandbox.run("lint clean.json").exits(0).stdout, "no mistakes in 1 schema\n");
    sandbox.run("lint warned.json").exits(0);
    sandbox.run("lint warned.json --strict").exits(1);
    assert_eq!(sandbox.run("lint order.json --quiet").exits(1).stdout, "");
    let run = sandbox.run("lint missing.json order.json").exits(2);
    assert!(run.stderr.contains("missing.json") && run.stdout.contains("order.json:3:5"), "{}", run.stdout);
}

#[test]
fn a_finding_in_a_shared_file_is_reported_once_at_its_line() {
    let sandbox = Sandbox::new();
    sandbox
        .write("common.yaml", "type: string\nmaxLenght: 3\n")
        .write("a.json", r#"{"$ref": "common.yaml"}"#);
    let found = sandbox.run("lint a.json common.yaml --output json").exits(1).violations();
    assert!(matches!(&found[..], [it] if it["file"] == "common.yaml" && it["line"] == 2), "{found:?}");
}

#[test]
fn every_form_of_report_has_the_findings() {
    let sandbox = Sandbox::new();
    sandbox.write("order.json", ORDER);
    let report = |form| sandbox.run(&format!("lint order.json --output {form}")).exits(1);
    let found = report("json").violations();
    assert_eq!([&found[0]["kind"], &found[0]["severity"]], ["unsatisfiable", "error"]);
    assert_eq!([&found[1]["kind"], &found[1]["severity"]], ["overlap", "warning"]);
    assert!(found[1]["witness"].is_u64());
    assert!(report("text").stdout.ends_with("1 mistake and 1 warning in 1 schema\n"));
    let github = report("github").stdout;
    assert!(
        github.contains("::error file=order.json,line=3")
            && github.contains("::warning file=order.json,line=4")
    );
    let sarif: Value = serde_json::from_str(&report("sarif").stdout).unwrap();
    assert_eq!(sarif["runs"][0]["results"][1]["ruleId"], "overlap");
    let junit = report("junit").stdout;
    let junit = roxmltree::Document::parse(&junit).unwrap();
    assert_eq!(junit.descendants().filter(|it| it.has_tag_name("failure")).count(), 1);
}
