//! The symbols that an automaton reads, and what each stands for.
//!
//! A *unit* is the part of a schema that one automaton checks. It has one or more *places*, each a
//! position where a value can stand. At a place, the rules that stand or fall together form a
//! *clause*; how the clauses combine (`anyOf`, `not`, `if` …) is known only to the automaton.
//!
//! A symbol is a class of tokens: it says which clauses of its place the token breaks. So 370 keys
//! whose values are in order are all one symbol. The words of a unit are
//!
//! ```text
//! value = scalar | open (value | member)* close
//! ```
//!
//! where an inner `value` belongs to a nested place of the same unit, and `member` sums up a member
//! or item that the alphabet tested itself or that other units judged.

use bincode::{Decode, Encode};

use crate::graph::{NodeId, RuleId, index_type};
use crate::syntax::Container;

/// A set of the clauses of one place, a bit each.
pub type Clauses = u8;

/// The clause that holds a place's unconditional rules.
pub const UNCONDITIONAL: Clauses = 1;

/// A letter of one unit's alphabet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct Symbol(pub u16);

index_type!(
    /// A position in [`Program::units`](crate::Program::units).
    UnitId
);
index_type!(
    /// A position in [`Unit::places`].
    PlaceId
);

/// A part of the schema with the automaton that was learned for it.
#[derive(Debug, Clone, Encode, Decode)]
pub struct Unit {
    /// A position in [`Program::automata`](crate::Program::automata). Equal units share one.
    pub automaton: u32,
    /// The first is where the unit starts.
    pub places: Vec<Place>,
}

impl Unit {
    /// The place of the value that the unit judges.
    pub const ENTRY: PlaceId = PlaceId::new(0);

    /// The subschema that the unit judges.
    pub fn node(&self) -> NodeId {
        self.places[0].node
    }
}

/// A position where a value can stand.
#[derive(Debug, Clone, Encode, Decode)]
pub struct Place {
    /// The subschema that applies here.
    pub node: NodeId,
    /// The rules of each clause, none of them an applicator. The first clause is [`UNCONDITIONAL`].
    pub clauses: Vec<Vec<RuleId>>,
    /// The unconditional rules whose values the same automaton reads, at these places.
    pub nested: Vec<(RuleId, PlaceId)>,
    /// The place's share of the alphabet.
    pub symbols: Symbols,
}

impl Place {
    /// Every rule, with its clause.
    pub fn rules(&self) -> impl Iterator<Item = (Clauses, RuleId)> {
        let clauses = self.clauses.iter().enumerate();
        clauses.flat_map(|(index, rules)| rules.iter().map(move |&rule| (1 << index, rule)))
    }

    /// The clauses with a rule that `breaks`. A clause's later rules are not asked.
    pub fn broken<E>(&self, mut breaks: impl FnMut(RuleId) -> Result<bool, E>) -> Result<Clauses, E> {
        let mut broken = 0;
        for (clause, rule) in self.rules() {
            if broken & clause == 0 && breaks(rule)? {
                broken |= clause;
            }
        }
        Ok(broken)
    }

    /// Where the same automaton reads the values of `rule`, if it does.
    pub fn nested_at(&self, rule: RuleId) -> Option<PlaceId> {
        self.nested.iter().find(|(nested, _)| *nested == rule).map(|&(_, place)| place)
    }
}

/// The symbols of one place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Symbols {
    /// A scalar.
    pub scalar: Family,
    /// An object and an array.
    pub brackets: [Brackets; 2],
}

impl Symbols {
    /// The symbols of one kind of container.
    pub fn of(&self, container: Container) -> &Brackets {
        &self.brackets[container as usize]
    }
}

/// The symbols of an object, or of an array, at one place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Brackets {
    /// The opening bracket.
    pub open: Symbol,
    /// A member or item.
    pub member: Family,
    /// The closing bracket.
    pub close: Family,
}

/// Consecutive symbols, one for each set of clauses that a token might break.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Family {
    /// The symbol of a token that breaks none.
    pub first: Symbol,
    /// The clauses that some such tokens break and others may not.
    pub varying: Clauses,
}

impl Family {
    /// How many symbols it has.
    pub fn size(self) -> usize {
        1 << self.varying.count_ones()
    }

    /// The symbol of a token that breaks these clauses.
    pub fn symbol(self, broken: Clauses) -> Symbol {
        let (mut left, mut rank) = (self.varying & broken, 0);
        // Each broken clause has a bit, whose place is the number of varying clauses before it.
        while left != 0 {
            rank |= 1 << (self.varying & !left & (left - 1)).count_ones();
            left &= left - 1;
        }
        Symbol(self.first.0 + rank)
    }

    /// Each symbol in order, with the clauses that its tokens break.
    pub fn members(self) -> impl Iterator<Item = (Symbol, Clauses)> {
        let after = move |&set: &Clauses| {
            (set != self.varying).then(|| (set | !self.varying).wrapping_add(1) & self.varying)
        };
        (self.first.0..).map(Symbol).zip(std::iter::successors(Some(0), after))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_family_numbers_the_subsets_of_its_clauses() {
        let family = Family { first: Symbol(7), varying: 0b1010 };
        let members: Vec<_> = family.members().map(|(symbol, set)| (symbol.0, set)).collect();
        assert_eq!(members, [(7, 0), (8, 0b10), (9, 0b1000), (10, 0b1010)]);
        assert_eq!(family.symbol(0b1101), Symbol(9));
    }
}
