//! Each subschema's rules beside the text that they came from, and the words that name a rule.

use roca_json_model::graph::{Check, Graph, Keys, NodeId, RuleId, push_segment};
use roca_json_model::token::quote;
use roca_json_model::tree::{Tree, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Draft, Location, Schema};

/// The most characters of a value that a sentence repeats.
const SHOWN: usize = 50;
/// The most rules that a sentence names.
const NAMED: usize = 5;

/// A subschema as it was written.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub(super) node: NodeId,
    pub(super) json: Value<'a>,
    pub(super) draft: Draft,
    /// The name of its dialect in a sentence.
    pub(super) dialect: &'static str,
}

pub(super) struct Outline<'a> {
    pub(super) schema: &'a Schema,
    pub(super) graph: &'a Graph,
    /// For each node its text, unless it was made for a keyword or is part of a built-in meta-schema.
    written: Vec<Option<Written<'a>>>,
    /// The nodes of each subschema, by its document and pointer.
    nodes: FxHashMap<(u32, &'a str), Vec<NodeId>>,
    /// For a subschema that applies only where the one around it does, and to the same value, that rule.
    owners: FxHashMap<NodeId, RuleId>,
    /// The values that are or hold a subschema, by document and position in it.
    holders: FxHashSet<(u32, usize)>,
    /// Whether some `unevaluated*` keyword reads what other keywords have looked at.
    pub(super) reads_annotations: bool,
}

impl<'a> Outline<'a> {
    /// `trees` are the schema's documents, each with its URI.
    pub(super) fn new(schema: &'a Schema, graph: &'a Graph, trees: &'a [(&str, Tree<'a>)]) -> Self {
        let mut nodes = FxHashMap::<_, Vec<_>>::default();
        for node in schema.subschemas().map(|it| it.node) {
            nodes.entry((graph[node].document, graph[node].pointer.as_str())).or_default().push(node);
        }
        let (mut texts, mut holders) = (vec![None; graph.nodes.len()], FxHashSet::default());
        for (document, uri) in (0..).zip(&graph.documents) {
            let Some((_, tree)) = trees.iter().find(|(known, _)| known == uri) else { continue };
            visit(tree.root(), &mut String::new(), &mut |pointer, json| {
                for node in nodes.get(&(document, pointer)).into_iter().flatten() {
                    texts[node.index()] = Some(json);
                    let around = std::iter::successors(Some(json), |inner| inner.parent());
                    holders.extend(around.map(|holder| (document, holder.index())));
                }
            });
        }
        let mut written = vec![None; graph.nodes.len()];
        for it in schema.subschemas() {
            written[it.node.index()] = texts[it.node.index()].map(|json| Written {
                node: it.node,
                json,
                draft: it.draft,
                dialect: it.dialect,
            });
        }
        let reads_annotations = texts.iter().flatten().any(|json| {
            ["unevaluatedProperties", "unevaluatedItems"].iter().any(|keyword| json.member(keyword).is_some())
        });
        let mut outline =
            Self { schema, graph, written, nodes, owners: FxHashMap::default(), holders, reads_annotations };
        outline.owners = outline.find_owners();
        outline
    }

    fn find_owners(&self) -> FxHashMap<NodeId, RuleId> {
        let (mut owners, mut targets) = (FxHashMap::default(), vec![Graph::ROOT]);
        for (rule, check) in self.schema.subschemas().flat_map(|it| self.graph.rules(it.node)) {
            let inner = match self.graph.keyword(rule) {
                "allOf" | "anyOf" | "oneOf" => check.in_place(),
                // The first node is the condition, which applies to values that the others do not.
                "if" | "dependencies" | "dependentSchemas" => check.in_place().get(1..).unwrap_or_default(),
                "$ref" | "$dynamicRef" | "$recursiveRef" => {
                    targets.extend(check.nodes());
                    continue;
                }
                _ => continue,
            };
            let is_single = |node: &&NodeId| self.copies(**node) == 1 && self.copies(rule.node) == 1;
            owners.extend(inner.iter().filter(is_single).map(|&node| (node, rule)));
        }
        for target in targets {
            owners.remove(&target);
        }
        owners
    }

    pub(super) fn subschemas(&self) -> impl Iterator<Item = Written<'a>> {
        self.written.iter().flatten().copied()
    }

    pub(super) fn written(&self, node: NodeId) -> Option<Written<'a>> {
        self.written[node.index()]
    }

    /// The rule through which alone `node` applies, if that is on the same value.
    pub(super) fn owner(&self, node: NodeId) -> Option<RuleId> {
        self.owners.get(&node).copied()
    }

    /// How many nodes the subschema of `node` has: one for each dynamic scope.
    pub(super) fn copies(&self, node: NodeId) -> usize {
        self.nodes.get(&(self.graph[node].document, self.graph[node].pointer.as_str())).map_or(1, Vec::len)
    }

    /// Whether `json`, in the document of `node`, is or holds a subschema that was read.
    pub(super) fn holds_subschema(&self, node: NodeId, json: Value<'_>) -> bool {
        self.holders.contains(&(self.graph[node].document, json.index()))
    }

    /// Where `pointer` is written in the document of `node`.
    pub(super) fn locate(&self, node: NodeId, pointer: &str) -> Option<Location> {
        self.schema.locate(&self.graph.documents[self.graph[node].document as usize], pointer)
    }

    /// The rules of `node`, with each `allOf` and reference replaced by the rules that it leads to.
    pub(super) fn unconditional(&self, rules: impl IntoIterator<Item = RuleId>) -> Vec<RuleId> {
        let (mut waiting, mut seen, mut found) = (Vec::from_iter(rules), FxHashSet::default(), Vec::new());
        while let Some(rule) = waiting.pop() {
            if let Check::All(inner) = self.graph[rule] {
                waiting.extend(seen.insert(inner).then(|| self.rules(inner)).into_iter().flatten());
            } else {
                found.push(rule);
            }
        }
        found.reverse();
        found
    }

    pub(super) fn rules(&self, node: NodeId) -> impl Iterator<Item = RuleId> + use<'a> {
        self.graph.rules(node).map(|(rule, _)| rule)
    }

    /// The `rules` as a list in a sentence about the subschema `from`.
    pub(super) fn name_all(&self, rules: &[RuleId], from: NodeId) -> String {
        let mut names: Vec<String> = rules.iter().take(NAMED).map(|&rule| self.name(rule, from)).collect();
        names.dedup();
        names.extend((rules.len() > NAMED).then(|| format!("{} more", rules.len() - NAMED)));
        match names.split_last() {
            Some((last, [])) => last.clone(),
            Some((last, others)) => format!("{} and {last}", others.join(", ")),
            None => "its keywords".to_owned(),
        }
    }

    /// A rule's keyword, with its value if that is short, and its line unless it stands in `from`.
    pub(super) fn name(&self, rule: RuleId, from: NodeId) -> String {
        let (keyword, mut pointer) = (self.graph.keyword(rule), self.graph.keyword_location(rule));
        let value = self.written(rule.node).and_then(|it| short(it.json.member(keyword)?));
        let name = match (keyword, &self.graph[rule], value) {
            ("", Check::Never, _) => "`false`".to_owned(),
            ("", ..) => "the subschema".to_owned(),
            ("properties", Check::Members { keys: Keys::Name(key), .. }, _) => {
                push_segment(&mut pointer, key);
                format!("the property {}", quote(key))
            }
            (.., Some(value)) => format!("`{keyword}: {value}`"),
            (.., None) => format!("`{keyword}`"),
        };
        match self.locate(rule.node, &pointer) {
            _ if rule.node == from => name,
            Some(Location { position: Some(at), .. })
                if self.graph[rule.node].document == self.graph[from].document =>
            {
                format!("{name} at line {}", at.line)
            }
            Some(location) => format!("{name} at {location}"),
            None => format!("{name} at {}", self.graph.location(rule.node)),
        }
    }
}

/// The text of `value`, if a sentence has room for it.
pub(super) fn short(value: Value<'_>) -> Option<String> {
    Some(value.text())
        .filter(|text| text.len() <= SHOWN)
        .map(|text| String::from_utf8_lossy(text).into_owned())
}

/// The key of a member, or nothing for an item.
pub(super) fn key_of(member: Value<'_>) -> Option<&str> {
    std::str::from_utf8(member.key()?.text).ok()
}

/// Shows `see` each value with its pointer. A schema's depth is bounded, so this may recurse.
fn visit<'a>(value: Value<'a>, pointer: &mut String, see: &mut impl FnMut(&str, Value<'a>)) {
    see(pointer, value);
    let length = pointer.len();
    for (position, child) in value.children().enumerate() {
        if child.container().is_some() || matches!(child.text(), b"true" | b"false") {
            match key_of(child) {
                Some(key) => push_segment(pointer, key),
                None => push_segment(pointer, &position.to_string()),
            }
            visit(child, pointer, see);
            pointer.truncate(length);
        }
    }
}
