//! Where a string meets several patterns, they are matched together.

use std::cell::{Cell, RefCell};

use roca_json_model::graph::PatternId;
use roca_json_model::matchers::{Matchers, PatternGroup};
use rustc_hash::FxHashMap;

/// A position among a table's groups of patterns.
#[derive(Clone, Copy)]
pub(super) struct GroupId(usize);

/// The groups of patterns that a table's classifiers use. Those with the same patterns share one.
#[derive(Default)]
pub(crate) struct Groups {
    groups: Vec<RefCell<PatternGroup>>,
    ids: FxHashMap<Vec<PatternId>, GroupId>,
    /// Roughly the bytes that they hold. They grow as they are used.
    weight: Cell<usize>,
}

impl Groups {
    pub(super) fn id(&mut self, matchers: &Matchers, patterns: Vec<PatternId>) -> GroupId {
        *self.ids.entry(patterns).or_insert_with_key(|patterns| {
            let group = PatternGroup::new(matchers, patterns.clone());
            *self.weight.get_mut() += group.weight();
            self.groups.push(RefCell::new(group));
            GroupId(self.groups.len() - 1)
        })
    }

    /// See [`PatternGroup::matching`].
    #[inline(always)]
    pub(super) fn matching(&self, matchers: &Matchers, GroupId(index): GroupId, text: &[u8]) -> Option<u32> {
        let mut group = self.groups[index].borrow_mut();
        let (before, number) = (group.weight(), group.matching(matchers, text));
        self.weight.update(|weight| weight + group.weight() - before);
        number
    }

    pub(crate) fn weight(&self) -> usize {
        self.weight.get()
    }
}
