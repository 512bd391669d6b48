//! The inputs: a folder for each workload, with `schema.json` beside `input.json` (one large
//! document) or `input.jsonl` (a record set). They are written once for each size and then kept.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{Result, synthetic};

#[derive(Clone)]
pub struct Workload {
    pub name: String,
    pub schema: PathBuf,
    pub input: PathBuf,
    pub megabytes: f64,
}

impl Workload {
    fn open(folder: &Path) -> Result<Self> {
        let records = folder.join("input.jsonl");
        let input = if records.exists() { records } else { folder.join("input.json") };
        Ok(Self {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into(),
            schema: folder.join("schema.json"),
            megabytes: fs::metadata(&input)?.len() as f64 / 1e6,
            input,
        })
    }

    /// Writes the synthetic workload `name` into `out`.
    pub fn synthetic(name: &str, megabytes: u64, out: &Path) -> Result<Self> {
        synthetic::write(name, out, megabytes)?;
        Self::open(&out.join(name))
    }

    pub fn is_records(&self) -> bool {
        self.input.extension().is_some_and(|extension| extension == "jsonl")
    }

    pub fn group(&self) -> &'static str {
        if self.is_records() { "records" } else { "documents" }
    }

    /// Writes the input out and reads it once, so that no contender is the one to wait for the disk.
    pub fn warm(&self) -> Result<()> {
        let mut file = fs::File::open(&self.input)?;
        file.sync_all()?;
        std::io::copy(&mut file, &mut std::io::sink())?;
        Ok(())
    }
}

/// Where inputs come from: the real documents of `../shared`, or else [`synthetic`].
pub struct Source {
    shared: Option<PathBuf>,
    cache: PathBuf,
}

impl Source {
    pub fn new(shared: Option<PathBuf>, cache: &Path) -> Self {
        Self { cache: cache.join(if shared.is_some() { "real" } else { "synthetic" }), shared }
    }

    /// Every workload at this size, the large documents first.
    pub fn all(&self, megabytes: u64) -> Result<Vec<Workload>> {
        let folder = self.cache.join(format!("{megabytes}mb"));
        if !folder.exists() {
            eprintln!("writing inputs to {}", folder.display());
            // Renamed only when whole, so that an interrupted run leaves no short input to be timed.
            let scratch = self.scratch()?;
            let out = scratch.path().join("out");
            match &self.shared {
                Some(shared) => write_real(shared, &shared.join("data"), &out, megabytes)?,
                None => synthetic::LAYOUTS
                    .into_iter()
                    .chain([synthetic::RECORDS])
                    .try_for_each(|name| synthetic::write(name, &out, megabytes))?,
            }
            fs::rename(out, &folder)?;
        }
        let mut all =
            folders_in(&folder)?.iter().map(|path| Workload::open(path)).collect::<Result<Vec<_>>>()?;
        all.sort_by_key(Workload::is_records);
        Ok(all)
    }

    /// One large document, too large to keep: it lasts as long as `scratch`.
    pub fn document(&self, name: &str, megabytes: u64, scratch: &TempDir) -> Result<Workload> {
        let out = scratch.path().join("out");
        match &self.shared {
            Some(shared) => {
                // The tool writes whatever its data folder holds, so it is shown only this one.
                let large = scratch.path().join("large");
                fs::create_dir(&large)?;
                std::os::unix::fs::symlink(shared.join("data/large").join(name), large.join(name))?;
                write_real(shared, scratch.path(), &out, megabytes)?;
            }
            None => synthetic::write(name, &out, megabytes)?,
        }
        Workload::open(&out.join(name))
    }

    /// A temporary folder on the same disk as the inputs.
    pub fn scratch(&self) -> Result<TempDir> {
        fs::create_dir_all(&self.cache)?;
        Ok(TempDir::new_in(&self.cache)?)
    }
}

fn write_real(shared: &Path, data: &Path, out: &Path, megabytes: u64) -> Result<()> {
    let tool = shared.join("tools/workloads");
    let mut command = Command::new("python3");
    command.arg(&tool).arg(out).arg("--data").arg(data).arg(format!("--megabytes={megabytes}"));
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{} failed: {status}", tool.display()).into()),
        Err(error) => Err(format!("cannot run python3 for {}: {error}", tool.display()).into()),
    }
}

/// The folders directly inside `parent`, in order of name.
pub fn folders_in(parent: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(parent).map_err(|error| format!("cannot list {}: {error}", parent.display()))?;
    let mut folders = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    folders.retain(|path| path.is_dir());
    folders.sort();
    Ok(folders)
}

/// The workloads with these names or in these groups; all of them for no name.
pub fn select(mut all: Vec<Workload>, names: &[String]) -> Result<Vec<Workload>> {
    let is_called = |workload: &Workload, name: &str| workload.name == name || workload.group() == name;
    if let Some(unknown) = names.iter().find(|name| !all.iter().any(|workload| is_called(workload, name))) {
        let known: Vec<&str> = all.iter().map(|workload| workload.name.as_str()).collect();
        return Err(format!("there is no workload {unknown}; there are {}", known.join(", ")).into());
    }
    all.retain(|workload| names.is_empty() || names.iter().any(|name| is_called(workload, name)));
    Ok(all)
}
