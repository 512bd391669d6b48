//! The scanner's steps in AVX2, where a block is two vectors.

use std::arch::x86_64::*;

use super::block::{self, Block, Job, Masks, OFFSETS, PUNCTUATION, Room, SPACES, Steps};
use super::{Census, Framing, LaneWork, Lanes, Tape, WIDTH};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("pclmulqdq")
        && is_x86_feature_detected!("popcnt")
}

/// Made only where AVX2 and PCLMULQDQ are enabled, which is what makes its methods sound.
struct Scan {
    framing: Framing,
}

#[target_feature(enable = "avx2,bmi1,bmi2,pclmulqdq,popcnt")]
pub(super) fn scan(job: Job<'_>, framing: Framing, tape: &mut Tape) -> Census {
    block::scan(Scan { framing }, job, tape)
}

impl Steps<1> for Scan {
    type Bits = u64;

    #[inline(always)]
    fn classify(&mut self, [block]: &[Block; 1]) -> Masks<u64> {
        // SAFETY: see `Scan`. Any 64 bytes are two valid vectors.
        let [low, high] = unsafe {
            let [low, high] = std::mem::transmute::<Block, [__m256i; 2]>(*block);
            [masks(low), masks(high)]
        };
        let [quote, backslash, punctuation, space, newline, control, high] =
            std::array::from_fn(|at| u64::from(low[at]) | u64::from(high[at]) << 32);
        Masks { quote, backslash, punctuation: punctuation & !control, space, control, newline, high }
            .framed(self.framing)
    }

    /// Multiplying by all ones without carries adds each bit into every bit above it.
    #[inline(always)]
    fn running_parity(&self, bits: u64, earlier: u64) -> u64 {
        // SAFETY: see `Scan`.
        let parity = unsafe {
            _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_cvtsi64_si128(bits as i64), _mm_set1_epi8(-1), 0))
        };
        (parity ^ earlier as i64 >> 63) as u64
    }

    #[inline(always)]
    fn emit(
        &self,
        ([block], start): (&[Block; 1], u16),
        [marked]: &[u64; 1],
        Room { bytes, positions }: Room<'_>,
    ) -> usize {
        let mut count = 0;
        for (index, (eight, marks)) in block.as_chunks::<8>().0.iter().zip(marked.to_le_bytes()).enumerate() {
            // SAFETY: see `Scan`. Each store writes eight items after at most 56 earlier ones.
            unsafe {
                let offsets = _mm_cvtsi64_si128(i64::from_le_bytes(OFFSETS[usize::from(marks)]));
                let chosen = _mm_shuffle_epi8(_mm_cvtsi64_si128(i64::from_le_bytes(*eight)), offsets);
                let start = _mm_add_epi16(_mm_set1_epi16(start as i16), _mm_set1_epi16(8 * index as i16));
                _mm_storeu_si64(bytes.as_mut_ptr().add(count), chosen);
                _mm_storeu_si128(
                    positions.as_mut_ptr().add(count).cast(),
                    _mm_add_epi16(_mm_cvtepu8_epi16(offsets), start),
                );
            }
            count += marks.count_ones() as usize;
        }
        count
    }
}

/// Those of half a block.
#[inline]
#[target_feature(enable = "avx2")]
fn masks(bytes: __m256i) -> [u32; 7] {
    let splat = |byte: u8| _mm256_set1_epi8(byte as i8);
    let equal = |left, right| _mm256_movemask_epi8(_mm256_cmpeq_epi8(left, right)) as u32;
    // SAFETY: any 32 bytes are a valid vector.
    let twice = |table| unsafe { std::mem::transmute::<[[u8; 16]; 2], __m256i>([table; 2]) };
    let by_nibble = |table| _mm256_shuffle_epi8(twice(table), bytes);
    [
        equal(bytes, splat(b'"')),
        equal(bytes, splat(b'\\')),
        equal(_mm256_or_si256(bytes, splat(0x20)), by_nibble(PUNCTUATION)),
        equal(bytes, by_nibble(SPACES)),
        equal(bytes, splat(b'\n')),
        equal(_mm256_max_epu8(bytes, splat(0x1F)), splat(0x1F)),
        _mm256_movemask_epi8(bytes) as u32,
    ]
}

/// Made only by [`perform`].
#[derive(Clone, Copy)]
struct Avx2;

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn perform<W: LaneWork>(work: W) -> W::Output {
    work.run(Avx2)
}

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn apart<T>(lanes: Avx2, work: impl FnOnce(Avx2) -> T) -> T {
    work(lanes)
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce(Self) -> T) -> T {
        // SAFETY: `self` shows that `perform`, which needs the same features, has been called.
        unsafe { apart(self, work) }
    }

    #[inline(always)]
    fn agree(self, left: &[u8; WIDTH], right: &[u8; WIDTH], first: u32) -> bool {
        // SAFETY: `self` shows that the processor has AVX2, and each load reads one array.
        unsafe {
            let (left, right) =
                (_mm256_loadu_si256(left.as_ptr().cast()), _mm256_loadu_si256(right.as_ptr().cast()));
            !_mm256_movemask_epi8(_mm256_cmpeq_epi8(left, right)) as u32 & first == 0
        }
    }

    #[inline(always)]
    fn hash(self, [first, second, third]: [u32; 3]) -> usize {
        // SAFETY: `self` shows that the processor has AVX2, which includes this instruction.
        unsafe { _mm_crc32_u32(_mm_crc32_u32(first, second), third) as usize }
    }

    #[inline(always)]
    fn non_digits(self, bytes: &[u8; WIDTH]) -> u32 {
        // SAFETY: as above.
        unsafe {
            // Adding this makes the digits the ten smallest signed bytes.
            let moved = _mm256_add_epi8(_mm256_loadu_si256(bytes.as_ptr().cast()), _mm256_set1_epi8(0x50));
            _mm256_movemask_epi8(_mm256_cmpgt_epi8(moved, _mm256_set1_epi8(i8::MIN + 9))) as u32
        }
    }
}
