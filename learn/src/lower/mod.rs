//! From schema documents to one [`Graph`] of rules.
//!
//! Everything that differs between drafts, and everything that depends on how a subschema was
//! reached, is settled here. What comes out has plain applicators and plain references only.

mod documents;
mod keywords;
mod literal;
mod loops;
mod rehearsal;
mod simplify;
mod unevaluated;
mod walk;

use referencing::{Draft, Registry};
use roca_json_model::bundle::Bundle;
use roca_json_model::graph::{Check, Graph, Node, NodeId, Rule};

use crate::Error;
pub(crate) use rehearsal::rehearse;

pub(crate) fn lower(bundle: &Bundle, draft: Draft) -> Result<Graph, Error> {
    let parsed = bundle.sources.iter().map(|source| source.parse().map_err(Error::Unreadable));
    let values = parsed.collect::<Result<Vec<_>, _>>()?;
    let mut registry = Registry::new().draft(draft).skip_ignored_conditionals();
    for (index, (source, value)) in bundle.sources.iter().zip(&values).enumerate() {
        let draft = if index == 0 { draft } else { draft.detect(value) };
        registry = registry.add(&source.uri, draft.create_resource_ref(value))?;
    }
    let registry = registry.prepare()?;

    let documents = documents::Documents::new(&bundle.sources, &values)?;
    let resolver = registry.resolver(referencing::uri::from_str(&bundle.sources[0].uri)?);
    let walked = walk::Walk::new(documents, bundle.formats).run(&values[0], draft, &resolver)?;
    let mut graph = walked.graph;

    let mut refused = loops::break_loops(&mut graph)?;
    refused.extend(unevaluated::rewrite(&mut graph, &walked.annotations));
    // Only from the root does `jsonschema` see the dynamic scope that a subschema was reached in.
    if let (true, Some((_, reason))) = (walked.has_dynamic_references, refused.first()) {
        return Ok(delegate_whole(bundle, reason));
    }
    simplify::simplify(&mut graph);
    loops::check_depth(&graph)?;
    Ok(graph)
}

/// The graph that hands every document to `jsonschema`.
pub(crate) fn delegate_whole(bundle: &Bundle, reason: &str) -> Graph {
    let documents = vec![bundle.sources[0].uri.clone()];
    let mut graph = Graph { nodes: vec![Node::default()], documents, ..Graph::default() };
    delegate(&mut graph, Graph::ROOT, reason);
    graph
}

/// Hands the subschema at `node` to `jsonschema`.
fn delegate(graph: &mut Graph, node: NodeId, reason: &str) {
    let check = Check::Delegated { reason: reason.to_owned() };
    graph.nodes[node.index()].rules = vec![Rule { keyword: String::new(), check }];
}

/// A node that was delegated, and why.
type Refusal = (NodeId, &'static str);
