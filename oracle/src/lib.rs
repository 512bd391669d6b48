//! The `jsonschema` crate, behind functions that are not generic. Not a stable interface.
//!
//! That crate's compiler is generic, so every optimised crate that calls it builds a copy of its own,
//! which takes over half a minute. The other crates of roca-json call it through this one, and this
//! one is built with the same settings as `jsonschema`, so that there is one copy in all.

use std::collections::HashMap;

pub use jsonschema::Draft;
use jsonschema::{Retrieve, Uri};
use serde_json::Value;

/// A schema that the `jsonschema` crate has compiled.
pub struct Oracle(Box<jsonschema::Validator>);

/// How a schema is read.
#[derive(Default)]
pub struct Settings {
    /// Its draft, if that is not to come from `$schema`.
    pub draft: Option<Draft>,
    /// Whether `format` is asserted, if that is not to come from the draft.
    pub asserts_formats: Option<bool>,
    /// The documents that it may refer to, by URI.
    pub documents: HashMap<String, Value>,
}

impl Oracle {
    /// Compiles `schema`, or says in a sentence why it cannot.
    #[inline(never)]
    pub fn new(schema: &Value, settings: Settings) -> Result<Self, String> {
        let mut options = jsonschema::options().with_base_uri("urn:roca-json:oracle");
        if let Some(draft) = settings.draft {
            options = options.with_draft(draft);
        }
        if let Some(asserts) = settings.asserts_formats {
            options = options.should_validate_formats(asserts);
        }
        let built = options.with_retriever(Documents(settings.documents)).build(schema);
        built.map(|validator| Self(Box::new(validator))).map_err(|error| error.to_string())
    }

    /// Whether `value` satisfies the schema.
    #[inline(never)]
    pub fn accepts(&self, value: &Value) -> bool {
        self.0.is_valid(value)
    }
}

/// Whether the `jsonschema` crate can test the format `name` in this draft.
#[inline(never)]
pub fn knows_format(draft: Draft, name: &str) -> bool {
    jsonschema::options().is_known_format(draft, name)
}

struct Documents(HashMap<String, Value>);

impl Retrieve for Documents {
    fn retrieve(&self, uri: &Uri<String>) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> {
        Ok(self.0.get(uri.as_str()).ok_or("the model does not hold it")?.clone())
    }
}
