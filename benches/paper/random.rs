//! The paper's first experiment: learn random ROCAs of 1 to 5 states over 1 to 4 symbols.

use std::error::Error;
use std::time::Duration;

use roca_automata::{Roca, RocaTeacher};

use crate::fingerprint::{LENGTH, fingerprint};
use crate::measure::{Learner, Summary};

pub const MAX_STATES: usize = 5;
pub const MAX_SYMBOLS: u8 = 4;
const LIMIT: Duration = Duration::from_secs(10);

/// The paper's timeouts in 100 runs of 20 minutes, by states and symbols.
const PAPER_TIMEOUTS: [[u32; MAX_SYMBOLS as usize]; MAX_STATES] =
    [[0; 4], [0; 4], [0; 4], [0, 5, 16, 41], [0, 23, 55, 83]];

pub struct Cell {
    pub states: usize,
    pub symbols: u8,
    /// How many targets accept no word of the lengths compared.
    empty: usize,
    pub trees: Summary,
    pub table: Summary,
}

impl Cell {
    fn measure(
        states: usize,
        symbols: u8,
        runs: u32,
        counter_bound: Option<usize>,
    ) -> Result<Self, Box<dyn Error>> {
        let alphabet = Vec::from_iter(0..symbols);
        let (mut trees, mut table, mut empty) = (Vec::new(), Vec::new(), 0);
        for run in 0..runs {
            let seed = (states as u64) << 40 | u64::from(symbols) << 32 | u64::from(run);
            let target = Roca::random(alphabet.clone(), states, seed);
            let expected = fingerprint(&target, symbols, seed);
            empty += usize::from(expected.iter().all(|&total| total == 0));
            let mut teacher = RocaTeacher::new(target);
            if let Some(bound) = counter_bound {
                teacher = teacher.with_counter_bound(bound);
            }
            for (learner, results) in [(Learner::Trees, &mut trees), (Learner::Table, &mut table)] {
                let result = learner.run(teacher.clone(), alphabet.clone(), LIMIT)?;
                if result.roca.as_ref().is_some_and(|roca| fingerprint(roca, symbols, seed) != expected) {
                    let target = format!("{states} states, {symbols} symbols, seed {seed}");
                    return Err(format!(
                        "{learner:?} learned a wrong automaton for the target with {target}"
                    )
                    .into());
                }
                results.push(result);
            }
        }
        Ok(Self { states, symbols, empty, trees: Summary::of(&trees), table: Summary::of(&table) })
    }

    fn print(&self) {
        let Self { states, symbols, empty, trees, table } = self;
        let paper = PAPER_TIMEOUTS[states - 1][usize::from(*symbols) - 1];
        let both = |figure: fn(&Summary) -> f64, digits: usize| {
            format!("{:.digits$} / {:.digits$}", figure(trees), figure(table))
        };
        println!(
            "| {states} | {symbols} | {empty} | {paper} | {} | {} | {} | {} | {} | {:.1} |",
            both(|runs| runs.timeouts as f64, 0),
            both(|runs| runs.seconds.mean * 1e3, 2),
            both(|runs| runs.seconds.max * 1e3, 0),
            both(|runs| runs.membership.mean, 0),
            both(|runs| runs.equivalence.mean, 1),
            trees.states.mean,
        );
    }
}

/// Prints the table as it is measured, and stops at the first wrong automaton.
pub fn experiment(runs: u32, counter_bound: Option<usize>) -> Result<Vec<Cell>, Box<dyn Error>> {
    println!("Random ROCAs, {runs} runs a cell, {LIMIT:?} a run. Pairs are trees / table.\n");
    println!(
        "| states | symbols | empty targets | paper's timeouts in 100 | timeouts | mean ms | slowest ms \
         | membership queries | equivalence queries | states learned |\n|{}",
        " ---: |".repeat(10)
    );
    let mut cells = Vec::new();
    for states in 1..=MAX_STATES {
        for symbols in 1..=MAX_SYMBOLS {
            let cell = Cell::measure(states, symbols, runs, counter_bound)?;
            cell.print();
            cells.push(cell);
        }
    }
    println!("\nEvery learned automaton agrees with its target on all words of up to {LENGTH} symbols.\n");
    Ok(cells)
}
