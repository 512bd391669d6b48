//! Which files a folder stands for.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::Syntax;

/// The files at any depth in `folder` whose names have a known [`Syntax`], sorted by path.
///
/// Hidden folders such as `.git` are left out, and so are links to folders, which could form a cycle.
/// A folder that cannot be read is an error that names it, so that no file goes unchecked in silence.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let name_folder =
            |error: io::Error| format!("cannot read the folder {}: {}", folder.display(), error.kind());
        for entry in fs::read_dir(&folder).map_err(name_folder)? {
            let entry = entry.map_err(name_folder)?;
            let (path, kind) = (entry.path(), entry.file_type().map_err(name_folder)?);
            if kind.is_dir() {
                if !entry.file_name().as_encoded_bytes().starts_with(b".") {
                    folders.push(path);
                }
            } else if Syntax::of(&path).is_some() && (kind.is_file() || kind.is_symlink() && !path.is_dir()) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
