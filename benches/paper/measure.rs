//! One run of a learner against the clock, and statistics over many.

use std::time::Duration;

use clap::ValueEnum;
use roca_automata::{
    Answer, Counting, Dfa, LearnError, QueryCounts, Roca, Teacher, learn_roca, learn_roca_with_table,
};

use crate::clock;

/// The clock is read only at equivalence queries. This bounds a run that never gets to the next one.
const MAX_QUERIES: u64 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Learner {
    /// Discrimination trees, as in the product
    Trees,
    /// The paper's observation table
    Table,
}

pub struct Run<S> {
    /// `None` if the time ran out.
    pub roca: Option<Roca<S>>,
    /// The teacher's time included, and capped at the limit as in the paper.
    pub seconds: f64,
    pub queries: QueryCounts,
}

impl Learner {
    pub fn run<T: Teacher>(
        self,
        teacher: T,
        alphabet: Vec<T::Symbol>,
        limit: Duration,
    ) -> Result<Run<T::Symbol>, LearnError> {
        let start = clock::now();
        let mut teacher = Counting::new(Impatient { teacher, deadline: start + limit });
        let result = match self {
            Self::Trees => learn_roca(&mut teacher, alphabet, MAX_QUERIES),
            Self::Table => learn_roca_with_table(&mut teacher, alphabet, MAX_QUERIES),
        };
        let elapsed = clock::now() - start;
        let roca = match result {
            Ok(roca) => (elapsed <= limit).then_some(roca),
            Err(LearnError::GaveUp | LearnError::BudgetExhausted(_)) => None,
            Err(error) => return Err(error),
        };
        Ok(Run { roca, seconds: elapsed.min(limit).as_secs_f64(), queries: teacher.counts() })
    }
}

/// Gives up on equivalence queries once its deadline has passed.
struct Impatient<T> {
    teacher: T,
    deadline: Duration,
}

impl<T: Teacher> Teacher for Impatient<T> {
    type Symbol = T::Symbol;

    fn membership(&mut self, word: &[T::Symbol]) -> bool {
        self.teacher.membership(word)
    }

    fn counter_value(&mut self, word: &[T::Symbol]) -> usize {
        self.teacher.counter_value(word)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<T::Symbol>, limit: usize) -> Answer<T::Symbol> {
        if clock::now() > self.deadline {
            Answer::GiveUp
        } else {
            self.teacher.partial_equivalence(hypothesis, limit)
        }
    }

    fn equivalence(&mut self, hypothesis: &Roca<T::Symbol>) -> Answer<T::Symbol> {
        if clock::now() > self.deadline { Answer::GiveUp } else { self.teacher.equivalence(hypothesis) }
    }
}

/// Statistics of some values. Those of no values are NaN.
#[derive(Clone, Copy)]
pub struct Spread {
    pub min: f64,
    pub median: f64,
    pub mean: f64,
    pub max: f64,
}

impl FromIterator<f64> for Spread {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values = Vec::from_iter(values);
        values.sort_by(f64::total_cmp);
        let at = |position: usize| values.get(position).copied().unwrap_or(f64::NAN);
        let last = values.len().saturating_sub(1);
        Self {
            min: at(0),
            median: at(last / 2).midpoint(at(values.len() / 2)),
            mean: values.iter().sum::<f64>() / values.len() as f64,
            max: at(last),
        }
    }
}

/// What a table says about a series of runs.
pub struct Summary {
    pub timeouts: usize,
    pub seconds: Spread,
    pub membership: Spread,
    /// Partial and full together.
    pub equivalence: Spread,
    /// Of the runs that finished, like `symbols`.
    pub states: Spread,
    pub symbols: Spread,
}

impl Summary {
    pub fn of<S>(runs: &[Run<S>]) -> Self {
        let learned = || runs.iter().filter_map(|run| run.roca.as_ref());
        let queries = || runs.iter().map(|run| run.queries);
        Self {
            timeouts: runs.len() - learned().count(),
            seconds: runs.iter().map(|run| run.seconds).collect(),
            membership: queries().map(|counts| counts.membership as f64).collect(),
            equivalence: queries()
                .map(|counts| (counts.partial_equivalence + counts.equivalence) as f64)
                .collect(),
            states: learned().map(|roca| roca.state_count() as f64).collect(),
            symbols: learned().map(|roca| roca.alphabet().len() as f64).collect(),
        }
    }
}
