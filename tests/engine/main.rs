//! The validator through its library interface, on cases whose right results are written out here.

mod counts;
mod documents;
mod large_values;
mod unions;
mod warm_tables;

use roca_json::{LearnOptions, Validator, learn_text};

/// A validator for `schema`, which is a JSON value or its text.
fn validator(schema: &impl ToString) -> Validator {
    Validator::new(learn_text(&schema.to_string(), &LearnOptions::default()).unwrap())
}
