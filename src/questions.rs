//! The many small questions that `lint` and `examples` ask about one schema, within one budget.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use roca_json_model::Model;
use roca_json_model::graph::{Check, Constant, NodeId, RuleId, Types};
use roca_json_solver::{Formula, Solver, Undecided, Value};

/// The steps of all questions together, which take a few seconds. What is left then is undecided.
const TOTAL_STEPS: u64 = 100_000_000;
/// The steps of one question. Each that uses them up halves those of the next, down to the second number.
const QUESTION_STEPS: u64 = 2_000_000;
const LEAST_STEPS: u64 = 100_000;

/// The types that a value can have, each with its name in a sentence.
pub(crate) const TYPES: [(Types, &str); 6] = [
    (Types::OBJECT, "object"),
    (Types::ARRAY, "array"),
    (Types::STRING, "string"),
    (NUMBERS, "number"),
    (Types::BOOLEAN, "boolean"),
    (Types::NULL, "null"),
];
pub(crate) const NUMBERS: Types = Types::NUMBER.with(Types::INTEGER).with(Types::WRITTEN_INTEGER);

/// A solver for one schema.
pub(crate) struct Questions {
    solver: Solver,
    question_steps: u64,
    /// The work that was done outside the solver, in its steps.
    spent: u64,
}

impl Questions {
    pub(crate) fn new(rules: &Arc<Model>) -> Self {
        Self { solver: Solver::new(std::slice::from_ref(rules)), question_steps: QUESTION_STEPS, spent: 0 }
    }

    pub(crate) fn node(&self, node: NodeId) -> Formula {
        self.solver.node(0, node)
    }

    pub(crate) fn rule(&self, rule: RuleId) -> Formula {
        self.solver.rule(0, rule)
    }

    /// The values that satisfy all of `parts`. A new formula takes memory, so it costs steps.
    pub(crate) fn all(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.solver.all(parts.into_iter().inspect(|_| self.spent += 2))
    }

    /// A value that satisfies all of `parts`, or `None` if it is proven that there is none.
    pub(crate) fn solve(
        &mut self,
        parts: impl IntoIterator<Item = Formula>,
    ) -> Result<Option<Value>, Undecided> {
        let (question, before) = (self.all(parts), self.solver.steps());
        // With the budget gone, there is still enough for what is known already.
        self.solver.set_budget(if self.is_exhausted() { 10 } else { self.question_steps });
        let answer = self.solver.solve(question);
        if self.solver.steps() - before >= self.question_steps {
            self.question_steps = LEAST_STEPS.max(self.question_steps / 2);
        }
        self.solver.set_budget(QUESTION_STEPS);
        answer
    }

    /// Whether it is proven that no value satisfies all of `parts`.
    pub(crate) fn is_impossible(&mut self, parts: impl IntoIterator<Item = Formula>) -> bool {
        self.solve(parts) == Ok(None)
    }

    /// Whether a value was found that satisfies all of `parts`.
    pub(crate) fn is_possible(&mut self, parts: impl IntoIterator<Item = Formula>) -> bool {
        matches!(self.solve(parts), Ok(Some(_)))
    }

    /// Counts work that is done outside the solver.
    pub(crate) fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.solver.steps() + self.spent >= TOTAL_STEPS
    }
}

impl Deref for Questions {
    type Target = Solver;

    fn deref(&self) -> &Solver {
        &self.solver
    }
}

impl DerefMut for Questions {
    fn deref_mut(&mut self) -> &mut Solver {
        &mut self.solver
    }
}

/// The one type of value that `check` can reject, if it lets all the others pass.
pub(crate) fn subject(check: &Check) -> Option<Types> {
    match check {
        Check::Minimum { .. } | Check::Maximum { .. } | Check::MultipleOf(_) => Some(NUMBERS),
        Check::Length(_) | Check::Pattern(_) | Check::Format(_) => Some(Types::STRING),
        Check::Members { .. } | Check::Names(_) | Check::Required { .. } => Some(Types::OBJECT),
        Check::Items { .. } | Check::Unique | Check::Contains { .. } => Some(Types::ARRAY),
        Check::Size(container, _) => Some(Types::of(*container)),
        Check::Never
        | Check::Type(_)
        | Check::Enum(_)
        | Check::Branches { .. }
        | Check::Delegated { .. }
        | Check::All(_)
        | Check::Literal { .. }
        | Check::Any(_)
        | Check::One(_)
        | Check::Not(_)
        | Check::If(_) => None,
    }
}

/// The types that `check` is about or lists.
pub(crate) fn mentioned(check: &Check) -> Types {
    let of = |constant: &Constant| match constant {
        Constant::Null => Types::NULL,
        Constant::Bool(_) => Types::BOOLEAN,
        Constant::Number(_) => NUMBERS,
        Constant::String(_) => Types::STRING,
    };
    if let Check::Type(types) = check {
        *types
    } else if let Check::Enum(constants) = check {
        constants.iter().map(of).fold(Types::NONE, Types::with)
    } else {
        subject(check).unwrap_or(Types::NONE)
    }
}
