//! JSON's grammar above the tokens, and the words for input that breaks it.

use std::fmt;

use crate::Remedy;
use crate::token::Token;

/// The two kinds of value that hold others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, bincode::Encode, bincode::Decode)]
pub enum Container {
    /// `{…}`
    Object,
    /// `[…]`
    Array,
}

impl Container {
    /// Both kinds, in the order of their discriminants.
    pub const ALL: [Self; 2] = [Self::Object, Self::Array];

    /// The byte that closes it.
    pub const fn closer(self) -> u8 {
        match self {
            Self::Object => b'}',
            Self::Array => b']',
        }
    }

    /// Its name in a sentence.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Object => "object",
            Self::Array => "array",
        }
    }
}

/// What the grammar allows next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expect {
    /// A value: the document, a member's, or an item after a comma.
    Value,
    /// An item or `]`.
    FirstItem,
    /// A key or `}`.
    FirstKey,
    /// A key, after a comma.
    Key,
    /// The colon after a key.
    Colon,
    /// What follows a value: a comma, a closing bracket, or the end of the document.
    Separator,
}

/// What a token does, in a place where the grammar allows it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// It is a whole value.
    Scalar,
    /// It starts a value.
    Open(Container),
    /// It ends the innermost open value.
    Close,
    /// It names a member.
    Key,
    /// It is punctuation, after which this is expected.
    Punctuation(Expect),
}

impl Expect {
    /// What is expected just inside an opening bracket.
    pub const fn first_in(container: Container) -> Self {
        match container {
            Container::Object => Self::FirstKey,
            Container::Array => Self::FirstItem,
        }
    }

    /// What is expected after a comma.
    pub const fn next_in(container: Container) -> Self {
        match container {
            Container::Object => Self::Key,
            Container::Array => Self::Value,
        }
    }

    /// The part that `token` plays here, where `inside` is the innermost open container.
    pub fn part(self, token: &Token<'_>, inside: Option<Container>) -> Result<Part, Cause> {
        use Expect::*;
        match (self, token, inside) {
            (FirstKey | Key, Token::String(_), _) => Ok(Part::Key),
            (Value | FirstItem, Token::Open(container), _) => Ok(Part::Open(*container)),
            (Value | FirstItem, _, _) if token.is_scalar() => Ok(Part::Scalar),
            (Colon, Token::Colon, _) => Ok(Part::Punctuation(Value)),
            (Separator, Token::Comma, Some(open)) => Ok(Part::Punctuation(Self::next_in(open))),
            (FirstItem | FirstKey | Separator, Token::Close(closed), Some(open)) if *closed == open => {
                Ok(Part::Close)
            }
            (_, Token::Close(closed), Some(open)) if *closed == open && self == Self::next_in(open) => {
                Err(Cause::TrailingComma)
            }
            (Separator, _, None) if token.is_scalar() || matches!(token, Token::Open(_)) => {
                Err(Cause::SecondValue)
            }
            _ => Err(Cause::Misplaced { expected: self.describe(inside), found: token.describe() }),
        }
    }

    fn describe(self, inside: Option<Container>) -> &'static str {
        match (self, inside) {
            (Self::Value, _) => "a value",
            (Self::FirstItem, _) => "a value or `]`",
            (Self::FirstKey, _) => "a key in double quotes or `}`",
            (Self::Key, _) => "a key in double quotes",
            (Self::Colon, _) => "`:` after the key",
            (Self::Separator, Some(Container::Object)) => "`,` or `}`",
            (Self::Separator, Some(Container::Array)) => "`,` or `]`",
            (Self::Separator, None) => "the end of the document",
        }
    }
}

/// Why some input is not JSON.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Cause {
    #[error("the input is empty: there is no document to check")]
    Empty,
    #[error("the input ends before the document is complete: it may be truncated")]
    Truncated,
    #[error("the line ends before its document is complete: JSON Lines needs one whole document a line")]
    UnfinishedLine,
    #[error("a second value follows the document")]
    SecondValue,
    #[error("a second value follows the document on its line: JSON Lines ends each with LF or CRLF")]
    CrowdedLine,
    #[error("JSON allows no trailing comma before a closing bracket: remove it")]
    TrailingComma,
    #[error("JSON has no comments: remove this one")]
    Comment,
    #[error("a backtick is not JSON: remove the Markdown code fence around the document")]
    Fence,
    #[error("JSON strings take double quotes, not single ones")]
    SingleQuote,
    #[error("`{0}` is not a JSON number: write null or a string instead")]
    NotFinite(String),
    #[error("`{0}` is not a JSON number")]
    BadNumber(String),
    #[error("`{0}` is not a JSON value: strings and keys need double quotes")]
    BareWord(String),
    #[error("this backslash starts no JSON escape: write a backslash itself as \\\\")]
    BadEscape,
    #[error("this \\u escape is half of a surrogate pair, which is no character")]
    LoneSurrogate,
    #[error("the line ends inside a string: close it, or write the line break as \\n")]
    LineBreakInString,
    #[error("the control character U+{0:04X} must be escaped in a string")]
    Control(u8),
    #[error(
        "the byte 0x{0:02X} is not UTF-8: the file may be in a legacy code page such as Windows-1252, \
         so save it as UTF-8"
    )]
    NotUtf8(u8),
    #[error("a byte-order mark is not part of JSON here")]
    ByteOrderMark,
    #[error("a NUL byte is not JSON: the input may be binary, UTF-16 or UTF-32")]
    Nul,
    #[error("the character {0:?} cannot stand here in JSON")]
    Stray(char),
    #[error("expected {expected}, found {found}")]
    Misplaced { expected: &'static str, found: &'static str },
}

impl Cause {
    /// The setting under which such input is no mistake, if there is one.
    pub fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::SecondValue => Some(Remedy::ReadAsLines),
            Self::CrowdedLine | Self::UnfinishedLine => Some(Remedy::ReadAsStream),
            Self::TrailingComma | Self::Comment => Some(Remedy::AllowComments),
            Self::BareWord(_) => Some(Remedy::ReadAsYaml),
            _ => None,
        }
    }
}

/// A [`Cause`] at a byte offset.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    /// Where the input stops being JSON.
    pub offset: usize,
    /// Why.
    pub cause: Cause,
}

impl SyntaxError {
    /// The error as a sentence with its line and column in `text`.
    pub fn locate<'a>(&'a self, text: &'a [u8]) -> impl fmt::Display + 'a {
        let before = &text[..self.offset.min(text.len())];
        let line = memchr::memchr_iter(b'\n', before).count() + 1;
        let start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
        let column = crate::token::code_points(&before[start..]) + 1;
        format!("line {line}, column {column}: {}", self.cause)
    }
}
