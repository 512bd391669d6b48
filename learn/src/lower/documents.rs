//! What a parsed schema no longer knows about its values: where each stands, and a number's digits.
//!
//! References resolve to bare values, so both are looked up by the value's address.

use std::ptr;

use roca_json_model::bundle::Source;
use roca_json_model::decimal::Decimal;
use roca_json_model::graph::push_segment;
use roca_json_model::token::Token;
use roca_json_model::tree::{self, Tree};
use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::Error;

#[derive(Default)]
pub(super) struct Documents {
    pub(super) uris: Vec<String>,
    locations: FxHashMap<*const Value, (u32, String)>,
    numbers: FxHashMap<*const Value, String>,
}

impl Documents {
    pub(super) fn new(sources: &[Source], values: &[Value]) -> Result<Self, Error> {
        let mut documents = Self::default();
        for (source, value) in sources.iter().zip(values) {
            documents.add(&source.uri, value);
            if let Ok(tree) = Tree::parse(source.text.as_bytes()) {
                documents.note_numbers(tree.root(), value);
            }
        }
        if documents.numbers.values().any(|number| !Decimal::new(number.as_bytes()).is_exact()) {
            return Err(Error::TooComplex("a number's exponent has 30 digits or more".to_owned()));
        }
        Ok(documents)
    }

    pub(super) fn add(&mut self, uri: &str, document: &Value) {
        self.uris.push(uri.to_owned());
        self.note_locations(document, &mut String::new());
    }

    /// The document and JSON Pointer of a subschema.
    pub(super) fn location(&self, schema: &Value) -> Option<&(u32, String)> {
        self.locations.get(&ptr::from_ref(schema))
    }

    /// A number as it was written.
    pub(super) fn number(&self, value: &Value) -> Option<String> {
        let written = self.numbers.get(&ptr::from_ref(value)).cloned();
        written.or_else(|| value.as_number().map(ToString::to_string))
    }

    fn note_locations(&mut self, value: &Value, pointer: &mut String) {
        if value.is_object() || value.is_boolean() {
            self.locations.insert(value, (self.uris.len() as u32 - 1, pointer.clone()));
        }
        let length = pointer.len();
        let mut visit = |segment: &str, child| {
            push_segment(pointer, segment);
            self.note_locations(child, pointer);
            pointer.truncate(length);
        };
        match value {
            Value::Object(members) => members.iter().for_each(|(key, child)| visit(key, child)),
            Value::Array(items) => {
                items.iter().enumerate().for_each(|(at, item)| visit(&at.to_string(), item))
            }
            _ => {}
        }
    }

    /// Of a repeated key the last occurrence is noted last, which is the one that `value` kept.
    fn note_numbers(&mut self, written: tree::Value<'_>, value: &Value) {
        if let (Token::Number(text), true) = (written.token(), value.is_number()) {
            self.numbers.insert(value, String::from_utf8_lossy(text).into_owned());
        }
        for (position, child) in written.children().enumerate() {
            let twin = match child.key() {
                Some(key) => value.get(&*String::from_utf8_lossy(key.text)),
                None => value.get(position),
            };
            if let Some(twin) = twin {
                self.note_numbers(child, twin);
            }
        }
    }
}
