//! The checkers of one model that are not at work, with the tables that they have filled.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use roca_json_model::Model;
use roca_json_model::matchers::{Matchers, Patterns};

use crate::check::{Checker, Task};

pub(crate) struct Pool {
    pub(crate) model: Arc<Model>,
    idle: Mutex<Idle>,
}

#[derive(Default)]
struct Idle {
    patterns: Option<Patterns>,
    #[allow(clippy::vec_box, reason = "a checker is large, and moves in and out for every document")]
    checkers: Vec<Box<Checker>>,
    merge_time: Duration,
}

impl Pool {
    pub(crate) fn new(model: Model) -> Self {
        Self { model: Arc::new(model), idle: Mutex::default() }
    }

    /// A checker that is ready for `task`.
    pub(crate) fn take(&self, task: Task) -> Box<Checker> {
        // The limit on backtracking is compiled into the patterns.
        let backtracks = task.mode.limits.backtracks;
        let idle =
            self.idle().checkers.pop().filter(|checker| checker.task().mode.limits.backtracks == backtracks);
        let mut checker = idle.unwrap_or_else(|| {
            Box::new(Checker::new(Matchers::new(self.model.clone(), self.patterns(backtracks))))
        });
        checker.start(task);
        checker
    }

    pub(crate) fn give_back(&self, mut checker: Box<Checker>) {
        checker.release();
        self.idle().checkers.push(checker);
    }

    /// The processor time that merging has taken so far, once `more` is added.
    pub(crate) fn add_merge_time(&self, more: Duration) -> Duration {
        let mut idle = self.idle();
        idle.merge_time += more;
        idle.merge_time
    }

    fn patterns(&self, backtracks: usize) -> Patterns {
        let patterns = &mut self.idle().patterns;
        patterns.take_if(|patterns| patterns.backtracks() != backtracks);
        patterns.get_or_insert_with(|| Patterns::new(&self.model.program().graph, backtracks)).clone()
    }

    fn idle(&self) -> MutexGuard<'_, Idle> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
