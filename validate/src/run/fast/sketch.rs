//! A cheap proof that the items of a short array differ.
//!
//! An item's sketch is a sum over its tokens, of something that equal tokens share. So equal items have
//! equal sketches, and distinct sketches prove distinct items. Equal sketches prove nothing: then the
//! array is read again with `fingerprints`.

use std::ops::Range;

use roca_json_model::decimal::Decimal;
use roca_json_model::token;

use super::reader::{MEMBER, NEXT_MEMBER};
use super::tokens::{Mark, Tokens, starts_number};
use crate::run::hash::{Repeats, fold};
use crate::scan::Words;
use crate::table::ValueKind;

/// How many times over the tape may be sketched, as it is where such arrays nest.
const ROUNDS: usize = 3;

/// Sketching so many marks saves about what is lost on one array that is too long.
const WORTH_A_FAILURE: usize = 2000;

#[derive(Default)]
pub(crate) struct Sketches {
    /// Those of one array's items.
    items: Vec<u64>,
    repeats: Repeats,
    /// The mark at which the reader started, and how many have been sketched since.
    first: Mark,
    spent: usize,
    /// How many marks have been sketched since an array last proved too long for that.
    since_too_long: usize,
}

impl Sketches {
    pub(super) fn start_at(&mut self, first: Mark) {
        (self.first, self.spent) = (first, 0);
    }

    /// Notes that an array has proved too long to sketch, and says whether that seems to be the rule.
    pub(super) fn are_mostly_too_long(&mut self) -> bool {
        std::mem::take(&mut self.since_too_long) < WORTH_A_FAILURE
    }

    /// Whether the `len` items of the array at `marks` surely differ. The reader has been through them.
    #[inline(never)]
    pub(super) fn tell_apart(&mut self, tokens: Tokens<'_, Words>, marks: Range<Mark>, len: u64) -> bool {
        self.spent += marks.len();
        self.since_too_long = self.since_too_long.saturating_add(marks.len());
        if self.spent > ROUNDS * usize::from(marks.end - self.first) {
            return false;
        }
        self.items.clear();
        // A bit for each sketch mostly spares the search.
        let (mut seen, mut clashes, mut next) = ([0_u64; 16], 0, marks.start);
        for _ in 0..len {
            let Some((sketch, end)) = of_item(tokens, next + 1) else { return false };
            let (word, bit) = (&mut seen[(sketch >> 60) as usize], 1 << (sketch >> 54 & 63));
            (clashes, *word, next) = (clashes | *word & bit, *word | bit, end);
            self.items.push(sketch);
        }
        debug_assert_eq!(next, marks.end);
        clashes == 0 || self.repeats.first(&self.items, |&sketch| sketch).is_none()
    }
}

/// The sketch of the value at `next`, and the mark after it.
#[inline(always)]
fn of_item(tokens: Tokens<'_, Words>, mut next: Mark) -> Option<(u64, Mark)> {
    let (mut sum, mut depth) = (0_u64, 0_usize);
    // Keys seldom differ where values do not, so their start is enough.
    let of_key = |mark| {
        let key = tokens.text(mark, 1);
        first_bytes(key.word(0), key.len())
    };
    loop {
        let first = tokens.byte(next, 0);
        let part = if tokens.are(next, 0, br#""""#) {
            let text = tokens.text(next, 0);
            next += 1;
            of_string(text.len(), |at| text.word(at))
        } else if tokens.are(next, 0, br#"{"":"#) {
            (sum, next, depth) = (sum.wrapping_add(of_key(next)), next + MEMBER, depth + 1);
            continue;
        } else if first | 0x20 == b'{' {
            (sum, next, depth) = (sum.wrapping_add(of_byte(first)), next + 1, depth + 1);
            if tokens.byte(next, 0) != first + 2 {
                continue;
            }
            depth -= 1;
            0
        } else if starts_number(first) {
            match tokens.number(next, 0)? {
                (b"-0", _) => of_text(b"0"),
                (text, ValueKind::Integer) => of_string(text.len(), |at| tokens.word(next, at)),
                (text, _) => of_number(Decimal::new(text)),
            }
        } else if first == b'"' {
            // A key with escapes, which would have to count the same as without, ends the attempt.
            let open = next;
            next = tokens.closing_quote(open).filter(|&close| tokens.byte(close, 1) != b':')?;
            of_text(&token::unescape(tokens.raw(open, next)))
        } else {
            of_byte(first)
        };
        (sum, next) = (sum.wrapping_add(part), next + 1);
        loop {
            if depth == 0 {
                return Some((sum, next));
            } else if tokens.are(next, 0, NEXT_MEMBER) {
                (sum, next) = (sum.wrapping_add(of_key(next)), next + MEMBER);
                break;
            }
            next += 1;
            if tokens.byte(next - 1, 0) == b',' {
                break;
            }
            depth -= 1;
        }
    }
}

/// Of a literal or an opening bracket.
#[inline(always)]
fn of_byte(first: u8) -> u64 {
    u64::from(first).pow(2).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Of the start, middle and end of a string. `word` gives the eight bytes at an offset.
#[inline(always)]
fn of_string<'a>(len: usize, word: impl Fn(usize) -> &'a [u8; 8]) -> u64 {
    let (word, last) = (|at| first_bytes(word(at), len), len.saturating_sub(8));
    mix(word(0).wrapping_add(word(last / 2).rotate_left(32)), word(last))
}

#[inline(never)]
fn of_text(text: &[u8]) -> u64 {
    let padded = [text, &[0; 8]].concat();
    of_string(text.len(), |at| padded[at..].first_chunk().unwrap_or(&[0; 8]))
}

/// A small integer has the sketch of its plain spelling, however it is spelled.
#[inline(never)]
fn of_number(number: Decimal<'_>) -> u64 {
    let digits = || number.digits().fold(0_u64, |sum, digit| sum.wrapping_mul(31).wrapping_add(digit.into()));
    match number.truncate() {
        Some(whole) if number.is_integer() => of_text(whole.to_string().as_bytes()),
        whole => mix(whole.unwrap_or(0) as u64, digits()),
    }
}

#[inline(always)]
fn mix(left: u64, right: u64) -> u64 {
    fold(left ^ 0x9E37_79B9_7F4A_7C15, right ^ 0xD1B5_4A32_D192_ED03)
}

/// A hash of `len`, and of as many of the `bytes` as a string of that length has.
#[inline(always)]
fn first_bytes(bytes: &[u8; 8], len: usize) -> u64 {
    /// An odd number for each length, shifted up so far that the bytes past the end overflow.
    const FACTORS: [u64; 256] = {
        let (mut factors, mut len) = ([0; 256], 1);
        while len < 256 {
            let odd = (2 * len as u64 + 1).wrapping_mul(0xD1B5_4A32_D192_ED03);
            (factors[len], len) = (odd << (8 * 8_usize.saturating_sub(len)), len + 1);
        }
        factors
    };
    u64::from_le_bytes(*bytes).wrapping_mul(FACTORS[len % 256])
}
