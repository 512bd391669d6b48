//! A configuration as the readers see it.

use std::cell::Cell;
use std::sync::Arc;

use roca_json_model::product::{Config, Layout};
use roca_json_model::syntax::Container;

use super::closing::LastClose;
use super::conditions::Conditions;
use super::{Choice, RowId, SlotId, Strings};

/// How many watched keys a frame has bits for. With more, all the bits are in the ledger.
const KEYS_IN_FRAME: usize = u64::BITS as usize;

/// A configuration between two values. What the fast reader mostly needs of it fills one cache line.
#[repr(C, align(64))]
pub(crate) struct Row {
    /// The byte that closes the container; zero outside all of them.
    pub(crate) closer: u8,
    /// The byte that stands between two of its values.
    pub(crate) separator: u8,
    pub(crate) is_unique: bool,
    /// Whether the value that leads to this row adds to a tally.
    pub(crate) has_hits: bool,
    /// Whether it has a ledger or is `unsketched`, so that an ordinary opening bracket costs one test.
    pub(crate) opens_aside: Cell<bool>,
    /// Whether it has a ledger or `is_unique`, likewise.
    pub(crate) closes_aside: bool,
    /// How many more arrays that open into this row are not worth an attempt to sketch them.
    unsketched: Cell<u8>,
    /// The slot of the next value, unless its key decides that.
    pub(crate) slot: SlotId,
    pub(crate) id: RowId,
    pub(super) last_close: Cell<LastClose>,
    pub(crate) ledger: LedgerNeeds,
    /// From a key to its slot.
    pub(crate) keys: Choice<Strings, SlotId>,
    pub(crate) config: Arc<Config>,
    /// Worked out when the container first closes in this row.
    pub(super) conditions: Option<Box<Conditions>>,
}

/// What a container has to keep count of beyond what fits its frame.
#[derive(Clone, Copy)]
pub(crate) struct LedgerNeeds {
    words: u32,
    /// Whether those words are the bits of the watched keys. If not they are tallies: no container has both.
    pub(crate) has_key_bits: bool,
    pub(crate) counts_keys: bool,
}

impl Row {
    /// A row whose slots are yet to be found by its `keys`.
    pub(super) fn new(id: RowId, config: Arc<Config>, keys: Arc<Strings>) -> Self {
        let (layout, ledger) = (&config.layout, LedgerNeeds::of(&config.layout));
        Self {
            closer: layout.container.map_or(0, Container::closer),
            separator: layout.container.map_or(b'\n', |_| b','),
            is_unique: layout.is_unique,
            has_hits: !config.hits.is_empty(),
            opens_aside: Cell::new(ledger.is_needed()),
            closes_aside: ledger.is_needed() || layout.is_unique,
            unsketched: Cell::new(0),
            slot: if ledger.is_needed() { SlotId::BY_LEDGER_KEY } else { SlotId::BY_KEY },
            id,
            last_close: Cell::new(LastClose::NONE),
            ledger,
            keys: Choice::new(keys),
            config,
            conditions: None,
        }
    }

    /// Has the next `count` arrays that open into this row get fingerprints, without an attempt to sketch them.
    pub(crate) fn set_unsketched(&self, count: u8) {
        self.unsketched.set(count);
        self.opens_aside.set(count > 0 || self.ledger.is_needed());
    }

    /// Whether the array that is opening is one of those.
    pub(crate) fn take_unsketched(&self) -> bool {
        self.unsketched.get().checked_sub(1).inspect(|&left| self.set_unsketched(left)).is_some()
    }
}

impl LedgerNeeds {
    #[inline]
    pub(crate) fn of(layout: &Layout) -> Self {
        let has_key_bits = layout.watched.len() > KEYS_IN_FRAME;
        let words = if has_key_bits { layout.watched.len().div_ceil(64) } else { layout.tallies.len() };
        Self { words: words as u32, has_key_bits, counts_keys: layout.counted_keys.is_some() }
    }

    #[inline(always)]
    pub(crate) fn is_needed(self) -> bool {
        self.words > 0 || self.counts_keys
    }

    /// How many words of the ledger it takes.
    #[inline(always)]
    pub(crate) fn words(self) -> usize {
        self.words as usize
    }
}

/// What a reader notes on seeing `key`: its bit for the frame, or else its number plus one for the ledger.
/// It is zero if the key is not watched.
pub(crate) fn key_note(layout: &Layout, key: &[u8]) -> u64 {
    let note =
        |&number: &usize| if layout.watched.len() <= KEYS_IN_FRAME { 1 << number } else { number as u64 + 1 };
    layout.watched.get(key).map_or(0, note)
}
