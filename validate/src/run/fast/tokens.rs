//! The tape as the fast reader sees it: where each token ends, and whether it is well spelled.

use super::escapes::backslashes;
use crate::scan::{Lanes, Marks, WIDTH, Window, ends_word};
use crate::table::{Text, ValueKind};

/// The index of a mark on the tape. Being a `u16`, it needs no bounds check, nor does a position.
pub(crate) type Mark = u16;

/// A window and its tape. A method that takes a `mark` and `ahead` looks that many marks after it.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a, L> {
    pub(super) window: Window<'a>,
    pub(super) marks: &'a Marks,
    pub(super) lanes: L,
}

impl<'a, L: Lanes> Tokens<'a, L> {
    #[inline(always)]
    pub(super) fn with<M>(self, lanes: M) -> Tokens<'a, M> {
        Tokens { window: self.window, marks: self.marks, lanes }
    }

    #[inline(always)]
    pub(super) fn byte(self, mark: Mark, ahead: Mark) -> u8 {
        self.marks.bytes[index(mark, ahead)]
    }

    #[inline(always)]
    pub(super) fn position(self, mark: Mark, ahead: Mark) -> u16 {
        self.marks.positions[index(mark, ahead)]
    }

    /// Whether the marks there have these `bytes`.
    #[inline(always)]
    pub(super) fn are<const N: usize>(self, mark: Mark, ahead: Mark, bytes: &[u8; N]) -> bool {
        self.marks.bytes[index(mark, ahead)..].first_chunk() == Some(bytes)
    }

    /// The bytes of the four marks there, the first lowest.
    #[inline(always)]
    pub(super) fn four(self, mark: Mark, ahead: Mark) -> u32 {
        u32::from_le_bytes(
            *self.marks.bytes[index(mark, ahead)..].first_chunk().expect("a tape has marks to spare"),
        )
    }

    /// Whether a string without escapes stands there, and then a colon.
    #[inline(always)]
    pub(super) fn are_key(self, mark: Mark, ahead: Mark) -> bool {
        self.four(mark, ahead) << 8 == u32::from_le_bytes(*b"\0\"\":")
    }

    /// The string without escapes there.
    #[inline(always)]
    pub(super) fn text(self, mark: Mark, ahead: Mark) -> Text<'a> {
        debug_assert!(self.are(mark, ahead, br#""""#));
        Text::between(self.window, self.position(mark, ahead), self.position(mark, ahead + 1))
    }

    /// What stands between the quotes at two marks.
    #[inline(always)]
    pub(super) fn raw(self, open: Mark, close: Mark) -> &'a [u8] {
        &self.window.bytes()[usize::from(self.position(open, 0)) + 1..self.position(close, 0).into()]
    }

    /// The closing quote of the string that opens at `open`, if all its escapes are right.
    #[inline(always)]
    pub(super) fn closing_quote(self, open: Mark) -> Option<Mark> {
        let mut mark = open + 1;
        while self.byte(mark, 0) == b'\\' {
            if backslashes(self.bytes(mark, 0))? == 2 {
                // The second half of a pair may lie past the end of the tape.
                mark += 1;
                (self.byte(mark, 0) == b'\\').then_some(())?;
            }
            mark += 1;
        }
        (self.byte(mark, 0) == b'"').then_some(mark)
    }

    /// The text and kind of the number there, whose mark [starts one](starts_number), if it has at
    /// most [`WIDTH`] bytes after its sign.
    #[inline(always)]
    pub(super) fn number(self, mark: Mark, ahead: Mark) -> Option<(&'a [u8], ValueKind)> {
        debug_assert!(starts_number(self.byte(mark, ahead)));
        let (sign, bytes) = (usize::from(self.byte(mark, ahead) == b'-'), self.bytes::<128>(mark, ahead));
        let (len, kind) = unsigned(self.lanes, bytes[sign..].first_chunk()?)?;
        Some((&bytes[..sign + len], kind))
    }

    /// The kind of the `true`, `false` or `null` there. A table spares a branch that could not be predicted.
    #[inline(always)]
    pub(super) fn literal(self, mark: Mark, ahead: Mark) -> Option<ValueKind> {
        /// By the first letter: the last four, or else what no four bytes equal.
        const ENDINGS: [u64; 256] = {
            let mut endings = [u64::MAX; 256];
            endings[b'n' as usize] = u32::from_le_bytes(*b"null") as u64;
            endings[b'f' as usize] = u32::from_le_bytes(*b"alse") as u64;
            endings[b't' as usize] = u32::from_le_bytes(*b"true") as u64;
            endings
        };
        const KINDS: &[ValueKind; 4] = &[ValueKind::False, ValueKind::Null, ValueKind::True, ValueKind::True];
        let first = self.byte(mark, ahead);
        let (ending, after) =
            self.bytes::<8>(mark, ahead)[usize::from(first == b'f')..].split_first_chunk()?;
        let is_spelled = u64::from(u32::from_le_bytes(*ending)) == ENDINGS[usize::from(first)];
        // Bits 3 and 4 of `f`, `n` and `t` are 0, 1 and 2.
        let kind = KINDS[usize::from(first >> 3) % 4];
        (is_spelled && ends_word(after[0])).then_some(kind)
    }

    /// The eight bytes from `at` on of the token at `mark`, which may reach past its end.
    #[inline(always)]
    pub(super) fn word(self, mark: Mark, at: usize) -> &'a [u8; 8] {
        self.window.at(usize::from(self.position(mark, 0)) + at % 256)
    }

    #[inline(always)]
    fn bytes<const N: usize>(self, mark: Mark, ahead: Mark) -> &'a [u8; N] {
        self.window.at(self.position(mark, ahead).into())
    }
}

#[inline(always)]
fn index(mark: Mark, ahead: Mark) -> usize {
    usize::from(mark) + usize::from(ahead)
}

/// Whether a mark with this byte is a number, or else no token at all.
#[inline(always)]
pub(super) fn starts_number(byte: u8) -> bool {
    (b'-'..=b'9').contains(&byte)
}

/// The length and kind of the number without a sign at the start of `bytes`.
#[inline(always)]
fn unsigned(lanes: impl Lanes, bytes: &[u8; 2 * WIDTH]) -> Option<(usize, ValueKind)> {
    // Each run of digits ends at the next of these bits, or where the lanes do.
    let mut ends = lanes.non_digits(bytes.first_chunk()?);
    let mut next_end = || {
        let end = ends.trailing_zeros() as usize;
        ends &= ends.wrapping_sub(1);
        end
    };

    let mut end = next_end();
    if !matches!(bytes[0], b'1'..=b'9') && (bytes[0] != b'0' || end != 1) {
        return None;
    }
    if bytes[end] == b'.' {
        let point = end;
        end = Some(next_end()).filter(|&end| end > point + 1)?;
    } else if ends_word(bytes[end]) {
        return Some((
            end,
            if end <= ValueKind::MAX_INTEGER_DIGITS { ValueKind::Integer } else { ValueKind::Number },
        ));
    }
    if !ends_word(bytes[end]) {
        std::hint::cold_path();
        let letter = Some(end).filter(|&at| bytes[at] | 0x20 == b'e')?;
        let before = if matches!(bytes[letter + 1], b'+' | b'-') { next_end() } else { letter };
        end = Some(next_end()).filter(|&end| end > before + 1 && ends_word(bytes[end]))?;
    }
    Some((end, ValueKind::Number))
}

#[cfg(test)]
mod tests {
    use roca_json_model::matchers::Scalar;
    use roca_json_model::token;

    use super::*;
    use crate::scan::Words;

    #[test]
    fn numbers_are_those_of_the_reference_tokeniser() {
        const LETTERS: &[u8] = b"-+01.e";
        let words = (1..=6).flat_map(|len| {
            (0..LETTERS.len().pow(len)).map(move |code| {
                Vec::from_iter((0..len).map(|at| LETTERS[code / LETTERS.len().pow(at) % LETTERS.len()]))
            })
        });
        for word in words {
            for zeros in [0, 16, 26, 27, 28, 29, 30, 31] {
                // Digits after the first two bytes push the rest towards the edge of the mask.
                let (head, tail) = word.split_at(word.len().min(2));
                let text = [head, &b"0".repeat(zeros), tail].concat();
                let mut bytes = [b','; 64];
                bytes[..text.len()].copy_from_slice(&text);
                let is_unsigned = token::is_number(&text) && text[0] != b'-';
                let expected = is_unsigned.then(|| (text.len(), ValueKind::of(Scalar::Number(&text))));
                let found = unsigned(Words, &bytes);
                assert!(
                    found == expected || (found.is_none() && text.len() > 32),
                    "{:?}",
                    str::from_utf8(&text)
                );
            }
        }
    }
}
