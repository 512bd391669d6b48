//! An ECMA-262 pattern, read as the `jsonschema` crate reads it and compiled no further than needed.

use std::cell::OnceCell;

use fancy_regex::{Regex, RegexBuilder};
use jsonschema_regex::{RepeatedClass, Search, Sequence};

/// Why a pattern gave no answer.
pub(crate) enum Failure {
    Unreadable,
    Backtracking,
}

pub(crate) struct Pattern {
    /// Decides most ASCII subjects of simple patterns, without building an engine.
    sequence: Option<Sequence>,
    search: Search,
    regex: OnceCell<Option<Regex>>,
    backtracks: usize,
}

impl Pattern {
    pub(crate) fn new(source: &str, backtracks: usize) -> Option<Self> {
        let translated = jsonschema_regex::to_rust_regex(source).ok()?;
        let sequence = Sequence::compile(&translated);
        let search = jsonschema_regex::search_form(source, &translated);
        let search = search.unwrap_or_else(|| Search::Collapsed(translated.into_owned()));
        Some(Self { sequence, search, regex: OnceCell::new(), backtracks })
    }

    pub(crate) fn is_match(&self, text: &[u8]) -> Result<bool, Failure> {
        if let Some(verdict) = self.sequence.as_ref().and_then(|sequence| sequence.is_match(text)) {
            return Ok(verdict);
        }
        let text = simdutf8::basic::from_utf8(text).map_err(|_| Failure::Unreadable)?;
        match &self.search {
            Search::RepeatedClass(class) => Ok(RepeatedClass::is_match(class, text)),
            Search::Collapsed(source) => {
                let build = || RegexBuilder::new(source).backtrack_limit(self.backtracks).build().ok();
                let regex = self.regex.get_or_init(build).as_ref().ok_or(Failure::Unreadable)?;
                regex.is_match(text).map_err(|_| Failure::Backtracking)
            }
        }
    }
}
