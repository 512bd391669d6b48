//! The classes of characters that no set of a pattern tells apart. They are the automaton's alphabet.

use std::ops::Range;

use crate::rules::pattern::set::{CharSet, END};

pub(super) struct Classes {
    /// The characters are cut into intervals at the edges of all sets. These are the intervals' first
    /// characters, and then [`END`].
    cuts: Vec<u32>,
    /// The class of each interval.
    of_interval: Vec<u32>,
    /// A character of each class.
    examples: Vec<u32>,
}

impl Classes {
    pub(super) fn new(sets: &[CharSet]) -> Self {
        let edges = sets.iter().flat_map(CharSet::ranges).flat_map(|&(first, last)| [first, last + 1]);
        let mut cuts: Vec<u32> = edges.chain([0, END]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut classes = Self { of_interval: Vec::new(), cuts, examples: Vec::new() };

        // All intervals start in one group, and each set moves its members out of theirs into new ones.
        let mut groups = vec![0; classes.cuts.len() - 1];
        let mut moves: Vec<Option<(usize, usize)>> = vec![None];
        let mut sizes = vec![groups.len()];
        let mut unused = Vec::new();
        for (index, set) in sets.iter().enumerate() {
            for interval in classes.intervals_of(set) {
                let old = groups[interval];
                let new = match moves[old] {
                    Some((by_set, new)) if by_set == index => new,
                    _ => unused.pop().unwrap_or_else(|| {
                        moves.push(None);
                        sizes.push(0);
                        sizes.len() - 1
                    }),
                };
                (groups[interval], moves[old]) = (new, Some((index, new)));
                sizes[new] += 1;
                sizes[old] -= 1;
                unused.extend((sizes[old] == 0).then_some(old));
            }
        }

        let mut numbers = vec![None; sizes.len()];
        for (group, &first) in groups.into_iter().zip(&classes.cuts) {
            classes.of_interval.push(*numbers[group].get_or_insert_with(|| {
                classes.examples.push(first);
                classes.examples.len() as u32 - 1
            }));
        }
        classes
    }

    fn interval(&self, code: u32) -> usize {
        self.cuts.partition_point(|&cut| cut <= code) - 1
    }

    fn intervals_of(&self, set: &CharSet) -> impl Iterator<Item = usize> {
        set.ranges().iter().flat_map(|&(first, last)| self.interval(first)..=self.interval(last))
    }

    pub(super) fn count(&self) -> usize {
        self.examples.len()
    }

    /// The class of the character `code`.
    pub(super) fn of(&self, code: u32) -> u32 {
        self.of_interval[self.interval(code.min(END - 1))]
    }

    pub(super) fn example(&self, class: u32) -> u32 {
        self.examples[class as usize]
    }

    /// The classes in `set`, some more than once.
    pub(super) fn in_set(&self, set: &CharSet) -> impl Iterator<Item = u32> {
        self.intervals_of(set).map(|interval| self.of_interval[interval])
    }

    /// `codes`, cut into pieces that are each of one class.
    pub(super) fn pieces(&self, codes: Range<u32>) -> impl Iterator<Item = (Range<u32>, u32)> {
        (self.interval(codes.start)..=self.interval(codes.end - 1)).map(move |interval| {
            let piece = self.cuts[interval].max(codes.start)..self.cuts[interval + 1].min(codes.end);
            (piece, self.of_interval[interval])
        })
    }
}
