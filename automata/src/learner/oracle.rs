//! The learner's side of the conversation with a teacher.
//!
//! Every query goes through here, so this is the one place that turns letters into symbols, keeps
//! the budget, grows the alphabet and refuses counter values that no ROCA could have.

use std::sync::Arc;

use super::observation_tree::{NodeId, ObservationTree};
use crate::alphabet::{Alphabet, Letter};
use crate::{Answer, Dfa, LearnError, Roca, Teacher};

pub(crate) struct Oracle<'t, T: Teacher> {
    teacher: &'t mut T,
    pub(crate) alphabet: Arc<Alphabet<T::Symbol>>,
    pub(crate) tree: ObservationTree,
    queries: u64,
    max_queries: u64,
    /// The word being asked about, kept to spare an allocation for each query.
    spelled: Vec<T::Symbol>,
}

impl<'t, T: Teacher> Oracle<'t, T> {
    pub(crate) fn new(teacher: &'t mut T, alphabet: Vec<T::Symbol>, max_queries: u64) -> Self {
        let alphabet = Arc::new(Alphabet::new(alphabet));
        Self { teacher, alphabet, tree: ObservationTree::new(), queries: 0, max_queries, spelled: Vec::new() }
    }

    /// The node of the word made of `parts`, if it is in the language. The tree then holds the counter
    /// values of all its prefixes.
    pub(crate) fn member(&mut self, parts: &[&[Letter]]) -> Result<Option<NodeId>, LearnError> {
        let known = parts.iter().try_fold(NodeId::ROOT, |node, part| self.tree.descend(node, part));
        if known.is_some_and(|node| self.tree[node].accepted) {
            return Ok(known);
        }
        if self.queries == self.max_queries {
            return Err(LearnError::BudgetExhausted(self.max_queries));
        }
        self.queries += 1;
        self.spelled.clear();
        for part in parts {
            self.spelled.extend(self.alphabet.spell(part));
        }
        if !self.teacher.membership(&self.spelled) {
            return Ok(None);
        }
        self.record_accepted(parts.iter().copied().flatten().copied()).map(Some)
    }

    /// Like [`member`](Self::member), for the paper's L_ℓ: the words whose counter stays within `limit`.
    pub(crate) fn member_within(
        &mut self,
        parts: &[&[Letter]],
        limit: usize,
    ) -> Result<Option<NodeId>, LearnError> {
        Ok(self.member(parts)?.filter(|&node| self.tree[node].height <= limit))
    }

    fn record_accepted(&mut self, word: impl Iterator<Item = Letter>) -> Result<NodeId, LearnError> {
        let mut node = NodeId::ROOT;
        for (position, letter) in word.enumerate() {
            node = match self.tree.child(node, letter) {
                Some(child) => child,
                None => {
                    let counter = self.teacher.counter_value(&self.spelled[..=position]);
                    if counter.abs_diff(self.tree[node].counter) > 1 {
                        return Err(LearnError::InconsistentTeacher(
                            "one symbol moves its counter by more than one",
                        ));
                    }
                    self.tree.add_child(node, letter, counter)
                }
            };
        }
        if self.tree[node].counter != 0 {
            return Err(LearnError::InconsistentTeacher("it accepts a word whose counter value is not zero"));
        }
        self.tree.accept(node);
        Ok(node)
    }

    /// A word that `hypothesis` really does judge wrongly up to `limit`, if the teacher has one.
    pub(crate) fn partial_equivalence(
        &mut self,
        hypothesis: &Dfa<T::Symbol>,
        limit: usize,
    ) -> Result<Option<Vec<Letter>>, LearnError> {
        let answer = self.teacher.partial_equivalence(hypothesis, limit);
        let Some(word) = self.counterexample(answer)? else { return Ok(None) };
        if self.member_within(&[&word], limit)?.is_some() == hypothesis.accepts_letters(&word) {
            return Err(LearnError::FALSE_COUNTEREXAMPLE);
        }
        Ok(Some(word))
    }

    /// A word that `hypothesis` really does judge wrongly, if the teacher has one.
    pub(crate) fn equivalence(
        &mut self,
        hypothesis: &Roca<T::Symbol>,
    ) -> Result<Option<Verdict>, LearnError> {
        let answer = self.teacher.equivalence(hypothesis);
        let Some(word) = self.counterexample(answer)? else { return Ok(None) };
        let verdict = self.verdict(word)?;
        if !verdict.refutes(hypothesis) {
            return Err(LearnError::FALSE_COUNTEREXAMPLE);
        }
        Ok(Some(verdict))
    }

    pub(crate) fn verdict(&mut self, word: Vec<Letter>) -> Result<Verdict, LearnError> {
        let height = self.member(&[&word])?.map(|node| self.tree[node].height);
        Ok(Verdict { word, height })
    }

    fn counterexample(&mut self, answer: Answer<T::Symbol>) -> Result<Option<Vec<Letter>>, LearnError> {
        let mut letter = |symbol: &T::Symbol| {
            self.alphabet.letter(symbol).unwrap_or_else(|| Arc::make_mut(&mut self.alphabet).insert(symbol))
        };
        match answer {
            Answer::Equivalent => Ok(None),
            Answer::Counterexample(word) => Ok(Some(word.iter().map(&mut letter).collect())),
            Answer::GiveUp => Err(LearnError::GaveUp),
        }
    }
}

/// A word and what the teacher says of it.
#[derive(Clone)]
pub(crate) struct Verdict {
    pub(crate) word: Vec<Letter>,
    /// The word's highest counter value, or `None` if it is not in the language.
    pub(crate) height: Option<usize>,
}

impl Verdict {
    pub(crate) fn refutes<S>(&self, hypothesis: &Roca<S>) -> bool {
        hypothesis.accepts_letters(&self.word) != self.height.is_some()
    }
}
