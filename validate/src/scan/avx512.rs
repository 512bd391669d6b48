//! The scanner's steps in AVX-512, where a block is one vector, and so are the masks of eight blocks.
//!
//! Comparisons would give each block's masks one by one. Instead a table gives each byte four bits of
//! class, and transposing those gives whole vectors of masks, which takes half the time.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{BitAnd, BitOr, Not};

use super::bits::Bits;
use super::block::{self, Block, Job, Masks, Room, Steps};
use super::{Census, Framing, Tape};

/// The bits of a class. A quote, a newline and a byte outside ASCII each have several.
const PUNCTUATION: u8 = 1;
const SPACE: u8 = 2;
const BACKSLASH: u8 = 4;
const CONTROL: u8 = 8;

/// Made only where the features of [`scan`] are enabled, which is what makes its methods sound.
struct Scan {
    /// The class of each ASCII byte.
    classes: [__m512i; 2],
}

/// Used only by [`Scan`], and sound for the same reason.
#[derive(Clone, Copy)]
struct Wide(__m512i);

/// The vector whose byte number `$at` is `$byte`.
macro_rules! table {
    (|$at:ident| $byte:expr) => {
        const {
            let (mut block, mut $at) = ([0; 64], 0_u8);
            while $at < 64 {
                (block[$at as usize], $at) = ($byte, $at + 1);
            }
            vector(&block)
        }
    };
}

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("avx512vpopcntdq")
        && is_x86_feature_detected!("gfni")
        && is_x86_feature_detected!("vpclmulqdq")
        && super::avx2::is_available()
}

#[target_feature(
    enable = "avx512bw,avx512vbmi,avx512vbmi2,avx512vpopcntdq,gfni,vpclmulqdq,avx2,bmi1,bmi2,popcnt"
)]
pub(super) fn scan(job: Job<'_>, framing: Framing, tape: &mut Tape) -> Census {
    let low = match framing {
        Framing::Single | Framing::Sequence => table!(|at| class(at, SPACE)),
        Framing::Lines => table!(|at| class(at, PUNCTUATION)),
    };
    let classes = [low, table!(|at| class(64 + at, 0))];
    block::scan(Scan { classes }, job, tape)
}

const fn class(byte: u8, newline: u8) -> u8 {
    match byte {
        b'"' => PUNCTUATION | SPACE,
        b'{' | b'}' | b'[' | b']' | b',' | b':' => PUNCTUATION,
        b' ' => SPACE,
        b'\\' => BACKSLASH,
        b'\n' => BACKSLASH | CONTROL | newline,
        b'\t' | b'\r' => CONTROL | SPACE,
        ..0x20 => CONTROL,
        // All higher bytes are looked up as this one.
        0x7F => BACKSLASH | SPACE,
        _ => 0,
    }
}

impl Scan {
    /// For each eight bytes, a byte with their bits of each class: four for one block, and four for the other.
    #[inline(always)]
    fn transposed(&self, first: &Block, second: &Block) -> __m512i {
        let (first, second, [low, high]) = (vector(first), vector(second), self.classes);
        // SAFETY: see `Scan`.
        unsafe {
            let (first, second) =
                (_mm512_min_epu8(first, vector(&[0x7F; 64])), _mm512_min_epu8(second, vector(&[0x7F; 64])));
            let classes = _mm512_or_si512(
                _mm512_permutex2var_epi8(low, first, high),
                _mm512_permutex2var_epi8(_mm512_slli_epi16(low, 4), second, _mm512_slli_epi16(high, 4)),
            );
            // Multiplying the identity by a matrix of 8 × 8 bits transposes it, but takes its rows last first. The
            // second product turns the bits of each byte round again.
            let identity = table!(|at| 1 << (at % 8));
            _mm512_gf2p8affine_epi64_epi8(_mm512_gf2p8affine_epi64_epi8(identity, classes, 0), identity, 0)
        }
    }
}

impl Steps<8> for Scan {
    type Bits = Wide;

    #[inline(always)]
    fn classify(&mut self, blocks: &[Block; 8]) -> Masks<Wide> {
        let [a, b, c, d, e, f, g, h] = blocks;
        let pairs =
            [self.transposed(a, b), self.transposed(c, d), self.transposed(e, f), self.transposed(g, h)];
        // SAFETY: see `Scan`.
        let [punctuation, space, backslash, control] = unsafe {
            // Each pair becomes four quarters, one for each class, with the masks of its two blocks.
            let by_class = table!(|at| at % 8 * 8 + at / 8 % 2 * 4 + at / 16);
            let [a, b, c, d] = [
                _mm512_permutexvar_epi8(by_class, pairs[0]),
                _mm512_permutexvar_epi8(by_class, pairs[1]),
                _mm512_permutexvar_epi8(by_class, pairs[2]),
                _mm512_permutexvar_epi8(by_class, pairs[3]),
            ];
            // Transposing those 4 × 4 quarters takes the halves of two vectors, and then every other quarter.
            let (first_low, first_high) =
                (_mm512_shuffle_i64x2(a, b, 0x44), _mm512_shuffle_i64x2(a, b, 0xEE));
            let (second_low, second_high) =
                (_mm512_shuffle_i64x2(c, d, 0x44), _mm512_shuffle_i64x2(c, d, 0xEE));
            [
                Wide(_mm512_shuffle_i64x2(first_low, second_low, 0x88)),
                Wide(_mm512_shuffle_i64x2(first_low, second_low, 0xDD)),
                Wide(_mm512_shuffle_i64x2(first_high, second_high, 0x88)),
                Wide(_mm512_shuffle_i64x2(first_high, second_high, 0xDD)),
            ]
        };
        let (quote, newline, high) = (punctuation & space, backslash & control, backslash & space & !control);
        let (backslash, punctuation) = (backslash & !control & !space, punctuation & !quote);
        Masks { quote, backslash, punctuation, space: space & !quote & !high, control, newline, high }
    }

    #[inline(always)]
    fn emit(&self, (blocks, start): (&[Block; 8], u16), marked: &[u64; 8], out: Room<'_>) -> usize {
        /// The offsets of the bytes of four blocks.
        const OFFSETS: [__m512i; 4] =
            [table!(|at| at), table!(|at| 64 + at), table!(|at| 128 + at), table!(|at| 192 + at)];
        let (bytes, positions, mut count) = (out.bytes.as_mut_ptr(), out.positions.as_mut_ptr(), 0);
        for index in 0..8 {
            let (marked, all) = (marked[index], OFFSETS[index % 4]);
            // SAFETY: see `Scan`. Each block writes at most 64 items, after at most 64 for each earlier one.
            unsafe {
                let (bytes, positions) = (bytes.add(count), positions.add(count));
                let start = _mm512_add_epi16(
                    _mm512_set1_epi16(start as i16),
                    _mm512_set1_epi16(index as i16 / 4 * 256),
                );
                // Compressing into zeros would wait for the register's last value on some processors.
                let offsets = _mm512_mask_compress_epi8(all, marked, all);
                let chosen = _mm512_permutexvar_epi8(offsets, vector(&blocks[index]));
                let first = _mm512_cvtepu8_epi16(_mm512_castsi512_si256(offsets));
                _mm256_storeu_si256(bytes.cast(), _mm512_castsi512_si256(chosen));
                _mm512_storeu_si512(positions.cast(), _mm512_add_epi16(first, start));
                if marked.count_ones() > 32 {
                    std::hint::cold_path();
                    let second = _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(offsets, 1));
                    _mm512_storeu_si512(bytes.cast(), chosen);
                    _mm512_storeu_si512(positions.add(32).cast(), _mm512_add_epi16(second, start));
                }
            }
            count += marked.count_ones() as usize;
        }
        count
    }
}

impl Bits<8> for Wide {
    #[inline(always)]
    fn from_words(words: [u64; 8]) -> Self {
        // SAFETY: any 64 bytes are valid for either type.
        Self(unsafe { transmute::<[u64; 8], __m512i>(words) })
    }

    #[inline(always)]
    fn words(self) -> [u64; 8] {
        // SAFETY: as above.
        unsafe { transmute::<__m512i, [u64; 8]>(self.0) }
    }

    #[inline(always)]
    fn blocks_with_any(self) -> u8 {
        // SAFETY: see `Wide`.
        unsafe { _mm512_test_epi64_mask(self.0, self.0) }
    }

    #[inline(always)]
    fn plus_count_of(self, bits: Self) -> Self {
        // SAFETY: see `Wide`.
        Self(unsafe { _mm512_add_epi64(self.0, _mm512_popcnt_epi64(bits.0)) })
    }

    #[inline(always)]
    fn delayed(self, earlier: Self) -> Self {
        // SAFETY: see `Wide`.
        Self(unsafe { _mm512_shldi_epi64(self.0, _mm512_alignr_epi64(self.0, earlier.0, 7), 1) })
    }

    #[inline(always)]
    fn running_parity(self, earlier: Self) -> Self {
        // SAFETY: see `Wide`.
        unsafe {
            // Multiplying by all ones without carries adds each bit into every bit above it.
            let (zero, ones) = (_mm512_setzero_si512(), _mm512_set1_epi64(-1));
            let sums = _mm512_unpacklo_epi64(
                _mm512_clmulepi64_epi128(self.0, ones, 0),
                _mm512_clmulepi64_epi128(self.0, ones, 1),
            );
            // That was each word by itself. Now a bit for each: whether the words before it are odd.
            let mut is_odd = _mm512_cmplt_epi64_mask(_mm512_alignr_epi64(sums, earlier.0, 7), zero);
            for shift in [1, 2, 4] {
                is_odd ^= is_odd << shift;
            }
            Self(_mm512_mask_xor_epi64(sums, is_odd, sums, ones))
        }
    }
}

impl BitAnd for Wide {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        // SAFETY: see `Wide`.
        Self(unsafe { _mm512_and_si512(self.0, other.0) })
    }
}

impl BitOr for Wide {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        // SAFETY: see `Wide`.
        Self(unsafe { _mm512_or_si512(self.0, other.0) })
    }
}

impl Not for Wide {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        // SAFETY: see `Wide`.
        Self(unsafe { _mm512_xor_si512(self.0, _mm512_set1_epi64(-1)) })
    }
}

#[inline(always)]
const fn vector(block: &Block) -> __m512i {
    // SAFETY: a block and a vector are both 64 bytes, and any bits are valid for either.
    unsafe { transmute::<Block, __m512i>(*block) }
}
