//! The keywords of all drafts, and which of them a stray key was meant to be.

use std::ops::RangeInclusive;

use roca_json_model::graph::Types;
use roca_json_model::token::Token;
use roca_json_model::tree::Value;

use crate::Draft;
use crate::questions::NUMBERS;

pub(super) struct Keyword {
    pub(super) name: &'static str,
    /// The drafts that have it, by [`number`].
    pub(super) drafts: RangeInclusive<u16>,
    /// Whether it can make a value invalid.
    pub(super) asserts: bool,
    /// The types that its own value can have.
    takes: Types,
}

const TEXT: Types = Types::STRING;
const FLAG: Types = Types::BOOLEAN;
const LIST: Types = Types::ARRAY;
const MAP: Types = Types::OBJECT;
const SCHEMA: Types = Types::OBJECT.with(Types::BOOLEAN);
const ANY: Types = Types::SCALARS.with(Types::OBJECT).with(Types::ARRAY);

/// Keywords that assert, in groups with the same drafts and the same type of value.
const ASSERTIONS: &[(RangeInclusive<u16>, Types, &[&str])] = &[
    (4..=2020, TEXT, &["$ref", "pattern", "format"]),
    (4..=2020, TEXT.with(LIST), &["type"]),
    (4..=2020, LIST, &["enum", "required", "allOf", "anyOf", "oneOf"]),
    (4..=2020, NUMBERS, &["minimum", "maximum", "multipleOf", "minLength", "maxLength"]),
    (4..=2020, NUMBERS, &["minItems", "maxItems", "minProperties", "maxProperties"]),
    (4..=2020, NUMBERS.with(FLAG), &["exclusiveMinimum", "exclusiveMaximum"]),
    (4..=2020, FLAG, &["uniqueItems"]),
    // `dependencies` was split in 2019-09, and is still obeyed.
    (4..=2020, MAP, &["properties", "patternProperties", "dependencies", "not"]),
    (4..=2020, SCHEMA, &["additionalProperties"]),
    (4..=2020, SCHEMA.with(LIST), &["items"]),
    (4..=2019, SCHEMA, &["additionalItems"]),
    (6..=2020, ANY, &["const"]),
    (6..=2020, MAP, &["contains", "propertyNames"]),
    (7..=2020, MAP, &["if", "then", "else"]),
    (2019..=2019, TEXT, &["$recursiveRef"]),
    (2019..=2020, MAP, &["dependentRequired", "dependentSchemas"]),
    (2019..=2020, NUMBERS, &["minContains", "maxContains"]),
    (2019..=2020, SCHEMA, &["unevaluatedProperties", "unevaluatedItems"]),
    (2020..=2020, LIST, &["prefixItems"]),
    (2020..=2020, TEXT, &["$dynamicRef"]),
];

/// The other keywords. In a draft that lacks them they do no harm.
const ANNOTATIONS: &[(Types, &[&str])] = &[
    (TEXT, &["$schema", "$id", "$anchor", "$dynamicAnchor", "$comment", "title", "description"]),
    (TEXT, &["contentEncoding", "contentMediaType"]),
    (FLAG, &["$recursiveAnchor", "readOnly", "writeOnly", "deprecated"]),
    (MAP, &["$defs", "definitions", "$vocabulary", "contentSchema"]),
    (LIST, &["examples"]),
    (ANY, &["default"]),
];

/// Words that are close to a keyword, and that schemas and their tools use on purpose.
const OTHER_WORDS: &[&str] = &[
    "cost",
    "count",
    "defaults",
    "definition",
    "deprecates",
    "descriptions",
    "enums",
    "example",
    "formats",
    "note",
    "patterns",
    "requires",
    "them",
    "tile",
    "titles",
    "types",
    "when",
];

/// A draft as a number that grows with it.
pub(super) fn number(draft: Draft) -> u16 {
    match draft {
        Draft::Draft4 => 4,
        Draft::Draft6 => 6,
        Draft::Draft7 => 7,
        Draft::Draft201909 => 2019,
        _ => 2020,
    }
}

fn keywords() -> impl Iterator<Item = Keyword> {
    let assertions = ASSERTIONS.iter().flat_map(|(drafts, takes, names)| {
        names.iter().map(|name| Keyword { name, drafts: drafts.clone(), asserts: true, takes: *takes })
    });
    let annotations = ANNOTATIONS.iter().flat_map(|&(takes, names)| {
        names.iter().map(move |name| Keyword { name, drafts: 4..=2020, asserts: false, takes })
    });
    assertions.chain(annotations)
}

/// The keyword of this name, in any draft.
pub(super) fn keyword(name: &str) -> Option<Keyword> {
    keywords().find(|keyword| keyword.name == name)
}

impl Keyword {
    /// Whether `value` has a type that the keyword takes.
    pub(super) fn takes(&self, value: Value<'_>) -> bool {
        self.takes.admits(&value.token())
    }
}

/// The keyword that the unknown `key` is a slip for: it is spelled nearly so, and takes such a `value`.
pub(super) fn meant(key: &str, value: Value<'_>) -> Option<Keyword> {
    let is_reference =
        matches!(value.token(), Token::String(text) if text.starts_with(b"#") || text.ends_with(b".json"));
    if key == "ref" && is_reference {
        return keyword("$ref");
    }
    // An extension marks itself with a prefix, such as `x-`, `_` or `@`.
    let is_extension =
        key.starts_with("x-") || !key.starts_with(|it: char| it.is_ascii_alphabetic() || "$ ".contains(it));
    let plain =
        |name: &str| name.to_lowercase().replace(['_', '-', ' '], "").replace("property", "properties");
    let key = Some(plain(key)).filter(|key| key.len() < 40 && !is_extension)?;
    // `inclusiveMinimum` is close to `exclusiveMinimum`, and means the other one.
    let key = key.strip_prefix("inclusive").unwrap_or(&key);
    let is_word = OTHER_WORDS.contains(&key.trim_start_matches('$'));
    let near = keywords().filter(|keyword| keyword.takes(value)).filter_map(|keyword| {
        let name = plain(keyword.name);
        let allowed = match name.len() {
            // The value shows what these were meant as, for all that they are words.
            _ if is_word => usize::from(matches!(name.as_str(), "enum" | "required" | "type")),
            ..4 => 0,
            4..10 => 1,
            // Two more letters may name a language, as in `description_de`.
            _ if key.starts_with(&name) => 1,
            10.. => 2,
        };
        let distance = strsim::osa_distance(key, &name);
        (distance <= allowed && key.starts_with('$') == name.starts_with('$')).then_some((distance, keyword))
    });
    near.min_by_key(|&(distance, _)| distance).map(|(_, keyword)| keyword)
}
