//! Looking ahead: which threads can still accept, and whether the document can.
//!
//! The verdict needs none of this, since a dead thread stays dead until the document closes. But a
//! report should point at the token that did the harm, and a branch that cannot matter should cost
//! nothing. Each answer errs only towards hope: the automata are asked about every symbol that might
//! still come.

use roca_json_model::Program;
use roca_json_model::alphabet::{Clauses, Family, UNCONDITIONAL};
use roca_json_model::automaton::StateId;
use roca_json_model::graph::{Check, Graph, Keys, NodeId, RuleId};

use super::{Config, Pick, Site, Way};

/// A fact that did not hold at a closing bracket.
#[derive(Debug, Clone)]
pub(crate) struct Grievance {
    pub(crate) rule: RuleId,
    /// The size that was found, or the position of the repeated item.
    pub(crate) count: Option<u64>,
    pub(crate) missing: Vec<String>,
}

/// How sure it is that a failed fact had to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Blame {
    /// It has to in any such container.
    Always,
    /// It has to in the branch that the container's members have left.
    ByNow,
    /// It belongs to one of several branches that all failed.
    Perhaps,
}

/// The facts that doomed a document at a closing bracket.
pub(crate) type Grievances = Vec<(Blame, Grievance)>;

impl Config {
    pub(super) fn is_doomed(&self, is_live: impl Fn(usize) -> bool) -> bool {
        self.demands.iter().any(|demand| !demand.iter().copied().any(&is_live))
    }

    /// Ends the threads that can no longer accept, and the branches that no live thread counts.
    pub(super) fn drop_hopeless(&mut self, program: &Program) {
        let hopeful = self.hopeful(program, |_| Some(0));
        let mut wanted: Vec<bool> = self.layout.threads.iter().map(|thread| thread.is_root).collect();
        for (index, thread) in self.layout.threads.iter().enumerate().rev() {
            if hopeful[index] && wanted[index] {
                thread
                    .unions
                    .iter()
                    .flat_map(|union| &union.branches)
                    .for_each(|&branch| wanted[branch] = true);
            } else {
                self.states[index] = StateId::BIN;
            }
        }
    }

    /// The subschema that the container has to satisfy, for a report that can be no more exact.
    pub(crate) fn demanded_node(&self, program: &Program) -> NodeId {
        let thread = self.demands.iter().flatten().next();
        thread.map_or(Graph::ROOT, |&thread| self.layout.threads[thread].entry.place(program).node)
    }

    /// Of the facts that failed in each thread and clause, those that may have doomed the document.
    pub(super) fn to_blame(&self, program: &Program, failed: Vec<(usize, Clauses, Grievance)>) -> Grievances {
        let is_needed = |config: &Self, thread| {
            let without = config.hopeful(program, |other| (other != thread).then_some(0));
            config.is_doomed(|thread| without[thread])
        };
        let at_first = Self { demands: self.demands.clone(), ..Self::new(self.layout.clone()) };
        let mut broken: Vec<Clauses> = vec![0; self.states.len()];
        failed.iter().for_each(|&(thread, clause, _)| broken[thread] |= clause);

        // Going backwards meets each union before its branches.
        let (mut is_suspect, mut blamed) = (vec![false; self.states.len()], Vec::new());
        self.demands.iter().flatten().for_each(|&thread| is_suspect[thread] = true);
        for (index, clause, grievance) in failed.into_iter().rev() {
            let thread = &self.layout.threads[index];
            let is_decisive = clause == UNCONDITIONAL || !self.can_close(program, index, None, clause);
            let mended = thread.brackets.close.symbol(broken[index] & !clause);
            let matters = is_decisive || thread.step(program, self.states[index], mended).is_live();
            let blame = match is_decisive && is_needed(self, index) {
                true if clause == UNCONDITIONAL && is_needed(&at_first, index) => Blame::Always,
                true => Blame::ByNow,
                false if matters && is_suspect[index] => Blame::Perhaps,
                false => continue,
            };
            let unions = thread.unions.iter().filter(|union| union.rule == grievance.rule);
            unions.flat_map(|union| &union.branches).for_each(|&branch| is_suspect[branch] = true);
            blamed.push((blame, grievance));
        }
        blamed.reverse();
        blamed
    }

    /// Which threads might still accept, if a member breaks the clauses that `assume` gives for each
    /// thread, or ends it.
    fn hopeful(&self, program: &Program, assume: impl Fn(usize) -> Option<Clauses>) -> Vec<bool> {
        let mut hopeful: Vec<bool> = Vec::with_capacity(self.states.len());
        for (index, thread) in self.layout.threads.iter().enumerate() {
            let lost = thread.unions.iter().filter(|union| {
                union.branches.iter().filter(|&&branch| hopeful[branch]).take(union.needs).count()
                    < union.needs
            });
            let at_close = lost.fold(0, |clauses, union| clauses | union.clause);
            // Every state but the bin has a way to acceptance.
            let can_accept = |by_member| {
                by_member | at_close == 0 || self.can_close(program, index, Some(by_member), at_close)
            };
            hopeful.push(self.states[index].is_live() && assume(index).is_some_and(can_accept));
        }
        hopeful
    }

    /// Whether a thread survives some closing bracket that breaks at least `at_close`, after members
    /// that break at least `by_member`, or after no more members. Breaking is cumulative, so one
    /// member can stand for many.
    fn can_close(
        &self,
        program: &Program,
        index: usize,
        by_member: Option<Clauses>,
        at_close: Clauses,
    ) -> bool {
        let thread = &self.layout.threads[index];
        let breaking = |family: Family, least: Clauses| {
            family
                .members()
                .filter(move |&(_, broken)| least & family.varying & !broken == 0)
                .map(|(symbol, _)| symbol)
        };
        let closes = |state| {
            breaking(thread.brackets.close, at_close)
                .any(|close| thread.step(program, state, close).is_live())
        };
        match by_member {
            Some(least) => breaking(thread.brackets.member, least)
                .any(|member| closes(thread.step(program, self.states[index], member))),
            None => closes(self.states[index]),
        }
    }
}

impl Site {
    /// The dead branches with a rule for `key`, if `pick` belongs to a live one: each branch's subschema,
    /// and the one that it has for the key.
    pub(crate) fn dead_rivals(&self, program: &Program, pick: &Pick, key: &[u8]) -> Vec<(NodeId, NodeId)> {
        let threads = &self.config.layout.threads;
        if threads.get(pick.thread).is_none_or(|thread| thread.is_root) {
            return Vec::new();
        }
        let dead = threads
            .iter()
            .zip(&self.config.states)
            .filter(|(thread, state)| !thread.is_root && !state.is_live());
        let rules = dead
            .map(|(thread, _)| thread.entry.place(program))
            .flat_map(|place| place.rules().map(|(_, rule)| (place.node, rule)));
        let for_key = |(branch, rule): (NodeId, RuleId)| match &program.graph[rule] {
            Check::Members { keys: Keys::Name(name), value } if name.as_bytes() == key => {
                Some((branch, *value))
            }
            _ => None,
        };
        rules.filter_map(for_key).collect()
    }

    /// Whether the document is doomed if the picks at these positions fail, whatever the others do.
    pub(crate) fn is_doomed_by(&self, program: &Program, fails: impl Fn(usize) -> bool) -> bool {
        let mut broken: Vec<Clauses> = vec![0; self.config.states.len()];
        for (_, pick) in self.picks.iter().enumerate().filter(|&(position, _)| fails(position)) {
            match (pick.rule, pick.way) {
                (None, _) => return true,
                (_, Way::Tally(_)) => {}
                _ => broken[pick.thread] |= pick.clause,
            }
        }
        let hopeful = self.config.hopeful(program, |thread| Some(broken[thread]));
        self.config.is_doomed(|thread| hopeful[thread])
    }
}
