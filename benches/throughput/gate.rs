//! A repository of many small files: `gate` beside `check-jsonschema`, which is what such repositories run today.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::Result;
use crate::contenders::Contenders;
use crate::report::{Report, Table};
use crate::stopwatch::{Job, race};
use crate::workloads::{Source, Workload};

const SCHEMAS: usize = 20;
const FILES_OF_EACH: usize = 100;

/// `check-jsonschema` takes one schema a run. It gets the program as `$0` and the folders as arguments.
/// By default it would refuse one of the real schemas for the escapes in a pattern.
const EACH_FOLDER: &str = r#"for it; do
    "$0" --regex-variant nonunicode --disable-formats '*' --schemafile "$it/schema.json" "$it"/files/*.json || exit
done"#;

pub fn measure(
    contenders: &Contenders,
    source: &Source,
    repetitions: u32,
    report: &mut Report,
) -> Result<()> {
    eprintln!("gate");
    let record_sets: Vec<_> = source.easy(4)?.into_iter().filter(Workload::is_records).collect();
    let scratch = source.scratch()?;
    let (mut config, mut folders, mut bytes) = (String::new(), Vec::new(), 0);
    for (number, records) in record_sets.iter().cycle().take(SCHEMAS).enumerate() {
        let name = format!("{number}-{}", records.name);
        bytes += write_folder(records, &scratch.path().join(&name))?;
        writeln!(
            config,
            "[[check]]\nschema = '{name}/schema.json'\nfiles = '{name}/files/*.json'\nformats = 'ignore'"
        )?;
        folders.push(scratch.path().join(name));
    }
    let config_file = scratch.path().join("roca-json.toml");
    fs::write(&config_file, config)?;

    let warm = || contenders.gate(&config_file).arg("--cache-dir").arg(scratch.path().join("cache"));
    warm().run()?.success("filling the cache")?;
    let mut titles = vec!["`gate`, warm cache", "`gate`, no cache"];
    let mut jobs = vec![warm(), contenders.gate(&config_file).arg("--no-cache")];
    if let Some(program) = contenders.check_jsonschema() {
        titles.push("`check-jsonschema`, once for each schema");
        jobs.push(folders.iter().fold(Job::new("sh").arg("-c").arg(EACH_FOLDER).arg(program), Job::arg));
    }
    let runs = race(&jobs, repetitions)?.into_iter().zip(&titles).map(|(run, title)| run.success(title));
    let runs = runs.collect::<Result<Vec<_>>>()?;

    let mut table = Table::new(["program", "time, s", "processor time, s", "time / warm `gate`'s"]);
    for (title, run) in titles.iter().zip(&runs) {
        let times = [run.seconds, run.processor_seconds].map(|seconds| format!("{seconds:.3}"));
        let ratio = format!("{:.1}", run.seconds / runs[0].seconds);
        table.row([(*title).to_owned()].into_iter().chain(times).chain([ratio]));
    }
    let files = SCHEMAS * FILES_OF_EACH;
    report.heading("A repository");
    report.paragraph(&format!(
        "{SCHEMAS} schemas and {files} valid files of {:.1} MB together, with formats ignored. `gate` also lints \
         each schema, and `check-jsonschema` only validates.",
        bytes as f64 / 1e6
    ));
    report.table(&table);
    let beside = runs.get(2).map_or(String::new(), |peer| {
        format!(", {:.0} times as fast as check-jsonschema", peer.seconds / runs[0].seconds)
    });
    report.summarise(format!(
        "With a warm cache, `gate` checks {SCHEMAS} schemas and {files} files in {:.2} s{beside}.",
        runs[0].seconds
    ));
    Ok(())
}

/// Writes the schema, and its first records as a file each. It returns the bytes of these.
fn write_folder(records: &Workload, folder: &Path) -> Result<usize> {
    fs::create_dir_all(folder.join("files"))?;
    fs::copy(&records.schema, folder.join("schema.json"))?;
    let mut bytes = 0;
    for (number, record) in
        fs::read_to_string(&records.input)?.lines().cycle().take(FILES_OF_EACH).enumerate()
    {
        fs::write(folder.join(format!("files/{number}.json")), record)?;
        bytes += record.len();
    }
    Ok(bytes)
}
