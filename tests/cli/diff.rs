//! `diff`: its statuses, findings and reports.

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

const OLD: &str = r#"{
  "type": "object",
  "properties": {
    "quantity": {"type": "integer", "minimum": 0},
    "status": {"enum": ["open", "paid", "void"]}
  }
}"#;

const NEW: &str = r#"{
  "type": "object",
  "properties": {
    "note": {"type": "string"},
    "quantity": {"type": "integer", "minimum": 1},
    "status": {"enum": ["open", "paid", "sent"]}
  }
}"#;

const ACCEPT_BOTH: &str = "--accept /properties/quantity/minimum --accept #/properties/status/enum";

fn orders() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old.json", OLD).write("new.json", NEW);
    sandbox
}

fn compare(old: &Value, new: &Value, flags: &str) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("old.json", old.to_string()).write("new.json", new.to_string());
    sandbox.run(&format!("diff old.json new.json --output json {flags}"))
}

/// Each finding as its kind, its keyword's location and its sentence.
fn findings(run: &Run) -> Vec<String> {
    let line = |finding: &Value| {
        ["kind", "keywordLocation", "error"]
            .map(|field| finding[field].as_str().unwrap().to_owned())
            .join(" ")
    };
    let mut lines: Vec<String> = run.violations().iter().map(line).collect();
    lines.sort();
    lines
}

#[track_caller]
fn assert_compatible(old: Value, new: Value) {
    assert_eq!(compare(&old, &new, "--strict --formats assert").exits(0).stdout, "");
}

#[test]
fn every_break_has_a_sentence_both_lines_and_a_witness() {
    let run = orders().run("diff old.json new.json --output json").exits(1);
    assert_eq!(
        findings(&run),
        [
            "break /properties/quantity/minimum `quantity` was at least 0, and is now at least 1",
            "break /properties/status/enum `status` can no longer be \"void\"",
            "undeclared /properties/note/type `note` was not declared, so it could be anything, and is now restricted",
        ]
    );
    let found = run.violations().into_iter().find(|it| it["instanceLocation"] == "/quantity").unwrap();
    let fields =
        ["direction", "file", "line", "otherFile", "otherLine", "witness"].map(|name| found[name].clone());
    assert_eq!(
        Value::from(fields.to_vec()),
        json!(["backward", "new.json", 5, "old.json", 4, {"quantity": 0}])
    );
}

#[test]
fn modes_choose_the_directions() {
    let forward = orders().run("diff old.json new.json --mode forward --output json").exits(1);
    assert_eq!(findings(&forward), ["break /properties/status/enum `status` can now be \"sent\""]);
    assert_eq!(forward.places(), ["old.json:5:16"]);
    assert_eq!(orders().run("diff old.json new.json --mode full --output json").violations().len(), 4);
    assert_eq!(orders().run("diff new.json new.json --mode full").exits(0).stdout, "fully compatible\n");
}

#[test]
fn accepted_breaks_and_undeclared_keys_do_not_fail() {
    let sandbox = orders();
    let run = sandbox.run(&format!("diff old.json new.json {ACCEPT_BOTH} --accept /properties")).exits(0);
    assert!(run.stdout.contains("warning: --accept /properties matches no break"), "{run:#?}");
    assert!(run.stdout.ends_with("backward compatible: 2 accepted breaks, 2 warnings\n"), "{run:#?}");
    sandbox
        .run(&format!("diff old.json new.json {ACCEPT_BOTH} --strict"))
        .rejects_with("`note` was not declared");
}

#[test]
fn a_key_that_was_declared_in_any_way_is_a_break() {
    let new = json!({"properties": {"note": {"type": "string"}}});
    for old in [
        json!({"properties": {"note": {"description": "anything"}}}),
        json!({"allOf": [{"properties": {"note": true}}]}),
        json!({"additionalProperties": {"type": "number"}}),
        json!({"patternProperties": {"^n": {"type": "number"}}}),
        json!({"required": ["note"]}),
        json!({"anyOf": [{"required": ["id"]}, {"properties": {"note": {"type": "number"}}}]}),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("old.json", old.to_string()).write("new.json", new.to_string());
        sandbox.run("learn old.json -o old.bin").exits(0);
        for side in ["old.json", "old.bin"] {
            sandbox.run(&format!("diff {side} new.json")).rejects_with("not backward compatible: 1 break");
        }
    }
}

#[test]
fn a_break_in_a_union_is_found_in_its_branch() {
    let event = |kind: &str, size: Value| json!({"properties": {"kind": {"const": kind}, "size": size}, "required": ["kind"]});
    let union = |branches: &[Value]| json!({"type": "object", "oneOf": branches});
    let old = union(&[event("a", json!({})), event("b", json!({"maximum": 9})), event("c", json!({}))]);
    let new = union(&[event("b", json!({"maximum": 5})), event("a", json!({}))]);
    assert_eq!(
        findings(&compare(&old, &new, "").exits(1)),
        [
            "break /oneOf `kind` can no longer be \"c\"",
            "break /oneOf/0/properties/size/maximum `size` was at most 9, and is now at most 5",
        ]
    );
}

#[test]
fn a_wide_union_is_decided_when_every_branch_changes() {
    let union = |size: u8| {
        let branch = |kind| json!({"properties": {"kind": {"const": kind}, "size": {"maximum": size}}});
        json!({"type": "object", "required": ["kind"], "oneOf": Vec::from_iter((0..200).map(branch))})
    };
    assert_compatible(union(1), union(2));
}

#[test]
fn sentences_say_what_changed() {
    let closed = |properties: Value| json!({"properties": properties, "additionalProperties": false});
    for (old, new, sentence) in [
        (json!({"required": ["a"]}), json!({"required": ["a", "b", "c"]}), "`b` and `c` are now required"),
        (closed(json!({"a": {}, "b": {}})), closed(json!({"a": {}})), "`b` is no longer allowed"),
        (json!({}), closed(json!({})), "keys other than those declared are no longer allowed"),
        (
            json!({"type": ["string", "null"]}),
            json!({"type": "string"}),
            "the document was a string or null, and is now a string",
        ),
        (
            json!({}),
            json!({"items": {"maxLength": 3}}),
            "an item of the document must now be at most 3 characters long",
        ),
        (json!({"const": 1}), json!({"const": 2}), "the document was 1, and is now 2"),
        (json!({}), json!({"propertyNames": {"maxLength": 2}}), "`example` is no longer allowed as a key"),
        (
            json!({}),
            json!({"dependentSchemas": {"a": {"required": ["b"]}}}),
            "in some cases, `b` is now required",
        ),
    ] {
        let errors: Vec<Value> =
            compare(&old, &new, "").exits(1).violations().iter().map(|it| it["error"].clone()).collect();
        assert_eq!(errors, [sentence]);
    }
}

#[test]
fn proofs_see_through_the_way_a_schema_is_written() {
    let list = |name: &str, size: u8| {
        let node =
            json!({"properties": {"next": {"$ref": format!("#/$defs/{name}")}, "size": {"maximum": size}}});
        json!({"$ref": format!("#/$defs/{name}"), "$defs": {name: node}})
    };
    assert_compatible(list("node", 5), list("link", 6));
    // Only an infinite document would do.
    assert_compatible(
        json!({"type": "object", "required": ["next"], "properties": {"next": {"$ref": "#"}}}),
        json!(false),
    );
    assert_compatible(json!({"multipleOf": 0.3, "allOf": [{"multipleOf": 0.2}]}), json!({"multipleOf": 0.6}));
    assert_compatible(json!({"pattern": "^(ab)+$", "maxLength": 1_000_001}), json!({"maxLength": 1_000_000}));
    assert_compatible(json!({"items": {"type": "boolean"}, "uniqueItems": true}), json!({"maxItems": 2}));
    assert_compatible(
        json!({"propertyNames": {"pattern": "^[ab]$"}, "minProperties": 2}),
        json!({"required": ["a", "b"]}),
    );
    assert_compatible(json!({"format": "uri"}), json!({"format": "uri-reference", "minLength": 2}));
    let draft_4 = json!({"$schema": "http://json-schema.org/draft-04/schema#", "items": [{"minimum": 0, "exclusiveMinimum": true}]});
    assert_compatible(draft_4, json!({"prefixItems": [{"exclusiveMinimum": 0}]}));
}

#[test]
fn a_break_is_found_where_an_item_has_to_repeat_another() {
    let old = json!({"type": "array", "not": {"uniqueItems": true}});
    let found = findings(&compare(&old, &json!({"items": {"const": 2}}), "").exits(1));
    assert_eq!(found[0], "break /items/const an item of the document must now be 2");
}

#[test]
fn what_is_not_proven_is_undecided_and_hides_no_break() {
    let schema =
        |pattern: &str, size: u8| json!({"properties": {"a": {"pattern": pattern}, "b": {"maximum": size}}});
    let (old, new) = (schema(r"^(a+)\1$", 5), schema(r"^(a+)\1a*$", 5));
    let found = findings(&compare(&old, &new, "").exits(2));
    assert!(
        found.len() == 1 && found[0].starts_with("undecided /properties/a/pattern cannot tell"),
        "{found:?}"
    );
    assert_eq!(compare(&old, &schema(r"^(a+)\1a*$", 4), "").exits(1).violations().len(), 2);
    // The same pattern on both sides need not be understood.
    assert_compatible(old, schema(r"^(a+)\1$", 6));
    compare(&json!({}), &json!({"maxItems": 1_000_000_000}), "").exits(2);
}

#[test]
fn a_version_is_a_schema_in_any_form_or_a_model() {
    let sandbox = orders();
    sandbox.write("old.yaml", "properties:\n  quantity:\n    minimum: 0\n    type: integer\ntype: object\n");
    sandbox.run("learn old.json -o old.bin").exits(0);
    let run = sandbox.pipe("diff old.bin old.yaml - new.json --output json", OLD).exits(1);
    let quantities = run.violations().into_iter().filter(|it| it["instanceLocation"] == "/quantity");
    let others: Vec<Value> = quantities.map(|it| json!([it["old"], it["otherLine"]])).collect();
    assert_eq!(others, [json!(["old.bin", null]), json!(["old.yaml", 3]), json!(["-", 4])]);

    sandbox.write("old.bin", &sandbox.read("old.bin")[..50]);
    sandbox.run("diff old.bin new.json").fails_with("damaged");
    sandbox.run("diff missing.json new.json").fails_with("missing.json");
    sandbox.run("diff - -").fails_with("only one version");
}

#[test]
fn every_form_of_report_shows_the_break() {
    for (form, mark) in [
        ("text", "new.json:5:37: `quantity`"),
        ("github", "::error file=new.json,line=5"),
        ("sarif", r#""ruleId":"break""#),
        ("junit", "<failure"),
    ] {
        let run = orders().run(&format!("diff old.json new.json --output {form}")).rejects_with(mark);
        assert!(run.stdout.contains("valid only under the old version"), "{run:#?}");
    }
    assert_eq!(orders().run("diff old.json new.json --quiet").exits(1).stdout, "");
}

#[test]
fn an_accepted_break_may_name_its_file_by_a_path() {
    let sandbox = Sandbox::new();
    for (folder, most) in [("old", 10), ("new", 5)] {
        sandbox.write(format!("{folder}/root.json"), r#"{"$ref": "common.json"}"#);
        sandbox.write(format!("{folder}/common.json"), json!({"maxLength": most}).to_string());
    }
    for (file, status) in [("common.json", 0), ("new/common.json", 0), ("mon.json", 1), ("root.json", 1)] {
        sandbox.run(&format!("diff old/root.json new/root.json --accept {file}#/maxLength")).exits(status);
    }
}

#[test]
fn a_comparison_that_can_see_nothing_is_warned_of() {
    let warning = |schema| compare(&schema, &schema, "").exits(0).stderr;
    assert!(
        warning(json!({"$defs": {"id": {"type": "string"}}})).contains("only its definitions ask anything")
    );
    assert!(warning(json!({"sku": 1})).contains("is it a document"));
    for schema in [json!({"title": "Anything"}), json!({"unevaluatedItems": false}), json!({"minimum": 1})] {
        assert_eq!(warning(schema), "");
    }
    let (sandbox, root) = (Sandbox::new(), r#"{"$ref": "common.json"}"#);
    sandbox.write("root.json", root).write("common.json", r#"{"type": "null"}"#);
    assert!(sandbox.pipe("diff - root.json", root).exits(0).stderr.contains("common.json as that is now"));
}
