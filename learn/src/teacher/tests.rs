//! The equivalence check must be able to fail.

use roca_json_model::automaton::{Cell, StateId, Transition};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::search::Hypothesis;
use super::*;
use crate::{Options, Schema, unit};

fn shape_of(schema: &Value) -> Shape {
    let schema = Schema::from_text(&schema.to_string(), &Options::default()).unwrap();
    unit::cut(&mut schema.walked.lower().unwrap().graph).remove(0).shape
}

fn schemas() -> [Value; 3] {
    let link = |next: &str| json!({ "type": "object", "properties": { "next": { "$ref": next } }, "required": ["v"] });
    [
        json!({ "type": "object", "required": ["name"], "properties": {
            "children": { "type": "array", "maxItems": 1, "items": { "$ref": "#" } } } }),
        json!({ "$ref": "#/$defs/a", "$defs": { "a": link("#/$defs/b"), "b": link("#/$defs/c"), "c": link("#/$defs/a") } }),
        json!({ "oneOf": [{ "properties": { "a": false } }, { "type": "object", "required": ["b"] }] }),
    ]
}

/// The cells that some run of `automaton` reads.
fn cells_in_use(automaton: &Automaton) -> FxHashSet<Cell> {
    let (mut cells, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut waiting = vec![automaton.start().unwrap()];
    while let Some((state, counter)) = waiting.pop() {
        for symbol in alphabet(automaton.symbols.into()) {
            cells.insert((state, counter == 0, symbol));
            waiting.extend(automaton.next((state, counter), symbol, 12).filter(|&next| seen.insert(next)));
        }
    }
    cells
}

#[test]
fn a_model_with_one_transition_changed_gets_a_counterexample() {
    for schema in schemas() {
        let shape = shape_of(&schema);
        let (learned, teacher) = (learn(&shape, &[]).unwrap(), SchemaTeacher::new(&shape, &[]).unwrap());
        assert!(matches!(teacher.judge(&learned), Answer::Equivalent));
        let accepting = StateId(learned.finals.iter().position(|&is_final| is_final).unwrap() as u16);

        let mut refuted = 0;
        for cell @ (state, zero, symbol) in cells_in_use(&learned) {
            let original = learned.step(state, zero, symbol);
            let changes = match (original.target.is_live(), zero) {
                (true, _) => {
                    vec![Transition::REJECT, Transition { counter: 1 - original.counter.abs(), ..original }]
                }
                (false, true) => vec![Transition { target: accepting, counter: 0 }],
                (false, false) => vec![],
            };
            for change in changes {
                let mut changed = learned.clone();
                changed.transitions.retain(|&(other, _)| other != cell);
                changed.transitions.extend(change.target.is_live().then_some((cell, change)));
                changed.transitions.sort_by_key(|&(cell, _)| cell);
                let Answer::Counterexample(word) = teacher.judge(&changed) else {
                    panic!("no counterexample for {change:?} in {cell:?} of {schema}");
                };
                assert_ne!(changed.accepts_word(&word), learned.accepts_word(&word));
                refuted += 1;
            }
        }
        assert!(refuted > usize::from(learned.symbols));
    }
}

#[test]
fn a_corpus_word_is_tried_before_the_shortest() {
    let shape = shape_of(&json!({ "type": "array", "items": { "type": "null" } }));
    let array = shape.places[0].symbols.of(roca_json_model::syntax::Container::Array);
    let corpus = [vec![array.open, array.member.first, array.close.first]];
    let mut nothing = learn(&shape, &corpus).unwrap();
    nothing.finals.fill(false);

    let answer = |corpus| match SchemaTeacher::new(&shape, corpus).unwrap().judge(&nothing) {
        Answer::Counterexample(word) => word,
        _ => panic!("the empty language passed"),
    };
    assert_eq!(answer(&corpus), corpus[0]);
    assert_eq!(answer(&[]), [array.open, array.close.first]);
}
