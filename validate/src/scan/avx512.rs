//! The scanner's steps in AVX-512, where a block is one vector.

use std::arch::x86_64::*;

use super::avx2::prefix_xor;
use super::block::{self, Block, Masks, PUNCTUATION, SPACES};
use super::{Framing, Tape, Window};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi2")
        && super::avx2::is_available()
}

#[target_feature(enable = "avx512bw,avx512vbmi2,avx2,bmi1,bmi2,pclmulqdq,popcnt")]
pub(super) fn scan(window: &Window, len: usize, framing: Framing, tape: &mut Tape) -> bool {
    // SAFETY: a block and a vector are both 64 bytes, and any bits are valid for either.
    let vector = |block: &Block| unsafe { std::mem::transmute::<Block, __m512i>(*block) };
    let [spaces, punctuation] =
        [SPACES, PUNCTUATION].map(|table| vector(&std::array::from_fn(|at| table[at % 16])));
    let offsets = vector(&std::array::from_fn(|at| at as u8));

    let classify = |block: &Block| {
        let bytes = vector(block);
        let equal = |bytes, to: u8| _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8(to as i8));
        let folded = _mm512_or_si512(bytes, _mm512_set1_epi8(0x20));
        let control = _mm512_cmplt_epu8_mask(bytes, _mm512_set1_epi8(0x20));
        Masks {
            quote: equal(bytes, b'"'),
            backslash: equal(bytes, b'\\'),
            punctuation: _mm512_cmpeq_epi8_mask(folded, _mm512_shuffle_epi8(punctuation, bytes)) & !control,
            space: _mm512_cmpeq_epi8_mask(bytes, _mm512_shuffle_epi8(spaces, bytes)),
            newline: equal(bytes, b'\n'),
            control,
            high: _mm512_movepi8_mask(bytes),
        }
    };
    let emit = |block: &Block, start: u16, marked: u64, bytes: &mut [u8; 64], positions: &mut [u16; 64]| {
        let offsets = _mm512_maskz_compress_epi8(marked, offsets);
        let widen = |half| _mm512_add_epi16(_mm512_cvtepu8_epi16(half), _mm512_set1_epi16(start as i16));
        // SAFETY: each store writes 64 bytes, of which `bytes` has one lot and `positions` two.
        unsafe {
            _mm512_storeu_si512(bytes.as_mut_ptr().cast(), _mm512_maskz_compress_epi8(marked, vector(block)));
            _mm512_storeu_si512(positions.as_mut_ptr().cast(), widen(_mm512_castsi512_si256(offsets)));
            if marked.count_ones() > 32 {
                _mm512_storeu_si512(
                    positions[32..].as_mut_ptr().cast(),
                    widen(_mm512_extracti64x4_epi64(offsets, 1)),
                );
            }
        }
    };
    block::scan((window, len), framing, tape, classify, |bits| prefix_xor(bits), emit)
}
