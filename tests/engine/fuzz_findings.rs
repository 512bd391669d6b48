//! Damaged and forged models. An input that a target in `fuzz/` fails on is kept here too.

use roca_json::{LearnOptions, Model, Validator};
use xxhash_rust::xxh3::xxh3_128_with_seed;

const SCHEMA: &str = r##"{
    "items": { "$ref": "#" },
    "contains": { "multipleOf": 2 },
    "patternProperties": { "^b": { "enum": [1, "x"] } },
    "oneOf": [{ "required": ["a"] }, { "maxProperties": 2, "uniqueItems": true }]
}"##;

fn learn(schema: &str) -> Model {
    roca_json::learn_text(schema, &LearnOptions::default()).unwrap()
}

/// `file` with each of its bytes changed in turn, in a few ways.
fn changes(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..file.len()).flat_map(move |at| {
        [0x01, 0x06, 0xFF].map(|bits| {
            let mut changed = file.to_vec();
            changed[at] ^= bits;
            changed
        })
    })
}

#[test]
fn a_model_cut_short_at_any_length_is_refused() {
    let file = learn(SCHEMA).to_bytes();
    assert!(Model::from_bytes(&file).is_ok());
    assert!((0..file.len()).all(|length| Model::from_bytes(&file[..length]).is_err()));
    assert!(Model::from_bytes(&[&file[..], &[0]].concat()).is_err());
}

#[test]
fn a_model_changed_in_any_byte_is_refused() {
    assert!(changes(&learn(SCHEMA).to_bytes()).all(|file| Model::from_bytes(&file).is_err()));
}

#[test]
fn a_model_with_a_forged_checksum_is_refused_or_runs() {
    let (mut refused, mut run) = (0, 0);
    for mut file in changes(&learn(SCHEMA).to_bytes()) {
        let (header, body) = file.split_at_mut(28);
        let version = u32::from_le_bytes(header[8..12].try_into().unwrap());
        header[12..].copy_from_slice(&xxh3_128_with_seed(body, version.into()).to_le_bytes());
        let Ok(model) = Model::from_bytes(&file) else {
            refused += 1;
            continue;
        };
        // It may give any verdict on the schema, or none, but the bracket is never closed.
        let verdict = Validator::new(model).is_valid(br#"[2, [3], {"a": 1, "b": 2}, {}"#);
        assert!(!verdict.is_ok_and(|is_valid| is_valid));
        run += 1;
    }
    assert!(refused > 0 && run > 0);
}
