//! The vector pass and the automata, against the reference tokeniser and the rules applied to a tree.
//!
//! The first byte chooses the schema and the size of the pieces.

#![no_main]

use std::sync::Arc;

use roca_json_fuzz::{VALIDATORS, in_pieces, whole};
use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::Graph;
use roca_json_model::matchers::{Matchers, Patterns};
use roca_json_model::tree::Tree;
use roca_json_validate::{Kind, Options};

thread_local! {
    static MATCHERS: Vec<Matchers> = VALIDATORS
        .iter()
        .map(|validator| {
            let patterns = Patterns::new(&validator.model().program().graph, Patterns::DEFAULT_BACKTRACKS);
            Matchers::new(Arc::new(validator.model().clone()), patterns)
        })
        .collect();
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, input)) = input.split_first() else { return };
    let (index, size) = (usize::from(choice) % VALIDATORS.len(), 1 + usize::from(choice) / 32);
    let (validator, mut options) = (&VALIDATORS[index], Options::default());

    let outcome = whole(validator, input, &options);
    assert_eq!(outcome, in_pieces(validator, input, &options, size));
    let (violations, _) = outcome.unwrap();
    match &Tree::parse(input) {
        Ok(tree) => {
            let holds = MATCHERS.with(|all| Evaluator::new(&all[index]).holds(Graph::ROOT, tree.root()));
            assert_eq!(Ok(violations.is_empty()), holds);
            assert!(violations.iter().all(|violation| violation.kind == Kind::Schema));
        }
        Err(error) => {
            let last = violations.last().expect("what is not JSON is not valid");
            assert_eq!((last.kind, last.offset), (Kind::Syntax, error.offset as u64));
        }
    }

    options.lines = true;
    let (_, [documents, invalid, _]) = whole(validator, input, &options).unwrap();
    let is_blank = |line: &[u8]| line.iter().all(|byte| b" \t\r".contains(byte));
    let lines = || input.split(|&byte| byte == b'\n').filter(|line| !is_blank(line));
    assert_eq!(documents, lines().count() as u64);
    assert_eq!(invalid, lines().filter(|line| !validator.is_valid(line).unwrap()).count() as u64);
});
