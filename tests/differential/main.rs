//! roca-json against the `jsonschema` crate, and against itself with the same bytes delivered in
//! other ways. A failure is shrunk, and printed with the seed or schema that it came from.
//!
//! `cargo test` runs a few hundred seeds. The tests that read real schemas from `../shared`, or the
//! official suite, are run on request, and any test can be given more to do:
//!
//! ```sh
//! cargo test --release --test differential -- --ignored --nocapture
//! SCHEMAS=github cargo test --test differential real_schemas -- --ignored --nocapture
//! TEST_SUITE=path/to/checkout cargo test --test differential official_suite -- --ignored --nocapture
//! SEEDS=1000..50000 cargo test --release --test differential random_schemas -- --nocapture
//! ```

mod compare;
mod generator;
mod large_inputs;
mod official_suite;
mod random_schema;
mod real_schemas;
mod shrink;
mod spelling;
mod tree;
mod versions;
mod wide_unions;

use std::ops::Range;
use std::path::{Path, PathBuf};

use compare::Tally;
use generator::{Guide, Reach};
use random_schema::random_schema;

/// The range in the environment variable `SEEDS`, or else `usual`.
fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return usual };
    let parsed = range.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    parsed.expect("SEEDS is a range, such as 0..1000")
}

fn shared_data() -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    assert!(folder.is_dir(), "this test reads {}", folder.display());
    folder
}

#[test]
fn random_schemas_get_the_verdicts_of_jsonschema() {
    let mut tally = Tally::default();
    for seed in seeds(0..200) {
        let schema = random_schema(seed);
        let guide = Guide::new(&schema).unwrap_or_else(|error| panic!("{schema} is no schema: {error}"));
        let mut generator = guide.generator(seed);
        let mut documents = generator.survey(12, &mut Reach::default());
        for _ in 0..10 {
            let document = generator.document();
            documents.extend([generator.mutated(&document), generator.arbitrary(3), document]);
        }
        // Counts that multiply give documents that take long and say nothing new.
        documents.retain(|document| document.to_string().len() < 2500);
        tally.compare(&format!("seed {seed}"), &schema, &documents, seed);
    }
    tally.conclude();
}

/// Agreement would prove little if a keyword never came up, or never mattered when it did.
#[test]
fn every_keyword_decides_some_verdict() {
    let mut reach = Reach::default();
    for seed in 0..300 {
        Guide::new(&random_schema(seed)).unwrap().generator(seed).survey(12, &mut reach);
    }
    println!("{reach}");
    let expected = "additionalItems additionalProperties anyOf const contains dependencies dependentRequired enum \
        exclusiveMaximum exclusiveMinimum items maxContains maxItems maxLength maxProperties maximum minContains \
        minItems minLength minProperties minimum multipleOf not oneOf pattern propertyNames required type \
        unevaluatedItems unevaluatedProperties uniqueItems";
    assert_eq!(reach.decisive_keywords().collect::<Vec<_>>(), expected.split(' ').collect::<Vec<_>>());
}

#[test]
fn minus_zero_is_the_integer_zero() {
    for draft in ["http://json-schema.org/draft-04/schema#", "https://json-schema.org/draft/2020-12/schema"] {
        let zero = serde_json::json!({"type": "integer", "minimum": 0, "enum": [0]});
        let schema = serde_json::json!({"$schema": draft, "items": zero, "uniqueItems": true});
        let model = roca_json_learn::learn(&schema, &Default::default()).unwrap();
        let validator = roca_json_validate::Validator::new(model);
        assert!(validator.is_valid(b"[-0]").unwrap());
        assert!(!validator.is_valid(b"[-0, 0]").unwrap());
    }
}
