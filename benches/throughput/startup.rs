//! One small file, where a process spends its time starting and loading the schema or model.

use std::fs;

use crate::Result;
use crate::contenders::Contenders;
use crate::report::{Report, Table};
use crate::stopwatch::race;
use crate::workloads::{Source, Workload};

/// Runs this short are noisy and cheap, so there are more of them.
const EXTRA_REPETITIONS: u32 = 10;

pub fn measure(
    contenders: &Contenders,
    source: &Source,
    repetitions: u32,
    report: &mut Report,
) -> Result<()> {
    eprintln!("start-up");
    let record_sets = source.easy(1)?.into_iter().filter(Workload::is_records);
    let records = record_sets.max_by_key(|records| records.name == "ui5-manifest").ok_or("no record set")?;
    let text = fs::read_to_string(&records.input)?;
    let record = text.lines().min_by_key(|line| line.len().abs_diff(1000)).ok_or("no record")?;
    let scratch = source.scratch()?;
    let workload = Workload { input: scratch.path().join("small.json"), ..records };
    fs::write(&workload.input, record)?;

    contenders.prepare(&workload)?;
    let mut jobs = vec![contenders.on_file(&workload)];
    jobs.extend(contenders.peers.iter().map(|&peer| contenders.peer_on_file(peer, &workload)));
    let runs = race(&jobs, repetitions * EXTRA_REPETITIONS)?;
    let ours = runs[0].clone().success("validating one record")?;

    let mut table = Table::new(["program", "time, ms", "peak memory, MB", "time / roca-json's"]);
    let titles = ["roca-json"].into_iter().chain(contenders.peers.iter().map(|peer| peer.title()));
    for (title, run) in titles.zip(&runs) {
        let figures = [run.seconds * 1e3, run.peak_megabytes, run.seconds / ours.seconds];
        let cells = figures.map(|figure| if run.status == 0 { format!("{figure:.2}") } else { "–".into() });
        table.row([title.to_owned()].into_iter().chain(cells));
    }
    report.heading("Start-up");
    report.paragraph(&format!(
        "One `{}` document of {} bytes, median of {} runs. roca-json loads its model; a peer compiles the schema.",
        workload.name,
        record.len(),
        repetitions * EXTRA_REPETITIONS,
    ));
    report.table(&table);

    let rivals =
        contenders.peers.iter().zip(&runs[1..]).filter(|(peer, run)| peer.validates() && run.status == 0);
    let quickest = rivals.min_by(|left, right| left.1.seconds.total_cmp(&right.1.seconds));
    let beside = quickest.map_or(String::new(), |(peer, run)| {
        format!(", and {:.1} ms with the quickest other validator ({})", run.seconds * 1e3, peer.title())
    });
    report.summarise(format!(
        "One document of {} bytes takes {:.1} ms{beside}.",
        record.len(),
        ours.seconds * 1e3
    ));
    Ok(())
}
