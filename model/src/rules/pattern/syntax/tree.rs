//! A parsed pattern.

use crate::pattern::{CharSet, Mode};

/// The `max` of a repeat that has no upper bound.
pub const UNBOUNDED: u32 = u32::MAX;

/// A pattern, as [`parse`](super::parse) has read it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree {
    /// What has to match somewhere in a subject.
    pub root: Node,
    /// What a character is.
    pub mode: Mode,
    /// How many groups capture.
    pub groups: u32,
    /// Whether it has a [`Node::Backreference`], which no finite automaton can check.
    pub has_backreference: bool,
}

/// A part of a pattern.
///
/// Whatever these can express has no node of its own: `\b` is a choice between lookarounds, and under
/// `(?i:…)` a letter is the set of its cases.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Node {
    /// One character of the set.
    Set(CharSet),
    /// Each of these in turn. With none, it matches the empty string.
    Sequence(Vec<Node>),
    /// One of these, the earliest by preference.
    Choice(Vec<Node>),
    /// From `min` to `max` times `body`, as often as possible if it is greedy.
    Repeat { body: Box<Node>, min: u32, max: u32, is_greedy: bool },
    /// `body`, whose text is captured. Groups are numbered from 0, as they open.
    Group { index: u32, body: Box<Node> },
    /// The text that `group` has captured, or the empty string if there is none.
    Backreference { group: u32, ignores_case: bool },
    /// The start of the subject.
    Start,
    /// The end of the subject.
    End,
    /// A position at which `body` matches in this `direction`, or at which it does not.
    Look { direction: Direction, is_negated: bool, body: Box<Node> },
}

/// Which way a lookaround looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// `(?=…)` and `(?!…)`
    Ahead,
    /// `(?<=…)` and `(?<!…)`
    Behind,
}

impl Node {
    /// A position that has a character of `set` beside it in this `direction`, or that has none.
    pub(super) fn beside(direction: Direction, set: &CharSet, is_negated: bool) -> Self {
        Self::Look { direction, is_negated, body: Box::new(Self::Set(set.clone())) }
    }

    /// Whether every match starts at the start of the subject. Some such patterns are not recognised.
    pub(crate) fn is_anchored(&self) -> bool {
        match self {
            Self::Start => true,
            Self::Sequence(items) => items.iter().any(Self::is_anchored),
            Self::Choice(branches) => branches.iter().all(Self::is_anchored),
            Self::Repeat { body, min, .. } => *min > 0 && body.is_anchored(),
            Self::Group { body, .. } => body.is_anchored(),
            Self::Look { direction, is_negated, body } => {
                *direction == Direction::Ahead && !is_negated && body.is_anchored()
            }
            Self::Set(_) | Self::Backreference { .. } | Self::End => false,
        }
    }
}
