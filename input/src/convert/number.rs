//! Numbers of other syntaxes, respelled digit by digit. They never pass through a float, so they stay exact.

use num_bigint::BigUint;

use super::Fault;

/// Changing base takes time quadratic in the number of digits.
const MAX_RADIX_DIGITS: usize = 4096;

/// Appends a decimal number, if `text` is one. It may have a plus, leading zeros, or a bare point.
pub(super) fn push_decimal(json: &mut String, text: &str) -> bool {
    let (mantissa, exponent) = split(unsigned(text), |byte| matches!(byte, b'e' | b'E'));
    let (whole, fraction) = split(mantissa, |byte| byte == b'.');
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let well_formed = !matches!(mantissa, "" | ".")
        && digits(whole)
        && fraction.is_none_or(digits)
        && exponent.map(unsigned).is_none_or(|power| !power.is_empty() && digits(power));
    if well_formed {
        let or_zero = |part| if matches!(part, "") { "0" } else { part };
        json.extend(text.starts_with('-').then_some('-'));
        json.push_str(or_zero(whole.trim_start_matches('0')));
        json.extend(fraction.into_iter().flat_map(|fraction| [".", or_zero(fraction)]));
        json.extend(exponent.into_iter().flat_map(|exponent| ["e", exponent]));
    }
    well_formed
}

/// Appends the number that `digits` spell in base `radix`, if they do. It is written at byte `at`.
pub(super) fn push_in_radix(json: &mut String, digits: &str, radix: u32, at: usize) -> Result<bool, Fault> {
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(false);
    }
    if digits.len() > MAX_RADIX_DIGITS {
        return Err(Fault::Unsupported(
            at,
            format!("a number in base {radix} may have only {MAX_RADIX_DIGITS} digits"),
        ));
    }
    let value = BigUint::parse_bytes(digits.as_bytes(), radix);
    Ok(value.inspect(|value| json.push_str(&value.to_string())).is_some())
}

pub(super) fn not_finite(text: &str, at: usize) -> Fault {
    Fault::Malformed(at, format!("JSON has no infinity or NaN; leave {text} out, or quote it"))
}

pub(super) fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}

fn split(text: &str, is_separator: impl Fn(u8) -> bool) -> (&str, Option<&str>) {
    text.bytes().position(is_separator).map_or((text, None), |at| (&text[..at], Some(&text[at + 1..])))
}
