//! JSON itself, with no schema in sight: its tokens, its grammar, its numbers, and a value in memory.

pub mod decimal;
pub mod skim;
pub mod syntax;
pub mod token;
pub mod tree;
