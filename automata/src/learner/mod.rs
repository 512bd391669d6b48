//! The learning loop (the paper's Algorithm 1 and Section 3.4).
//!
//! Learn the behaviour graph up to a counter limit, propose the ROCA of each of its periodic
//! descriptions, and raise the limit if none is right.

mod error;
pub(crate) mod observation_tree;
pub(crate) mod oracle;
mod regular;
mod visibly;

pub use error::LearnError;
use oracle::{Oracle, Verdict};
pub use regular::{DfaTeacher, learn_dfa};
pub use visibly::{VcaTeacher, learn_vca};

use crate::alphabet::Letter;
use crate::behaviour_graph::BehaviourGraph;
use crate::discrimination::DiscriminationTrees;
use crate::periodic::PeriodicDescription;
use crate::table::ObservationTable;
use crate::{Roca, Teacher};

/// Learns a ROCA for the teacher's language, asking at most `max_queries` membership queries.
///
/// This is the paper's algorithm, with discrimination trees in the place of its observation table.
/// `alphabet` need not be complete: it grows with the symbols in counterexamples. The same answers
/// always give the same automaton, in which
/// - every state is reachable, and a word that no continuation makes acceptable runs into the bin;
/// - the counter stays at zero up to some level of the teacher's counter and moves with it above.
///
/// # Errors
/// If the budget runs out, or the teacher gives up or contradicts itself.
pub fn learn_roca<T: Teacher>(
    teacher: &mut T,
    alphabet: Vec<T::Symbol>,
    max_queries: u64,
) -> Result<Roca<T::Symbol>, LearnError> {
    learn(DiscriminationTrees::new(), &mut Oracle::new(teacher, alphabet, max_queries))
}

/// Like [`learn_roca`], with the paper's observation table in the place of discrimination trees.
///
/// It asks more membership queries and fewer partial equivalence queries.
///
/// # Errors
/// If the budget runs out, or the teacher gives up or contradicts itself.
pub fn learn_roca_with_table<T: Teacher>(
    teacher: &mut T,
    alphabet: Vec<T::Symbol>,
    max_queries: u64,
) -> Result<Roca<T::Symbol>, LearnError> {
    learn(ObservationTable::new(), &mut Oracle::new(teacher, alphabet, max_queries))
}

/// A way to learn the behaviour graph up to a counter limit. The limit starts at zero.
pub(crate) trait GraphLearner {
    /// The graph that fits what is known so far.
    fn hypothesis<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
    ) -> Result<BehaviourGraph<T::Symbol>, LearnError>;

    /// Takes in a word that the last hypothesis judges wrongly up to `limit`, which never falls.
    fn refine<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        word: &[Letter],
        limit: usize,
    ) -> Result<(), LearnError>;
}

fn learn<T: Teacher>(
    mut learner: impl GraphLearner,
    oracle: &mut Oracle<T>,
) -> Result<Roca<T::Symbol>, LearnError> {
    let mut limit = 0;
    let mut counterexamples = Vec::new();
    loop {
        let graph = learner.hypothesis(oracle)?;
        let word = match oracle.partial_equivalence(graph.dfa(), limit)? {
            Some(word) => word,
            None => match propose(&graph, oracle, &mut counterexamples)? {
                Outcome::Learned(roca) => return Ok(roca),
                Outcome::Refuted(Verdict { word, height }) => {
                    limit = limit.max(height.unwrap_or(0));
                    word
                }
            },
        };
        learner.refine(oracle, &word, limit)?;
    }
}

enum Outcome<S> {
    Learned(Roca<S>),
    /// The graph itself judges this word wrongly.
    Refuted(Verdict),
}

/// Asks about the ROCA of each description of `graph` that no earlier counterexample refutes.
fn propose<T: Teacher>(
    graph: &BehaviourGraph<T::Symbol>,
    oracle: &mut Oracle<T>,
    counterexamples: &mut Vec<Verdict>,
) -> Result<Outcome<T::Symbol>, LearnError> {
    for description in PeriodicDescription::find_all(graph) {
        let roca = description.to_roca();
        if counterexamples.iter().any(|known| known.refutes(&roca)) {
            continue;
        }
        match oracle.equivalence(&roca)? {
            None => return Ok(Outcome::Learned(roca)),
            Some(counterexample) => counterexamples.push(counterexample),
        }
    }
    // A counterexample to a description is often one that the graph judges rightly, and so teaches
    // nothing. One to the graph itself always does.
    let roca = PeriodicDescription::finite(graph).to_roca();
    Ok(oracle.equivalence(&roca)?.map_or(Outcome::Learned(roca), Outcome::Refuted))
}
