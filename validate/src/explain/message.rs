//! The sentences of a report.

use std::collections::BTreeSet;
use std::fmt::Write;

use roca_json_model::graph::{Check, Constant, Graph, Keys, NodeId, RuleId, Span, Types, alternatives};
use roca_json_model::syntax::Container;
use roca_json_model::token::{self, Token};
use roca_json_model::tree::Value;

use crate::product::Grievance;

/// How many characters of the document a message quotes.
const QUOTED: usize = 60;

const TYPE_NAMES: [(Types, &str); 8] = [
    (Types::OBJECT, "an object"),
    (Types::ARRAY, "an array"),
    (Types::STRING, "a string"),
    (Types::NUMBER, "a number"),
    (Types::INTEGER, "an integer"),
    (Types::WRITTEN_INTEGER, "an integer"),
    (Types::BOOLEAN, "a boolean"),
    (Types::NULL, "null"),
];

/// `value` passes none of `tests`, of which one would have done.
pub(super) fn of_tests(graph: &Graph, tests: &[&Check], value: Value<'_>) -> String {
    let mut choices: Vec<String> = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    choices.extend(
        tests.iter().flat_map(|test| expectations(graph, test)).filter(|choice| seen.insert(choice.clone())),
    );
    if choices.is_empty() {
        return "the schema allows no value here".to_owned();
    }
    let only_types = tests.iter().all(|test| matches!(test, Check::Type(_) | Check::Never));
    let found = match (value.token(), tests) {
        (Token::String(raw), [Check::Length(_)]) => token::code_points(&token::unescape(raw)).to_string(),
        (Token::String(_), _) if only_types => "a string".to_owned(),
        _ => show(value),
    };
    let strings =
        tests.iter().flat_map(|test| if let Check::Enum(constants) = test { &constants[..] } else { &[] });
    let strings = strings
        .filter_map(|constant| if let Constant::String(text) = constant { Some(&**text) } else { None });
    let hint = match value.token() {
        Token::String(raw) if choices.len() > 1 => suggestion(&token::unescape(raw), strings),
        _ => String::new(),
    };
    format!("expected {}, found {found}{hint}", alternatives(choices.into_iter()))
}

/// What would pass `test`, as alternatives.
fn expectations(graph: &Graph, test: &Check) -> Vec<String> {
    vec![match test {
        Check::Type(types) => {
            return TYPE_NAMES
                .iter()
                .filter(|(one, _)| types.meets(*one))
                .map(|(_, name)| (*name).to_owned())
                .collect();
        }
        Check::Enum(constants) => return constants.iter().map(constant).collect(),
        Check::Literal { expected, .. } => expected.clone(),
        Check::Minimum { limit, exclusive: false } => format!("at least {limit}"),
        Check::Minimum { limit, exclusive: true } => format!("more than {limit}"),
        Check::Maximum { limit, exclusive: false } => format!("at most {limit}"),
        Check::Maximum { limit, exclusive: true } => format!("less than {limit}"),
        Check::MultipleOf(divisor) => format!("a multiple of {divisor}"),
        Check::Length(span) => amount(*span, "character"),
        Check::Pattern(pattern) => format!("a string matching /{}/", graph.patterns[pattern.index()]),
        Check::Format(format) => format!("a string in the format {}", graph.formats[format.index()].name),
        _ => return Vec::new(),
    }]
}

/// A sentence for each missing key, or one for any other fact.
pub(super) fn of_facts(graph: &Graph, grievance: &Grievance) -> Vec<String> {
    let found = grievance.count.map(|count| format!(", found {count}")).unwrap_or_default();
    vec![match &graph[grievance.rule] {
        Check::Required { if_present, .. } => {
            let sentence = |key: &String| match if_present {
                Some(present) => format!("missing the key {}, which {} requires", quote(key), quote(present)),
                None => format!("missing the required key {}", quote(key)),
            };
            return grievance.missing.iter().map(sentence).collect();
        }
        Check::Size(Container::Array, span) => format!("expected {}{found}", amount(*span, "item")),
        Check::Size(Container::Object, span) => format!("expected {}{found}", amount(*span, "key")),
        Check::Unique => {
            format!("expected unique items, but item {} repeats an earlier one", grievance.count.unwrap_or(0))
        }
        Check::Contains { value, count } => {
            format!("expected {} matching {}{found}", amount(*count, "item"), graph.location(*value))
        }
        Check::Branches { nodes, .. } if nodes.len() > 1 => {
            format!("expected a match for one of the {} alternatives", nodes.len())
        }
        _ => format!("expected a value that satisfies #{}", graph.keyword_location(grievance.rule)),
    }]
}

pub(super) fn of_repeat(later: usize, earlier: usize) -> String {
    format!("expected unique items, but item {later} repeats item {earlier}")
}

/// `value` satisfies `node`, and must not.
pub(super) fn of_negation(graph: &Graph, node: NodeId, value: Value<'_>) -> String {
    let checks: Vec<&Check> = graph.rules(node).map(|(_, check)| check).collect();
    match checks[..] {
        [] => "the schema allows no value here".to_owned(),
        [Check::Required { keys, if_present: None }]
        | [Check::Type(Types::OBJECT), Check::Required { keys, if_present: None }]
            if value.container() == Some(Container::Object) =>
        {
            match &keys[..] {
                [key] => format!("the key {} is not allowed here", quote(key)),
                _ => {
                    format!("the keys {} are not allowed together", together(keys.iter().map(String::as_str)))
                }
            }
        }
        [test @ (Check::Type(_) | Check::Enum(_) | Check::Literal { .. })] => {
            format!(
                "expected anything but {}, found {}",
                alternatives(expectations(graph, test).into_iter()),
                show(value)
            )
        }
        _ => format!("expected a value that does not match {}, found {}", graph.location(node), show(value)),
    }
}

/// The `tag` came too late in a large object to say which earlier member broke its `branch`.
pub(super) fn of_broken_branch(graph: &Graph, branch: NodeId, tag: Value<'_>) -> String {
    format!(
        "{} selects {}, which an earlier member does not satisfy: put this key first to see where",
        show(tag),
        graph.location(branch)
    )
}

pub(super) fn of_overlap(graph: &Graph, holding: &[NodeId]) -> String {
    let required = |&node: &NodeId| {
        graph.rules(node).find_map(|(_, check)| match check {
            Check::Required { keys, if_present: None } => Some(keys),
            _ => None,
        })
    };
    // Where each branch asks for a key of its own, those keys exclude each other.
    let keys: BTreeSet<&String> = holding.iter().filter_map(required).flatten().collect();
    if keys.len() == holding.len()
        && holding.iter().all(|node| required(node).is_some_and(|keys| keys.len() == 1))
    {
        return format!("expected only one of the keys {}", together(keys.into_iter().map(String::as_str)));
    }
    let [first, second] =
        [0, 1].map(|at| holding.get(at).map(|&node| graph.location(node)).unwrap_or_default());
    let among = if holding.len() > 2 { ", among them" } else { ":" };
    format!("expected exactly one alternative to match, but {} do{among} {first} and {second}", holding.len())
}

pub(super) fn of_missing_choice(choices: &[Vec<&str>]) -> String {
    let lacking = choices.iter().filter(|keys| !keys.is_empty()).map(|keys| together(keys.iter().copied()));
    format!("missing a required key: add {}", alternatives(lacking.collect::<BTreeSet<_>>().into_iter()))
}

pub(super) fn of_bad_key(key: &[u8], reason: &str) -> String {
    format!("the key {} is not allowed: {reason}", excerpt(key))
}

/// `rule` allows the member with this `key` no value at all.
pub(super) fn of_unwanted_key(graph: &Graph, rule: RuleId, key: &[u8]) -> String {
    match &graph[rule] {
        Check::Members { keys: Keys::Class { except, matching, avoiding }, .. } if matching.is_empty() => {
            let hint = match (suggestion(key, except.iter().map(String::as_str)), &avoiding[..]) {
                (hint, [pattern]) if hint.is_empty() && except.is_empty() => {
                    format!(": keys here must match /{}/", graph.patterns[pattern.index()])
                }
                (hint, _) => hint,
            };
            format!("unknown key {}{hint}", excerpt(key))
        }
        _ => format!("the key {} is not allowed here", excerpt(key)),
    }
}

pub(super) fn of_unwanted_item(positions: Span) -> String {
    match positions.max {
        u64::MAX => format!("expected {}, found one more", amount(Span::at_most(positions.min), "item")),
        _ => "no item is allowed at this position".to_owned(),
    }
}

/// `text` as a JSON string.
pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            _ if character.is_control() => drop(write!(quoted, "\\u{:04x}", u32::from(character))),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

fn clip(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(&text[..text.len().min(4 * QUOTED + 4)]);
    text.chars().take(QUOTED).chain(text.chars().nth(QUOTED).map(|_| '…')).collect()
}

fn excerpt(text: &[u8]) -> String {
    quote(&clip(text))
}

fn show(value: Value<'_>) -> String {
    match value.token() {
        Token::Open(container) => format!("an {}", container.name()),
        Token::String(raw) => excerpt(&token::unescape(raw)),
        _ => clip(value.text()),
    }
}

fn constant(constant: &Constant) -> String {
    match constant {
        Constant::Null => "null".to_owned(),
        Constant::Bool(value) => value.to_string(),
        Constant::Number(text) => text.clone(),
        Constant::String(text) => quote(text),
    }
}

fn amount(span: Span, noun: &str) -> String {
    let (bound, count) = if span.max == u64::MAX { ("at least", span.min) } else { ("at most", span.max) };
    format!("{bound} {count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn together<'a>(keys: impl Iterator<Item = &'a str>) -> String {
    keys.map(quote).collect::<Vec<_>>().join(" and ")
}

/// A question that offers the one of `names` that `text` nearly spells, or nothing.
fn suggestion<'a>(text: &[u8], names: impl Iterator<Item = &'a str>) -> String {
    let text = clip(text).to_lowercase();
    let distances =
        names.map(|name| (strsim::osa_distance(&text, &clip(name.as_bytes()).to_lowercase()), name));
    let nearest = distances.min().filter(|&(distance, _)| 3 * distance <= text.chars().count() + 1);
    nearest.map(|(_, name)| format!(": did you mean {}?", quote(name))).unwrap_or_default()
}
