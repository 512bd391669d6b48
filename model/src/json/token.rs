//! The reference tokeniser: one token at a time, written for clarity with `nom`.
//!
//! It is the definition of what roca-json takes for JSON. It reads schemas and corpus documents,
//! words every syntax error, takes over wherever the validator's fast path stops, and is the oracle
//! against which the vector scanner is tested.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::streaming::{tag, take};
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{all_consuming, map_opt, opt, recognize};
use nom::multi::fold_many_m_n;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::syntax::{Cause, Container, SyntaxError};

/// One token of JSON text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    /// `{` or `[`
    Open(Container),
    /// `}` or `]`
    Close(Container),
    /// `,`
    Comma,
    /// `:`
    Colon,
    /// `null`
    Null,
    /// `true` or `false`
    Bool(bool),
    /// A number as written.
    Number(&'a [u8]),
    /// What stands between the quotes, still escaped.
    String(&'a [u8]),
}

impl Token<'_> {
    /// Whether the token is a whole value.
    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Null | Self::Bool(_) | Self::Number(_) | Self::String(_))
    }

    pub(crate) fn describe(&self) -> &'static str {
        match self {
            Self::Open(Container::Object) => "`{`",
            Self::Open(Container::Array) => "`[`",
            Self::Close(Container::Object) => "`}`",
            Self::Close(Container::Array) => "`]`",
            Self::Comma => "`,`",
            Self::Colon => "`:`",
            Self::Null => "null",
            Self::Bool(_) => "a boolean",
            Self::Number(_) => "a number",
            Self::String(_) => "a string",
        }
    }
}

/// Why no token was read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Halt {
    /// The input ends inside the token. Its first `checked` bytes are in order.
    Incomplete {
        /// How far a string's contents are known to be sound; no escape or character is cut there.
        checked: usize,
    },
    /// No continuation would make it a token.
    Invalid(SyntaxError),
}

/// Whether the input can go on past the slice at hand, which decides where a number ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// More bytes may follow.
    Open,
    /// Nothing follows.
    Final,
}

/// Whether JSON skips this byte between tokens.
pub const fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// Reads the token at the very start of `input`, and gives its length.
pub fn token(input: &[u8], end: End) -> Result<(Token<'_>, usize), Halt> {
    let single = |token| Ok((token, 1));
    match *input.first().ok_or(Halt::Incomplete { checked: 0 })? {
        b'{' => single(Token::Open(Container::Object)),
        b'[' => single(Token::Open(Container::Array)),
        b'}' => single(Token::Close(Container::Object)),
        b']' => single(Token::Close(Container::Array)),
        b',' => single(Token::Comma),
        b':' => single(Token::Colon),
        b'"' => string_end(input, 1).map(|length| (Token::String(&input[1..length - 1]), length)),
        byte if is_word_byte(byte) => word(input, end),
        b'/' | b'#' => Err(invalid(0, Cause::Comment)),
        b'`' => Err(invalid(0, Cause::Fence)),
        b'\'' => Err(invalid(0, Cause::SingleQuote)),
        0 => Err(invalid(0, Cause::Nul)),
        _ => Err(stray(input)),
    }
}

/// Checks a string's contents from `input[from..]`, and gives the offset past its closing quote.
pub fn string_end(input: &[u8], from: usize) -> Result<usize, Halt> {
    let mut at = from;
    loop {
        let rest = &input[at..];
        let plain = &rest[..memchr::memchr2(b'"', b'\\', rest).unwrap_or(rest.len())];
        check_plain(plain, at, plain.len() == rest.len())?;
        at += plain.len();
        match input.get(at) {
            None => return Err(Halt::Incomplete { checked: at }),
            Some(b'"') => return Ok(at + 1),
            Some(_) => at += escape(&input[at..]).map_err(|halt| halt.shifted(at))?.1,
        }
    }
}

/// Reads the escape at the start of `input`, and gives its character and its length.
pub fn escape(input: &[u8]) -> Result<(char, usize), Halt> {
    if let [b'\\', letter, ..] = input
        && let Some(byte) = short_escape(*letter)
    {
        return Ok((byte.into(), 2));
    }
    let halt = |cause| {
        move |error: nom::Err<()>| match error {
            nom::Err::Incomplete(_) => Halt::Incomplete { checked: 0 },
            _ => invalid(0, cause),
        }
    };
    let (rest, first) = code_unit(input).map_err(halt(Cause::BadEscape))?;
    let (rest, second) = match first {
        0xD800..0xDC00 => code_unit(rest).map_err(halt(Cause::LoneSurrogate))?,
        _ => (rest, 0),
    };
    let character = char::decode_utf16([first, second]).next().and_then(Result::ok);
    Ok((character.ok_or(invalid(0, Cause::LoneSurrogate))?, input.len() - rest.len()))
}

/// The text of a [`Token::String`], as UTF-8.
pub fn unescape(mut raw: &[u8]) -> Cow<'_, [u8]> {
    let mut text = Vec::new();
    while let Some(at) = memchr::memchr(b'\\', raw) {
        let (character, length) = escape(&raw[at..]).unwrap_or((char::REPLACEMENT_CHARACTER, 1));
        text.reserve(raw.len());
        text.extend_from_slice(&raw[..at]);
        text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        raw = &raw[at + length..];
    }
    if text.is_empty() {
        return Cow::Borrowed(raw);
    }
    text.extend_from_slice(raw);
    Cow::Owned(text)
}

/// `text` as a JSON string, with its quotes.
pub fn quote(text: &str) -> String {
    serde_json::to_string(text).expect("every string has a JSON form")
}

/// How many characters the UTF-8 `text` holds.
pub fn code_points(text: &[u8]) -> usize {
    bytecount::num_chars(text)
}

/// Whether all of `text` is one JSON number.
pub fn is_number(text: &[u8]) -> bool {
    let whole = alt((recognize(char('0')), recognize((one_of("123456789"), digit0))));
    let fraction = (char('.'), digit1);
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let number: IResult<_, _, ()> =
        all_consuming((opt(char('-')), whole, opt(fraction), opt(exponent))).parse(text);
    number.is_ok()
}

impl Halt {
    fn shifted(self, by: usize) -> Self {
        match self {
            Self::Incomplete { checked } => Self::Incomplete { checked: checked + by },
            Self::Invalid(error) => invalid(error.offset + by, error.cause),
        }
    }
}

fn invalid(offset: usize, cause: Cause) -> Halt {
    Halt::Invalid(SyntaxError { offset, cause })
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'+' | b'.' | b'_')
}

/// Numbers and literals are read as whole words, so that `truely` and `01` are each one mistake.
fn word(input: &[u8], end: End) -> Result<(Token<'_>, usize), Halt> {
    const SHOWN: usize = 24;
    let text = &input[..input.iter().take_while(|&&byte| is_word_byte(byte)).count()];
    let reaches_end = text.len() == input.len();
    if reaches_end && end == End::Open {
        return Err(Halt::Incomplete { checked: 0 });
    }
    let shown = || String::from_utf8_lossy(&text[..text.len().min(SHOWN)]).into_owned();
    let cause = match text {
        b"null" => return Ok((Token::Null, 4)),
        b"true" => return Ok((Token::Bool(true), 4)),
        b"false" => return Ok((Token::Bool(false), 5)),
        _ if is_number(text) => return Ok((Token::Number(text), text.len())),
        _ if reaches_end && is_cut_word(text) => return Err(Halt::Incomplete { checked: 0 }),
        b"NaN" | b"-NaN" | b"nan" | b"Infinity" | b"-Infinity" | b"+Infinity" | b"inf" | b"-inf" => {
            Cause::NotFinite(shown())
        }
        [b'0'..=b'9' | b'-' | b'+' | b'.', ..] => Cause::BadNumber(shown()),
        _ => Cause::BareWord(shown()),
    };
    Err(invalid(0, cause))
}

fn is_cut_word(text: &[u8]) -> bool {
    ["null", "true", "false"].iter().any(|literal| literal.as_bytes().starts_with(text))
        || is_number(&[text, b"0"].concat())
}

fn stray(input: &[u8]) -> Halt {
    let head = &input[..input.len().min(4)];
    match head.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
        Some('\u{feff}') => invalid(0, Cause::ByteOrderMark),
        Some(character) => invalid(0, Cause::Stray(character)),
        None if str::from_utf8(head).is_err_and(|error| error.error_len().is_none()) => {
            Halt::Incomplete { checked: 0 }
        }
        None => invalid(0, Cause::NotUtf8(input[0])),
    }
}

/// Checks a run without quotes or escapes, which starts at offset `at` and may be `cut` short.
fn check_plain(run: &[u8], at: usize, cut: bool) -> Result<(), Halt> {
    let error = simdutf8::compat::from_utf8(run).err();
    let sound = &run[..error.map_or(run.len(), |error| error.valid_up_to())];
    // The minimum is taken a vector at a time, which a search that can stop early is not.
    if sound.iter().fold(u8::MAX, |least, &byte| least.min(byte)) < b' ' {
        let offset = sound.iter().take_while(|&&byte| byte >= b' ').count();
        return Err(match sound[offset] {
            b'\n' | b'\r' => invalid(at + offset, Cause::LineBreakInString),
            byte => invalid(at + offset, Cause::Control(byte)),
        });
    }
    match error {
        None => Ok(()),
        Some(error) if cut && error.error_len().is_none() => {
            Err(Halt::Incomplete { checked: at + sound.len() })
        }
        Some(_) => Err(invalid(at + sound.len(), Cause::NotUtf8(run[sound.len()]))),
    }
}

fn code_unit(input: &[u8]) -> IResult<&[u8], u16, ()> {
    let digit = map_opt(take(1_u8), |byte: &[u8]| char::from(byte[0]).to_digit(16));
    let hexadecimal = fold_many_m_n(4, 4, digit, || 0, |unit, digit| unit << 4 | digit as u16);
    let letter = map_opt(take(1_u8), |byte: &[u8]| short_escape(byte[0]).map(u16::from));
    preceded(tag("\\"), alt((letter, preceded(tag("u"), hexadecimal)))).parse(input)
}

/// The byte that a backslash and `letter` stand for.
#[inline]
pub const fn short_escape(letter: u8) -> Option<u8> {
    match letter {
        b'"' | b'\\' | b'/' => Some(letter),
        b'n' => Some(b'\n'),
        b't' => Some(b'\t'),
        b'r' => Some(b'\r'),
        b'b' => Some(0x8),
        b'f' => Some(0xC),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cause(input: &[u8]) -> (usize, Cause) {
        match token(input, End::Final) {
            Err(Halt::Invalid(error)) => (error.offset, error.cause),
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn every_proper_prefix_of_a_token_is_incomplete() {
        for text in ["\"a\\n\\ud83d\\ude00é😀\"", "-12.5e+3 ", "false "] {
            let (_, length) = token(text.as_bytes(), End::Open).unwrap();
            assert_eq!(length, text.trim_end().len());
            for cut in 0..text.len() {
                let prefix = &text.as_bytes()[..cut];
                assert!(matches!(token(prefix, End::Open), Err(Halt::Incomplete { .. })), "{text} at {cut}");
            }
        }
    }

    #[test]
    fn escapes_become_their_characters() {
        assert_eq!(unescape(br#"a\"\\\/\n\u00e9\ud83d\ude00z"#), "a\"\\/\né😀z".as_bytes());
        assert_eq!(unescape(br"caf\u00e9"), "café".as_bytes());
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(cause(b"NaN"), (0, Cause::NotFinite("NaN".into())));
        assert_eq!(cause(b"01"), (0, Cause::BadNumber("01".into())));
        assert_eq!(cause(b"// why"), (0, Cause::Comment));
        assert_eq!(cause(b"\"caf\xe9\""), (4, Cause::NotUtf8(0xe9)));
        assert_eq!(cause(br#""a\ud800b""#), (2, Cause::LoneSurrogate));
        assert_eq!(cause(br#""\udc00""#), (1, Cause::LoneSurrogate));
        assert_eq!(cause(br#""C:\dir""#), (3, Cause::BadEscape));
        assert_eq!(cause(b"\"a\tb\""), (2, Cause::Control(9)));
    }
}
