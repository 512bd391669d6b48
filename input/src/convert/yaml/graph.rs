//! One YAML document as a graph in which an alias shares the value of its anchor.
//!
//! Every value knows its length as JSON, so an alias is charged for all that it repeats when it is read,
//! and a "billion laughs" is refused before it takes any memory. Values are ranges in a few flat lists, so
//! that none costs an allocation.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use granit_parser::Tag;

use super::scalar::{self, Type};
use crate::Options;
use crate::convert::{Conversion, Fault, push_quoted};

/// A value, and the byte at which it is written or, for an alias, named.
#[derive(Clone, Copy)]
struct Node {
    shape: Shape,
    /// A scalar's part of [`Graph::scalars`], or a collection's part of [`Graph::children`].
    start: usize,
    end: usize,
    /// Its length as JSON.
    length: u64,
    at: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Scalar,
    /// The key `<<`.
    MergeKey,
    Sequence,
    /// Its children are keys and values in turn.
    Mapping,
}

/// How a scalar is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Plain,
    /// In quotes or as a block, which makes it a string.
    Quoted,
    /// Not at all, as the value of `key:`.
    Omitted,
}

/// A collection whose end has not been read.
struct Open {
    shape: Shape,
    anchor: usize,
    at: usize,
    /// Where its children start in [`Graph::pending`].
    first: usize,
}

/// Up to this many keys are told apart faster by comparing each with each than by hashing.
const FEW_KEYS: usize = 24;

pub(super) struct Graph {
    /// The JSON of every scalar and key.
    scalars: String,
    /// The children of finished collections.
    children: Vec<Node>,
    /// The children of open collections. At the end, it holds the root.
    pending: Vec<Node>,
    open: Vec<Open>,
    anchors: HashMap<usize, Node>,
    ignore_tags: bool,
    /// The bytes that aliases may still add.
    pub(super) allowance: u64,
}

impl Graph {
    /// An empty graph, with room for a document of `length` bytes.
    pub(super) fn new(options: &Options, length: usize) -> Self {
        Self {
            scalars: String::with_capacity(length),
            children: Vec::with_capacity(length.min(1 << 16) / 8),
            pending: Vec::with_capacity(24),
            open: Vec::with_capacity(8),
            anchors: HashMap::new(),
            ignore_tags: options.ignore_tags,
            allowance: options.alias_limit,
        }
    }

    /// Takes a key or a value that starts at byte `at`.
    pub(super) fn scalar(
        &mut self,
        text: &str,
        style: Style,
        anchor: usize,
        tag: Option<&Tag>,
        mut at: usize,
    ) -> Result<(), Fault> {
        let untagged = if style != Style::Quoted { Type::Implied } else { Type::String };
        let wanted = match tag.map(|tag| Type::of(tag).ok_or(tag)) {
            None => untagged,
            Some(Ok(tagged)) => tagged,
            Some(Err(unknown)) => self.ignore(unknown, at).map(|()| untagged)?,
        };
        let expects_key = self.expects_key();
        if style == Style::Omitted && tag.is_none() {
            match self.open.last() {
                None => return Ok(()),
                // A value that is left out has no place of its own.
                Some(open) if open.shape == Shape::Mapping && !expects_key => {
                    at = self.pending[self.pending.len() - 1].at
                }
                Some(_) => {}
            }
        }
        if !expects_key || anchor != 0 || tag.is_some() {
            let start = self.scalars.len();
            scalar::push(&mut self.scalars, text, wanted, at)?;
            let node = self.scalar_from(start, Shape::Scalar, at);
            self.name(node, anchor);
            if !expects_key {
                self.pending.push(node);
                return Ok(());
            }
        }
        // JSON's keys are strings, so the key of `404: gone` is taken as it is spelled.
        let merges = wanted == Type::Merge || (wanted == Type::Implied && text == "<<");
        self.push_key(text, if merges { Shape::MergeKey } else { Shape::Scalar }, at);
        Ok(())
    }

    fn push_key(&mut self, text: &str, shape: Shape, at: usize) {
        let start = self.scalars.len();
        push_quoted(&mut self.scalars, text);
        self.pending.push(self.scalar_from(start, shape, at));
    }

    fn scalar_from(&self, start: usize, shape: Shape, at: usize) -> Node {
        let end = self.scalars.len();
        Node { shape, start, end, length: (end - start) as u64, at }
    }

    /// An application's tag, such as `!Ref`, may stand for any value, so no verdict is safe unless the
    /// caller says to overlook it.
    fn ignore(&self, tag: &Tag, at: usize) -> Result<(), Fault> {
        if self.ignore_tags { Ok(()) } else { Err(Fault::UnknownTag(at, tag.original())) }
    }

    pub(super) fn alias(&mut self, anchor: usize, at: usize) -> Result<(), Fault> {
        let Some(&node) = self.anchors.get(&anchor) else {
            let message = "this alias names no finished value of its document; JSON cannot hold a cycle";
            return Err(Fault::Malformed(at, message.to_owned()));
        };
        self.allowance = self.allowance.checked_sub(node.length).ok_or(Fault::AliasExpansion)?;
        self.attach(Node { at, ..node })
    }

    pub(super) fn open(
        &mut self,
        shape: Shape,
        anchor: usize,
        tag: Option<&Tag>,
        at: usize,
    ) -> Result<(), Fault> {
        let own = if shape == Shape::Mapping { "map" } else { "seq" };
        // A tag may say what the collection already is.
        if let Some(tag) =
            tag.filter(|tag| scalar::core_name(tag).is_none_or(|name| !name.is_empty() && name != own))
        {
            self.ignore(tag, at)?;
        }
        self.open.push(Open { shape, anchor, at, first: self.pending.len() });
        Ok(())
    }

    pub(super) fn close(&mut self) -> Result<(), Fault> {
        let Open { shape, anchor, at, first } =
            self.open.pop().expect("the parser ends only what it started");
        let start = self.children.len();
        if shape == Shape::Mapping && self.needs_merging(&self.pending[first..]) {
            let members = self.merged(&self.pending[first..])?;
            self.children.extend(members);
        } else {
            self.children.extend_from_slice(&self.pending[first..]);
        }
        self.pending.truncate(first);
        let with_punctuation = self.children[start..].iter().map(|child| child.length.saturating_add(1));
        let node = Node {
            shape,
            start,
            end: self.children.len(),
            length: with_punctuation.fold(2, u64::saturating_add),
            at,
        };
        self.name(node, anchor);
        self.attach(node)
    }

    /// Whether a mapping may have a merge key or a repeated key.
    fn needs_merging(&self, members: &[Node]) -> bool {
        let keys = || members.iter().step_by(2);
        let same =
            |one: &Node, other: &Node| one.length == other.length && self.text(one) == self.text(other);
        members.len() > 2 * FEW_KEYS
            || keys().enumerate().any(|(index, key)| {
                key.shape == Shape::MergeKey || keys().take(index).any(|other| same(key, other))
            })
    }

    /// Replaces `<<` by the members that it brings. A mapping's own keys win, then earlier mappings.
    fn merged(&self, written: &[Node]) -> Result<Vec<Node>, Fault> {
        let (merges, own): (Vec<&[Node; 2]>, Vec<_>) =
            written.as_chunks().0.iter().partition(|[key, _]| key.shape == Shape::MergeKey);
        let mut keys = HashSet::with_capacity(own.len());
        if let Some([key, _]) = own.iter().find(|[key, _]| !keys.insert(self.text(key))) {
            return Err(Fault::Malformed(
                key.at,
                format!("not valid YAML: the key {} is repeated", self.text(key)),
            ));
        }
        let mut members: Vec<Node> = own.into_iter().flatten().copied().collect();
        for [_, value] in merges {
            let sources = if value.shape == Shape::Sequence {
                &self.children[value.range()]
            } else {
                std::slice::from_ref(value)
            };
            for source in sources {
                if source.shape != Shape::Mapping {
                    let message = "the merge key << takes a mapping or a list of mappings";
                    return Err(Fault::Malformed(source.at, message.to_owned()));
                }
                let brought = self.children[source.range()].as_chunks::<2>().0;
                members.extend(brought.iter().filter(|[key, _]| keys.insert(self.text(key))).flatten());
            }
        }
        Ok(members)
    }

    /// The parser numbers anchors from 1, and gives 0 for none.
    fn name(&mut self, node: Node, anchor: usize) {
        if anchor != 0 {
            self.anchors.insert(anchor, node);
        }
    }

    /// Adds a collection or an alias to the open collection.
    fn attach(&mut self, node: Node) -> Result<(), Fault> {
        match node.shape {
            _ if !self.expects_key() => self.pending.push(node),
            Shape::Scalar | Shape::MergeKey if self.text(&node).starts_with('"') => self.pending.push(node),
            Shape::Scalar | Shape::MergeKey => {
                let spelling = self.text(&node).to_owned();
                self.push_key(&spelling, Shape::Scalar, node.at);
            }
            Shape::Sequence | Shape::Mapping => {
                let message = "JSON has no list or mapping as a key; if this is a {{ template }}, quote it";
                return Err(Fault::Malformed(node.at, message.to_owned()));
            }
        }
        Ok(())
    }

    fn expects_key(&self) -> bool {
        let has_whole_members = |open: &Open| (self.pending.len() - open.first).is_multiple_of(2);
        self.open.last().is_some_and(|open| open.shape == Shape::Mapping && has_whole_members(open))
    }

    fn text(&self, scalar: &Node) -> &str {
        &self.scalars[scalar.range()]
    }

    /// Writes the document, if it has content. It keeps its own stack, since YAML can nest deeper than the
    /// call stack.
    pub(super) fn write(&self, out: &mut Conversion) -> Result<(), Fault> {
        if let Some(second) = self.pending.get(1) {
            return Err(Fault::Malformed(
                second.at,
                "not valid YAML: a second document needs --- before it".to_owned(),
            ));
        }
        let mut open: Vec<(&Node, usize)> = self.pending.first().map(|root| (root, 0)).into_iter().collect();
        while let Some((node, written)) = open.last_mut() {
            let (opening, closing) = match node.shape {
                Shape::Scalar | Shape::MergeKey => (self.text(node), ""),
                Shape::Sequence => ("[", "]"),
                Shape::Mapping => ("{", "}"),
            };
            if *written == 0 {
                out.write(opening, node.at);
            }
            if closing.is_empty() || node.start + *written == node.end {
                out.write(closing, node.at);
                open.pop();
                continue;
            }
            if *written > 0 {
                out.punctuate(if node.shape == Shape::Mapping && *written % 2 == 1 { ':' } else { ',' });
            }
            let child = &self.children[node.start + *written];
            *written += 1;
            open.push((child, 0));
        }
        Ok(())
    }
}

impl Node {
    fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}
