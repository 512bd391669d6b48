//! The parts of a JSON value, addressed by JSON Pointer.

use serde_json::Value;

/// What a key adds to a pointer.
pub fn step(key: &str) -> String {
    format!("/{}", key.replace('~', "~0").replace('/', "~1"))
}

/// Each member or item, with its step.
pub fn children(value: &Value) -> Vec<(String, &Value)> {
    match value {
        Value::Object(members) => members.iter().map(|(key, member)| (step(key), member)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, item)| (format!("/{index}"), item)).collect()
        }
        _ => Vec::new(),
    }
}

/// The pointer of every part, the shallowest first.
pub fn pointers(value: &Value) -> Vec<String> {
    let mut parts = vec![(String::new(), value)];
    let mut next = 0;
    while let Some((pointer, part)) = parts.get(next).cloned() {
        parts.extend(children(part).into_iter().map(|(step, child)| (format!("{pointer}{step}"), child)));
        next += 1;
    }
    parts.into_iter().map(|(pointer, _)| pointer).collect()
}

/// A copy of `value` with another part at `pointer`.
pub fn replaced(value: &Value, pointer: &str, part: Value) -> Value {
    let mut copy = value.clone();
    *copy.pointer_mut(pointer).expect("the pointer names a part of the value") = part;
    copy
}
