//! What a table remembers for tokens whose content matters.

use std::sync::Arc;

use roca_json_model::graph::Span;
use rustc_hash::FxHashMap;

use super::classify::Class;
use super::id::{Answer, Next};
use crate::scan::MAX_WINDOW;

/// Classes that lie within so many of each other are kept in an array, however few of them are met.
const DENSE: Class = 64;

/// An answer for each class of a classifier `C` that has been met.
pub(crate) struct Choice<C, A> {
    pub(super) classifier: Arc<C>,
    /// The answer to every string that is no name, if they are all of one class.
    pub(super) unnamed: A,
    /// The answers to the classes from `first` on.
    first: u32,
    dense: Vec<A>,
    /// Boxed, so that a row fits two cache lines.
    sparse: Option<Box<FxHashMap<Class, A>>>,
}

impl<C, A: Answer> Choice<C, A> {
    pub(super) fn new(classifier: Arc<C>) -> Self {
        Self { classifier, unnamed: A::UNKNOWN, first: 0, dense: Vec::new(), sparse: None }
    }

    /// The answer to `class`. A token that has no class has no answer either.
    #[inline(always)]
    pub(super) fn get(&self, class: Option<Class>) -> A {
        let known = class.and_then(|class| match self.dense.get(self.index(class)) {
            Some(answer) => Some(answer),
            None => self.sparse.as_ref()?.get(&class),
        });
        known.copied().unwrap_or(A::UNKNOWN)
    }

    /// Remembers `answer`, and says about how many bytes that took.
    pub(super) fn set(&mut self, class: Class, answer: A) -> usize {
        let index = self.index(class);
        if let Some(known) = self.dense.get_mut(index) {
            *known = answer;
            return 0;
        }
        let sparse = self.sparse.get_or_insert_default();
        sparse.insert(class, answer);
        // Looking at all of them after each would be quadratic.
        if sparse.len().is_power_of_two() { 48 + self.make_dense().unwrap_or(0) } else { 48 }
    }

    /// Moves all answers into the array, if that would not be mostly empty. Says how many bytes it has gained.
    fn make_dense(&mut self) -> Option<usize> {
        let (sparse, before) = (self.sparse.as_ref()?, self.dense.len());
        let dense = (Class::from(self.first)..)
            .zip(self.dense.iter().copied())
            .filter(|&(_, answer)| answer != A::UNKNOWN);
        let known: Vec<(Class, A)> =
            dense.chain(sparse.iter().map(|(&class, &answer)| (class, answer))).collect();
        let (first, last) = (known.iter().map(|pair| pair.0).min()?, known.iter().map(|pair| pair.0).max()?);
        (last - first < DENSE + 16 * known.len() as Class).then_some(())?;
        self.first = first.try_into().ok()?;
        (self.dense, self.sparse) = (vec![A::UNKNOWN; (last - first) as usize + 1], None);
        known.into_iter().for_each(|(class, answer)| self.dense[(class - first) as usize] = answer);
        Some(size_of::<A>() * self.dense.len().saturating_sub(before))
    }

    #[inline(always)]
    fn index(&self, class: Class) -> usize {
        class.wrapping_sub(self.first.into()).try_into().unwrap_or(usize::MAX)
    }
}

/// A range of sizes in bytes at which all tokens of some sort lead to the same row, so that their
/// content need not be read.
pub(crate) struct BySize {
    least: u16,
    count: u16,
    next: Next,
}

impl BySize {
    pub(super) const NONE: Self = Self { least: 0, count: 0, next: Next::UNKNOWN };

    #[inline(always)]
    pub(crate) fn get(&self, bytes: usize) -> Option<Next> {
        ((bytes as u16).wrapping_sub(self.least) < self.count).then_some(self.next)
    }

    /// Takes these `sizes`, which lead to `next`, if they are more than it has.
    pub(super) fn widen(&mut self, sizes: Option<Span>, next: Next) {
        let Some(sizes) = sizes.filter(|sizes| sizes.min <= sizes.max && next != Next::REJECT) else {
            return;
        };
        // No token in a window is as long as the window.
        let [least, most] = [sizes.min, sizes.max].map(|size| size.min(MAX_WINDOW as u64) as u16);
        if most - least >= self.count {
            *self = Self { least, count: most - least + 1, next };
        }
    }
}
