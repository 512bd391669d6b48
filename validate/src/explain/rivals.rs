//! Which branch of a union a value meant: the one that fits best. Where others come as near and stumble over
//! the same thing, none stands out, and the report offers what each of them wanted.

use std::cmp::Reverse;

use roca_json_model::evaluate::{Scope, Task, Union};
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::tree::Value;

use super::fit::{Fit, Flaw, Lead};
use super::judge::Judge;
use super::wish::{Wish, Wishes};

/// How many of the branches that a wrong tag rules out are measured.
const TAGGED_SAMPLE: usize = 16;
/// A branch stands out if all that want something else in its place fall further behind than this.
const MARGIN: i32 = 12;

#[derive(Debug, Clone, Copy)]
pub(super) struct Preference {
    /// The branch that stands out. Without one, the lead of the fit speaks for several.
    pub(super) meant: Option<NodeId>,
    pub(super) fit: Fit,
}

impl<'a> Judge<'_, 'a> {
    /// The choice among the branches of the `union` of `rule`, and how many of them hold.
    pub(super) fn choose_branch(
        &mut self,
        rule: RuleId,
        union: &'a Union,
        value: Value<'a>,
        reach: u8,
    ) -> (Preference, u64) {
        let (start, candidates) = (self.memory.rivals.len(), union.candidates(self.graph, value));
        let mut tagged = None;
        if let Some((tag, found)) = candidates.unknown_tag {
            // All the tagged branches are one rival, which wants any of their constants.
            let wrong = Fit::wrong_tag(rule, found);
            let sample = tag.tagged.iter().take(if tag.path.is_empty() { 0 } else { TAGGED_SAMPLE });
            let best = sample.map(|&branch| self.fit(branch, value, reach)).max_by_key(Fit::score);
            self.name_path(value, found);
            tagged = Some((tag.tagged[0], Fit { lead: wrong.lead, ..best.unwrap_or(wrong) }));
        }
        let is_narrowed = tagged.is_some() || !candidates.selected.is_empty();
        self.memory.rivals.extend(tagged);
        let others = if is_narrowed { candidates.others } else { &union.branches };
        self.measure(candidates.selected.iter().chain(others).copied(), value, reach);
        let holding = self.memory.rivals[start..].iter().filter(|(_, fit)| fit.lead.is_none()).count();
        let mut choice = self.pick(start, value);
        if choice.fit.lead.is_some_and(|lead| lead.wish == Wish::Tag(rule)) {
            choice.meant = None;
        }
        if union.branches.is_empty() {
            choice.fit.lead = Some(Lead { flaw: Flaw::Other, value: value.index(), wish: Wish::Rule(rule) });
        }
        (choice, holding as u64)
    }

    /// The choice among `nodes`, of which one would have done.
    pub(super) fn choose(&mut self, nodes: &[NodeId], value: Value<'a>, reach: u8) -> Preference {
        let start = self.memory.rivals.len();
        self.measure(nodes.iter().copied(), value, reach);
        self.pick(start, value)
    }

    /// The choice between two that have been measured.
    pub(super) fn nearer(&mut self, rivals: [(NodeId, Fit); 2], value: Value<'a>) -> Preference {
        let start = self.memory.rivals.len();
        self.memory.rivals.extend(rivals);
        self.pick(start, value)
    }

    /// Notes that the keys which lead from `value` down to its `tag` are named by the schema.
    pub(super) fn name_path(&mut self, value: Value<'a>, tag: Value<'a>) {
        let path = std::iter::successors(Some(tag), |member| member.parent());
        for member in path.take_while(|member| member.index() != value.index()) {
            self.memory.is_named[member.index()] = true;
        }
    }

    /// Whether `node` is a way to say "no" in an `else`: it allows nothing, or no key.
    pub(super) fn refuses(&self, node: NodeId) -> bool {
        let is_never = |node| self.evaluator.plan(node).is_never;
        is_never(node)
            || self.graph.rules(node).any(|(_, check)| matches!(check, &Check::Names(keys) if is_never(keys)))
    }

    /// Whether `node`, or a subschema that it includes outright, allows no value for `member`.
    pub(super) fn refuses_member(&self, node: NodeId, member: Value<'a>) -> bool {
        let refuses = |node| {
            let mut targets = self.evaluator.targets(self.evaluator.plan(node), member).iter();
            targets.any(|target| target.scope != Scope::Selected && self.evaluator.plan(target.node).is_never)
        };
        refuses(node)
            || self
                .evaluator
                .plan(node)
                .steps
                .iter()
                .any(|step| matches!(step.task, Task::All(inner) if refuses(inner)))
    }

    /// The `if` that is all of `node`.
    pub(super) fn else_if(&self, node: NodeId) -> Option<[NodeId; 3]> {
        match (&self.graph[node].rules[..], &self.evaluator.plan(node).steps[..]) {
            ([rule], [step]) if rule.keyword == "if" => {
                if let Task::If(nodes) = step.task {
                    Some(nodes)
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    /// Whether `node` refuses, or is a chain of `if` and `else` whose last `else` does.
    pub(super) fn ends_in_refusal(&self, mut node: NodeId) -> bool {
        while let Some([_, _, otherwise]) = self.else_if(node) {
            node = otherwise;
        }
        self.refuses(node)
    }

    fn measure(&mut self, nodes: impl Iterator<Item = NodeId>, value: Value<'a>, reach: u8) {
        for node in nodes {
            let fit = self.fit(node, value, reach);
            self.memory.rivals.push((node, fit));
        }
    }

    /// Chooses among the rivals from `start` on, and takes them off the stack.
    fn pick(&mut self, start: usize, value: Value<'a>) -> Preference {
        let rivals = &self.memory.rivals[start..];
        let rank = |(_, fit): &&(NodeId, Fit)| (fit.lead.is_some(), fit.is_wrong_type, Reverse(fit.score()));
        let (meant, fit) = rivals.iter().min_by_key(rank).copied().unzip();
        let mut choice = Preference { meant, fit: fit.unwrap_or_default() };
        if let Some(lead) = choice.fit.lead
            && let Some(wish) = shared_wish(self.graph, &mut self.memory.wishes, rivals, choice.fit, value)
        {
            choice = Preference { meant: None, fit: Fit { lead: Some(Lead { wish, ..lead }), ..choice.fit } };
        }
        self.memory.rivals.truncate(start);
        choice
    }
}

/// What the `best` of the `rivals` for `value` and its peers want, unless it stands out.
fn shared_wish(
    graph: &Graph,
    wishes: &mut Wishes,
    rivals: &[(NodeId, Fit)],
    best: Fit,
    value: Value<'_>,
) -> Option<Wish> {
    let lead = best.lead?;
    // Of a scalar, or a value of the wrong type, nothing has been understood that could tell branches apart.
    let is_about_kind = best.is_wrong_type || value.container().is_none();
    let is_alone_of_type = rivals.iter().filter(|(_, fit)| !fit.is_wrong_type).count() == 1;
    let is_peer = |fit: &Fit, other: Flaw| match lead.flaw {
        Flaw::Other => false,
        Flaw::Range if is_about_kind && is_alone_of_type => false,
        _ if is_about_kind => other.is_test(),
        _ if fit.is_wrong_type => false,
        Flaw::Tag => other.is_test() && fit.tags >= best.tags,
        Flaw::Form | Flaw::Range => other.is_test() && best.faults == 1 && fit.score() == best.score(),
        Flaw::Missing => other == Flaw::Missing && fit.understood >= best.understood,
    };
    let peers = rivals.iter().filter_map(|(_, fit)| {
        let other = fit.lead.filter(|other| other.value == lead.value && is_peer(fit, other.flaw))?;
        Some((fit, other.wish))
    });
    let is_close = |fit: &Fit| is_about_kind || best.score().saturating_sub(fit.score()) <= MARGIN;
    peers.clone().find(|&(fit, wish)| is_close(fit) && !is_same_wish(graph, wish, lead.wish))?;
    peers.map(|(_, wish)| wish).reduce(|first, second| wishes.either(first, second))
}

/// Whether two branches ask for the same, as they do where each has its own copy of a rule.
fn is_same_wish(graph: &Graph, first: Wish, second: Wish) -> bool {
    let (Wish::Rule(first), Wish::Rule(second)) = (first, second) else { return first == second };
    let checks = (&graph[first], &graph[second]);
    first == second
        || matches!(checks, (Check::Enum(first), Check::Enum(second)) if first == second)
        || matches!(checks, (Check::Type(first), Check::Type(second)) if first == second)
        || matches!(checks, (Check::Pattern(first), Check::Pattern(second)) if first == second)
}
