//! Visibly one-counter automata (the paper's Section 2.3), and the VCA of a ROCA (Section 4.1).

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::{BehaviourGraph, CounterOp, Guard, Roca, StateId};

/// A pushdown alphabet: which symbols are calls and which are returns. All others are internal.
#[derive(Clone, Debug)]
pub(crate) struct Signs<S>(FxHashMap<S, CounterOp>);

impl<S: Eq + Hash> Signs<S> {
    pub(crate) fn new(signs: impl IntoIterator<Item = (S, CounterOp)>) -> Self {
        Self(signs.into_iter().collect())
    }

    pub(crate) fn of(&self, symbol: &S) -> CounterOp {
        self.0.get(symbol).copied().unwrap_or(CounterOp::Keep)
    }
}

/// A visibly one-counter automaton: the symbol alone decides what happens to the counter.
///
/// Its transitions may depend on whether the counter has reached a [`threshold`](Self::threshold). The
/// paper's VCAs have threshold 1. Learned ones, like Neider and Löding's, may need a higher one.
#[derive(Clone, Debug)]
pub struct Vca<S> {
    /// The same states and language, with the counter max(0, counter − threshold + 1).
    roca: Roca<S>,
    signs: Signs<S>,
    threshold: usize,
}

impl<S: Clone + Eq + Hash> Vca<S> {
    /// The VCA with the transitions of `roca`, or `None` if one symbol has two counter operations.
    pub fn from_roca(roca: Roca<S>) -> Option<Self> {
        let mut signs = FxHashMap::default();
        let is_visible =
            roca.edges().all(|(_, _, symbol, _, op)| *signs.entry(symbol.clone()).or_insert(op) == op);
        is_visible.then_some(Self { roca, signs: Signs(signs), threshold: 1 })
    }

    /// The VCA behind the ROCA of a periodic description. That ROCA keeps its counter at zero up to the
    /// description's offset, so the highest level reached that way is the last one below the threshold.
    pub(crate) fn simulating(roca: Roca<S>, signs: Signs<S>) -> Self {
        let mut levels = FxHashMap::from_iter([(roca.initial(), 0)]);
        let mut pending = vec![(roca.initial(), 0)];
        while let Some((state, level)) = pending.pop() {
            for symbol in roca.alphabet() {
                if let Some((target, CounterOp::Keep)) = roca.transition(state, Guard::Zero, symbol)
                    && let Some(level) = signs.of(symbol).apply(level)
                    && levels.insert(target, level).is_none()
                {
                    pending.push((target, level));
                }
            }
        }
        let threshold = levels.into_values().max().unwrap_or(0) + 1;
        Self { roca, signs, threshold }
    }

    /// A ROCA with the same states and language. It does not count below the threshold.
    pub fn as_roca(&self) -> &Roca<S> {
        &self.roca
    }

    /// What `symbol` does to the counter.
    pub fn sign(&self, symbol: &S) -> CounterOp {
        self.signs.of(symbol)
    }

    /// The counter value from which the second transition function applies.
    pub fn threshold(&self) -> usize {
        self.threshold
    }

    /// The state and counter value after reading `symbol`, or `None` for the bin.
    pub fn successor(&self, state: StateId, counter: usize, symbol: &S) -> Option<(StateId, usize)> {
        let guard = if counter < self.threshold { Guard::Zero } else { Guard::NonZero };
        Some((self.roca.transition(state, guard, symbol)?.0, self.sign(symbol).apply(counter)?))
    }

    /// Whether the run on `word` ends in a final state with the counter at zero.
    pub fn accepts(&self, word: &[S]) -> bool {
        let start = (self.roca.initial(), 0);
        let end =
            word.iter().try_fold(start, |(state, counter), symbol| self.successor(state, counter, symbol));
        end.is_some_and(|at| self.roca.is_accepting(at))
    }

    /// The behaviour graph of the words whose counter never exceeds `limit`. Its states are the classes
    /// of the Myhill–Nerode congruence, which over a pushdown alphabet never mixes levels.
    pub fn behaviour_graph(&self, limit: usize) -> BehaviourGraph<S> {
        let step =
            |(state, counter), letter: usize| self.successor(state, counter, &self.roca.alphabet()[letter]);
        BehaviourGraph::unfold(&self.roca, limit, step).quotient(|_| 0)
    }
}

impl<S: Clone + Eq + Hash> Roca<S> {
    /// The VCA that reads each symbol together with the counter operation that this ROCA performs on it.
    /// The two have isomorphic behaviour graphs, which is why that of a ROCA is ultimately periodic.
    pub fn to_vca(&self) -> Vca<(S, CounterOp)> {
        let ops = [CounterOp::Decrement, CounterOp::Keep, CounterOp::Increment];
        let alphabet: Vec<_> =
            self.alphabet().iter().flat_map(|symbol| ops.map(|op| (symbol.clone(), op))).collect();
        let signs = Signs::new(alphabet.iter().map(|symbol| (symbol.clone(), symbol.1)));
        let mut roca = Roca::new(alphabet, self.state_count(), self.initial());
        for state in self.states() {
            roca.set_final(state, self.is_final(state));
        }
        for (source, guard, symbol, target, op) in self.edges() {
            roca.set_transition(source, guard, &(symbol.clone(), op), Some((target, op)));
        }
        Vca { roca, signs, threshold: 1 }
    }
}
