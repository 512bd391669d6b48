//! Active learning of realtime one-counter automata (ROCAs).
//!
//! The algorithm is from Bruyère, Pérez and Staquet, *Learning Realtime One-Counter Automata*
//! (TACAS 2022), called "the paper" throughout. A [`Teacher`] answers four kinds of query about a
//! language. From the answers, [`learn_roca`] learns the language up to a counter limit as a
//! [`Dfa`], looks for levels of that DFA that repeat, and folds them into a [`Roca`].
//!
//! The learners that it builds on are here too: [`learn_dfa`] is Angluin's L*, and [`learn_vca`] is
//! Neider and Löding's learner for visibly one-counter automata.
//!
//! ```
//! use roca_automata::{CounterOp, Guard, Roca, RocaTeacher, StateId, learn_roca};
//!
//! // Balanced brackets.
//! let q = StateId::new(0);
//! let mut target = Roca::new(vec!['(', ')'], 1, q);
//! target.set_final(q, true);
//! target.set_transition(q, Guard::Zero, &'(', Some((q, CounterOp::Increment)));
//! target.set_transition(q, Guard::NonZero, &'(', Some((q, CounterOp::Increment)));
//! target.set_transition(q, Guard::NonZero, &')', Some((q, CounterOp::Decrement)));
//!
//! let learned = learn_roca(&mut RocaTeacher::new(target), vec!['(', ')'], 10_000)?;
//! assert!(learned.accepts(&['(', '(', ')', '(', ')', ')']));
//! assert!(!learned.accepts(&['(', ')', ')']));
//! # Ok::<(), roca_automata::LearnError>(())
//! ```

mod alphabet;
mod behaviour_graph;
mod dfa;
mod discrimination;
mod dot;
mod learner;
mod lstar;
mod periodic;
mod random;
mod roca;
mod search;
mod state;
mod table;
mod teacher;
mod vca;

pub use behaviour_graph::BehaviourGraph;
pub use dfa::Dfa;
pub use learner::{
    DfaTeacher, LearnError, VcaTeacher, learn_dfa, learn_roca, learn_roca_with_table, learn_vca,
};
pub use roca::{CounterOp, Guard, Roca};
pub use state::StateId;
pub use teacher::{Answer, Caching, Counting, QueryCounts, RocaTeacher, Teacher};
pub use vca::Vca;
