//! Angluin's observation table (the paper's Section 2.2), stratified by level as Neider and Löding
//! do for visibly one-counter languages (Section 2.4).
//!
//! Over a pushdown alphabet a word shows its own counter value, so the table needs no ⊥: two rows are
//! equivalent if their levels and cells are equal. When every symbol is internal there is one level,
//! and this is plain L*.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::alphabet::Letter;
use crate::behaviour_graph::{BehaviourGraph, Vertex};
use crate::learner::GraphLearner;
use crate::learner::oracle::Oracle;
use crate::{CounterOp, LearnError, Teacher};

type RowId = usize;

struct Row {
    word: Vec<Letter>,
    level: usize,
    /// For each separator, the height of the cell's word if that is in the language.
    heights: Vec<Option<usize>>,
}

/// The table (R, S, 𝓛) up to a counter limit. Words that leave the levels 0..=ℓ have no row.
pub(crate) struct StratifiedTable {
    limit: usize,
    /// What each letter does to the counter. Later letters are internal.
    signs: Vec<CounterOp>,
    /// R ∪ RΣ. The first row is the empty word.
    rows: Vec<Row>,
    successors: FxHashMap<(RowId, Letter), RowId>,
    representatives: Vec<RowId>,
    separators: Vec<Vec<Letter>>,
}

impl StratifiedTable {
    pub(crate) fn new(signs: Vec<CounterOp>) -> Self {
        let rows = vec![Row { word: Vec::new(), level: 0, heights: Vec::new() }];
        let successors = FxHashMap::default();
        Self { limit: 0, signs, rows, successors, representatives: vec![0], separators: vec![Vec::new()] }
    }

    fn add_successor(&mut self, u: RowId, a: Letter) -> Option<RowId> {
        let sign = self.signs.get(a).copied().unwrap_or(CounterOp::Keep);
        let level = sign.apply(self.rows[u].level).filter(|&level| level <= self.limit)?;
        Some(*self.successors.entry((u, a)).or_insert_with(|| {
            let word = [&self.rows[u].word[..], &[a]].concat();
            self.rows.push(Row { word, level, heights: Vec::new() });
            self.rows.len() - 1
        }))
    }

    fn cell(&self, u: RowId, s: usize) -> bool {
        self.rows[u].heights[s].is_some_and(|height| height <= self.limit)
    }

    /// Asks for the missing cells, and gives for each row the first representative that it is equivalent to.
    fn classify<T: Teacher>(&mut self, oracle: &mut Oracle<T>) -> Result<Vec<Option<RowId>>, LearnError> {
        for position in 0..self.representatives.len() {
            for a in 0..oracle.alphabet.len() {
                self.add_successor(self.representatives[position], a);
            }
        }
        for row in &mut self.rows {
            for separator in &self.separators[row.heights.len()..] {
                row.heights
                    .push(oracle.member(&[&row.word, separator])?.map(|node| oracle.tree[node].height));
            }
        }
        let content = |u: RowId| {
            (self.rows[u].level, Vec::from_iter((0..self.separators.len()).map(|s| self.cell(u, s))))
        };
        let firsts: FxHashMap<_, _> = self.representatives.iter().rev().map(|&u| (content(u), u)).collect();
        Ok((0..self.rows.len()).map(|u| firsts.get(&content(u)).copied()).collect())
    }

    /// A separator a · s that tells two equivalent representatives apart.
    fn find_sigma_inconsistency(&self, classes: &[RowId], letter_count: usize) -> Option<Vec<Letter>> {
        let mut steps = self.representatives.iter().flat_map(|&u| (0..letter_count).map(move |a| (u, a)));
        steps.find_map(|(u, a)| {
            let (&ua, &va) = (self.successors.get(&(u, a))?, self.successors.get(&(classes[u], a))?);
            let columns = if classes[ua] == classes[va] { 0..0 } else { 0..self.separators.len() };
            let s = columns.into_iter().find(|&s| self.cell(ua, s) != self.cell(va, s))?;
            Some([&[a], &self.separators[s][..]].concat())
        })
    }

    fn vertices(&self, classes: &[RowId], letter_count: usize) -> Vec<Vertex> {
        let vertex = |(u, row): (RowId, &Row)| Vertex {
            level: row.level,
            is_final: self.cell(u, 0),
            edges: (0..letter_count)
                .filter_map(|a| Some((a, classes[*self.successors.get(&(u, a))?])))
                .collect(),
        };
        // Edges lead only to the first representative of a class, so trimming drops the other rows.
        self.rows.iter().enumerate().map(vertex).collect()
    }
}

impl GraphLearner for StratifiedTable {
    fn hypothesis<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
    ) -> Result<BehaviourGraph<T::Symbol>, LearnError> {
        let letter_count = oracle.alphabet.len();
        loop {
            let classes = self.classify(oracle)?;
            if let Some(open) = classes.iter().position(Option::is_none) {
                self.representatives.push(open);
                continue;
            }
            let classes: Vec<RowId> = classes.into_iter().flatten().collect();
            match self.find_sigma_inconsistency(&classes, letter_count) {
                None => {
                    let vertices = self.vertices(&classes, letter_count);
                    return Ok(BehaviourGraph::trim(Arc::clone(&oracle.alphabet), &vertices));
                }
                Some(separator) if self.separators.contains(&separator) => {
                    return Err(LearnError::MEMBERSHIP_CHANGED);
                }
                Some(separator) => self.separators.push(separator),
            }
        }
    }

    fn refine<T: Teacher>(
        &mut self,
        _: &mut Oracle<T>,
        word: &[Letter],
        limit: usize,
    ) -> Result<(), LearnError> {
        let before = (self.representatives.len(), self.limit);
        self.limit = limit;
        let mut u = 0;
        for &a in word {
            const UNBALANCED: &str = "it accepts a word with a return that matches no call";
            u = self.add_successor(u, a).ok_or(LearnError::InconsistentTeacher(UNBALANCED))?;
            if !self.representatives.contains(&u) {
                self.representatives.push(u);
            }
        }
        // A hypothesis judges every representative as the teacher once did.
        if (self.representatives.len(), limit) == before {
            Err(LearnError::MEMBERSHIP_CHANGED)
        } else {
            Ok(())
        }
    }
}
