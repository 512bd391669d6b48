//! What a second thread gains, beside what a second process gains. Two processes share nothing, so they
//! show the most that the machine's second core can give.

use std::fs::{self, File};
use std::io::Write;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::Result;
use crate::contenders::{Contenders, with_threads};
use crate::report::{Report, Table, cell, geometric_mean, mean_and_least};
use crate::stopwatch::race_to_success;
use crate::workloads::{Group, Source, Workload};

/// The least time that an input has to take on one thread.
const LEAST_SECONDS: f64 = 0.25;
/// The time to aim at. It is longer, since a longer input does not lengthen the start-up.
const AIM_SECONDS: f64 = 0.32;

struct Row<'a> {
    name: &'a str,
    megabytes: f64,
    one_thread_seconds: f64,
    /// The throughput of two threads over that of one.
    threads_gain: f64,
    /// The throughput of two one-thread processes together over that of one.
    processes_gain: f64,
}

impl Row<'_> {
    fn share(&self) -> f64 {
        self.threads_gain / self.processes_gain
    }
}

pub fn measure(
    contenders: &Contenders,
    workloads: &[Workload],
    source: &Source,
    repetitions: u32,
    report: &mut Report,
) -> Result<()> {
    let gains = ["2 threads / 1", "2 processes / 1", "threads / processes"];
    let mut table = Table::new(["workload", "input, MB", "1 thread, s"].into_iter().chain(gains));
    let mut summary = Table::new(["group"].into_iter().chain(gains).chain(["worst", "slower on 2 threads"]));
    for group in workloads.chunk_by(|left, right| left.group == right.group) {
        let rows = group.iter().map(|workload| measure_one(contenders, workload, source, repetitions));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        for row in &rows {
            let figures = [row.one_thread_seconds, row.threads_gain, row.processes_gain, row.share()];
            let start = [row.name.into(), format!("{:.0}", row.megabytes)];
            table.row(start.into_iter().chain(figures.map(|figure| format!("{figure:.2}"))));
        }
        let [share, worst] = mean_and_least(rows.iter().map(|row| (row.share(), row.name)));
        let slower: Vec<&str> =
            rows.iter().filter(|row| row.threads_gain < 1.0).map(|row| row.name).collect();
        summary.row([
            group[0].group.title(group.len()),
            cell(geometric_mean(rows.iter().map(|row| row.threads_gain)), 2),
            cell(geometric_mean(rows.iter().map(|row| row.processes_gain)), 2),
            share,
            worst,
            if slower.is_empty() { "none".into() } else { slower.join(", ") },
        ]);
    }
    if table.len() > 0 {
        report.heading("Two threads");
        report.paragraph(&format!(
            "The throughput of two threads, and of two one-thread processes at once, over that of one thread. Each \
             input is one file, lengthened by repeating its records or items until one thread takes a quarter \
             of a second or more. An array whose items must be unique is repeated whole, inside another. Median of \
             {repetitions} runs."
        ));
        report.table(&table);
        report.summarise(summary);
    }
    Ok(())
}

fn measure_one<'a>(
    contenders: &Contenders,
    workload: &'a Workload,
    source: &Source,
    repetitions: u32,
) -> Result<Row<'a>> {
    eprintln!("threads: {}", workload.name);
    let doing = format!("validating {}", workload.name);
    let job = |workload: &Workload, threads| with_threads(contenders.on_file(workload), threads);
    contenders.prepare(workload)?;
    workload.warm()?;
    let [trial] = race_to_success([job(workload, 1)], repetitions, &doing)?;

    let mut copies = (AIM_SECONDS / trial.seconds).ceil();
    loop {
        let scratch = source.scratch()?;
        let long = lengthen(workload, copies as usize, source, &scratch)?;
        if long.schema != workload.schema {
            contenders.prepare(&long)?;
        }
        let runs =
            race_to_success([job(&long, 1), job(&long, 2), job(&long, 1).twice()], repetitions, &doing)?;
        let [one, two, pair] = runs.map(|run| run.seconds);
        if one >= LEAST_SECONDS {
            return Ok(Row {
                name: &workload.name,
                megabytes: long.megabytes,
                one_thread_seconds: one,
                threads_gain: one / two,
                processes_gain: 2.0 * one / pair,
            });
        }
        copies = (copies * AIM_SECONDS / one).ceil();
    }
}

/// The workload as one file of `copies` times its size, which lasts as long as `scratch`. Naming the short
/// file several times would be easier, but would measure threads that each take a file of their own.
fn lengthen(workload: &Workload, copies: usize, source: &Source, scratch: &TempDir) -> Result<Workload> {
    if copies == 1 {
        return Ok(workload.clone());
    }
    if workload.group == Group::Documents {
        return source.document(&workload.name, (workload.megabytes * copies as f64).ceil() as u64, scratch);
    }
    let text = fs::read(&workload.input)?;
    let text = text.trim_ascii();
    let mut schema_path = workload.schema.clone();
    let schema: Value = serde_json::from_slice(&fs::read(&schema_path)?)?;
    let (part, [opening, separator, closing]) = if workload.is_records() {
        (text, ["", "\n", "\n"])
    } else if schema["uniqueItems"] == true {
        schema_path = scratch.path().join("schema.json");
        fs::write(&schema_path, json!({"items": schema}).to_string())?;
        (text, ["[", ",", "]"])
    } else {
        let items = text.strip_prefix(b"[").and_then(|rest| rest.strip_suffix(b"]"));
        (items.ok_or_else(|| format!("{} is not an array", workload.name))?, ["[", ",", "]"])
    };

    let input = scratch.path().join(workload.input.file_name().unwrap_or_default());
    let mut file = File::create(&input)?;
    for copy in 0..copies {
        file.write_all(if copy == 0 { opening } else { separator }.as_bytes())?;
        file.write_all(part)?;
    }
    file.write_all(closing.as_bytes())?;
    Ok(Workload { schema: schema_path, ..workload.with_input(input)? })
}
