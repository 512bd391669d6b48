//! Shortest counterexamples: a breadth-first search of the product of a hypothesis with the semantics.

use std::hash::Hash;

use roca_automata::Dfa;
use roca_json_model::alphabet::Symbol;
use roca_json_model::automaton::{Automaton, StateId};
use rustc_hash::FxHashSet;

use super::semantics::{Effect, Frame, Semantics};

/// A deterministic machine that can be run a symbol at a time.
pub(super) trait Hypothesis {
    type Configuration: Copy + Eq + Hash;

    fn start(&self) -> Option<Self::Configuration>;
    /// `None` rejects. A counter may not pass `limit`.
    fn next(&self, from: Self::Configuration, symbol: Symbol, limit: usize) -> Option<Self::Configuration>;
    fn is_accepting(&self, configuration: Self::Configuration) -> bool;

    fn accepts_word(&self, word: &[Symbol]) -> bool {
        let run = |start| word.iter().try_fold(start, |at, &symbol| self.next(at, symbol, usize::MAX));
        self.start().and_then(run).is_some_and(|end| self.is_accepting(end))
    }
}

impl Hypothesis for Dfa<Symbol> {
    type Configuration = roca_automata::StateId;

    fn start(&self) -> Option<Self::Configuration> {
        Some(self.initial())
    }

    fn next(&self, from: Self::Configuration, symbol: Symbol, _limit: usize) -> Option<Self::Configuration> {
        self.successor(from, &symbol)
    }

    fn is_accepting(&self, state: Self::Configuration) -> bool {
        self.is_final(state)
    }
}

impl Hypothesis for Automaton {
    type Configuration = (StateId, usize);

    fn start(&self) -> Option<Self::Configuration> {
        self.initial.is_live().then_some((self.initial, 0))
    }

    fn next(
        &self,
        (state, counter): Self::Configuration,
        symbol: Symbol,
        limit: usize,
    ) -> Option<Self::Configuration> {
        let transition = self.step(state, counter == 0, symbol);
        let counter = counter.checked_add_signed(transition.counter.into())?;
        (transition.target.is_live() && counter <= limit).then_some((transition.target, counter))
    }

    fn is_accepting(&self, (state, counter): Self::Configuration) -> bool {
        counter == 0 && self.accepts(state)
    }
}

/// Where a word has brought the semantics.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Position {
    /// With no frames, nothing has been read.
    Within(Vec<Frame>),
    Accepted,
    Rejected,
}

impl Position {
    fn after(&self, semantics: &Semantics<'_>, symbol: Symbol, limit: usize) -> Self {
        let Self::Within(frames) = self else { return Self::Rejected };
        let outer = &frames[..frames.len().saturating_sub(1)];
        let after_value =
            |frames: &[Frame]| if frames.is_empty() { Self::Accepted } else { Self::Within(frames.to_vec()) };
        match semantics.effect(frames.last().copied(), symbol) {
            Effect::Scalar => after_value(frames),
            Effect::Pop => after_value(outer),
            Effect::Update(frame) => Self::Within([outer, &[frame]].concat()),
            Effect::Push(frame) if frames.len() < limit => Self::Within([frames, &[frame][..]].concat()),
            Effect::Push(_) | Effect::Reject => Self::Rejected,
        }
    }
}

/// A shortest word on which `hypothesis` differs from the language up to nesting depth `limit`.
pub(super) fn shortest_difference<H: Hypothesis>(
    semantics: &Semantics<'_>,
    hypothesis: &H,
    limit: usize,
) -> Option<Vec<Symbol>> {
    let start = (Position::Within(Vec::new()), hypothesis.start());
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let mut waiting = std::collections::VecDeque::from([(start, Vec::new())]);
    while let Some(((position, configuration), word)) = waiting.pop_front() {
        if (position == Position::Accepted) != configuration.is_some_and(|at| hypothesis.is_accepting(at)) {
            return Some(word);
        }
        for symbol in semantics.alphabet() {
            let guess = configuration.and_then(|at| hypothesis.next(at, symbol, limit));
            let pair = (position.after(semantics, symbol, limit), guess);
            if !seen.contains(&pair) {
                seen.insert(pair.clone());
                waiting.push_back((pair, [&word[..], &[symbol]].concat()));
            }
        }
    }
    None
}
