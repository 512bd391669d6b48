//! Whether learning fits a CI job: `roca-json learn`, once, on each of a collection of schemas.

use std::path::Path;

use crate::Result;
use crate::contenders::Contenders;
use crate::report::{Report, Table};
use crate::stopwatch::Run;
use crate::workloads::{Source, folders_in};

struct Learned {
    name: String,
    run: Run,
    delegated: usize,
}

pub fn measure(
    contenders: &Contenders,
    source: &Source,
    shared: Option<&Path>,
    report: &mut Report,
) -> Result<()> {
    let folders = match shared {
        Some(shared) => folders_in(&shared.join("data/schemastore"))?,
        None => {
            source.easy(1)?.iter().filter_map(|workload| Some(workload.schema.parent()?.into())).collect()
        }
    };
    eprintln!("learning: {} schemas", folders.len());
    let mut all = folders.iter().map(|folder| learn(contenders, folder)).collect::<Result<Vec<_>>>()?;
    all.sort_by(|left, right| left.run.seconds.total_cmp(&right.run.seconds));
    let slowest = all.last().ok_or("there is no schema to learn")?;
    let largest = all.iter().max_by_key(|learned| learned.run.peak_megabytes as u64).unwrap_or(slowest);
    let median = &all[all.len() / 2];
    let fhir = shared.map(|shared| learn(contenders, &shared.join("data/large/fhir"))).transpose()?;

    let mut table = Table::new(["rank", "schema", "time, s", "peak memory, MB", "delegated places"]);
    let ranks = [("median", median), ("90th percentile", &all[all.len() * 9 / 10]), ("slowest", slowest)];
    let others = [("most memory", largest)].into_iter().chain(fhir.iter().map(|fhir| ("apart", fhir)));
    for (rank, Learned { name, run, delegated }) in ranks.into_iter().chain(others) {
        let (seconds, peak) = (format!("{:.3}", run.seconds), format!("{:.0}", run.peak_megabytes));
        table.row([rank.into(), name.clone(), seconds, peak, delegated.to_string()]);
    }
    report.heading("Learning");
    report.paragraph(&format!(
        "{} {} schemas, learned once each in {:.1} s together; {} have nothing delegated.",
        all.len(),
        if shared.is_some() { "SchemaStore" } else { "synthetic" },
        all.iter().map(|learned| learned.run.seconds).sum::<f64>(),
        all.iter().filter(|learned| learned.delegated == 0).count(),
    ));
    report.table(&table);

    let apart = fhir.map_or(String::new(), |Learned { run, .. }| {
        format!(" FHIR's schema takes {:.2} s and {:.0} MB.", run.seconds, run.peak_megabytes)
    });
    report.summarise(format!(
        "Learning one of {} schemas takes {:.3} s at the median, and at most {:.2} s ({}) and {:.0} MB ({}).{apart}",
        all.len(),
        median.run.seconds,
        slowest.run.seconds,
        slowest.name,
        largest.run.peak_megabytes,
        largest.name,
    ));
    Ok(())
}

fn learn(contenders: &Contenders, folder: &Path) -> Result<Learned> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let run = contenders.learn(&name, &folder.join("schema.json"), false)?;
    Ok(Learned { delegated: contenders.delegated(&name)?, name, run })
}
