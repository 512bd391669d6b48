//! Cuts a schema and a document down while they still show the same fault.

use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::Value;

use crate::compare::{Fault, Pair, is_broken, oracle};
use crate::spelling::spell;
use crate::tree;

/// Each step learns a schema. The limit changes how small an example is, never whether a test passes.
const PATIENCE: Duration = Duration::from_secs(40);
/// A fault may need a certain spelling or cut, so a smaller document is tried in this many.
const SPELLINGS: usize = 24;

pub fn shrink(schema: &Value, mut fault: Fault) -> (Value, Fault) {
    let is_learned = oracle(schema).is_some_and(|oracle| Pair::new(schema, oracle).is_ok());
    if is_learned && fault.text.is_none() {
        // It takes all the documents together to show this one.
        return (schema.clone(), fault);
    }
    let deadline = Instant::now() + PATIENCE;
    let mut schema = schema.clone();
    loop {
        let before = (schema.clone(), fault.text.clone());
        if let (Some(text), Some(Ok(pair))) =
            (&fault.text, oracle(&schema).map(|oracle| Pair::new(&schema, oracle)))
        {
            let text = text.clone();
            let mut still_fails = |texts: &[Vec<u8>]| {
                keep_if_alike(&mut fault, pair.check(texts, &mut Rng::with_seed(0)).err())
            };
            match serde_json::from_slice(&text) {
                Ok(document) => {
                    drop(smallest(document, deadline, |document| still_fails(&spellings(document))))
                }
                Err(_) => shorten(text, deadline, |text| {
                    is_broken(text) && still_fails(&vec![text.into(); SPELLINGS])
                }),
            }
        }
        let draft = schema.get("$schema").cloned();
        schema = smallest(schema, deadline, |schema| {
            let Some(oracle) = oracle(schema).filter(|_| schema.get("$schema") == draft.as_ref()) else {
                return false;
            };
            let texts: Vec<Vec<u8>> = fault.text.iter().cycle().take(SPELLINGS).cloned().collect();
            let found =
                Pair::new(schema, oracle).and_then(|pair| pair.check(&texts, &mut Rng::with_seed(0))).err();
            keep_if_alike(&mut fault, found)
        });
        if (&schema, &fault.text) == (&before.0, &before.1) {
            return (schema, fault);
        }
    }
}

/// The plain spelling first, so that an odd one in the result is known to matter.
fn spellings(document: &Value) -> Vec<Vec<u8>> {
    let mut random = Rng::with_seed(0);
    let odd = (0..SPELLINGS).map(|_| spell(document, &mut random));
    [document.to_string()].into_iter().chain(odd).map(String::into_bytes).collect()
}

/// For text that has no parts, as it is not JSON: drops runs of bytes, the longest first.
fn shorten(mut text: Vec<u8>, deadline: Instant, mut still_fails: impl FnMut(&[u8]) -> bool) {
    for run in halvings(text.len()) {
        let mut start = 0;
        while start + run <= text.len() && Instant::now() < deadline {
            let shorter = [&text[..start], &text[start + run..]].concat();
            if still_fails(&shorter) { text = shorter } else { start += run }
        }
    }
}

fn halvings(length: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(length), |run| Some(run / 2)).take_while(|&run| run > 0)
}

fn keep_if_alike(fault: &mut Fault, found: Option<Fault>) -> bool {
    let alike =
        found.filter(|found| found.promise == fault.promise && found.text.is_some() == fault.text.is_some());
    alike.map(|found| *fault = found).is_some()
}

/// One pass from the top down, keeping each simplification after which `still_fails`.
fn smallest(mut value: Value, deadline: Instant, mut still_fails: impl FnMut(&Value) -> bool) -> Value {
    for pointer in tree::pointers(&value) {
        while let Some(part) = value.pointer(&pointer) {
            let candidates = simpler(part).into_iter().map(|part| tree::replaced(&value, &pointer, part));
            match candidates.take_while(|_| Instant::now() < deadline).find(&mut still_fails) {
                Some(smaller) => value = smaller,
                None => break,
            }
        }
    }
    value
}

/// The container without a run of its parts, the longest runs first, or one part in its place.
fn simpler(value: &Value) -> Vec<Value> {
    let parts = tree::children(value);
    let mut found = Vec::new();
    for run in halvings(parts.len()) {
        for start in (0..parts.len()).step_by(run).take(64) {
            let mut kept = (0..).map(|index| !(start..start + run).contains(&index));
            let mut smaller = value.clone();
            match &mut smaller {
                Value::Array(items) => items.retain(|_| kept.next() == Some(true)),
                Value::Object(members) => members.retain(|_, _| kept.next() == Some(true)),
                _ => {}
            }
            found.push(smaller);
        }
    }
    let grandparts = parts.iter().flat_map(|(_, part)| tree::children(part)).collect::<Vec<_>>();
    found.extend(parts.iter().chain(&grandparts).take(16).map(|(_, part)| (*part).clone()));
    found
}

#[test]
fn only_what_matters_is_left() {
    let value = serde_json::json!({"a": [1, 2, {"b": [3, "needle"], "c": 4}], "d": null});
    let has_needle = |value: &Value| value.is_object() && value.to_string().contains("needle");
    let pass = |value| smallest(value, Instant::now() + PATIENCE, has_needle);
    assert_eq!(pass(pass(value)), serde_json::json!({"b": "needle"}));
}
