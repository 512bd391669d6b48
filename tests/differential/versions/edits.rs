//! A schema and the same with one keyword edited, against the generator's documents for both.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{Subject, Verdicts};
use crate::generator::{Guide, Reach};
use crate::random_schema::random_schema;
use crate::{seeds, shared_data, tree};

#[test]
fn edits_of_random_schemas_are_judged_rightly() {
    let mut verdicts = Verdicts::default();
    for seed in seeds(0..25) {
        compare_edits(&format!("seed {seed}"), &random_schema(seed), 2, seed, &mut verdicts);
    }
    verdicts.conclude();
}

#[test]
fn edits_of_the_example_schemas_are_judged_rightly() {
    let mut verdicts = Verdicts::default();
    for name in ["address", "event", "outline"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("schemas/{name}.json"));
        compare_edits(name, &read(&path), 12, 0, &mut verdicts);
    }
    verdicts.conclude();
}

#[test]
#[ignore = "reads ../shared, and takes minutes"]
fn edits_of_real_schemas_are_judged_rightly() {
    let filter = std::env::var("SCHEMAS").unwrap_or_default();
    let folders = fs::read_dir(shared_data().join("schemastore")).unwrap().map(|entry| entry.unwrap().path());
    let mut folders: Vec<_> =
        folders.filter(|folder| folder.is_dir() && folder.to_string_lossy().contains(&filter)).collect();
    folders.sort();
    let mut verdicts = Verdicts::default();
    for folder in folders {
        for seed in seeds(0..1) {
            compare_edits(
                &folder.display().to_string(),
                &read(&folder.join("schema.json")),
                6,
                seed,
                &mut verdicts,
            );
        }
    }
    verdicts.conclude();
}

fn read(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Compares `schema` both ways with so many edits of it.
fn compare_edits(name: &str, schema: &Value, count: usize, seed: u64, verdicts: &mut Verdicts) {
    let survey = |schema| {
        Guide::new(schema).map_or(Vec::new(), |it| it.generator(seed).survey(60, &mut Reach::default()))
    };
    let (Some(original), documents) = (Subject::new(schema), survey(schema)) else { return };
    let chosen = Rng::with_seed(seed).choose_multiple(edits(schema), count).into_iter();
    let edited: Vec<_> = chosen.map(|edit| (format!("{name}, {edit:?}"), edit.applied_to(schema))).collect();
    for (name, edited) in &edited {
        let Some(changed) = Subject::new(edited) else { continue };
        let documents = [documents.clone(), survey(edited)].concat();
        verdicts.compare(name, &original, &changed, &documents);
        verdicts.compare(name, &changed, &original, &documents);
    }
}

/// In the object at `pointer`, `keyword` is removed, and perhaps another is put in its place.
#[derive(Debug)]
struct Edit {
    pointer: String,
    keyword: String,
    instead: Option<(String, Value)>,
}

impl Edit {
    fn applied_to(&self, schema: &Value) -> Value {
        let mut schema = schema.clone();
        let object = schema.pointer_mut(&self.pointer).and_then(Value::as_object_mut).unwrap();
        object.remove(&self.keyword);
        object.extend(self.instead.clone());
        schema
    }
}

/// The edits of every keyword in `schema`.
fn edits(schema: &Value) -> Vec<Edit> {
    let mut all = Vec::new();
    for pointer in tree::pointers(schema) {
        for (keyword, value) in schema.pointer(&pointer).and_then(Value::as_object).into_iter().flatten() {
            let edit = |instead| Edit { pointer: pointer.clone(), keyword: keyword.clone(), instead };
            all.extend(replacements(keyword, value).into_iter().map(edit));
        }
    }
    all
}

fn replacements(keyword: &str, value: &Value) -> Vec<Option<(String, Value)>> {
    let same = |value| Some((keyword.to_owned(), value));
    match (keyword, value) {
        ("type", Value::String(name)) => vec![None, same(json!([name, "null"])), same(json!("number"))],
        ("pattern", Value::String(pattern)) => vec![None, same(json!(format!("(?:{pattern})$")))],
        ("oneOf", Value::Array(list)) => {
            vec![Some(("anyOf".to_owned(), value.clone())), same(json!(list[1..]))]
        }
        ("anyOf", Value::Array(list)) => {
            vec![Some(("oneOf".to_owned(), value.clone())), same(json!(list[1..]))]
        }
        ("enum" | "required" | "allOf" | "type", Value::Array(list)) if !list.is_empty() => {
            vec![None, same(json!(list[1..]))]
        }
        ("additionalProperties" | "uniqueItems", Value::Bool(flag)) => vec![same(json!(!flag))],
        ("$ref" | "const" | "not" | "items" | "contains" | "then" | "else" | "patternProperties", _) => {
            vec![None]
        }
        (_, Value::Number(limit))
            if ["min", "max", "exclusive", "multiple"].iter().any(|it| keyword.starts_with(it)) =>
        {
            vec![None, same(json!(limit.as_i64().unwrap_or(1).saturating_add(1)))]
        }
        _ => Vec::new(),
    }
}
