//! Sorts the files of an entry without `schema` by the schema that each document has.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use roca_json_input::Error;

use super::catalog::Catalog;
use super::declared::{self, Stretch};
use super::documents::Share;
use super::entry::{Entry, with_advice};
use super::project::{Project, is_url};

#[derive(Default)]
pub(super) struct Assigned {
    /// The documents of each schema, by the name to load it by.
    pub(super) by_schema: BTreeMap<String, Vec<Share>>,
    /// The documents for which there is none.
    pub(super) orphans: Vec<Share>,
    /// The files that could not be searched, each with the reason.
    pub(super) unreadable: Vec<(PathBuf, String)>,
}

/// What a document says of itself counts before what the catalog says of its file.
pub(super) fn assign(files: Vec<PathBuf>, entry: &Entry, catalog: &Catalog, project: &Project) -> Assigned {
    let (options, mut assigned) = (entry.flags.read_options(), Assigned::default());
    for file in files {
        let path = project.shown(&file);
        let listed =
            || catalog.schema_of(file.strip_prefix(&project.root).unwrap_or(&file)).map(str::to_owned);
        let stretches = match declared::stretches(&path, &options) {
            Ok(stretches) => stretches,
            // Validation says where the text is malformed, and opens an archive.
            Err(error) if matches!(error, Error::Malformed { .. }) || listed().is_some() => {
                vec![Stretch { schema: None, bytes: 0..0 }]
            }
            Err(error) => {
                assigned.unreadable.push((path, with_advice(&error, error.remedy())));
                continue;
            }
        };
        let mut parts = BTreeMap::<Option<String>, Vec<Range<u64>>>::new();
        for Stretch { schema, bytes } in stretches {
            let schema = schema.map(|reference| schema_name(project, &file, &reference)).or_else(listed);
            parts.entry(schema).or_default().push(bytes);
        }
        let is_mixed = parts.len() > 1;
        for (schema, ranges) in parts {
            let share = Share { path: path.clone(), ranges: is_mixed.then_some(ranges) };
            match schema {
                Some(schema) => assigned.by_schema.entry(schema).or_default().push(share),
                None => assigned.orphans.push(share),
            }
        }
    }
    assigned
}

/// The name to load a schema by, which the file at `path` refers to by the URI `reference`.
pub(in crate::cli) fn schema_name(project: &Project, path: &Path, reference: &str) -> String {
    let folder = path.parent().unwrap_or(path);
    if is_url(reference) {
        return project.schema_name(folder, reference);
    }
    let reference = reference.strip_prefix("file://").unwrap_or(reference);
    let (file, fragment) = reference.split_at(reference.find('#').unwrap_or(reference.len()));
    let file = if file.is_empty() {
        project.absolute(path)
    } else {
        (*percent_decode_str(file).decode_utf8_lossy()).into()
    };
    project.schema_name(folder, &format!("{}{fragment}", file.display()))
}
