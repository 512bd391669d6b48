//! What could stand in the place of one member or item, while the rest of its container stays.
//!
//! A formula on the container is evaluated as far as the other children allow. What is left is a formula
//! on the child in the hole. It is exact, so a question about that child can be asked without its parent.

use rustc_hash::FxHashMap;

use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Term};
use crate::value::{Json, Value};

struct Hole {
    container: Value,
    position: usize,
    /// The children, with their keys in an object.
    children: Vec<(Option<Value>, Value)>,
    left: FxHashMap<usize, Formula>,
    /// Whether an opaque test was met, whose verdict is known only for the child that is there.
    is_pinned: bool,
}

impl Solver {
    pub(crate) fn children_of(&self, container: Value) -> Vec<(Option<Value>, Value)> {
        match self.values.get(container) {
            Json::Object(members) => members.iter().map(|&(key, value)| (Some(key), value)).collect(),
            Json::Array(items) => items.iter().map(|&item| (None, item)).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn around_hole(
        &mut self,
        formula: Formula,
        container: Value,
        position: usize,
    ) -> Result<Formula, Doubt> {
        let children = self.children_of(container);
        let mut hole = Hole { container, position, children, left: FxHashMap::default(), is_pinned: false };
        let left = self.left_of(formula, &mut hole)?;
        let pin = hole.is_pinned.then(|| self.terms.one_of([hole.children[position].1], &self.values));
        Ok(self.terms.all(pin.into_iter().chain([left])))
    }

    fn left_of(&mut self, formula: Formula, hole: &mut Hole) -> Result<Formula, Doubt> {
        self.spend(1)?;
        if let Some(truth) = self.terms.truth(formula, self.values.kind(hole.container)) {
            return Ok(Formula::TRUE.signed(truth));
        }
        let left = match hole.left.get(&formula.index()) {
            Some(&known) => known,
            None => self.deeper(2, |solver| solver.left_of_term(Formula::of(formula.index()), hole))?,
        };
        hole.left.insert(formula.index(), left);
        Ok(left.signed(formula.is_positive()))
    }

    fn left_of_term(&mut self, term: Formula, hole: &mut Hole) -> Result<Formula, Doubt> {
        let (position, own_key) = (hole.position, hole.children[hole.position].0);
        let others = hole.children.iter().copied().enumerate().filter(|&(other, _)| other != position);
        Ok(match self.terms.get(term).clone() {
            Term::All(parts) => {
                let tags: Vec<Formula> = self.terms.tags(term).iter().map(|tag| tag.atom).collect();
                if self.left_of_each(&tags, hole)?.contains(&Formula::FALSE) {
                    return Ok(Formula::FALSE);
                }
                let parts = self.left_of_each(&parts, hole)?;
                self.terms.all(parts)
            }
            Term::Two(parts) => {
                let parts = self.left_of_each(&parts, hole)?;
                self.terms.two(parts)
            }
            Term::Member { key, value } if Some(key) == own_key => value,
            Term::Members { keys, value } => {
                let mut parts = Vec::new();
                for (at, &(key, member)) in hole.children.iter().enumerate() {
                    if let Some(key) = key
                        && self.satisfies(key, keys)?
                    {
                        parts.push(if at == position {
                            value
                        } else {
                            Formula::TRUE.signed(self.satisfies(member, value)?)
                        });
                    }
                }
                self.terms.all(parts)
            }
            Term::Items { positions: (first, last), value }
                if (first..=last).contains(&(position as u64)) =>
            {
                let others = others.filter(|&(other, _)| (first..=last).contains(&(other as u64)));
                if self.count(others.map(|(_, (_, item))| (item, !value)), 1)? == 0 {
                    value
                } else {
                    Formula::FALSE
                }
            }
            Term::Contains { value, min } => {
                match min - self.count(others.map(|(_, (_, item))| (item, value)), min)? {
                    0 => Formula::TRUE,
                    1 => value,
                    _ => Formula::FALSE,
                }
            }
            Term::Unique => {
                let others: Vec<Value> = others.map(|(_, (_, item))| item).collect();
                self.spend(self.values.bytes(hole.container))?;
                if self.are_distinct(&others) {
                    !self.terms.one_of(others, &self.values)
                } else {
                    Formula::FALSE
                }
            }
            Term::Test(_) => {
                hole.is_pinned = true;
                Formula::TRUE.signed(self.satisfies(hole.container, term)?)
            }
            Term::Member { .. }
            | Term::Items { .. }
            | Term::Kinds(_)
            | Term::Enum(_)
            | Term::Size { .. }
            | Term::Minimum { .. }
            | Term::MultipleOf(_)
            | Term::Written => Formula::TRUE.signed(self.satisfies(hole.container, term)?),
        })
    }

    fn left_of_each(&mut self, parts: &[Formula], hole: &mut Hole) -> Result<Vec<Formula>, Doubt> {
        parts.iter().map(|&part| self.left_of(part, hole)).collect()
    }
}
