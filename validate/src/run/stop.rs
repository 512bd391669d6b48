//! Why a run stops.

use roca_json_model::syntax::Cause;

use crate::Limit;

/// Why a run has stopped. It stands before the token in question, and would stop there again.
pub(crate) enum Stop {
    /// It needs more input, or there is no more and all is in order.
    Starved,
    /// The token rejects the document.
    Rejected(Spot),
    /// The token ends a value past the head of a large container, which a later report may need: the schema
    /// lists its key, or it `breaks` a rule. That rule may be of another branch, so the document may still be valid.
    Notable { spot: Spot, breaks: bool },
    /// The input is not JSON at this offset.
    Syntax(u64, Cause),
    /// No verdict can be given on what is at this offset.
    Refused(u64, Refusal),
    /// The container in which a scout started closes.
    Left,
}

/// The token at which a value is found at fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spot {
    /// A whole scalar, which ends at this offset.
    Scalar { end: u64 },
    /// The quote that opens a string too long to wait for, whose content no rule reads.
    LongString,
    /// Its opening bracket.
    Open,
    /// Its closing bracket.
    Close,
}

#[derive(Clone)]
pub(crate) enum Refusal {
    Limit(Limit),
    Undecided(String),
    /// The pointer to the documents has found no container in the value that ends here.
    NothingFound,
}

/// What is being passed over without tokens.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Skipping {
    /// The rest of a long string that no test reads.
    String,
    /// The rest of a line.
    Line,
    /// Text that is not JSON, up to where the next value of a sequence seems to start.
    ToNextValue,
    /// The same within a container, where a line that starts with a scalar is more likely a part of that.
    ToNextContainer,
    /// All that follows a mistake in the syntax of an input that is one value.
    Rest,
}
