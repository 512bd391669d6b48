//! The scanner's steps in AVX2, where a block is two vectors.

use std::arch::x86_64::*;

use super::block::{self, Block, Masks, PUNCTUATION, SPACES};
use super::{Framing, Tape, Window};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("pclmulqdq")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,bmi2,pclmulqdq,popcnt")]
pub(super) fn scan(window: &Window, len: usize, framing: Framing, tape: &mut Tape) -> bool {
    // SAFETY: a block and two vectors are both 64 bytes, and any bits are valid for either.
    let vectors = |block: &Block| unsafe { std::mem::transmute::<Block, [__m256i; 2]>(*block) };
    let [spaces, punctuation] =
        [SPACES, PUNCTUATION].map(|table| vectors(&std::array::from_fn(|at| table[at % 16]))[0]);

    let classify = |block: &Block| {
        let halves = vectors(block);
        let splat = |byte: u8| _mm256_set1_epi8(byte as i8);
        let equal = |bytes, to| _mm256_cmpeq_epi8(bytes, splat(to));
        let folded = |bytes| {
            _mm256_cmpeq_epi8(_mm256_or_si256(bytes, splat(0x20)), _mm256_shuffle_epi8(punctuation, bytes))
        };
        let control = mask(halves, |bytes| equal(_mm256_max_epu8(bytes, splat(0x1F)), 0x1F));
        Masks {
            quote: mask(halves, |bytes| equal(bytes, b'"')),
            backslash: mask(halves, |bytes| equal(bytes, b'\\')),
            punctuation: mask(halves, folded) & !control,
            space: mask(halves, |bytes| _mm256_cmpeq_epi8(bytes, _mm256_shuffle_epi8(spaces, bytes))),
            newline: mask(halves, |bytes| equal(bytes, b'\n')),
            control,
            high: mask(halves, |bytes| bytes),
        }
    };
    block::scan((window, len), framing, tape, classify, |bits| prefix_xor(bits), block::emit_bit_by_bit)
}

#[inline]
#[target_feature(enable = "avx2")]
fn mask([low, high]: [__m256i; 2], test: impl Fn(__m256i) -> __m256i) -> u64 {
    let bits = |half| u64::from(_mm256_movemask_epi8(test(half)) as u32);
    bits(low) | bits(high) << 32
}

/// Multiplying by all ones without carries adds each bit into every bit above it.
#[inline]
#[target_feature(enable = "pclmulqdq")]
pub(super) fn prefix_xor(bits: u64) -> u64 {
    _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_cvtsi64_si128(bits as i64), _mm_set1_epi8(-1), 0)) as u64
}
