//! The resource that a reference names, which is looked for and loaded if need be.

use std::path::PathBuf;
use std::ptr;

use referencing::Draft;
use roca_json_model::token::quote;
use roca_json_model::{Remedy, Usage};
use serde_json::Value;

use super::neighbours::Neighbour;
use super::{Context, Dialect, FileKind, Index, Origin, ResourceId, dialect, finder, nearest};
use crate::error::{Kind, NOT_DOWNLOADED, NOT_FOUND};
use crate::{LoadError, uri};

/// The keyword that holds a reference, and so the place that an error points at.
#[derive(Clone, Copy)]
pub(super) struct Asker<'r> {
    pub(super) schema: &'r Value,
    pub(super) keyword: &'static str,
    pub(super) context: Context,
}

/// How far a search for a document goes.
#[derive(Clone, Copy)]
enum Reach {
    Local,
    Network,
}

impl<'r> Index<'r> {
    /// The subschema that `reference`, the value of `keyword` in `schema`, names.
    pub(crate) fn target(
        &mut self,
        schema: &'r Value,
        keyword: &'static str,
        reference: &str,
    ) -> Result<&'r Value, LoadError> {
        let asker = Asker { schema, keyword, context: self.context(schema) };
        let resource = self.resource(asker, reference)?;
        self.inside(resource, uri::split(reference).1).map_err(|message| self.unresolved(asker, message))
    }

    /// The context of a subschema that has been indexed.
    pub(crate) fn context(&self, schema: &Value) -> Context {
        self.contexts[&ptr::from_ref(schema)]
    }

    /// The URI that `reference` stands for within `resource`. A URN has no folder, so a path beside one
    /// starts from the document's own place.
    pub(super) fn absolute(&self, resource: ResourceId, reference: &str) -> Option<String> {
        let resource = &self.resources[resource.0];
        uri::resolve(&resource.base, reference)
            .or_else(|| uri::resolve(&self.documents.list[resource.document].uri, reference))
    }

    /// The resource that `reference` names, wherever it has to be looked for.
    pub(super) fn resource(&mut self, asker: Asker<'r>, reference: &str) -> Result<ResourceId, LoadError> {
        if uri::split(reference).0.is_empty() {
            return Ok(asker.context.resource);
        }
        let Some(uri) = self.absolute(asker.context.resource, reference) else {
            return Err(self.unresolved(asker, format!("{} is not a URI", quote(reference))));
        };
        if let Some(resource) = self.at_hand(asker, &uri)? {
            return Ok(resource);
        }
        self.follow_mentions(&uri, Reach::Local);
        if let Some(resource) = self.loaded(asker, &uri)? {
            return Ok(resource);
        }
        if let Some(path) = self.neighbour(asker, reference, &uri)? {
            return self.load_for(asker, &uri, Origin::File(path));
        }
        self.elsewhere(asker, reference, &uri).or_else(|error| {
            self.follow_mentions(&uri, Reach::Network);
            self.loaded(asker, &uri)?.ok_or(error)
        })
    }

    /// The resource at `uri` if it is loaded, built in, or in the file that the URI points to.
    fn at_hand(&mut self, asker: Asker<'r>, uri: &str) -> Result<Option<ResourceId>, LoadError> {
        if let Some(resource) = self.loaded(asker, uri)? {
            return Ok(Some(resource));
        }
        if let Some(root) = dialect::built_in(uri, dialect::chosen(self.options.draft)) {
            return Ok(Some(match self.contexts.get(&ptr::from_ref(root)) {
                Some(known) => known.resource,
                None => {
                    self.documents.add_built_in(uri.to_owned(), root);
                    self.index_document(uri, root, Dialect::assumed(self.draft))
                }
            }));
        }
        let mut paths = self.paths(asker, uri).into_iter();
        let path = paths.find(|path| self.files.kind(path).is_some_and(|kind| kind != FileKind::Folder));
        path.map(|path| self.load_for(asker, uri, Origin::File(path))).transpose()
    }

    /// Of several resources with one URI, the asker's own comes first, and then those of its document.
    fn loaded(&self, asker: Asker<'r>, uri: &str) -> Result<Option<ResourceId>, LoadError> {
        let Some(named) = self.by_uri.get(uri) else { return Ok(None) };
        let (own, document) = (asker.context.resource, |id: &ResourceId| self.resources[id.0].document);
        if named.contains(&own) {
            return Ok(Some(own));
        }
        let first = named.iter().find(|id| document(id) == document(&own)).unwrap_or(&named[0]);
        let root = |id: &ResourceId| self.resources[id.0].root;
        // A subschema that repeats the `$id` of its document does not take the name from it.
        let is_rival =
            |id: &&ResourceId| *id != first && document(id) == document(first) && root(id) != root(first);
        match named.iter().find(is_rival).filter(|_| self.roots[document(first)] != *first) {
            Some(rival) => {
                let [one, other] = [first, rival].map(|id| self.documents.locate(root(id), &[]));
                Err(self.unresolved(
                    asker,
                    format!("{uri} is the $id of two different schemas, at {one} and {other}"),
                ))
            }
            None => Ok(Some(*first)),
        }
    }

    /// The files that `uri` may stand for, the most likely first.
    fn paths(&self, asker: Asker<'r>, uri: &str) -> Vec<PathBuf> {
        if let Some(path) = finder::mapped(uri, &self.options.resolve) {
            return vec![path];
        }
        if uri::to_file(uri).is_some() && self.is_downloaded(asker) {
            return Vec::new();
        }
        let asking = self.resources[asker.context.resource.0].document;
        let near = [asking, 0].into_iter().filter_map(|document| {
            let base = &self.resources[self.roots[document].0].base;
            finder::near(uri, base, self.documents.list[document].folder.as_ref()?)
        });
        finder::file(uri).into_iter().chain(near).collect()
    }

    /// A server is not allowed to have the files of this machine read.
    fn is_downloaded(&self, asker: Asker<'r>) -> bool {
        let document = &self.documents.list[self.resources[asker.context.resource.0].document];
        document.folder.is_none() && uri::is_url(&document.uri)
    }

    /// Loads the documents that the loaded ones refer to, until one of them declares `wanted` inside
    /// itself. No reference to them has been reached, so those that cannot be had are passed over.
    fn follow_mentions(&mut self, wanted: &str, reach: Reach) {
        while let Some(&(asker, reference)) = self.mentions.get(self.followed[reach as usize])
            && !self.by_uri.contains_key(wanted)
        {
            self.followed[reach as usize] += 1;
            if let Some(uri) = self.absolute(asker.context.resource, reference).filter(|uri| uri != wanted)
                && let (Ok(None), Reach::Network) = (self.at_hand(asker, &uri), reach)
            {
                let _ = self.elsewhere(asker, reference, &uri);
            }
        }
    }

    /// The file that declares `uri` as its `$id`.
    fn neighbour(
        &mut self,
        asker: Asker<'r>,
        reference: &str,
        uri: &str,
    ) -> Result<Option<PathBuf>, LoadError> {
        let is_draft_4 = asker.context.dialect.draft == Draft::Draft4;
        let base = &self.resources[asker.context.resource.0].base;
        // An `$id` that is only a path is read as the asker would read it, or from its own file.
        let declares = |it: &Neighbour| {
            let id = uri::split(&it.id).0;
            let names = |base: &str| uri::resolve(base, id).is_some_and(|id| id == uri);
            (is_draft_4 || !it.needs_draft_4)
                && !id.is_empty()
                && (id == uri::split(reference).0 || names(base) || names(&uri::of_file(&it.path)))
        };
        let homes = [self.resources[asker.context.resource.0].document, 0];
        let homes = homes.into_iter().filter_map(|document| self.documents.list[document].folder.clone());
        let found = self.neighbours.find(homes.collect(), &declares);
        let Some(first) = found.first() else { return Ok(None) };
        let Some(rival) = found.iter().find(|it| it.hash != first.hash) else {
            return Ok(Some(first.path.clone()));
        };
        let message = format!(
            "{} is the $id of both {} and {}",
            quote(&first.id),
            first.path.display(),
            rival.path.display()
        );
        Err(self.unresolved(asker, message).with_remedy(Remedy::Resolve))
    }

    /// Downloads `uri` if that is allowed, and otherwise says why it cannot be had.
    fn elsewhere(&mut self, asker: Asker<'r>, reference: &str, uri: &str) -> Result<ResourceId, LoadError> {
        let is_mapped = finder::mapped(uri, &self.options.resolve).is_some();
        let (message, remedy) = match self.paths(asker, uri).first() {
            _ if uri::is_url(uri) && !is_mapped && self.options.allow_network => {
                return self.load_for(asker, uri, Origin::Url(uri.to_owned()));
            }
            _ if uri::is_url(uri) && !is_mapped => {
                (format!("{uri} {NOT_DOWNLOADED}"), Some(Remedy::AllowNetwork))
            }
            None if uri::to_file(uri).is_some() && self.is_downloaded(asker) => {
                (format!("a downloaded schema may not refer to the local file {uri}"), None)
            }
            Some(path) => {
                let beside = self.files.list(path.parent().unwrap_or(path));
                let names = beside.iter().filter_map(|path| path.file_name()?.to_str());
                match path
                    .file_name()
                    .and_then(|name| nearest(name.to_str()?, names.filter(|it| *it != name)))
                {
                    Some(name) => {
                        (format!("there is no file {}: did you mean {}?", path.display(), quote(name)), None)
                    }
                    None => {
                        let (path, reference) = (path.display(), quote(uri::split(reference).0));
                        (
                            format!("there is no file {path}, and {reference} {NOT_FOUND}"),
                            Some(Remedy::Resolve),
                        )
                    }
                }
            }
            None => (format!("{} {NOT_FOUND}", quote(uri::split(reference).0)), Some(Remedy::Resolve)),
        };
        Err(self.unresolved(asker, message).with_remedy(remedy))
    }

    /// A mistake inside the document, or a limit that it passes, is reported there,
    /// and a failure to get it at the reference.
    fn load_for(&mut self, asker: Asker<'r>, uri: &str, origin: Origin) -> Result<ResourceId, LoadError> {
        // The parts of an OpenAPI 3.0 description may be in files that say nothing about themselves.
        let dialect = asker.context.dialect;
        let assumed = if dialect.is_openapi_3_0 { dialect } else { Dialect::assumed(self.draft) };
        let is_limit = |error: &LoadError| error.remedy.is_some_and(|it| it.setting().usage == Usage::Limit);
        self.load(uri, origin, assumed).map_err(|error| match error.kind {
            Kind::Unreadable if error.location.position.is_none() && !is_limit(&error) => {
                self.unresolved(asker, format!("cannot read {error}")).with_remedy(error.remedy)
            }
            Kind::Unreadable => LoadError { kind: Kind::Unresolved, ..error },
            Kind::Invalid { .. } | Kind::Unresolved | Kind::TooComplex => error,
        })
    }

    fn unresolved(&self, Asker { schema, keyword, .. }: Asker<'r>, message: String) -> LoadError {
        let message = if keyword.ends_with("ref") || keyword.ends_with("Ref") {
            message
        } else {
            format!("the dialect is unknown: {message}")
        };
        LoadError::new(Kind::Unresolved, self.documents.locate(schema, &[keyword]), message)
    }
}
