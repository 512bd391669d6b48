//! A schema document as its author wrote it, for pointing at a place in it.

use std::sync::OnceLock;

use roca_json_input::Document;
use roca_json_model::tree::Tree;
use rustc_hash::FxHashMap;

use crate::Location;

#[derive(Debug)]
pub(crate) struct Written {
    /// The path or URL by which messages name it.
    pub(crate) name: String,
    document: Document,
    /// Each value, by its parent's number and its own key or position. Made when first needed.
    children: OnceLock<FxHashMap<(usize, String), Child>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Child {
    /// Its place in document order.
    number: usize,
    /// The offsets in the JSON text of its key, if it has one, and of itself.
    key: Option<usize>,
    value: usize,
}

impl Written {
    pub(super) fn new(name: String, document: Document) -> Self {
        Self { name, document, children: OnceLock::new() }
    }

    pub(crate) fn json(&self) -> &str {
        self.document.json()
    }

    /// The file as a whole.
    pub(crate) fn whole(&self) -> Location {
        Location { file: self.name.clone(), position: None }
    }

    /// The place of byte `offset` of the JSON text.
    pub(super) fn at_offset(&self, offset: usize) -> Location {
        Location { position: Some(self.document.locate(offset as u64)), ..self.whole() }
    }

    /// The place of the value at `pointer`, or of the last value on the way that exists.
    pub(crate) fn value_at(&self, pointer: &str) -> Location {
        self.at_offset(self.follow(pointer).value)
    }

    /// The same, but of that value's key if it has one.
    pub(crate) fn key_at(&self, pointer: &str) -> Location {
        let child = self.follow(pointer);
        self.at_offset(child.key.unwrap_or(child.value))
    }

    fn follow(&self, pointer: &str) -> Child {
        let children = self.children.get_or_init(|| self.index());
        let value = self.json().len() - self.json().trim_ascii_start().len();
        let mut here = Child { value, ..Child::default() };
        for segment in pointer.split('/').skip(1) {
            match children.get(&(here.number, referencing::unescape_segment(segment).into_owned())) {
                Some(&child) => here = child,
                None => break,
            }
        }
        here
    }

    fn index(&self) -> FxHashMap<(usize, String), Child> {
        let mut children = FxHashMap::default();
        let Ok(tree) = Tree::parse(self.json().as_bytes()) else { return children };
        for parent in std::iter::once(tree.root()).chain(tree.root().descendants()) {
            for (position, child) in parent.children().enumerate() {
                let key = child.key();
                let name = key.map_or(position.to_string(), |key| String::from_utf8_lossy(key.text).into());
                let child =
                    Child { number: child.index(), key: key.map(|key| key.offset), value: child.offset() };
                children.insert((parent.index(), name), child);
            }
        }
        children
    }
}
