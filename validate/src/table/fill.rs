//! The slow side of the table: answers every question, from memory or by asking `product`.

use std::cell::Cell;
use std::sync::Arc;

use roca_json_model::graph::Check;
use roca_json_model::matchers::{Matchers, Scalar, Undecided};
use roca_json_model::product::{Config, Finished, Site};
use roca_json_model::syntax::Container;

use super::{
    Answer, BySize, Choice, Next, Numbers, OutcomeId, Picks, Return, Row, RowId, Shortcuts, Slot, SlotId,
    Strings, Table, ValueKind,
};

/// Roughly the bytes that a name takes in a dictionary.
const NAME_WEIGHT: usize = 100;

/// The most bytes that one character takes in a string: as UTF-8, and as a pair of `\u` escapes.
const WIDEST_PLAIN: u64 = 4;
const WIDEST_ESCAPED: u64 = 12;

impl Table {
    pub(crate) fn new(matchers: Matchers) -> Self {
        let (memo, groups, rows, last_keys, slots, outcomes) = Default::default();
        let (closings, returns, contents, weight) = Default::default();
        let shortcuts = Shortcuts::new();
        let mut table = Self {
            matchers,
            memo,
            groups,
            rows,
            last_keys,
            slots,
            outcomes,
            shortcuts,
            closings,
            returns,
            contents,
            weight,
        };
        table.row(&Config::documents(None));
        table
    }

    /// Forgets everything, which makes every id but [`RowId::DOCUMENTS`] meaningless.
    pub(crate) fn clear(&mut self) {
        (self.memo, self.groups, self.rows, self.last_keys, self.slots, self.outcomes) = Default::default();
        (self.closings, self.returns, self.contents, self.weight) = Default::default();
        self.shortcuts = Shortcuts::new();
        self.row(&Config::documents(None));
    }

    /// Roughly the bytes that it holds.
    pub(crate) fn weight(&self) -> usize {
        self.weight + self.memo.weight + self.groups.weight()
    }

    /// The bytes that tables can need for no other reason than the size of the schema.
    pub(crate) fn allowance(&self) -> usize {
        let checks = self.matchers.graph().nodes.iter().flat_map(|node| &node.rules).map(|rule| &rule.check);
        let constants = |check: &Check| if let Check::Enum(constants) = check { constants.len() } else { 0 };
        checks.map(|check| 4096 + 2 * NAME_WEIGHT * constants(check)).sum()
    }

    pub(crate) fn row(&mut self, config: &Config) -> RowId {
        if let Some(&id) = self.contents.rows.get(config) {
            return id;
        }
        let (config, id) = (Arc::new(config.clone()), RowId::new(self.rows.len()));
        let layout = &config.layout;
        let keyed = if config.reads_keys() { layout.clone() } else { Arc::default() };
        let keys = self.contents.keys.entry(keyed);
        let keys = keys.or_insert_with_key(|layout| {
            weigh(&mut self.weight, Strings::of_keys(&self.matchers, &mut self.groups, layout))
        });
        let reads_keys = keys.is_needed();

        self.weight += 3 * size_of::<Row>() + config.weight();
        self.shortcuts.push(&mut self.rows, Row::new(id, config.clone(), keys.clone()));
        self.contents.rows.insert(config.clone(), id);
        if !reads_keys {
            self.rows[id.index()].slot = self.slot(Arc::new(config.site(&[])));
        }
        id
    }

    pub(crate) fn slot(&mut self, site: Arc<Site>) -> SlotId {
        *self.contents.slots.entry(site).or_insert_with_key(|site| {
            self.weight += 2 * size_of::<Slot>() + site.key.len();
            let id = SlotId::new(self.slots.len());
            self.shortcuts.push(
                &mut self.slots,
                Slot {
                    next: [Next::UNKNOWN; 8],
                    last_returns: [Return::new(OutcomeId::UNKNOWN, Next::UNKNOWN); 2].map(Cell::new),
                    plain_strings: BySize::NONE,
                    id,
                    empty: [const { Cell::new(Next::UNKNOWN) }; 2],
                    has_names: false,
                    strings: None,
                    numbers: [None, None],
                    naturals: BySize::NONE,
                    escaped_strings: BySize::NONE,
                    is_listed: site.config.layout.lists(&site.key),
                    forgiven: Next::UNKNOWN,
                    site: site.clone(),
                },
            );
            id
        })
    }

    /// The slot of the member with the unescaped `key`. It is that of the first key of the class.
    pub(crate) fn slot_for_key(&mut self, id: RowId, key: &[u8]) -> Result<SlotId, Undecided> {
        let row = &self[id];
        if !row.slot.is_by_key() {
            return Ok(row.slot);
        }
        let (class, _) = row.keys.classifier.classify(&self.matchers, &self.groups, key);
        let known = row.keys.get(class);
        if known != SlotId::UNKNOWN {
            return Ok(known);
        }
        let slot = self.slot(Arc::new(row.config.site(key)));
        match class {
            Some(class) => self.weight += remember_string(&mut self.rows[id.index()].keys, class, slot),
            // A pattern that gives no answer on the key is told of here, and not at the value.
            None => drop(self.picks(slot)?),
        }
        Ok(slot)
    }

    /// The rules that apply to the value at `slot`.
    pub(crate) fn picks(&mut self, slot: SlotId) -> Result<Picks, Undecided> {
        if let Some((_, picks)) = self.contents.picks.as_ref().filter(|(last, _)| *last == slot) {
            return Ok(picks.clone());
        }
        let site = self[slot].site.without_herd();
        let picks = site.picks(&self.matchers).map(|picks| Arc::new((site, picks)))?;
        self.contents.picks = Some((slot, picks.clone()));
        Ok(picks)
    }

    /// Whether any rule at `slot` reads the content of a string.
    pub(crate) fn tests_strings(&mut self, slot: SlotId) -> Result<bool, Undecided> {
        // The tests of a herd may be those of a branch that has fallen.
        let exact = self.slot(Arc::new(self[slot].site.without_herd()));
        self.classify(exact, ValueKind::String).map(|()| self[exact].strings.is_some())
    }

    /// What `scalar` leads to at slot `id`.
    pub(crate) fn after_scalar(&mut self, id: SlotId, scalar: Scalar<'_>) -> Result<Next, Undecided> {
        let kind = ValueKind::of(scalar);
        self.classify(id, kind)?;
        let (slot, numbers) = (&self[id], usize::from(kind == ValueKind::Number));
        let (class, known) = match (scalar, &slot.strings, &slot.numbers[numbers]) {
            (Scalar::String(text), Some(choice), _) => {
                let (class, _) = choice.classifier.classify(&self.matchers, &self.groups, text);
                (class, choice.get(class))
            }
            (Scalar::Number(text), _, Some(choice)) => {
                let class = choice.classifier.classify(&self.matchers, text);
                (class, choice.get(class))
            }
            _ => (None, slot.next(kind)),
        };
        if known != Next::UNKNOWN {
            return Ok(known);
        }
        let next = self.after(id, Finished::Scalar(scalar))?;
        let slot = &mut self.slots[id.index()];
        match (scalar, &mut slot.strings, &mut slot.numbers[numbers]) {
            (Scalar::String(text), Some(choice), _) => {
                self.weight += class.map_or(0, |class| remember_string(choice, class, next));
                slot.plain_strings.widen(choice.classifier.sizes_like(text, WIDEST_PLAIN), next);
                slot.escaped_strings.widen(choice.classifier.sizes_like(text, WIDEST_ESCAPED), next);
            }
            (Scalar::Number(_), _, Some(choice)) => {
                self.weight += class.map_or(0, |class| choice.set(class, next));
                slot.naturals.widen(class.and_then(|class| choice.classifier.naturals_in(class)), next);
            }
            _ => slot.next[kind as usize] = next,
        }
        Ok(next)
    }

    /// The row inside a `container` that opens at `slot`, unless that rejects the document.
    pub(crate) fn open(&mut self, slot: SlotId, container: Container) -> Result<Option<RowId>, Undecided> {
        let kind = ValueKind::opening(container);
        match self[slot].next(kind) {
            Next::UNKNOWN => {}
            known => return Ok(self.known().row(known).map(|row| row.id)),
        }
        let config = self.slots[slot.index()].site.open(&self.matchers, &mut self.memo, container)?;
        let row = config.as_ref().map(|config| self.row(config));
        // Only the careful reader knows how to keep the text of a delegated container.
        if !config.is_some_and(|config| config.layout.is_delegated) {
            self.slots[slot.index()].next[kind as usize] = row.map_or(Next::REJECT, Next::to);
        }
        Ok(row)
    }

    /// What a `container` with this `outcome` leads to at `slot`.
    pub(crate) fn after_container(
        &mut self,
        slot: SlotId,
        container: Container,
        outcome: OutcomeId,
    ) -> Result<Next, Undecided> {
        let mut next = self.known_return(&self[slot], container, outcome);
        if next == Next::UNKNOWN {
            next = self.after(slot, Finished::Container(&self.outcomes[outcome.index()].clone()))?;
            self.returns.insert((slot, outcome), next);
            self.weight += 32;
        }
        Ok(next)
    }

    /// What a value at `slot` leads to if no strand reads it.
    pub(crate) fn after_forgiven(&mut self, slot: SlotId) -> Next {
        if self[slot].forgiven == Next::UNKNOWN {
            let config = self[slot].site.config.skip();
            self.slots[slot.index()].forgiven = self.step_to(slot, &config);
        }
        self[slot].forgiven
    }

    fn after(&mut self, slot: SlotId, value: Finished<'_>) -> Result<Next, Undecided> {
        let config = self.slots[slot.index()].site.after(&self.matchers, &mut self.memo, value)?;
        Ok(config.map_or(Next::REJECT, |config| self.step_to(slot, &config)))
    }

    /// A row with hits is always named, even after itself, so that the reader stops to count them.
    fn step_to(&mut self, slot: SlotId, config: &Config) -> Next {
        if *config == *self[slot].site.config && config.hits.is_empty() {
            Next::STAY
        } else {
            Next::to(self.row(config))
        }
    }

    /// Gives slot `id` its choice among the scalars of `kind`, if it has none yet and they differ there.
    fn classify(&mut self, id: SlotId, kind: ValueKind) -> Result<(), Undecided> {
        let (slot, numbers) = (&self[id], usize::from(kind == ValueKind::Number));
        let has_no_choice = match kind {
            ValueKind::String => slot.strings.is_none(),
            ValueKind::Integer | ValueKind::Number => slot.numbers[numbers].is_none(),
            ValueKind::False | ValueKind::Null | ValueKind::True | ValueKind::Array | ValueKind::Object => {
                false
            }
        };
        if !has_no_choice || slot.next(kind) != Next::UNKNOWN {
            return Ok(());
        }
        let tests = self.slots[id.index()].site.tests(&self.matchers, &mut self.memo)?;
        let (slot, weight) = (&mut self.slots[id.index()], &mut self.weight);
        *weight += size_of::<Choice<Strings, Next>>();
        if kind == ValueKind::String {
            let strings = self.contents.strings.entry(tests).or_insert_with_key(|tests| {
                *weight += tests.weight();
                weigh(weight, Strings::of_values(&self.matchers, &mut self.groups, tests))
            });
            slot.has_names = strings.names.len() > 0;
            slot.strings = strings.is_needed().then(|| Box::new(Choice::new(strings.clone())));
        } else {
            let classifier = self.contents.numbers.entry((tests, kind)).or_insert_with_key(|(tests, _)| {
                let classifier = Numbers::new(self.matchers.graph(), tests, kind);
                *weight += tests.weight() + classifier.weight();
                Arc::new(classifier)
            });
            slot.numbers[numbers] = classifier.is_needed().then(|| Box::new(Choice::new(classifier.clone())));
        }
        Ok(())
    }
}

/// Remembers `answer`, and says about how many bytes that took.
fn remember_string<A: Answer>(choice: &mut Choice<Strings, A>, class: u64, answer: A) -> usize {
    if choice.classifier.only_unnamed_class() == Some(class) {
        choice.unnamed = answer;
    }
    choice.set(class, answer)
}

fn weigh(weight: &mut usize, strings: Strings) -> Arc<Strings> {
    *weight += size_of::<Strings>() + NAME_WEIGHT * strings.names.len();
    Arc::new(strings)
}
