//! Comments and trailing commas, as `tsconfig.json` has them, overwritten with spaces.
//!
//! Blanking in place of deleting keeps every line and column. A comment's character becomes one space,
//! and the further bytes that it took are made up at the end of the line, so later offsets hold as well.

use crate::filter::Filter;
use crate::position::starts_character;
use crate::{Error, Position};

/// How much blank text may follow a comma before it is passed on as it is, which bounds memory.
const MAX_HELD: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Code,
    String,
    Escape,
    Slash,
    LineComment,
    BlockComment,
    BlockCommentStar,
}

pub(crate) struct Comments {
    state: State,
    /// A comma and the blanks after it, until the next token shows whether it trails.
    held: Vec<u8>,
    /// Whether the last token opened a container: the comma of `[,]` trails nothing.
    just_opened: bool,
    /// Bytes of this line's comments that no space stands for yet.
    owed: usize,
    position: Position,
}

impl Comments {
    pub(crate) fn new() -> Self {
        Self { state: State::Code, held: Vec::new(), just_opened: false, owed: 0, position: Position::START }
    }

    fn step(&mut self, byte: u8, output: &mut Vec<u8>) {
        self.state = match (self.state, byte) {
            (State::Slash, b'/' | b'*') => {
                self.blank(b' ', output);
                self.blank(b' ', output);
                if byte == b'/' { State::LineComment } else { State::BlockComment }
            }
            (State::Slash, _) => {
                self.token(b'/', output);
                self.code(byte, output)
            }
            // A string left open on one line of JSON Lines must not swallow the next.
            (State::Code, _) | (State::String | State::Escape | State::LineComment, b'\n' | b'\r') => {
                self.code(byte, output)
            }
            (State::String | State::Escape, _) => {
                output.push(byte);
                match (self.state, byte) {
                    (State::String, b'"') => State::Code,
                    (State::String, b'\\') => State::Escape,
                    _ => State::String,
                }
            }
            (State::LineComment, _) => {
                self.blank(b' ', output);
                State::LineComment
            }
            (State::BlockComment | State::BlockCommentStar, _) => {
                match byte {
                    b'\n' | b'\r' | b'\t' => self.blank(byte, output),
                    _ if starts_character(byte) => self.blank(b' ', output),
                    _ => self.owed = MAX_HELD.min(self.owed + 1),
                }
                match (self.state, byte) {
                    (State::BlockCommentStar, b'/') => State::Code,
                    (_, b'*') => State::BlockCommentStar,
                    _ => State::BlockComment,
                }
            }
        };
    }

    fn code(&mut self, byte: u8, output: &mut Vec<u8>) -> State {
        match byte {
            b'/' => return State::Slash,
            b' ' | b'\t' | b'\r' | b'\n' => self.blank(byte, output),
            _ => self.token(byte, output),
        }
        if byte == b'"' { State::String } else { State::Code }
    }

    fn blank(&mut self, byte: u8, output: &mut Vec<u8>) {
        if self.held.len() > MAX_HELD {
            output.append(&mut self.held);
        }
        let target = if self.held.is_empty() { output } else { &mut self.held };
        if matches!(byte, b'\n' | b'\r') {
            target.resize(target.len() + std::mem::take(&mut self.owed), b' ');
        }
        target.push(byte);
    }

    fn token(&mut self, byte: u8, output: &mut Vec<u8>) {
        if let (Some(comma), b']' | b'}') = (self.held.first_mut(), byte) {
            *comma = b' ';
        }
        output.append(&mut self.held);
        if byte == b',' && !self.just_opened { &mut self.held } else { output }.push(byte);
        self.just_opened = matches!(byte, b'[' | b'{');
    }
}

impl Filter for Comments {
    fn push(&mut self, chunk: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.position.advance(chunk);
        chunk.iter().for_each(|&byte| self.step(byte, output));
        Ok(())
    }

    fn finish(&mut self, output: &mut Vec<u8>) -> Result<(), Error> {
        output.append(&mut self.held);
        match self.state {
            State::BlockComment | State::BlockCommentStar => {
                let message = "the input ends within a /* comment; close it with */".to_owned();
                return Err(Error::Malformed { at: self.position.clone(), message });
            }
            State::Slash => output.push(b'/'),
            _ => {}
        }
        Ok(())
    }
}
