//! What is worked out once and then shared by many steps: the layouts, and what tokens do to a herd.
//!
//! It changes no answer, so one thread's memo need not agree with another's.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::config::Config;
use super::fact::{Condition, Facts, Gist, OpenClauses};
use super::layout::{Entry, Layout, StrandId};
use super::mentions::{Guise, Mentions, few_of};
use super::opening::MAX_NEEDED;
use super::scalar::ScalarJudge;
use super::site::{Finished, Judge, Pick, Site};
use super::strands::{Herd, Live, Strands};
use crate::Program;
use crate::graph::{Check, Graph, NodeId, RuleId};
use crate::matchers::{Matchers, Scalar, Undecided};
use crate::syntax::Container;

/// A herd, and the layout that gives its strands their meaning.
type HerdIn = (Arc<Layout>, Arc<Herd>);

/// The memory of one thread's steps.
#[derive(Default)]
pub struct Memo {
    layouts: FxHashMap<(Container, Vec<Entry>), Arc<Layout>>,
    /// One copy of each, so that equal herds are mostly told by their addresses.
    herds: FxHashSet<HerdIn>,
    /// By the position of the next item, and the guise of the key.
    sites: FxHashMap<(HerdIn, u64, Guise), Arc<HerdSite>>,
    /// These are by the number of a site.
    steps: FxHashMap<(usize, Seeming), Arc<Herd>>,
    openings: FxHashMap<(usize, Container), Arc<Opening>>,
    /// By the keys seen, how many of the layout's sizes the length reaches, and whether an item repeats.
    closings: FxHashMap<(HerdIn, Vec<u64>, usize, bool), Closing>,
    conditions: FxHashMap<HerdIn, Vec<Condition>>,
    open_clauses: OpenClauses,
    /// The first rule met that asks the same as another.
    originals: FxHashMap<RuleId, RuleId>,
    checks: FxHashMap<Check, RuleId>,
    /// Roughly the bytes that all of this holds.
    pub weight: usize,
}

/// Where a value stands for a herd.
pub(super) struct HerdSite {
    pub(super) number: usize,
    /// A site without a herd, whose own strands are those of this one.
    site: Site,
    picks: Vec<Pick>,
    /// What the clusters ask of a scalar, and the rules by which they do.
    values: Mentions,
    pub(super) tests: Arc<[RuleId]>,
    /// The clusters that read a container by each entry.
    readers: FxHashMap<Entry, Vec<usize>>,
}

/// How a value looks to a herd.
#[derive(PartialEq, Eq, Hash)]
enum Seeming {
    Scalar(Guise),
    Container(Gist),
}

/// What an opening bracket does to a herd.
pub(super) struct Opening {
    site: Arc<HerdSite>,
    container: Container,
    /// The configuration inside, if only the herd reads the container.
    inner: Config,
    /// What is left of the herd if all the strands inside accept, and if none does.
    pub(super) at_best: Arc<Herd>,
    pub(super) at_worst: Arc<Herd>,
    /// The same if just one falls. Where they are too many, this has those that many clusters read.
    without: Vec<(Entry, Arc<Herd>)>,
}

/// What a closing bracket does to a herd.
#[derive(Clone)]
pub(super) struct Closing {
    pub(super) accepting: Arc<Herd>,
    pub(super) roots: Arc<Herd>,
}

impl Memo {
    /// The configuration just inside a `container` to which automata come by the `roots`.
    pub(super) fn first(&mut self, program: &Program, container: Container, roots: Vec<Entry>) -> Config {
        let layout = self.layout(program, container, roots);
        let all = (0..).map(StrandId).zip(layout.strands.iter().map(|strand| strand.first)).collect();
        let live = Strands::plain(all).without_hopeless(program, &layout, false);
        let strands = Strands::new(&layout, live, |live| self.herd(&layout, live));
        Config::new(layout, strands, 0)
    }

    /// The layout of a `container` to which automata come by the `roots`.
    fn layout(&mut self, program: &Program, container: Container, mut roots: Vec<Entry>) -> Arc<Layout> {
        roots.sort_unstable();
        roots.dedup();
        let known = self.layouts.entry((container, roots)).or_insert_with_key(|(_, roots)| {
            let layout = Layout::new(program, container, roots);
            self.weight += layout.weight();
            Arc::new(layout)
        });
        known.clone()
    }

    /// The rules that can tell apart two scalars to which `nodes` apply, in order. Of those that ask the same,
    /// it always gives the same one.
    pub(super) fn tests_on(&mut self, graph: &Graph, nodes: &[NodeId]) -> Vec<RuleId> {
        let original = |(rule, check): (RuleId, &Check)| {
            *self.originals.entry(rule).or_insert_with(|| {
                self.weight += 128;
                if check.is_test() { *self.checks.entry(check.clone()).or_insert(rule) } else { rule }
            })
        };
        let mut tests: Vec<RuleId> = graph.tests_on(nodes).into_iter().map(original).collect();
        tests.sort_unstable();
        tests.dedup();
        tests
    }

    /// `site` with the clusters singled out that name its key, and the herd's site if it has a herd.
    pub(super) fn split(
        &mut self,
        matchers: &Matchers,
        site: &Site,
    ) -> Result<(Site, Option<Arc<HerdSite>>), Undecided> {
        let (config, layout) = (&site.config, &site.config.layout);
        let (Some(herd), Some(clusters)) = (&config.strands.herd, &layout.clusters) else {
            return Ok((site.clone(), None));
        };
        let (guise, naming) = clusters.keys.disguise(matchers, Scalar::String(&site.key));
        let key = ((layout.clone(), herd.clone()), config.position, guise);
        let herd_site = match self.sites.get(&key) {
            Some(known) => known.clone(),
            None => {
                let config = Config::new(layout.clone(), Strands::plain(herd.live.clone()), config.position);
                let new = self.herd_site(matchers, Arc::new(config).site(&site.key), &key.2)?;
                self.sites.entry(key).or_insert(Arc::new(new)).clone()
            }
        };
        Ok((site.clone().singling_out(naming), Some(herd_site)))
    }

    fn herd_site(&mut self, matchers: &Matchers, site: Site, key: &Guise) -> Result<HerdSite, Undecided> {
        let (program, layout) = (matchers.model().program(), &site.config.layout);
        let picks = site.picks_as(matchers, key.is_anonymous())?;
        let cluster = |pick: &Pick| layout.cluster_of(site.config.strands.own[pick.strand].0);
        let applied = picks.iter().filter_map(|pick| Some((cluster(pick)?, pick.judge()?)));
        let values = Mentions::new(&program.graph, layout.cluster_count(), applied.clone());
        let tests = self.tests_on(&program.graph, &Vec::from_iter(applied.map(|(_, node)| node))).into();
        let mut readers = FxHashMap::<Entry, Vec<usize>>::default();
        for pick in &picks {
            site.entry(program, pick)
                .into_iter()
                .for_each(|entry| readers.entry(entry).or_default().extend(cluster(pick)));
        }
        self.weight +=
            site.config.weight() + key.weight() + values.weight() + 48 * picks.len() + 80 * readers.len();
        Ok(HerdSite { number: self.sites.len(), site, picks, values, tests, readers })
    }

    /// The herd after `value` at its `site`, and the clusters for which that does not hold.
    pub(super) fn step(
        &mut self,
        matchers: &Matchers,
        site: &HerdSite,
        value: Finished<'_>,
    ) -> Result<(Arc<Herd>, Vec<usize>), Undecided> {
        let (program, layout) = (matchers.model().program(), &site.site.config.layout);
        let (seeming, naming, judge, common);
        match value {
            Finished::Scalar(scalar) => {
                let (guise, few) = site.values.disguise(matchers, scalar);
                judge = Judge::Scalar(ScalarJudge::in_guise(matchers, scalar, guise.is_anonymous()));
                (seeming, naming) = (Seeming::Scalar(guise), few.to_vec());
            }
            Finished::Container(outcome) => {
                let readers = |entry| site.readers.get(&entry).map_or(&[][..], Vec::as_slice);
                let is_common = |entry| readers(entry).len() > few_of(layout.cluster_count());
                common = outcome.keeping(is_common);
                (judge, seeming) = (Judge::Container(program, &common), Seeming::Container(common.gist()));
                naming = outcome
                    .own_entries()
                    .filter(|&entry| !is_common(entry))
                    .flat_map(readers)
                    .copied()
                    .collect();
            }
        }
        let key = (site.number, seeming);
        if let Some(herd) = self.steps.get(&key) {
            return Ok((herd.clone(), naming));
        }
        let stepped = site.site.step(program, &site.picks, judge)?.strands;
        let herd = self.herd(layout, stepped.without_hopeless(program, layout, true));
        self.weight += 256 + site.values.tests();
        self.steps.insert(key, herd.clone());
        Ok((herd, naming))
    }

    /// What a `container` that opens at a herd's `site` does to it.
    pub(super) fn opening(
        &mut self,
        program: &Program,
        site: &Arc<HerdSite>,
        container: Container,
    ) -> Arc<Opening> {
        if let Some(known) = self.openings.get(&(site.number, container)) {
            return known.clone();
        }
        let inner = self.first(program, container, site.readers.keys().copied().collect());
        let prospects = site.site.prospects(program, &site.picks, &inner, container);
        let layout = &site.site.config.layout;
        let mut left = |has_fallen: &dyn Fn(StrandId) -> bool| {
            let fails = |pick: usize| prospects[pick].fails(has_fallen);
            self.herd(layout, site.site.hopeful_if(program, None, &site.picks, fails))
        };
        let (at_best, at_worst) = (left(&|_| false), left(&|_| true));
        let least = if site.readers.len() <= MAX_NEEDED { 0 } else { few_of(layout.cluster_count()) };
        let asked = site.readers.iter().filter(|(_, readers)| readers.len() > least);
        let without =
            asked.map(|(&entry, _)| (entry, left(&|strand| inner.layout[strand].entry == entry))).collect();
        self.weight += size_of::<Opening>() + 8 * inner.layout.strands.len();
        let opening = Arc::new(Opening { site: site.clone(), container, inner, at_best, at_worst, without });
        self.openings.insert((site.number, container), opening.clone());
        opening
    }

    /// What the closing bracket does to the herd of `config` if it has one, and the clusters for which that does
    /// not hold: those that watch a key which was seen, and which few watch.
    pub(super) fn closing(
        &mut self,
        matchers: &Matchers,
        config: &Config,
        facts: &Facts<'_>,
    ) -> Result<Option<(Closing, Vec<usize>)>, Undecided> {
        let layout = &config.layout;
        let (Some(herd), Some(clusters)) = (&config.strands.herd, &layout.clusters) else { return Ok(None) };
        let (mut keys_seen, mut watching) = (facts.keys_seen.to_vec(), Vec::new());
        for key in facts.keys() {
            if let Some(few) = &clusters.watchers[key] {
                keys_seen[key / 64] &= !(1 << (key % 64));
                watching.extend(few);
            }
        }
        let sizes = layout.sizes.partition_point(|&size| size <= facts.len);
        let key = ((layout.clone(), herd.clone()), keys_seen, sizes, facts.has_repeat);
        if let Some(known) = self.closings.get(&key) {
            return Ok(Some((known.clone(), watching)));
        }
        let (accepting, roots) = Strands::plain(herd.live.clone()).close(
            matchers,
            layout,
            &Facts { keys_seen: &key.1, ..*facts },
        )?;
        let closing = Closing { accepting: self.herd(layout, accepting), roots: self.herd(layout, roots) };
        self.weight += 160 + size_of_val(&key.1[..]);
        self.closings.insert(key, closing.clone());
        Ok(Some((closing, watching)))
    }

    /// The conditions that can matter to the `strands` of `layout`. One in a clause that is already broken cannot.
    pub(super) fn conditions(
        &mut self,
        program: &Program,
        layout: &Arc<Layout>,
        strands: &Strands,
    ) -> Vec<Condition> {
        let mut conditions = layout.open_conditions(program, &mut self.open_clauses, &strands.own);
        if let Some(herd) = &strands.herd {
            conditions.extend_from_slice(
                self.conditions.entry((layout.clone(), herd.clone())).or_insert_with(|| {
                    let conditions = layout.open_conditions(program, &mut self.open_clauses, &herd.live);
                    self.weight += 2 * size_of_val(&conditions[..]);
                    conditions
                }),
            );
        }
        conditions
    }

    fn herd(&mut self, layout: &Arc<Layout>, live: Live) -> Arc<Herd> {
        let new = (layout.clone(), Arc::new(Herd::new(layout, live)));
        if !self.herds.contains(&new) {
            self.weight += 2 * size_of::<Herd>() + size_of_val(&new.1.live[..]);
            self.herds.insert(new.clone());
        }
        self.herds.get(&new).unwrap_or(&new).1.clone()
    }
}

impl Opening {
    /// The entries of the roots inside of which it knows what the herd is without them.
    pub(super) fn asked(&self) -> impl Iterator<Item = Entry> {
        self.without.iter().map(|&(entry, _)| entry)
    }

    /// At most what is left of the herd if only the root with this `entry` falls.
    pub(super) fn without(&self, entry: Entry) -> Arc<Herd> {
        self.without.iter().find(|(asked, _)| *asked == entry).map_or(&self.at_best, |(_, herd)| herd).clone()
    }

    /// The configuration inside, where other strands than the herd's come by these `entries`.
    pub(super) fn inside(&self, program: &Program, memo: &mut Memo, mut entries: Vec<Entry>) -> Config {
        if entries.iter().all(|entry| self.site.readers.contains_key(entry)) {
            return self.inner.clone();
        }
        entries.extend(self.site.readers.keys());
        memo.first(program, self.container, entries)
    }
}
