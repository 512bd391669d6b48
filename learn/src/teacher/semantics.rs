//! What a unit's words mean, one symbol at a time. The equivalence checks explore this lazily; no
//! table is ever made from it.

use roca_json_model::alphabet::{Clauses, PlaceId, Symbol, UNCONDITIONAL};
use roca_json_model::syntax::Container;

use crate::unit::{Meaning, Role, Shape};

pub(super) struct Semantics<'a> {
    pub(super) shape: &'a Shape,
    meanings: Vec<Meaning>,
}

/// An open container, with the clauses that it has broken so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Frame {
    place: PlaceId,
    container: Container,
    broken: Clauses,
}

/// What a symbol does to the innermost frame.
pub(super) enum Effect {
    /// No word of the language goes on like this.
    Reject,
    /// A valid scalar has been read.
    Scalar,
    /// A frame opens inside it.
    Push(Frame),
    /// It becomes this frame.
    Update(Frame),
    /// It closes, as a valid value.
    Pop,
}

impl<'a> Semantics<'a> {
    pub(super) fn new(shape: &'a Shape) -> Self {
        Self { shape, meanings: shape.meanings() }
    }

    pub(super) fn meaning(&self, symbol: Symbol) -> Meaning {
        self.meanings[usize::from(symbol.0)]
    }

    pub(super) fn alphabet(&self) -> impl Iterator<Item = Symbol> {
        super::alphabet(self.meanings.len())
    }

    /// The effect of `symbol` in the innermost frame `top`, or at the start of a word. A nested
    /// place is unconditional, so an invalid value anywhere rejects the whole word.
    pub(super) fn effect(&self, top: Option<Frame>, symbol: Symbol) -> Effect {
        let Meaning { place, role, broken } = self.meaning(symbol);
        if !self.may_stand(symbol, top.map(|frame| (frame.place, frame.container))) {
            return Effect::Reject;
        }
        let shape = &self.shape.places[place.index()];
        let with_earlier = broken | top.map_or(0, |frame| frame.broken);
        match role {
            Role::Scalar if shape.formula.holds(broken | shape.against_scalars) => Effect::Scalar,
            Role::Open(container) if shape.admits(container) => {
                Effect::Push(Frame { place, container, broken: shape.against[container as usize] })
            }
            Role::Member(container) if broken & UNCONDITIONAL == 0 => {
                Effect::Update(Frame { place, container, broken: with_earlier })
            }
            Role::Close(_) if shape.formula.holds(with_earlier) => Effect::Pop,
            _ => Effect::Reject,
        }
    }

    /// Whether `word` spells one value, valid or not.
    pub(super) fn is_well_formed(&self, word: &[Symbol]) -> bool {
        let mut open = Vec::new();
        for (position, &symbol) in word.iter().enumerate() {
            if (position > 0 && open.is_empty()) || !self.may_stand(symbol, open.last().copied()) {
                return false;
            }
            match self.meaning(symbol) {
                Meaning { place, role: Role::Open(container), .. } => open.push((place, container)),
                Meaning { role: Role::Close(_), .. } => drop(open.pop()),
                _ => {}
            }
        }
        !word.is_empty() && open.is_empty()
    }

    fn may_stand(&self, symbol: Symbol, inside: Option<(PlaceId, Container)>) -> bool {
        let Meaning { place, role, .. } = self.meaning(symbol);
        match role {
            Role::Scalar | Role::Open(_) => self.shape.may_start(place, inside),
            Role::Member(container) | Role::Close(container) => inside == Some((place, container)),
        }
    }
}
