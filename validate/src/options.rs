//! What a caller can choose about validating.

use roca_json_model::matchers::Patterns;

use crate::run::{MAX_FINGERPRINTS, SMALL};
use crate::scan::Framing;

/// How to read an input and how much to report.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Whether the input is JSON Lines: a document a line, blank lines skipped.
    pub lines: bool,
    /// Whether the input is any number of JSON values in a row, as `jq` prints them or with the separators
    /// of RFC 7464. It takes precedence over `lines`.
    pub stream: bool,
    /// A JSON Pointer to an array whose items, or an object whose values, are the documents. Nothing is asked of
    /// the rest but that it is JSON. Violations are still located from the outermost value.
    pub each: Option<String>,
    /// A key whose value helps to find a violation: see [`Violation::id`](crate::Violation::id).
    pub id: Option<String>,
    /// Whether to work out the violations, as by default. If not, invalid documents are only counted, which is
    /// as fast as reading valid ones.
    pub explain: bool,
    /// Whether to copy the text around each violation into its excerpt, as by default.
    pub excerpts: bool,
    /// How many threads may work on a large input; 0, the default, is one for each core.
    pub threads: usize,
    /// The most violations reported for one document: 20 by default, and never fewer than one.
    pub max_errors: usize,
    /// Where to refuse an input rather than spend more on it.
    pub limits: Limits,
}

/// Bounds on the memory and time that an input can claim. Past one, there is an error and no verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How many containers may be open at once: 1,000,000 by default.
    pub depth: usize,
    /// The bytes of one value that has to be held whole, such as a key, a number, a string that a
    /// test reads, a delegated value or a document that is being split off: 256 MiB by default, and never less
    /// than 128 KiB. A violation's pointer is cut short at this length.
    pub value_bytes: usize,
    /// How many fingerprints `uniqueItems` may keep at once, and how many keys the open objects may
    /// have counted for `minProperties` or `maxProperties`: 50,000,000 by default.
    pub fingerprints: usize,
    /// How many steps one pattern may take back on one string: 1,000,000 by default.
    pub backtracks: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            lines: false,
            stream: false,
            each: None,
            id: None,
            explain: true,
            excerpts: true,
            threads: 0,
            max_errors: 20,
            limits: Limits::default(),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: 1_000_000,
            value_bytes: 256 << 20,
            fingerprints: 50_000_000,
            backtracks: Patterns::DEFAULT_BACKTRACKS,
        }
    }
}

impl Options {
    pub(crate) fn framing(&self) -> Framing {
        match self {
            Self { stream: true, .. } => Framing::Sequence,
            Self { lines: true, .. } => Framing::Lines,
            _ => Framing::Single,
        }
    }
}

impl Limits {
    pub(crate) fn value_limit(&self) -> usize {
        self.value_bytes.max(SMALL as usize)
    }

    pub(crate) fn fingerprint_limit(&self) -> usize {
        self.fingerprints.min(MAX_FINGERPRINTS)
    }
}
