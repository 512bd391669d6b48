//! The values that a subschema itself spells out, in `default`, `examples` and `enum`, and then rejects.

use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::{Check, Graph, NodeId, RuleId, push_segment};
use roca_json_model::tree::Value;

use super::outline::{Written, key_of, short};
use super::{Kind, Linter};
use crate::Draft;

impl<'a> Linter<'a> {
    pub(super) fn check_samples(&mut self, Written { node, json, draft, .. }: Written<'a>) {
        let items = |keyword| {
            let list = json.member(keyword).filter(|list| list.text().starts_with(b"["));
            list.into_iter().flat_map(Value::children).enumerate()
        };
        if let Some(value) = json.member("default")
            && let Some(message) = self.rejection(node, "default", value)
        {
            self.remark(node, &["default"], Kind::InvalidDefault, message);
        }
        for (position, value) in items("examples").filter(|_| draft != Draft::Draft4) {
            if let Some(message) = self.rejection(node, "example", value) {
                self.remark(node, &["examples", &position.to_string()], Kind::InvalidExample, message);
            }
        }

        // Another subschema may narrow an `enum` on purpose, and so may a `const`.
        let graph = self.outline.graph;
        let is_beside = |&(rule, check): &(RuleId, &Check)| {
            check.is_test() && !matches!(graph.keyword(rule), "enum" | "const")
        };
        let tests: Vec<RuleId> = graph.rules(node).filter(is_beside).map(|(rule, _)| rule).collect();
        let mut evaluator = self.evaluator();
        for (position, value) in items("enum") {
            if let Some(&rule) =
                tests.iter().find(|&&rule| matches!(evaluator.passes(rule, value), Ok(false)))
            {
                let shown = short(value).unwrap_or_else(|| "this value".to_owned());
                let message =
                    format!("`enum` lists {shown}, which {} rejects", self.outline.name(rule, node));
                self.remark(node, &["enum", &position.to_string()], Kind::DeadValue, message);
            }
        }
    }

    /// The sentence that says why `node` rejects `value`, which it calls its `noun`, if it does.
    fn rejection(&self, node: NodeId, noun: &str, value: Value<'a>) -> Option<String> {
        let mut evaluator = self.evaluator();
        if !matches!(evaluator.holds(node, value), Ok(false)) {
            return None;
        }
        let mut pointer = String::new();
        let rule = broken_rule(self.outline.graph, &mut evaluator, node, value, &mut pointer)?;
        let subject =
            short(value).map_or_else(|| format!("this {noun}"), |text| format!("the {noun} {text}"));
        let place = if pointer.is_empty() { pointer } else { format!(", at {pointer},") };
        Some(format!("{subject} is rejected{place} by {}", self.outline.name(rule, node)))
    }
}

/// The innermost rule of `node` that alone rejects `value`. The way to what it rejects goes into `pointer`.
fn broken_rule<'a>(
    graph: &Graph,
    evaluator: &mut Evaluator<'a>,
    mut node: NodeId,
    mut value: Value<'a>,
    pointer: &mut String,
) -> Option<RuleId> {
    let mut outer = None;
    loop {
        let (rule, check) =
            graph.rules(node).find(|&(rule, _)| matches!(evaluator.passes(rule, value), Ok(false)))?;
        if let Check::All(inner) = check {
            node = *inner;
        } else if let Check::Members { value: inner, .. } | Check::Items { value: inner, .. } = check {
            let (position, child) = (0..).zip(value.children()).find(|&(position, child)| {
                matches!(evaluator.applies(check, position, child), Ok(true))
                    && matches!(evaluator.holds(*inner, child), Ok(false))
            })?;
            push_segment(pointer, key_of(child).unwrap_or(&position.to_string()));
            (node, value, outer) = (*inner, child, Some(rule));
        } else {
            // `additionalProperties: false` says more than the `false` in it.
            return Some(outer.filter(|_| matches!(check, Check::Never)).unwrap_or(rule));
        }
    }
}
