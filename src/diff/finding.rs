//! One thing that a comparison found.

use super::Verdict;
use crate::Location;

/// A keyword that rejects documents which the other version accepts, or that may.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What sort of finding it is.
    pub kind: Kind,
    /// Which version accepts the witness.
    pub direction: Direction,
    /// The keyword, in the version that rejects the witness.
    pub keyword: Place,
    /// The keyword or subschema that is nearest to it in the version that accepts the witness.
    pub counterpart: Place,
    /// The JSON Pointer of the rejected value in the witness, or of the place that is undecided.
    pub instance_location: String,
    /// What changed, or why that is undecided, as a sentence.
    pub message: String,
    /// The JSON text of a document that one version's model accepts and the other's rejects.
    pub witness: Option<String>,
}

/// What sort of [`Finding`] it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A document breaks.
    Break,
    /// A document breaks, but only by a key that the accepting version never declared.
    Undeclared,
    /// There is neither a witness nor a proof.
    Undecided,
    /// It would be one of the others, but [`Options::accept`](super::Options::accept) names it.
    Accepted,
}

/// Which version accepts a witness.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// The old version accepts it, and the new one rejects it.
    Backward,
    /// The new version accepts it, and the old one rejects it.
    Forward,
}

/// A place in a schema.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Its JSON Pointer in the document that holds it.
    pub pointer: String,
    /// The URI of that document, where it is not the schema itself.
    pub schema_uri: Option<String>,
    /// Its file and line. A saved model does not keep them.
    pub location: Option<Location>,
}

impl Finding {
    /// Whether `location` names its keyword.
    pub(super) fn is_at(&self, location: &str) -> bool {
        let Place { pointer, schema_uri, location: written } = &self.keyword;
        let is_folder = |start: &str| start.is_empty() || start.ends_with('/');
        let document = location.strip_suffix(pointer.as_str());
        matches!(document, Some("" | "#"))
            || document.and_then(|it| it.strip_suffix('#')).is_some_and(|name| {
                let file = written.as_ref().map(|written| written.file.as_str());
                let ends_with_name = |whole: &str| whole.strip_suffix(name).is_some_and(is_folder);
                schema_uri.as_deref().into_iter().chain(file).any(ends_with_name)
            })
    }
}

impl Kind {
    /// Its name in the command's JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Break => "break",
            Self::Undeclared => "undeclared",
            Self::Undecided => "undecided",
            Self::Accepted => "accepted",
        }
    }

    /// The verdict that a finding of this kind calls for.
    pub(crate) const fn verdict(self, is_strict: bool) -> Verdict {
        match self {
            Self::Break => Verdict::Breaking,
            Self::Undeclared if is_strict => Verdict::Breaking,
            Self::Undecided => Verdict::Undecided,
            Self::Undeclared | Self::Accepted => Verdict::Compatible,
        }
    }
}

impl Direction {
    /// Its name in the command's JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Backward => "backward",
            Self::Forward => "forward",
        }
    }

    /// The source and the target, as positions in the pair of the old and the new version.
    pub(super) const fn sides(self) -> [usize; 2] {
        match self {
            Self::Backward => [0, 1],
            Self::Forward => [1, 0],
        }
    }
}
