//! The tape as the fast reader sees it: where each token ends, and whether it is well spelled.

use roca_json_model::matchers::Scalar;
use roca_json_model::token;

use crate::scan::{Lanes, Marks, WIDTH, Window, Words, ends_word};
use crate::table::{Kind, Text};

/// The number of a mark on the tape. Being a `u16`, it needs no bounds check, nor does a position.
pub(super) type Mark = u16;

/// A window and its tape.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a, L> {
    pub(super) window: &'a Window,
    pub(super) marks: &'a Marks,
    pub(super) lanes: L,
}

#[repr(align(32))]
struct Literal {
    /// Its letters, and the bits that they take.
    word: u64,
    spelled: u64,
    len: u8,
    kind: Kind,
}

static LITERALS: [Literal; 4] = {
    const fn literal(letters: &[u8; 8], len: u8, kind: Kind) -> Literal {
        let spelled = (1 << (8 * len)) - 1;
        Literal { word: u64::from_le_bytes(*letters) & spelled, spelled, len, kind }
    }
    const TRUE: Literal = literal(b"true    ", 4, Kind::True);
    [literal(b"false   ", 5, Kind::False), literal(b"null    ", 4, Kind::Null), TRUE, TRUE]
};

impl<'a, L: Lanes> Tokens<'a, L> {
    /// The same for code that is not inlined, and so not compiled for the lanes.
    #[inline(always)]
    pub(super) fn with_words(self) -> Tokens<'a, Words> {
        Tokens { window: self.window, marks: self.marks, lanes: Words }
    }

    /// The byte `ahead` marks after `mark`.
    #[inline(always)]
    pub(super) fn byte(self, mark: Mark, ahead: usize) -> u8 {
        self.marks.bytes[usize::from(mark) + ahead]
    }

    /// Whether these are the marks from `mark` on.
    #[inline(always)]
    pub(super) fn are(self, mark: Mark, bytes: &[u8; 4]) -> bool {
        self.marks.bytes[usize::from(mark)..].first_chunk() == Some(bytes)
    }

    /// Whether a string without escapes stands at `mark`, and then a colon.
    #[inline(always)]
    pub(super) fn are_key(self, mark: Mark) -> bool {
        let marks = self.marks.bytes[usize::from(mark)..].first_chunk();
        marks.is_some_and(|marks| u32::from_le_bytes(*marks) << 8 == u32::from_le_bytes(*b"\0\"\":"))
    }

    #[inline(always)]
    pub(super) fn position(self, mark: Mark, ahead: usize) -> usize {
        self.marks.positions[usize::from(mark) + ahead].into()
    }

    /// The string without escapes at `mark`.
    #[inline(always)]
    pub(super) fn text(self, mark: Mark) -> Text<'a> {
        let quote = |ahead: usize| self.marks.positions[usize::from(mark) + ahead];
        Text::between(self.window, quote(0), quote(1))
    }

    /// What stands between the quotes at two marks.
    #[inline(always)]
    pub(super) fn raw(self, open: Mark, close: Mark) -> &'a [u8] {
        &self.window[self.position(open, 0) + 1..self.position(close, 0)]
    }

    /// The closing quote of the string that opens at `open`, if all its escapes are right.
    #[inline(always)]
    pub(super) fn closing_quote(self, open: Mark) -> Option<Mark> {
        let mut mark = open + 1;
        while self.byte(mark, 0) == b'\\' {
            if !is_short_escape(self.bytes::<2>(mark)[1]) {
                mark += unicode_escapes(self.bytes(mark))? - 1;
                (self.byte(mark, 0) == b'\\').then_some(())?;
            }
            mark += 1;
        }
        (self.byte(mark, 0) == b'"').then_some(mark)
    }

    /// The text and kind of the number at `mark`, whose byte [starts one](starts_number), if it has at
    /// most [`WIDTH`] bytes after its sign.
    #[inline(always)]
    pub(super) fn number(self, mark: Mark) -> Option<(&'a [u8], Kind)> {
        let (sign, bytes) = (usize::from(self.byte(mark, 0) == b'-'), self.bytes::<256>(mark));
        let (len, kind) = unsigned(self.lanes, bytes[sign..].first_chunk()?)?;
        Some((&bytes[..sign + len], kind))
    }

    /// The `true`, `false` or `null` at `mark`.
    #[inline(always)]
    pub(super) fn literal(self, mark: Mark) -> Option<(Scalar<'static>, Kind)> {
        let (first, bytes) = (self.byte(mark, 0), self.bytes::<8>(mark));
        // By two bits of the first letter, which spares a branch that could not be predicted.
        let &Literal { word, spelled, len, kind } = &LITERALS[usize::from(first >> 3) % 4];
        // The end of the tape has a position too, and a cut word may stand there.
        let is_spelled = first == word as u8 && u64::from_le_bytes(*bytes) & spelled == word;
        let scalar = if kind == Kind::Null { Scalar::Null } else { Scalar::Bool(kind == Kind::True) };
        (is_spelled && ends_word(bytes[usize::from(len) % 8])).then_some((scalar, kind))
    }

    #[inline(always)]
    fn bytes<const N: usize>(self, mark: Mark) -> &'a [u8; N] {
        self.window[self.position(mark, 0)..].first_chunk().expect("a window has bytes to spare")
    }
}

/// Whether a mark with this byte is a number, or else no token at all.
#[inline(always)]
pub(super) fn starts_number(byte: u8) -> bool {
    (b'-'..=b'9').contains(&byte)
}

/// The length and kind of the number without a sign at the start of `bytes`.
#[inline(always)]
fn unsigned(lanes: impl Lanes, bytes: &[u8; 2 * WIDTH]) -> Option<(usize, Kind)> {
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
        return Some((end, if end <= Kind::MAX_INTEGER_DIGITS { Kind::Integer } else { Kind::Number }));
    }
    if !ends_word(bytes[end]) {
        std::hint::cold_path();
        let letter = Some(end).filter(|&at| bytes[at] | 0x20 == b'e')?;
        let before = if matches!(bytes[letter + 1], b'+' | b'-') { next_end() } else { letter };
        end = Some(next_end()).filter(|&end| end > before + 1 && ends_word(bytes[end]))?;
    }
    Some((end, Kind::Number))
}

/// Whether a backslash and `letter` are a whole escape.
#[inline(always)]
fn is_short_escape(letter: u8) -> bool {
    static SHORT: [bool; 256] = crate::scan::byte_set(br#""\/bfnrt"#);
    SHORT[usize::from(letter)]
}

/// How many `\u` escapes spell the character at the start of `bytes`: two for a surrogate pair.
#[inline(never)]
fn unicode_escapes(bytes: &[u8; 12]) -> Option<Mark> {
    let is_plain =
        bytes[1] == b'u' && bytes[2] | 0x20 != b'd' && bytes[2..6].iter().all(u8::is_ascii_hexdigit);
    if is_plain { Some(1) } else { token::escape(bytes).ok().map(|(_, length)| length.div_ceil(6) as Mark) }
}

#[cfg(test)]
mod tests {
    use super::*;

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
                let expected = is_unsigned.then(|| (text.len(), Kind::of(Scalar::Number(&text))));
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
