//! What each keyword asks, draft by draft, following the `jsonschema` crate.
//!
//! That crate has already accepted the schema, so a keyword whose value has the wrong shape is one
//! that it ignores, and it is ignored here too.

use referencing::{Draft, Vocabulary};
use roca_json_model::Formats;
use roca_json_model::graph::{Check, Format, FormatId, Keys, NodeId, Rule, Span, Types};
use roca_json_model::syntax::Container::{Array, Object};
use serde_json::{Value, json};

use super::literal::Literals;
use super::walk::{Scope, Walk};
use crate::Error;

/// Dividing takes time quadratic in them.
const MAX_DIVISOR_DIGITS: usize = 1000;

/// The keywords of one schema object, on their way to becoming rules.
pub(super) struct Keywords<'w, 'r> {
    walk: &'w mut Walk<'r>,
    node: NodeId,
    schema: &'r Value,
    scope: &'w Scope<'r>,
    rules: Vec<Rule>,
}

impl<'w, 'r> Keywords<'w, 'r> {
    pub(super) fn new(walk: &'w mut Walk<'r>, node: NodeId, schema: &'r Value, scope: &'w Scope<'r>) -> Self {
        Self { walk, node, schema, scope, rules: Vec::new() }
    }

    pub(super) fn rules(mut self) -> Result<Vec<Rule>, Error> {
        if self.scope.draft < Draft::Draft201909 && self.get("$ref").is_some() {
            self.references()?;
            return Ok(self.rules);
        }
        if self.scope.has(&Vocabulary::Validation) {
            self.types_and_constants();
            self.numbers()?;
            self.sizes();
            self.required();
            if let Some(Value::String(pattern)) = self.get("pattern") {
                let pattern = self.walk.pattern(pattern);
                self.push("pattern", Check::Pattern(pattern));
            }
        }
        self.formats();
        if self.scope.has(&Vocabulary::Applicator) {
            self.members()?;
            self.items()?;
            self.dependencies()?;
            self.combinations()?;
        }
        self.references()?;
        self.unevaluated()?;
        Ok(self.rules)
    }

    fn types_and_constants(&mut self) {
        if let Some(names) = self.get("type") {
            let names = names.as_array().map_or(std::slice::from_ref(names), Vec::as_slice);
            let types = names.iter().filter_map(Value::as_str).map(|name| match name {
                "object" => Types::OBJECT,
                "array" => Types::ARRAY,
                "string" => Types::STRING,
                "number" => Types::NUMBER,
                "integer" if self.scope.draft == Draft::Draft4 => Types::WRITTEN_INTEGER,
                "integer" => Types::INTEGER,
                "boolean" => Types::BOOLEAN,
                _ => Types::NULL,
            });
            self.push("type", Check::Type(types.fold(Types::NONE, Types::with)));
        }
        let listed = self.get("enum").and_then(Value::as_array).map(|values| ("enum", values.as_slice()));
        let single = self.since(Draft::Draft6, "const").map(|value| ("const", std::slice::from_ref(value)));
        for (keyword, values) in listed.into_iter().chain(single) {
            let (graph, documents) = (&mut self.walk.graph, &self.walk.documents);
            let check = Literals { graph, documents, node: self.node, keyword }.one_of(values);
            self.push(keyword, check);
        }
    }

    fn numbers(&mut self) -> Result<(), Error> {
        type Bound = fn(String, bool) -> Check;
        let minimum: Bound = |limit, exclusive| Check::Minimum { limit, exclusive };
        let maximum: Bound = |limit, exclusive| Check::Maximum { limit, exclusive };
        for (plain, strict, bound) in
            [("minimum", "exclusiveMinimum", minimum), ("maximum", "exclusiveMaximum", maximum)]
        {
            let is_draft_4 = self.scope.draft == Draft::Draft4;
            if let Some(limit) = self.number(plain) {
                self.push(plain, bound(limit, is_draft_4 && self.get(strict) == Some(&true.into())));
            }
            if let Some(limit) = self.number(strict).filter(|_| !is_draft_4) {
                self.push(strict, bound(limit, true));
            }
        }
        if let Some(divisor) = self.number("multipleOf") {
            if divisor.len() > MAX_DIVISOR_DIGITS {
                return Err(Error::TooComplex(format!("a multipleOf has over {MAX_DIVISOR_DIGITS} digits")));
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

    fn formats(&mut self) {
        let draft = self.scope.draft;
        let asserted = match self.walk.formats {
            Formats::Assert => true,
            Formats::Ignore => false,
            _ => {
                let asks = |vocabulary| self.scope.vocabularies.contains(vocabulary);
                draft < Draft::Draft201909 || asks(&Vocabulary::Format) || asks(&Vocabulary::FormatAssertion)
            }
        };
        if let (true, Some(Value::String(name))) = (asserted, self.get("format"))
            && jsonschema::options().is_known_format(draft, name)
        {
            self.format("format", name.clone(), json!({ "format": name }));
        }
        // Draft 7 alone asserts content, and `jsonschema` knows one media type and these encodings.
        if draft == Draft::Draft7 {
            let media_type = self.get("contentMediaType").filter(|name| *name == "application/json");
            let encoding = self.get("contentEncoding").and_then(Value::as_str);
            match (media_type, encoding) {
                (Some(media_type), Some(encoding)) => {
                    let schema = json!({ "contentMediaType": media_type, "contentEncoding": encoding });
                    self.format("contentMediaType", format!("{encoding}-encoded JSON"), schema);
                }
                (Some(media_type), None) => {
                    self.format(
                        "contentMediaType",
                        "JSON".to_owned(),
                        json!({ "contentMediaType": media_type }),
                    );
                }
                (None, Some(encoding)) if encoding.starts_with("base") => {
                    self.format(
                        "contentEncoding",
                        encoding.to_owned(),
                        json!({ "contentEncoding": encoding }),
                    );
                }
                (None, _) => {}
            }
        }
    }

    fn format(&mut self, keyword: &str, name: String, mut schema: Value) {
        schema["$schema"] = match self.scope.draft {
            Draft::Draft4 => "http://json-schema.org/draft-04/schema#",
            Draft::Draft6 => "http://json-schema.org/draft-06/schema#",
            Draft::Draft7 => "http://json-schema.org/draft-07/schema#",
            Draft::Draft201909 => "https://json-schema.org/draft/2019-09/schema",
            _ => "https://json-schema.org/draft/2020-12/schema",
        }
        .into();
        let (format, formats) = (Format { name, schema: schema.to_string() }, &mut self.walk.graph.formats);
        let index = formats.iter().position(|known| *known == format).unwrap_or_else(|| {
            formats.push(format);
            formats.len() - 1
        });
        self.push(keyword, Check::Format(FormatId::new(index)));
    }

    fn members(&mut self) -> Result<(), Error> {
        let (mut except, mut avoiding) = (Vec::new(), Vec::new());
        for (name, schema) in entries(self.get("properties")) {
            let value = self.subschema(schema)?;
            except.push(name.clone());
            self.push("properties", Check::Members { keys: Keys::Name(name.clone()), value });
        }
        for (pattern, schema) in entries(self.get("patternProperties")) {
            let (pattern, value) = (self.walk.pattern(pattern), self.subschema(schema)?);
            avoiding.push(pattern);
            let keys = Keys::Class { except: Vec::new(), matching: vec![pattern], avoiding: Vec::new() };
            self.push("patternProperties", Check::Members { keys, value });
        }
        if let Some(schema) = self.get("additionalProperties") {
            except.sort();
            let (keys, value) =
                (Keys::Class { except, matching: Vec::new(), avoiding }, self.subschema(schema)?);
            self.push("additionalProperties", Check::Members { keys, value });
        }
        if let Some(schema) = self.since(Draft::Draft6, "propertyNames") {
            let node = self.subschema(schema)?;
            self.push("propertyNames", Check::Names(node));
        }
        Ok(())
    }

    fn items(&mut self) -> Result<(), Error> {
        let (tuple, rest) = match self.get("items") {
            Some(Value::Array(_)) => ("items", "additionalItems"),
            _ => ("prefixItems", "items"),
        };
        let prefix = if tuple == "items" { self.get(tuple) } else { self.since(Draft::Draft202012, tuple) };
        let prefix = self.subschemas(prefix)?;
        for (position, &value) in (0..).zip(&prefix) {
            self.push(tuple, Check::Items { positions: Span::exactly(position), value });
        }
        if let Some(schema) = self.get(rest) {
            let value = self.subschema(schema)?;
            self.push(rest, Check::Items { positions: Span::at_least(prefix.len() as u64), value });
        }

        let Some(schema) = self.since(Draft::Draft6, "contains") else { return Ok(()) };
        let value = self.subschema(schema)?;
        let has_counts = self.scope.draft >= Draft::Draft201909 && self.scope.has(&Vocabulary::Validation);
        let [min, max] = ["minContains", "maxContains"].map(|name| self.count(name).filter(|_| has_counts));
        let keyword = if min.is_some() { "minContains" } else { "contains" };
        self.push(keyword, Check::Contains { value, count: Span::at_least(min.unwrap_or(1)) });
        if let Some(max) = max {
            self.push("maxContains", Check::Contains { value, count: Span::at_most(max) });
        }
        if self.scope.draft >= Draft::Draft202012 {
            self.walk.annotations.contains.insert(self.node, value);
        }
        Ok(())
    }

    fn dependencies(&mut self) -> Result<(), Error> {
        for (keyword, draft) in [("dependencies", Draft::Draft4), ("dependentSchemas", Draft::Draft201909)] {
            for (key, dependency) in entries(self.since(draft, keyword)) {
                if dependency.is_array() {
                    self.require(keyword, dependency, Some(key));
                    continue;
                }
                let has_key = Check::Required { keys: vec![key.clone()], if_present: None };
                let condition =
                    self.walk.graph.add(self.node, keyword, [Check::Type(Types::OBJECT), has_key]);
                let branches = [condition, self.subschema(dependency)?, self.anything()];
                self.push(keyword, Check::If(branches));
            }
        }
        Ok(())
    }

    fn combinations(&mut self) -> Result<(), Error> {
        for node in self.subschemas(self.get("allOf"))? {
            self.push("allOf", Check::All(node));
        }
        for (keyword, union) in [("anyOf", Check::Any as fn(_) -> _), ("oneOf", Check::One)] {
            if let Some(branches) = self.get(keyword) {
                let branches = self.subschemas(Some(branches))?;
                self.push(keyword, union(branches));
            }
        }
        if let Some(schema) = self.get("not") {
            let node = self.subschema(schema)?;
            self.push("not", Check::Not(node));
        }
        let (then, otherwise) = (self.get("then"), self.get("else"));
        // From 2019-09 on, an `if` with no branches still tells `unevaluated*` what it looked at.
        let matters = then.or(otherwise).is_some() || self.scope.draft >= Draft::Draft201909;
        if let (true, Some(condition)) = (matters, self.since(Draft::Draft7, "if")) {
            let mut branch = |schema| match schema {
                Some(schema) => self.subschema(schema),
                None => Ok(self.anything()),
            };
            let nodes = [branch(Some(condition))?, branch(then)?, branch(otherwise)?];
            self.push("if", Check::If(nodes));
        }
        Ok(())
    }

    fn references(&mut self) -> Result<(), Error> {
        let (resolver, draft) = (&self.scope.resolver, self.scope.draft);
        for keyword in ["$ref", "$dynamicRef", "$recursiveRef"] {
            // The empty reference is the resource itself (RFC 3986), though `jsonschema` skips it.
            let reference = self.get(keyword).and_then(Value::as_str);
            let reference = reference.map(|text| if text.is_empty() { "#" } else { text });
            let target = match (keyword, reference) {
                ("$ref", Some(text)) => resolver.lookup(text)?,
                ("$dynamicRef", Some(text)) if draft >= Draft::Draft202012 => {
                    resolver.lookup_dynamic_ref(text)?
                }
                ("$recursiveRef", Some(_)) if draft == Draft::Draft201909 => {
                    resolver.lookup_recursive_ref()?
                }
                _ => continue,
            };
            self.walk.has_dynamic_references |= keyword != "$ref";
            if !std::ptr::eq(target.contents(), self.schema) {
                let node = self.walk.target(target, self.scope)?;
                self.push(keyword, Check::All(node));
            }
        }
        Ok(())
    }

    fn unevaluated(&mut self) -> Result<(), Error> {
        let is_2019 = self.scope.draft == Draft::Draft201909;
        if !self.scope.has(if is_2019 { &Vocabulary::Applicator } else { &Vocabulary::Unevaluated }) {
            return Ok(());
        }
        for (keyword, container) in [("unevaluatedProperties", Object), ("unevaluatedItems", Array)] {
            if let Some(schema) = self.since(Draft::Draft201909, keyword) {
                let rest = self.subschema(schema)?;
                self.walk.annotations.unevaluated.insert((self.node, container), rest);
            }
        }
        Ok(())
    }

    fn get(&self, keyword: &str) -> Option<&'r Value> {
        self.schema.get(keyword)
    }

    /// The value of a keyword that `draft` introduced.
    fn since(&self, draft: Draft, keyword: &str) -> Option<&'r Value> {
        self.get(keyword).filter(|_| self.scope.draft >= draft)
    }

    fn number(&self, keyword: &str) -> Option<String> {
        self.walk.documents.number(self.get(keyword)?)
    }

    /// A count saturates, since no input is that long.
    fn count(&self, keyword: &str) -> Option<u64> {
        let value = self.get(keyword)?;
        value.as_u64().or(value.as_f64().map(|count| count as u64))
    }

    fn subschema(&mut self, schema: &'r Value) -> Result<NodeId, Error> {
        self.walk.subschema(schema, self.scope)
    }

    fn subschemas(&mut self, list: Option<&'r Value>) -> Result<Vec<NodeId>, Error> {
        list.and_then(Value::as_array).into_iter().flatten().map(|schema| self.subschema(schema)).collect()
    }

    fn anything(&mut self) -> NodeId {
        self.walk.graph.add(self.node, "", [])
    }

    fn push(&mut self, keyword: &str, check: Check) {
        self.rules.push(Rule { keyword: keyword.to_owned(), check });
    }
}

fn entries(object: Option<&Value>) -> impl Iterator<Item = (&String, &Value)> {
    object.and_then(Value::as_object).into_iter().flatten()
}
