//! Facts that outgrow a frame: many required keys, counted keys, tallies, and long lists of distinct items.

use roca_json::{Error, Limit, Options};
use serde_json::{Value, json};

use crate::validator;
use crate::warm_tables::assert_verdicts;

fn object(keys: impl IntoIterator<Item = usize>) -> String {
    format!("{{{}}}", Vec::from_iter(keys.into_iter().map(|key| format!(r#""k{key}":0"#))).join(","))
}

#[test]
fn each_of_many_required_keys_is_missed() {
    for count in [63, 64, 65, 200] {
        let required: Value = (0..count).map(|key| format!("k{key}")).collect();
        let lacking = (0..=count)
            .map(|left_out| (object((0..count).filter(|&key| key != left_out)), left_out == count));
        assert_verdicts(json!({"required": required}), &Vec::from_iter(lacking));
    }
}

#[test]
fn each_of_many_dependencies_is_held_to() {
    let dependencies: Value =
        (0..50).map(|key| (format!("k{}", 2 * key), json!([format!("k{}", 2 * key + 1)]))).collect();
    let cases = (0..99).map(|first| (object([first, first + 1]), first % 2 == 0));
    assert_verdicts(json!({"dependentRequired": dependencies}), &Vec::from_iter(cases));
}

#[test]
fn a_repeated_key_counts_once() {
    for (min, max) in [(2, 3), (3, 12), (10, 10), (0, 1)] {
        let cases = (1..15).flat_map(|distinct| {
            let spellings = [
                object(0..distinct),
                object((0..3 * distinct).map(|key| key / 3)),
                object((0..40).map(|key| key % distinct)),
            ];
            spellings.map(|text| (text, (min..=max).contains(&distinct)))
        });
        let escaped = (r#"{"a":0,"\u0061":0}"#.to_owned(), min <= 1);
        assert_verdicts(
            json!({"minProperties": min, "maxProperties": max}),
            &Vec::from_iter(cases.chain([escaped])),
        );
    }
}

#[test]
fn a_tally_counts_scalars_and_containers_at_every_level() {
    let schema = json!({"contains": {"type": ["integer", "object"]}, "minContains": 2, "maxContains": 300, "items": {"contains": {"const": 1}}});
    let cases = [0, 1, 2, 300, 301].map(|count| {
        let items = (0..count).map(|item| if item % 2 == 0 { r#"7,"x","# } else { "[1,1],{}," });
        (format!("[{}null]", String::from_iter(items)), (2..=300).contains(&count))
    });
    assert_verdicts(schema, &cases);
}

#[test]
fn the_limit_counts_the_keys_of_all_open_objects() {
    let (validator, mut options) =
        (validator(&json!({"additionalProperties": {"$ref": "#"}, "maxProperties": 50})), Options::default());
    options.limits.fingerprints = 25;
    let nested =
        |depth: usize| object(0..9).replace('}', r#","z":"#).repeat(depth) + "0" + &"}".repeat(depth);
    assert!(validator.validate_slice(nested(2).as_bytes(), &options).unwrap().summary.is_valid());
    let refused = validator.validate_slice(nested(3).as_bytes(), &options);
    assert!(matches!(refused, Err(Error::Limit { limit: Limit::Fingerprints(25), .. })), "{refused:?}");
}

#[test]
fn an_array_with_an_early_repeat_is_invalid_however_long_it_is() {
    let (validator, mut options) = (validator(&json!({"uniqueItems": true})), Options::default());
    options.limits.fingerprints = 10;
    let report = validator.validate_slice(
        format!("[1,1.0,{:?}]", Vec::from_iter(2..8)).replace(']', ",1,2,3,4,5,6,7,8,9,10,11]").as_bytes(),
        &options,
    );
    assert_eq!(report.unwrap().violations[0].keyword_location, "/uniqueItems");
}
