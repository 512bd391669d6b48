//! Reads schema documents, from files or the network, within one budget of size and time.
//!
//! Bundling may ask for a document twice. It is read once, so that a pipe works as a schema and a server
//! cannot change its answer halfway.

use std::collections::HashMap;
use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use roca_json_cli::plain;
use roca_json_input::{Error, Syntax, Text};
use roca_json_model::ModelError;

use crate::{Model, Options};

/// Where a document is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    File(PathBuf),
    Url(String),
}

impl Origin {
    /// The resource at `uri`, if that is one to download.
    pub(crate) fn url(uri: &str) -> Option<Self> {
        (uri.starts_with("http://") || uri.starts_with("https://")).then(|| Self::Url(uri.to_owned()))
    }

    fn syntax(&self) -> Option<Syntax> {
        Syntax::of(match self {
            Self::File(path) => path,
            Self::Url(url) => Path::new(url.split(['?', '#']).next()?),
        })
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(out),
            Self::Url(url) => url.fmt(out),
        }
    }
}

/// Its clones share the budget.
#[derive(Clone)]
pub(crate) struct Reader(Arc<Mutex<Budget>>);

struct Budget {
    options: Options,
    start: Instant,
    bytes_left: u64,
    read: HashMap<Origin, Result<String, String>>,
}

impl Reader {
    pub(crate) fn new(options: &Options) -> Self {
        let options = Options { corpus: Vec::new(), resolve: Vec::new(), ..*options };
        let budget =
            Budget { bytes_left: options.size_limit, options, start: Instant::now(), read: HashMap::new() };
        Self(Arc::new(Mutex::new(budget)))
    }

    /// The document at `origin` as JSON text, or why it cannot be read.
    pub(crate) fn read(&self, origin: &Origin) -> Result<String, String> {
        let mut budget = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !budget.read.contains_key(origin) {
            let text = budget.decode(origin).map_err(|error| budget.explain(origin, &error));
            budget.read.insert(origin.clone(), text);
        }
        budget.read[origin].clone()
    }
}

impl Budget {
    fn decode(&mut self, origin: &Origin) -> Result<String, Error> {
        let text = match origin {
            Origin::File(path) => Text::from_file(File::open(path)?)?,
            Origin::Url(url) => self.download(url)?,
        };
        let syntax = match origin.syntax() {
            Some(syntax @ (Syntax::Yaml | Syntax::JsonWithComments)) => syntax,
            _ if self.options.allow_comments => Syntax::JsonWithComments,
            _ => Syntax::Json,
        };
        let limit = self.bytes_left;
        let json = text.into_document(syntax, limit)?;
        self.bytes_left = limit.checked_sub(json.len() as u64).ok_or(Error::TooLong { limit })?;
        Ok(json)
    }

    fn download(&self, url: &str) -> Result<Text<'static>, Error> {
        if !self.options.allow_network {
            let advice = "it is not a local file: download it with --allow-network, \
                          or map it to a folder with --resolve URI_PREFIX=FOLDER";
            return Err(std::io::Error::other(advice).into());
        }
        #[cfg(feature = "network")]
        {
            let deadline = self.start.checked_add(self.options.network_timeout);
            let download = crate::network::Client::new(deadline).get(url)?;
            debug_assert!(crate::uri::is_url(&download.url));
            Text::from_reader(download)
        }
        #[cfg(not(feature = "network"))]
        Err(std::io::Error::other(format!("{url} needs the `network` feature of roca-json-learn")).into())
    }

    fn explain(&self, origin: &Origin, error: &Error) -> String {
        match (error, origin) {
            (Error::TooLong { .. } | Error::AliasExpansion { .. }, _) => format!(
                "the schema, with its references and aliases, is larger than the limit of {} bytes: \
                 raise --max-schema-size",
                self.options.size_limit
            ),
            (Error::Malformed { .. }, Origin::File(path)) if is_model(path) => {
                "this is a model, not a schema: use `roca-json validate`".to_owned()
            }
            (Error::Io(error), _) if error.kind() == std::io::ErrorKind::TimedOut => {
                "the download ran out of time: raise --network-timeout".to_owned()
            }
            _ => plain(error),
        }
    }
}

/// A model is known by its first bytes, before the limit on its size is applied.
fn is_model(path: &Path) -> bool {
    path.is_file() && matches!(Model::load_within(path, 0), Err(ModelError::TooLarge(_)))
}
