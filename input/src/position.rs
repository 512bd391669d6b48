//! Places in decoded text, counted as the validator counts them.

/// A place in a text after decompression and conversion to UTF-8.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: u64,
    /// The column in characters, from 1.
    pub column: u64,
    /// The number of bytes before it.
    pub offset: u64,
    /// The line's text before it, clipped with `…`, if the text is still at hand.
    pub before: String,
    /// The rest of the line, clipped with `…`, if the text is still at hand.
    pub after: String,
}

/// How many characters are quoted on each side of a position.
const QUOTED: usize = 72;

impl Position {
    pub(crate) const START: Self =
        Self { line: 1, column: 1, offset: 0, before: String::new(), after: String::new() };

    /// The place after `text`, in a text that starts with it.
    pub(crate) fn after(text: &[u8]) -> Self {
        let mut position = Self::START;
        position.advance(text);
        position
    }

    /// Moves past `text`, which may end within a character.
    pub(crate) fn advance(&mut self, text: &[u8]) {
        self.offset += text.len() as u64;
        let last_line = match memchr::memrchr(b'\n', text) {
            Some(newline) => {
                self.line += memchr::memchr_iter(b'\n', text).count() as u64;
                self.column = 1;
                &text[newline + 1..]
            }
            None => text,
        };
        self.column += last_line.iter().filter(|&&byte| starts_character(byte)).count() as u64;
    }

    /// Fills in the line's text from `text`, the whole text that this is a place in.
    pub(crate) fn quoting(self, text: &str) -> Self {
        let (before, after) = text.split_at(self.offset as usize);
        let in_line = |&character: &char| character != '\n' && character != '\r';
        let backwards = clipped(before.chars().rev().take_while(in_line));
        Self {
            before: backwards.chars().rev().collect(),
            after: clipped(after.chars().take_while(in_line)),
            ..self
        }
    }
}

fn clipped(mut characters: impl Iterator<Item = char>) -> String {
    let mut text: String = characters.by_ref().take(QUOTED).collect();
    text.extend(characters.next().map(|_| '…'));
    text
}

pub(crate) fn starts_character(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}
