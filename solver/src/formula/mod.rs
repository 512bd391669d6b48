//! Formulas: Boolean combinations of a few kinds of atom.
//!
//! Each term is stored once, and a formula is a term's number with a bit for negation. So negating is
//! free, and a formula meets its own negation by one comparison. Terms form cycles, but only through the
//! members and items of a value.

mod merge;
mod scalar_tests;
mod tags;
mod translate;

use std::ops::Not;
use std::sync::Arc;

use roca_json_model::graph::Span;
use rustc_hash::FxHashMap;

use crate::value::{Json, Kind, Value, Values};
pub(crate) use scalar_tests::{Test, TestId, Tests};
pub(crate) use tags::Tag;
pub(crate) use translate::{Translation, key_class, translate};

const EVERY_KIND: u8 = (1 << Kind::ALL.len()) - 1;

/// A set of JSON values. It has a meaning only for the [`Solver`](crate::Solver) that made it.
///
/// Subschemas that ask the same in the same way are one formula, whatever their definitions are called.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

impl Formula {
    /// Every value.
    pub const TRUE: Self = Self(0);
    /// No value.
    pub const FALSE: Self = Self(1);

    pub(crate) const fn of(index: usize) -> Self {
        Self(2 * index as u32)
    }

    /// The position of its term.
    pub(crate) const fn index(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether it says that its term holds, and not that it fails.
    pub(crate) const fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Itself if `positive`, and otherwise its negation.
    pub(crate) fn signed(self, positive: bool) -> Self {
        if positive { self } else { !self }
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a formula says or denies. As in JSON Schema, an atom about one kind holds for all the others.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// All of these hold. They are sorted.
    All(Arc<[Formula]>),
    /// Two or more of these hold. They are sorted, and may repeat.
    Two(Arc<[Formula]>),
    /// The value is of one of these kinds.
    Kinds(u8),
    /// The value equals one of these scalars, which are canonical and sorted.
    Enum(Arc<[Value]>),
    /// A string has at least this many characters, or a container this many members or items.
    Size { kind: Kind, min: u64 },
    /// A number is at least, or above, the limit.
    Minimum { limit: Value, exclusive: bool },
    /// A number is a multiple of this one.
    MultipleOf(Value),
    /// A number is written with neither a fraction nor an exponent.
    Written,
    /// A test that the model runs passes.
    Test(TestId),
    /// If an object has this key, its value satisfies `value`.
    Member { key: Value, value: Formula },
    /// The members whose keys satisfy `keys` satisfy `value`.
    Members { keys: Formula, value: Formula },
    /// The items at these positions satisfy `value`.
    Items { positions: (u64, u64), value: Formula },
    /// At least this many items satisfy `value`.
    Contains { value: Formula, min: u64 },
    /// No two items are equal.
    Unique,
}

impl Term {
    /// The formulas in it.
    pub(crate) fn parts(&self) -> Vec<Formula> {
        let mut parts = Vec::new();
        self.map(|part| {
            parts.push(part);
            part
        });
        parts
    }

    /// The same term with each formula in it replaced.
    fn map(&self, mut replace: impl FnMut(Formula) -> Formula) -> Self {
        match *self {
            Self::All(ref parts) | Self::Two(ref parts) => {
                let mut parts: Vec<Formula> = parts.iter().map(|&part| replace(part)).collect();
                parts.sort_unstable();
                if matches!(self, Self::Two(_)) {
                    return Self::Two(parts.into());
                }
                parts.dedup();
                Self::All(parts.into())
            }
            Self::Member { key, value } => Self::Member { key, value: replace(value) },
            Self::Members { keys, value } => Self::Members { keys: replace(keys), value: replace(value) },
            Self::Items { positions, value } => Self::Items { positions, value: replace(value) },
            Self::Contains { value, min } => Self::Contains { value: replace(value), min },
            Self::Kinds(_)
            | Self::Enum(_)
            | Self::Size { .. }
            | Self::Minimum { .. }
            | Self::MultipleOf(_)
            | Self::Written
            | Self::Test(_)
            | Self::Unique => self.clone(),
        }
    }
}

/// The kinds whose values all satisfy a formula, and those whose values all fail it.
#[derive(Clone, Copy)]
struct Certain {
    holds: u8,
    fails: u8,
}

/// Every term.
#[derive(Default)]
pub(crate) struct Terms {
    entries: Vec<(Term, Certain)>,
    numbers: FxHashMap<Term, Formula>,
    tags: Vec<Vec<Tag>>,
}

impl Terms {
    fn new() -> Self {
        let mut terms = Self::default();
        terms.combine(Term::All([].into()));
        terms
    }

    pub(crate) fn get(&self, formula: Formula) -> &Term {
        &self.entries[formula.index()].0
    }

    /// Whether `formula` holds, if the kind of the value is enough to tell.
    pub(crate) fn truth(&self, formula: Formula, kind: Kind) -> Option<bool> {
        let Certain { holds, fails } = self.certain(formula);
        ((holds | fails) & kind.bit() != 0).then_some(holds & kind.bit() != 0)
    }

    pub(crate) fn all(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts: Vec<Formula> = parts.into_iter().filter(|&part| part != Formula::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [only] => only,
            [Formula::FALSE, ..] => Formula::FALSE,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Formula::FALSE,
            _ => self.combine(Term::All(parts.into())),
        }
    }

    pub(crate) fn any(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.all(parts.into_iter().map(Not::not))
    }

    pub(crate) fn two(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts: Vec<Formula> = parts.into_iter().filter(|&part| part != Formula::FALSE).collect();
        parts.sort_unstable();
        match parts[..] {
            [] | [_] => Formula::FALSE,
            [Formula::TRUE, ..] => self.any(parts.drain(1..)),
            _ => self.combine(Term::Two(parts.into())),
        }
    }

    /// The value is of one of the `kinds`, given as bits.
    pub(crate) fn kinds(&mut self, kinds: u8) -> Formula {
        match kinds {
            0 => Formula::FALSE,
            EVERY_KIND => Formula::TRUE,
            _ => self.add(Term::Kinds(kinds), Certain { holds: kinds, fails: EVERY_KIND & !kinds }),
        }
    }

    /// An atom about the values of one `kind`.
    pub(crate) fn atom(&mut self, kind: Kind, term: Term) -> Formula {
        self.add(term, Certain { holds: EVERY_KIND & !kind.bit(), fails: 0 })
    }

    /// A value of this `kind` fails the atom. Unlike the atom's negation, it lets other kinds pass.
    pub(crate) fn denial(&mut self, kind: Kind, term: Term) -> Formula {
        let parts = [self.kinds(kind.bit()), self.atom(kind, term)];
        !self.all(parts)
    }

    /// A string or container of this `kind` has a size in the span.
    pub(crate) fn size(&mut self, kind: Kind, span: Span) -> Formula {
        let least = (span.min > 0).then(|| self.atom(kind, Term::Size { kind, min: span.min }));
        let most = span.max.checked_add(1).map(|min| self.denial(kind, Term::Size { kind, min }));
        self.all(least.into_iter().chain(most))
    }

    /// The value equals one of `choices`.
    pub(crate) fn one_of(&mut self, choices: impl IntoIterator<Item = Value>, values: &Values) -> Formula {
        let (mut scalars, mut branches) = (Vec::new(), Vec::new());
        for choice in choices {
            let (kind, mut parts) = (values.kind(choice), Vec::new());
            match values.get(choice) {
                Json::Object(members) => {
                    for &(key, value) in members.iter() {
                        let value = !self.one_of([value], values);
                        parts.push(!self.atom(kind, Term::Member { key, value }));
                    }
                }
                Json::Array(items) => {
                    for (position, &item) in (0..).zip(items.iter()) {
                        let value = self.one_of([item], values);
                        parts.push(self.atom(kind, Term::Items { positions: (position, position), value }));
                    }
                }
                Json::Null | Json::Boolean(_) | Json::Number(_) | Json::String(_) => {
                    scalars.push(values.canonical(choice));
                    continue;
                }
            }
            parts.extend([self.kinds(kind.bit()), self.size(kind, Span::exactly(parts.len() as u64))]);
            branches.push(self.all(parts));
        }
        if !scalars.is_empty() {
            scalars.sort_unstable();
            scalars.dedup();
            let fails = scalars.iter().fold(EVERY_KIND, |rest, &scalar| rest & !values.kind(scalar).bit());
            branches.push(self.add(Term::Enum(scalars.into()), Certain { holds: 0, fails }));
        }
        self.any(branches)
    }

    fn certain(&self, formula: Formula) -> Certain {
        let Certain { holds, fails } = self.entries[formula.index()].1;
        if formula.is_positive() { Certain { holds, fails } } else { Certain { holds: fails, fails: holds } }
    }

    /// Adds an `All` or a `Two`.
    fn combine(&mut self, term: Term) -> Formula {
        let mut certain = Certain { holds: EVERY_KIND, fails: 0 };
        if let Term::All(parts) = &term {
            for part in parts.iter().map(|&part| self.certain(part)) {
                certain = Certain { holds: certain.holds & part.holds, fails: certain.fails | part.fails };
            }
        } else if let Term::Two(parts) = &term {
            let twice = |kinds: fn(Certain) -> u8| {
                let each = parts.iter().map(|&part| kinds(self.certain(part)));
                each.fold((0, 0), |(once, twice), kinds| (once | kinds, twice | once & kinds)).1
            };
            certain = Certain { holds: twice(|it| it.holds), fails: EVERY_KIND & !twice(|it| !it.fails) };
        }
        self.add(term, certain)
    }

    fn add(&mut self, term: Term, certain: Certain) -> Formula {
        *self.numbers.entry(term).or_insert_with_key(|term| {
            self.entries.push((term.clone(), certain));
            Formula::of(self.entries.len() - 1)
        })
    }
}
