//! The one scanning algorithm. It sees 64-byte blocks as bit masks, a bit a byte, and each instruction
//! set supplies the steps that touch the bytes themselves.

use super::bits::Bits;
use super::{Census, Framing, Marks, REACH, Tape};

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
    pub(super) newline: B,
    /// The bytes above 0x7F, and perhaps others.
    pub(super) high: B,
}

/// What an instruction set supplies, for so many blocks at a time. Its methods have to be inlined too.
pub(super) trait Steps<const BLOCKS: usize> {
    type Bits: Bits<BLOCKS>;

    fn classify(&mut self, blocks: &[Block; BLOCKS]) -> Masks<Self::Bits>;

    /// See [`Bits::running_parity`], for which some have a quicker way.
    #[inline(always)]
    fn running_parity(&self, bits: Self::Bits, earlier: Self::Bits) -> Self::Bits {
        bits.running_parity(earlier)
    }

    /// Writes the `marked` bytes of the `blocks` at `start` and their positions, and then anything. Gives how many.
    ///
    /// Without vectors it takes eight marks at a time, which spares a branch that could not be predicted.
    #[inline(always)]
    fn emit(&self, (blocks, start): (&[Block; BLOCKS], u16), marked: &[u64; BLOCKS], out: Room<'_>) -> usize {
        let mut count = 0;
        for ((block, &(mut marked)), start) in blocks.iter().zip(marked).zip((start..).step_by(64)) {
            let room = out.bytes[count..]
                .as_chunks_mut::<8>()
                .0
                .iter_mut()
                .zip(out.positions[count..].as_chunks_mut::<8>().0);
            count += marked.count_ones() as usize;
            for (bytes, positions) in room {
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
        count
    }
}

/// The next part of the tape. It has room for every byte of the most blocks that are taken at a time.
pub(super) struct Room<'a> {
    pub(super) bytes: &'a mut [u8; 512],
    pub(super) positions: &'a mut [u16; 512],
}

/// How many blocks are classified before their marks are written out, while they are in the first-level cache.
pub(super) const PART: usize = 64;

/// What the last blocks were, for their last byte decides about the first of the next.
struct Carry<B> {
    escapes: B,
    in_string: B,
    word: B,
    high: B,
}

/// See [`Scanner::scan`](super::Scanner::scan).
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) window: &'a [u8; REACH],
    pub(super) len: usize,
    pub(super) ahead: usize,
}

#[inline(always)]
pub(super) fn scan<const BLOCKS: usize, S: Steps<BLOCKS>>(
    mut steps: S,
    Job { window, len, mut ahead }: Job<'_>,
    tape: &mut Tape,
) -> Census {
    let (none, counted) = (S::Bits::from_words([0; BLOCKS]), Census::bytes_of(len));
    let mut carry = Carry { escapes: none, in_string: none, word: none, high: none };
    let (mut newlines, mut count, mut marked) = (none, Tape::FIRST as u16, [0; PART]);
    let Marks { bytes, positions, .. } = &mut *tape.marks;
    tape.beyond_ascii.fill(0);
    let parts = window[..len.next_multiple_of(64 * BLOCKS)].as_chunks().0.chunks(PART);
    for ((blocks, beyond_ascii), first) in parts.zip(&mut tape.beyond_ascii).zip((0..).step_by(PART)) {
        let groups = blocks.as_chunks().0.iter().zip(marked.as_chunks_mut().0);
        for ((group, marked), index) in groups.zip((0..).step_by(BLOCKS)) {
            prefetch_half::<BLOCKS>(&mut ahead);
            let masks = steps.classify(group);
            if first + index < counted / 64 {
                newlines = newlines.plus_count_of(masks.newline);
            }
            *beyond_ascii |=
                u64::from((masks.high | masks.high.delayed(carry.high)).blocks_with_any()) << index;
            *marked = marks(&steps, &masks, &mut carry).words();
        }
        let groups = blocks.as_chunks().0.iter().zip(marked.as_chunks().0);
        for ((group, marked), index) in groups.zip((first..).step_by(BLOCKS)) {
            prefetch_half::<BLOCKS>(&mut ahead);
            let at = usize::from(count);
            if let (Some(bytes), Some(positions)) =
                (bytes[at..].first_chunk_mut(), positions[at..].first_chunk_mut())
            {
                count += steps.emit((group, index as u16 * 64), marked, Room { bytes, positions }) as u16;
            }
        }
    }
    // The last blocks reach past the window.
    let (all, few) = (usize::from(count), usize::from(count).saturating_sub(64 * BLOCKS).max(Tape::FIRST));
    tape.end = few + positions[few..all].partition_point(|&position| usize::from(position) < len);
    let is_ascii = tape.beyond_ascii.iter().all(|&blocks| blocks == 0);
    Census { bytes: counted, newlines: newlines.words().iter().sum(), is_ascii }
}

/// Prefetches half as many bytes as so many blocks have, and moves the `address` past them. Memory is slower than
/// either loop of the scanner, so they share the waiting.
#[inline(always)]
fn prefetch_half<const BLOCKS: usize>(address: &mut usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..BLOCKS.div_ceil(2) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every such processor has the instruction, and it is only a hint, whatever the address.
        unsafe { _mm_prefetch(std::ptr::without_provenance(address.wrapping_add(64 * line)), _MM_HINT_T1) };
    }
    *address = address.wrapping_add(32 * BLOCKS);
}

/// The bytes that go on the tape.
#[inline(always)]
fn marks<const BLOCKS: usize, S: Steps<BLOCKS>>(
    steps: &S,
    masks: &Masks<S::Bits>,
    carry: &mut Carry<S::Bits>,
) -> S::Bits {
    let escapes = starts_of_escapes(masks.backslash, carry.escapes);
    let quotes = masks.quote & !escapes.delayed(carry.escapes);
    // From an opening quote up to, but without, its closing quote.
    let in_string = steps.running_parity(quotes, carry.in_string);
    let word = !(masks.punctuation | masks.space | quotes);
    let unmarked = masks.space | word & word.delayed(carry.word);
    *carry = Carry { escapes, in_string, word, high: masks.high };
    quotes | (escapes | masks.control) & in_string | !(unmarked | in_string)
}

impl Masks<u64> {
    /// Makes punctuation of the newlines, which were space, if they separate documents.
    #[inline(always)]
    pub(super) fn framed(self, framing: Framing) -> Self {
        let newlines = if framing == Framing::Lines { self.newline } else { 0 };
        Self { punctuation: self.punctuation | newlines, space: self.space & !newlines, ..self }
    }
}

/// The backslashes that start an escape: of a run of them, every other one.
#[inline(always)]
fn starts_of_escapes<const BLOCKS: usize, B: Bits<BLOCKS>>(backslashes: B, earlier: B) -> B {
    if (backslashes & backslashes.delayed(earlier)).blocks_with_any() == 0 {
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
