//! A pattern without backreferences as a deterministic automaton, built as far as subjects need it.
//!
//! A state is a *term* that says what the rest of the subject has to look like, and reading a character
//! turns it into another term, its *derivative*. For `^a+(?!b)`:
//!
//! ```text
//! ^a+(?!b)  ── a ──▶  a*(?!b)  ── c ──▶  matched
//!                        └─────── b ──▶  failed
//! ```
//!
//! Terms can be joined by *and*, *or* and *not*, so a lookahead is just a second demand on the rest of the
//! subject. A lookbehind is a search of its own that runs beside the main one. A counted repeat is one term
//! that holds its counts, and is never unrolled.
//!
//! | file | job |
//! | --- | --- |
//! | `classes` | groups the characters that the pattern cannot tell apart |
//! | `parts` | the pattern, flattened for quick derivatives |
//! | `terms` | terms in a normal form, each stored once |
//! | `derive` | one step from a state |
//! | `dfa` | numbers the states and remembers the steps, for all threads |
//! | `table` | one thread's copy of the steps, and the loop over a subject's bytes |
//! | `joint` | several automata as one, for a subject that meets several patterns |
//! | `ranges` | the same automaton for a program that explores it |

mod classes;
mod derive;
mod dfa;
mod joint;
mod parts;
mod ranges;
mod table;
mod terms;

pub(super) use dfa::Dfa;
pub(crate) use joint::Joint;
pub use ranges::{Automaton, Edge, State};
pub(super) use table::Table;
