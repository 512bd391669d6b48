//! What a schema's rules do not say about how it was written, for `lint`.

use referencing::Draft::{Draft4, Draft6, Draft7, Draft201909};
use roca_json_model::Draft;
use roca_json_model::graph::NodeId;

use crate::{LoadError, Schema};

/// A subschema that somebody wrote. The other nodes of a graph are made for keywords such as `enum`.
#[derive(Debug, Clone, Copy)]
pub struct Subschema {
    /// Its node in [`Schema::rules`].
    pub node: NodeId,
    /// The draft that it is read as.
    pub draft: Draft,
    /// The name of its dialect in a sentence.
    pub dialect: &'static str,
}

/// A definition in the first document that nothing refers to, and that could not be read.
#[derive(Debug)]
pub struct Unread {
    /// Its JSON Pointer.
    pub pointer: String,
    /// What a reference to it would have given.
    pub error: LoadError,
}

impl Schema {
    /// The subschemas that were read. One that is reached in several dynamic scopes comes once for each.
    #[doc(hidden)]
    pub fn subschemas(&self) -> impl Iterator<Item = Subschema> {
        self.walked.dialects.iter().map(|&(node, dialect)| {
            let draft = match dialect.draft {
                Draft4 => Draft::Draft4,
                Draft6 => Draft::Draft6,
                Draft7 => Draft::Draft7,
                Draft201909 => Draft::Draft201909,
                _ => Draft::Draft202012,
            };
            Subschema { node, draft, dialect: dialect.name() }
        })
    }

    /// The unused definitions that the options asked for in vain.
    #[doc(hidden)]
    pub fn unread(&self) -> &[Unread] {
        &self.walked.unread
    }
}
