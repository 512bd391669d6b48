//! The resources and anchors of every loaded document.
//!
//! A *resource* is a document, or a subschema with an `$id`. It is what a URI names, and what a reference
//! that starts with `#` looks in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::ptr;

use referencing::Draft;
use rustc_hash::FxHashMap;
use serde_json::Value;
use typed_arena::Arena;

use super::neighbours::Neighbours;
use super::openapi::Description;
use super::reader::Reader;
use super::references::Asker;
use super::{Dialect, Documents, FileKind, Files, Origin, Written, dialect, meta};
use crate::{LoadError, Options, Warning, uri};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ResourceId(pub(super) usize);

pub(super) struct Resource<'r> {
    pub(super) base: String,
    pub(super) root: &'r Value,
    /// A position in [`Documents::list`].
    pub(super) document: usize,
    /// The subschemas that declare each anchor. There should be one.
    pub(super) anchors: BTreeMap<&'r str, Vec<&'r Value>>,
    /// The anchors that are dynamic. That of `$recursiveRef` has the empty name.
    pub(super) dynamic_anchors: BTreeMap<&'r str, &'r Value>,
}

/// What a subschema takes from the place where it is written.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub(crate) resource: ResourceId,
    pub(crate) dialect: Dialect,
    /// If its `$schema` could not be read: which of the index's `faults` to raise once it is reached.
    pub(super) fault: Option<usize>,
}

pub(crate) struct Index<'r> {
    pub(crate) documents: Documents<'r>,
    pub(crate) warnings: Vec<Warning>,
    pub(super) files: &'r dyn Files,
    pub(super) options: &'r Options,
    pub(super) reader: Reader<'r>,
    pub(super) neighbours: Neighbours<'r>,
    pub(super) resources: Vec<Resource<'r>>,
    /// The resource at the root of each document.
    pub(super) roots: Vec<ResourceId>,
    pub(super) by_uri: FxHashMap<String, Vec<ResourceId>>,
    /// The documents that have an `$id`, and so are the same by whichever URI they are found.
    pub(super) by_origin: FxHashMap<Origin, ResourceId>,
    pub(super) contexts: FxHashMap<*const Value, Context>,
    /// Every `$ref` to another resource, reached or not.
    pub(super) mentions: Vec<(Asker<'r>, &'r str)>,
    /// How many of the mentions have been looked for locally, and how many on the network.
    pub(super) followed: [usize; 2],
    /// The draft of a document that names none: the root's.
    pub(super) draft: Draft,
    pub(super) faults: Vec<LoadError>,
    pub(super) open_meta_schemas: usize,
}

impl<'r> Index<'r> {
    pub(crate) fn new(values: &'r Arena<Value>, files: &'r dyn Files, options: &'r Options) -> Self {
        Self {
            documents: Documents::new(values),
            warnings: Vec::new(),
            files,
            options,
            reader: Reader::new(files, options),
            neighbours: Neighbours::new(files, options),
            resources: Vec::new(),
            roots: Vec::new(),
            by_uri: FxHashMap::default(),
            by_origin: FxHashMap::default(),
            contexts: FxHashMap::default(),
            mentions: Vec::new(),
            followed: [0; 2],
            draft: dialect::chosen(options.draft),
            faults: Vec::new(),
            open_meta_schemas: 0,
        }
    }

    /// The context of a subschema that has been reached, once it is found to be well formed.
    pub(crate) fn reach(&self, schema: &Value) -> Result<Context, LoadError> {
        let context = self.contexts[&ptr::from_ref(schema)];
        if let Some(fault) = context.fault {
            return Err(self.faults[fault].clone());
        }
        if context.dialect.reads_only_the_reference(schema) {
            meta::check_keyword(&self.documents, schema, "$ref", context.dialect)?;
        } else {
            meta::check(&self.documents, schema, context.dialect)?;
        }
        Ok(context)
    }

    /// The dynamic anchors that a resource declares.
    pub(crate) fn dynamic_anchors(&self, resource: ResourceId) -> &BTreeMap<&'r str, &'r Value> {
        &self.resources[resource.0].dynamic_anchors
    }

    /// Reads and indexes the document at `origin`, which was asked for as `uri`.
    pub(super) fn load(
        &mut self,
        uri: &str,
        origin: Origin,
        assumed: Dialect,
    ) -> Result<ResourceId, LoadError> {
        let resource = match self.by_origin.get(&origin) {
            Some(&known) => known,
            None => {
                let (written, found) = self.reader.read(&origin)?;
                // After a redirect, relative references start from the URL that answered.
                let uri = if let Origin::Url(url) = &found { url } else { uri };
                let resource = match self.by_uri.get(uri) {
                    Some(known) => known[0],
                    None => self.add(uri, written, self.folder_of(&found), assumed)?,
                };
                if self.resources[resource.0].root.get("$id").is_some()
                    || self.resources[resource.0].base != uri
                {
                    self.by_origin.insert(origin, resource);
                }
                resource
            }
        };
        self.name(uri.to_owned(), resource);
        Ok(resource)
    }

    fn folder_of(&self, origin: &Origin) -> Option<PathBuf> {
        match origin {
            Origin::File(path) if self.files.kind(path) == Some(FileKind::Pipe) => Some(PathBuf::new()),
            Origin::File(path) => path.parent().map(Path::to_owned),
            Origin::Url(_) => None,
        }
    }

    pub(super) fn add(
        &mut self,
        uri: &str,
        written: Written,
        folder: Option<PathBuf>,
        assumed: Dialect,
    ) -> Result<ResourceId, LoadError> {
        let root = self.documents.add(uri.to_owned(), written, folder)?;
        Ok(self.index_document(uri, root, assumed))
    }

    /// Indexes the document that was added last.
    pub(super) fn index_document(&mut self, uri: &str, root: &'r Value, assumed: Dialect) -> ResourceId {
        let resource = self.new_resource(uri.to_owned(), root, self.documents.list.len() - 1);
        self.roots.push(resource);
        let outer = Context { resource, dialect: assumed, fault: None };
        match Description::of(root) {
            Some(description) => {
                let context = self.with_dialect(
                    root,
                    "jsonSchemaDialect",
                    Context { dialect: description.dialect, ..outer },
                );
                self.contexts.insert(root, context);
                description.schemas().for_each(|(_, schema)| self.index(schema, context, true));
            }
            None => self.index(root, outer, true),
        }
        resource
    }

    /// Indexes `schema`, which is written in the context `outer`, unless that has been done.
    ///
    /// A reference may point into a member that is no keyword. What it finds is read as a schema, but an
    /// `$id` there names nothing, which `may_have_id` says.
    pub(crate) fn index(&mut self, schema: &'r Value, outer: Context, may_have_id: bool) {
        if self.contexts.contains_key(&ptr::from_ref(schema)) {
            return;
        }
        let is_root = ptr::eq(schema, self.resources[outer.resource.0].root);
        let mut context = self.with_dialect(schema, "$schema", outer);
        // Only a resource may name a meta-schema of its own. Elsewhere an unknown one is a stray remark.
        if context.fault.is_some() && !is_root && schema.get("$id").is_none() {
            context = outer;
        }
        let Dialect { draft, is_openapi_3_0, .. } = context.dialect;
        let text = |keyword| schema.get(keyword).and_then(Value::as_str);
        if let Some(id) = text(draft.id_keyword()).filter(|_| may_have_id && !is_openapi_3_0) {
            context.resource = self.identify(schema, id, context);
        }
        self.contexts.insert(schema, context);

        let resource = &mut self.resources[context.resource.0];
        let anchor = match draft {
            Draft::Draft4 | Draft::Draft6 | Draft::Draft7 => {
                text(draft.id_keyword()).map(|id| uri::split(id).1)
            }
            _ => text("$anchor"),
        };
        let dynamic_anchor = text("$dynamicAnchor").filter(|_| draft >= Draft::Draft202012);
        for name in anchor.into_iter().chain(dynamic_anchor) {
            resource.anchors.entry(name).or_default().push(schema);
        }
        let is_recursive = draft == Draft::Draft201909
            && ptr::eq(schema, resource.root)
            && schema.get("$recursiveAnchor") == Some(&true.into());
        resource
            .dynamic_anchors
            .extend(dynamic_anchor.or(is_recursive.then_some("")).map(|name| (name, schema)));

        if let Some(reference) = text("$ref").filter(|reference| !reference.starts_with('#')) {
            self.mentions.push((Asker { schema, keyword: "$ref", context }, reference));
        }
        draft.subresources_of(schema).for_each(|inner| self.index(inner, context, true));
    }

    /// Registers the `id` of `schema`, and returns the resource that `schema` is then in.
    fn identify(
        &mut self,
        schema: &'r Value,
        id: &str,
        Context { resource, dialect, .. }: Context,
    ) -> ResourceId {
        let Some(base) = self.absolute(resource, id).filter(|_| !uri::split(id).0.is_empty()) else {
            return resource;
        };
        let is_hidden = dialect.reads_only_the_reference(schema);
        let outer = &mut self.resources[resource.0];
        if ptr::eq(schema, outer.root) {
            // A document is still found by an `$id` that its `$ref` hides.
            if !is_hidden {
                outer.base.clone_from(&base);
            }
            self.name(base, resource);
            return resource;
        }
        if is_hidden || (base == outer.base && !uri::split(id).1.is_empty()) {
            return resource;
        }
        let document = outer.document;
        self.new_resource(base, schema, document)
    }

    fn new_resource(&mut self, base: String, root: &'r Value, document: usize) -> ResourceId {
        let resource = ResourceId(self.resources.len());
        self.name(base.clone(), resource);
        self.resources.push(Resource {
            base,
            root,
            document,
            anchors: BTreeMap::new(),
            dynamic_anchors: BTreeMap::new(),
        });
        resource
    }

    fn name(&mut self, uri: String, resource: ResourceId) {
        let named = self.by_uri.entry(uri).or_default();
        if named.last() != Some(&resource) {
            named.push(resource);
        }
    }
}
