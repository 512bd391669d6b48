//! Follows the failing rules down through a value to the ones that a person can act on.

use roca_json_model::evaluate::{self, Evaluator};
use roca_json_model::graph::{Check, Graph, NodeId, RuleId, push_segment};
use roca_json_model::matchers::{Matchers, Undecided};
use roca_json_model::tree::{Tree, Value};
use rustc_hash::FxHashSet;

use super::union::{Judge, Verdict};
use super::{Case, Finding, message};
use crate::product::{Grievance, Way};

pub(super) struct Walk<'a> {
    matchers: &'a Matchers,
    graph: &'a Graph,
    judge: Judge<'a>,
    root: Value<'a>,
    /// The root's offset in the input.
    start: u64,
    /// Which failing checks are worth a finding.
    counts: fn(&Check) -> bool,
    /// Nodes that fail on values, still to be followed, and all that have been.
    waiting: Vec<(NodeId, Value<'a>)>,
    seen: FxHashSet<(NodeId, usize)>,
    /// Each with its value, since a pointer is only made for those that are reported.
    findings: Vec<(Finding, Value<'a>)>,
}

/// A key, and its offset in the input.
type Key<'k> = (&'k [u8], u64);

impl<'a> Walk<'a> {
    pub(super) fn new(
        matchers: &'a Matchers,
        root: Value<'a>,
        start: u64,
        counts: fn(&Check) -> bool,
    ) -> Self {
        let (graph, judge) = (matchers.graph(), Judge::new(matchers));
        Self {
            matchers,
            graph,
            judge,
            root,
            start,
            counts,
            waiting: Vec::new(),
            seen: FxHashSet::default(),
            findings: Vec::new(),
        }
    }

    pub(super) fn explain(mut self, case: &Case<'_>, most: usize) -> Result<Vec<Finding>, Undecided> {
        let key = case.member.map(|member| (&member.key[..], member.offset));
        let (mut fatal, mut failing) = (Vec::new(), Vec::new());
        for (position, pick) in case.site.picks.iter().enumerate() {
            if pick.way == Way::BadKey
                || (!matches!(pick.way, Way::Tally(_))
                    && !self.judge.evaluator.holds(pick.node, self.root)?)
            {
                let is_fatal =
                    case.site.is_doomed_by(self.matchers.model().program(), |other| other == position);
                if is_fatal { fatal.push(pick) } else { failing.push(pick) }
            }
        }
        if let (Some(pick), Some((key, _))) = (fatal.first().or(failing.first()), key)
            && let Some(branch) =
                self.selected(&case.site.dead_rivals(self.matchers.model().program(), pick, key))?
        {
            let keyword = Some((branch, self.graph[branch].pointer.clone()));
            let message = message::of_broken_branch(self.graph, branch, self.root);
            return Ok(vec![Finding { offset: self.start, pointer: String::new(), keyword, message }]);
        }
        // With no one rule to blame, the value has ended the last branches of a union around it.
        if let (true, Some(first)) = (fatal.is_empty(), failing.first()) {
            let branches = failing.iter().filter(|pick| pick.way != Way::BadKey && !self.is_never(pick.node));
            let branches: Vec<NodeId> = branches.map(|pick| pick.node).collect();
            match (first.rule, branches.len()) {
                (Some(rule), 2..) => {
                    let around = case.site.config.demanded_node(self.matchers.model().program());
                    self.union(self.first_union(around).unwrap_or(rule), &branches, self.root)?;
                }
                _ => fatal.extend(failing.iter().find(|pick| branches.iter().all(|&node| node == pick.node))),
            }
        }
        for pick in fatal {
            match pick.rule {
                Some(rule) => self.child(rule, pick.node, self.root, key)?,
                None => self.follow(pick.node, self.root),
            }
        }
        self.finish(most)
    }

    fn finish(mut self, most: usize) -> Result<Vec<Finding>, Undecided> {
        while let Some((node, value)) = self.waiting.pop() {
            for (rule, check) in self.graph.rules(node) {
                if (self.counts)(check) && !self.evaluator().passes(rule, value)? {
                    self.rule(rule, value)?;
                }
            }
        }
        self.findings.sort_by_key(|(finding, _)| finding.offset);
        let mut said = FxHashSet::default();
        let distinct = self
            .findings
            .into_iter()
            .filter(|(finding, _)| said.insert((finding.offset, finding.message.clone())));
        Ok(distinct
            .take(most)
            .map(|(finding, value)| Finding { pointer: pointer(self.root, value), ..finding })
            .collect())
    }

    fn rule(&mut self, rule: RuleId, value: Value<'a>) -> Result<(), Undecided> {
        let (graph, check) = (self.graph, &self.graph[rule]);
        match check {
            Check::Members { value: node, .. } | Check::Items { value: node, .. } | Check::Names(node) => {
                for (position, child) in (0..).zip(value.children()) {
                    let key = child.key().map(|key| (key.text, self.start + key.offset as u64));
                    let fails = match (check, key) {
                        (Check::Names(_), Some((key, _))) => !self.evaluator().names(*node, key)?,
                        _ => {
                            self.evaluator().applies(check, position, child)?
                                && !self.evaluator().holds(*node, child)?
                        }
                    };
                    if fails {
                        self.child(rule, *node, child, key)?;
                    }
                }
            }
            Check::All(node) => self.follow(*node, value),
            &Check::If([condition, then, otherwise]) => {
                let branch = if self.evaluator().holds(condition, value)? { then } else { otherwise };
                self.follow(branch, value);
            }
            Check::Any(branches) | Check::One(branches) => self.union(rule, branches, value)?,
            Check::Unique => {
                let repeat =
                    evaluate::first_repeat(value).map(|(later, earlier)| message::of_repeat(later, earlier));
                self.note(rule, value, repeat.unwrap_or_default());
            }
            Check::Required { keys, .. } => {
                let missing = keys.iter().filter(|key| !value.has(key)).cloned().collect();
                for message in message::of_facts(graph, &Grievance { rule, count: None, missing }) {
                    self.note(rule, value, message);
                }
            }
            Check::Size(..) | Check::Contains { .. } | Check::Delegated { .. } => {
                let count = match check {
                    Check::Contains { value: node, .. } => {
                        self.judge.holding(value.children().map(|item| (*node, item)))?.len() as u64
                    }
                    _ => evaluate::size(value),
                };
                self.note(
                    rule,
                    value,
                    message::of_facts(graph, &Grievance { rule, count: Some(count), missing: Vec::new() })
                        .concat(),
                );
            }
            Check::Not(node) => self.note(rule, value, message::of_negation(graph, *node, value)),
            test => self.note(rule, value, message::of_tests(graph, &[test], value)),
        }
        Ok(())
    }

    /// A member or item that fails the `node` which `rule` applies to it or to its key.
    fn child(
        &mut self,
        rule: RuleId,
        node: NodeId,
        child: Value<'a>,
        key: Option<Key<'_>>,
    ) -> Result<(), Undecided> {
        let graph = self.graph;
        let message = match (&graph[rule], key) {
            (Check::Names(_), Some((key, _))) => message::of_bad_key(key, &self.why_not_named(node, key)?),
            (_, Some((key, _))) if self.is_never(node) => message::of_unwanted_key(graph, rule, key),
            (Check::Items { positions, .. }, None) if self.is_never(node) => {
                message::of_unwanted_item(*positions)
            }
            _ => {
                self.follow(node, child);
                return Ok(());
            }
        };
        let offset = key.map_or(self.start + child.offset() as u64, |(_, offset)| offset);
        let finding = Finding::at(graph, offset, rule, message);
        // `properties` has many subschemas, so the keyword alone does not say which is `false`.
        let is_listed = matches!(graph.keyword(rule), "properties" | "patternProperties" | "prefixItems");
        let keyword = if is_listed { Some((node, graph[node].pointer.clone())) } else { finding.keyword };
        self.findings.push((Finding { keyword, ..finding }, child));
        Ok(())
    }

    fn union(&mut self, rule: RuleId, branches: &[NodeId], value: Value<'a>) -> Result<(), Undecided> {
        match self.judge.verdict(branches, value)? {
            Verdict::Meant(branch) => self.follow(branch, value),
            Verdict::Several(holding) => self.note(rule, value, message::of_overlap(self.graph, &holding)),
            Verdict::Tests(tests, value) => {
                self.note(rule, value, message::of_tests(self.graph, &tests, value))
            }
            Verdict::Lacks(keys) => self.note(rule, value, message::of_missing_choice(&keys)),
        }
        Ok(())
    }

    /// The branch whose tag the root is, of these branches with their subschemas for its key.
    fn selected(&mut self, rivals: &[(NodeId, NodeId)]) -> Result<Option<NodeId>, Undecided> {
        for &(branch, tag) in rivals {
            let is_tag = self.graph.rules(tag).any(|(_, check)| matches!(check, Check::Enum(_)));
            if is_tag && self.judge.evaluator.holds(tag, self.root)? {
                return Ok(Some(branch));
            }
        }
        Ok(None)
    }

    fn first_union(&self, node: NodeId) -> Option<RuleId> {
        let mut rules = self.graph.rules(node);
        rules.find(|(_, check)| matches!(check, Check::Any(_) | Check::One(_))).map(|(rule, _)| rule)
    }

    fn why_not_named(&self, node: NodeId, key: &[u8]) -> Result<String, Undecided> {
        let text = message::quote(&String::from_utf8_lossy(key));
        let Ok(tree) = Tree::parse(text.as_bytes()) else { return Ok(String::new()) };
        let mut walk = Walk::new(self.matchers, tree.root(), 0, |_| true);
        walk.follow(node, tree.root());
        Ok(walk.finish(1)?.pop().map(|finding| finding.message).unwrap_or_default())
    }

    fn is_never(&self, node: NodeId) -> bool {
        self.graph.rules(node).any(|(_, check)| matches!(check, Check::Never))
    }

    fn follow(&mut self, node: NodeId, value: Value<'a>) {
        if self.seen.insert((node, value.index())) {
            self.waiting.push((node, value));
        }
    }

    fn note(&mut self, rule: RuleId, value: Value<'a>, message: String) {
        self.findings
            .push((Finding::at(self.graph, self.start + value.offset() as u64, rule, message), value));
    }

    fn evaluator(&mut self) -> &mut Evaluator<'a> {
        &mut self.judge.evaluator
    }
}

fn pointer(mut from: Value<'_>, to: Value<'_>) -> String {
    let mut pointer = String::new();
    while let Some((position, child)) = from.child_towards(to.index()) {
        match child.key() {
            Some(key) => push_segment(&mut pointer, &String::from_utf8_lossy(key.text)),
            None => push_segment(&mut pointer, &position.to_string()),
        }
        from = child;
    }
    pointer
}
