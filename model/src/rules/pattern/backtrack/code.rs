//! A pattern's tree as instructions for the backtracker.

use std::ops::Range;

use crate::rules::pattern::{CharSet, Direction, Mode, Node, Tree};

/// A pattern, ready to be matched by backtracking.
pub(crate) struct Backtracker {
    pub(super) code: Vec<Instruction>,
    /// How many registers there are. Those of the groups come first, and then those of the loops.
    pub(super) registers: usize,
    pub(super) mode: Mode,
    pub(super) is_anchored: bool,
}

/// The registers of a group.
#[derive(Clone, Copy)]
pub(super) struct Group {
    /// Where it was last entered. Until it is left, it keeps its earlier capture.
    pub(super) opened: usize,
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Group {
    const REGISTERS: usize = 3;

    fn new(index: u32) -> Self {
        let first = index as usize * Self::REGISTERS;
        Self { opened: first, start: first + 1, end: first + 2 }
    }
}

/// The registers and counts of a repeat.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    /// The register of how many rounds are done.
    pub(super) rounds: usize,
    /// The register of where this round began.
    pub(super) began: usize,
    pub(super) min: u32,
    pub(super) max: u32,
}

/// A `u32` that is no count is the index of an instruction.
///
/// A loop is `Enter`, `Decide`, `BeginRound`, its body and `EndRound`. A lookaround is `Look`, its body and
/// `Accept`. In a lookbehind, text is read from right to left.
pub(super) enum Instruction {
    One(CharSet, Direction),
    /// A greedy repeat of one set, which needs no loop.
    Run {
        set: CharSet,
        direction: Direction,
        min: u32,
        max: u32,
    },
    Start,
    End,
    /// Go on, and if that fails, try the other instruction.
    Fork(u32),
    Jump(u32),
    Open(Group),
    Close(Group),
    Backreference {
        group: Group,
        direction: Direction,
        ignores_case: bool,
    },
    Look {
        is_negated: bool,
        after: u32,
    },
    Enter {
        rounds: usize,
    },
    /// Choose between another round and what comes `after` the loop.
    Decide {
        of: Loop,
        is_greedy: bool,
        after: u32,
    },
    /// Each round starts without the `captures` of the groups in the body.
    BeginRound {
        began: usize,
        captures: Range<usize>,
    },
    EndRound {
        of: Loop,
        decide: u32,
    },
    Accept,
}

impl Backtracker {
    pub(crate) fn new(tree: &Tree) -> Self {
        let registers = tree.groups as usize * Group::REGISTERS;
        let mut new =
            Self { code: Vec::new(), registers, mode: tree.mode, is_anchored: tree.root.is_anchored() };
        new.add(&tree.root, Direction::Ahead);
        new.code.push(Instruction::Accept);
        new
    }

    fn add(&mut self, node: &Node, direction: Direction) {
        match *node {
            Node::Set(ref set) => self.code.push(Instruction::One(set.clone(), direction)),
            Node::Start => self.code.push(Instruction::Start),
            Node::End => self.code.push(Instruction::End),
            Node::Sequence(ref items) => match direction {
                Direction::Ahead => items.iter().for_each(|item| self.add(item, direction)),
                Direction::Behind => items.iter().rev().for_each(|item| self.add(item, direction)),
            },
            Node::Choice(ref branches) => self.add_choice(branches, direction),
            Node::Group { index, ref body } => {
                self.code.push(Instruction::Open(Group::new(index)));
                self.add(body, direction);
                self.code.push(Instruction::Close(Group::new(index)));
            }
            Node::Backreference { group, ignores_case } => {
                self.code.push(Instruction::Backreference {
                    group: Group::new(group),
                    direction,
                    ignores_case,
                });
            }
            Node::Look { direction, is_negated, ref body } => {
                let look = self.reserve();
                self.add(body, direction);
                self.code.push(Instruction::Accept);
                self.code[look] = Instruction::Look { is_negated, after: self.here() };
            }
            Node::Repeat { ref body, min, max, is_greedy } => match &**body {
                Node::Set(set) if is_greedy => {
                    self.code.push(Instruction::Run { set: set.clone(), direction, min, max });
                }
                _ => {
                    let of = Loop { rounds: self.registers, began: self.registers + 1, min, max };
                    self.registers += 2;
                    self.add_loop(of, is_greedy, body, direction);
                }
            },
        }
    }

    fn add_choice(&mut self, branches: &[Node], direction: Direction) {
        let Some((last, earlier)) = branches.split_last() else { return };
        let mut exits = Vec::new();
        for branch in earlier {
            let fork = self.reserve();
            self.add(branch, direction);
            exits.push(self.reserve());
            self.code[fork] = Instruction::Fork(self.here());
        }
        self.add(last, direction);
        for exit in exits {
            self.code[exit] = Instruction::Jump(self.here());
        }
    }

    fn add_loop(&mut self, of: Loop, is_greedy: bool, body: &Node, direction: Direction) {
        self.code.push(Instruction::Enter { rounds: of.rounds });
        let (decide, begin) = (self.reserve(), self.reserve());
        self.add(body, direction);
        let captures = self.code[begin..].iter().filter_map(|instruction| match instruction {
            Instruction::Open(group) => Some(group.opened..group.end + 1),
            _ => None,
        });
        let captures = captures.reduce(|one, other| one.start.min(other.start)..one.end.max(other.end));
        self.code[begin] =
            Instruction::BeginRound { began: of.began, captures: captures.unwrap_or_default() };
        self.code.push(Instruction::EndRound { of, decide: decide as u32 });
        self.code[decide] = Instruction::Decide { of, is_greedy, after: self.here() };
    }

    /// Keeps room for an instruction that depends on later ones.
    fn reserve(&mut self) -> usize {
        self.code.push(Instruction::Accept);
        self.code.len() - 1
    }

    fn here(&self) -> u32 {
        self.code.len() as u32
    }
}
