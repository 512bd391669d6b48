//! JSON as the paper abstracts it: one symbol for all strings, one for all integers and one for all other
//! numbers, no `null`, and the keys of an object in one fixed order.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// The position of a name among [`Keys`]. Members come in rising order of it.
pub type Key = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// The paper's `\S`.
    String,
    /// `\I`.
    Integer,
    /// `\D`.
    Decimal,
    Boolean(bool),
}

/// As in the authors' code, a colon and the bracket after it are one symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    OpenObject,
    OpenArray,
    ColonOpenObject,
    ColonOpenArray,
    CloseObject,
    CloseArray,
    Colon,
    Comma,
    Key(Key),
    Scalar(Scalar),
}

impl Symbol {
    /// The number of unmatched brackets after this symbol.
    pub fn depth_after(self, depth: usize) -> usize {
        match self {
            Self::OpenObject | Self::OpenArray | Self::ColonOpenObject | Self::ColonOpenArray => depth + 1,
            Self::CloseObject | Self::CloseArray => depth.saturating_sub(1),
            _ => depth,
        }
    }
}

/// The property names that a schema mentions, and one that stands for all others.
pub struct Keys(Vec<String>);

impl Keys {
    pub const OTHER: &str = "unlisted";

    pub fn of(schema: &Value) -> Self {
        let mut names = BTreeSet::from([Self::OTHER.to_owned()]);
        let mut pending = vec![schema];
        while let Some(value) = pending.pop() {
            names.extend(value["properties"].as_object().into_iter().flat_map(|map| map.keys().cloned()));
            pending.extend(value.as_object().into_iter().flat_map(|map| map.values()));
            pending.extend(value.as_array().into_iter().flatten());
        }
        Self(names.into_iter().collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn key(&self, name: &str) -> Key {
        self.0.partition_point(|other| other.as_str() < name)
    }
}

pub enum Document {
    Scalar(Scalar),
    Array(Vec<Document>),
    Object(BTreeMap<Key, Document>),
}

impl Document {
    /// The object that `word` spells, if it is one and its keys are in order.
    pub fn parse(word: &[Symbol]) -> Option<Self> {
        let mut parser = Parser(word.strip_prefix(&[Symbol::OpenObject])?);
        parser.object().filter(|_| parser.0.is_empty())
    }

    pub fn word(&self) -> Vec<Symbol> {
        let mut word = Vec::new();
        self.spell(&mut word);
        word
    }

    fn spell(&self, word: &mut Vec<Symbol>) {
        let is_member = matches!(word.last(), Some(Symbol::Key(_)));
        match self {
            Self::Scalar(scalar) => {
                word.extend(is_member.then_some(Symbol::Colon));
                word.push(Symbol::Scalar(*scalar));
            }
            Self::Array(items) => {
                word.push(if is_member { Symbol::ColonOpenArray } else { Symbol::OpenArray });
                for (position, item) in items.iter().enumerate() {
                    word.extend((position > 0).then_some(Symbol::Comma));
                    item.spell(word);
                }
                word.push(Symbol::CloseArray);
            }
            Self::Object(members) => {
                word.push(if is_member { Symbol::ColonOpenObject } else { Symbol::OpenObject });
                for (position, (&key, value)) in members.iter().enumerate() {
                    word.extend((position > 0).then_some(Symbol::Comma));
                    word.push(Symbol::Key(key));
                    value.spell(word);
                }
                word.push(Symbol::CloseObject);
            }
        }
    }

    /// A real document that this one stands for.
    pub fn to_value(&self, keys: &Keys) -> Value {
        match self {
            Self::Scalar(Scalar::String) => "text".into(),
            Self::Scalar(Scalar::Integer) => 1.into(),
            Self::Scalar(Scalar::Decimal) => 1.5.into(),
            Self::Scalar(Scalar::Boolean(value)) => (*value).into(),
            Self::Array(items) => items.iter().map(|item| item.to_value(keys)).collect(),
            Self::Object(members) => {
                members.iter().map(|(&key, value)| (keys.0[key].clone(), value.to_value(keys))).collect()
            }
        }
    }
}

/// The symbols that are not yet read.
struct Parser<'w>(&'w [Symbol]);

impl Parser<'_> {
    fn next(&mut self) -> Option<Symbol> {
        self.0.split_off_first().copied()
    }

    fn skip(&mut self, symbol: Symbol) -> bool {
        self.0.first() == Some(&symbol) && self.next().is_some()
    }

    /// Reads entries with commas between them, up to and including `close`.
    fn list(&mut self, close: Symbol, mut entry: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        if self.skip(close) {
            return Some(());
        }
        entry(self)?;
        while self.skip(Symbol::Comma) {
            entry(self)?;
        }
        self.skip(close).then_some(())
    }

    fn object(&mut self) -> Option<Document> {
        let mut members = BTreeMap::new();
        self.list(Symbol::CloseObject, |parser| {
            let Symbol::Key(key) = parser.next()? else { return None };
            let value = match parser.next()? {
                Symbol::ColonOpenObject => parser.object()?,
                Symbol::ColonOpenArray => parser.array()?,
                Symbol::Colon => match parser.next()? {
                    Symbol::Scalar(scalar) => Document::Scalar(scalar),
                    _ => return None,
                },
                _ => return None,
            };
            let in_order = members.last_key_value().is_none_or(|(&last, _)| last < key);
            members.insert(key, value);
            in_order.then_some(())
        })?;
        Some(Document::Object(members))
    }

    fn array(&mut self) -> Option<Document> {
        let mut items = Vec::new();
        self.list(Symbol::CloseArray, |parser| {
            items.push(match parser.next()? {
                Symbol::OpenObject => parser.object()?,
                Symbol::OpenArray => parser.array()?,
                Symbol::Scalar(scalar) => Document::Scalar(scalar),
                _ => return None,
            });
            Some(())
        })?;
        Some(Document::Array(items))
    }
}
