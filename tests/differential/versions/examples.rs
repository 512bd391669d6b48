//! The solver by itself: documents for one schema, varied by a seed.

use std::collections::BTreeSet;
use std::sync::Arc;

use roca_json::{LearnOptions, Schema};
use roca_json_model::graph::{Graph, Span};
use roca_json_solver::{Formula, Solver, Step};
use serde_json::{Value, json};

use crate::compare::oracle;
use crate::random_schema::random_schema;
use crate::seeds;

fn solver_for(schema: &Value) -> Solver {
    let mut options = LearnOptions::default();
    options.formats = roca_json::Formats::Ignore;
    Solver::new(&[Arc::new(Schema::load_text(&schema.to_string(), &options).unwrap().rules().unwrap())])
}

#[test]
fn a_seed_changes_the_documents_and_never_whether_there_is_one() {
    let (mut found, mut distinct) = (0, 0);
    for seed in seeds(0..100) {
        let schema = random_schema(seed);
        let (mut solver, oracle) = (solver_for(&schema), oracle(&schema).unwrap());
        let root = solver.node(0, Graph::ROOT);
        for (formula, is_valid) in [(root, true), (!root, false)] {
            let answers = [0, 1, 2, 3].map(|variation| {
                solver.set_seed(variation);
                solver.solve(formula).unwrap().map(|value| solver.text(value))
            });
            assert!(
                answers.iter().all(|it| it.is_some() == answers[0].is_some()),
                "{answers:?} for {schema}"
            );
            for document in answers.iter().flatten() {
                assert_eq!(oracle.is_valid(&document.parse().unwrap()), is_valid, "{document} for {schema}");
            }
            found += usize::from(answers[0].is_some());
            distinct += BTreeSet::from_iter(answers.into_iter().flatten()).len();
        }
    }
    assert!(distinct > 2 * found, "{distinct} documents for {found} questions");
}

#[test]
fn a_document_can_be_asked_to_reach_a_place() {
    let item = json!({"properties": {"id": {"const": 7}}, "additionalProperties": false});
    let mut solver = solver_for(&json!({"properties": {"list": {"items": item}}}));
    let mut reach = |key: &str| {
        let path = [Step::Key("list".to_owned()), Step::Items(Span::at_least(0)), Step::Key(key.to_owned())];
        let parts = [solver.node(0, Graph::ROOT), solver.at(&path, Formula::TRUE)];
        let question = solver.all(parts);
        solver.solve(question).unwrap().map(|value| solver.text(value))
    };
    assert_eq!(reach("id").as_deref(), Some(r#"{"list":[{"id":7}]}"#));
    assert_eq!(reach("name"), None);
}
