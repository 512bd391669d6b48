//! The approximation sets of a table, kept up to date as its rows change (the paper's Sections 3.1
//! and 7.1).
//!
//! Rows with the same cells share one profile, and a profile never changes: a row whose cells change
//! moves to another. Two profiles are therefore compared once, when the later one appears, and only
//! if they accept the same separators.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{ColumnId, RowId};

/// What a row holds in the columns of S. A column that is in neither list holds (0, ⊥).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Cells {
    /// The columns s with 𝓛(us) = 1, in the order in which they joined S.
    pub(super) accepted: Vec<ColumnId>,
    /// The columns s with 𝓒(us) ≠ ⊥ and their values, in that order too.
    pub(super) counters: Vec<(ColumnId, usize)>,
}

impl Cells {
    pub(super) fn counter(&self, column: ColumnId) -> Option<usize> {
        self.counters.iter().find(|cell| cell.0 == column).map(|cell| cell.1)
    }

    /// A column in which the two rows differ even though ⊥ matches anything.
    pub(super) fn conflict(&self, other: &Self) -> Option<ColumnId> {
        let only_in =
            |a: &Self, b: &Self| a.accepted.iter().copied().find(|column| !b.accepted.contains(column));
        only_in(self, other).or_else(|| only_in(other, self)).or_else(|| self.counter_conflict(other))
    }

    fn counter_conflict(&self, other: &Self) -> Option<ColumnId> {
        let differs =
            |&&(column, value): &&(ColumnId, usize)| other.counter(column).is_some_and(|v| v != value);
        self.counters.iter().find(differs).map(|cell| cell.0)
    }
}

pub(super) type ProfileId = usize;

pub(super) struct Profile {
    pub(super) cells: Cells,
    /// Never empty.
    pub(super) rows: BTreeSet<RowId>,
    /// The other profiles in the approximation set of these rows.
    pub(super) matches: Vec<ProfileId>,
}

#[derive(Default)]
pub(super) struct ApproxSets {
    profiles: BTreeMap<ProfileId, Profile>,
    next_id: ProfileId,
    /// The classes of the paper's relation ∼, by the separators that they accept.
    classes: FxHashMap<Vec<ColumnId>, Vec<ProfileId>>,
    profile_of: Vec<ProfileId>,
}

impl ApproxSets {
    pub(super) fn profiles(&self) -> impl Iterator<Item = &Profile> {
        self.profiles.values()
    }

    pub(super) fn profile_id(&self, row: RowId) -> ProfileId {
        self.profile_of[row]
    }

    pub(super) fn cells(&self, row: RowId) -> &Cells {
        &self.profiles[&self.profile_of[row]].cells
    }

    /// The paper's Approx(u), starting with the rows that equal u.
    pub(super) fn approx(&self, u: RowId) -> impl Iterator<Item = RowId> {
        let own = &self.profiles[&self.profile_of[u]];
        std::iter::once(own).chain(self.matches(own)).flat_map(|profile| profile.rows.iter().copied())
    }

    pub(super) fn matches(&self, profile: &Profile) -> impl Iterator<Item = &Profile> {
        profile.matches.iter().map(|id| &self.profiles[id])
    }

    /// Records the cells of a row. New rows must come in order.
    pub(super) fn set(&mut self, row: RowId, cells: Cells) {
        let id = self.intern(cells);
        self.profile_mut(id).rows.insert(row);
        match self.profile_of.get_mut(row).map(|slot| std::mem::replace(slot, id)) {
            None => self.profile_of.push(id),
            Some(old) if old != id => self.leave(old, row),
            Some(_) => {}
        }
    }

    fn profile_mut(&mut self, id: ProfileId) -> &mut Profile {
        self.profiles.get_mut(&id).expect("nothing refers to a profile once it is dropped")
    }

    fn intern(&mut self, cells: Cells) -> ProfileId {
        let class = self.classes.entry(cells.accepted.clone()).or_default();
        if let Some(&id) = class.iter().find(|&id| self.profiles[id].cells == cells) {
            return id;
        }
        let is_match = |id: &ProfileId| cells.counter_conflict(&self.profiles[id].cells).is_none();
        let matches: Vec<ProfileId> = class.iter().copied().filter(is_match).collect();
        let id = self.next_id;
        self.next_id += 1;
        class.push(id);
        for &other in &matches {
            self.profile_mut(other).matches.push(id);
        }
        self.profiles.insert(id, Profile { cells, rows: BTreeSet::new(), matches });
        id
    }

    fn leave(&mut self, id: ProfileId, row: RowId) {
        let profile = self.profile_mut(id);
        profile.rows.remove(&row);
        if !profile.rows.is_empty() {
            return;
        }
        let Some(Profile { cells, matches, .. }) = self.profiles.remove(&id) else { return };
        self.classes.entry(cells.accepted).or_default().retain(|&other| other != id);
        for other in matches {
            self.profile_mut(other).matches.retain(|&other| other != id);
        }
    }
}
