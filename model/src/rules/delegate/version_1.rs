//! The delegated places of a model of format version 1, which holds only the schema's text for them.
//!
//! The `jsonschema` crate judges these. It rounds numbers, keeps one of several equal keys, and reads some
//! patterns otherwise than ECMA-262. A value on which any of that could tell gets no verdict.

use std::cell::{OnceCell, RefCell};
use std::collections::hash_map::Entry;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use roca_json_oracle::{Oracle, Settings};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use super::Delegate;
use crate::bundle::{Bundle, Draft, Formats, MAX_HEIGHT};
use crate::graph::{NodeId, PatternId};
use crate::matchers::{Matchers, Undecided};
use crate::token::{self, Token};
use crate::tree::{Tree, Value};

const NOT_IN_FRAGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'~');

#[derive(Default)]
pub(super) struct Judges {
    oracles: RefCell<FxHashMap<NodeId, Oracle>>,
    hazards: OnceCell<Box<Hazards>>,
}

impl Judges {
    pub(super) fn accepts(&self, place: Delegate<'_>, tree: &Tree<'_>) -> Result<bool, Undecided> {
        let refuse = |why: &str| place.refusal(&format!("{why}: learn the model again from its schema"));
        let hazards = self.hazards.get_or_init(|| Box::new(Hazards::of(&place.matchers.model().bundle)));
        if let Some(hazard) = hazards.met_by(tree) {
            return Err(refuse(hazard));
        }
        let mut oracles = self.oracles.borrow_mut();
        let oracle = match oracles.entry(place.node) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(compile(place).map_err(|error| refuse(&format!("has no judge ({error})")))?)
            }
        };
        Ok(oracle.accepts(&tree.root().to_serde()))
    }
}

fn compile(Delegate { matchers, node }: Delegate<'_>) -> Result<Oracle, String> {
    let (bundle, graph) = (&matchers.model().bundle, matchers.graph());
    let mut settings = Settings::default();
    for source in &bundle.sources {
        // The crate skips the empty reference, which names the same as `#`. The text has no white space.
        let text = source.text.replace(r#""$ref":"""#, r##""$ref":"#""##);
        let tree = Tree::parse(text.as_bytes()).ok().filter(|tree| tree.height() <= MAX_HEIGHT);
        settings
            .documents
            .insert(source.uri.clone(), tree.ok_or("its schema is unreadable")?.root().to_serde());
    }
    let (uri, pointer) = (&graph.documents[graph[node].document as usize], &graph[node].pointer);
    let mut entry = json!({ "$ref": format!("{uri}#{}", utf8_percent_encode(pointer, NOT_IN_FRAGMENT)) });
    match settings.documents[&bundle.sources[0].uri].get("$schema") {
        Some(dialect) => entry["$schema"] = dialect.clone(),
        None => settings.draft = bundle.draft.map(Draft::for_oracle),
    }
    settings.asserts_formats = (bundle.formats != Formats::Auto).then_some(bundle.formats == Formats::Assert);
    Oracle::new(&entry, settings)
}

/// What in a schema the crate may read wrongly.
struct Hazards {
    has_rounded_number: bool,
    /// All that looks like a pattern, as the crate reads it and as we do.
    theirs: Vec<Option<Oracle>>,
    ours: Matchers,
}

impl Hazards {
    fn of(bundle: &Bundle) -> Self {
        let (mut has_rounded_number, mut patterns) = (false, Vec::new());
        for tree in bundle.sources.iter().filter_map(|source| Tree::parse(source.text.as_bytes()).ok()) {
            has_rounded_number |= !tree.survives_serde();
            for value in tree.root().descendants() {
                match value.key().map(|key| key.text) {
                    Some(b"pattern") => patterns.extend(string(value)),
                    Some(b"patternProperties") => patterns.extend(value.children().filter_map(key)),
                    _ => {}
                }
            }
        }
        patterns.sort_unstable();
        patterns.dedup();
        let theirs = patterns
            .iter()
            .map(|it| Oracle::new(&json!({ "pattern": it }), Settings::default()).ok())
            .collect();
        Self { has_rounded_number, theirs, ours: Matchers::of_patterns(patterns) }
    }

    fn met_by(&self, tree: &Tree<'_>) -> Option<&'static str> {
        let values = || std::iter::once(tree.root()).chain(tree.root().descendants());
        let has_number = || values().any(|value| matches!(value.token(), Token::Number(_)));
        let mut texts = values().flat_map(|value| [key(value), string(value)]).flatten();
        if !tree.survives_serde() || (self.has_rounded_number && has_number()) {
            Some("meets a number that the jsonschema crate would round")
        } else if values().any(repeats_a_key) {
            Some("repeats a key, which the jsonschema crate would not see")
        } else if !self.theirs.is_empty() && texts.any(|text| self.is_matched_differently(text)) {
            Some("meets a pattern that the jsonschema crate would misread")
        } else {
            None
        }
    }

    fn is_matched_differently(&self, text: String) -> bool {
        let value = text.as_str().into();
        self.theirs.iter().enumerate().any(|(index, theirs)| {
            let ours = || self.ours.try_match(PatternId::new(index), text.as_bytes());
            theirs.as_ref().is_some_and(|theirs| ours() != Some(theirs.accepts(&value)))
        })
    }
}

fn repeats_a_key(value: Value<'_>) -> bool {
    let mut seen = FxHashSet::default();
    value.children().filter_map(Value::key).any(|key| !seen.insert(key.text))
}

fn key(value: Value<'_>) -> Option<String> {
    value.key().map(|key| String::from_utf8_lossy(key.text).into_owned())
}

fn string(value: Value<'_>) -> Option<String> {
    let Token::String(raw) = value.token() else { return None };
    Some(String::from_utf8_lossy(&token::unescape(raw)).into_owned())
}
