//! The experiments of Bruyère, Pérez and Staquet, with their figures beside ours.
//!
//! `cargo bench --bench paper -- --help` lists the options. The tables are Markdown.

mod clock;
mod fingerprint;
mod json;
mod measure;
mod plot;
mod random;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use measure::Learner;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Experiment {
    /// Random ROCAs, with both learners
    Random,
    /// The paper's three JSON schemas, with its sampling teacher
    Json,
}

/// Repeats the paper's experiments. Fails if an automaton learned from a known ROCA is wrong.
#[derive(Parser)]
#[command(name = "paper")]
struct Arguments {
    /// Run only this experiment
    only: Option<Experiment>,
    /// Runs for each cell of a table
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The learner for the JSON experiment
    #[arg(long, value_enum, default_value_t = Learner::Trees)]
    learner: Learner,
    /// Stop the ROCA teacher's search at this counter value, not the paper's. A low one learns wrong automata
    #[arg(long)]
    counter_bound: Option<usize>,
    /// Draw the results for random ROCAs into this SVG file
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Cargo passes this to every benchmark.
    #[arg(long, hide = true)]
    bench: bool,
}

fn run(arguments: &Arguments) -> Result<(), Box<dyn Error>> {
    if arguments.only != Some(Experiment::Json) {
        let cells = random::experiment(arguments.runs, arguments.counter_bound)?;
        if let Some(path) = &arguments.plot {
            plot::write(&cells, path).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        }
    }
    if arguments.only != Some(Experiment::Random) {
        json::experiment(arguments.learner, arguments.runs)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
