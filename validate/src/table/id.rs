//! The names of a table's entries.
//!
//! Each is a `u32` index. The few values that stand for no entry are the largest, so the bounds check
//! that the fast reader has to make anyway is also its test for them.

/// A position among a table's rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RowId(u32);

/// A position among a table's slots.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SlotId(u32);

/// A position among a table's outcomes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct OutcomeId(u32);

/// What a token leads to: the row after a value, or the row inside an opening bracket.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Next(u32);

/// What a [`Choice`](super::Choice) can remember. The shortcuts hold every kind, as bits.
pub(crate) trait Answer: Copy + Eq {
    /// Nothing is remembered: the careful reader has to ask.
    const UNKNOWN: Self;

    fn from_bits(bits: u32) -> Self;

    fn bits(self) -> u32;
}

macro_rules! indices {
    ($($id:ident),*) => {$(
        impl $id {
            pub(super) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline(always)]
            pub(super) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
indices!(RowId, SlotId, OutcomeId);

macro_rules! answers {
    ($($id:ident),*) => {$(
        impl Answer for $id {
            const UNKNOWN: Self = Self(u32::MAX);

            #[inline(always)]
            fn from_bits(bits: u32) -> Self {
                Self(bits)
            }

            #[inline(always)]
            fn bits(self) -> u32 {
                self.0
            }
        }
    )*};
}
answers!(SlotId, OutcomeId, Next);

impl RowId {
    /// The row outside all containers, whose values are documents. Every table has it.
    pub(crate) const DOCUMENTS: Self = Self(0);
}

impl SlotId {
    /// In a row, for the slot of its next value: the key decides.
    pub(crate) const BY_KEY: Self = Self::UNKNOWN;
    /// The same, and the key has to be noted in the ledger.
    pub(crate) const BY_LEDGER_KEY: Self = Self(u32::MAX - 1);

    pub(crate) fn is_by_key(self) -> bool {
        self == Self::BY_KEY || self == Self::BY_LEDGER_KEY
    }
}

impl OutcomeId {
    /// The closing bracket rejects the document.
    pub(crate) const REJECT: Self = Self(u32::MAX - 1);
}

impl Next {
    /// The row stays as it is. No other row leads to [`RowId::DOCUMENTS`], which frees zero for this.
    pub(crate) const STAY: Self = Self(0);
    /// The token rejects the document.
    pub(crate) const REJECT: Self = Self(u32::MAX - 1);

    pub(super) fn to(row: RowId) -> Self {
        Self(row.0)
    }

    /// The row after a value that was accepted in the row `before`.
    pub(crate) fn or(self, before: RowId) -> RowId {
        debug_assert!(self != Self::REJECT && self != Self::UNKNOWN);
        if self == Self::STAY { before } else { RowId(self.0) }
    }
}
