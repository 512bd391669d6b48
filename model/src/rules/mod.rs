//! What a schema asks, in one small language for all drafts, and the tests of a single token.

pub mod delegate;
pub mod evaluate;
mod format;
pub mod graph;
pub mod matchers;
pub mod pattern;
pub mod wording;
