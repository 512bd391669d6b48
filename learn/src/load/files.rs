//! The file system, as far as loading a schema needs it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Where a schema and the files that it refers to are read from. Loading touches files in no other way,
/// so another implementation can serve them from a revision, or keep them within some folders.
pub trait Files {
    /// What is at `path`, following links, if anything is.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// The content of the file at `path`.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>>;

    /// The paths of the entries of `folder`, in any order. One that cannot be listed has none.
    fn list(&self, folder: &Path) -> Vec<PathBuf>;
}

/// What a path leads to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// A regular file.
    File {
        /// Its length in bytes.
        size: u64,
    },
    /// A folder.
    Folder,
    /// A pipe or a device, which can be read only once and has no neighbours.
    Pipe,
}

/// The files of this machine.
pub struct Disk;

impl Files for Disk {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        Some(match fs::metadata(path).ok()? {
            found if found.is_file() => FileKind::File { size: found.len() },
            found if found.is_dir() => FileKind::Folder,
            _ => FileKind::Pipe,
        })
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(File::open(path)?))
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        // The folder of a bare file name is the empty path.
        let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        entries.map(|entry| folder.join(entry.file_name())).collect()
    }
}
