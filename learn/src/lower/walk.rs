//! Visits every subschema that the root can reach, and makes a node of each.
//!
//! `$dynamicRef` and `$recursiveRef` depend on the way by which a subschema was reached, but only
//! through which resource on that way first declared each dynamic anchor. A subschema gets one node
//! for each such binding, and inside a node every reference is static.

use std::collections::VecDeque;
use std::ptr;
use std::rc::Rc;

use referencing::{Draft, Resolved, Resolver, Vocabulary, VocabularySet};
use roca_json_model::Formats;
use roca_json_model::graph::{Check, Graph, Node, NodeId, PatternId, Rule};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::documents::Documents;
use super::keywords::Keywords;
use super::unevaluated::Annotations;
use crate::Error;

const MAX_NODES: usize = 500_000;

/// What a subschema's keywords mean where it stands.
#[derive(Clone)]
pub(super) struct Scope<'r> {
    pub(super) resolver: Resolver<'r>,
    pub(super) draft: Draft,
    pub(super) vocabularies: Rc<VocabularySet>,
}

impl<'r> Scope<'r> {
    fn new(resolver: Resolver<'r>, draft: Draft, schema: &Value) -> Self {
        Self { vocabularies: Rc::new(resolver.find_vocabularies(draft, schema)), resolver, draft }
    }

    pub(super) fn has(&self, vocabulary: &Vocabulary) -> bool {
        self.draft < Draft::Draft201909 || self.vocabularies.contains(vocabulary)
    }

    /// Each dynamic anchor in scope with the outermost resource that declares it. The anchor of
    /// `$recursiveRef` has the empty name.
    fn bindings(&self) -> Bindings<'r> {
        let (base, outer) = (self.resolver.base_uri(), self.resolver.dynamic_scope());
        let mut bindings = std::collections::BTreeMap::new();
        for uri in std::iter::once(&*base).chain(&outer) {
            let mut bind = |name| drop(bindings.insert(name, uri.as_str().to_owned()));
            self.resolver.for_each_dynamic_anchor(uri, &mut bind);
            let resource = self.resolver.lookup(uri.as_str());
            if resource
                .is_ok_and(|resource| resource.contents().get("$recursiveAnchor") == Some(&true.into()))
            {
                bind("");
            }
        }
        bindings.into_iter().collect()
    }
}

type Bindings<'r> = Vec<(&'r str, String)>;

pub(super) struct Walk<'r> {
    pub(super) graph: Graph,
    pub(super) documents: Documents,
    pub(super) formats: Formats,
    pub(super) annotations: Annotations,
    pub(super) has_dynamic_references: bool,
    nodes: FxHashMap<(*const Value, Bindings<'r>), NodeId>,
    patterns: FxHashMap<&'r str, PatternId>,
    waiting: VecDeque<(NodeId, &'r Value, Scope<'r>)>,
}

impl<'r> Walk<'r> {
    pub(super) fn new(documents: Documents, formats: Formats) -> Self {
        Self {
            graph: Graph::default(),
            documents,
            formats,
            annotations: Annotations::default(),
            has_dynamic_references: false,
            nodes: FxHashMap::default(),
            patterns: FxHashMap::default(),
            waiting: VecDeque::new(),
        }
    }

    pub(super) fn run(
        mut self,
        root: &'r Value,
        draft: Draft,
        resolver: &Resolver<'r>,
    ) -> Result<Self, Error> {
        let resolver = resolver.in_subresource(draft.create_resource_ref(root))?;
        self.node(root, Scope::new(resolver, draft, root));
        while let Some((node, schema, scope)) = self.waiting.pop_front() {
            if self.graph.nodes.len() > MAX_NODES {
                return Err(Error::TooComplex(format!("it unfolds into more than {MAX_NODES} subschemas")));
            }
            self.graph.nodes[node.index()].rules = match schema {
                Value::Object(_) => Keywords::new(&mut self, node, schema, &scope).rules()?,
                Value::Bool(false) => vec![Rule { keyword: String::new(), check: Check::Never }],
                _ => Vec::new(),
            };
        }
        self.graph.documents = std::mem::take(&mut self.documents.uris);
        Ok(self)
    }

    /// The node of a subschema that is written inside one with the scope `outer`.
    pub(super) fn subschema(&mut self, schema: &'r Value, outer: &Scope<'r>) -> Result<NodeId, Error> {
        let draft = outer.draft.detect(schema);
        let resolver = outer.resolver.descend_into(draft.create_resource_ref(schema))?;
        let scope = if draft == outer.draft {
            Scope { resolver, ..outer.clone() }
        } else {
            Scope::new(resolver, draft, schema)
        };
        Ok(self.node(schema, scope))
    }

    /// The node of a reference's target.
    pub(super) fn target(&mut self, target: Resolved<'r>) -> Result<NodeId, Error> {
        let (schema, resolver, draft) = target.into_inner();
        if self.documents.location(schema).is_none() {
            // One of the meta-schemas, which come with the registry.
            self.documents.add(resolver.base_uri().as_str(), resolver.lookup("#")?.contents());
        }
        Ok(self.node(schema, Scope::new(resolver, draft, schema)))
    }

    pub(super) fn pattern(&mut self, source: &'r str) -> PatternId {
        *self.patterns.entry(source).or_insert_with(|| {
            self.graph.patterns.push(source.to_owned());
            PatternId::new(self.graph.patterns.len() - 1)
        })
    }

    fn node(&mut self, schema: &'r Value, scope: Scope<'r>) -> NodeId {
        *self.nodes.entry((ptr::from_ref(schema), scope.bindings())).or_insert_with(|| {
            let node = NodeId::new(self.graph.nodes.len());
            let (document, pointer) = self.documents.location(schema).cloned().unwrap_or_default();
            self.graph.nodes.push(Node { document, pointer, rules: Vec::new() });
            self.waiting.push_back((node, schema, scope));
            node
        })
    }
}
