//! The check of a window that is not all ASCII.
//!
//! Mostly it still is in most blocks, but in which cannot be predicted. So the others are put side by side, and
//! only they are checked. Among them is each block that follows a byte outside ASCII, so no two halves of a
//! character meet that were apart.

use super::MAX_WINDOW;
use super::block::PART;

/// Some blocks of a window: a word for each part, and a bit for each block.
pub(super) type BlockSet = [u64; MAX_WINDOW / 64 / PART];

/// Whether `text` is UTF-8, given the blocks that are `beyond_ascii`.
pub(super) fn is_valid(text: &[u8], beyond_ascii: &BlockSet, scratch: &mut [u8; MAX_WINDOW + 64]) -> bool {
    let ((blocks, rest), aligned) = (text.as_chunks::<64>(), scratch.as_ptr().addr().wrapping_neg() % 64);
    let (gathered, mut len) = (&mut scratch[aligned..], 0);
    for (blocks, mut bits) in blocks.chunks(PART).zip(*beyond_ascii) {
        while let Some(block) = blocks.get(bits.trailing_zeros() as usize) {
            gathered[len..][..64].copy_from_slice(block);
            (len, bits) = (len + 64, bits & (bits - 1));
        }
    }
    gathered[len..][..rest.len()].copy_from_slice(rest);
    simdutf8::basic::from_utf8(&gathered[..len + rest.len()]).is_ok()
}
