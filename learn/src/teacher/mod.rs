//! The teacher for one shape of unit.
//!
//! `jsonschema` answers membership queries, on an abstract schema and document (`abstraction`). The
//! counter value is the number of open brackets. For equivalence the teacher knows the unit's meaning
//! (`semantics`): it says "yes" only after a complete check (`proof`), and otherwise looks for a
//! shortest counterexample (`search`), which `jsonschema` must confirm.

mod abstraction;
mod proof;
mod search;
mod semantics;
#[cfg(test)]
mod tests;

use roca_automata::{Answer, CounterOp, Counting, Dfa, Guard, Roca, Teacher, learn_roca};
use roca_json_model::alphabet::Symbol;
use roca_json_model::automaton::{Automaton, StateId, Transition};

use crate::unit::{Role, Shape};
use abstraction::Abstraction;
use semantics::Semantics;

/// Far more than any shape that the planner makes needs.
const MAX_QUERIES: u64 = 20_000_000;
/// A wrong hypothesis goes wrong within a few periods, and a period is at most a unit's places.
const MAX_COUNTEREXAMPLE_HEIGHT: usize = 128;

/// Learns and proves the automaton of `shape`. The words of `corpus` are tried first as counterexamples.
pub(crate) fn learn(shape: &Shape, corpus: &[Vec<Symbol>]) -> Option<Automaton> {
    let mut teacher = Counting::new(SchemaTeacher::new(shape, corpus)?);
    let roca = learn_roca(&mut teacher, alphabet(shape.symbols()).collect(), MAX_QUERIES).ok()?;
    Some(Automaton { membership_queries: teacher.counts().membership, ..tabulate(&roca, shape.symbols())? })
}

struct SchemaTeacher<'a> {
    abstraction: Abstraction,
    semantics: Semantics<'a>,
    corpus: &'a [Vec<Symbol>],
}

impl<'a> SchemaTeacher<'a> {
    fn new(shape: &'a Shape, corpus: &'a [Vec<Symbol>]) -> Option<Self> {
        Some(Self { abstraction: Abstraction::new(shape)?, semantics: Semantics::new(shape), corpus })
    }

    /// Whether `word` is in the language and nests no deeper than `limit`.
    fn is_within(&self, word: &[Symbol], limit: usize) -> bool {
        self.depths(word).all(|depth| depth <= limit) && self.abstraction.accepts(&self.semantics, word)
    }

    /// The number of open brackets after each symbol.
    fn depths(&self, word: &[Symbol]) -> impl Iterator<Item = usize> {
        word.iter().scan(0_usize, |depth, &symbol| {
            match self.semantics.meaning(symbol).role {
                Role::Open(_) => *depth += 1,
                Role::Close(_) => *depth = depth.saturating_sub(1),
                Role::Scalar | Role::Member(_) => {}
            }
            Some(*depth)
        })
    }

    /// A word on which `hypothesis` and `jsonschema` differ, up to `limit`: from the corpus, or else the shortest.
    fn counterexample(&self, hypothesis: &impl search::Hypothesis, limit: usize) -> Option<Answer<Symbol>> {
        let is_wrong = |word: &Vec<Symbol>| hypothesis.accepts_word(word) != self.is_within(word, limit);
        let from_corpus = self.corpus.iter().find(|word| is_wrong(word)).cloned();
        let word = from_corpus.or_else(|| search::shortest_difference(&self.semantics, hypothesis, limit))?;
        Some(if is_wrong(&word) { Answer::Counterexample(word) } else { Answer::GiveUp })
    }

    fn judge(&self, hypothesis: &Automaton) -> Answer<Symbol> {
        let agrees = |word: &Vec<Symbol>| {
            search::Hypothesis::accepts_word(hypothesis, word)
                == self.abstraction.accepts(&self.semantics, word)
        };
        if self.corpus.iter().all(agrees) && proof::holds(&self.semantics, hypothesis) {
            return Answer::Equivalent;
        }
        self.counterexample(hypothesis, MAX_COUNTEREXAMPLE_HEIGHT).unwrap_or(Answer::GiveUp)
    }
}

impl Teacher for SchemaTeacher<'_> {
    type Symbol = Symbol;

    fn membership(&mut self, word: &[Symbol]) -> bool {
        self.abstraction.accepts(&self.semantics, word)
    }

    fn counter_value(&mut self, word: &[Symbol]) -> usize {
        self.depths(word).last().unwrap_or(0)
    }

    fn partial_equivalence(&mut self, hypothesis: &Dfa<Symbol>, limit: usize) -> Answer<Symbol> {
        // Below a limit the product is finite, so the search is itself a complete check.
        self.counterexample(hypothesis, limit).unwrap_or(Answer::Equivalent)
    }

    fn equivalence(&mut self, hypothesis: &Roca<Symbol>) -> Answer<Symbol> {
        tabulate(hypothesis, self.semantics.shape.symbols())
            .map_or(Answer::GiveUp, |table| self.judge(&table))
    }
}

fn alphabet(symbols: usize) -> impl Iterator<Item = Symbol> {
    (0..symbols as u16).map(Symbol)
}

/// Copies `roca` into the table that a model stores. The proof is made on the copy.
fn tabulate(roca: &Roca<Symbol>, symbols: usize) -> Option<Automaton> {
    let count = u16::try_from(roca.state_count()).ok().filter(|&count| StateId(count).is_live())?;
    let states = || (0..usize::from(count)).map(roca_automata::StateId::new);
    let id = |state: roca_automata::StateId| StateId(state.index() as u16);
    let mut transitions = Vec::new();
    for (state, guard) in states().flat_map(|state| [(state, Guard::NonZero), (state, Guard::Zero)]) {
        transitions.extend(alphabet(symbols).filter_map(|symbol| {
            let (target, operation) = roca.transition(state, guard, &symbol)?;
            let counter = match operation {
                CounterOp::Decrement => -1,
                CounterOp::Keep => 0,
                CounterOp::Increment => 1,
            };
            Some(((id(state), guard == Guard::Zero, symbol), Transition { target: id(target), counter }))
        }));
    }
    Some(Automaton {
        symbols: symbols as u16,
        initial: id(roca.initial()),
        finals: states().map(|state| roca.is_final(state)).collect(),
        transitions,
        membership_queries: 0,
    })
}
