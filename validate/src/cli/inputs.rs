//! From the FILE arguments to the list of things to read.
//!
//! An argument that matches nothing stops the run: a gate that checked no file must not pass.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use roca_json_cli::same_file;
use roca_json_input::extensions;
use roca_json_input::find::{Exclusions, Listing, is_pattern};

use super::split::is_stdout;

/// The inputs of a run.
pub struct Inputs {
    /// In the order of the report.
    pub(super) all: Vec<Input>,
    /// Data files in the folders, which were not taken.
    pub(super) passed_over: Vec<String>,
    pub(super) exclusions: Exclusions,
    /// The file of the schema or the model.
    pub(super) schema: Option<PathBuf>,
}

pub(super) struct Input {
    /// Nothing for standard input.
    path: Option<PathBuf>,
    /// The size of a regular file. A pipe has none, and can be read only once.
    pub(super) size: Option<u64>,
}

const STDIN: Input = Input { path: None, size: None };

impl Inputs {
    pub(super) fn find(
        arguments: &[PathBuf],
        excluded: &[String],
        schema: Option<&Path>,
    ) -> Result<Self, String> {
        let exclusions = Exclusions::new(excluded)?;
        let (mut all, mut passed_over) = (Vec::<Input>::new(), Vec::new());
        if arguments.is_empty() {
            if STDIN.is_typed() {
                return Err("no document given; name a file, pipe one in, or pass - to type one".to_owned());
            }
            all.push(STDIN);
        }
        let is_schema = |path: &PathBuf| {
            schema.is_some_and(|schema| path.file_name() == schema.file_name() && same_file(path, schema))
        };
        for argument in arguments {
            if argument.as_os_str() == "-" {
                all.extend(all.iter().all(|input| input.path.is_some()).then_some(STDIN));
                continue;
            }
            if exclusions.covers(argument) {
                continue;
            }
            let (mut listing, none) =
                match (fs::metadata(argument), argument.to_str().filter(|text| is_pattern(text))) {
                    (Ok(found), _) if found.is_dir() => {
                        (Listing::of_folder(argument, &exclusions)?, "no JSON or YAML file to check in")
                    }
                    (Err(_), Some(pattern)) => {
                        (Listing::of_pattern(pattern, &exclusions)?, "no file to check matches")
                    }
                    _ => {
                        all.push(Input::file(argument.clone()));
                        continue;
                    }
                };
            listing.files.retain(|path| !is_schema(path));
            listing.passed_over.retain(|path| !is_schema(path));
            if listing.files.is_empty() {
                let others = names(&listing.passed_over);
                let hint = if others.is_empty() {
                    String::new()
                } else {
                    format!("; {}", passed_over_in_folders(&others))
                };
                return Err(format!("{none} {}{hint}", argument.display()));
            }
            all.extend(listing.files.into_iter().map(Input::file));
            passed_over.append(&mut listing.passed_over);
        }
        if all.is_empty() {
            return Err(ALL_EXCLUDED.to_owned());
        }
        if !passed_over.is_empty() {
            let named: HashSet<_> =
                all.iter().filter_map(|input| input.path.as_deref().map(without_dot)).collect();
            passed_over.retain(|path| !named.contains(without_dot(path)));
        }
        Ok(Self { all, passed_over: names(&passed_over), exclusions, schema: schema.map(Path::to_owned) })
    }

    /// Files that have been found already. The `exclusions` are for the members of archives.
    pub fn of_files(files: Vec<PathBuf>, exclusions: Exclusions) -> Self {
        let all = files.into_iter().map(Input::file).collect();
        Self { all, passed_over: Vec::new(), exclusions, schema: None }
    }

    /// Whether writing to `path` would change a file that the run reads, under whatever name.
    pub(super) fn includes(&self, path: &Path) -> bool {
        let mut paths =
            self.all.iter().map(|input| input.path.as_deref()).chain(self.schema.as_deref().map(Some));
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            let identity = |found: io::Result<fs::Metadata>| {
                found.ok().filter(|found| found.is_file()).map(|file| (file.dev(), file.ino()))
            };
            let stdout =
                || File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?).metadata();
            let written = identity(if is_stdout(path) { stdout() } else { fs::metadata(path) });
            written.is_some()
                && paths.any(|read| {
                    identity(read.map_or_else(|| stdin_as_file()?.metadata(), fs::metadata)) == written
                })
        }
        #[cfg(not(unix))]
        paths.any(|read| !is_stdout(path) && read.is_some_and(|read| same_file(read, path)))
    }
}

pub(super) const ALL_EXCLUDED: &str = "--exclude leaves no file to check";

fn without_dot(path: &Path) -> &Path {
    path.strip_prefix(".").unwrap_or(path)
}

fn names(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| path.display().to_string()).collect()
}

pub fn passed_over_in_folders(names: &[String]) -> String {
    format!("{}, since a folder yields only JSON and YAML; name such a file to check it", passed_over(names))
}

/// The start of a sentence that lists files that were not checked.
pub fn passed_over(names: &[String]) -> String {
    const LISTED: usize = 10;
    let listed = names[..names.len().min(LISTED)].join(", ");
    match names.len().saturating_sub(LISTED) {
        0 => format!("passed over {listed}"),
        more => format!("passed over {listed} and {more} more"),
    }
}

impl Input {
    /// A file that is missing is still an input, so that its failure takes its place in the report.
    fn file(path: PathBuf) -> Self {
        let size = fs::metadata(&path).map_or(Some(0), |found| found.is_file().then_some(found.len()));
        Self { path: Some(path), size }
    }

    pub(super) fn name(&self) -> Cow<'_, str> {
        self.path.as_deref().map_or("<stdin>".into(), Path::to_string_lossy)
    }

    /// About how long its text is, unless it is a pipe or its name says that it is packed.
    pub(super) fn text_size(&self) -> Option<u64> {
        let is_packed =
            |(extension, compression): (String, &str)| extension == "zip" || !compression.is_empty();
        self.size.filter(|_| !self.path.as_deref().map(extensions).is_some_and(is_packed))
    }

    pub(super) fn is_typed(&self) -> bool {
        self.path.is_none() && io::stdin().is_terminal()
    }

    pub(super) fn open(&self) -> io::Result<File> {
        self.path.as_ref().map_or_else(stdin_as_file, File::open)
    }
}

/// As a file, standard input has no lock or buffer in the way, and `< big.json` is as fast as a path.
fn stdin_as_file() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    handle.map(File::from)
}
