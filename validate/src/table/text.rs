//! A string where it stands in a window, and a hash of it that takes no loop and no branch.

use crate::scan::{Lanes, Window};

/// A string without escapes.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    window: Window<'a>,
    /// The positions of its quotes.
    open: u16,
    close: u16,
}

/// A string's first four bytes and its last four. Those of a shorter string take in its quotes, and
/// below [`Ends::MIN_LEN`] also what stands outside them.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Ends {
    first: u32,
    last: u32,
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub(crate) fn between(window: Window<'a>, open: u16, close: u16) -> Self {
        Self { window, open, close }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        usize::from(self.close).wrapping_sub(usize::from(self.open) + 1)
    }

    #[inline(always)]
    pub(crate) fn bytes(self) -> &'a [u8] {
        &self.window.bytes()[usize::from(self.open) + 1..self.close.into()]
    }

    /// The eight bytes from `at` on, which may reach past its end.
    #[inline(always)]
    pub(crate) fn word(self, at: usize) -> &'a [u8; 8] {
        Self { open: self.open.wrapping_add(at as u16), ..self }.start()
    }

    /// Its first bytes, and then whatever follows it.
    #[inline(always)]
    pub(crate) fn start<const N: usize>(self) -> &'a [u8; N] {
        self.window.at(usize::from(self.open) + 1)
    }

    #[inline(always)]
    pub(super) fn ends(self) -> Ends {
        Ends::new(self.start(), self.window.before(self.close.into()))
    }
}

impl Ends {
    pub(super) const MIN_LEN: usize = 3;

    /// The same as for a [`Text`] with these `bytes`, if that depends on nothing else.
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        match *bytes {
            [a, b, c] => Some(Self::new(&[a, b, c, b'"'], &[b'"', a, b, c])),
            _ => Some(Self::new(bytes.first_chunk()?, bytes.last_chunk()?)),
        }
    }

    #[inline(always)]
    fn new(first: &[u8; 4], last: &[u8; 4]) -> Self {
        Self { first: u32::from_le_bytes(*first), last: u32::from_le_bytes(*last) }
    }

    /// A number whose low bits choose a bucket. Each `salt` puts the strings elsewhere.
    #[inline(always)]
    pub(super) fn hash(self, lanes: impl Lanes, salt: u32) -> usize {
        lanes.hash([salt, self.first, self.last])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::LEAD;

    #[test]
    fn the_ends_depend_on_nothing_around_the_quotes() {
        for len in 0..600 {
            let mut bytes = Box::new(std::array::from_fn(|at| (at % 251) as u8));
            (bytes[LEAD], bytes[LEAD + 1 + len]) = (b'"', b'"');
            let text = Text::between(Window(&bytes), 0, 1 + len as u16);
            assert_eq!((len >= Ends::MIN_LEN).then(|| text.ends()), Ends::of(text.bytes()), "{len}");
        }
    }
}
