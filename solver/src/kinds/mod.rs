//! Builds a value of one kind that satisfies some atoms, or finds which of them contradict each other.
//!
//! Each kind has a module. They are complete: a failure without a doubt means that no value of that kind
//! satisfies the atoms that its causes stand for.

mod array;
mod distinct;
mod format;
mod language;
mod lengths;
mod number;
mod object;
mod string;

use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Term};
use crate::search::{Assumed, Causes, Outcome};
use crate::value::{Json, Kind, Value};
pub(crate) use language::Languages;

impl Solver {
    /// A value that satisfies the `atoms`, which were assumed in order to satisfy `goal`.
    pub(crate) fn build(&mut self, goal: Formula, kind: Kind, atoms: &[Assumed]) -> Result<Outcome, Doubt> {
        self.spend(4 + atoms.len() / 2)?;
        let listed = atoms.iter().filter(|atom| atom.formula.is_positive()).find_map(|atom| {
            if let Term::Enum(choices) = self.terms.get(atom.formula) {
                Some((choices.to_vec(), atom.causes))
            } else {
                None
            }
        });
        let outcome = match (listed, kind) {
            (Some((choices, causes)), _) => return self.pick(goal, kind, choices, causes),
            (None, Kind::Null) => {
                let null = self.values.add(Json::Null);
                return self.pick(goal, kind, vec![null], Causes::NONE);
            }
            (None, Kind::Boolean) => {
                let both = [true, false].map(|truth| self.values.add(Json::Boolean(truth)));
                return self.pick(goal, kind, both.to_vec(), Causes::NONE);
            }
            (None, Kind::Number) => number::build(self, goal, atoms)?,
            (None, Kind::String) => string::build(self, goal, atoms)?,
            (None, Kind::Object) => object::build(self, atoms)?,
            (None, Kind::Array) => array::build(self, atoms)?,
        };
        let Outcome::Found(value) = outcome else { return Ok(outcome) };
        // The builders know nothing of opaque tests, so a value passes those only by luck.
        Ok(match self.first_failed(value, atoms)?.map(|failed| self.terms.get(failed)) {
            None => outcome,
            Some(&Term::Test(test)) => Outcome::Failed(Causes::of(atoms).with_doubt(Doubt::Test(test))),
            Some(term) => unreachable!("{} was built to meet {term:?}", self.values.text(value)),
        })
    }

    /// The first of the `atoms` that `value` does not satisfy.
    pub(crate) fn first_failed(&mut self, value: Value, atoms: &[Assumed]) -> Result<Option<Formula>, Doubt> {
        for atom in atoms {
            if !self.satisfies(value, atom.formula)? {
                return Ok(Some(atom.formula));
            }
        }
        Ok(None)
    }

    /// Where `causes` leave only a list of values, each is tried on the whole goal.
    fn pick(
        &mut self,
        goal: Formula,
        kind: Kind,
        mut choices: Vec<Value>,
        causes: Causes,
    ) -> Result<Outcome, Doubt> {
        self.spend(choices.len() / 4)?;
        choices.retain(|&choice| self.values.kind(choice) == kind);
        let first = self.vary(goal, choices.len());
        choices.rotate_left(first);
        if kind == Kind::Number {
            let respelled: Vec<Value> =
                choices.iter().map(|&number| number::with_fraction(self, number)).collect();
            choices.extend(respelled);
        }
        for choice in choices {
            if self.satisfies(choice, goal)? {
                return Ok(Outcome::Found(choice));
            }
        }
        Ok(Outcome::Failed(causes))
    }
}

/// The sizes that some atoms allow a string or container, and why.
#[derive(Clone, Copy)]
struct Sizes {
    min: u64,
    max: u64,
    why_min: Causes,
    why_max: Causes,
}

impl Sizes {
    fn of(solver: &Solver, atoms: &[Assumed]) -> Self {
        let mut sizes = Self { min: 0, max: u64::MAX, why_min: Causes::NONE, why_max: Causes::NONE };
        for atom in atoms {
            match (solver.terms.get(atom.formula), atom.formula.is_positive()) {
                (&Term::Size { min, .. }, true) if min > sizes.min => {
                    (sizes.min, sizes.why_min) = (min, atom.causes)
                }
                (&Term::Size { min, .. }, false) if min <= sizes.max => {
                    (sizes.max, sizes.why_max) = (min - 1, atom.causes)
                }
                _ => {}
            }
        }
        sizes
    }

    /// The failure, if no size is allowed.
    fn contradiction(self) -> Option<Outcome> {
        (self.min > self.max).then_some(Outcome::Failed(self.why_min | self.why_max))
    }
}
