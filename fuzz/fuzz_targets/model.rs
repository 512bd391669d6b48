//! The model loader, and whatever it lets through.
//!
//! The checksum would stop every mutation, so it is made right first, as a forger would make it.

#![no_main]

use roca_json_validate::{Model, Options, Validator};
use xxhash_rust::xxh3::xxh3_128_with_seed;

const DOCUMENTS: &str = r#"null
"é"
1.5
[]
[1, 3, "abc", true, [2, 2], {"a": 1}]
{"a": 1, "b": [{"a": {}}, {}], "c": "x", "": null}
{"a": {"a": [[1]]}, "b": "abc"}
{"a": [1
"#;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = input.to_vec();
    if let Some((header, body)) = file.split_first_chunk_mut::<28>() {
        let version = u32::from_le_bytes([header[8], header[9], header[10], header[11]]);
        header[12..].copy_from_slice(&xxh3_128_with_seed(body, version.into()).to_le_bytes());
    }
    let Ok(model) = Model::from_bytes(&file) else { return };
    model.delegated();
    let mut options = Options::default();
    options.lines = true;
    // A forged model may give any verdict, or none. Only the last line is sure to be rejected.
    if let Ok(report) = Validator::new(model).validate_slice(DOCUMENTS.as_bytes(), &options) {
        assert!(!report.summary.is_valid());
    }
});
