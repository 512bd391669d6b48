//! The classes of numbers, worked out from their digits in integer arithmetic.
//!
//! The rules at one site mention only a few decimal places. So a number is read as a *fixed-point* value
//! with that many, and one more bit that says whether any later digit is not zero; see
//! [`Decimal::fixed_point`]. That compares and divides exactly as the whole number does. The rare number
//! that is too large for it, or too close to a bound with very many places, takes the plain tests.

use std::collections::{BTreeMap, BTreeSet};

use roca_json_model::decimal::Decimal;
use roca_json_model::graph::{Check, Constant, Graph, RuleId, Span, Types};
use roca_json_model::matchers::{Matchers, Scalar};
use roca_json_model::product::Tests;
use rustc_hash::FxHashMap;

use super::{Class, Results, number_of};
use crate::table::ValueKind;
use crate::table::kind::{small_integer, value_of};

/// More decimal places would leave too few of the 18 digits for the whole part.
const MAX_PLACES: u32 = 9;

#[derive(Default)]
pub(crate) struct Numbers {
    /// Whether it is for numbers of [`ValueKind::Integer`], or for all the others.
    is_for_integers: bool,
    places: u32,
    /// The fixed-point values at which some bound changes its mind, rising.
    steps: Vec<i64>,
    /// For each value that an `enum` lists, a number from 1 that is the same where the same ones list it.
    constants: FxHashMap<i64, u64>,
    constant_groups: u64,
    divisors: Vec<i64>,
    /// The values that stand for a bound or constant with more places, and for other numbers beside it.
    blurred: Vec<i64>,
    /// Whether every number takes the plain tests, as it must if a divisor has no fixed-point value.
    is_plain: bool,
    /// Whether the steps alone make the class of a number that has a fixed-point value.
    has_only_bounds: bool,
    /// The plain tests.
    rules: Vec<RuleId>,
    results: Results,
    /// A delegated rule may tell any two numbers apart.
    is_opaque: bool,
}

/// What one rule asks of numbers, with those that it mentions as written.
enum Mention<'a> {
    /// The numbers below `limit` differ from those above. The limit itself goes with one of the two.
    Bound {
        limit: &'a str,
        goes_below: bool,
    },
    Constant(&'a str),
    Divisor(&'a str),
    /// Draft 4's `integer`, which asks how a number is spelled. Only one too long for a fixed-point value
    /// can be spelled so without being of [`ValueKind::Integer`].
    Spelling,
}

impl Numbers {
    /// For the numbers of one `kind` that meet these `tests`.
    pub(crate) fn new(graph: &Graph, tests: &Tests, kind: ValueKind) -> Self {
        let mut numbers = Self { is_for_integers: kind == ValueKind::Integer, ..Self::default() };
        let mut mentions = Vec::new();
        for (rule, check) in tests.rules().map(|rule| (rule, &graph[rule])) {
            let before = mentions.len();
            mentions.extend(numbers.mentions(check).into_iter().map(|mention| (rule, mention)));
            numbers.rules.extend((mentions.len() > before).then_some(rule));
        }
        let places = mentions.iter().map(|(_, mention)| numbers.places_for(mention));
        numbers.places = places.filter(|&places| places <= MAX_PLACES.into()).max().unwrap_or(0) as u32;
        numbers.compile(&mentions);
        numbers
    }

    fn mentions<'a>(&mut self, check: &'a Check) -> Vec<Mention<'a>> {
        use Check::*;
        match check {
            Minimum { limit, exclusive } => vec![Mention::Bound { limit, goes_below: *exclusive }],
            Maximum { limit, exclusive } => vec![Mention::Bound { limit, goes_below: !exclusive }],
            MultipleOf(divisor) => vec![Mention::Divisor(divisor)],
            Enum(constants) => Vec::from_iter(constants.iter().filter_map(|constant| match constant {
                Constant::Number(text) => Some(Mention::Constant(text)),
                Constant::Null | Constant::Bool(_) | Constant::String(_) => None,
            })),
            Type(types) if self.is_for_integers || types.meets(Types::NUMBER) => Vec::new(),
            Type(types) if types.meets(Types::INTEGER) => vec![Mention::Divisor("1")],
            Type(types) => Vec::from_iter(types.meets(Types::WRITTEN_INTEGER).then_some(Mention::Spelling)),
            Delegated { .. } => {
                self.is_opaque = true;
                Vec::new()
            }
            // These give every number the same verdict.
            Never | Length(_) | Pattern(_) | Format(_) | Members { .. } | Names(_) | Items { .. } => {
                Vec::new()
            }
            Required { .. } | Size(..) | Unique | Contains { .. } => Vec::new(),
            // The rules of their subschemas are in the list.
            Branches { .. } | All(_) | Literal { .. } | Any(_) | One(_) | Not(_) | If(_) => Vec::new(),
        }
    }

    /// The decimal places that it takes to be exact about `mention`.
    fn places_for(&self, mention: &Mention<'_>) -> i128 {
        let places = |text: &str| (-Decimal::new(text.as_bytes()).scale()).max(0);
        match *mention {
            Mention::Divisor(text) => places(text),
            // No integer is equal to a fraction, however that is cut short.
            Mention::Bound { limit: text, .. } | Mention::Constant(text) if !self.is_for_integers => {
                places(text)
            }
            Mention::Bound { .. } | Mention::Constant(_) | Mention::Spelling => 0,
        }
    }

    fn compile(&mut self, mentions: &[(RuleId, Mention<'_>)]) {
        let (mut steps, mut divisors) = (BTreeSet::new(), BTreeSet::new());
        let mut enums = BTreeMap::<i64, Vec<RuleId>>::new();
        // A bound or constant that has no value is further from zero than every number that has one.
        let value = |text: &str| Decimal::new(text.as_bytes()).fixed_point(self.places);
        for (rule, mention) in mentions {
            let compared = match *mention {
                Mention::Bound { limit, goes_below } => {
                    value(limit).inspect(|limit| steps.extend([limit + i64::from(goes_below)]))
                }
                Mention::Constant(text) => {
                    value(text).inspect(|&value| enums.entry(value).or_default().push(*rule))
                }
                Mention::Divisor(text) => {
                    let divisor = value(text).filter(|&divisor| divisor > 0 && divisor % 2 == 0);
                    self.is_plain |= divisor.is_none();
                    divisors.extend(divisor);
                    None
                }
                Mention::Spelling => None,
            };
            self.blurred.extend(compared.filter(|value| value % 2 != 0 && !self.is_for_integers));
        }
        let mut groups = FxHashMap::default();
        self.constants =
            enums.into_iter().map(|(value, rules)| (value, 1 + number_of(&mut groups, rules))).collect();
        self.constant_groups = groups.len() as u64;
        (self.steps, self.divisors) = (steps.into_iter().collect(), divisors.into_iter().collect());
        self.blurred.sort_unstable();
        self.has_only_bounds = self.constants.is_empty()
            && self.divisors.is_empty()
            && self.blurred.is_empty()
            && !self.is_plain
            && !self.is_opaque;
    }

    /// Whether any rule tells one number from another.
    pub(crate) fn is_needed(&self) -> bool {
        !self.rules.is_empty() || self.is_opaque
    }

    /// Roughly the bytes that it holds.
    pub(crate) fn weight(&self) -> usize {
        size_of::<Self>() + 24 * (self.rules.len() + self.constants.len())
    }

    /// The class of the number `text`, which is of this classifier's kind.
    #[inline(always)]
    pub(crate) fn classify(&self, matchers: &Matchers, text: &[u8]) -> Option<Class> {
        if self.has_only_bounds
            && let Some(value) = self.fixed_point(text)
        {
            return Some(self.steps.partition_point(|&step| step <= value) as Class);
        }
        self.classify_fully(matchers, text)
    }

    #[inline(never)]
    fn classify_fully(&self, matchers: &Matchers, text: &[u8]) -> Option<Class> {
        (!self.is_opaque).then_some(())?;
        // A class is a number with two digits in this base. The last low digit stands for the plain tests.
        let base = (self.steps.len() as u64 + 1) * (self.constant_groups + 1) + 1;
        let is_exact = |value: &i64| !self.is_plain && self.blurred.binary_search(value).is_err();
        let Some(value) = self.fixed_point(text).filter(is_exact) else {
            return Some(self.plain_results(matchers, text)? * base + base - 1);
        };
        let range = self.steps.partition_point(|&step| step <= value) as u64;
        let group = self.constants.get(&value).copied().unwrap_or(0);
        let results = self.results.number(self.divisors.iter().map(|divisor| Some(value % divisor == 0)))?;
        Some(results * base + range * (self.constant_groups + 1) + group)
    }

    #[cold]
    fn plain_results(&self, matchers: &Matchers, text: &[u8]) -> Option<u64> {
        let passes = |&rule: &RuleId| matchers.passes(&matchers.graph()[rule], Scalar::Number(text)).ok();
        self.results.number(self.rules.iter().map(passes))
    }

    /// [`Decimal::fixed_point`], more quickly where there is no exponent.
    #[inline(always)]
    fn fixed_point(&self, text: &[u8]) -> Option<i64> {
        if self.is_for_integers && self.places == 0 {
            return Some(2 * small_integer(text));
        }
        let (digits, places) = (text.strip_prefix(b"-").unwrap_or(text), self.places as usize);
        let point = digits.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(digits.len());
        if has_letter(digits) || point + places > ValueKind::MAX_INTEGER_DIGITS {
            return Decimal::new(text).fixed_point(self.places);
        }
        let fraction = digits.get(point + 1..).unwrap_or(&[]);
        let digit = |place: usize| fraction.get(place).map_or(0, |digit| i64::from(digit & 0xF));
        let kept = (0..places).fold(value_of(&digits[..point]), |sum, place| sum * 10 + digit(place));
        let size = 2 * kept + i64::from(fraction.iter().skip(places).any(|&digit| digit != b'0'));
        Some(if digits.len() < text.len() { -size } else { size })
    }

    /// If only bounds are tested: the numbers of digits with which every integer from 0 up is in `class`.
    pub(crate) fn naturals_in(&self, class: Class) -> Option<Span> {
        let (below, above) = self
            .steps
            .split_at_checked(class as usize)
            .filter(|_| self.has_only_bounds && self.is_for_integers)?;
        let mut sizes = (1..=ValueKind::MAX_INTEGER_DIGITS as u32).filter(|&digits| {
            let (least, most) =
                (if digits == 1 { 0 } else { 10_i64.pow(digits - 1) }, 10_i64.pow(digits) - 1);
            below.last().is_none_or(|&step| step <= 2 * least)
                && above.first().is_none_or(|&step| 2 * most < step)
        });
        let min = sizes.next()?;
        Some(Span { min: min.into(), max: sizes.next_back().unwrap_or(min).into() })
    }
}

/// Whether a number has an `e` or `E`, which alone of its characters have bit 6 set.
#[inline(always)]
fn has_letter(number: &[u8]) -> bool {
    let word = |bytes: &[u8; 8]| u64::from_ne_bytes(*bytes);
    let all = match number.last_chunk() {
        Some(last) => number.as_chunks().0.iter().fold(word(last), |all, bytes| all | word(bytes)),
        None => number.iter().fold(0, |all, &byte| all | u64::from(byte)),
    };
    all & 0x4040_4040_4040_4040 != 0
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn digits_give_the_value_that_the_decimal_does(
            text in "-?(0|[1-9][0-9]{0,19})(\\.0{0,9}[0-9]{1,9}0{0,3})?([eE][-+]?[0-9]{1,2})?",
            places in 0..=MAX_PLACES,
        ) {
            let is_for_integers = ValueKind::of(Scalar::Number(text.as_bytes())) == ValueKind::Integer;
            let numbers = Numbers { is_for_integers, places, ..Numbers::default() };
            prop_assert_eq!(numbers.fixed_point(text.as_bytes()), Decimal::new(text.as_bytes()).fixed_point(places));
        }
    }
}
