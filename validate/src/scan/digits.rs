//! Where the runs of digits in a number end, in the vectors that every processor of a kind has.

/// A bit for each byte that is no ASCII digit.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn non_digits(bytes: &[u8; 32]) -> u32 {
    use std::arch::x86_64::*;

    // SAFETY: SSE2 is part of x86-64, and any 32 bytes are two valid vectors.
    unsafe {
        let [low, high] = std::mem::transmute::<[u8; 32], [__m128i; 2]>(*bytes).map(|half| {
            // Adding this makes the digits the ten smallest signed bytes.
            let moved = _mm_add_epi8(half, _mm_set1_epi8(0x50));
            _mm_movemask_epi8(_mm_cmpgt_epi8(moved, _mm_set1_epi8(i8::MIN + 9))) as u32
        });
        low | high << 16
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use by_words as non_digits;

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
pub(crate) fn by_words(bytes: &[u8; 32]) -> u32 {
    const EACH: u64 = u64::MAX / 0xFF;
    bytes.as_chunks::<8>().0.iter().rev().fold(0, |bits, word| {
        // A digit becomes 0 to 9, which alone stay below 0x80 when 0x76 is added.
        let values = u64::from_le_bytes(*word) ^ (EACH * 0x30);
        let others = (((values & (EACH * 0x7F)) + EACH * 0x76) | values) & (EACH * 0x80);
        // The product gathers the top bit of each byte in the top byte.
        bits << 8 | (others.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_told_in_every_place() {
        for first in 0..=u8::MAX {
            let bytes = std::array::from_fn(|at| first.wrapping_add(at as u8));
            let expected =
                bytes.iter().rev().fold(0, |bits, byte| bits << 1 | u32::from(!byte.is_ascii_digit()));
            assert_eq!((non_digits(&bytes), by_words(&bytes)), (expected, expected));
        }
    }
}
