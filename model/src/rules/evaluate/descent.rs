//! Follows a node down through a value, with a stack of its own so that no nesting is too deep.

use super::{Evaluator, Plan, Scope, Task};
use crate::graph::NodeId;
use crate::tree::{Kind, Value};

/// A verdict is remembered if it took this many steps, so that no more than these are ever repeated.
const WORTH_REMEMBERING: usize = 24;

/// A node that is being applied to a value, and how far that has come.
#[derive(Debug)]
pub(super) struct Frame {
    node: NodeId,
    value: usize,
    /// The next child to check against the rules on members and items, and the next rule for it.
    child: usize,
    target: usize,
    /// The next of the plan's steps.
    step: usize,
    progress: Progress,
    /// The evaluator's counts when it began.
    work: usize,
    guesses: usize,
}

/// How far one step has come: the items or branches that it has tried, and how many of them held.
#[derive(Debug, Default)]
pub(super) struct Progress {
    tried: usize,
    held: u64,
}

/// A frame cannot go on without the verdict of this node on the value with this index.
pub(super) struct Pause(pub(super) NodeId, pub(super) usize);

impl<'a> Evaluator<'a> {
    /// The verdict, if it takes no frame.
    #[inline]
    pub(super) fn at_once(&mut self, node: NodeId, value: Value<'a>) -> Option<bool> {
        let (plan, kind) = (self.plan(node), value.kind());
        self.work += 1;
        if plan.searched.has(kind)
            && self.scratch.is_remembered.get(value.index()) == Some(&true)
            && let Some(&(verdict, is_guess)) = self.scratch.verdicts.get(&(node, value.index() as u32))
        {
            self.guesses += usize::from(is_guess);
            return Some(verdict);
        }
        if plan.tested.has(kind) && !plan.tests.iter().all(|test| self.passes_test(test, value)) {
            return Some(false);
        }
        (!plan.searched.has(kind)).then_some(true)
    }

    /// The verdict where [`Self::at_once`] has none.
    pub(super) fn descend(&mut self, node: NodeId, value: Value<'a>) -> bool {
        let mut frame = self.frame(node, value.index());
        loop {
            let here = value.at(frame.value);
            match self.resume(&mut frame, here) {
                Err(Pause(node, index)) => {
                    let inner = self.frame(node, index);
                    self.scratch.frames.push(std::mem::replace(&mut frame, inner));
                }
                Ok(verdict) => {
                    self.guesses += usize::from(verdict && self.may_yet_fail(frame.node, here));
                    self.remember(&frame, verdict);
                    let Some(outer) = self.scratch.frames.pop() else { return verdict };
                    (frame, self.answer) = (outer, Some(verdict));
                }
            }
        }
    }

    fn frame(&self, node: NodeId, value: usize) -> Frame {
        let (work, guesses, progress) = (self.work, self.guesses, Progress::default());
        Frame { node, value, child: value + 1, target: 0, step: 0, progress, work, guesses }
    }

    fn remember(&mut self, frame: &Frame, verdict: bool) {
        let scratch = &mut self.scratch;
        // The price rises as the memory fills, so that it grows far more slowly than the work.
        if self.work - frame.work >= WORTH_REMEMBERING + scratch.verdicts.len() / 256 {
            if scratch.is_remembered.len() <= frame.value {
                scratch.is_remembered.resize(frame.value + 1, false);
            }
            scratch.is_remembered[frame.value] = true;
            scratch
                .verdicts
                .insert((frame.node, frame.value as u32), (verdict, self.guesses > frame.guesses));
            self.work = frame.work + 1;
        }
    }

    /// A frame that has paused asks the same again first, and then finds the answer waiting.
    #[inline]
    fn ask(&mut self, node: NodeId, value: Value<'a>) -> Result<bool, Pause> {
        self.answer.take().or_else(|| self.at_once(node, value)).ok_or(Pause(node, value.index()))
    }

    #[inline]
    fn resume(&mut self, frame: &mut Frame, value: Value<'a>) -> Result<bool, Pause> {
        let plan = self.plan(frame.node);
        // Facts and applicators come first: they fail sooner than a long run of children.
        while let Some(step) = plan.steps.get(frame.step) {
            if !self.advance(frame.node, &step.task, value, &mut frame.progress)? {
                return Ok(false);
            }
            (frame.step, frame.progress) = (frame.step + 1, Progress::default());
        }
        Ok(!plan.entered.has(value.kind()) || self.children(plan, frame, value)?)
    }

    #[inline]
    fn children(&mut self, plan: &'a Plan, frame: &mut Frame, value: Value<'a>) -> Result<bool, Pause> {
        while frame.child < value.end_index() {
            let child = value.at(frame.child);
            let targets = self.targets(plan, child);
            while let Some(target) = targets.get(frame.target) {
                let holds = match target.scope {
                    _ if target.sure.has(child.kind()) => true,
                    Scope::Key => self.passes_target(target, child),
                    _ => {
                        (self.answer.is_none() && !self.reaches(target, child))
                            || self.ask(target.node, child)?
                    }
                };
                if !holds {
                    return Ok(false);
                }
                frame.target += 1;
            }
            (frame.child, frame.target) = (child.end_index(), 0);
            self.work += 1;
        }
        Ok(true)
    }

    /// Goes on with a `task` of `node`.
    pub(super) fn advance(
        &mut self,
        node: NodeId,
        task: &'a Task,
        value: Value<'a>,
        progress: &mut Progress,
    ) -> Result<bool, Pause> {
        Ok(match task {
            Task::Required { keys, if_present } => self.has_required(value, keys, if_present.as_deref()),
            &Task::Size(container, span) => self.has_size(value, container, span),
            Task::Unique => self.first_repeat(value).is_none(),
            Task::Delegated => {
                self.work += value.text().len();
                let verdict = self.matchers.delegate(node, value.text());
                self.settle(verdict)
            }
            Task::Contains { .. } if value.kind() != Kind::Array => true,
            &Task::Contains { node, count } => match self.omission(value).map(|it| it.matching(node)) {
                Some(Some(matching)) => self.allows(value, count, matching),
                Some(None) => self.guess(),
                None => {
                    while let next = value.index() + 1 + progress.tried
                        && next < value.end_index()
                        && progress.held < count.horizon()
                    {
                        progress.held += u64::from(self.ask(node, value.at(next))?);
                        progress.tried += value.at(next).end_index() - next;
                    }
                    count.contains(progress.held)
                }
            },
            Task::All(node) | Task::Literal(node) => self.ask(*node, value)?,
            Task::Not(node) => !self.ask(*node, value)?,
            Task::Union(union) => {
                let mut untried = union.candidates(self.graph, value).iter().skip(progress.tried);
                while progress.held < union.needs.horizon()
                    && let Some(branch) = untried.next()
                {
                    progress.held += u64::from(self.ask(branch, value)?);
                    progress.tried += 1;
                }
                union.needs.contains(progress.held)
            }
            &Task::If([condition, then, otherwise]) => {
                if progress.tried == 0 {
                    *progress = Progress { held: self.ask(condition, value)?.into(), tried: 1 };
                }
                self.ask(if progress.held == 1 { then } else { otherwise }, value)?
            }
        })
    }
}
