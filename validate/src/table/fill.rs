//! The slow side of the table: answers every question, from memory or by asking `product`.
//!
//! An answer of `None` means that the token dooms the document. Those are not remembered.

use std::cell::Cell;
use std::sync::Arc;

use roca_json_model::graph::{Check, NodeId, Span};
use roca_json_model::matchers::{Matchers, Scalar, Undecided};
use roca_json_model::syntax::Container;

use super::classifier::Classifier;
use super::{
    ASK, BySize, CAREFUL, Choice, Closing, Id, Index, Kind, Row, STAY, Shortcuts, Slot, Table, Tag, mark,
};
use crate::product::{Config, Facts, Finished, Grievances, Layout, Site, Way};
use crate::scan::MAX_WINDOW;

/// Roughly the bytes that a name takes in a dictionary.
const NAME_WEIGHT: usize = 100;

impl Table {
    /// The row outside all containers.
    pub(crate) const DOCUMENTS: Id = 0;

    pub(crate) fn new(matchers: Matchers) -> Self {
        let (closings, returns, index) = Default::default();
        let mut table = Self {
            matchers,
            rows: Vec::new(),
            slots: Vec::new(),
            shortcuts: Shortcuts::new(),
            outcomes: Vec::new(),
            closings,
            returns,
            index,
            weight: 0,
        };
        table.free_row(None);
        table
    }

    /// Forgets everything, which makes every [`Id`] but [`Self::DOCUMENTS`] meaningless.
    pub(crate) fn clear(&mut self) {
        (self.rows, self.slots, self.outcomes, self.closings, self.returns, self.weight) = Default::default();
        (self.index, self.shortcuts) = (Index::default(), Shortcuts::new());
        self.free_row(None);
    }

    /// Roughly the bytes that it holds.
    pub(crate) fn weight(&self) -> usize {
        self.weight + self.index.layouts.weight
    }

    /// The bytes that tables can need for no other reason than the size of the schema.
    pub(crate) fn allowance(&self) -> usize {
        let checks = self.matchers.graph().nodes.iter().flat_map(|node| &node.rules).map(|rule| &rule.check);
        let constants = |check: &Check| if let Check::Enum(constants) = check { constants.len() } else { 0 };
        checks.map(|check| 2048 + 2 * NAME_WEIGHT * constants(check)).sum()
    }

    pub(crate) fn config(&self, row: Id) -> &Arc<Config> {
        &self.rows[row as usize].config
    }

    pub(crate) fn site(&self, slot: Id) -> &Arc<Site> {
        &self.slots[slot as usize].site
    }

    /// The row in which nothing is asked of a container.
    pub(crate) fn free_row(&mut self, container: Option<Container>) -> Id {
        self.row(&Config::free(container))
    }

    pub(crate) fn row(&mut self, config: &Config) -> Id {
        if let Some(&id) = self.index.rows.get(config) {
            return id;
        }
        let (config, id) = (Arc::new(config.clone()), self.rows.len() as Id);
        let (program, layout) = (self.matchers.model().program(), &config.layout);
        let is_object = layout.container == Some(Container::Object);
        let keyed = if is_object { layout.clone() } else { Arc::new(Layout::empty(None)) };
        let classifier = self
            .index
            .key_classifiers
            .entry(keyed)
            .or_insert_with_key(|layout| weigh(&mut self.weight, Classifier::of_keys(program, layout)));
        let keys = Choice::new(classifier.clone());

        let mut marks = mark::REPEAT | mark::FORGIVEN | mark::ANNEX;
        let mut keys_matter = config.counts_keys();
        for (_, _, rule) in config.live_rules(program).filter(|_| is_object) {
            keys_matter |= program.graph[rule].is_on_members_of(Container::Object);
            if let Check::Required { keys, if_present } = &program.graph[rule] {
                let watched = keys.iter().chain(if_present).filter_map(|key| layout.watched(key.as_bytes()));
                (marks, keys_matter) = (watched.fold(marks, |marks, key| marks | mark::of_key(key)), true);
            }
        }
        self.weight += 2 * size_of::<Row>() + config.weight() + size_of_val(&*keys.first);
        self.index.rows.insert(config.clone(), id);
        self.rows.push(Row {
            closer: layout.container.map_or(0, Container::closer),
            separator: layout.container.map_or(b'\n', |_| b','),
            is_unique: layout.is_unique,
            is_free: config.is_free(),
            id,
            slot: ASK,
            tag: Tag::of_row(id),
            keys,
            marks,
            // No container that is known to the table has every mark.
            last_close: Cell::new(Closing { marks: u64::MAX, least: u64::MAX, more: 0, outcome: ASK }),
            config: config.clone(),
        });
        if !keys_matter && let Ok(site) = config.site(&self.matchers, &[]) {
            self.rows[id as usize].slot = self.slot(Arc::new(site), id);
        }
        id
    }

    /// The slot of `site`, whose configuration is that of `row`.
    pub(crate) fn slot(&mut self, site: Arc<Site>, row: Id) -> Id {
        *self.index.slots.entry(site).or_insert_with_key(|site| {
            self.weight += 2 * size_of::<Slot>() + size_of_val(&site.picks[..]);
            let id = self.slots.len() as Id;
            self.slots.push(Slot {
                next: [ASK; 8],
                last_return: Cell::new((ASK, ASK)),
                tag: Tag::of_slot(id),
                plain_strings: BySize::default(),
                plain_naturals: BySize::default(),
                id,
                tested: Default::default(),
                row,
                site: site.clone(),
            });
            id
        })
    }

    /// The slot of the member with the unescaped `key`.
    pub(crate) fn slot_for_key(&mut self, id: Id, key: &[u8]) -> Result<Id, Undecided> {
        let row = &self.rows[id as usize];
        if row.slot != ASK {
            return Ok(row.slot);
        }
        let class = row.keys.classifier.key(&self.matchers, key);
        if let Some(known) = class.map(|(class, _)| row.keys.get(class)).filter(|&slot| slot != ASK) {
            return Ok(known & !CAREFUL);
        }
        let counts_keys = row.config.counts_keys();
        let slot = self.slot(Arc::new(row.config.site(&self.matchers, key)?), id);
        if let Some((class, marks)) = class {
            let care = if counts_keys || marks == mark::ANNEX { CAREFUL } else { 0 };
            self.weight += self.rows[id as usize].keys.set(class, slot | care);
        }
        Ok(slot)
    }

    /// Whether any rule at `slot` reads the content of a string.
    pub(crate) fn tests_strings(&mut self, slot: Id) -> bool {
        self.choice(slot, Kind::String).is_some()
    }

    /// The row after `scalar`, or [`STAY`].
    pub(crate) fn after_scalar(&mut self, id: Id, scalar: Scalar<'_>) -> Result<Option<Id>, Undecided> {
        let kind = Kind::of(scalar);
        self.choice(id, kind);
        let slot = &self.slots[id as usize];
        let choice = slot.tested.get(kind as usize).and_then(Option::as_ref);
        let class = choice.and_then(|choice| choice.classifier.scalar(&self.matchers, scalar));
        let known = choice.zip(class).map_or(slot.next[kind as usize], |(choice, class)| choice.get(class));
        if known != ASK {
            return Ok(Some(known));
        }
        let Some(next) = self.after(id, Finished::Scalar(scalar))? else { return Ok(None) };
        let slot = &mut self.slots[id as usize];
        match (slot.tested.get_mut(kind as usize).and_then(Option::as_mut), class) {
            (None, _) => slot.next[kind as usize] = next,
            (Some(choice), Some(class)) => {
                self.weight += choice.set(class, next);
                let (plain, sizes) = match scalar {
                    Scalar::String(text) => (&mut slot.plain_strings, choice.classifier.strings_like(text)),
                    _ => (
                        &mut slot.plain_naturals,
                        choice.classifier.naturals_in(class).filter(|_| kind == Kind::Integer),
                    ),
                };
                sizes.into_iter().for_each(|sizes| plain.widen(sizes, next));
            }
            (Some(_), None) => {}
        }
        Ok(Some(next))
    }

    /// The row inside a `container` that opens at `slot`.
    pub(crate) fn open(&mut self, slot: Id, container: Container) -> Option<Id> {
        let kind = Kind::opening(container) as usize;
        let known = self.slots[slot as usize].next[kind];
        if known != ASK {
            return Some(known & !CAREFUL);
        }
        let program = self.matchers.model().program();
        let config = self.slots[slot as usize].site.open(program, &mut self.index.layouts, container)?;
        let row = self.row(&config);
        self.slots[slot as usize].next[kind] = if config.layout.is_delegated { row | CAREFUL } else { row };
        Some(row)
    }

    /// The outcome of the closing bracket in row `id`, or the facts by which it dooms the document.
    pub(crate) fn close(
        &mut self,
        id: Id,
        marks: u64,
        facts: &Facts<'_>,
    ) -> Result<Result<Id, Grievances>, Undecided> {
        let row = &self.rows[id as usize];
        if let Some(known) = self.known_outcome(row, marks, facts.len) {
            return Ok(Ok(known));
        }
        Ok(row.config.close(&self.matchers, facts)?.map(|outcome| {
            let outcome = *self.index.outcomes.entry(outcome).or_insert_with_key(|outcome| {
                self.weight += 2 * row.config.weight();
                self.outcomes.push(outcome.clone());
                self.outcomes.len() as Id - 1
            });
            if marks & (mark::FORGIVEN | mark::ANNEX) == 0 {
                let (marks, (least, most)) = (marks & row.marks, row.lengths_like(facts.len));
                self.closings
                    .insert((id, marks, least), Closing { marks, least, more: most - least, outcome });
                self.weight += 4 * size_of::<Closing>();
            }
            outcome
        }))
    }

    /// The row after a container with this `outcome` at `slot`, or [`STAY`].
    pub(crate) fn after_container(&mut self, slot: Id, outcome: Id) -> Result<Option<Id>, Undecided> {
        if let Some(known) = self.known_return(&self.slots[slot as usize], outcome) {
            return Ok(Some(known));
        }
        let next = self.after(slot, Finished::Container(&self.outcomes[outcome as usize].clone()))?;
        self.returns.extend(next.map(|next| ((slot, outcome), next)));
        self.weight += 32;
        Ok(next)
    }

    /// The row after a value at `slot` that is let pass unread.
    pub(crate) fn after_forgiven(&mut self, slot: Id) -> Id {
        let config = self.site(slot).config.skip();
        self.row(&config)
    }

    fn after(&mut self, slot: Id, value: Finished<'_>) -> Result<Option<Id>, Undecided> {
        let before = self.slots[slot as usize].row;
        let config = self.site(slot).after(&self.matchers, value)?;
        Ok(config.map(|config| self.row(&config)).map(|row| if row == before { STAY } else { row }))
    }

    /// The choice among scalars of `kind` at slot `id`, unless they are all alike there.
    fn choice(&mut self, id: Id, kind: Kind) -> Option<&Choice> {
        let slot = &mut self.slots[id as usize];
        let tested = slot.tested.get_mut(kind as usize)?;
        if tested.is_none() && slot.next[kind as usize] == ASK {
            let picks = slot.site.picks.iter().filter(|pick| pick.way != Way::BadKey);
            let nodes: Vec<NodeId> = picks.map(|pick| pick.node).collect();
            let program = self.matchers.model().program();
            let classifier =
                self.index.scalar_classifiers.entry((nodes, kind)).or_insert_with_key(|(nodes, _)| {
                    weigh(&mut self.weight, Classifier::of_scalars(program, nodes, kind))
                });
            if classifier.classes() > 1 {
                let choice = tested.insert(Box::new(Choice::new(classifier.clone())));
                self.weight += size_of::<Choice>() + size_of_val(&*choice.first);
            }
        }
        tested.as_deref()
    }
}

impl BySize {
    /// Takes these `sizes`, with the row `after` them, if they are more than it has.
    fn widen(&mut self, sizes: Span, after: Id) {
        // No token in a window reaches its size.
        let [least, most] = [sizes.min, sizes.max].map(|size| size.min(MAX_WINDOW as u64) as u32);
        if most - least >= self.count {
            *self = Self { least, count: most - least + 1, after };
        }
    }
}

impl Choice {
    fn new(classifier: Arc<Classifier>) -> Self {
        let dense = classifier.classes().min(classifier.names.len() as u64 + 64);
        Self { classifier, others: ASK, first: vec![ASK; dense as usize].into(), rest: None }
    }

    /// Remembers `answer`, and says how many bytes that took.
    fn set(&mut self, class: u64, answer: Id) -> usize {
        if self.classifier.has_no_tests() && class == self.classifier.names.len() as u64 {
            self.others = answer;
        }
        match usize::try_from(class).ok().and_then(|class| self.first.get_mut(class)) {
            Some(cell) => *cell = answer,
            None => return self.rest.get_or_insert_default().insert(class, answer).map_or(32, |_| 0),
        }
        0
    }
}

fn weigh(weight: &mut usize, classifier: Classifier) -> Arc<Classifier> {
    *weight += size_of::<Classifier>() + NAME_WEIGHT * classifier.names.len();
    Arc::new(classifier)
}
