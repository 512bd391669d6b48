//! What the two halves of roca-json share: the alphabet, its reference tokeniser and the model file.
//!
//! `roca-json-learn` makes a [`Model`] and `roca-json-validate` runs it. The items listed here are
//! the stable interface. The hidden modules are how those two crates talk to each other, and change
//! with them.

#[doc(hidden)]
pub mod alphabet;
#[doc(hidden)]
pub mod automaton;
#[doc(hidden)]
pub mod bundle;
#[doc(hidden)]
pub mod decimal;
mod dfa;
#[doc(hidden)]
pub mod evaluate;
mod file;
#[doc(hidden)]
pub mod graph;
mod integrity;
#[doc(hidden)]
pub mod matchers;
mod model;
mod pattern;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod token;
#[doc(hidden)]
pub mod tree;

pub use bundle::{Draft, Formats};
pub use file::ModelError;
#[doc(hidden)]
pub use model::Program;
pub use model::{Delegation, Model};
