//! Bracket languages like those of nested documents: many symbols, few accepted words, and a counter
//! that is the number of open brackets.

use roca_automata::{Answer, Dfa, Roca, Teacher, learn_roca, learn_roca_with_table};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Token {
    Open(usize),
    Close(usize),
    Leaf(usize),
}

/// One kind of container. It holds its leaves and children in any order, and needs a leaf to close.
struct Kind {
    leaves: std::ops::Range<usize>,
    children: Vec<usize>,
}

/// The open containers, each with whether it has a leaf, and whether the outermost one has closed.
type Stack = (Vec<(usize, bool)>, bool);

/// Documents whose outermost container is of kind 0.
struct Grammar(Vec<Kind>);

impl Grammar {
    /// A cycle of `period` kinds, the first of which can also hold a chain of `branch` others.
    fn new(period: usize, branch: usize, leaves: usize) -> Self {
        let kind = |index: usize| {
            let mut children = Vec::new();
            children.extend((index < period).then(|| (index + 1) % period));
            let next = if index == 0 { period.max(1) } else { index + 1 };
            children.extend(((index == 0 || index >= period) && next < period + branch).then_some(next));
            Kind { leaves: index * leaves..(index + 1) * leaves, children }
        };
        Self((0..period + branch).map(kind).collect())
    }

    fn alphabet(&self) -> Vec<Token> {
        let tokens = |(index, kind): (usize, &Kind)| {
            [Token::Open(index), Token::Close(index)].into_iter().chain(kind.leaves.clone().map(Token::Leaf))
        };
        self.0.iter().enumerate().flat_map(tokens).collect()
    }

    fn step(&self, (mut open, done): Stack, token: Token) -> Option<Stack> {
        match (open.last_mut(), token) {
            (None, Token::Open(0)) if !done => open.push((0, false)),
            (Some((kind, _)), Token::Open(child)) if self.0[*kind].children.contains(&child) => {
                // Forgetting the leaf keeps the language within reach of one counter.
                *open.last_mut()? = (*kind, false);
                open.push((child, false));
            }
            (Some((kind, seen)), Token::Leaf(leaf)) if self.0[*kind].leaves.contains(&leaf) => *seen = true,
            (Some(&mut (kind, true)), Token::Close(closed)) if kind == closed => drop(open.pop()),
            _ => return None,
        }
        let done = open.is_empty();
        Some((open, done))
    }

    /// Compares with a hypothesis, breadth first, on the words that nest no deeper than `depth`.
    fn compare<Q: Copy + Eq + std::hash::Hash>(
        &self,
        depth: usize,
        start: Q,
        step: impl Fn(Q, Token) -> Option<Q>,
        accepts: impl Fn(Q) -> bool,
        too_deep: impl Fn(Option<Q>) -> Option<Q>,
    ) -> Answer<Token> {
        let alphabet = self.alphabet();
        let mut queue = std::collections::VecDeque::from([(Some(Stack::default()), Some(start), Vec::new())]);
        let mut seen = FxHashSet::default();
        while let Some((stack, state, word)) = queue.pop_front() {
            if stack.as_ref().is_some_and(|stack| stack.1) != state.is_some_and(&accepts) {
                return Answer::Counterexample(word);
            }
            for &token in &alphabet {
                let mut stack = stack.clone().and_then(|stack| self.step(stack, token));
                let mut state = state.and_then(|state| step(state, token));
                if stack.take_if(|stack| stack.0.len() > depth).is_some() {
                    state = too_deep(state);
                }
                if (stack.is_some() || state.is_some()) && seen.insert((stack.clone(), state)) {
                    queue.push_back((stack, state, [&word[..], &[token]].concat()));
                }
            }
        }
        Answer::Equivalent
    }
}

const DEPTH: usize = 30;

impl Teacher for Grammar {
    type Symbol = Token;

    fn membership(&mut self, word: &[Token]) -> bool {
        word.iter()
            .try_fold(Stack::default(), |stack, &token| self.step(stack, token))
            .is_some_and(|end| end.1)
    }

    fn counter_value(&mut self, word: &[Token]) -> usize {
        let stack = word.iter().try_fold(Stack::default(), |stack, &token| self.step(stack, token));
        stack.expect("counter values are asked only of prefixes of the language").0.len()
    }

    fn partial_equivalence(&mut self, dfa: &Dfa<Token>, limit: usize) -> Answer<Token> {
        self.compare(limit, dfa.initial(), |q, token| dfa.successor(q, &token), |q| dfa.is_final(q), |q| q)
    }

    fn equivalence(&mut self, roca: &Roca<Token>) -> Answer<Token> {
        let step = |(state, counter), token| {
            let (next, op) = roca.transition(state, roca_automata::Guard::of(counter), &token)?;
            Some((next, op.apply(counter)?))
        };
        self.compare(DEPTH, (roca.initial(), 0), step, |(q, n)| n == 0 && roca.is_final(q), |_| None)
    }
}

/// Checks, on every configuration up to twice the teacher's depth, that the bin is entered at the
/// first wrong token, that the counter is max(0, depth − offset), and that no state is left over.
fn check(grammar: &Grammar, roca: &Roca<Token>) -> Option<usize> {
    let mut pending = vec![(Stack::default(), Vec::new())];
    let (mut seen, mut states, mut counters) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
    while let Some((stack, word)) = pending.pop() {
        let (state, counter) = roca.run(&word).unwrap();
        assert_eq!(roca.accepts(&word), stack.1);
        if stack.0.len() > 2 * DEPTH || !seen.insert((stack.clone(), state, counter)) {
            continue;
        }
        states.insert(state);
        counters.push((stack.0.len(), counter));
        for token in grammar.alphabet() {
            let word = [&word[..], &[token]].concat();
            let next = grammar.step(stack.clone(), token);
            assert_eq!(next.is_some(), roca.run(&word).is_some(), "{word:?}");
            pending.extend(next.map(|next| (next, word)));
        }
    }
    assert_eq!(states.len(), roca.state_count());
    let offset = counters.iter().find(|&&(_, counter)| counter > 0).map(|(depth, counter)| depth - counter);
    for (depth, counter) in counters {
        assert_eq!(counter, offset.map_or(0, |offset| depth.saturating_sub(offset)));
    }
    offset
}

/// The offset of the counter, on which the trees and the table must agree as to whether there is one.
fn learn(mut grammar: Grammar, alphabet: Vec<Token>) -> Option<usize> {
    let [trees, table] = [learn_roca, learn_roca_with_table].map(|learn| {
        let roca = learn(&mut grammar, alphabet.clone(), 1_000_000).unwrap();
        check(&grammar, &roca)
    });
    assert_eq!(trees.is_some(), table.is_some());
    trees
}

#[test]
fn bounded_nesting_leaves_the_counter_unused() {
    for depth in 1..=5 {
        let grammar = Grammar::new(0, depth, 10);
        let alphabet = grammar.alphabet();
        assert_eq!(learn(grammar, alphabet), None);
    }
}

#[test]
fn recursion_with_side_branches_uses_the_counter() {
    for (period, branch) in [(1, 0), (1, 2), (2, 0), (2, 3), (3, 1), (4, 4), (5, 2)] {
        let grammar = Grammar::new(period, branch, 3);
        let alphabet = grammar.alphabet();
        assert!(learn(grammar, alphabet).is_some());
    }
}

#[test]
fn the_alphabet_grows_from_nothing() {
    assert!(learn(Grammar::new(2, 1, 2), Vec::new()).is_some());
}

#[test]
fn the_empty_language_is_one_state_without_transitions() {
    let mut grammar = Grammar(vec![Kind { leaves: 0..0, children: Vec::new() }]);
    let alphabet = grammar.alphabet();
    let roca = learn_roca(&mut grammar, alphabet, 100).unwrap();
    assert_eq!(roca.state_count(), 1);
    assert!(!roca.accepts(&[]));
    assert_eq!(roca.run(&[Token::Open(0)]), None);
}
