//! The one scanning algorithm. It sees 64-byte blocks as bit masks, a bit a byte, and each instruction
//! set supplies the steps that touch the bytes themselves.

use super::bits::Bits;
use super::{Framing, Tape, REACH};

pub(super) type Block = [u8; 64];

/// Which bytes are which.
pub(super) struct Masks<B> {
    pub(super) quote: B,
    pub(super) backslash: B,
    /// `{`, `}`, `[`, `]`, `,` and `:`, and between lines the newline.
    pub(super) punctuation: B,
    /// The white space that is not punctuation.
    pub(super) space: B,
    /// Below 0x20.
    pub(super) control: B,
}

/// What an instruction set supplies, for so many blocks at a time. Its methods have to be inlined too.
pub(super) trait Steps<const BLOCKS: usize> {
    type Bits: Bits<BLOCKS>;

    fn classify(&mut self, blocks: &[Block; BLOCKS]) -> Masks<Self::Bits>;

    /// Whether all the blocks that it has classified were ASCII.
    fn is_ascii(&self) -> bool;

    /// See [`Bits::running_parity`], for which some have a quicker way.
    #[inline(always)]
    fn running_parity(&self, bits: Self::Bits, earlier: Self::Bits) -> Self::Bits {
        bits.running_parity(earlier)
    }

    /// Writes the `marked` bytes of the block at `start`, and their positions, and then anything.
    ///
    /// Without vectors it takes eight marks at a time, which spares a branch that could not be predicted.
    #[inline(always)]
    fn emit(
        &mut self,
        (block, start): (&Block, u16),
        mut marked: u64,
        bytes: &mut [u8; 64],
        positions: &mut [u16; 64],
    ) {
        for (bytes, positions) in
            bytes.as_chunks_mut::<8>().0.iter_mut().zip(positions.as_chunks_mut::<8>().0)
        {
            for (byte, position) in bytes.iter_mut().zip(positions) {
                let offset = marked.trailing_zeros() as u16 % 64;
                (*byte, *position) = (block[usize::from(offset)], start + offset);
                marked &= marked.wrapping_sub(1);
            }
            if marked == 0 {
                break;
            }
        }
    }
}

/// Fills `tape`, and says whether the blocks were all ASCII.
#[inline(always)]
pub(super) fn scan<const BLOCKS: usize, S: Steps<BLOCKS>>(
    mut steps: S,
    window: &[u8; REACH],
    len: usize,
    tape: &mut Tape,
) -> bool {
    let blocks = window[..len.next_multiple_of(64 * BLOCKS)].as_chunks().0;
    // What the last blocks were, for their last byte decides about the first of the next.
    let [mut escapes, mut in_string, mut word] = [S::Bits::from_words([0; BLOCKS]); 3];
    for (blocks, marked) in blocks.as_chunks().0.iter().zip(tape.marks.masks.as_chunks_mut().0) {
        let masks = steps.classify(blocks);

        let (earlier, earlier_word) = (escapes, word);
        escapes = starts_of_escapes(masks.backslash, earlier);
        let quotes = masks.quote & !escapes.delayed(earlier);
        // From an opening quote up to, but without, its closing quote.
        in_string = steps.running_parity(quotes, in_string);
        word = !(masks.punctuation | masks.space | quotes);

        let unmarked = masks.space | word & word.delayed(earlier_word);
        *marked = (quotes | (escapes | masks.control) & in_string | !(unmarked | in_string)).words();
    }

    let (bytes, positions) = (&mut tape.marks.bytes, &mut tape.marks.positions);
    let mut count = Tape::FIRST as u16;
    for (index, (block, &marked)) in blocks.iter().zip(&tape.marks.masks[..len.div_ceil(64)]).enumerate() {
        let at = usize::from(count);
        if let (Some(bytes), Some(positions)) =
            (bytes[at..].first_chunk_mut(), positions[at..].first_chunk_mut())
        {
            steps.emit((block, index as u16 * 64), marked, bytes, positions);
        }
        count += marked.count_ones() as u16;
        debug_assert!(usize::from(count) <= Tape::FIRST + 64 * (index + 1));
    }
    // The last block reaches past the window.
    tape.end = usize::from(count);
    while tape.end > Tape::FIRST && usize::from(tape.marks.positions[tape.end - 1]) >= len {
        tape.end -= 1;
    }
    steps.is_ascii()
}

impl Masks<u64> {
    /// Makes punctuation of the `newlines`, which were space, if they separate documents.
    #[inline(always)]
    pub(super) fn framed(self, framing: Framing, newlines: u64) -> Self {
        let newlines = if framing == Framing::Lines { newlines } else { 0 };
        Self { punctuation: self.punctuation | newlines, space: self.space & !newlines, ..self }
    }
}

/// The backslashes that start an escape: of a run of them, every other one.
#[inline(always)]
fn starts_of_escapes<const BLOCKS: usize, B: Bits<BLOCKS>>(backslashes: B, earlier: B) -> B {
    if (backslashes & backslashes.delayed(earlier)).is_zero() {
        return backslashes;
    }
    std::hint::cold_path();
    let (mut words, mut starts) = (backslashes.words(), earlier.words()[BLOCKS - 1]);
    for word in &mut words {
        let mut left = *word & !(std::mem::take(&mut starts) >> 63);
        while left != 0 {
            let first = left & left.wrapping_neg();
            starts |= first;
            left &= !(first | first << 1);
        }
        *word = starts;
    }
    B::from_words(words)
}

/// For an `emit` that shuffles bytes: by the marks of eight bytes, the offsets of the marked ones.
#[allow(dead_code, reason = "not every target has a scanner that shuffles")]
pub(super) const OFFSETS: [[u8; 8]; 256] = {
    let (mut offsets, mut marks) = ([[0; 8]; 256], 0);
    while marks < 256 {
        let (mut left, mut count) = (marks as u8, 0);
        while left != 0 {
            (offsets[marks][count], left, count) =
                (left.trailing_zeros() as u8, left & (left - 1), count + 1);
        }
        marks += 1;
    }
    offsets
};

/// For a byte shuffle: the white space byte with each low nibble, and elsewhere a byte without it.
#[allow(dead_code, reason = "not every target has a scanner that shuffles")]
pub(super) const SPACES: [u8; 16] = *b" \0\0\0\0\0\0\0\0\t\n\0\0\r\0\0";

/// Likewise for punctuation, once bit 0x20 is set. That makes square brackets curly, and two control
/// characters look like a comma and a colon.
#[allow(dead_code, reason = "not every target has a scanner that shuffles")]
pub(super) const PUNCTUATION: [u8; 16] = *b"\0\0\0\0\0\0\0\0\0\0:{,}\0\0";
