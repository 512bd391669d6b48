//! Joins valid documents, so that a few meet all the goals.
//!
//! A document is laid over an earlier one: objects get the members of both, and arrays grow. The result is
//! kept if each value on the way to a goal still satisfies what it was made to. At the root, that includes
//! the whole schema.

use std::collections::BTreeMap;
use std::rc::Rc;

use roca_json_model::graph::Types;
use roca_json_solver::{Formula, Value};

use super::places::Found;
use super::plan::GoalId;
use crate::questions::Questions;

/// How many documents a new one is tried with, those that took one last first.
const TRIES: usize = 12;
/// After so many of the solver's steps, the remaining documents are left as they are.
const MAX_STEPS: u64 = 50_000_000;
/// A document that has grown to so many bytes takes no more.
const MAX_BYTES: usize = 200_000;

/// A value, with what has to stay true of it and of some of its children.
#[derive(Clone)]
struct Draft {
    value: Value,
    demands: Vec<Formula>,
    inner: BTreeMap<Slot, Rc<Draft>>,
    /// For an item, the position from which on any other would do as well.
    free_from: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Key(Value),
    Item(usize),
}

/// The joined documents, each with its goals. The first of `found` stays as plain as it is.
pub(super) fn pack(found: Vec<(GoalId, Found)>, solver: &mut Questions) -> Vec<(Value, Vec<GoalId>)> {
    let last_step = solver.steps() + MAX_STEPS;
    let mut packs = Vec::<(Draft, Vec<GoalId>)>::new();
    for (goal, found) in found {
        let draft = Draft::of(&found, solver);
        if let Some((_, goals)) = packs.first_mut().filter(|(plain, _)| plain.value == draft.value) {
            goals.push(goal);
            continue;
        }
        let candidates = packs.len().saturating_sub(TRIES).max(1)..packs.len();
        let joined = candidates.rev().find_map(|pack| {
            let has_room = solver.steps() < last_step && solver.bytes(packs[pack].0.value) < MAX_BYTES;
            Some((pack, has_room.then(|| packs[pack].0.join(&draft, solver))??))
        });
        match joined {
            Some((pack, joined)) => {
                let (_, mut goals) = packs.remove(pack);
                goals.push(goal);
                packs.push((joined, goals));
            }
            None => packs.push((draft, vec![goal])),
        }
    }
    packs.sort_by_key(|(_, goals)| goals[0]);
    packs.into_iter().map(|(draft, goals)| (draft.value, goals)).collect()
}

impl Draft {
    fn of(found: &Found, solver: &mut Questions) -> Self {
        let leaf =
            Self { value: found.value, demands: vec![found.wanted], inner: BTreeMap::new(), free_from: None };
        found.holes().fold(leaf, |child, hole| {
            let slot =
                solver.children(hole.container)[hole.position].0.map_or(Slot::Item(hole.position), Slot::Key);
            Self {
                value: solver.replace(hole.container, hole.position, child.value),
                demands: vec![hole.demand],
                inner: [(slot, Rc::new(Self { free_from: hole.free_from, ..child }))].into(),
                free_from: None,
            }
        })
    }

    /// A draft that keeps the demands of this one and of `new`, which has a single goal.
    fn join(&self, new: &Self, solver: &mut Questions) -> Option<Self> {
        let mut demands = new.demands.clone();
        demands.extend(self.demands.iter().filter(|demand| !new.demands.contains(demand)));
        let accept = |solver: &mut Questions, value, inner: &BTreeMap<Slot, Rc<Self>>| {
            let holds = demands.iter().all(|&demand| solver.holds(demand, value) == Ok(true));
            holds.then(|| Self { value, demands: demands.clone(), inner: inner.clone(), free_from: None })
        };
        for (kept, other) in [(self, new), (new, self)] {
            if other.inner.is_empty()
                && let Some(joined) = accept(solver, kept.value, &kept.inner)
            {
                return Some(joined);
            }
        }
        let are_both = |solver: &Questions, types| [self, new].iter().all(|it| solver.is_of(it.value, types));
        let path = new.inner.first_key_value();
        if are_both(solver, Types::OBJECT) {
            let child = match path {
                Some((&slot, child)) => Some((slot, self.join_child(slot, child, solver)?)),
                None => None,
            };
            let both = [new, self].into_iter().flat_map(|it| solver.children(it.value));
            let mut members: BTreeMap<Value, Value> =
                both.filter_map(|(key, value)| Some((key?, value))).collect();
            let mut inner = self.inner.clone();
            if let Some((slot @ Slot::Key(key), child)) = child {
                members.insert(key, child.value);
                inner.insert(slot, child);
            }
            let object = solver.object(members.into_iter().collect());
            return accept(solver, object, &inner);
        }

        let Some((&Slot::Item(position), child)) = path.filter(|_| are_both(solver, Types::ARRAY)) else {
            return None;
        };
        let items: Vec<Value> = solver.children(self.value).into_iter().map(|(_, item)| item).collect();
        let positions = match child.free_from {
            Some(first) => (first as usize).max(items.len().saturating_sub(1))..=items.len(),
            None => position..=position.min(items.len()),
        };
        positions.into_iter().find_map(|position| {
            let child = self.join_child(Slot::Item(position), child, solver)?;
            let (mut items, mut inner) = (items.clone(), self.inner.clone());
            items.resize(items.len().max(position + 1), child.value);
            items[position] = child.value;
            inner.insert(Slot::Item(position), child);
            let array = solver.array(items);
            accept(solver, array, &inner)
        })
    }

    /// What is to stand at `slot`, for `new` and for whatever is demanded there already.
    fn join_child(&self, slot: Slot, new: &Rc<Self>, solver: &mut Questions) -> Option<Rc<Self>> {
        match self.inner.get(&slot) {
            Some(own) => own.join(new, solver).map(Rc::new),
            None => Some(new.clone()),
        }
    }
}
