//! Finds the branches of a union that can hold for a value, without trying each.
//!
//! Most large unions have a *tag*: a member, perhaps inside other members, that each branch allows only
//! some constants for. In a union of constants the value is its own tag.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::dictionary::Dictionary;
use super::with_scalar;
use crate::graph::{Check, Constant, Graph, Keys, NodeId, Span, Types};
use crate::syntax::Container;
use crate::tree::Value;

/// How many keys may lead to a tag.
const MAX_PATH: usize = 3;
/// How many rules of one branch are searched for tags, and through how many subschemas.
const MAX_RULES: usize = 4096;
const MAX_DEPTH: usize = 32;

/// An `anyOf` or a `oneOf`.
#[derive(Debug)]
pub struct Union {
    /// All its branches.
    pub branches: Vec<NodeId>,
    /// How many of them have to hold.
    pub needs: Span,
    index: OnceCell<Box<Index>>,
}

#[derive(Debug)]
struct Index {
    /// For each container, the branches that do not exclude it outright.
    by_container: [Vec<NodeId>; 2],
    tag: Option<Tag>,
}

/// The place by which the branches of a union are told apart.
#[derive(Debug, Default)]
pub struct Tag {
    /// The keys that lead to it.
    pub path: Vec<String>,
    /// What some branch allows there.
    pub constants: Vec<Constant>,
    /// The branches that allow only some constants there.
    pub tagged: Vec<NodeId>,
    untagged: Vec<NodeId>,
    dictionary: Dictionary,
    /// For each of the constants, the tagged branches that allow it.
    selected: Vec<Vec<NodeId>>,
}

/// The branches of a union that may hold for one value. The others fail.
#[derive(Debug, Clone, Copy)]
pub struct Candidates<'a> {
    /// Those that its tag selects.
    pub selected: &'a [NodeId],
    /// Those on which its tag, if it has one, has no bearing.
    pub others: &'a [NodeId],
    /// Its tag, if that selects no branch.
    pub unknown_tag: Option<(&'a Tag, Value<'a>)>,
}

impl<'a> Candidates<'a> {
    /// All of them.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = NodeId> + 'a {
        self.selected.iter().chain(self.others).copied()
    }
}

impl Union {
    pub(super) fn new(branches: Vec<NodeId>, needs: Span) -> Self {
        Self { branches, needs, index: OnceCell::new() }
    }

    /// Its tag, if it has one.
    pub fn tag(&self, graph: &Graph) -> Option<&Tag> {
        self.index(graph).tag.as_ref()
    }

    /// The branches that may hold for `value`.
    pub fn candidates<'a>(&'a self, graph: &Graph, value: Value<'a>) -> Candidates<'a> {
        let index = self.index(graph);
        if let Some(tag) = &index.tag
            && let Some(found) = tag.path.iter().try_fold(value, |value, key| value.member(key))
            && let Some(number) = with_scalar(found, |scalar| tag.dictionary.find(scalar))
                .or((!tag.path.is_empty()).then_some(None))
        {
            return Candidates {
                selected: number.map_or(&[], |number| &tag.selected[number]),
                others: &tag.untagged,
                unknown_tag: number.is_none().then_some((tag, found)),
            };
        }
        let others = value.container().map_or(&self.branches, |it| &index.by_container[it as usize]);
        Candidates { selected: &[], others, unknown_tag: None }
    }

    fn index(&self, graph: &Graph) -> &Index {
        self.index.get_or_init(|| {
            let admitting = |container| {
                let admits =
                    |&branch: &NodeId| graph.rules(branch).all(|(_, check)| !check.excludes(container));
                self.branches.iter().copied().filter(admits).collect()
            };
            let tag = (0..=MAX_PATH).find_map(|length| best_tag(graph, &self.branches, length));
            Box::new(Index { by_container: Container::ALL.map(admitting), tag })
        })
    }
}

/// Of the places `length` keys down, the one that leaves the fewest branches to try, if any tells two apart.
fn best_tag(graph: &Graph, branches: &[NodeId], length: usize) -> Option<Tag> {
    let search =
        |&branch: &NodeId| Some((branch, Search { graph, rules: MAX_RULES }.node(branch, length, 0)?));
    let possible: Vec<(NodeId, Limits<'_>)> = branches.iter().filter_map(search).collect();
    let mut tags = BTreeMap::<&[&str], Tag>::new();
    for (branch, limits) in &possible {
        for (path, constants) in limits {
            tags.entry(path).or_default().add(*branch, constants);
        }
    }
    let tells_apart = |tag: &Tag| tag.selected.iter().any(|selected| selected.len() < tag.tagged.len());
    let left_to_try = |tag: &Tag| {
        let largest = tag.selected.iter().map(Vec::len).max().unwrap_or(0);
        (possible.len() - tag.tagged.len() + largest, tag.constants.len())
    };
    let (path, tag) =
        tags.into_iter().filter(|(_, tag)| tells_apart(tag)).min_by_key(|(_, tag)| left_to_try(tag))?;
    let untagged = possible.iter().filter(|(_, limits)| !limits.contains_key(path));
    Some(Tag {
        path: path.iter().map(|&key| key.to_owned()).collect(),
        untagged: untagged.map(|&(branch, _)| branch).collect(),
        ..tag
    })
}

impl Tag {
    fn add(&mut self, branch: NodeId, constants: &[&Constant]) {
        let mut numbers = Vec::new();
        for &constant in constants {
            let number = self.dictionary.add(constant);
            if number == self.constants.len() {
                self.constants.push(constant.clone());
                self.selected.push(Vec::new());
            }
            numbers.push(number);
        }
        // A branch counts once for each time that the union lists it, and not for each that it lists a constant.
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().for_each(|number| self.selected[number].push(branch));
        self.tagged.push(branch);
    }
}

/// For some paths of keys, the only constants that a schema allows there.
type Limits<'g> = BTreeMap<Vec<&'g str>, Vec<&'g Constant>>;

/// A search of one branch. It may miss a limit, but never makes one up.
struct Search<'g> {
    graph: &'g Graph,
    /// How many more rules it may look at.
    rules: usize,
}

impl<'g> Search<'g> {
    /// The limits of `node` on paths of this `length`, or `None` if it rejects all that has such a path.
    fn node(&mut self, node: NodeId, length: usize, depth: usize) -> Option<Limits<'g>> {
        let (graph, mut limits) = (self.graph, Limits::new());
        for (_, check) in graph.rules(node) {
            if self.rules == 0 || depth == MAX_DEPTH {
                break;
            }
            self.rules -= 1;
            limits = both(limits, self.check(check, length, depth + 1)?);
        }
        Some(limits)
    }

    fn check(&mut self, check: &'g Check, length: usize, depth: usize) -> Option<Limits<'g>> {
        let graph = self.graph;
        let is_false = |node| graph.rules(node).any(|(_, check)| matches!(check, Check::Never));
        match check {
            Check::Never => None,
            Check::Not(node) => (!graph[*node].rules.is_empty()).then(Limits::new),
            Check::Type(types) => (length == 0 || types.meets(Types::OBJECT)).then(Limits::new),
            Check::Names(node) => (length == 0 || !is_false(*node)).then(Limits::new),
            Check::Enum(constants) => {
                (length == 0).then(|| [(Vec::new(), constants.iter().collect())].into())
            }
            Check::Members { keys: Keys::Name(name), value } if length > 0 => {
                let inner = self.node(*value, length - 1, depth).unwrap_or_default();
                let from_here = |path: Vec<&'g str>| [name.as_str()].into_iter().chain(path).collect();
                Some(inner.into_iter().map(|(path, constants)| (from_here(path), constants)).collect())
            }
            Check::All(node) => self.node(*node, length, depth),
            Check::Any(branches) | Check::One(branches) => {
                branches.iter().filter_map(|&branch| self.node(branch, length, depth)).reduce(either)
            }
            Check::If(nodes) => {
                let [condition, then, otherwise] = nodes.map(|node| self.node(node, length, depth));
                let met = condition.zip(then).map(|(condition, then)| both(condition, then));
                met.into_iter().chain(otherwise).reduce(either)
            }
            Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Members { .. }
            | Check::Items { .. }
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::Literal { .. } => Some(Limits::new()),
        }
    }
}

/// The limits where both hold. Of two lists for one path, the shorter stands in for what they share.
fn both<'g>(mut first: Limits<'g>, second: Limits<'g>) -> Limits<'g> {
    for (path, constants) in second {
        if first.get(&path).is_none_or(|known| constants.len() < known.len()) {
            first.insert(path, constants);
        }
    }
    first
}

/// The limits where at least one of the two holds.
fn either<'g>(mut first: Limits<'g>, second: Limits<'g>) -> Limits<'g> {
    first.retain(|path, constants| second.get(path).map(|more| constants.extend(more)).is_some());
    first
}
