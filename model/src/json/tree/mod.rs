//! A whole value in memory, with the position of each of its parts.
//!
//! Valid input never comes here. Schemas, corpus documents, delegated values and values whose
//! rejection is being explained do. The tree is flat, so that no depth of nesting can overflow the
//! stack while it is built or dropped.

mod parse;

use crate::decimal::Decimal;
use crate::skim::Print;
use crate::syntax::{Container, SyntaxError};
use crate::token::{self, Token};

/// Stands for an offset or index that there is not.
const NONE: u32 = u32::MAX;

/// A parsed JSON text.
#[derive(Debug)]
pub struct Tree<'a> {
    text: &'a [u8],
    buffers: Buffers,
    height: usize,
}

/// The memory of a [`Tree`], which the next one can use again.
#[derive(Debug, Default)]
pub struct Buffers {
    /// Every value, in document order.
    entries: Vec<TreeEntry>,
    /// The text of each key that is written with escapes.
    escaped_keys: Vec<Vec<u8>>,
}

#[derive(Debug)]
struct TreeEntry {
    kind: Kind,
    start: u32,
    end: u32,
    name: Name,
    parent: u32,
    /// How many children of its parent come before it.
    position: u32,
    /// The index past this value's last descendant.
    next: u32,
}

/// Where a member's key is.
#[derive(Debug)]
struct Name {
    /// The offset of its opening quote.
    offset: u32,
    /// Of its unescaped text.
    print: Print,
    /// Its place among the escaped keys, if it is one.
    unescaped: u32,
}

impl Name {
    const ABSENT: Self = Self { offset: NONE, print: Print::ABSENT, unescaped: NONE };
}

/// What the spelling of a value says about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "JSON's own values")]
pub enum Kind {
    Null,
    False,
    True,
    /// A number with neither a fraction nor an exponent.
    Integer,
    /// Any other number.
    Number,
    /// A string without a backslash.
    String,
    EscapedString,
    Object,
    Array,
}

impl Kind {
    /// Which container it is, if any.
    #[inline]
    pub fn container(self) -> Option<Container> {
        match self {
            Self::Object => Some(Container::Object),
            Self::Array => Some(Container::Array),
            _ => None,
        }
    }
}

/// A member's name.
#[derive(Debug, Clone, Copy)]
pub struct Key<'a> {
    /// The offset of its opening quote.
    pub offset: usize,
    /// The name, unescaped.
    pub text: &'a [u8],
}

/// One value of a [`Tree`].
#[derive(Debug, Clone, Copy)]
pub struct Value<'a> {
    tree: &'a Tree<'a>,
    index: usize,
}

impl<'a> Tree<'a> {
    /// Parses `text`, which must hold one document.
    pub fn parse(text: &'a [u8]) -> Result<Self, SyntaxError> {
        Self::parse_in(text, Buffers::default())
    }

    /// The same, in the memory of an earlier tree.
    #[inline]
    pub fn parse_in(text: &'a [u8], mut buffers: Buffers) -> Result<Self, SyntaxError> {
        let height = parse::fill(text, &mut buffers).ok_or_else(|| parse::error(text))?;
        Ok(Self { text, buffers, height })
    }

    /// Its memory, for [`Self::parse_in`].
    #[inline]
    pub fn into_buffers(self) -> Buffers {
        self.buffers
    }

    /// The document.
    #[inline]
    pub fn root(&'a self) -> Value<'a> {
        Value { tree: self, index: 0 }
    }

    /// The deepest nesting of containers.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Whether `serde_json` holds every number of the document exactly.
    pub fn survives_serde(&self) -> bool {
        (0..self.buffers.entries.len()).all(|index| match self.root().at(index).token() {
            Token::Number(text) => {
                Decimal::new(text) == Decimal::new(serde_number(text).to_string().as_bytes())
            }
            _ => true,
        })
    }
}

impl<'a> Value<'a> {
    /// Its place in document order, which identifies it within the tree.
    #[inline]
    pub fn index(self) -> usize {
        self.index
    }

    /// The index past its last descendant.
    #[inline]
    pub fn end_index(self) -> usize {
        self.entry().next as usize
    }

    /// The value of the same tree that has this `index`.
    #[inline]
    pub fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    /// The offset of its first byte.
    #[inline]
    pub fn offset(self) -> usize {
        self.entry().start as usize
    }

    /// Its JSON text.
    #[inline]
    pub fn text(self) -> &'a [u8] {
        let entry = self.entry();
        &self.tree.text[entry.start as usize..entry.end as usize]
    }

    /// What its spelling says about it.
    #[inline]
    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    /// The scalar that it is, or the bracket that opens it.
    #[inline]
    pub fn token(self) -> Token<'a> {
        let text = self.text();
        match self.kind() {
            Kind::Null => Token::Null,
            Kind::False => Token::Bool(false),
            Kind::True => Token::Bool(true),
            Kind::Integer | Kind::Number => Token::Number(text),
            Kind::String | Kind::EscapedString => Token::String(&text[1..text.len() - 1]),
            Kind::Object => Token::Open(Container::Object),
            Kind::Array => Token::Open(Container::Array),
        }
    }

    /// Which container it is, if any.
    #[inline]
    pub fn container(self) -> Option<Container> {
        self.kind().container()
    }

    /// Its name, if it is a member of an object.
    #[inline]
    pub fn key(self) -> Option<Key<'a>> {
        let Name { offset, print, unescaped } = self.entry().name;
        let text = match (offset, unescaped) {
            (NONE, _) => return None,
            (_, NONE) => &self.tree.text[offset as usize + 1..][..print.len()],
            _ => &self.tree.buffers.escaped_keys[unescaped as usize],
        };
        Some(Key { offset: offset as usize, text })
    }

    /// The container that it is a child of.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        let parent = self.entry().parent;
        (parent != NONE).then(|| self.at(parent as usize))
    }

    /// How many children of that container come before it.
    #[inline]
    pub fn position(self) -> usize {
        self.entry().position as usize
    }

    /// Its members or items.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> {
        let (mut next, end) = (self.index + 1, self.end_index());
        std::iter::from_fn(move || {
            let child = (next < end).then(|| self.at(next))?;
            next = child.end_index();
            Some(child)
        })
    }

    /// Every value inside it, in document order.
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Self> {
        (self.index + 1..self.end_index()).map(move |index| self.at(index))
    }

    /// Its first member of this name, if it is an object that has one.
    #[inline]
    pub fn member(self, name: &str) -> Option<Self> {
        if self.kind() != Kind::Object {
            return None;
        }
        let print = Print::of(name.as_bytes());
        self.children().find(|child| {
            child.key_print() == print
                && (print.is_unique() || child.key().is_some_and(|key| key.text == name.as_bytes()))
        })
    }

    /// The print of its key, which is [absent](Print::ABSENT) unless it is a member.
    #[inline]
    pub(crate) fn key_print(self) -> Print {
        self.entry().name.print
    }

    /// The child that is, or holds, the value at `index`.
    pub fn child_towards(self, index: usize) -> Option<Self> {
        self.children().find(|child| (child.index..child.end_index()).contains(&index))
    }

    /// The same value for `serde_json`, with numbers rounded. Recurses, so check the height first.
    pub fn to_serde(self) -> serde_json::Value {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        match self.token() {
            Token::Open(Container::Object) => self
                .children()
                .filter_map(|child| Some((text(child.key()?.text), child.to_serde())))
                .collect(),
            Token::Open(Container::Array) => self.children().map(Self::to_serde).collect(),
            Token::Bool(value) => value.into(),
            Token::Number(number) => serde_number(number).into(),
            Token::String(raw) => text(&token::unescape(raw)).into(),
            _ => serde_json::Value::Null,
        }
    }

    #[inline]
    fn entry(self) -> &'a TreeEntry {
        &self.tree.buffers.entries[self.index]
    }
}

/// The nearest number that `serde_json` has, without turning a tiny one into zero.
fn serde_number(text: &[u8]) -> serde_json::Number {
    let sign = f64::from(Decimal::new(text).sign());
    let float = |size: f64| serde_json::Number::from_f64(sign * size).unwrap_or(0.into());
    match serde_json::from_slice::<serde_json::Number>(text) {
        Ok(number) if number.as_f64() == Some(0.0) && sign != 0.0 => float(f64::MIN_POSITIVE),
        Ok(number) => number,
        Err(_) => float(f64::MAX),
    }
}
