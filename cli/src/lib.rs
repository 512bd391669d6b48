//! What the `learn` and `validate` commands share, since neither crate may depend on the other.
//! Not a stable interface.

pub mod escape;
mod outlet;
pub mod report;
mod size;

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;

use roca_json_model::{Remedy, Usage};

pub use outlet::Outlet;
pub use size::parse_size;

/// How a command ended, and its exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The work is done, and every document is valid.
    Success = 0,
    /// Some document is invalid or is not JSON.
    Invalid = 1,
    /// Something could not be checked.
    Failure = 2,
}

/// The exit status of a command, after telling the user why it failed if it did.
pub fn exit_status(result: Result<Status, String>) -> u8 {
    result.inspect_err(|error| tell(format_args!("error: {error}"))).unwrap_or(Status::Failure) as u8
}

/// Writes one line to standard error.
pub fn tell(line: impl Display) {
    let line = format!("{}\n", escape::Terminal(&line.to_string()));
    // With standard error gone, the exit status is all that is left to say anything.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Judges a write to standard output: a reader that has seen enough, like `head`, is no fault.
pub fn unless_closed(written: io::Result<()>) -> Result<(), String> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {}", plain(&error)))
        }
        _ => Ok(()),
    }
}

/// An error without the "(os error 2)" that may end it.
pub fn plain(error: &dyn Display) -> String {
    let text = error.to_string();
    text.rsplit_once(" (os error ").map_or(text.as_str(), |(sentence, _)| sentence).to_owned()
}

/// `message`, and then what to do about it in terms of the command's flags.
pub fn with_advice(message: &dyn Display, remedy: Option<Remedy>) -> String {
    let Some(remedy) = remedy else { return plain(message) };
    let advice = remedy.advice(|setting| match setting.usage {
        Usage::Mapping => format!("--{} URI_PREFIX=FOLDER", setting.name),
        _ => format!("--{}", setting.name),
    });
    format!("{}; {advice}", plain(message))
}

/// Whether two paths lead to one existing file.
pub fn same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

/// A count with its noun, which takes an `s` in the plural.
pub struct Counted(pub u64, pub &'static str);

impl Display for Counted {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self(1, noun) => write!(out, "1 {noun}"),
            Self(count, "automaton") => write!(out, "{count} automata"),
            Self(count, noun) => write!(out, "{count} {noun}s"),
        }
    }
}
