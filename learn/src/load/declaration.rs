//! The dialect that a `$schema` declares, which may take loading its meta-schema.

use std::ptr;

use roca_json_model::token::quote;
use serde_json::Value;

use super::dialect::{self, Named};
use super::references::Asker;
use super::{Context, Dialect, Index};
use crate::{LoadError, uri};

/// How many meta-schemas may be written in one another's dialects.
const MAX_META_SCHEMAS: usize = 16;

impl<'r> Index<'r> {
    /// `outer`, with the dialect that `schema` names in `keyword` if it names one.
    pub(super) fn with_dialect(
        &mut self,
        schema: &'r Value,
        keyword: &'static str,
        outer: Context,
    ) -> Context {
        let Some(name) = schema.get(keyword).and_then(Value::as_str) else { return outer };
        let dialect = match Named::of(name) {
            Named::Draft(draft) => Ok(Dialect::declared(draft)),
            Named::AnyDraft => Ok(Dialect::assumed(dialect::chosen(self.options.draft))),
            Named::Unsupported(draft) => {
                let message =
                    format!("draft {draft} is not supported: rewrite the schema for draft 4 or later");
                Err(self.documents.invalid(schema, &[keyword], message))
            }
            Named::Custom => self.custom_dialect(Asker { schema, keyword, context: outer }, name),
        };
        match dialect {
            Ok(dialect) => Context { dialect, fault: None, ..outer },
            Err(error) => {
                self.faults.push(error);
                Context { fault: Some(self.faults.len() - 1), ..outer }
            }
        }
    }

    /// The dialect that the meta-schema `name` defines.
    fn custom_dialect(&mut self, asker: Asker<'r>, name: &str) -> Result<Dialect, LoadError> {
        let Asker { schema, keyword, context } = asker;
        let own_id = schema.get("$id").or(schema.get("id")).and_then(Value::as_str);
        let meta_schema = if own_id.is_some_and(|id| uri::split(id).0 == uri::split(name).0) {
            schema
        } else if self.open_meta_schemas == MAX_META_SCHEMAS {
            let message =
                format!("over {MAX_META_SCHEMAS} meta-schemas are written in one another's dialects");
            return Err(self.documents.invalid(schema, &[keyword], message));
        } else {
            self.open_meta_schemas += 1;
            let found = self.resource(asker, name);
            self.open_meta_schemas -= 1;
            self.resources[found?.0].root
        };
        // A meta-schema that describes itself has no context yet.
        let draft = match self.contexts.get(&ptr::from_ref(meta_schema)) {
            Some(&Context { fault: Some(fault), .. }) => return Err(self.faults[fault].clone()),
            known => known.unwrap_or(&context).dialect.draft,
        };
        Dialect::defined_by(meta_schema, draft).map_err(|vocabulary| {
            let message =
                format!("this dialect requires the vocabulary {}, which is not supported", quote(vocabulary));
            self.documents.invalid(schema, &[keyword], message)
        })
    }
}
