//! Learns every unit of a graph: equal shapes once, and the others in parallel.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use roca_json_model::alphabet::Unit;
use roca_json_model::bundle::Bundle;
use roca_json_model::{Model, Program};
use rustc_hash::FxHashMap;

use crate::lower::Lowered;
use crate::{Error, corpus, teacher, unit};

/// The model of `graph`, unless some unit's automaton could not be proven.
pub(crate) fn learn(
    bundle: &Bundle,
    Lowered { mut graph, unlearned }: Lowered,
    corpus: &[Vec<u8>],
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Option<Model>, Error> {
    let (mut shapes, mut numbers) = (Vec::new(), FxHashMap::default());
    let number = |plan: unit::Plan| {
        let automaton = *numbers.entry(plan.shape).or_insert_with_key(|shape| {
            shapes.push(shape.clone());
            shapes.len() as u32 - 1
        });
        Unit { automaton, places: plan.places }
    };
    let units = unit::cut(&mut graph).into_iter().map(number).collect();
    let model = Model::new(bundle.clone(), Program::unlearned(graph, units)).delegating_to(unlearned);
    let words = corpus::words(&model, shapes.len(), corpus)?;

    let done = AtomicUsize::new(0);
    progress(0, shapes.len());
    let learned = shapes.par_iter().zip(&words).with_max_len(1).map(|(shape, words)| {
        let automaton = teacher::learn(shape, words);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, shapes.len());
        automaton
    });
    Ok(learned.collect::<Option<_>>().map(|automata| model.with_automata(automata)))
}
