//! The rules of one node, arranged so that a value meets only those that can concern it.

use std::cell::OnceCell;

use super::dictionary::Dictionary;
use super::kinds::Kinds;
use super::union::Union;
use crate::graph::{Check, Graph, Keys, NodeId, RuleId, Span};
use crate::syntax::Container;
use crate::tree::{Kind, Value};

/// The plan of each node, made when it is first needed.
#[derive(Default)]
pub(crate) struct Plans(OnceCell<Box<[OnceCell<Box<Plan>>]>>);

impl Plans {
    pub(super) fn cells(&self, graph: &Graph) -> &[OnceCell<Box<Plan>>] {
        self.0.get_or_init(|| graph.nodes.iter().map(|_| OnceCell::new()).collect())
    }
}

/// What it takes to judge a value by one node.
#[derive(Debug, Default)]
pub struct Plan {
    /// The rules that one token decides.
    pub tests: Vec<Test>,
    /// The other rules, but for those on members and items.
    pub steps: Vec<Step>,
    /// The kinds of value that can fail one of the tests.
    pub tested: Kinds,
    /// The kinds of value that can fail something else.
    pub searched: Kinds,
    /// The kinds of value on whose children it has rules.
    pub entered: Kinds,
    /// Whether it is `false`, or `not` of a schema that asks nothing.
    pub is_never: bool,
    names: Dictionary,
    /// The rules for each of the names, and then for any other key.
    by_name: Vec<Vec<Target>>,
    /// The rules for each of the first items, and then for any later one.
    by_position: Vec<Vec<Target>>,
}

/// A rule that one token decides.
#[derive(Debug)]
pub struct Test {
    /// The rule.
    pub rule: RuleId,
    /// The kinds of value that can fail it.
    pub(super) kinds: Kinds,
    /// The constants of an `enum`.
    pub(super) constants: Option<Dictionary>,
}

/// A rule that looks further than one token.
#[derive(Debug)]
pub struct Step {
    /// The rule.
    pub rule: RuleId,
    /// What it asks.
    pub task: Task,
}

/// What a [`Step`] asks: a [`Check`] of the same name, where one exists.
#[derive(Debug)]
#[allow(missing_docs, reason = "`Check` describes them")]
pub enum Task {
    Required { keys: Vec<String>, if_present: Option<String> },
    Size(Container, Span),
    Unique,
    Contains { node: NodeId, count: Span },
    Delegated,
    All(NodeId),
    Literal(NodeId),
    Union(Union),
    Not(NodeId),
    If([NodeId; 3]),
}

/// A rule that may apply a node to a child.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    /// The rule.
    pub rule: RuleId,
    /// The node.
    pub node: NodeId,
    /// Which children it is for.
    pub scope: Scope,
    /// Some kinds of child that are sure to pass, so that the commonest nodes need not be looked up.
    pub sure: Kinds,
}

impl Target {
    fn new(graph: &Graph, rule: RuleId, node: NodeId, scope: Scope) -> Self {
        let sure = match &graph[node].rules[..] {
            [only]
                if scope != Scope::Key
                    && let Check::Type(types) = only.check =>
            {
                Kinds::within(types)
            }
            _ => Kinds::NONE,
        };
        Self { rule, node, scope, sure }
    }
}

/// Which children a [`Target`] is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// The member that it names.
    Named,
    /// Every child for which the plan offers it.
    Offered,
    /// Those of them whose key or position the rule selects.
    Selected,
    /// Every member's key, and not its value.
    Key,
}

impl Plan {
    pub(super) fn new(graph: &Graph, node: NodeId) -> Self {
        let mut plan = Self::default();
        let (mut on_members, mut on_items) = (Vec::new(), Vec::new());
        let (objects, arrays) = (Kinds::of(Kind::Object), Kinds::of(Kind::Array));
        for (rule, check) in graph.rules(node) {
            match check {
                Check::Never => {
                    plan.is_never = true;
                    plan.test(rule, Kinds::ALL, None);
                }
                Check::Type(types) => plan.test(rule, Kinds::within(*types).others(), None),
                Check::Enum(constants) => {
                    let mut dictionary = Dictionary::default();
                    constants.iter().for_each(|constant| _ = dictionary.add(constant));
                    plan.test(rule, Kinds::ALL, Some(dictionary));
                }
                Check::Minimum { .. } | Check::Maximum { .. } | Check::MultipleOf(_) => {
                    plan.test(rule, Kinds::NUMBERS, None);
                }
                Check::Length(_) | Check::Pattern(_) | Check::Format(_) => {
                    plan.test(rule, Kinds::STRINGS, None);
                }
                Check::Members { keys, value } => on_members.push((rule, *value, Some(keys))),
                Check::Names(node) => on_members.push((rule, *node, None)),
                Check::Items { positions, value } => on_items.push((rule, *value, *positions)),
                Check::Required { keys, if_present } => {
                    plan.step(
                        rule,
                        objects,
                        Task::Required { keys: keys.clone(), if_present: if_present.clone() },
                    );
                }
                &Check::Size(container, span) => {
                    let kinds = if container == Container::Object { objects } else { arrays };
                    plan.step(rule, kinds, Task::Size(container, span));
                }
                Check::Unique => plan.step(rule, arrays, Task::Unique),
                &Check::Contains { value, count } => {
                    plan.step(rule, arrays, Task::Contains { node: value, count })
                }
                Check::Delegated { .. } => plan.step(rule, Kinds::ALL, Task::Delegated),
                Check::All(node) => plan.step(rule, Kinds::ALL, Task::All(*node)),
                Check::Literal { node, .. } => plan.step(rule, Kinds::ALL, Task::Literal(*node)),
                Check::Any(nodes) => plan.union(rule, nodes, Span::at_least(1)),
                Check::One(nodes) => plan.union(rule, nodes, Span::exactly(1)),
                Check::Branches { nodes, at_least } => {
                    plan.union(rule, nodes, Span::at_least((*at_least).into()))
                }
                Check::Not(node) => {
                    plan.is_never |= graph[*node].rules.is_empty();
                    plan.step(rule, Kinds::ALL, Task::Not(*node));
                }
                Check::If(nodes) => plan.step(rule, Kinds::ALL, Task::If(*nodes)),
            }
        }
        if !on_members.is_empty() {
            plan.entered = plan.entered.with(objects);
            plan.index_members(graph, &on_members);
        }
        if !on_items.is_empty() {
            plan.entered = plan.entered.with(arrays);
            plan.index_items(graph, &on_items);
        }
        plan.searched = plan.searched.with(plan.entered);
        plan
    }

    /// Whether every value of this kind satisfies it.
    #[inline]
    pub fn ignores(&self, kind: Kind) -> bool {
        !self.tested.with(self.searched).has(kind)
    }

    /// Whether one of its rules on members names `key`.
    pub fn names(&self, key: &str) -> bool {
        self.names.find_string(key.as_bytes()).is_some()
    }

    /// The rules that may apply to `member`.
    #[inline(always)]
    pub(super) fn for_member(&self, member: Value<'_>) -> &[Target] {
        let name = self.names.find_printed(member.key_print(), || member.key().map_or(&[], |key| key.text));
        name.map_or(self.by_name.last(), |name| self.by_name.get(name)).map_or(&[], Vec::as_slice)
    }

    /// The rules that may apply to the item at `position`.
    #[inline]
    pub(super) fn for_position(&self, position: u64) -> &[Target] {
        let targets = usize::try_from(position).ok().and_then(|position| self.by_position.get(position));
        targets.or(self.by_position.last()).map_or(&[], Vec::as_slice)
    }

    fn test(&mut self, rule: RuleId, kinds: Kinds, constants: Option<Dictionary>) {
        self.tested = self.tested.with(kinds);
        self.tests.push(Test { rule, kinds, constants });
    }

    fn step(&mut self, rule: RuleId, kinds: Kinds, task: Task) {
        self.searched = self.searched.with(kinds);
        self.steps.push(Step { rule, task });
    }

    fn union(&mut self, rule: RuleId, branches: &[NodeId], needs: Span) {
        self.step(rule, Kinds::ALL, Task::Union(Union::new(branches.to_vec(), needs)));
    }

    /// A rule without `Keys` is one on every key itself.
    fn index_members(&mut self, graph: &Graph, rules: &[(RuleId, NodeId, Option<&Keys>)]) {
        let mut names: Vec<Option<&String>> = Vec::new();
        for keys in rules.iter().filter_map(|(_, _, keys)| *keys) {
            let listed = match keys {
                Keys::Name(name) => std::slice::from_ref(name),
                Keys::Class { except, .. } => except,
            };
            for name in listed {
                if self.names.add_string(name) == names.len() {
                    names.push(Some(name));
                }
            }
        }
        names.push(None);
        self.by_name = vec![Vec::new(); names.len()];
        for &(rule, node, keys) in rules {
            let (scope, except) = match keys {
                Some(Keys::Name(name)) => {
                    let target = Target::new(graph, rule, node, Scope::Named);
                    self.by_name[self.names.add_string(name)].push(target);
                    continue;
                }
                Some(Keys::Class { except, matching, avoiding }) => {
                    let has_patterns = !matching.is_empty() || !avoiding.is_empty();
                    (if has_patterns { Scope::Selected } else { Scope::Offered }, &except[..])
                }
                None => (Scope::Key, &[][..]),
            };
            for (name, targets) in names.iter().zip(&mut self.by_name) {
                if name.is_none_or(|name| except.binary_search(name).is_err()) {
                    targets.push(Target::new(graph, rule, node, scope));
                }
            }
        }
    }

    fn index_items(&mut self, graph: &Graph, rules: &[(RuleId, NodeId, Span)]) {
        // A tuple has a rule for each position, so there are lists for all of its positions.
        let last = rules.len();
        self.by_position = vec![Vec::new(); last + 1];
        for &(rule, node, span) in rules {
            for position in span.min.min(last as u64)..=span.max.min(last as u64) {
                let is_sure = position < last as u64 || (span.min <= position && span.max == u64::MAX);
                let scope = if is_sure { Scope::Offered } else { Scope::Selected };
                self.by_position[position as usize].push(Target::new(graph, rule, node, scope));
            }
        }
    }
}
