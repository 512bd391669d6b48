//! What the source says about a place.
//!
//! The solver's formulas decide whether a document breaks. The source's own rules are needed for the rest:
//! to say what a keyword was before, and to tell whether a key was ever declared.

use std::rc::Rc;

use roca_json_model::graph::{Check, Keys, NodeId, Rule, RuleId};
use roca_json_solver::{Formula, Step, Value};
use rustc_hash::FxHashSet;

use super::walk::{Side, Task, Walk};

impl Side<'_> {
    /// The rules of `nodes`, and of the subschemas that `follow` says apply to the same value through them.
    pub(super) fn rules_through(
        self,
        nodes: &[NodeId],
        mut follow: impl FnMut(&Check) -> Vec<NodeId>,
    ) -> Vec<RuleId> {
        let (mut nodes, mut seen) = (nodes.to_vec(), FxHashSet::from_iter(nodes.iter().copied()));
        let (mut rules, mut next) = (Vec::new(), 0);
        while let Some(&node) = nodes.get(next) {
            for (rule, check) in self.graph.rules(node) {
                rules.push(rule);
                if !check.in_place().is_empty() {
                    nodes.extend(follow(check).into_iter().filter(|&inner| seen.insert(inner)));
                }
            }
            next += 1;
        }
        rules
    }

    /// What `node` stands for, if it is nothing but a reference, and otherwise itself.
    pub(super) fn referent(self, mut node: NodeId) -> NodeId {
        while let [Rule { check: Check::All(next), .. }] = self.graph[node].rules[..] {
            node = next;
        }
        node
    }

    /// The rules that hold wherever `node` does, through `allOf` and references.
    pub(super) fn unconditional_rules(self, node: NodeId) -> Vec<RuleId> {
        self.rules_through(
            &[node],
            |check| if let Check::All(inner) = check { vec![*inner] } else { Vec::new() },
        )
    }
}

impl Walk<'_> {
    /// The source's rules for the task's place, but for those of branches that its context rules out.
    pub(super) fn rules_that_may_apply(&mut self, task: &Task) -> Vec<RuleId> {
        let rules = self.source.rules_through(&task.peers, |check| {
            let is_union = matches!(check, Check::Any(_) | Check::One(_));
            if is_union { self.live_branches(task, check.in_place()) } else { check.in_place().to_vec() }
        });
        self.spend(rules.len());
        rules
    }

    /// Those of the source's `branches` that a value of the task's context may satisfy.
    fn live_branches(&mut self, task: &Task, branches: &[NodeId]) -> Vec<NodeId> {
        let mut unseen: Vec<Formula> =
            branches.iter().map(|&it| self.solver.node(self.source.schema, it)).collect();
        loop {
            self.spend(unseen.len());
            let one_of_them = self.solver.any(unseen.iter().copied());
            let count = unseen.len();
            match self.solve([task.context, one_of_them]) {
                Ok(None) => break,
                Ok(Some(value)) => unseen.retain(|&branch| !self.holds(branch, value)),
                Err(_) => {}
            }
            if unseen.len() == count {
                return branches.to_vec();
            }
        }
        let dead = FxHashSet::from_iter(unseen);
        branches
            .iter()
            .copied()
            .filter(|&it| !dead.contains(&self.solver.node(self.source.schema, it)))
            .collect()
    }

    /// The source's rules for the task's place that `value` has to satisfy, in the branches that it takes.
    pub(super) fn rules_that_apply(&mut self, task: &Task, value: Value) -> Vec<RuleId> {
        let source = self.source;
        let mut holds = |node| self.holds(self.solver.node(source.schema, node), value);
        let peers: Vec<NodeId> = task.peers.iter().copied().filter(|&peer| holds(peer)).collect();
        source.rules_through(&peers, |check| {
            if let &Check::If([condition, then, otherwise]) = check {
                return vec![if holds(condition) { then } else { otherwise }];
            }
            check.in_place().iter().copied().filter(|&inner| holds(inner)).collect()
        })
    }

    /// The source's subschemas, among its `rules` for a place, for the children that `step` can lead to.
    pub(super) fn peers_below(&mut self, rules: &[RuleId], step: &Step) -> Rc<[NodeId]> {
        self.spend(rules.len() / 4);
        let mut peers = Vec::new();
        for &rule in rules {
            let check = &self.source.graph[rule];
            let applies = match (check, step) {
                (Check::Members { keys, .. }, Step::Key(_) | Step::Keys(_)) => self.shares_a_key(keys, step),
                (Check::Items { positions, .. }, Step::Items(span)) => {
                    positions.min <= span.max && span.min <= positions.max
                }
                _ => matches!((check, step), (Check::Contains { .. }, Step::Items(_))),
            };
            peers.extend(check.child().filter(|_| applies).map(|child| self.source.referent(child)));
        }
        peers.sort_unstable();
        peers.dedup();
        peers.into()
    }

    /// Whether one of the source's `rules` names `key` or restricts its value.
    pub(super) fn declares(&mut self, rules: &[RuleId], key: &str) -> bool {
        let Side { graph, schema } = self.source;
        self.dropped_keys.contains(key)
            || rules.iter().any(|&rule| {
                if let Check::Members { keys, value } = &graph[rule] {
                    let is_open = matches!(keys, Keys::Class { .. })
                        && self.solver.node(schema, *value) == Formula::TRUE;
                    !is_open && self.shares_a_key(keys, &Step::Key(key.to_owned()))
                } else if let Check::Required { keys, if_present } = &graph[rule] {
                    keys.iter().chain(if_present).any(|name| name == key)
                } else {
                    matches!(graph[rule], Check::Delegated { .. })
                }
            })
    }

    /// Whether the source's `keys` may hold a key that `step` can take.
    fn shares_a_key(&mut self, keys: &Keys, step: &Step) -> bool {
        let others = match (keys, step) {
            (Keys::Name(name), Step::Key(key)) => return name == key,
            (_, Step::Key(key)) => self.solver.keys(self.source.schema, &Keys::Name(key.clone())),
            (_, Step::Keys(others)) => *others,
            (_, Step::Items(_)) => return false,
        };
        let keys = self.solver.keys(self.source.schema, keys);
        self.solve([keys, others]) != Ok(None)
    }

    /// Whether `value` is known to satisfy `formula`. Only for choices on which no verdict depends.
    pub(super) fn holds(&mut self, formula: Formula, value: Value) -> bool {
        self.solver.holds(formula, value) == Ok(true)
    }
}
