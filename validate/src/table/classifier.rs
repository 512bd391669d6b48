//! Sorts the keys or scalars at one site into classes that no rule there tells apart.
//!
//! A class is only a name under which to remember an answer. The answer itself comes from `product`,
//! for the first token of the class that is met.

use std::collections::BTreeSet;

use roca_json_model::Program;
use roca_json_model::decimal::Decimal;
use roca_json_model::graph::{Check, Constant, Keys, NodeId, PatternId, RuleId, Span, Types};
use roca_json_model::matchers::{Matchers, Scalar};
use roca_json_model::token;
use rustc_hash::FxHashSet;

use super::dictionary::Dictionary;
use super::{Kind, mark};
use crate::product::Layout;

/// More tests than this do not fit in a class, and their answers are not remembered.
const MAX_TESTS: usize = 40;

pub(crate) struct Classifier {
    /// A string among these is a class of its own, so it needs no other test.
    pub(super) names: Dictionary,
    /// The small integers at which some rule changes its mind, rising.
    steps: Vec<i64>,
    /// Each adds a bit to the class.
    tests: Vec<Test>,
    /// A delegated rule may tell any two values apart.
    is_opaque: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Test {
    Length(Span),
    Pattern(PatternId),
    Rule(RuleId),
}

#[derive(Default)]
struct Builder<'a> {
    names: BTreeSet<&'a str>,
    steps: BTreeSet<i64>,
    tests: BTreeSet<Test>,
    is_opaque: bool,
}

impl Classifier {
    /// For the keys of an object.
    pub(super) fn of_keys(program: &Program, layout: &Layout) -> Self {
        let mut builder = Builder::default();
        for rule in layout.rules(program) {
            match &program.graph[rule] {
                Check::Members { keys: Keys::Name(name), .. } => builder.names.extend([name.as_str()]),
                Check::Members { keys: Keys::Class { except, matching, avoiding }, .. } => {
                    builder.names.extend(except.iter().map(String::as_str));
                    builder.tests.extend(matching.iter().chain(avoiding).copied().map(Test::Pattern));
                }
                Check::Required { keys, if_present } => {
                    builder.names.extend(keys.iter().chain(if_present).map(String::as_str))
                }
                Check::Names(node) => builder.add_nodes(program, &[*node], Kind::String),
                _ => {}
            }
        }
        builder.finish(|name| layout.watched(name).map_or(0, mark::of_key))
    }

    /// For the scalars of one `kind` to which `nodes` apply.
    pub(super) fn of_scalars(program: &Program, nodes: &[NodeId], kind: Kind) -> Self {
        let mut builder = Builder::default();
        builder.add_nodes(program, nodes, kind);
        builder.finish(|_| 0)
    }

    /// Whether the names and steps alone make the classes.
    pub(super) fn has_no_tests(&self) -> bool {
        self.tests.is_empty() && !self.is_opaque
    }

    /// How many classes there are, or some number past 2⁴⁰.
    pub(super) fn classes(&self) -> u64 {
        let bits = if self.is_opaque { MAX_TESTS } else { self.tests.len().min(MAX_TESTS) };
        (self.names.len() as u64).saturating_add((self.steps.len() as u64 + 1).saturating_mul(1 << bits))
    }

    /// The class of a key, with its mark.
    pub(super) fn key(&self, matchers: &Matchers, text: &[u8]) -> Option<(u64, u64)> {
        match self.names.get(text) {
            Some(name) => Some((name.number.into(), name.mark)),
            None => Some((self.unnamed(matchers, text)?, 0)),
        }
    }

    /// The class of a string or number.
    #[inline(always)]
    pub(super) fn scalar(&self, matchers: &Matchers, scalar: Scalar<'_>) -> Option<u64> {
        match scalar {
            Scalar::String(text) => Some(self.key(matchers, text)?.0),
            Scalar::Number(text) => self.number(matchers, text),
            Scalar::Null | Scalar::Bool(_) => None,
        }
    }

    /// The class of a string or key that is none of the names.
    #[inline(always)]
    pub(super) fn unnamed(&self, matchers: &Matchers, text: &[u8]) -> Option<u64> {
        Some(self.names.len() as u64 + self.bits(matchers, Scalar::String(text))?)
    }

    /// If only lengths are tested: the sizes in bytes at which every string is in the class of `text`.
    pub(super) fn strings_like(&self, text: &[u8]) -> Option<Span> {
        let characters = token::code_points(text) as u64;
        let all = Some(Span { min: 0, max: u64::MAX }).filter(|_| self.names.len() == 0 && !self.is_opaque);
        let alike = self.tests.iter().try_fold(all?, |alike, test| {
            let &Test::Length(Span { min, max }) = test else { return None };
            Some(match characters {
                _ if characters < min => Span { max: alike.max.min(min - 1), ..alike },
                _ if characters > max => Span { min: alike.min.max(max + 1), ..alike },
                _ => Span { min: alike.min.max(min), max: alike.max.min(max) },
            })
        })?;
        // A character takes one to four bytes.
        Some(Span { min: (4 * alike.min).saturating_sub(3), ..alike }).filter(|sizes| sizes.min <= sizes.max)
    }

    /// If only ranges are tested: the numbers of digits with which every integer from 0 up is in `class`.
    pub(super) fn naturals_in(&self, class: u64) -> Option<Span> {
        let (below, above) = self.steps.split_at_checked(class as usize).filter(|_| self.has_no_tests())?;
        let mut sizes = (1..=Kind::MAX_INTEGER_DIGITS as u32).filter(|&digits| {
            let (least, past) = (if digits == 1 { 0 } else { 10_i64.pow(digits - 1) }, 10_i64.pow(digits));
            below.last().is_none_or(|&step| step <= least) && above.first().is_none_or(|&step| past <= step)
        });
        let min = sizes.next()?;
        Some(Span { min: min.into(), max: sizes.next_back().unwrap_or(min).into() })
    }

    #[inline(always)]
    fn number(&self, matchers: &Matchers, text: &[u8]) -> Option<u64> {
        let bits = self.bits(matchers, Scalar::Number(text))?;
        if self.steps.is_empty() {
            return Some(bits);
        }
        let value = small_integer(text);
        Some((self.steps.partition_point(|&step| step <= value) as u64) << self.tests.len() | bits)
    }

    #[inline(always)]
    fn bits(&self, matchers: &Matchers, scalar: Scalar<'_>) -> Option<u64> {
        if self.has_no_tests() { Some(0) } else { self.run_tests(matchers, scalar) }
    }

    #[inline(never)]
    fn run_tests(&self, matchers: &Matchers, scalar: Scalar<'_>) -> Option<u64> {
        if self.is_opaque {
            return None;
        }
        self.tests.iter().try_fold(0, |bits, &test| {
            let passes = match (test, scalar) {
                (Test::Pattern(pattern), Scalar::String(text)) => matchers.try_match(pattern, text)?,
                (Test::Length(span), Scalar::String(text)) => span.holds_length_of(text),
                (Test::Pattern(_) | Test::Length(_), _) => true,
                (Test::Rule(rule), _) => matchers.passes(&matchers.graph()[rule], scalar).ok()?,
            };
            Some(bits << 1 | u64::from(passes))
        })
    }
}

impl<'a> Builder<'a> {
    fn add_nodes(&mut self, program: &'a Program, nodes: &[NodeId], kind: Kind) {
        let (mut seen, mut waiting) = (FxHashSet::default(), nodes.to_vec());
        while let Some(node) = waiting.pop() {
            if seen.insert(node) {
                for (rule, check) in program.graph.rules(node) {
                    waiting.extend(check.in_place());
                    self.add(rule, check, kind);
                }
            }
        }
    }

    fn add(&mut self, rule: RuleId, check: &'a Check, kind: Kind) {
        let numbers = |constants: &'a [Constant]| {
            constants
                .iter()
                .filter_map(|constant| if let Constant::Number(text) = constant { Some(text) } else { None })
        };
        let test = match (kind, check) {
            (_, Check::Delegated { .. }) => return self.is_opaque = true,
            (Kind::String, Check::Enum(constants)) => {
                let strings = constants
                    .iter()
                    .filter_map(|it| if let Constant::String(text) = it { Some(&**text) } else { None });
                return self.names.extend(strings);
            }
            (Kind::String, Check::Pattern(pattern)) => Test::Pattern(*pattern),
            (Kind::String, Check::Length(span)) => Test::Length(*span),
            (Kind::String, Check::Format(_)) => Test::Rule(rule),
            (Kind::Integer, Check::Enum(constants)) => {
                return numbers(constants).for_each(|text| self.step_around(text));
            }
            (Kind::Integer, Check::Minimum { limit, exclusive }) => return self.step_at(limit, *exclusive),
            (Kind::Integer, Check::Maximum { limit, exclusive }) => return self.step_at(limit, !exclusive),
            (Kind::Integer | Kind::Number, Check::MultipleOf(_)) => Test::Rule(rule),
            (Kind::Number, Check::Minimum { .. } | Check::Maximum { .. }) => Test::Rule(rule),
            (Kind::Number, Check::Enum(constants)) if numbers(constants).next().is_some() => Test::Rule(rule),
            (Kind::Number, Check::Type(types))
                if !types.meets(Types::NUMBER)
                    && types.meets(Types::INTEGER.with(Types::WRITTEN_INTEGER)) =>
            {
                Test::Rule(rule)
            }
            _ => return,
        };
        self.tests.insert(test);
    }

    /// Parts the integers below `limit` from those above it. It goes with the former if `is_below`.
    fn step_at(&mut self, limit: &str, is_below: bool) {
        let number = Decimal::new(limit.as_bytes());
        match number.truncate().filter(|_| number.is_integer()) {
            Some(whole) => self.steps.extend([whole + i64::from(is_below)]),
            None => self.step_around(limit),
        }
    }

    /// Gives the integer part of `number` a class of its own. All below it are below the number, and
    /// all above it above. A number with more digits compares alike with every small integer.
    fn step_around(&mut self, number: &str) {
        self.steps.extend(
            Decimal::new(number.as_bytes()).truncate().into_iter().flat_map(|whole| [whole, whole + 1]),
        );
    }

    fn finish(self, mark: impl Fn(&[u8]) -> u64) -> Classifier {
        let is_opaque =
            self.is_opaque || self.tests.len() > MAX_TESTS || self.steps.len() >> (63 - MAX_TESTS) > 0;
        let tests = if is_opaque { Vec::new() } else { self.tests.into_iter().collect() };
        Classifier {
            names: Dictionary::new(self.names.into_iter().map(str::as_bytes), mark),
            steps: self.steps.into_iter().collect(),
            tests,
            is_opaque,
        }
    }
}

/// The value of a number of [`Kind::Integer`].
#[inline]
pub(crate) fn small_integer(text: &[u8]) -> i64 {
    let value = |digits: &[u8]| digits.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit & 0xF));
    text.strip_prefix(b"-").map_or_else(|| value(text), |digits| -value(digits))
}
