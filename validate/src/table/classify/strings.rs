//! The classes of keys and strings.
//!
//! A string that the rules spell out is a *name*, and is looked up. Any other is known by the range that
//! its length falls in, and by its results in the remaining tests.

use std::collections::{BTreeMap, BTreeSet};

use roca_json_model::graph::{Check, Constant, FormatId, Keys, PatternId, RuleId, Span};
use roca_json_model::matchers::Matchers;
use roca_json_model::product::{Layout, Tests};
use roca_json_model::token;
use rustc_hash::FxHashMap;

use super::dictionary::{Dictionary, Name};
use super::groups::{GroupId, Groups};
use super::{Class, Results, number_of};
use crate::table::key_note;

pub(crate) struct Strings {
    pub(crate) names: Dictionary,
    /// The classes below this are those of the names.
    first_unnamed: Class,
    /// The lengths at which some rule changes its mind, rising.
    lengths: Vec<u64>,
    /// The patterns if there are several, and the tests that are not among those.
    group: Option<GroupId>,
    tests: Vec<Test>,
    results: Results,
    /// A delegated rule may tell any two strings apart.
    is_opaque: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Test {
    Pattern(PatternId),
    Format(FormatId),
}

#[derive(Default)]
struct Builder<'a> {
    /// Each name, with the `enum`s that list it.
    names: BTreeMap<&'a str, Vec<RuleId>>,
    lengths: BTreeSet<u64>,
    tests: BTreeSet<Test>,
    is_opaque: bool,
}

impl Strings {
    /// For the keys of an object.
    pub(crate) fn of_keys(matchers: &Matchers, groups: &mut Groups, layout: &Layout) -> Self {
        use Check::*;
        let (program, mut builder, mut keys) = (matchers.model().program(), Builder::default(), Vec::new());
        for rule in layout.rules(program) {
            match &program.graph[rule] {
                Members { keys: Keys::Name(name), .. } => keys.push(name),
                Members { keys: Keys::Class { except, matching, avoiding }, .. } => {
                    keys.extend(except);
                    builder.tests.extend(matching.iter().chain(avoiding).copied().map(Test::Pattern));
                }
                Required { keys: required, if_present } => keys.extend(required.iter().chain(if_present)),
                Names(node) => builder.add(program.graph.tests_on(&[*node])),
                // These never read a key. Branches have strands of their own, whose rules are here too.
                Never | Type(_) | Enum(_) | Minimum { .. } | Maximum { .. } | MultipleOf(_) => {}
                Length(_) | Pattern(_) | Format(_) | Items { .. } | Size(..) | Unique | Contains { .. } => {}
                Branches { .. }
                | Delegated { .. }
                | All(_)
                | Literal { .. }
                | Any(_)
                | One(_)
                | Not(_)
                | If(_) => {}
            }
        }
        builder.names.extend(keys.into_iter().map(|key| (key.as_str(), Vec::new())));
        let names = builder.names.keys().zip(0..);
        let names =
            names.map(|(&text, class)| (text, Name { class, note: key_note(layout, text.as_bytes()) }));
        builder.finish(matchers, groups, Dictionary::new(names), builder.names.len())
    }

    /// For the strings that meet these `tests`.
    pub(crate) fn of_values(matchers: &Matchers, groups: &mut Groups, tests: &Tests) -> Self {
        let mut builder = Builder::default();
        builder.add(tests.rules().map(|rule| (rule, &matchers.graph()[rule])));
        // Where nothing else is asked, the thousands of names of one `enum` are a single class.
        let only_enums = builder.lengths.is_empty() && builder.tests.is_empty() && !builder.is_opaque;
        let mut classes = FxHashMap::default();
        let names = Dictionary::new(builder.names.iter().map(|(&text, enums)| {
            let class = number_of(&mut classes, (enums, if only_enums { "" } else { text }));
            (text, Name { class, note: 0 })
        }));
        builder.finish(matchers, groups, names, classes.len())
    }

    /// Whether any rule tells one string from another.
    pub(crate) fn is_needed(&self) -> bool {
        self.names.len() > 0 || self.only_unnamed_class().is_none()
    }

    /// The class of all the strings that are no names, if they have just one.
    pub(crate) fn only_unnamed_class(&self) -> Option<Class> {
        (self.lengths.is_empty() && !self.reads_characters()).then_some(self.first_unnamed)
    }

    fn reads_characters(&self) -> bool {
        self.group.is_some() || !self.tests.is_empty() || self.is_opaque
    }

    /// The class of the unescaped `text`, and what a reader notes of it as a key.
    #[inline]
    pub(crate) fn classify(&self, matchers: &Matchers, groups: &Groups, text: &[u8]) -> (Option<Class>, u64) {
        match self.names.get(text) {
            Some(name) => (Some(name.class), name.note),
            None => (self.unnamed(matchers, groups, text), 0),
        }
    }

    /// The class of a `text` that is no name.
    #[inline(always)]
    pub(crate) fn unnamed(&self, matchers: &Matchers, groups: &Groups, text: &[u8]) -> Option<Class> {
        (!self.is_opaque).then_some(())?;
        let passes = |&test: &Test| match test {
            Test::Pattern(pattern) => matchers.try_match(pattern, text),
            Test::Format(format) => matchers.try_format(format, text),
        };
        let mut results = match &self.tests[..] {
            [] => 0,
            [test] => passes(test)?.into(),
            tests => self.results.number(tests.iter().map(passes))?,
        };
        if let Some(group) = self.group {
            results += u64::from(groups.matching(matchers, group, text)?) << self.tests.len().min(32);
        }
        if self.lengths.is_empty() {
            return Some(self.first_unnamed + results);
        }
        Some(self.first_unnamed + results * (self.lengths.len() as u64 + 1) + self.length_range(text) as u64)
    }

    /// How many of the `lengths` the length of `text` reaches.
    #[inline(always)]
    fn length_range(&self, text: &[u8]) -> usize {
        let range = |length: usize| self.lengths.partition_point(|&step| step <= length as u64);
        // A character takes one to four bytes, so the size mostly tells.
        match range(text.len()) {
            most if most == 0 || self.lengths[most - 1] <= text.len().div_ceil(4) as u64 => most,
            _ => range(token::code_points(text)),
        }
    }

    /// If only lengths are tested: the sizes at which every string is in the class of `text`, given that
    /// a character takes from one to `widest` bytes.
    pub(crate) fn sizes_like(&self, text: &[u8], widest: u64) -> Option<Span> {
        (self.names.len() == 0 && !self.reads_characters()).then_some(())?;
        let (reached, beyond) = self.lengths.split_at(self.length_range(text));
        let min = reached.last().map_or(0, |&least| (least - 1).saturating_mul(widest).saturating_add(1));
        Some(Span { min, max: beyond.first().map_or(u64::MAX, |&next| next - 1) })
    }
}

impl<'a> Builder<'a> {
    fn add(&mut self, tests: impl IntoIterator<Item = (RuleId, &'a Check)>) {
        use Check::*;
        for (rule, check) in tests {
            match check {
                Enum(constants) => {
                    for constant in constants {
                        if let Constant::String(text) = constant {
                            self.names.entry(text).or_default().push(rule);
                        }
                    }
                }
                Length(span) => {
                    self.lengths.extend([span.min, span.horizon()].into_iter().filter(|&step| step > 0))
                }
                Pattern(pattern) => self.tests.extend([Test::Pattern(*pattern)]),
                Format(format) => self.tests.extend([Test::Format(*format)]),
                Delegated { .. } => self.is_opaque = true,
                // These give every string the same verdict.
                Never | Type(_) | Minimum { .. } | Maximum { .. } | MultipleOf(_) => {}
                Members { .. }
                | Names(_)
                | Items { .. }
                | Required { .. }
                | Size(..)
                | Unique
                | Contains { .. } => {}
                // The rules of their subschemas are in the list.
                Branches { .. } | All(_) | Literal { .. } | Any(_) | One(_) | Not(_) | If(_) => {}
            }
        }
    }

    fn finish(&self, matchers: &Matchers, groups: &mut Groups, names: Dictionary, classes: usize) -> Strings {
        let pattern = |test: &Test| if let Test::Pattern(pattern) = *test { Some(pattern) } else { None };
        let patterns: Vec<PatternId> = self.tests.iter().filter_map(pattern).collect();
        let group = (patterns.len() > 1).then(|| groups.id(matchers, patterns));
        Strings {
            names,
            first_unnamed: classes as Class,
            lengths: self.lengths.iter().copied().collect(),
            group,
            tests: self
                .tests
                .iter()
                .copied()
                .filter(|test| group.is_none() || pattern(test).is_none())
                .collect(),
            results: Results::default(),
            is_opaque: self.is_opaque,
        }
    }
}
