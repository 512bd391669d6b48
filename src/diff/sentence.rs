//! Says what changed.
//!
//! A sentence always goes from the old version to the new. The rule that rejects the witness is the new
//! one's in the backward direction and the old one's in the forward direction, so each has two forms.

use std::fmt;
use std::mem::discriminant;

use roca_json_model::graph::{Check, Constant, Graph, NodeId, RuleId, Span, Types};
use roca_json_model::syntax::Container;
use roca_json_model::wording::{alternatives, amount};
use roca_json_solver::{Step, Value};

use super::Direction;
use super::observation::Spot;
use super::walk::{Side, Task, Walk};

/// The most keys that a sentence lists, and the most characters of a value that it shows.
const LISTED: usize = 8;
const SHOWN: usize = 60;

const TYPE_NAMES: [(Types, &str); 8] = [
    (Types::OBJECT, "an object"),
    (Types::ARRAY, "an array"),
    (Types::STRING, "a string"),
    (Types::NUMBER, "a number"),
    (Types::INTEGER, "an integer"),
    (Types::WRITTEN_INTEGER, "an integer written without a fraction"),
    (Types::BOOLEAN, "a boolean"),
    (Types::NULL, "null"),
];

/// What a sentence is about.
#[derive(Clone)]
pub(super) enum Subject {
    Document,
    Words(String),
}

impl Subject {
    /// The subject for a child of this one.
    pub(super) fn below(&self, step: &Step) -> Self {
        Self::Words(match step {
            Step::Key(key) => format!("`{key}`"),
            Step::Keys(_) => format!("a member of {self}"),
            Step::Items(positions) if positions.min == positions.max => {
                format!("item {} of {self}", positions.min)
            }
            Step::Items(_) => format!("an item of {self}"),
        })
    }

    /// Words that say which object a key is in, unless it is the document.
    fn within(&self) -> String {
        match self {
            Self::Document => String::new(),
            Self::Words(words) => format!(" in {words}"),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if let Self::Words(words) = self { words } else { "the document" })
    }
}

impl Task {
    /// `sentence`, made no wider than the task's subschema is.
    pub(super) fn qualify(&self, sentence: String) -> String {
        if self.is_conditional { format!("in some cases, {sentence}") } else { sentence }
    }
}

impl Walk<'_> {
    /// Why `rule` rejects `value`, as a change from the source's rule of the same sort, and where that is.
    pub(super) fn describe(
        &mut self,
        task: &Task,
        rule: RuleId,
        value: Value,
        peers: &[RuleId],
    ) -> (String, Spot) {
        let (Side { graph, .. }, source, subject) = (self.target, self.source.graph, &task.subject);
        let check = &graph[rule];
        let counterpart =
            self.rules_that_apply(task, value).into_iter().find(|&peer| is_same_sort(&source[peer], check));
        // One branch of a union does not say all that the source allowed.
        let is_one_of_several = matches!(check, Check::Type(_) | Check::Enum(_))
            && peers.iter().any(|&peer| matches!(source[peer], Check::Any(_) | Check::One(_)));
        let before =
            counterpart.filter(|_| !is_one_of_several).and_then(|peer| demand(source, &source[peer]));

        let message = match (check, demand(graph, check), before) {
            (Check::Required { keys, if_present }, ..) => {
                self.describe_required(subject, keys, if_present.as_ref(), value)
            }
            (Check::Enum(kept), ..)
                if let Some(lost) = counterpart.and_then(|peer| lost_constants(&source[peer], kept)) =>
            {
                self.describe_lost(subject, &lost)
            }
            (Check::Names(names), ..) if let Some(key) = self.rejected_key(*names, value) => {
                format!(
                    "`{key}` is {} as a key{}",
                    self.by_direction("no longer allowed", "now allowed"),
                    subject.within()
                )
            }
            (Check::Any(branches) | Check::One(branches), ..)
                if let Some((key, tag)) = self.unknown_tag(branches, value) =>
            {
                self.describe_lost(&Subject::Words(format!("`{key}`{}", subject.within())), &tag)
            }
            (_, Some(strict), Some(lenient)) => {
                let (old, new) = self.by_direction((&lenient, &strict), (&strict, &lenient));
                format!("{subject} was {old}, and is now {new}")
            }
            (_, Some(strict), None) => {
                format!("{subject} {} be {strict}", self.by_direction("must now", "need no longer"))
            }
            (_, None, _) => self.describe_by_example(subject, rule, value),
        };
        (
            task.qualify(message),
            counterpart
                .map_or_else(|| Spot::of_node(source, task.nearest), |peer| Spot::of_rule(source, peer)),
        )
    }

    /// The target allows no child where `step` leads. The source declared the `lost` keys among those.
    pub(super) fn describe_forbidden(&self, task: &Task, rule: RuleId, step: &Step, lost: &[&str]) -> String {
        let (subject, allowed) = (&task.subject, self.by_direction("no longer allowed", "now allowed"));
        let within = subject.within();
        match step {
            Step::Key(key) => format!("`{key}` is {allowed}{within}"),
            Step::Keys(_) if !lost.is_empty() => format!("{} {allowed}{within}", keys_are(lost)),
            Step::Keys(_) if self.target.graph.keyword(rule) == "patternProperties" => {
                format!("keys that match this pattern are {allowed}{within}")
            }
            Step::Keys(_) => format!("keys other than those declared are {allowed}{within}"),
            Step::Items(Span { min: 0, max: u64::MAX }) => format!("items are {allowed}{within}"),
            Step::Items(Span { min, max: u64::MAX }) => {
                format!("more than {} {allowed}{within}", are(*min, "item"))
            }
            Step::Items(Span { min, .. }) => format!("an item at position {min} is {allowed}{within}"),
        }
    }

    pub(super) fn describe_undeclared(&self, task: &Task, key: &str) -> String {
        let change = self.by_direction(
            "was not declared, so it could be anything, and is now restricted",
            "is no longer declared, so it can now be anything",
        );
        format!("`{key}`{} {change}", task.subject.within())
    }

    fn describe_required(
        &self,
        subject: &Subject,
        keys: &[String],
        if_present: Option<&String>,
        value: Value,
    ) -> String {
        let present = self.solver.children(value).into_iter().filter_map(|(key, _)| self.solver.as_str(key?));
        let present: Vec<&str> = present.collect();
        let missing: Vec<&str> =
            keys.iter().map(String::as_str).filter(|key| !present.contains(key)).collect();
        let beside = if_present.map(|key| format!(" beside `{key}`")).unwrap_or_default();
        format!(
            "{} {} required{beside}{}",
            keys_are(&missing),
            self.by_direction("now", "no longer"),
            subject.within()
        )
    }

    fn describe_lost(&self, subject: &Subject, lost: &str) -> String {
        format!("{subject} can {} be {lost}", self.by_direction("no longer", "now"))
    }

    /// For a rule that cannot be put in a few words, the witness has to speak.
    fn describe_by_example(&mut self, subject: &Subject, rule: RuleId, value: Value) -> String {
        let Side { graph, schema } = self.target;
        let text = self.solver.text(value);
        let shown: String = text.chars().take(SHOWN).chain(text.chars().nth(SHOWN).map(|_| '…')).collect();
        let branches = graph[rule].in_place();
        let holding = branches.iter().filter(|&&it| self.holds(self.solver.node(schema, it), value)).count();
        let (keyword, now) = (graph.keyword(rule), self.by_direction("", "the old "));
        let reason = match (keyword, holding) {
            ("", _) => format!("{now}`false` rejects"),
            ("anyOf" | "oneOf", 0) => format!("no branch of {now}`{keyword}` accepts"),
            ("oneOf", _) => format!("{holding} branches of {now}`oneOf` accept"),
            _ => format!("{now}`{keyword}` rejects"),
        };
        format!("{}, which {reason}", self.describe_lost(subject, &shown))
    }

    /// A key of `object` that fails the target's `names`.
    fn rejected_key(&mut self, names: NodeId, object: Value) -> Option<String> {
        let rejected = !self.solver.node(self.target.schema, names);
        let key = self
            .solver
            .children(object)
            .into_iter()
            .filter_map(|(key, _)| key)
            .find(|&key| self.holds(rejected, key))?;
        self.solver.as_str(key).map(str::to_owned)
    }

    /// A tag of `object`, with its value, that all the target's `branches` ask to be something else.
    fn unknown_tag(&mut self, branches: &[NodeId], object: Value) -> Option<(String, String)> {
        let tags = self.tags(branches);
        self.solver.children(object).into_iter().find_map(|(key, tag)| {
            let (key, constants) = tags.get_key_value(self.solver.as_str(key?)?)?;
            let is_unknown =
                constants.len() >= branches.len() && constants.iter().all(|&(_, it)| self.holds(!it, tag));
            is_unknown.then(|| ((*key).to_owned(), self.solver.text(tag)))
        })
    }

    fn by_direction<T>(&self, backward: T, forward: T) -> T {
        match self.direction {
            Direction::Backward => backward,
            Direction::Forward => forward,
        }
    }
}

/// Whether two checks are two versions of one keyword.
fn is_same_sort(one: &Check, other: &Check) -> bool {
    let is_upper = |span: &Span| span.max < u64::MAX;
    match (one, other) {
        (Check::Length(one), Check::Length(other)) => is_upper(one) == is_upper(other),
        (Check::Size(kind, one), Check::Size(other_kind, other)) => {
            kind == other_kind && is_upper(one) == is_upper(other)
        }
        (Check::Contains { count: one, .. }, Check::Contains { count: other, .. }) => {
            is_upper(one) == is_upper(other)
        }
        (Check::Any(_) | Check::One(_), Check::Any(_) | Check::One(_)) => true,
        _ => discriminant(one) == discriminant(other),
    }
}

/// What `check` asks a value to be, if that can be said in a few words.
fn demand(graph: &Graph, check: &Check) -> Option<String> {
    Some(match check {
        Check::Type(types) => {
            let names =
                TYPE_NAMES.iter().filter(|(one, _)| types.meets(*one)).map(|&(_, name)| name.to_owned());
            alternatives(Vec::from_iter(names).into_iter())
        }
        Check::Enum(constants) if !constants.is_empty() => {
            alternatives(constants.iter().map(Constant::to_json))
        }
        Check::Literal { expected, .. } => expected.clone(),
        Check::Minimum { limit, exclusive } => {
            format!("{} {limit}", if *exclusive { "more than" } else { "at least" })
        }
        Check::Maximum { limit, exclusive } => {
            format!("{} {limit}", if *exclusive { "less than" } else { "at most" })
        }
        Check::MultipleOf(divisor) => format!("a multiple of {divisor}"),
        Check::Length(span) => format!("{} long", amount(*span, "character")),
        Check::Pattern(pattern) => format!("a string matching /{}/", graph.patterns[pattern.index()]),
        Check::Format(format) => format!("in the format {}", graph.formats[format.index()].name),
        Check::Size(Container::Array, span) => format!("an array of {}", amount(*span, "item")),
        Check::Size(Container::Object, span) => format!("an object of {}", amount(*span, "key")),
        Check::Unique => "an array of unique items".to_owned(),
        Check::Never
        | Check::Enum(_)
        | Check::Members { .. }
        | Check::Names(_)
        | Check::Items { .. }
        | Check::Required { .. }
        | Check::Contains { .. }
        | Check::Branches { .. }
        | Check::Delegated { .. }
        | Check::All(_)
        | Check::Any(_)
        | Check::One(_)
        | Check::Not(_)
        | Check::If(_) => return None,
    })
}

/// The constants of `lenient` that are not `kept`. If one constant has replaced another, there is more to say.
fn lost_constants(lenient: &Check, kept: &[Constant]) -> Option<String> {
    let Check::Enum(constants) = lenient else { return None };
    let kept_texts: rustc_hash::FxHashSet<String> = kept.iter().map(Constant::to_json).collect();
    let lost: Vec<String> =
        constants.iter().map(Constant::to_json).filter(|it| !kept_texts.contains(it)).collect();
    (!lost.is_empty() && lost.len() < constants.len()).then(|| alternatives(lost.into_iter()))
}

/// `1 item is`, or `2 items are`.
fn are(count: u64, noun: &str) -> String {
    if count == 1 { format!("1 {noun} is") } else { format!("{count} {noun}s are") }
}

/// The keys as the subject of a sentence, with its verb.
fn keys_are(keys: &[&str]) -> String {
    let mut names: Vec<String> = keys.iter().take(LISTED).map(|key| format!("`{key}`")).collect();
    names.extend((keys.len() > LISTED).then(|| "more".to_owned()));
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last} are", others.join(", ")),
        _ => format!("{} is", names.concat()),
    }
}
