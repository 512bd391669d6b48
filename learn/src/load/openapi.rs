//! OpenAPI descriptions, which are no schemas themselves but hold many.

use referencing::Draft;
use roca_json_model::graph::push_segment;
use roca_json_model::wording::alternatives;
use serde_json::Value;

use super::Dialect;

/// The root of an OpenAPI description.
#[derive(Clone, Copy)]
pub(super) struct Description<'r> {
    root: &'r Value,
    /// The dialect of its schemas, unless it names another in `jsonSchemaDialect`.
    pub(super) dialect: Dialect,
    /// The JSON Pointer to its named schemas.
    home: &'static str,
}

impl<'r> Description<'r> {
    pub(super) fn of(root: &'r Value) -> Option<Self> {
        // YAML reads an unquoted `3.0` as a number.
        let version = |key| match root.get(key)? {
            Value::String(version) => Some(version.clone()),
            version => version.as_f64().map(|version| format!("{version:.1}")),
        };
        let draft_4 = Dialect::declared(Draft::Draft4);
        let (dialect, home) = match (version("openapi"), version("swagger")) {
            (Some(it), _) if it.starts_with("3.0") => {
                (Dialect { is_openapi_3_0: true, ..draft_4 }, "/components/schemas")
            }
            (Some(it), _) if it.starts_with("3.") => {
                (Dialect::declared(Draft::Draft202012), "/components/schemas")
            }
            (_, Some(it)) if it == "2.0" => (draft_4, "/definitions"),
            _ => return None,
        };
        Some(Self { root, dialect, home })
    }

    /// Its named schemas.
    pub(super) fn schemas(self) -> impl Iterator<Item = (&'r String, &'r Value)> {
        self.root.pointer(self.home).and_then(Value::as_object).into_iter().flatten()
    }

    /// What to tell someone who gave the whole description as a schema.
    pub(super) fn warning(self) -> String {
        const WHOLE: &str = "this is an OpenAPI description, which as a schema accepts every document";
        let fragment = |(name, _): (&String, _)| {
            let mut fragment = format!("#{}", self.home);
            push_segment(&mut fragment, name);
            fragment
        };
        match self.schemas().map(fragment).collect::<Vec<_>>() {
            none if none.is_empty() => format!("{WHOLE}: add # and the JSON Pointer of a schema to its name"),
            fragments => format!("{WHOLE}: to its name add {}", alternatives(fragments.into_iter())),
        }
    }
}
