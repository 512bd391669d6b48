//! Sets of the kinds of value that a spelling shows, by which most rules are passed without a look.

use crate::graph::Types;
use crate::tree::Kind;

/// A set of kinds of value.
#[derive(Debug, Clone, Copy, Default)]
pub struct Kinds(u16);

impl Kinds {
    pub(super) const NONE: Self = Self(0);
    pub(super) const ALL: Self = Self(u16::MAX);
    pub(super) const NUMBERS: Self = Self::of(Kind::Integer).with(Self::of(Kind::Number));
    pub(super) const STRINGS: Self = Self::of(Kind::String).with(Self::of(Kind::EscapedString));

    pub(super) const fn of(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    pub(super) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) const fn others(self) -> Self {
        Self(!self.0)
    }

    /// Whether `kind` is one of them.
    #[inline]
    pub fn has(self, kind: Kind) -> bool {
        self.0 & Self::of(kind).0 != 0
    }

    /// The kinds of which every value has one of `types`.
    pub(super) fn within(types: Types) -> Self {
        let each = [
            (Types::OBJECT, Self::of(Kind::Object)),
            (Types::ARRAY, Self::of(Kind::Array)),
            (Types::STRING, Self::STRINGS),
            (Types::NUMBER, Self::NUMBERS),
            (Types::INTEGER.with(Types::WRITTEN_INTEGER), Self::of(Kind::Integer)),
            (Types::BOOLEAN, Self::of(Kind::False).with(Self::of(Kind::True))),
            (Types::NULL, Self::of(Kind::Null)),
        ];
        let within = each.into_iter().filter(|(one, _)| types.meets(*one));
        within.fold(Self::NONE, |all, (_, kinds)| all.with(kinds))
    }
}
