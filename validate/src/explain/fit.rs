//! How near a value comes to satisfying a subschema.

use roca_json_model::graph::RuleId;
use roca_json_model::tree::Value;

use super::wish::Wish;

/// What a fault costs, unless it is of a sort that speaks more strongly against a subschema.
pub(super) const FAULT: i32 = 4;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Fit {
    /// What the subschema gains for the parts that it understands, and loses for faults.
    pub(super) understood: i32,
    pub(super) penalty: i32,
    /// How many members have the one constant that they must have.
    pub(super) tags: u32,
    pub(super) faults: u32,
    /// Whether the value is of a type that the subschema has no use for.
    pub(super) is_wrong_type: bool,
    /// The most telling fault. There is none just if the subschema holds.
    pub(super) lead: Option<Lead>,
}

/// A fault, as far as it takes to compare it with those of other branches.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lead {
    pub(super) flaw: Flaw,
    /// The index of the faulty value.
    pub(super) value: usize,
    pub(super) wish: Wish,
}

/// The sorts of fault, the most telling first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flaw {
    /// The value, or a member that is reached by names alone, is none of some constants.
    Tag,
    /// A value is not of the type, pattern or format.
    Form,
    /// A number or a length is out of range.
    Range,
    Other,
    Missing,
}

impl Flaw {
    /// Whether a sentence can offer the failed test as one choice among others.
    pub(super) fn is_test(self) -> bool {
        self <= Self::Range
    }
}

impl Fit {
    pub(super) fn fault(flaw: Flaw, rule: RuleId, value: Value<'_>, penalty: i32) -> Self {
        let lead = Lead { flaw, value: value.index(), wish: Wish::Rule(rule) };
        Self { penalty, faults: 1, lead: Some(lead), ..Self::default() }
    }

    /// That of the branches of a `union` which all want another `tag`.
    pub(super) fn wrong_tag(union: RuleId, tag: Value<'_>) -> Self {
        let lead = Lead { flaw: Flaw::Tag, value: tag.index(), wish: Wish::Tag(union) };
        Self { penalty: FAULT, faults: 1, lead: Some(lead), ..Self::default() }
    }

    pub(super) fn score(&self) -> i32 {
        self.understood - self.penalty
    }

    /// Takes on the fit of something that must hold as well. Shared subschemas can double a count at every
    /// level, so the counts saturate.
    pub(super) fn add(&mut self, other: Self) {
        self.understood = self.understood.saturating_add(other.understood);
        self.penalty = self.penalty.saturating_add(other.penalty);
        self.tags = self.tags.saturating_add(other.tags);
        self.faults = self.faults.saturating_add(other.faults);
        self.is_wrong_type |= other.is_wrong_type;
        self.lead = self.lead.into_iter().chain(other.lead).min_by_key(|lead| (lead.flaw, lead.value));
    }
}
