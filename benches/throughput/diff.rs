//! How many schema changes `roca-json diff` decides, and how quickly, beside the `jsonschema` crate.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::Result;
use crate::contenders::Contenders;
use crate::report::{Report, Table};
use crate::stopwatch::Run;
use crate::workloads::Source;

/// The collections of pairs: from a test suite, published as hard, and SchemaStore's releases.
const COLLECTIONS: [&str; 3] = ["suite", "hard", "releases"];

/// One program's runs on one collection, the quickest first.
struct Runs(Vec<Run>);

pub fn measure(
    contenders: &Contenders,
    source: &Source,
    shared: Option<&Path>,
    report: &mut Report,
) -> Result<()> {
    let Some(folder) = shared.map(|shared| shared.join("data/versions")) else {
        eprintln!("diff: skipped, since its pairs of schemas are in ../shared");
        return Ok(());
    };
    let scratch = source.scratch()?;
    let mut table =
        Table::new(["pairs", "program", "decided, %", "median, ms", "longest, ms", "peak memory, MB"]);
    let (mut shares, mut costs) = (Vec::new(), String::new());
    for name in COLLECTIONS {
        eprintln!("diff: {name}");
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for line in fs::read_to_string(folder.join(format!("{name}.jsonl")))?.lines() {
            let pair: Value = serde_json::from_str(line)?;
            let [old, new] = ["old", "new"]
                .map(|side| file(&pair[side], &folder, scratch.path().join(format!("{side}.json"))));
            let (old, new, draft) = (old?, new?, pair["draft"].as_str().ok_or("a pair has no draft")?);
            let run = contenders.diff(&old, &new, draft).run()?;
            // A label that says "compatible" yields to a witness, which both models have confirmed.
            if run.status == 0 && pair["compatible"] == false || run.status > 2 {
                return Err(format!("diff ended with status {} on {}", run.status, pair["id"]).into());
            }
            ours.push(run);
            theirs.extend(contenders.peer_diff(&old, &new, draft).map(|job| job.run()).transpose()?);
        }

        let (ours, theirs) = (Runs::new(ours), Runs::new(theirs));
        for (program, runs) in [("roca-json", &ours), ("jsonschema", &theirs)] {
            if let Some([median, longest, memory]) = runs.costs() {
                let figures = [runs.decided(), median * 1e3, longest * 1e3, memory]
                    .map(|figure| format!("{figure:.1}"));
                table.row(
                    [format!("{name} ({})", runs.0.len()), program.to_owned()].into_iter().chain(figures),
                );
            }
        }
        let beside =
            theirs.costs().map_or(String::new(), |_| format!(" (jsonschema: {:.1}%)", theirs.decided()));
        shares.push(format!("{:.1}% of `{name}`{beside}", ours.decided()));
        if let ("releases", Some([median, longest, memory])) = (name, ours.costs()) {
            costs = format!(
                " A release takes {median:.3} s at the median, and at most {longest:.2} s and {memory:.0} MB."
            );
        }
    }
    report.summarise(format!("`diff` decides {}.{costs}", shares.join(", ")));
    report.heading("Comparing schemas");
    report.paragraph(
        "Whether the new schema of a pair accepts all that the old one does, asked once for each pair. roca-json lists every \
         break, and learns both schemas to confirm its witnesses. The peer is the `canonical` module of the `jsonschema` \
         crate, which says only yes or no, and is stopped after 5 s.",
    );
    report.table(&table);
    Ok(())
}

/// The file of a schema, which a pair either names or holds.
fn file(schema: &Value, folder: &Path, scratch: PathBuf) -> Result<PathBuf> {
    if let Some(name) = schema.as_str() {
        return Ok(folder.join(name));
    }
    fs::write(&scratch, schema.to_string())?;
    Ok(scratch)
}

impl Runs {
    fn new(mut runs: Vec<Run>) -> Self {
        runs.sort_by(|left, right| left.seconds.total_cmp(&right.seconds));
        Self(runs)
    }

    /// The percentage that ended with a verdict.
    fn decided(&self) -> f64 {
        100.0 * self.0.iter().filter(|run| run.status <= 1).count() as f64 / self.0.len() as f64
    }

    /// The median and the longest time in seconds, and the most memory in megabytes, if there are runs.
    fn costs(&self) -> Option<[f64; 3]> {
        let memory = self.0.iter().map(|run| run.peak_megabytes).fold(0.0, f64::max);
        Some([self.0.get(self.0.len() / 2)?.seconds, self.0.last()?.seconds, memory])
    }
}
