//! Makes documents from a schema, for testing other programs.
//!
//! ```
//! use roca_json::examples::{Options, examples};
//! use roca_json::{LearnOptions, Schema};
//!
//! let schema = Schema::load_text(r#"{"type": "integer", "maximum": 9}"#, &LearnOptions::default())?;
//! let mut options = Options::default();
//! let valid = examples(&schema, &options)?.documents;
//! assert!(valid.iter().any(|example| example.document == "9"));
//!
//! options.invalid = true;
//! let invalid = examples(&schema, &options)?.documents;
//! assert_eq!(invalid[1].document, "10");
//! assert_eq!(invalid[1].goals[0].keyword_location, "/maximum");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `plan` lists the goals of each subschema, with `aims` for those of one keyword. `search` goes down from the
// root and finds a document for each goal, with `places` to put a value in its document. `packing` then joins
// the valid documents into few.

mod aims;
mod packing;
mod places;
mod plan;
mod search;

use std::sync::Arc;

use roca_json_model::graph::Graph;

use crate::questions::Questions;
use crate::{LearnError, Location, Schema, Validator};
use plan::{Plan, State};

/// Which documents to make.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether to make documents that each break one keyword, instead of valid ones.
    pub invalid: bool,
    /// Varies the values. Zero gives the plainest ones, and a seed always gives the same.
    pub seed: u64,
}

/// The documents of a schema, and what they leave out.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Examples {
    /// The documents. The first valid one has only what the schema demands.
    pub documents: Vec<Example>,
    /// The goals that no document meets.
    pub unreached: Vec<Unreached>,
    /// Whether it is proven that there is no such document at all.
    pub is_impossible: bool,
}

/// A document that the schema's model has accepted, or rejected if it was to be invalid.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// Its JSON text, on one line.
    pub document: String,
    /// What a valid document is there to reach, or the one keyword that an invalid one breaks.
    pub goals: Vec<Goal>,
    /// In an invalid document, the JSON Pointer of the value that the keyword rejects.
    pub instance_location: Option<String>,
}

/// Something that a document is to do: reach a property, branch or bound, or break a keyword.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Goal {
    /// The JSON Pointer of the keyword or subschema, in the document that holds it.
    pub keyword_location: String,
    /// The URI of that document, where it is not the schema itself.
    pub schema_uri: Option<String>,
    /// Its file and line, unless it is in a built-in meta-schema.
    pub location: Option<Location>,
    /// The goal in words, such as `break "required" by leaving out "id"`.
    pub description: String,
}

impl Goal {
    /// Its place as a reference from the schema, such as `#/properties/id`.
    pub fn reference(&self) -> String {
        format!("{}#{}", self.schema_uri.as_deref().unwrap_or(""), self.keyword_location)
    }
}

/// A goal that no document meets.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unreached {
    /// The goal.
    pub goal: Goal,
    /// Why, as a sentence.
    pub reason: String,
}

/// A few valid documents that between them reach every property, branch and bound of `schema`, or one
/// invalid document for each way to break a keyword alone.
///
/// The schema is learned, to confirm each document, and that is all that can fail.
pub fn examples(schema: &Schema, options: &Options) -> Result<Examples, LearnError> {
    let validator = Validator::new(schema.learn(&|_, _| ())?);
    let rules = Arc::new(schema.rules()?);
    let graph = &rules.program().graph;
    let mut solver = Questions::new(&rules);
    solver.set_seed(options.seed);
    let root = solver.node(Graph::ROOT);
    let is_impossible = solver.is_impossible([if options.invalid { !root } else { root }]);

    let mut plan = Plan::new(graph, &mut solver, options.invalid);
    let found = search::search(graph, &mut plan, &mut solver);
    let describe = |goal: &plan::Goal| Goal {
        keyword_location: goal.pointer.clone(),
        schema_uri: graph.foreign_document(goal.node).map(str::to_owned),
        location: schema.locate(&graph.documents[graph[goal.node].document as usize], &goal.pointer),
        description: goal.description.clone(),
    };
    let candidates: Vec<_> = if options.invalid {
        let each = found.into_iter();
        each.map(|(goal, found)| (found.document(&mut solver), vec![goal], Some(found.pointer(&solver))))
            .collect()
    } else {
        packing::pack(found, &mut solver)
            .into_iter()
            .map(|(document, goals)| (document, goals, None))
            .collect()
    };

    let mut documents = Vec::new();
    for (document, goals, instance_location) in candidates {
        let document = solver.text(document);
        let reason = match validator.is_valid(document.as_bytes()) {
            Ok(is_valid) if is_valid != options.invalid => {
                let goals = goals.into_iter().map(|goal| describe(&plan.goals[goal])).collect();
                documents.push(Example { document, goals, instance_location });
                continue;
            }
            Ok(_) => "the model does not confirm the document that was found".to_owned(),
            Err(error) => format!("the document that was found cannot be checked: {error}"),
        };
        goals.into_iter().for_each(|goal| plan.goals[goal].state = State::Abandoned(reason.clone()));
    }
    let unreached = plan.goals.iter().filter_map(|goal| match &goal.state {
        State::Met => None,
        State::Open(reason) | State::Abandoned(reason) => {
            Some(Unreached { goal: describe(goal), reason: reason.clone() })
        }
    });
    Ok(Examples { documents, unreached: unreached.collect(), is_impossible })
}
