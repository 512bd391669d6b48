//! The sentences of a report.

use std::borrow::Cow;
use std::collections::BTreeSet;

use roca_json_model::graph::{Check, Constant, Graph, Keys, NodeId, RuleId, Span, Types};
use roca_json_model::syntax::Container;
use roca_json_model::token::{self, Token, quote};
use roca_json_model::tree::Value;
use roca_json_model::wording::{alternatives, amount};
use rustc_hash::FxHashSet;

use super::suggestion::Speller;

/// How many characters of the document a message quotes.
const QUOTED: usize = 60;
/// Room in a message for what was found and for a condition, so that it seldom has to grow.
const ROOM: usize = 96;

const NO_VALUE: &str = "the schema allows no value here";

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

/// The part of a message on failed tests that is the same for every value.
pub(super) struct Expected {
    /// `expected …, found `, or nothing if no value would pass.
    opening: String,
    has_only_types: bool,
    is_length: bool,
    speller: Speller,
}

impl Expected {
    /// For `tests` of which one would have done.
    pub(super) fn new(graph: &Graph, tests: &[Cow<'_, Check>]) -> Self {
        let mut seen = FxHashSet::default();
        let choices = tests.iter().flat_map(|test| expectations(graph, test));
        let choices: Vec<String> = choices.filter(|choice| seen.insert(choice.clone())).collect();
        let constants =
            tests.iter().flat_map(|test| if let Check::Enum(all) = &**test { &all[..] } else { &[] });
        let strings =
            constants.filter_map(|it| if let Constant::String(text) = it { Some(&**text) } else { None });
        Self {
            has_only_types: tests.iter().all(|test| matches!(**test, Check::Type(_) | Check::Never)),
            is_length: matches!(tests, [test] if matches!(**test, Check::Length(_))),
            speller: if choices.len() > 1 { Speller::new(strings) } else { Speller::default() },
            opening: match choices.len() {
                0 => String::new(),
                _ => format!("expected {}, found ", alternatives(choices.into_iter())),
            },
        }
    }

    /// The message for `value`, which is the member with this `key` if it has one.
    pub(super) fn of(&self, value: Value<'_>, key: Option<&[u8]>) -> String {
        if self.opening.is_empty() {
            return of_refusal(key);
        }
        let mut message = String::with_capacity(self.opening.len() + ROOM);
        message.push_str(&self.opening);
        match value.token() {
            Token::String(_) if self.has_only_types => message.push_str("a string"),
            Token::String(raw) if self.is_length => {
                message += &token::code_points(&token::unescape(raw)).to_string()
            }
            Token::String(raw) => {
                let text = token::unescape(raw);
                push_excerpt(&mut message, &text);
                push_suggestion(&mut message, &self.speller, &text);
            }
            _ => message.push_str(&show(value)),
        }
        message
    }
}

/// What would pass `test`, as alternatives.
pub(super) fn expectations(graph: &Graph, test: &Check) -> Vec<String> {
    vec![match test {
        Check::Type(types) => {
            let names = TYPE_NAMES.iter().filter(|(one, _)| types.meets(*one));
            return names.map(|(_, name)| (*name).to_owned()).collect();
        }
        Check::Enum(constants) => return constants.iter().map(Constant::to_json).collect(),
        Check::Literal { expected, .. } => expected.clone(),
        Check::Minimum { limit, exclusive: false } => format!("at least {limit}"),
        Check::Minimum { limit, exclusive: true } => format!("more than {limit}"),
        Check::Maximum { limit, exclusive: false } => format!("at most {limit}"),
        Check::Maximum { limit, exclusive: true } => format!("less than {limit}"),
        Check::MultipleOf(divisor) => format!("a multiple of {divisor}"),
        Check::Length(span) => amount(*span, "character"),
        Check::Pattern(pattern) => format!("a string matching /{}/", graph.patterns[pattern.index()]),
        Check::Format(format) => format!("a string in the format {}", graph.formats[format.index()].name),
        Check::Never
        | Check::Members { .. }
        | Check::Names(_)
        | Check::Items { .. }
        | Check::Required { .. }
        | Check::Size(..)
        | Check::Unique
        | Check::Contains { .. }
        | Check::Branches { .. }
        | Check::Delegated { .. }
        | Check::All(_)
        | Check::Any(_)
        | Check::One(_)
        | Check::Not(_)
        | Check::If(_) => return Vec::new(),
    }]
}

/// The schema allows no value, for the member with this `key` if there is one.
pub(super) fn of_refusal(key: Option<&[u8]>) -> String {
    key.map_or(NO_VALUE.to_owned(), |key| about_key("the key ", key, " is not allowed here"))
}

pub(super) fn of_missing_key(key: &str, if_present: Option<&str>) -> String {
    let mut message = String::with_capacity(key.len() + ROOM);
    message.push_str(if if_present.is_some() { "missing the key " } else { "missing the required key " });
    push_quoted(&mut message, key);
    message.extend(if_present.map(|present| format!(", which {} requires", quote(present))));
    message
}

pub(super) fn of_missing_choice(choices: &[Vec<&str>]) -> String {
    let lacking = choices.iter().filter(|keys| !keys.is_empty()).map(|keys| together(keys.iter().copied()));
    format!("missing a required key: add {}", alternatives(lacking.collect::<BTreeSet<_>>().into_iter()))
}

pub(super) fn of_size(container: Container, span: Span, size: u64) -> String {
    let noun = if container == Container::Array { "item" } else { "key" };
    format!("expected {}, found {size}", amount(span, noun))
}

pub(super) fn of_contains(graph: &Graph, node: NodeId, span: Span, count: Option<u64>) -> String {
    let found = count.map(|count| format!(", found {count}")).unwrap_or_default();
    format!("expected {} matching {}{found}", amount(span, "item"), graph.location(node))
}

pub(super) fn of_repeat(later: u64, earlier: Option<u64>) -> String {
    let earlier = earlier.map_or("an earlier one".to_owned(), |earlier| format!("item {earlier}"));
    format!("expected unique items, but item {later} repeats {earlier}")
}

/// For a rule of which nothing is known but that it fails.
pub(super) fn of_rule(graph: &Graph, rule: RuleId) -> String {
    format!("expected a value that satisfies #{}", graph.keyword_location(rule))
}

/// `value` satisfies `node`, and must not. `statement` says the node in words, if that can be done.
pub(super) fn of_negation(graph: &Graph, node: NodeId, statement: Option<&str>, value: Value<'_>) -> String {
    let checks: Vec<&Check> = graph.rules(node).map(|(_, check)| check).collect();
    let is_object = value.container() == Some(Container::Object);
    if let (
        [Check::Required { keys, if_present: None }]
        | [Check::Type(Types::OBJECT), Check::Required { keys, if_present: None }],
        true,
    ) = (&checks[..], is_object)
    {
        return match &keys[..] {
            [key] => of_refusal(Some(key.as_bytes())),
            _ => format!("the keys {} are not allowed together", together(keys.iter().map(String::as_str))),
        };
    }
    if let [test @ (Check::Type(_) | Check::Enum(_) | Check::Literal { .. } | Check::Pattern(_))] = checks[..]
    {
        let unwanted = alternatives(expectations(graph, test).into_iter());
        if !matches!(test, Check::Pattern(_)) || matches!(value.token(), Token::String(_)) {
            return format!("expected anything but {unwanted}, found {}", show(value));
        }
    }
    let mut message =
        format!("expected a value that does not match {}, found {}", graph.location(node), show(value));
    if let (true, Some(statement)) = (is_object, statement) {
        message.extend([" in which ", statement]);
    }
    message
}

pub(super) fn of_overlap(graph: &Graph, holding: &[NodeId]) -> String {
    let required = |&node: &NodeId| {
        graph.rules(node).find_map(|(_, check)| {
            if let Check::Required { keys, if_present: None } = check { Some(keys) } else { None }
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

pub(super) fn of_bad_key(key: &[u8], reason: &str) -> String {
    about_key("the key ", key, " is not allowed: ") + reason
}

/// The names that the `check` on other keys leaves out, if it is one.
pub(super) fn known_keys(check: &Check) -> Option<&[String]> {
    let Check::Members { keys: Keys::Class { except, matching, .. }, .. } = check else { return None };
    matching.is_empty().then_some(except)
}

/// `rule` allows no keys but those that `speller` knows, and those that match its patterns.
pub(super) fn of_unknown_key(graph: &Graph, rule: RuleId, speller: &Speller, key: &[u8]) -> String {
    let mut message = about_key("unknown key ", key, "");
    push_suggestion(&mut message, speller, key);
    if let Check::Members { keys: Keys::Class { except, avoiding, .. }, .. } = &graph[rule]
        && let ([], [pattern]) = (&except[..], &avoiding[..])
    {
        message.extend([": keys here must match /", &graph.patterns[pattern.index()], "/"]);
    }
    message
}

pub(super) fn of_unwanted_item(positions: Span) -> String {
    match positions.max {
        u64::MAX => format!("expected {}, found one more", amount(Span::at_most(positions.min), "item")),
        _ => "no item is allowed at this position".to_owned(),
    }
}

/// The start of `text`, if it is too long to quote.
pub(super) fn clip(text: &[u8]) -> Cow<'_, str> {
    let start = String::from_utf8_lossy(&text[..text.len().min(4 * QUOTED + 4)]);
    if text.len() <= QUOTED {
        return start;
    }
    start.chars().take(QUOTED).chain(start.chars().nth(QUOTED).map(|_| '…')).collect()
}

fn about_key(before: &str, key: &[u8], after: &str) -> String {
    let mut message = String::with_capacity(QUOTED + ROOM);
    message.push_str(before);
    push_excerpt(&mut message, key);
    message + after
}

pub(super) fn push_quoted(message: &mut String, text: &str) {
    if text.bytes().any(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
        message.push_str(&quote(text));
    } else {
        message.push('"');
        message.push_str(text);
        message.push('"');
    }
}

fn push_excerpt(message: &mut String, text: &[u8]) {
    push_quoted(message, &clip(text));
}

fn push_suggestion(message: &mut String, speller: &Speller, text: &[u8]) {
    if let Some(name) = speller.nearest(text) {
        message.push_str(": did you mean ");
        push_quoted(message, name);
        message.push('?');
    }
}

fn show(value: Value<'_>) -> Cow<'_, str> {
    match value.token() {
        Token::Open(Container::Object) => "an object".into(),
        Token::Open(Container::Array) => "an array".into(),
        Token::String(raw) => quote(&clip(&token::unescape(raw))).into(),
        _ => clip(value.text()),
    }
}

fn together<'a>(keys: impl Iterator<Item = &'a str>) -> String {
    keys.map(quote).collect::<Vec<_>>().join(" and ")
}
