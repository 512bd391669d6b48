//! Numbers the keys or constants that a schema spells out, and finds one without trying each.

use rustc_hash::FxHashMap;

use crate::decimal::Decimal;
use crate::graph::Constant;
use crate::matchers::Scalar;
use crate::skim::Print;

/// Distinct scalars, numbered from zero in the order in which they were added.
#[derive(Debug, Default)]
pub(super) struct Dictionary {
    /// Those that their prints identify.
    short_strings: FxHashMap<Print, usize>,
    long_strings: FxHashMap<Box<[u8]>, usize>,
    /// A bit for each length of a string, modulo 64. It turns most other strings away unhashed.
    lengths: u64,
    /// Sorted by value.
    numbers: Vec<(String, usize)>,
    /// `false`, `true` and `null`.
    literals: [Option<usize>; 3],
    len: usize,
}

impl Dictionary {
    /// The number of `constant`, which is the next one if it is new.
    pub(super) fn add(&mut self, constant: &Constant) -> usize {
        let number = match constant {
            Constant::String(text) => return self.add_string(text),
            Constant::Bool(value) => *self.literals[usize::from(*value)].get_or_insert(self.len),
            Constant::Null => *self.literals[2].get_or_insert(self.len),
            Constant::Number(text) => {
                let at = self.search(text.as_bytes()).unwrap_or_else(|at| {
                    self.numbers.insert(at, (text.clone(), self.len));
                    at
                });
                self.numbers[at].1
            }
        };
        self.len = self.len.max(number + 1);
        number
    }

    pub(super) fn add_string(&mut self, text: &str) -> usize {
        let number = *match Print::of(text.as_bytes()) {
            print if print.is_unique() => self.short_strings.entry(print).or_insert(self.len),
            _ => self.long_strings.entry(text.as_bytes().into()).or_insert(self.len),
        };
        self.lengths |= 1 << (text.len() % 64);
        self.len = self.len.max(number + 1);
        number
    }

    #[inline]
    pub(super) fn find(&self, scalar: Scalar<'_>) -> Option<usize> {
        match scalar {
            Scalar::String(text) => self.find_string(text),
            Scalar::Number(text) => self.search(text).ok().map(|at| self.numbers[at].1),
            Scalar::Bool(value) => self.literals[usize::from(value)],
            Scalar::Null => self.literals[2],
        }
    }

    #[inline]
    pub(super) fn find_string(&self, text: &[u8]) -> Option<usize> {
        self.find_printed(Print::of(text), || text)
    }

    /// The number of the string that has this `print`. Its `text` is asked for only if the print is not enough.
    #[inline(always)]
    pub(super) fn find_printed<'t>(&self, print: Print, text: impl FnOnce() -> &'t [u8]) -> Option<usize> {
        if self.lengths >> (print.len() % 64) & 1 == 0 {
            return None;
        }
        if print.is_unique() { self.short_strings.get(&print) } else { self.long_strings.get(text()) }
            .copied()
    }

    fn search(&self, number: &[u8]) -> Result<usize, usize> {
        let number = Decimal::new(number);
        self.numbers.binary_search_by(|(known, _)| Decimal::new(known.as_bytes()).cmp(&number))
    }
}
