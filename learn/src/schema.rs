//! A schema that has been read, bundled with what it refers to, and accepted by `jsonschema`.

use std::path::Path;

use roca_json_model::Model;
use roca_json_model::bundle::{Bundle, Source};
use roca_json_model::graph::Graph;
use xxhash_rust::xxh3::Xxh3;

use crate::fetch::Fetcher;
use crate::reader::{Origin, Reader};
use crate::uri::{self, NOWHERE};
use crate::{Error, Options, lower, program};

/// A valid schema with every document that it needs, ready to be learned.
#[derive(Debug)]
pub struct Schema {
    bundle: Bundle,
    /// The draft that `jsonschema` settled on, which a custom meta-schema leaves open until fetched.
    draft: jsonschema::Draft,
    corpus: Vec<Vec<u8>>,
}

impl Schema {
    /// Reads a schema file, which may be compressed, UTF-16 or YAML. Relative references in it name
    /// other files. If the options allow the network, `path` may be a URL.
    pub fn read(path: &Path, options: &Options) -> Result<Self, Error> {
        let reader = Reader::new(options);
        let origin = path.to_str().and_then(Origin::url).unwrap_or_else(|| Origin::File(path.to_owned()));
        let text = reader.read(&origin).map_err(Error::Unreadable)?;
        if let Origin::Url(url) = origin {
            return Self::bundle(url, &text, None, options, &reader);
        }
        let bundle = |uri| Self::bundle(uri, &text, Some(path), options, &reader);
        match bundle(NOWHERE.to_owned()) {
            Err(Error::Unresolved(_)) => bundle(uri::of_file(path)),
            outcome => outcome,
        }
    }

    /// Reads a schema from its JSON text.
    pub fn from_text(text: &str, options: &Options) -> Result<Self, Error> {
        Self::bundle(NOWHERE.to_owned(), text, None, options, &Reader::new(options))
    }

    /// A hash of all that decides the model: the documents, the options and this crate's version.
    pub fn fingerprint(&self) -> u128 {
        let bundle = self.bundle.to_bytes();
        let mut hasher = Xxh3::new();
        let corpus = self.corpus.iter().map(Vec::as_slice);
        for part in [env!("CARGO_PKG_VERSION").as_bytes(), &bundle].into_iter().chain(corpus) {
            hasher.update(&(part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        hasher.digest128()
    }

    /// Learns the automata, telling `progress` how many are done and how many there are.
    pub fn learn(&self, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Model, Error> {
        const UNPROVEN: &str = "an automaton could not be proven within the budget of queries";
        if let Some(model) = program::learn(&self.bundle, self.lower()?, &self.corpus, progress)? {
            return Ok(model);
        }
        let delegated =
            program::learn(&self.bundle, lower::delegate_whole(&self.bundle, UNPROVEN), &[], progress)?;
        delegated.ok_or_else(|| Error::TooComplex(UNPROVEN.to_owned()))
    }

    pub(crate) fn lower(&self) -> Result<Graph, Error> {
        lower::lower(&self.bundle, self.draft)
    }

    fn bundle(
        uri: String,
        text: &str,
        path: Option<&Path>,
        options: &Options,
        reader: &Reader,
    ) -> Result<Self, Error> {
        let root = Source { uri: referencing::uri::from_str(&uri)?.to_string(), text: text.to_owned() };
        let document = root.parse().map_err(Error::Unreadable)?;
        let fetcher = Fetcher::new(options, reader, &document, path);
        let mut bundle = Bundle { sources: vec![root], draft: options.draft, formats: options.formats };
        lower::rehearse(&bundle, &document, Fetcher::new(options, reader, &document, path))?;
        let builder = bundle.options(&document).with_base_uri(uri).with_retriever(fetcher.clone());
        let draft = builder.build(&document)?.draft();
        bundle.sources.extend(fetcher.sources());
        bundle.sources.iter_mut().for_each(Source::compact);
        Ok(Self { bundle, draft, corpus: options.corpus.clone() })
    }
}
