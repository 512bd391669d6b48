//! A whole value in memory, with the position of each of its parts.
//!
//! Valid input never comes here. Schemas, corpus documents, delegated values and values whose
//! rejection is being explained do. The tree is flat, so that no depth of nesting can overflow the
//! stack while it is built or dropped.

use std::borrow::Cow;
use std::ops::Range;

use crate::decimal::Decimal;
use crate::syntax::{Cause, Container, Expect, Part, SyntaxError};
use crate::token::{self, End, Halt, Token};

/// A parsed JSON text.
#[derive(Debug)]
pub struct Tree<'a> {
    text: &'a [u8],
    /// Every value, in document order.
    entries: Vec<Entry<'a>>,
    height: usize,
}

#[derive(Debug)]
struct Entry<'a> {
    key: Option<(usize, Cow<'a, [u8]>)>,
    bytes: Range<usize>,
    token: Token<'a>,
    /// The index past this value's last descendant.
    end: usize,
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
        let mut tree = Self { text, entries: Vec::new(), height: 0 };
        let mut open: Vec<(usize, Container)> = Vec::new();
        let (mut offset, mut expect, mut key) = (0, Expect::Value, None);
        loop {
            offset += text[offset..].iter().take_while(|&&byte| token::is_space(byte)).count();
            let error = |offset, cause| Err(SyntaxError { offset, cause });
            if offset == text.len() && open.is_empty() {
                return if tree.entries.is_empty() { error(offset, Cause::Empty) } else { Ok(tree) };
            }
            let (token, length) = match token::token(&text[offset..], End::Final) {
                Ok(read) => read,
                Err(Halt::Incomplete { .. }) => return error(text.len(), Cause::Truncated),
                Err(Halt::Invalid(inner)) => return error(offset + inner.offset, inner.cause),
            };
            let index = tree.entries.len();
            let bytes = offset..offset + length;
            let push = || tree.entries.push(Entry { key: key.take(), bytes, token, end: index + 1 });
            expect = match expect.part(&token, open.last().map(|&(_, container)| container)) {
                Err(cause) => return error(offset, cause),
                Ok(Part::Punctuation(next)) => next,
                Ok(Part::Key) => {
                    key = Some((offset, token::unescape(&text[offset + 1..offset + length - 1])));
                    Expect::Colon
                }
                Ok(Part::Scalar) => {
                    push();
                    Expect::Separator
                }
                Ok(Part::Open(container)) => {
                    push();
                    open.push((index, container));
                    tree.height = tree.height.max(open.len());
                    Expect::first_in(container)
                }
                Ok(Part::Close) => {
                    if let Some((opened, _)) = open.pop() {
                        tree.entries[opened].end = index;
                        tree.entries[opened].bytes.end = offset + length;
                    }
                    Expect::Separator
                }
            };
            offset += length;
        }
    }

    /// The document.
    pub fn root(&'a self) -> Value<'a> {
        Value { tree: self, index: 0 }
    }

    /// The deepest nesting of containers.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Whether `serde_json` holds every number of the document exactly.
    pub fn survives_serde(&self) -> bool {
        self.entries.iter().all(|entry| match entry.token {
            Token::Number(text) => {
                Decimal::new(text) == Decimal::new(serde_number(text).to_string().as_bytes())
            }
            _ => true,
        })
    }
}

impl<'a> Value<'a> {
    /// Its place in document order, which identifies it within the tree.
    pub fn index(self) -> usize {
        self.index
    }

    /// The offset of its first byte.
    pub fn offset(self) -> usize {
        self.entry().bytes.start
    }

    /// Its JSON text.
    pub fn text(self) -> &'a [u8] {
        &self.tree.text[self.entry().bytes.clone()]
    }

    /// The scalar that it is, or the bracket that opens it.
    pub fn token(self) -> Token<'a> {
        self.entry().token
    }

    /// Which container it is, if any.
    pub fn container(self) -> Option<Container> {
        match self.token() {
            Token::Open(container) => Some(container),
            _ => None,
        }
    }

    /// Its name, if it is a member of an object.
    pub fn key(self) -> Option<Key<'a>> {
        self.entry().key.as_ref().map(|(offset, text)| Key { offset: *offset, text })
    }

    /// Its members or items.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let within = move |index| (index < self.entry().end).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.entry().end))
    }

    /// Every value inside it, in document order.
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Self> {
        (self.index + 1..self.entry().end).map(move |index| Self { index, ..self })
    }

    /// Whether it is an object with a member of this name.
    pub fn has(self, name: &str) -> bool {
        self.children().filter_map(Self::key).any(|key| key.text == name.as_bytes())
    }

    /// The child that is, or holds, the value at `index`, with its position among the children.
    pub fn child_towards(self, index: usize) -> Option<(usize, Self)> {
        self.children().enumerate().find(|(_, child)| (child.index..child.entry().end).contains(&index))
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

    fn entry(self) -> &'a Entry<'a> {
        &self.tree.entries[self.index]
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
