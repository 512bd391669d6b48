//! Invalid records: reporting them beside the peer, and passing or splitting them beside valid ones.

use std::fs;
use std::path::Path;

use roca_json_validate::{Model, Validator};

use crate::Result;
use crate::contenders::{Contenders, Peer, with_threads};
use crate::report::{Report, Table, cell, mean_and_least};
use crate::stopwatch::race;
use crate::synthetic::ALL_DIRTY;
use crate::workloads::{Group, Source, Workload};

/// The exit status of roca-json and of the peer on an invalid input.
const INVALID: i32 = 1;

/// Both halves are thrown away, as the stopwatch does with standard output, so that no disk is measured.
const SPLIT: [&str; 4] = ["--valid-to", "-", "--invalid-to", "/dev/null"];

/// The titles of the ratios that [`Row::ratios`] gives.
const RATIOS: [&str; 4] = [
    "every violation / jsonschema",
    "`--summary` / jsonschema",
    "`-q` / valid records",
    "splitting / valid records",
];

/// Throughputs with one thread, in MB/s.
struct Row<'a> {
    name: &'a str,
    violations: f64,
    summary: f64,
    quiet: f64,
    split: f64,
    /// On valid records of the same schema.
    valid: f64,
    /// The peer, writing every violation.
    peer: Option<f64>,
}

impl Row<'_> {
    fn ratios(&self) -> [Option<f64>; 4] {
        let against_peer = |rate: f64| Some(rate / self.peer?);
        let against_valid = |rate: f64| Some(rate / self.valid);
        [
            against_peer(self.violations),
            against_peer(self.summary),
            against_valid(self.quiet),
            against_valid(self.split),
        ]
    }
}

pub fn measure(
    contenders: &Contenders,
    workloads: &[Workload],
    source: &Source,
    megabytes: u64,
    repetitions: u32,
    report: &mut Report,
) -> Result<()> {
    if workloads.is_empty() {
        return Ok(());
    }
    let all = source.rough(megabytes)?;
    let rows = workloads.iter().map(|workload| {
        eprintln!("dirty: {}", workload.name);
        let scratch = source.scratch()?;
        contenders.prepare(workload)?;
        let valid = valid_records(contenders, workload, &all, scratch.path())?;
        measure_one(contenders, workload, &valid, repetitions)
    });
    describe(&rows.collect::<Result<Vec<_>>>()?, repetitions, report);

    if let Some(workload) = workloads.iter().find(|workload| workload.name == ALL_DIRTY) {
        let copies = (10.0 * megabytes as f64 / workload.megabytes).round().max(1.0);
        let job = contenders.on_pipe(workload).piped_repeatedly(&workload.input, copies as u64);
        let run = job.arg("--summary").args(&SPLIT).expecting(INVALID).run()?.success("splitting a pipe")?;
        let sentence = format!(
            "Summing up and splitting {:.0} MB from a pipe, with a fault in every record and the default number of \
             threads, takes {:.1} s and {:.1} MB.",
            copies * workload.megabytes,
            run.seconds,
            run.peak_megabytes,
        );
        report.paragraph(&sentence);
        report.summarise(sentence);
    }
    Ok(())
}

fn measure_one<'a>(
    contenders: &Contenders,
    dirty: &'a Workload,
    valid: &Workload,
    repetitions: u32,
) -> Result<Row<'a>> {
    dirty.warm()?;
    valid.warm()?;
    let ours = |flags: &[&str]| with_threads(contenders.on_file(dirty), 1).args(flags).expecting(INVALID);
    let mut jobs = vec![
        ours(&["--max-errors", "0", "--output", "json"]),
        ours(&["--summary"]),
        ours(&["-q"]),
        ours(&["-q"]).args(&SPLIT),
        with_threads(contenders.on_file(valid), 1),
    ];
    let peers = contenders.peers_for(dirty);
    jobs.extend(
        peers.iter().map(|&peer| contenders.peer_on_file(peer, dirty).arg("--violations").expecting(INVALID)),
    );

    let mut runs = race(&jobs, repetitions)?.into_iter();
    let mut rate = |workload: &Workload| -> Result<f64> {
        let run = runs.next().expect("a run for each job").success(&format!("checking {}", dirty.name))?;
        Ok(workload.megabytes / run.seconds)
    };
    Ok(Row {
        name: &dirty.name,
        violations: rate(dirty)?,
        summary: rate(dirty)?,
        quiet: rate(dirty)?,
        split: rate(dirty)?,
        valid: rate(valid)?,
        peer: peers.contains(&Peer::Jsonschema).then(|| rate(dirty)).transpose()?,
    })
}

/// Valid records for the schema of `dirty`: the rough input that has this schema, or else the valid lines of
/// the dirty inputs that have it, written into `folder`.
fn valid_records(
    contenders: &Contenders,
    dirty: &Workload,
    all: &[Workload],
    folder: &Path,
) -> Result<Workload> {
    let schema = fs::read(&dirty.schema)?;
    let alike = || all.iter().filter(|other| fs::read(&other.schema).is_ok_and(|other| other == schema));
    if let Some(valid) = alike().find(|other| other.group == Group::Rough) {
        return dirty.with_input(valid.input.clone());
    }
    let validator = Validator::new(Model::load(contenders.model(&dirty.name))?);
    let mut kept = Vec::new();
    for other in alike().filter(|other| other.name != ALL_DIRTY) {
        for line in fs::read(&other.input)?.split_inclusive(|&byte| byte == b'\n') {
            if validator.is_valid(line)? {
                kept.extend_from_slice(line);
            }
        }
    }
    if kept.is_empty() {
        return Err(format!("no input has valid records for the schema of {}", dirty.name).into());
    }
    let input = folder.join("valid.jsonl");
    fs::write(&input, kept)?;
    dirty.with_input(input)
}

fn describe(rows: &[Row], repetitions: u32, report: &mut Report) {
    let mut rates = Table::new([
        "workload",
        "every violation",
        "`--summary`",
        "`-q`",
        "splitting",
        "valid records",
        "jsonschema",
    ]);
    let mut ratios = Table::new(["workload"].into_iter().chain(RATIOS));
    for row in rows {
        let figures = [row.violations, row.summary, row.quiet, row.split, row.valid]
            .map(Some)
            .into_iter()
            .chain([row.peer]);
        rates.row([row.name.into()].into_iter().chain(figures.map(|rate| cell(rate, 0))));
        ratios.row([row.name.into()].into_iter().chain(row.ratios().map(|ratio| cell(ratio, 2))));
    }
    report.heading("Invalid records");
    report.paragraph(&format!(
        "MB/s with one thread and formats asserted, then ratios of those. Every violation is `--max-errors 0 --output \
         json`, and the peer writes each of its own as a line of JSON. Splitting is `-q --valid-to --invalid-to`. All \
         output goes to /dev/null. The valid records have the same schema. Median of {repetitions} runs."
    ));
    report.table(&rates);
    report.table(&ratios);

    let title = format!("speed on {}", Group::Dirty.title(rows.len()));
    let mut summary = Table::new([&title, "mean", "worst"]);
    for (index, ratio) in RATIOS.into_iter().enumerate() {
        let figures = rows.iter().filter_map(|row| Some((row.ratios()[index]?, row.name)));
        summary.row([ratio.into()].into_iter().chain(mean_and_least(figures)));
    }
    report.summarise(summary);
}
