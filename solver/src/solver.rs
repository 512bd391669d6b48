//! The solver as its callers see it.

use std::sync::Arc;

use roca_json_model::Model;
use roca_json_model::graph::{Keys, NodeId, RuleId, Span};
use rustc_hash::FxHashSet;

use crate::budget::Undecided;
use crate::evaluate::Truths;
use crate::formula::{self, Formula, Term, Terms, Tests, Translation};
use crate::kinds::Languages;
use crate::search::{Causes, Goals};
use crate::value::{Json, Kind, Value, Values};

/// One step from a container to a member or item.
#[derive(Debug, Clone)]
pub enum Step {
    /// To the member with this key.
    Key(String),
    /// To some member whose key satisfies this formula, which [`Solver::keys`] can make.
    Keys(Formula),
    /// To some item at one of these positions.
    Items(Span),
}

/// Answers questions about the rules of some schemas, and remembers what it has found out.
///
/// A schema is named by its position in the list that the solver was made from.
pub struct Solver {
    pub(crate) terms: Terms,
    pub(crate) tests: Tests,
    pub(crate) values: Values,
    nodes: Vec<Vec<(Formula, Vec<Formula>)>>,
    pub(crate) truths: Truths,
    pub(crate) goals: Goals,
    pub(crate) languages: Languages,
    seed: u64,
    /// The steps that one question may take.
    pub(crate) budget: u64,
    /// The steps taken by all questions so far.
    pub(crate) steps: u64,
    /// The value of `steps` when the present question was asked.
    pub(crate) start: u64,
    pub(crate) depth: usize,
}

impl Solver {
    /// The steps that one question may take, unless told otherwise. They take some tenths of a second.
    pub const DEFAULT_BUDGET: u64 = 10_000_000;

    /// A solver for the rules of `models`. It never looks at their automata, so they need not have any.
    pub fn new(models: &[Arc<Model>]) -> Self {
        let Translation { terms, tests, values, nodes } = formula::translate(models);
        Self {
            terms,
            tests,
            values,
            nodes,
            truths: Truths::default(),
            goals: Goals::default(),
            languages: Languages::default(),
            seed: 0,
            budget: Self::DEFAULT_BUDGET,
            steps: 0,
            start: 0,
            depth: 0,
        }
    }

    /// Varies the values that are found from now on. The first seed, zero, gives the plainest ones.
    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
        self.goals.forget_values();
    }

    /// Sets the steps that each question may take from now on.
    pub fn set_budget(&mut self, steps: u64) {
        self.budget = steps;
    }

    /// The steps that all questions so far have taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The values that satisfy a `node` of the `schema`.
    pub fn node(&self, schema: usize, node: NodeId) -> Formula {
        self.nodes[schema][node.index()].0
    }

    /// The values that satisfy one `rule` of the `schema`.
    pub fn rule(&self, schema: usize, rule: RuleId) -> Formula {
        self.nodes[schema][rule.node.index()].1[rule.index as usize]
    }

    /// The strings that are among the `keys` of a rule of the `schema`. Other kinds may satisfy it too.
    pub fn keys(&mut self, schema: usize, keys: &Keys) -> Formula {
        formula::key_class(keys, schema, &mut self.terms, &mut self.tests, &mut self.values)
    }

    /// The values that satisfy all of `parts`.
    pub fn all(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.terms.all(parts)
    }

    /// The values that satisfy one or more of `parts`.
    pub fn any(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.terms.any(parts)
    }

    /// The values that satisfy two or more of `parts`.
    pub fn two(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.terms.two(parts)
    }

    /// Formulas that every value of `formula` satisfies, as far as that is plain without a search.
    pub fn conjuncts(&self, formula: Formula) -> FxHashSet<Formula> {
        let (mut waiting, mut seen) = (vec![formula], FxHashSet::from_iter([Formula::TRUE, formula]));
        while let Some(formula) = waiting.pop() {
            if let (Term::All(parts), true) = (self.terms.get(formula), formula.is_positive()) {
                waiting.extend(parts.iter().filter(|&&part| seen.insert(part)));
            }
        }
        seen
    }

    /// The values of the same kind as `value`: the strings, the numbers, the objects and so on.
    pub fn kind_of(&mut self, value: Value) -> Formula {
        self.terms.kinds(self.values.kind(value).bit())
    }

    /// The values that equal one of `choices`.
    pub fn one_of(&mut self, choices: impl IntoIterator<Item = Value>) -> Formula {
        self.terms.one_of(choices, &self.values)
    }

    /// The values in which `path` leads to something that satisfies `formula`.
    pub fn at(&mut self, path: &[Step], formula: Formula) -> Formula {
        path.iter().rev().fold(formula, |inner, step| {
            let value = !inner;
            !match *step {
                Step::Key(ref key) => {
                    self.terms.atom(Kind::Object, Term::Member { key: self.values.string(key), value })
                }
                Step::Keys(keys) => self.terms.atom(Kind::Object, Term::Members { keys, value }),
                Step::Items(Span { min, max }) => {
                    self.terms.atom(Kind::Array, Term::Items { positions: (min, max), value })
                }
            }
        })
    }

    /// A small value that satisfies `formula`, or `None` if it is proven that no value does.
    pub fn solve(&mut self, formula: Formula) -> Result<Option<Value>, Undecided> {
        self.ask(|solver| {
            let mut causes = Causes::NONE;
            match (solver.find(formula, &mut causes)?, causes.doubt) {
                (None, Some(doubt)) => Err(doubt),
                (found, _) => Ok(found),
            }
        })
    }

    /// Whether `value` satisfies `formula`.
    pub fn holds(&mut self, formula: Formula, value: Value) -> Result<bool, Undecided> {
        self.ask(|solver| solver.satisfies(value, formula))
    }

    /// The compact JSON text of `value`.
    pub fn text(&self, value: Value) -> String {
        self.values.text(value)
    }

    /// The text of `value` without quotes or escapes, if it is a string.
    pub fn as_str(&self, value: Value) -> Option<&str> {
        (self.values.kind(value) == Kind::String).then(|| self.values.characters(value))
    }

    /// The members of an object, each with its key, or the items of an array.
    pub fn children(&self, container: Value) -> Vec<(Option<Value>, Value)> {
        self.children_of(container)
    }

    /// The values that can replace the child at `position` so that `container` satisfies `formula`.
    ///
    /// Where a delegated subschema applies to the container, only the present child is considered.
    pub fn replacements(
        &mut self,
        formula: Formula,
        container: Value,
        position: usize,
    ) -> Result<Formula, Undecided> {
        self.ask(|solver| solver.around_hole(formula, container, position))
    }

    /// `container` with `child` in place of its child at `position`.
    pub fn replace(&mut self, container: Value, position: usize, child: Value) -> Value {
        let mut children = self.children_of(container);
        children[position].1 = child;
        match children.iter().map(|&(key, value)| Some((key?, value))).collect() {
            Some(members) => self.values.object(members),
            None => self.values.add(Json::Array(children.into_iter().map(|(_, item)| item).collect())),
        }
    }

    /// One of `count` choices: the first without a seed, and otherwise any, but the same for one `salt`.
    pub(crate) fn vary(&self, salt: Formula, count: usize) -> usize {
        if self.seed == 0 {
            return 0;
        }
        let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mix(mix(mix(self.seed) ^ salt.index() as u64)) >> 32) as usize % count.max(1)
    }
}
