//! What a report blames where the schema offers choices.

use roca_json::{LearnOptions, Options, Validator, learn};
use serde_json::{Value, json};

struct Schema(Validator);

impl Schema {
    fn new(schema: Value) -> Self {
        Self(Validator::new(learn(&schema, &LearnOptions::default()).unwrap()))
    }

    /// Each violation as its pointer and its message.
    fn reports(&self, document: &str) -> Vec<String> {
        let report = self.0.validate_slice(document.as_bytes(), &Options::default()).unwrap();
        report.violations.iter().map(|it| format!("{}: {}", it.instance_location, it.message)).collect()
    }

    #[track_caller]
    fn says(&self, document: Value, expected: &[&str]) -> &Self {
        assert_eq!(self.reports(&document.to_string()), expected);
        self
    }
}

fn tagged(tag: &str, key: &str, kind: &str) -> Value {
    json!({ "properties": { "kind": { "const": tag }, key: { "type": kind } }, "required": ["kind"] })
}

#[test]
fn a_guarded_branch_is_found_by_its_deep_tag() {
    let guarded = |tag: &str, key: &str| {
        json!({
            "if": { "properties": { "meta": { "properties": { "kind": { "const": tag } } } } },
            "then": { "properties": { key: { "minimum": 0 } } },
            "else": { "propertyNames": false },
        })
    };
    let branches = [guarded("road", "lanes"), guarded("tunnel", "depth")];
    Schema::new(json!({ "oneOf": branches, "unevaluatedProperties": false }))
        .says(
            json!({ "depth": -1, "meta": { "kind": "tunnel" } }),
            &[r#"/depth: expected at least 0, found -1 (when "kind" is "tunnel")"#],
        )
        .says(
            json!({ "depth": 1, "meta": { "kind": "tunel" } }),
            &[r#"/meta/kind: expected "road" or "tunnel", found "tunel": did you mean "tunnel"?"#],
        );
}

#[test]
fn a_chain_of_conditions_that_ends_in_false_is_a_union() {
    let when = |tag: &str, otherwise| json!({ "if": { "properties": { "kind": { "const": tag } } }, "else": otherwise });
    Schema::new(when("a", when("b", when("c", false.into()))))
        .says(json!({ "kind": 1 }), &[r#"/kind: expected "a", "b" or "c", found 1"#]);
}

#[test]
fn without_a_tag_the_branch_that_understands_most_is_meant() {
    let link = json!({ "required": ["url"], "properties": { "date": { "type": "string" } } });
    let text = json!({ "type": "string" });
    let release =
        json!({ "properties": { "date": text, "id": text, "title": text, "pages": { "type": "integer" } } });
    let schema = Schema::new(json!({ "anyOf": [{ "items": link }, { "items": release }] }));
    for valid in [0, 1, 100] {
        let mut items = vec![json!({ "date": "", "id": "", "title": "" }); valid];
        items.push(json!({ "date": "", "id": "", "pages": "many" }));
        schema.says(items.into(), &[&format!("/{valid}/pages: expected an integer, found a string")]);
    }
}

#[test]
fn most_of_the_items_choose_the_branch() {
    let list = |kind| json!({ "items": { "type": kind } });
    Schema::new(json!({ "anyOf": [list("number"), list("string")] }))
        .says(json!([1, "b", "c"]), &["/0: expected a string, found 1"])
        .says(json!([1, 2, "c"]), &["/2: expected a number, found a string"]);
}

#[test]
fn where_no_branch_stands_out_every_choice_is_named() {
    Schema::new(json!({ "oneOf": [{ "type": "number" }, { "type": "string", "pattern": "^@" }] }))
        .says(json!("soon"), &[r#": expected a number or a string matching /^@/, found "soon""#]);
    let member = |kind| json!({ "properties": { "a": { "type": kind } } });
    Schema::new(json!({ "anyOf": [member("string"), member("null")] }))
        .says(json!({ "a": 1 }), &["/a: expected a string or null, found 1"]);
    Schema::new(json!({ "anyOf": [{ "required": ["id", "file"] }, { "required": ["id", "url"] }] })).says(
        json!({}),
        &[r#": missing the required key "id""#, r#": missing a required key: add "file" or "url""#],
    );
}

#[test]
fn the_keys_of_the_meant_branch_count_as_evaluated() {
    let branches = [tagged("box", "size", "integer"), tagged("bag", "cloth", "string")];
    Schema::new(json!({ "oneOf": branches, "unevaluatedProperties": false }))
        .says(json!({ "kind": "box", "size": "big" }), &["/size: expected an integer, found a string"])
        .says(
            json!({ "cloth": "silk", "kind": "box", "size": "big" }),
            &[r#"/cloth: the key "cloth" is not allowed here"#, "/size: expected an integer, found a string"],
        );
    let optional = |key: &str| json!({ "properties": { key: { "type": "integer" } } });
    Schema::new(json!({ "anyOf": [optional("a"), optional("b")], "unevaluatedProperties": false }))
        .says(json!({ "a": null, "b": 1 }), &["/a: expected an integer, found null"]);
}

#[test]
fn a_condition_is_named_by_what_decided_it() {
    let condition = json!({ "properties": { "land": { "const": "US" }, "post": { "const": true } } });
    Schema::new(json!({ "if": condition, "then": { "required": ["zip"] }, "else": { "properties": { "zip": false } } }))
        .says(json!({ "land": "US" }), &[r#": missing the required key "zip" (when "land" is "US" and "post" is absent)"#])
        .says(
            json!({ "land": "US", "post": false, "zip": 1 }),
            &[r#"/zip: the key "zip" is not allowed here (when "post" is not true)"#],
        );
    Schema::new(json!({ "if": { "minProperties": 1 }, "then": { "required": ["a"] } }))
        .says(json!({ "b": 1 }), &[r#": missing the required key "a" (when #/if holds)"#]);
}

#[test]
fn a_negation_names_what_is_there() {
    let both = json!({ "properties": { "mode": { "const": "dry" } }, "required": ["mode", "force"] });
    Schema::new(json!({ "not": { "anyOf": [{ "required": ["old"] }, both] } }))
        .says(json!({ "old": 1 }), &[r#": the key "old" is not allowed here"#])
        .says(
            json!({ "mode": "dry", "force": 1 }),
            &[r#": expected a value that does not match #/not/anyOf/1, found an object in which "force" is present and "mode" is "dry""#],
        );
}

#[test]
fn what_follows_from_a_wrong_or_missing_tag_is_not_reported() {
    Schema::new(json!({
        "properties": { "kind": { "enum": ["file", "link"] }, "uses": { "items": { "type": "string" }, "contains": { "const": "core" } } },
        "required": ["kind"],
        "if": { "properties": { "kind": { "const": "file" } } },
        "then": { "required": ["path"] },
        "else": { "required": ["url"] },
    }))
    .says(json!({ "kind": 0, "path": "" }), &[r#"/kind: expected "file" or "link", found 0"#])
    .says(json!({ "url": "" }), &[r#": missing the required key "kind""#])
    .says(json!({ "kind": "link", "url": "", "uses": [1] }), &["/uses/0: expected a string, found 1"]);

    let case = |tag: &str| json!({ "if": { "properties": { "kind": { "const": tag } } }, "then": { "required": ["kind", tag] } });
    Schema::new(json!({ "allOf": [case("a"), case("b")] }))
        .says(json!({ "b": 1 }), &[r#": missing the required key "kind""#]);
}

#[test]
fn a_key_is_matched_and_named_whatever_its_spelling() {
    let long = ["a long key that is [1] in the middle", "a long key that is [2] in the middle"];
    let properties = json!({ "a/é": { "type": "null" }, long[0]: { "type": "null" } });
    let schema = Schema::new(json!({ "properties": properties, "required": ["a/é", long[0]] }));
    assert_eq!(
        schema.reports(&format!(r#"{{"a\/\u00e9": 1, "{}": 1}}"#, long[1])),
        [format!(r#": missing the required key "{}""#, long[0]), "/a~1é: expected null, found 1".to_owned()]
    );
}

#[test]
fn a_fault_is_found_below_any_depth_of_unions() {
    let list = json!({ "type": "array", "uniqueItems": true, "items": { "$ref": "#" } });
    let schema =
        Schema::new(json!({ "anyOf": [{ "type": "integer" }, list, { "maxItems": 0, "type": "array" }] }));
    let depth = 3000;
    assert_eq!(
        schema.reports(&format!("{}null{}", "[1,".repeat(depth), "]".repeat(depth))),
        [format!("{}: expected an integer or an array, found null", "/1".repeat(depth))]
    );
}

#[test]
fn a_pattern_that_matches_speaks_for_its_branch() {
    let bundle = |ending: &str, option: &str| json!({ "properties": { "file": { "pattern": ending }, option: { "type": "boolean" } } });
    Schema::new(json!({ "oneOf": [bundle("js$", "mangle"), bundle("html$", "collapse")] })).says(
        json!({ "collapse": "?", "file": "a.html" }),
        &["/collapse: expected a boolean, found a string"],
    );
}

#[test]
fn a_condition_on_a_wide_object_is_named_at_each_member() {
    let schema =
        Schema::new(json!({ "dependentSchemas": { "z": { "patternProperties": { "^1.$": false } } } }));
    let members: String = (0..300).map(|number| format!(r#""{number}": 0, "#)).collect();
    let expected =
        (10..20).map(|key| format!(r#"/{key}: the key "{key}" is not allowed here (when "z" is present)"#));
    assert_eq!(schema.reports(&format!(r#"{{{members}"z": 0}}"#)), expected.collect::<Vec<_>>());
}
