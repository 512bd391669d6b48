//! One mistake in a schema.

use crate::Location;

/// Something in a schema that is legal, and does not do what it seems to.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What sort of mistake it is, which gives its [`Severity`].
    pub kind: Kind,
    /// What is wrong, in a sentence.
    pub message: String,
    /// Its file, line and column.
    pub location: Location,
    /// Its JSON Pointer in that file.
    pub keyword_location: String,
    /// The URI of that file, where it is not the schema itself.
    pub schema_uri: Option<String>,
    /// For an [`Kind::Overlap`], the JSON text of a value that matches two branches.
    pub witness: Option<String>,
}

/// What sort of [`Finding`] it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// No value satisfies a subschema, or can stand at a property.
    Unsatisfiable,
    /// A branch of `anyOf` or `oneOf` is never chosen, or a `then` or `else` never applies.
    DeadBranch,
    /// A subschema rejects its own `default`.
    InvalidDefault,
    /// A subschema rejects one of its own `examples`.
    InvalidExample,
    /// A key nearly spells a keyword.
    Misspelled,
    /// The draft ignores a keyword, always or where it stands.
    Ignored,
    /// Some value matches two branches of a `oneOf`, which therefore rejects it.
    Overlap,
    /// A subschema provides for a type or an `enum` value, and never accepts it.
    DeadValue,
    /// A keyword is about a type that the `type` beside it rules out.
    Inapplicable,
    /// A definition that nothing refers to could not be read.
    Unchecked,
}

/// How sure it is that a [`Finding`] needs mending. A graver one is greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// It is true, but may be meant or do no harm.
    Warning,
    /// It is a mistake.
    Error,
}

impl Kind {
    pub(crate) const ALL: [Self; 10] = [
        Self::Unsatisfiable,
        Self::DeadBranch,
        Self::InvalidDefault,
        Self::InvalidExample,
        Self::Misspelled,
        Self::Ignored,
        Self::Overlap,
        Self::DeadValue,
        Self::Inapplicable,
        Self::Unchecked,
    ];

    /// Its name in the command's reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unsatisfiable => "unsatisfiable",
            Self::DeadBranch => "dead-branch",
            Self::InvalidDefault => "invalid-default",
            Self::InvalidExample => "invalid-example",
            Self::Misspelled => "misspelled",
            Self::Ignored => "ignored",
            Self::Overlap => "overlap",
            Self::DeadValue => "dead-value",
            Self::Inapplicable => "inapplicable",
            Self::Unchecked => "unchecked",
        }
    }

    /// Whether such a finding is an error or a warning.
    pub const fn severity(self) -> Severity {
        match self {
            Self::Unsatisfiable
            | Self::DeadBranch
            | Self::InvalidDefault
            | Self::InvalidExample
            | Self::Misspelled
            | Self::Ignored => Severity::Error,
            Self::Overlap | Self::DeadValue | Self::Inapplicable | Self::Unchecked => Severity::Warning,
        }
    }
}
