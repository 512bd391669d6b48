//! Matching by trial and error, as ECMA-262 describes it, for the patterns that have no automaton.
//!
//! This can take exponential time, so every instruction and every character that is looked at counts as a
//! step, and a match that runs out of steps has no answer. The count depends on the pattern and the subject
//! alone.

mod code;

use super::text::Text;
use super::{CharSet, Direction, Failure, unicode};
pub(super) use code::Backtracker;
use code::{Instruction, Loop};

/// Steps for each byte of the subject, beyond the limit, so that a pass over a long one does not use it up.
const STEPS_PER_BYTE: usize = 16;

/// The value of a register that has none.
const UNSET: usize = usize::MAX;

impl Backtracker {
    /// Whether the pattern matches somewhere in `bytes`. The `limit` is on the steps, and on the number of
    /// things that are remembered to go back to.
    pub(super) fn is_match(&self, bytes: &[u8], limit: usize) -> Result<bool, Failure> {
        let mut search = Search {
            code: &self.code,
            text: Text { bytes, mode: self.mode },
            registers: vec![UNSET; self.registers],
            trail: Vec::new(),
            steps_left: limit.saturating_add(bytes.len().saturating_mul(STEPS_PER_BYTE)),
            max_trail: limit,
        };
        let mut start = 0;
        while !search.run(0, start)? {
            match search.text.after(start) {
                Some((_, next)) if !self.is_anchored => start = next,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

/// What to do on the way back from a failure.
enum Undo {
    Restore {
        register: usize,
        value: usize,
    },
    /// Try the instruction `next` at the position `at`.
    Retry {
        next: u32,
        at: usize,
    },
    /// Give back a character of the run that reaches to `at`, and try `next` there. The run must reach
    /// `least`.
    Shorten {
        next: u32,
        at: usize,
        least: usize,
    },
}

struct Search<'a> {
    code: &'a [Instruction],
    text: Text<'a>,
    registers: Vec<usize>,
    trail: Vec<Undo>,
    steps_left: usize,
    max_trail: usize,
}

impl Search<'_> {
    /// Whether the code from `next` reaches an `Accept`. If not, the registers are as they were.
    fn run(&mut self, mut next: u32, mut at: usize) -> Result<bool, Failure> {
        let floor = self.trail.len();
        while !matches!(self.code[next as usize], Instruction::Accept) {
            self.spend(1)?;
            match self.execute(next, at)?.or_else(|| self.go_back(floor)) {
                Some(onward) => (next, at) = onward,
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Runs the instruction `this`. Unless it fails, gives the next instruction and position.
    fn execute(&mut self, this: u32, at: usize) -> Result<Option<(u32, usize)>, Failure> {
        let mut next = this + 1;
        let mut reached = Some(at);
        match self.code[this as usize] {
            Instruction::One(ref set, direction) => reached = self.pass(set, at, direction),
            Instruction::Run { ref set, direction, min, max } => {
                let (mut count, mut end, mut least) = (0, at, at);
                while count < max
                    && let Some(further) = self.pass(set, end, direction)
                {
                    self.spend(1)?;
                    (count, end) = (count + 1, further);
                    least = if count <= min { end } else { least };
                }
                self.trail.extend((count > min).then_some(Undo::Shorten { next, at: end, least }));
                reached = (count >= min).then_some(end);
            }
            Instruction::Start => reached = reached.filter(|_| at == 0),
            Instruction::End => reached = reached.filter(|_| at == self.text.bytes.len()),
            Instruction::Fork(other) => self.trail.push(Undo::Retry { next: other, at }),
            Instruction::Jump(target) => next = target,
            Instruction::Open(group) => self.set(group.opened, at),
            Instruction::Close(group) => {
                let opened = self.registers[group.opened];
                self.set(group.start, opened.min(at));
                self.set(group.end, opened.max(at));
            }
            Instruction::Backreference { group, direction, ignores_case } => {
                let (start, end) = (self.registers[group.start], self.registers[group.end]);
                if start != UNSET {
                    reached = self.pass_again(start, end, at, direction, ignores_case)?;
                }
            }
            Instruction::Look { is_negated, after } => {
                reached = self.look(next, at, is_negated)?.then_some(at);
                next = after;
            }
            Instruction::Enter { rounds } => self.set(rounds, 0),
            Instruction::Decide { of: Loop { rounds, min, max, .. }, is_greedy, after } => {
                let done = self.registers[rounds];
                if done >= max as usize {
                    next = after;
                } else if done >= min as usize {
                    let other = if is_greedy { after } else { std::mem::replace(&mut next, after) };
                    self.trail.push(Undo::Retry { next: other, at });
                }
            }
            Instruction::BeginRound { began, ref captures } => {
                self.spend(captures.len())?;
                self.set(began, at);
                captures.clone().for_each(|register| self.set(register, UNSET));
            }
            Instruction::EndRound { of: Loop { rounds, began, min, .. }, decide } => {
                // A round that is not needed may not be empty.
                let done = self.registers[rounds];
                reached = reached.filter(|_| done < min as usize || at != self.registers[began]);
                self.set(rounds, done + 1);
                next = decide;
            }
            Instruction::Accept => {}
        }
        Ok(reached.map(|at| (next, at)))
    }

    /// Undoes the trail as far as the last way that is untried, but not below `floor`.
    fn go_back(&mut self, floor: usize) -> Option<(u32, usize)> {
        while self.trail.len() > floor {
            match self.trail.pop()? {
                Undo::Restore { register, value } => self.registers[register] = value,
                Undo::Retry { next, at } => return Some((next, at)),
                Undo::Shorten { next, at, least } => {
                    let (_, at) = if least < at { self.text.before(at) } else { self.text.after(at) }?;
                    self.trail.extend((at != least).then_some(Undo::Shorten { next, at, least }));
                    return Some((next, at));
                }
            }
        }
        None
    }

    /// Whether the lookaround whose code starts at `body` holds.
    fn look(&mut self, body: u32, at: usize, is_negated: bool) -> Result<bool, Failure> {
        let floor = self.trail.len();
        let matches = self.run(body, at)?;
        // Its captures stay, but no other way through it is ever tried.
        self.spend(self.trail.len() - floor)?;
        self.trail.extract_if(floor.., |undo| !matches!(undo, Undo::Restore { .. })).for_each(drop);
        Ok(matches != is_negated)
    }

    fn beside(&self, at: usize, direction: Direction) -> Option<(u32, usize)> {
        match direction {
            Direction::Ahead => self.text.after(at),
            Direction::Behind => self.text.before(at),
        }
    }

    /// The position past a character of `set`, if there is one.
    fn pass(&self, set: &CharSet, at: usize, direction: Direction) -> Option<usize> {
        self.beside(at, direction).and_then(|(code, past)| set.contains(code).then_some(past))
    }

    /// The position past a copy of the text from `start` to `end`, if there is one.
    fn pass_again(
        &mut self,
        start: usize,
        end: usize,
        mut at: usize,
        direction: Direction,
        ignores_case: bool,
    ) -> Result<Option<usize>, Failure> {
        let (mut original, goal) = if direction == Direction::Ahead { (start, end) } else { (end, start) };
        while original != goal {
            self.spend(1)?;
            let Some((wanted, found)) = self.beside(original, direction).zip(self.beside(at, direction))
            else {
                return Ok(None);
            };
            if wanted.0 != found.0
                && !(ignores_case && unicode::differ_in_case(wanted.0, found.0, self.text.mode))
            {
                return Ok(None);
            }
            (original, at) = (wanted.1, found.1);
        }
        Ok(Some(at))
    }

    fn set(&mut self, register: usize, value: usize) {
        let old = std::mem::replace(&mut self.registers[register], value);
        self.trail.extend((old != value).then_some(Undo::Restore { register, value: old }));
    }

    fn spend(&mut self, steps: usize) -> Result<(), Failure> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Failure::Backtracking)?;
        if self.trail.len() > self.max_trail { Err(Failure::Backtracking) } else { Ok(()) }
    }
}
