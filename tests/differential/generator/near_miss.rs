//! For each keyword that can reject a value, values on both sides of the line that it draws, as
//! close as possible to one that satisfies its subschema.

use serde_json::{Map, Value, json};

use super::build::{LONGEST, Route};
use super::graph::{Place, PlaceId, Slot, strings};
use super::{Generator, scalars};

/// How many of a long list of constants, required keys or branches are tried at a time.
const SAMPLE: usize = 8;

/// The keywords of a subschema that can reject a value by themselves. An applicator such as
/// `properties` is not among them unless its subschema is `false`: the subschema's keywords are.
pub fn assertions<'s>(place: &Place<'s>) -> Vec<&'s str> {
    let keywords = place.schema.as_object().into_iter().flatten().map(|(keyword, _)| keyword.as_str());
    let can_reject = |keyword: &&str| {
        place.get(keyword).is_some_and(|value| match *keyword {
            "type" | "enum" | "const" | "pattern" | "multipleOf" | "minimum" | "maximum" => true,
            "maxLength" | "maxItems" | "maxProperties" | "anyOf" | "oneOf" | "not" => true,
            "contains" | "propertyNames" | "dependentRequired" => true,
            "exclusiveMinimum" | "exclusiveMaximum" => value.is_number(),
            "minLength" | "minItems" | "minProperties" => place.count(keyword) > Some(0),
            "minContains" | "maxContains" => place.get("contains").is_some(),
            "required" => strings(Some(value)).next().is_some(),
            "dependencies" => value.as_object().is_some_and(|map| map.values().any(Value::is_array)),
            "uniqueItems" => value == true,
            "additionalItems" => value == false && place.tuple_length() > 0,
            "additionalProperties" | "unevaluatedProperties" | "items" | "unevaluatedItems" => value == false,
            _ => false,
        })
    };
    keywords.filter(can_reject).collect()
}

impl<'s> Generator<'s> {
    pub(super) fn near_misses(&mut self, at: PlaceId, keyword: &str, value: &Value) -> Vec<Value> {
        self.refuel();
        let place = self.place(at);
        let argument = &place.schema[keyword];
        let members = value.as_object().cloned().unwrap_or_default();
        let items = value.as_array().cloned().unwrap_or_default();
        let sizes = place.count(keyword).into_iter().filter(|&size| size <= LONGEST);
        let sizes = sizes.flat_map(|size| size.saturating_sub(1)..=size + 1);
        match keyword {
            "type" => one_of_each_type(),
            "const" => self.near_constants(vec![argument]),
            "enum" => self.near_constants(argument.as_array().into_iter().flatten().collect()),
            "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" => scalars::around(argument),
            "multipleOf" => {
                let (start, step) = (value.as_f64().unwrap_or(0.0), argument.as_f64().unwrap_or(1.0));
                [step, -step, step / 2.0, step / 10.0, 1.0]
                    .map(|shift| scalars::decimal(start + shift))
                    .into()
            }
            "minLength" | "maxLength" => {
                let text = value.as_str().unwrap_or("");
                sizes.map(|length| scalars::resized(text, length, &mut self.random).into()).collect()
            }
            "pattern" => self.near_pattern(argument.as_str().unwrap_or("")),
            "minItems" | "maxItems" => {
                sizes.map(|length| self.with_length(at, &items, length).into()).collect()
            }
            "items" | "additionalItems" | "unevaluatedItems" => {
                let lengths =
                    [items.len() + 1, place.tuple_length(), place.tuple_length() + 1, items.len() + 3];
                lengths.map(|length| self.with_length(at, &items, length).into()).into()
            }
            "uniqueItems" => self.with_repeats(at, &items),
            "contains" => [0, 1, 2].map(|count| self.containing(at, &items, count)).into(),
            "minContains" | "maxContains" => sizes.map(|count| self.containing(at, &items, count)).collect(),
            "minProperties" | "maxProperties" => {
                sizes.map(|size| self.with_size(at, &members, size)).collect()
            }
            "required" => self.without_each(&members, strings(Some(argument)).collect()),
            "dependentRequired" | "dependencies" => self.near_dependencies(at, argument, &members),
            "additionalProperties" | "unevaluatedProperties" | "propertyNames" => {
                self.with_strangers(at, &members)
            }
            _ => self.near_branches(at, keyword, value),
        }
    }

    fn sample<T>(&mut self, mut all: Vec<T>) -> Vec<T> {
        self.random.shuffle(&mut all);
        all.truncate(SAMPLE);
        all
    }

    fn near_constants(&mut self, constants: Vec<&Value>) -> Vec<Value> {
        let sample = self.sample(constants).into_iter();
        sample.flat_map(|constant| [constant.clone(), self.mutated(constant)]).collect()
    }

    fn near_pattern(&mut self, pattern: &str) -> Vec<Value> {
        let mut texts = vec![String::new(), self.arbitrary_string()];
        for _ in 0..3 {
            let text = scalars::matching(pattern, &mut self.random);
            texts.extend([scalars::misspelt(&text, &mut self.random), format!("{text}\n"), text]);
        }
        texts.into_iter().map(Value::from).collect()
    }

    fn with_length(&mut self, at: PlaceId, items: &[Value], length: usize) -> Vec<Value> {
        (0..length)
            .map(|index| items.get(index).cloned().unwrap_or_else(|| self.item_of(at, index, None)))
            .collect()
    }

    /// The array with a second copy of one item, and with what is nearly a copy.
    fn with_repeats(&mut self, at: PlaceId, items: &[Value]) -> Vec<Value> {
        let items = self.with_length(at, items, items.len().max(1));
        let twin = items[self.random.usize(..items.len())].clone();
        let mut overwritten = items.clone();
        overwritten[items.len() - 1] = items[0].clone();
        let appended = [self.mutated(&twin), twin].map(|item| items.iter().cloned().chain([item]).collect());
        appended.into_iter().chain([overwritten.into()]).collect()
    }

    fn containing(&mut self, at: PlaceId, items: &[Value], count: usize) -> Value {
        let wanted = self.place(at).child("contains", Slot::Whole);
        let mut items = self.with_length(at, items, items.len() + 1);
        items.retain(|item| !self.probe.all_hold(wanted.as_slice(), item));
        for _ in 0..count {
            let index = self.random.usize(..=items.len());
            items.insert(index, self.item_of(at, index, wanted));
        }
        items.into()
    }

    fn with_size(&mut self, at: PlaceId, members: &Map<String, Value>, size: usize) -> Value {
        let is_required = |key: &str| strings(self.place(at).get("required")).any(|required| required == key);
        let mut kept: Vec<_> = members.clone().into_iter().collect();
        kept.sort_by_key(|(key, _)| !is_required(key));
        let mut members: Map<String, Value> = kept.into_iter().take(size).collect();
        for _ in 0..8 * size {
            if members.len() < size {
                let key = self.key_of(at);
                self.add(at, &mut members, &key);
            }
        }
        members.into()
    }

    fn add(&mut self, at: PlaceId, members: &mut Map<String, Value>, key: &str) {
        members.entry(key).or_insert_with(|| self.member_of(at, key));
    }

    fn without_each(&mut self, members: &Map<String, Value>, keys: Vec<&str>) -> Vec<Value> {
        let without = |key| members.clone().into_iter().filter(|(other, _)| other != key).collect();
        self.sample(keys).into_iter().map(without).collect()
    }

    fn near_dependencies(&mut self, at: PlaceId, lists: &Value, members: &Map<String, Value>) -> Vec<Value> {
        let mut found = Vec::new();
        for (trigger, companions) in self.sample(lists.as_object().into_iter().flatten().collect()) {
            let keys: Vec<&str> = strings(Some(companions)).chain([trigger.as_str()]).collect();
            let mut complete = members.clone();
            keys.iter().for_each(|key| self.add(at, &mut complete, key));
            found.extend(self.without_each(&complete, keys));
            found.push(complete.into());
        }
        found
    }

    /// The object with one more key: nearly a known one, one from elsewhere, or an odd name.
    fn with_strangers(&mut self, at: PlaceId, members: &Map<String, Value>) -> Vec<Value> {
        let known = self.key_of(at);
        let mut keys =
            vec![scalars::misspelt(&known, &mut self.random), self.arbitrary_string(), known.clone()];
        if let Some(names) = self.place(at).child("propertyNames", Slot::Whole) {
            for keyword in assertions(self.place(names)) {
                let misses = self.near_misses(names, keyword, &known.as_str().into());
                keys.extend(misses.iter().filter_map(Value::as_str).map(String::from));
            }
        }
        let with = |key: String| {
            let mut members = members.clone();
            self.add(at, &mut members, &key);
            members.into()
        };
        keys.into_iter().map(with).collect()
    }

    /// Values for one branch of `anyOf`, `oneOf` or `not`, for two at once, and for none.
    fn near_branches(&mut self, at: PlaceId, keyword: &str, value: &Value) -> Vec<Value> {
        let branches = self.sample(self.place(at).under(keyword).map(|edge| edge.to).collect());
        let mut found = one_of_each_type();
        for (index, &branch) in branches.iter().enumerate() {
            let other = branches[(index + 1) % branches.len()];
            for goals in [[at, branch], [branch, other]] {
                found.push(self.build(&goals, Route { edges: &[], careless: true }).value);
            }
        }
        found.extend([self.mutated(value), self.mutated(value)]);
        found
    }
}

fn one_of_each_type() -> Vec<Value> {
    vec![json!(null), json!(true), json!(1), json!(1.5), json!("1"), json!([]), json!({})]
}
