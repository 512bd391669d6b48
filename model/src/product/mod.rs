//! The meaning of a model: the automata that run side by side in one container, and what each token
//! does to them. It is mostly written plainly, since the validator's tables remember every answer given here.
//!
//! # An example
//!
//! Take the schema `{"properties": {"id": {"type": "integer"}}, "required": ["id"]}` and the document
//! `{"id": 7}`. The schema is one unit, and so has one automaton.
//!
//! | token | what is asked | what the automaton reads |
//! | --- | --- | --- |
//! | | [`Config::documents`] stands outside all containers. Its [`Site`] picks the root | |
//! | `{` | [`Site::open`] calls the root's unit, and gives the [`Config`] inside the object | *open* |
//! | `"id"` | [`Config::site`] gives the site of this key, which picks the `properties` rule | |
//! | `7` | [`Site::after`] tests the number, finds that it breaks no clause, and gives the next `Config` | *member, nothing broken* |
//! | `}` | [`Config::close`] finds `required` true among the [`Facts`], and gives an [`Outcome`] | *close, nothing broken* |
//! | | [`Site::after`], at the document's site, sees in the outcome that the root's automaton accepts | |
//!
//! With `"7"` in place of `7` the automaton would read *member, clause 1 broken* and fall into its bin.
//! `Site::after` would then give `None`: the document is *rejected*, whatever follows.
//!
//! # Strands
//!
//! A *strand* is one automaton reading one container. It is there because it was already reading the
//! enclosing container, or because a strand there called its unit on this value, or because a strand here
//! wants its verdict as a branch of a union. No unit is started twice on one value.
//!
//! `layout` says which strands read a container and `config` where they stand. `opening` starts them, `site` steps
//! them over a value and `fact` over the closing bracket. `prospects` drops those that can no longer matter.
//!
//! # Large unions
//!
//! Stepping each of n branches for each of their n tags would be quadratic. `strands` explains how most of them
//! take a step together, with the help of `cluster`, `mentions` and `memo`.

mod cluster;
mod config;
mod fact;
mod layout;
mod memo;
mod mentions;
mod opening;
mod prospects;
mod scalar;
mod site;
mod strands;

pub use config::Config;
pub use fact::{Condition, Facts, Outcome};
pub use layout::Layout;
pub use memo::Memo;
pub(crate) use scalar::WideUnions;
pub use site::{Finished, Pick, Site, Tests, Way};

use crate::Program;
use crate::graph::NodeId;
use crate::syntax::Container;

/// The verdict of the local `node` on any `container`.
fn admits(program: &Program, node: NodeId, container: Container) -> bool {
    !program.graph.rules(node).any(|(_, check)| check.excludes(container))
}
