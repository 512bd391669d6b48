//! What the fuzz targets share: a validator for each of `schemas/`, and a way to cut an input.

use std::sync::LazyLock;

use roca_json_validate::{Error, Options, Report, Validator, Violation};

const SCHEMAS: [&str; 5] = [
    include_str!("../schemas/anything.json"),
    include_str!("../schemas/facts.json"),
    include_str!("../schemas/recursion.json"),
    include_str!("../schemas/scalars.json"),
    include_str!("../schemas/unions.json"),
];

/// They are kept between inputs, so that their tables fill and the fast reader does most of the work.
pub static VALIDATORS: LazyLock<[Validator; SCHEMAS.len()]> = LazyLock::new(|| {
    SCHEMAS.map(|schema| Validator::new(roca_json_learn::learn_text(schema, &Default::default()).unwrap()))
});

/// All that may not depend on threads or cuts: the violations and the counts, or the refusal.
pub type Outcome = Result<(Vec<Violation>, [u64; 3]), String>;

fn outcome(report: Result<Report, Error>) -> Outcome {
    let Report { violations, summary, .. } = report.map_err(|error| error.to_string())?;
    Ok((violations, [summary.documents, summary.invalid, summary.violations]))
}

/// Validates `input` in one call.
pub fn whole(validator: &Validator, input: &[u8], options: &Options) -> Outcome {
    outcome(validator.validate_slice(input, options))
}

/// Validates `input`, pushed `size` bytes at a time.
pub fn in_pieces(validator: &Validator, input: &[u8], options: &Options, size: usize) -> Outcome {
    let (mut stream, mut violations) = (validator.stream(options), Vec::new());
    for piece in input.chunks(size) {
        violations.extend(stream.feed(piece).map_err(|error| error.to_string())?);
    }
    outcome(stream.finish()).map(|(last, counts)| ([violations, last].concat(), counts))
}
