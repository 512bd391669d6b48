//! What is true of a container as a whole, also where the text holds only some of its children.

use rustc_hash::FxHashSet;

use super::Evaluator;
use crate::graph::{Check, Keys, NodeId, Span};
use crate::syntax::Container;
use crate::tree::{Kind, Value};

/// What the text leaves out of a container that was too large to hold. The omitted children are taken to pass.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Omission {
    /// The offset of the container's opening bracket in the text.
    pub offset: usize,
    /// The true position of each item that is kept.
    pub positions: Vec<u64>,
    /// The true number of items or keys.
    pub len: u64,
    /// Keys that it has, though the text does not.
    pub keys: Vec<String>,
    /// The position of the first item that equals an earlier one.
    pub repeat: Option<u64>,
    /// How many items satisfy the node of a `contains`. A rule whose node is not here is taken to hold.
    pub contains: Vec<(NodeId, u64)>,
    /// Whether its end has not been read, so that it may still get what it lacks.
    pub is_unfinished: bool,
}

impl<'a> Evaluator<'a> {
    /// What the text leaves out of `container`.
    #[inline]
    pub fn omission(&self, container: Value<'_>) -> Option<&'a Omission> {
        if self.omissions.is_empty() {
            return None;
        }
        let at = self.omissions.binary_search_by_key(&container.offset(), |omission| omission.offset);
        at.ok().map(|at| &self.omissions[at])
    }

    /// The true position of `item` in its array.
    #[inline]
    pub fn position(&self, item: Value<'_>) -> u64 {
        let array = if self.omissions.is_empty() { None } else { item.parent() };
        let omission = array.and_then(|array| self.omission(array));
        omission.and_then(|it| it.positions.get(item.position()).copied()).unwrap_or(item.position() as u64)
    }

    /// Whether `object` is known to have this key.
    #[inline]
    pub fn has_key(&self, object: Value<'_>, key: &str) -> bool {
        object.member(key).is_some()
            || self.omission(object).is_some_and(|it| it.keys.iter().any(|it| it == key))
    }

    /// Whether `value` is no object, or has what a `Required` rule asks for.
    pub fn has_required(&mut self, value: Value<'_>, keys: &[String], if_present: Option<&str>) -> bool {
        value.kind() != Kind::Object
            || if_present.is_some_and(|key| !self.has_key(value, key))
            || keys.iter().all(|key| self.has_key(value, key))
            || self.may_grow(value)
    }

    /// How many distinct keys, or how many items, `value` has.
    pub fn size(&self, value: Value<'_>) -> u64 {
        match (self.omission(value), value.kind()) {
            (Some(omission), _) => omission.len,
            (None, Kind::Object) => {
                let keys = value.children().filter_map(Value::key).map(|key| key.text);
                keys.collect::<FxHashSet<_>>().len() as u64
            }
            (None, _) => value.children().count() as u64,
        }
    }

    /// Whether `value` is another kind of value than `container`, or has a size in `span`.
    pub fn has_size(&mut self, value: Value<'_>, container: Container, span: Span) -> bool {
        if value.container() != Some(container) {
            return true;
        }
        // Repeated keys count once, which mostly cannot matter.
        let is_plain = span.min <= 1 && self.omission(value).is_none();
        let counted = usize::try_from(span.horizon()).unwrap_or(usize::MAX);
        (is_plain && span.contains(value.children().take(counted).count() as u64))
            || self.allows(value, span, self.size(value))
    }

    /// The position of the first item of `value` that equals an earlier one, and if it is known, of that one.
    pub fn first_repeat(&mut self, value: Value<'_>) -> Option<(u64, Option<u64>)> {
        let omission = self.omission(value);
        if value.kind() != Kind::Array || omission.is_some_and(|omission| omission.repeat.is_none()) {
            return None;
        }
        self.work += value.children().count();
        let kept = self.scratch.repeats.first(value);
        let kept = kept.map(|(later, earlier)| (self.position(later), Some(self.position(earlier))));
        match omission.and_then(|omission| omission.repeat) {
            Some(later) => kept.filter(|&(position, _)| position == later).or(Some((later, None))),
            None => kept,
        }
    }

    /// How many items of `array` satisfy `node`, if that is known.
    pub fn matching_items(&mut self, array: Value<'a>, node: NodeId) -> Option<u64> {
        match self.omission(array) {
            Some(omission) => omission.matching(node),
            None => Some(array.children().filter(|&item| self.accepts(node, item)).count() as u64),
        }
    }

    /// Whether `span` allows a `count` of the children of `container`, or may once that has ended.
    pub(super) fn allows(&mut self, container: Value<'_>, span: Span, count: u64) -> bool {
        span.contains(count) || (count < span.min && self.may_grow(container))
    }

    /// Whether children that `container` has still to get could break a rule of `node` itself.
    #[inline]
    pub(super) fn may_yet_fail(&self, node: NodeId, container: Value<'_>) -> bool {
        let is_open = |check: &Check| {
            if let Check::Members { keys: Keys::Name(key), .. }
            | Check::Required { if_present: Some(key), .. } = check
            {
                return container.kind() == Kind::Object && !self.has_key(container, key);
            }
            let is_capped = matches!(check, Check::Size(_, span) | Check::Contains { count: span, .. } if span.max < u64::MAX);
            is_capped
                || matches!(check, Check::Unique)
                || container.container().is_some_and(|it| check.is_on_members_of(it))
        };
        self.omission(container).is_some_and(|omission| omission.is_unfinished)
            && self.graph.rules(node).any(|(_, check)| is_open(check))
    }

    fn may_grow(&mut self, container: Value<'_>) -> bool {
        self.omission(container).is_some_and(|omission| omission.is_unfinished) && self.guess()
    }
}

impl Omission {
    pub(super) fn matching(&self, node: NodeId) -> Option<u64> {
        self.contains.iter().find(|(counted, _)| *counted == node).map(|&(_, count)| count)
    }
}
