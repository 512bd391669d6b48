//! Random pairs of small schemas, against every small document.
//!
//! Each pair keeps to one kind of value and a handful of constants. Its keywords then meet, and an answer
//! takes reasoning about how they combine.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{Subject, Verdicts};
use crate::seeds;

const KEYS: [&str; 3] = ["a", "b", "ab"];
const PATTERNS: [&str; 8] = ["^a", "b$", "^a*$", "^(ab)*$", "ab|ba", "^.$", "^(?!b)", "^[ab]{1,2}$"];

#[derive(Clone, Copy)]
enum Theme {
    Numbers,
    Strings,
    Objects,
    Arrays,
    /// The members and items of the last two, which may be containers again.
    Children,
}

#[test]
fn no_small_document_refutes_a_proof() {
    let themes = [
        (Theme::Numbers, "number"),
        (Theme::Strings, "string"),
        (Theme::Objects, "object"),
        (Theme::Arrays, "array"),
        (Theme::Objects, "object"),
        (Theme::Arrays, "array"),
    ];
    let themes = themes.map(|(theme, name)| (theme, name, documents(theme)));
    let mut verdicts = Verdicts::default();
    for seed in seeds(0..180) {
        let (theme, name, documents) = &themes[seed as usize % themes.len()];
        let mut writer = Writer(Rng::with_seed(seed));
        let old = json!({"type": name, "allOf": writer.several(*theme, 2, 4)});
        let new = json!({"anyOf": writer.several(*theme, 2, 2)});
        let [old, new] = [&old, &new].map(|schema| Subject::new(schema).expect("it is a schema"));
        verdicts.compare(&format!("seed {seed}"), &old, &new, documents);
    }
    verdicts.conclude();
}

fn documents(theme: Theme) -> Vec<Value> {
    let children = || documents(Theme::Children);
    match theme {
        Theme::Numbers => (-40..=100).map(|quarters| json!(f64::from(quarters) / 4.0)).collect(),
        Theme::Strings => {
            words(&['a', 'b', 'c'], 5).into_iter().map(|word| json!(String::from_iter(word))).collect()
        }
        Theme::Arrays => words(&children(), 4).into_iter().map(Value::from).collect(),
        Theme::Objects => {
            let choices: Vec<Option<Value>> = children().into_iter().map(Some).chain([None]).collect();
            let each = words(&choices, 4).into_iter().filter(|values| values.len() == 4);
            let keys = || KEYS.into_iter().chain(["c"]);
            each.map(|values| keys().zip(values).filter_map(|(key, value)| Some((key, value?))).collect())
                .collect()
        }
        Theme::Children => {
            vec![json!(0), json!(1), json!(2), json!(null), json!({}), json!({"a": 0}), json!([]), json!([0])]
        }
    }
}

/// Every sequence of up to `longest` of the `letters`.
fn words<T: Clone>(letters: &[T], longest: usize) -> Vec<Vec<T>> {
    let shorter = if longest == 0 { Vec::new() } else { words(letters, longest - 1) };
    let extend = |word: &Vec<T>| {
        Vec::from_iter(letters.iter().map(|letter| [&word[..], std::slice::from_ref(letter)].concat()))
    };
    shorter.iter().flat_map(extend).chain([Vec::new()]).collect()
}

struct Writer(Rng);

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    fn several(&mut self, theme: Theme, depth: usize, most: usize) -> Vec<Value> {
        (0..self.0.usize(1..=most)).map(|_| self.schema(theme, depth)).collect()
    }

    fn schema(&mut self, theme: Theme, depth: usize) -> Value {
        let below = depth.saturating_sub(1);
        match self.0.u8(..if depth == 0 { 1 } else { 12 }) {
            7 | 8 => json!({"not": self.schema(theme, below)}),
            9 | 10 => json!({self.pick(&["allOf", "anyOf", "oneOf"]): self.several(theme, below, 3)}),
            11 => {
                json!({"if": self.schema(theme, below), "then": self.schema(theme, below), "else": self.schema(theme, below)})
            }
            _ => self.keyword(theme),
        }
    }

    fn keyword(&mut self, theme: Theme) -> Value {
        let (count, key, pattern) = (self.0.u8(..4), self.pick(&KEYS), self.pick(&PATTERNS));
        match (theme, self.0.u8(..10)) {
            (Theme::Numbers, 0..4) => {
                let bound = self.pick(&["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]);
                json!({bound: self.pick(&[-1.0, 0.0, 0.5, 1.0, 2.0, 6.0])})
            }
            (Theme::Numbers, 4..8) => json!({"multipleOf": self.pick(&[0.25, 0.5, 1.5, 2.0, 3.0, 6.0])}),
            (Theme::Numbers, 8) => json!({"type": "integer"}),
            (Theme::Numbers, _) => json!({"enum": [count, 1.5]}),

            (Theme::Strings, 0..5) => json!({"pattern": pattern}),
            (Theme::Strings, 5..9) => json!({self.pick(&["minLength", "maxLength"]): count}),
            (Theme::Strings, _) => json!({"enum": [key, ""]}),

            (Theme::Objects, 0) if count < 2 => {
                let tag = self.0.u8(..3);
                json!({"properties": {"a": {"const": tag}}, "required": [key]})
            }
            (Theme::Objects, 0) => json!({"properties": {key: self.child()}}),
            (Theme::Objects, 1 | 2) => json!({"patternProperties": {pattern: self.child()}}),
            (Theme::Objects, 3) => {
                json!({"properties": {key: self.child()}, "additionalProperties": self.child()})
            }
            (Theme::Objects, 4) => json!({"required": [key]}),
            (Theme::Objects, 5 | 6) => json!({self.pick(&["minProperties", "maxProperties"]): count}),
            (Theme::Objects, 7) => json!({"propertyNames": self.schema(Theme::Strings, 1)}),
            (Theme::Objects, 8) => json!({"dependentRequired": {key: [self.pick(&KEYS)]}}),
            (Theme::Objects, _) => {
                json!({"anyOf": self.several(theme, 0, 2), "unevaluatedProperties": self.child()})
            }

            (Theme::Arrays, 0 | 1) => json!({"items": self.child()}),
            (Theme::Arrays, 2) => json!({"prefixItems": [self.child(), self.child()]}),
            (Theme::Arrays, 3) => json!({"prefixItems": [self.child()], "items": self.child()}),
            (Theme::Arrays, 4 | 5) => json!({self.pick(&["minItems", "maxItems"]): count}),
            (Theme::Arrays, 6 | 7) => {
                json!({"contains": self.child(), self.pick(&["minContains", "maxContains"]): count})
            }
            (Theme::Arrays, _) => json!({"uniqueItems": true}),

            (Theme::Children, 0) => json!(count > 1),
            (Theme::Children, 1 | 2) => json!({"const": count % 3}),
            (Theme::Children, 3 | 4) => json!({"enum": [count % 2, 2]}),
            (Theme::Children, 5) => json!({"type": self.pick(&["integer", "null", "object", "array"])}),
            (Theme::Children, 6) => json!({"type": "integer", "minimum": 0, "maximum": count}),
            (Theme::Children, 7) => json!({"enum": [{"a": 0}, [0], count]}),
            (Theme::Children, _) => json!({"$ref": "#"}),
        }
    }

    fn child(&mut self) -> Value {
        self.schema(Theme::Children, 1)
    }
}
