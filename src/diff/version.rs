//! One side of a comparison: a schema, or a saved model.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use roca_json_model::graph::{Check, Graph, Keys, push_segment};
use roca_json_model::tree::{Tree, Value};
use rustc_hash::FxHashSet;

use super::Place;
use super::observation::Spot;
use crate::{LearnError, LearnOptions, LoadError, Model, ModelError, Schema, Validator};

/// One version of a schema, ready to be compared any number of times.
pub struct Version {
    /// What the solver reads. For a schema it has no automata.
    rules: Arc<Model>,
    origin: Origin,
    dropped_keys: FxHashSet<String>,
}

enum Origin {
    /// It is learned only when a witness has to be confirmed.
    Schema(Box<Schema>, OnceLock<Validator>),
    Model(Validator),
}

/// Why a [`Version`] could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VersionError {
    /// The schema cannot be read, or has a mistake.
    #[error(transparent)]
    Schema(#[from] LoadError),
    /// The schema is past a limit.
    #[error(transparent)]
    Learn(#[from] LearnError),
    /// The file starts as a model does, and cannot be used as one.
    #[error(transparent)]
    Model(#[from] ModelError),
}

impl Version {
    /// Loads a saved model, or else a schema as [`Schema::load`] does. A model keeps its own options.
    pub fn load(path: impl AsRef<Path>, options: &LearnOptions) -> Result<Self, VersionError> {
        match Self::load_model(path.as_ref(), Model::DEFAULT_SIZE_LIMIT)? {
            Some(version) => Ok(version),
            None => Ok(Self::from_schema(Schema::load(path.as_ref(), options)?)?),
        }
    }

    /// Reads a schema from its JSON text.
    pub fn load_text(text: &str, options: &LearnOptions) -> Result<Self, VersionError> {
        Ok(Self::from_schema(Schema::load_text(text, options)?)?)
    }

    /// The version that `schema` is.
    pub fn from_schema(schema: Schema) -> Result<Self, LearnError> {
        let rules = Arc::new(schema.rules()?);
        Ok(Self {
            rules,
            origin: Origin::Schema(schema.into(), OnceLock::new()),
            dropped_keys: FxHashSet::default(),
        })
    }

    /// The version that `model` was learned from. Its findings have pointers, and no lines.
    pub fn from_model(model: Model) -> Self {
        let dropped_keys = dropped_keys(&model);
        Self { rules: Arc::new(model.clone()), origin: Origin::Model(Validator::new(model)), dropped_keys }
    }

    /// The model of at most `limit` bytes at `path`, unless that is anything else than a model's file.
    pub(crate) fn load_model(path: &Path, limit: u64) -> Result<Option<Self>, ModelError> {
        // What a look takes from a pipe would be missing from the schema.
        match path.is_file().then(|| Model::load_within(path, limit)) {
            None | Some(Err(ModelError::Io(_) | ModelError::Json | ModelError::NotAModel)) => Ok(None),
            Some(model) => Ok(Some(Self::from_model(model?))),
        }
    }

    pub(super) fn rules(&self) -> Arc<Model> {
        self.rules.clone()
    }

    pub(super) fn graph(&self) -> &Graph {
        &self.rules.program().graph
    }

    pub(super) fn dropped_keys(&self) -> &FxHashSet<String> {
        &self.dropped_keys
    }

    pub(super) fn validator(&self) -> Result<&Validator, LearnError> {
        match &self.origin {
            Origin::Model(validator) => Ok(validator),
            Origin::Schema(schema, learned) => match learned.get() {
                Some(validator) => Ok(validator),
                None => schema.learn(&|_, _| ()).map(|model| learned.get_or_init(|| Validator::new(model))),
            },
        }
    }

    pub(super) fn place(&self, Spot { node, pointer }: Spot) -> Place {
        let graph = self.graph();
        let location = match &self.origin {
            Origin::Schema(schema, _) => {
                schema.locate(&graph.documents[graph[node].document as usize], &pointer)
            }
            Origin::Model(_) => None,
        };
        Place { pointer, schema_uri: graph.foreign_document(node).map(str::to_owned), location }
    }
}

/// The keys of the properties that ask nothing, such as `"note": {}`.
///
/// A model has no rule for them, so they are looked for in the schema's text. Where they apply is not
/// known, and they count as declared everywhere: a break must never be taken for a mere warning.
fn dropped_keys(model: &Model) -> FxHashSet<String> {
    let mut kept = FxHashSet::default();
    for node in &model.program().graph.nodes {
        for rule in &node.rules {
            if let Check::Members { keys: Keys::Name(key), .. } = &rule.check {
                kept.insert((node.pointer.as_str(), key.as_str()));
            }
        }
    }
    let trees: Vec<Tree> =
        model.bundle().sources.iter().filter_map(|it| Tree::parse(it.text.as_bytes()).ok()).collect();
    let mut waiting: Vec<_> = trees.iter().map(|tree| (String::new(), tree.root())).collect();
    let mut dropped = FxHashSet::default();
    while let Some((pointer, value)) = waiting.pop() {
        for (position, child) in value.children().enumerate().filter(|(_, child)| child.container().is_some())
        {
            let segment = key_of(child).unwrap_or_else(|| position.to_string());
            if segment == "properties" {
                // One with a `type` does ask something, and has no rule only if nothing refers to it.
                let untyped = child
                    .children()
                    .filter(|schema| !schema.children().filter_map(key_of).any(|keyword| keyword == "type"))
                    .filter_map(key_of);
                dropped.extend(untyped.filter(|key| !kept.contains(&(pointer.as_str(), key.as_str()))));
            }
            let mut pointer = pointer.clone();
            push_segment(&mut pointer, &segment);
            waiting.push((pointer, child));
        }
    }
    dropped
}

fn key_of(member: Value<'_>) -> Option<String> {
    Some(String::from_utf8_lossy(member.key()?.text).into_owned())
}
