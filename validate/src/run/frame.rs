//! What a run keeps for each open container, and what a report may see of that.

use std::sync::Arc;

use roca_json_model::matchers::Undecided;
use roca_json_model::product::{Config, Facts, Layout, Site};

use super::Run;
use crate::table::{Picks, RowId, SlotId, Table};

/// An open container, or the level outside them all.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub(super) row: RowId,
    /// Where the current value stands.
    pub(super) slot: SlotId,
    /// A bit for each watched key that was seen, unless those are in the ledger.
    pub(super) keys_seen: u64,
    /// How many values have ended in it.
    pub(super) len: u64,
    /// The offset of the current key, or else of the opening bracket.
    pub(super) key: u64,
    /// The offset of the opening bracket.
    pub(super) start: u64,
}

/// A frame that depends on no table.
pub(super) struct PortableFrame {
    frame: Frame,
    config: Arc<Config>,
    site: Option<Arc<Site>>,
}

/// An open container, as a report sees it.
#[derive(Clone, Copy)]
pub(crate) struct Opened<'a> {
    /// The offset of its opening bracket.
    pub(crate) start: u64,
    /// How many values have ended in it, which is the index of the current one.
    pub(crate) len: u64,
    pub(crate) layout: &'a Arc<Layout>,
}

impl Frame {
    #[inline(always)]
    pub(super) fn new(table: &Table, row: RowId, start: u64) -> Self {
        Self { row, slot: table[row].slot, keys_seen: 0, len: 0, key: start, start }
    }

    pub(super) fn export(&self, table: &Table) -> PortableFrame {
        let site = table.known_slot(self.slot).map(|slot| slot.site.clone());
        PortableFrame { frame: *self, config: table[self.row].config.clone(), site }
    }
}

impl PortableFrame {
    pub(super) fn import(self, table: &mut Table) -> Frame {
        let slot = self.site.map_or(self.frame.slot, |site| table.slot(site));
        Frame { row: table.row(&self.config), slot, ..self.frame }
    }
}

impl Run {
    /// The container that is open at `depth`.
    pub(crate) fn opened(&self, depth: usize) -> Opened<'_> {
        let Frame { start, len, row, .. } = *self.frame(depth);
        Opened { start, len, layout: &self.table[row].config.layout }
    }

    /// What is known so far of the container at `depth`. Repeated keys count towards its length.
    pub(crate) fn facts_so_far(&self, depth: usize) -> Facts<'_> {
        let inner =
            (depth + 1..=self.depth()).map(|inner| self.table[self.frame(inner).row].ledger.words()).sum();
        let frame = self.frame(depth);
        self.notes.ledger.facts_below(inner, self.table[frame.row].ledger, &frame.keys_seen, frame.len)
    }

    /// The number of items or distinct keys of the innermost container, and the index of its first repeated item.
    pub(crate) fn final_counts(&mut self) -> (u64, Option<u64>) {
        let row = &self.table[self.top.row];
        let len = self.notes.ledger.facts(row, &self.top.keys_seen, self.top.len).len;
        (len, if row.is_unique { self.notes.fingerprints.repeat() } else { None })
    }

    /// The site of the current value at `depth`, and the rules that apply to it there.
    pub(crate) fn picks(&mut self, depth: usize) -> Result<Picks, Undecided> {
        self.table.picks(self.frame(depth).slot)
    }
}
