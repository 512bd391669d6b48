//! The one scanning algorithm. It sees a 64-byte block as bit masks, a bit a byte, and each
//! instruction set supplies the steps that touch the bytes themselves.

use super::{Framing, Tape, Window};

pub(super) type Block = [u8; 64];

/// Which bytes of a block are which.
pub(super) struct Masks {
    pub(super) quote: u64,
    pub(super) backslash: u64,
    /// `{`, `}`, `[`, `]`, `,` and `:`, and between lines the newline.
    pub(super) punctuation: u64,
    /// The white space that is not punctuation.
    pub(super) space: u64,
    /// Below 0x20.
    pub(super) control: u64,
}

/// What an instruction set supplies. Its methods have to be inlined, or else they are compiled without it.
pub(super) trait Steps {
    fn classify(&mut self, block: &Block) -> Masks;

    /// Whether all the blocks that it has classified were ASCII.
    fn is_ascii(&self) -> bool;

    /// Gives each bit the parity of the bits up to it.
    #[inline(always)]
    fn prefix_xor(&self, bits: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |sum, shift| sum ^ sum << shift)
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
pub(super) fn scan(mut steps: impl Steps, window: &Window, len: usize, tape: &mut Tape) -> bool {
    // What the last byte of the block before means for the first of this one.
    let (mut was_escape, mut was_in_string, mut was_word) = (0, 0, 0);
    let mut count = Tape::FIRST as u16;
    let (bytes, positions) = (&mut tape.marks.bytes, &mut tape.marks.positions);

    for (index, block) in window[..len.next_multiple_of(64)].as_chunks::<64>().0.iter().enumerate() {
        let masks = steps.classify(block);

        let escapes = escapes(masks.backslash & !was_escape);
        let quotes = masks.quote & !((escapes << 1) + was_escape);
        was_escape = escapes >> 63;

        // From an opening quote up to, but without, its closing quote.
        let in_string = steps.prefix_xor(quotes) ^ was_in_string;
        was_in_string = (in_string as i64 >> 63) as u64;

        let word = !(masks.punctuation | masks.space | quotes);
        let unmarked = masks.space | word & ((word << 1) + was_word);
        was_word = word >> 63;

        let marked = quotes | (escapes | masks.control) & in_string | !(unmarked | in_string);

        let at = usize::from(count);
        if let (Some(bytes), Some(positions)) =
            (bytes[at..].first_chunk_mut(), positions[at..].first_chunk_mut())
        {
            steps.emit((block, index as u16 * 64), marked, bytes, positions);
        }
        count += marked.count_ones() as u16;
    }
    // The last block reaches past the window.
    tape.end = usize::from(count);
    while tape.end > Tape::FIRST && usize::from(tape.marks.positions[tape.end - 1]) >= len {
        tape.end -= 1;
    }
    steps.is_ascii()
}

impl Masks {
    /// Makes punctuation of the `newlines`, which were space, if they separate documents.
    #[inline(always)]
    pub(super) fn framed(self, framing: Framing, newlines: u64) -> Self {
        let newlines = if framing == Framing::Lines { newlines } else { 0 };
        Self { punctuation: self.punctuation | newlines, space: self.space & !newlines, ..self }
    }
}

/// The backslashes that start an escape: of a run of them, every other one.
#[inline(always)]
fn escapes(mut backslashes: u64) -> u64 {
    if backslashes & backslashes << 1 == 0 {
        return backslashes;
    }
    std::hint::cold_path();
    let mut starts = 0;
    while backslashes != 0 {
        let first = backslashes & backslashes.wrapping_neg();
        starts |= first;
        backslashes &= !(first | first << 1);
    }
    starts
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
