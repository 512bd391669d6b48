//! Numbers, exactly.
//!
//! Everything is counted in a unit that is ten times finer than any number mentioned. If some real number
//! meets the atoms, a whole number of units does, so the question is one about integers: a multiple of
//! the wanted divisors' least common multiple, within the bounds, that no unwanted divisor divides.

use num_bigint::BigInt;
use num_integer::Integer;
use roca_json_model::decimal;
use rustc_hash::FxHashSet;

use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Term};
use crate::search::{Assumed, Causes, Outcome};
use crate::value::{Kind, Value, canonical_number};

/// How many rounder numbers are tried before finer ones.
const ROUND_TRIES: usize = 12;

/// What the atoms ask, in units.
#[derive(Default)]
struct Wanted {
    least: Option<BigInt>,
    most: Option<BigInt>,
    step: BigInt,
    unwanted_divisors: Vec<BigInt>,
    excluded: FxHashSet<BigInt>,
}

pub(super) fn build(solver: &mut Solver, goal: Formula, atoms: &[Assumed]) -> Result<Outcome, Doubt> {
    let places = 1 + atoms
        .iter()
        .flat_map(|atom| mentioned(solver, atom.formula))
        .map(|number| -solver.values.decimal(number).scale())
        .fold(0, i128::max) as u32;
    let one = BigInt::from(10).pow(places);
    let mut wanted = Wanted { step: 1.into(), ..Wanted::default() };
    let mut needs_fraction = false;
    for atom in atoms {
        let numbers: Vec<BigInt> =
            mentioned(solver, atom.formula).into_iter().map(|it| units(solver, it, places)).collect();
        solver.spend(numbers.iter().map(|number| 4 + number.bits() as usize / 16).sum())?;
        match (solver.terms.get(atom.formula), atom.formula.is_positive()) {
            (&Term::Minimum { exclusive, .. }, true) => {
                wanted.least = wanted.least.max(Some(&numbers[0] + u8::from(exclusive)));
            }
            (&Term::Minimum { exclusive, .. }, false) => {
                wanted.most = wanted.most.into_iter().chain([&numbers[0] - u8::from(!exclusive)]).min();
            }
            (Term::MultipleOf(_), true) => wanted.step = wanted.step.lcm(&numbers[0]),
            (Term::MultipleOf(_), false) => wanted.unwanted_divisors.extend(numbers),
            (Term::Enum(_), false) => wanted.excluded.extend(numbers),
            (Term::Written, true) => wanted.step = wanted.step.lcm(&one),
            (Term::Written, false) => needs_fraction = true,
            _ => {}
        }
    }

    // Whole numbers look the most natural, then halves, then tenths and hundredths.
    let near = &one * (1 + solver.vary(goal, 100));
    let grids =
        [one.clone(), &one / 2].into_iter().chain((1..places).rev().map(|power| BigInt::from(10).pow(power)));
    let tries = ROUND_TRIES + wanted.excluded.len();
    let attempts =
        grids.map(|grid| (wanted.step.lcm(&grid), tries)).chain([(wanted.step.clone(), usize::MAX)]);
    for (step, tries) in attempts {
        if let Some(found) = wanted.multiple_near(solver, &step, &near, tries)? {
            let number = solver.values.number(&canonical_number(&format!("{found}e-{places}")));
            return Ok(Outcome::Found(if needs_fraction { with_fraction(solver, number) } else { number }));
        }
    }
    Ok(Outcome::Failed(Causes::of(atoms)))
}

/// The same number, written so that draft 4 does not take it for an integer.
pub(super) fn with_fraction(solver: &mut Solver, number: Value) -> Value {
    let text = solver.values.characters(number);
    if decimal::is_written_as_integer(text.as_bytes()) {
        solver.values.number(&format!("{text}.0"))
    } else {
        number
    }
}

impl Wanted {
    /// A fitting multiple of `step`, looking upwards from `near` and then downwards.
    fn multiple_near(
        &self,
        solver: &mut Solver,
        step: &BigInt,
        near: &BigInt,
        tries: usize,
    ) -> Result<Option<BigInt>, Doubt> {
        let cost = (2 + self.unwanted_divisors.len()) * (1 + step.bits() as usize / 64);
        solver.spend(4 * cost)?;
        // Otherwise some multiple fits, and soon, unless the bounds are in the way.
        if self.unwanted_divisors.iter().any(|divisor| step.is_multiple_of(divisor)) {
            return Ok(None);
        }
        let mut start = self.least.as_ref().map_or(near, |least| least.max(near)).next_multiple_of(step);
        if let Some(most) = self.most.as_ref().filter(|&most| *most < start) {
            start = most.prev_multiple_of(step);
        }
        for (mut number, stride) in [(start.clone(), step.clone()), (start - step, -step)] {
            for _ in 0..tries {
                solver.spend(cost)?;
                if self.least.as_ref().is_some_and(|least| number < *least)
                    || self.most.as_ref().is_some_and(|most| number > *most)
                {
                    break;
                }
                if !self.excluded.contains(&number)
                    && !self.unwanted_divisors.iter().any(|it| number.is_multiple_of(it))
                {
                    return Ok(Some(number));
                }
                number += &stride;
            }
        }
        Ok(None)
    }
}

/// The numbers in an atom.
fn mentioned(solver: &Solver, atom: Formula) -> Vec<Value> {
    match solver.terms.get(atom) {
        Term::Minimum { limit: number, .. } | Term::MultipleOf(number) => vec![*number],
        Term::Enum(choices) => {
            choices.iter().copied().filter(|&choice| solver.values.kind(choice) == Kind::Number).collect()
        }
        _ => Vec::new(),
    }
}

/// `number` times ten to the power of `places`.
fn units(solver: &Solver, number: Value, places: u32) -> BigInt {
    let decimal = solver.values.decimal(number);
    let digits = decimal.digits().fold(BigInt::ZERO, |sum, digit| sum * 10 + (digit - b'0'));
    digits * decimal.sign() * BigInt::from(10).pow((decimal.scale() + i128::from(places)) as u32)
}
