//! What validating an input found.

use roca_json_model::Remedy;

/// One way in which a document is invalid, or is not JSON.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// Whether the schema or JSON itself is broken.
    pub kind: Kind,
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The offset in bytes, from 0.
    pub offset: u64,
    /// The JSON Pointer of the value in its document.
    pub instance_location: String,
    /// The same with `*` for each index, and for each key that the schema does not list: `/rates/*/price`.
    pub general_location: String,
    /// The JSON Pointer of the keyword in the schema file that holds it; empty for a syntax error.
    pub keyword_location: String,
    /// The URI of that file, where it is not the schema that was learned.
    pub schema_uri: Option<String>,
    /// What was expected, as a sentence. It may quote the document.
    pub message: String,
    /// The key that an object lacks, if that is the violation.
    pub missing_key: Option<String>,
    /// The JSON text of the scalar under the key [`Options::id`](crate::Options::id), in the nearest object of the
    /// document that is or encloses the value and shows one. An object shows the members in its first 128 KiB.
    pub id: Option<String>,
    /// A setting under which this would be no violation, such as one that allows comments.
    pub remedy: Option<Remedy>,
    /// The source line around the position.
    pub excerpt: Excerpt,
}

/// What a [`Violation`] breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The document is JSON, and the schema rejects it.
    Schema,
    /// The input is not JSON.
    Syntax,
}

/// A source line, split at a position. Each side is clipped, with `…` where it goes on.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// The text before the position.
    pub before: String,
    /// The text from the position on.
    pub after: String,
}

/// The counts of one input.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The documents met, whether or not they were JSON.
    pub documents: u64,
    /// Those with a violation.
    pub invalid: u64,
    /// The violations reported.
    pub violations: u64,
    /// The bytes read, which are not all there are if validating stopped early.
    pub bytes: u64,
    /// Whether some document had as many violations as are reported, and may have more.
    pub is_cut_short: bool,
    /// Whether a violation was found under a union or condition that was decided more than 128 KiB later. The
    /// rest of that branch was not checked, so there may be more.
    pub is_branch_cut_short: bool,
}

/// Documents that follow each other in the input and have the same verdict.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Records<'a> {
    /// Whether they are valid. Text that is not JSON counts as an invalid document.
    pub is_valid: bool,
    /// One document a line, each ending in a newline. The bytes are those of the input, but that line breaks
    /// inside a document have become spaces.
    pub lines: &'a [u8],
}

/// Violations, in the order of the input, with the counts of the whole input.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The violations.
    pub violations: Vec<Violation>,
    /// The counts.
    pub summary: Summary,
}

impl Summary {
    /// Whether every document was valid.
    pub fn is_valid(&self) -> bool {
        self.invalid == 0
    }
}
