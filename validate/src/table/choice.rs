//! What a table remembers for tokens whose content matters.

use std::sync::Arc;

use roca_json_model::graph::Span;
use rustc_hash::FxHashMap;

use super::classify::Class;
use super::id::{Answer, Next};
use crate::scan::MAX_WINDOW;

/// The classes below this are looked up in an array.
const DENSE: Class = 256;

/// An answer for each class of a classifier `C` that has been met.
pub(crate) struct Choice<C, A> {
    pub(super) classifier: Arc<C>,
    /// The answer to every string that is no name, if they are all of one class.
    pub(super) unnamed: A,
    dense: Vec<A>,
    /// Boxed, so that a row fits two cache lines.
    sparse: Option<Box<FxHashMap<Class, A>>>,
}

impl<C, A: Answer> Choice<C, A> {
    pub(super) fn new(classifier: Arc<C>) -> Self {
        Self { classifier, unnamed: A::UNKNOWN, dense: Vec::new(), sparse: None }
    }

    /// The answer to `class`. A token that has no class has no answer either.
    #[inline(always)]
    pub(super) fn get(&self, class: Option<Class>) -> A {
        let known = class.and_then(|class| match self.dense.get(class.min(DENSE) as usize) {
            Some(answer) => Some(answer),
            None => self.sparse.as_ref()?.get(&class),
        });
        known.copied().unwrap_or(A::UNKNOWN)
    }

    /// Remembers `answer`, and says about how many bytes that took.
    pub(super) fn set(&mut self, class: Class, answer: A) -> usize {
        if class >= DENSE {
            self.sparse.get_or_insert_default().insert(class, answer);
            return 48;
        }
        let before = self.dense.len();
        self.dense.resize(before.max(class as usize + 1), A::UNKNOWN);
        self.dense[class as usize] = answer;
        size_of::<A>() * (self.dense.len() - before)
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
