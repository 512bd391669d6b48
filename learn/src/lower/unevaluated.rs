//! `unevaluatedProperties` and `unevaluatedItems`, rewritten with the other applicators.
//!
//! Whether a member counts as evaluated depends on which branches hold, and a stream learns that only
//! at the closing bracket. But which branches *would* evaluate it is known from its key. So the keys
//! fall into a few classes, and for each class the keyword says: unless one of these branches holds,
//! every such member satisfies the rest-schema. That is an ordinary `if`. Items go the same way, with
//! positions for keys.

use std::collections::{BTreeMap, BTreeSet};

use roca_json_model::graph::{Check, Graph, Keys, NodeId, PatternId, Rule, Span};
use roca_json_model::matchers::Matchers;
use roca_json_model::syntax::Container;
use rustc_hash::FxHashMap;

use super::delegate;

/// The steps that all these keywords of a schema may take together. Those left over are delegated.
const MAX_STEPS: usize = 20_000_000;
/// The steps that a node or a rule counts for, since it takes memory and has to be cut into units.
const RULE: usize = 64;
/// Patterns and `contains` in branches may overlap, so each subset of them is a class.
const MAX_OVERLAPPING: usize = 8;

const REASON: &str = "too many branches decide what it leaves unevaluated";

/// What the rules alone do not say about annotations.
#[derive(Debug, Default)]
pub(super) struct Annotations {
    /// The rest-schema of each `unevaluated*` keyword.
    pub(super) unevaluated: BTreeMap<(NodeId, Container), NodeId>,
    /// The subschema of each `contains` that evaluates the items that it matches.
    pub(super) contains: BTreeMap<NodeId, NodeId>,
}

impl Annotations {
    /// Whether the members or items that a `rule` of `node` looks at count as evaluated.
    pub(super) fn evaluates(&self, node: NodeId, rule: &Rule) -> bool {
        match rule.check {
            Check::Members { .. } | Check::Items { .. } | Check::All(_) | Check::Any(_) | Check::One(_) => {
                true
            }
            // `dependencies` still asserts, but is no keyword of the drafts that have annotations.
            Check::If(_) => rule.keyword != "dependencies",
            Check::Contains { .. } => self.contains.contains_key(&node),
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Names(_)
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::Literal { .. }
            | Check::Not(_) => false,
        }
    }
}

/// A subschema that applies in place, with what it evaluates and when that counts.
#[derive(Default)]
struct Source {
    conditions: Vec<Check>,
    everything: bool,
    names: BTreeSet<String>,
    patterns: Vec<PatternId>,
    prefix: u64,
    contains: Option<NodeId>,
}

/// The steps that are left.
struct Budget(usize);

impl Budget {
    fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.0.checked_sub(steps);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

/// Rewrites every `unevaluated*` keyword, and returns the nodes that had to be delegated instead.
pub(super) fn rewrite(graph: &mut Graph, annotations: &Annotations) -> Vec<NodeId> {
    let matchers = Matchers::of_patterns(graph.patterns.clone());
    let (mut budget, mut rewritten, mut refused) = (Budget(MAX_STEPS), Vec::new(), Vec::new());
    for (&(node, container), &rest) in &annotations.unevaluated {
        let checks = sources(graph, annotations, (node, container), &mut budget).and_then(|sources| {
            let (always, sometimes): (Vec<_>, _) =
                sources.into_iter().partition(|it| it.conditions.is_empty());
            if always.iter().any(|source| source.everything) {
                return Some(Vec::new());
            }
            let mut rewrite = Rewrite::new(graph, node, container, rest, sometimes);
            match container {
                Container::Object => rewrite.members(&always, &matchers, &mut budget),
                Container::Array => rewrite.items(&always, &mut budget),
            }
        });
        match checks {
            Some(checks) => rewritten.push((node, keyword(container), checks)),
            None => refused.push(node),
        }
    }
    // Only now, since these rules evaluate nothing new and must not be taken for sources.
    for (node, keyword, checks) in rewritten {
        let rules = checks.into_iter().map(|check| Rule { keyword: keyword.to_owned(), check });
        graph.nodes[node.index()].rules.extend(rules);
    }
    refused.iter().for_each(|&node| delegate(graph, node, REASON));
    refused
}

fn keyword(container: Container) -> &'static str {
    match container {
        Container::Object => "unevaluatedProperties",
        Container::Array => "unevaluatedItems",
    }
}

/// The subschemas whose annotations reach `start`, unless there are too many or one is delegated.
///
/// One that is reached in several ways counts where any of them does. So it is looked at once, after
/// all that lead to it.
fn sources(
    graph: &mut Graph,
    annotations: &Annotations,
    (start, container): (NodeId, Container),
    budget: &mut Budget,
) -> Option<Vec<Source>> {
    let (mut arrivals, mut waiting) = (FxHashMap::<NodeId, usize>::default(), vec![start]);
    while let Some(node) = waiting.pop() {
        budget.spend(1 + graph[node].rules.len())?;
        for (inner, _) in passages(graph, annotations, node) {
            budget.spend(1)?;
            if *arrivals.entry(inner).and_modify(|count| *count += 1).or_insert(1) == 1 {
                waiting.push(inner);
            }
        }
    }

    let (mut sources, mut ways) = (Vec::new(), FxHashMap::<NodeId, Vec<Vec<Check>>>::default());
    waiting.push(start);
    while let Some(node) = waiting.pop() {
        let here = ways.remove(&node).unwrap_or_default();
        let conditions = if here.len() <= 1 || here.iter().any(Vec::is_empty) {
            here.into_iter().min_by_key(Vec::len).unwrap_or_default()
        } else {
            let each = here.into_iter().map(|way| graph.add(start, keyword(container), way)).collect();
            vec![Check::All(graph.add(start, keyword(container), [Check::Any(each)]))]
        };
        for (inner, condition) in passages(graph, annotations, node) {
            let way: Vec<Check> = conditions.iter().cloned().chain(condition).collect();
            budget.spend(RULE * way.len())?;
            let known = ways.entry(inner).or_default();
            known.push(way);
            waiting.extend((known.len() == arrivals[&inner]).then_some(inner));
        }
        let mut source = Source { conditions, ..Source::of(graph, node, container)? };
        source.contains = annotations.contains.get(&node).copied();
        source.everything |= node != start && annotations.unevaluated.contains_key(&(node, container));
        sources.push(source);
    }
    Some(sources)
}

/// The subschemas that pass their annotations to `node`, each with the condition on which it does.
fn passages(graph: &Graph, annotations: &Annotations, node: NodeId) -> Vec<(NodeId, Option<Check>)> {
    let mut passages = Vec::new();
    for rule in graph[node].rules.iter().filter(|rule| annotations.evaluates(node, rule)) {
        match &rule.check {
            // A subschema that must hold needs no condition: where it fails, so does `node`.
            Check::All(inner) => passages.push((*inner, None)),
            Check::Any(branches) | Check::One(branches) => {
                passages.extend(branches.iter().map(|&branch| (branch, Some(Check::All(branch)))));
            }
            &Check::If([condition, then, otherwise]) => passages.extend([
                (condition, Some(Check::All(condition))),
                (then, Some(Check::All(condition))),
                (otherwise, Some(Check::Not(condition))),
            ]),
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Members { .. }
            | Check::Names(_)
            | Check::Items { .. }
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::Literal { .. }
            | Check::Not(_) => {}
        }
    }
    passages
}

impl Source {
    /// What the rules of `node` itself evaluate, unless it is delegated.
    fn of(graph: &Graph, node: NodeId, container: Container) -> Option<Self> {
        let mut source = Self::default();
        for (_, check) in graph.rules(node) {
            match check {
                Check::Delegated { .. } => return None,
                Check::Members { keys: Keys::Name(name), .. } if container == Container::Object => {
                    source.names.insert(name.clone());
                }
                Check::Members { keys: Keys::Class { matching, .. }, .. }
                    if container == Container::Object =>
                {
                    source.everything |= matching.is_empty();
                    source.patterns.extend(matching);
                }
                Check::Items { positions, .. } if container == Container::Array => {
                    source.everything |= positions.max == u64::MAX;
                    source.prefix = source.prefix.max(positions.horizon());
                }
                Check::Never
                | Check::Type(_)
                | Check::Enum(_)
                | Check::Minimum { .. }
                | Check::Maximum { .. }
                | Check::MultipleOf(_)
                | Check::Length(_)
                | Check::Pattern(_)
                | Check::Format(_)
                | Check::Members { .. }
                | Check::Names(_)
                | Check::Items { .. }
                | Check::Required { .. }
                | Check::Size(..)
                | Check::Unique
                | Check::Contains { .. }
                | Check::Branches { .. }
                | Check::All(_)
                | Check::Literal { .. }
                | Check::Any(_)
                | Check::One(_)
                | Check::Not(_)
                | Check::If(_) => {}
            }
        }
        Some(source)
    }
}

struct Rewrite<'g> {
    graph: &'g mut Graph,
    node: NodeId,
    keyword: &'static str,
    rest: NodeId,
    /// The conditional sources, each with the node that holds when it counts.
    sources: Vec<(Source, NodeId)>,
}

impl<'g> Rewrite<'g> {
    fn new(
        graph: &'g mut Graph,
        node: NodeId,
        container: Container,
        rest: NodeId,
        sources: Vec<Source>,
    ) -> Self {
        let keyword = keyword(container);
        let with_excuse = |mut source: Source| {
            let excuse = graph.add(node, keyword, std::mem::take(&mut source.conditions));
            (source, excuse)
        };
        let sources = sources.into_iter().map(with_excuse).collect();
        Self { graph, node, keyword, rest, sources }
    }

    fn members(&mut self, always: &[Source], matchers: &Matchers, budget: &mut Budget) -> Option<Vec<Check>> {
        let sure_names: BTreeSet<&String> = always.iter().flat_map(|source| &source.names).collect();
        let sure_patterns: BTreeSet<PatternId> = always.iter().flat_map(|it| &it.patterns).copied().collect();
        let conditional = || self.sources.iter().map(|(source, _)| source);
        let names: BTreeSet<&String> = conditional().flat_map(|source| &source.names).collect();
        let patterns: BTreeSet<PatternId> = conditional().flat_map(|it| &it.patterns).copied().collect();
        let patterns = Vec::from_iter(&patterns - &sure_patterns);

        let (overlaps, all_patterns) = (subsets(&patterns)?, patterns.len() + sure_patterns.len());
        budget.spend((names.len() + overlaps.len()) * (RULE + self.sources.len() + all_patterns))?;
        budget.spend(overlaps.len() * (names.len() + sure_names.len()) + RULE * all_patterns)?;

        // Keys that the same sources evaluate are one class.
        let mut classes = BTreeMap::<Vec<NodeId>, Vec<Check>>::new();
        let mut classify = |keys, name: Option<&String>, matched: &[PatternId]| {
            let excuses = self.excuses(|source| {
                name.is_some_and(|name| source.names.contains(name))
                    || source.patterns.iter().any(|pattern| matched.contains(pattern))
            });
            classes.entry(excuses).or_default().push(Check::Members { keys, value: self.rest });
        };
        for name in &names - &sure_names {
            let mut matched = Vec::new();
            for &pattern in patterns.iter().chain(&sure_patterns) {
                matched.extend(matchers.try_match(pattern, name.as_bytes())?.then_some(pattern));
            }
            if !matched.iter().any(|pattern| sure_patterns.contains(pattern)) {
                classify(Keys::Name(name.clone()), Some(name), &matched);
            }
        }
        let except: Vec<String> = (&names | &sure_names).into_iter().cloned().collect();
        for matching in overlaps {
            let others = patterns.iter().filter(|pattern| !matching.contains(pattern));
            let avoiding = others.chain(&sure_patterns).copied().collect();
            classify(
                Keys::Class { except: except.clone(), matching: matching.clone(), avoiding },
                None,
                &matching,
            );
        }
        Some(classes.into_iter().flat_map(|(excuses, checks)| self.unless(excuses, checks)).collect())
    }

    fn items(&mut self, always: &[Source], budget: &mut Budget) -> Option<Vec<Check>> {
        let first = always.iter().map(|source| source.prefix).max().unwrap_or(0);
        let starts: BTreeSet<u64> =
            self.sources.iter().map(|(it, _)| it.prefix.max(first)).chain([first]).collect();
        let sure: Vec<NodeId> =
            always.iter().filter_map(|source| source.contains).chain([self.rest]).collect();
        let unsure: Vec<_> =
            self.sources.iter().filter_map(|(it, excuse)| Some((it.contains?, *excuse))).collect();

        let overlaps = subsets(&unsure)?;
        budget.spend(starts.len() * (self.sources.len() + overlaps.len() * (4 * RULE + sure.len())))?;

        let mut checks = Vec::new();
        for &min in &starts {
            let max = starts.range(min + 1..).next().map_or(u64::MAX, |next| next - 1);
            let covered = |this: &mut Self, by: &[(NodeId, NodeId)]| {
                let choices = by.iter().map(|&(contains, _)| contains).chain(sure.iter().copied());
                let value = this.add(vec![Check::Any(choices.collect())]);
                Check::Items { positions: Span { min, max }, value }
            };
            let mut excuses = self.excuses(|source| source.prefix > min);
            for subset in &overlaps[1..] {
                let mut excuse: Vec<Check> = subset.iter().map(|&(_, holds)| Check::All(holds)).collect();
                excuse.push(covered(self, subset));
                excuses.push(self.add(excuse));
            }
            let otherwise = vec![covered(self, &[])];
            checks.extend(self.unless(excuses, otherwise));
        }
        Some(checks)
    }

    fn excuses(&self, evaluates: impl Fn(&Source) -> bool) -> Vec<NodeId> {
        let sources = self.sources.iter().filter(|(source, _)| source.everything || evaluates(source));
        sources.map(|&(_, excuse)| excuse).collect()
    }

    /// `checks`, waived where one of `excuses` holds.
    fn unless(&mut self, excuses: Vec<NodeId>, checks: Vec<Check>) -> Vec<Check> {
        if excuses.is_empty() {
            return checks;
        }
        vec![Check::If([self.add(vec![Check::Any(excuses)]), self.add(Vec::new()), self.add(checks)])]
    }

    fn add(&mut self, checks: Vec<Check>) -> NodeId {
        self.graph.add(self.node, self.keyword, checks)
    }
}

/// Every subset of a few `elements`, the empty one first.
fn subsets<T: Copy>(elements: &[T]) -> Option<Vec<Vec<T>>> {
    let subset =
        |bits: usize| (0..elements.len()).filter(|at| bits >> at & 1 == 1).map(|at| elements[at]).collect();
    (elements.len() <= MAX_OVERLAPPING).then(|| (0..1 << elements.len()).map(subset).collect())
}
