//! Which of many branches spell out a key or a scalar, so that all the others can be asked at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scalar::ScalarJudge;
use crate::decimal::Decimal;
use crate::graph::{Check, Constant, Graph, NodeId, PatternId, RuleId};
use crate::matchers::{Matchers, Scalar};

/// What some numbered branches ask of one key or scalar.
#[derive(Debug)]
pub(super) struct Mentions {
    /// The branches that name each constant. A list that is longer than `rare` is not complete.
    branches: FxHashMap<Name, Vec<usize>>,
    rare: usize,
    /// Their other tests, each of which is here only once.
    tests: Vec<RuleId>,
    patterns: Vec<PatternId>,
}

/// Equal for equal scalars, however they are spelled.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Name {
    Null,
    Bool(bool),
    Number { sign: i8, digits: Vec<u8>, scale: i128 },
    String(Box<[u8]>),
}

/// How a key or scalar looks to the branches that do not name it. They treat two with the same guise alike.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Guise {
    /// Set if too many branches name it to single them out. They are then all asked about the token itself.
    name: Option<Name>,
    results: Vec<Option<bool>>,
}

/// How many of `count` branches may be few enough to step one by one. Past that it is quicker to step all once,
/// and remember the result.
pub(super) fn few_of(count: usize) -> usize {
    count.isqrt()
}

impl Mentions {
    /// For so many `branches`, each of which may apply some subschemas.
    pub(super) fn new(
        graph: &Graph,
        branches: usize,
        applied: impl Iterator<Item = (usize, NodeId)>,
    ) -> Self {
        let mut mentions = Self {
            branches: FxHashMap::default(),
            rare: few_of(branches),
            tests: Vec::new(),
            patterns: Vec::new(),
        };
        let mut users = FxHashMap::<NodeId, Vec<usize>>::default();
        applied.for_each(|(branch, node)| users.entry(node).or_default().push(branch));
        let mut seen = FxHashSet::default();
        for (&node, users) in &users {
            for (rule, check) in graph.tests_on(&[node]) {
                if let Check::Enum(constants) = check {
                    constants.iter().for_each(|constant| mentions.add(Name::of_constant(constant), users));
                } else if !check.is_test() || seen.insert(check) {
                    mentions.tests.push(rule);
                }
            }
        }
        mentions
    }

    /// Notes that `branch` names `key`.
    pub(super) fn add_key(&mut self, branch: usize, key: &[u8]) {
        self.add(Name::String(key.into()), &[branch]);
    }

    /// Notes the `patterns` that branches sort keys by.
    pub(super) fn set_patterns(&mut self, patterns: impl IntoIterator<Item = PatternId>) {
        self.patterns = patterns.into_iter().collect();
    }

    fn add(&mut self, name: Name, branches: &[usize]) {
        let known = self.branches.entry(name).or_default();
        for branch in branches {
            if known.len() > self.rare {
                break;
            } else if !known.contains(branch) {
                known.push(*branch);
            }
        }
    }

    /// How many tests it takes to find a guise.
    pub(super) fn tests(&self) -> usize {
        self.tests.len() + self.patterns.len()
    }

    /// The guise of `scalar`, and the branches that see through it.
    pub(super) fn disguise(&self, matchers: &Matchers, scalar: Scalar<'_>) -> (Guise, &[usize]) {
        let (name, mut judge) = (Name::of(scalar), ScalarJudge::new(matchers, scalar));
        let text = if let Scalar::String(text) = scalar { text } else { &[] };
        let tests = self.tests.iter().map(|&rule| judge.breaks(rule).ok());
        let results =
            tests.chain(self.patterns.iter().map(|&pattern| matchers.try_match(pattern, text))).collect();
        match self.branches.get(&name).map_or(&[][..], Vec::as_slice) {
            few if few.len() <= self.rare => (Guise { name: None, results }, few),
            _ => (Guise { name: Some(name), results }, &[]),
        }
    }

    /// Roughly the bytes that it holds.
    pub(super) fn weight(&self) -> usize {
        128 * self.branches.len() + 8 * self.tests()
    }
}

impl Guise {
    /// Whether it passes for something that no rule names.
    pub(super) fn is_anonymous(&self) -> bool {
        self.name.is_none()
    }

    /// Roughly the bytes that it holds.
    pub(super) fn weight(&self) -> usize {
        size_of::<Self>() + self.results.len()
    }
}

impl Name {
    fn of(scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Null => Self::Null,
            Scalar::Bool(value) => Self::Bool(value),
            Scalar::Number(text) => match Decimal::new(text) {
                zero if zero.sign() == 0 => Self::Number { sign: 0, digits: Vec::new(), scale: 0 },
                number => Self::Number {
                    sign: number.sign(),
                    digits: number.digits().collect(),
                    scale: number.scale(),
                },
            },
            Scalar::String(text) => Self::String(text.into()),
        }
    }

    fn of_constant(constant: &Constant) -> Self {
        Self::of(match constant {
            Constant::Null => Scalar::Null,
            Constant::Bool(value) => Scalar::Bool(*value),
            Constant::Number(text) => Scalar::Number(text.as_bytes()),
            Constant::String(text) => Scalar::String(text.as_bytes()),
        })
    }
}
