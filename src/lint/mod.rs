//! Finds what is legal in a schema, and surely a mistake.
//!
//! ```
//! use roca_json::lint::{Kind, lint};
//! use roca_json::{LearnOptions, Schema};
//!
//! let mut options = LearnOptions::default();
//! options.unused_definitions = true;
//! let schema = Schema::load_text(r#"{"type": "string", "minLenght": 1}"#, &options)?;
//!
//! let findings = lint(&schema)?;
//! assert_eq!(findings[0].kind, Kind::Misspelled);
//! assert_eq!(findings[0].message, r#""minLenght" is not a keyword: did you mean "minLength"?"#);
//! assert_eq!(findings[0].location.to_string(), "<schema>:1:20");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `outline` pairs each subschema's rules with its text. `keywords` reads only the text, `samples` runs the
// rules on values in it, and the others ask the solver, with `context` for what surrounds a subschema.

mod branches;
mod context;
mod contradictions;
mod finding;
mod keywords;
mod outline;
mod samples;
mod vocabulary;

use std::sync::Arc;

use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::NodeId;
use roca_json_model::matchers::{Matchers, Patterns};
use roca_json_model::tree::Tree;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::questions::Questions;
use crate::{LearnError, Schema};
pub use finding::{Finding, Kind, Severity};
use outline::{Outline, Written};

/// The mistakes in `schema` and in the local files that it refers to, by file and line.
///
/// Each is proven: what cannot be decided is left out. Definitions that nothing refers to are looked at
/// if the schema was loaded with [`unused_definitions`](crate::LearnOptions::unused_definitions). Nothing
/// is learned, and only a schema that is too complex to learn is an error.
pub fn lint(schema: &Schema) -> Result<Vec<Finding>, LearnError> {
    let rules = Arc::new(schema.rules()?);
    let graph = &rules.program().graph;
    let sources = rules.bundle().sources.iter();
    let trees: Vec<_> =
        sources.filter_map(|it| Some((it.uri.as_str(), Tree::parse(it.text.as_bytes()).ok()?))).collect();
    let outline = Outline::new(schema, graph, &trees);
    let matchers = Matchers::new(rules.clone(), Patterns::new(graph, Patterns::DEFAULT_BACKTRACKS));
    let mut linter = Linter {
        outline: &outline,
        matchers: &matchers,
        solver: Questions::new(&rules),
        traced: FxHashSet::default(),
        remarks: Vec::new(),
    };
    for written in outline.subschemas() {
        linter.check(written);
    }
    let mut findings = outline.findings(linter.remarks);
    findings.extend(outline.unread());

    let order = |finding: &Finding| {
        (finding.schema_uri.clone(), finding.location.position.as_ref().map(|position| position.offset))
    };
    findings.sort_by_cached_key(order);
    Ok(findings)
}

struct Linter<'a> {
    outline: &'a Outline<'a>,
    matchers: &'a Matchers,
    solver: Questions,
    /// The unsatisfiable nodes whose cause has been found.
    traced: FxHashSet<NodeId>,
    remarks: Vec<Remark>,
}

/// A finding that is yet to be placed in its file.
struct Remark {
    node: NodeId,
    /// The JSON Pointer from that subschema to the place.
    path: String,
    kind: Kind,
    message: String,
    witness: Option<String>,
}

impl<'a> Linter<'a> {
    fn check(&mut self, written: Written<'a>) {
        self.check_keywords(written);
        let node = written.node;
        if self.solver.is_impossible([self.solver.node(node)]) {
            // All else that could be said of it would only follow from this.
            return self.report_unsatisfiable(node);
        }
        self.check_samples(written);
        self.check_types(node);
        self.check_properties(node);
        self.check_branches(node);
    }

    fn remark(&mut self, node: NodeId, path: &[&str], kind: Kind, message: String) -> &mut Remark {
        let mut pointer = String::new();
        path.iter().for_each(|segment| roca_json_model::graph::push_segment(&mut pointer, segment));
        self.remarks.push_mut(Remark { node, path: pointer, kind, message, witness: None })
    }

    fn evaluator<'e>(&self) -> Evaluator<'e>
    where
        'a: 'e,
    {
        Evaluator::new(self.matchers)
    }
}

impl Outline<'_> {
    /// Places the remarks. A subschema with a node for each dynamic scope is at fault only if all are.
    fn findings(&self, remarks: Vec<Remark>) -> Vec<Finding> {
        let mut counts = FxHashMap::default();
        let mut findings = Vec::new();
        for Remark { node, path, kind, message, witness } in remarks {
            let keyword_location = format!("{}{path}", self.graph[node].pointer);
            let count =
                counts.entry((self.graph[node].document, keyword_location.clone(), kind)).or_insert(0);
            *count += 1;
            if *count == self.copies(node)
                && let Some(location) = self.locate(node, &keyword_location)
                && !["http://", "https://"].iter().any(|scheme| location.file.starts_with(scheme))
            {
                let schema_uri = self.graph.foreign_document(node).map(str::to_owned);
                findings.push(Finding { kind, message, location, keyword_location, schema_uri, witness });
            }
        }
        findings
    }

    fn unread(&self) -> impl Iterator<Item = Finding> {
        self.schema.unread().iter().filter_map(|unread| {
            Some(Finding {
                kind: Kind::Unchecked,
                message: format!(
                    "nothing refers to this definition, and it cannot be read: {}",
                    unread.error
                ),
                location: self.schema.locate(&self.graph.documents[0], &unread.pointer)?,
                keyword_location: unread.pointer.clone(),
                schema_uri: None,
                witness: None,
            })
        })
    }
}
