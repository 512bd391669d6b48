//! `format`, and draft 7's content keywords: the tests of a string that a caller may turn on and off.

use referencing::Draft;
use roca_json_model::Formats;
use roca_json_model::graph::{Check, Format, FormatId};
use roca_json_model::token::quote;
use roca_json_oracle::knows_format;
use serde_json::{Value, json};

use super::keywords::Keywords;
use crate::Warning;

impl<'r> Keywords<'_, '_, 'r> {
    pub(super) fn formats(&mut self) {
        if self.walk.formats == Formats::Ignore {
            return;
        }
        let draft = self.dialect.draft;
        let is_asked_for = self.walk.formats == Formats::Assert || self.dialect.requires_formats;
        match self.get("format").and_then(Value::as_str) {
            Some(name) if (is_asked_for || draft < Draft::Draft201909) && knows_format(draft, name) => {
                self.format("format", name.to_owned(), json!({ "format": name }));
            }
            Some(name) if is_asked_for => self.warn_of_format(name),
            _ => {}
        }
        if draft == Draft::Draft7 {
            self.content();
        }
    }

    fn warn_of_format(&mut self, name: &'r str) {
        if self.walk.unchecked_formats.insert(name) {
            let why = if knows_format(Draft::Draft202012, name) {
                format!("{} does not have it", self.dialect.name())
            } else {
                "it is not one of JSON Schema's".to_owned()
            };
            let location = self.walk.index.documents.locate(self.schema, &["format"]);
            let message = format!("the format {} is not checked: {why}", quote(name));
            self.walk.index.warnings.push(Warning { location, message });
        }
    }

    /// Draft 7 alone asserts content. One media type and the `base` encodings can be tested.
    fn content(&mut self) {
        let media_type = self.get("contentMediaType").filter(|name| *name == "application/json");
        let encoding = self.get("contentEncoding").and_then(Value::as_str);
        match (media_type, encoding) {
            (Some(media_type), Some(encoding)) => {
                let schema = json!({ "contentMediaType": media_type, "contentEncoding": encoding });
                self.format("contentMediaType", format!("{encoding}-encoded JSON"), schema);
            }
            (Some(media_type), None) => {
                self.format("contentMediaType", "JSON".to_owned(), json!({ "contentMediaType": media_type }));
            }
            (None, Some(encoding)) if encoding.starts_with("base") => {
                self.format("contentEncoding", encoding.to_owned(), json!({ "contentEncoding": encoding }));
            }
            (None, _) => {}
        }
    }

    fn format(&mut self, keyword: &str, name: String, mut schema: Value) {
        schema["$schema"] = match self.dialect.draft {
            Draft::Draft4 => "http://json-schema.org/draft-04/schema#",
            Draft::Draft6 => "http://json-schema.org/draft-06/schema#",
            Draft::Draft7 => "http://json-schema.org/draft-07/schema#",
            Draft::Draft201909 => "https://json-schema.org/draft/2019-09/schema",
            _ => "https://json-schema.org/draft/2020-12/schema",
        }
        .into();
        let (format, formats) = (Format { name, schema: schema.to_string() }, &mut self.walk.graph.formats);
        let index = formats.iter().position(|known| *known == format).unwrap_or_else(|| {
            formats.push(format);
            formats.len() - 1
        });
        self.push(keyword, Check::Format(FormatId::new(index)));
    }
}
