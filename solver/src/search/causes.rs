//! What a failure depends on.
//!
//! The search goes back to the latest decision that had a part in a failure, and skips those that had
//! none. Without that, each unrelated union in a schema would double the work.

use std::ops::{BitOr, BitOrAssign};

use crate::budget::Doubt;
use crate::formula::Formula;
use crate::value::Value;

/// Decisions from this one on share a bit, and are all taken to have a part if one has.
const LAST_BIT: usize = 127;

/// The decisions from which something follows, each named by how many came before it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Causes {
    decisions: u128,
    /// Set if it does not quite follow, because something on the way was left undecided.
    pub(crate) doubt: Option<Doubt>,
}

impl Causes {
    pub(crate) const NONE: Self = Self::doubting(None);

    pub(crate) const fn doubting(doubt: Option<Doubt>) -> Self {
        Self { decisions: 0, doubt }
    }

    /// All that made the `atoms` hold.
    pub(crate) fn of(atoms: &[Assumed]) -> Self {
        atoms.iter().fold(Self::NONE, |causes, atom| causes | atom.causes)
    }

    pub(crate) fn with_doubt(self, doubt: Doubt) -> Self {
        self | Self::doubting(Some(doubt))
    }

    pub(super) fn decision(decision: usize) -> Self {
        Self { decisions: 1 << decision.min(LAST_BIT), doubt: None }
    }

    pub(super) fn include(self, decision: usize) -> bool {
        self.decisions & Self::decision(decision).decisions != 0
    }

    /// Without the `latest` decision.
    pub(super) fn before(self, latest: usize) -> Self {
        if latest > LAST_BIT { self } else { Self { decisions: self.decisions & !(1 << latest), ..self } }
    }
}

impl BitOr for Causes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { decisions: self.decisions | other.decisions, doubt: self.doubt.or(other.doubt) }
    }
}

impl BitOrAssign for Causes {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

/// A formula that the value has to satisfy, and why.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Assumed {
    pub(crate) formula: Formula,
    pub(crate) causes: Causes,
}

/// The end of an attempt to build a value.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Outcome {
    Found(Value),
    Failed(Causes),
}
