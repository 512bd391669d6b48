//! The members by which the branches of a union are told apart.
//!
//! A *tag* of a formula is a key whose value it limits to a list of constants, like the `type` of an event.
//! Looking at tags first rules out a branch in one step. Without that, a union of n branches would cost n³.

use std::sync::Arc;

use super::{Formula, Term, Terms};
use crate::value::Value;

/// How many tags a formula keeps: those with the fewest constants.
const KEPT: usize = 3;

#[derive(Clone)]
pub(crate) struct Tag {
    /// The atom that limits the member, which the tagged formula implies.
    pub(crate) atom: Formula,
    pub(crate) key: Value,
    /// The atom that an object lacks the key, if any schema has a use for it.
    pub(crate) absent: Option<Formula>,
    choices: Arc<[Value]>,
}

impl Tag {
    /// Whether no object that has the key can satisfy both.
    pub(crate) fn excludes(&self, other: &Self) -> bool {
        let (few, many) =
            if self.choices.len() < other.choices.len() { (self, other) } else { (other, self) };
        self.key == other.key && few.choices.iter().all(|choice| many.choices.binary_search(choice).is_err())
    }
}

impl Terms {
    /// The tags of `formula`. Only what the schemas themselves say has any.
    pub(crate) fn tags(&self, formula: Formula) -> &[Tag] {
        self.tags.get(formula.index()).filter(|_| formula.is_positive()).map_or(&[], Vec::as_slice)
    }

    /// Finds the tags of all terms so far. The parts of a conjunction come before it.
    pub(super) fn find_tags(&mut self) {
        let mut constants: Vec<Option<Arc<[Value]>>> = Vec::new();
        let of = |formula: Formula, constants: &[Option<_>]| {
            constants[formula.index()].clone().filter(|_| formula.is_positive())
        };
        for (term, _) in &self.entries {
            constants.push(match term {
                Term::Enum(choices) => Some(choices.clone()),
                Term::All(parts) => parts.iter().find_map(|&part| of(part, &constants)),
                _ => None,
            });
        }
        for (index, (term, _)) in self.entries.iter().enumerate() {
            let mut tags = match *term {
                Term::Member { key, value } => {
                    let absent = self.numbers.get(&Term::Member { key, value: Formula::FALSE }).copied();
                    Vec::from_iter(of(value, &constants).map(|choices| Tag {
                        atom: Formula::of(index),
                        key,
                        absent,
                        choices,
                    }))
                }
                Term::All(ref parts) => parts.iter().flat_map(|&part| self.tags(part)).cloned().collect(),
                _ => Vec::new(),
            };
            tags.sort_by_key(|tag| (tag.choices.len(), tag.atom));
            tags.dedup_by_key(|tag| tag.atom);
            tags.truncate(KEPT);
            self.tags.push(tags);
        }
    }
}
