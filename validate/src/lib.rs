//! Runs the automata of a roca-json model over JSON byte streams.
//!
//! ```no_run
//! use roca_json_validate::{Model, Options, Validator};
//!
//! let validator = Validator::new(Model::load("model.bin")?);
//! for violation in validator.validate_slice(br#"{"age": -1}"#, &Options::default())?.violations {
//!     println!("{}: {}", violation.instance_location, violation.message);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Bytes flow one way through the modules. `scan` marks the tokens of a window; `run` steps through
//! them by the tables that `table` keeps of what `product` says the automata do; `stream` holds the
//! input and the faults; and `explain` puts those into words. `parallel` sends further runs ahead.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod explain;
mod options;
mod parallel;
mod product;
#[cfg(feature = "reading")]
pub mod reading;
mod report;
mod run;
mod scan;
mod stream;
mod table;
mod validator;

pub use error::{Error, Limit};
pub use options::{Limits, Options};
pub use report::{Excerpt, Kind, Report, Summary, Violation};
pub use roca_json_model::{Model, ModelError, Remedy};
pub use validator::{Stream, Validator};
