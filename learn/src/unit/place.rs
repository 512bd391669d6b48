//! Decides how much of a subschema's applicators one place takes on.
//!
//! Each clause doubles the symbols and states that a place may need, so an applicator is tried three
//! ways, the first that fits winning:
//!
//! 1. whole, with the rules of its branches as clauses of this place;
//! 2. with its branches as units that run side by side, and only their verdicts as clauses;
//! 3. as a unit of its own, whose verdict is one more unconditional rule.
//!
//! Taking on a subschema copies its rules, so a large one with many users costs their product. Once a
//! budget is spent, a place takes on only its own node's rules, and the rest of the work is linear.

use roca_json_model::alphabet::{Clauses, Place};
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{Applicator, Formula, PlaceShape};

const MAX_CLAUSES: usize = 6;
const MAX_SYMBOLS: usize = 32;
/// Bounds the work on one applicator even where its branches have no rules to count.
const MAX_SUBSCHEMAS: usize = 24;
/// How many rules may be looked at, over all places, before they stop taking on others.
const MAX_STEPS: usize = 5_000_000;

pub(super) struct Planner<'g> {
    pub(super) graph: &'g mut Graph,
    /// The nodes that hold just one applicator, so that its users share a unit.
    alone: FxHashMap<RuleId, NodeId>,
    clauses: Vec<Vec<RuleId>>,
    subschemas: usize,
    pub(super) steps: usize,
}

impl<'g> Planner<'g> {
    pub(super) fn new(graph: &'g mut Graph) -> Self {
        Self { graph, alone: FxHashMap::default(), clauses: Vec::new(), subschemas: 0, steps: 0 }
    }

    pub(super) fn has_budget(&self) -> bool {
        self.steps < MAX_STEPS
    }

    /// The place for `node`, with its symbols numbered from `first`.
    pub(super) fn plan(&mut self, node: NodeId, first: usize) -> (Place, PlaceShape) {
        let (rules, applicators) = self.conjunction(node);
        let is_alone = rules.is_empty() && applicators.len() == 1;
        self.clauses = vec![rules];
        let mut formula = Formula { clause: Some(0), applicators: Vec::new() };
        for rule in applicators {
            // An applicator may have no clause, and still lengthen every query.
            let applicator = if is_alone || (self.has_budget() && formula.applicators.len() < MAX_CLAUSES) {
                self.attempt(rule, Self::whole).or_else(|| self.attempt(rule, Self::side_by_side))
            } else {
                None
            };
            match applicator {
                Some(applicator) => formula.applicators.push(applicator),
                // The second way always fits an applicator that is alone, so this ends.
                None => {
                    let check = self.graph[rule].clone();
                    let keyword = self.graph.keyword(rule).to_owned();
                    let alone = self
                        .alone
                        .entry(rule)
                        .or_insert_with(|| self.graph.add(rule.node, &keyword, [check]));
                    let nodes = vec![*alone];
                    let verdict = self.branches(rule, nodes, 1);
                    self.clauses[0].push(verdict);
                }
            }
        }
        let shape = PlaceShape::new(self.graph, &self.clauses, formula, first);
        let clauses = std::mem::take(&mut self.clauses);
        (Place { node, clauses, nested: Vec::new(), symbols: shape.symbols }, shape)
    }

    /// Takes on `rule` in one `way`, or leaves everything as it was.
    fn attempt(
        &mut self,
        rule: RuleId,
        way: fn(&mut Self, RuleId) -> Option<Applicator>,
    ) -> Option<Applicator> {
        let (clauses, nodes) = (self.clauses.len(), self.graph.nodes.len());
        self.subschemas = 0;
        let applicator = way(self, rule).filter(|_| {
            self.steps += self.clauses.iter().map(Vec::len).sum::<usize>();
            PlaceShape::new(self.graph, &self.clauses, Formula::default(), 0).end() <= MAX_SYMBOLS
        });
        if applicator.is_none() {
            self.clauses.truncate(clauses);
            self.graph.nodes.truncate(nodes);
        }
        applicator
    }

    fn whole(&mut self, rule: RuleId) -> Option<Applicator> {
        let check = self.graph[rule].clone();
        self.steps += check.in_place().len();
        let operands = check.in_place().iter().map(|&node| self.subschema(node)).collect::<Option<_>>()?;
        Applicator::new(&check, operands)
    }

    fn subschema(&mut self, node: NodeId) -> Option<Formula> {
        self.subschemas += 1;
        if self.subschemas > MAX_SUBSCHEMAS || !self.has_budget() {
            return None;
        }
        let (rules, applicators) = self.conjunction(node);
        let formula = if rules.is_empty() { Formula::default() } else { self.clause(rules)? };
        let applicators = applicators.into_iter().map(|rule| self.whole(rule)).collect::<Option<_>>()?;
        Some(Formula { applicators, ..formula })
    }

    /// The branches of a union all play the same part, so their verdicts are summed up as "one or
    /// more hold" and "two or more hold". `oneOf` over those two is `oneOf` over the branches.
    fn side_by_side(&mut self, rule: RuleId) -> Option<Applicator> {
        let check = self.graph[rule].clone();
        let tallies: Vec<(Vec<NodeId>, u8)> = match &check {
            Check::Any(nodes) => vec![(nodes.clone(), 1)],
            Check::One(nodes) => vec![(nodes.clone(), 1), (nodes.clone(), 2)],
            Check::Not(_) | Check::If(_) => check.in_place().iter().map(|&node| (vec![node], 1)).collect(),
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Members { .. }
            | Check::Names(_)
            | Check::Items { .. }
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::All(_)
            | Check::Literal { .. } => return None,
        };
        let operand = |(nodes, at_least): (Vec<NodeId>, u8)| match nodes[..] {
            [node] if at_least == 1 && self.graph[node].rules.is_empty() => Some(Formula::default()),
            _ => {
                let tally = self.branches(rule, nodes, at_least);
                self.clause(vec![tally])
            }
        };
        Applicator::new(&check, tallies.into_iter().map(operand).collect::<Option<_>>()?)
    }

    fn branches(&mut self, beside: RuleId, nodes: Vec<NodeId>, at_least: u8) -> RuleId {
        let keyword = self.graph.keyword(beside).to_owned();
        RuleId {
            node: self.graph.add(beside.node, &keyword, [Check::Branches { nodes, at_least }]),
            index: 0,
        }
    }

    fn clause(&mut self, rules: Vec<RuleId>) -> Option<Formula> {
        const { assert!(MAX_CLAUSES <= Clauses::BITS as usize) };
        (self.clauses.len() < MAX_CLAUSES).then(|| {
            self.clauses.push(rules);
            Formula { clause: Some(self.clauses.len() as u8 - 1), applicators: Vec::new() }
        })
    }

    /// The rules that must all hold for `node`, through `allOf` and references: the plain ones, and the
    /// applicators that offer a choice.
    fn conjunction(&mut self, node: NodeId) -> (Vec<RuleId>, Vec<RuleId>) {
        let (mut plain, mut applicators) = (Vec::new(), Vec::new());
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![node]);
        while let Some(node) = waiting.pop() {
            self.steps += self.graph[node].rules.len();
            for index in 0..self.graph[node].rules.len() as u32 {
                let rule = RuleId { node, index };
                match self.graph[rule] {
                    Check::All(inner) | Check::Literal { node: inner, .. } if self.has_budget() => {
                        waiting.extend(seen.insert(inner).then_some(inner));
                    }
                    Check::All(inner) | Check::Literal { node: inner, .. } => {
                        plain.push(self.branches(rule, vec![inner], 1));
                    }
                    Check::Any(_) | Check::One(_) | Check::Not(_) | Check::If(_) => applicators.push(rule),
                    Check::Never
                    | Check::Type(_)
                    | Check::Enum(_)
                    | Check::Minimum { .. }
                    | Check::Maximum { .. }
                    | Check::MultipleOf(_)
                    | Check::Length(_)
                    | Check::Pattern(_)
                    | Check::Format(_)
                    | Check::Members { .. }
                    | Check::Names(_)
                    | Check::Items { .. }
                    | Check::Required { .. }
                    | Check::Size(..)
                    | Check::Unique
                    | Check::Contains { .. }
                    | Check::Branches { .. }
                    | Check::Delegated { .. } => plain.push(rule),
                }
            }
        }
        (plain, applicators)
    }
}
