//! The parser's part for classes in square brackets, and for escapes that stand for characters.

use super::{Mistake, Parser, mistake, past_our_limit};
use crate::rules::pattern::text::astral;
use crate::rules::pattern::{CharSet, Mode, unicode};

/// What an escape or an item of a class stands for. Only a single character can be the end of a range.
pub(super) enum Member {
    One(u32),
    Many(CharSet),
}

impl Member {
    pub(super) fn into_set(self) -> CharSet {
        match self {
            Self::One(code) => CharSet::new([(code, code)]),
            Self::Many(set) => set,
        }
    }

    fn add_to(self, ranges: &mut Vec<(u32, u32)>) {
        match self {
            Self::One(code) => ranges.push((code, code)),
            Self::Many(set) => ranges.extend(set.ranges()),
        }
    }
}

impl Parser<'_> {
    /// Reads `[…]`.
    pub(super) fn class(&mut self) -> Result<CharSet, Mistake> {
        let start = self.at;
        self.at += 1;
        let (is_negated, mut ranges) = (self.eat("^"), Vec::new());
        while !self.eat("]") {
            let item = self.at;
            let first = self.member(start)?;
            if self.source.as_bytes()[self.at..].starts_with(b"-]") || !self.eat("-") {
                first.add_to(&mut ranges);
            } else {
                match (first, self.member(start)?) {
                    (Member::One(first), Member::One(last)) if first <= last => ranges.push((first, last)),
                    (Member::One(_), Member::One(_)) => return mistake(item, "a range runs backwards"),
                    _ if self.mode == Mode::Unicode => return mistake(item, "a range ends in a class"),
                    (first, last) => {
                        for member in [first, Member::One(b'-'.into()), last] {
                            member.add_to(&mut ranges);
                        }
                    }
                }
            }
            if !self.builds_tree {
                ranges.clear();
            }
        }
        let set = self.in_any_case(CharSet::new(ranges));
        Ok(if is_negated { set.complement() } else { set })
    }

    /// Reads a character or an escape of the class that opens at `class`.
    fn member(&mut self, class: usize) -> Result<Member, Mistake> {
        if self.peek() == Some(b'\\') {
            return self.escape(true);
        }
        self.next().map_or(mistake(class, "`[` is never closed"), |code| Ok(Member::One(code)))
    }

    /// Reads an escape that is no assertion and no backreference.
    pub(super) fn escape(&mut self, is_in_class: bool) -> Result<Member, Mistake> {
        let start = self.at;
        self.at += 1;
        let Some(letter) = self.peek() else { return mistake(start, "a backslash escapes nothing") };
        let is_legacy = self.mode == Mode::Legacy;
        let set = match letter.to_ascii_lowercase() {
            b'd' => Some(CharSet::digits()),
            b's' => Some(CharSet::spaces()),
            b'w' => Some(self.in_any_case(CharSet::word())),
            b'p' if !is_legacy => Some(self.property(start)?),
            _ => None,
        };
        if let Some(set) = set {
            self.at += 1;
            return Ok(Member::Many(if letter.is_ascii_uppercase() { set.complement() } else { set }));
        }
        if let Some(code) = self.attempt(|parser| parser.coded_character(is_in_class)) {
            return Ok(Member::One(code));
        }
        self.needs_all_groups |= letter == b'k';
        let stands_for_itself = match letter {
            // Annex B takes the backslash of a malformed `\c` literally.
            b'c' if is_legacy => return Ok(Member::One(b'\\'.into())),
            b'k' if is_legacy => !self.has_named_groups(),
            b'-' => is_legacy || is_in_class,
            _ => is_legacy || br"^$\.*+?()[]{}|/".contains(&letter),
        };
        match self.next() {
            Some(code) if stands_for_itself => Ok(Member::One(code)),
            _ => mistake(start, "there is no such escape"),
        }
    }

    /// Reads what follows the backslash in `\n`, `\x41` and the like.
    fn coded_character(&mut self, is_in_class: bool) -> Option<u32> {
        let is_legacy = self.mode == Mode::Legacy;
        match self.next_byte()? {
            b'b' => Some(0x8),
            b't' => Some(0x9),
            b'n' => Some(0xA),
            b'v' => Some(0xB),
            b'f' => Some(0xC),
            b'r' => Some(0xD),
            b'c' => {
                let letter = self.next_byte()?;
                let is_tolerated = is_legacy && is_in_class && (letter.is_ascii_digit() || letter == b'_');
                (letter.is_ascii_alphabetic() || is_tolerated).then_some(u32::from(letter % 32))
            }
            b'x' => self.hex(2),
            b'u' => self.unicode_escape(self.mode),
            first @ b'0'..=b'7' if is_legacy => {
                self.at -= 1;
                self.number(8, if first <= b'3' { 3 } else { 2 }).map(|code| code as u32)
            }
            b'0' if !self.peek().is_some_and(|next| next.is_ascii_digit()) => Some(0),
            _ => None,
        }
    }

    /// Reads what follows `\u`. In Unicode mode the two escapes of a surrogate pair are one character.
    pub(super) fn unicode_escape(&mut self, mode: Mode) -> Option<u32> {
        if mode == Mode::Legacy {
            return self.hex(4);
        }
        if self.eat("{") {
            let code = self.number(16, usize::MAX)?;
            return (code <= char::MAX.into() && self.eat("}")).then_some(code as u32);
        }
        let first = self.hex(4)?;
        let pair = self.attempt(|parser| {
            let low = parser.eat(r"\u").then(|| parser.hex(4))??;
            ((0xD800..0xDC00).contains(&first) && (0xDC00..0xE000).contains(&low)).then(|| astral(first, low))
        });
        pair.or(Some(first))
    }

    fn hex(&mut self, digits: usize) -> Option<u32> {
        let start = self.at;
        self.number(16, digits).filter(|_| self.at - start == digits).map(|code| code as u32)
    }

    /// Reads `p{name}` up to its closing brace.
    fn property(&mut self, start: usize) -> Result<CharSet, Mistake> {
        let braced = self.source[self.at + 1..].strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let Some((name, _)) = braced else { return mistake(start, r"`\p` lacks a name in braces") };
        self.at += name.len() + 2;
        if unicode::WITHOUT_TABLE.contains(&name) {
            if self.builds_tree {
                return past_our_limit(start, "this Unicode property is not supported");
            }
        } else if !self.properties.contains_key(name) {
            let Some(set) = unicode::property(name) else {
                return mistake(start, "there is no such Unicode property");
            };
            self.properties.insert(name, if self.builds_tree { set } else { CharSet::default() });
        }
        let set = self.properties.get(name).cloned().unwrap_or_default();
        self.size += set.ranges().len();
        self.check_size(start)?;
        Ok(set)
    }
}
