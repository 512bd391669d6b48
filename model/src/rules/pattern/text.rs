//! UTF-8 text, read as the characters that a pattern sees.

/// How a pattern, and every subject that it meets, is divided into characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// As with JavaScript's `u` flag: a character is a code point.
    Unicode,
    /// As without the flag: a character is a UTF-16 code unit, and the syntax is the more lenient one
    /// of ECMA-262's Annex B.
    Legacy,
}

/// The first code point that takes two UTF-16 code units.
pub(super) const FIRST_ASTRAL: u32 = 0x1_0000;

/// The two UTF-16 code units of an astral code point.
pub(super) fn surrogates(code: u32) -> [u32; 2] {
    let offset = code.wrapping_sub(FIRST_ASTRAL);
    [0xD800 | offset >> 10 & 0x3FF, 0xDC00 | offset & 0x3FF]
}

/// The astral code point of two UTF-16 code units.
pub(super) fn astral(high: u32, low: u32) -> u32 {
    FIRST_ASTRAL + ((high & 0x3FF) << 10 | low & 0x3FF)
}

/// Whether `byte` is a later byte of a character in UTF-8.
pub(super) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// A text whose positions are byte offsets.
///
/// In [`Mode::Legacy`] the middle of a four-byte sequence is a position too: the one between its two
/// code units. So no text is ever converted to UTF-16.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) mode: Mode,
}

impl Text<'_> {
    /// The character that starts at `at`, and where it ends.
    #[inline]
    pub(super) fn after(self, at: usize) -> Option<(u32, usize)> {
        let first = *self.bytes.get(at)?;
        let tail = |index: usize| self.bytes.get(at + index).map_or(0, |byte| u32::from(byte & 0x3F));
        Some(match first {
            0..0x80 => (first.into(), at + 1),
            0x80..0xC0 => (0xDC00 | (tail(0) & 0xF) << 6 | tail(1), at + 2),
            0xC0..0xE0 => ((tail(0) & 0x1F) << 6 | tail(1), at + 2),
            0xE0..0xF0 => ((tail(0) & 0xF) << 12 | tail(1) << 6 | tail(2), at + 3),
            0xF0.. => {
                let code = (tail(0) & 0x7) << 18 | tail(1) << 12 | tail(2) << 6 | tail(3);
                match self.mode {
                    Mode::Unicode => (code, at + 4),
                    Mode::Legacy => (surrogates(code)[0], at + 2),
                }
            }
        })
    }

    /// The character that ends at `at`, and where it starts.
    pub(super) fn before(self, at: usize) -> Option<(u32, usize)> {
        let mut start = self.bytes.get(..at)?.iter().rposition(|&byte| !is_continuation(byte))?;
        if self.mode == Mode::Legacy && at - start == 4 {
            start += 2;
        }
        Some((self.after(start)?.0, start))
    }
}
