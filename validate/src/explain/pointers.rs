//! Where a faulty value is: its pointers, and the id of the object around it.

use roca_json_model::graph::push_segment;
use roca_json_model::tree::Value;
use rustc_hash::FxHashMap;

use super::judge::Judge;

/// The JSON Pointer from the root to `value`, and the same with `*` for positions and free keys. `path` is
/// scratch space.
pub(super) fn of(judge: &Judge<'_, '_>, value: Value<'_>, path: &mut Vec<usize>) -> (String, String) {
    /// Room for a slash and most positions.
    const SEGMENT: usize = 8;
    let (mut inner, mut room) = (value, 0);
    while let Some(outer) = inner.parent() {
        path.push(inner.index());
        room += inner.key().map_or(SEGMENT, |key| 1 + key.text.len());
        inner = outer;
    }
    let (mut exact, mut general) = (String::with_capacity(room), String::with_capacity(room));
    while let Some(index) = path.pop() {
        let (child, start) = (value.at(index), exact.len());
        match child.key().map(|key| str::from_utf8(key.text).unwrap_or_default()) {
            Some(key) if key.bytes().any(|byte| matches!(byte, b'~' | b'/')) => push_segment(&mut exact, key),
            Some(key) => {
                exact.push('/');
                exact.push_str(key);
            }
            None => {
                exact.push('/');
                push_number(&mut exact, judge.evaluator.position(child));
            }
        }
        general.push_str(if judge.memory.is_named[index] { &exact[start..] } else { "/*" });
    }
    (exact, general)
}

fn push_number(text: &mut String, number: u64) {
    if number >= 10 {
        push_number(text, number / 10);
    }
    text.push(char::from(b'0' + (number % 10) as u8));
}

/// Finds ids, searching each object only once however many faults it has.
pub(super) struct Ids<'a> {
    key: &'a str,
    /// For the index of an object, that of its id.
    known: FxHashMap<usize, Option<usize>>,
}

impl<'a> Ids<'a> {
    pub(super) fn new(key: &'a str) -> Self {
        Self { key, known: FxHashMap::default() }
    }

    /// The JSON text of the id of the nearest object that is or encloses `value`, and has one.
    pub(super) fn around(&mut self, value: Value<'_>) -> Option<String> {
        let id = std::iter::successors(Some(value), |value| value.parent()).find_map(|object| {
            object.container()?;
            let search = || object.member(self.key).filter(|id| id.container().is_none()).map(Value::index);
            *self.known.entry(object.index()).or_insert_with(search)
        })?;
        Some(String::from_utf8_lossy(value.at(id).text()).into_owned())
    }
}
