//! Remembers what `product` has worked out, as tables that the run steps through.
//!
//! A configuration becomes a [`Row`], and a site a [`Slot`]. However many automata run side by side,
//! a token that has been met before in its class costs one look. The tables hold only what the input
//! has asked for, so a union of n open objects never costs its 2ⁿ states; past a budget they are
//! thrown away and filled again.

mod classifier;
mod dictionary;
mod fill;
mod shortcuts;
mod text;

use std::cell::Cell;
use std::sync::Arc;

use roca_json_model::graph::NodeId;
use roca_json_model::matchers::{Matchers, Scalar};
use roca_json_model::syntax::Container;
use rustc_hash::FxHashMap;

use crate::product::{Config, Layout, Layouts, Outcome, Site};
use classifier::Classifier;
pub(crate) use classifier::small_integer;
use shortcuts::Shortcuts;
pub(crate) use shortcuts::Tag;
pub(crate) use text::{Text, first_bytes};

/// A position in [`Table::rows`], [`Table::slots`] or the outcomes, or one of the values below.
pub(crate) type Id = u32;
/// As the row after a value: the row before it. Row 0 is the documents', which no other leads to.
pub(crate) const STAY: Id = 0;
/// Not known yet, or not to be had from a table.
pub(crate) const ASK: Id = Id::MAX;
/// Added to an id to keep the fast reader from it: a slot whose key asks more of the frame than its mark,
/// or the row inside a delegated container.
const CAREFUL: Id = 1 << 31;

/// The bits of a frame's set.
pub(crate) mod mark {
    /// How many watched keys have a bit.
    pub(crate) const KEYS: usize = 61;
    /// Two items are equal.
    pub(crate) const REPEAT: u64 = 1 << 61;
    /// A violation inside has been let pass, so that the run could go on.
    pub(crate) const FORGIVEN: u64 = 1 << 62;
    /// The frame has more to it than fits here.
    pub(crate) const ANNEX: u64 = 1 << 63;

    /// The mark of the watched key with this number.
    pub(crate) fn of_key(number: usize) -> u64 {
        if number < KEYS { 1 << number } else { ANNEX }
    }
}

/// What the first token of a value says about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    String,
    /// At most 18 digits, with no fraction or exponent.
    Integer,
    /// Any other number.
    Number,
    False,
    Null,
    True,
    Array,
    Object,
}

impl Kind {
    pub(crate) const MAX_INTEGER_DIGITS: usize = 18;

    pub(crate) fn of(scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Null => Self::Null,
            Scalar::Bool(false) => Self::False,
            Scalar::Bool(true) => Self::True,
            Scalar::String(_) => Self::String,
            Scalar::Number(text) => {
                let digits = text.strip_prefix(b"-").unwrap_or(text);
                let is_small =
                    digits.len() <= Self::MAX_INTEGER_DIGITS && digits.iter().all(u8::is_ascii_digit);
                if is_small { Self::Integer } else { Self::Number }
            }
        }
    }

    pub(crate) const fn opening(container: Container) -> Self {
        match container {
            Container::Object => Self::Object,
            Container::Array => Self::Array,
        }
    }
}

/// A configuration between two values. What the fast reader needs of it fills one cache line.
#[repr(C, align(64))]
pub(crate) struct Row {
    /// The byte that closes the container; zero outside all of them.
    pub(crate) closer: u8,
    /// The byte that stands between two of its values.
    pub(crate) separator: u8,
    pub(crate) is_unique: bool,
    /// Whether nothing is asked of the container.
    pub(crate) is_free: bool,
    pub(crate) id: Id,
    /// The slot of the next value, unless its key decides that.
    pub(crate) slot: Id,
    pub(crate) tag: Tag,
    /// The marks that the closing bracket depends on.
    marks: u64,
    last_close: Cell<Closing>,
    /// From a key to its slot.
    pub(crate) keys: Choice,
    pub(crate) config: Arc<Config>,
}

/// The outcome of a closing bracket for these marks and the lengths `least..=least + more`.
#[derive(Clone, Copy)]
struct Closing {
    marks: u64,
    least: u64,
    more: u64,
    outcome: Id,
}

/// A site: where a value stands. Here too the first cache line is the fast reader's.
#[repr(C, align(64))]
pub(crate) struct Slot {
    /// By [`Kind`]: the row after a scalar, or the row inside a container.
    pub(crate) next: [Id; 8],
    /// The outcome of the last container here, and the row after it.
    last_return: Cell<(Id, Id)>,
    pub(crate) tag: Tag,
    pub(crate) plain_strings: BySize,
    pub(crate) id: Id,
    /// For the kinds whose content can matter, from a scalar to the row after it.
    pub(crate) tested: [Option<Box<Choice>>; 3],
    pub(crate) plain_naturals: BySize,
    row: Id,
    pub(crate) site: Arc<Site>,
}

/// Sizes in bytes at which all strings, or all integers without a sign, have the same row after them.
#[derive(Default)]
pub(crate) struct BySize {
    least: u32,
    count: u32,
    after: Id,
}

/// An answer for each class of a classifier.
pub(crate) struct Choice {
    pub(crate) classifier: Arc<Classifier>,
    /// The answer to every string that is no name, if they all have one.
    others: Id,
    first: Box<[Id]>,
    /// Boxed, so that a row fits two cache lines.
    rest: Option<Box<FxHashMap<u64, Id>>>,
}

pub(crate) struct Table {
    pub(crate) matchers: Matchers,
    pub(crate) rows: Vec<Row>,
    pub(crate) slots: Vec<Slot>,
    shortcuts: Shortcuts,
    outcomes: Vec<Outcome>,
    /// By row, marks and least length.
    closings: FxHashMap<(Id, u64, u64), Closing>,
    /// By slot and outcome.
    returns: FxHashMap<(Id, Id), Id>,
    index: Index,
    /// Roughly the bytes that all of this holds.
    weight: usize,
}

/// Finds what is in the table already.
#[derive(Default)]
struct Index {
    layouts: Layouts,
    rows: FxHashMap<Arc<Config>, Id>,
    slots: FxHashMap<Arc<Site>, Id>,
    outcomes: FxHashMap<Outcome, Id>,
    key_classifiers: FxHashMap<Arc<Layout>, Arc<Classifier>>,
    scalar_classifiers: FxHashMap<(Vec<NodeId>, Kind), Arc<Classifier>>,
}

impl Choice {
    #[inline(always)]
    pub(crate) fn get(&self, class: u64) -> Id {
        match usize::try_from(class).ok().and_then(|class| self.first.get(class)) {
            Some(&answer) => answer,
            None => self.get_rare(class),
        }
    }

    #[cold]
    fn get_rare(&self, class: u64) -> Id {
        self.rest.as_ref().and_then(|rest| rest.get(&class)).copied().unwrap_or(ASK)
    }
}

impl BySize {
    #[inline(always)]
    pub(crate) fn after(&self, bytes: usize) -> Option<Id> {
        ((bytes as u32).wrapping_sub(self.least) < self.count).then_some(self.after)
    }
}

impl Slot {
    /// The row after `scalar`, which is of this `kind`, or [`ASK`].
    #[inline(never)]
    pub(crate) fn after(&self, matchers: &Matchers, scalar: Scalar<'_>, kind: Kind) -> Id {
        let Some(Some(choice)) = self.tested.get(kind as usize) else { return self.next[kind as usize] };
        choice.classifier.scalar(matchers, scalar).map_or(ASK, |class| choice.get(class))
    }
}

impl Table {
    /// The outcome of closing `row` with these `marks` and this length, if it is known.
    #[inline(always)]
    pub(crate) fn known_outcome(&self, row: &Row, marks: u64, len: u64) -> Option<Id> {
        let last = row.last_close.get();
        if marks & row.marks == last.marks && len.wrapping_sub(last.least) <= last.more {
            return Some(last.outcome);
        }
        self.earlier_outcome(row, marks, len)
    }

    #[cold]
    #[inline(never)]
    fn earlier_outcome(&self, row: &Row, marks: u64, len: u64) -> Option<Id> {
        let closing = *self.closings.get(&(row.id, marks & row.marks, row.lengths_like(len).0))?;
        row.last_close.set(closing);
        Some(closing.outcome)
    }

    /// The row after a container with this `outcome` in `slot`, if it is known.
    #[inline(always)]
    pub(crate) fn known_return(&self, slot: &Slot, outcome: Id) -> Option<Id> {
        match slot.last_return.get() {
            (last, row) if last == outcome => Some(row),
            _ => self.earlier_return(slot, outcome),
        }
    }

    #[cold]
    #[inline(never)]
    fn earlier_return(&self, slot: &Slot, outcome: Id) -> Option<Id> {
        let row = *self.returns.get(&(slot.id, outcome))?;
        slot.last_return.set((outcome, row));
        Some(row)
    }
}

impl Row {
    /// The least and the greatest length that no rule tells from `len`.
    fn lengths_like(&self, len: u64) -> (u64, u64) {
        let sizes = &self.config.layout.sizes;
        let (below, above) = match self.config.layout.container {
            // The configuration holds an object's size, all but whether it is empty.
            Some(Container::Object) if !sizes.is_empty() => [1].split_at(usize::from(len > 0)),
            _ => sizes.split_at(sizes.partition_point(|&size| size <= len)),
        };
        (below.last().copied().unwrap_or(0), above.first().map_or(u64::MAX, |size| size - 1))
    }
}
