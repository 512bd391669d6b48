//! Arrays.
//!
//! Some atoms restrict the item at each position. The others count items: `contains` does, and so does a
//! failed `items`, which asks for one item that breaks it. An array is planned from left to right, as a
//! formula for each item, deciding for each count whether the item adds to it. Past the last position
//! that an atom names, all positions are alike, so an item there has to bring the end nearer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Sizes, distinct};
use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Term};
use crate::search::{Assumed, Causes, Outcome};
use crate::value::{Json, Value};
use roca_json_model::graph::Span;

/// The most items that are made only to reach a size.
const MAX_PADDING: u64 = 110_000;

/// How many of the items at some positions satisfy `value`. It has a lower or an upper bound.
#[derive(Clone, Copy)]
struct Count {
    positions: Span,
    value: Formula,
    allowed: Span,
    causes: Causes,
}

/// How far a plan is with the two equal items that a failed `uniqueItems` asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Twins {
    NotWanted,
    Wanted,
    /// The item at this position, which satisfies this formula, is still to be repeated.
    First(u64, Formula),
    Both([u64; 2], Value),
}

/// The start of an array.
#[derive(Clone)]
struct Plan {
    /// The last of the finished items, as a position in [`Array::items`].
    last: Option<usize>,
    length: u64,
    counts: Vec<u64>,
    twins: Twins,
    /// The item under way, if there is one.
    item: Option<Item>,
}

#[derive(Clone, Copy)]
struct Item {
    formula: Formula,
    /// How many of the counts it has been decided for.
    decided: usize,
    is_useful: bool,
}

struct Array {
    each: Vec<(Span, Assumed)>,
    counts: Vec<Count>,
    sizes: Sizes,
    is_unique: bool,
    /// From this position on, all are alike.
    horizon: u64,
    /// The items of all plans, each with the one before it.
    items: Vec<(Formula, Option<usize>)>,
    /// What the failures so far have depended on.
    causes: Causes,
}

pub(super) fn build(solver: &mut Solver, atoms: &[Assumed]) -> Result<Outcome, Doubt> {
    let sizes = Sizes::of(solver, atoms);
    if let Some(failure) = sizes.contradiction() {
        return Ok(failure);
    }
    let (mut each, mut counts, mut is_unique, mut twins) = (Vec::new(), Vec::new(), false, Twins::NotWanted);
    let everywhere = Span::at_least(0);
    for &Assumed { formula, causes } in atoms {
        let mut count = |positions, value, allowed| counts.push(Count { positions, value, allowed, causes });
        match (solver.terms.get(formula), formula.is_positive()) {
            (&Term::Items { positions: (min, max), value }, true) => {
                each.push((Span { min, max }, Assumed { formula: value, causes }))
            }
            (&Term::Items { positions: (min, max), value }, false) => {
                count(Span { min, max }, !value, Span::at_least(1))
            }
            (&Term::Contains { value, min }, true) => count(everywhere, value, Span::at_least(min)),
            (&Term::Contains { value, min: 1 }, false) => {
                each.push((everywhere, Assumed { formula: !value, causes }))
            }
            (&Term::Contains { value, min }, false) => count(everywhere, value, Span::at_most(min - 1)),
            (Term::Unique, true) => is_unique = true,
            (Term::Unique, false) => twins = Twins::Wanted,
            _ => {}
        }
    }
    let spans = each.iter().map(|&(span, _)| span).chain(counts.iter().map(|count| count.positions));
    let horizon = spans.map(Span::horizon).max().unwrap_or(0);
    let mut array =
        Array { each, counts, sizes, is_unique, horizon, items: Vec::new(), causes: Causes::NONE };

    // A count that no item can add to gives a failure with few causes.
    for count in array.counts.clone().into_iter().filter(|count| count.allowed.min > 0) {
        array.causes =
            array.each.iter().fold(count.causes | sizes.why_max, |all, (_, each)| all | each.causes);
        if !array.can_add_to(solver, count)? && array.causes.doubt.is_none() {
            return Ok(Outcome::Failed(array.causes));
        }
    }

    array.causes = Causes::of(atoms);
    if sizes.min > MAX_PADDING {
        // So long an array is not built, but a shorter one may already be impossible.
        array.sizes.min = sizes.min.min(horizon + 100);
        let is_possible = array.search(solver, twins)?.is_some();
        return Ok(Outcome::Failed(array.causes | Causes::doubting(is_possible.then_some(Doubt::Size))));
    }
    Ok(array.search(solver, twins)?.map_or(Outcome::Failed(array.causes), Outcome::Found))
}

impl Array {
    fn can_add_to(&mut self, solver: &mut Solver, count: Count) -> Result<bool, Doubt> {
        let last = count.positions.max.min(self.horizon);
        for position in (count.positions.min..=last).take_while(|&position| position < self.sizes.max) {
            let allowed = self.allowed_at(solver, position)?;
            if solver.find_all([allowed, count.value], &mut self.causes)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn allowed_at(&self, solver: &mut Solver, position: u64) -> Result<Formula, Doubt> {
        solver.spend(self.each.len() / 4)?;
        let applying = self.each.iter().filter(|(positions, _)| positions.contains(position));
        Ok(solver.terms.all(applying.map(|(_, each)| each.formula)))
    }

    /// Goes through the plans depth first, the most promising first.
    fn search(&mut self, solver: &mut Solver, twins: Twins) -> Result<Option<Value>, Doubt> {
        let mut plans =
            vec![Plan { last: None, length: 0, counts: vec![0; self.counts.len()], twins, item: None }];
        let mut shortest = FxHashMap::default();
        let settled = self.horizon.max(self.sizes.min);
        while let Some(plan) = plans.pop() {
            solver.spend(6 + plan.counts.len())?;
            let Some(item) = plan.item else {
                let mut lacking = self
                    .counts
                    .iter()
                    .zip(&plan.counts)
                    .filter(|(count, so_far)| **so_far < count.allowed.min);
                let has_twins = matches!(plan.twins, Twins::NotWanted | Twins::Both(..));
                if lacking.clone().next().is_none() && has_twins && plan.length >= self.sizes.min {
                    match self.fill(solver, &plan)? {
                        Some(array) => return Ok(Some(array)),
                        None => continue,
                    }
                }
                if plan.length == self.sizes.max
                    || lacking.any(|(count, _)| count.positions.max < plan.length)
                {
                    continue;
                }
                // Unless items must differ, how a plan got to its state does not matter to what can follow.
                if !self.is_unique {
                    let twins = match plan.twins {
                        Twins::First(_, formula) => Twins::First(0, formula),
                        Twins::Both(..) => Twins::NotWanted,
                        other => other,
                    };
                    let known = shortest
                        .entry((plan.length.min(settled), plan.counts.clone(), twins))
                        .or_insert(u64::MAX);
                    if *known <= plan.length {
                        continue;
                    }
                    *known = plan.length;
                }
                let item = Item {
                    formula: self.allowed_at(solver, plan.length)?,
                    decided: 0,
                    is_useful: plan.length < settled,
                };
                plans.push(Plan { item: Some(item), ..plan });
                continue;
            };
            if solver.find(item.formula, &mut self.causes)?.is_some() {
                match self.counts.get(item.decided) {
                    Some(&count) => decide_count(solver, count, plan, item, &mut plans),
                    None => self.end_item(solver, plan, item, &mut plans)?,
                }
            }
        }
        Ok(None)
    }

    /// Adds the plans in which `item` is finished: as a twin, or as an item like any other.
    fn end_item(
        &mut self,
        solver: &mut Solver,
        plan: Plan,
        item: Item,
        plans: &mut Vec<Plan>,
    ) -> Result<(), Doubt> {
        let as_twin = match plan.twins {
            Twins::Wanted => Some(Twins::First(plan.length, item.formula)),
            Twins::First(position, first) => {
                let value = solver.find_all([first, item.formula], &mut self.causes)?;
                if value.is_none()
                    && first != item.formula
                    && can_need_fraction(solver, [first, item.formula])?
                {
                    self.causes = self.causes.with_doubt(Doubt::Spelling);
                }
                value.map(|value| Twins::Both([position, plan.length], value))
            }
            Twins::NotWanted | Twins::Both(..) => None,
        };
        self.items.push((item.formula, plan.last));
        let plan = Plan { last: Some(self.items.len() - 1), length: plan.length + 1, item: None, ..plan };
        plans.extend(item.is_useful.then(|| plan.clone()));
        plans.extend(as_twin.map(|twins| Plan { twins, ..plan }));
        Ok(())
    }

    /// The array that a finished `plan` describes, unless its items cannot all differ as they must.
    fn fill(&mut self, solver: &mut Solver, plan: &Plan) -> Result<Option<Value>, Doubt> {
        let chain = std::iter::successors(plan.last, |&item| self.items[item].1);
        let mut formulas: Vec<Formula> = chain.map(|item| self.items[item].0).collect();
        formulas.reverse();
        let mut find = |solver: &mut Solver, place: usize, also| {
            solver.find_all([formulas[place], also], &mut self.causes)
        };
        let items = if self.is_unique {
            distinct::choose(solver, formulas.len(), &mut find)?
        } else {
            (0..formulas.len()).map(|place| find(solver, place, Formula::TRUE)).collect::<Result<_, _>>()?
        };
        Ok(items.map(|mut items| {
            if let Twins::Both(positions, value) = plan.twins {
                positions.into_iter().for_each(|position| items[position as usize] = value);
            }
            solver.values.add(Json::Array(items.into()))
        }))
    }
}

/// Adds the plans in which `item` does and does not add to `count`, the more promising one last.
fn decide_count(solver: &mut Solver, count: Count, plan: Plan, item: Item, plans: &mut Vec<Plan>) {
    let so_far = plan.counts[item.decided];
    let mut add = |also, counted: u64, is_useful| {
        let mut plan = plan.clone();
        plan.counts[item.decided] += counted;
        let formula = solver.terms.all([item.formula, also]);
        plan.item = Some(Item { formula, decided: item.decided + 1, is_useful: item.is_useful || is_useful });
        plans.push(plan);
    };
    if count.allowed.max < u64::MAX {
        // To count an item that may not satisfy the value does no harm under an upper bound.
        if so_far < count.allowed.max {
            add(Formula::TRUE, 1, false);
        }
        add(!count.value, 0, false);
    } else {
        add(Formula::TRUE, 0, false);
        if so_far < count.allowed.min && count.positions.contains(plan.length) {
            add(count.value, 1, true);
        }
    }
}

/// Whether the formulas can ask for an integer to be written as `1.0`. Then two items that no one value
/// suits may still be equal.
fn can_need_fraction(solver: &mut Solver, formulas: [Formula; 2]) -> Result<bool, Doubt> {
    let (mut waiting, mut seen) = (formulas.to_vec(), FxHashSet::default());
    while let Some(formula) = waiting.pop() {
        solver.spend(1)?;
        if seen.insert(formula) {
            let term = solver.terms.get(formula);
            if *term == Term::Written && !formula.is_positive() {
                return Ok(true);
            }
            waiting.extend(term.parts().into_iter().map(|part| part.signed(formula.is_positive())));
        }
    }
    Ok(false)
}
