//! Sets of characters.

/// One past the last code point.
pub(super) const END: u32 = 0x11_0000;

/// A set of code points or of UTF-16 code units. It may hold surrogates, which `char` cannot.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct CharSet {
    /// The first and last member of each range. They are in order, and no two touch.
    ranges: Vec<(u32, u32)>,
}

impl CharSet {
    /// The union of `ranges`, each given by its first and last member.
    pub(super) fn new(ranges: impl Into<Vec<(u32, u32)>>) -> Self {
        let mut ranges = ranges.into();
        ranges.sort_unstable();
        ranges.dedup_by(|later, earlier| {
            let touches = later.0 <= earlier.1 + 1;
            if touches {
                earlier.1 = earlier.1.max(later.1);
            }
            touches
        });
        Self { ranges }
    }

    /// Every character.
    pub(super) fn all() -> Self {
        Self::new([(0, END - 1)])
    }

    /// `\d`
    pub(super) fn digits() -> Self {
        Self::new([(0x30, 0x39)])
    }

    /// `\w`
    pub(super) fn word() -> Self {
        Self::new([(0x30, 0x39), (0x41, 0x5A), (0x5F, 0x5F), (0x61, 0x7A)])
    }

    /// `\s`
    pub(super) fn spaces() -> Self {
        let singles = [0x20, 0xA0, 0x1680, 0x202F, 0x205F, 0x3000, 0xFEFF].map(|code| (code, code));
        Self::new([&singles[..], &[(0x9, 0xD), (0x2000, 0x200A), (0x2028, 0x2029)]].concat())
    }

    /// `.`, which is every character that does not end a line.
    pub(super) fn within_line() -> Self {
        Self::new([(0xA, 0xA), (0xD, 0xD), (0x2028, 0x2029)]).complement()
    }

    /// The first and last member of each range, in order.
    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.ranges
    }

    /// Whether `code` is a member.
    pub fn contains(&self, code: u32) -> bool {
        let index = self.ranges.partition_point(|&(_, last)| last < code);
        self.ranges.get(index).is_some_and(|&(first, _)| first <= code)
    }

    /// Every other character.
    pub(super) fn complement(&self) -> Self {
        let (mut ranges, mut next) = (Vec::with_capacity(self.ranges.len() + 1), 0);
        for &(first, last) in self.ranges.iter().chain(&[(END, END)]) {
            if next < first {
                ranges.push((next, first - 1));
            }
            next = last + 1;
        }
        Self { ranges }
    }
}
