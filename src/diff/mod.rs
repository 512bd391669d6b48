//! Compares two versions of a schema: proves that a change is safe, or shows documents that it breaks.
//!
//! ```
//! use roca_json::diff::{Kind, Options, Verdict, Version, diff};
//! use roca_json::LearnOptions;
//!
//! let read = |text| Version::load_text(text, &LearnOptions::default());
//! let old = read(r#"{"properties": {"quantity": {"type": "integer", "minimum": 0}}}"#)?;
//! let new = read(r#"{"properties": {"quantity": {"type": "integer", "minimum": 1}}}"#)?;
//!
//! let report = diff(&old, &new, &Options::default())?;
//! assert_eq!(report.verdict, Verdict::Breaking);
//! let finding = &report.findings[0];
//! assert_eq!(finding.kind, Kind::Break);
//! assert_eq!(finding.message, "`quantity` was at least 0, and is now at least 1");
//! assert_eq!(finding.witness.as_deref(), Some(r#"{"quantity":0}"#));
//!
//! assert_eq!(diff(&new, &old, &Options::default())?.verdict, Verdict::Compatible);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// In one direction, the *source* is the version whose documents are asked about, and the *target* the one
// that has to accept them. `walk` goes through the target's keywords and asks the solver about each, with
// `members` and `unions` for the two ways down. `observation` notes what is found, and `sentence`
// says what changed, with the help of `source`.

mod finding;
mod members;
mod observation;
mod sentence;
mod source;
mod unions;
mod version;
mod walk;

use roca_json_solver::Solver;

use crate::LearnError;
pub use finding::{Direction, Finding, Kind, Place};
use observation::{Evidence, Observation};
pub use version::{Version, VersionError};
use walk::Walk;

/// Which documents have to stay valid.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Every document that the old version accepts, the new one must accept.
    #[default]
    Backward,
    /// Every document that the new version accepts, the old one must accept.
    Forward,
    /// Both.
    Full,
}

impl Mode {
    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Backward => "backward",
            Self::Forward => "forward",
            Self::Full => "full",
        }
    }

    /// The mode with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Backward, Self::Forward, Self::Full].into_iter().find(|mode| mode.name() == name)
    }

    const fn directions(self) -> &'static [Direction] {
        match self {
            Self::Backward => &[Direction::Backward],
            Self::Forward => &[Direction::Forward],
            Self::Full => &[Direction::Backward, Direction::Forward],
        }
    }
}

/// What counts as a break.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which documents have to stay valid.
    pub mode: Mode,
    /// Whether a finding of the kind [`Kind::Undeclared`] makes the verdict [`Verdict::Breaking`].
    pub strict: bool,
    /// The breaks that are intended, each by its keyword's location: a JSON Pointer, which may follow a `#`
    /// or, to name one document only, that document's URI or path, or the last parts of one, and a `#`.
    pub accept: Vec<String>,
}

/// The answer to a comparison. A worse one is greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proven that no document breaks, but for the reasons that the options excuse.
    Compatible,
    /// No break was found, but something is undecided.
    Undecided,
    /// Some document breaks.
    Breaking,
}

/// What a comparison found.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub verdict: Verdict,
    /// One finding for each keyword that rejects documents of the other version, or may.
    pub findings: Vec<Finding>,
    /// The entries of [`Options::accept`] that name no finding.
    pub unmatched: Vec<String>,
}

/// Compares two versions of a schema.
///
/// Each witness is run through the models of both. A version that has no model yet is learned for that,
/// which is all that can fail.
pub fn diff(old: &Version, new: &Version, options: &Options) -> Result<Report, LearnError> {
    let versions = [old, new];
    let mut solver = Solver::new(&versions.map(Version::rules));
    let mut findings = Vec::new();
    for &direction in options.mode.directions() {
        for observation in Walk::new(&mut solver, versions, direction).run() {
            findings.push(finding(observation, versions, direction)?);
        }
    }

    let is_matched = |location: &&String| findings.iter().any(|finding| finding.is_at(location));
    let unmatched = options.accept.iter().filter(|location| !is_matched(location)).cloned().collect();
    for finding in &mut findings {
        if options.accept.iter().any(|location| finding.is_at(location)) {
            finding.kind = Kind::Accepted;
        }
    }
    let verdicts = findings.iter().map(|finding| finding.kind.verdict(options.strict));
    Ok(Report { verdict: verdicts.max().unwrap_or(Verdict::Compatible), findings, unmatched })
}

/// Confirms an observation's witness, and finds its places in the schemas' files.
fn finding(
    observation: Observation,
    versions: [&Version; 2],
    direction: Direction,
) -> Result<Finding, LearnError> {
    let Observation { keyword, counterpart, instance_location, evidence } = observation;
    let [source, target] = direction.sides().map(|side| versions[side]);
    let (kind, message, witness) = match evidence {
        Evidence::Doubt(message) => (Kind::Undecided, message, None),
        Evidence::Witness { kind, message, document } => {
            match [source.validator()?, target.validator()?].map(|it| it.is_valid(document.as_bytes())) {
                [Ok(true), Ok(false)] => (kind, message, Some(document)),
                [Err(error), _] | [_, Err(error)] => (
                    Kind::Undecided,
                    format!("it seems that {message}, but the witness cannot be checked: {error}"),
                    None,
                ),
                _ => (
                    Kind::Undecided,
                    format!("it seems that {message}, but the models do not confirm the witness"),
                    None,
                ),
            }
        }
    };
    let (keyword, counterpart) = (target.place(keyword), source.place(counterpart));
    Ok(Finding { kind, direction, keyword, counterpart, instance_location, message, witness })
}
