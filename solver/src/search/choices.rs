//! The Boolean half of the search: which atoms are to hold for a value of one kind.
//!
//! A conjunction is assumed whole. A disjunction is a *choice*, and is put off. The atoms assumed so far
//! give a candidate value, and only a choice that the candidate gets wrong is decided. So the hundred
//! branches of a `oneOf` that a value misses anyway are never looked into. When a decision fails, its
//! negation is assumed instead.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Assumed, Causes, Outcome};
use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Tag, Term};
use crate::value::{Kind, Value};

/// Some of the formulas have to hold, or only one may.
#[derive(Clone)]
struct Choice {
    assumed: Assumed,
    parts: Arc<[Formula]>,
    demand: Demand,
}

#[derive(Clone, Copy, PartialEq)]
enum Demand {
    OneFails,
    TwoHold,
    AtMostOneHolds,
}

/// A formula that is tried, and how to get back to the time before.
struct Decision {
    formula: Formula,
    trail: usize,
    atoms: usize,
    choices: usize,
    candidate: Option<Candidate>,
}

/// A value, and how many of the atoms it is known to satisfy.
#[derive(Clone, Copy)]
struct Candidate {
    value: Value,
    atoms: usize,
}

enum Move {
    /// These follow from what is assumed.
    Imply(Vec<Formula>, Causes),
    /// Try this, which is one of so many ways to meet a choice.
    Decide(Formula, usize),
    End(Outcome),
}

struct Search<'s> {
    solver: &'s mut Solver,
    goal: Formula,
    kind: Kind,
    known: FxHashMap<Formula, Causes>,
    /// The keys of `known`, oldest first.
    trail: Vec<Formula>,
    atoms: Vec<Assumed>,
    choices: Vec<Choice>,
    decisions: Vec<Decision>,
    candidate: Option<Candidate>,
}

/// Looks for a value of this `kind` that satisfies `goal`.
pub(super) fn search(solver: &mut Solver, goal: Formula, kind: Kind) -> Result<Outcome, Doubt> {
    let mut search = Search {
        solver,
        goal,
        kind,
        known: FxHashMap::default(),
        trail: Vec::new(),
        atoms: Vec::new(),
        choices: Vec::new(),
        decisions: Vec::new(),
        candidate: None,
    };
    let mut next = Move::Imply(vec![goal], Causes::NONE);
    loop {
        next = match next {
            Move::Imply(formulas, causes) => match search.assume(formulas, causes)? {
                Some(conflict) => Move::End(Outcome::Failed(conflict)),
                None => search.next_move()?,
            },
            Move::Decide(formula, _) => search.decide(formula),
            Move::End(Outcome::Failed(causes)) => match search.go_back(causes) {
                Some(instead) => instead,
                None => return Ok(Outcome::Failed(causes)),
            },
            Move::End(found) => return Ok(found),
        };
    }
}

impl Search<'_> {
    /// Assumes the formulas and their conjuncts. If that contradicts what is known, says why.
    fn assume(&mut self, mut waiting: Vec<Formula>, causes: Causes) -> Result<Option<Causes>, Doubt> {
        while let Some(formula) = waiting.pop() {
            self.solver.spend(2)?;
            match self.truth(formula) {
                Some((true, _)) => continue,
                Some((false, against)) => return Ok(Some(causes | against)),
                None => {}
            }
            self.known.insert(formula, causes);
            self.trail.push(formula);
            let (assumed, terms) = (Assumed { formula, causes }, &self.solver.terms);
            let mut put_off = |parts: &Arc<[Formula]>, demand| {
                self.choices.push(Choice { assumed, parts: parts.clone(), demand });
            };
            match (terms.get(formula), formula.is_positive()) {
                (Term::All(parts), true) => waiting.extend(parts.iter().rev()),
                (Term::All(parts), false) => {
                    let mut can_fail = parts.iter().filter(|&&part| terms.truth(part, self.kind).is_none());
                    match (can_fail.next(), can_fail.next()) {
                        (Some(&only), None) => waiting.push(!only),
                        _ => put_off(parts, Demand::OneFails),
                    }
                }
                (Term::Two(parts), true) => put_off(parts, Demand::TwoHold),
                (Term::Two(parts), false) => put_off(parts, Demand::AtMostOneHolds),
                _ => self.atoms.push(assumed),
            }
        }
        Ok(None)
    }

    /// Whether `formula` holds and why, if that is known.
    fn truth(&self, formula: Formula) -> Option<(bool, Causes)> {
        let by_kind = self.solver.terms.truth(formula, self.kind).map(|truth| (truth, Causes::NONE));
        by_kind
            .or_else(|| self.known.get(&formula).map(|&causes| (true, causes)))
            .or_else(|| self.known.get(&!formula).map(|&causes| (false, causes)))
    }

    fn next_move(&mut self) -> Result<Move, Doubt> {
        // Where the atoms leave a doubt there is no candidate, but the choices may still give a proof.
        let (candidate, stuck) = match self.refresh_candidate()? {
            Outcome::Found(value) if self.solver.satisfies(value, self.goal)? => {
                return Ok(Move::End(Outcome::Found(value)));
            }
            Outcome::Found(value) => (Some(value), None),
            Outcome::Failed(causes) if causes.doubt.is_some() => (None, Some(causes)),
            failed => return Ok(Move::End(failed)),
        };
        let mut narrowest = None;
        for choice in 0..self.choices.len() {
            match self.consider(self.choices[choice].clone(), candidate)? {
                Some(Move::Decide(formula, ways)) if narrowest.is_none_or(|(_, least)| ways < least) => {
                    narrowest = Some((formula, ways));
                }
                Some(Move::Decide(..)) | None => {}
                Some(forced) => return Ok(forced),
            }
        }
        Ok(match (narrowest, stuck) {
            (Some((formula, ways)), _) => Move::Decide(formula, ways),
            (None, Some(causes)) => Move::End(Outcome::Failed(causes)),
            (None, None) => unreachable!("a value that meets every atom and choice satisfies the goal"),
        })
    }

    /// A value that satisfies the atoms: the last one, if it still does.
    fn refresh_candidate(&mut self) -> Result<Outcome, Doubt> {
        let outcome = match self.candidate.take() {
            Some(Candidate { value, atoms })
                if self.solver.first_failed(value, &self.atoms[atoms..])?.is_none() =>
            {
                Outcome::Found(value)
            }
            _ => self.solver.build(self.goal, self.kind, &self.atoms)?,
        };
        if let Outcome::Found(value) = outcome {
            self.candidate = Some(Candidate { value, atoms: self.atoms.len() });
        }
        Ok(outcome)
    }

    /// What `choice` calls for, if anything.
    fn consider(&mut self, choice: Choice, candidate: Option<Value>) -> Result<Option<Move>, Doubt> {
        let Choice { assumed, parts, demand } = choice;
        let is_met = match candidate {
            Some(value) => self.solver.satisfies(value, assumed.formula)?,
            None => false,
        };
        if is_met && demand != Demand::AtMostOneHolds {
            return Ok(None);
        }
        self.solver.spend(1 + parts.len() / 2)?;
        let (mut holding, mut open) = (0, Vec::new());
        let (mut why_holding, mut why_failing) = (assumed.causes, assumed.causes);
        let is_tagged = parts
            .iter()
            .any(|part| !self.solver.terms.tags(part.signed(demand != Demand::OneFails)).is_empty());
        let tags = if is_tagged { self.known_tags()? } else { Vec::new() };
        for part in parts.iter().map(|part| part.signed(demand != Demand::OneFails)) {
            let clash = || {
                let own = self.solver.terms.tags(part);
                tags.iter()
                    .find(|(known, _)| own.iter().any(|tag| tag.excludes(known)))
                    .map(|&(_, causes)| (false, causes))
            };
            match self.truth(part).or_else(clash) {
                Some((true, causes)) => (holding, why_holding) = (holding + 1, why_holding | causes),
                Some((false, causes)) => why_failing |= causes,
                None => open.push(part),
            }
        }
        let needed = if demand == Demand::TwoHold { 2 } else { 1 };
        Ok(match demand {
            Demand::AtMostOneHolds if holding > 1 => Some(Move::End(Outcome::Failed(why_holding))),
            Demand::AtMostOneHolds if open.is_empty() => None,
            Demand::AtMostOneHolds if holding == 1 => {
                Some(Move::Imply(open.into_iter().map(|part| !part).collect(), why_holding))
            }
            Demand::AtMostOneHolds if is_met => None,
            _ if holding >= needed => None,
            _ if holding + open.len() < needed => Some(Move::End(Outcome::Failed(why_failing))),
            Demand::OneFails | Demand::TwoHold if holding + open.len() == needed => {
                Some(Move::Imply(open, why_failing))
            }
            _ => Some(Move::Decide(open[self.solver.vary(assumed.formula, open.len())], open.len())),
        })
    }

    /// The tags among the atoms whose keys have to be there, and why.
    fn known_tags(&mut self) -> Result<Vec<(Tag, Causes)>, Doubt> {
        self.solver.spend(self.atoms.len() / 8)?;
        let known = |atom: &Assumed| {
            let tag = self.solver.terms.tags(atom.formula).first()?;
            Some((tag.clone(), atom.causes | *self.known.get(&!tag.absent?)?))
        };
        Ok(self.atoms.iter().filter_map(known).collect())
    }

    fn decide(&mut self, formula: Formula) -> Move {
        let (trail, atoms, choices) = (self.trail.len(), self.atoms.len(), self.choices.len());
        self.decisions.push(Decision { formula, trail, atoms, choices, candidate: self.candidate });
        Move::Imply(vec![formula], Causes::decision(self.decisions.len() - 1))
    }

    /// Takes back the latest decision among the `causes` of a failure, if there is one.
    fn go_back(&mut self, causes: Causes) -> Option<Move> {
        let latest = (0..self.decisions.len()).rfind(|&decision| causes.include(decision))?;
        let Decision { formula, trail, atoms, choices, candidate } = self.decisions.drain(latest..).next()?;
        for formula in self.trail.drain(trail..) {
            self.known.remove(&formula);
        }
        self.atoms.truncate(atoms);
        self.choices.truncate(choices);
        self.candidate = candidate;
        Some(Move::Imply(vec![!formula], causes.before(latest)))
    }
}
