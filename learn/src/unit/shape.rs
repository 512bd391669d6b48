//! A unit with its names, constants and limits forgotten: how its places nest, how their clauses
//! combine, and which tokens can break which clause.
//!
//! That is all that its language depends on, so units of one shape are learned once.

use roca_json_model::alphabet::{Brackets, Clauses, Family, PlaceId, Symbol, Symbols, UNCONDITIONAL};
use roca_json_model::graph::{Check, Graph, RuleId, Types};
use roca_json_model::syntax::Container;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub(crate) places: Vec<PlaceShape>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct PlaceShape {
    pub(crate) formula: Formula,
    pub(crate) symbols: Symbols,
    /// The clauses that no scalar satisfies.
    pub(crate) against_scalars: Clauses,
    /// The clauses that no object, and that no array, satisfies.
    pub(crate) against: [Clauses; 2],
    /// The places directly inside an object, and inside an array.
    pub(crate) nested: [Vec<PlaceId>; 2],
}

/// A subschema over clauses: its own, if it has one, and all of its applicators must hold.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Formula {
    pub(crate) clause: Option<u8>,
    pub(crate) applicators: Vec<Applicator>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Applicator {
    Any(Vec<Formula>),
    One(Vec<Formula>),
    Not(Formula),
    If(Box<[Formula; 3]>),
}

/// What a symbol stands for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Meaning {
    pub(crate) place: PlaceId,
    pub(crate) role: Role,
    pub(crate) broken: Clauses,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Scalar,
    Open(Container),
    Member(Container),
    Close(Container),
}

impl Shape {
    /// The size of the alphabet.
    pub(crate) fn symbols(&self) -> usize {
        self.places.last().map_or(0, PlaceShape::end)
    }

    /// The meaning of each symbol, in order.
    pub(crate) fn meanings(&self) -> Vec<Meaning> {
        let mut meanings = Vec::new();
        for (index, shape) in self.places.iter().enumerate() {
            let mut add = |role, family: Family| {
                let place = PlaceId::new(index);
                meanings.extend(family.members().map(|(_, broken)| Meaning { place, role, broken }));
            };
            add(Role::Scalar, shape.symbols.scalar);
            for container in Container::ALL {
                let brackets = shape.symbols.of(container);
                add(Role::Open(container), Family { first: brackets.open, varying: 0 });
                add(Role::Member(container), brackets.member);
                add(Role::Close(container), brackets.close);
            }
        }
        meanings
    }

    /// Whether a value of `place` may start directly `inside` a container, or outside all of them.
    pub(crate) fn may_start(&self, place: PlaceId, inside: Option<(PlaceId, Container)>) -> bool {
        match inside {
            Some((outer, container)) => {
                self.places[outer.index()].nested[container as usize].contains(&place)
            }
            None => place.index() == 0,
        }
    }
}

impl PlaceShape {
    pub(super) fn new(graph: &Graph, clauses: &[Vec<RuleId>], formula: Formula, first: usize) -> Self {
        let with = |matters: &dyn Fn(&Check) -> bool| {
            let has = |rules: &Vec<RuleId>| rules.iter().any(|&rule| matters(&graph[rule]));
            clauses.iter().rev().fold(0, |set: Clauses, rules| set << 1 | Clauses::from(has(rules)))
        };
        let mut next = first;
        // A clause that is lost from the start needs no symbols, and after the first, none does.
        let mut family = |varying: Clauses, lost: Clauses| {
            let varying = if lost & UNCONDITIONAL == 0 { varying & !lost } else { 0 };
            let family = Family { first: Symbol(next as u16), varying };
            next += family.size();
            family
        };

        let against_scalars = with(&|check| match check {
            Check::Type(types) => !types.meets(Types::SCALARS),
            Check::Never => true,
            Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Members { .. }
            | Check::Names(_)
            | Check::Items { .. }
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::All(_)
            | Check::Literal { .. }
            | Check::Any(_)
            | Check::One(_)
            | Check::Not(_)
            | Check::If(_) => false,
        });
        let against = Container::ALL.map(|container| with(&|check| check.excludes(container)));
        let scalar = family(with(&|check| check.is_test() || check.is_verdict()), against_scalars);
        let brackets = Container::ALL.map(|container| {
            let lost = against[container as usize];
            Brackets {
                open: family(0, lost).first,
                member: family(with(&|check| check.is_on_members_of(container)), lost),
                close: family(with(&|check| check.is_fact_of(container)), lost),
            }
        });
        Self {
            formula,
            symbols: Symbols { scalar, brackets },
            against_scalars,
            against,
            nested: Default::default(),
        }
    }

    /// The number after its last symbol.
    pub(super) fn end(&self) -> usize {
        let last = self.symbols.of(Container::Array).close;
        usize::from(last.first.0) + last.size()
    }

    /// Whether the unconditional clause lets a value be this container.
    pub(crate) fn admits(&self, container: Container) -> bool {
        self.against[container as usize] & UNCONDITIONAL == 0
    }
}

impl Formula {
    /// Whether it holds for a value that breaks just these clauses.
    pub(crate) fn holds(&self, broken: Clauses) -> bool {
        let holding = |branches: &[Self]| branches.iter().filter(|branch| branch.holds(broken)).count();
        self.clause.is_none_or(|clause| broken >> clause & 1 == 0)
            && self.applicators.iter().all(|applicator| match applicator {
                Applicator::Any(branches) => holding(branches) >= 1,
                Applicator::One(branches) => holding(branches) == 1,
                Applicator::Not(inner) => !inner.holds(broken),
                Applicator::If(parts) => parts[if parts[0].holds(broken) { 1 } else { 2 }].holds(broken),
            })
    }
}

impl Applicator {
    /// The applicator of `check` over `operands`.
    pub(super) fn new(check: &Check, mut operands: Vec<Formula>) -> Option<Self> {
        match check {
            Check::Any(_) => Some(Self::Any(operands)),
            Check::One(_) => Some(Self::One(operands)),
            Check::Not(_) => operands.pop().map(Self::Not),
            Check::If(_) => operands.try_into().ok().map(Self::If),
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Members { .. }
            | Check::Names(_)
            | Check::Items { .. }
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::All(_)
            | Check::Literal { .. } => None,
        }
    }
}
