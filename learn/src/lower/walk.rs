//! Visits every subschema that the root can reach, and makes a node of each.
//!
//! `$dynamicRef` and `$recursiveRef` depend on the way by which a subschema was reached, but only
//! through which resource on that way first declared each dynamic anchor. A subschema gets one node
//! for each such binding, and inside a node every reference is static.

use std::collections::{BTreeMap, VecDeque};
use std::ptr;
use std::rc::Rc;

use roca_json_model::Formats;
use roca_json_model::graph::{Check, Graph, Node, NodeId, PatternId, Rule};
use roca_json_model::pattern::{self, PatternError};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::Walked;
use super::keywords::Keywords;
use super::unevaluated::Annotations;
use crate::error::Kind;
use crate::load::{Context, Dialect, Index, ResourceId};
use crate::{LoadError, Unread};

const MAX_NODES: usize = 500_000;
/// How many bindings all the nodes together may have.
const MAX_BINDINGS: usize = 1_000_000;
/// After so many unused definitions have failed, the rest are left. Each failure can cost a whole walk.
const MAX_UNREAD: usize = 100;

/// What a subschema's keywords mean where it stands, and on the way by which it was reached.
#[derive(Clone)]
pub(super) struct Scope<'r> {
    pub(super) context: Context,
    pub(super) bindings: Rc<Bindings<'r>>,
}

/// Each dynamic anchor in scope with the outermost resource that declares it. The anchor of
/// `$recursiveRef` has the empty name.
type Bindings<'r> = BTreeMap<&'r str, ResourceId>;

pub(super) struct Walk<'w, 'r> {
    pub(super) graph: Graph,
    pub(super) index: &'w mut Index<'r>,
    pub(super) formats: Formats,
    pub(super) annotations: Annotations,
    /// The formats that have had their warning.
    pub(super) unchecked_formats: FxHashSet<&'r str>,
    nodes: FxHashMap<(*const Value, Rc<Bindings<'r>>), NodeId>,
    patterns: FxHashMap<&'r str, PatternId>,
    waiting: VecDeque<(NodeId, &'r Value, Rc<Bindings<'r>>)>,
    /// How many bindings the nodes have had so far.
    bindings: usize,
    dialects: Vec<(NodeId, Dialect)>,
    /// The definitions to visit last, if the options ask for those that nothing refers to.
    definitions: VecDeque<(&'r Value, Scope<'r>)>,
}

/// The rules of `root` and of all that it reaches. This loads the documents that they are in.
pub(crate) fn walk<'r>(
    index: &mut Index<'r>,
    root: &'r Value,
    formats: Formats,
) -> Result<Walked, LoadError> {
    let mut walk = Walk {
        graph: Graph::default(),
        index,
        formats,
        annotations: Annotations::default(),
        unchecked_formats: FxHashSet::default(),
        nodes: FxHashMap::default(),
        patterns: FxHashMap::default(),
        waiting: VecDeque::new(),
        bindings: 0,
        dialects: Vec::new(),
        definitions: VecDeque::new(),
    };
    walk.node(root, None);
    walk.finish(root)?;
    let unread = walk.read_definitions();
    let Walk { graph, annotations, dialects, .. } = walk;
    Ok(Walked { graph, annotations, dialects, unread })
}

impl<'r> Walk<'_, 'r> {
    /// Gives its rules to each node that is waiting, and to all that those reach from `start`.
    fn finish(&mut self, start: &Value) -> Result<(), LoadError> {
        while let Some((node, schema, bindings)) = self.waiting.pop_front() {
            let too_complex =
                |message| LoadError::new(Kind::TooComplex, self.index.documents.locate(start, &[]), message);
            if self.graph.nodes.len() > MAX_NODES {
                return Err(too_complex(format!("it unfolds into more than {MAX_NODES} subschemas")));
            }
            self.bindings += bindings.len();
            if self.bindings > MAX_BINDINGS {
                return Err(too_complex("its dynamic anchors combine in too many ways".to_owned()));
            }
            let scope = Scope { context: self.index.reach(schema)?, bindings };
            self.graph.nodes[node.index()].rules = match schema {
                Value::Object(_) => Keywords::new(self, node, schema, &scope).rules()?,
                Value::Bool(false) => vec![Rule { keyword: String::new(), check: Check::Never }],
                _ => Vec::new(),
            };
            self.dialects.push((node, scope.context.dialect));
            self.definitions.extend(self.index.definitions(schema).into_iter().map(|it| (it, scope.clone())));
        }
        Ok(())
    }

    /// Walks the definitions that were put off. One that fails leaves nothing behind but its error.
    fn read_definitions(&mut self) -> Vec<Unread> {
        let mut unread = Vec::new();
        while let Some((definition, scope)) = self.definitions.pop_front() {
            let (first, dialects, later) =
                (NodeId::new(self.graph.nodes.len()), self.dialects.len(), self.definitions.len());
            self.subschema(definition, &scope);
            let Err(error) = self.finish(definition) else { continue };
            self.graph.nodes.truncate(first.index());
            self.dialects.truncate(dialects);
            self.definitions.truncate(later);
            self.waiting.clear();
            self.nodes.retain(|_, node| *node < first);
            self.annotations.unevaluated.retain(|&(node, _), _| node < first);
            self.annotations.contains.retain(|&node, _| node < first);
            unread.push(Unread { pointer: self.index.documents.place(definition).1, error });
            if unread.len() == MAX_UNREAD {
                break;
            }
        }
        unread
    }

    /// The node of a subschema that is written inside one with the scope `outer`.
    pub(super) fn subschema(&mut self, schema: &'r Value, outer: &Scope<'r>) -> NodeId {
        self.index.index(schema, outer.context, true);
        self.node(schema, Some(outer))
    }

    /// The node of a subschema that has been indexed, reached `from` another.
    pub(super) fn node(&mut self, schema: &'r Value, from: Option<&Scope<'r>>) -> NodeId {
        let resource = self.index.context(schema).resource;
        let mut bindings = from.map(|from| from.bindings.clone()).unwrap_or_default();
        if from.is_none_or(|from| from.context.resource != resource) {
            for &name in self.index.dynamic_anchors(resource).keys() {
                if !bindings.contains_key(name) {
                    Rc::make_mut(&mut bindings).insert(name, resource);
                }
            }
        }
        *self.nodes.entry((ptr::from_ref(schema), bindings.clone())).or_insert_with(|| {
            let node = NodeId::new(self.graph.nodes.len());
            let (document, pointer) = self.index.documents.place(schema);
            self.graph.nodes.push(Node { document, pointer, rules: Vec::new() });
            self.waiting.push_back((node, schema, bindings));
            node
        })
    }

    pub(super) fn pattern(&mut self, source: &'r str) -> Result<PatternId, PatternError> {
        if let Some(&known) = self.patterns.get(source) {
            return Ok(known);
        }
        pattern::check(source)?;
        let id = PatternId::new(self.graph.patterns.len());
        self.graph.patterns.push(source.to_owned());
        self.patterns.insert(source, id);
        Ok(id)
    }
}
