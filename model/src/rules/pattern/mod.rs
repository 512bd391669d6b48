//! ECMA-262 patterns, read as the `jsonschema` crate reads them and compiled no further than needed.
//!
//! Most subjects are a few bytes long, so what counts is how quickly a match starts. A pattern gets
//! the lightest form that can decide it, and the backtracking engine only if there is no other.

mod dfa;
mod set;
#[allow(dead_code)]
mod syntax;
#[allow(dead_code)]
mod text;
mod unicode;

use std::cell::{OnceCell, RefCell};
use std::sync::{Arc, OnceLock};

use fancy_regex::{Regex, RegexBuilder};
use jsonschema_regex::{Search, Sequence};

use crate::graph::Graph;
use dfa::{LazyDfa, Walker};
pub use set::CharSet;
pub use syntax::{Direction, Node, PatternError, Tree, UNBOUNDED, check, parse};
pub use text::Mode;

/// Why a pattern gave no answer.
#[derive(Clone, Copy)]
pub(crate) enum Failure {
    Unreadable,
    Backtracking,
}

/// The patterns of one model, each compiled by the first thread that needs it.
#[derive(Clone)]
pub struct Patterns {
    compiled: Arc<[OnceLock<Option<Arc<Pattern>>>]>,
    backtracks: usize,
}

struct Pattern {
    /// Decides most ASCII subjects of simple patterns, without building an engine.
    sequence: Option<Sequence>,
    search: Search,
    /// Whether it is strict ECMA-262. Engines differ over what goes beyond that.
    is_standard: bool,
    backtracks: usize,
    dfa: OnceLock<Option<LazyDfa>>,
    regex: OnceLock<Option<Regex>>,
}

/// A thread's own handle on a pattern, so that threads do not take turns at its scratch space.
pub(crate) struct Engine {
    pattern: Arc<Pattern>,
    walker: OnceCell<Option<RefCell<Walker>>>,
    regex: OnceCell<Option<Regex>>,
}

impl Patterns {
    /// How many steps one match may take back, unless told otherwise.
    pub const DEFAULT_BACKTRACKS: usize = 1_000_000;

    /// The patterns of `graph`, which give up after `backtracks` steps back.
    pub fn new(graph: &Graph, backtracks: usize) -> Self {
        Self { compiled: graph.patterns.iter().map(|_| OnceLock::new()).collect(), backtracks }
    }

    /// The limit that they were made with.
    pub fn backtracks(&self) -> usize {
        self.backtracks
    }

    /// A new handle on the pattern with this `index` and `source`, unless that is unreadable.
    pub(crate) fn engine(&self, index: usize, source: &str) -> Option<Box<Engine>> {
        let pattern = self.compiled[index].get_or_init(|| Pattern::new(source, self.backtracks)).clone()?;
        Some(Box::new(Engine { pattern, walker: OnceCell::new(), regex: OnceCell::new() }))
    }
}

impl Pattern {
    fn new(source: &str, backtracks: usize) -> Option<Arc<Self>> {
        let translated = jsonschema_regex::to_rust_regex(source).ok()?;
        let sequence = Sequence::compile(&translated);
        let search = jsonschema_regex::search_form(source, &translated);
        let search = search.unwrap_or_else(|| Search::Collapsed(translated.into_owned()));
        let is_standard = jsonschema_regex::is_valid_ecma_regex(source);
        Some(Arc::new(Self {
            sequence,
            search,
            is_standard,
            backtracks,
            dfa: OnceLock::new(),
            regex: OnceLock::new(),
        }))
    }
}

impl Engine {
    /// Whether the pattern matches somewhere in `text`.
    #[inline]
    pub(crate) fn is_match(&self, text: &[u8]) -> Result<bool, Failure> {
        if let Some(verdict) = self.pattern.sequence.as_ref().and_then(|sequence| sequence.is_match(text)) {
            return Ok(verdict);
        }
        let walker = self.walker.get_or_init(|| self.new_walker().map(RefCell::new));
        walker
            .as_ref()
            .and_then(|walker| walker.borrow_mut().is_match(text))
            .map_or_else(|| self.search(text), Ok)
    }

    fn new_walker(&self) -> Option<Walker> {
        let Pattern { search: Search::Collapsed(source), is_standard: true, dfa, .. } = &*self.pattern else {
            return None;
        };
        dfa.get_or_init(|| LazyDfa::new(source)).as_ref()?.walker()
    }

    #[inline(never)]
    fn search(&self, text: &[u8]) -> Result<bool, Failure> {
        let text = simdutf8::basic::from_utf8(text).map_err(|_| Failure::Unreadable)?;
        match &self.pattern.search {
            Search::RepeatedClass(class) => Ok(class.is_match(text)),
            Search::Collapsed(source) => {
                let build =
                    || RegexBuilder::new(source).backtrack_limit(self.pattern.backtracks).build().ok();
                let regex = self.regex.get_or_init(|| self.pattern.regex.get_or_init(build).clone());
                regex.as_ref().ok_or(Failure::Unreadable)?.is_match(text).map_err(|_| Failure::Backtracking)
            }
        }
    }
}
