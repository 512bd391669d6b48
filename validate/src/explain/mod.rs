//! Puts a fault into words. The automata have already given the verdict; nothing here can change it.

mod message;
mod union;
mod walk;

use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::matchers::Matchers;
use roca_json_model::tree::Tree;

use crate::product::{Blame, Grievance, Grievances, Site};
use crate::run::{Evidence, Input};
use walk::Walk;

/// A fault to explain.
pub(crate) struct Case<'a> {
    pub(crate) site: &'a Site,
    /// The value's key, if it is a member.
    pub(crate) member: Option<&'a Member>,
    pub(crate) evidence: &'a Evidence,
}

pub(crate) struct Member {
    pub(crate) offset: u64,
    pub(crate) key: Vec<u8>,
}

/// A violation, short of its line and column.
#[derive(PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) offset: u64,
    /// The way on from the faulty value.
    pub(crate) pointer: String,
    /// The subschema, and the JSON Pointer of the keyword.
    pub(crate) keyword: Option<(NodeId, String)>,
    pub(crate) message: String,
}

/// A large container whose faults inside were reported may have none of its own.
pub(crate) fn has_something_to_say(graph: &Graph, evidence: &Evidence) -> bool {
    match evidence {
        Evidence::End { grievances, is_explained: true, .. } => {
            own_facts(graph, grievances, Blame::Always).next().is_some()
        }
        _ => true,
    }
}

/// One to `most` findings, in the order of the input.
pub(crate) fn explain(matchers: &Matchers, input: &Input<'_>, case: &Case<'_>, most: usize) -> Vec<Finding> {
    let (program, graph) = (matchers.model().program(), matchers.graph());
    let (offset, config, mut findings) = match case.evidence {
        Evidence::Text(text) => {
            let findings = read_again(matchers, case, input.slice(text.clone()), text.start, |_| true, most);
            (text.start, &case.site.config, findings)
        }
        &Evidence::Start(offset) => {
            // An empty value of the same type stands in, and says nothing about content.
            let empty: &[u8] = match input.from(offset).first() {
                Some(b'{') => b"{}",
                Some(b'[') => b"[]",
                _ => b"\"\"",
            };
            let needs_no_content = |check: &Check| {
                !matches!(check, Check::Required { .. } | Check::Size(..) | Check::Contains { .. })
            };
            (offset, &case.site.config, read_again(matchers, case, empty, offset, needs_no_content, most))
        }
        Evidence::End { offset, config, grievances, is_explained } => {
            let surest = if *is_explained { Blame::Always } else { Blame::ByNow };
            (*offset, config, of_facts(graph, *offset, grievances, surest))
        }
    };
    if findings.is_empty() {
        let node = config.demanded_node(program);
        let message = format!("expected a value that lets the schema at {} hold", graph.location(node));
        findings.push(Finding {
            offset,
            pointer: String::new(),
            keyword: Some((node, graph[node].pointer.clone())),
            message,
        });
    }
    findings
}

fn read_again(
    matchers: &Matchers,
    case: &Case<'_>,
    text: &[u8],
    start: u64,
    counts: fn(&Check) -> bool,
    most: usize,
) -> Vec<Finding> {
    let Ok(tree) = Tree::parse(text) else { return Vec::new() };
    // A test that gives no answer here was not needed for the verdict, and only costs the detail.
    Walk::new(matchers, tree.root(), start, counts).explain(case, most).unwrap_or_default()
}

/// What a large container lacked at its closing bracket: what it surely needed, or else what would
/// have satisfied one branch of a union, or else just that union.
fn of_facts(graph: &Graph, offset: u64, grievances: &Grievances, surest: Blame) -> Vec<Finding> {
    let say = |grievance: &Grievance| {
        let rule = grievance.rule;
        message::of_facts(graph, grievance)
            .into_iter()
            .map(move |message| Finding::at(graph, offset, rule, message))
    };
    let sure: Vec<Finding> = own_facts(graph, grievances, surest).flat_map(say).collect();
    let choices: Vec<&Grievance> = own_facts(graph, grievances, Blame::Perhaps).collect();
    let is_missing_in_all = |key: &&String| choices.iter().all(|choice| choice.missing.contains(key));
    match choices.iter().min_by_key(|choice| choice.missing.len()) {
        _ if !sure.is_empty() => sure,
        Some(&nearest) if nearest.missing.iter().any(|key| is_missing_in_all(&key)) => say(&Grievance {
            missing: nearest.missing.iter().filter(is_missing_in_all).cloned().collect(),
            ..nearest.clone()
        })
        .collect(),
        Some(nearest) if !nearest.missing.is_empty() => {
            let keys: Vec<Vec<&str>> =
                choices.iter().map(|choice| choice.missing.iter().map(String::as_str).collect()).collect();
            vec![Finding::at(graph, offset, nearest.rule, message::of_missing_choice(&keys))]
        }
        Some(nearest) => say(nearest).collect(),
        None => grievances.iter().take(1).flat_map(|(_, grievance)| say(grievance)).collect(),
    }
}

/// The facts that are at least this sure to blame, and that count no verdicts. A count may be off
/// because an earlier violation was let pass.
fn own_facts<'a>(
    graph: &'a Graph,
    grievances: &'a Grievances,
    least: Blame,
) -> impl Iterator<Item = &'a Grievance> {
    let blamed = grievances.iter().filter(move |(blame, _)| *blame <= least).map(|(_, grievance)| grievance);
    blamed
        .filter(|grievance| !matches!(graph[grievance.rule], Check::Branches { .. } | Check::Contains { .. }))
}

impl Finding {
    fn at(graph: &Graph, offset: u64, rule: RuleId, message: String) -> Self {
        Self {
            offset,
            pointer: String::new(),
            keyword: Some((rule.node, graph.keyword_location(rule))),
            message,
        }
    }
}
