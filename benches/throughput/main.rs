//! How fast the `roca-json` command is, as whole processes beside its peers in one run.
//!
//! ```sh
//! benches/peers/install
//! cargo bench --bench throughput -- --help
//! ```
//!
//! Tables go to standard output as Markdown, progress to standard error. The run fails if
//! roca-json gives a wrong verdict or none; a missed speed goal is only reported.

mod chart;
mod contenders;
mod growth;
mod learning;
mod report;
mod scaling;
mod speed;
mod startup;
mod stopwatch;
mod synthetic;
mod verdicts;
mod workloads;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use contenders::{Contenders, Peer};
use report::Report;
use workloads::Source;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Everyone accepts each input, and rejects it once a value near its end is changed
    Verdicts,
    /// Time and memory on each input
    Speed,
    /// The serial part of each run, and what it predicts for many cores
    Scaling,
    /// Each large document from a pipe, at its size and at ten times that
    Growth,
    /// One document of about 1 KB
    Startup,
    /// Time and memory to learn real schemas
    Learning,
}

/// Times roca-json and its peers as whole processes.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench throughput --")]
struct Options {
    /// What to measure [default: everything]
    #[arg(long, value_delimiter = ',')]
    sections: Vec<Section>,
    /// Workloads by name, or the groups `documents` and `records` [default: all]
    #[arg(long, value_delimiter = ',')]
    workloads: Vec<String>,
    /// Peers to run; with no value, none [default: all that are installed]
    #[arg(long, value_delimiter = ',', num_args = 0..)]
    peers: Option<Vec<Peer>>,
    /// Runs of each command, of which the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=1000))]
    repetitions: u32,
    /// Size of a large document; a record set gets a quarter
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    megabytes: u64,
    /// Use this benchmark's own inputs, as it does when there is no ../shared
    #[arg(long)]
    synthetic: bool,
    /// The roca-json to measure [default: the one Cargo has just built]
    #[arg(long, default_value = env!("CARGO_BIN_EXE_roca-json"), hide_default_value = true)]
    binary: PathBuf,
    /// Where benches/peers/install put the peers
    #[arg(long, default_value = "target/peers", value_name = "FOLDER")]
    peers_in: PathBuf,
    /// Where inputs and models are kept between runs
    #[arg(long, default_value = "target/throughput", value_name = "FOLDER")]
    cache: PathBuf,
    /// Also write performance.md and performance.svg into this folder
    #[arg(long, value_name = "FOLDER")]
    write: Option<PathBuf>,
    /// `cargo bench` passes this and `cargo test` does not
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    match stopwatch::serve().unwrap_or_else(|| run(&Options::parse())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    if !options.bench {
        eprintln!("nothing measured: run this with `cargo bench`, or pass --bench");
        return Ok(());
    }
    let root = Path::new(ROOT);
    let cache = root.join(&options.cache);
    let shared = Some(root.join("../shared")).filter(|shared| !options.synthetic && shared.is_dir());
    let source = Source::new(shared.clone(), &cache);
    let contenders = Contenders::find(
        root.join(&options.binary),
        &root.join(&options.peers_in),
        options.peers.as_deref(),
        cache.join("models"),
    )?;
    let chosen = || workloads::select(source.all(options.megabytes)?, &options.workloads);
    let wanted = |section| options.sections.is_empty() || options.sections.contains(&section);
    let repetitions = options.repetitions;

    let mut report = Report::new(repetitions);
    let mut chart = None;
    if wanted(Section::Verdicts) {
        verdicts::compare(&contenders, &chosen()?, &source, &mut report)?;
    }
    if wanted(Section::Speed) {
        let rows = speed::measure(&contenders, chosen()?, repetitions)?;
        speed::describe(&rows, &contenders.peers, &mut report);
        chart = Some(chart::draw(&rows, &contenders.peers));
    }
    if wanted(Section::Scaling) {
        scaling::measure(&contenders, &chosen()?, &source, options.megabytes, repetitions, &mut report)?;
    }
    if wanted(Section::Growth) {
        growth::measure(&contenders, &chosen()?, &source, options.megabytes, repetitions, &mut report)?;
    }
    if wanted(Section::Startup) {
        startup::measure(&contenders, &source, repetitions, &mut report)?;
    }
    if wanted(Section::Learning) {
        learning::measure(&contenders, &source, shared.as_deref(), &mut report)?;
    }
    let markdown = report.finish();

    if let Some(folder) = &options.write {
        let folder = root.join(folder);
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("performance.md"), markdown)?;
        if let Some(chart) = chart {
            fs::write(folder.join("performance.svg"), chart)?;
        }
    }
    Ok(())
}
