//! The part of a run that more cores cannot shorten, and what that predicts for many of them.

use std::fs::{self, File};
use std::ops::ControlFlow;
use std::path::Path;

use roca_json_validate::{Model, Options, Validator};

use crate::contenders::{Contenders, with_threads};
use crate::report::{Report, Table, geometric_mean};
use crate::stopwatch::{median, race_to_success};
use crate::workloads::{Source, Workload};
use crate::{Result, synthetic};

const CORES: [usize; 2] = [16, 64];

/// The figures of one row, in the order of the table's columns.
type Figures = [f64; 6];

pub fn measure(
    contenders: &Contenders,
    workloads: &[Workload],
    source: &Source,
    megabytes: u64,
    repetitions: u32,
    report: &mut Report,
) -> Result<()> {
    let scratch = source.scratch()?;
    let empty = scratch.path().join("empty.jsonl");
    fs::write(&empty, "")?;
    let figures = |workload: &Workload| measure_one(contenders, workload, &empty, repetitions);

    let mut table = Table::new([
        "workload",
        "2 threads / 1",
        "start-up, %",
        "merge of 16, %",
        "merge of 64, %",
        "16 cores",
        "64 cores",
    ]);
    let mut add =
        |name: String, figures: Figures| {
            let decimals = [2, 1, 1, 1, 1, 1];
            table.row([name].into_iter().chain(
                figures.iter().zip(decimals).map(|(figure, decimals)| format!("{figure:.decimals$}")),
            ));
        };
    let (records, documents): (Vec<_>, Vec<_>) = workloads
        .iter()
        .filter(|workload| workload.group.is_easy())
        .partition(|workload| workload.is_records());
    for workload in &documents {
        add(workload.name.clone(), figures(workload)?);
    }
    for name in synthetic::LAYOUTS.into_iter().filter(|name| documents.iter().all(|it| it.name != *name)) {
        let scratch = source.scratch()?;
        add(name.into(), figures(&Workload::synthetic(name, megabytes, scratch.path())?)?);
    }
    let rows = records.iter().map(|workload| figures(workload)).collect::<Result<Vec<_>>>()?;
    if !rows.is_empty() {
        let mean = |column: usize| geometric_mean(rows.iter().map(|row| row[column])).unwrap_or(f64::NAN);
        add(format!("**mean of {} record sets**", rows.len()), std::array::from_fn(mean));
    }

    report.heading("Serial fraction");
    report.paragraph(&format!(
        "Two parts of a run are serial, and both are given as a share of the one-thread time. Start-up is the whole \
         process on an empty input. The merge is the processor time that the checker takes, with the input cut up \
         for 16 and for 64 threads. For their sum f, Amdahl's law predicts a speed-up of 1/(f + (1 − f)/n) on n \
         cores. The last two columns are such predictions, not measurements: they ignore memory bandwidth, and that \
         each thread fills its own tables. The rows named after a layout are generated orders, no two alike. \
         Median of {repetitions} runs.",
    ));
    report.table(&table);
    Ok(())
}

fn measure_one(
    contenders: &Contenders,
    workload: &Workload,
    empty: &Path,
    repetitions: u32,
) -> Result<Figures> {
    eprintln!("scaling: {}", workload.name);
    contenders.prepare(workload)?;
    workload.warm()?;
    let jobs = [
        with_threads(contenders.on_file(workload), 1),
        with_threads(contenders.on_file(workload), 2),
        contenders.on_file(&Workload { input: empty.into(), ..workload.clone() }),
    ];
    let runs = race_to_success(jobs, repetitions, &format!("validating {}", workload.name))?;
    let [one, two, start] = runs.map(|run| run.seconds);

    let model = Model::load(contenders.model(&workload.name))?;
    let mut merges = [0.0; CORES.len()];
    for (share, threads) in merges.iter_mut().zip(CORES) {
        let times = (0..repetitions).map(|_| merge_seconds(&model, workload, threads));
        *share = median(times.collect::<Result<_>>()?) / one;
    }
    let predicted = |which: usize| {
        let serial = (start / one + merges[which]).min(1.0);
        1.0 / (serial + (1.0 - serial) / CORES[which] as f64)
    };
    Ok([one / two, 100.0 * start / one, 100.0 * merges[0], 100.0 * merges[1], predicted(0), predicted(1)])
}

/// Only the library can tell this, so it is measured in this process.
fn merge_seconds(model: &Model, workload: &Workload, threads: usize) -> Result<f64> {
    let (validator, mut options) = (Validator::new(model.clone()), Options::default());
    (options.lines, options.threads) = (workload.is_records(), threads);
    validator.validate_file(&File::open(&workload.input)?, &options, |_| ControlFlow::Break(()))?;
    Ok(validator.merge_time().as_secs_f64())
}
