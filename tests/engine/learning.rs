//! What is learned: how many automata, whether they count, and that nothing else decides.

use roca_json::{LearnOptions, Model, Options, Validator, learn, learn_text};
use serde_json::{Value, json};

fn model(schema: &Value) -> Model {
    learn(schema, &LearnOptions::default()).unwrap()
}

fn list() -> Value {
    json!({
        "type": "object",
        "properties": { "name": { "type": "string" }, "children": { "type": "array", "maxItems": 1, "items": { "$ref": "#" } } },
        "required": ["name"],
        "additionalProperties": false,
    })
}

/// A list whose links alternate their key order, and whose link number `nameless` has no name.
fn deep_list(depth: usize, nameless: Option<usize>) -> String {
    let name = |level, text| if Some(level) == nameless { "" } else { text };
    let open = |level| {
        format!(r#"{{{}"children":["#, if level % 2 == 0 { name(level, r#""name":"a","#) } else { "" })
    };
    let close = |level| format!("]{}}}", if level % 2 == 1 { name(level, r#","name":"b""#) } else { "" });
    (0..depth).map(open).chain((0..depth).rev().map(close)).collect()
}

#[test]
fn a_recursive_list_is_one_automaton_that_counts() {
    let model = model(&list());
    let program = model.program();
    assert_eq!((program.units.len(), program.automata[0].uses_counter()), (1, true));

    let validator = Validator::new(model);
    assert!(validator.is_valid(deep_list(100_000, None).as_bytes()).unwrap());
    for level in [0, 50_001, 99_000, 99_999] {
        let report = validator
            .validate_slice(deep_list(100_000, Some(level)).as_bytes(), &Options::default())
            .unwrap();
        let [violation] = &report.violations[..] else { panic!("{} violations", report.violations.len()) };
        assert_eq!(violation.keyword_location, "/required");
        assert!(violation.instance_location == "/children/0".repeat(level), "at level {level}");
    }
}

#[test]
fn a_cycle_of_three_is_one_automaton() {
    let link =
        |kind: &str, next: &str| json!({ "properties": { "v": { "type": kind }, "next": { "$ref": next } } });
    let links = json!({ "a": link("integer", "#/$defs/b"), "b": link("string", "#/$defs/c"), "c": link("null", "#/$defs/a") });
    let model = model(&json!({ "$ref": "#/$defs/a", "$defs": links }));
    assert_eq!((model.program().units.len(), model.program().automata[0].uses_counter()), (1, true));

    let validator = Validator::new(model);
    for depth in 0..20 {
        let document = format!(r#"{}{{"v":null}}{}"#, r#"{"next":"#.repeat(depth), "}".repeat(depth));
        assert_eq!(validator.is_valid(document.as_bytes()).unwrap(), depth % 3 == 2, "at depth {depth}");
    }
}

#[test]
fn the_verdict_is_the_automata_s() {
    let model = model(&list());
    let mut automata = model.program().automata.clone();
    automata[0].finals.fill(false);
    let document = br#"{"name": "a"}"#;
    assert!(Validator::new(model.clone()).is_valid(document).unwrap());
    assert!(!Validator::new(model.with_automata(automata)).is_valid(document).unwrap());
}

#[test]
fn units_of_one_shape_share_an_automaton() {
    let branch = |tag: usize| json!({ "properties": { "tag": { "const": tag } }, "required": ["tag"] });
    let model = model(&json!({ "oneOf": (0..200).map(branch).collect::<Value>() }));
    assert_eq!((model.program().units.len(), model.program().automata.len()), (201, 2));
}

#[test]
fn learning_twice_gives_the_same_bytes() {
    let learned =
        || roca_json::learn_file("schemas/order.json", &LearnOptions::default()).unwrap().to_bytes();
    assert_eq!(learned(), learned());
}

#[test]
fn numbers_in_a_schema_are_exact() {
    let schema = r#"{"exclusiveMaximum": 1e400, "minimum": 0.10000000000000000001, "not": {"const": 18446744073709551617}}"#;
    let validator = Validator::new(learn_text(schema, &LearnOptions::default()).unwrap());
    for (number, valid) in [
        ("0.1", false),
        ("0.2", true),
        ("9e399", true),
        ("10e399", false),
        ("18446744073709551616", true),
        ("18446744073709551617", false),
    ] {
        assert_eq!(validator.is_valid(number.as_bytes()).unwrap(), valid, "{number}");
    }
}

#[test]
fn every_occurrence_of_a_key_is_checked_and_it_counts_once() {
    let validator = Validator::new(model(
        &json!({ "properties": { "a": { "type": "null" } }, "minProperties": 2, "maxProperties": 2 }),
    ));
    for (document, valid) in [
        (r#"{"a":null,"\u0061":null}"#, false),
        (r#"{"a":null,"b":1,"b":2}"#, true),
        (r#"{"a":1,"a":null,"b":1}"#, false),
    ] {
        assert_eq!(validator.is_valid(document.as_bytes()).unwrap(), valid, "{document}");
    }
}

#[test]
fn a_loop_that_reads_nothing_is_delegated_and_the_rest_is_learned() {
    let looping =
        json!({ "allOf": [{ "$ref": "#/properties/a" }], "type": "array", "items": { "type": "integer" } });
    let model = model(&json!({ "properties": { "a": looping }, "required": ["b"] }));
    assert_eq!(
        model.delegated().iter().map(|place| &*place.location).collect::<Vec<_>>(),
        ["#/properties/a"]
    );

    let validator = Validator::new(model);
    let long = format!(r#"{{"b":0,"a":[{}1]}}"#, "1,".repeat(1 << 20));
    for (document, valid) in [
        (r#"{"a":[1],"b":0}"#, true),
        (r#"{"a":[1.5],"b":0}"#, false),
        (r#"{"a":1,"b":0}"#, false),
        (r#"{"a":[]}"#, false),
        (&long, true),
    ] {
        assert_eq!(validator.is_valid(document.as_bytes()).unwrap(), valid, "{document:.40}");
    }
}

#[test]
fn tables_that_outgrow_their_budget_change_no_verdict() {
    // Each subset of the keys is another configuration.
    let branch = |key: usize| json!({ "properties": { key.to_string(): { "type": "null" } } });
    let validator =
        Validator::new(model(&json!({ "items": { "oneOf": (0..24).map(branch).collect::<Value>() } })));
    let mut random = fastrand::Rng::with_seed(1);
    let mut object = |kept: usize| {
        let mut keys: Vec<usize> = (0..24).collect();
        random.shuffle(&mut keys);
        format!(
            "{{{}}}",
            keys[kept..].iter().map(|key| format!(r#""{key}":0"#)).collect::<Vec<_>>().join(",")
        )
    };
    let items: Vec<String> = (0..1500).map(|index| object(if index == 1400 { 2 } else { 1 })).collect();
    let report =
        validator.validate_slice(format!("[{}]", items.join(",")).as_bytes(), &Options::default()).unwrap();
    assert_eq!(report.violations.iter().map(|it| &*it.instance_location).collect::<Vec<_>>(), ["/1400"]);
}

#[test]
fn a_keyword_takes_the_values_that_its_published_meta_schema_allows() {
    let keywords = "id $id $anchor $dynamicAnchor $recursiveAnchor $vocabulary $comment $defs definitions title \
        description default deprecated readOnly writeOnly examples type enum const multipleOf minimum maximum \
        exclusiveMinimum exclusiveMaximum minLength maxLength pattern format contentEncoding contentMediaType \
        contentSchema items prefixItems additionalItems unevaluatedItems contains minContains maxContains minItems \
        maxItems uniqueItems properties patternProperties additionalProperties unevaluatedProperties propertyNames \
        required dependencies dependentRequired dependentSchemas minProperties maxProperties allOf anyOf oneOf not \
        if then else";
    let values = json!([
        null, true, -1, 0, 1.5, 2.0, "null", "a#b", "_a", "a:b", [], [{}], [true], ["null"], ["null", "null"], [1],
        {}, { "type": 1 }, { "a:b": {} }, { "a:b": true }, { "a:b": [] }, { "a:b": ["c"] }, { "a:b": 1 }
    ]);
    for draft in ["draft-04", "draft-06", "draft-07", "draft/2019-09", "draft/2020-12"] {
        let dialect = format!("http://json-schema.org/{draft}/schema#");
        let mut differences = Vec::new();
        for keyword in keywords.split_whitespace() {
            for value in values.as_array().unwrap() {
                let schema = json!({ "$schema": dialect, keyword: value });
                let is_taken =
                    roca_json::Schema::load_text(&schema.to_string(), &LearnOptions::default()).is_ok();
                if is_taken != jsonschema::meta::is_valid(&schema) {
                    differences.push(format!("{keyword}: {value}"));
                }
            }
        }
        assert!(differences.is_empty(), "{draft}: {differences:#?}");
    }
}

#[test]
fn an_error_names_its_remedy_and_no_flag() {
    use roca_json::{LearnError, Remedy};
    let mut small = LearnOptions::default();
    small.size_limit = 1;
    let refusal = |schema| learn(&schema, &LearnOptions::default()).unwrap_err();
    assert!(matches!(refusal(json!({ "$ref": "#/gone" })), LearnError::Unresolved(_)));
    for (error, remedy) in [
        (refusal(json!({ "$ref": "https://example.com/a" })), Remedy::AllowNetwork),
        (refusal(json!({ "$schema": "urn:own" })), Remedy::Resolve),
        (refusal(json!({ "items": [true] })), Remedy::ChooseDraft),
        (roca_json::learn_file("schemas/order.json", &small).unwrap_err(), Remedy::RaiseSchemaSize),
    ] {
        assert_eq!(error.remedy(), Some(remedy), "{error}");
        assert!(!error.to_string().contains("--"), "{error}");
    }
}

#[test]
fn a_keyword_is_located_in_the_file_that_has_it() {
    let schema = roca_json::Schema::load("schemas/service.yaml".as_ref(), &LearnOptions::default()).unwrap();
    let model = schema.learn(&|_, _| ()).unwrap();
    let location = schema.locate(&model.program().graph.documents[0], "/required").unwrap();
    assert_eq!(location.file, "schemas/service.yaml");
    assert!(location.position.unwrap().after.starts_with("required:"));
}
