//! Size must not change a report: each case is checked with a few items of bulk, and with far too many to hold.

use roca_json::{Options, Report, Violation};
use serde_json::{Value, json};

use crate::validator;

/// The report on `document`, where `BULK` stands for so many items on lines of their own.
fn report(schema: &Value, document: &str, items: usize, options: &Options) -> Report {
    let text = document.replace("BULK", &format!("{}\"item\"", "\"item\",\n".repeat(items - 1)));
    let report = validator(schema).validate_slice(text.as_bytes(), options).unwrap();
    for Violation { offset, line, excerpt, .. } in &report.violations {
        let (before, after) = text.split_at(*offset as usize);
        assert_eq!(before.matches('\n').count() as u64 + 1, *line);
        assert!(
            after.starts_with(excerpt.after.trim_end_matches('…'))
                && before.ends_with(excerpt.before.trim_start_matches('…'))
        );
    }
    report
}

/// Both sizes give the `expected` general pointers and keywords, with the same messages at the same tokens.
#[track_caller]
fn assert_blames(schema: Value, document: &str, expected: &[(&str, &str)]) {
    let [small, large] = [3, 40_000].map(|items| {
        let told = |it: Violation| {
            (it.general_location, it.keyword_location, it.message, it.excerpt.after.chars().next())
        };
        let mut told = Vec::from_iter(
            report(&schema, document, items, &Options::default()).violations.into_iter().map(told),
        );
        // What a large container lacks shows only at its end, and is told last.
        told.sort();
        told
    });
    assert_eq!(small, large);
    assert_eq!(Vec::from_iter(large.iter().map(|(pointer, keyword, ..)| (&**pointer, &**keyword))), expected);
}

fn rows() -> Value {
    json!({"properties": {"rows": {"items": {"type": "string"}}}})
}

fn tagged(tag: &str, item: &str) -> Value {
    json!({"required": ["kind"], "properties": {"kind": {"const": tag}, "rows": {"items": {"type": item}}}})
}

#[test]
fn a_fault_under_a_condition_is_found_where_it_is() {
    let conditional = json!({"if": {"properties": {"kind": {"const": "a"}}}, "then": rows()});
    for document in [r#"{"kind": "a", "rows": [BULK, 1, BULK]}"#, r#"{"rows": [1, BULK], "kind": "a"}"#] {
        assert_blames(conditional.clone(), document, &[("/rows/*", "/then/properties/rows/items/type")]);
    }
    let dependent = json!({"dependentSchemas": {"kind": rows()}});
    assert_blames(
        dependent,
        r#"{"rows": [BULK, {}, BULK], "kind": 0}"#,
        &[("/rows/*", "/dependentSchemas/kind/properties/rows/items/type")],
    );
}

#[test]
fn a_union_s_tag_may_stand_anywhere() {
    let union = json!({"oneOf": [tagged("a", "string"), tagged("b", "integer"), {"required": ["kind"], "properties": {"kind": {"const": "c"}}}]});
    for document in [r#"{"kind": "a", "rows": [BULK, 1, BULK]}"#, r#"{"rows": [BULK, 1, BULK], "kind": "a"}"#]
    {
        assert_blames(union.clone(), document, &[("/rows/*", "/oneOf/0/properties/rows/items/type")]);
    }
    assert_blames(union.clone(), r#"{"rows": [BULK], "kind": "d"}"#, &[("/kind", "/oneOf")]);
    let nested = json!({"items": {"properties": {"part": union}}});
    let document = r#"[{}, {"pad": [BULK], "part": {"rows": [BULK, null], "kind": "a"}}]"#;
    assert_blames(
        nested,
        document,
        &[("/*/part/rows/*", "/items/properties/part/oneOf/0/properties/rows/items/type")],
    );
}

#[test]
fn a_wrong_first_item_before_the_tag_is_named_and_floods_nothing() {
    let union = json!({"oneOf": [tagged("b", "integer"), tagged("a", "string")]});
    let mut options = Options::default();
    options.max_errors = usize::MAX;
    let Report { violations, summary, .. } =
        report(&union, r#"{"rows": [1, BULK], "kind": "a"}"#, 40_000, &options);
    assert!(summary.is_branch_cut_short && !summary.is_cut_short);
    assert!(violations.len() <= 2 && violations.iter().any(|it| it.instance_location == "/rows/0"));
}

#[test]
fn no_fault_is_told_twice_or_lost_beside_another() {
    let schema = json!({"required": ["id"], "properties": {"a": {"type": "null"}, "z": {"type": "null"}}, "if": {"required": ["a"]}, "then": rows()});
    let expected = [
        ("", "/required"),
        ("/a", "/properties/a/type"),
        ("/rows/*", "/then/properties/rows/items/type"),
        ("/z", "/properties/z/type"),
    ];
    assert_blames(schema, r#"{"a": 1, "rows": [BULK, 1], "z": 2}"#, &expected);
}

#[test]
fn a_container_s_own_fault_stands_at_its_start() {
    assert_blames(json!({"not": {"required": ["rows"]}}), r#"{"pad": [BULK], "rows": 1}"#, &[("", "/not")]);
    assert_blames(json!({"required": ["a", "b"]}), r#"{"rows": [BULK], "a": 1}"#, &[("", "/required")]);
    assert_blames(
        json!({"additionalProperties": false}),
        r#"{"rows": [BULK]}"#,
        &[("/*", "/additionalProperties")],
    );
    assert_blames(json!({"items": {"type": "object"}}), "[[BULK]]", &[("/*", "/items/type")]);
    assert_blames(json!({"contains": {"type": "null"}}), "[BULK]", &[("", "/contains")]);
}

#[test]
fn a_branch_that_was_not_read_to_its_end_is_said_to_be_cut_short() {
    let schema = json!({"if": {"required": ["kind"]}, "then": rows()});
    let report = report(&schema, r#"{"rows": [BULK, 1, 2], "kind": 0}"#, 40_000, &Options::default());
    assert_eq!(
        (&*report.violations[0].instance_location, report.summary.is_branch_cut_short),
        ("/rows/40000", true)
    );
}

#[test]
fn an_id_comes_from_the_nearest_object_that_shows_one() {
    let (schema, mut options) = (json!({"items": rows()}), Options::default());
    options.id = Some("code".to_owned());
    let document = r#"[{"code": "A1", "rows": [BULK, 1, {"code": 7}]}, {"rows": [2], "code": "B2"}, {"rows": [BULK, 3]}]"#;
    for items in [3, 40_000] {
        let ids = Vec::from_iter(
            report(&schema, document, items, &options).violations.into_iter().map(|violation| violation.id),
        );
        assert_eq!(
            Vec::from_iter(ids.iter().map(Option::as_deref)),
            [Some("\"A1\""), Some("7"), Some("\"B2\""), None]
        );
    }
}

#[test]
fn a_pointer_is_cut_at_the_size_limit() {
    let (schema, mut options) =
        (json!({"additionalProperties": {"$ref": "#"}, "type": "object"}), Options::default());
    options.limits.value_bytes = 200_000;
    let document = format!(r#"{{"{}":"#, "k".repeat(50_000)).repeat(20) + "1" + &"}".repeat(20);
    let pointer = &report(&schema, &document, 1, &options).violations[0].instance_location;
    assert_eq!(pointer.strip_suffix('…'), Some(&format!("/{}", "k".repeat(50_000)).repeat(4)[..200_000]));
}

#[test]
fn a_position_counts_all_the_lines_and_characters_before_it() {
    let (validator, mut random) =
        (crate::validator(&r#"{"items": {"type": "string"}}"#), fastrand::Rng::with_seed(1));
    // Some stretches have no line break, and some nothing but ASCII.
    for (gap, word) in [("\n", "\"plain\""), ("", "\"plain\""), ("\r\n", "\"東京\""), ("", "\"é😀\"")] {
        let mut text = String::from("[\"é\",\n");
        for _ in 0..12 {
            text += &format!("{word},{gap}").repeat(random.usize(..9000));
            text += ["1,", "\"é\",2,", "\n3,"][random.usize(..3)];
        }
        text += "4]";
        let report = validator.validate_slice(text.as_bytes(), &Options::default()).unwrap();
        assert_eq!(report.violations.len(), 13);
        for violation in report.violations {
            let before = &text[..violation.offset as usize];
            let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
            assert_eq!(
                (violation.line, violation.column),
                (before.split('\n').count() as u64, column as u64)
            );
        }
    }
}
