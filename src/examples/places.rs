//! Puts a wanted value deep inside a document.
//!
//! Asking the solver for a whole document each time would cost its whole depth and width. So each place
//! remembers a *hole*: a document with one value missing, and the values that may fill it. Most questions
//! are then about that one value. Only if the hole allows none is another container asked for.

use std::rc::Rc;

use roca_json_model::graph::push_segment;
use roca_json_solver::{Formula, Step, Undecided, Value};

use crate::questions::Questions;

/// A position in [`Places`]. The root of a document is `None`.
pub(super) type PlaceId = Option<usize>;

/// The members or items that one rule applies to, on one way from the root.
#[derive(Clone)]
struct Place {
    /// Where the container stands, and what it has to satisfy.
    outer: PlaceId,
    container: Formula,
    step: Step,
    /// What the other children that the step leads to have to satisfy.
    siblings: Formula,
    depth: usize,
    hole: Option<Rc<Hole>>,
}

/// A container whose child at `position` can be replaced by any value of `context`.
pub(super) struct Hole {
    pub(super) container: Value,
    /// What the container has to satisfy.
    pub(super) demand: Formula,
    pub(super) position: usize,
    /// For an item, the position from which on any other would do as well.
    pub(super) free_from: Option<u64>,
    context: Formula,
    pub(super) outer: Option<Rc<Hole>>,
}

/// A value that satisfies `wanted`, and the rest of its document.
pub(super) struct Found {
    pub(super) value: Value,
    pub(super) wanted: Formula,
    pub(super) hole: Option<Rc<Hole>>,
}

#[derive(Default)]
pub(super) struct Places(Vec<Place>);

impl Places {
    pub(super) fn add(
        &mut self,
        outer: PlaceId,
        container: Formula,
        step: Step,
        siblings: Formula,
    ) -> PlaceId {
        self.0.push(Place { outer, container, step, siblings, depth: self.depth(outer) + 1, hole: None });
        Some(self.0.len() - 1)
    }

    pub(super) fn depth(&self, place: PlaceId) -> usize {
        place.map_or(0, |place| self.0[place].depth)
    }

    /// A document with a value at `place` that satisfies `wanted`, or `None` if there is none.
    pub(super) fn find(
        &mut self,
        solver: &mut Questions,
        place: PlaceId,
        wanted: Formula,
    ) -> Result<Option<Found>, Undecided> {
        let Some(value) = solver.solve([wanted])? else { return Ok(None) };
        let Some(place) = place else { return Ok(Some(Found { value, wanted, hole: None })) };
        let Place { step, siblings, .. } = self.0[place].clone();
        // A container whose children are all in order leaves the wanted value as the only odd one.
        if self.0[place].hole.is_none() && siblings != Formula::TRUE {
            self.0[place].hole =
                self.dig(solver, place, siblings).ok().flatten().and_then(|found| found.hole);
        }
        if let Some(hole) = self.0[place].hole.clone()
            && let Ok(Some(value)) = solver.solve([hole.context, wanted])
        {
            return Ok(Some(Found { value, wanted, hole: Some(hole) }));
        }
        let found = self.dig(solver, place, wanted)?;
        if let Some(hole) = found.as_ref().and_then(|found| found.hole.as_ref()) {
            let odd = children(solver, hole.container, &step, !siblings)?;
            if odd.iter().all(|&(position, _)| position == hole.position) {
                self.0[place].hole = Some(hole.clone());
            }
        }
        Ok(found)
    }

    /// The same, in a container that is made for `wanted`.
    fn dig(
        &mut self,
        solver: &mut Questions,
        place: usize,
        wanted: Formula,
    ) -> Result<Option<Found>, Undecided> {
        let Place { outer, container: demand, step, siblings, .. } = self.0[place].clone();
        let path = std::slice::from_ref(&step);
        let stray = solver.all([!siblings, !wanted]);
        let has_stray = if stray == Formula::FALSE { stray } else { solver.at(path, stray) };
        let parts = [demand, solver.at(path, wanted), !has_stray];
        let question = solver.all(parts);
        let Some(Found { value: container, hole: outer, .. }) = self.find(solver, outer, question)? else {
            return Ok(None);
        };

        let (position, value) = children(solver, container, &step, wanted)?[0];
        let around = solver.all([demand, outer.as_ref().map_or(Formula::TRUE, |outer| outer.context)]);
        let context = solver.replacements(around, container, position)?;
        let free_from = if let Step::Items(positions) = step {
            (positions.max == u64::MAX).then_some(positions.min)
        } else {
            None
        };
        let hole = Hole { container, demand, position, free_from, context, outer };
        Ok(Some(Found { value, wanted, hole: Some(Rc::new(hole)) }))
    }
}

/// The children of `container` that `step` leads to and that satisfy `formula`, with their positions.
fn children(
    solver: &mut Questions,
    container: Value,
    step: &Step,
    formula: Formula,
) -> Result<Vec<(usize, Value)>, Undecided> {
    let mut found = Vec::new();
    for (position, (key, child)) in solver.children(container).into_iter().enumerate() {
        let is_reached = match (step, key) {
            (Step::Key(name), Some(key)) => solver.as_str(key) == Some(name),
            (Step::Keys(keys), Some(key)) => solver.holds(*keys, key)?,
            (Step::Items(positions), _) => positions.contains(position as u64),
            (Step::Key(_) | Step::Keys(_), None) => false,
        };
        if is_reached && solver.holds(formula, child)? {
            found.push((position, child));
        }
    }
    Ok(found)
}

impl Found {
    /// The holes around the value, from the inside out.
    pub(super) fn holes(&self) -> impl Iterator<Item = &Hole> {
        std::iter::successors(self.hole.as_deref(), |hole| hole.outer.as_deref())
    }

    pub(super) fn document(&self, solver: &mut Questions) -> Value {
        self.holes().fold(self.value, |child, hole| solver.replace(hole.container, hole.position, child))
    }

    /// The JSON Pointer of the value in its document.
    pub(super) fn pointer(&self, solver: &Questions) -> String {
        let mut pointer = String::new();
        for hole in self.holes().collect::<Vec<_>>().into_iter().rev() {
            let key = solver.children(hole.container)[hole.position].0.and_then(|key| solver.as_str(key));
            push_segment(&mut pointer, key.unwrap_or(&hole.position.to_string()));
        }
        pointer
    }
}
