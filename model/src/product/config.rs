//! Where the strands of one container stand, between two of its values.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::layout::{Layout, StrandId};
use super::site::Site;
use super::strands::{Live, Strands, are_equal};
use crate::syntax::Container;

/// A configuration of the strands in one container. It refers to no table, so all threads agree on it.
///
/// Counts are not part of it, or there would be a configuration for each. Whoever reads the container
/// keeps them, and hands them in as [`Facts`](super::Facts) at the closing bracket.
#[derive(Debug, Clone, Eq)]
pub struct Config {
    /// Which strands read the container.
    pub layout: Arc<Layout>,
    pub(super) strands: Strands,
    /// The index of the next item, as far as any rule tells indices apart.
    pub(super) position: u64,
    /// The tallies to which the last item has added one, by satisfying their `contains`.
    pub hits: Vec<usize>,
    /// Once one of these strands has fallen, the document is rejected.
    pub(super) needed: Vec<StrandId>,
    /// Whether it is rejected once all roots have.
    pub(super) needs_a_root: bool,
}

impl Config {
    /// One in which the document needs nothing.
    pub(super) fn new(layout: Arc<Layout>, strands: Strands, position: u64) -> Self {
        Self { layout, strands, position, hits: Vec::new(), needed: Vec::new(), needs_a_root: false }
    }

    /// Inside a container that nothing is asked of.
    pub fn free(container: Option<Container>) -> Self {
        Self::new(Arc::new(Layout::without_strands(container, false)), Strands::default(), 0)
    }

    /// Where each value is a document: outside all containers, or inside one that was chosen for that.
    pub fn documents(container: Option<Container>) -> Self {
        Self::new(Arc::new(Layout::without_strands(container, true)), Strands::default(), 0)
    }

    /// Whether some live strand tells one key from another.
    pub fn reads_keys(&self) -> bool {
        self.strands.own.iter().any(|&(id, _)| self.layout[id].reads_keys)
            || self.strands.herd.as_ref().is_some_and(|herd| herd.reads_keys)
    }

    /// Whether every strand is in the same state in both. If a value changes that, it has broken a rule.
    #[inline]
    pub fn has_states_of(&self, other: &Self) -> bool {
        match (&self.strands.herd, &other.strands.herd) {
            (None, None) => self.strands.own == other.strands.own,
            (ours, theirs) if ours == theirs => self.strands == other.strands,
            _ => self.live() == other.live(),
        }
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
        size_of::<Self>() + self.strands.weight() + size_of_val(&self.needed[..])
    }

    /// The same with all its strands in one list.
    pub(super) fn without_herd(&self) -> Self {
        Self { strands: Strands::plain(self.live()), ..self.clone() }
    }

    fn live(&self) -> Live {
        self.strands.all(&self.layout)
    }

    /// Whether the document is rejected once only the strands that are `left` can accept.
    pub(super) fn is_rejected_with(&self, left: &Strands) -> bool {
        let has_a_root = || {
            left.own.iter().any(|&(id, _)| self.layout[id].is_root)
                || left.counts_of_herd(&self.layout).roots > 0
        };
        self.needed.iter().any(|&strand| !left.state(&self.layout, strand).is_live())
            || (self.needs_a_root && !has_a_root())
    }
}

impl PartialEq for Config {
    fn eq(&self, other: &Self) -> bool {
        (&self.layout, self.position, &self.strands) == (&other.layout, other.position, &other.strands)
            && (&self.needed, self.needs_a_root) == (&other.needed, other.needs_a_root)
            && are_equal(&self.hits, &other.hits)
    }
}

impl Hash for Config {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.layout, self.position, &self.strands, &self.hits, &self.needed).hash(hasher);
    }
}
