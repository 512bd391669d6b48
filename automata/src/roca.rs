//! Realtime one-counter automata (the paper's Section 2.1): what is learned.

use std::hash::Hash;
use std::sync::Arc;

use crate::StateId;
use crate::alphabet::{Alphabet, Letter};

/// What a transition does to the counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CounterOp {
    /// Subtract one.
    Decrement,
    /// Leave it as it is.
    Keep,
    /// Add one.
    Increment,
}

impl CounterOp {
    /// The counter after this operation, or `None` for a decrement at zero.
    pub fn apply(self, counter: usize) -> Option<usize> {
        match self {
            Self::Decrement => counter.checked_sub(1),
            Self::Keep => Some(counter),
            Self::Increment => Some(counter + 1),
        }
    }

    /// The operation that moves the counter from `from` towards `to`.
    pub(crate) fn between(from: usize, to: usize) -> Self {
        match to.cmp(&from) {
            std::cmp::Ordering::Less => Self::Decrement,
            std::cmp::Ordering::Equal => Self::Keep,
            std::cmp::Ordering::Greater => Self::Increment,
        }
    }
}

/// All that a transition may know of the counter. It selects one of the two transition functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Guard {
    /// The counter is zero.
    Zero,
    /// The counter is positive.
    NonZero,
}

impl Guard {
    /// The guard that `counter` satisfies.
    pub fn of(counter: usize) -> Self {
        if counter == 0 { Self::Zero } else { Self::NonZero }
    }
}

pub(crate) type Transition = Option<(StateId, CounterOp)>;

/// A state and a counter value.
pub(crate) type Configuration = (StateId, usize);

/// A realtime one-counter automaton: a DFA with a counter that it can test for zero.
///
/// It accepts a word whose run ends in a final state with the counter at zero. The paper's bin
/// state ⊥ is implicit: a missing transition leads there, and it is not counted as a state.
///
/// Methods that take a [`StateId`] panic if it is not below [`state_count`](Self::state_count).
#[derive(Clone, Debug)]
pub struct Roca<S> {
    pub(crate) alphabet: Arc<Alphabet<S>>,
    initial: StateId,
    finals: Vec<bool>,
    /// Indexed by letter, state and guard, in that order, so that a new symbol only appends.
    transitions: Vec<[Transition; 2]>,
}

impl<S> Roca<S> {
    pub(crate) fn over(alphabet: Arc<Alphabet<S>>, state_count: usize, initial: StateId) -> Self {
        assert!(initial.index() < state_count, "the initial state is not one of the {state_count} states");
        let transitions = vec![[None; 2]; alphabet.len() * state_count];
        Self { alphabet, initial, finals: vec![false; state_count], transitions }
    }

    /// The symbols that the automaton knows, in order of first appearance.
    pub fn alphabet(&self) -> &[S] {
        self.alphabet.symbols()
    }

    /// The number of states, without the bin.
    pub fn state_count(&self) -> usize {
        self.finals.len()
    }

    /// The state in which every run starts, with the counter at zero.
    pub fn initial(&self) -> StateId {
        self.initial
    }

    /// Whether a run that ends in `state` with the counter at zero accepts.
    pub fn is_final(&self, state: StateId) -> bool {
        self.finals[state.index()]
    }

    /// Makes `state` final or not.
    pub fn set_final(&mut self, state: StateId, is_final: bool) {
        self.finals[state.index()] = is_final;
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = StateId> + use<S> {
        (0..self.state_count()).map(StateId::new)
    }

    fn slot(&self, state: StateId, letter: Letter) -> usize {
        assert!(state.index() < self.state_count(), "{state:?} is not a state of this automaton");
        letter * self.state_count() + state.index()
    }

    pub(crate) fn edge(&self, state: StateId, guard: Guard, letter: Letter) -> Transition {
        self.transitions.get(self.slot(state, letter))?[guard as usize]
    }

    pub(crate) fn set_edge(&mut self, state: StateId, guard: Guard, letter: Letter, to: Transition) {
        let slot = self.slot(state, letter);
        self.transitions[slot][guard as usize] = to;
    }

    pub(crate) fn step(&self, (state, counter): Configuration, letter: Letter) -> Option<Configuration> {
        let (target, op) = self.edge(state, Guard::of(counter), letter)?;
        Some((target, op.apply(counter)?))
    }

    pub(crate) fn is_accepting(&self, (state, counter): Configuration) -> bool {
        counter == 0 && self.is_final(state)
    }

    pub(crate) fn accepts_letters(&self, word: &[Letter]) -> bool {
        let end = word.iter().try_fold((self.initial, 0), |at, &letter| self.step(at, letter));
        end.is_some_and(|at| self.is_accepting(at))
    }

    /// Every transition that does not lead to the bin: source, guard, symbol, target and operation.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (StateId, Guard, &S, StateId, CounterOp)> {
        let sources = self.states().flat_map(|state| [(state, Guard::Zero), (state, Guard::NonZero)]);
        sources.flat_map(move |(source, guard)| {
            self.alphabet().iter().enumerate().filter_map(move |(letter, symbol)| {
                self.edge(source, guard, letter).map(|(target, op)| (source, guard, symbol, target, op))
            })
        })
    }
}

impl<S: Clone + Eq + Hash> Roca<S> {
    /// An automaton with no final state, all of whose transitions lead to the bin.
    pub fn new(alphabet: Vec<S>, state_count: usize, initial: StateId) -> Self {
        Self::over(Arc::new(Alphabet::new(alphabet)), state_count, initial)
    }

    /// Where `symbol` leads from `state`, and what it does to the counter. `None` is the bin, to
    /// which unknown symbols lead too.
    pub fn transition(&self, state: StateId, guard: Guard, symbol: &S) -> Option<(StateId, CounterOp)> {
        self.edge(state, guard, self.alphabet.letter(symbol)?)
    }

    /// Sets one transition. A new symbol joins the alphabet. A run that would decrement a counter
    /// at zero ends in the bin.
    pub fn set_transition(
        &mut self,
        state: StateId,
        guard: Guard,
        symbol: &S,
        to: Option<(StateId, CounterOp)>,
    ) {
        if let Some((target, _)) = to {
            assert!(target.index() < self.state_count(), "{target:?} is not a state of this automaton");
        }
        let letter = Arc::make_mut(&mut self.alphabet).insert(symbol);
        self.transitions.resize(self.alphabet.len() * self.state_count(), [None; 2]);
        self.set_edge(state, guard, letter, to);
    }

    /// The state and counter value after reading `word`, or `None` for the bin.
    pub fn run(&self, word: &[S]) -> Option<(StateId, usize)> {
        word.iter().try_fold((self.initial, 0), |at, symbol| self.step(at, self.alphabet.letter(symbol)?))
    }

    /// Whether the run on `word` ends in a final state with the counter at zero.
    pub fn accepts(&self, word: &[S]) -> bool {
        self.run(word).is_some_and(|at| self.is_accepting(at))
    }
}
