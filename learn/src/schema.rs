//! A schema that has been read with all that it refers to, and found well formed.

use std::path::Path;

use roca_json_model::bundle::{Bundle, Source};
use roca_json_model::graph::Graph;
use roca_json_model::{Model, Program};
use serde_json::Value;
use typed_arena::Arena;
use xxhash_rust::xxh3::Xxh3;

use crate::load::{Disk, Files, Index, Written};
use crate::lower::{self, Walked};
use crate::{Error, LoadError, Location, Options, Warning, program, uri};

/// A valid schema with every document that it needs, ready to be learned.
///
/// ```
/// use roca_json_learn::{Options, Schema};
///
/// let error = Schema::load_text("{\n  \"minimum\": \"1\"\n}", &Options::default()).unwrap_err();
/// assert_eq!(error.to_string(), r#"<schema>:2:14: in "minimum", expected a number, found "1""#);
/// ```
#[derive(Debug)]
pub struct Schema {
    bundle: Bundle,
    /// The documents of the bundle, in its order, as they were written.
    written: Vec<Written>,
    pub(crate) walked: Walked,
    warnings: Vec<Warning>,
    /// Why it may be the wrong file or the wrong part of one, if it asks nothing of a document.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command tells it"))]
    pub(crate) doubt: Option<&'static str>,
    corpus: Vec<Vec<u8>>,
}

impl Schema {
    /// Reads a schema file in any syntax, compression or encoding that a document may have.
    ///
    /// Relative references in it name other files. `path` may end in `#` and a JSON Pointer or an anchor,
    /// to take one schema out of the file. If the options allow the network, it may be a URL.
    pub fn load(path: &Path, options: &Options) -> Result<Self, LoadError> {
        Self::load_from(&Disk, path, options)
    }

    /// Reads a schema from its JSON text.
    pub fn load_text(text: &str, options: &Options) -> Result<Self, LoadError> {
        let values = Arena::new();
        let mut index = Index::new(&values, &Disk, options);
        let root = index.start_with(text)?;
        Self::new(index, root, options)
    }

    /// As [`Self::load`], with every file taken from `files`.
    #[doc(hidden)]
    pub fn load_from(files: &dyn Files, path: &Path, options: &Options) -> Result<Self, LoadError> {
        let values = Arena::new();
        let mut index = Index::new(&values, files, options);
        let root = index.start_at(path)?;
        Self::new(index, root, options)
    }

    /// As [`Self::load`], with the place of a mistake only in the error's words.
    pub fn read(path: &Path, options: &Options) -> Result<Self, Error> {
        Ok(Self::load(path, options)?)
    }

    /// As [`Self::load_text`], with the place of a mistake only in the error's words.
    pub fn from_text(text: &str, options: &Options) -> Result<Self, Error> {
        Ok(Self::load_text(text, options)?)
    }

    /// What the schema leaves unchecked although its author may not expect it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// A hash of all that decides the model: the documents, the options and the learner's source code.
    pub fn fingerprint(&self) -> u128 {
        let (bundle, entry) = (self.bundle.to_bytes(), &self.walked.graph[Graph::ROOT].pointer);
        let mut hasher = Xxh3::new();
        let corpus = self.corpus.iter().map(Vec::as_slice);
        for part in [env!("ROCA_JSON_BUILD").as_bytes(), &bundle, entry.as_bytes()].into_iter().chain(corpus)
        {
            hasher.update(&(part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        hasher.digest128()
    }

    /// Learns the automata, telling `progress` how many are done and how many there are.
    pub fn learn(&self, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Model, Error> {
        const UNPROVEN: &str = "an automaton could not be proven within the budget of queries";
        if let Some(model) = program::learn(&self.bundle, self.walked.lower()?, &self.corpus, progress)? {
            return Ok(model);
        }
        let delegated = program::learn(&self.bundle, self.walked.delegate_whole(UNPROVEN), &[], progress)?;
        delegated.ok_or_else(|| Error::TooComplex(UNPROVEN.to_owned()))
    }

    /// A model without automata, for the solver. Unlike a learned one, it keeps the subschemas that ask
    /// nothing and the bare references.
    #[doc(hidden)]
    pub fn rules(&self) -> Result<Model, Error> {
        let lower::Lowered { graph, unlearned } = self.walked.lower_whole()?;
        Ok(Model::new(self.bundle.clone(), Program::unlearned(graph, Vec::new())).delegating_to(unlearned))
    }

    /// Where the keyword at `pointer` is written, in the document that a model's graph calls `uri`. The
    /// meta-schemas that are built in are written nowhere.
    #[doc(hidden)]
    pub fn locate(&self, uri: &str, pointer: &str) -> Option<Location> {
        let document = self.bundle.sources.iter().position(|source| source.uri == uri)?;
        Some(self.written[document].key_at(pointer))
    }

    /// The path or URL by which messages name the first document.
    #[doc(hidden)]
    pub fn file(&self) -> &str {
        &self.written[0].name
    }

    /// The path or URL of each document that was read, the schema's own first.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.written.iter().map(|written| written.name.as_str())
    }

    fn new<'r>(mut index: Index<'r>, root: &'r Value, options: &Options) -> Result<Self, LoadError> {
        let mut walked = lower::walk(&mut index, root, options.formats)?;
        let asks_nothing = walked.graph[Graph::ROOT].rules.is_empty() && index.warnings.is_empty();
        let doubt = asks_nothing.then(|| doubt_about(root)).flatten();
        let mut documents = index.documents.list;
        // A schema that names no other file gives the same model wherever it lies.
        if documents.iter().rposition(|document| document.uri.starts_with("file:")) == Some(0) {
            uri::NOWHERE.clone_into(&mut documents[0].uri);
        }
        walked.graph.documents = documents.iter().map(|document| document.uri.clone()).collect();
        let read = documents.into_iter().filter_map(|document| Some((document.uri, document.written?)));
        let (sources, written) =
            read.map(|(uri, written)| (Source::compact(uri, written.json()), written)).unzip();
        let bundle = Bundle { sources, draft: options.draft, formats: options.formats };
        Ok(Self { bundle, written, walked, warnings: index.warnings, doubt, corpus: options.corpus.clone() })
    }
}

/// What to tell of a `schema` from which no rule came, unless it plainly means to accept everything.
fn doubt_about(schema: &Value) -> Option<&'static str> {
    const LABELS: [&str; 6] = ["$schema", "$id", "id", "$comment", "title", "description"];
    let has_key =
        |wanted: fn(&str) -> bool| schema.as_object().is_some_and(|it| it.keys().any(|key| wanted(key)));
    // The rules of these come later, or depend on the options.
    if has_key(|key| ["unevaluated", "format", "content"].iter().any(|start| key.starts_with(start))) {
        None
    } else if has_key(|key| matches!(key, "$defs" | "definitions")) {
        Some("only its definitions ask anything; name one after the file, as in FILE#/$defs/NAME")
    } else {
        has_key(|key| !LABELS.contains(&key)).then_some("is it a document, and not the schema?")
    }
}
