//! Visits every subschema that the root can reach, and makes a node of each.
//!
//! `$dynamicRef` and `$recursiveRef` depend on the way by which a subschema was reached, but only
//! through which resource on that way first declared each dynamic anchor. A subschema gets one node
//! for each such binding, and inside a node every reference is static.

use std::collections::{BTreeMap, VecDeque};
use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

use referencing::{Draft, Resolved, Resolver, Uri, Vocabulary, VocabularySet};
use roca_json_model::Formats;
use roca_json_model::graph::{Check, Graph, Node, NodeId, PatternId, Rule};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::documents::Documents;
use super::keywords::Keywords;
use super::unevaluated::Annotations;
use crate::Error;

const MAX_NODES: usize = 500_000;
/// How many bindings all the nodes together may have.
const MAX_BINDINGS: usize = 1_000_000;

/// What a subschema's keywords mean where it stands.
#[derive(Clone)]
pub(super) struct Scope<'r> {
    pub(super) resolver: Resolver<'r>,
    pub(super) draft: Draft,
    pub(super) vocabularies: Rc<VocabularySet>,
    bindings: Rc<Bindings<'r>>,
}

/// Each dynamic anchor in scope with the outermost resource that declares it. The anchor of
/// `$recursiveRef` has the empty name.
type Bindings<'r> = BTreeMap<&'r str, Arc<Uri<String>>>;

impl<'r> Scope<'r> {
    fn new(resolver: Resolver<'r>, draft: Draft, schema: &Value, outer: Option<&Self>) -> Self {
        let vocabularies = Rc::new(resolver.find_vocabularies(draft, schema));
        Self { bindings: bindings(&resolver, outer), vocabularies, resolver, draft }
    }

    pub(super) fn has(&self, vocabulary: &Vocabulary) -> bool {
        self.draft < Draft::Draft201909 || self.vocabularies.contains(vocabulary)
    }
}

/// The bindings of `outer`, and those that the resource of `resolver` is the first to make.
fn bindings<'r>(resolver: &Resolver<'r>, outer: Option<&Scope<'r>>) -> Rc<Bindings<'r>> {
    let mut bindings = outer.map(|outer| outer.bindings.clone()).unwrap_or_default();
    let base = resolver.base_uri();
    if outer.is_some_and(|outer| outer.resolver.base_uri() == base) {
        return bindings;
    }
    let mut bind = |name| {
        if !bindings.contains_key(name) {
            Rc::make_mut(&mut bindings).insert(name, base.clone());
        }
    };
    resolver.for_each_dynamic_anchor(&base, &mut bind);
    if resolver.lookup("#").is_ok_and(|root| root.contents().get("$recursiveAnchor") == Some(&true.into())) {
        bind("");
    }
    bindings
}

pub(super) struct Walk<'r> {
    pub(super) graph: Graph,
    pub(super) documents: Documents,
    pub(super) formats: Formats,
    pub(super) annotations: Annotations,
    pub(super) has_dynamic_references: bool,
    nodes: FxHashMap<(*const Value, Rc<Bindings<'r>>), NodeId>,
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
        self.node(root, Scope::new(resolver, draft, root, None));
        let mut bindings = 0;
        while let Some((node, schema, scope)) = self.waiting.pop_front() {
            if self.graph.nodes.len() > MAX_NODES {
                return Err(Error::TooComplex(format!("it unfolds into more than {MAX_NODES} subschemas")));
            }
            bindings += scope.bindings.len();
            if bindings > MAX_BINDINGS {
                return Err(Error::TooComplex("its dynamic anchors combine in too many ways".to_owned()));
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
            Scope { bindings: bindings(&resolver, Some(outer)), resolver, ..outer.clone() }
        } else {
            Scope::new(resolver, draft, schema, Some(outer))
        };
        Ok(self.node(schema, scope))
    }

    /// The node of a reference's target.
    pub(super) fn target(&mut self, target: Resolved<'r>, from: &Scope<'r>) -> Result<NodeId, Error> {
        let (schema, resolver, draft) = target.into_inner();
        if self.documents.location(schema).is_none() {
            // One of the meta-schemas, which come with the registry.
            self.documents.add(resolver.base_uri().as_str(), resolver.lookup("#")?.contents());
        }
        Ok(self.node(schema, Scope::new(resolver, draft, schema, Some(from))))
    }

    pub(super) fn pattern(&mut self, source: &'r str) -> PatternId {
        *self.patterns.entry(source).or_insert_with(|| {
            self.graph.patterns.push(source.to_owned());
            PatternId::new(self.graph.patterns.len() - 1)
        })
    }

    fn node(&mut self, schema: &'r Value, scope: Scope<'r>) -> NodeId {
        *self.nodes.entry((ptr::from_ref(schema), scope.bindings.clone())).or_insert_with(|| {
            let node = NodeId::new(self.graph.nodes.len());
            let (document, pointer) = self.documents.location(schema).cloned().unwrap_or_default();
            self.graph.nodes.push(Node { document, pointer, rules: Vec::new() });
            self.waiting.push_back((node, schema, scope));
            node
        })
    }
}
