//! The many texts of one JSON value. A validator that works on bytes can be right about one
//! spelling and wrong about another, so keys are shuffled and strings, numbers and spaces varied.

use std::fmt::Write;

use fastrand::Rng;
use serde_json::Value;

/// One line of JSON that means `value`.
pub fn spell(value: &Value, random: &mut Rng) -> String {
    // Plain text takes a validator's fast paths and odd text its slow ones, so both are wanted.
    let oddness = [0, 0, 12, 100][random.usize(..4)];
    let mut speller = Speller { text: String::new(), random, oddness };
    speller.value(value);
    speller.text
}

struct Speller<'r> {
    text: String,
    random: &'r mut Rng,
    /// In how many of 256 cases a choice falls on the unusual side.
    oddness: u8,
}

impl Speller<'_> {
    fn is_odd(&mut self) -> bool {
        self.random.u8(..) < self.oddness
    }

    fn value(&mut self, value: &Value) {
        self.space();
        match value {
            Value::String(text) => self.string(text),
            Value::Number(number) => self.number(&number.to_string()),
            Value::Array(items) => self.list('[', items.iter().collect(), ']', Self::value),
            Value::Object(members) => {
                let mut members: Vec<_> = members.iter().collect();
                self.random.shuffle(&mut members);
                self.list('{', members, '}', |speller, (key, value)| {
                    speller.space();
                    speller.string(key);
                    speller.space();
                    speller.text.push(':');
                    speller.value(value);
                });
            }
            literal => self.text += &literal.to_string(),
        }
        self.space();
    }

    fn list<T>(&mut self, opening: char, parts: Vec<T>, closing: char, write: impl Fn(&mut Self, T)) {
        self.text.push(opening);
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                self.text.push(',');
            }
            write(self, part);
        }
        self.space();
        self.text.push(closing);
    }

    fn space(&mut self) {
        if self.is_odd() {
            let length = if self.random.u8(..32) == 0 { self.random.usize(..100) } else { 1 };
            self.text += &[" ", " ", "\t", "\r"][self.random.usize(..4)].repeat(length);
        }
    }

    fn string(&mut self, text: &str) {
        self.text.push('"');
        for character in text.chars() {
            if !self.is_odd() {
                self.plain(character);
            } else if character == '/' && self.random.bool() {
                self.text += "\\/";
            } else {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    let escape = format!("{unit:04x}");
                    let escape = if self.random.bool() { escape.to_uppercase() } else { escape };
                    write!(self.text, "\\u{escape}").expect("a string takes any text");
                }
            }
        }
        self.text.push('"');
    }

    fn plain(&mut self, character: char) {
        if character < ' ' || character == '"' || character == '\\' {
            let quoted = Value::from(character.to_string()).to_string();
            self.text += &quoted[1..quoted.len() - 1];
        } else {
            self.text.push(character);
        }
    }

    fn number(&mut self, number: &str) {
        // The oracle reads other spellings as `f64`, so a long number would change its value.
        if number.len() > 12 || number.contains(['e', 'E']) || !self.is_odd() {
            self.text += number;
            return;
        }
        let (sign, magnitude) = number.split_at(usize::from(number.starts_with('-')));
        let (whole, fraction) = magnitude.split_once('.').unwrap_or((magnitude, ""));
        let digits = format!("{whole}{fraction}");
        let significant = digits.trim_matches('0');
        let exponent = (digits.len() - digits.trim_end_matches('0').len()) as i64 - fraction.len() as i64;
        self.text += &match self.random.u8(..5) {
            0 => format!("{sign}{whole}.{fraction}0"),
            1 => format!("{number}E+0"),
            // Not a bare `-0`: the oracle's parser makes that a float, which draft 4 can tell.
            _ if significant.is_empty() => ["-0e0", "-0.0", "0e7"][self.random.usize(..3)].into(),
            2 => format!("{sign}{significant}e{exponent}"),
            3 => format!("{sign}{significant}00e{}", exponent - 2),
            _ => format!("{sign}0.{significant}e{}", exponent + significant.len() as i64),
        };
    }
}

#[test]
fn every_spelling_means_the_same() {
    let value = serde_json::json!({"a/\"\n😀": [0, 100, -12, 0.05, -1.25, 10.5], "é": {"": null}, "b": []});
    let mut random = Rng::with_seed(1);
    let texts: std::collections::HashSet<String> = (0..300).map(|_| spell(&value, &mut random)).collect();
    assert!(
        texts.iter().any(|text| text.contains("1e2")) && texts.iter().any(|text| text.contains("\\ud83d"))
    );
    for text in texts {
        assert!(jsonschema::json::cmp::equal(&serde_json::from_str(&text).unwrap(), &value), "{text}");
    }
}
