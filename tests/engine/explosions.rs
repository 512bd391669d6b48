//! Schemas and documents built to explode end with the right verdict or a clear refusal.
//!
//! Nothing here is timed. A case that explodes again shows as a test that takes far longer than the others.

use roca_json::{LearnError, LearnOptions, Model, Options, Validator};
use serde_json::{Map, Value, json};

fn learn(schema: &Value) -> Result<Model, LearnError> {
    roca_json::learn(schema, &LearnOptions::default())
}

#[track_caller]
fn assert_judges(model: Model, valid: &[Value], invalid: &[Value]) {
    let validator = Validator::new(Model::from_bytes(&model.to_bytes()).unwrap());
    for (documents, expected) in [(valid, true), (invalid, false)] {
        for text in documents.iter().map(Value::to_string) {
            assert_eq!(validator.is_valid(text.as_bytes()).unwrap(), expected, "{text:.200}");
        }
    }
}

#[track_caller]
fn assert_learns(schema: &Value, valid: &[Value], invalid: &[Value]) {
    let model = learn(schema).unwrap();
    assert_eq!(model.delegated(), []);
    assert_judges(model, valid, invalid);
}

#[track_caller]
fn assert_refused(outcome: Result<Model, LearnError>, cause: &str) {
    let message = outcome.map(drop).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

/// The JSON Pointers of the violations in `document`.
fn violations(schema: &Value, document: &str) -> Vec<String> {
    let validator = Validator::new(learn(schema).unwrap());
    let report = validator.validate_slice(document.as_bytes(), &Options::default()).unwrap();
    report.violations.into_iter().map(|violation| violation.instance_location).collect()
}

fn reference(name: impl std::fmt::Display) -> Value {
    json!({ "$ref": format!("#/$defs/{name}") })
}

/// An object with the members `k0`, `k1` …
fn numbered(count: usize, member: impl Fn(usize) -> Value) -> Map<String, Value> {
    (0..count).map(|number| (format!("k{number}"), member(number))).collect()
}

/// Definitions that each refer to the next, so that one which does so twice doubles the ways down.
fn tower(height: usize, floor: impl Fn(Value, usize) -> Value, last: Value) -> Value {
    let mut floors = numbered(height, |number| floor(reference(format_args!("k{}", number + 1)), number));
    floors.insert(format!("k{height}"), last);
    json!({ "$ref": "#/$defs/k0", "$defs": floors })
}

#[test]
fn shared_branches_are_run_once() {
    // Each floor negates the one below it.
    let floor = |next, _| json!({ "oneOf": [next, next, { "not": next }] });
    assert_learns(&tower(40, floor, json!({ "required": ["a"] })), &[json!({ "a": 1 })], &[json!({})]);
}

#[test]
fn annotations_pass_through_shared_branches() {
    for applicator in ["allOf", "anyOf"] {
        let floor = |next, _| json!({ applicator: [next, next] });
        let mut schema = tower(30, floor, json!({ "properties": { "a": { "type": "integer" } } }));
        schema["unevaluatedProperties"] = false.into();
        assert_learns(&schema, &[json!({ "a": 1 })], &[json!({ "a": "x" }), json!({ "b": 1 })]);
    }
}

#[test]
fn a_shared_branch_evaluates_where_any_way_to_it_holds() {
    let way = |key: &str| json!({ "required": [key], "properties": { key: true }, "$ref": "#/$defs/shared" });
    let schema = json!({
        "anyOf": [way("a"), way("b"), true],
        "unevaluatedProperties": false,
        "$defs": { "shared": { "properties": { "c": true } } },
    });
    let valid = [json!({ "a": 1, "c": 1 }), json!({ "c": 1, "b": 1 }), json!({})];
    assert_learns(&schema, &valid, &[json!({ "c": 1 }), json!({ "a": 1, "d": 1 })]);
}

#[test]
fn many_unevaluated_keywords_over_a_wide_union_end_in_delegation() {
    let branches: Vec<_> = (0..1000).map(|n| json!({ "properties": { format!("k{n}"): true } })).collect();
    let user = |_| json!({ "$ref": "#/$defs/wide", "unevaluatedProperties": false });
    let schema = json!({ "properties": numbered(300, user), "$defs": { "wide": { "anyOf": branches } } });
    let model = learn(&schema).unwrap();
    assert!((1..300).contains(&model.delegated().len()));
    assert_judges(model, &[json!({ "k99": { "k7": 1 } })], &[json!({ "k99": { "other": 1 } })]);
}

#[test]
fn a_large_subschema_with_many_users_is_not_copied_for_each() {
    let large = json!({ "properties": numbered(5000, |_| json!({ "type": "integer" })) });
    let user = |_| json!({ "$ref": "#/$defs/large", "not": { "required": ["a"] } });
    let model = learn(&json!({ "properties": numbered(5000, user), "$defs": { "large": large } })).unwrap();
    assert!(model.to_bytes().len() < 5000 * 5000);
    // The first users still take it on, and the last ones call it.
    let valid = [json!({ "k0": { "k1": 1 }, "k999": { "k1": 1 } })];
    let wrong = [json!({ "k1": "x" }), json!({ "a": 1 })];
    let invalid = ["k0", "k999"].map(|key| wrong.each_ref().map(|value| json!({ key: value })));
    assert_judges(model, &valid, invalid.as_flattened());
}

#[test]
fn thousands_of_conditions_apply_to_one_value() {
    let rule = |n| json!({ "if": { "properties": { "t": { "const": n } } }, "then": { "required": [format!("k{n}")] } });
    let schema = json!({ "allOf": (0..3000).map(rule).collect::<Value>() });
    assert_learns(&schema, &[json!({ "k2999": 1, "t": 2999 })], &[json!({ "k1": 1, "t": 2999 })]);
}

#[test]
fn applicators_that_ask_nothing_do_not_lengthen_the_queries() {
    let mut all = vec![json!({ "not": { "not": {} } }); 3000];
    all.push(json!({ "oneOf": [{ "required": ["a"] }, { "required": ["b"] }] }));
    assert_learns(&json!({ "allOf": all }), &[json!({ "a": 1 })], &[json!({ "a": 1, "b": 1 })]);
}

#[test]
fn thousands_of_keys_recurse() {
    let schema = json!({ "type": "object", "properties": numbered(5000, |_| json!({ "$ref": "#" })) });
    let nest = |leaf| json!({ "k0": { "k999": { "k0": leaf } } });
    assert_learns(&schema, &[nest(json!({}))], &[nest(json!(1))]);
}

#[test]
fn a_loop_that_reads_nothing_is_delegated() {
    let model =
        learn(&tower(3, |next, _| json!({ "allOf": [next], "minimum": 0 }), reference("k0"))).unwrap();
    assert_eq!(model.delegated().len(), 1);
    assert_judges(model, &[json!(1)], &[json!(-1)]);
}

#[test]
fn a_loop_with_too_many_ways_round_is_refused() {
    let schema = tower(40, |next, _| json!({ "allOf": [next, next] }), reference("k0"));
    assert_refused(learn(&schema), "too many ways");
}

#[test]
fn a_long_chain_of_references_is_refused_on_one_value_and_learned_across_values() {
    assert_refused(learn(&tower(1000, |next, _| next, json!(false))), "nest on one value");
    let schema = tower(1000, |next, _| json!({ "items": next, "type": "array" }), json!(false));
    assert_learns(&schema, &[json!([[[]]])], &[json!([[1]])]);
}

#[test]
fn an_empty_reference_names_its_own_resource() {
    let schema = json!({ "type": "object", "properties": { "a": { "$ref": "" } } });
    assert_learns(&schema, &[json!({ "a": {} })], &[json!({ "a": 1 })]);
}

#[test]
fn a_huge_repeat_is_learned_and_a_pattern_nested_too_deeply_is_refused() {
    assert_learns(&json!({ "pattern": "((a{1000}){1000}){1000}" }), &[json!(1)], &[json!("aaaa")]);
    let pattern = "(".repeat(20_000) + &")".repeat(20_000);
    assert_refused(learn(&json!({ "pattern": pattern })), "/pattern");
}

#[test]
fn a_huge_divisor_is_refused() {
    let schema = format!(r#"{{"multipleOf": 0.{}}}"#, "7".repeat(100_000));
    assert_refused(roca_json::learn_text(&schema, &LearnOptions::default()), "multipleOf");
}

#[test]
fn dynamic_scopes_that_double_at_each_step_are_refused() {
    const STEPS: usize = 30;
    let mut resources = Map::new();
    for (step, side) in (0..STEPS).flat_map(|step| [(step, 0), (step, 1)]) {
        let members = match step + 1 {
            STEPS => numbered(STEPS, |n| json!({ "$dynamicRef": format!("urn:s:{n}:0#a{n}") })),
            next => numbered(2, |side| json!({ "$ref": format!("urn:s:{next}:{side}") })),
        };
        let (id, anchor) = (format!("urn:s:{step}:{side}"), format!("a{step}"));
        resources.insert(id.clone(), json!({ "$id": id, "$dynamicAnchor": anchor, "properties": members }));
    }
    assert_refused(learn(&json!({ "$ref": "urn:s:0:0", "$defs": resources })), "dynamic anchors");
}

#[test]
fn a_long_key_above_many_subschemas_is_refused() {
    let schema = json!({ "properties": { "k".repeat(200_000): { "anyOf": vec![json!({}); 50_000] } } });
    assert_refused(learn(&schema), "paths to its subschemas");
}

#[test]
fn a_huge_enum_of_names_with_one_long_prefix_is_looked_up() {
    let name = |number| format!("https://example.com/vocabulary/codes/{number:05}");
    let schema = json!({ "items": { "enum": (0..50_000).map(name).collect::<Value>() } });
    let document: Value = (0..2000).chain([50_000]).map(name).collect();
    assert_eq!(violations(&schema, &document.to_string()), ["/2000"]);
}

#[test]
fn keys_are_counted_at_every_level_of_a_deep_document() {
    let schema = json!({ "maxProperties": 2, "additionalProperties": { "$ref": "#" } });
    let document = r#"{"a":"#.repeat(200_000) + r#"{"a":1,"b":2,"c":3}"# + &"}".repeat(200_000);
    assert_eq!(violations(&schema, &document), ["/a".repeat(200_000)]);
}

#[test]
fn a_wide_array_deep_down_is_explained() {
    let schema = json!({ "type": ["array", "integer"], "items": { "$ref": "#" } });
    let document = "[".repeat(64) + &"1,".repeat(60_000) + "null" + &"]".repeat(64);
    assert_eq!(violations(&schema, &document), ["/0".repeat(63) + "/60000"]);
}

#[test]
fn a_violation_at_every_level_of_a_deep_document_is_reported_from_the_inside_out() {
    let schema = json!({ "type": "array", "items": { "$ref": "#" } });
    let document = "[".repeat(30_000) + "[]" + &",1]".repeat(30_000);
    let innermost = (1..=20).map(|up| "/0".repeat(30_000 - up) + "/1");
    assert!(violations(&schema, &document).into_iter().eq(innermost));
}
