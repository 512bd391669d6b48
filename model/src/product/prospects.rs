//! Which strands can still accept, and so whether the document can.
//!
//! The verdict needs none of this, since a strand in its bin stays there until the document ends. But a
//! report should point at the token that did the harm, and a branch that cannot matter should cost
//! nothing. A strand is given up only when its automaton accepts after none of the symbols that might
//! still come.

use super::config::{Config, Live};
use super::fact::Fact;
use super::layout::Strand;
use crate::Program;
use crate::alphabet::{Clauses, Family};
use crate::automaton::StateId;

impl Config {
    /// Drops the strands that can no longer accept, and the branches that no strand is left to count.
    pub(super) fn drop_hopeless(&mut self, program: &Program) {
        let mut live = self.hopeful(program, |_| 0);
        // Going backwards meets each union before its branches.
        let mut is_counted = vec![false; self.layout.facts.len()];
        for (id, state) in live.iter_mut().rev() {
            let strand = &self.layout[*id];
            if strand.is_root || strand.counted_by.iter().any(|&union| is_counted[union]) {
                is_counted[strand.facts.clone()].fill(true);
            } else {
                *state = StateId::BIN;
            }
        }
        live.retain(|(_, state)| state.is_live());
        live.shrink_to_fit();
        self.live = live;
    }

    /// The strands that might still accept after a member that breaks some clauses. `broken` gives those
    /// for each position in the list of live strands.
    pub(super) fn hopeful(&self, program: &Program, broken: impl Fn(usize) -> Clauses) -> Live {
        let mut branches = vec![0_u8; self.layout.facts.len()];
        let mut hopeful = Live::with_capacity(self.live.len());
        for (position, &(id, state)) in self.live.iter().enumerate() {
            let strand = &self.layout[id];
            // A union with too few hopeful branches is sure to break its clause at the closing bracket.
            let at_close = strand.facts.clone().fold(0, |clauses, index| match self.layout.facts[index] {
                (clause, Fact::Union { needs }) if branches[index] < needs => clauses | clause,
                _ => clauses,
            });
            // Every state but the bin has a way to acceptance.
            let is_unharmed = broken(position) | at_close == 0;
            if state.is_live()
                && (is_unharmed || strand.can_close(program, state, broken(position), at_close))
            {
                strand.count_in(&mut branches);
                hopeful.push((id, state));
            }
        }
        hopeful
    }
}

impl Strand {
    /// Whether it survives, from `state`, some member that breaks at least `by_member` and then some closing
    /// bracket that breaks at least `at_close`. A clause stays broken, so one member can stand for many.
    fn can_close(&self, program: &Program, state: StateId, by_member: Clauses, at_close: Clauses) -> bool {
        let breaking = |family: Family, least: Clauses| {
            let enough = family.members().filter(move |&(_, broken)| least & family.varying & !broken == 0);
            enough.map(|(symbol, _)| symbol)
        };
        breaking(self.brackets.member, by_member).any(|member| {
            let state = self.step(program, state, member);
            breaking(self.brackets.close, at_close).any(|close| self.step(program, state, close).is_live())
        })
    }
}
