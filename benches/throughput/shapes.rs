//! Schemas that can be made at any size, with records that use all of them at random.
//!
//! Every name and number has the same width at every size, so that a byte of input asks the same work.

use std::path::Path;

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::Result;
use crate::synthetic::write_records;

/// What a schema has many of.
#[derive(Clone, Copy)]
pub enum Shape {
    OneOf,
    IfThen,
    RequiredKeys,
    StringEnum,
    NumberEnum,
}

impl Shape {
    pub const ALL: [Self; 5] =
        [Self::OneOf, Self::IfThen, Self::RequiredKeys, Self::StringEnum, Self::NumberEnum];

    pub fn name(self) -> &'static str {
        match self {
            Self::OneOf => "one-of",
            Self::IfThen => "if-then",
            Self::RequiredKeys => "required-keys",
            Self::StringEnum => "string-enum",
            Self::NumberEnum => "number-enum",
        }
    }

    /// Writes into `folder` a schema with `count` branches, keys or values, and about `bytes` of valid records.
    pub fn write(self, count: usize, folder: &Path, bytes: u64) -> Result<()> {
        write_records(folder, &self.schema(count), bytes, |random| self.record(count, random))
    }

    fn schema(self, count: usize) -> Value {
        let each = |part: fn(usize) -> Value| (0..count).map(part).collect::<Vec<_>>();
        let choice = |values| {
            closed([("id".into(), json!({"type": "integer"})), ("code".into(), json!({"enum": values}))])
        };
        match self {
            Self::OneOf => json!({"oneOf": each(branch)}),
            Self::IfThen => {
                let guarded =
                    each(|index| json!({"if": {"properties": {"type": tag(index)}}, "then": branch(index)}));
                json!({"type": "object", "required": ["type"], "allOf": guarded})
            }
            Self::RequiredKeys => closed((0..count).map(|index| (key(index), json!({"type": "integer"})))),
            Self::StringEnum => choice(each(|index| json!(word(index)))),
            Self::NumberEnum => choice(each(|index| json!(number(index)))),
        }
    }

    fn record(self, count: usize, random: &mut Rng) -> String {
        let (index, id) = (random.usize(..count), random.u32(..));
        match self {
            // The tag comes last, so that it cannot spare the validator the other branches.
            Self::OneOf | Self::IfThen => {
                format!(r#"{{"id":{id},"{}":{},"type":"{}"}}"#, key(index), random.u16(..), word(index))
            }
            Self::RequiredKeys => {
                let members: Vec<String> =
                    (0..count).map(|index| format!(r#""{}":{}"#, key(index), random.u16(..))).collect();
                format!("{{{}}}", members.join(","))
            }
            Self::StringEnum => format!(r#"{{"id":{id},"code":"{}"}}"#, word(index)),
            Self::NumberEnum => format!(r#"{{"id":{id},"code":{}}}"#, number(index)),
        }
    }
}

/// An object with just these members.
fn closed(members: impl IntoIterator<Item = (String, Value)>) -> Value {
    let properties: Map<String, Value> = members.into_iter().collect();
    let required: Vec<&String> = properties.keys().collect();
    json!({"type": "object", "required": required, "properties": properties, "additionalProperties": false})
}

/// A branch of a union, which has a tag and one key of its own.
fn branch(index: usize) -> Value {
    let integer = || json!({"type": "integer"});
    closed([("id".into(), integer()), (key(index), integer()), ("type".into(), tag(index))])
}

fn tag(index: usize) -> Value {
    json!({"const": word(index)})
}

fn key(index: usize) -> String {
    format!("reading_{index:04}")
}

fn word(index: usize) -> String {
    format!("org.example.sensor.{index:04}")
}

/// The numbers have gaps between them, so that they are no range.
fn number(index: usize) -> usize {
    100_000 + 7 * index
}
