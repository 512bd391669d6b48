//! Finds the documents that a schema refers to. `reader` then reads them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use jsonschema::{Retrieve, Uri};
use roca_json_model::bundle::Source;
use serde_json::Value;

use crate::Options;
use crate::reader::{Origin, Reader};

/// Retrieves documents for `jsonschema`, and keeps them for the bundle.
#[derive(Clone)]
pub(crate) struct Fetcher {
    resolve: Vec<(String, PathBuf)>,
    reader: Reader,
    /// The root's `$id` and its file. What is near the one is looked for near the other.
    home: Option<(String, PathBuf)>,
    fetched: Arc<Mutex<BTreeMap<String, String>>>,
}

impl Fetcher {
    pub(crate) fn new(options: &Options, reader: &Reader, root: &Value, path: Option<&Path>) -> Self {
        let id = root.get("$id").or(root.get("id")).and_then(Value::as_str);
        let home = id.zip(path).map(|(id, path)| (id.to_owned(), path.to_owned()));
        Self { resolve: options.resolve.clone(), reader: reader.clone(), home, fetched: Arc::default() }
    }

    /// The documents retrieved so far, ordered by URI.
    pub(crate) fn sources(&self) -> Vec<Source> {
        let fetched = self.fetched.lock().unwrap_or_else(PoisonError::into_inner);
        fetched.iter().map(|(uri, text)| Source { uri: uri.clone(), text: text.clone() }).collect()
    }

    fn text(&self, uri: &str) -> Result<String, String> {
        let path = self.mapped(uri).or_else(|| crate::uri::to_file(uri)).or_else(|| self.near_home(uri));
        let origin = path.map(Origin::File).or_else(|| Origin::url(uri)).ok_or_else(|| {
            format!("{uri} is not a local file: map it to one with --resolve URI_PREFIX=FOLDER")
        })?;
        let text = self.reader.read(&origin);
        text.map_err(|reason| format!("{origin}: {reason}"))
    }

    /// The file under the longest `--resolve` prefix.
    fn mapped(&self, uri: &str) -> Option<PathBuf> {
        let below = self.resolve.iter().filter_map(|(prefix, to)| Some((uri.strip_prefix(prefix)?, to)));
        let (rest, folder) = below.min_by_key(|(rest, _)| rest.len())?;
        Some(if rest.is_empty() { folder.clone() } else { folder.join(decode(rest.trim_start_matches('/'))) })
    }

    fn near_home(&self, uri: &str) -> Option<PathBuf> {
        let (id, path) = self.home.as_ref()?;
        let (mut base, mut folder) = (id.as_str(), path.parent()?.to_owned());
        loop {
            base = base.rsplit_once('/').filter(|(base, _)| !base.ends_with('/'))?.0;
            if let Some(rest) = uri.strip_prefix(base).and_then(|rest| rest.strip_prefix('/')) {
                return Some(folder.join(decode(rest))).filter(|path| path.is_file());
            }
            folder.push("..");
        }
    }
}

impl Retrieve for Fetcher {
    fn retrieve(&self, uri: &Uri<String>) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> {
        let source = Source { uri: uri.to_string(), text: self.text(uri.as_str())? };
        let document = source.parse().map_err(|reason| format!("{uri}: {reason}"))?;
        self.fetched.lock().unwrap_or_else(PoisonError::into_inner).insert(source.uri, source.text);
        Ok(document)
    }
}

fn decode(path: &str) -> PathBuf {
    crate::uri::decode(path).into_owned().into()
}
