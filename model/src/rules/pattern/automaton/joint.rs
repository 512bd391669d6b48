//! Several patterns on one subject, in one pass: the product of their automata, built as far as subjects need it.
//!
//! A state lists only the patterns that have not failed, so hundreds of patterns with different beginnings cost
//! about as much as one. Where the product has no step, as for a character outside ASCII or once it has used
//! up its memory, the patterns that are still undecided are matched one by one.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::dfa::{Dfa, StateId};
use super::table::lock;

/// It may take this many bytes, and [`BYTES_PER_PATTERN`] more for each pattern.
const MAX_BYTES: usize = 256 << 10;
const BYTES_PER_PATTERN: usize = 4 << 10;

/// The column for the end of the subject.
const END: usize = 0;
/// The column for a byte outside ASCII. It stays [`UNKNOWN`].
const BEYOND_ASCII: u8 = 1;

// An entry is the index at which the next state's row starts, or `DECIDED` plus the number of a set of patterns.
const DECIDED: u32 = 1 << 31;
const UNKNOWN: u32 = u32::MAX;

/// The position of each pattern that has not failed, and its state.
type State = Arc<[(usize, StateId)]>;

pub(crate) struct Joint {
    entries: Vec<u32>,
    columns: [u8; 256],
    row_length: usize,
    /// The longest subject for which every automaton starts in its first state.
    short: usize,
    /// A pattern without an automaton stays undecided.
    automata: Vec<Option<Arc<Mutex<Dfa>>>>,
    states: Vec<State>,
    rows: FxHashMap<State, u32>,
    /// Numbers the sets of patterns that have matched a subject together.
    sets: FxHashMap<Vec<usize>, u32>,
    matching: Vec<usize>,
    bytes: usize,
}

impl Joint {
    pub(crate) fn new(automata: Vec<Option<Arc<Mutex<Dfa>>>>) -> Self {
        let (mut columns, mut short) = ([BEYOND_ASCII; 256], usize::MAX);
        columns[..0x80].fill(BEYOND_ASCII + 1);
        for parts in automata.iter().flatten().map(|dfa| lock(dfa).parts.clone()) {
            // Two bytes keep sharing a column if this pattern cannot tell them apart either.
            let mut known = FxHashMap::default();
            for (codes, class) in parts.classes.pieces(0..0x80) {
                for column in &mut columns[codes.start as usize..codes.end as usize] {
                    let next = BEYOND_ASCII + 1 + known.len() as u8;
                    *column = *known.entry((*column, class)).or_insert(next);
                }
            }
            short = short.min(parts.lengths[0] as usize);
        }
        let row_length = usize::from(columns.into_iter().fold(0, u8::max)) + 1;
        let start = (0..automata.len()).map(|pattern| (pattern, StateId::start(0))).collect();
        let (entries, states, rows, sets, matching, bytes) = Default::default();
        let mut joint =
            Self { entries, columns, row_length, short, automata, states, rows, sets, matching, bytes };
        joint.row(start);
        joint
    }

    /// A number for the set of the patterns that match the UTF-8 `text`, unless one of them has no answer.
    /// `is_match` gives that of the pattern at a position by itself.
    #[inline]
    pub(crate) fn matching(&mut self, text: &[u8], is_match: impl Fn(usize) -> Option<bool>) -> Option<u32> {
        if text.len() > self.short {
            return self.one_by_one(0, &is_match);
        }
        let (mut row, mut bytes) = (0, text.iter());
        loop {
            let byte = bytes.next().copied();
            let column = byte.map_or(END, |byte| self.columns[usize::from(byte)].into());
            let mut entry = self.entries[column..][row];
            if entry >= DECIDED {
                if entry == UNKNOWN {
                    let Some(filled) = self.step(row, byte) else { return self.one_by_one(row, &is_match) };
                    (entry, self.entries[row + column]) = (filled, filled);
                }
                if entry >= DECIDED {
                    return Some(entry - DECIDED);
                }
            }
            row = entry as usize;
        }
    }

    /// Roughly the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + self.bytes
    }

    /// The entry for `byte` in `row`, or for the end of the subject.
    #[cold]
    fn step(&mut self, row: usize, byte: Option<u8>) -> Option<u32> {
        let has_room = self.bytes < MAX_BYTES + BYTES_PER_PATTERN * self.automata.len();
        (has_room && byte.is_none_or(|byte| byte.is_ascii())).then_some(())?;
        let mut next = Vec::new();
        for &(pattern, state) in self.states[row / self.row_length].iter() {
            let state = match &self.automata[pattern] {
                Some(dfa) => {
                    let mut dfa = lock(dfa);
                    let class = byte.map(|byte| dfa.parts.classes.of(byte.into()));
                    (!dfa.is_too_full_for(state, class)).then(|| dfa.next(state, class))??
                }
                None => byte.and(Some(state))?,
            };
            next.extend((state != StateId::FAILED).then_some((pattern, state)));
        }
        if next.iter().any(|&(_, state)| state != StateId::MATCHED) {
            return Some(self.row(next.into()));
        }
        self.matching = next.into_iter().map(|(pattern, _)| pattern).collect();
        Some(DECIDED + self.number_matching())
    }

    /// Finishes from `row` by asking each pattern that is undecided there.
    #[inline(never)]
    fn one_by_one(&mut self, row: usize, is_match: &dyn Fn(usize) -> Option<bool>) -> Option<u32> {
        self.matching.clear();
        for &(pattern, state) in self.states[row / self.row_length].iter() {
            if state == StateId::MATCHED || is_match(pattern)? {
                self.matching.push(pattern);
            }
        }
        Some(self.number_matching())
    }

    fn number_matching(&mut self) -> u32 {
        self.sets.get(&self.matching).copied().unwrap_or_else(|| {
            let number = self.sets.len() as u32;
            self.bytes += 64 + size_of_val(&self.matching[..]);
            self.sets.insert(self.matching.clone(), number);
            number
        })
    }

    /// Where the row of `state` starts. It is added if it is not there.
    fn row(&mut self, state: State) -> u32 {
        *self.rows.entry(state).or_insert_with_key(|state| {
            let row = self.entries.len();
            self.entries.resize(row + self.row_length, UNKNOWN);
            self.states.push(state.clone());
            self.bytes += 64 + size_of_val(&state[..]) + size_of::<u32>() * self.row_length;
            row as u32
        })
    }
}
