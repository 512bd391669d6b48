//! The scanner's steps in NEON, where a block is four vectors.

use std::arch::aarch64::*;

use super::block::{self, Block, Job, Masks, OFFSETS, PUNCTUATION, Room, SPACES, Steps};
use super::{Census, Framing, Tape};

struct Scan {
    framing: Framing,
}

pub(super) fn scan(job: Job<'_>, framing: Framing, tape: &mut Tape) -> Census {
    block::scan(Scan { framing }, job, tape)
}

impl Steps<1> for Scan {
    type Bits = u64;

    #[inline(always)]
    fn classify(&mut self, [block]: &[Block; 1]) -> Masks<u64> {
        // SAFETY: this is compiled only for targets that have NEON.
        unsafe {
            let quarters: [_; 4] = std::array::from_fn(|quarter| vector(block.as_chunks().0[quarter]));
            let any = quarters.into_iter().fold(vdupq_n_u8(0), |any, bytes| vorrq_u8(any, bytes));
            let equal = |to: u8| mask(quarters, |bytes| vceqq_u8(bytes, vdupq_n_u8(to)));
            let by_nibble = |table, bytes| vqtbl1q_u8(vector(table), vandq_u8(bytes, vdupq_n_u8(0xF)));
            let control = mask(quarters, |bytes| vcltq_u8(bytes, vdupq_n_u8(0x20)));
            let folded = |bytes| vceqq_u8(vorrq_u8(bytes, vdupq_n_u8(0x20)), by_nibble(PUNCTUATION, bytes));
            let masks = Masks {
                quote: equal(b'"'),
                backslash: equal(b'\\'),
                punctuation: mask(quarters, folded) & !control,
                space: mask(quarters, |bytes| vceqq_u8(bytes, by_nibble(SPACES, bytes))),
                control,
                newline: equal(b'\n'),
                high: if vmaxvq_u8(any) < 0x80 { 0 } else { u64::MAX },
            };
            masks.framed(self.framing)
        }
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
            // SAFETY: as above. Each store writes eight items after at most 56 earlier ones.
            unsafe {
                let offsets = vcreate_u8(u64::from_le_bytes(OFFSETS[usize::from(marks)]));
                vst1_u8(
                    bytes.as_mut_ptr().add(count),
                    vtbl1_u8(vcreate_u8(u64::from_le_bytes(*eight)), offsets),
                );
                vst1q_u16(
                    positions.as_mut_ptr().add(count),
                    vaddw_u8(vdupq_n_u16(start + 8 * index as u16), offsets),
                );
            }
            count += marks.count_ones() as usize;
        }
        count
    }
}

#[inline(always)]
fn vector(bytes: [u8; 16]) -> uint8x16_t {
    // SAFETY: any 16 bytes are a valid vector.
    unsafe { std::mem::transmute::<[u8; 16], uint8x16_t>(bytes) }
}

/// Each lane that passes keeps its bit's weight, and adding neighbours three times packs them.
#[inline]
#[target_feature(enable = "neon")]
fn mask(quarters: [uint8x16_t; 4], test: impl Fn(uint8x16_t) -> uint8x16_t) -> u64 {
    let weights = vector([1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    let bits = |quarter: usize| vandq_u8(test(quarters[quarter]), weights);
    let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(1)), vpaddq_u8(bits(2), bits(3)));
    vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0)
}
