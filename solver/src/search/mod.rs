//! Finds a value for a goal, or shows that there is none, with recursion as a least fixed point.
//!
//! A *goal* is the formula that one value has to satisfy. Solving it raises goals for members and items,
//! and with a recursive schema the same goal comes up again. A smallest value never needs a value for the
//! same goal inside itself, so the inner goal is taken to have none. What rests on that assumption is
//! provisional. It stands if the outer goal has no value either, and is forgotten if it has one.

mod causes;
mod choices;

use rustc_hash::FxHashMap;

use crate::Solver;
use crate::budget::{Doubt, MAX_BYTES};
use crate::formula::Formula;
use crate::value::{Kind, Value};
pub(crate) use causes::{Assumed, Causes, Outcome};

/// The steps of one question during which natural values are preferred to quick ones.
const STEPS_AT_LEISURE: u64 = 100_000;

#[derive(Clone, Copy)]
enum Status {
    /// It is being solved, and has perhaps been assumed to have no value.
    Open {
        is_assumed: bool,
    },
    Found(Value),
    /// No value was found. Without a doubt, there is none.
    Failed {
        doubt: Option<Doubt>,
        is_provisional: bool,
    },
}

/// What is known of each goal.
#[derive(Default)]
pub(crate) struct Goals {
    statuses: FxHashMap<Formula, Status>,
    /// The goals whose failure is provisional, oldest first.
    provisional: Vec<Formula>,
    /// How often an assumption or a provisional failure has been used.
    uses: u64,
    open: usize,
}

impl Goals {
    pub(crate) fn forget_values(&mut self) {
        self.statuses.retain(|_, status| !matches!(status, Status::Found(_)));
    }

    /// Settles the provisional failures since `start`, now that the goal they assumed is `solved`.
    fn revise(&mut self, start: usize, solved: Option<Status>) {
        match solved {
            Some(Status::Failed { doubt: None, .. }) => {}
            Some(Status::Failed { doubt, .. }) => {
                for &goal in &self.provisional[start..] {
                    self.statuses.insert(goal, Status::Failed { doubt, is_provisional: true });
                }
            }
            Some(Status::Found(_) | Status::Open { .. }) | None => {
                for goal in self.provisional.drain(start..) {
                    self.statuses.remove(&goal);
                }
            }
        }
    }

    /// With no goal open, nothing is assumed any longer.
    fn confirm(&mut self) {
        for goal in self.provisional.drain(..) {
            if let Some(Status::Failed { is_provisional, .. }) = self.statuses.get_mut(&goal) {
                *is_provisional = false;
            }
        }
    }
}

impl Solver {
    /// A value that satisfies `goal`. If there is none but that is not proven, `causes` gains a doubt.
    pub(crate) fn find(&mut self, goal: Formula, causes: &mut Causes) -> Result<Option<Value>, Doubt> {
        self.spend(2)?;
        if !self.goals.statuses.contains_key(&goal) {
            self.deeper(12, |solver| solver.settle(goal))?;
        }
        match self.goals.statuses.get_mut(&goal).expect("the goal has just been settled") {
            Status::Found(value) => return Ok(Some(*value)),
            Status::Open { is_assumed } => {
                *is_assumed = true;
                self.goals.uses += 1;
            }
            Status::Failed { doubt, is_provisional } => {
                causes.doubt = causes.doubt.or(*doubt);
                self.goals.uses += u64::from(*is_provisional);
            }
        }
        Ok(None)
    }

    /// The same for the values that satisfy all of `parts`.
    pub(crate) fn find_all(
        &mut self,
        parts: impl IntoIterator<Item = Formula>,
        causes: &mut Causes,
    ) -> Result<Option<Value>, Doubt> {
        let goal = self.terms.all(parts);
        self.find(goal, causes)
    }

    /// Solves a new goal, and records its status.
    fn settle(&mut self, goal: Formula) -> Result<(), Doubt> {
        let (start, uses) = (self.goals.provisional.len(), self.goals.uses);
        self.goals.statuses.insert(goal, Status::Open { is_assumed: false });
        self.goals.open += 1;
        let outcome = self.try_each_kind(goal);
        self.goals.open -= 1;

        let goals = &mut self.goals;
        let is_provisional = goals.uses != uses;
        let status = outcome.map(|outcome| match outcome {
            Outcome::Found(value) => Status::Found(value),
            Outcome::Failed(causes) => Status::Failed { doubt: causes.doubt, is_provisional },
        });
        if matches!(goals.statuses.remove(&goal), Some(Status::Open { is_assumed: true })) {
            goals.revise(start, status.ok());
        }
        goals.statuses.extend(status.map(|status| (goal, status)));
        goals
            .provisional
            .extend(matches!(status, Ok(Status::Failed { is_provisional: true, .. })).then_some(goal));
        if goals.open == 0 {
            goals.confirm();
        }
        status.map(drop)
    }

    fn try_each_kind(&mut self, goal: Formula) -> Result<Outcome, Doubt> {
        self.spend(20)?;
        let mut kinds = Kind::ALL;
        kinds[..4].rotate_left(self.vary(goal, 4));
        // A schema that speaks of members means an object, though any string would satisfy it. But once a
        // question has proved hard, a quick value is better than a natural one.
        if self.steps - self.start < STEPS_AT_LEISURE {
            kinds.sort_by_key(|&kind| self.terms.truth(goal, kind).is_some());
        }
        let mut doubt = None;
        for kind in kinds {
            if self.terms.truth(goal, kind) == Some(false) {
                continue;
            }
            match choices::search(self, goal, kind)? {
                Outcome::Found(value) if self.values.bytes(value) > MAX_BYTES => doubt = Some(Doubt::Size),
                Outcome::Found(value) => return Ok(Outcome::Found(value)),
                Outcome::Failed(causes) => doubt = doubt.or(causes.doubt),
            }
        }
        Ok(Outcome::Failed(Causes::doubting(doubt)))
    }
}
