//! The alphabet's tests on one scalar or key.
//!
//! Patterns, formats and delegated subschemas are compiled on first use, so that a short run pays
//! only for those that it meets.

use std::cell::OnceCell;
use std::sync::Arc;

use super::format::FormatTest;
pub use super::pattern::Patterns;
use super::pattern::{Engine, Failure, Joint};
use crate::bundle::Bundle;
use crate::decimal::Decimal;
use crate::delegate::Delegates;
use crate::evaluate::Plans;
use crate::graph::{Check, Constant, FormatId, Graph, Keys, NodeId, PatternId};
use crate::product::WideUnions;
use crate::token::{self, Token};
use crate::{Model, Program};

/// A scalar, ready to be tested.
#[derive(Debug, Clone, Copy)]
pub enum Scalar<'a> {
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// A number as written.
    Number(&'a [u8]),
    /// A string's text, unescaped.
    String(&'a [u8]),
}

impl<'a> Scalar<'a> {
    /// Calls `with` on the scalar that `token` is.
    pub fn with<T>(token: Token<'_>, with: impl FnOnce(Scalar<'_>) -> T) -> T {
        match token {
            Token::String(raw) => with(Scalar::String(&token::unescape(raw))),
            Token::Number(text) => with(Scalar::Number(text)),
            Token::Bool(value) => with(Scalar::Bool(value)),
            _ => with(Scalar::Null),
        }
    }

    /// A token of the same type; a string's is not escaped again.
    pub fn token(self) -> Token<'a> {
        match self {
            Self::Null => Token::Null,
            Self::Bool(value) => Token::Bool(value),
            Self::Number(text) => Token::Number(text),
            Self::String(text) => Token::String(text),
        }
    }

    fn equals(self, constant: &Constant) -> bool {
        match (self, constant) {
            (Self::Null, Constant::Null) => true,
            (Self::Bool(value), Constant::Bool(other)) => value == *other,
            (Self::Number(text), Constant::Number(other)) => {
                Decimal::new(text) == Decimal::new(other.as_bytes())
            }
            (Self::String(text), Constant::String(other)) => text == other.as_bytes(),
            _ => false,
        }
    }
}

/// A test gave no answer, so neither can the validator.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Undecided {
    /// A pattern ran out of backtracking steps.
    Backtracking,
    /// Some other reason, as a sentence.
    Other(String),
}

/// Some patterns of a model that one thread matches together, in one pass over a string.
pub struct PatternGroup {
    patterns: Vec<PatternId>,
    joint: Joint,
}

impl PatternGroup {
    /// The group of these `patterns` of the `matchers`.
    pub fn new(matchers: &Matchers, patterns: Vec<PatternId>) -> Self {
        let automata = patterns.iter().map(|&pattern| matchers.engine(pattern)?.automaton()).collect();
        Self { joint: Joint::new(automata), patterns }
    }

    /// A number for the set of its patterns that match `text`, counted from 0, unless one has no answer.
    #[inline]
    pub fn matching(&mut self, matchers: &Matchers, text: &[u8]) -> Option<u32> {
        self.joint.matching(text, |position| matchers.try_match(self.patterns[position], text))
    }

    /// Roughly the bytes that it holds.
    pub fn weight(&self) -> usize {
        self.joint.bytes()
    }
}

/// The compiled tests of one model, for one thread.
pub struct Matchers {
    model: Arc<Model>,
    patterns: Patterns,
    pub(super) plans: Plans,
    pub(crate) wide_unions: WideUnions,
    engines: Vec<OnceCell<Option<Box<Engine>>>>,
    formats: Vec<OnceCell<FormatTest>>,
    delegates: Delegates,
}

impl Matchers {
    /// Matchers for `model`, whose `patterns` other threads may share.
    pub fn new(model: Arc<Model>, patterns: Patterns) -> Self {
        let graph = &model.program.graph;
        let engines = graph.patterns.iter().map(|_| OnceCell::new()).collect();
        let formats = graph.formats.iter().map(|_| OnceCell::new()).collect();
        let (plans, wide_unions, delegates) = Default::default();
        Self { model, patterns, plans, wide_unions, engines, formats, delegates }
    }

    /// Matchers for these patterns alone, each with its position as its id.
    pub fn of_patterns(patterns: Vec<String>) -> Self {
        let graph = Graph { patterns, ..Graph::default() };
        let patterns = Patterns::new(&graph, Patterns::DEFAULT_BACKTRACKS);
        Self::new(Arc::new(Model::new(Bundle::default(), Program::unlearned(graph, Vec::new()))), patterns)
    }

    /// The model whose tests these are.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// That model's rules.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.model.program.graph
    }

    /// Whether `scalar` passes `check`. It passes every check that is no test.
    pub fn passes(&self, check: &Check, scalar: Scalar<'_>) -> Result<bool, Undecided> {
        use Check::*;
        let number = if let Scalar::Number(text) = scalar { Some(text) } else { None };
        let string = if let Scalar::String(text) = scalar { Some(text) } else { None };
        let against = |text, limit: &String| Decimal::new(text).cmp(&Decimal::new(limit.as_bytes()));
        Ok(match check {
            Never => false,
            Type(types) => types.admits(&scalar.token()),
            Enum(constants) => constants.iter().any(|constant| scalar.equals(constant)),
            Minimum { limit, exclusive: true } => number.is_none_or(|text| against(text, limit).is_gt()),
            Minimum { limit, exclusive: false } => number.is_none_or(|text| against(text, limit).is_ge()),
            Maximum { limit, exclusive: true } => number.is_none_or(|text| against(text, limit).is_lt()),
            Maximum { limit, exclusive: false } => number.is_none_or(|text| against(text, limit).is_le()),
            MultipleOf(divisor) => {
                number.is_none_or(|text| Decimal::new(text).is_multiple_of(&Decimal::new(divisor.as_bytes())))
            }
            Length(span) => string.is_none_or(|text| span.holds_length_of(text)),
            Pattern(pattern) => string.map_or(Ok(true), |text| self.matches(*pattern, text))?,
            Format(format) => string.map_or(Ok(true), |text| self.has_format(*format, text))?,
            Members { .. }
            | Names(_)
            | Items { .. }
            | Required { .. }
            | Size(..)
            | Unique
            | Contains { .. } => true,
            Branches { .. }
            | Delegated { .. }
            | All(_)
            | Literal { .. }
            | Any(_)
            | One(_)
            | Not(_)
            | If(_) => true,
        })
    }

    /// Whether the unescaped `key` is one of `keys`.
    pub fn selects(&self, keys: &Keys, key: &[u8]) -> Result<bool, Undecided> {
        match keys {
            Keys::Name(name) => Ok(name.as_bytes() == key),
            Keys::Class { except, matching, avoiding } => {
                let is_left_out = except.binary_search_by(|name| name.as_bytes().cmp(key)).is_ok();
                Ok(!is_left_out && self.fits(matching, avoiding, key)?)
            }
        }
    }

    /// Whether `key` matches all the patterns of one list, and none of the other.
    pub(crate) fn fits(
        &self,
        matching: &[PatternId],
        avoiding: &[PatternId],
        key: &[u8],
    ) -> Result<bool, Undecided> {
        for (patterns, wanted) in [(matching, true), (avoiding, false)] {
            for &pattern in patterns {
                if self.matches(pattern, key)? != wanted {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether `pattern` matches somewhere in `text`.
    pub fn matches(&self, pattern: PatternId, text: &[u8]) -> Result<bool, Undecided> {
        let source = &self.graph().patterns[pattern.index()];
        self.search(pattern, text).map_err(|failure| match failure {
            Failure::Backtracking => Undecided::Backtracking,
            Failure::Unreadable => Undecided::Other(format!("the pattern {source:?} does not compile")),
        })
    }

    /// The same more quickly, without the reason why there is no answer.
    #[inline]
    pub fn try_match(&self, pattern: PatternId, text: &[u8]) -> Option<bool> {
        self.search(pattern, text).ok()
    }

    #[inline]
    fn search(&self, pattern: PatternId, text: &[u8]) -> Result<bool, Failure> {
        self.engine(pattern).ok_or(Failure::Unreadable)?.is_match(text)
    }

    #[inline]
    fn engine(&self, pattern: PatternId) -> Option<&Engine> {
        let index = pattern.index();
        self.engines[index]
            .get_or_init(|| self.patterns.engine(index, &self.graph().patterns[index]))
            .as_deref()
    }

    /// The verdict on `scalar` for the delegated `node`.
    pub fn delegate_scalar(&self, node: NodeId, scalar: Scalar<'_>) -> Result<bool, Undecided> {
        match scalar {
            Scalar::Null => self.delegate(node, b"null"),
            Scalar::Bool(value) => self.delegate(node, value.to_string().as_bytes()),
            Scalar::Number(text) => self.delegate(node, text),
            Scalar::String(text) => {
                self.delegate(node, token::quote(&String::from_utf8_lossy(text)).as_bytes())
            }
        }
    }

    /// The verdict on the JSON `text` for the delegated `node`.
    pub fn delegate(&self, node: NodeId, text: &[u8]) -> Result<bool, Undecided> {
        self.delegates.accepts(self, node, text)
    }

    /// Whether `text` has the `format`, unless there is no answer.
    #[inline]
    pub fn try_format(&self, format: FormatId, text: &[u8]) -> Option<bool> {
        let source = &self.graph().formats[format.index()];
        self.formats[format.index()].get_or_init(|| FormatTest::new(source)).holds(source, text)
    }

    fn has_format(&self, format: FormatId, text: &[u8]) -> Result<bool, Undecided> {
        let name = &self.graph().formats[format.index()].name;
        self.try_format(format, text)
            .ok_or_else(|| Undecided::Other(format!("the format {name:?} does not compile")))
    }
}
