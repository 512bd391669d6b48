//! The scanner's steps in AVX-512, where a block is one vector.

use std::arch::x86_64::*;

use super::avx2::prefix_xor;
use super::block::{self, Block, Masks, Steps};
use super::{Framing, Tape, Window};

/// Made only where the features of [`scan`] are enabled, which is what makes its methods sound.
struct Scan {
    /// See [`members`].
    punctuation: __m512i,
    spaces: __m512i,
    /// All bytes so far, or-ed.
    any: __m512i,
}

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && super::avx2::is_available()
}

#[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,avx2,bmi1,bmi2,pclmulqdq,popcnt")]
pub(super) fn scan(window: &Window, len: usize, framing: Framing, tape: &mut Tape) -> bool {
    let (punctuation, spaces) = match framing {
        Framing::Document => const { (members(b"{}[],:"), members(b" \t\r\n")) },
        Framing::Lines => const { (members(b"{}[],:\n"), members(b" \t\r")) },
    };
    block::scan(Scan { punctuation, spaces, any: _mm512_setzero_si512() }, window, len, tape)
}

impl Steps for Scan {
    #[inline(always)]
    fn classify(&mut self, block: &Block) -> Masks {
        let bytes = vector(block);
        // SAFETY: see `Scan`.
        unsafe {
            self.any = _mm512_or_si512(self.any, bytes);
            Masks {
                quote: _mm512_cmpeq_epi8_mask(bytes, vector(&[b'"'; 64])),
                backslash: _mm512_cmpeq_epi8_mask(bytes, vector(&[b'\\'; 64])),
                punctuation: _mm512_cmpeq_epi8_mask(bytes, _mm512_permutexvar_epi8(bytes, self.punctuation)),
                space: _mm512_cmpeq_epi8_mask(bytes, _mm512_permutexvar_epi8(bytes, self.spaces)),
                control: _mm512_cmplt_epu8_mask(bytes, vector(&[0x20; 64])),
            }
        }
    }

    #[inline(always)]
    fn is_ascii(&self) -> bool {
        // SAFETY: see `Scan`.
        unsafe { _mm512_movepi8_mask(self.any) == 0 }
    }

    #[inline(always)]
    fn prefix_xor(&self, bits: u64) -> u64 {
        // SAFETY: see `Scan`.
        unsafe { prefix_xor(bits) }
    }

    #[inline(always)]
    fn emit(
        &mut self,
        (block, start): (&Block, u16),
        marked: u64,
        bytes: &mut [u8; 64],
        positions: &mut [u16; 64],
    ) {
        const OFFSETS: __m512i = vector(&counting(0));
        // SAFETY: see `Scan`. Each store writes 64 bytes, of which `bytes` has one lot and `positions` two.
        unsafe {
            // Compressing into zeros would wait for the register's last value on some processors.
            let offsets = _mm512_mask_compress_epi8(OFFSETS, marked, OFFSETS);
            let start = _mm512_set1_epi16(start as i16);
            _mm512_storeu_si512(
                bytes.as_mut_ptr().cast(),
                _mm512_mask_compress_epi8(vector(block), marked, vector(block)),
            );
            let first = _mm512_cvtepu8_epi16(_mm512_castsi512_si256(offsets));
            _mm512_storeu_si512(positions.as_mut_ptr().cast(), _mm512_add_epi16(first, start));
            if marked.count_ones() > 32 {
                std::hint::cold_path();
                let second = _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(offsets, 1));
                _mm512_storeu_si512(positions[32..].as_mut_ptr().cast(), _mm512_add_epi16(second, start));
            }
        }
    }
}

/// A table in which the low six bits of a byte lead to that very byte only if it is one of `bytes`.
const fn members(mut bytes: &[u8]) -> __m512i {
    let mut table = counting(1);
    while let [byte, rest @ ..] = bytes {
        (table[*byte as usize % 64], bytes) = (*byte, rest);
    }
    vector(&table)
}

const fn counting(first: u8) -> Block {
    let (mut block, mut at) = ([0; 64], 0);
    while at < 64 {
        (block[at], at) = (first + at as u8, at + 1);
    }
    block
}

#[inline(always)]
const fn vector(block: &Block) -> __m512i {
    // SAFETY: a block and a vector are both 64 bytes, and any bits are valid for either.
    unsafe { std::mem::transmute::<Block, __m512i>(*block) }
}
