//! A schema as a graph of its subschemas, with a shortest route from the root to each.
//!
//! This only guides the generator, and `jsonschema` has the last word on every document. So it may
//! be approximate: a dynamic reference is followed as a static one, and an outside one not at all.

use std::collections::{BTreeSet, HashMap};

use jsonschema::{Draft, uri};
use serde_json::Value;

use crate::tree;

/// The base of a schema that names none. Nothing is ever fetched from it.
const DEFAULT_BASE: &str = "https://schemas.invalid/root.json";

const REFERENCES: [&str; 3] = ["$ref", "$dynamicRef", "$recursiveRef"];
const IN_PLACE: [&str; 9] =
    ["allOf", "anyOf", "oneOf", "not", "if", "then", "else", "dependentSchemas", "dependencies"];
const ON_MEMBERS: [&str; 5] =
    ["properties", "patternProperties", "additionalProperties", "unevaluatedProperties", "propertyNames"];
const ON_ITEMS: [&str; 5] = ["prefixItems", "items", "additionalItems", "unevaluatedItems", "contains"];
const BY_NAME: [&str; 4] = ["properties", "patternProperties", "dependentSchemas", "dependencies"];

pub type PlaceId = usize;

/// One subschema.
pub struct Place<'s> {
    pub schema: &'s Value,
    pub pointer: String,
    pub edges: Vec<Edge<'s>>,
    draft: Draft,
    reached_by: Option<Edge<'s>>,
}

/// An applicator's link to one of its subschemas.
#[derive(Clone, Copy)]
pub struct Edge<'s> {
    pub from: PlaceId,
    pub keyword: &'s str,
    pub slot: Slot<'s>,
    pub to: PlaceId,
}

/// Where in the keyword's value the subschema lies.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot<'s> {
    Whole,
    Name(&'s str),
    Index(usize),
}

impl Edge<'_> {
    pub fn is_on_members(&self) -> bool {
        ON_MEMBERS.contains(&self.keyword)
    }

    pub fn is_on_items(&self) -> bool {
        ON_ITEMS.contains(&self.keyword)
    }

    /// Whether every value of the source must also satisfy the target.
    pub fn is_conjunct(&self) -> bool {
        self.keyword == "allOf" || REFERENCES.contains(&self.keyword)
    }
}

impl<'s> Place<'s> {
    /// The keyword's value, if it is there and the draft gives it a meaning.
    pub fn get(&self, keyword: &str) -> Option<&'s Value> {
        let since = match keyword {
            "const" | "contains" | "propertyNames" => Draft::Draft6,
            "if" | "then" | "else" => Draft::Draft7,
            "dependentRequired" | "dependentSchemas" | "minContains" | "maxContains" => Draft::Draft201909,
            "unevaluatedItems" | "unevaluatedProperties" | "$recursiveRef" => Draft::Draft201909,
            "prefixItems" | "$dynamicRef" => Draft::Draft202012,
            _ => Draft::Draft4,
        };
        let hidden = self.draft <= Draft::Draft7 && keyword != "$ref" && self.schema.get("$ref").is_some();
        self.schema.get(keyword).filter(|_| self.draft >= since && !hidden)
    }

    pub fn count(&self, keyword: &str) -> Option<usize> {
        self.get(keyword)?.as_f64().map(|count| count as usize)
    }

    pub fn under(&self, keyword: &str) -> impl Iterator<Item = &Edge<'s>> {
        self.edges.iter().filter(move |edge| edge.keyword == keyword)
    }

    pub fn child(&self, keyword: &str, slot: Slot) -> Option<PlaceId> {
        self.under(keyword).find(|edge| edge.slot == slot).map(|edge| edge.to)
    }

    /// How many leading items have a schema of their own.
    pub fn tuple_length(&self) -> usize {
        self.edges.iter().filter(|edge| edge.is_on_items() && edge.slot != Slot::Whole).count()
    }

    /// The keys that must come with `key`.
    pub fn companions(&self, key: &str) -> impl Iterator<Item = &'s str> {
        let lists = ["dependentRequired", "dependencies"].map(|keyword| self.get(keyword)?.get(key));
        lists.into_iter().flat_map(strings)
    }
}

/// The strings of a list, or the one string that stands for a list.
pub fn strings(value: Option<&Value>) -> impl Iterator<Item = &str> {
    let list = value.map(|value| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice));
    list.into_iter().flatten().filter_map(Value::as_str)
}

pub struct Graph<'s> {
    /// The root first, then by distance from it.
    pub places: Vec<Place<'s>>,
    pub base: String,
    /// Every key and constant that the schema mentions: the likeliest to matter anywhere in it.
    pub keys: Vec<&'s str>,
    pub constants: Vec<&'s Value>,
}

impl<'s> Graph<'s> {
    pub fn new(root: &'s Value, draft: Draft) -> Self {
        let mut index = Index { id: if draft == Draft::Draft4 { "id" } else { "$id" }, ..Index::default() };
        index.add(root, String::new(), DEFAULT_BASE);
        let place = |schema: &'s Value, reached_by| {
            let pointer = index.homes[&address(schema)].pointer.clone();
            Place { schema, pointer, edges: Vec::new(), draft, reached_by }
        };
        let mut places = vec![place(root, None)];
        let mut ids = HashMap::from([(address(root), 0)]);
        let mut from = 0;
        while from < places.len() {
            for (keyword, slot, schema) in subschemas(&places[from], &index) {
                let to = *ids.entry(address(schema)).or_insert(places.len());
                let edge = Edge { from, keyword, slot, to };
                if to == places.len() {
                    places.push(place(schema, Some(edge)));
                }
                places[from].edges.push(edge);
            }
            from += 1;
        }

        let mut keys = BTreeSet::new();
        let mut constants = Vec::new();
        for place in &places {
            let declared = place.get("properties").and_then(Value::as_object).into_iter().flatten();
            keys.extend(declared.map(|(key, _)| key.as_str()).chain(strings(place.get("required"))));
            constants.extend(place.get("enum").and_then(Value::as_array).into_iter().flatten());
            constants.extend(place.get("const"));
        }
        Self { base: index.homes[&address(root)].base.clone(), places, keys: Vec::from_iter(keys), constants }
    }

    pub fn route(&self, to: PlaceId) -> Vec<Edge<'s>> {
        let backwards =
            std::iter::successors(self.places[to].reached_by, |edge| self.places[edge.from].reached_by);
        let mut route: Vec<Edge> = backwards.collect();
        route.reverse();
        route
    }
}

fn subschemas<'s>(place: &Place<'s>, index: &Index<'s>) -> Vec<(&'s str, Slot<'s>, &'s Value)> {
    let mut found = Vec::new();
    for keyword in REFERENCES {
        let target =
            place.get(keyword).and_then(|reference| index.resolve(place.schema, reference.as_str()?));
        found.extend(target.map(|target| (keyword, Slot::Whole, target)));
    }
    for keyword in ON_MEMBERS.into_iter().chain(ON_ITEMS).chain(IN_PLACE) {
        match place.get(keyword) {
            Some(Value::Array(list)) => {
                found.extend(list.iter().enumerate().map(|(at, schema)| (keyword, Slot::Index(at), schema)));
            }
            Some(Value::Object(map)) if BY_NAME.contains(&keyword) => {
                found.extend(map.iter().map(|(name, schema)| (keyword, Slot::Name(name), schema)));
            }
            schema => found.extend(schema.map(|schema| (keyword, Slot::Whole, schema))),
        }
    }
    found.retain(|(_, _, schema)| schema.is_object() || schema.is_boolean());
    found
}

fn address(value: &Value) -> *const Value {
    value
}

/// What is needed to follow a reference within the document.
#[derive(Default)]
struct Index<'s> {
    id: &'static str,
    homes: HashMap<*const Value, Home>,
    /// Resources and anchors, by base URI and fragment.
    named: HashMap<(String, String), &'s Value>,
}

struct Home {
    pointer: String,
    base: String,
}

impl<'s> Index<'s> {
    fn add(&mut self, value: &'s Value, pointer: String, outer_base: &str) {
        let id = value.get(self.id).and_then(|id| split(outer_base, id.as_str()?));
        let (base, fragment) = id.unwrap_or((outer_base.into(), String::new()));
        self.named.entry((base.clone(), fragment)).or_insert(value);
        for anchor in
            ["$anchor", "$dynamicAnchor"].into_iter().filter_map(|keyword| value.get(keyword)?.as_str())
        {
            self.named.insert((base.clone(), anchor.into()), value);
        }
        for (step, child) in tree::children(value) {
            self.add(child, format!("{pointer}{step}"), &base);
        }
        self.homes.insert(address(value), Home { pointer, base });
    }

    fn resolve(&self, from: &Value, reference: &str) -> Option<&'s Value> {
        let (base, fragment) = split(&self.homes[&address(from)].base, reference)?;
        if fragment.starts_with('/') {
            self.named.get(&(base, String::new()))?.pointer(&fragment)
        } else {
            self.named.get(&(base, fragment)).copied()
        }
    }
}

/// The absolute URI that a reference names, and its decoded fragment.
fn split(base: &str, reference: &str) -> Option<(String, String)> {
    let (resource, fragment) = reference.split_once('#').unwrap_or((reference, ""));
    let resource = match resource {
        "" => base.into(),
        _ => uri::resolve_against(&uri::from_str(base).ok()?.borrow(), resource).ok()?.to_string(),
    };
    Some((resource, percent_encoding::percent_decode_str(fragment).decode_utf8().ok()?.into()))
}
