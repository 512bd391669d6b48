//! Gives each of several places a value of its own: the keys of an object, or unique items.
//!
//! This is a bipartite matching whose edges are found on demand. A place takes a value that nobody has.
//! If there is none, it takes that of another place, which then has to find a new one.

use crate::Solver;
use crate::budget::Doubt;
use crate::formula::Formula;
use crate::value::Value;

/// Finds a value that suits the place with this number, and satisfies the formula as well.
type Find<'a> = dyn FnMut(&mut Solver, usize, Formula) -> Result<Option<Value>, Doubt> + Send + 'a;

/// Distinct values for so many `places`, if there are enough.
pub(super) fn choose(
    solver: &mut Solver,
    places: usize,
    find: &mut Find<'_>,
) -> Result<Option<Vec<Value>>, Doubt> {
    let mut chosen = Vec::new();
    for place in 0..places {
        solver.spend(chosen.iter().map(|&value| 1 + solver.values.bytes(value) / 8).sum())?;
        let unused = !solver.terms.one_of(chosen.iter().copied(), &solver.values);
        let mut matching = Matching { chosen: &mut chosen, asked: vec![false; place], unused, find };
        match matching.value_for(solver, place)? {
            Some(value) => chosen.push(value),
            None => return Ok(None),
        }
    }
    Ok(Some(chosen))
}

struct Matching<'m, 'f> {
    chosen: &'m mut [Value],
    /// The places that have been asked to give up their value.
    asked: Vec<bool>,
    unused: Formula,
    find: &'m mut Find<'f>,
}

impl Matching<'_, '_> {
    fn value_for(&mut self, solver: &mut Solver, place: usize) -> Result<Option<Value>, Doubt> {
        if let Some(value) = (self.find)(solver, place, self.unused)? {
            return Ok(Some(value));
        }
        solver.spend(self.chosen.len() / 8)?;
        for other in 0..self.chosen.len() {
            if self.asked[other] {
                continue;
            }
            let theirs = solver.terms.one_of([self.chosen[other]], &solver.values);
            let Some(value) = (self.find)(solver, place, theirs)? else { continue };
            self.asked[other] = true;
            if let Some(instead) = solver.deeper(2, |solver| self.value_for(solver, other))? {
                self.chosen[other] = instead;
                return Ok(Some(value));
            }
        }
        Ok(None)
    }
}
