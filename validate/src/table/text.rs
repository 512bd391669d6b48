//! A string where it stands in a window, and a hash of it that takes no loop and no branch.

use crate::scan::Window;

/// A string without escapes.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    window: &'a Window,
    /// The position of its opening quote.
    open: usize,
    len: usize,
}

/// A hash of a string's length, its first eight bytes and two more: the last, of up to 255.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Digest(u64);

impl<'a> Text<'a> {
    #[inline(always)]
    pub(crate) fn between(window: &'a Window, open: u16, close: u16) -> Self {
        Self { window, open: open.into(), len: usize::from(close).wrapping_sub(usize::from(open) + 1) }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn bytes(self) -> &'a [u8] {
        &self.window[self.open + 1..][..self.len]
    }

    /// The eight bytes from `at` on, which may reach past its end.
    #[inline(always)]
    pub(crate) fn word(self, at: usize) -> &'a [u8; 8] {
        Self { open: usize::from((self.open + at) as u16), ..self }.start()
    }

    /// Its first bytes, and then whatever follows it.
    #[inline(always)]
    pub(crate) fn start<const N: usize>(self) -> &'a [u8; N] {
        self.window[self.open + 1..].first_chunk().expect("a window has bytes to spare")
    }

    #[inline(always)]
    pub(super) fn digest(self) -> Digest {
        // Before an empty string's quote there may be anything, or nothing, but its length drops all bytes.
        let last =
            self.window[usize::from((self.open + self.len % 256).wrapping_sub(1) as u16)..].first_chunk();
        Digest::new(self.start(), self.len, *last.expect("a window has bytes to spare"))
    }
}

impl Digest {
    /// The same as for a [`Text`] with these `bytes`.
    pub(super) fn of(bytes: &[u8]) -> Self {
        let start = std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0));
        let before_end = |back: usize| (bytes.len() % 256).checked_sub(back).map_or(b'"', |at| bytes[at]);
        Self::new(&start, bytes.len(), [before_end(2), before_end(1)])
    }

    /// A sum carries only upwards, so what lies past a short string stays in the bytes that [`first_bytes`] drops.
    #[inline(always)]
    fn new(start: &[u8; 8], len: usize, last: [u8; 2]) -> Self {
        let sum = u64::from_le_bytes(*start).wrapping_add(u16::from_le_bytes(last).into());
        Self(first_bytes(&sum.to_le_bytes(), len))
    }

    /// One of `N` buckets, a power of two. Each `odd` factor scatters the digests in another way.
    #[inline(always)]
    pub(super) fn scatter<const N: usize>(self, odd: u64) -> usize {
        (self.0.wrapping_mul(odd) >> (u64::BITS - N.ilog2())) as usize
    }
}

/// A hash of `len`, and of as many of the `bytes` as a string of that length has.
#[inline(always)]
pub(crate) fn first_bytes(bytes: &[u8; 8], len: usize) -> u64 {
    /// An odd number for each length, shifted up so far that the bytes past the end overflow.
    const FACTORS: [u64; 256] = {
        let (mut factors, mut len) = ([0; 256], 1);
        while len < 256 {
            let odd = (2 * len as u64 + 1).wrapping_mul(0xD1B5_4A32_D192_ED03);
            (factors[len], len) = (odd << (8 * 8_usize.saturating_sub(len)), len + 1);
        }
        factors
    };
    u64::from_le_bytes(*bytes).wrapping_mul(FACTORS[len % 256])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_digest_depends_on_nothing_around_the_string() {
        let mut window: Box<Window> = Box::new(std::array::from_fn(|at| (at % 251) as u8));
        window[3] = b'"';
        for len in 0..600 {
            let text = Text::between(&window, 3, 4 + len);
            assert_eq!(text.digest(), Digest::of(text.bytes()), "{len}");
        }
    }
}
