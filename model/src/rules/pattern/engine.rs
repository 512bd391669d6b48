//! The compiled patterns of a model, and one thread's handle on each.

use std::cell::{OnceCell, RefCell};
use std::sync::{Arc, Mutex, OnceLock};

use super::automaton::{Dfa, Table};
use super::backtrack::Backtracker;
use super::template::Templates;
use super::{Tree, parse};
use crate::graph::Graph;

/// Why a pattern gave no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

/// What the threads share of one pattern.
pub(super) struct Pattern {
    templates: Option<Templates>,
    form: Form,
}

enum Form {
    /// The automaton and the backtracker are each made for the first subject that needs them.
    Ecma {
        tree: Tree,
        dfa: OnceLock<Option<Arc<Mutex<Dfa>>>>,
        backtracker: OnceLock<Backtracker>,
        backtracks: usize,
    },
    /// A pattern like `(?i)abc`, which is not ECMA-262. A schema with one is refused, but a model of format 1
    /// can hold one, and it keeps the meaning that the `jsonschema` crate gives it.
    Foreign(fancy_regex::Regex),
}

/// A thread's own handle on a pattern, with which it matches without taking a lock.
pub(crate) struct Engine {
    pattern: Arc<Pattern>,
    table: OnceCell<Option<RefCell<Table>>>,
}

impl Patterns {
    /// How many steps one match by backtracking may take, unless told otherwise.
    pub const DEFAULT_BACKTRACKS: usize = 1_000_000;

    /// The patterns of `graph`, which give up backtracking after `backtracks` steps.
    pub fn new(graph: &Graph, backtracks: usize) -> Self {
        Self { compiled: graph.patterns.iter().map(|_| OnceLock::new()).collect(), backtracks }
    }

    /// The limit that they were made with.
    pub fn backtracks(&self) -> usize {
        self.backtracks
    }

    /// A new handle on the pattern with this `index` and `source`, unless that is unreadable.
    pub(crate) fn engine(&self, index: usize, source: &str) -> Option<Box<Engine>> {
        let pattern =
            self.compiled[index].get_or_init(|| Pattern::new(source, self.backtracks).map(Arc::new));
        Some(Box::new(Engine::new(pattern.clone()?)))
    }
}

impl Pattern {
    pub(super) fn new(source: &str, backtracks: usize) -> Option<Self> {
        let Ok(tree) = parse(source) else {
            let translated = jsonschema_regex::to_rust_regex(source).ok()?;
            let regex =
                fancy_regex::RegexBuilder::new(&translated).backtrack_limit(backtracks).build().ok()?;
            return Some(Self { templates: None, form: Form::Foreign(regex) });
        };
        let templates = Templates::new(&tree);
        let form = Form::Ecma { tree, dfa: OnceLock::new(), backtracker: OnceLock::new(), backtracks };
        Some(Self { templates, form })
    }

    fn automaton(&self) -> Option<Arc<Mutex<Dfa>>> {
        let Form::Ecma { tree, dfa, .. } = &self.form else { return None };
        dfa.get_or_init(|| Dfa::new(tree).map(|dfa| Arc::new(Mutex::new(dfa)))).clone()
    }

    #[inline(never)]
    fn backtrack(&self, text: &[u8]) -> Result<bool, Failure> {
        match &self.form {
            Form::Ecma { tree, backtracker, backtracks, .. } => {
                backtracker.get_or_init(|| Backtracker::new(tree)).is_match(text, *backtracks)
            }
            Form::Foreign(regex) => {
                regex.is_match(&*String::from_utf8_lossy(text)).map_err(|_| Failure::Backtracking)
            }
        }
    }
}

impl Engine {
    pub(super) fn new(pattern: Arc<Pattern>) -> Self {
        Self { pattern, table: OnceCell::new() }
    }

    /// The pattern's automaton, if it has one.
    pub(crate) fn automaton(&self) -> Option<Arc<Mutex<Dfa>>> {
        self.pattern.automaton()
    }

    /// Whether the pattern matches somewhere in the UTF-8 `text`.
    #[inline]
    pub(crate) fn is_match(&self, text: &[u8]) -> Result<bool, Failure> {
        if let Some(verdict) = self.pattern.templates.as_ref().and_then(|all| all.is_match(text)) {
            return Ok(verdict);
        }
        let table = self.table.get_or_init(|| self.automaton().map(Table::new).map(RefCell::new));
        match table.as_ref().and_then(|table| table.borrow_mut().is_match(text)) {
            Some(verdict) => Ok(verdict),
            None => self.pattern.backtrack(text),
        }
    }
}
