//! The scanner's steps for any processor.
//!
//! Each byte gets its classes as the bits of a byte, in a loop that compilers turn into whatever
//! vectors the target has. Transposing those 64 × 8 bits gives the masks.

use super::block::{self, Block, Job, Masks, Steps};
use super::{Census, Framing, Tape};

struct Portable {
    framing: Framing,
}

pub(super) fn scan(job: Job<'_>, framing: Framing, tape: &mut Tape) -> Census {
    block::scan(Portable { framing }, job, tape)
}

impl Steps<1> for Portable {
    type Bits = u64;

    #[inline(always)]
    fn classify(&mut self, [block]: &[Block; 1]) -> Masks<u64> {
        let [quote, backslash, punctuation, space, newline, control, _, high] = masks(block);
        Masks { quote, backslash, punctuation, space, control, newline, high }.framed(self.framing)
    }
}

#[inline(always)]
fn masks(block: &Block) -> [u64; 8] {
    let mut classes = [0; 64];
    for (class, &byte) in classes.iter_mut().zip(block) {
        let bit = |holds: bool, bit: u8| u8::from(holds).wrapping_neg() & 1 << bit;
        *class = bit(byte == b'"', 0)
            | bit(byte == b'\\', 1)
            | bit((byte | 0x20 == b'{') | (byte | 0x20 == b'}') | (byte == b',') | (byte == b':'), 2)
            | bit((byte == b' ') | (byte.wrapping_sub(b'\t') < 2) | (byte == b'\r'), 3)
            | bit(byte == b'\n', 4)
            | bit(byte < 0x20, 5)
            | byte & 0x80;
    }
    let mut words = [0; 8];
    for (word, bytes) in words.iter_mut().zip(classes.as_chunks::<8>().0) {
        *word = transpose_bits(u64::from_le_bytes(*bytes));
    }
    transpose_bytes(words)
}

/// Bit `j` of byte `i` becomes bit `i` of byte `j`, by swapping ever larger squares.
#[inline(always)]
fn transpose_bits(mut word: u64) -> u64 {
    for (distance, corners) in [(7, 0x00AA_00AA_00AA_00AA), (14, 0x0000_CCCC_0000_CCCC), (28, 0xF0F0_F0F0)] {
        let differing = (word ^ word >> distance) & corners;
        word ^= differing | differing << distance;
    }
    word
}

/// Byte `j` of word `i` becomes byte `i` of word `j`, in the same way.
#[inline(always)]
fn transpose_bytes(mut words: [u64; 8]) -> [u64; 8] {
    for (distance, low) in [(1, 0x00FF_00FF_00FF_00FF), (2, 0x0000_FFFF_0000_FFFF), (4, 0xFFFF_FFFF)] {
        for upper in 0..8 {
            if upper & distance == 0 {
                let differing = (words[upper] >> (8 * distance) ^ words[upper + distance]) & low;
                words[upper] ^= differing << (8 * distance);
                words[upper + distance] ^= differing;
            }
        }
    }
    words
}
