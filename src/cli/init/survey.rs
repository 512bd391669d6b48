//! What each data file in the working folder is: a schema, a document that names one, or another document.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use roca_json_input::find::{Exclusions, Listing};
use roca_json_input::{Document, Syntax, Text};
use serde_json::Value;

use crate::Schema;
use crate::cli::gate::access::is_meta_schema;
use crate::cli::gate::project::{CONFIG_NAME, Project, is_url};
use crate::cli::gate::{assign, declared};

/// Folders that hold other people's files, or what a build wrote.
const FOREIGN: [&str; 5] = ["node_modules", "target", ".venv", "venv", "site-packages"];
/// Only so much of a file is read to find its keys.
const READ_BYTES: u64 = 16 << 20;

/// Paths start from the working folder, have `/` between their levels, and are in order.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) schemas: Vec<FoundSchema>,
    pub(super) documents: Vec<FoundDocument>,
    /// Data files that git ignores. A pattern would match them all the same.
    pub(super) ignored: Vec<String>,
    /// The files that a schema or a document refers to.
    pub(super) referred_to: BTreeSet<String>,
}

pub(super) struct FoundSchema {
    pub(super) path: String,
    /// The keys that it declares for a document, or for the items of one.
    pub(super) keys: BTreeSet<String>,
}

pub(super) struct FoundDocument {
    pub(super) path: String,
    /// Its own keys, or those of its first item or record.
    pub(super) keys: BTreeSet<String>,
    /// The schema that it names.
    pub(super) names: Option<Named>,
}

#[derive(Clone, Copy)]
pub(super) enum Named {
    File,
    Url,
}

impl Survey {
    pub(super) fn of(project: &Project) -> Result<Self, String> {
        let exclusions = Exclusions::new(&FOREIGN.map(str::to_owned))?;
        let (listing, ignored) = (Listing::of_pattern("**/*.*", &exclusions)?, ignored_by_git());
        let mut survey = Self::default();
        for file in listing.files.iter().filter(|file| file.is_file() && !file.ends_with(CONFIG_NAME)) {
            let (Some(syntax), Some(path)) = (Syntax::of(file), file.to_str().map(with_slashes)) else {
                continue;
            };
            if file.ancestors().any(|it| ignored.contains(&with_slashes(&it.to_string_lossy()))) {
                survey.ignored.push(path);
            } else {
                survey.add(project, path, &first_document(file, syntax).unwrap_or_default());
            }
        }
        Ok(survey)
    }

    fn add(&mut self, project: &Project, path: String, value: &Value) {
        let mut refer_to = |name: &str| {
            let file = project.absolute(name.split('#').next().unwrap_or(name));
            self.referred_to
                .extend(file.strip_prefix(&project.root).map(|it| with_slashes(&it.to_string_lossy())));
        };
        if is_schema(&path, value) {
            if let Ok(schema) = Schema::load(path.as_ref(), &Default::default()) {
                schema.files().skip(1).for_each(refer_to);
            }
            return self.schemas.push(FoundSchema { path, keys: declared_keys(value) });
        }
        let stretches = declared::stretches(path.as_ref(), &Default::default()).unwrap_or_default();
        let references = stretches.iter().filter_map(|stretch| stretch.schema.as_deref());
        let names: Vec<_> = references.map(|it| assign::schema_name(project, path.as_ref(), it)).collect();
        names.iter().for_each(|name| refer_to(name));
        let names = match names.iter().any(|name| is_url(name)) {
            true => Some(Named::Url),
            false => (!names.is_empty()).then_some(Named::File),
        };
        let keys = value.get(0).unwrap_or(value).as_object().into_iter().flat_map(|it| it.keys().cloned());
        self.documents.push(FoundDocument { path, keys: keys.collect(), names });
    }
}

fn with_slashes(path: &str) -> String {
    path.replace(std::path::MAIN_SEPARATOR, "/")
}

/// The files and folders that git ignores. Without git or a repository there are none.
fn ignored_by_git() -> BTreeSet<String> {
    let arguments = ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
    let output = Command::new("git").args(arguments).stdin(Stdio::null()).output();
    let names = output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
    names.split_terminator('\0').map(|name| name.trim_end_matches('/').to_owned()).collect()
}

fn first_document(file: &Path, syntax: Syntax) -> Option<Value> {
    let head = Text::from_file(File::open(file).ok()?).ok()?.take(READ_BYTES);
    let mut options = roca_json_input::Options::default();
    (options.allow_comments, options.ignore_tags) = (true, true);
    let documents = Document::read_all(Text::Stream(Box::new(head)), syntax, &options).ok()?;
    serde_json::from_str(documents.first()?.json()).ok()
}

/// A schema says so, or is called one and is made of keywords, or cannot well be anything else.
fn is_schema(path: &str, value: &Value) -> bool {
    const KEYWORDS: [&str; 11] = [
        "$defs",
        "$ref",
        "allOf",
        "anyOf",
        "definitions",
        "enum",
        "items",
        "oneOf",
        "properties",
        "required",
        "type",
    ];
    const COMPANIONS: [&str; 8] =
        ["$", "additional", "description", "format", "max", "min", "pattern", "title"];
    const TYPES: [&str; 7] = ["array", "boolean", "integer", "null", "number", "object", "string"];
    if let Some(name) = value["$schema"].as_str() {
        return is_meta_schema(name);
    }
    let has_keyword = KEYWORDS.iter().any(|&keyword| value.get(keyword).is_some());
    // An example beside the schemas may have a key such as "items" too, but few of its keys look like that.
    let is_like_keyword =
        |key: &&String| KEYWORDS.contains(&key.as_str()) || COMPANIONS.iter().any(|it| key.starts_with(it));
    let has_few_others =
        value.as_object().is_some_and(|it| 2 * it.keys().filter(is_like_keyword).count() > it.len());
    let has_sound_type = value["type"].as_str().is_none_or(|name| TYPES.contains(&name));
    (path.to_lowercase().contains("schema") && has_keyword && has_few_others && has_sound_type)
        || (value["type"] == "object"
            && value["properties"].as_object().is_some_and(|it| it.values().all(Value::is_object)))
}

fn declared_keys(root: &Value) -> BTreeSet<String> {
    let (mut keys, mut followed, mut waiting) = (BTreeSet::new(), BTreeSet::new(), vec![root]);
    while let Some(schema) = waiting.pop() {
        keys.extend(schema["properties"].as_object().into_iter().flat_map(|it| it.keys().cloned()));
        waiting.extend(["allOf", "anyOf", "oneOf"].iter().filter_map(|&it| schema[it].as_array()).flatten());
        waiting.extend(["items", "then", "else"].iter().filter_map(|&it| schema.get(it)));
        let pointer =
            schema["$ref"].as_str().and_then(|it| it.strip_prefix('#')).filter(|&it| followed.insert(it));
        waiting.extend(pointer.and_then(|pointer| root.pointer(pointer)));
    }
    keys
}
