//! A bit for each byte of one block or several, with the few operations that reach across bytes.

use std::ops::{BitAnd, BitOr, Not};

/// The first byte has the lowest bit of the first word. The methods have to be inlined, or else they
/// are compiled without the instruction set.
pub(super) trait Bits<const BLOCKS: usize>:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    fn from_words(words: [u64; BLOCKS]) -> Self;

    fn words(self) -> [u64; BLOCKS];

    /// A bit for each word that is not zero.
    fn blocks_with_any(self) -> u8;

    /// Takes its words as numbers, and adds to each how many `bits` that word has.
    fn plus_count_of(self, bits: Self) -> Self;

    /// Gives each byte the bit of the one before it. That of the first is the last of `earlier`.
    fn delayed(self, earlier: Self) -> Self;

    /// Gives each bit the parity of the bits up to it, and of the last of `earlier`.
    fn running_parity(self, earlier: Self) -> Self;
}

impl Bits<1> for u64 {
    #[inline(always)]
    fn from_words([word]: [u64; 1]) -> Self {
        word
    }

    #[inline(always)]
    fn words(self) -> [u64; 1] {
        [self]
    }

    #[inline(always)]
    fn blocks_with_any(self) -> u8 {
        (self != 0).into()
    }

    #[inline(always)]
    fn plus_count_of(self, bits: Self) -> Self {
        self + u64::from(bits.count_ones())
    }

    #[inline(always)]
    fn delayed(self, earlier: Self) -> Self {
        (self << 1) + (earlier >> 63)
    }

    #[inline(always)]
    fn running_parity(self, earlier: Self) -> Self {
        let parity = [1, 2, 4, 8, 16, 32].into_iter().fold(self, |sum, shift| sum ^ sum << shift);
        parity ^ (earlier as i64 >> 63) as u64
    }
}
