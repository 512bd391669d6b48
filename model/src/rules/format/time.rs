//! Dates, times and durations, after RFC 3339.

use super::ascii::{after_digits, has_shape};

const MINUTES_PER_DAY: i32 = 24 * 60;

/// The number that the two digits at `at` spell.
#[inline(always)]
fn two_digits(text: &[u8], at: usize) -> i32 {
    i32::from(text[at] & 0xF) * 10 + i32::from(text[at + 1] & 0xF)
}

#[inline]
pub(super) fn is_date(text: &[u8]) -> bool {
    const DAYS: [i32; 13] = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    if !text.try_into().is_ok_and(|text| has_shape(text, b"9999-99-99")) {
        return false;
    }
    let (month, day) = (two_digits(text, 5), two_digits(text, 8));
    let is_leap_year = || match two_digits(text, 2) {
        0 => two_digits(text, 0) % 4 == 0,
        year => year % 4 == 0,
    };
    DAYS.get(month as usize).is_some_and(|&days| (1..=days).contains(&day))
        || (month, day) == (2, 29) && is_leap_year()
}

#[inline]
pub(super) fn is_time(text: &[u8]) -> bool {
    let Some((clock, rest)) = text.split_first_chunk() else { return false };
    let zone = match rest {
        [b'.', fraction @ ..] => after_digits(fraction),
        _ => Some(rest),
    };
    let Some(offset) = zone.and_then(minutes_east) else { return false };
    let (hour, minute, second) = (two_digits(clock, 0), two_digits(clock, 3), two_digits(clock, 6));
    // A leap second comes in the last minute of the day in UTC.
    let is_last_minute = || (hour * 60 + minute - offset).rem_euclid(MINUTES_PER_DAY) == MINUTES_PER_DAY - 1;
    has_shape(clock, b"99:99:99")
        && hour < 24
        && minute < 60
        && (second < 60 || second == 60 && is_last_minute())
}

/// The offset from UTC that `zone` spells.
#[inline]
fn minutes_east(zone: &[u8]) -> Option<i32> {
    let (sign, offset) = match zone {
        [b'Z' | b'z'] => return Some(0),
        [b'+', offset @ ..] => (1, offset),
        [b'-', offset @ ..] => (-1, offset),
        _ => return None,
    };
    has_shape(offset.try_into().ok()?, b"99:99").then_some(())?;
    let (hours, minutes) = (two_digits(offset, 0), two_digits(offset, 3));
    (hours < 24 && minutes < 60).then_some(sign * (hours * 60 + minutes))
}

pub(super) fn is_date_time(text: &[u8]) -> bool {
    matches!(text.split_at_checked(10), Some((date, [b'T' | b't', time @ ..])) if is_date(date) && is_time(time))
}

/// The grammar is that of the RFC's appendix A: weeks stand alone, and no unit between two others is left out.
pub(super) fn is_duration(text: &[u8]) -> bool {
    let Some(amounts) = text.strip_prefix(b"P").filter(|amounts| !amounts.is_empty()) else { return false };
    match after_amounts(amounts, b"YMD") {
        [] => true,
        [b'T', time @ ..] => !time.is_empty() && after_amounts(time, b"HMS").is_empty(),
        _ => after_digits(amounts) == Some(b"W"),
    }
}

/// What is left of `text` after amounts like `1Y2M`, whose units follow each other in `units`.
fn after_amounts<'a>(mut text: &'a [u8], units: &[u8; 3]) -> &'a [u8] {
    let mut has_begun = false;
    for unit in units {
        match after_digits(text) {
            Some([found, rest @ ..]) if found == unit => (text, has_begun) = (rest, true),
            _ if has_begun => break,
            _ => {}
        }
    }
    text
}
