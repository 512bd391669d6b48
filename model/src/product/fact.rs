//! The closing bracket. Its symbol says which clauses are broken by a *fact*: a rule on the container
//! as a whole, such as `required`, `minItems`, or the number of a union's branches that accept it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::config::Config;
use super::layout::{Entry, Layout, Strand};
use super::memo::Memo;
use super::strands::{Herd, Live, Strands, state_of};
use crate::Program;
use crate::alphabet::{Clauses, Family};
use crate::automaton::StateId;
use crate::graph::{NodeId, Span};
use crate::matchers::{Matchers, Undecided};
use crate::syntax::Container;

#[derive(Debug)]
pub(super) enum Fact {
    Counted(Condition),
    Size(Span),
    /// This many more branches must accept, beyond the local ones that do.
    Union {
        needs: usize,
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
    /// In order. Any other strand has the state that the herd gives it, or else has fallen.
    states: Live,
    herd: Option<Arc<Herd>>,
}

/// All that one who reads an [`Outcome`] can see of it. Two with different layouts can have the same.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Gist {
    container: Option<Container>,
    states: Vec<(Entry, StateId)>,
    herd: Option<(Arc<Layout>, Arc<Herd>)>,
}

/// [`Strand::open_clauses`] by automaton, state, whether the counter is zero, and the closing symbols.
pub(super) type OpenClauses = FxHashMap<(u32, StateId, bool, Family), Clauses>;

impl Condition {
    pub(super) fn required(keys: impl Iterator<Item = usize>, if_present: Option<usize>) -> Self {
        let mut words = std::collections::BTreeMap::new();
        for key in keys {
            *words.entry(key / 64).or_default() |= 1_u64 << (key % 64);
        }
        Self::Required { words: words.into_iter().collect(), if_present }
    }

    /// The numbers of the watched keys that it reads.
    pub fn keys(&self) -> impl Iterator<Item = usize> {
        let (words, if_present) = match self {
            Self::Required { words, if_present } => (&words[..], *if_present),
            Self::Unique | Self::Contains { .. } => (&[][..], None),
        };
        words.iter().copied().flat_map(numbers_in).chain(if_present)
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

    /// The numbers of the watched keys that it has.
    #[inline]
    pub fn keys(&self) -> impl Iterator<Item = usize> {
        self.keys_seen.iter().copied().enumerate().filter(|&(_, bits)| bits != 0).flat_map(numbers_in)
    }
}

/// The numbers of the keys that have these `bits` in one `word`.
#[inline]
fn numbers_in((word, mut bits): (usize, u64)) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let number = (bits != 0).then(|| 64 * word + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        number
    })
}

impl Config {
    /// Steps every strand over the closing bracket, unless that rejects the document.
    pub fn close(
        &self,
        matchers: &Matchers,
        memo: &mut Memo,
        facts: &Facts<'_>,
    ) -> Result<Option<Outcome>, Undecided> {
        let (layout, mut strands, mut herd_roots) = (&self.layout, self.strands.clone(), None);
        if let Some((closing, watching)) = memo.closing(matchers, self, facts)? {
            strands.single_out(layout, &watching);
            (strands.herd, herd_roots) = (Some(closing.accepting), Some(closing.roots));
        }
        let mut roots = strands.with(strands.close(matchers, layout, facts)?.1, herd_roots);
        roots.tidy(layout);
        Ok((!self.is_rejected_with(&roots)).then(|| Outcome::new(layout, roots)))
    }

    /// The conditions on which [`Self::close`] depends here. Beside them only the length can matter, and
    /// the text if the container is delegated.
    pub fn open_conditions(&self, program: &Program, memo: &mut Memo) -> Vec<Condition> {
        memo.conditions(program, &self.layout, &self.strands)
    }
}

impl Strands {
    /// Steps its own strands over the closing bracket, and gives those that accept and the roots that are live.
    /// Its herd has to be what accepts of the one before the bracket.
    pub(super) fn close(
        &self,
        matchers: &Matchers,
        layout: &Layout,
        facts: &Facts<'_>,
    ) -> Result<(Live, Live), Undecided> {
        let program = matchers.model().program();
        // Branches come first, so a union's count is complete when its turn comes.
        let (mut counts, mut accepting, mut roots) = (self.counts_of_herd(layout), Live::new(), Live::new());
        for &(id, state) in &self.own {
            let (strand, mut broken) = (&layout[id], 0);
            for index in strand.facts.clone() {
                let (clause, fact) = &layout.facts[index];
                let holds = match fact {
                    Fact::Counted(condition) => condition.holds(facts),
                    Fact::Size(span) => span.contains(facts.len),
                    Fact::Union { needs } => counts.branches_of(index) >= *needs,
                    Fact::Delegated(node) => matchers.delegate(*node, facts.text)?,
                };
                broken |= if holds { 0 } else { *clause };
            }
            let state = strand.step(program, state, strand.brackets.close.symbol(broken));
            if program.automaton(strand.entry.unit).accepts(state) {
                counts.add(strand);
                accepting.push((id, state));
            }
            // Only callers read an outcome. Leaving out the branches makes more outcomes the same one.
            if strand.is_root && state.is_live() {
                roots.push((id, state));
            }
        }
        Ok((accepting, roots))
    }
}

impl Layout {
    /// The conditions of the `live` strands that can matter.
    pub(super) fn open_conditions(
        &self,
        program: &Program,
        known: &mut OpenClauses,
        live: &Live,
    ) -> Vec<Condition> {
        let mut conditions = Vec::new();
        for (strand, state) in live.iter().map(|&(id, state)| (&self[id], state)) {
            let automaton = program.units[strand.entry.unit.index()].automaton;
            let open = *known
                .entry((automaton, state, strand.zero, strand.brackets.close))
                .or_insert_with(|| strand.open_clauses(program, state));
            for (clause, fact) in &self.facts[strand.facts.clone()] {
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
    fn new(layout: &Arc<Layout>, roots: Strands) -> Self {
        let fallen = roots.singled_out(layout).filter(|&id| !state_of(&roots.own, id).is_live());
        let mut states: Live = fallen.map(|id| (id, StateId::BIN)).chain(roots.own.iter().copied()).collect();
        states.sort_unstable();
        Self { layout: layout.clone(), states, herd: roots.herd }
    }

    /// The entries whose states it does not leave to the herd.
    pub(super) fn own_entries(&self) -> impl Iterator<Item = Entry> {
        self.states.iter().map(|&(id, _)| self.layout[id].entry)
    }

    pub(super) fn gist(&self) -> Gist {
        Gist {
            container: self.layout.container,
            states: self.own_entries().zip(self.states.iter().map(|&(_, state)| state)).collect(),
            herd: self.herd.clone().map(|herd| (self.layout.clone(), herd)),
        }
    }

    /// The same as far as `keep` asks for it. Any other entry of its own ends as if it were one of the herd.
    pub(super) fn keeping(&self, keep: impl Fn(Entry) -> bool) -> Self {
        let states = self.states.iter().copied().filter(|&(id, _)| keep(self.layout[id].entry)).collect();
        Self { layout: self.layout.clone(), states, herd: self.herd.clone() }
    }

    /// The state in which the automaton that came to the container by `entry` has left it.
    pub(super) fn state(&self, entry: Entry) -> StateId {
        let Some(strand) = self.layout.strand(entry) else { return StateId::BIN };
        match (self.states.binary_search_by_key(&strand, |&(id, _)| id), &self.herd) {
            (Ok(at), _) => self.states[at].1,
            (Err(_), Some(herd)) => state_of(&herd.live, strand),
            (Err(_), None) => StateId::BIN,
        }
    }

    pub(super) fn accepts(&self, program: &Program, node: NodeId) -> bool {
        match Entry::call(program, node) {
            Some(entry) => program.automaton(entry.unit).accepts(self.state(entry)),
            None => self.layout.container.is_some_and(|container| super::admits(program, node, container)),
        }
    }

    /// Roughly the bytes that it holds.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.states[..])
    }
}
