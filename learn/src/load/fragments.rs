//! The subschema that a JSON Pointer or an anchor names within a resource, or the nearest that exists.

use std::ptr;

use referencing::unescape_segment;
use roca_json_model::graph::push_segment;
use roca_json_model::token::quote;
use serde_json::Value;

use super::{Index, ResourceId, nearest};
use crate::uri;

impl<'r> Index<'r> {
    /// The subschema at `fragment` in `resource`, or a sentence on why there is none.
    pub(super) fn inside(&mut self, resource: ResourceId, fragment: &str) -> Result<&'r Value, String> {
        let decoded = uri::decode(fragment);
        let target = if decoded.is_empty() || decoded.starts_with('/') {
            // A name such as `50%25` may have been left unescaped.
            self.at_pointer(resource, &decoded)
                .or_else(|error| self.at_pointer(resource, fragment).or(Err(error)))?
        } else {
            self.at_anchor(resource, &decoded)?
        };
        if target.is_object() || target.is_boolean() {
            return Ok(target);
        }
        let name = self.document_name(resource);
        Err(format!("{name}#{decoded} is {}, which is not a schema", super::meta::shown(target)))
    }

    fn at_pointer(&mut self, resource: ResourceId, pointer: &str) -> Result<&'r Value, String> {
        let mut value = self.resources[resource.0].root;
        let mut context = self.context(value);
        for (depth, segment) in pointer.split('/').enumerate().skip(1) {
            let inner = match value {
                Value::Array(items) => referencing::parse_index(segment).and_then(|at| items.get(at)),
                _ => value.get(&*unescape_segment(segment)),
            };
            value =
                inner.ok_or_else(|| self.missing(resource, pointer, correction(pointer, depth, value)))?;
            context = self.contexts.get(&ptr::from_ref(value)).copied().unwrap_or(context);
        }
        self.index(value, context, false);
        Ok(value)
    }

    fn at_anchor(&self, resource: ResourceId, name: &str) -> Result<&'r Value, String> {
        let found = &self.resources[resource.0];
        match found.anchors.get(name).map(Vec::as_slice) {
            Some([first, rest @ ..]) if rest.iter().all(|other| other == first) => Ok(first),
            Some(_) => Err(format!(
                "{} has several schemas with the anchor {}",
                self.document_name(resource),
                quote(name)
            )),
            None => {
                let mut pointers = ["", "/$defs", "/definitions", "/components/schemas"]
                    .into_iter()
                    .map(|home| format!("{home}/{name}"));
                let pointer = pointers.find(|pointer| found.root.pointer(pointer).is_some());
                let anchor = || nearest(name, found.anchors.keys().copied()).map(str::to_owned);
                Err(self.missing(resource, name, pointer.or_else(anchor)))
            }
        }
    }

    fn missing(&self, resource: ResourceId, fragment: &str, correction: Option<String>) -> String {
        let advice =
            correction.map(|it| format!(": did you mean {}?", quote(&format!("#{it}")))).unwrap_or_default();
        let found = &self.resources[resource.0];
        let name =
            if self.roots[found.document] == resource { self.document_name(resource) } else { &found.base };
        format!("there is nothing at {} in {name}{advice}", quote(&format!("#{fragment}")))
    }

    fn document_name(&self, resource: ResourceId) -> &str {
        let document = &self.documents.list[self.resources[resource.0].document];
        document.written.as_ref().map_or(&document.uri, |written| &written.name)
    }
}

/// `pointer`, with its segment number `depth`, which `parent` lacks, replaced by the nearest that it has.
fn correction(pointer: &str, depth: usize, parent: &Value) -> Option<String> {
    let segments: Vec<&str> = pointer.split('/').collect();
    let mut keys = parent.as_object()?.keys().map(String::as_str);
    let key = match segments[depth] {
        "$defs" | "definitions" => keys.find(|key| matches!(*key, "$defs" | "definitions"))?,
        other => nearest(&unescape_segment(other), keys)?,
    };
    let mut corrected = segments[..depth].join("/");
    push_segment(&mut corrected, key);
    Some(segments[depth + 1..].iter().fold(corrected, |pointer, segment| pointer + "/" + segment))
}
