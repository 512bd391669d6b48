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
mod conditions;
mod fill;
mod id;
mod kind;
mod row;
mod shortcuts;
mod text;

use std::cell::Cell;
use std::ops::Index;
use std::sync::Arc;

use roca_json_model::matchers::Matchers;
use roca_json_model::product::{Config, Facts, Layout, Memo, Outcome, Pick, Site, Tests};
use roca_json_model::syntax::Container;
use rustc_hash::FxHashMap;

use choice::BySize;
pub(crate) use choice::Choice;
pub(crate) use classify::Strings;
use classify::{Class, Groups, Numbers};
use closing::LastKeys;
pub(crate) use id::{Answer, Next, OutcomeId, RowId, SlotId};
pub(crate) use kind::{ValueKind, small_integer};
pub(crate) use row::{LedgerNeeds, Row, key_note};
use shortcuts::{Entries, Shortcuts};
pub(crate) use text::Text;

/// A site: where a value stands. Here too the first cache line is the fast reader's.
#[repr(C, align(64))]
pub(crate) struct Slot {
    /// What a value of each [`ValueKind`] leads to. It stays unknown where the content matters.
    next: [Next; 8],
    /// For each kind of container, the outcome of the last one here and what it led to.
    last_returns: [Cell<Return>; 2],
    /// Strings without escapes whose size settles their class.
    pub(crate) plain_strings: BySize,
    /// Whether some rule spells out strings.
    pub(crate) has_names: bool,
    /// Whether some `properties` lists the key.
    pub(crate) is_listed: bool,
    /// What an empty container of each kind leads to.
    empty: [Cell<Next>; 2],
    pub(crate) strings: Option<Box<Choice<Strings, Next>>>,
    /// For [`ValueKind::Integer`], and for the other numbers.
    numbers: [Option<Box<Choice<Numbers, Next>>>; 2],
    /// The same as `plain_strings` for integers without a sign, and for strings with escapes.
    pub(crate) naturals: BySize,
    pub(crate) escaped_strings: BySize,
    pub(crate) id: SlotId,
    /// What a value leads to that is forgiven.
    forgiven: Next,
    pub(crate) site: Arc<Site>,
}

/// An outcome in the low half and what it leads to in the high one, so that one comparison tests both.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Return(u64);

// Rows and slots are found by shifting their ids, and a third cache line would be one more to miss.
const _: () = assert!(size_of::<Row>() <= 128 && size_of::<Slot>() <= 128);

pub(crate) struct Table {
    pub(crate) matchers: Matchers,
    memo: Memo,
    groups: Groups,
    rows: Vec<Row>,
    /// By row. Apart from the rows, they cost the usual one no room, and both are fetched at once.
    last_keys: Vec<LastKeys>,
    slots: Vec<Slot>,
    outcomes: Vec<Outcome>,
    shortcuts: Shortcuts,
    /// By row, least length that is alike, and results of the row's conditions.
    closings: FxHashMap<(RowId, u64, [Class; 2]), OutcomeId>,
    /// What a container with some outcome leads to in some slot.
    returns: FxHashMap<(SlotId, OutcomeId), Next>,
    contents: Contents,
    /// Roughly the bytes that all of this holds.
    weight: usize,
}

/// A site with all its strands in one list, and the rules that apply to the value there.
pub(crate) type Picks = Arc<(Site, Vec<Pick>)>;

/// Finds what is in the table already.
#[derive(Default)]
struct Contents {
    rows: FxHashMap<Arc<Config>, RowId>,
    slots: FxHashMap<Arc<Site>, SlotId>,
    outcomes: FxHashMap<Outcome, OutcomeId>,
    keys: FxHashMap<Arc<Layout>, Arc<Strings>>,
    strings: FxHashMap<Tests, Arc<Strings>>,
    numbers: FxHashMap<(Tests, ValueKind), Arc<Numbers>>,
    /// The picks of the slot last asked about. Those of every slot would take space quadratic in a union.
    picks: Option<(SlotId, Picks)>,
}

/// The parts of a table that the fast reader's loop looks at, each one pointer nearer than in the table.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    rows: &'a [Row],
    slots: &'a [Slot],
    shortcuts: Entries<'a>,
}

impl<'a> Known<'a> {
    /// A copy for a loop, which then needs fewer checks.
    #[inline(always)]
    pub(crate) fn for_loop(self) -> Self {
        Self { shortcuts: self.shortcuts.checked(), ..self }
    }

    /// The row that `next` names, unless it is no row's name.
    #[inline(always)]
    pub(crate) fn row(&self, next: Next) -> Option<&'a Row> {
        self.rows.get(next.bits() as usize)
    }

    #[inline(always)]
    pub(crate) fn slot(&self, slot: SlotId) -> Option<&'a Slot> {
        self.slots.get(slot.index())
    }

    /// The slot of the next value in a `row` that is no object's.
    #[inline(always)]
    pub(crate) fn item_slot(&self, row: &Row) -> &'a Slot {
        &self.slots[row.slot.index()]
    }
}

impl Table {
    #[inline(always)]
    pub(crate) fn known(&self) -> Known<'_> {
        Known { rows: &self.rows, slots: &self.slots, shortcuts: self.shortcuts.entries() }
    }

    #[inline(always)]
    pub(crate) fn known_slot(&self, slot: SlotId) -> Option<&Slot> {
        self.slots.get(slot.index())
    }

    /// What a `container` with this `outcome` leads to in `slot`.
    #[inline(always)]
    pub(crate) fn known_return(&self, slot: &Slot, container: Container, outcome: OutcomeId) -> Next {
        let last = slot.last_returns[container as usize].get();
        if last == Return::new(outcome, last.next()) {
            last.next()
        } else {
            self.earlier_return(slot, container, outcome)
        }
    }

    #[cold]
    #[inline(never)]
    fn earlier_return(&self, slot: &Slot, container: Container, outcome: OutcomeId) -> Next {
        if outcome == OutcomeId::REJECT {
            return Next::REJECT;
        }
        let known = self.returns.get(&(slot.id, outcome)).copied();
        known
            .inspect(|&next| slot.last_returns[container as usize].set(Return::new(outcome, next)))
            .unwrap_or(Next::UNKNOWN)
    }

    /// What an empty `container` leads to in `slot`. The slot keeps that for the next time.
    pub(crate) fn known_for_empty(&self, slot: &Slot, container: Container) -> Next {
        if slot.after_empty(container) == Next::UNKNOWN
            && let Some(row) = self.known().row(slot.next(ValueKind::opening(container)))
        {
            let zeros = vec![0; row.ledger.words().max(1)];
            let outcome =
                self.known_outcome(row, &Facts { keys_seen: &zeros, tallies: &zeros, ..Facts::default() });
            slot.empty[container as usize].set(self.known_return(slot, container, outcome));
        }
        slot.after_empty(container)
    }

    /// What `choice` answers to the unescaped `text`, and what a reader notes of that as a key.
    #[inline(never)]
    pub(crate) fn known_for_unescaped<A: Answer>(
        &self,
        choice: &Choice<Strings, A>,
        text: &[u8],
    ) -> (A, u64) {
        let (class, note) = choice.classifier.classify(&self.matchers, &self.groups, text);
        (choice.get(class), note)
    }

    /// The same for a `choice` that has no names.
    #[inline]
    pub(crate) fn known_for_unnamed(&self, choice: &Choice<Strings, Next>, text: &[u8]) -> Next {
        choice.get(choice.classifier.unnamed(&self.matchers, &self.groups, text))
    }

    /// What the number `text`, which is of this `kind`, leads to in a `slot` that tests such numbers.
    #[inline]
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

    /// What an empty `container` leads to, if that has been [worked out](Table::known_for_empty).
    #[inline(always)]
    pub(crate) fn after_empty(&self, container: Container) -> Next {
        self.empty[container as usize].get()
    }

    /// Whether the last such `container` here had this `outcome`, and left the row as it was.
    #[inline(always)]
    pub(crate) fn stays_after(&self, container: Container, outcome: OutcomeId) -> bool {
        self.last_returns[container as usize].get() == Return::new(outcome, Next::STAY)
    }
}

impl Return {
    #[inline(always)]
    fn new(outcome: OutcomeId, next: Next) -> Self {
        Self(u64::from(next.bits()) << 32 | u64::from(outcome.bits()))
    }

    #[inline(always)]
    fn next(self) -> Next {
        Next::from_bits((self.0 >> 32) as u32)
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
