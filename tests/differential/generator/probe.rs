//! Asks `jsonschema` about one subschema at a time.
//!
//! Compiling each subschema apart would take quadratic time. Instead one schema has a property for
//! each place, which refers to it, and a value is judged as the only member of an object.

use std::cell::RefCell;
use std::collections::HashMap;

use jsonschema::{Draft, Registry, Validator};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};

use super::graph::{Graph, PlaceId};

const NOT_IN_FRAGMENTS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'~');

pub struct Probe {
    places: Validator,
    patterns: RefCell<HashMap<String, Option<Validator>>>,
}

impl Probe {
    pub fn new(graph: &Graph, draft: Draft) -> Result<Self, Box<dyn std::error::Error>> {
        let references = graph.places.iter().enumerate().map(|(id, place)| {
            let target = format!("{}#{}", graph.base, utf8_percent_encode(&place.pointer, NOT_IN_FRAGMENTS));
            (id.to_string(), json!({"$ref": target}))
        });
        let switchboard = json!({"properties": Map::from_iter(references)});
        let root = draft.create_resource_ref(graph.places[0].schema);
        let registry = Registry::new().draft(draft).add(&graph.base, root)?.prepare()?;
        let options = jsonschema::options().with_draft(draft).with_registry(&registry);
        let places = options.should_validate_formats(false).build(&switchboard)?;
        Ok(Self { places, patterns: RefCell::default() })
    }

    pub fn holds(&self, place: PlaceId, value: &Value) -> bool {
        self.places.is_valid(&wrap(place, value))
    }

    pub fn all_hold(&self, places: &[PlaceId], value: &Value) -> bool {
        places.iter().all(|&place| self.holds(place, value))
    }

    /// The keywords of this very subschema that reject the value.
    pub fn failing_keywords(&self, place: PlaceId, value: &Value) -> Vec<String> {
        let instance = wrap(place, value);
        // A path is "/properties/PLACE/$ref/KEYWORD...".
        let keyword = |path: &str| path.split('/').nth(4).map(String::from);
        self.places
            .iter_errors(&instance)
            .filter_map(|error| keyword(error.evaluation_path().as_str()))
            .collect()
    }

    pub fn matches(&self, pattern: &str, text: &str) -> bool {
        let mut patterns = self.patterns.borrow_mut();
        let compile = || jsonschema::validator_for(&json!({"pattern": pattern})).ok();
        let validator = patterns.entry(pattern.into()).or_insert_with(compile);
        validator.as_ref().is_some_and(|validator| validator.is_valid(&text.into()))
    }
}

fn wrap(place: PlaceId, value: &Value) -> Value {
    Value::Object(Map::from_iter([(place.to_string(), value.clone())]))
}
