//! The closing bracket. Its symbol says which clauses are broken by a *fact*: a rule on the container
//! as a whole, such as `required`, `minItems`, or the number of a union's branches that accept it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::config::{Config, Live, state_of};
use super::layout::{Entry, Layout, Strand};
use crate::Program;
use crate::alphabet::Clauses;
use crate::automaton::StateId;
use crate::graph::{NodeId, Span};
use crate::matchers::{Matchers, Undecided};

#[derive(Debug)]
pub(super) enum Fact {
    Counted(Condition),
    Size(Span),
    /// This many more branches must accept, beyond the local ones that do.
    Union {
        needs: u8,
    },
    Delegated(NodeId),
}

/// A fact that is decided by what the container's reader has noted of its children.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    /// `required` and its conditional forms.
    Required {
        /// The keys, as the words of [`Facts::keys_seen`] that have any, with their bits.
        words: Vec<(usize, u64)>,
        /// The number of the key whose presence asks for them.
        if_present: Option<usize>,
    },
    /// `uniqueItems`
    Unique,
    /// `contains` and its bounds.
    Contains {
        /// A position in [`Facts::tallies`].
        tally: usize,
        /// What it has to come to.
        count: Span,
    },
}

/// What the reader of a container knows of it at the closing bracket.
#[derive(Clone, Copy, Default)]
pub struct Facts<'a> {
    /// A bit for each of the [watched](Layout::watched) keys that it has, from the lowest of the first word.
    pub keys_seen: &'a [u64],
    /// The number of items, or of distinct keys as far as [`Layout::sizes`] tells numbers apart.
    pub len: u64,
    /// Whether two items are equal, if they [have to differ](Layout::is_unique).
    pub has_repeat: bool,
    /// How many items satisfied each of the [`Layout::tallies`].
    pub tallies: &'a [u64],
    /// The container's text, if a [delegated](Layout::is_delegated) rule needs it.
    pub text: &'a [u8],
}

/// The states of a container's strands after its closing bracket, for the enclosing container to read.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Outcome {
    layout: Arc<Layout>,
    live: Live,
}

impl Condition {
    pub(super) fn required(keys: impl Iterator<Item = usize>, if_present: Option<usize>) -> Self {
        let mut words = std::collections::BTreeMap::new();
        for key in keys {
            *words.entry(key / 64).or_default() |= 1_u64 << (key % 64);
        }
        Self::Required { words: words.into_iter().collect(), if_present }
    }

    /// Whether a container with these `facts` satisfies it.
    #[inline]
    pub fn holds(&self, facts: &Facts<'_>) -> bool {
        match self {
            Self::Required { words, if_present } => {
                if_present.is_some_and(|key| !facts.has_key(key))
                    || words.iter().all(|&(word, bits)| facts.keys_seen[word] & bits == bits)
            }
            Self::Unique => !facts.has_repeat,
            Self::Contains { tally, count } => count.contains(facts.tallies[*tally]),
        }
    }
}

impl Facts<'_> {
    /// Whether the container has the watched key with this `number`.
    #[inline]
    pub fn has_key(&self, number: usize) -> bool {
        self.keys_seen[number / 64] >> (number % 64) & 1 == 1
    }
}

impl Config {
    /// Steps every strand over the closing bracket, unless that rejects the document.
    pub fn close(&self, matchers: &Matchers, facts: &Facts<'_>) -> Result<Option<Outcome>, Undecided> {
        let (program, layout) = (matchers.model().program(), &*self.layout);
        // Branches come first, so a union's count is complete when its turn comes.
        let mut accepting = vec![0_u8; layout.facts.len()];
        let mut live = Live::new();
        for &(id, state) in &self.live {
            let (strand, mut broken) = (&layout[id], 0);
            for index in strand.facts.clone() {
                let (clause, fact) = &layout.facts[index];
                let holds = match fact {
                    Fact::Counted(condition) => condition.holds(facts),
                    Fact::Size(span) => span.contains(facts.len),
                    Fact::Union { needs } => accepting[index] >= *needs,
                    Fact::Delegated(node) => matchers.delegate(*node, facts.text)?,
                };
                broken |= if holds { 0 } else { *clause };
            }
            let state = strand.step(program, state, strand.brackets.close.symbol(broken));
            if program.automaton(strand.entry.unit).accepts(state) {
                strand.count_in(&mut accepting);
            }
            // Only callers read an outcome. Leaving out the branches makes more outcomes the same one.
            if strand.is_root && state.is_live() {
                live.push((id, state));
            }
        }
        Ok((!self.is_rejected_with(&live)).then(|| Outcome { layout: self.layout.clone(), live }))
    }

    /// The conditions on which [`Self::close`] depends here. Beside them only the length can matter, and
    /// the text if the container is delegated. One in a clause that is already broken cannot.
    pub fn open_conditions(&self, program: &Program) -> Vec<Condition> {
        // The branches of a large union mostly share an automaton and a state.
        let mut known = FxHashMap::default();
        let mut conditions = Vec::new();
        for (strand, state) in self.strands() {
            let automaton = program.units[strand.entry.unit.index()].automaton;
            let open = *known
                .entry((automaton, state, strand.zero, strand.brackets.close))
                .or_insert_with(|| strand.open_clauses(program, state));
            for (clause, fact) in &self.layout.facts[strand.facts.clone()] {
                if let (Fact::Counted(condition), true) = (fact, open & clause != 0) {
                    conditions.push(condition.clone());
                }
            }
        }
        conditions.sort_unstable();
        conditions.dedup();
        conditions
    }
}

impl Strand {
    /// Adds one to the count of each union of which it is a branch.
    pub(super) fn count_in(&self, counts: &mut [u8]) {
        for &union in &self.counted_by {
            counts[union] = counts[union].saturating_add(1);
        }
    }

    /// The clauses whose breaking can change where the closing bracket leads from `state`.
    fn open_clauses(&self, program: &Program, state: StateId) -> Clauses {
        let close = self.brackets.close;
        let after = |broken| self.step(program, state, close.symbol(broken));
        let matters =
            |clause: &Clauses| close.members().any(|(_, others)| after(others) != after(others | clause));
        (0..Clauses::BITS).map(|bit| close.varying & 1 << bit).filter(matters).sum()
    }
}

impl Outcome {
    /// The state in which the automaton that came to the container by `entry` has left it.
    pub(super) fn state(&self, entry: Entry) -> StateId {
        self.layout.strand(entry).map_or(StateId::BIN, |strand| state_of(&self.live, strand))
    }

    pub(super) fn accepts(&self, program: &Program, node: NodeId) -> bool {
        match Entry::call(program, node) {
            Some(entry) => program.automaton(entry.unit).accepts(self.state(entry)),
            None => self.layout.container.is_some_and(|container| super::admits(program, node, container)),
        }
    }

    /// Roughly the bytes that it holds.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.live[..])
    }
}
