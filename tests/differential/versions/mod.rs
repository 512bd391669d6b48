//! `diff` against documents that know nothing of its solver: "compatible" must never be refuted by one,
//! and `jsonschema` has to agree about every witness.

mod brute_force;
mod edits;
mod examples;
mod formats;

use roca_json::diff::{Kind, Options, Verdict, Version, diff};
use roca_json::{Formats, LearnOptions};
use roca_json_model::tree::Tree;
use serde_json::Value;

use crate::compare::oracle;

/// A schema, as `diff` and as `jsonschema` read it.
struct Subject<'s> {
    schema: &'s Value,
    version: Version,
    oracle: jsonschema::Validator,
}

impl<'s> Subject<'s> {
    /// Nothing, if `schema` is no valid schema.
    fn new(schema: &'s Value) -> Option<Self> {
        let mut options = LearnOptions::default();
        options.formats = Formats::Ignore;
        let oracle = oracle(schema)?;
        Some(Self { schema, version: Version::load_text(&schema.to_string(), &options).ok()?, oracle })
    }
}

/// How many comparisons had each verdict.
#[derive(Debug, Default)]
struct Verdicts {
    compatible: usize,
    breaking: usize,
    undecided: usize,
}

impl Verdicts {
    /// Compares two schemas, and tries to refute the answer with `documents`.
    fn compare(&mut self, name: &str, old: &Subject, new: &Subject, documents: &[Value]) {
        let mut options = Options::default();
        options.strict = true;
        let report = diff(&old.version, &new.version, &options).unwrap();
        let pair = || {
            format!("{name}\nold: {:.3000}\nnew: {:.3000}", old.schema.to_string(), new.schema.to_string())
        };
        let breaks = |document: &Value| old.oracle.is_valid(document) && !new.oracle.is_valid(document);
        for finding in &report.findings {
            assert!(!finding.message.contains("do not confirm"), "{finding:?} in {}", pair());
            assert_eq!(finding.witness.is_none(), finding.kind == Kind::Undecided);
            // The oracle rounds numbers, so it is asked only about witnesses that it reads exactly.
            let is_exact = |text: &&String| Tree::parse(text.as_bytes()).unwrap().survives_serde();
            if let Some(witness) = finding.witness.as_ref().filter(is_exact) {
                assert!(breaks(&witness.parse().unwrap()), "{witness} is no witness for {}", pair());
            }
        }
        match report.verdict {
            Verdict::Compatible => {
                self.compatible += 1;
                if let Some(document) = documents.iter().find(|document| breaks(document)) {
                    panic!("{document} refutes that this is compatible: {}", pair());
                }
            }
            Verdict::Breaking => self.breaking += 1,
            _ => {
                self.undecided += 1;
                println!("{}: {}", report.findings[0].message, pair());
            }
        }
    }

    /// Agreement would prove little if one verdict were rare, or most comparisons undecided.
    fn conclude(&self) {
        println!("{self:?}");
        let total = self.compatible + self.breaking + self.undecided;
        assert!(self.compatible.min(self.breaking) > total / 10 && self.undecided <= total / 100, "{self:?}");
    }
}
