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
//! Bytes flow one way through the modules, and each uses only those before it:
//!
//! 1. `scan` marks where the tokens of a window start.
//! 2. `table` remembers what the automata do with each class of token, as `roca_json_model::product` works it out.
//! 3. `run` follows the marks through those tables, and gives the verdict.
//! 4. `explain` says in words what is wrong with a value that was rejected.
//! 5. `check` holds the input for the run, and turns its stops into a report.
//! 6. `parallel` sends further checkers ahead, from the `pool`, on other threads.
//!
//! `docs/glossary.md` in the repository has the terms that they share.

mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod explain;
mod options;
mod parallel;
mod pool;
mod problems;
#[cfg(feature = "reading")]
pub mod reading;
mod report;
mod run;
mod scan;
mod table;
mod validator;

pub use error::{Error, Limit};
pub use options::{Limits, Options};
#[doc(hidden)]
pub use parallel::affordable_threads;
pub use problems::{Example, Problem, Problems};
pub use report::{Excerpt, Kind, Records, Report, Summary, Violation};
pub use roca_json_model::{Model, ModelError, Remedy};
pub use validator::{Stream, Validator};
