//! A cheap proof that the items of a short array differ.
//!
//! An item's sketch is a sum over its tokens, of something that equal tokens share. So equal items have
//! equal sketches, and distinct sketches prove distinct items. Equal sketches prove nothing: then the
//! array is read again with `fingerprints`.

use roca_json_model::decimal::Decimal;

use crate::table::{Kind, Text, fold, small_integer};

/// Up to this many sketches are compared in pairs; more are sorted.
const FEW: usize = 12;

#[derive(Default)]
pub(super) struct Sketches {
    /// The sum over all tokens so far. An item's sketch is what it adds.
    total: u64,
    /// The sketches of the items of the open arrays.
    items: Vec<u64>,
}

impl Sketches {
    pub(super) fn clear(&mut self) {
        self.items.clear();
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    #[inline(always)]
    pub(super) fn total(&self) -> u64 {
        self.total
    }

    #[inline(always)]
    pub(super) fn add_string(&mut self, text: &Text<'_>) {
        let last = text.bytes.last_chunk().map_or(0, |last| u64::from_le_bytes(*last));
        let [first, second] = text.head;
        self.add(first.wrapping_add(text.bytes.len() as u64), second ^ last.rotate_left(23));
    }

    pub(super) fn add_number(&mut self, text: &[u8], kind: Kind) {
        let (whole, fraction) = match kind {
            Kind::Integer => (small_integer(text), 0),
            _ => {
                let number = Decimal::new(text);
                let digits = || {
                    number.digits().fold(0_u64, |sum, digit| sum.wrapping_mul(31).wrapping_add(digit.into()))
                };
                let whole = number.truncate();
                (whole.unwrap_or(0), if whole.is_some() && number.is_integer() { 0 } else { digits() })
            }
        };
        self.add(whole as u64, !fraction);
    }

    #[inline(always)]
    pub(super) fn add_literal(&mut self, kind: Kind) {
        self.add(kind as u64, 1);
    }

    #[inline(always)]
    pub(super) fn add_container(&mut self, len: u64) {
        self.add(len, 2);
    }

    /// Ends the item that began when the total was `before`.
    #[inline(always)]
    pub(super) fn end_item(&mut self, before: u64) {
        self.items.push(self.total.wrapping_sub(before));
    }

    /// Whether the sketches from number `first` on all differ. It forgets them.
    #[inline]
    pub(super) fn are_distinct_from(&mut self, first: usize) -> bool {
        let items = &mut self.items[first..];
        let has_repeat = if items.len() <= FEW {
            (1..items.len())
                .any(|at| items[..at].iter().fold(false, |found, &earlier| found | (earlier == items[at])))
        } else {
            items.sort_unstable();
            items.windows(2).any(|pair| pair[0] == pair[1])
        };
        self.items.truncate(first);
        !has_repeat
    }

    #[inline(always)]
    fn add(&mut self, left: u64, right: u64) {
        self.total =
            self.total.wrapping_add(fold(left ^ 0x9E37_79B9_7F4A_7C15, right ^ 0xD1B5_4A32_D192_ED03));
    }
}
