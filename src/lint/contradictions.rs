//! Subschemas, types and properties that no value can satisfy.

use roca_json_model::graph::{Check, Keys, NodeId, RuleId};
use roca_json_model::token::quote;
use roca_json_solver::Formula;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Demand;
use super::{Kind, Linter};
use crate::questions::{TYPES, subject};

impl Linter<'_> {
    /// Whether `node` says in so many words that it accepts nothing, as `false` and `{"not": {}}` do.
    pub(super) fn is_refusal(&self, node: NodeId) -> bool {
        self.refuses(node, &mut FxHashMap::default())
    }

    fn refuses(&self, node: NodeId, known: &mut FxHashMap<NodeId, bool>) -> bool {
        if let Some(&known) = known.get(&node) {
            return known;
        }
        let refuses = self.outline.graph.rules(node).any(|(rule, check)| {
            if let Check::All(_) | Check::Any(_) | Check::One(_) = check {
                check.nodes().all(|inner| self.refuses(inner, known))
            } else {
                matches!(check, Check::Never | Check::Not(_) | Check::Enum(_))
                    && self.solver.rule(rule) == Formula::FALSE
            }
        });
        known.insert(node, refuses);
        refuses
    }

    /// Reports the cause of `node` accepting nothing, which may lie in a subschema that it needs.
    pub(super) fn report_unsatisfiable(&mut self, mut node: NodeId) {
        // The nodes that were passed, and the last of them that needs a member or item, with the rules that do.
        let (mut trail, mut container) = (FxHashSet::default(), None);
        let (node, reason) = loop {
            if !trail.insert(node) {
                let Some((node, names)) = container else { return };
                break (node, format!("by {names}, each would have to hold another, without end"));
            }
            if self.is_refusal(node) || !self.traced.insert(node) {
                return;
            }
            if let Some(inner) = self.outline.rules(node).find_map(|rule| self.cause_in_place(rule)) {
                node = inner;
                continue;
            }
            let demands = self.demands(self.outline.unconditional(self.outline.rules(node)));
            let Some(conflict) = self.conflict(Formula::TRUE, demands) else { return };
            let (graph, names) = (self.outline.graph, self.outline.name_all(&conflict, node));
            match conflict.iter().find_map(|&rule| graph[rule].child().filter(|&it| self.is_mistaken(it))) {
                Some(child) => (container, node) = (Some((node, names)), child),
                None if conflict.len() == 1 => break (node, format!("{names} rejects them all")),
                None => break (node, format!("{names} contradict each other")),
            }
        };
        self.remark(node, &[], Kind::Unsatisfiable, format!("no value can satisfy this: {reason}"));
    }

    /// A subschema that accepts nothing by mistake, if `rule` needs one of its subschemas and all accept nothing.
    fn cause_in_place(&mut self, rule: RuleId) -> Option<NodeId> {
        let check = &self.outline.graph[rule];
        let is_hopeless = matches!(check, Check::All(_) | Check::Any(_) | Check::One(_))
            && check.nodes().all(|inner| self.solver.is_impossible([self.solver.node(inner)]));
        check.nodes().filter(|_| is_hopeless).find(|&inner| self.is_mistaken(inner))
    }

    fn is_mistaken(&mut self, node: NodeId) -> bool {
        self.outline.written(node).is_some()
            && self.solver.is_impossible([self.solver.node(node)])
            && !self.is_refusal(node)
    }

    /// Reports keywords about one type that contradict each other, where other types can still pass.
    pub(super) fn check_types(&mut self, node: NodeId) {
        let graph = self.outline.graph;
        for (types, noun) in TYPES {
            let rules = graph.rules(node).filter(|(_, check)| subject(check) == Some(types));
            let demands = self.demands(rules.map(|(rule, _)| rule));
            let of_type = self.solver.of_types(types);
            if demands.len() > 1
                && !graph
                    .rules(node)
                    .any(|(_, check)| matches!(check, Check::Type(allowed) if !allowed.meets(types)))
                && let Some(conflict) = self.conflict(of_type, demands)
                && !conflict
                    .iter()
                    .filter_map(|&rule| graph[rule].child())
                    .any(|child| self.is_mistaken(child))
            {
                let names = self.outline.name_all(&conflict, node);
                self.remark(
                    node,
                    &[],
                    Kind::DeadValue,
                    format!("no {noun} can satisfy this, because of {names}"),
                );
            }
        }
    }

    /// Reports the properties of `node` that the subschemas beside it leave no value.
    pub(super) fn check_properties(&mut self, node: NodeId) {
        let graph = self.outline.graph;
        if self.solver.is_exhausted() || !graph[node].rules.iter().any(|rule| rule.keyword == "properties") {
            return;
        }
        // Under a condition, a value that contradicts the general one may be a way to forbid the key.
        let is_conditional = self.owners(node).iter().any(|&(owner, _)| graph.keyword(owner) != "allOf");
        let (mut named, mut closed) = (FxHashMap::<&str, Vec<Demand>>::default(), Vec::new());
        for rule in self.neighbours(node).into_iter().filter(|rule| rule.node != node) {
            let Check::Members { keys, value } = &graph[rule] else { continue };
            match (keys, self.is_refusal(*value)) {
                (Keys::Name(key), false) if !is_conditional && !self.is_mistaken(*value) => {
                    named.entry(key).or_default().push(Demand { rule, formula: self.solver.node(*value) });
                }
                (Keys::Class { .. }, true) if graph.keyword(rule) == "additionalProperties" => {
                    closed.push((rule, keys))
                }
                _ => {}
            }
        }
        if named.is_empty() && closed.is_empty() {
            return;
        }
        for (_, check) in graph.rules(node) {
            let Check::Members { keys: Keys::Name(key), value } = check else { continue };
            let value = self.solver.node(*value);
            if !self.solver.is_possible([value]) {
                continue;
            }
            let is_closed = |(_, keys): &&(RuleId, &Keys)| {
                matches!(self.matchers.selects(keys, key.as_bytes()), Ok(true))
            };
            let reason = if let Some(&(rule, _)) = closed.iter().find(is_closed) {
                format!("{} sees only the properties beside it", self.outline.name(rule, node))
            } else if let Some(conflict) =
                named.remove(key.as_str()).and_then(|others| self.conflict(value, others))
            {
                format!("no value satisfies both this and {}", self.outline.name_all(&conflict, node))
            } else {
                continue;
            };
            let message = format!("the property {} can never be present: {reason}", quote(key));
            self.remark(node, &["properties", key], Kind::Unsatisfiable, message);
        }
    }
}
