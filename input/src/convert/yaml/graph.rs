//! One YAML document as a graph in which an alias shares the value of its anchor.
//!
//! Every value knows its length as JSON, so an alias is charged for all that it repeats when it is read,
//! and a "billion laughs" is refused before it takes any memory.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use saphyr_parser::{Event, ScalarStyle, Tag};

use roca_json_model::token::quote;

use super::{Fault, Mark, scalar};

/// A value and the place where it is written or, for an alias, named.
#[derive(Clone, Copy)]
pub(super) struct NodeId {
    value: usize,
    mark: Mark,
}

pub(super) enum Value {
    Scalar(String),
    Sequence(Vec<NodeId>),
    Mapping(Vec<Member>),
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) key: Key,
    pub(super) value: NodeId,
}

#[derive(Clone)]
pub(super) struct Key {
    pub(super) json: Rc<str>,
    pub(super) mark: Mark,
    /// Whether this is a bare `<<`.
    merges: bool,
}

/// A collection whose end has not been read.
struct Open {
    anchor: usize,
    mark: Mark,
    content: Content,
}

enum Content {
    Items(Vec<NodeId>),
    /// The members so far, and a key that awaits its value.
    Members(Vec<Member>, Option<Key>),
}

#[derive(Default)]
pub(super) struct Graph {
    /// Each finished value, with its length as JSON.
    values: Vec<(Value, u64)>,
    anchors: HashMap<usize, usize>,
    open: Vec<Open>,
    root: Option<NodeId>,
    /// The bytes that aliases may still add.
    pub(super) allowance: u64,
}

impl Graph {
    pub(super) fn new(allowance: u64) -> Self {
        Self { allowance, ..Self::default() }
    }

    /// The finished document, unless it has no content.
    pub(super) fn root(&self) -> Option<NodeId> {
        self.root
    }

    pub(super) fn resolve(&self, id: NodeId) -> (&Value, Mark) {
        (&self.values[id.value].0, id.mark)
    }

    pub(super) fn add(&mut self, event: Event, mark: Mark) -> Result<(), Fault> {
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                self.scalar(&text, style, anchor, tag.as_deref(), mark)
            }
            Event::Alias(anchor) => self.alias(anchor, mark),
            Event::SequenceStart(anchor, tag) => {
                scalar::check_collection_tag(tag.as_deref(), "seq", mark)?;
                self.open.push(Open { anchor, mark, content: Content::Items(Vec::new()) });
                Ok(())
            }
            Event::MappingStart(anchor, tag) => {
                scalar::check_collection_tag(tag.as_deref(), "map", mark)?;
                self.open.push(Open { anchor, mark, content: Content::Members(Vec::new(), None) });
                Ok(())
            }
            Event::SequenceEnd | Event::MappingEnd => self.close(),
            _ => Ok(()),
        }
    }

    fn scalar(
        &mut self,
        text: &str,
        style: ScalarStyle,
        anchor: usize,
        tag: Option<&Tag>,
        mut mark: Mark,
    ) -> Result<(), Fault> {
        let bare = style == ScalarStyle::Plain && tag.is_none();
        match self.open.last_mut().map(|open| &mut open.content) {
            None if bare && text.is_empty() => return Ok(()),
            // JSON's keys are strings, so the key of `404: gone` is taken as it is spelled.
            Some(Content::Members(_, key @ None)) => {
                if tag.is_some() {
                    scalar::to_json(text, style, tag, mark)?;
                }
                *key = Some(Key { json: quote(text).into(), mark, merges: bare && text == "<<" });
                if anchor != 0 {
                    self.store(Value::Scalar(scalar::to_json(text, style, tag, mark)?), anchor);
                }
                return Ok(());
            }
            // A value that is left out has no place of its own.
            Some(Content::Members(_, Some(key))) if bare && text.is_empty() => mark = key.mark,
            _ => {}
        }
        let value = self.store(Value::Scalar(scalar::to_json(text, style, tag, mark)?), anchor);
        self.attach(NodeId { value, mark })
    }

    fn alias(&mut self, anchor: usize, mark: Mark) -> Result<(), Fault> {
        let Some(&value) = self.anchors.get(&anchor) else {
            let message = "this alias names no finished value of its document; JSON cannot hold a cycle";
            return Err(Fault::Malformed(mark, message.to_owned()));
        };
        self.allowance = self.allowance.checked_sub(self.values[value].1).ok_or(Fault::AliasExpansion)?;
        self.attach(NodeId { value, mark })
    }

    fn close(&mut self) -> Result<(), Fault> {
        let Open { anchor, mark, content } = self.open.pop().expect("the parser ends only what it started");
        let value = match content {
            Content::Items(items) => Value::Sequence(items),
            Content::Members(members, _) => Value::Mapping(self.merge(members)?),
        };
        let value = self.store(value, anchor);
        self.attach(NodeId { value, mark })
    }

    /// Replaces `<<` by the members that it brings. A mapping's own keys win, then earlier mappings.
    fn merge(&self, members: Vec<Member>) -> Result<Vec<Member>, Fault> {
        let (merges, mut members): (Vec<_>, Vec<_>) = members.into_iter().partition(|m| m.key.merges);
        let mut keys = HashSet::with_capacity(members.len());
        if let Some(Member { key, .. }) = members.iter().find(|m| !keys.insert(m.key.json.clone())) {
            return Err(Fault::Malformed(
                key.mark,
                format!("not valid YAML: the key {} is repeated", key.json),
            ));
        }
        for merge in &merges {
            let sources = match self.resolve(merge.value).0 {
                Value::Sequence(items) => items,
                _ => std::slice::from_ref(&merge.value),
            };
            for &source in sources {
                let (Value::Mapping(brought), _) = self.resolve(source) else {
                    let message = "the merge key << takes a mapping or a list of mappings";
                    return Err(Fault::Malformed(source.mark, message.to_owned()));
                };
                members.extend(brought.iter().filter(|m| keys.insert(m.key.json.clone())).cloned());
            }
        }
        Ok(members)
    }

    fn store(&mut self, value: Value, anchor: usize) -> usize {
        let with_comma = |id: NodeId| self.values[id.value].1.saturating_add(1);
        let length = match &value {
            Value::Scalar(json) => json.len() as u64,
            Value::Sequence(items) => items.iter().copied().map(with_comma).fold(2, u64::saturating_add),
            Value::Mapping(members) => members
                .iter()
                .flat_map(|member| [member.key.json.len() as u64 + 1, with_comma(member.value)])
                .fold(2, u64::saturating_add),
        };
        let index = self.values.len();
        self.values.push((value, length));
        // The parser numbers anchors from 1.
        if anchor != 0 {
            self.anchors.insert(anchor, index);
        }
        index
    }

    fn attach(&mut self, node: NodeId) -> Result<(), Fault> {
        match self.open.last_mut().map(|open| &mut open.content) {
            None => self.root = Some(node),
            Some(Content::Items(items)) => items.push(node),
            Some(Content::Members(members, pending)) => match (pending.take(), &self.values[node.value].0) {
                (Some(key), _) => members.push(Member { key, value: node }),
                (None, Value::Scalar(json)) => {
                    let json = if json.starts_with('"') { json.clone() } else { quote(json) };
                    *pending = Some(Key { json: json.into(), mark: node.mark, merges: false });
                }
                (None, _) => {
                    let message =
                        "JSON has no list or mapping as a key; if this is a {{ template }}, quote it";
                    return Err(Fault::Malformed(node.mark, message.to_owned()));
                }
            },
        }
        Ok(())
    }
}
