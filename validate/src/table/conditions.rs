//! Sorts the containers that close in one row into classes, by the results of the row's conditions.

use std::cell::RefCell;
use std::collections::BTreeMap;

use roca_json_model::product::{Condition, Facts};
use rustc_hash::FxHashMap;

use super::classify::{Class, Results, number_of};

/// Past so many conditions, each one on keys is asked only of an object that has its trigger.
const FEW: usize = 8;

/// The conditions that can still matter in one row.
pub(super) struct Conditions {
    /// The bits that they read of the keys seen, by word.
    pub(super) masks: BTreeMap<usize, u64>,
    always: Vec<Condition>,
    results: Results,
    /// By a *trigger*: a key without which the result is that for an empty object. Each has its number and that result.
    triggered: FxHashMap<usize, Vec<(u32, bool, Condition)>>,
    /// Numbers the sets of those that have had another result together.
    sets: RefCell<FxHashMap<Vec<u32>, Class>>,
}

impl Conditions {
    pub(super) fn new(list: Vec<Condition>) -> Self {
        let (mut masks, mut readers) = (BTreeMap::<usize, u64>::new(), FxHashMap::<usize, usize>::default());
        for key in list.iter().flat_map(Condition::keys) {
            *masks.entry(key / 64).or_default() |= 1 << (key % 64);
            *readers.entry(key).or_default() += 1;
        }
        let (is_long, (always, results, triggered, sets)) = (list.len() > FEW, Default::default());
        let mut conditions = Self { masks, always, results, triggered, sets };
        for (number, condition) in (0..).zip(list) {
            let trigger = match condition {
                Condition::Required { if_present: Some(key), .. } => Some((key, true)),
                // It needs all its keys, so the one that the fewest others read will do.
                Condition::Required { if_present: None, .. } => {
                    condition.keys().min_by_key(|key| readers[key]).zip(Some(false))
                }
                Condition::Unique | Condition::Contains { .. } => None,
            };
            match trigger.filter(|_| is_long) {
                Some((key, if_empty)) => {
                    conditions.triggered.entry(key).or_default().push((number, if_empty, condition))
                }
                None => conditions.always.push(condition),
            }
        }
        conditions
    }

    /// The same for two containers only if every condition gives them the same result.
    #[inline(always)]
    pub(super) fn class(&self, facts: &Facts<'_>) -> Option<[Class; 2]> {
        let results =
            self.results.number(self.always.iter().map(|condition| Some(condition.holds(facts))))?;
        Some([results, if self.triggered.is_empty() { 0 } else { self.class_by_triggers(facts) }])
    }

    /// Zero if none of those conditions has another result than for an empty object, odd if one has, and else even.
    #[inline(never)]
    fn class_by_triggers(&self, facts: &Facts<'_>) -> Class {
        let (mut first, mut others) = (None, Vec::new());
        for triggered in facts.keys().filter_map(|key| self.triggered.get(&key)) {
            for &(number, ..) in
                triggered.iter().filter(|(_, if_empty, condition)| condition.holds(facts) != *if_empty)
            {
                others.extend(first.replace(number));
            }
        }
        match first {
            None => 0,
            Some(only) if others.is_empty() => 2 * Class::from(only) + 1,
            Some(last) => {
                others.push(last);
                2 * number_of(&mut self.sets.borrow_mut(), others) + 2
            }
        }
    }

    /// Roughly the bytes that it holds.
    pub(super) fn weight(&self) -> usize {
        size_of::<Self>() + 160 * (self.always.len() + self.triggered.values().map(Vec::len).sum::<usize>())
    }

    /// Roughly the bytes that it takes to remember one more class.
    pub(super) fn weight_of_class(&self) -> usize {
        128 + self.always.len()
    }
}
