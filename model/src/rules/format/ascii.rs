//! Runs and sets of ASCII characters.

/// A set of bytes, as a table.
pub(super) struct ByteSet([bool; 256]);

impl ByteSet {
    pub(super) const EMPTY: Self = Self([false; 256]);

    /// The letters, the digits and `others`.
    pub(super) const fn alphanumeric_and(others: &[u8]) -> Self {
        let (mut members, mut index) = ([false; 256], 0);
        while index < members.len() {
            members[index] = (index as u8).is_ascii_alphanumeric();
            index += 1;
        }
        Self(members).and(others)
    }

    pub(super) const fn and(&self, mut others: &[u8]) -> Self {
        let mut members = self.0;
        while let [first, rest @ ..] = others {
            members[*first as usize] = true;
            others = rest;
        }
        Self(members)
    }

    #[inline]
    pub(super) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }

    /// What is left of `text` after its leading members.
    #[inline]
    pub(super) fn skip<'a>(&self, mut text: &'a [u8]) -> &'a [u8] {
        // Four at a time, with one branch for them all.
        while let Some((four, rest)) = text.split_first_chunk::<4>()
            && four.iter().fold(true, |all, &byte| all & self.contains(byte))
        {
            text = rest;
        }
        skip(text, |&byte| self.contains(byte))
    }
}

/// What is left of `text` after the leading bytes that are `wanted`.
#[inline]
pub(super) fn skip(mut text: &[u8], wanted: impl Fn(&u8) -> bool) -> &[u8] {
    while let [first, rest @ ..] = text
        && wanted(first)
    {
        text = rest;
    }
    text
}

/// What is left of `text` after its leading digits, if it has any.
#[inline]
pub(super) fn after_digits(text: &[u8]) -> Option<&[u8]> {
    Some(skip(text, u8::is_ascii_digit)).filter(|rest| rest.len() < text.len())
}

/// Whether `text` is like `shape`, in which `9` stands for a digit and `f` for a hexadecimal one.
///
/// It never stops early, so that for a constant shape it compiles to a few vector instructions.
#[inline(always)]
pub(super) fn has_shape<const N: usize>(text: &[u8; N], shape: &[u8; N]) -> bool {
    text.iter().zip(shape).fold(true, |all, (&byte, &wanted)| {
        let (is_digit, is_letter) = (byte.wrapping_sub(b'0') < 10, (byte | 0x20).wrapping_sub(b'a') < 6);
        all & ((byte == wanted) | is_digit & matches!(wanted, b'9' | b'f') | is_letter & (wanted == b'f'))
    })
}
