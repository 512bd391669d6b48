//! The inputs: a folder for each workload, with `schema.json` beside `input.json` (one
//! document) or `input.jsonl` (records). They are written once for each size and then kept.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{Result, synthetic};

/// Workloads whose mean is taken together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    /// One large document each.
    Documents,
    /// Configuration files, one a line, which ask little of their values.
    Records,
    /// Exports and event streams, which ask much: formats, patterns, unions, uniqueness.
    Rough,
    /// Records of which some or all are invalid.
    Dirty,
}

impl Group {
    pub fn is_easy(self) -> bool {
        matches!(self, Self::Documents | Self::Records)
    }

    /// The name that `--workloads` takes.
    fn name(self) -> &'static str {
        match self {
            Self::Documents => "documents",
            Self::Records => "records",
            Self::Rough => "rough",
            Self::Dirty => "dirty",
        }
    }

    /// Such as "4 large documents".
    pub fn title(self, count: usize) -> String {
        let kind = match self {
            Self::Documents => "large document",
            Self::Records => "record set",
            Self::Rough => "rough input",
            Self::Dirty => "dirty input",
        };
        format!("{count} {kind}{}", if count == 1 { "" } else { "s" })
    }
}

#[derive(Clone)]
pub struct Workload {
    pub name: String,
    pub group: Group,
    pub schema: PathBuf,
    pub input: PathBuf,
    pub megabytes: f64,
}

impl Workload {
    /// Opens a workload of one of the easy groups.
    fn open(folder: &Path) -> Result<Self> {
        let records = folder.join("input.jsonl");
        let (group, input) = if records.exists() {
            (Group::Records, records)
        } else {
            (Group::Documents, folder.join("input.json"))
        };
        Ok(Self {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into(),
            group,
            schema: folder.join("schema.json"),
            megabytes: megabytes_in(&input)?,
            input,
        })
    }

    /// Opens a rough workload, or a dirty one if its name says so.
    pub fn open_rough(folder: &Path) -> Result<Self> {
        let workload = Self::open(folder)?;
        Ok(Self {
            group: if workload.name.starts_with("dirty-") { Group::Dirty } else { Group::Rough },
            ..workload
        })
    }

    /// This workload with another input.
    pub fn with_input(&self, input: PathBuf) -> Result<Self> {
        Ok(Self { megabytes: megabytes_in(&input)?, input, ..self.clone() })
    }

    /// Writes the synthetic workload `name` into `out`.
    pub fn synthetic(name: &str, megabytes: u64, out: &Path) -> Result<Self> {
        synthetic::write(name, out, megabytes)?;
        Self::open(&out.join(name))
    }

    pub fn is_records(&self) -> bool {
        self.input.extension().is_some_and(|extension| extension == "jsonl")
    }

    pub fn asserts_formats(&self) -> bool {
        !self.group.is_easy()
    }

    /// Writes the input out and reads it once, so that no contender is the one to wait for the disk.
    pub fn warm(&self) -> Result<()> {
        let mut file = fs::File::open(&self.input)?;
        file.sync_all()?;
        std::io::copy(&mut file, &mut std::io::sink())?;
        Ok(())
    }
}

fn megabytes_in(file: &Path) -> Result<f64> {
    Ok(fs::metadata(file)?.len() as f64 / 1e6)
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

    /// The large documents at this size, then the record sets at a quarter of it.
    pub fn easy(&self, megabytes: u64) -> Result<Vec<Workload>> {
        self.kept(&format!("{megabytes}mb"), Workload::open, |out| match &self.shared {
            Some(shared) => write_real(shared, &shared.join("data"), out, megabytes),
            None => synthetic::LAYOUTS
                .into_iter()
                .chain([synthetic::RECORDS])
                .try_for_each(|name| synthetic::write(name, out, megabytes)),
        })
    }

    /// The rough workloads, then the dirty ones, all at a quarter of this size.
    pub fn rough(&self, megabytes: u64) -> Result<Vec<Workload>> {
        let megabytes = megabytes.div_ceil(4);
        self.kept(&format!("rough-{megabytes}mb"), Workload::open_rough, |out| match &self.shared {
            Some(shared) => run_tool(&shared.join("tools/rough"), out, megabytes, &[]),
            None => synthetic::write_rough(out, megabytes),
        })
    }

    /// The workloads with these names or in these groups; all of them for no name.
    pub fn select(&self, names: &[String], megabytes: u64) -> Result<Vec<Workload>> {
        let is_called =
            |workload: &Workload, name: &str| workload.name == name || workload.group.name() == name;
        let unknown = |all: &[Workload]| names.iter().find(|name| !all.iter().any(|it| is_called(it, name)));
        let mut all = self.easy(megabytes)?;
        // The rough inputs take long to write, so that waits until one is wanted.
        if names.is_empty() || unknown(&all).is_some() {
            all.extend(self.rough(megabytes)?);
        }
        if let Some(unknown) = unknown(&all) {
            let known: Vec<&str> = all.iter().map(|workload| workload.name.as_str()).collect();
            return Err(format!("there is no workload {unknown}; there are {}", known.join(", ")).into());
        }
        all.retain(|workload| names.is_empty() || names.iter().any(|name| is_called(workload, name)));
        Ok(all)
    }

    /// The workloads in the cache's folder `name`, by group. If there is no such folder, `write` makes it.
    fn kept(
        &self,
        name: &str,
        open: fn(&Path) -> Result<Workload>,
        write: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<Vec<Workload>> {
        let folder = self.cache.join(name);
        if !folder.exists() {
            eprintln!("writing inputs to {}", folder.display());
            // Renamed only when whole, so that an interrupted run leaves no short input to be timed.
            let scratch = self.scratch()?;
            let out = scratch.path().join("out");
            write(&out)?;
            fs::rename(out, &folder)?;
        }
        let mut all = folders_in(&folder)?.iter().map(|path| open(path)).collect::<Result<Vec<_>>>()?;
        all.sort_by_key(|workload| workload.group);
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
    run_tool(&shared.join("tools/workloads"), out, megabytes, &["--data".as_ref(), data.as_os_str()])
}

fn run_tool(tool: &Path, out: &Path, megabytes: u64, more: &[&OsStr]) -> Result<()> {
    let mut command = Command::new("python3");
    command.arg(tool).arg(out).arg(format!("--megabytes={megabytes}")).args(more);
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
