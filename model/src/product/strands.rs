//! The states of a container's strands, held so that a step costs little however many there are.
//!
//! Of 2,000 branches, all but one or two treat a key like `reading_17` as they treat any key that they do not
//! name. So they are stepped together, as a *herd*, on a key that none of them names, and the `memo` remembers
//! that step for all such keys. The few [clusters](super::cluster) that do name it are *singled out* and stepped
//! on the real key. They go back to the herd once their states are again what the herd has for them.
//!
//! A herd is a plain list of live strands, and is stepped by the same code as any other.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cluster::MANY;
use super::layout::{Layout, Strand, StrandId};
use crate::automaton::StateId;

/// Some strands that have not fallen into their bins, in order, each with its state.
pub(super) type Live = Vec<(StrandId, StateId)>;

#[derive(Debug, Clone, Default, Eq)]
pub(super) struct Strands {
    /// Without a herd, all that are live. With one, those of the trunk and of the clusters that are `apart`.
    pub(super) own: Live,
    pub(super) herd: Option<Arc<Herd>>,
    /// The clusters for which the herd's states do not hold, in order.
    apart: Vec<usize>,
}

/// The strands of all clusters, as they would stand if no token had singled any out.
#[derive(Debug, Eq)]
pub(super) struct Herd {
    pub(super) live: Live,
    /// How many of them are roots, and branches of each of the trunk's unions.
    counts: Counts,
    pub(super) reads_keys: bool,
    digest: u64,
}

/// How many of some strands are roots, and how many are branches of each union.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Counts {
    pub(super) roots: usize,
    /// By the union's position among the facts.
    branches: FxHashMap<usize, usize>,
}

impl Strands {
    /// These `live` strands of `layout`, of which it makes a `herd` if they are many.
    pub(super) fn new(layout: &Layout, live: Live, herd: impl FnOnce(Live) -> Arc<Herd>) -> Self {
        let Some(clusters) = &layout.clusters else { return Self::plain(live) };
        let (own, others) = live.into_iter().partition(|&(id, _)| clusters.of(id).is_none());
        let mut strands = Self { own, herd: Some(herd(others)), apart: Vec::new() };
        strands.tidy(layout);
        strands
    }

    pub(super) fn plain(own: Live) -> Self {
        Self { own, ..Self::default() }
    }

    /// The same clusters apart, with other states.
    pub(super) fn with(&self, own: Live, herd: Option<Arc<Herd>>) -> Self {
        Self { own, herd, apart: self.apart.clone() }
    }

    pub(super) fn state(&self, layout: &Layout, strand: StrandId) -> StateId {
        match &self.herd {
            Some(herd) if self.is_in_herd(layout, strand) => state_of(&herd.live, strand),
            _ => state_of(&self.own, strand),
        }
    }

    fn is_in_herd(&self, layout: &Layout, strand: StrandId) -> bool {
        layout.cluster_of(strand).is_some_and(|cluster| self.apart.binary_search(&cluster).is_err())
    }

    /// The strands of the clusters that are apart, live or not.
    pub(super) fn singled_out<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = StrandId> {
        self.apart.iter().flat_map(|&cluster| members(layout, cluster)).copied()
    }

    /// What the strands that are in the herd count for.
    pub(super) fn counts_of_herd(&self, layout: &Layout) -> Counts {
        let Some(herd) = &self.herd else { return Counts::default() };
        let mut counts = herd.counts.clone();
        for id in self.singled_out(layout).filter(|&id| state_of(&herd.live, id).is_live()) {
            counts.roots -= usize::from(layout[id].is_root);
            for union in &layout[id].counted_by {
                counts.branches.entry(*union).and_modify(|count| *count -= 1);
            }
        }
        counts
    }

    /// Takes these `clusters` out of the herd.
    pub(super) fn single_out(&mut self, layout: &Layout, clusters: &[usize]) {
        let Some(herd) = &self.herd else { return };
        let is_new = |cluster: &usize| self.apart.binary_search(cluster).is_err();
        let mut new: Vec<usize> = clusters.iter().copied().filter(is_new).collect();
        new.sort_unstable();
        new.dedup();
        let strands = new.iter().flat_map(|&cluster| members(layout, cluster));
        self.own
            .extend(strands.map(|&id| (id, state_of(&herd.live, id))).filter(|(_, state)| state.is_live()));
        self.own.sort_unstable();
        self.apart.extend(new);
        self.apart.sort_unstable();
    }

    /// Puts back each cluster that stands as the herd does, and gives up a herd that has become small.
    pub(super) fn tidy(&mut self, layout: &Layout) {
        let Some(herd) = &self.herd else { return };
        if herd.live.len() < MANY {
            *self = Self::plain(self.all(layout));
            return;
        }
        let differs = |&id: &StrandId| state_of(&self.own, id) != state_of(&herd.live, id);
        self.apart.retain(|&cluster| members(layout, cluster).iter().any(differs));
        self.own = self.own.iter().copied().filter(|&(id, _)| !self.is_in_herd(layout, id)).collect();
    }

    /// All that are live, in one list.
    pub(super) fn all(&self, layout: &Layout) -> Live {
        let herd = self.herd.iter().flat_map(|herd| &herd.live);
        let mut all: Live =
            herd.filter(|&&(id, _)| self.is_in_herd(layout, id)).chain(&self.own).copied().collect();
        all.sort();
        all
    }

    /// Roughly the bytes that it holds, beside the herd.
    pub(super) fn weight(&self) -> usize {
        size_of_val(&self.own[..]) + size_of_val(&self.apart[..])
    }
}

impl Herd {
    pub(super) fn new(layout: &Layout, live: Live) -> Self {
        let mut counts = Counts::default();
        live.iter().for_each(|&(id, _)| counts.add(&layout[id]));
        counts.branches.retain(|&union, _| layout.is_trunk_fact(union));
        counts.branches.shrink_to_fit();
        let reads_keys = live.iter().any(|&(id, _)| layout[id].reads_keys);
        Self { digest: FxBuildHasher.hash_one(&live), live, counts, reads_keys }
    }
}

impl Counts {
    pub(super) fn add(&mut self, strand: &Strand) {
        self.roots += usize::from(strand.is_root);
        strand.counted_by.iter().for_each(|&union| *self.branches.entry(union).or_default() += 1);
    }

    pub(super) fn branches_of(&self, union: usize) -> usize {
        self.branches.get(&union).copied().unwrap_or(0)
    }
}

/// The state of `strand`, which is the bin unless it is `live`.
pub(super) fn state_of(live: &Live, strand: StrandId) -> StateId {
    live.binary_search_by_key(&strand, |&(id, _)| id).map_or(StateId::BIN, |at| live[at].1)
}

fn members(layout: &Layout, cluster: usize) -> &[StrandId] {
    layout.clusters.as_ref().map_or(&[], |clusters| &clusters.members[cluster])
}

/// Item by item, because `memcmp` on empty vectors is very slow on some processors.
pub(super) fn are_equal(left: &[usize], right: &[usize]) -> bool {
    left.iter().eq(right)
}

impl PartialEq for Strands {
    fn eq(&self, other: &Self) -> bool {
        (&self.own, &self.herd) == (&other.own, &other.herd) && are_equal(&self.apart, &other.apart)
    }
}

impl Hash for Strands {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.own, &self.herd, &self.apart).hash(hasher);
    }
}

/// Herds are compared only within one layout.
impl PartialEq for Herd {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest && self.live == other.live
    }
}

impl Hash for Herd {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.digest.hash(hasher);
    }
}
