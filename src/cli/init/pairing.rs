//! Guesses which documents belong to which schema, and finds patterns for them.
//!
//! The guess goes by names and by keys, and never by a verdict: an invalid document has to find its schema too.

use std::collections::{BTreeMap, BTreeSet};

use super::survey::{FoundDocument, FoundSchema, Named, Survey};

pub(super) struct Plan {
    pub(super) entries: Vec<Planned>,
    /// Patterns for the documents whose schemas would have to be downloaded.
    pub(super) remote: Vec<String>,
    /// How many data files are in no pattern.
    pub(super) left_out: u64,
}

pub(super) struct Planned {
    /// Nothing for the documents that name their own.
    pub(super) schema: Option<String>,
    pub(super) patterns: Vec<String>,
    /// How many files they match.
    pub(super) count: u64,
}

/// The entry that a file belongs to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    /// A position in the survey's schemas.
    Schema(usize),
    NamedFile,
    NamedUrl,
    /// It must be in no entry's patterns.
    Nobody,
}

/// Each file with its owner. A document for which there is no guess has none, and goes with its neighbours.
type Owners<'a> = BTreeMap<&'a str, Option<Owner>>;

pub(super) fn plan(survey: &Survey) -> Plan {
    let documents = survey.documents.iter().map(|it| (it.path.as_str(), owner(it, survey)));
    let others = survey.schemas.iter().map(|it| &it.path).chain(&survey.ignored);
    let owners: Owners = documents.chain(others.map(|path| (path.as_str(), Some(Owner::Nobody)))).collect();

    let mut patterns = BTreeMap::<Owner, BTreeMap<String, u64>>::new();
    let mut tried = BTreeMap::new();
    for (&path, &owner) in &owners {
        let Some(owner) = owner.filter(|&owner| owner != Owner::Nobody) else { continue };
        let stem = if let Owner::Schema(at) = owner { stem(&survey.schemas[at].path) } else { String::new() };
        let (pattern, count) = sweeps(path, &stem)
            .into_iter()
            .find_map(|sweep| {
                let count =
                    *tried.entry((owner, sweep.pattern())).or_insert_with(|| sweep.count(owner, &owners));
                Some((sweep.pattern(), count?))
            })
            .unwrap_or_else(|| (path.to_owned(), 1));
        patterns.entry(owner).or_default().insert(pattern, count);
    }

    let mut take = |owner, schema: Option<&String>| {
        let patterns = patterns.remove(&owner).unwrap_or_default();
        Planned {
            schema: schema.cloned(),
            count: patterns.values().sum(),
            patterns: patterns.into_keys().collect(),
        }
    };
    let mut entries: Vec<_> =
        (0..).zip(&survey.schemas).map(|(at, it)| take(Owner::Schema(at), Some(&it.path))).collect();
    entries.push(take(Owner::NamedFile, None));
    // A schema without documents is still linted and compared, unless that happens through another entry.
    // Schemas that only refer to one another have no such entry.
    let is_reached = |entry: &Planned| {
        entry.count == 0 && entry.schema.as_ref().is_none_or(|it| survey.referred_to.contains(it))
    };
    let keeps_all = entries.iter().all(is_reached);
    entries.retain(|entry| !is_reached(entry) || (keeps_all && entry.schema.is_some()));
    let remote = take(Owner::NamedUrl, None);
    let placed = entries.iter().map(|entry| entry.count).sum::<u64>() + remote.count;
    Plan {
        entries,
        remote: remote.patterns,
        left_out: (survey.documents.len() as u64).saturating_sub(placed),
    }
}

fn owner(document: &FoundDocument, survey: &Survey) -> Option<Owner> {
    let likeness = |(at, schema)| Some((likeness(document, schema)?, std::cmp::Reverse(at)));
    let likeliest =
        || survey.schemas.iter().enumerate().filter_map(likeness).max().map(|(_, at)| Owner::Schema(at.0));
    match document.names {
        Some(Named::File) => Some(Owner::NamedFile),
        // The URL may be the `$id` of a schema that is here.
        Some(Named::Url) => likeliest().or(Some(Owner::NamedUrl)),
        None => likeliest(),
    }
}

/// How much `document` looks like one of `schema`, if it does at all. More is likelier.
fn likeness(document: &FoundDocument, schema: &FoundSchema) -> Option<(bool, usize)> {
    let (shared, stem) = (document.keys.intersection(&schema.keys).count(), stem(&schema.path));
    let is_named = match stem.as_str() {
        // A file called only "schema" is for those beside it.
        "" => folder(&document.path) == folder(&schema.path) && !folder(&schema.path).is_empty(),
        stem => document.path.split('/').any(|level| is_named_after(level, stem)),
    };
    let is_alike = if is_named {
        shared > 0 || document.keys.is_empty() || schema.keys.is_empty()
    } else {
        shared >= schema.keys.len().clamp(1, 2) && 3 * shared >= 2 * document.keys.len()
    };
    is_alike.then_some((is_named, shared))
}

/// The words of a name, in lower case and in the singular.
fn words(name: &str) -> Vec<String> {
    let singular = |word: &str| match word.strip_suffix("ies") {
        Some(start) => format!("{start}y"),
        None => word.trim_end_matches(['s', 'e']).to_owned(),
    };
    name.to_lowercase()
        .split(|it: char| !it.is_alphanumeric())
        .filter(|it| !it.is_empty())
        .map(singular)
        .collect()
}

/// What a schema is for, by its file's name: `order` for `schemas/order.schema.json`.
fn stem(path: &str) -> String {
    let name = path.rsplit('/').next().unwrap_or(path);
    let mut words = words(name.rsplit_once('.').map_or(name, |(start, _)| start));
    words.retain(|word| word != "schema");
    words.join(" ")
}

fn is_named_after(level: &str, stem: &str) -> bool {
    !stem.is_empty() && format!(" {} ", words(level).join(" ")).contains(&format!(" {stem} "))
}

/// The folder of `path` with its `/`, or nothing at the top.
fn folder(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |at| at + 1)]
}

/// All the files with one extension in a folder.
struct Sweep<'a> {
    folder: &'a str,
    is_deep: bool,
    extension: &'a str,
}

/// The patterns that could stand for `path`, the widest first. None sweeps the top folder, where the
/// settings of every tool lie.
fn sweeps<'a>(path: &'a str, stem: &str) -> Vec<Sweep<'a>> {
    let extension = &path[path.rfind('.').unwrap_or(0)..];
    let folders: BTreeSet<_> = path.match_indices('/').map(|(at, _)| &path[..=at]).collect();
    let named = folders
        .into_iter()
        .filter(|it| it.rsplit('/').nth(1).is_some_and(|level| is_named_after(level, stem)));
    let mut sweeps: Vec<_> = named.map(|folder| Sweep { folder, is_deep: true, extension }).collect();
    sweeps.push(Sweep { folder: folder(path), is_deep: false, extension });
    sweeps.retain(|it| !it.folder.is_empty() && !it.folder.contains(['*', '?', '[', '{']));
    sweeps
}

impl Sweep<'_> {
    fn pattern(&self) -> String {
        format!("{}{}*{}", self.folder, if self.is_deep { "**/" } else { "" }, self.extension)
    }

    /// How many files it matches, if none is another's, and at least half are `owner`'s or the folder is named
    /// after it. A file that names no schema cannot go with those that do.
    fn count(&self, owner: Owner, owners: &Owners) -> Option<u64> {
        let inside = owners.range(self.folder..).take_while(|(path, _)| path.starts_with(self.folder));
        let matched = inside.filter(|(path, _)| {
            path.ends_with(self.extension) && (self.is_deep || folder(path) == self.folder)
        });
        let (mut own, mut unknown) = (0, 0);
        for (_, &other) in matched {
            match other {
                Some(other) if other == owner => own += 1,
                None if matches!(owner, Owner::Schema(_)) => unknown += 1,
                _ => return None,
            }
        }
        (self.is_deep || own >= unknown).then_some(own + unknown)
    }
}
