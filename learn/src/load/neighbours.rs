//! Finds a schema by its `$id` among the files of some folders, whatever the file is called.
//!
//! The folders may hold far more than schemas. So they are read one at a time, only until the `$id` turns
//! up, and within fixed bounds.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use roca_json_input::{Document, Syntax, Text};
use roca_json_model::token::{self, Token};
use roca_json_model::tree::Tree;
use rustc_hash::FxHashMap;

use super::{FileKind, Files};
use crate::Options;

const MAX_DEPTH: usize = 8;
const MAX_ENTRIES: usize = 20_000;
const MAX_FILE_BYTES: u64 = 16 << 20;
const MAX_BYTES: u64 = 256 << 20;

/// A file that declares an identifier.
pub(super) struct Neighbour {
    pub(super) path: PathBuf,
    pub(super) id: String,
    /// Whether only draft 4 would take it for a schema: it has an `id` and no `$schema`, as data may.
    pub(super) needs_draft_4: bool,
    /// Tells a copy from a rival with the same identifier.
    pub(super) hash: u128,
}

#[derive(Default)]
struct Listing {
    neighbours: Vec<Neighbour>,
    subfolders: Vec<PathBuf>,
}

pub(super) struct Neighbours<'r> {
    files: &'r dyn Files,
    options: &'r Options,
    /// The folders that have been read.
    listings: FxHashMap<PathBuf, Listing>,
    entries_left: usize,
    bytes_left: u64,
}

impl<'r> Neighbours<'r> {
    pub(super) fn new(files: &'r dyn Files, options: &'r Options) -> Self {
        Self {
            files,
            options,
            listings: FxHashMap::default(),
            entries_left: MAX_ENTRIES,
            bytes_left: MAX_BYTES,
        }
    }

    /// The wanted files of the first folder that has any. The `homes` come first. Then come the folders
    /// that the options map URIs to, and only these are searched with their subfolders.
    pub(super) fn find(
        &mut self,
        homes: Vec<PathBuf>,
        is_wanted: &dyn Fn(&Neighbour) -> bool,
    ) -> Vec<&Neighbour> {
        let mapped = self.options.resolve.iter().map(|(_, folder)| (folder.clone(), MAX_DEPTH));
        let mut waiting: VecDeque<_> = homes.into_iter().map(|home| (home, 0)).chain(mapped).collect();
        while let Some((folder, depth_left)) = waiting.pop_front() {
            if !self.listings.contains_key(&folder) {
                let listing = self.list(&folder);
                self.listings.insert(folder.clone(), listing);
            }
            if self.listings[&folder].neighbours.iter().any(is_wanted) {
                return self.listings[&folder].neighbours.iter().filter(|it| is_wanted(it)).collect();
            }
            let below = self.listings[&folder].subfolders.iter().filter(|_| depth_left > 0);
            waiting.extend(below.map(|subfolder| (subfolder.clone(), depth_left - 1)));
        }
        Vec::new()
    }

    fn list(&mut self, folder: &Path) -> Listing {
        let (mut listing, mut paths) = (Listing::default(), self.files.list(folder));
        // A schema is most likely in a file that says so, and the bounds may cut the list short.
        paths.sort_by_cached_key(|path| (!name(path).contains("schema"), path.clone()));
        paths.truncate(self.entries_left);
        self.entries_left -= paths.len();
        for path in paths.into_iter().filter(|path| !name(path).starts_with('.')) {
            match self.files.kind(&path) {
                Some(FileKind::Folder) => listing.subfolders.push(path),
                Some(FileKind::File { size }) if size <= MAX_FILE_BYTES => {
                    listing.neighbours.extend(self.read(path))
                }
                _ => {}
            }
        }
        listing
    }

    /// A file that cannot be read is no neighbour.
    fn read(&mut self, path: PathBuf) -> Option<Neighbour> {
        let syntax = Syntax::of(&path);
        if syntax == Some(Syntax::JsonLines)
            || (syntax.is_none() && path.extension().is_some_and(|it| it != "schema"))
        {
            return None;
        }
        let limit = Some(MAX_FILE_BYTES.min(self.bytes_left)).filter(|&limit| limit > 0)?;
        let text = Text::from_reader(self.files.open(&path).ok()?).ok()?;
        let document = Document::read(text, syntax, &self.options.decoding(limit));
        let cost = match &document {
            Ok(document) => document.json().len() as u64,
            Err(error) => error.position().map_or(limit, |at| at.offset),
        };
        self.bytes_left = self.bytes_left.saturating_sub(cost);

        let json = document.ok()?.into_json();
        let tree = Tree::parse(json.as_bytes()).ok()?;
        let member = |name: &str| {
            let mut members = tree.root().children();
            match members.find(|child| child.key().is_some_and(|key| key.text == name.as_bytes()))?.token() {
                Token::String(raw) => Some(String::from_utf8_lossy(&token::unescape(raw)).into_owned()),
                _ => None,
            }
        };
        let (id, needs_draft_4) = match (member("$id"), member("$schema")) {
            (Some(id), _) => (id, false),
            (None, Some(dialect)) if dialect.contains("draft-04") => (member("id")?, false),
            (None, Some(_)) => return None,
            (None, None) => (member("id")?, true),
        };
        Some(Neighbour { path, id, needs_draft_4, hash: xxhash_rust::xxh3::xxh3_128(json.as_bytes()) })
    }
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
