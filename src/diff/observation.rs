//! What the walk notes on its way: for each keyword of the target, a witness or a doubt.

use roca_json_model::graph::{Graph, NodeId, RuleId, push_segment};
use roca_json_solver::{Formula, Undecided, Value};

use super::Kind;
use super::walk::{Hole, Side, Task, Walk};

/// A place in a schema: the document of `node`, and a pointer into it.
#[derive(Clone)]
pub(super) struct Spot {
    pub(super) node: NodeId,
    pub(super) pointer: String,
}

impl Spot {
    pub(super) fn of_node(graph: &Graph, node: NodeId) -> Self {
        Self { node, pointer: graph[node].pointer.clone() }
    }

    pub(super) fn of_rule(graph: &Graph, rule: RuleId) -> Self {
        Self { node: rule.node, pointer: graph.keyword_location(rule) }
    }
}

/// A finding whose witness is yet to be confirmed.
pub(super) struct Observation {
    pub(super) keyword: Spot,
    pub(super) counterpart: Spot,
    pub(super) instance_location: String,
    pub(super) evidence: Evidence,
}

pub(super) enum Evidence {
    Witness { kind: Kind, message: String, document: String },
    Doubt(String),
}

impl Walk<'_> {
    /// Reports `rule` if it rejects a value of the task's context that satisfies `case`.
    pub(super) fn report(
        &mut self,
        task: &Task,
        rule: RuleId,
        case: Formula,
        peers: &[RuleId],
    ) -> Result<(), Undecided> {
        let Side { graph, schema } = self.target;
        if self.is_observed(&Spot::of_rule(graph, rule), Kind::Break) {
            return Ok(());
        }
        let breaking = [task.context, case, !self.solver.rule(schema, rule)];
        let Some(value) = self.solve(breaking)? else { return Ok(()) };
        // The clearest witness breaks nothing else in the same subschema.
        let others = graph.rules(rule.node).filter(|&(other, _)| other != rule);
        let others: Vec<Formula> = others.map(|(other, _)| self.solver.rule(schema, other)).collect();
        let value = self.solve(breaking.into_iter().chain(others)).ok().flatten().unwrap_or(value);
        let (message, counterpart) = self.describe(task, rule, value, peers);
        self.observe(
            Kind::Break,
            Spot::of_rule(graph, rule),
            counterpart,
            message,
            task.hole.as_deref(),
            value,
        );
        Ok(())
    }

    /// Notes the document that `value` makes of the one with the `hole`, as the witness for `keyword`.
    pub(super) fn observe(
        &mut self,
        kind: Kind,
        keyword: Spot,
        counterpart: Spot,
        message: String,
        hole: Option<&Hole>,
        value: Value,
    ) {
        if self.observed.insert((self.target.graph[keyword.node].document, keyword.pointer.clone(), kind)) {
            let holes = std::iter::successors(hole, |hole| hole.outer.as_deref());
            let document =
                holes.fold(value, |child, hole| self.solver.replace(hole.container, hole.position, child));
            let document = self.solver.text(document);
            self.spend(document.len() / 4);
            let (instance_location, evidence) =
                (self.location(hole), Evidence::Witness { kind, message, document });
            self.observations.push(Observation { keyword, counterpart, instance_location, evidence });
        }
    }

    /// Notes that it is not known whether `rule` rejects a value of the task's context.
    pub(super) fn doubt(&mut self, task: &Task, rule: RuleId, reason: &str) {
        let graph = self.target.graph;
        let keyword = match graph[rule].child() {
            Some(child) if graph[child].pointer.starts_with(&graph.keyword_location(rule)) => {
                Spot::of_node(graph, child)
            }
            _ => Spot::of_rule(graph, rule),
        };
        if self.observed.insert((graph[rule.node].document, keyword.pointer.clone(), Kind::Undecided)) {
            let evidence =
                Evidence::Doubt(format!("cannot tell whether this breaks {}: {reason}", task.subject));
            let counterpart = Spot::of_node(self.source.graph, task.nearest);
            let instance_location = self.location(task.hole.as_deref());
            self.observations.push(Observation { keyword, counterpart, instance_location, evidence });
        }
    }

    /// Notes that the steps ran out in `task`. The doubt is about all that is left, so it lies at the root.
    pub(super) fn give_up(&mut self, task: &Task) {
        let reached = self.target.graph.location(task.node);
        let message = format!(
            "cannot tell what else this breaks: there are too many cases to try, and the comparison stopped at {reached}"
        );
        let [keyword, counterpart] =
            [self.target, self.source].map(|side| Spot::of_node(side.graph, Graph::ROOT));
        let evidence = Evidence::Doubt(message);
        self.observations.push(Observation {
            keyword,
            counterpart,
            instance_location: String::new(),
            evidence,
        });
    }

    fn is_observed(&self, keyword: &Spot, kind: Kind) -> bool {
        self.observed.contains(&(self.target.graph[keyword.node].document, keyword.pointer.clone(), kind))
    }

    /// The JSON Pointer of the `hole` in its document.
    fn location(&self, hole: Option<&Hole>) -> String {
        let holes: Vec<&Hole> = std::iter::successors(hole, |hole| hole.outer.as_deref()).collect();
        let mut pointer = String::new();
        for hole in holes.into_iter().rev() {
            let key =
                self.solver.children(hole.container)[hole.position].0.and_then(|key| self.solver.as_str(key));
            push_segment(&mut pointer, key.unwrap_or(&hole.position.to_string()));
        }
        pointer
    }

    pub(super) fn into_observations(self) -> Vec<Observation> {
        // A keyword that surely breaks something needs no warning and no doubt beside that.
        let Self { mut observations, observed, target, .. } = self;
        observations.retain(|Observation { keyword, evidence, .. }| {
            matches!(evidence, Evidence::Witness { kind: Kind::Break, .. })
                || !observed.contains(&(
                    target.graph[keyword.node].document,
                    keyword.pointer.clone(),
                    Kind::Break,
                ))
        });
        observations
    }
}
