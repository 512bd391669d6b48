//! What the two halves of roca-json share: the rules, the learned automata and the model file.
//!
//! `roca-json-learn` makes a [`Model`] and `roca-json-validate` runs it. The items listed here are
//! the stable interface. The hidden modules are how the project's crates talk to each other, and change
//! with them.

mod automata;
mod file;
mod json;
mod model;
#[doc(hidden)]
pub mod product;
mod remedy;
mod rules;

pub use file::ModelError;
pub use file::bundle::{Draft, Formats};
pub use model::{Delegation, Model};
pub use remedy::{Remedy, Setting, Usage};
#[doc(hidden)]
pub use {
    automata::{alphabet, automaton},
    file::bundle,
    json::{decimal, skim, syntax, token, tree},
    model::Program,
    rules::{delegate, evaluate, graph, matchers, pattern, wording},
};
