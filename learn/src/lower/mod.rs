//! From subschemas to one [`Graph`] of rules.
//!
//! Everything that differs between drafts, and everything that depends on how a subschema was
//! reached, is settled here. What comes out has plain applicators and plain references only.

mod formats;
mod keywords;
mod literal;
mod loops;
mod simplify;
mod unevaluated;
mod walk;

use roca_json_model::delegate::{Subschema, Unlearned};
use roca_json_model::graph::{Check, Graph, Node, NodeId, Rule};
use roca_json_model::syntax::Container;

use crate::load::Dialect;
use crate::{Error, Unread};
use unevaluated::Annotations;
pub(crate) use walk::walk;

/// The rules as the schema has them. They may still loop, and `unevaluated*` is not yet among them.
#[derive(Debug)]
pub(crate) struct Walked {
    pub(crate) graph: Graph,
    annotations: Annotations,
    /// The nodes that stand for a subschema as it was written, each with its dialect.
    pub(crate) dialects: Vec<(NodeId, Dialect)>,
    pub(crate) unread: Vec<Unread>,
}

/// The rules that automata are learned for, and those of the places that they delegate, if any.
pub(crate) struct Lowered {
    pub(crate) graph: Graph,
    pub(crate) unlearned: Option<Unlearned>,
}

impl Walked {
    pub(crate) fn lower(&self) -> Result<Lowered, Error> {
        let mut graph = self.graph.clone();
        let mut delegated = loops::break_loops(&mut graph)?;
        delegated.extend(unevaluated::rewrite(&mut graph, &self.annotations));
        let numbers = simplify::simplify(&mut graph);
        loops::check_depth(&graph)?;
        let places: Vec<_> =
            delegated.into_iter().filter_map(|old| Some((numbers[old.index()]?, old))).collect();
        Ok(Lowered { graph, unlearned: (!places.is_empty()).then(|| self.unlearned(places)) })
    }

    /// The same rules with nothing dropped, so that each subschema that was written has its node.
    pub(crate) fn lower_whole(&self) -> Result<Lowered, Error> {
        let mut graph = self.graph.clone();
        let mut delegated = loops::break_loops(&mut graph)?;
        delegated.extend(unevaluated::rewrite(&mut graph, &self.annotations));
        let places: Vec<_> = delegated.into_iter().map(|node| (node, node)).collect();
        Ok(Lowered { graph, unlearned: (!places.is_empty()).then(|| self.unlearned(places)) })
    }

    /// The graph that delegates every document.
    pub(crate) fn delegate_whole(&self, reason: &str) -> Lowered {
        let root = Node { rules: Vec::new(), ..self.graph[Graph::ROOT].clone() };
        let mut graph = Graph { nodes: vec![root], ..self.graph.clone() };
        delegate(&mut graph, Graph::ROOT, reason);
        Lowered { graph, unlearned: Some(self.unlearned(vec![(Graph::ROOT, Graph::ROOT)])) }
    }

    fn unlearned(&self, mut places: Vec<(NodeId, NodeId)>) -> Unlearned {
        let subschema = |node: NodeId| {
            let rule = |rule: &Rule| (rule.check.clone(), self.annotations.evaluates(node, rule));
            Subschema {
                checks: self.graph[node].rules.iter().map(rule).collect(),
                unevaluated: Container::ALL.map(|it| self.annotations.unevaluated.get(&(node, it)).copied()),
            }
        };
        places.sort_unstable();
        Unlearned {
            subschemas: (0..self.graph.nodes.len()).map(NodeId::new).map(subschema).collect(),
            places,
        }
    }
}

/// Takes the subschema at `node` out of what is learned.
fn delegate(graph: &mut Graph, node: NodeId, reason: &str) {
    let check = Check::Delegated { reason: reason.to_owned() };
    graph.nodes[node.index()].rules = vec![Rule { keyword: String::new(), check }];
}
