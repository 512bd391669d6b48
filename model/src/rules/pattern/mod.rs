//! ECMA-262 patterns: reading them, and finding whether they match.
//!
//! `syntax` parses a pattern into a [`Tree`]. `automaton` matches it in linear time, lookarounds included.
//! `backtrack` takes over where there is no automaton, as for a backreference, and has a limit on its steps.
//! `template` is a shortcut for the simplest patterns, and `engine` chooses between the three.

mod automaton;
mod backtrack;
mod engine;
mod set;
mod syntax;
mod template;
#[cfg(test)]
mod tests;
mod text;
mod unicode;

pub(crate) use automaton::Joint;
pub use automaton::{Automaton, Edge, State};
pub use engine::Patterns;
pub(crate) use engine::{Engine, Failure};
pub use set::CharSet;
pub(crate) use syntax::is_valid_in;
pub use syntax::{Direction, Node, PatternError, Tree, UNBOUNDED, check, parse};
pub use text::Mode;
