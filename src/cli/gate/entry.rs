//! What one `[[check]]` of `roca-json.toml` asks for.
//!
//! A key that is a flag of `check` is turned into that flag and parsed as the command line is, so the two
//! cannot come to differ in a default or a meaning.

use std::fmt::Display;
use std::path::PathBuf;

use clap::Parser;
use roca_json_cli::plain;
use roca_json_input::Position;
use roca_json_input::find::{Exclusions, Listing};
use roca_json_learn::cli::{SchemaFlags, read_corpus};
use roca_json_validate::cli::Flags;
use serde_json::Value;

use super::Gate;
use super::project::Project;
use crate::diff::{self, Mode};
use crate::{LearnOptions, Remedy, Usage};

/// The keys that are read here. Every other one is passed on as a flag.
const OWN_KEYS: [&str; 10] =
    ["accept", "catalog", "compatibility", "corpus", "files", "lint", "mode", "resolve", "schema", "strict"];

pub(super) struct Entry {
    /// The name to load its schema by. Without one, each document names its own.
    pub(super) schema: Option<String>,
    /// The names to load its catalogs by.
    pub(super) catalogs: Vec<String>,
    patterns: Vec<String>,
    exclusions: Exclusions,
    /// Where its patterns are written.
    pub(super) place: Position,
    pub(super) flags: Flags,
    pub(super) options: LearnOptions,
    pub(super) lint: Lint,
    /// Nothing if its schemas may change freely.
    pub(super) comparison: Option<diff::Options>,
}

/// What becomes of what `lint` finds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Lint {
    Off,
    Warn,
    /// Its mistakes fail the run.
    Error,
    /// Its warnings do too.
    Strict,
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Keys {
    #[command(flatten)]
    documents: Flags,
    #[command(flatten)]
    schema: SchemaFlags,
}

/// The files of an entry.
#[derive(Default)]
pub(super) struct Files {
    /// Absolute and sorted.
    pub(super) listing: Listing,
    /// A sentence for each pattern that gave no file.
    pub(super) failures: Vec<String>,
}

impl Entry {
    /// Reads a `table` that the file's schema has accepted.
    pub(super) fn new(
        table: &Value,
        place: Position,
        project: &Project,
        gate: &Gate,
    ) -> Result<Self, String> {
        let (text, list) = (|key: &str| table[key].as_str(), |key: &str| texts(&table[key]));
        match (text("schema"), table.get("files"), table.get("catalog")) {
            (None, None, _) => return Err("an entry needs \"schema\", \"files\" or both".to_owned()),
            (Some(_), _, Some(_)) => return Err("\"catalog\" is for an entry without \"schema\"".to_owned()),
            _ if text("mode").and(text("compatibility")).is_some() => {
                return Err("\"mode\" is another name for \"compatibility\": keep one".to_owned());
            }
            _ => {}
        }
        let Keys { documents: flags, schema } = Keys::try_parse_from(flags(table, gate)).map_err(in_keys)?;
        let path = |path: &str| project.shown(project.root.join(path));
        let mut options = schema.options();
        (options.allow_comments, options.ignore_tags) = (flags.allow_comments, flags.ignore_tags);
        options.resolve = mappings(&table["resolve"]).into_iter().map(|(uri, to)| (uri, path(&to))).collect();
        options.corpus =
            read_corpus(&list("corpus").iter().map(|it| path(it)).collect::<Vec<_>>(), &options)?;

        let mode = text("compatibility").or(text("mode")).map_or(Some(Mode::Backward), Mode::from_name);
        let name = |reference: &str| project.schema_name(&project.root, reference);
        Ok(Self {
            schema: text("schema").map(name),
            catalogs: list("catalog").iter().map(|it| name(it)).collect(),
            patterns: list("files"),
            exclusions: Exclusions::new(&flags.exclude)?.starting_from(&project.root),
            place,
            flags,
            options,
            lint: match text("lint") {
                Some("off") => Lint::Off,
                Some("error") => Lint::Error,
                Some("strict") => Lint::Strict,
                _ => Lint::Warn,
            },
            comparison: mode.map(|mode| diff::Options {
                mode,
                strict: table["strict"] == true,
                accept: list("accept"),
            }),
        })
    }

    /// Lists its files. A folder or a pattern does not yield the schema, a catalog or `roca-json.toml`.
    pub(super) fn files(&self, project: &Project) -> Files {
        let inputs = self.schema.iter().chain(&self.catalogs).filter_map(|name| name.split('#').next());
        let inputs: Vec<PathBuf> =
            inputs.map(|it| project.absolute(it)).chain([project.config.clone()]).collect();
        let mut all = Files::default();
        for pattern in &self.patterns {
            let path = project.absolute(project.root.join(pattern));
            if self.exclusions.covers(&path) {
                continue;
            }
            let listing = match path.metadata() {
                Ok(found) if found.is_dir() => Listing::of_folder(&path, &self.exclusions),
                Ok(_) => {
                    all.listing.files.push(path);
                    continue;
                }
                Err(_) => Listing::of_pattern_in(&project.root, pattern, &self.exclusions),
            };
            let Ok(listing) = listing.map_err(|sentence| all.failures.push(sentence)) else { continue };
            let before = all.listing.files.len();
            let documents = |paths: Vec<PathBuf>| {
                paths.into_iter().map(|it| project.absolute(it)).filter(|it| !inputs.contains(it))
            };
            all.listing.files.extend(documents(listing.files));
            all.listing.passed_over.extend(documents(listing.passed_over));
            if all.listing.files.len() == before {
                all.failures.push(format!("no file to check matches {pattern}"));
            }
        }
        let Listing { files, passed_over } = &mut all.listing;
        if files.is_empty() && all.failures.is_empty() && !self.patterns.is_empty() {
            all.failures.push("\"exclude\" leaves no file to check".to_owned());
        }
        files.sort();
        files.dedup();
        passed_over.retain(|path| files.binary_search(path).is_err());
        all
    }
}

/// `message`, and then what to do about it in terms of an entry's keys.
pub(super) fn with_advice(message: &dyn Display, remedy: Option<Remedy>) -> String {
    let Some(remedy) = remedy else { return plain(message) };
    let advice = remedy.advice(|setting| match (setting.name, setting.usage) {
        ("allow-network", _) => "--allow-network".to_owned(),
        (key, Usage::Switch) => format!("`{key} = true` in the entry"),
        (key, _) => format!("`{key}` in the entry"),
    });
    format!("{}; {advice}", plain(message))
}

/// The flags that the keys of `table` stand for, and those of the command line that hold for every entry.
fn flags(table: &Value, gate: &Gate) -> Vec<String> {
    let mut table = table.as_object().cloned().unwrap_or_default();
    table.retain(|key, _| !OWN_KEYS.contains(&key.as_str()));
    table.extend(gate.threads.map(|threads| ("threads".to_owned(), threads.get().into())));
    table.insert("allow-network".to_owned(), gate.allow_network.into());
    table.insert("quiet".to_owned(), gate.quiet.into());
    if gate.fail_fast {
        table.remove("summary");
        table.insert("fail-fast".to_owned(), true.into());
    }
    let of_key = |(key, value): (String, Value)| match value {
        Value::Bool(true) => vec![format!("--{key}")],
        value => texts(&value).iter().map(|text| format!("--{key}={text}")).collect(),
    };
    table.into_iter().flat_map(of_key).collect()
}

/// The strings and numbers that `value` is or lists.
fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::String(text) => vec![text.clone()],
        Value::Number(number) => vec![number.to_string()],
        Value::Array(items) => items.iter().flat_map(texts).collect(),
        Value::Null | Value::Bool(_) | Value::Object(_) => Vec::new(),
    }
}

/// The URI prefixes and folders of `resolve`, which is a table or is written as the flag is.
fn mappings(value: &Value) -> Vec<(String, String)> {
    let split = |text: &String| text.split_once('=').map(|(uri, to)| (uri.to_owned(), to.to_owned()));
    match value.as_object() {
        Some(table) => table.iter().map(|(uri, to)| (uri.clone(), texts(to).concat())).collect(),
        None => texts(value).iter().filter_map(split).collect(),
    }
}

/// A complaint about flags, as one about keys.
fn in_keys(error: clap::Error) -> String {
    let text = error.to_string();
    let complaint = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let words = complaint.split_whitespace().filter(|word| !word.starts_with('<'));
    let as_key = |word: &str| match word.trim_start_matches('\'').strip_prefix("--") {
        Some(key) => format!("\"{}\"", key.trim_end_matches(['\'', ':'])),
        None => word.replace("argument", "key"),
    };
    words.map(as_key).collect::<Vec<_>>().join(" ")
}
