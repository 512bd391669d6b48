//! Escapes, without the reference tokeniser's generality. That tokeniser is the oracle of the tests here.

/// Set in the value of a byte that is no hexadecimal digit.
const NO_DIGIT: u32 = 1 << 16;

/// The value of each hexadecimal digit.
const DIGITS: [u32; 256] = {
    let (mut digits, mut byte) = ([NO_DIGIT; 256], 0);
    while byte < 256 {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            digits[byte] = digit;
        }
        byte += 1;
    }
    digits
};

/// What a backslash and each letter stand for, or zero.
const SHORT: [u8; 256] = {
    let (mut bytes, mut letter) = ([0; 256], 0);
    while letter < 256 {
        if let Some(byte) = roca_json_model::token::short_escape(letter as u8) {
            bytes[letter] = byte;
        }
        letter += 1;
    }
    bytes
};

/// The code unit of the `\u` escape at the start of `bytes`, or more than any if there is none.
#[inline(always)]
fn code_unit(bytes: &[u8]) -> u32 {
    let [b'\\', b'u', a, b, c, d, ..] = *bytes else { return NO_DIGIT };
    let digit = |byte: u8| DIGITS[usize::from(byte)];
    digit(a) << 12 | digit(b) << 8 | digit(c) << 4 | digit(d)
}

/// How many backslashes the escape at the start of `bytes` has, if it is one: two for a surrogate pair.
#[inline(always)]
pub(super) fn backslashes(bytes: &[u8; 12]) -> Option<u16> {
    if SHORT[usize::from(bytes[1])] != 0 || matches!(code_unit(bytes), ..0xD800 | 0xE000..=0xFFFF) {
        return Some(1);
    }
    (matches!(code_unit(bytes), 0xD800..0xDC00) && matches!(code_unit(&bytes[6..]), 0xDC00..0xE000))
        .then_some(2)
}

/// The text of a string whose escapes have all been checked, written into `text`.
#[inline(never)]
pub(super) fn unescape<'a>(mut raw: &[u8], text: &'a mut Vec<u8>) -> &'a [u8] {
    text.clear();
    text.reserve(raw.len());
    // Escapes come in runs, and between those `memchr` and the copy take a vector at a time.
    while let Some(plain) = if raw.starts_with(b"\\") { Some(0) } else { memchr::memchr(b'\\', raw) } {
        if plain > 0 {
            text.extend_from_slice(&raw[..plain]);
            raw = &raw[plain..];
        }
        let (code, length) = match code_unit(raw) {
            high @ 0xD800..0xDC00 => (0x1_0000 + ((high & 0x3FF) << 10 | code_unit(&raw[6..]) & 0x3FF), 12),
            unit @ ..=0xFFFF => (unit, 6),
            _ => (SHORT[usize::from(raw[1])].into(), 2),
        };
        let (mut bytes, before) = ([0; 4], text.len());
        let size = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut bytes).len();
        // A copy of a fixed size is one store.
        text.extend_from_slice(&bytes);
        text.truncate(before + size);
        raw = &raw[length..];
    }
    text.extend_from_slice(raw);
    text
}

#[cfg(test)]
mod tests {
    use roca_json_model::token;

    use super::*;

    #[test]
    fn escapes_are_those_of_the_reference_tokeniser() {
        let units = [
            "0041", "00e9", "07FF", "0800", "d7ff", "D800", "dBff", "dc00", "DFFF", "e000", "ffff", "00g0",
            "g000", "0 00",
        ];
        let shorts = (1..=127).map(|letter| format!("\\{}", char::from(letter)));
        let escapes: Vec<String> = units.iter().map(|unit| format!("\\u{unit}")).chain(shorts).collect();
        for pair in
            escapes.iter().flat_map(|first| escapes.iter().map(move |second| format!("{first}{second}")))
        {
            let padded = format!("{pair:z<12}");
            let expected = token::escape(padded.as_bytes()).ok().map(|(_, length)| length.div_ceil(6) as u16);
            assert_eq!(backslashes(padded.as_bytes().first_chunk().unwrap()), expected, "{pair}");

            let raw = format!("é{pair}-{pair}");
            if token::string_end(format!("{raw}\"").as_bytes(), 0) == Ok(raw.len() + 1) {
                assert_eq!(
                    unescape(raw.as_bytes(), &mut Vec::new()),
                    &*token::unescape(raw.as_bytes()),
                    "{raw}"
                );
            }
        }
    }
}
