//! The paper's second experiment: learn a whole JSON schema as one ROCA from a teacher that samples.
//!
//! The product does not learn this way. The second table shows why: it counts the mistakes that the
//! sampled automata and the product's proven model make on documents that neither has seen.

mod document;
mod generator;
mod teacher;

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use document::{Document, Keys, Symbol};
use generator::{Generator, MAX_DEPTH};
use roca_json_learn::Options;
use roca_json_validate::Validator;
use serde_json::Value;
use teacher::{SAMPLES, SamplingTeacher};

use crate::measure::{Learner, Run, Spread, Summary};

const FOLDER: &str = "../shared/data/paper";
const LIMIT: Duration = Duration::from_secs(60);
const FRESH_DOCUMENTS: u32 = 10_000;
/// Runs are seeded with their number, which is always lower.
const FRESH_SEED: u64 = u64::MAX;

/// The paper's timeouts in 100 runs of an hour, and its mean seconds, states and symbols.
const PAPER: [(&str, u32, f64, f64, f64); 3] = [
    ("basicTypes.json", 0, 16.39, 33.0, 19.0),
    ("codecov.json", 27, 1045.64, 44.29, 14.7),
    ("recursiveList.json", 19, 922.19, 51.16, 9.0),
];

pub struct Schema {
    source: Value,
    keys: Keys,
    validator: jsonschema::Validator,
}

impl Schema {
    fn read(path: &Path) -> Result<Self, Box<dyn Error>> {
        let source = serde_json::from_slice(&std::fs::read(path)?)?;
        Ok(Self { keys: Keys::of(&source), validator: jsonschema::validator_for(&source)?, source })
    }

    fn accepts(&self, document: &Document) -> bool {
        self.validator.is_valid(&document.to_value(&self.keys))
    }

    fn generator(&self, seed: u64) -> Generator<'_> {
        Generator::new(&self.source, &self.keys, seed)
    }
}

pub fn experiment(learner: Learner, runs: u32) -> Result<(), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(FOLDER);
    if !folder.is_dir() {
        println!("The JSON experiment is skipped: the paper's schemas are not in {FOLDER}.");
        return Ok(());
    }
    println!(
        "JSON schemas, {runs} runs each, {LIMIT:?} a run, {SAMPLES} documents a query. Pairs are ours / paper.\n"
    );
    println!(
        "| schema | timeouts | mean seconds | slowest | mean states | range | symbols \
         | median membership queries |\n| --- |{}",
        " ---: |".repeat(7)
    );
    let mut accuracy = Vec::new();
    for (name, timeouts, seconds, states, symbols) in PAPER {
        let schema = Schema::read(&folder.join(name))
            .map_err(|error| format!("cannot use {FOLDER}/{name}: {error}"))?;
        let alphabet = || vec![Symbol::OpenObject, Symbol::CloseObject];
        let run = |seed: u32| learner.run(SamplingTeacher::new(&schema, seed.into()), alphabet(), LIMIT);
        let results = (0..runs).map(run).collect::<Result<Vec<_>, _>>()?;
        let ours = Summary::of(&results);
        println!(
            "| `{name}` | {} / {timeouts} | {:.3} / {seconds} | {:.3} | {:.1} / {states} | {} to {} \
             | {:.1} / {symbols} | {:.0} |",
            ours.timeouts,
            ours.seconds.mean,
            ours.seconds.max,
            ours.states.mean,
            ours.states.min,
            ours.states.max,
            ours.symbols.mean,
            ours.membership.median,
        );
        accuracy.push(format!("| `{name}` | {} |", mistakes(&schema, &results)?));
    }
    println!("\nMistakes on {FRESH_DOCUMENTS} fresh documents, drawn as the teacher draws them.\n");
    println!(
        "| schema | valid documents | sampled automata with a mistake | mean mistakes | most mistakes \
         | mistakes of the product's model |\n| --- |{}\n{}",
        " ---: |".repeat(5),
        accuracy.join("\n")
    );
    Ok(())
}

/// The cells of the second table.
fn mistakes(schema: &Schema, results: &[Run<Symbol>]) -> Result<String, Box<dyn Error>> {
    let mut generator = schema.generator(FRESH_SEED);
    let documents =
        Vec::from_iter((0..FRESH_DOCUMENTS).map(|n| generator.sample(n, FRESH_DOCUMENTS, MAX_DEPTH)));
    let verdicts = Vec::from_iter(documents.iter().map(|document| schema.accepts(document)));
    let count_wrong = |answers: &mut dyn Iterator<Item = bool>| {
        answers.zip(&verdicts).filter(|&(answer, &verdict)| answer != verdict).count()
    };

    let words = Vec::from_iter(documents.iter().map(Document::word));
    let automata = results.iter().filter_map(|run| run.roca.as_ref());
    let wrong =
        Vec::from_iter(automata.map(|roca| count_wrong(&mut words.iter().map(|word| roca.accepts(word)))));
    let spread: Spread = wrong.iter().map(|&count| count as f64).collect();

    let validator = Validator::new(roca_json_learn::learn(&schema.source, &Options::default())?);
    let is_valid =
        |document: &Document| validator.is_valid(document.to_value(&schema.keys).to_string().as_bytes());
    let answers = documents.iter().map(is_valid).collect::<Result<Vec<_>, _>>()?;
    let product = count_wrong(&mut answers.into_iter());

    Ok(format!(
        "{} | {} of {} | {:.1} | {} | {product}",
        verdicts.iter().filter(|&&verdict| verdict).count(),
        wrong.iter().filter(|&&count| count > 0).count(),
        wrong.len(),
        spread.mean,
        spread.max,
    ))
}
