//! `uniqueItems` in the stream: a fingerprint of each item, and never the item.
//!
//! Equal values get equal fingerprints however they are spelled: numbers go by value, strings after
//! unescaping, and an object's members are summed, so their order does not matter. An array's fingerprints
//! are only listed while it is read, and searched for a repeat when it closes.

use roca_json_model::decimal::Decimal;
use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::Container;

use super::hash::{Fingerprint, Hasher, Repeats, Sort};
use crate::table::{ValueKind, small_integer};

/// A list with more room than this is not kept for the next array.
const KEPT_CAPACITY: usize = 1 << 12;

/// The fingerprints in the making, from the outermost open array that needs any inwards.
pub(crate) struct Fingerprints {
    pub(super) hasher: Hasher,
    open: Vec<Partial>,
    /// One for each of those that is listed.
    lists: Vec<Items>,
    /// How many are listed now, and the most that have been.
    count: usize,
    peak: usize,
    /// Whether the outermost container was opened by another run, to which its children are to be handed.
    is_continued: bool,
    spare: Vec<Vec<Fingerprint>>,
    repeats: Repeats,
}

/// An open container.
#[derive(Clone, Copy)]
struct Partial {
    container: Container,
    /// Of the children so far.
    sum: Fingerprint,
    /// Of the current member's key.
    key: Fingerprint,
    /// Whether its children are listed, to be searched or handed over.
    is_listed: bool,
}

enum Items {
    /// All so far, of which the first `checked` are known to differ.
    Listed { list: Vec<Fingerprint>, checked: usize },
    /// The item at this index equals an earlier one.
    Repeated(u64),
}

impl Fingerprints {
    pub(super) fn new() -> Self {
        let (open, lists, spare, repeats) = Default::default();
        Self { hasher: Hasher::new(), open, lists, count: 0, peak: 0, is_continued: false, spare, repeats }
    }

    /// Starts inside a `container` whose fingerprint another run has begun.
    pub(super) fn continue_in(&mut self, container: Container) {
        self.open(container, true);
        self.is_continued = true;
    }

    pub(super) fn clear(&mut self) {
        self.open.clear();
        self.lists.clear();
        (self.count, self.peak, self.is_continued) = (0, 0, false);
    }

    #[inline(always)]
    pub(super) fn is_active(&self) -> bool {
        !self.open.is_empty()
    }

    /// How many of the innermost containers are getting fingerprints.
    pub(super) fn levels(&self) -> usize {
        self.open.len()
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The most that joining this to another run can add to that run's count.
    pub(super) fn peak(&self) -> usize {
        self.peak.max(self.count)
    }

    /// The index of the first item of the innermost container that repeats an earlier one, if they must differ.
    pub(super) fn repeat(&mut self) -> Option<u64> {
        self.open.last().filter(|partial| partial.is_listed)?;
        self.search(self.lists.len() - 1)
    }

    /// Drops the lists of the open arrays that are already known to have a repeat.
    pub(super) fn compact(&mut self) {
        for level in usize::from(self.is_continued)..self.lists.len() {
            self.search(level);
        }
    }

    fn search(&mut self, level: usize) -> Option<u64> {
        let items = &mut self.lists[level];
        if let Items::Listed { list, checked } = items
            && std::mem::replace(checked, list.len()) < list.len()
            && let Some(index) = self.repeats.first(list, |&item| item as u64)
        {
            (self.peak, self.count) = (self.peak.max(self.count), self.count - list.len());
            *items = Items::Repeated(index as u64);
        }
        if let Items::Repeated(index) = items { Some(*index) } else { None }
    }

    #[inline(always)]
    pub(super) fn open(&mut self, container: Container, is_listed: bool) {
        if is_listed {
            self.lists.push(Items::Listed { list: self.spare.pop().unwrap_or_default(), checked: 0 });
        }
        self.open.push(Partial { container, sum: 0, key: 0, is_listed });
    }

    #[inline(always)]
    pub(super) fn key(&mut self, key: Fingerprint) {
        if let Some(partial) = self.open.last_mut() {
            partial.key = key;
        }
    }

    #[inline(always)]
    pub(super) fn scalar(&mut self, scalar: Scalar<'_>, kind: ValueKind) {
        self.value(match scalar {
            Scalar::String(text) => self.hasher.bytes(text),
            Scalar::Number(text) if kind == ValueKind::Integer => self.of_integer(small_integer(text)),
            Scalar::Number(text) => self.of_number(Decimal::new(text)),
            Scalar::Null | Scalar::Bool(_) => self.hasher.pair(Sort::Literal, kind as u128, 0),
        });
    }

    #[inline(always)]
    pub(super) fn close(&mut self) {
        if let Some((container, sum)) = self.discard().filter(|_| self.is_active()) {
            self.value(self.hasher.pair(
                if container == Container::Object { Sort::Object } else { Sort::Array },
                sum,
                0,
            ));
        }
    }

    /// Forgets the innermost container, and gives what there is of its fingerprint.
    #[inline(always)]
    pub(super) fn discard(&mut self) -> Option<(Container, Fingerprint)> {
        let Partial { container, sum, is_listed, .. } = self.open.pop()?;
        if is_listed {
            self.discard_list();
        }
        Some((container, sum))
    }

    #[inline(never)]
    fn discard_list(&mut self) {
        if let Some(Items::Listed { mut list, .. }) = self.lists.pop() {
            (self.peak, self.count) = (self.peak.max(self.count), self.count - list.len());
            list.clear();
            if list.capacity() <= KEPT_CAPACITY && self.spare.len() < 16 {
                self.spare.push(list);
            }
        }
    }

    /// Goes on from where `later`, which started in this one's innermost container, has come to.
    pub(super) fn join(&mut self, later: Self) {
        let (mut open, mut lists, mut count) = (later.open.into_iter(), later.lists.into_iter(), later.count);
        if later.is_continued
            && let (Some(shared), Some(Items::Listed { list, .. })) = (open.next(), lists.next())
        {
            count -= list.len();
            list.into_iter().for_each(|child| self.absorb(child));
            self.key(shared.key);
        }
        self.open.extend(open);
        self.lists.extend(lists);
        self.count += count;
    }

    #[inline(always)]
    fn of_integer(&self, value: i64) -> Fingerprint {
        self.hasher.pair(Sort::Integer, u128::from(value as u64), 0)
    }

    #[inline(never)]
    fn of_number(&self, number: Decimal<'_>) -> Fingerprint {
        if let Some(integer) = number.truncate().filter(|_| number.is_integer()) {
            return self.of_integer(integer);
        }
        // The digits go in 19 at a time, each lot chained to the fingerprint of those before it.
        let (mut chain, mut lot, mut len) = (number.sign() as u128, 0_u64, 0_u128);
        for digit in number.digits() {
            if len == 19 {
                (chain, lot, len) = (self.hasher.pair(Sort::Item, chain, lot.into()), 0, 0);
            }
            (lot, len) = (lot * 10 + u64::from(digit - b'0'), len + 1);
        }
        let digits = self.hasher.pair(Sort::Number, chain, len << 64 | u128::from(lot));
        self.hasher.pair(Sort::Number, digits, number.scale() as u128)
    }

    /// Adds the value with this `fingerprint` to the innermost container.
    #[inline(always)]
    pub(super) fn value(&mut self, fingerprint: Fingerprint) {
        match self.open.last_mut() {
            Some(Partial { container: Container::Object, key, sum, is_listed }) => {
                let member = self.hasher.pair(Sort::Member, *key, fingerprint);
                if *is_listed { self.absorb_listed(member) } else { *sum = sum.wrapping_add(member) }
            }
            _ => self.absorb(fingerprint),
        }
    }

    /// Only a scout lists the members of an object, to hand them over.
    #[cold]
    fn absorb_listed(&mut self, member: Fingerprint) {
        self.absorb(member);
    }

    #[inline(always)]
    fn absorb(&mut self, child: Fingerprint) {
        let is_outermost = self.open.len() == 1;
        let Some(partial) = self.open.last_mut() else { return };
        match partial.container {
            Container::Object => partial.sum = partial.sum.wrapping_add(child),
            // Nothing will ask for the outermost array's own fingerprint.
            Container::Array if is_outermost => {}
            Container::Array => partial.sum = self.hasher.pair(Sort::Item, partial.sum, child),
        }
        if partial.is_listed
            && let Some(Items::Listed { list, .. }) = self.lists.last_mut()
        {
            list.push(child);
            self.count += 1;
        }
    }
}
