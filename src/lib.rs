//! A streaming JSON Schema validator that runs learned one-counter automata.
//!
//! A schema is learned once, as a [`Model`]. A [`Validator`] then runs the model over bytes, with no tree
//! and in memory that follows the depth of a document, not its size.
//!
//! ```
//! use roca_json::{LearnOptions, Options, Validator};
//!
//! let schema = serde_json::json!({ "type": "array", "items": { "minimum": 0 } });
//! let validator = Validator::new(roca_json::learn(&schema, &LearnOptions::default())?);
//! assert!(validator.is_valid(b"[1, 2]")?);
//!
//! let report = validator.validate_slice(b"[1, -2]", &Options::default())?;
//! assert_eq!(report.violations[0].instance_location, "/1");
//! assert_eq!(report.violations[0].keyword_location, "/items/minimum");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Learn once, validate elsewhere
//!
//! A model is a file. A service that only loads models can depend on `roca-json-validate` with
//! `default-features = false`, which has the same types and neither the learner nor the command line.
//!
//! ```
//! use std::{fs::File, ops::ControlFlow};
//! use roca_json::{LearnOptions, Model, Options, Validator};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("event.bin");
//! roca_json::learn_file("schemas/event.json", &LearnOptions::default())?.save(&path)?;
//!
//! let validator = Validator::new(Model::load(&path)?);
//! let mut options = Options::default();
//! options.lines = true;
//! let events = File::open("corpus/event/invalid.jsonl")?;
//! let summary = validator.validate_reader(events, &options, |violation| {
//!     eprintln!("line {}: {}", violation.line, violation.message);
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!((summary.documents, summary.invalid), (3, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Chunks as they arrive
//!
//! A [`Stream`] is fed from wherever the bytes come, cut anywhere, and starts no thread.
//!
//! ```
//! use roca_json::{LearnOptions, Options, Validator};
//!
//! let validator = Validator::new(roca_json::learn_text(r#"{"required": ["id"]}"#, &LearnOptions::default())?);
//! let mut stream = validator.stream(&Options::default());
//! let mut violations = Vec::new();
//! for chunk in [r#"{"na"#, r#"me": 1"#, "}"] {
//!     violations.extend(stream.feed(chunk.as_bytes())?);
//! }
//! violations.extend(stream.finish()?.violations);
//! assert_eq!(violations[0].keyword_location, "/required");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A validator reads UTF-8 JSON. For compressed, UTF-16 or YAML documents, see [`reading`].

pub mod cli;
pub mod diff;
pub mod examples;
pub mod lint;
mod questions;

pub use roca_json_learn::{
    Error as LearnError, LoadError, Location, Options as LearnOptions, Schema, Warning, learn, learn_file,
    learn_text,
};
pub use roca_json_model::{Delegation, Draft, Formats, Model, ModelError, Remedy, Setting, Usage};
pub use roca_json_validate::{
    Error, Example, Excerpt, Kind, Limit, Limits, Options, Problem, Problems, Records, Report, Stream,
    Summary, Validator, Violation, reading,
};
