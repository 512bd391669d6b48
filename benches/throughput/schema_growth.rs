//! Whether a byte of input costs the same however large the schema is.

use std::fs;

use crate::Result;
use crate::contenders::{Contenders, with_threads};
use crate::report::{Report, Table, cell};
use crate::shapes::Shape;
use crate::stopwatch::race_to_success;
use crate::workloads::{Source, Workload};

const COUNTS: [usize; 3] = [20, 200, 2000];
/// An input on which a run takes this long is not made larger, so that a very slow case cannot hold up the rest.
const LONG_SECONDS: f64 = 4.0;

pub fn measure(
    contenders: &Contenders,
    source: &Source,
    megabytes: u64,
    repetitions: u32,
    report: &mut Report,
) -> Result<()> {
    let mut table = Table::new([
        "schema",
        "size",
        "learning, s",
        "start-up, ms",
        "input, MB",
        "ns a byte",
        "against a tenth the size",
    ]);
    let mut summary =
        Table::new(["schema", "20, ns a byte", "200", "2,000", "worst cost of ten times the size"]);
    let mut shortened = Vec::new();
    for shape in Shape::ALL {
        let mut costs: Vec<f64> = Vec::new();
        for count in COUNTS {
            eprintln!("schema growth: {}, {count}", shape.name());
            let scratch = source.scratch()?;
            let write = |bytes| {
                let folder = scratch.path().join(format!("{}-{count}", shape.name()));
                shape.write(count, &folder, bytes)?;
                Workload::open_rough(&folder)
            };
            let one_thread = |workload: &Workload| with_threads(contenders.on_file(workload), 1);

            let full_size = megabytes * 1_000_000 / 4;
            let mut workload = write(full_size / 256)?;
            let learning = contenders.prepare(&workload)?;
            for bytes in [64, 16, 4, 1].map(|share| full_size / share) {
                if one_thread(&workload).run()?.seconds >= LONG_SECONDS {
                    shortened.push(format!("{} on {:.2} MB", workload.name, workload.megabytes));
                    break;
                }
                workload = write(bytes)?;
            }
            let empty = scratch.path().join("empty.jsonl");
            fs::write(&empty, "")?;
            let jobs = [one_thread(&workload), one_thread(&workload.with_input(empty)?)];
            let [run, start] = race_to_success(jobs, repetitions, &format!("validating {}", workload.name))?;

            let cost = run.seconds * 1e3 / workload.megabytes;
            table.row([
                shape.name().into(),
                count.to_string(),
                format!("{:.2}", learning.seconds),
                format!("{:.1}", start.seconds * 1e3),
                format!("{:.2}", workload.megabytes),
                format!("{cost:.2}"),
                cell(costs.last().map(|smaller| cost / smaller), 2),
            ]);
            costs.push(cost);
        }
        let worst = costs.windows(2).map(|pair| pair[1] / pair[0]).fold(0.0, f64::max);
        let figures = costs.into_iter().chain([worst]).map(|figure| format!("{figure:.2}"));
        summary.row([shape.name().into()].into_iter().chain(figures));
    }
    report.heading("Growth of the schema");
    report.paragraph(
        "One thread on generated records, which use every part of the schema. The size is the number of branches, \
         required keys or enum values. The time for a byte is that of the whole process, so it includes the start-up, \
         which is the time on an empty input.",
    );
    report.table(&table);
    report.summarise(summary);
    if !shortened.is_empty() {
        report.summarise(format!(
            "These were too slow for an input of the full size: {}.",
            shortened.join(", ")
        ));
    }
    Ok(())
}
