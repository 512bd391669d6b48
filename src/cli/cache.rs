//! The models that `check` and `gate` have learned, by the fingerprint of their schema, their options and the build.
//!
//! Concurrent runs need no lock: a model is renamed into place whole, and two runs that learn one schema
//! write the same bytes. The cache only ever saves time, so an entry that cannot be read is learned again
//! and one that cannot be written is done without.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use clap::ValueHint;

use crate::{Model, Schema};

/// Editing a schema leaves an entry behind each time, so only this many of the newest are kept.
const MAX_ENTRIES: usize = 256;
const EXTENSION: &str = ".roca-model";

#[derive(clap::Args)]
pub(super) struct CacheFlags {
    /// Where models are cached [default: roca-json in the user's cache folder]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath, help_heading = "Cache")]
    cache_dir: Option<PathBuf>,

    /// Neither read nor write the cache
    #[arg(long, help_heading = "Cache")]
    no_cache: bool,
}

impl CacheFlags {
    /// The model of `schema` from the cache, or else from `learn`.
    pub(super) fn model<E>(
        &self,
        schema: &Schema,
        learn: impl FnOnce() -> Result<Model, E>,
    ) -> Result<Model, E> {
        match Cache::locate(self.cache_dir.as_deref()).filter(|_| !self.no_cache) {
            Some(cache) => cache.get_or_learn(schema.fingerprint(), learn),
            None => learn(),
        }
    }
}

struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// The cache in the `chosen` folder, or else in the one that the environment names, if any.
    fn locate(chosen: Option<&Path>) -> Option<Self> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let users = || {
            variable("XDG_CACHE_HOME").filter(|folder| folder.is_absolute()).or_else(|| match env::consts::OS
            {
                "windows" => variable("LOCALAPPDATA"),
                "macos" => variable("HOME").map(|home| home.join("Library/Caches")),
                _ => variable("HOME").map(|home| home.join(".cache")),
            })
        };
        let chosen = chosen.map(Path::to_owned).or_else(|| variable("ROCA_JSON_CACHE_DIR"));
        Some(Self { folder: chosen.or_else(|| Some(users()?.join("roca-json")))? })
    }

    fn get_or_learn<E>(
        &self,
        fingerprint: u128,
        learn: impl FnOnce() -> Result<Model, E>,
    ) -> Result<Model, E> {
        let entry = self.folder.join(format!("{}-{fingerprint:032x}{EXTENSION}", env!("CARGO_PKG_VERSION")));
        if let Ok(model) = Model::load(&entry) {
            return Ok(model);
        }
        let model = learn()?;
        if fs::create_dir_all(&self.folder).is_ok() && model.save(&entry).is_ok() {
            let _ = self.prune();
        }
        Ok(model)
    }

    /// The folder may be the user's own, so only files with the cache's extension are touched.
    fn prune(&self) -> io::Result<()> {
        let mut entries: Vec<_> = fs::read_dir(&self.folder)?
            .flatten()
            .filter(|entry| entry.file_name().to_string_lossy().ends_with(EXTENSION))
            .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())))
            .collect();
        entries.sort();
        entries.iter().rev().skip(MAX_ENTRIES).try_for_each(|(_, path)| fs::remove_file(path))
    }
}
