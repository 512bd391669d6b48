//! How fast the `roca-json` command is, as whole processes beside its peers in one run.
//!
//! ```sh
//! benches/peers/install
//! cargo bench --bench throughput -- --help
//! ```
//!
//! Tables go to standard output as Markdown, and end with a summary. Progress goes to standard error. The
//! run fails if roca-json gives a wrong verdict or none, never because it is slow.

mod chart;
mod contenders;
mod diff;
mod dirty;
mod gate;
mod input_growth;
mod learning;
mod report;
mod scaling;
mod schema_growth;
mod shapes;
mod speed;
mod startup;
mod stopwatch;
mod synthetic;
mod threads;
mod verdicts;
mod workloads;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, ValueEnum};

use contenders::{Contenders, Peer};
use report::Report;
use workloads::{Group, Source, Workload};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Everyone accepts each input, and rejects it once a value near its end is changed
    Verdicts,
    /// Time and memory on each input
    Speed,
    /// Two threads against two separate processes, on inputs that take a quarter of a second
    Threads,
    /// Reporting, summing up and splitting invalid records
    Dirty,
    /// Ten and a hundred times the branches, keys and enum values in a schema
    SchemaGrowth,
    /// The serial part of each run, and what it predicts for many cores
    Scaling,
    /// Each large document from a pipe, at its size and at ten times that
    InputGrowth,
    /// One document of about 1 KB
    Startup,
    /// Time and memory to learn real schemas
    Learning,
    /// How many changes of a schema `diff` decides, and how quickly
    Diff,
    /// `gate` on 20 schemas and 2,000 small files
    Gate,
}

/// Times roca-json and its peers as whole processes.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench throughput --")]
struct Options {
    /// What to measure [default: everything]
    #[arg(long, value_delimiter = ',')]
    sections: Vec<Section>,
    /// Workloads by name, or the groups `documents`, `records`, `rough` and `dirty` [default: all]
    #[arg(long, value_delimiter = ',')]
    workloads: Vec<String>,
    /// Peers to run; with no value, none [default: all that are installed]
    #[arg(long, value_delimiter = ',', num_args = 0..)]
    peers: Option<Vec<Peer>>,
    /// Runs of each command, of which the median counts; the sections with long runs make half as many
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=1000))]
    repetitions: u32,
    /// Size of a large document; every other input gets a quarter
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
    /// Also write tables.md, summary.md and chart.svg into this folder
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
    let Options { megabytes, repetitions, .. } = *options;
    let fewer = repetitions.div_ceil(2);
    let chosen = |is_dirty: bool| -> Result<Vec<Workload>> {
        let mut chosen = source.select(&options.workloads, megabytes)?;
        chosen.retain(|workload| (workload.group == Group::Dirty) == is_dirty);
        Ok(chosen)
    };
    let (valid, dirty) = (|| chosen(false), || chosen(true));

    let mut chart = None;
    let mut measure = |section, report: &mut Report| match section {
        Section::Verdicts => verdicts::compare(&contenders, &valid()?, &source, report),
        Section::Speed => {
            let rows = speed::measure(&contenders, valid()?, repetitions)?;
            speed::describe(&rows, &contenders.peers, report);
            chart = Some(chart::draw(&rows, &contenders.peers));
            Ok(())
        }
        Section::Threads => threads::measure(&contenders, &valid()?, &source, fewer, report),
        Section::Dirty => dirty::measure(&contenders, &dirty()?, &source, megabytes, fewer, report),
        Section::SchemaGrowth => schema_growth::measure(&contenders, &source, megabytes, repetitions, report),
        Section::Scaling => scaling::measure(&contenders, &valid()?, &source, megabytes, fewer, report),
        Section::InputGrowth => {
            input_growth::measure(&contenders, &valid()?, &source, megabytes, fewer, report)
        }
        Section::Startup => startup::measure(&contenders, &source, repetitions, report),
        Section::Gate => gate::measure(&contenders, &source, repetitions, report),
        Section::Learning => learning::measure(&contenders, &source, shared.as_deref(), report),
        Section::Diff => diff::measure(&contenders, &source, shared.as_deref(), report),
    };

    let mut report = Report::new(repetitions);
    let mut failed = Vec::new();
    for &section in if options.sections.is_empty() { Section::value_variants() } else { &options.sections } {
        let name = section.to_possible_value().expect("no section is hidden").get_name().to_owned();
        let start = Instant::now();
        // A run takes minutes, so one section's failure does not cost the figures of the others.
        if let Err(error) = measure(section, &mut report) {
            eprintln!("error: {error}");
            report.summarise(format!("**The section `{name}` failed:** {error}"));
            failed.push(name.clone());
        }
        eprintln!("{name} took {:.0} s", start.elapsed().as_secs_f64());
    }
    let [tables, summary] = report.finish();

    if let Some(folder) = &options.write {
        let folder = root.join(folder);
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("tables.md"), tables)?;
        fs::write(folder.join("summary.md"), summary)?;
        if let Some(chart) = chart {
            fs::write(folder.join("chart.svg"), chart)?;
        }
    }
    if failed.is_empty() {
        Ok(())
    } else {
        Err(format!("these sections failed: {}", failed.join(", ")).into())
    }
}
