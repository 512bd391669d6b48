//! Where a run takes place: its `roca-json.toml`, the repository around that, and the working folder.
//!
//! The file's paths start from its own folder, and the user's from the working folder. So paths are compared
//! in absolute form, and shown from the working folder, where an editor or a CI server looks for them.

use std::path::{Component, Path, PathBuf};

use roca_json_cli::plain;

pub(in crate::cli) const CONFIG_NAME: &str = "roca-json.toml";

/// All its paths are absolute.
pub(in crate::cli) struct Project {
    here: PathBuf,
    pub(in crate::cli) config: PathBuf,
    /// The folder of `config`.
    pub(in crate::cli) root: PathBuf,
    /// The top of the git repository that holds `root`, if one does.
    pub(super) repository: Option<PathBuf>,
}

impl Project {
    /// The project of the `chosen` file, or else of the nearest `roca-json.toml`.
    pub(in crate::cli) fn find(chosen: Option<&Path>) -> Result<Self, String> {
        let here = std::env::current_dir()
            .map_err(|error| format!("cannot find the working folder: {}", plain(&error)))?;
        let nearest = || here.ancestors().map(|folder| folder.join(CONFIG_NAME)).find(|it| it.exists());
        let config = chosen.map(|path| normalised(&here.join(path))).or_else(nearest).ok_or_else(|| {
            format!("there is no {CONFIG_NAME} in this folder or above it; `roca-json init` writes one")
        })?;
        let root = config.parent().unwrap_or(&config).to_owned();
        let repository = root.ancestors().find(|folder| folder.join(".git").exists()).map(Path::to_owned);
        Ok(Self { here, config, root, repository })
    }

    /// The top of the repository. Without one, the folder of `roca-json.toml` stands for it.
    pub(super) fn top(&self) -> &Path {
        self.repository.as_ref().unwrap_or(&self.root)
    }

    pub(super) fn config_name(&self) -> String {
        self.name(&self.config)
    }

    /// A path from the working folder, in absolute form.
    pub(in crate::cli) fn absolute(&self, path: impl AsRef<Path>) -> PathBuf {
        normalised(&self.here.join(path))
    }

    /// Where a path from the working folder leads once its links are followed. It need not exist.
    pub(super) fn physical(&self, path: impl AsRef<Path>) -> PathBuf {
        let path = self.here.join(path);
        let through = |start: &Path| Some(start.canonicalize().ok()?.join(path.strip_prefix(start).ok()?));
        normalised(&path.ancestors().find_map(through).unwrap_or_else(|| path.clone()))
    }

    /// The way to `path` from the working folder, unless that leads out of the repository.
    pub(super) fn shown(&self, path: impl AsRef<Path>) -> PathBuf {
        let (path, mut up) = (self.absolute(path), PathBuf::new());
        for folder in self.here.ancestors() {
            if let Ok(down) = path.strip_prefix(folder) {
                up.extend(down);
                return if up.as_os_str().is_empty() { ".".into() } else { up };
            }
            if folder == self.top() || !folder.starts_with(self.top()) {
                break;
            }
            up.push("..");
        }
        path
    }

    /// How a report names `path`.
    pub(super) fn name(&self, path: impl AsRef<Path>) -> String {
        self.shown(path).to_string_lossy().into_owned()
    }

    /// The name by which to load the schema that `reference` names from `folder`. Its fragment is kept.
    pub(in crate::cli) fn schema_name(&self, folder: &Path, reference: &str) -> String {
        let reference = reference.strip_suffix('#').unwrap_or(reference);
        if is_url(reference) {
            return reference.to_owned();
        }
        let (path, fragment) = reference.split_at(reference.find('#').unwrap_or(reference.len()));
        self.name(folder.join(path)) + fragment
    }
}

pub(in crate::cli) fn is_url(name: &str) -> bool {
    name.starts_with("http://") || name.starts_with("https://")
}

/// An absolute path without `.` and `..`, by its spelling alone.
pub(super) fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for level in path.components() {
        match level {
            Component::CurDir => {}
            Component::ParentDir => drop(plain.pop()),
            level => plain.push(level),
        }
    }
    plain
}
