//! One step of the automaton: from what a state demands, to what it still demands after a character.
//!
//! Every term that a function here returns is a demand on what follows that character.

use rustc_hash::FxHashMap;

use super::parts::{Emptiness, Part, PartId, Parts};
use super::terms::{Repeat, Term, TermId, Terms};
use crate::rules::pattern::UNBOUNDED;

/// One step may do this much work, and [`WORK_PER_NODE`] more for each node of the pattern. It takes
/// nested or overlapping counted repeats to need more.
const MAX_WORK: usize = 4096;
const WORK_PER_NODE: usize = 16;

/// All that the automaton knows at one position of a subject.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Position {
    /// What the matches that started earlier demand of the rest.
    pub(super) matches: TermId,
    /// The same for the body of each lookbehind. These chains end in [`Term::Here`].
    pub(super) lookbehinds: Box<[TermId]>,
    pub(super) is_start: bool,
    /// The subject is no longer than this, so a repeat cannot pass a bound that is as high.
    pub(super) max_length: u32,
}

/// The position after a character of `class`, unless working it out would take too long.
///
/// Without a class the subject ends, and [`Position::matches`] is `ALWAYS` or `NEVER`.
///
/// The work depends on the position and the class alone. It does not depend on the ids that the terms
/// happen to have, since no loop over a list of terms ends early.
pub(super) fn step(
    parts: &Parts,
    terms: &mut Terms,
    from: &Position,
    class: Option<u32>,
) -> Option<Position> {
    let mut step = Derivation {
        parts,
        terms,
        from,
        class,
        work_left: MAX_WORK + WORK_PER_NODE * parts.size,
        found: Vec::new(),
        derivatives: FxHashMap::default(),
        lookarounds: FxHashMap::default(),
    };
    let matches = step.collect(|step| {
        step.advance(from.matches, TermId::ALWAYS);
        if from.is_start || !parts.is_anchored {
            let new_match = step.terms.then(parts.root, TermId::ALWAYS);
            step.advance(new_match, TermId::ALWAYS);
        }
    });
    let lookbehinds = from.lookbehinds.iter().zip(&parts.lookbehinds).map(|(&earlier, &body)| {
        step.collect(|step| {
            step.advance(earlier, TermId::ALWAYS);
            step.consume(body, TermId::HERE, TermId::ALWAYS);
        })
    });
    let lookbehinds = lookbehinds.collect();
    (step.work_left > 0).then_some(Position { matches, lookbehinds, is_start: false, ..*from })
}

struct Derivation<'a> {
    parts: &'a Parts,
    terms: &'a mut Terms,
    from: &'a Position,
    class: Option<u32>,
    /// Once this is 0, functions return at once, and their results mean nothing.
    work_left: usize,
    /// The alternatives that the open calls of [`Self::collect`] have found.
    found: Vec<TermId>,
    derivatives: FxHashMap<TermId, TermId>,
    lookarounds: FxHashMap<PartId, TermId>,
}

impl Derivation<'_> {
    /// Counts `work`, and says whether to go on.
    fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work);
        self.work_left > 0
    }

    /// The term that holds if any does that `find` adds.
    fn collect(&mut self, find: impl FnOnce(&mut Self)) -> TermId {
        let start = self.found.len();
        find(self);
        let work = self.found[start..].iter().map(|term| self.terms.alternatives(term).len()).sum();
        let any = if self.spend(work) { self.terms.any(&self.found[start..]) } else { TermId::NEVER };
        self.found.truncate(start);
        any
    }

    fn all(&mut self, terms: &[TermId]) -> TermId {
        let work = terms.iter().map(|term| self.terms.factors(term).len()).sum();
        if self.spend(work) { self.terms.all(terms) } else { TermId::NEVER }
    }

    fn both(&mut self, one: TermId, other: TermId) -> TermId {
        match (one, other) {
            (TermId::ALWAYS, only) | (only, TermId::ALWAYS) => only,
            _ => self.all(&[one, other]),
        }
    }

    fn add(&mut self, condition: TermId, chain: TermId) {
        self.found.push(self.terms.provided(condition, chain));
    }

    /// What `term` demands after the character.
    fn derivative(&mut self, term: TermId) -> TermId {
        if let Some(&known) = self.derivatives.get(&term) {
            return known;
        }
        let derivative = self.collect(|step| step.advance(term, TermId::ALWAYS));
        self.derivatives.insert(term, derivative);
        derivative
    }

    /// Adds the ways for `term` to go on after the character, each under `condition`.
    fn advance(&mut self, term: TermId, condition: TermId) {
        if condition == TermId::NEVER || !self.spend(1) {
            return;
        }
        match self.terms[term].clone() {
            Term::Never | Term::Here => {}
            Term::Always => self.add(condition, term),
            Term::Then(part, next) => {
                self.consume(part, next, condition);
                let skipped = self.if_empty(part, condition);
                self.advance(next, skipped);
            }
            Term::Repeat(repeat) => {
                self.consume_round(repeat, condition);
                let skipped = if repeat.min == 0 { condition } else { self.if_empty(repeat.body, condition) };
                self.advance(repeat.next, skipped);
            }
            Term::Provided { condition: own, chain } => {
                let own = self.derivative(own);
                let condition = self.both(condition, own);
                self.advance(chain, condition);
            }
            Term::Not(inner) => {
                let inner = self.derivative(inner);
                let not = self.terms.not(inner);
                let condition = self.both(condition, not);
                self.add(condition, TermId::ALWAYS);
            }
            Term::All(terms) => {
                let factors: Vec<_> =
                    terms.iter().map(|&term| self.derivative(term)).chain([condition]).collect();
                let condition = self.all(&factors);
                self.add(condition, TermId::ALWAYS);
            }
            Term::Any(terms) => terms.iter().for_each(|&term| self.advance(term, condition)),
        }
    }

    /// Adds the ways to go on if a match of `part` starts with the character, and `next` follows it.
    fn consume(&mut self, mut part: PartId, next: TermId, mut condition: TermId) {
        let (parts, Some(class)) = (self.parts, self.class) else { return };
        while condition != TermId::NEVER && self.spend(1) && parts.may_start_with(part, class) {
            match parts[part] {
                Part::Pair(first, second) => {
                    if parts.may_start_with(first, class) {
                        let is_done =
                            next == TermId::ALWAYS && parts.emptiness(second) == Emptiness::Everywhere;
                        let rest = if is_done { next } else { self.terms.then(second, next) };
                        self.consume(first, rest, condition);
                    }
                    // A sequence can be long, so its rest is a loop and not a call.
                    (part, condition) = (second, self.if_empty(first, condition));
                    continue;
                }
                Part::Set(set) if parts.sets[set].contains(parts.classes.example(class)) => {
                    self.add(condition, next);
                }
                Part::Choice(ref branches) => {
                    branches.iter().for_each(|&branch| self.consume(branch, next, condition));
                }
                Part::Repeat { body, min, max } => {
                    let max = if max >= self.from.max_length { UNBOUNDED } else { max };
                    self.consume_round(Repeat { body, next, min, max }, condition);
                }
                Part::Set(_)
                | Part::Empty
                | Part::Start
                | Part::End
                | Part::Ahead { .. }
                | Part::Behind { .. } => {}
            }
            return;
        }
    }

    /// The same for a repeat, one of whose rounds starts with the character.
    fn consume_round(&mut self, repeat: Repeat, condition: TermId) {
        let Repeat { body, min, max, .. } = repeat;
        if max == 0 || !self.class.is_some_and(|class| self.parts.may_start_with(body, class)) {
            return;
        }
        let max = if max == UNBOUNDED { max } else { max - 1 };
        // Where the body can be empty, empty rounds before this one make up the least count.
        let made_up = if min > 1 { self.if_empty(body, condition) } else { TermId::NEVER };
        if made_up != TermId::NEVER {
            let rest = self.terms.repeat(Repeat { min: 0, max, ..repeat });
            self.consume(body, rest, made_up);
        }
        if made_up != condition {
            let rest = self.terms.repeat(Repeat { min: min.saturating_sub(1), max, ..repeat });
            self.consume(body, rest, condition);
        }
    }

    /// `condition`, and that `part` matches the empty string just before the character.
    fn if_empty(&mut self, mut part: PartId, mut condition: TermId) -> TermId {
        let parts = self.parts;
        while condition != TermId::NEVER && self.spend(1) {
            let own = match (parts.emptiness(part), &parts[part]) {
                (Emptiness::Nowhere, _) | (_, Part::Set(_)) => TermId::NEVER,
                (Emptiness::Everywhere, _) | (_, Part::Empty) => TermId::ALWAYS,
                (_, &Part::Pair(first, second)) => {
                    (part, condition) = (second, self.if_empty(first, condition));
                    continue;
                }
                (_, Part::Choice(branches)) => self.collect(|step| {
                    for &branch in branches {
                        let condition = step.if_empty(branch, TermId::ALWAYS);
                        step.found.push(condition);
                    }
                }),
                (_, &Part::Repeat { body, .. }) => self.if_empty(body, TermId::ALWAYS),
                (_, Part::Start) => TermId::from_bool(self.from.is_start),
                (_, Part::End) => TermId::from_bool(self.class.is_none()),
                (_, &Part::Ahead { body, is_negated }) => self.look(part, is_negated, |step| {
                    let ahead = step.terms.then(body, TermId::ALWAYS);
                    step.advance(ahead, TermId::ALWAYS);
                }),
                (_, &Part::Behind { index, is_negated }) => self.look(part, is_negated, |step| {
                    let starting_here = step.terms.then(parts.lookbehinds[index], TermId::HERE);
                    step.end_here(starting_here, TermId::ALWAYS);
                    step.end_here(step.from.lookbehinds[index], TermId::ALWAYS);
                }),
            };
            return self.both(condition, own);
        }
        TermId::NEVER
    }

    /// What the lookaround `part` demands, where `find` adds the ways for its body to match.
    fn look(&mut self, part: PartId, is_negated: bool, find: impl FnOnce(&mut Self)) -> TermId {
        if let Some(&known) = self.lookarounds.get(&part) {
            return known;
        }
        let matches = self.collect(find);
        let holds = if is_negated { self.terms.not(matches) } else { matches };
        self.lookarounds.insert(part, holds);
        holds
    }

    /// Adds the conditions under which a chain of `term`, a lookbehind's, ends just before the character.
    fn end_here(&mut self, term: TermId, condition: TermId) {
        if condition == TermId::NEVER || !self.spend(1) {
            return;
        }
        let (next, condition) = match self.terms[term].clone() {
            Term::Never => return,
            Term::Here => return self.add(condition, TermId::ALWAYS),
            Term::Any(terms) => return terms.iter().for_each(|&term| self.end_here(term, condition)),
            Term::Repeat(Repeat { min: 0, next, .. }) => (next, condition),
            Term::Then(body, next) | Term::Repeat(Repeat { body, next, .. }) => {
                (next, self.if_empty(body, condition))
            }
            Term::Provided { condition: own, chain } => {
                let own = self.derivative(own);
                (chain, self.both(condition, own))
            }
            Term::Always | Term::Not(_) | Term::All(_) => unreachable!("a lookbehind holds only chains"),
        };
        self.end_here(next, condition);
    }
}
