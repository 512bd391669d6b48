//! The shortest string that matches some patterns and not others, has a given length, and is not excluded.
//!
//! The patterns' automata run side by side, together with a trie of the excluded strings, and their
//! product is searched breadth first. A least length is not made part of the state, which would multiply
//! the states by it. The `lengths` module deals with it on the finished graph.

use std::collections::BTreeSet;
use std::sync::Arc;

use roca_json_model::pattern::{Automaton, Edge, State};
use rustc_hash::FxHashMap;

use super::lengths::{self, Vertex};
use crate::Solver;
use crate::budget::Doubt;
use crate::formula::Formula;
use crate::value::Value;

/// The states of one pattern's automaton. Between searches, half as many are kept of all together.
const MAX_PATTERN_STATES: usize = 20_000;
/// The states of one product.
const MAX_PRODUCT_STATES: usize = 50_000;

/// The characters that a witness had best be made of, the most natural first.
const PREFERRED: [(char, char); 7] =
    [('a', 'z'), ('1', '9'), ('0', '0'), ('A', 'Z'), ('-', '/'), (' ', '~'), ('à', '\u{D7FF}')];

/// A set of strings.
#[derive(Clone)]
pub(super) struct Language {
    /// Each pattern, and whether it has to match. One that has no automaton is passed over.
    pub(super) patterns: Vec<(String, bool)>,
    pub(super) excluded: Vec<Value>,
    pub(super) min: u64,
    pub(super) max: u64,
    /// What a seed's choices depend on.
    pub(super) salt: Formula,
}

/// What the search of a [`Language`] gave.
pub(super) enum Word {
    Found(String),
    None,
    TooLong,
    TooIntricate,
}

/// The automata of the patterns that have been searched.
#[derive(Default)]
pub(crate) struct Languages {
    automata: FxHashMap<String, Option<Explored>>,
    states: usize,
}

struct Explored {
    automaton: Automaton,
    states: FxHashMap<State, Exits>,
}

/// Whether a state accepts, and its edges.
type Exits = (bool, Arc<[Edge]>);

/// Where a string has led.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    states: Vec<State>,
    /// The excluded strings that start with it, as a range of the sorted list, and then its length.
    trie: Option<(usize, usize, usize)>,
}

struct Product<'a> {
    patterns: Vec<(&'a str, bool)>,
    excluded: Vec<Vec<char>>,
    salt: Formula,
}

impl Language {
    pub(super) fn shortest(&self, solver: &mut Solver) -> Result<Word, Doubt> {
        if solver.languages.states > MAX_PATTERN_STATES / 2 {
            solver.languages = Languages::default();
        }
        let (mut patterns, mut states) = (Vec::new(), Vec::new());
        for (source, is_wanted) in &self.patterns {
            let cost =
                if solver.languages.automata.contains_key(source) { 4 } else { 200 + 10 * source.len() };
            solver.spend(cost)?;
            let explore = || {
                Some(Explored {
                    automaton: Automaton::new(source, MAX_PATTERN_STATES)?,
                    states: FxHashMap::default(),
                })
            };
            if let Some(explored) = solver.languages.automata.entry(source.clone()).or_insert_with(explore) {
                patterns.push((source.as_str(), *is_wanted));
                states.push(explored.automaton.start());
            }
        }
        solver.spend(self.excluded.iter().map(|&word| 2 + solver.values.bytes(word) / 8).sum())?;
        let excluded: BTreeSet<Vec<char>> =
            self.excluded.iter().map(|&word| solver.values.characters(word).chars().collect()).collect();
        let start = Position { states, trie: (!excluded.is_empty()).then_some((0, excluded.len(), 0)) };
        self.search(
            solver,
            &Product { patterns, excluded: excluded.into_iter().collect(), salt: self.salt },
            start,
        )
    }

    fn search(&self, solver: &mut Solver, product: &Product<'_>, start: Position) -> Result<Word, Doubt> {
        // Each position, with how far from the start it is and how it was first reached.
        let mut queue = vec![(start.clone(), 0, None::<(usize, char)>)];
        let mut numbers = FxHashMap::from_iter([(start, 0)]);
        let mut graph = Vec::new();
        while let Some((position, length, _)) = queue.get(graph.len()).cloned() {
            let Some((accepts, successors)) = product.expand(solver, &position)? else { break };
            if accepts && length >= self.min {
                let back = std::iter::successors(queue[graph.len()].2, |&(before, _)| queue[before].2);
                let reversed: Vec<char> = back.map(|(_, character)| character).collect();
                return Ok(Word::Found(reversed.into_iter().rev().collect()));
            }
            let mut edges = Vec::new();
            for (character, next) in successors.into_iter().filter(|_| length < self.max) {
                let number = *numbers.entry(next).or_insert_with_key(|next| {
                    queue.push((next.clone(), length + 1, Some((graph.len(), character))));
                    queue.len() - 1
                });
                edges.push((character, number));
            }
            graph.push(Vertex { accepts, edges });
            if queue.len() > MAX_PRODUCT_STATES {
                break;
            }
        }
        let is_whole = graph.len() == queue.len();
        graph.resize_with(queue.len(), Vertex::default);
        Ok(match lengths::word(solver, &graph, self.min, self.max)? {
            Word::None if !is_whole => Word::TooIntricate,
            word => word,
        })
    }
}

/// Whether a position accepts, and one character for each position that can follow it.
type Expansion = (bool, Vec<(char, Position)>);

impl Product<'_> {
    /// What `position` leads to, unless an automaton has grown too large.
    fn expand(&self, solver: &mut Solver, position: &Position) -> Result<Option<Expansion>, Doubt> {
        let (mut accepts, mut all_edges) = (true, Vec::new());
        for (&(source, is_wanted), &state) in self.patterns.iter().zip(&position.states) {
            let Some((matches, edges)) = explore(solver, source, state)? else { return Ok(None) };
            accepts &= matches == is_wanted;
            all_edges.push(edges);
        }
        let (first, end, depth) = position.trie.unwrap_or_default();
        let words = &self.excluded[first..end];
        accepts &= words.first().is_none_or(|word| word.len() > depth);

        // Between two cuts, all characters lead to the same position.
        let starts = all_edges.iter().flat_map(|edges| edges.iter()).map(|edge| u32::from(edge.first));
        let in_trie =
            words.iter().filter_map(|word| word.get(depth)).flat_map(|&next| [next as u32, next as u32 + 1]);
        let mut cuts: Vec<u32> = starts.chain(in_trie).chain([0, 0xD800, 0xE000, 0x11_0000]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        solver.spend(8 + words.len() / 4 + cuts.len() * (1 + all_edges.len()))?;

        let mut successors = Vec::new();
        for cut in cuts.windows(2) {
            let (Some(low), Some(high)) = (char::from_u32(cut[0]), char::from_u32(cut[1] - 1)) else {
                continue;
            };
            let states =
                all_edges.iter().map(|edges| edges[edges.partition_point(|edge| edge.last < low)].to);
            let hopeless = self
                .patterns
                .iter()
                .map(|&(_, is_wanted)| if is_wanted { State::FAILED } else { State::MATCHED });
            if states.clone().zip(hopeless).any(|(state, hopeless)| state == hopeless) {
                continue;
            }
            let from = first + words.partition_point(|word| word.get(depth) < Some(&low));
            let to = first + words.partition_point(|word| word.get(depth) <= Some(&low));
            let next =
                Position { states: states.collect(), trie: (from < to).then_some((from, to, depth + 1)) };
            successors.push((self.most_natural(solver, low, high), next));
        }
        successors.sort_by_key(|&(ranked, _)| ranked);
        let mut seen = rustc_hash::FxHashSet::default();
        successors.retain(|(_, next)| seen.insert(next.clone()));
        Ok(Some((accepts, successors.into_iter().map(|((_, character), next)| (character, next)).collect())))
    }

    /// The most natural character from `low` to `high`, after its rank.
    fn most_natural(&self, solver: &Solver, low: char, high: char) -> (usize, char) {
        let overlaps = PREFERRED.iter().map(|&(first, last)| first.max(low)..=last.min(high));
        let (rank, mut range) =
            overlaps.enumerate().find(|(_, range)| !range.is_empty()).unwrap_or((PREFERRED.len(), low..=low));
        (rank, range.nth(solver.vary(self.salt, range.size_hint().0.min(26))).unwrap_or(low))
    }
}

/// Whether `state` of the pattern's automaton accepts, and its edges, unless it has grown too large.
fn explore(solver: &mut Solver, source: &str, state: State) -> Result<Option<Exits>, Doubt> {
    let Some(Some(Explored { automaton, states })) = solver.languages.automata.get_mut(source) else {
        return Ok(None);
    };
    if let Some(known) = states.get(&state) {
        return Ok(Some(known.clone()));
    }
    let Some((accepts, edges)) = automaton.is_accepting(state).zip(automaton.edges(state)) else {
        solver.languages = Languages::default();
        return Ok(None);
    };
    let found = (accepts, Arc::from(edges));
    states.insert(state, found.clone());
    solver.languages.states += 1;
    solver.spend(100 + 4 * found.1.len())?;
    Ok(Some(found))
}
