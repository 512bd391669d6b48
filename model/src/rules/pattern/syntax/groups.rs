//! The parser's part for all that stands in parentheses, and for references to groups.

use rustc_hash::FxHashMap;

use super::{Direction, Mistake, Node, Parser, mistake};
use crate::rules::pattern::{Mode, unicode};

/// What `(?ims:…)` turns on.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub(super) ignores_case: bool,
    pub(super) is_multiline: bool,
    pub(super) dot_matches_all: bool,
}

/// The groups that capture.
#[derive(Default)]
pub(super) struct Groups {
    pub(super) count: u32,
    /// Groups may share a name if they are in different branches of a choice.
    named: FxHashMap<Vec<u32>, Vec<NamedGroup>>,
}

struct NamedGroup {
    index: u32,
    /// The offset of its opening parenthesis.
    start: usize,
}

impl Parser<'_> {
    /// Reads a lookaround, if one is next.
    pub(super) fn lookaround(&mut self) -> Result<Option<Node>, Mistake> {
        let start = self.at;
        let opening = self.attempt(|parser| {
            parser.eat("(?").then_some(())?;
            let direction = if parser.eat("<") { Direction::Behind } else { Direction::Ahead };
            let is_negated = parser.eat("!");
            (is_negated || parser.eat("=")).then_some((direction, is_negated))
        });
        let Some((direction, is_negated)) = opening else { return Ok(None) };
        let look = Node::Look { direction, is_negated, body: Box::new(self.rest_of_group(start)?) };
        let may_repeat = self.mode == Mode::Legacy && direction == Direction::Ahead;
        Ok(Some(if may_repeat { self.repeated(look)? } else { look }))
    }

    /// Reads a group that is no lookaround.
    pub(super) fn group(&mut self) -> Result<Node, Mistake> {
        let (start, index) = (self.at, self.groups.count);
        if self.eat("(?<") {
            let Some(name) = self.name() else { return mistake(start, "a group's name is no identifier") };
            let namesakes = self.groups.named.entry(name).or_default();
            let is_apart =
                |other: &NamedGroup| self.earlier_branches.iter().any(|b| b.contains(&other.start));
            if !namesakes.last().is_none_or(is_apart) {
                return mistake(start, "two groups have the same name");
            }
            namesakes.push(NamedGroup { index, start });
        } else if self.eat("(?") {
            let outer = self.flags;
            self.modifiers(start)?;
            let body = self.rest_of_group(start);
            self.flags = outer;
            return body;
        } else {
            self.at += 1;
        }
        self.groups.count += 1;
        Ok(Node::Group { index, body: Box::new(self.rest_of_group(start)?) })
    }

    fn rest_of_group(&mut self, start: usize) -> Result<Node, Mistake> {
        let body = self.choice()?;
        if self.eat(")") { Ok(body) } else { mistake(start, "a group is never closed") }
    }

    /// Reads the `i-s:` of `(?i-s:…)`, or the bare colon of `(?:…)`, and sets the flags.
    fn modifiers(&mut self, start: usize) -> Result<(), Mistake> {
        let (mut turns_on, mut seen) = (true, Vec::new());
        loop {
            match self.next_byte() {
                Some(letter @ (b'i' | b'm' | b's')) if !seen.contains(&letter) => {
                    seen.push(letter);
                    match letter {
                        b'i' => self.flags.ignores_case = turns_on,
                        b'm' => self.flags.is_multiline = turns_on,
                        _ => self.flags.dot_matches_all = turns_on,
                    }
                }
                Some(b'-') if turns_on => turns_on = false,
                Some(b':') if turns_on || !seen.is_empty() => return Ok(()),
                Some(b')') if !seen.is_empty() => {
                    return mistake(
                        start,
                        "ECMA-262 has no `(?i)`: flags apply to a group, as in `(?i:abc)`",
                    );
                }
                Some(b'P') => {
                    return mistake(start, "ECMA-262 has no `(?P`: a group is named as in `(?<name>abc)`");
                }
                _ => return mistake(start, "ECMA-262 has no such kind of group"),
            }
        }
    }

    /// Reads a group's name and the `>` after it.
    fn name(&mut self) -> Option<Vec<u32>> {
        let mut name = Vec::new();
        while name.is_empty() || !self.eat(">") {
            let code = if self.eat(r"\u") {
                self.unicode_escape(Mode::Unicode)
            } else {
                self.next_in(Mode::Unicode)
            };
            name.push(code.filter(|&code| unicode::is_in_name(code, name.is_empty()))?);
        }
        Some(name)
    }

    /// Reads `\1` or `\k<name>`, if the escape that is next refers to a group.
    pub(super) fn backreference(&mut self) -> Result<Option<Node>, Mistake> {
        let (start, ignores_case) = (self.at, self.flags.ignores_case);
        let reference = |group| Node::Backreference { group, ignores_case };
        let found = match self.source.as_bytes().get(start + 1) {
            Some(b'1'..=b'9' | b'k') if self.all_groups.is_none() => {
                // The first reading only has to get past it.
                (self.at, self.needs_all_groups) = (start + 2, true);
                return Ok(Some(Node::Sequence(Vec::new())));
            }
            Some(b'1'..=b'9') => {
                self.at += 1;
                let count = self.all_groups.as_ref().map_or(0, |groups| groups.count);
                let number = self.number(10, usize::MAX).filter(|&number| number <= count.into());
                number.map(|number| reference(number as u32 - 1))
            }
            Some(b'k') if self.has_named_groups() => {
                let name = self.eat(r"\k<").then(|| self.name()).flatten();
                let Some(groups) = name.and_then(|name| self.all_groups.as_ref()?.named.get(&name)) else {
                    return mistake(start, r"`\k` names no group");
                };
                // At most one of them has captured anything, and the others match the empty string.
                let groups = if self.builds_tree { &groups[..] } else { &[] };
                self.size += groups.len();
                Some(Node::Sequence(groups.iter().map(|group| reference(group.index)).collect()))
            }
            _ => None,
        };
        match found {
            Some(_) => self.has_backreference = true,
            None => self.at = start,
        }
        self.check_size(start)?;
        Ok(found)
    }

    /// Whether the pattern is known to have a named group.
    pub(super) fn has_named_groups(&self) -> bool {
        self.all_groups.as_ref().is_some_and(|groups| !groups.named.is_empty())
    }
}
