//! The start of the walk: which of the rules that the caller applies to the value are to be explained.

use roca_json_model::graph::{Check, NodeId, RuleId};

use super::fault::Defect;
use super::judge::REACH;
use super::walk::Walk;
use super::{Applied, Question};

impl Walk<'_, '_, '_> {
    /// Makes the first duties from what the caller asks of the root.
    pub(super) fn demand(&mut self, question: &Question<'_>) {
        let (graph, root, rules) = (self.judge.graph, self.judge.root, question.demand.rules);
        if let [(None, node)] = rules {
            return self.follow(*node, None);
        }
        let is_on_key =
            |rule: Option<RuleId>| rule.is_some_and(|rule| matches!(graph[rule], Check::Names(_)));
        let (mut to_explain, mut rivals): (Vec<Applied>, Vec<Applied>) = Default::default();
        for (position, &(rule, node)) in rules.iter().enumerate() {
            let holds = match is_on_key(rule) {
                true => question.key.is_none_or(|key| self.judge.evaluator.accepts_key(node, key)),
                false => self.judge.evaluator.accepts(node, root),
            };
            if !holds {
                let list = if (question.demand.is_fatal)(position) { &mut to_explain } else { &mut rivals };
                list.push((rule, node));
            }
        }
        if let (true, Some(&first)) = (to_explain.is_empty(), rivals.first()) {
            // A branch that has no use for the member at all is the last to be believed.
            rivals.retain(|&(rule, node)| !is_on_key(rule) && !self.judge.evaluator.plan(node).is_never);
            let nodes: Vec<NodeId> = rivals.iter().map(|&(_, node)| node).collect();
            match nodes.first() {
                Some(&node) => {
                    let choice = self.judge.choose(&nodes, root, REACH);
                    self.take(choice, first.0.unwrap_or(RuleId { node, index: 0 }), None);
                }
                None => to_explain.push(first),
            }
        }
        for (rule, node) in to_explain {
            match (rule, self.judge.evaluator.plan(node).is_never) {
                (Some(rule), true) => self.note(root, rule, Defect::Unwanted(node), None),
                (Some(rule), false) if is_on_key(Some(rule)) => {
                    self.note(root, rule, Defect::BadKey(node), None)
                }
                _ => self.follow(node, None),
            }
        }
    }
}
