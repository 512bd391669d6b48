//! A pattern's tree, flattened, and with what a derivative asks about each part worked out beforehand.

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::classes::Classes;
use crate::rules::pattern::{CharSet, Direction, Mode, Node, Tree, UNBOUNDED};

/// A repeat whose counts are this far apart is worth a start state of its own: see [`Parts::lengths`].
const WIDE_REPEAT: u32 = 32;

/// Finding the classes takes up to as many steps as the number of sets times the number of their ranges.
const MAX_CLASS_WORK: usize = 1 << 28;

/// The most [`Parts::lengths`].
const MAX_LENGTHS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PartId(u32);

/// A [`Node`] without captures and greed, which do not change whether there is a match.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Empty,
    /// An index of [`Parts::sets`].
    Set(usize),
    /// One part and then another. A longer sequence nests in the second.
    Pair(PartId, PartId),
    Choice(Box<[PartId]>),
    Repeat {
        body: PartId,
        min: u32,
        max: u32,
    },
    Start,
    End,
    Ahead {
        body: PartId,
        is_negated: bool,
    },
    /// `index` is one of [`Parts::lookbehinds`].
    Behind {
        index: usize,
        is_negated: bool,
    },
}

/// Where a part matches the empty string.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Emptiness {
    Nowhere,
    /// Where its assertions hold.
    Somewhere,
    Everywhere,
}

#[derive(Clone, Copy)]
struct Summary {
    emptiness: Emptiness,
    /// Bit `c % 64` is set if a match can start with a character of class `c`.
    first_classes: u64,
}

pub(super) struct Parts {
    parts: Vec<Part>,
    summaries: Vec<Summary>,
    pub(super) root: PartId,
    pub(super) sets: Vec<CharSet>,
    /// The body of each distinct lookbehind.
    pub(super) lookbehinds: Vec<PartId>,
    pub(super) classes: Classes,
    pub(super) mode: Mode,
    pub(super) is_anchored: bool,
    /// How many nodes the tree has.
    pub(super) size: usize,
    /// Lengths of subjects that have a start state of their own, in order, and last [`UNBOUNDED`].
    ///
    /// In a subject of at most 255 bytes, `x{0,255}` cannot pass its bound. It is then as good as `x*`, which
    /// needs one state and not 256.
    pub(super) lengths: Vec<u32>,
}

impl Parts {
    /// The parts of `tree`, unless it has a backreference, or over ten thousand different sets or so.
    pub(super) fn new(tree: &Tree) -> Option<Self> {
        let mut builder = Builder::default();
        let root = builder.add(&tree.root)?;
        let Builder { parts, sets, lookbehinds, size, mut lengths, .. } = builder;
        let ranges: usize = sets.iter().map(|set| set.ranges().len()).sum();
        if ranges.saturating_mul(sets.len()) > MAX_CLASS_WORK {
            return None;
        }
        lengths.push(UNBOUNDED);
        lengths.sort_unstable();
        lengths.dedup();
        lengths.drain(..lengths.len().saturating_sub(MAX_LENGTHS));
        let mut new = Self {
            summaries: Vec::with_capacity(parts.len()),
            classes: Classes::new(&sets),
            mode: tree.mode,
            is_anchored: tree.root.is_anchored(),
            parts,
            root,
            sets,
            lookbehinds,
            size,
            lengths,
        };
        for part in &new.parts {
            new.summaries.push(new.summarise(part));
        }
        Some(new)
    }

    /// The parts inside `part` come before it, and so have their summaries.
    fn summarise(&self, part: &Part) -> Summary {
        let of = |part: &PartId| self.summaries[part.0 as usize];
        let (emptiness, first_classes) = match part {
            Part::Empty => (Emptiness::Everywhere, 0),
            Part::Set(set) => {
                let classes = self.classes.in_set(&self.sets[*set]);
                (Emptiness::Nowhere, classes.fold(0, |bits, class| bits | 1 << (class % 64)))
            }
            Part::Pair(first, second) => {
                let (first, second) = (of(first), of(second));
                let later = if first.emptiness == Emptiness::Nowhere { 0 } else { second.first_classes };
                (first.emptiness.min(second.emptiness), first.first_classes | later)
            }
            Part::Choice(branches) => branches.iter().map(of).fold((Emptiness::Nowhere, 0), |all, branch| {
                (all.0.max(branch.emptiness), all.1 | branch.first_classes)
            }),
            Part::Repeat { body, min: 0, .. } => (Emptiness::Everywhere, of(body).first_classes),
            Part::Repeat { body, .. } => return of(body),
            Part::Start | Part::End | Part::Ahead { .. } | Part::Behind { .. } => (Emptiness::Somewhere, 0),
        };
        Summary { emptiness, first_classes }
    }

    pub(super) fn emptiness(&self, part: PartId) -> Emptiness {
        self.summaries[part.0 as usize].emptiness
    }

    /// False only if no match of `part` starts with a character of `class`.
    pub(super) fn may_start_with(&self, part: PartId, class: u32) -> bool {
        self.summaries[part.0 as usize].first_classes >> (class % 64) & 1 != 0
    }
}

impl Index<PartId> for Parts {
    type Output = Part;

    fn index(&self, part: PartId) -> &Part {
        &self.parts[part.0 as usize]
    }
}

/// Gives equal parts one id, so that equal terms have one too.
#[derive(Default)]
struct Builder<'a> {
    parts: Vec<Part>,
    part_ids: FxHashMap<Part, PartId>,
    sets: Vec<CharSet>,
    set_ids: FxHashMap<&'a CharSet, usize>,
    lookbehinds: Vec<PartId>,
    lookbehind_ids: FxHashMap<PartId, usize>,
    size: usize,
    lengths: Vec<u32>,
}

impl<'a> Builder<'a> {
    fn add(&mut self, node: &'a Node) -> Option<PartId> {
        self.size += 1;
        let part = match node {
            Node::Backreference { .. } => return None,
            Node::Group { body, .. } => return self.add(body),
            Node::Sequence(items) if items.is_empty() => Part::Empty,
            Node::Sequence(items) => {
                let (last, earlier) = items.split_last()?;
                let last = self.add(last)?;
                return earlier.iter().try_rfold(last, |rest, item| {
                    self.add(item).map(|first| self.id(Part::Pair(first, rest)))
                });
            }
            Node::Set(set) => Part::Set(*self.set_ids.entry(set).or_insert_with(|| {
                self.sets.push(set.clone());
                self.sets.len() - 1
            })),
            Node::Choice(branches) => {
                Part::Choice(branches.iter().map(|branch| self.add(branch)).collect::<Option<_>>()?)
            }
            &Node::Repeat { ref body, min, max, .. } => {
                self.lengths.extend((max - min >= WIDE_REPEAT).then_some(max));
                Part::Repeat { body: self.add(body)?, min, max }
            }
            Node::Start => Part::Start,
            Node::End => Part::End,
            &Node::Look { direction: Direction::Ahead, is_negated, ref body } => {
                Part::Ahead { body: self.add(body)?, is_negated }
            }
            &Node::Look { direction: Direction::Behind, is_negated, ref body } => {
                let body = self.add(body)?;
                let index = *self.lookbehind_ids.entry(body).or_insert_with(|| {
                    self.lookbehinds.push(body);
                    self.lookbehinds.len() - 1
                });
                Part::Behind { index, is_negated }
            }
        };
        Some(self.id(part))
    }

    fn id(&mut self, part: Part) -> PartId {
        *self.part_ids.entry(part).or_insert_with_key(|part| {
            self.parts.push(part.clone());
            PartId(self.parts.len() as u32 - 1)
        })
    }
}
