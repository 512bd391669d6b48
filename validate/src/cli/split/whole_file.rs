//! A file that appears whole or not at all.
//!
//! It is written beside its place and renamed at the end. On Linux it has no name until then, so that a
//! run that is killed leaves nothing behind. A device or a named pipe cannot be replaced, and is written to.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(super) struct WholeFile {
    file: File,
    /// Nothing for a device or a pipe.
    staged: Option<Staged>,
}

struct Staged {
    target: PathBuf,
    temporary: PathBuf,
    /// Whether the file goes by the name `temporary` now.
    is_named: bool,
}

impl WholeFile {
    pub(super) fn create(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Ok(Self { file: File::options().write(true).open(path)?, staged: None });
        }
        let target = resolved(path)?;
        let mut name = OsString::from(".");
        name.extend([
            target.file_name().unwrap_or_default(),
            format!(".{}.tmp", std::process::id()).as_ref(),
        ]);
        let temporary = target.with_file_name(name);
        let (file, is_named) = match target.parent().and_then(nameless::create) {
            Some(file) => (file, false),
            None => (File::create_new(&temporary)?, true),
        };
        let whole = Self { file, staged: Some(Staged { target, temporary, is_named }) };
        existing.map_or(Ok(()), |found| whole.file.set_permissions(found.permissions()))?;
        Ok(whole)
    }

    /// Whether nothing of it shows until it is published.
    pub(super) fn is_staged(&self) -> bool {
        self.staged.is_some()
    }

    pub(super) fn publish(self) -> io::Result<()> {
        let Some(mut staged) = self.staged else { return Ok(()) };
        if !staged.is_named {
            nameless::name(&self.file, &staged.temporary)?;
            staged.is_named = true;
        }
        drop(self.file);
        fs::rename(&staged.temporary, &staged.target).inspect(|()| staged.is_named = false)
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if self.is_named {
            let _ = fs::remove_file(&self.temporary);
        }
    }
}

/// Whether a file written to one path would be replaced by one written to the other.
pub(super) fn would_collide(one: &Path, other: &Path) -> bool {
    (one.is_file() || !one.exists())
        && matches!((resolved(one), resolved(other)), (Ok(one), Ok(other)) if one == other)
}

/// The place that `path` leads to through any links, whether or not there is a file yet.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|error| {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Err(error) };
        Ok(Path::new(".").join(folder).canonicalize()?.join(name))
    })
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// A file in `folder` that has no name, if the file system has such and it can be given one later.
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::WRONLY | OFlags::TMPFILE | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub(super) fn name(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn name(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
