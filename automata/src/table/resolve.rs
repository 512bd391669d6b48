//! Makes an observation table closed, Σ-consistent and ⊥-consistent, and reads a hypothesis off it
//! (the paper's Sections 3.2, 3.3 and 5.2).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::approx::Profile;
use super::{ColumnId, ObservationTable, RowId};
use crate::alphabet::Letter;
use crate::behaviour_graph::{BehaviourGraph, Vertex};
use crate::learner::GraphLearner;
use crate::learner::observation_tree::NodeId;
use crate::learner::oracle::Oracle;
use crate::{LearnError, Teacher};

/// The column of the empty word.
const EPSILON: ColumnId = 0;

/// u ∈ Approx(v) for two representatives, but column s tells ua from va.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct SigmaInconsistency {
    pub(super) a: Letter,
    pub(super) s: ColumnId,
}

/// u ∈ Approx(v), but 𝓒(us) ≠ ⊥ and 𝓒(vs) = ⊥.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct BottomInconsistency {
    pub(super) u: RowId,
    pub(super) v: RowId,
    pub(super) s: ColumnId,
}

impl ObservationTable {
    /// A row u with Approx(u) ∩ R = ∅.
    pub(super) fn find_openness(&self) -> Option<RowId> {
        let rows = self.approx.profiles().filter_map(|profile| profile.rows.first().copied());
        rows.filter(|&u| !self.approx.approx(u).any(|v| self.is_representative(v))).min()
    }

    pub(super) fn resolve_openness(&mut self, u: RowId) {
        self.add_representative(u);
    }

    /// Compares representatives with equal cells, which in a ⊥-consistent table are all that match.
    pub(super) fn find_sigma_inconsistency(&self) -> Option<SigmaInconsistency> {
        let mut first = FxHashMap::default();
        self.representatives.iter().find_map(|&u| {
            let v = *first.entry(self.approx.profile_id(u)).or_insert(u);
            let pairs = self.successors(u).iter().zip(self.successors(v)).enumerate();
            pairs
                .filter(|&(_, (&ua, &va))| self.approx.profile_id(ua) != self.approx.profile_id(va))
                .find_map(|(a, (&ua, &va))| {
                    let s = self.approx.cells(ua).conflict(self.approx.cells(va))?;
                    Some(SigmaInconsistency { a, s })
                })
        })
    }

    pub(super) fn resolve_sigma_inconsistency(&mut self, SigmaInconsistency { a, s }: SigmaInconsistency) {
        self.add_to_s(&[&[a], &self.columns[s].word[..]].concat());
    }

    pub(super) fn find_bottom_inconsistency(&self) -> Option<BottomInconsistency> {
        let mismatch = |known: &Profile, unknown: &Profile| {
            let &(s, _) = known.cells.counters.iter().find(|&&(s, _)| unknown.cells.counter(s).is_none())?;
            Some(BottomInconsistency { u: *known.rows.first()?, v: *unknown.rows.first()?, s })
        };
        self.approx.profiles().find_map(|one| self.approx.matches(one).find_map(|other| mismatch(one, other)))
    }

    /// Some accepted cell u′s′ = us″ has us as a prefix. Either s″ tells u from v, or it shows that
    /// vs is a prefix of the language too.
    pub(super) fn resolve_bottom_inconsistency<T: Teacher>(
        &mut self,
        BottomInconsistency { u, v, s }: BottomInconsistency,
        oracle: &mut Oracle<T>,
    ) -> Result<(), LearnError> {
        let u = &self.rows[u].word;
        let us = oracle.tree.descend(NodeId::ROOT, &[&u[..], &self.columns[s].word].concat());
        let witness = us.and_then(|us| self.prefixes.get(&us)).expect("a counter value has a witness");
        let s2 = oracle.tree.word(witness.cell).split_off(u.len());

        if self.rows[witness.row].word.len() <= u.len() {
            // u′ is a prefix of u, so s″ is in Ŝ already, where v rejects it.
            self.add_to_s(&s2);
        } else if oracle.member_within(&[&self.rows[v].word, &s2], self.limit)?.is_some() {
            // Keeping s″ out of S is what ends the process: it brings no new ⊥ to compare.
            self.add_to_s_hat(&s2);
        } else {
            self.add_to_s(&s2);
        }
        Ok(())
    }

    fn size(&self) -> usize {
        self.representatives.len() + self.separators.len() + self.columns.len()
    }

    pub(super) fn make_closed_and_consistent<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
    ) -> Result<(), LearnError> {
        loop {
            self.fill(oracle)?;
            let size = self.size();
            if let Some(u) = self.find_openness() {
                self.resolve_openness(u);
            } else if let Some(inconsistency) = self.find_bottom_inconsistency() {
                self.resolve_bottom_inconsistency(inconsistency, oracle)?;
            } else if let Some(inconsistency) = self.find_sigma_inconsistency() {
                self.resolve_sigma_inconsistency(inconsistency);
            } else {
                return Ok(());
            }
            // Each resolution adds a word to R, S or Ŝ, unless two cells disagree about one word.
            if self.size() == size {
                return Err(LearnError::MEMBERSHIP_CHANGED);
            }
        }
    }
}

impl GraphLearner for ObservationTable {
    /// Approx is an equivalence once the table is closed and consistent, and its classes are the states.
    fn hypothesis<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
    ) -> Result<BehaviourGraph<T::Symbol>, LearnError> {
        self.make_closed_and_consistent(oracle)?;
        let mut classes = FxHashMap::default();
        let mut states = Vec::new();
        for &u in &self.representatives {
            classes.entry(self.approx.profile_id(u)).or_insert_with(|| {
                states.push(u);
                states.len() - 1
            });
        }
        let vertex = |&u: &RowId| Vertex {
            // The class of ⊥-words has no level, and trimming drops it.
            level: self.approx.cells(u).counter(EPSILON).unwrap_or(0),
            is_final: self.approx.cells(u).accepted.contains(&EPSILON),
            edges: self
                .successors(u)
                .iter()
                .map(|&ua| classes[&self.approx.profile_id(ua)])
                .enumerate()
                .collect(),
        };
        Ok(BehaviourGraph::trim(Arc::clone(&oracle.alphabet), &states.iter().map(vertex).collect::<Vec<_>>()))
    }

    fn refine<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        word: &[Letter],
        limit: usize,
    ) -> Result<(), LearnError> {
        let before = (self.size(), self.limit);
        if limit > self.limit {
            self.raise_limit(limit, &oracle.tree);
        }
        self.add_prefixes(word, oracle.alphabet.len());
        // A hypothesis judges every representative as the teacher once did.
        if (self.size(), self.limit) == before { Err(LearnError::MEMBERSHIP_CHANGED) } else { Ok(()) }
    }
}
