//! Drops what asks nothing: empty subschemas, bare references, and nodes that nothing reaches.

use roca_json_model::graph::{Check, Graph, NodeId, Span};

/// Each round sees one level further. What is left after these costs a little time and no verdict.
const ROUNDS: usize = 16;

/// Returns the new id of each node that is kept.
pub(super) fn simplify(graph: &mut Graph) -> Vec<Option<NodeId>> {
    for _ in 0..ROUNDS {
        let empty: Vec<bool> = graph.nodes.iter().map(|node| node.rules.is_empty()).collect();
        for node in &mut graph.nodes {
            node.rules.retain(|rule| !always_holds(&rule.check, |node| empty[node.index()]));
        }
        if graph.nodes.iter().zip(empty).all(|(node, was_empty)| node.rules.is_empty() == was_empty) {
            break;
        }
    }
    for rule in graph.nodes.iter_mut().flat_map(|node| &mut node.rules) {
        if let Check::Any(branches) | Check::One(branches) = &rule.check
            && let [only] = branches[..]
        {
            rule.check = Check::All(only);
        }
    }
    keep_reachable(graph)
}

fn always_holds(check: &Check, is_empty: impl Fn(NodeId) -> bool) -> bool {
    match check {
        Check::All(node) | Check::Names(node) => is_empty(*node),
        Check::Members { value, .. } | Check::Items { value, .. } => is_empty(*value),
        Check::Any(branches) => branches.iter().copied().any(is_empty),
        Check::If([_, then, otherwise]) => is_empty(*then) && is_empty(*otherwise),
        Check::Contains { count, .. } => *count == Span::at_least(0),
        Check::Never
        | Check::Type(_)
        | Check::Enum(_)
        | Check::Minimum { .. }
        | Check::Maximum { .. }
        | Check::MultipleOf(_)
        | Check::Length(_)
        | Check::Pattern(_)
        | Check::Format(_)
        | Check::Required { .. }
        | Check::Size(..)
        | Check::Unique
        | Check::Branches { .. }
        | Check::Delegated { .. }
        | Check::Literal { .. }
        | Check::One(_)
        | Check::Not(_) => false,
    }
}

/// Renumbers the nodes in the order in which the root reaches them, skipping bare references.
fn keep_reachable(graph: &mut Graph) -> Vec<Option<NodeId>> {
    let target = |mut node: NodeId| {
        while let [rule] = &graph[node].rules[..]
            && let Check::All(next) = rule.check
        {
            node = next;
        }
        node
    };
    let targets: Vec<NodeId> = (0..graph.nodes.len()).map(|node| target(NodeId::new(node))).collect();

    let mut old = std::mem::take(&mut graph.nodes);
    let mut numbers = vec![None; old.len()];
    let mut order = vec![targets[Graph::ROOT.index()]];
    numbers[order[0].index()] = Some(Graph::ROOT);
    while let Some(next) = order.get(graph.nodes.len()) {
        let mut node = std::mem::take(&mut old[next.index()]);
        for named in node.rules.iter_mut().flat_map(|rule| rule.check.nodes_mut()) {
            let target = targets[named.index()];
            *named = *numbers[target.index()].get_or_insert_with(|| {
                order.push(target);
                NodeId::new(order.len() - 1)
            });
        }
        graph.nodes.push(node);
    }
    numbers
}
