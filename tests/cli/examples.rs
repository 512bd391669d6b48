//! `examples`: that its labels are right, that it misses nothing, and its output.

use roca_json::examples::{Examples, Options, examples};
use roca_json::{LearnOptions, Schema};
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn order() -> Value {
    json!({
        "type": "object",
        "required": ["id", "items"],
        "additionalProperties": false,
        "properties": {
            "id": {"type": "string", "pattern": "^[A-Z]+$", "maxLength": 6},
            "items": {"type": "array", "minItems": 2, "items": {"$ref": "#/$defs/item"}},
            "labels": {"propertyNames": {"maxLength": 3}, "additionalProperties": {"type": ["string", "null"]}},
            "payment": {"oneOf": [
                {"type": "object", "required": ["card"], "properties": {"card": {"minLength": 4}}},
                {"const": "cash"},
            ]},
            "rush": {"type": "boolean"},
            "phone": {},
        },
        "if": {"required": ["rush"]},
        "then": {"required": ["phone"]},
        "$defs": {"item": {
            "required": ["quantity"],
            "properties": {"quantity": {"type": "integer", "minimum": 5, "exclusiveMaximum": 100}, "part": {"$ref": "#/$defs/item"}},
        }},
    })
}

fn made(schema: &Value, invalid: bool, seed: u64) -> Examples {
    let mut options = Options::default();
    (options.invalid, options.seed) = (invalid, seed);
    examples(&Schema::load_text(&schema.to_string(), &LearnOptions::default()).unwrap(), &options).unwrap()
}

fn documents(examples: &Examples) -> Vec<Value> {
    examples.documents.iter().map(|example| serde_json::from_str(&example.document).unwrap()).collect()
}

#[test]
fn a_few_valid_documents_reach_every_property_branch_and_bound() {
    let made = made(&order(), false, 0);
    let documents = documents(&made);
    assert!(made.unreached.is_empty() && documents.len() <= 5, "{made:#?}");
    assert!(documents.iter().all(|document| jsonschema::is_valid(&order(), document)));
    assert_eq!(documents[0].as_object().unwrap().len(), 2);

    let some = |test: &dyn Fn(&Value) -> bool| documents.iter().any(test);
    let some_item =
        |test: &dyn Fn(&Value) -> bool| some(&|it| it["items"].as_array().unwrap().iter().any(test));
    assert!(some(&|it| it["id"].as_str().unwrap().len() == 6));
    assert!(some(&|it| it["payment"] == "cash"));
    assert!(some(&|it| it["payment"]["card"].as_str().is_some_and(|card| card.len() == 4)));
    assert!(some(&|it| it["rush"].is_boolean() && it.get("phone").is_some()));
    assert!(some(&|it| it["labels"].as_object().is_some_and(|labels| labels.values().any(Value::is_null))));
    assert!(some_item(&|it| it["quantity"] == 5) && some_item(&|it| it["quantity"] == 99));
    assert!(some_item(&|it| it.get("part").is_some()));
}

#[test]
fn each_invalid_document_breaks_only_the_keyword_that_it_names() {
    for seed in 0..3 {
        let made = made(&order(), true, seed);
        assert_eq!((made.documents.len(), &made.unreached), (22, &Vec::new()));
        for (example, document) in made.documents.iter().zip(documents(&made)) {
            let (subschema, keyword) = example.goals[0].keyword_location.rsplit_once('/').unwrap();
            let mut without = order();
            without.pointer_mut(subschema).unwrap().as_object_mut().unwrap().remove(keyword).unwrap();
            assert!(!jsonschema::is_valid(&order(), &document), "{example:?}");
            assert!(jsonschema::is_valid(&without, &document), "{example:?}");
            assert!(document.pointer(example.instance_location.as_ref().unwrap()).is_some());
        }
    }
}

#[test]
fn a_bound_is_broken_by_the_nearest_value() {
    let schema = json!({"minimum": 10, "exclusiveMaximum": 20, "minLength": 3});
    assert_eq!(documents(&made(&schema, true, 0)), [json!(9), json!(20), json!("ex")]);
}

#[test]
fn a_keyword_is_broken_where_its_neighbours_allow_it() {
    // The first use of the definition cannot break `maximum` alone.
    let schema = json!({
        "properties": {"a": {"$ref": "#/$defs/small", "maximum": 1}, "b": {"$ref": "#/$defs/small"}},
        "$defs": {"small": {"maximum": 5}},
    });
    assert_eq!(documents(&made(&schema, true, 0)), [json!({"a": 2}), json!({"b": 6})]);
}

#[test]
fn a_seed_varies_the_values_and_repeats_them() {
    assert_eq!(made(&order(), false, 7), made(&order(), false, 7));
    assert_ne!(made(&order(), false, 7), made(&order(), false, 8));
}

#[test]
fn what_cannot_be_reached_is_listed() {
    let sandbox = Sandbox::new();
    sandbox.write("s.json", r#"{"type": "string", "enum": ["a"], "maxLength": 4000000000}"#);
    let run = sandbox.run("examples s.json --invalid").exits(0);
    assert_eq!(run.stdout, "\"example\"\n");
    assert_eq!(
        run.stderr,
        "s.json:1:2: could not break \"type\": that always breaks another keyword too\n\
         s.json:1:35: could not break \"maxLength\": the document would be too large\n\
         1 invalid document, for 1 of 3 goals\n"
    );
    assert_eq!(sandbox.run("examples s.json --quiet").exits(0).stderr, "");
}

#[test]
fn the_json_form_says_what_each_document_is_for() {
    let sandbox = Sandbox::new();
    sandbox.write("s.json", r#"{"properties": {"n": {"maximum": 100000000000000000001}}}"#);
    assert_eq!(
        sandbox.run("examples s.json --invalid --output json").exits(0).stdout,
        r#"{"valid":false,"keywordLocation":"/properties/n/maximum","instanceLocation":"/n","description":"break \"maximum\"","document":{"n":100000000000000000002}}"#.to_owned() + "\n"
    );
    let valid = sandbox.run("examples s.json --output json").exits(0).violations();
    assert_eq!(valid[1]["reaches"], json!(["#/properties/n", "#/properties/n/maximum"]));
}

#[test]
fn a_schema_without_such_documents_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("none.json", r#"{"type": "null", "const": 1}"#).write("all.json", "{}");
    assert_eq!(sandbox.run("examples none.json").exits(1).stderr, "the schema rejects every document\n");
    assert_eq!(
        sandbox.run("examples all.json --invalid").exits(1).stderr,
        "the schema accepts every document\n"
    );
    sandbox.run("examples missing.json").fails_with("missing.json");
}
