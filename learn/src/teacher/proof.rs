//! The complete equivalence check, for words of every depth.
//!
//! The check asks more than equal languages: that only brackets move the counter, and that a closing
//! bracket undoes what its opening bracket did. Then a run inside a container depends only on how it
//! was entered (the frame, the state, whether the counter is zero), and there are finitely many such
//! entries. The check computes, to a fixed point, the states in which each entry can be left, and
//! compares every symbol at every point on the way with the semantics. The validator relies on the
//! same discipline.

use std::collections::{BTreeMap, BTreeSet};

use roca_json_model::automaton::{Automaton, StateId, Transition};

use super::semantics::{Effect, Frame, Semantics};

/// A way into a container; with no frame, the start of a word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    frame: Option<Frame>,
    state: StateId,
    zero: bool,
    /// What the opening bracket added to the counter.
    raised: i8,
}

/// The states in which a valid value can end, for each entry met so far.
type Exits = BTreeMap<Entry, BTreeSet<StateId>>;

/// Whether `automaton` accepts exactly the language of the semantics.
pub(super) fn holds(semantics: &Semantics<'_>, automaton: &Automaton) -> bool {
    let start = Entry { frame: None, state: automaton.initial, zero: true, raised: 0 };
    let mut exits = Exits::from([(start, BTreeSet::new())]);
    loop {
        let before = exits.clone();
        for &entry in before.keys() {
            let Some(found) = explore(semantics, automaton, entry, &mut exits) else { return false };
            exits.insert(entry, found);
        }
        if exits == before {
            break;
        }
    }
    let is_end = |&state: &StateId| {
        automaton.accepts(state)
            && semantics.alphabet().all(|symbol| !automaton.step(state, true, symbol).target.is_live())
    };
    exits[&start].iter().all(is_end)
}

/// The exits of `entry` given those known for the entries inside it, or `None` at a disagreement.
fn explore(
    semantics: &Semantics<'_>,
    automaton: &Automaton,
    entry: Entry,
    exits: &mut Exits,
) -> Option<BTreeSet<StateId>> {
    let mut found = BTreeSet::new();
    let (mut seen, mut waiting) = (BTreeSet::new(), vec![(entry.frame, entry.state)]);
    while let Some((frame, state)) = waiting.pop() {
        if !seen.insert((frame, state)) {
            continue;
        }
        if entry.zero && automaton.accepts(state) {
            return None;
        }
        for symbol in semantics.alphabet() {
            let Transition { target, counter } = automaton.step(state, entry.zero, symbol);
            let moves_by = |expected| (!target.is_live() || counter == expected).then_some(());
            let mut after_value = |state| match frame {
                Some(_) => waiting.push((frame, state)),
                None => found.extend([state]),
            };
            match semantics.effect(frame, symbol) {
                Effect::Reject if target.is_live() => return None,
                Effect::Reject => {}
                Effect::Scalar => moves_by(0).map(|()| after_value(target))?,
                Effect::Update(frame) => moves_by(0).map(|()| waiting.push((Some(frame), target)))?,
                Effect::Pop => moves_by(-entry.raised).map(|()| found.extend([target]))?,
                Effect::Push(inner) => {
                    moves_by(0).or(moves_by(1))?;
                    let zero = entry.zero && counter == 0;
                    let inner = Entry { frame: Some(inner), state: target, zero, raised: counter };
                    exits.entry(inner).or_default().iter().copied().for_each(after_value);
                }
            }
        }
    }
    Some(found)
}
