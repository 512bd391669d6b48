//! Finds the first item of an array that equals an earlier one.
//!
//! Each value is hashed at most once, however many arrays lie around it. Only items with equal hashes are
//! compared.

use std::borrow::Cow;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::decimal::Decimal;
use crate::syntax::Container;
use crate::token::{self, Token};
use crate::tree::{Kind, Value};

/// Up to this many items are compared in pairs, which mostly needs no hashes.
const FEW: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Repeats {
    /// The hash of each value of the tree, or zero if it has not been needed.
    hashes: Vec<u64>,
    waiting: Vec<usize>,
}

impl Repeats {
    pub(super) fn clear(&mut self) {
        self.hashes.clear();
    }

    /// The first item of `array` that equals an earlier one, and that earlier one.
    pub(super) fn first<'a>(&mut self, array: Value<'a>) -> Option<(Value<'a>, Value<'a>)> {
        let size = |value: Value<'_>| value.end_index() - value.index();
        let is_short = array.children().nth(FEW).is_none();
        let mut seen = rustc_hash::FxHashSet::default();
        for later in array.children() {
            if is_short || !seen.insert(self.hash(later)) {
                let earlier = array.children().take(later.position()).find(|&earlier| {
                    size(earlier) == size(later)
                        && self.hash(earlier) == self.hash(later)
                        && equal(earlier, later)
                });
                if let Some(earlier) = earlier {
                    return Some((later, earlier));
                }
            }
        }
        None
    }

    fn hash(&mut self, value: Value<'_>) -> u64 {
        if self.hashes.len() < value.end_index() {
            self.hashes.resize(value.end_index(), 0);
        }
        let mut next = value.index();
        while next < value.end_index() {
            if self.hashes[next] == 0 {
                self.waiting.push(next);
                next += 1;
            } else {
                next = value.at(next).end_index();
            }
        }
        // Going backwards hashes children before their parents.
        while let Some(index) = self.waiting.pop() {
            self.hashes[index] = self.hash_from_children(value.at(index)) | 1;
        }
        self.hashes[value.index()]
    }

    fn hash_from_children(&self, value: Value<'_>) -> u64 {
        match value.token() {
            // A sum, since the order of members does not count.
            Token::Open(container) => value.children().fold(2 * container as u64, |sum, child| {
                let position = child.position().to_le_bytes();
                let place = child.key().map_or(&position[..], |key| key.text);
                sum.wrapping_add(xxh3_64_with_seed(place, self.hashes[child.index()]))
            }),
            Token::Number(text) => {
                let decimal = Decimal::new(text);
                let start = FxBuildHasher.hash_one((decimal.sign(), decimal.scale()));
                decimal.digits().fold(start, |hash, digit| FxBuildHasher.hash_one((hash, digit)))
            }
            Token::String(raw) if value.kind() == Kind::EscapedString => {
                xxh3_64_with_seed(&token::unescape(raw), 0)
            }
            Token::String(text) => xxh3_64_with_seed(text, 0),
            _ => xxh3_64_with_seed(value.text(), 1),
        }
    }
}

fn equal(first: Value<'_>, second: Value<'_>) -> bool {
    #[derive(PartialEq, Eq, Hash)]
    enum Form<'a> {
        Literal(Option<bool>),
        Number(i8, Vec<u8>, i128),
        String(Cow<'a, [u8]>),
        Array(Vec<usize>),
        Object(Vec<(&'a [u8], usize)>),
    }

    if first.text() == second.text() {
        return true;
    }
    // Equal values get the same number. Going backwards numbers children before their parents.
    let mut forms = FxHashMap::default();
    let mut numbers = FxHashMap::<usize, usize>::default();
    for value in [first, second].into_iter().flat_map(|item| item.descendants().rev().chain([item])) {
        let number = |child: Value<'_>| numbers[&child.index()];
        let form = match value.token() {
            Token::Open(Container::Array) => Form::Array(value.children().map(number).collect()),
            Token::Open(Container::Object) => {
                let members = value.children().filter_map(|child| Some((child.key()?.text, number(child))));
                let mut members: Vec<_> = members.collect();
                members.sort();
                Form::Object(members)
            }
            Token::Number(text) => {
                let decimal = Decimal::new(text);
                Form::Number(decimal.sign(), decimal.digits().collect(), decimal.scale())
            }
            Token::String(raw) => Form::String(token::unescape(raw)),
            Token::Bool(value) => Form::Literal(Some(value)),
            _ => Form::Literal(None),
        };
        let next = forms.len();
        numbers.insert(value.index(), *forms.entry(form).or_insert(next));
    }
    numbers[&first.index()] == numbers[&second.index()]
}
