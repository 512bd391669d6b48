//! Random patterns, and subjects that have a fair chance of matching them.

use fastrand::Rng;

use crate::pattern::text::astral;
use crate::pattern::{Direction, Node, Tree};

/// Few enough that patterns and subjects often agree. None has changed its properties since Unicode 16.
const CHARACTERS: [char; 24] = [
    'a', 'a', 'a', 'b', 'b', 'c', 'A', 'k', 'S', '0', '7', '_', '-', ' ', '\n', '\\', 'é', 'É', 'ſ', 'σ',
    '東', '\u{2028}', '😀', '😎',
];

const PLAIN_ATOMS: &str = r"a a a b b c . \d \w \W \s \S [ab] [^a] [^] é 😀";

/// These serve inside a class too.
const ODD_ATOMS: &str = r"A k K s 0 - _ , / < > = ! : É ς 東 😎 \D \n \t \v \0 \00 \7 \8 \101 \400 \x61 \x6 \u0061
    \u00E9 \u212A \u61 \u{61} \u{1F600} \u{110000} \uD83D \uDE00 \uD83D\uDE00 \cJ \cj \c1 \c_ \c \- \/ \. \\ \< \a \k
    \_ \é \😀 \p{L} \P{L} \p{Lu} \P{Ll} \p{Script=Greek} \p{scx=Han} \p{gc=Nd} \p{ASCII} \p{Emoji} \p{Any} \p{Cs}
    \p{letter} \p{Greek} \p{L \p \pL { } ] {a} {,2} \b \B \1 \k<a>";

const QUANTIFIERS: &str = "* * + + ? ? *? +? ?? {2} {0} {1} {3} {2,} {0,2} {1,3} {2,3}? {0,40} {2,34}";

const OPENINGS: &str = "( ( ( (?: (?: (?: (?= (?! (?<= (?<!";

fn pick(random: &mut Rng, words: &'static str) -> &'static str {
    let words: Vec<_> = words.split_whitespace().collect();
    words[random.usize(..words.len())]
}

/// A text that is a pattern more often than not.
pub(super) fn pattern(random: &mut Rng) -> String {
    let mut writer = Writer { oddness: [0, 0, 10, 50][random.usize(..4)], random, text: String::new() };
    writer.choice(3);
    let Writer { text, oddness, .. } = writer;
    let mut text: Vec<char> =
        if random.u8(..3) == 0 { format!("^(?:{text})$") } else { text }.chars().collect();
    if oddness > 0 && random.u8(..4) == 0 {
        let at = random.usize(..=text.len());
        let stray = pick(random, r"( ) [ ] { } \ ? * - ^ | , < > 1 {2,1}").chars();
        text.splice(at..(at + random.usize(..2)).min(text.len()), stray);
    }
    text.into_iter().collect()
}

struct Writer<'a> {
    random: &'a mut Rng,
    /// How many choices in a hundred go to the corners of the grammar.
    oddness: u8,
    text: String,
}

impl Writer<'_> {
    fn put(&mut self, words: &'static str) {
        self.text += pick(self.random, words);
    }

    fn is_odd(&mut self) -> bool {
        self.random.u8(..100) < self.oddness
    }

    fn choice(&mut self, depth: u32) {
        for _ in 0..self.random.u8(u8::from(depth == 3)..4) {
            self.term(depth);
        }
        if self.random.u8(..4) == 0 {
            self.put("|");
            self.choice(depth);
        }
    }

    fn term(&mut self, depth: u32) {
        let start = self.text.len();
        match self.random.u8(..16) {
            0 | 1 => self.put(r"^ $ \b \B"),
            2..=6 if depth > 0 => {
                let openings =
                    if self.is_odd() { r"(?<a> (?<b> (?<\u0061> (?<é$> (?<1> (?P<a> (" } else { OPENINGS };
                self.put(openings);
                self.choice(depth - 1);
                self.put(")");
            }
            7 if self.text.contains(')') => self.put(r"\1 \1 \2"),
            8 => {
                self.put("[ [ [^");
                for _ in 0..self.random.u8(..4) {
                    let members = if self.is_odd() { ODD_ATOMS } else { r"a b a-c A-Z \d \w - é 😀-😎" };
                    self.put(members);
                }
                self.put("]");
            }
            _ if self.is_odd() => self.put(ODD_ATOMS),
            _ => self.put(PLAIN_ATOMS),
        }
        let assertions = ["^", "$", r"\b", r"\B", "(?=", "(?!", "(?<=", "(?<!"];
        let is_assertion = assertions.iter().any(|opening| self.text[start..].starts_with(opening));
        if self.random.u8(..3) == 0 && (!is_assertion || self.is_odd()) {
            self.put(QUANTIFIERS);
        }
    }
}

/// A string spelled after `tree`, a near miss of one, or any short string. It has at most `most` characters.
pub(super) fn subject(tree: &Tree, most: usize, random: &mut Rng) -> String {
    let mut codes = Vec::new();
    if random.u8(..5) > 0 {
        spell(&tree.root, random, &mut codes);
    }
    let mut text: Vec<char> = Vec::new();
    for (index, &code) in codes.iter().enumerate() {
        text.extend(match (code, codes.get(index + 1)) {
            (0xD800..0xDC00, Some(&low @ 0xDC00..0xE000)) => char::from_u32(astral(code, low)),
            (0xD800..0xDC00, _) => Some('😀'),
            _ => char::from_u32(code),
        });
    }
    for _ in 0..if codes.is_empty() { random.u8(..6) } else { random.u8(..4) / 2 * random.u8(1..3) } {
        let at = random.usize(..=text.len());
        let new = random.choice(CHARACTERS).filter(|_| random.u8(..4) > 0);
        text.splice(at..(at + random.usize(..2)).min(text.len()), new);
    }
    text.into_iter().take(most).collect()
}

fn spell(node: &Node, random: &mut Rng, codes: &mut Vec<u32>) {
    match node {
        Node::Set(set) => {
            let common = CHARACTERS.map(u32::from).into_iter().filter(|&code| set.contains(code));
            // The edges of a large set depend on the version of Unicode.
            let edges = set.ranges().iter().take(5).flat_map(|&(first, last)| [first, last]);
            let members: Vec<_> =
                common.chain(edges.filter(|&code| code < 0x250 || set.ranges().len() < 12)).collect();
            codes.extend(random.choice(members));
        }
        Node::Sequence(items) => items.iter().for_each(|item| spell(item, random, codes)),
        Node::Choice(branches) => spell(&branches[random.usize(..branches.len())], random, codes),
        Node::Repeat { body, min, max, .. } => {
            let is_to_the_bound = *max < 300 && matches!(**body, Node::Set(_)) && random.u8(..4) == 0;
            let count =
                if is_to_the_bound { max + random.u32(..2) } else { (min + random.u32(..3)).min(*max) };
            (0..count.min(300)).for_each(|_| spell(body, random, codes));
        }
        Node::Group { body, .. } | Node::Look { direction: Direction::Behind, is_negated: false, body } => {
            spell(body, random, codes);
        }
        Node::Look { body, .. } if random.u8(..3) == 0 => spell(body, random, codes),
        Node::Backreference { .. } => {
            codes.extend_from_within(codes.len().saturating_sub(random.usize(..3))..)
        }
        Node::Look { .. } | Node::Start | Node::End => {}
    }
}
