//! Finds a document that satisfies some subschemas and not others, or proves that there is none.
//!
//! A [`Solver`] holds the rules of one or more schemas. Each node and rule is a [`Formula`], and formulas
//! combine with `!`, [`Solver::all`], [`Solver::any`] and [`Solver::at`]. [`Solver::solve`] has three
//! answers: a value, a proof that there is none, or [`Undecided`] with the reason. It never guesses.
//!
//! ```
//! use roca_json_model::{Model, graph::Graph};
//! use roca_json_solver::{Solver, Step, Undecided};
//! # use std::sync::Arc;
//!
//! /// A document that `old` accepts, and whose `id` breaks the first rule at the root of `new`.
//! fn witness(old: Arc<Model>, new: Arc<Model>) -> Result<Option<String>, Undecided> {
//!     let mut solver = Solver::new(&[old, new.clone()]);
//!     let Some((rule, _)) = new.program().graph.rules(Graph::ROOT).next() else { return Ok(None) };
//!     let broken = solver.at(&[Step::Key("id".to_owned())], !solver.rule(1, rule));
//!     let question = solver.all([solver.node(0, Graph::ROOT), broken]);
//!     Ok(solver.solve(question)?.map(|value| solver.text(value)))
//! }
//! ```
//!
//! The modules are the pipeline. `formula` turns rules into Boolean combinations of a few kinds of atom,
//! and gives equal subschemas one formula. `search` chooses which atoms are to hold, and `kinds` builds a
//! value for them, asking `search` again for each member or item. The values considered are those
//! without a repeated key. This crate is how the project's commands share a solver, and changes with them.

mod budget;
mod evaluate;
mod formula;
mod hole;
mod kinds;
mod make;
mod search;
mod solver;
mod value;

pub use budget::Undecided;
pub use formula::Formula;
pub use solver::{Solver, Step};
pub use value::Value;
