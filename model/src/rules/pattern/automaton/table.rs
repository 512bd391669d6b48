//! One thread's table of the steps that it has taken, and the loop that reads a subject with it.
//!
//! The table has a row for each state and a column for each class, and a byte costs one look. A missing entry
//! is fetched from the [`Dfa`] that all threads share, so that a step is worked out only once.
//!
//! UTF-8 is mostly not decoded. If all the characters that start with a byte are of one class, that byte
//! takes the step, and the bytes that continue it have a column in which every state stays as it is.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::dfa::{Dfa, StateId};
use super::parts::Parts;
use crate::rules::pattern::Mode;
use crate::rules::pattern::text::{Text, is_continuation};

/// The column for the end of the subject.
const END: usize = 0;
/// The column for the later bytes of a character.
const STAY: usize = 1;
/// The column for a byte that does not settle the class. It stays [`UNKNOWN`].
const DECODE: usize = 2;
/// The column of class 0.
const CLASSES: usize = 3;

// An entry is the index at which the next state's row starts, or one of these.
const FAILED: u32 = u32::MAX - 2;
const MATCHED: u32 = u32::MAX - 1;
const UNKNOWN: u32 = u32::MAX;

/// After this many bytes, a run looks whether it has come to stay in one state.
const STRETCH: usize = 32;

pub(crate) struct Table {
    entries: Vec<u32>,
    /// The column of each byte.
    columns: [u16; 256],
    row_length: usize,
    /// `parts.lengths[0]`, which most subjects are within.
    short: usize,
    parts: Arc<Parts>,
    /// The shared automaton. Once that is full it is one of this thread's own, renewed whenever it is full.
    dfa: Arc<Mutex<Dfa>>,
}

/// The entry that ended a run through the table, and the row and byte that it is for.
struct Stop {
    entry: u32,
    row: usize,
    at: usize,
}

impl Table {
    pub(crate) fn new(dfa: Arc<Mutex<Dfa>>) -> Self {
        let parts = lock(&dfa).parts.clone();
        let (row_length, short) = (CLASSES + parts.classes.count(), parts.lengths[0] as usize);
        let mut table = Self { entries: Vec::new(), columns: columns(&parts), row_length, short, parts, dfa };
        table.clear();
        table
    }

    /// Whether the pattern matches somewhere in the UTF-8 `text`, unless a step takes too long to work out.
    #[inline]
    pub(crate) fn is_match(&mut self, text: &[u8]) -> Option<bool> {
        let start = if text.len() <= self.short { StateId::start(0) } else { self.start_of_long(text) };
        match self.run(start.0 as usize * self.row_length, text, 0) {
            Stop { entry: UNKNOWN, row, at } => self.resume(row, text, at),
            Stop { entry, .. } => Some(entry == MATCHED),
        }
    }

    fn start_of_long(&self, text: &[u8]) -> StateId {
        let bounded = &self.parts.lengths[..self.parts.lengths.len() - 1];
        StateId::start(bounded.partition_point(|&length| (length as usize) < text.len()))
    }

    /// Follows the entries from `row` and the byte `at`, as far as they lead to rows.
    #[inline(always)]
    fn run(&self, mut row: usize, text: &[u8], mut at: usize) -> Stop {
        // The column is found first, so that only a load lies between one row and the next.
        let entry = |row: usize, byte: u8| self.entries[usize::from(self.columns[usize::from(byte)])..][row];
        loop {
            let (first_row, end) = (row, text.len().min(at + STRETCH));
            while at < end {
                let entry = entry(row, text[at]);
                if entry >= FAILED {
                    return Stop { entry, row, at };
                }
                (row, at) = (entry as usize, at + 1);
            }
            if at >= text.len() {
                return Stop { entry: self.entries[row + END], row, at };
            }
            // While the state stays the same, no look has to wait for the one before it.
            while row == first_row
                && let Some(bytes) = text[at..].first_chunk::<8>()
                && bytes.iter().all(|&byte| entry(row, byte) as usize == row)
            {
                at += bytes.len();
            }
        }
    }

    /// Goes on from a character that has to be decoded, or whose step is not in the table.
    #[inline(never)]
    fn resume(&mut self, mut row: usize, bytes: &[u8], mut at: usize) -> Option<bool> {
        let text = Text { bytes, mode: self.parts.mode };
        loop {
            let (class, end) = match text.after(at) {
                Some((code, end)) => (Some(self.parts.classes.of(code)), end),
                None => (None, at),
            };
            let mut entry = self.entries[row + column(class)];
            if entry == UNKNOWN {
                entry = self.fill(row, class)?;
            }
            if entry >= FAILED {
                return Some(entry == MATCHED);
            }
            (row, at) = (entry as usize, end);
            // The table would pass over the second code unit of a character.
            if !bytes.get(at).is_some_and(|&byte| is_continuation(byte)) {
                match self.run(row, bytes, at) {
                    stop @ Stop { entry: UNKNOWN, .. } => (row, at) = (stop.row, stop.at),
                    Stop { entry, .. } => return Some(entry == MATCHED),
                }
            }
        }
    }

    /// Finds the entry for `class` in `row`. It may renew the table, and with that every row but the result.
    #[cold]
    fn fill(&mut self, row: usize, class: Option<u32>) -> Option<u32> {
        let mut state = StateId((row / self.row_length) as u32);
        let mut dfa = lock(&self.dfa);
        if dfa.is_too_full_for(state, class) {
            let own;
            (own, state) = dfa.restarted_at(state);
            drop(dfa);
            self.dfa = Arc::new(Mutex::new(own));
            self.clear();
            dfa = lock(&self.dfa);
        }
        let next = dfa.next(state, class)?;
        drop(dfa);
        let entry = match next {
            StateId::FAILED => FAILED,
            StateId::MATCHED => MATCHED,
            _ => self.row(next) as u32,
        };
        let row = self.row(state);
        self.entries[row + column(class)] = entry;
        Some(entry)
    }

    /// Leaves only empty rows for the start states.
    fn clear(&mut self) {
        self.entries.clear();
        self.row(StateId::start(self.parts.lengths.len() - 1));
    }

    /// Where the row of `state` starts. It is added if it is not there.
    fn row(&mut self, state: StateId) -> usize {
        let row = state.0 as usize * self.row_length;
        while self.entries.len() <= row {
            let new = self.entries.len();
            self.entries.resize(new + self.row_length, UNKNOWN);
            self.entries[new + STAY] = new as u32;
        }
        row
    }
}

pub(super) fn lock(dfa: &Mutex<Dfa>) -> MutexGuard<'_, Dfa> {
    dfa.lock().unwrap_or_else(PoisonError::into_inner)
}

fn column(class: Option<u32>) -> usize {
    class.map_or(END, |class| CLASSES + class as usize)
}

/// The column of each byte.
fn columns(parts: &Parts) -> [u16; 256] {
    let mut columns = [DECODE as u16; 256];
    for (codes, class) in parts.classes.pieces(0..0x80) {
        columns[codes.start as usize..codes.end as usize].fill(column(Some(class)) as u16);
    }
    columns[0x80..0xC0].fill(STAY as u16);
    for byte in 0xC2..=0xF4_u32 {
        let codes = match byte {
            ..0xE0 => (byte - 0xC0) << 6..(byte - 0xBF) << 6,
            0xE0 => 0x800..0x1000,
            0xED => 0xD000..0xD800,
            0xE1..0xF0 => (byte - 0xE0) << 12..(byte - 0xDF) << 12,
            // Such a character is two steps.
            _ if parts.mode == Mode::Legacy => break,
            _ => ((byte - 0xF0) << 18).max(0x1_0000)..((byte - 0xEF) << 18).min(0x11_0000),
        };
        let mut classes = parts.classes.pieces(codes).map(|(_, class)| class);
        if let (class @ Some(_), None) = (classes.next(), classes.next()) {
            columns[byte as usize] = column(class).try_into().unwrap_or(DECODE as u16);
        }
    }
    columns
}
