//! Names the build after its source code, so that a cached model never outlives a fix.
//!
//! A version is not enough, since many revisions have the same one. A revision's hash would not do
//! either: a package or a Python wheel is built without its repository.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{fs, io};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The other crates that decide a model: the folder of each in the repository, and its package's name.
const CRATES: [(&str, &str); 3] =
    [("automata", "roca-automata"), ("model", "roca-json-model"), ("oracle", "roca-json-oracle")];

fn main() -> io::Result<()> {
    let mut folders = vec![PathBuf::from("src")];
    // They lie beside this crate in the repository, among vendored crates and in Cargo's own folder.
    // Anywhere else their version stands for them, which this crate's manifest fixes.
    for (folder, package) in CRATES {
        let names = [folder.to_owned(), format!("{package}-{VERSION}"), package.to_owned()];
        folders
            .extend(names.iter().map(|name| Path::new("..").join(name).join("src")).find(|it| it.is_dir()));
    }
    let mut hasher = DefaultHasher::new();
    for folder in &folders {
        println!("cargo::rerun-if-changed={}", folder.display());
        hash_code(folder, &mut hasher)?;
    }
    println!("cargo::rustc-env=ROCA_JSON_BUILD={VERSION}+{:016x}", hasher.finish());
    Ok(())
}

fn hash_code(folder: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            hash_code(&path, hasher)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            fs::read(path)?.hash(hasher);
        }
    }
    Ok(())
}
