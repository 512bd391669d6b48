//! Learns the behaviour graph with discrimination trees, the improvement that the paper's conclusion
//! asks for (after Kearns and Vazirani, with Rivest and Schapire's analysis of counterexamples).
//!
//! The table needs ⊥ because a cell's counter value is known only if some other cell is accepted.
//! Here an experiment u · s has an outcome that depends on nothing else: *rejected*, or the counter
//! values along s, all of which may be asked once u · s is accepted. Equivalent words have equal
//! outcomes, so no wildcards are left. Outcomes ignore the counter limit too, so nothing that was
//! learned is lost when it rises.
//!
//! Each level has a list of *completions*, suffixes that some word of that level is accepted with.
//! A word is sorted into the tree under the first completion that it accepts. If it accepts none,
//! it is taken for a dead end until an accepted word proves otherwise.

use std::sync::Arc;

use crate::alphabet::Letter;
use crate::behaviour_graph::{BehaviourGraph, Vertex};
use crate::learner::GraphLearner;
use crate::learner::observation_tree::NodeId;
use crate::learner::oracle::Oracle;
use crate::{CounterOp, LearnError, Teacher};

type State = usize;
type TestId = usize;

/// What the counter does along a suffix, or `None` if the word is rejected.
type Outcome = Option<Vec<CounterOp>>;

/// A node of a discrimination tree.
enum Test {
    Leaf(State),
    Inner { suffix: Vec<Letter>, children: Vec<(Outcome, TestId)> },
}

/// How far the word u · a has been sorted. Sorting resumes from here when the trees have grown.
#[derive(Clone, Copy)]
enum Edge {
    /// It rejects this many completions of the level below u, of u's own, and of the one above.
    Unproven([u32; 3]),
    /// It is a prefix of the language, and has come down to this test.
    Sorted(TestId),
}

const UNTESTED: Edge = Edge::Unproven([0; 3]);

struct Access {
    word: Vec<Letter>,
    node: NodeId,
    leaf: TestId,
    edges: Vec<Edge>,
}

/// The trees of all levels, and the graph that they define.
pub(crate) struct DiscriminationTrees {
    limit: usize,
    /// The first state is that of the empty word. There are none while no word is known to be accepted.
    states: Vec<Access>,
    tests: Vec<Test>,
    /// For each level, the roots of its trees.
    completions: Vec<Vec<TestId>>,
    /// For each letter, the counter operations that it has been seen with.
    seen_ops: Vec<[bool; 3]>,
}

impl DiscriminationTrees {
    pub(crate) fn new() -> Self {
        // The empty suffix comes first on level 0, so that final states are never mixed with others.
        let tests = vec![Test::Inner { suffix: Vec::new(), children: Vec::new() }];
        Self { limit: 0, states: Vec::new(), tests, completions: vec![vec![0]], seen_ops: Vec::new() }
    }

    fn completions(&self, level: usize) -> &[TestId] {
        self.completions.get(level).map_or(&[], Vec::as_slice)
    }

    fn completion_count(&self) -> usize {
        self.completions.iter().map(Vec::len).sum()
    }

    fn suffix(&self, test: TestId) -> &[Letter] {
        match &self.tests[test] {
            Test::Inner { suffix, .. } => suffix,
            Test::Leaf(_) => &[],
        }
    }

    fn add_test(&mut self, test: Test) -> TestId {
        self.tests.push(test);
        self.tests.len() - 1
    }

    fn initial<T: Teacher>(&mut self, oracle: &mut Oracle<T>) -> Result<Option<State>, LearnError> {
        if self.states.is_empty() && oracle.tree.completion(NodeId::ROOT).is_some() {
            let root = self.first_completion(oracle, &[], NodeId::ROOT, 0)?;
            self.sift(oracle, &[], NodeId::ROOT, root)?;
        }
        Ok((!self.states.is_empty()).then_some(0))
    }

    /// The hypothesis's transition, brought up to date. This may discover a state.
    fn successor<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        state: State,
        letter: Letter,
    ) -> Result<Option<State>, LearnError> {
        self.states[state].edges.resize(oracle.alphabet.len(), UNTESTED);
        self.seen_ops.resize(oracle.alphabet.len(), [false; 3]);
        if let Edge::Sorted(test) = self.states[state].edges[letter]
            && let Test::Leaf(target) = self.tests[test]
        {
            return Ok(Some(target));
        }
        let Some(node) = self.prove_alive(oracle, state, letter)? else { return Ok(None) };
        let level = oracle.tree[node].counter;
        if level > self.limit {
            return Ok(None);
        }
        let source = &self.states[state];
        let word = [&source.word[..], &[letter]].concat();
        let test = match source.edges[letter] {
            Edge::Sorted(test) => test,
            Edge::Unproven(rejected) => {
                let op = CounterOp::between(oracle.tree[source.node].counter, level) as usize;
                self.seen_ops[letter][op] = true;
                self.first_completion(oracle, &word, node, rejected[op] as usize)?
            }
        };
        let target = self.sift(oracle, &word, node, test)?;
        self.states[state].edges[letter] = Edge::Sorted(self.states[target].leaf);
        Ok(Some(target))
    }

    /// The node of u · a, if it is known to be a prefix of the language or a completion shows that.
    fn prove_alive<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        state: State,
        letter: Letter,
    ) -> Result<Option<NodeId>, LearnError> {
        let source = &self.states[state];
        let known = oracle.tree.child(source.node, letter);
        let (None, Edge::Unproven(mut rejected)) = (known, source.edges[letter]) else { return Ok(known) };
        // A letter mostly does to the counter what it did elsewhere. If not, a counterexample says so.
        let seen = self.seen_ops[letter];
        let is_likely = |op: &CounterOp| seen[*op as usize] || seen == [false; 3];
        'levels: for op in
            [CounterOp::Keep, CounterOp::Decrement, CounterOp::Increment].into_iter().filter(is_likely)
        {
            let Some(level) = op.apply(oracle.tree[source.node].counter) else { continue };
            for &test in &self.completions(level)[rejected[op as usize] as usize..] {
                if oracle.member(&[&source.word, &[letter], self.suffix(test)])?.is_some() {
                    break 'levels;
                }
                rejected[op as usize] += 1;
            }
        }
        let node = oracle.tree.child(source.node, letter);
        self.states[state].edges[letter] = Edge::Unproven(rejected);
        Ok(node)
    }

    /// The tree of the first completion that a prefix of the language accepts, which is a new one if
    /// it accepts none. The first `rejected` completions of its level need not be tried.
    fn first_completion<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        word: &[Letter],
        node: NodeId,
        rejected: usize,
    ) -> Result<TestId, LearnError> {
        let level = oracle.tree[node].counter;
        for &test in &self.completions(level)[rejected..] {
            if oracle.member(&[word, self.suffix(test)])?.is_some() {
                return Ok(test);
            }
        }
        let suffix = self.short_completion(oracle, node)?.split_off(word.len());
        let test = self.add_test(Test::Inner { suffix, children: Vec::new() });
        self.completions.resize(self.completions.len().max(level + 1), Vec::new());
        self.completions[level].push(test);
        Ok(test)
    }

    /// An accepted word that starts with `node`. Every dead end of the level will be tried with its
    /// suffix, so it pays to find a short one, which more states share: follow the shortest known
    /// word only until an existing completion can take over.
    fn short_completion<T: Teacher>(
        &self,
        oracle: &mut Oracle<T>,
        node: NodeId,
    ) -> Result<Vec<Letter>, LearnError> {
        let end = oracle.tree.completion(node).expect("the node is a prefix of an accepted word");
        let word = oracle.tree.word(end);
        let mut prefix = node;
        for length in oracle.tree[node].length + 1..word.len() {
            prefix = oracle.tree.child(prefix, word[length - 1]).expect("the tree holds every prefix");
            for &test in self.completions(oracle.tree[prefix].counter) {
                let shortcut = [&word[..length], self.suffix(test)];
                if length + self.suffix(test).len() < word.len() && oracle.member(&shortcut)?.is_some() {
                    return Ok(shortcut.concat());
                }
            }
        }
        Ok(word)
    }

    /// Follows the outcomes of `word` down to a leaf. An outcome never seen before makes it a state.
    fn sift<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        word: &[Letter],
        node: NodeId,
        mut test: TestId,
    ) -> Result<State, LearnError> {
        loop {
            let leaf = self.tests.len();
            let (suffix, children) = match &mut self.tests[test] {
                Test::Leaf(state) => return Ok(*state),
                Test::Inner { suffix, children } => (suffix, children),
            };
            let outcome = experiment(oracle, word, suffix)?;
            if let Some(child) = children.iter().find(|child| child.0 == outcome) {
                test = child.1;
            } else {
                children.push((outcome, leaf));
                test = self.add_test(Test::Leaf(self.states.len()));
                self.states.push(Access { word: word.to_vec(), node, leaf, edges: Vec::new() });
            }
        }
    }

    /// Puts a test in the place of a state's leaf. The words that were sorted there move on from it.
    fn split<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        state: State,
        suffix: &[Letter],
    ) -> Result<(), LearnError> {
        let outcome = experiment(oracle, &self.states[state].word, suffix)?;
        let leaf = self.add_test(Test::Leaf(state));
        let old_leaf = std::mem::replace(&mut self.states[state].leaf, leaf);
        self.tests[old_leaf] = Test::Inner { suffix: suffix.to_vec(), children: vec![(outcome, leaf)] };
        Ok(())
    }

    /// The states that the hypothesis passes on `word`, until it ends or meets a dead end.
    fn run<T: Teacher>(&mut self, oracle: &mut Oracle<T>, word: &[Letter]) -> Result<Vec<State>, LearnError> {
        let mut run = Vec::from_iter(self.initial(oracle)?);
        while let Some((&state, &letter)) =
            run.last().and_then(|state| Some((state, word.get(run.len() - 1)?)))
        {
            let Some(next) = self.successor(oracle, state, letter)? else { break };
            run.push(next);
        }
        Ok(run)
    }
}

fn experiment<T: Teacher>(
    oracle: &mut Oracle<T>,
    word: &[Letter],
    suffix: &[Letter],
) -> Result<Outcome, LearnError> {
    Ok(oracle.member(&[word, suffix])?.map(|end| oracle.tree.last_ops(end).take(suffix.len()).collect()))
}

impl GraphLearner for DiscriminationTrees {
    fn hypothesis<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
    ) -> Result<BehaviourGraph<T::Symbol>, LearnError> {
        if self.states.is_empty() {
            oracle.member(&[])?;
        }
        self.initial(oracle)?;
        // A new completion may revive edges that were passed already, so go round until none appears.
        loop {
            let completion_count = self.completion_count();
            let mut vertices = Vec::new();
            while let Some(&Access { node, .. }) = self.states.get(vertices.len()) {
                let mut edges = Vec::new();
                for letter in 0..oracle.alphabet.len() {
                    edges.extend(
                        self.successor(oracle, vertices.len(), letter)?.map(|target| (letter, target)),
                    );
                }
                vertices.push(Vertex {
                    level: oracle.tree[node].counter,
                    is_final: oracle.tree[node].accepted,
                    edges,
                });
            }
            if self.completion_count() == completion_count {
                return Ok(BehaviourGraph::trim(Arc::clone(&oracle.alphabet), &vertices));
            }
        }
    }

    /// Replacing ever longer prefixes of `word` by the access word of their state turns the teacher's
    /// verdict into the hypothesis's. Bisection finds a step at which it flips, and that step is wrong.
    fn refine<T: Teacher>(
        &mut self,
        oracle: &mut Oracle<T>,
        word: &[Letter],
        limit: usize,
    ) -> Result<(), LearnError> {
        self.limit = limit;
        let truth = oracle.member_within(&[word], limit)?.is_some();
        loop {
            let run = self.run(oracle, word)?;
            if run.get(word.len()).is_some_and(|&end| oracle.tree[self.states[end].node].accepted) == truth {
                return Ok(());
            }
            let (mut low, mut high) = (0, run.len().min(word.len()));
            while low + 1 < high {
                let middle = low.midpoint(high);
                let spliced = [&self.states[run[middle]].word, &word[middle..]];
                if oracle.member_within(&spliced, limit)?.is_some() == truth {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            // Without a state at `high`, the word just accepted has proved the missing edge alive.
            let Some(&target) = run.get(high) else { continue };
            self.split(oracle, target, &word[high..])?;
            if high == 0 || self.successor(oracle, run[low], word[low])? == Some(target) {
                return Err(LearnError::MEMBERSHIP_CHANGED);
            }
        }
    }
}
