//! Whether time is linear and memory flat in a document's size: each large document from a pipe,
//! beside one ten times as large.

use crate::Result;
use crate::contenders::Contenders;
use crate::report::{Report, Table};
use crate::stopwatch::race;
use crate::workloads::{Group, Source, Workload};

const FACTOR: u64 = 10;

pub fn measure(
    contenders: &Contenders,
    workloads: &[Workload],
    source: &Source,
    megabytes: u64,
    repetitions: u32,
    report: &mut Report,
) -> Result<()> {
    let mut table = Table::new(["workload", "size, MB", "time, s", "peak memory, MB", "time ratio"]);
    let (mut worst_ratio, mut worst_peak) = (0.0_f64, 0.0_f64);
    for small in workloads.iter().filter(|workload| workload.group == Group::Documents) {
        eprintln!("input growth: {}", small.name);
        let scratch = source.scratch()?;
        let large = source.document(&small.name, FACTOR * megabytes, &scratch)?;
        large.warm()?;
        small.warm()?;
        contenders.prepare(small)?;
        let runs = race(&[contenders.on_pipe(small), contenders.on_pipe(&large)], repetitions)?;
        let base = runs[0].seconds;
        for (workload, run) in [small, &large].into_iter().zip(runs) {
            let run =
                run.success(&format!("validating {:.0} MB of {}", workload.megabytes, workload.name))?;
            worst_ratio = worst_ratio.max(run.seconds / base);
            worst_peak = worst_peak.max(run.peak_megabytes);
            table.row([
                workload.name.clone(),
                format!("{:.0}", workload.megabytes),
                format!("{:.3}", run.seconds),
                format!("{:.1}", run.peak_megabytes),
                format!("{:.2}", run.seconds / base),
            ]);
        }
    }
    if table.len() > 0 {
        report.heading("Growth of the input");
        report.paragraph(&format!(
            "One document from a pipe, with the default number of threads. Median of {repetitions} runs."
        ));
        report.table(&table);
        report.summarise(format!(
            "From a pipe, ten times the document takes at most {worst_ratio:.1} times as long, in at most \
             {worst_peak:.0} MB."
        ));
    }
    Ok(())
}
