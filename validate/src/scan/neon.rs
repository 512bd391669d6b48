//! The scanner's steps in NEON, where a block is four vectors.

use std::arch::aarch64::*;

use super::block::{self, Block, Masks, PUNCTUATION, SPACES};
use super::{Framing, Tape, Window};

#[target_feature(enable = "neon")]
pub(super) fn scan(window: &Window, len: usize, framing: Framing, tape: &mut Tape) -> bool {
    // SAFETY: any 16 bytes are a valid vector.
    let vector = |bytes: [u8; 16]| unsafe { std::mem::transmute::<[u8; 16], uint8x16_t>(bytes) };
    let weights = vector(std::array::from_fn(|at| 1 << (at % 8)));

    let classify = |block: &Block| {
        let quarters = std::array::from_fn(|quarter| vector(block.as_chunks().0[quarter]));
        let equal = |to: u8| mask(quarters, weights, |bytes| vceqq_u8(bytes, vdupq_n_u8(to)));
        let by_nibble = |table, bytes| vqtbl1q_u8(vector(table), vandq_u8(bytes, vdupq_n_u8(0xF)));
        let control = mask(quarters, weights, |bytes| vcltq_u8(bytes, vdupq_n_u8(0x20)));
        let folded = |bytes| vceqq_u8(vorrq_u8(bytes, vdupq_n_u8(0x20)), by_nibble(PUNCTUATION, bytes));
        Masks {
            quote: equal(b'"'),
            backslash: equal(b'\\'),
            punctuation: mask(quarters, weights, folded) & !control,
            space: mask(quarters, weights, |bytes| vceqq_u8(bytes, by_nibble(SPACES, bytes))),
            newline: if framing == Framing::Lines { equal(b'\n') } else { 0 },
            control,
            high: mask(quarters, weights, |bytes| vcgtq_u8(bytes, vdupq_n_u8(0x7F))),
        }
    };
    block::scan((window, len), framing, tape, classify, block::prefix_xor_by_shifts, block::emit_bit_by_bit)
}

/// Each lane that passes keeps its bit's weight, and adding neighbours three times packs them.
#[inline]
#[target_feature(enable = "neon")]
fn mask(quarters: [uint8x16_t; 4], weights: uint8x16_t, test: impl Fn(uint8x16_t) -> uint8x16_t) -> u64 {
    let bits = |quarter: usize| vandq_u8(test(quarters[quarter]), weights);
    let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(1)), vpaddq_u8(bits(2), bits(3)));
    vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0)
}
