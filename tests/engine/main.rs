//! The learner and the validator through the library, on cases whose right results are written out here.

mod counts;
mod documents;
mod explosions;
mod fuzz_findings;
mod large_values;
mod learning;
mod stored_models;
mod syntax;
mod unions;
mod warm_tables;

use roca_json::{LearnOptions, Validator, learn_text};

/// A validator for `schema`, which is a JSON value or its text.
fn validator(schema: &impl ToString) -> Validator {
    Validator::new(learn_text(&schema.to_string(), &LearnOptions::default()).unwrap())
}
