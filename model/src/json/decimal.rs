//! JSON numbers by their exact decimal value.
//!
//! A float cannot tell 9007199254740993 from its neighbour, nor say that 0.3 is a multiple of 0.1.
//! A [`Decimal`] is a view of the digits as written, so nothing is rounded and nothing is allocated.

use std::cmp::Ordering;

use num_bigint::BigUint;

/// Exponents saturate here. No number that fits in memory has enough digits to make up the distance.
const EXPONENT_LIMIT: i128 = 10_i128.pow(30);

/// The value `±0.d₁d₂…dₙ × 10^magnitude`, where neither `d₁` nor `dₙ` is zero. Zero has no digits.
#[derive(Debug, Clone, Copy)]
pub struct Decimal<'a> {
    negative: bool,
    /// The digits, in the two runs that the decimal point parts.
    runs: [&'a [u8]; 2],
    magnitude: i128,
}

impl<'a> Decimal<'a> {
    /// Reads `text`, which must be a JSON number.
    pub fn new(text: &'a [u8]) -> Self {
        let (negative, text) = text.strip_prefix(b"-").map_or((false, text), |rest| (true, rest));
        let (whole, rest) = split_digits(text);
        let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), split_digits);
        let exponent = rest.get(1..).map_or(0, exponent);

        let whole = trim_leading_zeros(whole);
        let (leading, magnitude) = if whole.is_empty() {
            let digits = trim_leading_zeros(fraction);
            (digits, exponent - (fraction.len() - digits.len()) as i128)
        } else {
            (fraction, exponent + whole.len() as i128)
        };
        let fraction = trim_trailing_zeros(leading);
        let whole = if fraction.is_empty() { trim_trailing_zeros(whole) } else { whole };
        if whole.is_empty() && fraction.is_empty() {
            return Self { negative: false, runs: [&[], &[]], magnitude: 0 };
        }
        Self { negative, runs: [whole, fraction], magnitude }
    }

    /// The significant digits, as ASCII.
    pub fn digits(&self) -> impl Iterator<Item = u8> + 'a {
        self.runs[0].iter().chain(self.runs[1]).copied()
    }

    /// The power of ten by which the digits, read as an integer, are scaled.
    pub fn scale(&self) -> i128 {
        self.magnitude - self.precision() as i128
    }

    /// -1, 0 or 1.
    pub fn sign(&self) -> i8 {
        if self.negative { -1 } else { i8::from(self.precision() > 0) }
    }

    /// Whether the exponent is small enough to have been read exactly.
    pub fn is_exact(&self) -> bool {
        self.magnitude.abs() < EXPONENT_LIMIT / 2
    }

    /// Whether there is no fractional part, however the number is spelled.
    pub fn is_integer(&self) -> bool {
        self.scale() >= 0
    }

    /// The integer part, if it has at most 18 digits.
    pub fn truncate(&self) -> Option<i64> {
        let length = usize::try_from(self.magnitude.max(0)).ok().filter(|&length| length <= 18)?;
        let digits = self.digits().chain(std::iter::repeat(b'0')).take(length);
        let size = digits.fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
        Some(if self.negative { -size } else { size })
    }

    /// Twice the number in units of its last kept decimal place, and one further from zero if digits are
    /// left over. So an even value is exact, an odd one stands for all the numbers between its neighbours,
    /// and the order is kept. There is none if that takes more than 18 digits.
    pub fn fixed_point(&self, places: u32) -> Option<i64> {
        if self.sign() == 0 {
            return Some(0);
        }
        let shifted = Self { magnitude: self.magnitude + i128::from(places), ..*self };
        Some(2 * shifted.truncate()? + if shifted.is_integer() { 0 } else { self.sign().into() })
    }

    /// Whether dividing by `divisor` leaves an integer.
    pub fn is_multiple_of(&self, divisor: &Decimal<'_>) -> bool {
        if self.sign() == 0 {
            return true;
        }
        // Our digits end in no zero, so they cannot make up for a smaller scale.
        let shift = self.scale() - divisor.scale();
        if shift < 0 || divisor.sign() == 0 {
            return false;
        }
        // Further zeros only bring twos and fives, and a divisor has fewer than four of each a digit.
        let zeros = shift.min(4 * divisor.precision() as i128) as usize;
        let dividend = self.digits().chain(std::iter::repeat_n(b'0', zeros)).map(|digit| digit - b'0');
        let divisor_digits = divisor.digits().map(|digit| digit - b'0');
        if divisor.precision() <= 18 {
            let modulus = divisor_digits.fold(0, |sum, digit| sum * 10 + u64::from(digit));
            dividend.fold(0, |rest, digit| (rest * 10 + u64::from(digit)) % modulus) == 0
        } else {
            let modulus = divisor_digits.fold(BigUint::ZERO, |sum, digit| sum * 10_u8 + digit);
            dividend.fold(BigUint::ZERO, |rest, digit| (rest * 10_u8 + digit) % &modulus) == BigUint::ZERO
        }
    }

    fn precision(&self) -> usize {
        self.runs[0].len() + self.runs[1].len()
    }
}

impl Ord for Decimal<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sign().cmp(&other.sign()).then_with(|| {
            let size = self.magnitude.cmp(&other.magnitude).then_with(|| self.digits().cmp(other.digits()));
            if self.negative { size.reverse() } else { size }
        })
    }
}

impl PartialOrd for Decimal<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal<'_> {}

/// Whether a JSON number has neither a fraction nor an exponent, which is draft 4's "integer".
pub fn is_written_as_integer(text: &[u8]) -> bool {
    text.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'-'))
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn exponent(text: &[u8]) -> i128 {
    let digits = text.iter().filter(|byte| byte.is_ascii_digit());
    let size = digits.fold(0, |sum, digit| (sum * 10 + i128::from(digit - b'0')).min(EXPONENT_LIMIT));
    if text.starts_with(b"-") { -size } else { size }
}

fn trim_leading_zeros(digits: &[u8]) -> &[u8] {
    &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..]
}

fn trim_trailing_zeros(digits: &[u8]) -> &[u8] {
    &digits[..digits.len() - digits.iter().rev().take_while(|&&digit| digit == b'0').count()]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal<'_> {
        Decimal::new(text.as_bytes())
    }

    #[test]
    fn spellings_of_one_value_are_equal() {
        for text in ["100", "1e2", "1.00E+2", "0.001e5", "1000e-1", "100.0"] {
            assert_eq!(number(text), number("100"), "{text}");
            assert!(number(text).is_integer());
            assert_eq!(number(text).truncate(), Some(100));
        }
        assert_eq!(number("-0.0e7"), number("0"));
    }

    #[test]
    fn order_is_exact() {
        let rising = [
            "-1e400",
            "-10.5",
            "-10",
            "-1e-400",
            "0",
            "0.05",
            "0.5",
            "9007199254740992",
            "9007199254740993",
            "1e400",
        ];
        for pair in rising.windows(2) {
            assert!(number(pair[0]) < number(pair[1]), "{pair:?}");
        }
    }

    #[test]
    fn a_fixed_point_value_is_odd_where_digits_are_left_over() {
        let values =
            ["1.25", "1.251", "-1.259", "1e-400", "0", "12e3"].map(|text| number(text).fixed_point(2));
        assert_eq!(values, [250, 251, -251, 1, 0, 2_400_000].map(Some));
        assert_eq!(number("1e16").fixed_point(2), None);
    }

    #[test]
    fn multiples_are_exact() {
        let huge = "123456789012345678901234567890";
        for (value, divisor, expected) in [
            ("0.3", "0.1", true),
            ("0.35", "0.1", false),
            ("1e308", "0.123456789", false),
            ("1e99999999999", "1024", true),
            ("1e9", "1024", false),
            ("-7.5", "2.5", true),
            ("0", "7", true),
            ("246913578024691357802469135780", huge, true),
            ("246913578024691357802469135781", huge, false),
        ] {
            assert_eq!(number(value).is_multiple_of(&number(divisor)), expected, "{value} / {divisor}");
        }
    }
}
