//! An opening bracket: which strands read the container, and which of them the document cannot do without.

use std::sync::Arc;

use super::config::Config;
use super::layout::{Entry, StrandId};
use super::memo::Memo;
use super::site::{Pick, Site, Way};
use super::strands::{Herd, Live};
use crate::Program;
use crate::alphabet::Clauses;
use crate::matchers::{Matchers, Undecided};
use crate::syntax::Container;

/// How many roots of a container are asked whether the document needs each of them alone. The fall of any other
/// shows only when the container closes.
pub(super) const MAX_NEEDED: usize = 64;

/// What an opening bracket shows of one pick.
#[derive(Clone, Copy)]
pub(super) enum Prospect {
    Passes,
    Fails,
    DependsOn(StrandId),
}

impl Site {
    /// The configuration inside a `container` that opens here, unless that rejects the document.
    pub fn open(
        &self,
        matchers: &Matchers,
        memo: &mut Memo,
        container: Container,
    ) -> Result<Option<Config>, Undecided> {
        self.with_herd_or_without(|site| site.try_open(matchers, memo, container))
    }

    fn try_open(
        &self,
        matchers: &Matchers,
        memo: &mut Memo,
        container: Container,
    ) -> Result<Option<Config>, Undecided> {
        let program = matchers.model().program();
        let (site, herd_site) = memo.split(matchers, self)?;
        let picks = site.picks(matchers)?;
        let entries: Vec<Entry> = picks.iter().filter_map(|pick| site.entry(program, pick)).collect();
        let opening = herd_site.map(|herd_site| memo.opening(program, &herd_site, container));
        let mut inner = match &opening {
            Some(opening) => opening.inside(program, memo, entries),
            None => memo.first(program, container, entries),
        };

        let prospects = site.prospects(program, &picks, &inner, container);
        let is_rejected = |herd: Option<Arc<Herd>>, has_fallen: &dyn Fn(StrandId) -> bool| {
            site.is_rejected_beside(program, herd, &picks, |pick| prospects[pick].fails(has_fallen))
        };
        if is_rejected(opening.as_ref().map(|opening| opening.at_best.clone()), &|_| false) {
            return Ok(None);
        }
        inner.needs_a_root = is_rejected(opening.as_ref().map(|opening| opening.at_worst.clone()), &|_| true);
        if inner.needs_a_root {
            let mut roots: Vec<StrandId> =
                prospects.iter().filter_map(|prospect| prospect.strand()).collect();
            roots.sort_unstable();
            roots.dedup();
            roots.truncate(MAX_NEEDED);
            let of_herd = opening
                .iter()
                .flat_map(|opening| opening.asked())
                .filter_map(|entry| inner.layout.strand(entry));
            roots.extend(of_herd.filter(|&root| inner.strands.state(&inner.layout, root).is_live()));
            roots.sort_unstable();
            roots.dedup();
            roots.retain(|&root| {
                let herd = opening.as_ref().map(|opening| opening.without(inner.layout[root].entry));
                is_rejected(herd, &|strand| strand == root)
            });
            inner.needed = roots;
        }
        Ok(Some(inner))
    }

    /// Whether the document is rejected if the `picks` at the positions that `fail` do, whatever the others do.
    /// The site has to be [without a herd](Self::without_herd).
    pub fn is_rejected_if(&self, program: &Program, picks: &[Pick], fail: impl Fn(usize) -> bool) -> bool {
        self.is_rejected_beside(program, None, picks, fail)
    }

    /// The same, given what is left of its `herd`.
    fn is_rejected_beside(
        &self,
        program: &Program,
        herd: Option<Arc<Herd>>,
        picks: &[Pick],
        fail: impl Fn(usize) -> bool,
    ) -> bool {
        if self.config.layout.holds_documents {
            return fail(0);
        }
        let own = self.hopeful_if(program, herd.clone(), picks, fail);
        self.config.is_rejected_with(&self.config.strands.with(own, herd))
    }

    /// Those of its own strands that might then still accept.
    pub(super) fn hopeful_if(
        &self,
        program: &Program,
        herd: Option<Arc<Herd>>,
        picks: &[Pick],
        fail: impl Fn(usize) -> bool,
    ) -> Live {
        let strands = &self.config.strands;
        let mut broken: Vec<Clauses> = vec![0; strands.own.len()];
        for (_, pick) in picks.iter().enumerate().filter(|&(position, _)| fail(position)) {
            match pick.way {
                Way::Tally(_) => {}
                Way::Nested(_) | Way::Call | Way::BadKey => broken[pick.strand] |= pick.clause,
            }
        }
        strands
            .with(strands.own.clone(), herd)
            .hopeful(program, &self.config.layout, |strand| broken[strand])
            .0
    }

    /// That of each of the `picks`, where a `container` opens with this configuration inside.
    pub(super) fn prospects(
        &self,
        program: &Program,
        picks: &[Pick],
        inner: &Config,
        container: Container,
    ) -> Vec<Prospect> {
        let prospect = |pick: &Pick| match self.entry(program, pick).map(|entry| inner.layout.strand(entry)) {
            Some(Some(strand)) if inner.strands.state(&inner.layout, strand).is_live() => {
                Prospect::DependsOn(strand)
            }
            None if pick.way != Way::BadKey && super::admits(program, pick.node, container) => {
                Prospect::Passes
            }
            Some(_) | None => Prospect::Fails,
        };
        picks.iter().map(prospect).collect()
    }
}

impl Prospect {
    /// Whether the pick fails, given which strands inside have fallen.
    pub(super) fn fails(self, has_fallen: &dyn Fn(StrandId) -> bool) -> bool {
        match self {
            Self::Passes => false,
            Self::Fails => true,
            Self::DependsOn(strand) => has_fallen(strand),
        }
    }

    fn strand(self) -> Option<StrandId> {
        if let Self::DependsOn(strand) = self { Some(strand) } else { None }
    }
}
