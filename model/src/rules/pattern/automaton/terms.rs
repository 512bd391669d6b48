//! Terms: demands on the rest of a subject.
//!
//! A term is stored once and in a normal form, so that a state which comes round again is known by its id.
//! That is also why a pattern has only finitely many states.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::parts::PartId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TermId(u32);

impl TermId {
    pub(super) const NEVER: Self = Self(0);
    pub(super) const ALWAYS: Self = Self(1);
    pub(super) const HERE: Self = Self(2);

    pub(super) fn from_bool(holds: bool) -> Self {
        if holds { Self::ALWAYS } else { Self::NEVER }
    }
}

/// A *chain* is a term made only of `Then` and `Repeat` that ends in `Always` or `Here`. It is one way in
/// which a match can go on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Never,
    Always,
    /// The end of a lookbehind's body. It holds only at the position from which the pattern looks behind.
    Here,
    /// The part matches, and then the chain holds.
    Then(PartId, TermId),
    Repeat(Repeat),
    /// The `chain` holds, and so does the `condition`: what is left of the lookarounds that it has passed.
    Provided {
        condition: TermId,
        chain: TermId,
    },
    Not(TermId),
    /// Two or more terms in order, of which none is an `All`.
    All(Arc<[TermId]>),
    /// Two or more terms in order, of which none is an `Any`.
    Any(Arc<[TermId]>),
}

/// `body` matches from `min` to `max` times more, and then the chain `next` holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Repeat {
    pub(super) body: PartId,
    pub(super) next: TermId,
    pub(super) min: u32,
    pub(super) max: u32,
}

pub(super) struct Terms {
    terms: Vec<Term>,
    ids: FxHashMap<Term, TermId>,
    /// How many terms the `All`s and `Any`s list.
    listed: usize,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut new = Self { terms: Vec::new(), ids: FxHashMap::default(), listed: 0 };
        let ids = [Term::Never, Term::Always, Term::Here].map(|term| new.id(term));
        debug_assert_eq!(ids, [TermId::NEVER, TermId::ALWAYS, TermId::HERE]);
        new
    }

    /// Roughly the memory that they take.
    pub(super) fn bytes(&self) -> usize {
        self.terms.len() * 3 * size_of::<Term>() + self.listed * size_of::<TermId>()
    }

    fn id(&mut self, term: Term) -> TermId {
        *self.ids.entry(term).or_insert_with_key(|term| {
            if let Term::All(list) | Term::Any(list) = term {
                self.listed += list.len();
            }
            self.terms.push(term.clone());
            TermId(self.terms.len() as u32 - 1)
        })
    }

    pub(super) fn then(&mut self, part: PartId, next: TermId) -> TermId {
        self.id(Term::Then(part, next))
    }

    pub(super) fn repeat(&mut self, mut repeat: Repeat) -> TermId {
        // If nothing has to follow, the fewest rounds are as good as any.
        if repeat.next == TermId::ALWAYS {
            repeat.max = repeat.min;
        }
        if repeat.max == 0 { repeat.next } else { self.id(Term::Repeat(repeat)) }
    }

    pub(super) fn provided(&mut self, condition: TermId, chain: TermId) -> TermId {
        match (condition, chain) {
            (TermId::ALWAYS, _) => chain,
            (TermId::NEVER, _) | (_, TermId::ALWAYS) => condition,
            _ => self.id(Term::Provided { condition, chain }),
        }
    }

    pub(super) fn not(&mut self, term: TermId) -> TermId {
        match self[term] {
            Term::Never => TermId::ALWAYS,
            Term::Always => TermId::NEVER,
            Term::Not(inner) => inner,
            _ => self.id(Term::Not(term)),
        }
    }

    /// The terms that must all hold for `term` to hold.
    pub(super) fn factors<'a>(&'a self, term: &'a TermId) -> &'a [TermId] {
        match &self[*term] {
            Term::Always => &[],
            Term::All(terms) => terms,
            _ => std::slice::from_ref(term),
        }
    }

    /// The terms of which one must hold for `term` to hold.
    pub(super) fn alternatives<'a>(&'a self, term: &'a TermId) -> &'a [TermId] {
        match &self[*term] {
            Term::Never => &[],
            Term::Any(terms) => terms,
            _ => std::slice::from_ref(term),
        }
    }

    pub(super) fn all(&mut self, terms: &[TermId]) -> TermId {
        if terms.contains(&TermId::NEVER) {
            return TermId::NEVER;
        }
        let factors = terms.iter().flat_map(|term| self.factors(term)).copied().collect();
        self.join(factors, TermId::ALWAYS, Term::All)
    }

    pub(super) fn any(&mut self, terms: &[TermId]) -> TermId {
        if terms.contains(&TermId::ALWAYS) {
            return TermId::ALWAYS;
        }
        if let [only] = terms {
            return *only;
        }
        let (mut alternatives, mut repeats) = (Vec::with_capacity(terms.len()), Vec::new());
        for &term in terms.iter().flat_map(|term| self.alternatives(term)) {
            match self[term] {
                Term::Repeat(repeat) => repeats.push(repeat),
                _ => alternatives.push(term),
            }
        }
        // `x{3}y|x{4}y` is `x{3,4}y`. Without this, a search for `x{1000}y` would hold a thousand chains.
        repeats.sort_unstable();
        repeats.dedup_by(|later, earlier| {
            let is_alike = (later.body, later.next) == (earlier.body, earlier.next);
            let joins =
                is_alike && (later.min <= earlier.max.saturating_add(1) || later.next == TermId::ALWAYS);
            if joins {
                earlier.max = earlier.max.max(later.max);
            }
            joins
        });
        alternatives.extend(repeats.into_iter().map(|repeat| self.repeat(repeat)));
        self.join(alternatives, TermId::NEVER, Term::Any)
    }

    fn join(&mut self, mut terms: Vec<TermId>, if_none: TermId, list: fn(Arc<[TermId]>) -> Term) -> TermId {
        terms.sort_unstable();
        terms.dedup();
        match terms[..] {
            [] => if_none,
            [only] => only,
            _ => self.id(list(terms.into())),
        }
    }

    /// Adds the `term` of another store. `copies` has the ids here of the terms that were copied before.
    pub(super) fn copy(
        &mut self,
        from: &Self,
        term: TermId,
        copies: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        if let Some(&copy) = copies.get(&term) {
            return copy;
        }
        let mut copy = |term: &TermId| self.copy(from, *term, copies);
        let mut copy_list = |terms: &[TermId]| {
            let mut terms: Vec<_> = terms.iter().map(&mut copy).collect();
            terms.sort_unstable();
            terms.into()
        };
        let new = match &from[term] {
            Term::Never | Term::Always | Term::Here => return term,
            Term::All(terms) => Term::All(copy_list(terms)),
            Term::Any(terms) => Term::Any(copy_list(terms)),
            Term::Then(part, next) => Term::Then(*part, copy(next)),
            Term::Repeat(repeat) => Term::Repeat(Repeat { next: copy(&repeat.next), ..*repeat }),
            Term::Provided { condition, chain } => {
                Term::Provided { condition: copy(condition), chain: copy(chain) }
            }
            Term::Not(inner) => Term::Not(copy(inner)),
        };
        let id = self.id(new);
        copies.insert(term, id);
        id
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, term: TermId) -> &Term {
        &self.terms[term.0 as usize]
    }
}
