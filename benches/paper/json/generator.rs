//! Random documents for a schema. It reads only the keywords that shape a document, so what it makes is
//! mostly valid, and `jsonschema` says when it is not.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::Value;

use super::document::{Document, Keys, Scalar};

/// No optional part starts below this depth. The authors' code has the same bound.
pub const MAX_DEPTH: usize = 100;
const MAX_OPTIONAL_ITEMS: u64 = 3;
/// The first four are the scalar types.
const TYPES: [&str; 6] = ["string", "integer", "number", "boolean", "array", "object"];
const ANYTHING: &Value = &Value::Bool(true);

pub struct Generator<'s> {
    root: &'s Value,
    keys: &'s Keys,
    rng: Rng,
    /// The chance that an optional part of the current document is present.
    fullness: f64,
}

impl<'s> Generator<'s> {
    pub fn new(root: &'s Value, keys: &'s Keys, seed: u64) -> Self {
        Self { root, keys, rng: Rng::with_seed(seed), fullness: 0.0 }
    }

    /// Number `position` of `count` documents, which grow from only what is required to all that is allowed.
    /// Every other one is a near miss: one member or item is added, dropped or replaced.
    pub fn sample(&mut self, position: u32, count: u32, depth: usize) -> Document {
        self.fullness = f64::from(position) / f64::from(count);
        let mut document = self.value(self.root, depth);
        if position % 2 == 1 {
            let mut countdown = self.rng.usize(..container_count(&document).max(1));
            self.mutate(&mut document, &mut countdown);
        }
        document
    }

    fn value(&mut self, schema: &Value, depth: usize) -> Document {
        if let Some(target) = schema["$ref"].as_str().and_then(|to| self.root.pointer(to.strip_prefix('#')?))
        {
            return self.value(target, depth);
        }
        if let Some(branch) = schema["oneOf"].as_array().and_then(|branches| self.rng.choice(branches)) {
            return self.value(branch, depth);
        }
        if let Some(constant) = schema["const"].as_bool() {
            return Document::Scalar(Scalar::Boolean(constant));
        }
        let name = match &schema["type"] {
            Value::String(name) => Some(name.as_str()),
            Value::Array(names) => self.rng.choice(names).and_then(Value::as_str),
            // Free values stay small: one counter cannot match brackets of two kinds in any case.
            _ if depth > 0 && self.rng.u8(..5) == 0 => self.rng.choice(TYPES),
            _ => self.rng.choice(&TYPES[..4]).copied(),
        };
        match name {
            Some("object") => self.object(schema, depth.saturating_sub(1)),
            Some("array") => self.array(schema, depth.saturating_sub(1)),
            Some("boolean") => Document::Scalar(Scalar::Boolean(self.rng.bool())),
            Some("integer") => Document::Scalar(Scalar::Integer),
            Some("number") => {
                Document::Scalar(if self.rng.bool() { Scalar::Decimal } else { Scalar::Integer })
            }
            _ => Document::Scalar(Scalar::String),
        }
    }

    fn object(&mut self, schema: &Value, depth: usize) -> Document {
        let required = schema["required"].as_array().map_or(&[][..], Vec::as_slice);
        let listed =
            schema["properties"].as_object().into_iter().flatten().map(|(name, of)| (name.as_str(), of));
        let other =
            self.rng.bool().then(|| (Keys::OTHER, schema.get("additionalProperties").unwrap_or(ANYTHING)));
        let mut members = BTreeMap::new();
        for (name, schema) in listed.chain(other).filter(|&(_, schema)| schema != false) {
            let value = if required.iter().any(|required| required == name) {
                Some(self.value(schema, depth))
            } else {
                self.optional(schema, depth)
            };
            members.extend(value.map(|value| (self.keys.key(name), value)));
        }
        Document::Object(members)
    }

    fn array(&mut self, schema: &Value, depth: usize) -> Document {
        let min = schema["minItems"].as_u64().unwrap_or(0);
        let max = schema["maxItems"].as_u64().unwrap_or(u64::MAX).min(min + MAX_OPTIONAL_ITEMS);
        let mut items = Vec::from_iter((0..min).map(|_| self.value(&schema["items"], depth)));
        items.extend((min..max).map_while(|_| self.optional(&schema["items"], depth)));
        Document::Array(items)
    }

    /// A member or item, if chance wants it. Without depth left it can only be a scalar.
    fn optional(&mut self, schema: &Value, depth: usize) -> Option<Document> {
        let is_scalar = TYPES[..4].iter().any(|name| schema["type"] == *name);
        ((depth > 0 || is_scalar) && self.rng.f64() < self.fullness).then(|| self.value(schema, depth))
    }

    /// Changes the container that is `countdown` places further on in the document. Returns whether it has.
    fn mutate(&mut self, document: &mut Document, countdown: &mut usize) -> bool {
        match document {
            Document::Scalar(_) => return false,
            Document::Array(items) if *countdown == 0 => {
                let start = self.rng.usize(..=items.len());
                let (removed, added) = self.edit(start < items.len());
                items.splice(start..start + usize::from(removed), added);
            }
            Document::Object(members) if *countdown == 0 => {
                let present = self.rng.choice(members.keys()).copied();
                let (removed, added) = self.edit(present.is_some());
                let key = present.filter(|_| removed).unwrap_or_else(|| self.rng.usize(..self.keys.count()));
                members.remove(&key);
                members.extend(added.map(|value| (key, value)));
            }
            Document::Array(items) => {
                *countdown -= 1;
                return items.iter_mut().any(|item| self.mutate(item, countdown));
            }
            Document::Object(members) => {
                *countdown -= 1;
                return members.values_mut().any(|value| self.mutate(value, countdown));
            }
        }
        true
    }

    /// Whether to remove an entry, and what to add in its place or beside it.
    fn edit(&mut self, can_remove: bool) -> (bool, Option<Document>) {
        let choice = if can_remove { self.rng.u8(..3) } else { 0 };
        (choice > 0, (choice < 2).then(|| self.value(ANYTHING, 1)))
    }
}

fn container_count(document: &Document) -> usize {
    match document {
        Document::Scalar(_) => 0,
        Document::Array(items) => 1 + items.iter().map(container_count).sum::<usize>(),
        Document::Object(members) => 1 + members.values().map(container_count).sum::<usize>(),
    }
}
