//! ECMA-262 patterns, read as the `jsonschema` crate reads them and compiled no further than needed.

use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

use fancy_regex::{Regex, RegexBuilder};
use jsonschema_regex::{Search, Sequence};

use crate::graph::Graph;

/// Why a pattern gave no answer.
pub(crate) enum Failure {
    Unreadable,
    Backtracking,
}

/// The patterns of one model, each compiled by the first thread that needs it.
#[derive(Clone)]
pub struct Patterns {
    compiled: Arc<[OnceLock<Option<Box<Pattern>>>]>,
    backtracks: usize,
}

struct Pattern {
    /// Decides most ASCII subjects of simple patterns, without building an engine.
    sequence: Option<Sequence>,
    search: Search,
    regex: OnceLock<Option<Regex>>,
}

/// A thread's own handle on an engine, so that threads do not take turns at its scratch space.
pub(crate) type Engine = OnceCell<Option<Box<Regex>>>;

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

    /// Whether the pattern with this `index` and `source` matches somewhere in `text`.
    pub(crate) fn is_match(
        &self,
        index: usize,
        source: &str,
        engine: &Engine,
        text: &[u8],
    ) -> Result<bool, Failure> {
        let pattern =
            self.compiled[index].get_or_init(|| Pattern::new(source)).as_ref().ok_or(Failure::Unreadable)?;
        if let Some(verdict) = pattern.sequence.as_ref().and_then(|sequence| sequence.is_match(text)) {
            return Ok(verdict);
        }
        let text = simdutf8::basic::from_utf8(text).map_err(|_| Failure::Unreadable)?;
        match &pattern.search {
            Search::RepeatedClass(class) => Ok(class.is_match(text)),
            Search::Collapsed(source) => {
                let build = || RegexBuilder::new(source).backtrack_limit(self.backtracks).build().ok();
                let regex = engine.get_or_init(|| pattern.regex.get_or_init(build).clone().map(Box::new));
                regex.as_ref().ok_or(Failure::Unreadable)?.is_match(text).map_err(|_| Failure::Backtracking)
            }
        }
    }
}

impl Pattern {
    fn new(source: &str) -> Option<Box<Self>> {
        let translated = jsonschema_regex::to_rust_regex(source).ok()?;
        let sequence = Sequence::compile(&translated);
        let search = jsonschema_regex::search_form(source, &translated);
        let search = search.unwrap_or_else(|| Search::Collapsed(translated.into_owned()));
        Some(Box::new(Self { sequence, search, regex: OnceLock::new() }))
    }
}
