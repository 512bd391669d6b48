//! The one scanning algorithm. It sees a 64-byte block as bit masks, a bit a byte, and each
//! instruction set supplies the three steps that touch the bytes themselves.

use super::{Framing, Tape, Window};

pub(super) type Block = [u8; 64];

/// Which bytes of a block are which.
#[derive(Default)]
pub(super) struct Masks {
    pub(super) quote: u64,
    pub(super) backslash: u64,
    /// `{`, `}`, `[`, `]`, `,` and `:`
    pub(super) punctuation: u64,
    pub(super) space: u64,
    pub(super) newline: u64,
    /// Below 0x20.
    pub(super) control: u64,
    /// Above 0x7F.
    pub(super) high: u64,
}

/// Fills `tape`, and says whether the blocks were all ASCII.
///
/// `prefix_xor` gives each bit the parity of the bits up to it. `emit` writes the marked bytes of a
/// block and their positions, and may write anything after them.
#[inline(always)]
pub(super) fn scan(
    (window, len): (&Window, usize),
    framing: Framing,
    tape: &mut Tape,
    classify: impl Fn(&Block) -> Masks,
    prefix_xor: impl Fn(u64) -> u64,
    emit: impl Fn(&Block, u16, u64, &mut [u8; 64], &mut [u16; 64]),
) -> bool {
    let newlines = if framing == Framing::Lines { u64::MAX } else { 0 };
    // What the last byte of the block before means for the first of this one.
    let (mut was_escape, mut was_in_string, mut was_word) = (0, 0, 0);
    let (mut count, mut high) = (0_u16, 0);
    let (bytes, positions) = (&mut tape.marks.bytes, &mut tape.marks.positions);

    for (index, block) in window[..len.next_multiple_of(64)].as_chunks::<64>().0.iter().enumerate() {
        let masks = classify(block);
        high |= masks.high;

        let escapes = escapes(masks.backslash & !was_escape);
        let quotes = masks.quote & !(escapes << 1 | was_escape);
        was_escape = escapes >> 63;

        // From an opening quote up to, but without, its closing quote.
        let in_string = prefix_xor(quotes) ^ was_in_string;
        was_in_string = (in_string as i64 >> 63) as u64;

        let word = !(masks.punctuation | masks.space | quotes | in_string);
        let word_starts = word & !(word << 1 | was_word);
        was_word = word >> 63;

        let outside = (masks.punctuation | masks.newline & newlines) & !in_string;
        let marked = quotes | word_starts | outside | (escapes | masks.control) & in_string;

        let at = usize::from(count);
        if let (Some(bytes), Some(positions)) =
            (bytes[at..].first_chunk_mut(), positions[at..].first_chunk_mut())
        {
            emit(block, index as u16 * 64, marked, bytes, positions);
        }
        count += marked.count_ones() as u16;
    }
    // The last block reaches past the window.
    tape.len = usize::from(count);
    while tape.len > 0 && usize::from(tape.marks.positions[tape.len - 1]) >= len {
        tape.len -= 1;
    }
    high == 0
}

/// The backslashes that start an escape: of a run of them, every other one.
#[inline(always)]
fn escapes(mut backslashes: u64) -> u64 {
    if backslashes & backslashes << 1 == 0 {
        return backslashes;
    }
    let mut starts = 0;
    while backslashes != 0 {
        let first = backslashes & backslashes.wrapping_neg();
        starts |= first;
        backslashes &= !(first | first << 1);
    }
    starts
}

/// An `emit` for processors that cannot compress a vector. It works in eights, which spares a branch
/// that could not be predicted.
#[inline(always)]
pub(super) fn emit_bit_by_bit(
    block: &Block,
    start: u16,
    mut marked: u64,
    bytes: &mut [u8; 64],
    positions: &mut [u16; 64],
) {
    for (bytes, positions) in bytes.as_chunks_mut::<8>().0.iter_mut().zip(positions.as_chunks_mut::<8>().0) {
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

/// A `prefix_xor` for processors that cannot multiply without carries.
#[inline(always)]
pub(super) fn prefix_xor_by_shifts(bits: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |sum, shift| sum ^ sum << shift)
}

/// For a byte shuffle: the white space byte with each low nibble, and elsewhere a byte without it.
#[allow(dead_code, reason = "not every target has a scanner that shuffles")]
pub(super) const SPACES: [u8; 16] = *b" \0\0\0\0\0\0\0\0\t\n\0\0\r\0\0";

/// Likewise for punctuation, once bit 0x20 is set. That makes square brackets curly, and two control
/// characters look like a comma and a colon.
#[allow(dead_code, reason = "not every target has a scanner that shuffles")]
pub(super) const PUNCTUATION: [u8; 16] = *b"\0\0\0\0\0\0\0\0\0\0:{,}\0\0";
