//! What the meta-schema of each draft allows as the value of each keyword.
//!
//! A table does this, and not the published meta-schemas themselves, since it can check one subschema
//! without those inside it, say what was expected, and tell which draft a stray form comes from. A test
//! compares it with the published ones. Patterns and references are judged where they are used.

use referencing::Draft::{self, Draft4, Draft6, Draft7, Draft201909, Draft202012};
use roca_json_model::Remedy;
use roca_json_model::decimal::{self, Decimal};
use roca_json_model::token::quote;
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::{Dialect, Documents, nearest};
use crate::LoadError;

const TYPES: [&str; 7] = ["array", "boolean", "integer", "null", "number", "object", "string"];

/// A kind of value that a keyword takes.
#[derive(Clone, Copy)]
enum Form {
    Schema,
    /// A schema, or a boolean in draft 4 too.
    SchemaOrBoolean,
    /// One or more schemas.
    Schemas,
    SchemaOrSchemas,
    SchemaOrKeys,
    /// Distinct strings.
    Keys,
    /// An object whose members all have this form.
    Map(&'static Form),
    Count,
    Number,
    PositiveNumber,
    Boolean,
    Text,
    List,
    /// Draft 4's `enum`.
    DistinctValues,
    TypeName,
    TypeNames,
    /// A URI without a fragment.
    Id,
    Anchor,
}

/// The form of `keyword`, unless the draft allows anything there.
fn form(keyword: &str, Dialect { draft, is_openapi_3_0, .. }: Dialect) -> Option<Form> {
    let (since, form) = match keyword {
        "nullable" if is_openapi_3_0 => (Draft4, Form::Boolean),
        "id" if draft == Draft4 && !is_openapi_3_0 => (Draft4, Form::Text),
        "exclusiveMinimum" | "exclusiveMaximum" if draft == Draft4 => (Draft4, Form::Boolean),
        "enum" if draft == Draft4 && !is_openapi_3_0 => (Draft4, Form::DistinctValues),
        "$id" if draft < Draft201909 => (Draft6, Form::Text),
        "items" if draft < Draft202012 => (Draft4, Form::SchemaOrSchemas),
        "additionalItems" if draft < Draft202012 => (Draft4, Form::SchemaOrBoolean),
        "$recursiveAnchor" if draft < Draft202012 => (Draft201909, Form::Boolean),

        "$schema" | "$ref" | "title" | "description" | "pattern" | "format" => (Draft4, Form::Text),
        "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" => (Draft4, Form::Number),
        "multipleOf" => (Draft4, Form::PositiveNumber),
        "minLength" | "maxLength" | "minItems" | "maxItems" | "minProperties" | "maxProperties" => {
            (Draft4, Form::Count)
        }
        "uniqueItems" => (Draft4, Form::Boolean),
        "type" => (Draft4, Form::TypeNames),
        "enum" => (Draft4, Form::List),
        "required" => (Draft4, Form::Keys),
        "not" | "items" => (Draft4, Form::Schema),
        "additionalProperties" => (Draft4, Form::SchemaOrBoolean),
        "allOf" | "anyOf" | "oneOf" => (Draft4, Form::Schemas),
        "properties" | "patternProperties" | "definitions" => (Draft4, Form::Map(&Form::Schema)),
        "dependencies" => (Draft4, Form::Map(&Form::SchemaOrKeys)),

        "contains" | "propertyNames" => (Draft6, Form::Schema),
        "examples" => (Draft6, Form::List),

        "if" | "then" | "else" => (Draft7, Form::Schema),
        "$comment" | "contentMediaType" | "contentEncoding" => (Draft7, Form::Text),
        "readOnly" | "writeOnly" => (Draft7, Form::Boolean),

        "$id" => (Draft201909, Form::Id),
        "$anchor" => (Draft201909, Form::Anchor),
        "$recursiveRef" => (Draft201909, Form::Text),
        "$vocabulary" => (Draft201909, Form::Map(&Form::Boolean)),
        "$defs" | "dependentSchemas" => (Draft201909, Form::Map(&Form::Schema)),
        "dependentRequired" => (Draft201909, Form::Map(&Form::Keys)),
        "unevaluatedItems" | "unevaluatedProperties" | "contentSchema" => (Draft201909, Form::Schema),
        "minContains" | "maxContains" => (Draft201909, Form::Count),
        "deprecated" => (Draft201909, Form::Boolean),

        "prefixItems" => (Draft202012, Form::Schemas),
        "$dynamicAnchor" | "$recursiveAnchor" => (Draft202012, Form::Anchor),
        "$dynamicRef" => (Draft202012, Form::Text),
        _ => return None,
    };
    (draft >= since).then_some(form)
}

/// The subschemas that the meta-schema finds directly inside `schema`.
pub(super) fn subschemas(schema: &Value, dialect: Dialect) -> Vec<&Value> {
    let mut inside = Vec::new();
    for (keyword, value) in schema.as_object().into_iter().flatten() {
        match (form(keyword, dialect), value) {
            (Some(Form::Schemas | Form::SchemaOrSchemas), Value::Array(items)) => inside.extend(items),
            (Some(Form::Schema | Form::SchemaOrBoolean | Form::SchemaOrSchemas), _) => inside.push(value),
            (Some(Form::Map(Form::Schema | Form::SchemaOrKeys)), Value::Object(members)) => {
                inside.extend(members.values().filter(|member| !member.is_array()));
            }
            _ => {}
        }
    }
    inside
}

/// Checks the keywords of `schema` itself, and not those of its subschemas.
pub(super) fn check(documents: &Documents<'_>, schema: &Value, dialect: Dialect) -> Result<(), LoadError> {
    match schema {
        Value::Object(keywords) => {
            keywords.keys().try_for_each(|it| check_keyword(documents, schema, it, dialect))
        }
        Value::Bool(_) => Ok(()),
        _ => Err(documents.invalid(
            schema,
            &[],
            format!("expected a schema, which is an object or a boolean, found {}", shown(schema)),
        )),
    }
}

/// Checks one keyword that `schema` has.
pub(super) fn check_keyword(
    documents: &Documents<'_>,
    schema: &Value,
    keyword: &str,
    dialect: Dialect,
) -> Result<(), LoadError> {
    let Some(wanted) = form(keyword, dialect) else { return Ok(()) };
    let value = &schema[keyword];
    let Err(Misfit { path, expected, found }) = (Judge { documents, dialect }).fit(value, wanted) else {
        return match keyword.strip_prefix("exclusiveM").map(|rest| format!("m{rest}")) {
            Some(bound)
                if dialect.draft == Draft4 && !dialect.is_openapi_3_0 && schema.get(&bound).is_none() =>
            {
                Err(documents.invalid(
                    schema,
                    &[keyword],
                    format!("in draft 4, {} needs {} beside it", quote(keyword), quote(&bound)),
                ))
            }
            _ => Ok(()),
        };
    };
    let fits = |&draft: &Draft| {
        let dialect = Dialect::assumed(draft);
        form(keyword, dialect).is_some_and(|form| Judge { documents, dialect }.fit(value, form).is_ok())
    };
    let (mut remedy, mut advice) = (None, String::new());
    if is_draft_3(keyword, found) {
        advice = ": that is how draft 3 writes it, which is not supported".to_owned();
    } else if let Some(draft) = [Draft7, Draft4, Draft201909, Draft202012].into_iter().find(fits) {
        advice = format!(
            ": that is how {} writes it, and this is read as {}",
            Dialect::assumed(draft).name(),
            dialect.name()
        );
        remedy = (!dialect.is_declared).then_some(Remedy::ChooseDraft);
    } else if let Some(name) = found.as_str().filter(|it| keyword == "type" && !TYPES.contains(it)) {
        let meant =
            TYPES.into_iter().find(|it| name.len() > 2 && it.starts_with(name)).or(nearest(name, TYPES));
        advice = meant.map(|name| format!(": did you mean {}?", quote(name))).unwrap_or_default();
    }
    let path: Vec<&str> = std::iter::once(keyword).chain(path.iter().rev().map(String::as_str)).collect();
    let found = documents.number(found).filter(|it| it.len() <= SHOWN).unwrap_or_else(|| shown(found));
    let message = format!("in {}, expected {expected}, found {found}{advice}", quote(keyword));
    Err(documents.invalid(schema, &path, message).with_remedy(remedy))
}

fn is_draft_3(keyword: &str, found: &Value) -> bool {
    match keyword {
        "required" => found.is_boolean(),
        "type" => found == "any" || found.is_object(),
        _ => false,
    }
}

/// The most bytes of a value that a message repeats.
const SHOWN: usize = 60;

/// A value in a message: itself if it is short, and otherwise its type.
pub(super) fn shown(value: &Value) -> String {
    match (value, value.to_string()) {
        (Value::Object(_), text) if text.len() > SHOWN => "an object".to_owned(),
        (Value::Array(_), text) if text.len() > SHOWN => "an array".to_owned(),
        (Value::String(_), text) if text.len() > SHOWN => "a string".to_owned(),
        (_, text) => text,
    }
}

/// The part of a keyword's value that is wrong.
struct Misfit<'v> {
    /// The way to it, from the inside out.
    path: Vec<String>,
    expected: &'static str,
    found: &'v Value,
}

impl Misfit<'_> {
    fn within(mut self, segment: &dyn ToString) -> Self {
        self.path.push(segment.to_string());
        self
    }
}

struct Judge<'a> {
    documents: &'a Documents<'a>,
    dialect: Dialect,
}

impl Judge<'_> {
    fn fit<'v>(&self, value: &'v Value, form: Form) -> Result<(), Misfit<'v>> {
        let ensure = |fits: bool, expected| {
            if fits { Ok(()) } else { Err(Misfit { path: Vec::new(), expected, found: value }) }
        };
        let is_draft_4 = self.dialect.draft == Draft4;
        let items = value.as_array().map_or(&[][..], Vec::as_slice);
        let number =
            |fits: &dyn Fn(&[u8]) -> bool| self.documents.number(value).is_some_and(|it| fits(it.as_bytes()));
        match form {
            Form::Schema if is_draft_4 => ensure(value.is_object(), "a schema, which is an object"),
            Form::Schema | Form::SchemaOrBoolean => {
                ensure(value.is_object() || value.is_boolean(), "a schema, which is an object or a boolean")
            }
            Form::Schemas => ensure(!items.is_empty(), "an array of one or more schemas")
                .and(self.each(items, Form::Schema)),
            Form::SchemaOrSchemas => {
                self.fit(value, if value.is_array() { Form::Schemas } else { Form::Schema })
            }
            Form::SchemaOrKeys => self.fit(value, if value.is_array() { Form::Keys } else { Form::Schema }),
            Form::Keys => {
                ensure(value.is_array(), "an array of keys")?;
                ensure(!items.is_empty() || !is_draft_4 || self.dialect.is_openapi_3_0, "one or more keys")?;
                self.each(items, Form::Text).and_then(|()| self.distinct(items))
            }
            Form::Map(&form) => {
                ensure(value.is_object(), "an object")?;
                let mut members = value.as_object().into_iter().flatten();
                members
                    .try_for_each(|(key, member)| self.fit(member, form).map_err(|misfit| misfit.within(key)))
            }
            Form::Count => {
                let is_whole = |text: &[u8]| {
                    if is_draft_4 {
                        decimal::is_written_as_integer(text)
                    } else {
                        Decimal::new(text).is_integer()
                    }
                };
                ensure(
                    number(&|text| is_whole(text) && Decimal::new(text).sign() >= 0),
                    "a whole number, 0 or more",
                )
            }
            Form::Number => ensure(value.is_number(), "a number"),
            Form::PositiveNumber => ensure(number(&|text| Decimal::new(text).sign() > 0), "a number above 0"),
            Form::Boolean => ensure(value.is_boolean(), "true or false"),
            Form::Text => ensure(value.is_string(), "a string"),
            Form::List => ensure(value.is_array(), "an array"),
            Form::DistinctValues => {
                ensure(!items.is_empty(), "an array of one or more values").and(self.distinct(items))
            }
            Form::TypeNames if !items.is_empty() => {
                self.each(items, Form::TypeName).and_then(|()| self.distinct(items))
            }
            Form::TypeName | Form::TypeNames => ensure(
                value.as_str().is_some_and(|name| TYPES.contains(&name)),
                r#""array", "boolean", "integer", "null", "number", "object" or "string""#,
            ),
            Form::Id => ensure(
                value.as_str().is_some_and(|id| crate::uri::split(id).1.is_empty()),
                "a URI without a fragment",
            ),
            Form::Anchor => {
                let (first, later) =
                    if self.dialect.draft == Draft201909 { ("", "-._:") } else { ("_", "-._") };
                let is_name = |name: &str| {
                    name.starts_with(|it: char| it.is_ascii_alphabetic() || first.contains(it))
                        && name.chars().all(|it| it.is_ascii_alphanumeric() || later.contains(it))
                };
                ensure(
                    value.as_str().is_some_and(is_name),
                    "a name of letters, digits, - . and _ that starts with a letter",
                )
            }
        }
    }

    fn each<'v>(&self, items: &'v [Value], form: Form) -> Result<(), Misfit<'v>> {
        items
            .iter()
            .enumerate()
            .try_for_each(|(at, item)| self.fit(item, form).map_err(|misfit| misfit.within(&at)))
    }

    fn distinct<'v>(&self, items: &'v [Value]) -> Result<(), Misfit<'v>> {
        let mut seen = FxHashSet::default();
        let text = |item: &Value| self.documents.number(item).unwrap_or_else(|| item.to_string());
        match items.iter().position(|item| items.len() > 1 && !seen.insert(text(item))) {
            Some(at) => {
                Err(Misfit { path: vec![at.to_string()], expected: "no item twice", found: &items[at] })
            }
            None => Ok(()),
        }
    }
}
