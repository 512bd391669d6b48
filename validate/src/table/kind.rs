//! The coarsest sorting of values, which takes no knowledge of the schema.

use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::Container;

/// What the first token of a value says about it. A slot has an answer for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ValueKind {
    String,
    /// At most 18 digits, with no fraction or exponent.
    Integer,
    /// Any other number.
    Number,
    False,
    Null,
    True,
    Array,
    Object,
}

impl ValueKind {
    pub(crate) const MAX_INTEGER_DIGITS: usize = 18;

    pub(crate) fn of(scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Null => Self::Null,
            Scalar::Bool(false) => Self::False,
            Scalar::Bool(true) => Self::True,
            Scalar::String(_) => Self::String,
            Scalar::Number(text) => {
                let digits = text.strip_prefix(b"-").unwrap_or(text);
                let is_small =
                    digits.len() <= Self::MAX_INTEGER_DIGITS && digits.iter().all(u8::is_ascii_digit);
                if is_small { Self::Integer } else { Self::Number }
            }
        }
    }

    pub(crate) const fn opening(container: Container) -> Self {
        match container {
            Container::Object => Self::Object,
            Container::Array => Self::Array,
        }
    }
}

/// The value of a number of [`ValueKind::Integer`].
#[inline]
pub(crate) fn small_integer(text: &[u8]) -> i64 {
    text.strip_prefix(b"-").map_or_else(|| value_of(text), |digits| -value_of(digits))
}

/// The value of up to 18 ASCII digits. Eight at a time are added up in pairs, then fours, then whole.
#[inline(always)]
pub(super) fn value_of(digits: &[u8]) -> i64 {
    let (eights, rest) = digits.as_chunks::<8>();
    let sum = eights.iter().fold(0, |sum, eight| {
        let pairs = (u64::from_le_bytes(*eight) & 0x0F0F_0F0F_0F0F_0F0F).wrapping_mul(10 << 8 | 1) >> 8;
        let fours = (pairs & 0x00FF_00FF_00FF_00FF).wrapping_mul(100 << 16 | 1) >> 16;
        sum * 100_000_000 + ((fours & 0x0000_FFFF_0000_FFFF).wrapping_mul(10_000 << 32 | 1) >> 32) as i64
    });
    rest.iter().fold(sum, |sum, digit| sum * 10 + i64::from(digit & 0xF))
}
