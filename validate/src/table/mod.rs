//! Remembers what `product` has worked out, as tables that the run steps through.
//!
//! A configuration becomes a [`Row`], and a site a [`Slot`]. However many automata run side by side,
//! a token whose class has been met before costs one look. The tables hold only what the input has asked
//! for, as a regular expression engine's lazy DFA does, so a union of n open objects never costs its 2ⁿ
//! states. Past a budget they are thrown away and filled again.
//!
//! Methods named `known_…` only look, and are for the fast reader. Those in `fill` always answer.

mod choice;
mod classify;
mod closing;
mod fill;
mod id;
mod kind;
mod shortcuts;
mod text;

use std::cell::Cell;
use std::ops::Index;
use std::sync::Arc;

use roca_json_model::graph::NodeId;
use roca_json_model::matchers::Matchers;
use roca_json_model::product::{Config, Layout, Layouts, Outcome, Pick, Site};
use rustc_hash::FxHashMap;

use choice::BySize;
pub(crate) use choice::Choice;
pub(crate) use classify::Strings;
use classify::{Class, Numbers};
use closing::{Conditions, LastClose};
pub(crate) use id::{Answer, Next, OutcomeId, RowId, SlotId};
pub(crate) use kind::{ValueKind, small_integer};
use shortcuts::Shortcuts;
pub(crate) use shortcuts::Tag;
pub(crate) use text::{Text, first_bytes};

/// A configuration between two values. What the fast reader mostly needs of it fills one cache line.
#[repr(C, align(64))]
pub(crate) struct Row {
    /// The byte that closes the container; zero outside all of them.
    pub(crate) closer: u8,
    /// The byte that stands between two of its values.
    pub(crate) separator: u8,
    /// Whether nothing is asked of the container.
    pub(crate) is_free: bool,
    pub(crate) is_unique: bool,
    /// Whether the container has more to keep count of than fits its frame.
    pub(crate) has_ledger: bool,
    /// Whether the value that leads to this row adds to a tally.
    pub(crate) has_hits: bool,
    /// `is_free`, `is_unique` or `has_ledger`, so that an ordinary bracket costs one test.
    pub(crate) is_unusual: bool,
    /// How many more arrays that open into this row are not worth an attempt to sketch them.
    pub(crate) unsketched: Cell<u8>,
    pub(crate) id: RowId,
    /// The slot of the next value, unless its key decides that.
    pub(crate) slot: SlotId,
    pub(crate) tag: Tag,
    last_close: Cell<LastClose>,
    /// From a key to its slot.
    pub(crate) keys: Choice<Strings, SlotId>,
    pub(crate) config: Arc<Config>,
    /// Worked out when the container first closes in this row.
    conditions: Option<Box<Conditions>>,
}

/// A site: where a value stands. Here too the first cache line is the fast reader's.
#[repr(C, align(64))]
pub(crate) struct Slot {
    /// What a value of each [`ValueKind`] leads to. It stays unknown where the content matters.
    next: [Next; 8],
    /// The outcome of the last container here, and what it led to.
    last_return: Cell<(OutcomeId, Next)>,
    pub(crate) tag: Tag,
    /// Strings without escapes whose size settles their class.
    pub(crate) plain_strings: BySize,
    pub(crate) id: SlotId,
    pub(crate) strings: Option<Box<Choice<Strings, Next>>>,
    /// For [`ValueKind::Integer`], and for the other numbers.
    numbers: [Option<Box<Choice<Numbers, Next>>>; 2],
    /// The same as `plain_strings` for integers without a sign, and for strings with escapes.
    pub(crate) naturals: BySize,
    pub(crate) escaped_strings: BySize,
    /// Whether some `properties` lists the key.
    pub(crate) is_listed: bool,
    /// What a value leads to that is forgiven.
    forgiven: Next,
    pub(crate) site: Arc<Site>,
}

// Rows and slots are found by shifting their ids, and a third cache line would be one more to miss.
const _: () = assert!(size_of::<Row>() <= 128 && size_of::<Slot>() <= 128);

pub(crate) struct Table {
    pub(crate) matchers: Matchers,
    rows: Vec<Row>,
    slots: Vec<Slot>,
    outcomes: Vec<Outcome>,
    shortcuts: Shortcuts,
    /// By row, least length that is alike, and results of the row's conditions.
    closings: FxHashMap<(RowId, u64, Class), OutcomeId>,
    /// What a container with some outcome leads to in some slot.
    returns: FxHashMap<(SlotId, OutcomeId), Next>,
    known: Known,
    /// Roughly the bytes that all of this holds.
    weight: usize,
}

/// Finds what is in the table already.
#[derive(Default)]
struct Known {
    layouts: Layouts,
    rows: FxHashMap<Arc<Config>, RowId>,
    slots: FxHashMap<Arc<Site>, SlotId>,
    outcomes: FxHashMap<Outcome, OutcomeId>,
    keys: FxHashMap<Arc<Layout>, Arc<Strings>>,
    strings: FxHashMap<Vec<NodeId>, Arc<Strings>>,
    numbers: FxHashMap<(Vec<NodeId>, ValueKind), Arc<Numbers>>,
    /// The picks of the slot last asked about. Those of every slot would take space quadratic in a union.
    picks: Option<(SlotId, Arc<[Pick]>)>,
}

/// How many watched keys a frame has bits for. With more, all the bits are in the ledger.
pub(crate) const KEYS_IN_FRAME: usize = u64::BITS as usize;

/// What a reader notes on seeing `key`: its bit for the frame, or else its number plus one for the ledger.
/// It is zero if the key is not watched.
pub(crate) fn key_note(layout: &Layout, key: &[u8]) -> u64 {
    let note =
        |&number: &usize| if layout.watched.len() <= KEYS_IN_FRAME { 1 << number } else { number as u64 + 1 };
    layout.watched.get(key).map_or(0, note)
}

impl Table {
    /// The row that `next` names, unless it is no row's name.
    #[inline(always)]
    pub(crate) fn known_row(&self, next: Next) -> Option<&Row> {
        self.rows.get(next.bits() as usize)
    }

    #[inline(always)]
    pub(crate) fn known_slot(&self, slot: SlotId) -> Option<&Slot> {
        self.slots.get(slot.index())
    }

    /// What a container with this `outcome` leads to in `slot`.
    #[inline(always)]
    pub(crate) fn known_return(&self, slot: &Slot, outcome: OutcomeId) -> Next {
        match slot.last_return.get() {
            (last, next) if last == outcome => next,
            _ => self.earlier_return(slot, outcome),
        }
    }

    #[cold]
    #[inline(never)]
    fn earlier_return(&self, slot: &Slot, outcome: OutcomeId) -> Next {
        if outcome == OutcomeId::REJECT {
            return Next::REJECT;
        }
        let known = self.returns.get(&(slot.id, outcome)).copied();
        known.inspect(|&next| slot.last_return.set((outcome, next))).unwrap_or(Next::UNKNOWN)
    }

    /// What `choice` answers to the unescaped `text`, and what a reader notes of that as a key.
    #[inline(never)]
    pub(crate) fn known_for_unescaped<A: Answer>(
        &self,
        choice: &Choice<Strings, A>,
        text: &[u8],
    ) -> (A, u64) {
        let (class, note) = choice.classifier.classify(&self.matchers, text);
        (choice.get(class), note)
    }

    /// The same for a `choice` that has no names.
    #[inline(never)]
    pub(crate) fn known_for_unnamed(&self, choice: &Choice<Strings, Next>, text: &[u8]) -> Next {
        choice.get(choice.classifier.unnamed(&self.matchers, text))
    }

    /// What the number `text`, which is of this `kind`, leads to in a `slot` that tests such numbers.
    #[inline(never)]
    pub(crate) fn known_for_number(&self, slot: &Slot, text: &[u8], kind: ValueKind) -> Next {
        let choice = slot.numbers[usize::from(kind == ValueKind::Number)].as_ref();
        choice.map_or(Next::UNKNOWN, |choice| choice.get(choice.classifier.classify(&self.matchers, text)))
    }
}

impl Slot {
    /// What any value of this `kind` leads to, if that is known and its content does not matter.
    #[inline(always)]
    pub(crate) fn next(&self, kind: ValueKind) -> Next {
        self.next[kind as usize]
    }
}

impl Index<RowId> for Table {
    type Output = Row;

    #[inline(always)]
    fn index(&self, row: RowId) -> &Row {
        &self.rows[row.index()]
    }
}

impl Index<SlotId> for Table {
    type Output = Slot;

    #[inline(always)]
    fn index(&self, slot: SlotId) -> &Slot {
        &self.slots[slot.index()]
    }
}
