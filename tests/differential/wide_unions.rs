//! Unions with so many branches that most of them are stepped as a herd, in the many ways that people write them.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::compare::Tally;

/// A schema, and values most of which are meant to satisfy it.
type Sample = (Value, Vec<Value>);

/// Most branches of one union are written alike, and a few are not.
struct Maker {
    style: u64,
    own: Rng,
}

impl Maker {
    /// One of so many ways to write the `part` of a branch.
    fn way(&mut self, part: u64, ways: usize) -> usize {
        if self.own.usize(..12) == 0 {
            self.own.usize(..ways)
        } else {
            Rng::with_seed(self.style ^ part).usize(..ways)
        }
    }

    fn tag(&mut self, index: usize) -> (Value, Value) {
        let (word, group) = (format!("tag{index}"), format!("group{}", index % 3));
        match self.way(1, 8) {
            0 => (json!({"const": index}), json!(index)),
            1 => (json!({"enum": [word, group, null]}), json!(word)),
            2 => (json!({"pattern": format!("^{word}$"), "type": "string"}), json!(word)),
            3 => (json!({"minimum": index, "exclusiveMaximum": index + 1, "type": "number"}), json!(index)),
            4 => (json!({"const": {"of": word}}), json!({"of": word})),
            5 => (
                json!({"anyOf": [{"const": word}, {"not": {"enum": [group, 1]}, "type": "number"}]}),
                json!(word),
            ),
            _ => (json!({"const": word}), json!(word)),
        }
    }

    fn payload(&mut self, index: usize) -> (Value, Value) {
        let key = format!("key{index}");
        match self.way(2, 7) {
            0 => (json!({"$ref": "#/$defs/shared"}), json!({"size": 1})),
            1 => (json!({"$ref": "#/$defs/shared", "required": [key]}), json!({"size": 1, key: 1})),
            2 => (json!({"required": [key], "properties": {&key: {"type": "integer"}}}), json!({key: 1})),
            3 => (json!({"items": {"const": index}, "minItems": index % 2}), json!([index])),
            4 => (json!({"$ref": "#"}), json!(null)),
            _ => (json!({"type": "string", "maxLength": 2 + index % 3}), json!("ab")),
        }
    }

    fn object(&mut self, index: usize, (tag, word): (Value, Value)) -> (Value, Value) {
        let (key, (payload, data)) = (format!("key{index}"), self.payload(index));
        let (own, value) = self.payload(index + 1);
        let mut schema = json!({"properties": {"tag": tag, "data": payload, &key: own}});
        schema["required"] =
            [json!(["tag"]), json!(["tag", key]), json!([key]), json!([])][self.way(3, 4)].clone();
        let (keyword, rule) = match self.way(4, 12) {
            0..3 => ("additionalProperties", json!(false)),
            3 => ("additionalProperties", json!({"type": "integer"})),
            4 => ("propertyNames", json!({"enum": ["tag", "data", key, "key1"]})),
            5 => ("patternProperties", json!({format!("^key{}", index % 4): {"not": {"type": "boolean"}}})),
            6 => ("maxProperties", json!(2 + index % 3)),
            7 => (
                "oneOf",
                ["tag", "a", "b", "c", "d", "e", "key2"].map(|key| json!({"required": [key]})).into(),
            ),
            8 => ("dependentRequired", json!({&key: ["data"], "data": ["tag"]})),
            9 => ("$ref", json!("#/$defs/choice")),
            _ => ("type", json!("object")),
        };
        schema[keyword] = rule;
        let members = [("tag".to_owned(), word), ("data".to_owned(), data), (key, value)];
        (schema, members.into_iter().filter(|(_, value)| !value.is_null()).collect())
    }

    fn branch(&mut self, index: usize, tag: (Value, Value)) -> (Value, Value) {
        match self.way(5, 8) {
            0 => tag,
            1 => {
                let (payload, data) = self.payload(index);
                (
                    json!({"type": "array", "prefixItems": [tag.0, payload], "uniqueItems": true}),
                    json!([tag.1, data]),
                )
            }
            _ => self.object(index, tag),
        }
    }

    fn union(&mut self, count: usize) -> Sample {
        let (mut branches, mut values, form) = (Vec::new(), Vec::new(), self.own.usize(..6));
        for index in 0..count {
            let tag = self.tag(index);
            let condition = json!({"properties": {"tag": tag.0}, "required": ["tag"]});
            let (branch, value) = self.branch(index, tag);
            branches.push(match form {
                0..3 => branch,
                3 => json!({"if": condition, "then": branch}),
                4 => json!({"if": condition, "then": branch, "else": {"properties": {format!("key{index}"): false}}}),
                _ => json!({"dependentSchemas": {format!("key{index}"): branch}}),
            });
            values.push(value);
        }
        (json!({["oneOf", "oneOf", "anyOf", "allOf", "allOf", "allOf"][form]: branches}), values)
    }
}

/// A union, alone or as a part of something.
fn sample(seed: u64) -> Sample {
    let mut own = Rng::with_seed(seed);
    let (count, setting) = (own.usize(40..90), own.usize(..8));
    let mut maker = Maker { style: own.u64(..), own };
    let (union, mut values) = maker.union(count);
    let mut schema = match setting {
        0 => json!({"not": union}),
        1 => json!({"anyOf": [{"allOf": [union], "properties": {"key3": false}}, {"required": ["key5"]}]}),
        2 => json!({"oneOf": [union, maker.union(40).0]}),
        3 => json!({"if": {"properties": {"data": {"type": "object"}}}, "then": union}),
        _ => union,
    };
    let choices = ["tag", "f", "g", "h", "i", "j", "key7"].map(|key| json!({"required": [key]}));
    let shared = json!({"type": "object", "properties": {"size": {"maximum": 3}}});
    schema["$defs"] =
        json!({"shared": shared, "choice": {"anyOf": choices, "not": {"required": ["key8", "key9"]}}});
    maker.own.shuffle(&mut values);
    (schema, values)
}

/// `value` with some of its children dropped, and some of those of `other` in their place or beside them.
fn mixed(value: &Value, other: &Value, random: &mut Rng) -> Value {
    match (value, other) {
        (Value::Object(ours), Value::Object(theirs)) => {
            let mut members: Map<String, Value> = ours.clone();
            members.retain(|_, _| random.usize(..6) > 0);
            for (key, value) in theirs {
                match random.usize(..12) {
                    0 => members.insert(key.clone(), mixed(ours.get(key).unwrap_or(value), value, random)),
                    1 | 2 => members.insert(key.clone(), value.clone()),
                    3 => members.insert(
                        key.clone(),
                        [json!(true), json!("group1"), json!(1), other.clone()][random.usize(..4)].clone(),
                    ),
                    _ => None,
                };
            }
            members.into()
        }
        (Value::Array(ours), Value::Array(theirs)) => {
            ours.iter().take(1).chain(theirs.iter().skip(1)).cloned().collect()
        }
        _ => [json!(null), json!("group0"), json!(1.5), other.clone()][random.usize(..4)].clone(),
    }
}

#[test]
fn wide_unions_get_the_verdicts_of_jsonschema() {
    let mut tally = Tally::default();
    for seed in crate::seeds(0..40) {
        let ((schema, values), mut random) = (sample(seed), Rng::with_seed(seed));
        let pairs = values.windows(2).take(24);
        let documents = pairs.flat_map(|pair| {
            [pair[0].clone(), mixed(&pair[0], &pair[1], &mut random), mixed(&pair[1], &pair[0], &mut random)]
        });
        tally.compare(&format!("seed {seed}"), &schema, &Vec::from_iter(documents), seed);
    }
    tally.conclude();
}
