//! Random schemas in all five drafts, with combinations that nobody writes on purpose. They draw on
//! a few keys and values, so that their keywords meet and both verdicts are common.

use fastrand::Rng;
use serde_json::{Map, Value, json};

/// Each draft by its year or number, which puts them in order.
const DRAFTS: [(u32, &str); 5] = [
    (4, "http://json-schema.org/draft-04/schema#"),
    (6, "http://json-schema.org/draft-06/schema#"),
    (7, "http://json-schema.org/draft-07/schema#"),
    (2019, "https://json-schema.org/draft/2019-09/schema"),
    (2020, "https://json-schema.org/draft/2020-12/schema"),
];
const KEYS: [&str; 9] = ["a", "b", "c", "a", "b", "ab", "é/~", "", "a-key-that-is-longer-than-32-bytes"];
const STRINGS: [&str; 7] = ["", "a", "b", "ab", "abc", "é😀", "1"];
const PATTERNS: [&str; 10] =
    ["^a", "b$", "^[a-c]*$", "^.$", "\\d", "^(a|ab)$", "^[^a]{2,3}$", "^\\S+$", "^(?!a)", "^\\p{L}+$"];
const TYPES: [&str; 7] = ["object", "array", "string", "integer", "number", "boolean", "null"];

type Keywords = Map<String, Value>;

/// The schema of this seed. Consecutive seeds go round the drafts.
pub fn random_schema(seed: u64) -> Value {
    let (draft, uri) = DRAFTS[(seed % 5) as usize];
    let mut random = Rng::with_seed(seed);
    let definitions = [0, 0, 1, 2, 3][random.usize(..5)];
    let mut writer = Writer { random, draft, definitions };
    let mut root = match writer.random.u8(..12) {
        0 | 1 => writer.recursive(),
        2 | 3 if draft >= 2019 => writer.extensible(),
        _ => {
            let depth = writer.random.usize(1..4);
            let mut root = writer.keywords(Scope { depth, first_target: 1 });
            let bodies = (1..=definitions).map(|index| {
                (format!("d{index}"), writer.keywords(Scope { depth: 2, first_target: index + 1 }).into())
            });
            root.insert("definitions".into(), Map::from_iter(bodies).into());
            root.into()
        }
    };
    root["$schema"] = uri.into();
    root
}

#[derive(Clone, Copy)]
struct Scope {
    depth: usize,
    /// References go to this definition or a later one, the root being the 0th. Going back only
    /// from inside a member or an item rules out loops that consume no input.
    first_target: usize,
}

impl Scope {
    fn same_value(self) -> Self {
        Self { depth: self.depth.saturating_sub(1), ..self }
    }

    fn child(self) -> Self {
        Self { first_target: 0, ..self.same_value() }
    }
}

struct Writer {
    random: Rng,
    draft: u32,
    definitions: usize,
}

impl Writer {
    fn one_in(&mut self, cases: u8) -> bool {
        self.random.u8(..cases) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// From one to `most` different choices.
    fn some(&mut self, choices: &[&'static str], most: usize) -> Vec<&'static str> {
        let mut chosen: Vec<&str> = (0..self.random.usize(1..=most)).map(|_| self.pick(choices)).collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen
    }

    fn constant(&mut self, depth: usize) -> Value {
        let size = self.random.usize(..3);
        match self.random.u8(..if depth == 0 { 6 } else { 9 }) {
            0 => self.pick(&[None, Some(true), Some(false)]).into(),
            1 | 2 => self.number(),
            3..=5 => self.pick(&STRINGS).into(),
            6 => (0..size).map(|_| self.constant(depth - 1)).collect(),
            _ => (0..size).map(|_| (self.pick(&KEYS), self.constant(depth - 1))).collect(),
        }
    }

    fn number(&mut self) -> Value {
        if self.one_in(4) {
            self.pick(&[-0.5, 0.1, 1.5, 2.25]).into()
        } else {
            self.pick(&[-1, 0, 1, 2, 3, 100]).into()
        }
    }

    fn count(&mut self) -> Value {
        if self.one_in(16) { self.pick(&[9, 40, 70]).into() } else { self.random.u8(..4).into() }
    }

    fn schema(&mut self, scope: Scope) -> Value {
        match self.random.u8(..16) {
            0 if self.draft >= 6 => self.random.bool().into(),
            1..=3 => self.reference(scope),
            _ => self.keywords(scope).into(),
        }
    }

    /// For the keywords that are most often `false`.
    fn rest(&mut self, scope: Scope) -> Value {
        if self.random.bool() { false.into() } else { self.schema(scope.child()) }
    }

    fn schemas(&mut self, scope: Scope, most: usize) -> Value {
        (0..self.random.usize(1..=most)).map(|_| self.schema(scope)).collect()
    }

    fn by_name(&mut self, names: &[&'static str], most: usize, scope: Scope) -> Value {
        self.some(names, most).into_iter().map(|name| (name, self.schema(scope))).collect()
    }

    fn reference(&mut self, scope: Scope) -> Value {
        match self.random.choice(scope.first_target..self.definitions + 1) {
            None => json!({}),
            Some(0) => json!({"$ref": "#"}),
            Some(index) => json!({"$ref": format!("#/definitions/d{index}")}),
        }
    }

    /// One to three groups of keywords, mostly about the same type.
    fn keywords(&mut self, scope: Scope) -> Keywords {
        let mut keywords = Keywords::new();
        let theme = self.pick(if scope.depth == 0 { &TYPES } else { &["object", "object", "array"][..] });
        if self.random.bool() {
            keywords.insert("type".into(), theme.into());
        }
        for _ in 0..self.random.usize(1..=if scope.depth == 0 { 1 } else { 3 }) {
            let group = match (if self.one_in(8) { self.pick(&TYPES) } else { theme }, self.random.u8(..8)) {
                (_, 0..=2) if scope.depth > 0 => self.applicators(scope),
                ("object", _) if scope.depth > 0 => self.on_members(scope),
                ("array", _) if scope.depth > 0 => self.on_items(scope),
                ("object", _) => self.on_keys(),
                ("array", _) => self.on_length(),
                ("string", _) => self.on_strings(),
                ("integer" | "number", _) => self.on_numbers(),
                _ => self.on_anything(),
            };
            keywords.extend(group.as_object().cloned().unwrap_or_default());
        }
        keywords
    }

    fn on_anything(&mut self) -> Value {
        match self.random.u8(..3) {
            0 => json!({"type": self.some(&TYPES, 3)}),
            1 => json!({"const": self.constant(2)}),
            _ => {
                let mut values: Vec<Value> = (0..self.random.usize(1..5)).map(|_| self.constant(2)).collect();
                values.sort_by_key(Value::to_string);
                values.dedup();
                json!({"enum": values})
            }
        }
    }

    fn on_strings(&mut self) -> Value {
        match self.random.u8(..5) {
            0 => json!({"minLength": self.count()}),
            1 => json!({"maxLength": self.count()}),
            2 => json!({"enum": self.some(&STRINGS, 3)}),
            _ => json!({"pattern": self.pick(&PATTERNS)}),
        }
    }

    fn on_numbers(&mut self) -> Value {
        let (inclusive, exclusive) =
            self.pick(&[("minimum", "exclusiveMinimum"), ("maximum", "exclusiveMaximum")]);
        match self.random.u8(..4) {
            0 => json!({"multipleOf": self.pick(&[2.0, 3.0, 0.5, 1.5, 0.1])}),
            1 if self.draft == 4 => json!({inclusive: self.number(), exclusive: self.random.bool()}),
            1 => json!({exclusive: self.number()}),
            2 => json!({"minimum": self.number(), "maximum": self.number()}),
            _ => json!({inclusive: self.number()}),
        }
    }

    fn on_keys(&mut self) -> Value {
        match self.random.u8(..20) {
            0..=3 => json!({self.pick(&["minProperties", "maxProperties"]): self.count()}),
            4..=7 => {
                let keyword = if self.draft >= 2019 { "dependentRequired" } else { "dependencies" };
                let triggers = self.some(&KEYS, 2).into_iter();
                json!({keyword: triggers.map(|key| (key, self.some(&KEYS, 2))).collect::<Value>()})
            }
            8 => {
                // More keys than a machine word has bits.
                let keys = (0..self.random.usize(63..140)).map(|index| format!("k{index}"));
                json!({"required": keys.collect::<Value>()})
            }
            _ => json!({"required": self.some(&KEYS, 3)}),
        }
    }

    fn on_members(&mut self, scope: Scope) -> Value {
        let properties = self.by_name(&KEYS, 3, scope.child());
        match self.random.u8(..12) {
            0 | 1 => self.on_keys(),
            2 => json!({"patternProperties": self.by_name(&PATTERNS, 3, scope.child())}),
            3 => json!({"additionalProperties": self.rest(scope)}),
            4 => json!({"properties": properties, "additionalProperties": self.rest(scope)}),
            5 => json!({"propertyNames": self.names()}),
            6 | 7 if self.draft >= 2019 => json!({"unevaluatedProperties": self.rest(scope)}),
            8 | 9 => json!({"properties": properties, "required": self.some(&KEYS, 2)}),
            _ => json!({"properties": properties}),
        }
    }

    fn names(&mut self) -> Value {
        match self.random.u8(..5) {
            0 => json!({"not": self.on_strings()}),
            1 => json!({self.pick(&["anyOf", "oneOf"]): [self.on_strings(), self.on_strings()]}),
            _ => self.on_strings(),
        }
    }

    fn on_length(&mut self) -> Value {
        match self.random.u8(..3) {
            0 => json!({"uniqueItems": !self.one_in(8)}),
            _ => json!({self.pick(&["minItems", "maxItems"]): self.count()}),
        }
    }

    fn on_items(&mut self, scope: Scope) -> Value {
        let (tuple, rest) =
            if self.draft == 2020 { ("prefixItems", "items") } else { ("items", "additionalItems") };
        let item = self.schema(scope.child());
        match self.random.u8(..12) {
            0 | 1 => self.on_length(),
            2 => json!({tuple: self.schemas(scope.child(), 3)}),
            3 => json!({tuple: self.schemas(scope.child(), 3), rest: self.rest(scope)}),
            4 => json!({"contains": item}),
            5 => json!({"contains": item, self.pick(&["minContains", "maxContains"]): self.count()}),
            6 => json!({"contains": item, "minContains": self.count(), "maxContains": self.count()}),
            7 if self.draft >= 2019 => json!({"unevaluatedItems": self.rest(scope)}),
            8 if self.draft >= 2019 => json!({"contains": item, "unevaluatedItems": self.rest(scope)}),
            _ => json!({"items": item}),
        }
    }

    fn applicators(&mut self, scope: Scope) -> Value {
        let inner = scope.same_value();
        let mut group = match self.random.u8(..13) {
            0..=4 => json!({self.pick(&["allOf", "anyOf", "oneOf"]): self.schemas(inner, 3)}),
            5 => json!({self.pick(&["anyOf", "oneOf"]): self.wide_union(inner)}),
            6 | 7 => json!({"not": self.schema(inner)}),
            8 | 9 if self.draft >= 7 => self.conditions(inner),
            10 => self.reference(scope),
            _ => {
                let keyword = if self.draft >= 2019 { "dependentSchemas" } else { "dependencies" };
                json!({keyword: self.by_name(&KEYS, 2, inner)})
            }
        };
        if self.draft >= 2019 && self.one_in(3) {
            group[self.pick(&["unevaluatedProperties", "unevaluatedItems"])] = self.rest(scope);
        }
        group
    }

    /// Many open objects, told apart by a tag or only by the keys that they have.
    fn wide_union(&mut self, scope: Scope) -> Value {
        let (is_tagged, width) = (self.random.bool(), self.pick(&[5, 5, 9, 9, 20, 70]));
        let branch = |index: usize| {
            let own = format!("f{}", index % 11);
            let mut properties = json!({&own: self.schema(Scope { depth: 0, ..scope.child() })});
            if is_tagged {
                properties["a"] = json!({"enum": [index]});
            }
            json!({"properties": properties, "required": [if is_tagged { "a" } else { &own }]})
        };
        (0..width).map(branch).collect()
    }

    /// A chain of `if`, `then` and `else`, any of the last two missing.
    fn conditions(&mut self, scope: Scope) -> Value {
        let tag = json!({"properties": {self.pick(&KEYS): {"const": self.constant(0)}}});
        let mut chain = json!({"if": if self.random.bool() { tag } else { self.schema(scope) }});
        if !self.one_in(5) {
            chain["then"] = self.schema(scope);
        }
        match self.random.u8(..5) {
            0 | 1 => chain["else"] = self.conditions(scope),
            2 | 3 => chain["else"] = self.schema(scope),
            _ => {}
        }
        chain
    }

    /// A ring of definitions, each holding the next once (linear) or several times (branching).
    fn recursive(&mut self) -> Value {
        let period = self.random.usize(1..=3);
        self.definitions = period;
        let link = |index: usize| json!({"$ref": format!("#/definitions/d{}", index % period + 1)});
        let ring = (1..=period).map(|index| {
            let any = link(self.random.usize(..period));
            (format!("d{index}"), self.holder(link(index), any))
        });
        json!({"allOf": [link(0)], "definitions": ring.collect::<Value>()})
    }

    /// A container schema that has `next` below it, and perhaps `other` too.
    fn holder(&mut self, next: Value, other: Value) -> Value {
        let leaf = Value::from(self.keywords(Scope { depth: 0, first_target: usize::MAX }));
        let tuple = if self.draft == 2020 { "prefixItems" } else { "items" };
        match self.random.u8(..8) {
            0 => json!({"type": "array", "items": next, "maxItems": self.count()}),
            1 => json!({"type": "array", tuple: [leaf, next, other]}),
            2 => json!({"type": "object", "properties": {"a": next, "b": leaf}, "required": ["b"]}),
            3 => json!({"properties": {"a": next, "b": other, "c": leaf}, "additionalProperties": false}),
            4 => json!({"properties": {"a": {"type": "array", "items": next}, "b": leaf}, "required": ["b"]}),
            5 => json!({"anyOf": [leaf, {"type": "object", "additionalProperties": next}]}),
            6 => {
                json!({"oneOf": [leaf, {"type": "array", "items": next}, {"required": ["a"], "properties": {"a": other}}]})
            }
            _ => json!({"properties": {"a": {"not": next}, "b": leaf}}),
        }
    }

    /// A recursive resource and two that extend it, so that one dynamic reference has several
    /// targets. An anchor is left out now and then, which makes the reference a static one.
    fn extensible(&mut self) -> Value {
        let (again, anchor) = match self.draft {
            2019 => (json!({"$recursiveRef": "#"}), ("$recursiveAnchor", json!(true))),
            _ => (json!({"$dynamicRef": "#node"}), ("$dynamicAnchor", json!("node"))),
        };
        let mut resources = json!({"base": self.holder(again.clone(), again)});
        for name in ["left", "right"] {
            resources[name] = match self.random.u8(..3) {
                0 => json!({"unevaluatedProperties": false, "properties": {"c": true}}),
                1 => self.on_keys(),
                _ => self.on_length(),
            };
            resources[name]["$ref"] =
                if name == "right" && self.random.bool() { "left" } else { "base" }.into();
        }
        for name in ["base", "left", "right"] {
            resources[name]["$id"] = name.into();
            if !self.one_in(5) {
                resources[name][anchor.0] = anchor.1.clone();
            } else if self.draft == 2020 {
                resources[name]["$anchor"] = "node".into();
            }
        }
        let [left, right, base] = ["left", "right", "base"].map(|name| json!({"$ref": name}));
        let mut root = match self.random.u8(..3) {
            0 => right,
            1 => json!({"properties": {"a": left, "b": right, "c": base}}),
            _ => json!({self.pick(&["anyOf", "oneOf", "allOf"]): [left, right]}),
        };
        root["$id"] = "https://schemas.invalid/root".into();
        root["$defs"] = resources;
        root
    }
}
