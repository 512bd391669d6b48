//! Puts the run's faults to the explainer, and words the facts of containers that were too large to keep.

use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::matchers::Matchers;
use roca_json_model::tree::Tree;

use super::{At, Demand, Explainer, Omission, Question, message};
use crate::product::{Blame, Grievance, Grievances, Site, Way};
use crate::run::{Evidence, Input};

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
            let value = input.slice(text.clone());
            let findings = match late_tag(matchers, case, value, text.start) {
                Some(finding) => vec![finding],
                None => read_again(matchers, case, value, text.start, true, most),
            };
            (text.start, &case.site.config, findings)
        }
        &Evidence::Start(offset) => {
            // An empty value of the same type stands in, and says nothing about content.
            let empty: &[u8] = match input.from(offset).first() {
                Some(b'{') => b"{}",
                Some(b'[') => b"[]",
                _ => b"\"\"",
            };
            (offset, &case.site.config, read_again(matchers, case, empty, offset, false, most))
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

/// A tag that came too late in a large object to say which earlier member broke its branch.
fn late_tag(matchers: &Matchers, case: &Case<'_>, text: &[u8], offset: u64) -> Option<Finding> {
    let (key, graph) = (&case.member?.key, matchers.graph());
    let (tree, mut evaluator) = (Tree::parse(text).ok()?, Evaluator::new(matchers));
    let pick = case.site.picks.iter().find(|pick| !evaluator.accepts(pick.node, tree.root()))?;
    let (branch, _) =
        case.site.dead_rivals(matchers.model().program(), pick, key).into_iter().find(|&(_, tag)| {
            graph.rules(tag).any(|(_, check)| matches!(check, Check::Enum(_)))
                && evaluator.accepts(tag, tree.root())
        })?;
    let message = format!(
        "{} selects {}, which an earlier member does not satisfy: put this key first to see where",
        message::clip(text),
        graph.location(branch)
    );
    Some(Finding {
        offset,
        pointer: String::new(),
        keyword: Some((branch, graph[branch].pointer.clone())),
        message,
    })
}

/// Without `has_content`, `text` is an empty value that stands in for one that is still being read.
fn read_again(
    matchers: &Matchers,
    case: &Case<'_>,
    text: &[u8],
    start: u64,
    has_content: bool,
    most: usize,
) -> Vec<Finding> {
    let picks = case.site.picks.iter().enumerate().filter(|(_, pick)| !matches!(pick.way, Way::Tally(_)));
    let (positions, rules): (Vec<_>, Vec<_>) = picks.map(|(at, pick)| (at, (pick.rule, pick.node))).unzip();
    let is_fatal =
        |at: usize| case.site.is_doomed_by(matchers.model().program(), |other| other == positions[at]);
    let omission = [Omission { is_unfinished: true, ..Omission::default() }];
    let question = Question {
        text,
        key: case.member.map(|member| &member.key[..]),
        demand: Demand { rules: &rules, is_fatal: &is_fatal },
        omissions: if has_content { &[] } else { &omission },
        id_key: None,
    };
    let explanation = Explainer::default().explain(matchers, &question, most).unwrap_or_default();
    // What rivals wanted is reported at the union around them.
    let (graph, around) = (matchers.graph(), case.site.config.demanded_node(matchers.model().program()));
    let union = graph.rules(around).find(|(_, check)| matches!(check, Check::Any(_) | Check::One(_)));
    let keyword = |node, location: String| match union {
        Some((rule, _)) if location.ends_with("/properties") => (around, graph.keyword_location(rule)),
        _ => (node, location),
    };
    let convert = |finding: super::Finding| Finding {
        offset: match finding.at {
            At::Key => case.member.map_or(start, |member| member.offset),
            At::Offset(offset) => start + offset as u64,
        },
        pointer: finding.pointer,
        keyword: Some(keyword(finding.node, finding.keyword_location)),
        message: finding.message,
    };
    explanation.findings.into_iter().map(convert).collect()
}

fn sentences(graph: &Graph, grievance: &Grievance) -> Vec<String> {
    let (check, count) = (&graph[grievance.rule], grievance.count);
    if let Check::Required { if_present, .. } = check {
        return grievance
            .missing
            .iter()
            .map(|key| message::of_missing_key(key, if_present.as_deref()))
            .collect();
    }
    vec![if let &Check::Size(container, span) = check {
        message::of_size(container, span, count.unwrap_or(0))
    } else if let Check::Unique = check {
        message::of_repeat(count.unwrap_or(0), None)
    } else if let &Check::Contains { value, count: span } = check {
        message::of_contains(graph, value, span, count)
    } else {
        message::of_rule(graph, grievance.rule)
    }]
}

/// What a large container lacked at its closing bracket: what it surely needed, or else what would
/// have satisfied one branch of a union, or else just that union.
fn of_facts(graph: &Graph, offset: u64, grievances: &Grievances, surest: Blame) -> Vec<Finding> {
    let say = |grievance: &Grievance| {
        let rule = grievance.rule;
        sentences(graph, grievance).into_iter().map(move |message| Finding::at(graph, offset, rule, message))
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
