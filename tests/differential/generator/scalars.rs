//! Strings and numbers that meet a constraint, or only just miss it.

use fastrand::Rng;
use regex_syntax::hir::{Class, Hir, HirKind};
use serde_json::Value;

/// One of each UTF-8 length, and those that JSON must escape.
const AWKWARD: [char; 12] = ['A', '0', ' ', '-', '/', '"', '\\', '\n', '\u{1}', 'é', '€', '😀'];

fn character(random: &mut Rng) -> char {
    if random.u8(..4) == 0 { AWKWARD[random.usize(..AWKWARD.len())] } else { random.lowercase() }
}

/// `text` cut or padded to `length` code points.
pub fn resized(text: &str, length: usize, random: &mut Rng) -> String {
    // Repeating the last character is the padding most likely to keep a pattern matching.
    let last = text.chars().last().filter(|_| random.bool());
    let padding = std::iter::repeat_with(|| last.unwrap_or_else(|| character(random)));
    text.chars().chain(padding).take(length).collect()
}

/// `text` with one character added, dropped, replaced or in the other case.
pub fn misspelt(text: &str, random: &mut Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let at = [0, characters.len(), random.usize(..=characters.len())][random.usize(..3)];
    let inside = at.min(characters.len().saturating_sub(1));
    match random.u8(..4) {
        0 if !text.is_empty() => drop(characters.remove(inside)),
        1 if !text.is_empty() => characters[inside] = character(random),
        2 if text.is_ascii() && !text.is_empty() => {
            characters[inside] = (characters[inside] as u8 ^ 0x20).into()
        }
        _ => characters.insert(at, character(random)),
    }
    characters.into_iter().collect()
}

/// A string that probably matches: look-arounds and anchors are not heeded.
pub fn matching(pattern: &str, random: &mut Rng) -> String {
    let parsed =
        jsonschema_regex::to_rust_regex(pattern).ok().and_then(|rust| regex_syntax::parse(&rust).ok());
    let Some(expression) = parsed else {
        let witness = jsonschema_regex::pattern_witness(pattern).unwrap_or_default();
        return if random.bool() { witness } else { misspelt(&witness, random) };
    };
    let mut text = String::new();
    spell(&expression, random, &mut text);
    text
}

fn spell(expression: &Hir, random: &mut Rng, text: &mut String) {
    match expression.kind() {
        HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(Class::Unicode(class)) => {
            let wish = character(random);
            if class.ranges().iter().any(|range| (range.start()..=range.end()).contains(&wish)) {
                text.push(wish);
            } else if let Some(range) = random.choice(class.ranges()) {
                text.push(
                    [range.start(), range.end(), random.char(range.start()..=range.end())][random.usize(..3)],
                );
            }
        }
        HirKind::Repetition(repetition) => {
            let count = (repetition.min + random.u32(..4)).min(repetition.max.unwrap_or(u32::MAX));
            (0..count).for_each(|_| spell(&repetition.sub, random, text));
        }
        HirKind::Capture(group) => spell(&group.sub, random, text),
        HirKind::Concat(parts) => parts.iter().for_each(|part| spell(part, random, text)),
        HirKind::Alternation(choices) => spell(&choices[random.usize(..choices.len())], random, text),
        HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => {}
    }
}

/// A short decimal near `number`. The oracle computes in `f64` and 64-bit integers, and is right
/// only about numbers that those hold.
pub fn decimal(number: f64) -> Value {
    let rounded = if number.abs() < 1e6 { (number * 1e8).round() / 1e8 } else { number.round() };
    if rounded.fract() == 0.0 { (rounded.clamp(-9e15, 9e15) as i64).into() } else { rounded.into() }
}

/// A bound, and its neighbours on both sides.
pub fn around(bound: &Value) -> Vec<Value> {
    let Some(number) = bound.as_number() else { return Vec::new() };
    let mut found = vec![bound.clone()];
    for neighbour in number.as_i128().into_iter().flat_map(|whole| [whole - 1, whole + 1]) {
        found.extend(i64::try_from(neighbour).map(Value::from).or(u64::try_from(neighbour).map(Value::from)));
    }
    for centre in number.as_f64().into_iter().filter(|centre| centre.abs() < 1e15) {
        found.extend([centre.floor(), centre.ceil(), centre - 1e-6, centre + 1e-6].map(decimal));
        found.extend([centre - 0.5, centre + 0.5].map(decimal));
    }
    found
}
