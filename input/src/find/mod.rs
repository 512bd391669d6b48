//! Which files a folder or a pattern stands for. The commands share this; it is not a stable interface.

mod pattern;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::Syntax;
use crate::syntax::extensions;
pub use pattern::{Exclusions, FilePattern, is_pattern};
use pattern::{Part, alternatives};

/// What a search has found. An error is a sentence that names the folder that could not be read, so that
/// no file goes unchecked in silence.
#[derive(Default)]
pub struct Listing {
    /// The files to read, sorted by path.
    pub files: Vec<PathBuf>,
    /// Archives and other data files in a folder, which are read only when they are named.
    pub passed_over: Vec<PathBuf>,
}

/// The files of [`Listing::of_folder`], with nothing excluded.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    Listing::of_folder(folder, &Exclusions::default()).map(|listing| listing.files)
}

impl Listing {
    /// The JSON and YAML files at any depth in `folder`.
    ///
    /// Hidden folders such as `.git` are left out, and so are links to folders, which could form a cycle.
    pub fn of_folder(folder: &Path, exclusions: &Exclusions) -> Result<Self, String> {
        let mut search = Search::new(exclusions);
        search.folder(folder)?;
        Ok(search.finish())
    }

    /// The files that `pattern` matches, and those of the folders that it matches.
    pub fn of_pattern(pattern: &str, exclusions: &Exclusions) -> Result<Self, String> {
        Self::of_pattern_in(Path::new(""), pattern, exclusions)
    }

    /// The same for a pattern that starts from `folder`, whose own name is never taken for a pattern.
    pub fn of_pattern_in(folder: &Path, pattern: &str, exclusions: &Exclusions) -> Result<Self, String> {
        let mut search = Search::new(exclusions);
        for alternative in alternatives(pattern)? {
            let parts = Part::all_of(&alternative)
                .map_err(|reason| format!("{pattern} is no file or pattern: {reason}"))?;
            search.followed.clear();
            search.matches(folder, &parts)?;
        }
        Ok(search.finish())
    }
}

struct Search<'a> {
    listing: Listing,
    exclusions: &'a Exclusions,
    /// The folders that `**` has reached through a link.
    followed: HashSet<PathBuf>,
}

impl<'a> Search<'a> {
    fn new(exclusions: &'a Exclusions) -> Self {
        Self { listing: Listing::default(), exclusions, followed: HashSet::new() }
    }

    fn finish(mut self) -> Listing {
        for paths in [&mut self.listing.files, &mut self.listing.passed_over] {
            paths.sort();
            paths.dedup();
        }
        let Listing { files, passed_over } = &mut self.listing;
        passed_over.retain(|path| files.binary_search(path).is_err());
        self.listing
    }

    fn folder(&mut self, folder: &Path) -> Result<(), String> {
        let mut folders = vec![folder.to_owned()];
        while let Some(folder) = folders.pop() {
            for (path, kind) in self.entries(&folder)? {
                if kind.is_dir() {
                    if !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".") {
                        folders.push(path);
                    }
                } else if kind.is_file() || (kind.is_symlink() && !path.is_dir()) {
                    if is_taken_from_folders(&path) {
                        self.listing.files.push(path);
                    } else if is_data(&path) {
                        self.listing.passed_over.push(path);
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds what lies at `parts` below `path`.
    fn matches(&mut self, path: &Path, parts: &[Part]) -> Result<(), String> {
        let is_folder = path.as_os_str().is_empty() || path.is_dir();
        match parts {
            [] if self.exclusions.covers(path) => {}
            [] | [Part::AnyFolders] if is_folder => self.folder(path)?,
            [] if path.symlink_metadata().is_ok() => self.listing.files.push(path.to_owned()),
            [Part::Literal(name), rest @ ..] => self.matches(&path.join(name), rest)?,
            [Part::Wildcard(wildcard), rest @ ..] if is_folder => {
                for (entry, _) in self.entries(path)? {
                    if wildcard.matches(&entry.file_name().unwrap_or_default().to_string_lossy()) {
                        self.matches(&entry, rest)?;
                    }
                }
            }
            [Part::AnyFolders, rest @ ..] if is_folder => {
                self.matches(path, rest)?;
                for (entry, kind) in self.entries(path)? {
                    if kind.is_dir() || (kind.is_symlink() && self.is_new_folder(&entry)) {
                        self.matches(&entry, parts)?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether `link` leads to a folder that does not hold the way to the link, and that no link has led to.
    fn is_new_folder(&mut self, link: &Path) -> bool {
        let Ok(target) = link.canonicalize() else { return false };
        let leads_back =
            |folder: &Path| or_here(folder).canonicalize().is_ok_and(|folder| folder.starts_with(&target));
        target.is_dir() && !link.ancestors().skip(1).any(leads_back) && self.followed.insert(target)
    }

    /// What `folder` holds in order, but for what is excluded and the records of version control.
    fn entries(&self, folder: &Path) -> Result<Vec<(PathBuf, fs::FileType)>, String> {
        let list = || -> io::Result<Vec<_>> {
            let described = |entry: io::Result<fs::DirEntry>| {
                let entry = entry?;
                Ok((folder.join(entry.file_name()), entry.file_type()?))
            };
            fs::read_dir(or_here(folder))?.map(described).collect()
        };
        let mut entries = list()
            .map_err(|error| format!("cannot read the folder {}: {}", folder.display(), error.kind()))?;
        let is_record = |path: &Path| [".git", ".hg", ".svn", ".jj"].iter().any(|name| path.ends_with(name));
        entries.retain(|(path, _)| !is_record(path) && !self.exclusions.covers(path));
        entries.sort_by(|(one, _), (other, _)| one.cmp(other));
        Ok(entries)
    }
}

fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The list is fixed, so that a new syntax never makes a folder that passed fail by its `Cargo.toml`.
fn is_taken_from_folders(path: &Path) -> bool {
    let (extension, compression) = extensions(path);
    ["json", "geojson", "jsonc", "jsonl", "ndjson", "yaml", "yml"].contains(&extension.as_str())
        && ["", "gz", "zst", "zstd"].contains(&compression)
}

/// Whether someone might expect the file to have been checked.
fn is_data(path: &Path) -> bool {
    const PACKED: &[&str] = &["zip", "tar", "tgz", "7z", "rar", "lz4", "br", "lz", "lzma", "parquet", "avro"];
    let (extension, compression) = extensions(path);
    Syntax::of(path).is_some()
        || !compression.is_empty()
        || extension.contains("json")
        || PACKED.contains(&extension.as_str())
}
