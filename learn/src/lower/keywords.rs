//! What each keyword asks, draft by draft.
//!
//! A subschema has been checked against its meta-schema before it comes here, so each keyword that its
//! draft knows has a value of the right form.

use referencing::Draft;
use roca_json_model::graph::{Check, Keys, NodeId, PatternId, Rule, Span, Types};
use roca_json_model::pattern::PatternError;
use roca_json_model::syntax::Container::{Array, Object};
use roca_json_model::token::quote;
use serde_json::Value;

use super::literal::Literals;
use super::walk::{Scope, Walk};
use crate::error::Kind;
use crate::load::Dialect;
use crate::{LoadError, uri};

/// Dividing takes time quadratic in them.
const MAX_DIVISOR_DIGITS: usize = 1000;

/// The keywords of one schema object, on their way to becoming rules.
pub(super) struct Keywords<'k, 'w, 'r> {
    pub(super) walk: &'k mut Walk<'w, 'r>,
    node: NodeId,
    pub(super) schema: &'r Value,
    scope: &'k Scope<'r>,
    pub(super) dialect: Dialect,
    rules: Vec<Rule>,
}

impl<'k, 'w, 'r> Keywords<'k, 'w, 'r> {
    pub(super) fn new(
        walk: &'k mut Walk<'w, 'r>,
        node: NodeId,
        schema: &'r Value,
        scope: &'k Scope<'r>,
    ) -> Self {
        Self { walk, node, schema, scope, dialect: scope.context.dialect, rules: Vec::new() }
    }

    pub(super) fn rules(mut self) -> Result<Vec<Rule>, LoadError> {
        if self.dialect.reads_only_the_reference(self.schema) {
            self.references()?;
            return Ok(self.rules);
        }
        if self.dialect.has_validation {
            self.types_and_constants();
            self.numbers()?;
            self.sizes();
            self.required();
            if let Some(Value::String(source)) = self.get("pattern") {
                let pattern = self.pattern(source, &["pattern"])?;
                self.push("pattern", Check::Pattern(pattern));
            }
        }
        self.formats();
        if self.dialect.has_applicators {
            self.members()?;
            self.items();
            self.dependencies();
            self.combinations();
        }
        self.references()?;
        if self.dialect.has_unevaluated {
            self.unevaluated();
        }
        Ok(self.rules)
    }

    /// The pattern `source`, which is the value at `path`, or the key there if that is in `patternProperties`.
    fn pattern(&mut self, source: &'r str, path: &[&str]) -> Result<PatternId, LoadError> {
        /// How many characters of the pattern are quoted.
        const QUOTED: usize = 12;
        self.walk.pattern(source).map_err(|PatternError { offset, reason, .. }| {
            let from_there: String = source.chars().skip(offset).take(QUOTED).collect();
            let place = match &*from_there {
                "" => "at its end".to_owned(),
                text => format!("at its character {}, {}", offset + 1, quote(text)),
            };
            let (documents, message) =
                (&self.walk.index.documents, format!("the pattern is refused {place}: {reason}"));
            match path {
                [_] => documents.invalid(self.schema, path, message),
                _ => documents.invalid_key(self.schema, path, message),
            }
        })
    }

    fn types_and_constants(&mut self) {
        if let Some(names) = self.get("type") {
            let names = names.as_array().map_or(std::slice::from_ref(names), Vec::as_slice);
            let types = names.iter().filter_map(Value::as_str).map(|name| match name {
                "object" => Types::OBJECT,
                "array" => Types::ARRAY,
                "string" => Types::STRING,
                "number" => Types::NUMBER,
                "integer" if self.dialect.draft == Draft::Draft4 => Types::WRITTEN_INTEGER,
                "integer" => Types::INTEGER,
                "boolean" => Types::BOOLEAN,
                _ => Types::NULL,
            });
            let is_nullable = self.dialect.is_openapi_3_0 && self.get("nullable") == Some(&true.into());
            let types = types.fold(if is_nullable { Types::NULL } else { Types::NONE }, Types::with);
            self.push("type", Check::Type(types));
        }
        let listed = self.get("enum").and_then(Value::as_array).map(|values| ("enum", values.as_slice()));
        let single = self.since(Draft::Draft6, "const").map(|value| ("const", std::slice::from_ref(value)));
        for (keyword, values) in listed.into_iter().chain(single) {
            let (graph, documents) = (&mut self.walk.graph, &self.walk.index.documents);
            let check = Literals { graph, documents, node: self.node, keyword }.one_of(values);
            self.push(keyword, check);
        }
    }

    fn numbers(&mut self) -> Result<(), LoadError> {
        type Bound = fn(String, bool) -> Check;
        let minimum: Bound = |limit, exclusive| Check::Minimum { limit, exclusive };
        let maximum: Bound = |limit, exclusive| Check::Maximum { limit, exclusive };
        for (plain, strict, bound) in
            [("minimum", "exclusiveMinimum", minimum), ("maximum", "exclusiveMaximum", maximum)]
        {
            let is_draft_4 = self.dialect.draft == Draft::Draft4;
            if let Some(limit) = self.number(plain) {
                self.push(plain, bound(limit, is_draft_4 && self.get(strict) == Some(&true.into())));
            }
            if let Some(limit) = self.number(strict).filter(|_| !is_draft_4) {
                self.push(strict, bound(limit, true));
            }
        }
        if let Some(divisor) = self.number("multipleOf") {
            if divisor.len() > MAX_DIVISOR_DIGITS {
                let location = self.walk.index.documents.locate(self.schema, &["multipleOf"]);
                let message = format!("a multipleOf has over {MAX_DIVISOR_DIGITS} digits");
                return Err(LoadError::new(Kind::TooComplex, location, message));
            }
            self.push("multipleOf", Check::MultipleOf(divisor));
        }
        Ok(())
    }

    fn sizes(&mut self) {
        self.size("minLength", "maxLength", Check::Length);
        self.size("minItems", "maxItems", |span| Check::Size(Array, span));
        self.size("minProperties", "maxProperties", |span| Check::Size(Object, span));
        if self.get("uniqueItems") == Some(&true.into()) {
            self.push("uniqueItems", Check::Unique);
        }
    }

    fn size(&mut self, min: &str, max: &str, check: impl Fn(Span) -> Check) {
        if let Some(count) = self.count(min).filter(|&count| count > 0) {
            self.push(min, check(Span::at_least(count)));
        }
        if let Some(count) = self.count(max) {
            self.push(max, check(Span::at_most(count)));
        }
    }

    fn required(&mut self) {
        if let Some(keys) = self.get("required") {
            self.require("required", keys, None);
        }
        for (key, keys) in entries(self.since(Draft::Draft201909, "dependentRequired")) {
            self.require("dependentRequired", keys, Some(key));
        }
    }

    fn require(&mut self, keyword: &str, keys: &Value, if_present: Option<&String>) {
        let keys = keys.as_array().into_iter().flatten().filter_map(Value::as_str);
        let keys: Vec<String> = keys.map(str::to_owned).collect();
        if !keys.is_empty() {
            self.push(keyword, Check::Required { keys, if_present: if_present.cloned() });
        }
    }

    fn members(&mut self) -> Result<(), LoadError> {
        let (mut except, mut avoiding) = (Vec::new(), Vec::new());
        for (name, schema) in entries(self.get("properties")) {
            let value = self.subschema(schema);
            except.push(name.clone());
            self.push("properties", Check::Members { keys: Keys::Name(name.clone()), value });
        }
        for (pattern, schema) in entries(self.get("patternProperties")) {
            let (pattern, value) =
                (self.pattern(pattern, &["patternProperties", pattern])?, self.subschema(schema));
            avoiding.push(pattern);
            let keys = Keys::Class { except: Vec::new(), matching: vec![pattern], avoiding: Vec::new() };
            self.push("patternProperties", Check::Members { keys, value });
        }
        if let Some(schema) = self.get("additionalProperties") {
            except.sort();
            let (keys, value) =
                (Keys::Class { except, matching: Vec::new(), avoiding }, self.subschema(schema));
            self.push("additionalProperties", Check::Members { keys, value });
        }
        if let Some(schema) = self.since(Draft::Draft6, "propertyNames") {
            let node = self.subschema(schema);
            self.push("propertyNames", Check::Names(node));
        }
        Ok(())
    }

    fn items(&mut self) {
        let (tuple, rest) = match self.get("items") {
            Some(Value::Array(_)) => ("items", "additionalItems"),
            _ => ("prefixItems", "items"),
        };
        let prefix = if tuple == "items" { self.get(tuple) } else { self.since(Draft::Draft202012, tuple) };
        let prefix = self.subschemas(prefix);
        for (position, &value) in (0..).zip(&prefix) {
            self.push(tuple, Check::Items { positions: Span::exactly(position), value });
        }
        if let Some(schema) = self.get(rest) {
            let value = self.subschema(schema);
            self.push(rest, Check::Items { positions: Span::at_least(prefix.len() as u64), value });
        }

        let Some(schema) = self.since(Draft::Draft6, "contains") else { return };
        let value = self.subschema(schema);
        let has_counts = self.dialect.draft >= Draft::Draft201909 && self.dialect.has_validation;
        let [min, max] = ["minContains", "maxContains"].map(|name| self.count(name).filter(|_| has_counts));
        let keyword = if min.is_some() { "minContains" } else { "contains" };
        self.push(keyword, Check::Contains { value, count: Span::at_least(min.unwrap_or(1)) });
        if let Some(max) = max {
            self.push("maxContains", Check::Contains { value, count: Span::at_most(max) });
        }
        if self.dialect.draft >= Draft::Draft202012 {
            self.walk.annotations.contains.insert(self.node, value);
        }
    }

    fn dependencies(&mut self) {
        for (keyword, draft) in [("dependencies", Draft::Draft4), ("dependentSchemas", Draft::Draft201909)] {
            for (key, dependency) in entries(self.since(draft, keyword)) {
                if dependency.is_array() {
                    self.require(keyword, dependency, Some(key));
                    continue;
                }
                let has_key = Check::Required { keys: vec![key.clone()], if_present: None };
                let condition =
                    self.walk.graph.add(self.node, keyword, [Check::Type(Types::OBJECT), has_key]);
                let branches = [condition, self.subschema(dependency), self.anything()];
                self.push(keyword, Check::If(branches));
            }
        }
    }

    fn combinations(&mut self) {
        for node in self.subschemas(self.get("allOf")) {
            self.push("allOf", Check::All(node));
        }
        for (keyword, union) in [("anyOf", Check::Any as fn(_) -> _), ("oneOf", Check::One)] {
            if let Some(branches) = self.get(keyword) {
                let branches = self.subschemas(Some(branches));
                self.push(keyword, union(branches));
            }
        }
        if let Some(schema) = self.get("not") {
            let node = self.subschema(schema);
            self.push("not", Check::Not(node));
        }
        let (then, otherwise) = (self.get("then"), self.get("else"));
        // From 2019-09 on, an `if` with no branches still tells `unevaluated*` what it looked at.
        let matters = then.or(otherwise).is_some() || self.dialect.draft >= Draft::Draft201909;
        if let (true, Some(condition)) = (matters, self.since(Draft::Draft7, "if")) {
            let mut branch = |schema| match schema {
                Some(schema) => self.subschema(schema),
                None => self.anything(),
            };
            let nodes = [branch(Some(condition)), branch(then), branch(otherwise)];
            self.push("if", Check::If(nodes));
        }
    }

    fn references(&mut self) -> Result<(), LoadError> {
        let draft = self.dialect.draft;
        for keyword in ["$ref", "$dynamicRef", "$recursiveRef"] {
            // Besides the reference itself: the dynamic anchor that may take its target's place.
            let (reference, anchor) = match (keyword, self.get(keyword).and_then(Value::as_str)) {
                ("$ref", Some(text)) => (text, None),
                ("$dynamicRef", Some(text)) if draft >= Draft::Draft202012 => {
                    (text, Some(uri::decode(uri::split(text).1)).filter(|name| !name.is_empty()))
                }
                ("$recursiveRef", Some(_)) if draft == Draft::Draft201909 => ("#", Some("".into())),
                _ => continue,
            };
            let index = &mut *self.walk.index;
            let mut target = index.target(self.schema, keyword, reference)?;
            if let Some(name) = anchor.as_deref()
                && index.dynamic_anchors(index.context(target).resource).contains_key(name)
                && let Some(&outermost) = self.scope.bindings.get(name)
            {
                target = index.dynamic_anchors(outermost)[name];
            }
            if !std::ptr::eq(target, self.schema) {
                let node = self.walk.node(target, Some(self.scope));
                self.push(keyword, Check::All(node));
            }
        }
        Ok(())
    }

    fn unevaluated(&mut self) {
        for (keyword, container) in [("unevaluatedProperties", Object), ("unevaluatedItems", Array)] {
            if let Some(schema) = self.since(Draft::Draft201909, keyword) {
                let rest = self.subschema(schema);
                self.walk.annotations.unevaluated.insert((self.node, container), rest);
            }
        }
    }

    pub(super) fn get(&self, keyword: &str) -> Option<&'r Value> {
        self.schema.get(keyword)
    }

    /// The value of a keyword that `draft` introduced.
    fn since(&self, draft: Draft, keyword: &str) -> Option<&'r Value> {
        self.get(keyword).filter(|_| self.dialect.draft >= draft)
    }

    fn number(&self, keyword: &str) -> Option<String> {
        self.walk.index.documents.number(self.get(keyword)?)
    }

    /// A count saturates, since no input is that long.
    fn count(&self, keyword: &str) -> Option<u64> {
        let value = self.get(keyword)?;
        value.as_u64().or(value.as_f64().map(|count| count as u64))
    }

    fn subschema(&mut self, schema: &'r Value) -> NodeId {
        self.walk.subschema(schema, self.scope)
    }

    fn subschemas(&mut self, list: Option<&'r Value>) -> Vec<NodeId> {
        list.and_then(Value::as_array).into_iter().flatten().map(|schema| self.subschema(schema)).collect()
    }

    fn anything(&mut self) -> NodeId {
        self.walk.graph.add(self.node, "", [])
    }

    pub(super) fn push(&mut self, keyword: &str, check: Check) {
        self.rules.push(Rule { keyword: keyword.to_owned(), check });
    }
}

fn entries(object: Option<&Value>) -> impl Iterator<Item = (&String, &Value)> {
    object.and_then(Value::as_object).into_iter().flatten()
}
