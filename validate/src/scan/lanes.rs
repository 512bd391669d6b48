//! The little vector work that the fast reader does on one token, and how it gets the instructions.

/// How many bytes of a token are looked at together.
pub(crate) const WIDTH: usize = 32;

/// Steps on the first bytes of a token. A value of the type is proof that the processor has them.
pub(crate) trait Lanes: Copy {
    /// Whether the two agree in the bytes that have a bit in `first`, which come before all others.
    fn agree(self, left: &[u8; WIDTH], right: &[u8; WIDTH], first: u32) -> bool;

    /// A bit for each byte that is no ASCII digit.
    fn non_digits(self, bytes: &[u8; WIDTH]) -> u32;

    /// A hash of the three, whose low bits are as good as any. Other lanes may give another.
    fn hash(self, words: [u32; 3]) -> usize;

    /// Runs `work` in a function of its own. As far as it is inlined there, it is compiled for these lanes.
    fn apart<T>(self, work: impl FnOnce(Self) -> T) -> T;
}

/// Work for [`super::Scanner::perform`]. As far as `run` is inlined, it is compiled for the scanner's
/// instruction set.
pub(crate) trait LaneWork {
    type Output;

    fn run(self, lanes: impl Lanes) -> Self::Output;
}

/// The steps in 64-bit words, for any processor.
#[derive(Clone, Copy)]
pub(crate) struct Words;

impl Lanes for Words {
    #[inline(never)]
    fn apart<T>(self, work: impl FnOnce(Self) -> T) -> T {
        work(self)
    }

    #[inline(always)]
    fn agree(self, left: &[u8; WIDTH], right: &[u8; WIDTH], first: u32) -> bool {
        static RAMP: [[u8; WIDTH]; 2] = [[0xFF; WIDTH], [0; WIDTH]];
        let wanted = &RAMP.as_flattened()[first.leading_zeros() as usize..];
        let differences = words(left).zip(words(right)).map(|(left, right)| left ^ right);
        differences.zip(words(&wanted[..WIDTH])).fold(0, |any, (differs, wanted)| any | differs & wanted) == 0
    }

    #[inline(always)]
    fn hash(self, [first, second, third]: [u32; 3]) -> usize {
        let sum = first
            .wrapping_add(second.wrapping_mul(0x9E37_79B1))
            .wrapping_add(third.wrapping_mul(0x85EB_CA77));
        // From here on, the bits of a product depend on every byte of the sum.
        ((u64::from(sum) * 0x61C8_8647) >> 24) as usize
    }

    #[inline(always)]
    fn non_digits(self, bytes: &[u8; WIDTH]) -> u32 {
        const EACH: u64 = u64::MAX / 0xFF;
        words(bytes).rev().fold(0, |bits, word| {
            // A digit becomes 0 to 9, which alone stay below 0x80 when 0x76 is added.
            let values = word ^ (EACH * 0x30);
            let others = (((values & (EACH * 0x7F)) + EACH * 0x76) | values) & (EACH * 0x80);
            // The product gathers the top bit of each byte in the top byte.
            bits << 8 | (others.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32
        })
    }
}

#[inline(always)]
fn words(bytes: &[u8]) -> impl DoubleEndedIterator<Item = u64> {
    bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::Scanner;

    struct Check;

    impl LaneWork for Check {
        type Output = ();

        fn run(self, lanes: impl Lanes) {
            for first in 0..=u8::MAX {
                let bytes: [u8; WIDTH] = std::array::from_fn(|at| first.wrapping_add(at as u8));
                let expected =
                    bytes.iter().rev().fold(0, |bits, byte| bits << 1 | u32::from(!byte.is_ascii_digit()));
                assert_eq!(lanes.non_digits(&bytes), expected);

                let (mut changed, at) = (bytes, first % WIDTH as u8);
                changed[usize::from(at)] ^= 1 << (first / WIDTH as u8);
                for len in 0..=WIDTH as u8 {
                    assert_eq!(lanes.agree(&bytes, &changed, ((1_u64 << len) - 1) as u32), len <= at);
                }
            }
        }
    }

    #[test]
    fn every_byte_is_told_at_every_position() {
        Scanner::available().for_each(|scanner| scanner.perform(Check));
    }
}
