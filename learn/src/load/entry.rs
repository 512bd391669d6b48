//! The first document, and the schema in it that everything else is reached from.

use std::path::Path;
use std::ptr;

use serde_json::Value;

use super::openapi::Description;
use super::{Dialect, FileKind, Index, Origin, finder, meta, reader};
use crate::error::Kind;
use crate::{LoadError, Warning, uri};

impl<'r> Index<'r> {
    /// Loads the first document from a file or URL, and returns the schema at its `fragment`.
    pub(crate) fn start_at(&mut self, name: &Path) -> Result<&'r Value, LoadError> {
        let (origin, fragment) = Origin::named(name, self.files);
        let (uri, origin) = match origin {
            Origin::Url(url) => {
                let origin = finder::mapped(&url, &self.options.resolve)
                    .map_or(Origin::Url(url.clone()), Origin::File);
                (url, origin)
            }
            // What a pipe refers to is looked for in the working folder.
            Origin::File(ref path) if self.files.kind(path) == Some(FileKind::Pipe) => {
                (uri::of_file("-".as_ref()), origin)
            }
            Origin::File(ref path) => (uri::of_file(path), origin),
        };
        self.load(&uri, origin, Dialect::assumed(self.draft))?;
        self.entry(fragment)
    }

    /// Takes JSON text as the first document, and returns it.
    pub(crate) fn start_with(&mut self, text: &str) -> Result<&'r Value, LoadError> {
        self.add(uri::NOWHERE, reader::from_text(text, self.options)?, None, Dialect::assumed(self.draft))?;
        self.entry("")
    }

    fn entry(&mut self, fragment: &str) -> Result<&'r Value, LoadError> {
        let (resource, root) = (self.roots[0], self.resources[self.roots[0].0].root);
        self.draft = self.contexts[&ptr::from_ref(root)].dialect.draft;
        let whole = self.documents.list[0].written.as_ref().expect("the root was read").whole();
        match Description::of(root) {
            _ if !fragment.is_empty() => {}
            Some(description) => {
                self.warnings.push(Warning { location: whole.clone(), message: description.warning() })
            }
            None => self.check_throughout(root)?,
        }
        self.inside(resource, fragment).map_err(|message| LoadError::new(Kind::Unresolved, whole, message))
    }

    /// The definitions in `schema` that are to be read even if nothing refers to them.
    pub(crate) fn definitions(&self, schema: &'r Value) -> Vec<&'r Value> {
        if !self.options.unused_definitions || self.resources[self.context(schema).resource.0].document != 0 {
            return Vec::new();
        }
        let description =
            Description::of(schema).filter(|_| ptr::eq(schema, self.resources[self.roots[0].0].root));
        let named =
            ["$defs", "definitions"].into_iter().filter_map(|keyword| schema.get(keyword)?.as_object());
        let all = named.flatten().chain(description.into_iter().flat_map(Description::schemas));
        all.map(|(_, definition)| definition).filter(|definition| definition.is_object()).collect()
    }

    /// Checks `schema` and every subschema in it, reached or not.
    fn check_throughout(&self, schema: &'r Value) -> Result<(), LoadError> {
        let Some(context) = self.contexts.get(&ptr::from_ref(schema)).filter(|it| it.fault.is_none()) else {
            return Ok(());
        };
        meta::check(&self.documents, schema, context.dialect)?;
        meta::subschemas(schema, context.dialect)
            .into_iter()
            .try_for_each(|inner| self.check_throughout(inner))
    }
}
