//! The comparison on every real schema in `../shared/data`, with documents made for each keyword
//! and with changed copies of the samples that come with it.

use std::fs;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use serde_json::Value;

use crate::compare::Tally;
use crate::generator::{Guide, Reach};
use crate::{seeds, shared_data};

/// Subschemas visited for each seed, which is all of them for nearly every schema.
const PLACES: usize = 2000;
const SAMPLES: usize = 40;

#[test]
#[ignore = "reads ../shared, and takes minutes"]
fn real_schemas_get_the_verdicts_of_jsonschema() {
    let filter = std::env::var("SCHEMAS").unwrap_or_default();
    let data = shared_data();
    let (mut tally, mut reach) = (Tally::default(), Reach::default());
    for path in schema_files(&data) {
        let name = path.strip_prefix(&data).unwrap().display().to_string();
        if !name.contains(&filter) {
            continue;
        }
        let schema: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let guide = Guide::new(&schema).unwrap_or_else(|error| panic!("cannot prepare {name}: {error}"));
        let samples = samples(path.parent().unwrap());
        let mut documents = Vec::new();
        for seed in seeds(0..1) {
            let mut generator = guide.generator(seed);
            documents.extend(generator.survey(PLACES, &mut reach));
            let mut starts: Vec<Value> = (0..SAMPLES).map(|_| generator.document()).collect();
            starts.extend(Rng::with_seed(seed).choose_multiple(&samples, SAMPLES).into_iter().cloned());
            for start in starts {
                documents.extend([generator.mutated(&start), generator.mutated(&start), start]);
            }
        }
        eprintln!("{name}: {} documents", documents.len());
        tally.compare(&name, &schema, &documents, seeds(0..1).start);
    }
    println!("{reach}");
    tally.conclude();
    if filter.is_empty() {
        assert!(
            reach.share_valid() > 0.9 && reach.share_decisive() > 0.9,
            "the generator has lost its reach"
        );
    }
}

fn schema_files(data: &Path) -> Vec<PathBuf> {
    let collections = ["paper", "edges", "records", "schemastore", "large"].into_iter();
    let files = collections.flat_map(|collection| {
        let entries = fs::read_dir(data.join(collection)).unwrap().map(|entry| entry.unwrap().path());
        let mut files: Vec<PathBuf> =
            entries.map(|path| if path.is_dir() { path.join("schema.json") } else { path }).collect();
        files.sort();
        files
    });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "json")).collect()
}

fn samples(folder: &Path) -> Vec<Value> {
    let files = ["valid.jsonl", "instances.jsonl"]
        .map(|name| fs::read_to_string(folder.join(name)).unwrap_or_default());
    // The oracle's parser refuses very deep nesting, and a change may add a level.
    let is_shallow = |line: &&str| serde_json::from_str::<Value>(&format!("[[[[{line}]]]]")).is_ok();
    files
        .iter()
        .flat_map(|file| file.lines())
        .filter(is_shallow)
        .filter_map(|line| line.parse().ok())
        .collect()
}
