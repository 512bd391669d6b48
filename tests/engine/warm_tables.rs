//! The shortcuts that filled tables allow give the verdicts that the automata do. Each case is checked
//! three times over, since only a token whose class has been met before can take one.

use roca_json::{Error, Limit, Options};
use serde_json::{Value, json};

use crate::validator;

/// Each value is an array's item, so that it is whole on the tape.
pub fn assert_verdicts(item: impl ToString, cases: &[(String, bool)]) {
    let validator = validator(&format!(r#"{{"items": {}}}"#, item.to_string()));
    for _ in 0..3 {
        for (text, is_valid) in cases {
            let document = format!("[{text}]");
            assert_eq!(validator.is_valid(document.as_bytes()).unwrap(), *is_valid, "{text}");
        }
    }
}

/// Names of every length around the widths that are compared at once, many of them with one digest.
fn names() -> Vec<String> {
    let lengths = (0..40).chain([255, 256, 257, 264, 512]);
    let alike = (0..60).map(|number| format!("the same {number:04} ends"));
    lengths.map(|len| "a".repeat(len)).step_by(2).chain(alike.step_by(2)).collect()
}

/// Those, and the strings that differ least from them.
fn names_and_neighbours() -> Vec<String> {
    let changed = |name: &String, at: usize| format!("{}b{}", &name[..at], &name[at + 1..]);
    let short = names().into_iter().filter(|name| name.starts_with('a'));
    let changes = short.flat_map(|name| Vec::from_iter((0..name.len().min(40)).map(|at| changed(&name, at))));
    let alike = (0..60).map(|number| format!("the same {number:04} ends"));
    (0..520).map(|len| "a".repeat(len)).chain(changes).chain(alike).collect()
}

#[test]
fn a_key_or_constant_is_known_only_by_all_its_bytes() {
    let (names, texts) = (names(), names_and_neighbours());
    let cases = |spell: fn(&str) -> String| {
        Vec::from_iter(texts.iter().map(|text| (spell(text), names.contains(text))))
    };
    assert_verdicts(json!({"enum": names}), &cases(|text| format!("\"{text}\"")));

    let properties: Value = names.iter().map(|name| (name.as_str(), json!({"type": "null"}))).collect();
    let object = json!({"properties": properties, "additionalProperties": {"type": "string"}});
    assert_verdicts(object, &cases(|text| format!("{{\"{text}\":null}}")));
}

#[test]
fn a_string_s_bytes_settle_its_length_only_where_they_can() {
    for (min, max) in [(0, 0), (1, 3), (2, 5), (3, 20), (9, 9)] {
        let texts = ["a", "é", "東", "😀", "\\n", "\\u00e9", "\\ud83d\\ude00"]
            .iter()
            .flat_map(|letter| (0..24).map(move |count| (letter, count)));
        let cases = |is_inside: bool| {
            let case = |(letter, count): (&&str, usize)| {
                (format!("\"{}\"", letter.repeat(count)), (min..=max).contains(&count) == is_inside)
            };
            Vec::from_iter(texts.clone().map(case))
        };
        let lengths = json!({"minLength": min, "maxLength": max});
        assert_verdicts(json!({"not": lengths}), &cases(false));
        assert_verdicts(lengths, &cases(true));
    }
}

#[test]
fn an_integer_s_digits_settle_its_range_only_where_they_can() {
    let around = (0..19).flat_map(|digits| [-1, 0, 1].map(|step| 10_i128.pow(digits) + step));
    let numbers: Vec<i128> =
        around.chain([2, 5, 50, 65_535, 65_536]).flat_map(|number| [number, -number]).collect();
    for (min, max) in [(0, i64::MAX), (1, 65_535), (10, 99), (11, 1000), (-100, 9), (-1000, -10)] {
        let cases = |holds: &dyn Fn(i128) -> bool| {
            Vec::from_iter(numbers.iter().map(|&number| (number.to_string(), holds(number))))
        };
        let (low, high) = (i128::from(min), i128::from(max));
        assert_verdicts(
            json!({"minimum": min, "maximum": max}),
            &cases(&|number| low <= number && number <= high),
        );
        let strictly = json!({"exclusiveMinimum": min, "exclusiveMaximum": max});
        assert_verdicts(json!({"not": strictly}), &cases(&|number| number <= low || high <= number));
        assert_verdicts(json!({"minimum": min as f64 + 0.5}), &cases(&|number| low < number));
    }
}

#[test]
fn a_number_s_digits_give_the_verdict_of_its_exact_value() {
    // Each is a count of thousandths, in several spellings, and then a hair more and a hair less.
    let spellings = |thousandths: i64| {
        let plain = format!(
            "{}{}.{:03}",
            if thousandths < 0 { "-" } else { "" },
            thousandths.abs() / 1000,
            thousandths.abs() % 1000
        );
        let exact = [plain.clone(), format!("{plain}00000000000000000000"), format!("{thousandths}e-3")];
        let whole = (thousandths % 1000 == 0).then(|| (thousandths / 1000).to_string());
        let beyond =
            (format!("{plain}0000000000001"), 2 * thousandths + if thousandths < 0 { -1 } else { 1 });
        exact.into_iter().chain(whole).map(move |text| (text, 2 * thousandths)).chain([beyond])
    };
    let numbers = Vec::from_iter(
        (-12..=12).flat_map(|step| [250 * step - 1, 250 * step, 250 * step + 1]).flat_map(spellings),
    );
    let check = |schema: &str, holds: &dyn Fn(i64) -> bool| {
        assert_verdicts(
            schema,
            &Vec::from_iter(numbers.iter().map(|(text, halves)| (text.clone(), holds(*halves)))),
        );
    };
    check(r#"{"minimum": -1, "exclusiveMaximum": 2.25}"#, &|halves| (-2000..4500).contains(&halves));
    check(r#"{"exclusiveMinimum": 0, "maximum": 1e300}"#, &|halves| halves > 0);
    check(r#"{"minimum": 0.50000000000000000001}"#, &|halves| halves > 1000);
    check(r#"{"multipleOf": 0.75}"#, &|halves| halves % 1500 == 0);
    check(r#"{"type": "integer", "multipleOf": 1e-20}"#, &|halves| halves % 2000 == 0);
    check(r#"{"enum": [-0.25, 2, 1.0010000000000000002, 1e30]}"#, &|halves| [-500, 4000].contains(&halves));
}

#[test]
fn a_key_or_constant_is_known_through_its_escapes() {
    let cases = [
        (r#"{"\u00e9":"\u6771"}"#, true),
        (r#"{"\u00e9":"\u6772"}"#, false),
        (r#"{"\u00e8":"東"}"#, false),
        (r#"{"é":"東","a\/":0}"#, true),
    ];
    let schema = json!({"required": ["é"], "properties": {"é": {"enum": ["東", "b"]}}});
    assert_verdicts(schema, &cases.map(|(text, is_valid)| (text.to_owned(), is_valid)));
}

#[test]
fn any_number_of_tests_on_one_string_make_a_class() {
    let branches: Value = (0..70).map(|number| json!({"pattern": format!("-{number}-")})).collect();
    let cases = (0..72).flat_map(|number| {
        [
            (format!(r#""-{number}-""#), number < 70),
            (format!(r#""-{number}-3-""#), !(0..70).contains(&number) || number == 3),
        ]
    });
    assert_verdicts(json!({"oneOf": branches}), &Vec::from_iter(cases));
}

#[test]
fn an_unconstrained_value_is_still_json() {
    let nested =
        |depth: usize, inner: &str| format!("{}{inner}{}", r#"[{"a":"#.repeat(depth), "}]".repeat(depth));
    let right = ["{}", "[[]]", r#"{"\n":1,"\u00e9\"":[],"":"\\"}"#, "[true,false,null,-0.5e1]"];
    let wrong = [
        "[}",
        "{]",
        "[1}",
        r#"{"a":1]"#,
        "[1,]",
        "[,1]",
        r#"{"a":1,}"#,
        "{,}",
        r#"{"a"}"#,
        r#"{"a":}"#,
        "{1:1}",
        r#"["a":1]"#,
        r#"[1,"a":1]"#,
        r#"{"a":1,2}"#,
        r#"{"\n" 1}"#,
        r#"{"\x":1}"#,
        r#"{"a":"b":1}"#,
        "[1 2]",
        "[tru]",
        "[truee]",
        "[alse]",
        "[fnull]",
        "[Null]",
        "[01]",
        "[-]",
        "[1.]",
        "[.5]",
        "[/]",
        r#"["\ud800"]"#,
    ];
    for depth in [0, 1, 7, 15, 16, 40] {
        let cases = right.iter().map(|text| (text, true)).chain(wrong.iter().map(|text| (text, false)));
        assert_verdicts(
            json!(true),
            &Vec::from_iter(cases.map(|(text, is_json)| (nested(depth, text), is_json))),
        );
    }
}

#[test]
fn the_depth_limit_is_exact_with_and_without_a_schema() {
    for schema in [json!({}), json!({"type": "array", "items": {"$ref": "#"}})] {
        let (validator, mut options) = (validator(&schema), Options::default());
        for (limit, depth) in (1..70).flat_map(|limit| [limit, limit + 1].map(|depth| (limit, depth))) {
            options.limits.depth = limit;
            let text = format!("{}{}", "[".repeat(depth), "]".repeat(depth));
            match validator.validate_slice(text.as_bytes(), &options) {
                Ok(report) => assert!(report.summary.is_valid() && depth == limit),
                Err(error) => {
                    assert!(matches!(error, Error::Limit { limit: Limit::Depth(_), .. }) && depth > limit)
                }
            }
        }
    }
}

#[test]
fn an_array_of_numbers_among_arrays_is_judged_as_any_other() {
    let cases = [
        ("[1,2],[3,-4],[5,6,7]", true),
        ("[1,2],[3]", false),
        ("[1,2],[3,4,5,6]", false),
        ("[1,2],[3,4.5]", false),
        ("[1,2],[3,4.0],[5,6]", true),
        ("[1,2],[3,\"4\"]", false),
        ("[1,2],[]", false),
        ("[1,2],[3,04]", false),
        ("[1,2],[3,4,]", false),
        ("[1,2],[3 4]", false),
        ("[1,2],[3,4}", false),
        ("[1,2][3,4]", false),
        ("[1,2],[1,2],[1,2],[1,2],[1,2]", false),
    ];
    let point = json!({"type": "array", "minItems": 2, "maxItems": 3, "items": {"type": "integer"}});
    let cases = cases.map(|(points, is_valid)| (format!("[{points}]"), is_valid));
    assert_verdicts(json!({"maxItems": 4, "items": point}), &cases);
}

#[test]
fn an_empty_container_is_judged_by_its_kind_and_place() {
    let properties = json!({"a": {"minItems": 1}, "b": {"required": ["c"]}, "c": {"contains": true}, "d": {"type": "array"}});
    let cases =
        [("a", false, true), ("b", true, false), ("c", false, true), ("d", true, false), ("e", true, true)];
    let cases = cases.iter().flat_map(|&(key, array, object)| {
        [("[]", array), ("{}", object), ("[}", false), ("{]", false)]
            .map(|(value, is_valid)| (format!("{{\"{key}\":{value}}}"), is_valid))
    });
    assert_verdicts(json!({"properties": properties}), &Vec::from_iter(cases));
}

#[test]
fn names_keep_their_answers_while_the_tables_grow() {
    let (key, word) = (|index: usize| format!("k{index}"), |index: usize| format!("w{}", index % 700));
    let properties: Value = (0..1500).map(|index| (key(index), json!({"const": word(index)}))).collect();
    let case =
        |index: usize, other: usize| (format!(r#"{{"{}":"{}"}}"#, key(index), word(other)), index == other);
    let cases = (0..1500).flat_map(|index| [case(index, index), case(index, index + 1)]);
    assert_verdicts(json!({"properties": properties}), &Vec::from_iter(cases));
}
