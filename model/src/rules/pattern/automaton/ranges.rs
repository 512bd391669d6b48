//! A pattern's automaton for a program that explores it, for instance to intersect two patterns.

use std::ops::Range;

use super::dfa::{Dfa, StateId};
use crate::rules::pattern::set::END;
use crate::rules::pattern::text::{FIRST_ASTRAL, astral};
use crate::rules::pattern::{Mode, parse};

/// The memory that an [`Automaton`] may take for each state of its budget, and for 256 more.
const BYTES_PER_STATE: usize = 4 << 10;

/// A deterministic automaton for the strings in which a pattern matches somewhere.
///
/// It reads Unicode scalar values, whatever the pattern's mode. It is complete: every character leads
/// somewhere from every state, so its complement is the same automaton with the other states accepting.
/// It is not minimal. States are made as they are asked for, and a method gives `None` past the budget.
///
/// ```
/// use roca_json_model::pattern::{Automaton, State};
///
/// let mut automaton = Automaton::new("^(?!0)[0-9]+$", 1000).unwrap();
/// let edges = automaton.edges(automaton.start()).unwrap();
/// let live: Vec<_> = edges.iter().filter(|edge| edge.to != State::FAILED).collect();
/// assert_eq!((live.len(), live[0].first, live[0].last), (1, '1', '9'));
/// assert_eq!(automaton.is_accepting(live[0].to), Some(true));
/// ```
pub struct Automaton {
    dfa: Dfa,
    max_states: usize,
}

/// A state of one [`Automaton`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(StateId);

impl State {
    /// Accepts nothing, whatever follows. Other states may be as hopeless.
    pub const FAILED: Self = Self(StateId::FAILED);
    /// Accepts, whatever follows. Other states may do so too.
    pub const MATCHED: Self = Self(StateId::MATCHED);

    /// Its number. States are numbered from 0 without gaps, as they are made.
    pub fn index(self) -> usize {
        self.0.0 as usize
    }
}

/// The characters from `first` to `last` lead to the state `to`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the type describes its fields")]
pub struct Edge {
    pub first: char,
    pub last: char,
    pub to: State,
}

impl Automaton {
    /// The automaton of `source`, which may make `max_states` states. There is none for a text that is no
    /// pattern, or for a pattern with a backreference or with some ten thousand different sets.
    pub fn new(source: &str, max_states: usize) -> Option<Self> {
        Some(Self { dfa: Dfa::new(&parse(source).ok()?)?, max_states })
    }

    /// The state before the first character.
    pub fn start(&self) -> State {
        State(StateId::start(self.dfa.parts.lengths.len() - 1))
    }

    /// Whether the pattern matches somewhere in a string that ends in `state`.
    pub fn is_accepting(&mut self, state: State) -> Option<bool> {
        Some(self.dfa.next(state.0, None)? == StateId::MATCHED)
    }

    /// Where `character` leads from `state`.
    pub fn next(&mut self, state: State, character: char) -> Option<State> {
        let parts = self.dfa.parts.clone();
        let mut step = |state: State, code: u32| self.step(state, parts.classes.of(code));
        match parts.mode {
            Mode::Unicode => step(state, character.into()),
            Mode::Legacy => character
                .encode_utf16(&mut [0; 2])
                .iter()
                .try_fold(state, |state, &unit| step(state, unit.into())),
        }
    }

    /// Where every character leads from `state`, in the order of the characters.
    ///
    /// No edge spans the surrogates, and otherwise neighbours lead to different states.
    pub fn edges(&mut self, state: State) -> Option<Vec<Edge>> {
        let mut edges = self.targets(state, 0..0xD800)?;
        if self.dfa.parts.mode == Mode::Unicode {
            edges.extend(self.targets(state, 0xE000..END)?);
        } else {
            edges.extend(self.targets(state, 0xE000..FIRST_ASTRAL)?);
            for (highs, halfway) in self.targets(state, 0xD800..0xDC00)? {
                let targets = self.targets(halfway, 0xDC00..0xE000)?;
                for high in highs {
                    for (lows, to) in &targets {
                        extend(&mut edges, astral(high, lows.start)..astral(high, lows.end - 1) + 1, *to);
                    }
                }
            }
        }
        let edge = |(codes, to): (Range<u32>, State)| {
            Some(Edge { first: char::from_u32(codes.start)?, last: char::from_u32(codes.end - 1)?, to })
        };
        edges.into_iter().map(edge).collect()
    }

    /// Where each of `codes` leads from `state` in one step.
    fn targets(&mut self, state: State, codes: Range<u32>) -> Option<Vec<(Range<u32>, State)>> {
        let (parts, mut targets) = (self.dfa.parts.clone(), Vec::new());
        for (codes, class) in parts.classes.pieces(codes) {
            extend(&mut targets, codes, self.step(state, class)?);
        }
        Some(targets)
    }

    fn step(&mut self, state: State, class: u32) -> Option<State> {
        let max_bytes = self.max_states.saturating_add(256).saturating_mul(BYTES_PER_STATE);
        if self.dfa.state_count() > self.max_states || self.dfa.bytes() > max_bytes {
            return None;
        }
        self.dfa.next(state.0, Some(class)).map(State)
    }
}

/// Adds `codes` to the last of `targets` if they go on from it, and otherwise after it.
fn extend(targets: &mut Vec<(Range<u32>, State)>, codes: Range<u32>, to: State) {
    match targets.last_mut() {
        Some((last, same)) if last.end == codes.start && *same == to => last.end = codes.end,
        _ => targets.push((codes, to)),
    }
}
