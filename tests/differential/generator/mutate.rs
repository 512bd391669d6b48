//! Changes that know no keyword, and so find what the guided ones did not think of.

use serde_json::{Map, Value};

use super::{Generator, scalars};
use crate::tree;

impl Generator<'_> {
    /// `document` with one small change anywhere in it.
    pub fn mutated(&mut self, document: &Value) -> Value {
        let pointers = tree::pointers(document);
        let [target, donor] = [(); 2].map(|()| &pointers[self.random.usize(..pointers.len())]);
        let part = |pointer| document.pointer(pointer).expect("the pointer came from this document").clone();
        let replacement = match self.random.u8(..10) {
            0 => self.arbitrary(2),
            1 => part(donor),
            2 => vec![part(target)].into(),
            _ => self.nudged(part(target)),
        };
        tree::replaced(document, target, replacement)
    }

    fn nudged(&mut self, value: Value) -> Value {
        match value {
            Value::Null => false.into(),
            Value::Bool(truth) => (!truth).into(),
            Value::Number(_) => self.random.choice(scalars::around(&value)).unwrap_or_default(),
            Value::String(text) => scalars::misspelt(&text, &mut self.random).into(),
            Value::Array(mut items) => {
                match (self.random.choice(0..items.len()), self.random.u8(..4)) {
                    (Some(index), 0) => drop(items.remove(index)),
                    (Some(index), 1) => items.push(items[index].clone()),
                    (Some(index), 2) => items.swap(0, index),
                    _ => items.insert(self.random.usize(..=items.len()), self.arbitrary(1)),
                }
                items.into()
            }
            Value::Object(mut members) => {
                let key = self.random.choice(members.keys()).cloned().filter(|_| self.random.u8(..3) > 0);
                match key.and_then(|key| members.remove_entry(&key)) {
                    Some((key, value)) if self.random.bool() => {
                        members.insert(scalars::misspelt(&key, &mut self.random), value);
                    }
                    Some(_) => {}
                    None => drop(members.insert(self.arbitrary_string(), self.arbitrary(1))),
                }
                members.into()
            }
        }
    }

    /// Any value, nested at most `depth` deep, made mostly of what the schema mentions.
    pub fn arbitrary(&mut self, depth: usize) -> Value {
        let size = self.random.usize(..4);
        match self.random.u8(..if depth == 0 { 8 } else { 14 }) {
            0 => Value::Null,
            1 => self.random.bool().into(),
            2 | 3 => self.random.i8(-1..5).into(),
            4 => scalars::decimal(f64::from(self.random.i8(-4..12)) / 4.0),
            5 => self.random.choice(&self.graph.constants).map_or(Value::Null, |&constant| constant.clone()),
            6 | 7 => self.arbitrary_string().into(),
            8..=10 => (0..size).map(|_| self.arbitrary(depth - 1)).collect(),
            _ => {
                Map::from_iter((0..size).map(|_| (self.arbitrary_string(), self.arbitrary(depth - 1)))).into()
            }
        }
    }

    pub(super) fn arbitrary_string(&mut self) -> String {
        match self.random.choice(&self.graph.keys).filter(|_| self.random.bool()) {
            Some(&key) => key.into(),
            None => scalars::resized(
                "",
                [1, 2, 5, self.random.usize(..80)][self.random.usize(..4)],
                &mut self.random,
            ),
        }
    }
}
