//! The observation table with ⊥ wildcards (the paper's Section 3.1).
//!
//! Rows are the words of R ∪ RΣ and columns those of Ŝ. A cell says whether row · column is in L_ℓ,
//! and in the columns of S ⊆ Ŝ also its counter value. A teacher gives counter values only for
//! prefixes of the language, so the value is ⊥ until some accepted cell proves that it may be asked.
//!
//! This file stores and fills the table; `resolve` makes it closed and consistent.

mod approx;
mod resolve;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use approx::{ApproxSets, Cells};
use rustc_hash::FxHashMap;

use crate::alphabet::Letter;
use crate::learner::observation_tree::{NodeId, ObservationTree};
use crate::learner::oracle::Oracle;
use crate::{LearnError, Teacher};

type RowId = usize;
type ColumnId = usize;

struct Row {
    word: Vec<Letter>,
    /// The row of `word · a` for each letter a, if the word is in R.
    successors: Option<Vec<RowId>>,
    /// How many columns, from the first, have been asked.
    filled: usize,
    /// The cells that are in L, whatever their height, so that a higher limit needs no queries.
    members: Vec<NodeId>,
}

struct Column {
    word: Vec<Letter>,
    in_s: bool,
}

/// The accepted cell u′ · s′ that puts a word in Pref(𝓞).
#[derive(Clone, Copy)]
struct Witness {
    row: RowId,
    cell: NodeId,
}

/// The paper's 𝓞_ℓ = (R, S, Ŝ, 𝓛, 𝓒).
pub(crate) struct ObservationTable {
    limit: usize,
    /// R ∪ RΣ. The first row is the empty word.
    rows: Vec<Row>,
    /// R, in the order in which it grew.
    representatives: Vec<RowId>,
    /// Ŝ.
    columns: Vec<Column>,
    column_ids: FxHashMap<Vec<Letter>, ColumnId>,
    /// S, in the order in which it grew.
    separators: Vec<ColumnId>,
    /// How many of `separators` the approximation sets reflect.
    separators_seen: usize,
    /// Pref(𝓞), each word with its shortest witness.
    prefixes: FxHashMap<NodeId, Witness>,
    /// The rows whose cells may have changed since the approximation sets were last updated.
    stale: BTreeSet<RowId>,
    approx: ApproxSets,
}

impl ObservationTable {
    /// The table with ℓ = 0 and R = S = Ŝ = {ε}, not yet filled.
    pub(crate) fn new() -> Self {
        let mut table = Self {
            limit: 0,
            rows: Vec::new(),
            representatives: Vec::new(),
            columns: Vec::new(),
            column_ids: FxHashMap::default(),
            separators: Vec::new(),
            separators_seen: 0,
            prefixes: FxHashMap::default(),
            stale: BTreeSet::new(),
            approx: ApproxSets::default(),
        };
        let empty_word = table.add_row(Vec::new());
        table.add_representative(empty_word);
        table.add_to_s(&[]);
        table
    }

    fn is_representative(&self, row: RowId) -> bool {
        self.rows[row].successors.is_some()
    }

    fn successors(&self, row: RowId) -> &[RowId] {
        self.rows[row].successors.as_deref().unwrap_or_default()
    }

    fn add_row(&mut self, word: Vec<Letter>) -> RowId {
        self.rows.push(Row { word, successors: None, filled: 0, members: Vec::new() });
        self.stale.insert(self.rows.len() - 1);
        self.rows.len() - 1
    }

    fn add_representative(&mut self, row: RowId) {
        if !self.is_representative(row) {
            self.rows[row].successors = Some(Vec::new());
            self.representatives.push(row);
        }
    }

    /// Gives a representative its successors, also those for letters that are new to the alphabet.
    fn add_successors(&mut self, row: RowId, letter_count: usize) {
        for letter in self.successors(row).len()..letter_count {
            let successor = self.add_row([&self.rows[row].word[..], &[letter]].concat());
            self.rows[row].successors.get_or_insert_default().push(successor);
        }
    }

    /// R ← R ∪ Pref(word).
    fn add_prefixes(&mut self, word: &[Letter], letter_count: usize) {
        let mut row = 0;
        for &letter in word {
            self.add_successors(row, letter_count);
            row = self.successors(row)[letter];
            self.add_representative(row);
        }
    }

    /// Ŝ ← Ŝ ∪ Suff(word). Returns the columns of those suffixes.
    fn add_to_s_hat(&mut self, word: &[Letter]) -> Vec<ColumnId> {
        let column = |suffix: &[Letter]| {
            *self.column_ids.entry(suffix.to_vec()).or_insert_with(|| {
                self.columns.push(Column { word: suffix.to_vec(), in_s: false });
                self.columns.len() - 1
            })
        };
        (0..=word.len()).rev().map(|start| &word[start..]).map(column).collect()
    }

    /// S ← S ∪ Suff(word), and likewise Ŝ.
    fn add_to_s(&mut self, word: &[Letter]) {
        for column in self.add_to_s_hat(word) {
            if !std::mem::replace(&mut self.columns[column].in_s, true) {
                self.separators.push(column);
            }
        }
    }

    fn raise_limit(&mut self, limit: usize, tree: &ObservationTree) {
        let old_limit = std::mem::replace(&mut self.limit, limit);
        for row in 0..self.rows.len() {
            for position in 0..self.rows[row].members.len() {
                let cell = self.rows[row].members[position];
                if (old_limit + 1..=limit).contains(&tree[cell].height) {
                    self.add_witness(Witness { row, cell }, tree);
                }
            }
        }
    }

    /// Asks for the cells that are missing and brings the approximation sets up to date.
    fn fill<T: Teacher>(&mut self, oracle: &mut Oracle<T>) -> Result<(), LearnError> {
        for position in 0..self.representatives.len() {
            self.add_successors(self.representatives[position], oracle.alphabet.len());
        }
        for row in 0..self.rows.len() {
            for column in self.rows[row].filled..self.columns.len() {
                let Some(cell) = oracle.member(&[&self.rows[row].word, &self.columns[column].word])? else {
                    continue;
                };
                self.rows[row].members.push(cell);
                if oracle.tree[cell].height <= self.limit {
                    self.add_witness(Witness { row, cell }, &oracle.tree);
                }
            }
            self.rows[row].filled = self.columns.len();
        }
        self.update_approx(&oracle.tree);
        Ok(())
    }

    /// Puts the prefixes of an accepted cell in Pref(𝓞). Only rows on the way to it can change.
    fn add_witness(&mut self, witness: Witness, tree: &ObservationTree) {
        let mut is_news = false;
        for prefix in tree.prefixes(witness.cell) {
            let old = self.prefixes.get(&prefix);
            if old.is_some_and(|old| tree[old.cell].length <= tree[witness.cell].length) {
                break;
            }
            is_news = true;
            self.prefixes.insert(prefix, witness);
        }
        if is_news {
            let mut letters = tree.word(witness.cell).into_iter();
            let mut next = Some(0);
            while let Some(row) = next {
                self.stale.insert(row);
                next = letters.next().and_then(|letter| self.successors(row).get(letter).copied());
            }
        }
    }

    fn update_approx(&mut self, tree: &ObservationTree) {
        let new_separators = &self.separators[self.separators_seen..];
        if !new_separators.is_empty() {
            for row in (0..self.rows.len()).filter(|row| !self.stale.contains(row)) {
                let Cells { accepted, counters } = self.read_cells(row, new_separators, tree);
                if !counters.is_empty() {
                    let mut cells = self.approx.cells(row).clone();
                    cells.accepted.extend(accepted);
                    cells.counters.extend(counters);
                    self.approx.set(row, cells);
                }
            }
        }
        self.separators_seen = self.separators.len();
        for row in std::mem::take(&mut self.stale) {
            self.approx.set(row, self.read_cells(row, &self.separators, tree));
        }
    }

    fn read_cells(&self, row: RowId, columns: &[ColumnId], tree: &ObservationTree) -> Cells {
        let mut cells = Cells::default();
        let Some(start) = tree.descend(NodeId::ROOT, &self.rows[row].word) else { return cells };
        for &column in columns {
            let node = tree.descend(start, &self.columns[column].word);
            let Some(node) = node.filter(|node| self.prefixes.contains_key(node)) else { continue };
            cells.counters.push((column, tree[node].counter));
            if tree[node].accepted {
                cells.accepted.push(column);
            }
        }
        cells
    }
}
