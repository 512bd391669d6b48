//! The parsed documents, with what a parsed value no longer knows: where it stands, and a number's digits.
//!
//! References resolve to bare values, so both are looked up by the value's address.

use std::path::PathBuf;
use std::ptr;

use roca_json_model::Remedy;
use roca_json_model::bundle::MAX_HEIGHT;
use roca_json_model::decimal::Decimal;
use roca_json_model::graph::push_segment;
use roca_json_model::token::Token;
use roca_json_model::tree::{self, Tree};
use rustc_hash::FxHashMap;
use serde_json::Value;
use typed_arena::Arena;

use super::Written;
use crate::error::Kind;
use crate::{LoadError, Location};

/// The bytes of all the JSON Pointers to one document's subschemas. Each node keeps its own, so one long
/// key can be copied a million times.
const MAX_POINTER_BYTES: usize = 256 << 20;

pub(crate) struct Document {
    /// The URI under which it was retrieved.
    pub(crate) uri: String,
    /// Nothing for a meta-schema that is built in.
    pub(crate) written: Option<Written>,
    /// The folder of its file, if it has one.
    pub(super) folder: Option<PathBuf>,
}

pub(crate) struct Documents<'r> {
    /// Holds the values, so that they stay in place while more documents are added.
    values: &'r Arena<Value>,
    /// The root is the first.
    pub(crate) list: Vec<Document>,
    locations: FxHashMap<*const Value, (u32, String)>,
    numbers: FxHashMap<*const Value, String>,
}

impl<'r> Documents<'r> {
    pub(super) fn new(values: &'r Arena<Value>) -> Self {
        Self { values, list: Vec::new(), locations: FxHashMap::default(), numbers: FxHashMap::default() }
    }

    /// Parses a document and adds it.
    pub(super) fn add(
        &mut self,
        uri: String,
        written: Written,
        folder: Option<PathBuf>,
    ) -> Result<&'r Value, LoadError> {
        let tree = Tree::parse(written.json().as_bytes()).map_err(|error| {
            // The other remedies of a syntax error are settings for documents.
            let remedy = error.cause.remedy().filter(|&remedy| remedy == Remedy::AllowComments);
            LoadError::new(Kind::Unreadable, written.at_offset(error.offset), error.cause.to_string())
                .with_remedy(remedy)
        })?;
        if tree.height() > MAX_HEIGHT {
            let message = format!("it nests more than {MAX_HEIGHT} levels deep");
            return Err(LoadError::new(Kind::Unreadable, written.whole(), message));
        }
        let root = &*self.values.alloc(tree.root().to_serde());
        if pointer_bytes(root, 0) > MAX_POINTER_BYTES {
            let message =
                format!("the paths to its subschemas take over {} MiB together", MAX_POINTER_BYTES >> 20);
            return Err(LoadError::new(Kind::TooComplex, written.whole(), message));
        }
        let is_inexact = |value: &tree::Value<'_>| matches!(value.token(), Token::Number(text) if !Decimal::new(text).is_exact());
        if let Some(number) = tree.root().descendants().find(is_inexact) {
            let message = "a number's exponent has 30 digits or more";
            return Err(LoadError::new(Kind::TooComplex, written.at_offset(number.offset()), message));
        }
        self.note_numbers(tree.root(), root);
        self.note_locations(root, &mut String::new());
        self.list.push(Document { uri, written: Some(written), folder });
        Ok(root)
    }

    pub(super) fn add_built_in(&mut self, uri: String, root: &'r Value) {
        self.note_locations(root, &mut String::new());
        self.list.push(Document { uri, written: None, folder: None });
    }

    /// The document and JSON Pointer of a subschema.
    pub(crate) fn place(&self, schema: &Value) -> (u32, String) {
        self.locations.get(&ptr::from_ref(schema)).cloned().unwrap_or_default()
    }

    /// Where the value is written that `path` leads to from `schema`.
    pub(crate) fn locate(&self, schema: &Value, path: &[&str]) -> Location {
        self.locate_with(schema, path, Written::value_at).0
    }

    /// The error that the value at `path` from `schema` is not allowed.
    pub(crate) fn invalid(&self, schema: &Value, path: &[&str], message: String) -> LoadError {
        let (location, pointer) = self.locate_with(schema, path, Written::value_at);
        LoadError::new(Kind::Invalid { pointer }, location, message)
    }

    /// The same for that value's key.
    pub(crate) fn invalid_key(&self, schema: &Value, path: &[&str], message: String) -> LoadError {
        let (location, pointer) = self.locate_with(schema, path, Written::key_at);
        LoadError::new(Kind::Invalid { pointer }, location, message)
    }

    /// A number as it was written.
    pub(crate) fn number(&self, value: &Value) -> Option<String> {
        let written = self.numbers.get(&ptr::from_ref(value)).cloned();
        written.or_else(|| value.as_number().map(ToString::to_string))
    }

    fn locate_with(
        &self,
        schema: &Value,
        path: &[&str],
        find: fn(&Written, &str) -> Location,
    ) -> (Location, String) {
        let (document, mut pointer) = self.place(schema);
        path.iter().for_each(|segment| push_segment(&mut pointer, segment));
        let Document { uri, written, .. } = &self.list[document as usize];
        let built_in = || Location { file: uri.clone(), position: None };
        (written.as_ref().map_or_else(built_in, |written| find(written, &pointer)), pointer)
    }

    /// Notes the values of the document that is about to be added.
    fn note_locations(&mut self, value: &Value, pointer: &mut String) {
        if value.is_object() || value.is_boolean() || pointer.is_empty() {
            self.locations.insert(value, (self.list.len() as u32, pointer.clone()));
        }
        let length = pointer.len();
        let mut visit = |segment: &str, child: &Value| {
            if child.is_object() || child.is_array() || child.is_boolean() {
                push_segment(pointer, segment);
                self.note_locations(child, pointer);
                pointer.truncate(length);
            }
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
            let twin = match (child.token(), child.key()) {
                (Token::String(_), _) => None,
                (_, Some(key)) => value.get(&*String::from_utf8_lossy(key.text)),
                (_, None) => value.get(position),
            };
            if let Some(twin) = twin {
                self.note_numbers(child, twin);
            }
        }
    }
}

/// About the bytes of the pointers to and into `value`, whose own has this `length`.
fn pointer_bytes(value: &Value, length: usize) -> usize {
    let inside = match value {
        Value::Object(members) => {
            let each = members.iter().map(|(key, member)| pointer_bytes(member, length + 1 + key.len()));
            each.fold(0, usize::saturating_add)
        }
        Value::Array(items) => {
            items.iter().map(|item| pointer_bytes(item, length + 2)).fold(0, usize::saturating_add)
        }
        Value::Bool(_) => 0,
        _ => return 0,
    };
    length.saturating_add(inside)
}
