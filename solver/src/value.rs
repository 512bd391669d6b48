//! JSON values, each stored once and named by a number, so that they are cheap to share and compare.

use std::sync::Arc;

use roca_json_model::decimal::Decimal;
use roca_json_model::token;
use rustc_hash::FxHashMap;

/// A number whose exponent is further from zero than this is not written out, nor calculated with.
const MAX_SCALE: i128 = 1000;

/// A JSON value. It has a meaning only for the [`Solver`](crate::Solver) that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);

/// The six kinds of value, simplest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    String,
    Number,
    Boolean,
    Null,
    Object,
    Array,
}

impl Kind {
    pub(crate) const ALL: [Self; 6] =
        [Self::String, Self::Number, Self::Boolean, Self::Null, Self::Object, Self::Array];

    /// Its bit in a set of kinds.
    pub(crate) const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// What a [`Value`] stands for.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Json {
    Null,
    Boolean(bool),
    /// As it is written, since draft 4 tells `1` from `1.0`.
    Number(Arc<str>),
    String(Arc<str>),
    /// Keys with their values, sorted by key.
    Object(Arc<[(Value, Value)]>),
    Array(Arc<[Value]>),
}

struct Entry {
    json: Json,
    /// The one value that stands for all that JSON Schema takes to equal this one.
    canonical: Value,
    /// About how long its text is. Values share their parts, so this can far exceed their memory.
    bytes: usize,
}

#[derive(Default)]
pub(crate) struct Values {
    entries: Vec<Entry>,
    numbers: FxHashMap<Json, Value>,
}

impl Values {
    pub(crate) fn add(&mut self, json: Json) -> Value {
        if let Some(&known) = self.numbers.get(&json) {
            return known;
        }
        let canonical = match &json {
            Json::Number(text) => Json::Number(canonical_number(text).into()),
            Json::Object(members) => {
                Json::Object(members.iter().map(|&(key, value)| (key, self.canonical(value))).collect())
            }
            Json::Array(items) => Json::Array(items.iter().map(|&item| self.canonical(item)).collect()),
            Json::Null | Json::Boolean(_) | Json::String(_) => json.clone(),
        };
        let canonical = (canonical != json).then(|| self.add(canonical));
        let bytes = match &json {
            Json::Null | Json::Boolean(_) => 5,
            Json::Number(text) | Json::String(text) => text.len() + 2,
            Json::Object(members) => self.total(members.iter().flat_map(|&(key, value)| [key, value])),
            Json::Array(items) => self.total(items.iter().copied()),
        };
        let value = Value(self.entries.len() as u32);
        self.entries.push(Entry { json: json.clone(), canonical: canonical.unwrap_or(value), bytes });
        self.numbers.insert(json, value);
        value
    }

    pub(crate) fn string(&mut self, text: &str) -> Value {
        self.add(Json::String(text.into()))
    }

    pub(crate) fn number(&mut self, text: &str) -> Value {
        self.add(Json::Number(text.into()))
    }

    pub(crate) fn object(&mut self, mut members: Vec<(Value, Value)>) -> Value {
        members.sort_unstable();
        self.add(Json::Object(members.into()))
    }

    pub(crate) fn get(&self, value: Value) -> &Json {
        &self.entries[value.0 as usize].json
    }

    pub(crate) fn canonical(&self, value: Value) -> Value {
        self.entries[value.0 as usize].canonical
    }

    pub(crate) fn bytes(&self, value: Value) -> usize {
        self.entries[value.0 as usize].bytes
    }

    pub(crate) fn kind(&self, value: Value) -> Kind {
        match self.get(value) {
            Json::Null => Kind::Null,
            Json::Boolean(_) => Kind::Boolean,
            Json::Number(_) => Kind::Number,
            Json::String(_) => Kind::String,
            Json::Object(_) => Kind::Object,
            Json::Array(_) => Kind::Array,
        }
    }

    /// The characters of a string or number. Any other value has none.
    pub(crate) fn characters(&self, value: Value) -> &str {
        match self.get(value) {
            Json::Number(text) | Json::String(text) => text,
            _ => "",
        }
    }

    pub(crate) fn decimal(&self, number: Value) -> Decimal<'_> {
        Decimal::new(self.characters(number).as_bytes())
    }

    /// The compact JSON text of `value`.
    pub(crate) fn text(&self, value: Value) -> String {
        let mut text = String::new();
        self.write(value, &mut text);
        text
    }

    fn write(&self, value: Value, out: &mut String) {
        match self.get(value) {
            Json::Null => out.push_str("null"),
            Json::Boolean(value) => out.push_str(if *value { "true" } else { "false" }),
            Json::Number(text) => out.push_str(text),
            Json::String(text) => out.push_str(&token::quote(text)),
            Json::Object(members) => {
                out.push('{');
                for (position, &(key, value)) in members.iter().enumerate() {
                    out.extend((position > 0).then_some(','));
                    self.write(key, out);
                    out.push(':');
                    self.write(value, out);
                }
                out.push('}');
            }
            Json::Array(items) => {
                out.push('[');
                for (position, &item) in items.iter().enumerate() {
                    out.extend((position > 0).then_some(','));
                    self.write(item, out);
                }
                out.push(']');
            }
        }
    }

    fn total(&self, parts: impl Iterator<Item = Value>) -> usize {
        parts.fold(2, |sum, part| sum.saturating_add(self.bytes(part)).saturating_add(1))
    }
}

/// Whether the JSON number `text` is short enough, when written out, to calculate with.
pub(crate) fn is_moderate(text: &str) -> bool {
    Decimal::new(text.as_bytes()).scale().abs() <= MAX_SCALE && text.len() as i128 <= MAX_SCALE
}

/// The plainest spelling of the JSON number `text`: no needless zero, and no exponent within reason.
pub(crate) fn canonical_number(text: &str) -> String {
    let number = Decimal::new(text.as_bytes());
    let digits: String = number.digits().map(char::from).collect();
    let sign = if number.sign() < 0 { "-" } else { "" };
    let places = number.scale().unsigned_abs() as usize;
    match number.scale() {
        _ if digits.is_empty() => "0".to_owned(),
        scale if scale.abs() > 4 * MAX_SCALE => format!("{sign}{digits}e{scale}"),
        0.. => format!("{sign}{digits}{}", "0".repeat(places)),
        _ => {
            let digits = format!("{digits:0>width$}", width = places + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places);
            format!("{sign}{whole}.{fraction}")
        }
    }
}
