//! Documents made for a given schema: valid ones, and near misses for each of its keywords.
//!
//! Random documents almost never get past a real schema's first few constraints. So for each
//! subschema the generator builds a document that leads to it, and then varies only the value
//! there, across the line that each keyword draws. It needs no sample documents.

mod build;
mod graph;
mod mutate;
mod near_miss;
mod probe;
mod scalars;

use std::collections::{BTreeMap, HashSet};
use std::fmt::{self, Display};

use fastrand::Rng;
use jsonschema::Draft;
use serde_json::Value;

use crate::tree;
use build::Route;
use graph::{Graph, Place, PlaceId};
use probe::Probe;

/// How many documents are built for a subschema while one of its keywords has not been hit.
const VISITS: usize = 6;

/// A schema, prepared for any number of generators.
pub struct Guide<'s> {
    graph: Graph<'s>,
    probe: Probe,
}

impl<'s> Guide<'s> {
    pub fn new(schema: &'s Value) -> Result<Self, Box<dyn std::error::Error>> {
        let draft = Draft::default().detect(schema);
        let graph = Graph::new(schema, draft);
        Ok(Self { probe: Probe::new(&graph, draft)?, graph })
    }

    pub fn generator(&self, seed: u64) -> Generator<'_> {
        Generator {
            graph: &self.graph,
            probe: &self.probe,
            random: Rng::with_seed(seed),
            spent: 0,
            breadth: 0,
        }
    }
}

pub struct Generator<'s> {
    graph: &'s Graph<'s>,
    probe: &'s Probe,
    random: Rng,
    /// Values built since the last refuelling.
    spent: usize,
    /// The most optional parts that a container at the top may get; deeper ones get fewer.
    breadth: usize,
}

impl<'s> Generator<'s> {
    /// A document that is meant to be valid, with many optional parts.
    pub fn document(&mut self) -> Value {
        self.breadth = self.random.usize(2..7);
        self.build(&[0], Route::default()).value
    }

    /// Documents aimed at every keyword, or at those of `limit` subschemas chosen at random.
    pub fn survey(&mut self, limit: usize, reach: &mut Reach) -> Vec<Value> {
        // A name is not a value, so what lies under `propertyNames` is varied from its object.
        let is_for_values =
            |&at: &PlaceId| self.graph.route(at).iter().all(|edge| edge.keyword != "propertyNames");
        let mut places: Vec<PlaceId> = (0..self.graph.places.len()).filter(is_for_values).collect();
        self.random.shuffle(&mut places);
        let mut documents = Vec::new();
        for at in places.into_iter().take(limit) {
            self.visit(at, &mut documents, reach);
        }
        let mut seen = HashSet::new();
        documents.retain(|document| seen.insert(document.to_string()));
        documents
    }

    fn visit(&mut self, at: PlaceId, documents: &mut Vec<Value>, reach: &mut Reach) {
        let edges = self.graph.route(at);
        let is_negated = edges.iter().any(|edge| matches!(edge.keyword, "if" | "not"));
        let keywords = near_miss::assertions(self.place(at));
        let mut hits = vec![Hit::Missed; keywords.len()];
        for visit in 0..VISITS {
            self.breadth = visit % 3;
            let careless = is_negated && visit % 2 == 1;
            let base = self.build(&[0], Route { edges: &edges, careless });
            let is_valid = self.probe.holds(0, &base.value);
            if visit == 0 && !is_negated && self.place(at).schema != false {
                reach.aimed += 1;
                reach.valid += usize::from(is_valid);
            }
            let value = base.value.pointer(&base.focus).expect("the focus is part of the value");
            for (keyword, hit) in keywords.iter().zip(&mut hits).filter(|(_, hit)| **hit < Hit::Decisive) {
                // The verdicts on documents in which the keyword accepts, and in which it rejects.
                let mut verdicts = [Vec::new(), Vec::new()];
                for variant in self.near_misses(at, keyword, value).into_iter().chain([value.clone()]) {
                    let rejects = self.rejects(at, keyword, &variant);
                    let document = tree::replaced(&base.value, &base.focus, variant);
                    verdicts[usize::from(rejects)].push(self.probe.holds(0, &document));
                    documents.push(document);
                }
                *hit = Hit::of(&verdicts[0], &verdicts[1]).max(*hit);
            }
            documents.push(base.value);
            if hits.iter().all(|hit| *hit == Hit::Decisive) {
                break;
            }
        }
        for (keyword, hit) in keywords.into_iter().zip(hits) {
            reach.keywords.entry(keyword.into()).or_default()[hit as usize] += 1;
        }
    }

    fn rejects(&self, at: PlaceId, keyword: &str, value: &Value) -> bool {
        if self.probe.holds(at, value) {
            return false;
        }
        // `jsonschema` judges these three together, and reports any of them for the others.
        let is_count = |keyword: &str| matches!(keyword, "contains" | "minContains" | "maxContains");
        let failing = self.probe.failing_keywords(at, value);
        failing.iter().any(|failed| failed == keyword || (is_count(failed) && is_count(keyword)))
    }

    fn place(&self, at: PlaceId) -> &'s Place<'s> {
        &self.graph.places[at]
    }

    fn places(&self, ids: &[PlaceId]) -> Vec<&'s Place<'s>> {
        ids.iter().map(|&at| self.place(at)).collect()
    }
}

/// How well one keyword of one subschema was exercised, as `jsonschema` sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hit {
    Missed,
    /// It rejected a value at its place, but the document's verdict did not follow.
    Failed,
    /// Two documents differ only in the value at its place, the keyword accepts one and rejects the
    /// other, and their verdicts differ. Some keywords are redundant, and allow no such pair.
    Decisive,
}

impl Hit {
    fn of(when_accepting: &[bool], when_rejecting: &[bool]) -> Self {
        if when_rejecting.iter().any(|verdict| when_accepting.contains(&!verdict)) {
            Self::Decisive
        } else if when_rejecting.is_empty() {
            Self::Missed
        } else {
            Self::Failed
        }
    }
}

/// How far the generator got, over any number of surveys.
#[derive(Default)]
pub struct Reach {
    /// Subschemas for which a valid document was wanted, and for which the first was valid.
    aimed: usize,
    valid: usize,
    /// For each keyword, how many of its occurrences ended as each kind of [`Hit`].
    keywords: BTreeMap<String, [usize; 3]>,
}

impl Reach {
    pub fn share_valid(&self) -> f64 {
        self.valid as f64 / self.aimed as f64
    }

    pub fn share_decisive(&self) -> f64 {
        let totals = self.totals();
        totals[Hit::Decisive as usize] as f64 / totals.iter().sum::<usize>() as f64
    }

    /// The keywords that decided a verdict at least once.
    pub fn decisive_keywords(&self) -> impl Iterator<Item = &str> {
        self.keywords
            .iter()
            .filter(|(_, hits)| hits[Hit::Decisive as usize] > 0)
            .map(|(keyword, _)| keyword.as_str())
    }

    fn totals(&self) -> [usize; 3] {
        std::array::from_fn(|hit| self.keywords.values().map(|hits| hits[hit]).sum())
    }
}

impl Display for Reach {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let share = 100.0 * self.share_valid();
        writeln!(
            out,
            "The first document built for a subschema was valid for {share:.1}% of {}.",
            self.aimed
        )?;
        writeln!(
            out,
            "{:22}{:>12}{:>16}{:>18}",
            "keyword", "occurrences", "made to reject", "decided a verdict"
        )?;
        let rows = self.keywords.iter().map(|(keyword, hits)| (keyword.as_str(), *hits));
        for (keyword, [missed, failed, decisive]) in rows.chain([("all", self.totals())]) {
            let all = missed + failed + decisive;
            let [rejected, decided] =
                [failed + decisive, decisive].map(|count| 100.0 * count as f64 / all as f64);
            writeln!(out, "{keyword:22}{all:>12}{rejected:>15.1}%{decided:>17.1}%")?;
        }
        Ok(())
    }
}
