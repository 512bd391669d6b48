//! What stays the same from a container's opening bracket to its closing one: which strands read
//! it, which of their rules bear on it, and what its reader has to keep count of for them.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Index, Range};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cluster::Clusters;
use super::fact::{Condition, Fact};
use crate::Program;
use crate::alphabet::{Brackets, Clauses, Place, PlaceId, Symbol, Unit, UnitId};
use crate::automaton::StateId;
use crate::graph::{Check, Keys, NodeId, RuleId};
use crate::syntax::Container;

/// A position in [`Layout::strands`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct StrandId(pub(super) u32);

/// How an automaton comes to a value: where in its unit, and in which state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Entry {
    pub(super) unit: UnitId,
    place: PlaceId,
    pub(super) state: StateId,
    /// Whether the counter is zero. The open containers are the rest of it.
    pub(super) zero: bool,
}

/// One automaton reading one container.
#[derive(Debug)]
pub(super) struct Strand {
    pub(super) entry: Entry,
    /// The state after the opening bracket.
    pub(super) first: StateId,
    /// Whether the counter is zero between the brackets.
    pub(super) zero: bool,
    pub(super) brackets: Brackets,
    /// Whether the enclosing container wants its result, and not just another strand here.
    pub(super) is_root: bool,
    pub(super) reads_keys: bool,
    /// Its rules on members and items, but for those in [`Layout::named`].
    pub(super) on_children: Vec<(Clauses, RuleId)>,
    /// Its part of [`Layout::facts`].
    pub(super) facts: Range<usize>,
    /// The unions among those facts, of other strands, of which it is a branch.
    pub(super) counted_by: Vec<usize>,
    /// Whether its last fact is a union that needs all its branches.
    ends_with_all: bool,
}

/// A rule that names one key, with its strand and clause.
type Named = (StrandId, Clauses, RuleId);

/// The strands of one container, and their rules.
#[derive(Debug, Default)]
pub struct Layout {
    /// `None` stands outside every container.
    pub container: Option<Container>,
    /// Whether each value in it is a document, which the root has to accept.
    pub holds_documents: bool,
    /// With the two above, these decide all the rest.
    roots: Vec<Entry>,
    digest: u64,
    /// Branches come before the strands that count them.
    pub(super) strands: Vec<Strand>,
    /// An entry whose automaton rejects the opening bracket has no strand.
    by_entry: FxHashMap<Entry, Option<StrandId>>,
    /// The rules that name one key, by that key and then in the order of their strands.
    named: FxHashMap<Box<[u8]>, Vec<Named>>,
    /// What the closing bracket decides, each with its clause.
    pub(super) facts: Vec<(Clauses, Fact)>,
    pub(super) clusters: Option<Clusters>,
    /// The keys whose presence matters, numbered.
    pub watched: FxHashMap<Box<[u8]>, usize>,
    /// The subschema of each `contains`. The items that satisfy it are counted in a *tally*.
    pub tallies: Vec<NodeId>,
    /// The numbers of items or keys at which some rule changes its mind, rising.
    pub sizes: Vec<u64>,
    /// Up to how many distinct keys have to be counted, if any. Whether there are none needs no count.
    pub counted_keys: Option<u64>,
    /// The index from which on all items are alike.
    pub(super) last_position: u64,
    /// Whether the items have to differ.
    pub is_unique: bool,
    /// Whether the container's text has to be kept for a delegated rule.
    pub is_delegated: bool,
    /// Whether a rule can be broken here while the document stays valid, as in a branch of a union.
    pub has_choices: bool,
    /// Whether `const` or `enum` spells it out, so that a fault anywhere inside is a fault of the whole.
    pub is_constant: bool,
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

impl Strand {
    pub(super) fn step(&self, program: &Program, state: StateId, symbol: Symbol) -> StateId {
        program.automaton(self.entry.unit).step(state, self.zero, symbol).target
    }

    /// The entry by which this strand goes on into a nested value.
    pub(super) fn nested(&self, place: PlaceId, state: StateId) -> Entry {
        Entry { unit: self.entry.unit, place, state, zero: self.zero }
    }
}

impl Layout {
    pub(super) fn without_strands(container: Option<Container>, holds_documents: bool) -> Self {
        Self { container, holds_documents, digest: digest(container, &[]), ..Self::default() }
    }

    /// That of a `container` to which automata come by the `roots`, which are in order.
    pub(super) fn new(program: &Program, container: Container, roots: &[Entry]) -> Self {
        let digest = digest(Some(container), roots);
        let mut layout =
            Self { container: Some(container), roots: roots.to_vec(), digest, ..Self::default() };
        for &entry in roots {
            if let Some(StrandId(root)) = layout.start(program, container, entry) {
                layout.strands[root as usize].is_root = true;
            }
        }
        layout.sizes.sort_unstable();
        layout.sizes.dedup();
        layout.counted_keys =
            layout.sizes.last().copied().filter(|&size| size > 1 && container == Container::Object);
        layout.has_choices |= layout.by_entry.len() > 1;
        layout.clusters = Clusters::new(program, &layout);
        layout
    }

    /// Roughly the bytes that it holds.
    pub(super) fn weight(&self) -> usize {
        let rules = self.facts.len() + self.watched.len() + self.named.values().map(Vec::len).sum::<usize>();
        let clusters =
            self.clusters.as_ref().map_or(0, |clusters| 100 * self.strands.len() + clusters.keys.weight());
        size_of::<Self>() + 200 * self.by_entry.len() + 96 * rules + clusters
    }

    /// Starts the strand for `entry`, after those of its branches.
    fn start(&mut self, program: &Program, container: Container, entry: Entry) -> Option<StrandId> {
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
        for &branch in place.rules().flat_map(|(_, rule)| program.graph[rule].in_place()) {
            Entry::call(program, branch).and_then(|branch| self.start(program, container, branch));
        }
        let mut strand = Strand {
            entry,
            first: opened.target,
            zero: entry.zero && opened.counter == 0,
            brackets,
            is_root: false,
            reads_keys: false,
            on_children: Vec::new(),
            facts: self.facts.len()..self.facts.len(),
            counted_by: Vec::new(),
            ends_with_all: false,
        };
        for (clause, rule) in place.rules() {
            let check = &program.graph[rule];
            self.is_constant |= matches!(program.graph.keyword(rule), "const" | "enum");
            if check.is_fact_of(container) || check.is_on_members_of(container) {
                self.add_rule(program, &mut strand, container, clause, rule);
            }
        }
        strand.facts.end = self.facts.len();
        self.has_choices |= place.clauses.len() > 1;
        let id = self.next_strand();
        self.strands.push(strand);
        self.by_entry.insert(entry, Some(id));
        Some(id)
    }

    fn next_strand(&self) -> StrandId {
        StrandId(self.strands.len() as u32)
    }

    /// Files a `rule` of the next `strand` where it will be looked for.
    fn add_rule(
        &mut self,
        program: &Program,
        strand: &mut Strand,
        container: Container,
        clause: Clauses,
        rule: RuleId,
    ) {
        use Check::*;
        let fact = match &program.graph[rule] {
            Members { keys: Keys::Name(name), .. } => {
                let named = (self.next_strand(), clause, rule);
                strand.reads_keys = true;
                return self.named.entry(name.as_bytes().into()).or_default().push(named);
            }
            Members { keys: Keys::Class { .. }, .. } | Names(_) => {
                strand.reads_keys = true;
                return strand.on_children.push((clause, rule));
            }
            Items { positions, .. } => {
                self.last_position = self.last_position.max(positions.horizon());
                return strand.on_children.push((clause, rule));
            }
            Required { keys, if_present } => {
                strand.reads_keys = true;
                let if_present = if_present.as_ref().map(|key| self.watch(key));
                Fact::Counted(Condition::required(keys.iter().map(|key| self.watch(key)), if_present))
            }
            Size(_, span) => {
                self.sizes.extend([span.min, span.horizon()]);
                Fact::Size(*span)
            }
            Unique => {
                self.is_unique = true;
                Fact::Counted(Condition::Unique)
            }
            Contains { value, count } => {
                if !self.tallies.contains(value) {
                    self.tallies.push(*value);
                }
                strand.on_children.push((clause, rule));
                Fact::Counted(Condition::Contains { tally: self.tally(*value), count: *count })
            }
            Branches { nodes, at_least } => {
                // That each of many branches holds, as in an `allOf` of `if`s, is one fact: that so many do.
                let is_single = nodes.len() == 1 && *at_least == 1;
                let earlier =
                    self.facts.pop_if(|&mut (last, _)| is_single && strand.ends_with_all && last == clause);
                let before = if let Some((_, Fact::Union { needs })) = earlier { needs } else { 0 };
                let needs = before + self.union(program, container, nodes, *at_least);
                strand.ends_with_all = is_single;
                return self.facts.push((clause, Fact::Union { needs }));
            }
            Delegated { .. } => {
                self.is_delegated = true;
                Fact::Delegated(rule.node)
            }
            // The opening bracket has answered the tests, and the automaton knows the applicators.
            Never | Type(_) | Enum(_) | Minimum { .. } | Maximum { .. } | MultipleOf(_) => return,
            Length(_) | Pattern(_) | Format(_) => return,
            All(_) | Literal { .. } | Any(_) | One(_) | Not(_) | If(_) => return,
        };
        strand.ends_with_all = false;
        self.facts.push((clause, fact));
    }

    /// Makes the `nodes`, whose strands have been started, branches of the next fact. Gives how many of those strands
    /// have to accept so that `at_least` this many nodes do.
    fn union(&mut self, program: &Program, container: Container, nodes: &[NodeId], at_least: u8) -> usize {
        let mut needs = usize::from(at_least);
        for &node in nodes {
            match Entry::call(program, node).map(|entry| self.strand(entry)) {
                Some(Some(StrandId(branch))) => {
                    self.strands[branch as usize].counted_by.push(self.facts.len())
                }
                None if super::admits(program, node, container) => needs = needs.saturating_sub(1),
                Some(None) | None => {}
            }
        }
        needs
    }

    fn watch(&mut self, key: &str) -> usize {
        let next = self.watched.len();
        *self.watched.entry(key.as_bytes().into()).or_insert(next)
    }

    pub(super) fn strand(&self, entry: Entry) -> Option<StrandId> {
        *self.by_entry.get(&entry)?
    }

    /// The cluster of `strand`, unless it has none.
    pub(super) fn cluster_of(&self, strand: StrandId) -> Option<usize> {
        self.clusters.as_ref()?.of(strand)
    }

    pub(super) fn cluster_count(&self) -> usize {
        self.clusters.as_ref().map_or(0, |clusters| clusters.members.len())
    }

    pub(super) fn is_trunk_fact(&self, fact: usize) -> bool {
        self.clusters.as_ref().is_some_and(|clusters| clusters.is_trunk_fact[fact])
    }

    pub(super) fn tally(&self, node: NodeId) -> usize {
        self.tallies.iter().take_while(|&&known| known != node).count()
    }

    pub(super) fn named(&self, key: &[u8]) -> &[Named] {
        self.named.get(key).map_or(&[], Vec::as_slice)
    }

    /// Whether some `properties` of its strands lists `key`.
    pub fn lists(&self, key: &[u8]) -> bool {
        self.named.contains_key(key)
    }

    /// The rules of all its strands.
    pub fn rules<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = RuleId> {
        self.strands.iter().flat_map(|strand| strand.entry.place(program).rules()).map(|(_, rule)| rule)
    }
}

fn digest(container: Option<Container>, roots: &[Entry]) -> u64 {
    FxBuildHasher.hash_one((container, roots))
}

impl Index<StrandId> for Layout {
    type Output = Strand;

    fn index(&self, StrandId(index): StrandId) -> &Strand {
        &self.strands[index as usize]
    }
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        (self.container, self.holds_documents, &self.roots)
            == (other.container, other.holds_documents, &other.roots)
    }
}

impl Eq for Layout {}

impl Hash for Layout {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.digest.hash(hasher);
    }
}
