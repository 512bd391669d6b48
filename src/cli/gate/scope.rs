//! Which files a run is about: all, or those that its FILE arguments touch.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use roca_json_input::find::{Exclusions, Listing, is_pattern};

use super::project::Project;
use super::report::Report;
use super::revision;

pub(super) enum Scope {
    Everything,
    /// These files and what these folders hold, with their links followed.
    Only(HashSet<PathBuf>),
}

impl Scope {
    /// A file that has been deleted still counts, since that can break a schema which refers to it. One that
    /// git has never heard of is a slip, and must not pass for a file with nothing to check.
    pub(super) fn new(project: &Project, arguments: &[PathBuf], report: &mut Report) -> Self {
        let mut touched = HashSet::new();
        for argument in arguments {
            touched.insert(project.physical(argument));
            if argument.symlink_metadata().is_ok() {
                continue;
            }
            let pattern = argument.to_str().filter(|text| is_pattern(text));
            let listing = pattern.and_then(|it| Listing::of_pattern(it, &Exclusions::default()).ok());
            match listing.filter(|listing| !listing.files.is_empty()) {
                Some(listing) => touched.extend(listing.files.iter().map(|file| project.physical(file))),
                None if revision::has_ever_held(project, argument) => {}
                None => report.unchecked(&argument.to_string_lossy(), "there is no such file"),
            }
        }
        let scope = Self::Only(touched);
        if arguments.is_empty() || scope.touches(project, &project.config) { Self::Everything } else { scope }
    }

    pub(super) fn touches(&self, project: &Project, path: impl AsRef<Path>) -> bool {
        let Self::Only(touched) = self else { return true };
        let is_within = |path: PathBuf| path.ancestors().any(|it| touched.contains(it));
        is_within(project.absolute(&path)) || is_within(project.physical(&path))
    }
}
