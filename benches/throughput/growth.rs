//! Whether time is linear and memory flat in a document's size: each large document from a pipe,
//! beside one ten times as large.

use crate::Result;
use crate::contenders::Contenders;
use crate::report::{Goal, Report, Table};
use crate::stopwatch::race;
use crate::workloads::{Source, Workload};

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
    for small in workloads.iter().filter(|workload| !workload.is_records()) {
        eprintln!("growth: {}", small.name);
        let scratch = source.scratch()?;
        let large = source.document(&small.name, FACTOR * megabytes, &scratch)?;
        large.warm()?;
        small.warm()?;
        contenders.learn(&small.name, &small.schema)?;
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
        report.heading("Growth");
        report.paragraph("One document from a pipe, with the default number of threads.");
        report.table(&table);
        report.goal("time for ten times the document, worst", worst_ratio, "×", Goal::AtMost(11.0));
        report.goal("peak memory from a pipe at either size, worst", worst_peak, " MB", Goal::AtMost(32.0));
    }
    Ok(())
}
