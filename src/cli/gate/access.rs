//! Loads a schema while noting which files it depends on, and, if a document named it, keeping it in bounds.
//!
//! A document may come from anyone who can open a pull request, and a report quotes the schema that it leads
//! to. So such a schema, with all that it refers to, has to lie in the repository or in a folder of `resolve`.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use roca_json_learn::{FileKind, Files};
use serde_json::json;

use super::entry::{Entry, with_advice};
use super::project::{Project, is_url};
use super::report::Trouble;
use crate::{LearnError, LearnOptions, LoadError, Schema};

const OUT_OF_BOUNDS: &str =
    "is outside the repository and the folders of `resolve`, where no document may lead";

/// The outcome of loading a schema.
pub(super) struct Loaded {
    pub(super) schema: Result<Schema, Trouble>,
    /// The files whose change or deletion may have changed that outcome.
    pub(super) depends_on: Vec<PathBuf>,
    /// Whether the schema's file was read, and has nothing at the fragment of the name.
    pub(super) lacks_fragment: bool,
}

struct Watched<'a> {
    files: &'a dyn Files,
    project: &'a Project,
    /// The folders to stay within, if there are any.
    bounds: Option<Vec<PathBuf>>,
    opened: RefCell<Vec<PathBuf>>,
    missing: RefCell<Vec<PathBuf>>,
}

/// Loads the schema `name` of `entry` from `files`.
pub(super) fn load(
    name: &str,
    entry: &Entry,
    options: &LearnOptions,
    project: &Project,
    files: &dyn Files,
) -> Loaded {
    let folders = options.resolve.iter().map(|(_, folder)| folder.as_path()).chain([project.top()]);
    let bounds = entry.schema.is_none().then(|| folders.map(|it| project.physical(it)).collect());
    let watched = Watched { files, project, bounds, opened: RefCell::default(), missing: RefCell::default() };
    let schema = if is_meta_schema(name) {
        // The meta-schemas that are built in can be reached only by a reference.
        Schema::load_text(&json!({ "$ref": name }).to_string(), options)
    } else {
        Schema::load_from(&watched, name.as_ref(), options)
    };
    // A search by `$id` opens files that turn out to be no part of the schema.
    let mut depends_on = match &schema {
        Ok(schema) => schema.files().filter(|file| is_local(file)).map(PathBuf::from).collect(),
        Err(_) => watched.opened.take(),
    };
    depends_on.extend(watched.missing.borrow().iter().cloned());
    let lacks_fragment = schema.as_ref().is_err_and(|error| {
        let is_unresolved = matches!(error.clone().into(), LearnError::Unresolved(_));
        is_unresolved && error.location().position.is_none() && error.remedy().is_none() && name.contains('#')
    });
    Loaded { schema: schema.map_err(|error| watched.trouble(name, &error)), depends_on, lacks_fragment }
}

/// Whether `name` is one of the URIs by which a schema names its draft.
pub(in crate::cli) fn is_meta_schema(name: &str) -> bool {
    let path =
        ["http://json-schema.org/", "https://json-schema.org/"].iter().find_map(|it| name.strip_prefix(it));
    path.is_some_and(|path| path.starts_with("draft") || path.starts_with("schema"))
}

/// Whether a document of a schema, by the name that it has there, is a file.
pub(super) fn is_local(file: &str) -> bool {
    !is_url(file) && file != "<schema>"
}

impl Watched<'_> {
    fn allows(&self, path: &Path) -> bool {
        let Some(bounds) = &self.bounds else { return true };
        let path = self.project.physical(path);
        // Git's own folder can hold the credentials of a CI job.
        let is_records = |inside: &Path| inside.iter().any(|level| level.eq_ignore_ascii_case(".git"));
        bounds.iter().any(|folder| path.strip_prefix(folder).is_ok_and(|inside| !is_records(inside)))
    }

    /// To the loader a file out of bounds is missing, which is not what the user should hear.
    fn trouble(&self, name: &str, error: &LoadError) -> Trouble {
        let (location, missing) = (error.location(), self.missing.borrow());
        let is_meant =
            |path: &&PathBuf| error.message().contains(&*path.to_string_lossy()) && !self.allows(path);
        let sentence = match missing.iter().find(is_meant) {
            Some(path) => format!("{} {OUT_OF_BOUNDS}", path.display()),
            None => with_advice(&error.message(), error.remedy()),
        };
        let file = match &location.file {
            _ if is_meta_schema(name) => {
                return Trouble::about(name, format!("cannot use {name}: {sentence}"));
            }
            file if is_local(file) => self.project.name(file),
            url => url.clone(),
        };
        match &location.position {
            Some(at) => Trouble::at(&file, at.clone(), sentence),
            None => Trouble::about(&file, format!("cannot use the schema {file}: {sentence}")),
        }
    }
}

impl Files for Watched<'_> {
    fn kind(&self, path: &Path) -> Option<FileKind> {
        let kind = if self.allows(path) { self.files.kind(path) } else { None };
        if kind.is_none() {
            self.missing.borrow_mut().push(path.to_owned());
        }
        kind
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        self.opened.borrow_mut().push(path.to_owned());
        if !self.allows(path) {
            return Err(io::Error::other(format!("it {OUT_OF_BOUNDS}")));
        }
        if self.files.kind(path) == Some(FileKind::Pipe) {
            return Err(io::Error::other("it is not a regular file"));
        }
        self.files.open(path)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        if self.allows(folder) { self.files.list(folder) } else { Vec::new() }
    }
}
