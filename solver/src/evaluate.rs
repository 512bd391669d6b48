//! Whether a given value satisfies a formula.
//!
//! The search leans on this twice. It shows which choices a candidate still gets wrong, and no value is
//! an answer until it has passed.

use roca_json_model::decimal;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Term, Test};
use crate::value::{Json, Value};

/// The verdicts so far, by the position of the term.
#[derive(Default)]
pub(crate) struct Truths(FxHashMap<(u32, Value), bool>);

impl Truths {
    /// Forgets them if they have grown many.
    pub(crate) fn trim(&mut self) {
        if self.0.len() > 1 << 20 {
            self.0.clear();
        }
    }
}

impl Solver {
    pub(crate) fn satisfies(&mut self, value: Value, formula: Formula) -> Result<bool, Doubt> {
        self.spend(1)?;
        if let Some(truth) = self.terms.truth(formula, self.values.kind(value)) {
            return Ok(truth);
        }
        let holds = match *self.terms.get(formula) {
            // Most members that a schema names are absent, and that is quicker to see than to remember.
            Term::Member { key, value: wanted } => match self.values.get(value) {
                Json::Object(members) => match members.binary_search_by_key(&key, |&(key, _)| key) {
                    Ok(position) => {
                        let member = members[position].1;
                        self.deeper(1, |solver| solver.satisfies(member, wanted))?
                    }
                    Err(_) => true,
                },
                _ => true,
            },
            Term::Enum(ref choices) => choices.binary_search(&self.values.canonical(value)).is_ok(),
            _ => match self.truths.0.get(&(formula.index() as u32, value)) {
                Some(&known) => known,
                None => {
                    let holds = self.deeper(2, |solver| solver.term_holds(value, formula))?;
                    self.truths.0.insert((formula.index() as u32, value), holds);
                    holds
                }
            },
        };
        Ok(holds == formula.is_positive())
    }

    /// How many of the values satisfy their formulas, counted up to `enough`.
    pub(crate) fn count(
        &mut self,
        pairs: impl IntoIterator<Item = (Value, Formula)>,
        enough: u64,
    ) -> Result<u64, Doubt> {
        let mut count = 0;
        for (value, formula) in pairs {
            if count == enough {
                break;
            }
            count += u64::from(self.satisfies(value, formula)?);
        }
        Ok(count)
    }

    pub(crate) fn are_distinct(&self, values: &[Value]) -> bool {
        let mut seen = FxHashSet::default();
        values.iter().all(|&value| seen.insert(self.values.canonical(value)))
    }

    /// Whether the term of `formula` holds, where the kind of `value` has not settled that.
    fn term_holds(&mut self, value: Value, formula: Formula) -> Result<bool, Doubt> {
        Ok(match (self.terms.get(formula).clone(), self.values.get(value).clone()) {
            (Term::All(parts), _) => {
                let tags: Vec<Formula> =
                    self.terms.tags(Formula::of(formula.index())).iter().map(|tag| tag.atom).collect();
                self.count(tags.iter().chain(&*parts).map(|&part| (value, !part)), 1)? == 0
            }
            (Term::Two(parts), _) => self.count(parts.iter().map(|&part| (value, part)), 2)? == 2,
            (Term::Size { min, .. }, Json::String(text)) => {
                self.spend(text.len() / 64)?;
                text.chars().count() as u64 >= min
            }
            (Term::Size { min, .. }, Json::Object(members)) => members.len() as u64 >= min,
            (Term::Size { min, .. }, Json::Array(items)) => items.len() as u64 >= min,
            (Term::Minimum { limit, exclusive }, _) => {
                let order = self.values.decimal(value).cmp(&self.values.decimal(limit));
                order.is_gt() || order.is_eq() && !exclusive
            }
            (Term::MultipleOf(divisor), _) => {
                self.spend(self.values.bytes(value) / 8)?;
                self.values.decimal(value).is_multiple_of(&self.values.decimal(divisor))
            }
            (Term::Written, _) => decimal::is_written_as_integer(self.values.characters(value).as_bytes()),
            (Term::Test(test), _) => {
                let is_opaque = matches!(self.tests.get(test), Test::Opaque { .. });
                self.spend(if is_opaque {
                    50 + self.values.bytes(value)
                } else {
                    4 + self.values.bytes(value) / 16
                })?;
                self.tests.run(test, value, &self.values).ok_or(Doubt::Test(test))?
            }
            (Term::Members { keys, value: wanted }, Json::Object(members)) => {
                for &(key, member) in members.iter() {
                    if self.satisfies(key, keys)? && !self.satisfies(member, wanted)? {
                        return Ok(false);
                    }
                }
                true
            }
            (Term::Items { positions: (first, last), value: wanted }, Json::Array(items)) => {
                let within = items.iter().take((last as usize).saturating_add(1)).skip(first as usize);
                self.count(within.map(|&item| (item, !wanted)), 1)? == 0
            }
            (Term::Contains { value: wanted, min }, Json::Array(items)) => {
                self.count(items.iter().map(|&item| (item, wanted)), min)? == min
            }
            (Term::Unique, Json::Array(items)) => {
                self.spend(items.len())?;
                self.are_distinct(&items)
            }
            (
                Term::Kinds(_)
                | Term::Enum(_)
                | Term::Member { .. }
                | Term::Size { .. }
                | Term::Members { .. }
                | Term::Items { .. }
                | Term::Contains { .. }
                | Term::Unique,
                _,
            ) => unreachable!("the caller settles these, or the value's kind does"),
        })
    }
}
