//! Where the strands of one container stand, between two of its values.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::layout::{Layout, Strand, StrandId};
use super::site::Site;
use crate::automaton::StateId;
use crate::syntax::Container;

/// The strands that have not fallen into their bins, in order, each with its state.
pub(super) type Live = Vec<(StrandId, StateId)>;

/// A configuration of the strands in one container. It refers to no table, so all threads agree on it.
///
/// Counts are not part of it, or there would be a configuration for each. Whoever reads the container
/// keeps them, and hands them in as [`Facts`](super::Facts) at the closing bracket.
#[derive(Debug, Clone, Eq)]
pub struct Config {
    /// Which strands read the container.
    pub layout: Arc<Layout>,
    pub(super) live: Live,
    /// The index of the next item, as far as any rule tells indices apart.
    pub(super) position: u64,
    /// The tallies to which the last item has added one, by satisfying their `contains`.
    pub hits: Vec<usize>,
    /// Sets of strands. Once no strand of one set is live, the document is rejected.
    pub(super) demands: Vec<Vec<StrandId>>,
}

impl Config {
    /// The configuration just inside an opening bracket.
    pub(super) fn new(layout: Arc<Layout>) -> Self {
        let live = (0..).map(StrandId).zip(layout.strands.iter().map(|strand| strand.first)).collect();
        Self { layout, live, position: 0, hits: Vec::new(), demands: Vec::new() }
    }

    /// Inside a container that nothing is asked of.
    pub fn free(container: Option<Container>) -> Self {
        Self::new(Arc::new(Layout::without_strands(container, false)))
    }

    /// Where each value is a document: outside all containers, or inside one that was chosen for that.
    pub fn documents(container: Option<Container>) -> Self {
        Self::new(Arc::new(Layout::without_strands(container, true)))
    }

    /// Whether no automaton reads the container or anything in it.
    pub fn is_free(&self) -> bool {
        self.layout.strands.is_empty() && !self.layout.holds_documents
    }

    /// Whether some live strand tells one key from another.
    pub fn reads_keys(&self) -> bool {
        self.strands().any(|(strand, _)| strand.reads_keys)
    }

    /// Whether every strand is in the same state in both. If a value changes that, it has broken a rule.
    #[inline]
    pub fn has_states_of(&self, other: &Self) -> bool {
        // Item by item, because `memcmp` on empty vectors is very slow on some processors.
        self.live.iter().eq(&other.live)
    }

    /// The site of the member with the unescaped `key`, or else of the next item or document.
    pub fn site(self: &Arc<Self>, key: &[u8]) -> Site {
        Site { config: self.clone(), key: key.into() }
    }

    /// The configuration after a value that none of the strands has read.
    pub fn skip(&self) -> Self {
        let step = u64::from(self.layout.container == Some(Container::Array));
        Self { position: (self.position + step).min(self.layout.last_position), ..self.without_hits() }
    }

    /// The same configuration once its hits have been counted.
    pub fn without_hits(&self) -> Self {
        Self { hits: Vec::new(), ..self.clone() }
    }

    /// Roughly the bytes that it holds.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.live[..]) + 48 * self.demands.len()
    }

    /// The live strands, with their states.
    pub(super) fn strands(&self) -> impl DoubleEndedIterator<Item = (&Strand, StateId)> + ExactSizeIterator {
        self.live.iter().map(|&(id, state)| (&self.layout[id], state))
    }

    /// Whether the document is rejected once only the strands that are `left` can accept.
    pub(super) fn is_rejected_with(&self, left: &Live) -> bool {
        self.demands.iter().any(|demand| demand.iter().all(|&strand| !state_of(left, strand).is_live()))
    }
}

/// The state of `strand`, which is the bin unless it is `live`.
pub(super) fn state_of(live: &Live, strand: StrandId) -> StateId {
    live.binary_search_by_key(&strand, |&(id, _)| id).map_or(StateId::BIN, |at| live[at].1)
}

impl PartialEq for Config {
    fn eq(&self, other: &Self) -> bool {
        (&self.layout, self.position) == (&other.layout, other.position)
            && self.has_states_of(other)
            && self.hits.iter().eq(&other.hits)
            && self.demands == other.demands
    }
}

impl Hash for Config {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.layout, self.position, &self.live, &self.hits, &self.demands).hash(hasher);
    }
}
