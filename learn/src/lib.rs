//! Learns a JSON Schema as realtime one-counter automata.
//!
//! ```
//! use roca_json_learn::{Options, learn};
//!
//! let schema = serde_json::json!({ "type": "array", "items": { "$ref": "#" } });
//! let model = learn(&schema, &Options::default())?;
//! assert!(model.delegated().is_empty());
//! # Ok::<(), roca_json_learn::Error>(())
//! ```
//!
//! The modules are the pipeline. `load` finds the documents and resolves their references; `lower` turns them
//! into one graph of rules; `unit` cuts the graph into units and gives each an alphabet; `teacher`
//! answers the learner's queries about a unit; and `program` learns them all.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod corpus;
mod error;
mod load;
mod lower;
#[cfg(feature = "network")]
mod network;
mod options;
mod outline;
mod program;
mod schema;
mod teacher;
mod unit;
mod uri;

use std::path::Path;

pub use error::{Error, LoadError, Location, Warning};
#[doc(hidden)]
pub use load::{Disk, FileKind, Files, read_json};
pub use options::Options;
#[doc(hidden)]
pub use outline::{Subschema, Unread};
pub use roca_json_input::Position;
pub use roca_json_model::{Draft, Formats, Model, Remedy};
pub use schema::Schema;

/// Learns a schema that is already in memory.
pub fn learn(schema: &serde_json::Value, options: &Options) -> Result<Model, Error> {
    learn_text(&schema.to_string(), options)
}

/// Learns a schema from its JSON text, which keeps numbers that a float would round.
pub fn learn_text(schema: &str, options: &Options) -> Result<Model, Error> {
    Schema::from_text(schema, options)?.learn(&|_, _| ())
}

/// Learns a schema file, which [`Schema::load`] reads.
pub fn learn_file(path: impl AsRef<Path>, options: &Options) -> Result<Model, Error> {
    Schema::read(path.as_ref(), options)?.learn(&|_, _| ())
}
