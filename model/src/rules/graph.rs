//! A schema with its drafts, references and shorthands resolved away.
//!
//! A [`Node`] is a conjunction of [`Rule`]s. The rules are the tests from which the alphabet's
//! symbols are made, and they carry the locations that reports name.

use std::ops::Index;

use bincode::{Decode, Encode};
use rustc_hash::FxHashSet;

use crate::decimal::{self, Decimal};
use crate::syntax::Container;
use crate::token::{self, Token};
// Released under this path.
pub use crate::wording::alternatives;

/// How many schemas may apply to one value through one another. Bounds every recursion over them.
pub const MAX_IN_PLACE_DEPTH: usize = 400;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, bincode::Encode, bincode::Decode)]
        pub struct $name(u32);

        impl $name {
            /// The id of the entry at `index`.
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// Its position in the list that it names.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

index_type!(
    /// A position in [`Graph::nodes`].
    NodeId
);
index_type!(
    /// A position in [`Graph::patterns`].
    PatternId
);
index_type!(
    /// A position in [`Graph::formats`].
    FormatId
);

/// One rule of one node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct RuleId {
    /// The node.
    pub node: NodeId,
    /// The position among its rules.
    pub index: u32,
}

/// All that a schema asks.
#[derive(Debug, Clone, Default, Encode, Decode)]
pub struct Graph {
    /// The subschemas. The first is the root.
    pub nodes: Vec<Node>,
    /// Regular expressions, in ECMA-262 syntax.
    pub patterns: Vec<String>,
    /// Tests of a string that the `jsonschema` crate makes.
    pub formats: Vec<Format>,
    /// The URIs of the schema documents. The first is the root's.
    pub documents: Vec<String>,
}

/// A subschema.
#[derive(Debug, Clone, Default, Encode, Decode)]
pub struct Node {
    /// A position in [`Graph::documents`].
    pub document: u32,
    /// A JSON Pointer into that document.
    pub pointer: String,
    /// What must all hold.
    pub rules: Vec<Rule>,
}

/// A check, and the keyword that asks for it.
#[derive(Debug, Clone, Encode, Decode)]
pub struct Rule {
    /// Empty where the node's own location is the rule's.
    pub keyword: String,
    /// What must hold.
    pub check: Check,
}

/// A `format`, or a draft 7 content keyword.
#[derive(Debug, Clone, PartialEq, Eq, Encode, Decode)]
pub struct Format {
    /// Its name in a report.
    pub name: String,
    /// A schema that asks only this, as JSON text.
    pub schema: String,
}

/// One thing that a value may have to satisfy. A check on one type passes all the other types.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Encode, Decode)]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Check {
    // Tests: decided by one token.
    /// No value passes.
    Never,
    /// The value has one of these types.
    Type(Types),
    /// The value is one of these scalars.
    Enum(Vec<Constant>),
    /// A number is at least, or above, the limit.
    Minimum { limit: String, exclusive: bool },
    /// A number is at most, or below, the limit.
    Maximum { limit: String, exclusive: bool },
    /// A number is a multiple of this one.
    MultipleOf(String),
    /// A string has this many code points.
    Length(Span),
    /// A string matches the pattern.
    Pattern(PatternId),
    /// A string has the format.
    Format(FormatId),

    // Checks on each member or item.
    /// The members with these keys satisfy `value`.
    Members { keys: Keys, value: NodeId },
    /// Every key satisfies the node.
    Names(NodeId),
    /// The items at these positions satisfy `value`.
    Items { positions: Span, value: NodeId },

    // Facts: known at the closing bracket.
    /// An object has these keys, always or `if_present` is one of its keys.
    Required { keys: Vec<String>, if_present: Option<String> },
    /// An object has this many distinct keys, or an array this many items.
    Size(Container, Span),
    /// No two items are equal.
    Unique,
    /// This many items satisfy `value`.
    Contains { value: NodeId, count: Span },
    /// At least this many of the nodes, run side by side, accept the value.
    Branches { nodes: Vec<NodeId>, at_least: u8 },
    /// The value, held whole, satisfies the subschema at this node's location, which was not learned.
    Delegated { reason: String },

    // Applicators: what the automata decide.
    /// The node holds too.
    All(NodeId),
    /// The node holds, and spells out constants that a report shows as `expected`.
    Literal { node: NodeId, expected: String },
    /// One or more of the nodes hold.
    Any(Vec<NodeId>),
    /// Exactly one of the nodes holds.
    One(Vec<NodeId>),
    /// The node does not hold.
    Not(NodeId),
    /// The second node holds if the first does, and otherwise the third.
    If([NodeId; 3]),
}

/// A scalar that a schema spells out.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Encode, Decode)]
#[allow(missing_docs, reason = "JSON's own scalars")]
pub enum Constant {
    Null,
    Bool(bool),
    Number(String),
    String(String),
}

impl Constant {
    /// Its JSON text.
    pub fn to_json(&self) -> String {
        match self {
            Self::Null => "null".to_owned(),
            Self::Bool(value) => value.to_string(),
            Self::Number(text) => text.clone(),
            Self::String(text) => token::quote(text),
        }
    }
}

/// A range of counts or positions, both ends included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub struct Span {
    /// The least.
    pub min: u64,
    /// The greatest; `u64::MAX` for no bound.
    pub max: u64,
}

/// A set of keys.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Encode, Decode)]
pub enum Keys {
    /// Just this one.
    Name(String),
    /// Those told apart by patterns.
    Class {
        /// Names that are left out, sorted.
        except: Vec<String>,
        /// Patterns that a key must all match.
        matching: Vec<PatternId>,
        /// Patterns of which it must match none.
        avoiding: Vec<PatternId>,
    },
}

/// A set of JSON Schema's types.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Types(u8);

#[allow(missing_docs, reason = "JSON Schema's own types")]
impl Types {
    pub const NONE: Self = Self(0);
    pub const OBJECT: Self = Self(1);
    pub const ARRAY: Self = Self(1 << 1);
    pub const STRING: Self = Self(1 << 2);
    pub const NUMBER: Self = Self(1 << 3);
    pub const INTEGER: Self = Self(1 << 4);
    /// Draft 4's integer, which `1.0` is not.
    pub const WRITTEN_INTEGER: Self = Self(1 << 5);
    pub const BOOLEAN: Self = Self(1 << 6);
    pub const NULL: Self = Self(1 << 7);
    pub const SCALARS: Self = Self(!3);

    /// The type of a container.
    pub const fn of(container: Container) -> Self {
        Self(1 << container as u8)
    }

    /// The types in either set.
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the sets share a type.
    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether the value that `token` is, or opens, has one of the types.
    pub fn admits(self, token: &Token<'_>) -> bool {
        match *token {
            Token::Open(container) => self.meets(Self::of(container)),
            Token::String(_) => self.meets(Self::STRING),
            Token::Bool(_) => self.meets(Self::BOOLEAN),
            Token::Number(text) => {
                self.meets(Self::NUMBER)
                    || self.meets(Self::INTEGER) && Decimal::new(text).is_integer()
                    || self.meets(Self::WRITTEN_INTEGER) && decimal::is_written_as_integer(text)
            }
            _ => self.meets(Self::NULL),
        }
    }
}

impl Span {
    /// From `min` upwards.
    pub const fn at_least(min: u64) -> Self {
        Self { min, max: u64::MAX }
    }

    /// From zero to `max`.
    pub const fn at_most(max: u64) -> Self {
        Self { min: 0, max }
    }

    /// Just `count`.
    pub const fn exactly(count: u64) -> Self {
        Self { min: count, max: count }
    }

    /// Whether `count` is in the range.
    pub const fn contains(self, count: u64) -> bool {
        self.min <= count && count <= self.max
    }

    /// Whether the number of code points in `text` is in the range. Its bytes alone mostly tell.
    #[inline]
    pub fn holds_length_of(self, text: &[u8]) -> bool {
        let bytes = text.len() as u64;
        (self.min <= bytes.div_ceil(4) && bytes <= self.max) || self.contains(token::code_points(text) as u64)
    }

    /// The count from which on [`Self::contains`] no longer changes.
    pub const fn horizon(self) -> u64 {
        if self.max == u64::MAX { self.min } else { self.max + 1 }
    }
}

/// What a [`Check`] looks at, which says when a reader of the stream can decide it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// One token.
    Token,
    /// Each member of an object, or each item of an array.
    Children(Container),
    /// An object or an array as a whole.
    Whole(Container),
    /// The verdicts of others on the same value, whatever its type.
    Verdicts,
    /// Other subschemas, which the automaton combines.
    Applicator,
}

impl Check {
    fn scope(&self) -> Scope {
        use Check::*;
        match self {
            Never | Type(_) | Enum(_) | Minimum { .. } | Maximum { .. } | MultipleOf(_) => Scope::Token,
            Length(_) | Pattern(_) | Format(_) => Scope::Token,
            Members { .. } | Names(_) => Scope::Children(Container::Object),
            Items { .. } => Scope::Children(Container::Array),
            Required { .. } => Scope::Whole(Container::Object),
            Unique | Contains { .. } => Scope::Whole(Container::Array),
            Size(container, _) => Scope::Whole(*container),
            Branches { .. } | Delegated { .. } => Scope::Verdicts,
            All(_) | Literal { .. } | Any(_) | One(_) | Not(_) | If(_) => Scope::Applicator,
        }
    }

    /// Whether one token decides it.
    pub fn is_test(&self) -> bool {
        self.scope() == Scope::Token
    }

    /// Whether it takes the verdict of others on the same value, whatever its type.
    pub fn is_verdict(&self) -> bool {
        self.scope() == Scope::Verdicts
    }

    /// Whether a member or item of this container can break it.
    pub fn is_on_members_of(&self, container: Container) -> bool {
        self.scope() == Scope::Children(container)
    }

    /// Whether this container's closing bracket decides it.
    pub fn is_fact_of(&self, container: Container) -> bool {
        self.scope() == Scope::Whole(container) || self.is_verdict()
    }

    /// Whether the opening bracket alone shows that a container fails it.
    pub fn excludes(&self, container: Container) -> bool {
        use Check::*;
        match self {
            Never | Enum(_) => true,
            Type(types) => !types.meets(Types::of(container)),
            Minimum { .. } | Maximum { .. } | MultipleOf(_) | Length(_) | Pattern(_) | Format(_) => false,
            Members { .. } | Names(_) | Items { .. } | Required { .. } | Size(..) | Unique => false,
            Contains { .. } | Branches { .. } | Delegated { .. } => false,
            All(_) | Literal { .. } | Any(_) | One(_) | Not(_) | If(_) => false,
        }
    }

    /// The nodes that it applies to the same value.
    pub fn in_place(&self) -> &[NodeId] {
        if matches!(self.scope(), Scope::Verdicts | Scope::Applicator) { self.named_nodes() } else { &[] }
    }

    /// The node that it applies to members, keys or items.
    pub fn child(&self) -> Option<NodeId> {
        self.named_nodes().first().copied().filter(|_| self.in_place().is_empty())
    }

    /// Every node that it names.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.named_nodes().iter().copied()
    }

    fn named_nodes(&self) -> &[NodeId] {
        use Check::*;
        match self {
            All(node) | Literal { node, .. } | Not(node) | Names(node) => std::slice::from_ref(node),
            Members { value, .. } | Items { value, .. } | Contains { value, .. } => {
                std::slice::from_ref(value)
            }
            Any(nodes) | One(nodes) | Branches { nodes, .. } => nodes,
            If(nodes) => nodes,
            Never | Type(_) | Enum(_) | Minimum { .. } | Maximum { .. } | MultipleOf(_) => &[],
            Length(_) | Pattern(_) | Format(_) | Required { .. } | Size(..) | Unique | Delegated { .. } => {
                &[]
            }
        }
    }

    /// Every node that it names, to be replaced.
    pub fn nodes_mut(&mut self) -> &mut [NodeId] {
        use Check::*;
        match self {
            All(node) | Literal { node, .. } | Not(node) | Names(node) => std::slice::from_mut(node),
            Members { value, .. } | Items { value, .. } | Contains { value, .. } => {
                std::slice::from_mut(value)
            }
            Any(nodes) | One(nodes) | Branches { nodes, .. } => nodes,
            If(nodes) => nodes,
            Never | Type(_) | Enum(_) | Minimum { .. } | Maximum { .. } | MultipleOf(_) => &mut [],
            Length(_) | Pattern(_) | Format(_) | Required { .. } | Size(..) | Unique | Delegated { .. } => {
                &mut []
            }
        }
    }
}

impl Graph {
    /// The schema itself.
    pub const ROOT: NodeId = NodeId::new(0);

    /// The rules of `node`, with their ids.
    pub fn rules(&self, node: NodeId) -> impl Iterator<Item = (RuleId, &Check)> {
        (0..).zip(&self[node].rules).map(move |(index, rule)| (RuleId { node, index }, &rule.check))
    }

    /// Every rule that can tell apart two scalars to which `nodes` apply, through applicators and branches.
    pub fn tests_on(&self, nodes: &[NodeId]) -> Vec<(RuleId, &Check)> {
        let (mut rules, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), nodes.to_vec());
        while let Some(node) = waiting.pop() {
            // Most nodes name no other, and need not be remembered: a rule may be listed twice.
            if self.is_local(node) || seen.insert(node) {
                rules.extend(self.rules(node).inspect(|(_, check)| waiting.extend(check.in_place())));
            }
        }
        rules.retain(|(_, check)| {
            (check.is_test() && **check != Check::Never) || matches!(check, Check::Delegated { .. })
        });
        rules
    }

    /// Whether one token decides `node`, so that the alphabet tests it and it needs no automaton.
    pub fn is_local(&self, node: NodeId) -> bool {
        self.rules(node).all(|(_, check)| check.is_test())
    }

    /// Adds a node whose rules are reported at `keyword` of the node `beside`.
    pub fn add(&mut self, beside: NodeId, keyword: &str, checks: impl IntoIterator<Item = Check>) -> NodeId {
        let rules = checks.into_iter().map(|check| Rule { keyword: keyword.to_owned(), check }).collect();
        let Node { document, pointer, .. } = &self[beside];
        self.nodes.push(Node { document: *document, pointer: pointer.clone(), rules });
        NodeId::new(self.nodes.len() - 1)
    }

    /// The keyword that asks for `rule`.
    pub fn keyword(&self, rule: RuleId) -> &str {
        &self[rule.node].rules[rule.index as usize].keyword
    }

    /// The JSON Pointer to that keyword, in the document that holds it.
    pub fn keyword_location(&self, rule: RuleId) -> String {
        match self.keyword(rule) {
            "" => self[rule.node].pointer.clone(),
            keyword => format!("{}/{keyword}", self[rule.node].pointer),
        }
    }

    /// The URI of the document that holds `node`, unless that is the root's.
    pub fn foreign_document(&self, node: NodeId) -> Option<&str> {
        let document = self[node].document as usize;
        (document != 0).then(|| self.documents[document].as_str())
    }

    /// Where `node` is, as a reference from the root document.
    pub fn location(&self, node: NodeId) -> String {
        format!("{}#{}", self.foreign_document(node).unwrap_or(""), self[node].pointer)
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl Index<RuleId> for Graph {
    type Output = Check;

    fn index(&self, rule: RuleId) -> &Check {
        &self[rule.node].rules[rule.index as usize].check
    }
}

/// Appends one reference token to a JSON Pointer.
pub fn push_segment(pointer: &mut String, segment: &str) {
    pointer.reserve(segment.len() + 1);
    pointer.push('/');
    if !segment.bytes().any(|byte| matches!(byte, b'~' | b'/')) {
        return pointer.push_str(segment);
    }
    for character in segment.chars() {
        match character {
            '~' => pointer.push_str("~0"),
            '/' => pointer.push_str("~1"),
            other => pointer.push(other),
        }
    }
}
