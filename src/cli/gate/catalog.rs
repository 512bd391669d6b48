//! A catalog in SchemaStore's format: schemas, each with the patterns of the files that it is for.

use std::path::Path;

use roca_json_input::find::FilePattern;
use roca_json_learn::read_json;
use serde_json::Value;

use super::entry::{Entry, with_advice};
use super::project::{Project, is_url};

/// The listings of an entry's catalogs, in their order.
pub(super) struct Catalog(Vec<Listed>);

struct Listed {
    /// The name to load the schema by.
    schema: String,
    wanted: Vec<FilePattern>,
    /// The patterns that start with `!`.
    unwanted: Vec<FilePattern>,
}

impl Catalog {
    pub(super) fn read(entry: &Entry, project: &Project) -> Result<Self, String> {
        let mut all = Vec::new();
        for name in &entry.catalogs {
            let refuse = |sentence: String| format!("cannot read the catalog {name}: {sentence}");
            let json = read_json(name.as_ref(), &entry.options)
                .map_err(|error| refuse(with_advice(&error.message(), error.remedy())))?;
            let catalog: Value = serde_json::from_str(&json).map_err(|error| refuse(error.to_string()))?;
            let listings =
                catalog["schemas"].as_array().ok_or_else(|| refuse("it has no list \"schemas\"".into()))?;
            for listing in listings {
                all.extend(Listed::new(listing, name, project).map_err(refuse)?);
            }
        }
        Ok(Self(all))
    }

    /// The first schema that is listed for the file at `path`, which starts from `roca-json.toml`.
    pub(super) fn schema_of(&self, path: &Path) -> Option<&str> {
        let levels: Vec<_> = path.iter().map(|level| level.to_str().unwrap_or_default()).collect();
        let any = |patterns: &[FilePattern]| patterns.iter().any(|pattern| pattern.matches(&levels));
        self.0.iter().find(|it| any(&it.wanted) && !any(&it.unwanted)).map(|it| it.schema.as_str())
    }
}

impl Listed {
    /// Nothing for a schema that is listed without patterns.
    fn new(listing: &Value, catalog: &str, project: &Project) -> Result<Option<Self>, String> {
        let patterns = match &listing["fileMatch"] {
            Value::Null => return Ok(None),
            patterns => patterns.as_array().ok_or("a \"fileMatch\" is not a list")?,
        };
        let url = listing["url"].as_str().ok_or("a schema with \"fileMatch\" has no \"url\"")?;
        let schema = match catalog.rsplit_once('/') {
            Some((folder, _)) if is_url(catalog) && !is_url(url) => format!("{folder}/{url}"),
            _ => super::assign::schema_name(project, catalog.as_ref(), url),
        };
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        // A public catalog has patterns in the dialects of many editors. One that cannot be read here matches
        // nothing, and a file that needed it is reported for having no schema.
        for pattern in patterns.iter().filter_map(Value::as_str) {
            match pattern.strip_prefix('!') {
                Some(pattern) => unwanted.extend(FilePattern::new(pattern)),
                None => wanted.extend(FilePattern::new(pattern)),
            }
        }
        Ok(Some(Self { schema, wanted, unwanted }))
    }
}
