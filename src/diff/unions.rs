//! The way into a union of the target.
//!
//! A value that no branch accepts fails in every branch, but only one of them was meant for it, and the
//! change is there. So the values are split by the branch of the source that they take, and each share goes
//! to the branch of the target that resembles it most. A share without one is reported at the union itself.
//! Resemblance only chooses where a break is reported. Every value is in some share.

use std::collections::BTreeMap;

use roca_json_model::graph::{Check, Keys, NodeId, RuleId};
use roca_json_solver::{Formula, Solver, Step, Undecided, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::{MAX_CASES, Side, Task, Walk};

/// A branch of either version, by what it can be recognised.
struct Branch<'a> {
    node: NodeId,
    formula: Formula,
    features: FxHashSet<Feature<'a>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Feature<'a> {
    Rule(Formula),
    Keyword(&'a str),
    Key(&'a str),
    Location(&'a str),
}

impl<'a> Branch<'a> {
    fn new(side: Side<'a>, node: NodeId, solver: &Solver) -> Self {
        let mut features = FxHashSet::default();
        for rule in side.unconditional_rules(node) {
            features.extend([
                Feature::Rule(solver.rule(side.schema, rule)),
                Feature::Keyword(side.graph.keyword(rule)),
                Feature::Location(&side.graph[rule.node].pointer),
            ]);
            if let Check::Members { keys: Keys::Name(name), .. } = &side.graph[rule] {
                features.insert(Feature::Key(name));
            }
        }
        Self { node, formula: solver.node(side.schema, node), features }
    }

    /// The thousandths of their features that two branches share, or more still if they ask the same.
    fn resemblance(&self, other: &Self) -> usize {
        let shared = self.features.intersection(&other.features).count();
        let all = self.features.len() + other.features.len() - shared;
        if self.formula == other.formula { usize::MAX } else { 1000 * shared / all.max(1) }
    }
}

impl<'a> Walk<'a> {
    /// Splits the values that satisfy none of the `branches` of `rule`.
    pub(super) fn split_union(
        &mut self,
        task: &Task,
        rule: RuleId,
        branches: &[NodeId],
        peers: &[RuleId],
    ) -> Result<(), Undecided> {
        let gates = self.gates(branches);
        let branches: Vec<Branch> =
            branches.iter().map(|&node| Branch::new(self.target, node, self.solver)).collect();
        let unions = peers
            .iter()
            .map(|&peer| &self.source.graph[peer])
            .filter(|it| matches!(it, Check::Any(_) | Check::One(_)));
        let origins: Vec<Branch> = unions
            .flat_map(Check::in_place)
            .map(|&node| Branch::new(self.source, node, self.solver))
            .collect();
        let size: usize = branches.iter().chain(&origins).map(|branch| branch.features.len()).sum();
        let accepted = self.solver.any(branches.iter().map(|branch| branch.formula));

        let (mut uncovered, mut rejected, mut doubt) = (vec![task.context], !accepted, Ok(()));
        for _ in 0..MAX_CASES {
            self.spend(size / 4);
            // If it is not known whether a value is rejected, its share's task will say where the doubt lies.
            let found = self.solve(uncovered.iter().copied().chain([rejected])).or_else(|_| {
                rejected = Formula::TRUE;
                self.solve(uncovered.iter().copied())
            });
            let Some(value) = found? else { return doubt };
            let passed: Vec<bool> =
                gates.iter().map(|&gate| self.solver.holds(gate, value)).collect::<Result<_, _>>()?;
            let (origin, meant) = self.pair(value, &origins, &branches, &gates, &passed);
            let share = match meant {
                Some(meant) => {
                    let share = self.solver.all([origin, gates[meant]]);
                    let others = branches.iter().enumerate().filter(|&(other, _)| other != meant);
                    let context =
                        self.solver.all(others.map(|(_, other)| !other.formula).chain([task.context, share]));
                    let context = self.plainest(context, share, value);
                    self.tasks.push_front(Task { node: branches[meant].node, context, ..task.clone() });
                    share
                }
                None => {
                    let same_gates =
                        gates.iter().zip(passed).map(|(&gate, passed)| if passed { gate } else { !gate });
                    let share = self.solver.all(same_gates.chain([origin]));
                    let case = self.solver.all([share, !accepted]);
                    doubt = doubt.and(self.report(task, rule, case, peers));
                    share
                }
            };
            // Mostly a share is all of its origin, and to leave that out is the simpler question.
            let is_whole = self.solve([task.context, origin, !share, !accepted]) == Ok(None);
            uncovered.push(if is_whole { !origin } else { !share });
        }
        self.doubt(task, rule, "there are too many cases to try");
        Ok(())
    }

    /// `context`, which mentions every branch of both unions. If it has just the values of `share` that are
    /// of the kind of `value`, it is put in that way, and later questions need not go through the branches.
    fn plainest(&mut self, context: Formula, share: Formula, value: Value) -> Formula {
        let kind = self.solver.kind_of(value);
        let plain = self.solver.all([share, kind]);
        let is_same = self.solve([context, !kind]) == Ok(None) && self.solve([plain, !context]) == Ok(None);
        if is_same { plain } else { context }
    }

    /// The source's branch that `value` takes, as a formula, and the position of the target's for it.
    fn pair(
        &mut self,
        value: Value,
        origins: &[Branch],
        branches: &[Branch],
        gates: &[Formula],
        passed: &[bool],
    ) -> (Formula, Option<usize>) {
        let taken: Vec<&Branch> = origins.iter().filter(|origin| self.holds(origin.formula, value)).collect();
        let open: Vec<usize> = (0..branches.len()).filter(|&branch| passed[branch]).collect();
        let pairs = taken.iter().flat_map(|&origin| open.iter().map(move |&branch| (origin, branch)));
        let Some((origin, branch)) =
            pairs.rev().max_by_key(|&(origin, branch)| origin.resemblance(&branches[branch]))
        else {
            return (Formula::TRUE, if let [only] = open[..] { Some(only) } else { None });
        };
        // If the best match is more like another branch of the source, this one has been removed.
        let resemblance = origin.resemblance(&branches[branch]);
        let mut rivals = origins.iter().filter(|other| other.resemblance(&branches[branch]) > resemblance);
        let is_mutual = rivals.all(|rival| self.solve([rival.formula, gates[branch]]) == Ok(None));
        (origin.formula, is_mutual.then_some(branch))
    }

    /// The *tags* of the target's `branches`: the keys for which they ask different constants. With each
    /// come the positions of the branches that ask for one, and its formula.
    pub(super) fn tags(&self, branches: &[NodeId]) -> BTreeMap<&'a str, Vec<(usize, Formula)>> {
        let Side { graph, schema } = self.target;
        let mut tags = BTreeMap::<&str, Vec<(usize, Formula)>>::new();
        for (position, &branch) in branches.iter().enumerate() {
            for rule in self.target.unconditional_rules(branch) {
                if let Check::Members { keys: Keys::Name(key), value } = &graph[rule] {
                    let rules = self.target.unconditional_rules(*value).into_iter();
                    let single =
                        rules.filter(|&it| matches!(&graph[it], Check::Enum(choices) if choices.len() == 1));
                    tags.entry(key)
                        .or_default()
                        .extend(single.map(|it| (position, self.solver.rule(schema, it))));
                }
            }
        }
        tags.retain(|_, constants| constants.windows(2).any(|pair| pair[0].1 != pair[1].1));
        tags
    }

    /// For each branch, what a value that is meant for it surely satisfies: its types and its tags.
    fn gates(&mut self, branches: &[NodeId]) -> Vec<Formula> {
        let mut known = FxHashMap::default();
        let mut gates: Vec<Vec<Formula>> =
            branches.iter().map(|&it| vec![self.types(it, &mut known)]).collect();
        for (key, constants) in self.tags(branches) {
            for (position, constant) in constants {
                gates[position].push(!self.solver.at(&[Step::Key(key.to_owned())], !constant));
            }
        }
        gates.into_iter().map(|parts| self.solver.all(parts)).collect()
    }

    /// The types that the target's `node` allows.
    fn types(&mut self, node: NodeId, known: &mut FxHashMap<NodeId, Formula>) -> Formula {
        if let Some(&types) = known.get(&node) {
            return types;
        }
        let mut parts = Vec::new();
        for (rule, check) in self.target.graph.rules(node) {
            if let Check::Type(_) | Check::Never = check {
                parts.push(self.solver.rule(self.target.schema, rule));
            } else if let Check::All(_) | Check::Any(_) | Check::One(_) = check {
                let each: Vec<Formula> =
                    check.in_place().iter().map(|&inner| self.types(inner, known)).collect();
                parts.push(self.solver.any(each));
            }
        }
        *known.entry(node).or_insert(self.solver.all(parts))
    }
}
