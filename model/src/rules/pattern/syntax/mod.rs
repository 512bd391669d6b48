//! The parser of ECMA-262 patterns.
//!
//! This file reads choices, sequences and repeats. The rest of the grammar is in `groups` and `escapes`.

mod escapes;
mod groups;
mod tree;

use rustc_hash::FxHashMap;

use super::set::CharSet;
use super::text::{Mode, Text};
use super::unicode;
use groups::{Flags, Groups};
pub use tree::{Direction, Node, Tree, UNBOUNDED};

/// How deep groups may nest. Everything that walks a tree is recursive.
const MAX_DEPTH: usize = 250;

/// The greatest [`Parser::size`]. One `\p{L}` comes to over a thousand.
const MAX_SIZE: usize = 1 << 21;

/// Why a text is no pattern.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{reason}, at character {} of the pattern", offset + 1)]
pub struct PatternError {
    /// How many characters of the pattern come before the mistake.
    pub offset: usize,
    /// What is wrong there, as a clause.
    pub reason: &'static str,
}

/// Reads `source` in Unicode mode, and where that fails, as JavaScript does without the flag.
pub fn parse(source: &str) -> Result<Tree, PatternError> {
    let tree = match read(source, Mode::Unicode, true) {
        Err(mistake) if !mistake.is_our_limit => read(source, Mode::Legacy, true),
        result => result,
    };
    tree.map_err(|Mistake { at, reason, .. }| PatternError {
        offset: source.char_indices().take_while(|&(start, _)| start < at).count(),
        reason,
    })
}

/// Whether [`parse`] can read `source`.
pub fn check(source: &str) -> Result<(), PatternError> {
    parse(source).map(drop)
}

/// Whether `source` is a pattern in this `mode`, unless it nests too deeply to tell.
///
/// No tree is built, so a long text takes little memory.
pub(crate) fn is_valid_in(source: &str, mode: Mode) -> Option<bool> {
    match read(source, mode, false) {
        Ok(_) => Some(true),
        Err(mistake) => (!mistake.is_our_limit).then_some(false),
    }
}

fn read(source: &str, mode: Mode, builds_tree: bool) -> Result<Tree, Mistake> {
    let mut parser = Parser::new(source, mode, builds_tree, None);
    let mut root = parser.pattern()?;
    // What `\2` or `\k` means depends on the groups of the whole pattern, even on later ones.
    if parser.needs_all_groups {
        parser = Parser::new(source, mode, builds_tree, Some(parser.groups));
        root = parser.pattern()?;
    }
    Ok(Tree { root, mode, groups: parser.groups.count, has_backreference: parser.has_backreference })
}

struct Mistake {
    /// Its offset in bytes.
    at: usize,
    reason: &'static str,
    /// Whether ECMA-262 would allow it. Reading the pattern in the other mode would then change its meaning.
    is_our_limit: bool,
}

fn mistake<T>(at: usize, reason: &'static str) -> Result<T, Mistake> {
    Err(Mistake { at, reason, is_our_limit: false })
}

fn past_our_limit<T>(at: usize, reason: &'static str) -> Result<T, Mistake> {
    Err(Mistake { at, reason, is_our_limit: true })
}

struct Parser<'a> {
    source: &'a str,
    mode: Mode,
    /// Without this only the syntax is checked, and the nodes are dropped as they are read.
    builds_tree: bool,
    /// The offset of the next byte to read.
    at: usize,
    flags: Flags,
    /// For each choice that is open, the bytes of the branches that are over.
    earlier_branches: Vec<std::ops::Range<usize>>,
    /// The groups so far.
    groups: Groups,
    /// The groups of the whole pattern, if this is the second reading.
    all_groups: Option<Groups>,
    needs_all_groups: bool,
    has_backreference: bool,
    /// The Unicode properties that have been looked up.
    properties: FxHashMap<&'a str, CharSet>,
    /// How many ranges of characters and named references have been made. A few bytes can ask for many.
    size: usize,
}

impl<'a> Parser<'a> {
    fn new(source: &'a str, mode: Mode, builds_tree: bool, all_groups: Option<Groups>) -> Self {
        Self {
            source,
            mode,
            builds_tree,
            at: 0,
            flags: Flags::default(),
            earlier_branches: Vec::new(),
            groups: Groups::default(),
            all_groups,
            needs_all_groups: false,
            has_backreference: false,
            properties: FxHashMap::default(),
            size: 0,
        }
    }

    fn pattern(&mut self) -> Result<Node, Mistake> {
        let root = self.choice()?;
        if self.peek().is_some() { mistake(self.at, "`)` closes no group") } else { Ok(root) }
    }

    fn choice(&mut self) -> Result<Node, Mistake> {
        let depth = self.earlier_branches.len();
        if depth > MAX_DEPTH {
            return past_our_limit(self.at - 1, "groups nest over 250 deep");
        }
        self.earlier_branches.push(self.at..self.at);
        let (mut branches, mut last) = (Vec::new(), self.sequence()?);
        while self.eat("|") {
            self.earlier_branches[depth].end = self.at;
            branches.extend(self.builds_tree.then_some(last));
            last = self.sequence()?;
        }
        self.earlier_branches.pop();
        if branches.is_empty() {
            return Ok(last);
        }
        branches.push(last);
        Ok(Node::Choice(branches))
    }

    fn sequence(&mut self) -> Result<Node, Mistake> {
        let mut items = Vec::new();
        while !matches!(self.peek(), None | Some(b'|' | b')')) {
            let item = match self.assertion()? {
                Some(assertion) => assertion,
                None => self.atom().and_then(|atom| self.repeated(atom))?,
            };
            items.extend(self.builds_tree.then_some(item));
        }
        Ok(if items.len() == 1 { items.remove(0) } else { Node::Sequence(items) })
    }

    fn assertion(&mut self) -> Result<Option<Node>, Mistake> {
        let edge_of_line = |direction| Node::beside(direction, &CharSet::within_line(), true);
        Ok(Some(if self.eat("^") {
            if self.flags.is_multiline { edge_of_line(Direction::Behind) } else { Node::Start }
        } else if self.eat("$") {
            if self.flags.is_multiline { edge_of_line(Direction::Ahead) } else { Node::End }
        } else if self.eat(r"\b") {
            self.word_boundary(true)
        } else if self.eat(r"\B") {
            self.word_boundary(false)
        } else {
            return self.lookaround();
        }))
    }

    /// `\b`, or else `\B`.
    fn word_boundary(&self, is_boundary: bool) -> Node {
        let word = self.in_any_case(CharSet::word());
        let sides = |is_after_word: bool| {
            let behind = Node::beside(Direction::Behind, &word, !is_after_word);
            Node::Sequence(vec![behind, Node::beside(Direction::Ahead, &word, is_after_word == is_boundary)])
        };
        Node::Choice(vec![sides(true), sides(false)])
    }

    fn atom(&mut self) -> Result<Node, Mistake> {
        let start = self.at;
        if self.counts().is_some() {
            return mistake(start, "there is nothing to repeat");
        }
        let set = match self.peek() {
            Some(b'(') => return self.group(),
            Some(b'[') => self.class()?,
            Some(b'\\') => match self.backreference()? {
                Some(backreference) => return Ok(backreference),
                None => self.escape(false).map(|member| self.in_any_case(member.into_set()))?,
            },
            Some(b'{' | b'}' | b']') if self.mode == Mode::Unicode => {
                return mistake(start, "a bracket stands alone");
            }
            _ => match self.next() {
                Some(0x2E) if self.flags.dot_matches_all => CharSet::all(),
                Some(0x2E) => CharSet::within_line(),
                Some(code) if self.builds_tree => self.in_any_case(CharSet::new([(code, code)])),
                _ => CharSet::default(),
            },
        };
        self.size += set.ranges().len();
        self.check_size(start)?;
        Ok(Node::Set(set))
    }

    fn check_size(&self, at: usize) -> Result<(), Mistake> {
        let is_too_large = self.builds_tree && self.size > MAX_SIZE;
        if is_too_large { past_our_limit(at, "the pattern is too large") } else { Ok(()) }
    }

    /// `body` under the quantifier that follows, if one does.
    fn repeated(&mut self, body: Node) -> Result<Node, Mistake> {
        let start = self.at;
        let Some((min, max)) = self.counts() else { return Ok(body) };
        if min > max {
            return mistake(start, "the counts of a repeat are out of order");
        }
        // No subject is long enough to tell larger counts apart.
        let clamp = |count: u64, limit: u32| count.min(limit.into()) as u32;
        let (min, max) = (clamp(min, UNBOUNDED - 1), clamp(max, UNBOUNDED));
        Ok(Node::Repeat { body: Box::new(body), min, max, is_greedy: !self.eat("?") })
    }

    /// Reads a quantifier, if one is next, and gives its least and greatest count.
    fn counts(&mut self) -> Option<(u64, u64)> {
        self.attempt(|parser| match parser.next_byte()? {
            b'*' => Some((0, u64::MAX)),
            b'+' => Some((1, u64::MAX)),
            b'?' => Some((0, 1)),
            b'{' => {
                let min = parser.number(10, usize::MAX)?;
                let max = if parser.eat(",") { parser.number(10, usize::MAX) } else { Some(min) };
                parser.eat("}").then_some((min, max.unwrap_or(u64::MAX)))
            }
            _ => None,
        })
    }

    fn in_any_case(&self, set: CharSet) -> CharSet {
        if self.flags.ignores_case && self.builds_tree { unicode::in_any_case(&set, self.mode) } else { set }
    }

    /// Reads from one to `most` digits. A number that is too large becomes `u64::MAX`.
    fn number(&mut self, radix: u32, most: usize) -> Option<u64> {
        let (start, mut value) = (self.at, 0_u64);
        while self.at - start < most
            && let Some(digit) = self.peek().and_then(|byte| char::from(byte).to_digit(radix))
        {
            value = value.saturating_mul(radix.into()).saturating_add(digit.into());
            self.at += 1;
        }
        (self.at > start).then_some(value)
    }

    /// Runs `read`, and goes back to where it began if it finds nothing.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = read(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.source.as_bytes()[self.at..].starts_with(text.as_bytes());
        self.at += if is_next { text.len() } else { 0 };
        is_next
    }

    fn peek(&self) -> Option<u8> {
        self.source.as_bytes().get(self.at).copied()
    }

    fn next_byte(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    fn next(&mut self) -> Option<u32> {
        self.next_in(self.mode)
    }

    fn next_in(&mut self, mode: Mode) -> Option<u32> {
        let (code, end) = Text { bytes: self.source.as_bytes(), mode }.after(self.at)?;
        self.at = end;
        Some(code)
    }
}
