//! JSON5 rewritten as JSON, token by token.
//!
//! `jsonc-parser` scans the strings, numbers and comments. Its grammar is not JSON5's where keys have no
//! quotes (it takes `a-b`, and not `true_name`), so those and the nesting are read here.

use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};
use roca_json_model::syntax::{Cause, Container, Expect};

use super::number::{not_finite, push_decimal, push_in_radix, unsigned};
use super::{Conversion, Fault, Language};
use crate::document::Original;

pub(crate) const LANGUAGE: Language = Language::with_one_document(convert);

fn convert(original: &Original, out: &mut Conversion) -> Result<(), Fault> {
    let text = original.text.as_str();
    let (mut rest, mut open, mut expect) = (text, Vec::new(), Expect::Value);
    loop {
        rest = rest.trim_start_matches(|next: char| next.is_whitespace() || next == '\u{FEFF}');
        let at = text.len() - rest.len();
        let bare_key = if matches!(expect, Expect::FirstKey | Expect::Key) { bare_key(rest) } else { None };
        let (token, length) = match bare_key {
            Some((key, length)) => (Token::String(key.into()), length),
            None => match scan(rest, at)? {
                Some(scanned) => scanned,
                None if expect == Expect::Separator && open.is_empty() => return Ok(()),
                None if open.is_empty() => return Err(Fault::Malformed(0, Cause::Empty.to_string())),
                None => return Err(Fault::Malformed(at, Cause::Truncated.to_string())),
            },
        };
        expect = write(&token, at, expect, &mut open, out)?;
        rest = &rest[length..];
    }
}

/// The token that `rest` starts with, and its length. `rest` starts at byte `at`.
fn scan(rest: &str, at: usize) -> Result<Option<(Token<'_>, usize)>, Fault> {
    let mut scanner = Scanner::new(rest, &ScannerOptions::default());
    let token = scanner.scan().map_err(|error| {
        let mut reason = error.kind().to_string();
        reason.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
        malformed(at + error.range().start, &reason)
    })?;
    let length = scanner.token_end();
    if let Some(Token::String(_)) = token
        && let Some(line_break) = bare_line_break(&rest[..length])
    {
        return Err(malformed(at + line_break, "the line ends inside a string"));
    }
    Ok(token.map(|token| (token, length)))
}

/// Where a string, as it is written, has a line break that no backslash continues.
fn bare_line_break(string: &str) -> Option<usize> {
    memchr::memchr2_iter(b'\n', b'\r', string.as_bytes()).find(|&at| {
        let backslashes = string[..at].bytes().rev().take_while(|&byte| byte == b'\\').count();
        backslashes % 2 == 0 && !string[..=at].ends_with("\r\n")
    })
}

/// The identifier that `rest` starts with, and its length as it is written.
fn bare_key(rest: &str) -> Option<(String, usize)> {
    let (mut key, mut length) = (String::new(), 0);
    while let Some(written) = rest[length..].chars().next() {
        let escaped = rest[length..].strip_prefix("\\u").and_then(|digits| {
            let digits =
                digits.get(..4).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        });
        let (next, width) = escaped.map_or((written, written.len_utf8()), |escaped| (escaped, 6));
        let may_start = next.is_alphabetic() || matches!(next, '$' | '_');
        // Digits, combining accents and the zero-width joiners.
        let may_follow = next.is_numeric() || matches!(next, '\u{300}'..='\u{36F}' | '\u{200C}' | '\u{200D}');
        if !(may_start || (may_follow && length > 0)) {
            break;
        }
        key.push(next);
        length += width;
    }
    (length > 0).then_some((key, length))
}

/// Writes a token if the grammar allows it, and gives what is expected after it.
fn write(
    token: &Token,
    at: usize,
    expect: Expect,
    open: &mut Vec<Container>,
    out: &mut Conversion,
) -> Result<Expect, Fault> {
    use Expect::*;
    let inside = open.last().copied();
    match (expect, token, inside) {
        (_, Token::CommentLine(_) | Token::CommentBlock(_), _) => return Ok(expect),
        (FirstKey | Key, Token::String(key), _) => {
            out.write_string(key, at);
            return Ok(Colon);
        }
        (Colon, Token::Colon, _) => {
            out.punctuate(':');
            return Ok(Value);
        }
        (Separator, Token::Comma, Some(container)) => {
            out.punctuate(',');
            return Ok(Expect::next_in(container));
        }
        (Value | FirstItem, Token::OpenBrace | Token::OpenBracket, _) => {
            let container = if *token == Token::OpenBrace { Container::Object } else { Container::Array };
            out.write(token.as_str(), at);
            open.push(container);
            return Ok(Expect::first_in(container));
        }
        (FirstKey | Key | Separator, Token::CloseBrace, Some(Container::Object))
        | (FirstItem | Value | Separator, Token::CloseBracket, Some(Container::Array)) => {
            if matches!(expect, Key | Value) {
                // The trailing comma.
                out.output.json.pop();
            }
            out.write(token.as_str(), at);
            open.pop();
        }
        (Value | FirstItem, Token::String(text), _) => out.write_string(text, at),
        (Value | FirstItem, Token::Number(number), _) => write_number(number, at, out)?,
        (Value | FirstItem, Token::Boolean(_) | Token::Null, _) => out.write(token.as_str(), at),
        (Value | FirstItem, ..) => return Err(malformed(at, "expected a value")),
        (FirstKey | Key, ..) => return Err(malformed(at, "expected a key")),
        (Colon, ..) => return Err(malformed(at, "expected `:` after the key")),
        (Separator, _, Some(_)) => return Err(malformed(at, "expected a comma or the closing bracket")),
        (Separator, _, None) => return Err(malformed(at, "expected the end of the document")),
    }
    Ok(Separator)
}

fn write_number(text: &str, at: usize, out: &mut Conversion) -> Result<(), Fault> {
    out.write("", at);
    let json = &mut out.output.json;
    let is_number = match unsigned(text).split_at_checked(2) {
        Some(("In" | "Na", _)) => return Err(not_finite(text, at)),
        Some(("0x" | "0X", digits)) => {
            json.extend(text.starts_with('-').then_some('-'));
            push_in_radix(json, digits, 16, at)?
        }
        _ => push_decimal(json, text),
    };
    if is_number { Ok(()) } else { Err(malformed(at, &format!("{text} is not a number"))) }
}

fn malformed(at: usize, reason: &str) -> Fault {
    Fault::Malformed(at, format!("not valid JSON5: {reason}"))
}
