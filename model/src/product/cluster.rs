//! How a layout with many strands falls into *clusters* that know nothing of each other.
//!
//! A strand that counts many branches belongs to the *trunk*, as does every strand that counts one of those. What
//! is left are the branches, each with the strands of its own smaller unions. Two branches that share such a
//! strand are one cluster.

use std::collections::BTreeSet;

use super::fact::Fact;
use super::layout::{Layout, StrandId};
use super::mentions::{Mentions, few_of};
use crate::Program;
use crate::graph::{Check, Keys};

/// With fewer clusters than this, or fewer live strands in a herd, stepping each is as quick.
pub(super) const MANY: usize = 32;

#[derive(Debug)]
pub(super) struct Clusters {
    /// The number of each strand's cluster. The trunk has none.
    of_strand: Vec<Option<usize>>,
    /// The strands of each cluster, in order.
    pub(super) members: Vec<Vec<StrandId>>,
    /// Whether each fact belongs to the trunk.
    pub(super) is_trunk_fact: Vec<bool>,
    /// What the clusters ask of a key.
    pub(super) keys: Mentions,
    /// For each watched key, the clusters that watch it if they are few.
    pub(super) watchers: Vec<Option<Vec<usize>>>,
}

impl Clusters {
    /// Those of `layout`, if it has many.
    pub(super) fn new(program: &Program, layout: &Layout) -> Option<Self> {
        (layout.strands.len() >= MANY && layout.tallies.is_empty() && !layout.is_delegated).then_some(())?;
        let mut owners = vec![0; layout.facts.len()];
        for (index, strand) in layout.strands.iter().enumerate() {
            owners[strand.facts.clone()].fill(index);
        }
        let of_strand = number_clusters(layout, &owners);
        let mut members = vec![Vec::new(); of_strand.iter().flatten().max()? + 1];
        (members.len() >= MANY).then_some(())?;
        for (id, cluster) in (0..).map(StrandId).zip(&of_strand) {
            cluster.iter().for_each(|&cluster| members[cluster].push(id));
        }
        let (keys, watchers) = (key_mentions(program, layout, &members), watchers(layout, &members));
        let is_trunk_fact = owners.into_iter().map(|owner| of_strand[owner].is_none()).collect();
        Some(Self { of_strand, members, is_trunk_fact, keys, watchers })
    }

    /// The cluster of `strand`, unless it belongs to the trunk.
    pub(super) fn of(&self, StrandId(strand): StrandId) -> Option<usize> {
        self.of_strand[strand as usize]
    }
}

/// The cluster of each strand. `owners` has the position of each fact's strand.
fn number_clusters(layout: &Layout, owners: &[usize]) -> Vec<Option<usize>> {
    let counters = |strand: usize| layout.strands[strand].counted_by.iter().map(|&union| owners[union]);
    let strands = 0..layout.strands.len();
    // A branch comes before the strands that count it, and one from the trunk weighs as much as many.
    let mut branches = vec![0; strands.len()];
    for strand in strands.clone() {
        let weight = if branches[strand] >= MANY { MANY } else { 1 };
        counters(strand).for_each(|counter| branches[counter] += weight);
    }
    let is_trunk = |strand: usize| branches[strand] >= MANY;

    // Each strand points to another of its cluster, and one of them to itself.
    let mut kin: Vec<usize> = strands.clone().collect();
    let eldest = |kin: &mut [usize], mut strand: usize| {
        while kin[strand] != strand {
            kin[strand] = kin[kin[strand]];
            strand = kin[strand];
        }
        strand
    };
    for strand in strands.clone() {
        for counter in counters(strand).filter(|&counter| !is_trunk(counter)) {
            let (ours, theirs) = (eldest(&mut kin, strand), eldest(&mut kin, counter));
            kin[ours] = theirs;
        }
    }
    let (mut numbers, mut unused) = (vec![None; strands.len()], 0..);
    let number = |strand: usize| {
        let number = &mut numbers[eldest(&mut kin, strand)];
        if number.is_none() && !is_trunk(strand) {
            *number = unused.next();
        }
        *number
    };
    strands.map(number).collect()
}

fn key_mentions(program: &Program, layout: &Layout, members: &[Vec<StrandId>]) -> Mentions {
    let rules = || {
        let strands =
            members.iter().enumerate().flat_map(|(cluster, ids)| ids.iter().map(move |&id| (cluster, id)));
        strands.flat_map(|(cluster, id)| {
            layout[id].entry.place(program).rules().map(move |(_, rule)| (cluster, &program.graph[rule]))
        })
    };
    let on_keys =
        rules().filter_map(
            |(cluster, check)| if let Check::Names(node) = check { Some((cluster, *node)) } else { None },
        );
    let (mut mentions, mut patterns) =
        (Mentions::new(&program.graph, members.len(), on_keys), BTreeSet::new());
    for (cluster, check) in rules() {
        let Check::Members { keys, .. } = check else { continue };
        match keys {
            Keys::Name(name) => mentions.add_key(cluster, name.as_bytes()),
            Keys::Class { except, matching, avoiding } => {
                except.iter().for_each(|name| mentions.add_key(cluster, name.as_bytes()));
                patterns.extend(matching.iter().chain(avoiding));
            }
        }
    }
    mentions.set_patterns(patterns);
    mentions
}

fn watchers(layout: &Layout, members: &[Vec<StrandId>]) -> Vec<Option<Vec<usize>>> {
    let mut watchers = vec![Vec::new(); layout.watched.len()];
    for (cluster, ids) in members.iter().enumerate() {
        for (_, fact) in ids.iter().flat_map(|&id| &layout.facts[layout[id].facts.clone()]) {
            if let Fact::Counted(condition) = fact {
                condition.keys().for_each(|key| watchers[key].push(cluster));
            }
        }
    }
    let if_few = |mut clusters: Vec<usize>| {
        clusters.dedup();
        (clusters.len() <= few_of(members.len())).then_some(clusters)
    };
    watchers.into_iter().map(if_few).collect()
}
