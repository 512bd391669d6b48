//! What stays the same from a container's opening bracket to its closing one: which threads read
//! it, and what its frame has to keep for them.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use roca_json_model::Program;
use roca_json_model::alphabet::{Brackets, Clauses, Place, PlaceId, Symbol, Unit, UnitId};
use roca_json_model::automaton::StateId;
use roca_json_model::graph::{Check, NodeId, RuleId};
use roca_json_model::syntax::Container;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// An automaton's configuration just before a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Entry {
    pub(super) unit: UnitId,
    place: PlaceId,
    pub(super) state: StateId,
    /// Whether the counter is zero. The open frames hold the rest of it.
    pub(super) zero: bool,
}

#[derive(Debug)]
pub(super) struct Thread {
    pub(super) entry: Entry,
    /// The state after the opening bracket.
    pub(super) first: StateId,
    /// Whether the counter is zero between the brackets.
    zero: bool,
    pub(super) brackets: Brackets,
    /// Whether the enclosing container wants its result, and not just another thread here.
    pub(super) is_root: bool,
    pub(super) unions: Vec<Union>,
}

/// A rule that counts the verdicts of other threads.
#[derive(Debug)]
pub(super) struct Union {
    pub(super) rule: RuleId,
    pub(super) clause: Clauses,
    /// How many of `branches` must accept, given the local nodes that already do.
    pub(super) needs: usize,
    pub(super) branches: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// `None` stands outside every container, where documents do.
    pub(crate) container: Option<Container>,
    /// With the container, these decide all the rest.
    roots: Vec<Entry>,
    digest: u64,
    /// Branches come before the threads that count them.
    pub(super) threads: Vec<Thread>,
    /// An entry whose automaton rejects the opening bracket has no thread.
    by_entry: FxHashMap<Entry, Option<usize>>,
    /// The keys whose presence matters, numbered.
    watched: FxHashMap<Box<[u8]>, usize>,
    /// Each `contains`, with the count past which it need not count.
    pub(super) tallies: Vec<(RuleId, u64)>,
    /// The sizes at which some rule changes its mind, rising.
    pub(crate) sizes: Vec<u64>,
    /// The position from which on all are alike.
    pub(super) horizon: u64,
    /// Whether the items need fingerprints.
    pub(crate) is_unique: bool,
    /// Whether the container's text has to be kept.
    pub(crate) is_delegated: bool,
}

/// The layouts met so far.
#[derive(Default)]
pub(crate) struct Layouts {
    known: FxHashMap<(Option<Container>, Vec<Entry>), Arc<Layout>>,
    /// Roughly the bytes that they hold.
    pub(crate) weight: usize,
}

impl Entry {
    /// The start of the unit for `node`, unless the node is local.
    pub(super) fn call(program: &Program, node: NodeId) -> Option<Self> {
        let unit = program.unit_of(node)?;
        Some(Self { unit, place: Unit::ENTRY, state: program.automaton(unit).initial, zero: true })
    }

    pub(super) fn place(self, program: &Program) -> &Place {
        program.place(self.unit, self.place)
    }
}

impl Thread {
    pub(super) fn step(&self, program: &Program, state: StateId, symbol: Symbol) -> StateId {
        program.automaton(self.entry.unit).step(state, self.zero, symbol).target
    }

    /// The entry by which this thread goes on into a nested value.
    pub(super) fn nested(&self, place: PlaceId, state: StateId) -> Entry {
        Entry { unit: self.entry.unit, place, state, zero: self.zero }
    }
}

impl Layouts {
    pub(super) fn get(
        &mut self,
        program: &Program,
        container: Option<Container>,
        roots: impl Iterator<Item = Entry>,
    ) -> Arc<Layout> {
        let mut roots: Vec<Entry> = roots.collect();
        roots.sort_unstable();
        roots.dedup();
        let known = self.known.entry((container, roots)).or_insert_with_key(|(_, roots)| {
            let layout = Layout::new(program, container, roots.clone());
            self.weight += size_of::<Layout>() + 160 * layout.by_entry.len() + 64 * layout.watched.len();
            Arc::new(layout)
        });
        known.clone()
    }
}

impl Layout {
    /// The layout that no thread reads: of an unconstrained container, or of the documents.
    pub(crate) fn empty(container: Option<Container>) -> Self {
        Self { container, digest: digest(container, &[]), ..Self::default() }
    }

    fn new(program: &Program, container: Option<Container>, roots: Vec<Entry>) -> Self {
        let mut layout = Self { container, digest: digest(container, &roots), ..Self::default() };
        for (&entry, container) in roots.iter().zip(container.into_iter().cycle()) {
            if let Some(thread) = layout.start(program, container, entry) {
                layout.threads[thread].is_root = true;
            }
        }
        layout.sizes.sort_unstable();
        layout.sizes.dedup();
        if container == Some(Container::Object) {
            // Whether an object is empty shows without telling its keys apart.
            layout.horizon = layout.sizes.last().copied().filter(|&size| size > 1).unwrap_or(0);
        }
        Self { roots, ..layout }
    }

    /// Starts the thread for `entry`, after those of its branches.
    fn start(&mut self, program: &Program, container: Container, entry: Entry) -> Option<usize> {
        if let Some(&known) = self.by_entry.get(&entry) {
            return known;
        }
        self.by_entry.insert(entry, None);
        let place = entry.place(program);
        let brackets = *place.symbols.of(container);
        let opened = program.automaton(entry.unit).step(entry.state, entry.zero, brackets.open);
        if !opened.target.is_live() {
            return None;
        }
        let mut unions = Vec::new();
        for (clause, rule) in place.rules() {
            match &program.graph[rule] {
                Check::Branches { nodes, at_least } => {
                    let mut union =
                        Union { rule, clause, needs: usize::from(*at_least), branches: Vec::new() };
                    for &node in nodes {
                        match Entry::call(program, node) {
                            Some(branch) => union.branches.extend(self.start(program, container, branch)),
                            None if super::admits(program, node, container) => {
                                union.needs = union.needs.saturating_sub(1)
                            }
                            None => {}
                        }
                    }
                    unions.push(union);
                }
                check if check.is_fact_of(container) || check.is_on_members_of(container) => {
                    self.keep_for(rule, check)
                }
                _ => {}
            }
        }
        let zero = entry.zero && opened.counter == 0;
        self.threads.push(Thread { entry, first: opened.target, zero, brackets, is_root: false, unions });
        self.by_entry.insert(entry, Some(self.threads.len() - 1));
        Some(self.threads.len() - 1)
    }

    /// Makes the frame keep what `check` will ask.
    fn keep_for(&mut self, rule: RuleId, check: &Check) {
        match check {
            Check::Required { keys, if_present } => {
                for key in keys.iter().chain(if_present) {
                    let next = self.watched.len();
                    self.watched.entry(key.as_bytes().into()).or_insert(next);
                }
            }
            Check::Size(_, span) => self.sizes.extend([span.min, span.horizon()]),
            Check::Items { positions, .. } => self.horizon = self.horizon.max(positions.horizon()),
            Check::Contains { count, .. } if self.tallies.iter().all(|&(known, _)| known != rule) => {
                self.tallies.push((rule, count.horizon()));
            }
            Check::Unique => self.is_unique = true,
            Check::Delegated { .. } => self.is_delegated = true,
            _ => {}
        }
    }

    pub(super) fn thread(&self, entry: Entry) -> Option<usize> {
        *self.by_entry.get(&entry)?
    }

    pub(super) fn tally(&self, rule: RuleId) -> usize {
        self.tallies.iter().take_while(|&&(known, _)| known != rule).count()
    }

    /// The number of `key`, if its presence matters.
    pub(crate) fn watched(&self, key: &[u8]) -> Option<usize> {
        self.watched.get(key).copied()
    }

    /// The rules of all its threads.
    pub(crate) fn rules<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = RuleId> {
        self.threads.iter().flat_map(|thread| thread.entry.place(program).rules()).map(|(_, rule)| rule)
    }
}

fn digest(container: Option<Container>, roots: &[Entry]) -> u64 {
    FxBuildHasher.hash_one((container, roots))
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        (self.container, &self.roots) == (other.container, &other.roots)
    }
}

impl Eq for Layout {}

impl Hash for Layout {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.digest.hash(hasher);
    }
}
