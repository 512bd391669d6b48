//! From the FILE arguments to the list of things to read.
//!
//! An argument that matches nothing stops the run: a gate that checked no file must not pass.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use roca_json_cli::{plain, same_file};
use roca_json_input::Syntax;
use roca_json_input::files_in;

/// The inputs of a run, in the order of the report. There is at least one.
pub struct Inputs(pub(super) Vec<Input>);

pub(super) struct Input {
    /// Nothing for standard input.
    path: Option<PathBuf>,
    /// The size of a regular file. A pipe has none, and can be read only once.
    pub(super) size: Option<u64>,
}

const STDIN: Input = Input { path: None, size: None };

impl Inputs {
    pub(super) fn find(arguments: &[PathBuf], schema: Option<&Path>) -> Result<Self, String> {
        if arguments.is_empty() {
            if STDIN.is_typed() {
                return Err("no document given; name a file, pipe one in, or pass - to type one".to_owned());
            }
            return Ok(Self(vec![STDIN]));
        }
        let mut inputs: Vec<Input> = Vec::new();
        for argument in arguments {
            if argument.as_os_str() == "-" {
                if inputs.iter().all(|input| input.path.is_some()) {
                    inputs.push(STDIN);
                }
                continue;
            }
            let (mut paths, none) = match (fs::metadata(argument), pattern(argument)) {
                (Ok(found), _) if found.is_dir() => (files_in(argument)?, "no JSON or YAML file to check in"),
                (Err(_), Some(pattern)) => (matching(pattern)?, "no file to check matches"),
                _ => {
                    inputs.push(Input::file(argument.clone()));
                    continue;
                }
            };
            paths.retain(|path| {
                !schema
                    .is_some_and(|schema| path.file_name() == schema.file_name() && same_file(path, schema))
            });
            if paths.is_empty() {
                return Err(format!("{none} {}", argument.display()));
            }
            inputs.extend(paths.into_iter().map(Input::file));
        }
        Ok(Self(inputs))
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

    pub(super) fn syntax(&self) -> Option<Syntax> {
        self.path.as_deref().and_then(Syntax::of)
    }

    /// About how long its text is, unless it is a pipe or its name says that it is compressed.
    pub(super) fn text_size(&self) -> Option<u64> {
        let extension = self.path.as_deref().and_then(Path::extension).unwrap_or_default();
        self.size.filter(|_| !["gz", "zst", "zstd"].iter().any(|name| extension.eq_ignore_ascii_case(name)))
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

fn pattern(argument: &Path) -> Option<&str> {
    argument.to_str().filter(|text| text.contains(['*', '?', '[']))
}

/// Expands a pattern that no shell has: one from Windows, or one quoted in a CI file.
fn matching(pattern: &str) -> Result<Vec<PathBuf>, String> {
    let mut files = Vec::new();
    for found in
        glob::glob(pattern).map_err(|error| format!("{pattern} is no file or pattern: {}", error.msg))?
    {
        let path = found.map_err(|error| {
            format!("cannot read the folder {}: {}", error.path().display(), plain(error.error()))
        })?;
        if path.is_dir() { files.extend(files_in(&path)?) } else { files.push(path) }
    }
    files.sort();
    files.dedup();
    Ok(files)
}
