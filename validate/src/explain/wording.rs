//! Turns faults into findings, until there are as many as were asked for.

use std::borrow::Cow;

use roca_json_model::evaluate::Task;
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::matchers::Matchers;
use roca_json_model::token::quote;
use roca_json_model::tree::Value;
use rustc_hash::FxHashMap;

use super::condition::Statement;
use super::fault::{Condition, Defect, Fault};
use super::judge::Judge;
use super::message::{self, Expected};
use super::pointers::{self, Ids};
use super::suggestion::Speller;
use super::wish::Wish;
use super::{At, Demand, Explainer, Explanation, Finding, Question};

/// How many wishes keep their words from one value to the next.
const KEPT: usize = 4096;
/// How many of the findings before it a new one is compared with, at most.
const MAX_COMPARED: usize = 256;

/// A pointer is as long as its value is deep, so those of a deep value could take the square of its size. The
/// findings end once this many bytes have gone into pointers past their usual length.
const MAX_DEEP_POINTERS: usize = 8 << 20;
const USUAL_POINTER: usize = 256;
/// The words for a condition are kept if it tests this many values, since finding its members takes that long.
const WORTH_KEEPING: usize = 256;

/// The words that depend on the schema alone, each made when it is first needed.
#[derive(Default)]
pub(super) struct Phrases {
    expected: FxHashMap<Wish, Expected>,
    known_keys: FxHashMap<RuleId, Speller>,
    statements: FxHashMap<NodeId, Statement>,
    /// For the reason why a key is refused, which is explained as a value of its own.
    key_explainer: Option<Box<Explainer>>,
    path: Vec<usize>,
}

impl Phrases {
    pub(super) fn is_full(&self) -> bool {
        self.expected.len() > KEPT
    }
}

pub(super) struct Writer<'w, 'j, 'a> {
    matchers: &'a Matchers,
    judge: &'w mut Judge<'j, 'a>,
    phrases: &'w mut Phrases,
    root_key: Option<&'a [u8]>,
    ids: Option<Ids<'a>>,
    /// The condition of the fault at hand, if it is to be named.
    condition: Option<Condition>,
    /// The words for the conditions on large values, by node and value.
    reasons: FxHashMap<(NodeId, usize), String>,
    room: usize,
    deep_pointers: usize,
    explanation: Explanation,
}

impl<'w, 'j, 'a> Writer<'w, 'j, 'a> {
    pub(super) fn new(
        matchers: &'a Matchers,
        question: &Question<'a>,
        judge: &'w mut Judge<'j, 'a>,
        phrases: &'w mut Phrases,
    ) -> Self {
        let (root_key, ids) = (question.key, question.id_key.map(Ids::new));
        let explanation = Explanation::default();
        Self {
            matchers,
            judge,
            phrases,
            root_key,
            ids,
            condition: None,
            reasons: FxHashMap::default(),
            room: 0,
            deep_pointers: 0,
            explanation,
        }
    }

    pub(super) fn write(mut self, faults: &[Fault], conditions: &[Condition], most: usize) -> Explanation {
        self.room = most;
        for fault in faults {
            self.condition = fault.under.map(|under| conditions[under as usize]).filter(|it| it.is_written);
            self.fault(fault);
            if self.explanation.has_more {
                break;
            }
        }
        self.explanation
    }

    fn fault(&mut self, fault: &Fault) {
        let (graph, value) = (self.judge.graph, self.judge.root.at(fault.value));
        let key = if value.parent().is_some() { value.key().map(|key| key.text) } else { self.root_key };
        let message = match (fault.problem, key) {
            (Defect::Lacks(wish), _) => return self.lacks(fault, wish, value),
            (Defect::LacksTag(position), _) => {
                let key = &required(graph, fault.rule).0[position];
                return self.add(fault, message::of_missing_key(key, None), Some(key));
            }
            (Defect::Tests(wish), _) => self.expected(wish).of(value, key),
            (Defect::Step(step), _) => self.step(fault.rule, step, value, key),
            (Defect::BadKey(node), _) => self.bad_key(node, key.unwrap_or_default()),
            (Defect::Unwanted(_), Some(key)) if let Some(known) = message::known_keys(&graph[fault.rule]) => {
                let speller = self.phrases.known_keys.entry(fault.rule);
                let speller = speller.or_insert_with(|| Speller::new(known.iter().map(String::as_str)));
                message::of_unknown_key(graph, fault.rule, speller, key)
            }
            (Defect::Unwanted(_), _) if let Check::Items { positions, .. } = graph[fault.rule] => {
                message::of_unwanted_item(positions)
            }
            (Defect::Unwanted(_), _) => message::of_refusal(key),
        };
        self.add(fault, message, None);
    }

    fn expected(&mut self, wish: Wish) -> &Expected {
        let (graph, judge) = (self.judge.graph, &*self.judge);
        self.phrases.expected.entry(wish).or_insert_with(|| {
            let test = |(rule, is_tag): (RuleId, bool)| {
                let step = judge.evaluator.plan(rule.node).steps.iter().find(|step| step.rule == rule);
                match step.map(|step| &step.task) {
                    Some(Task::Union(union)) if is_tag && let Some(tag) = union.tag(graph) => {
                        Cow::Owned(Check::Enum(tag.constants.clone()))
                    }
                    _ => Cow::Borrowed(&graph[rule]),
                }
            };
            Expected::new(graph, &judge.memory.wishes.rules(wish).into_iter().map(test).collect::<Vec<_>>())
        })
    }

    /// A finding for each key that all the rules of `wish` miss, and one for the choice that is left.
    fn lacks(&mut self, fault: &Fault, wish: Wish, object: Value<'a>) {
        let graph = self.judge.graph;

        if let Wish::Rule(rule) = wish {
            let (keys, if_present) = required(graph, rule);
            for key in keys {
                if !self.explanation.has_more && !self.judge.evaluator.has_key(object, key) {
                    self.add(&Fault { rule, ..*fault }, message::of_missing_key(key, if_present), Some(key));
                }
            }
            return;
        }
        let rules = self.judge.memory.wishes.rules(wish);
        let missing = |&(rule, _): &(RuleId, bool)| {
            let keys = required(graph, rule).0.iter().map(String::as_str);
            keys.filter(|key| !self.judge.evaluator.has_key(object, key)).collect()
        };
        let mut choices: Vec<Vec<&str>> = rules.iter().map(missing).collect();
        for key in choices[0].clone() {
            if choices.iter().all(|keys| keys.contains(&key)) {
                choices.iter_mut().for_each(|keys| keys.retain(|other| *other != key));
                self.add(
                    &Fault { rule: rules[0].0, ..*fault },
                    message::of_missing_key(key, None),
                    Some(key),
                );
            }
        }
        if choices.iter().all(|keys| !keys.is_empty()) {
            self.add(fault, message::of_missing_choice(&choices), None);
        }
    }

    fn step(&mut self, rule: RuleId, step: usize, value: Value<'a>, key: Option<&[u8]>) -> String {
        let (graph, evaluator) = (self.judge.graph, &mut *self.judge.evaluator);
        match &evaluator.plan(rule.node).steps[step].task {
            &Task::Size(container, span) => message::of_size(container, span, evaluator.size(value)),
            &Task::Contains { node, count } => {
                message::of_contains(graph, node, count, evaluator.matching_items(value, node))
            }
            Task::Unique if let Some((later, earlier)) = evaluator.first_repeat(value) => {
                message::of_repeat(later, earlier)
            }
            Task::Union(union) => {
                let holding =
                    union.branches.iter().copied().filter(|&branch| evaluator.accepts(branch, value));
                message::of_overlap(graph, &holding.collect::<Vec<_>>())
            }
            Task::Not(node) if graph[*node].rules.is_empty() => message::of_refusal(key),
            &Task::Not(mut node) => {
                // Of several things that are forbidden, the one that is there is named.
                while let [rule] = &graph[node].rules[..]
                    && let Check::Any(branches) = &rule.check
                    && let Some(&branch) = branches.iter().find(|&&branch| evaluator.accepts(branch, value))
                {
                    node = branch;
                }
                let statement =
                    self.phrases.statements.entry(node).or_insert_with(|| Statement::new(graph, node));
                let mut words = String::new();
                statement.say_met(evaluator, value, &mut words);
                message::of_negation(graph, node, statement.is_simple().then_some(&words), value)
            }
            _ => message::of_rule(graph, rule),
        }
    }

    fn bad_key(&mut self, node: NodeId, key: &[u8]) -> String {
        let text = quote(&String::from_utf8_lossy(key));
        let demand = Demand { rules: &[(None, node)], ..Demand::DOCUMENT };
        let question = Question { text: text.as_bytes(), key: None, demand, omissions: &[], id_key: None };
        let explained =
            self.phrases.key_explainer.get_or_insert_default().explain(self.matchers, &question, 1);
        match explained.ok().and_then(|mut explanation| explanation.findings.pop()) {
            Some(finding) => message::of_bad_key(key, &finding.message),
            None => message::of_refusal(Some(key)),
        }
    }

    /// Adds `condition` to `message`, unless it is about the very key that is reported missing.
    fn name(&mut self, condition: Condition, message: &mut String, missing_key: Option<&str>) {
        let Condition { node, value, holds, .. } = condition;
        let (graph, value) = (self.judge.graph, self.judge.root.at(value));
        let statement = self.phrases.statements.entry(node).or_insert_with(|| Statement::new(graph, node));
        if missing_key.is_some_and(|key| statement.is_about(key)) {
            return;
        }
        if let Some(reason) = self.reasons.get(&(node, value.index())) {
            return message.push_str(reason);
        }
        let start = message.len();
        message.push_str(" (when ");
        match holds {
            true => statement.say_met(self.judge.evaluator, value, message),
            false => statement.say_unmet(self.judge.evaluator, value, message),
        }
        message.push(')');
        if value.end_index() - value.index() >= WORTH_KEEPING {
            self.reasons.insert((node, value.index()), message[start..].to_owned());
        }
    }

    /// Makes a finding of `message`, unless it has been said of this value already or there is no room.
    fn add(&mut self, fault: &Fault, mut message: String, missing_key: Option<&str>) {
        let (graph, value) = (self.judge.graph, self.judge.root.at(fault.value));
        let at = match (fault.problem.is_of_key(), value.key()) {
            (true, Some(key)) => At::Offset(key.offset),
            (true, None) if value.parent().is_none() && self.root_key.is_some() => At::Key,
            _ => At::Offset(value.offset()),
        };
        let here = self.explanation.findings.iter().rev().take_while(|earlier| earlier.at == at);
        let is_said = |earlier: &Finding| {
            let rest = earlier.message.strip_prefix(&message);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(" ("))
        };
        if here.take(MAX_COMPARED).any(is_said) {
            return;
        }
        if self.explanation.findings.len() == self.room || self.deep_pointers > MAX_DEEP_POINTERS {
            self.explanation.has_more = true;
            return;
        }
        if let Some(condition) = self.condition {
            self.name(condition, &mut message, missing_key.filter(|_| condition.value == fault.value));
        }
        let (node, keyword) = match (fault.problem, graph.keyword(fault.rule)) {
            // These keywords have many subschemas, so they alone do not say which is `false`.
            (Defect::Unwanted(node), "properties" | "patternProperties" | "prefixItems") => (node, ""),
            (_, keyword) => (fault.rule.node, keyword),
        };
        let (pointer, general_pointer) = pointers::of(self.judge, value, &mut self.phrases.path);
        self.deep_pointers += pointer.len().saturating_sub(USUAL_POINTER);
        let mut keyword_location = String::with_capacity(graph[node].pointer.len() + 1 + keyword.len());
        keyword_location.push_str(&graph[node].pointer);
        if !keyword.is_empty() {
            keyword_location.push('/');
            keyword_location.push_str(keyword);
        }
        self.explanation.findings.push(Finding {
            at,
            pointer,
            general_pointer,
            node,
            keyword_location,
            message,
            missing_key: missing_key.map(str::to_owned),
            id: self.ids.as_mut().and_then(|ids| ids.around(value)),
        });
    }
}

/// The keys that `rule` requires, and the key on whose presence it does.
fn required(graph: &Graph, rule: RuleId) -> (&[String], Option<&str>) {
    let Check::Required { keys, if_present } = &graph[rule] else { return (&[], None) };
    (keys, if_present.as_deref())
}
