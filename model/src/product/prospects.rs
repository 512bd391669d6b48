//! Which strands can still accept, and so whether the document can.
//!
//! The verdict needs none of this, since a strand in its bin stays there until the document ends. But a
//! report should point at the token that did the harm, and a branch that cannot matter should cost
//! little. A strand is given up only when its automaton accepts after none of the symbols that might
//! still come, or when no strand is left whose verdict depends on it.

use rustc_hash::FxHashSet;

use super::fact::Fact;
use super::layout::{Layout, Strand};
use super::strands::{Counts, Live, Strands};
use crate::Program;
use crate::alphabet::{Clauses, Family, Symbol};
use crate::automaton::StateId;

impl Strands {
    /// Its own strands, but for those that can no longer accept and the branches that no strand is left to count.
    /// In or `beside_a_herd`, the trunk is taken to count all clusters, since a herd does not know what it does.
    pub(super) fn without_hopeless(&self, program: &Program, layout: &Layout, beside_a_herd: bool) -> Live {
        let (mut live, counts) = self.hopeful(program, layout, |_| 0);
        // Going backwards meets each union before its branches.
        let mut counted = FxHashSet::default();
        for (id, state) in live.iter_mut().rev() {
            let strand = &layout[*id];
            let is_kept = beside_a_herd && layout.cluster_of(*id).is_some();
            let is_counted =
                |&union: &usize| counted.contains(&union) || (is_kept && layout.is_trunk_fact(union));
            if !strand.is_root && !strand.counted_by.iter().any(is_counted) {
                *state = StateId::BIN;
                continue;
            }
            // So the `then` of an `if` that has failed drops out.
            let at_close = strand.sure_to_break(layout, &counts);
            let matters = |clause| at_close == 0 || strand.depends_on(program, *state, clause, at_close);
            let unions = strand.facts.clone().filter(
                |&index| matches!(layout.facts[index], (clause, Fact::Union { .. }) if matters(clause)),
            );
            counted.extend(unions);
        }
        live.retain(|(_, state)| state.is_live());
        live.shrink_to_fit();
        live
    }

    /// Those of its own strands that might still accept after a member that breaks some clauses, and what they
    /// and the herd count for. `broken` gives the clauses for each position in the list.
    pub(super) fn hopeful(
        &self,
        program: &Program,
        layout: &Layout,
        broken: impl Fn(usize) -> Clauses,
    ) -> (Live, Counts) {
        let (mut hopeful, mut counts) = (Live::with_capacity(self.own.len()), self.counts_of_herd(layout));
        for (position, &(id, state)) in self.own.iter().enumerate() {
            let (strand, by_member) = (&layout[id], broken(position));
            let at_close = strand.sure_to_break(layout, &counts);
            // Every state but the bin has a way to acceptance.
            if state.is_live()
                && (by_member | at_close == 0 || strand.can_close(program, state, by_member, at_close))
            {
                counts.add(strand);
                hopeful.push((id, state));
            }
        }
        (hopeful, counts)
    }
}

impl Strand {
    /// Whether nothing that may still come in the container can change how it ends, from `state`.
    pub(super) fn is_decided(&self, program: &Program, state: StateId) -> bool {
        let (member, close) = (self.brackets.member, self.brackets.close);
        let after = |symbol| self.step(program, state, symbol);
        // The symbol that breaks most is the likeliest to tell.
        after(member.symbol(member.varying)) == state
            && breaking(member, 0).all(|symbol| after(symbol) == state)
            && breaking(close, 0).all(|symbol| after(symbol) == after(close.first))
    }

    /// The clauses of its unions that have too few hopeful branches, which the closing bracket is sure to break.
    fn sure_to_break(&self, layout: &Layout, hopeful: &Counts) -> Clauses {
        self.facts.clone().fold(0, |clauses, index| match layout.facts[index] {
            (clause, Fact::Union { needs }) if hopeful.branches_of(index) < needs => clauses | clause,
            _ => clauses,
        })
    }

    /// Whether it survives, from `state`, some member that breaks at least `by_member` and then some closing
    /// bracket that breaks at least `at_close`. A clause stays broken, so one member can stand for many.
    fn can_close(&self, program: &Program, state: StateId, by_member: Clauses, at_close: Clauses) -> bool {
        breaking(self.brackets.member, by_member).any(|member| {
            let state = self.step(program, state, member);
            breaking(self.brackets.close, at_close).any(|close| self.step(program, state, close).is_live())
        })
    }

    /// Whether it can still matter, from `state`, if the closing bracket breaks `clause` beside those `at_close`.
    /// One of those keeps its branches too, since a report may blame them.
    fn depends_on(&self, program: &Program, state: StateId, clause: Clauses, at_close: Clauses) -> bool {
        let close = self.brackets.close;
        let matters_after = |member| {
            let state = self.step(program, state, member);
            let after = |broken| self.step(program, state, close.symbol(broken | at_close));
            close.members().any(|(_, others)| after(others) != after(others | clause))
        };
        clause & at_close != 0 || breaking(self.brackets.member, 0).any(matters_after)
    }
}

/// The symbols of `family` that break at `least` these clauses.
fn breaking(family: Family, least: Clauses) -> impl Iterator<Item = Symbol> {
    let enough = family.members().filter(move |&(_, broken)| least & family.varying & !broken == 0);
    enough.map(|(symbol, _)| symbol)
}
