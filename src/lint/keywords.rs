//! Keys that look as if they asked something, and do not.

use roca_json_model::graph::{Check, NodeId, Types};
use roca_json_model::token::quote;
use roca_json_model::tree::Value;

use super::outline::{Written, key_of};
use super::vocabulary::{self, Keyword};
use super::{Kind, Linter};
use crate::questions::{TYPES, subject};

impl<'a> Linter<'a> {
    pub(super) fn check_keywords(&mut self, written: Written<'a>) {
        let Written { node, json, .. } = written;
        for (key, value) in json.children().filter_map(|member| Some((key_of(member)?, member))) {
            if let Some(keyword) = vocabulary::keyword(key) {
                if keyword.asserts
                    && keyword.takes(value)
                    && !asks_nothing(key, value)
                    && let Some(reason) = self.why_ignored(written, &keyword)
                    && !(key == "type" && self.has_type_anyway(node, value))
                {
                    self.remark(node, &[key], Kind::Ignored, format!("`{key}` is ignored{reason}"));
                }
            } else if let Some(meant) = vocabulary::meant(key, value)
                && json.member(meant.name).is_none()
                && !self.outline.holds_subschema(node, value)
            {
                let message = format!("{} is not a keyword: did you mean {}?", quote(key), quote(meant.name));
                self.remark(node, &[key], Kind::Misspelled, message);
            }
        }
        self.check_subjects(written);
    }

    /// The end of the sentence that says that `keyword` is ignored, if it is.
    fn why_ignored(
        &self,
        Written { json, draft, dialect, .. }: Written<'a>,
        keyword: &Keyword,
    ) -> Option<String> {
        let (draft, has) = (vocabulary::number(draft), |name| json.member(name).is_some());
        if draft < *keyword.drafts.start() {
            return Some(format!(": this is read as {dialect}, which does not have it yet"));
        }
        if draft > *keyword.drafts.end() {
            return Some(format!(": this is read as {dialect}, which no longer has it"));
        }
        if draft <= 7 && has("$ref") && keyword.name != "$ref" {
            return Some(format!(" beside `$ref` in {dialect}: put the `$ref` in an `allOf`"));
        }
        let is_tuple = json.member("items").is_some_and(|items| items.text().starts_with(b"["));
        let missing = match keyword.name {
            "then" | "else" if !has("if") => "`if`",
            "if" if !has("then") && !has("else") && !self.outline.reads_annotations => "`then` or `else`",
            "minContains" | "maxContains" if !has("contains") => "`contains`",
            "additionalItems" if !is_tuple => "an array in `items`",
            _ => return None,
        };
        Some(format!(" without {missing} beside it"))
    }

    /// Whether all values of `node` have a type that `names` lists, so that ignoring it changes nothing.
    fn has_type_anyway(&mut self, node: NodeId, names: Value<'_>) -> bool {
        let names = Vec::from_iter(std::iter::once(names).chain(names.children()).map(Value::text));
        let is_listed = |name: &str| names.contains(&quote(name).as_bytes());
        let listed = TYPES.into_iter().filter(|(_, name)| is_listed(name));
        let mut allowed = self.solver.of_types(listed.fold(Types::NONE, |all, (types, _)| all.with(types)));
        if is_listed("integer") {
            let integers = self.solver.integers();
            allowed = self.solver.any([allowed, integers]);
        }
        !self.solver.is_possible([self.solver.node(node), !allowed])
    }

    /// Reports the keywords about a type that `type` rules out, such as `minItems` for a string.
    fn check_subjects(&mut self, Written { node, json, .. }: Written<'a>) {
        let graph = self.outline.graph;
        let typed = graph.rules(node).find_map(|(rule, check)| {
            if let Check::Type(types) = check { Some((rule, *types)) } else { None }
        });
        let Some((type_rule, types)) = typed else { return };
        let mut last = "";
        for (rule, check) in graph.rules(node) {
            let keyword = graph.keyword(rule);
            // A `format` also documents numbers, and a needless `additionalProperties` is a common habit.
            if let Some(&(_, noun)) =
                TYPES.iter().find(|&&(of, _)| subject(check) == Some(of) && !of.meets(types))
                && !matches!(keyword, "format" | "additionalProperties" | "unevaluatedProperties")
                && json.member(keyword).is_some_and(|value| !asks_nothing(keyword, value))
                && std::mem::replace(&mut last, keyword) != keyword
            {
                let type_name = self.outline.name(type_rule, node);
                let message =
                    format!("`{keyword}` has no effect: it is about {noun}s, which {type_name} rules out");
                self.remark(node, &[keyword], Kind::Inapplicable, message);
            }
        }
    }
}

/// Whether nothing would change if `keyword` were obeyed, since `value` is as good as its absence.
fn asks_nothing(keyword: &str, value: Value<'_>) -> bool {
    match (keyword, value.text()) {
        ("const" | "enum" | "not" | "if" | "contains", _) => false,
        ("uniqueItems" | "exclusiveMinimum" | "exclusiveMaximum", text) => text == b"false",
        ("minLength" | "minItems" | "minProperties", text) => text == b"0",
        (_, text) => matches!(text, b"true" | b"{}" | b"[]"),
    }
}
