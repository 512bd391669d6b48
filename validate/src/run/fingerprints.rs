//! `uniqueItems` in the stream: a keyed 128-bit fingerprint of each item, and never the item.
//!
//! Equal values get equal fingerprints however they are spelled: numbers go by value, strings after
//! unescaping, and an object's members are summed, so their order does not matter.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use roca_json_model::decimal::Decimal;
use roca_json_model::matchers::Scalar;
use roca_json_model::syntax::Container;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::table::{Kind, small_integer};

/// Drawn once a process, so that no input can be prepared to collide and all workers agree.
static KEY: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));

/// Up to this many fingerprints are searched in a list.
const FEW: usize = 24;

/// The fingerprints in the making, from the outermost open array that needs any inwards.
pub(crate) struct Fingerprints {
    key: u64,
    open: Vec<Partial>,
    /// The first few fingerprints of each array in `open` that keeps them.
    few: Vec<u128>,
    /// How many are kept now, and the most that have been.
    count: usize,
    peak: usize,
    /// A scout's outermost container is open in another run too. These are its children so far.
    shared: Option<Vec<u128>>,
}

struct Partial {
    container: Container,
    sum: u128,
    /// The current member's key.
    key: u128,
    seen: Option<Seen>,
}

struct Seen {
    /// Where its part of `few` starts.
    first: usize,
    many: FxHashSet<u128>,
    len: usize,
    has_repeat: bool,
}

impl Fingerprints {
    pub(super) fn new() -> Self {
        Self { key: *KEY, open: Vec::new(), few: Vec::new(), count: 0, peak: 0, shared: None }
    }

    /// For a run that starts inside a `container` whose fingerprint another run has begun.
    pub(super) fn inside(container: Container) -> Self {
        let partial = Partial { container, sum: 0, key: 0, seen: None };
        Self { open: vec![partial], shared: Some(Vec::new()), ..Self::new() }
    }

    pub(super) fn clear(&mut self) {
        self.open.clear();
        self.few.clear();
        (self.count, self.peak, self.shared) = (0, 0, None);
    }

    #[inline(always)]
    pub(super) fn is_active(&self) -> bool {
        !self.open.is_empty()
    }

    /// How many of the innermost containers are getting fingerprints.
    pub(super) fn levels(&self) -> usize {
        self.open.len()
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The most that joining this to another run can add to that run's count.
    pub(super) fn peak(&self) -> usize {
        self.peak + self.shared()
    }

    pub(super) fn shared(&self) -> usize {
        self.shared.as_ref().map_or(0, Vec::len)
    }

    /// The position of the first item of the innermost array that repeats an earlier one.
    #[inline(always)]
    pub(super) fn repeat(&self) -> Option<u64> {
        self.open.last()?.seen.as_ref().filter(|seen| seen.has_repeat).map(|seen| seen.len as u64)
    }

    #[inline]
    pub(super) fn open(&mut self, container: Container, is_unique: bool) {
        let seen = is_unique.then(|| Seen {
            first: self.few.len(),
            many: FxHashSet::default(),
            len: 0,
            has_repeat: false,
        });
        self.open.push(Partial { container, sum: 0, key: 0, seen });
    }

    pub(super) fn key(&mut self, text: &[u8]) {
        let key = self.of_text(text);
        if let Some(partial) = self.open.last_mut() {
            partial.key = key;
        }
    }

    pub(super) fn scalar(&mut self, scalar: Scalar<'_>, kind: Kind) {
        let of_integer = |value: i64| mix(self.key, Kind::Integer as u128, value as u128);
        self.value(match scalar {
            Scalar::String(text) => self.of_text(text),
            Scalar::Number(text) if kind == Kind::Integer => of_integer(small_integer(text)),
            Scalar::Number(text) => {
                let number = Decimal::new(text);
                number
                    .truncate()
                    .filter(|_| number.is_integer())
                    .map_or_else(|| self.of_number(number), of_integer)
            }
            Scalar::Null | Scalar::Bool(_) => mix(self.key, kind as u128, 0),
        });
    }

    pub(super) fn close(&mut self) {
        let Some(partial) = self.open.pop() else { return };
        if let Some(seen) = partial.seen {
            self.few.truncate(seen.first);
            self.count -= seen.len;
        }
        if self.is_active() {
            self.value(mix(self.key, Kind::opening(partial.container) as u128, partial.sum));
        }
    }

    /// Goes on from where `later`, which started in this one's innermost container, has come to.
    pub(super) fn join(&mut self, later: Self) {
        let mut open = later.open.into_iter();
        if let Some(children) = later.shared {
            children.into_iter().for_each(|child| self.absorb(child));
            if let (Some(ours), Some(theirs)) = (self.open.last_mut(), open.next()) {
                ours.key = theirs.key;
            }
        }
        for mut partial in open {
            partial.seen.iter_mut().for_each(|seen| seen.first += self.few.len());
            self.open.push(partial);
        }
        self.few.extend(later.few);
        self.count += later.count;
    }

    pub(super) fn of_text(&self, text: &[u8]) -> u128 {
        xxh3_128_with_seed(text, self.key)
    }

    fn of_number(&self, number: Decimal<'_>) -> u128 {
        let digits: Vec<u8> = number.digits().chain([number.sign() as u8]).collect();
        mix(self.key, self.of_text(&digits), number.scale() as u128)
    }

    #[inline(always)]
    fn value(&mut self, value: u128) {
        let child = match self.open.last() {
            Some(Partial { container: Container::Object, key, .. }) => mix(self.key, *key, value),
            _ => value,
        };
        match &mut self.shared {
            Some(children) if self.open.len() == 1 => children.push(child),
            _ => self.absorb(child),
        }
    }

    #[inline(always)]
    fn absorb(&mut self, child: u128) {
        let is_outermost = self.open.len() == 1;
        let Some(partial) = self.open.last_mut() else { return };
        match partial.container {
            Container::Object => partial.sum = partial.sum.wrapping_add(child),
            // Nothing will ask for the outermost array's own fingerprint.
            Container::Array if is_outermost => {}
            Container::Array => partial.sum = mix(self.key, partial.sum, child),
        }
        let Some(seen) = partial.seen.as_mut().filter(|seen| !seen.has_repeat) else { return };
        seen.has_repeat =
            self.few[seen.first..].contains(&child) || (seen.len >= FEW && !seen.many.insert(child));
        if !seen.has_repeat {
            self.few.extend((seen.len < FEW).then_some(child));
            seen.len += 1;
            self.count += 1;
            self.peak = self.peak.max(self.count);
        }
    }
}

#[inline]
fn mix(key: u64, left: u128, right: u128) -> u128 {
    xxh3_128_with_seed([left.to_le_bytes(), right.to_le_bytes()].as_flattened(), !key)
}
