//! A subschema as a statement about a value, such as `"kind" is "tunnel"`, for the conditions that are simple
//! enough to be said.

use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::{Check, Graph, Keys, NodeId, RuleId, Span, Types};
use roca_json_model::token::quote;
use roca_json_model::tree::Value;
use roca_json_model::wording::alternatives;

use super::message::{expectations, push_quoted};

const MAX_CLAUSES: usize = 4;
const MAX_DEPTH: usize = 6;
/// How many rules are read before a condition is given up as too long to say.
const MAX_RULES: usize = 64;

/// Clauses that all hold just where a node does.
pub(super) struct Statement {
    location: String,
    /// Empty if the node cannot be said.
    clauses: Vec<Clause>,
}

/// One thing that is asked of the member at `path`.
struct Clause {
    path: Vec<String>,
    /// The rule that asks it, and how much of the path leads to that rule's value. A clause without one asks
    /// only that the member be there.
    rule: Option<(RuleId, usize)>,
    /// The words for its holding, and for its failing.
    met: String,
    unmet: String,
}

impl Statement {
    pub(super) fn new(graph: &Graph, node: NodeId) -> Self {
        let clauses = ConditionReader { graph, rules: MAX_RULES }.node(node, &[], 0);
        let clauses = clauses.filter(|clauses| clauses.len() <= MAX_CLAUSES).unwrap_or_default();
        Self { location: graph.location(node), clauses }
    }

    pub(super) fn is_simple(&self) -> bool {
        !self.clauses.is_empty()
    }

    /// Appends why `value` satisfies it. A clause that holds only because its member is absent says so.
    pub(super) fn say_met(&self, evaluator: &Evaluator<'_>, value: Value<'_>, text: &mut String) {
        if !self.is_simple() {
            text.extend([&self.location, " holds"]);
        }
        for (number, clause) in self.clauses.iter().enumerate() {
            text.push_str(if number == 0 { "" } else { " and " });
            match absent_key(evaluator, value, &clause.path) {
                Some(key) => say_absent(key, text),
                None => text.push_str(&clause.met),
            }
        }
    }

    /// Appends one reason why `value` does not satisfy it.
    pub(super) fn say_unmet<'a>(&self, evaluator: &mut Evaluator<'a>, value: Value<'a>, text: &mut String) {
        let member = |path: &[String]| path.iter().try_fold(value, |value, key| value.member(key));
        let mut fails = |clause: &&Clause| {
            let tested = clause.rule.and_then(|(rule, keys)| Some((rule, member(&clause.path[..keys])?)));
            member(&clause.path).is_some()
                && tested.is_some_and(|(rule, it)| evaluator.passes(rule, it) == Ok(false))
        };
        if let Some(clause) = self.clauses.iter().find(&mut fails) {
            text.push_str(&clause.unmet);
        } else if let Some(key) = self.clauses.iter().find_map(|it| absent_key(evaluator, value, &it.path)) {
            say_absent(key, text);
        } else {
            text.extend([&self.location, " does not hold"]);
        }
    }

    /// Whether one of its clauses is about this key of the value itself.
    pub(super) fn is_about(&self, key: &str) -> bool {
        self.clauses.iter().any(|clause| clause.path.first().is_some_and(|first| first == key))
    }
}

fn subject(path: &[String]) -> String {
    path.last().map_or("the value".to_owned(), |key| quote(key))
}

fn say_absent(key: &str, text: &mut String) {
    push_quoted(text, key);
    text.push_str(" is absent");
}

/// The first key of `path` that `value` is known to lack.
fn absent_key<'p>(evaluator: &Evaluator<'_>, mut value: Value<'_>, path: &'p [String]) -> Option<&'p str> {
    for key in path {
        match value.member(key) {
            Some(member) => value = member,
            None => return (!evaluator.has_key(value, key)).then_some(key),
        }
    }
    None
}

impl Clause {
    fn is(path: &[String], rule: RuleId, what: &str) -> Self {
        let subject = subject(path);
        let (met, unmet) = (format!("{subject} is {what}"), format!("{subject} is not {what}"));
        Self { path: path.to_vec(), rule: Some((rule, path.len())), met, unmet }
    }

    fn has(path: &[String], key: &str) -> Self {
        let (met, unmet) = (format!("{} is present", quote(key)), format!("{} is absent", quote(key)));
        Self { path: [path, &[key.to_owned()]].concat(), rule: None, met, unmet }
    }

    /// The opposite, as the `rule` for the member at `path` asks it.
    fn denied(self, path: &[String], rule: RuleId) -> Self {
        Self { path: self.path, rule: Some((rule, path.len())), met: self.unmet, unmet: self.met }
    }
}

struct ConditionReader<'g> {
    graph: &'g Graph,
    /// How many more rules it may read.
    rules: usize,
}

impl ConditionReader<'_> {
    /// What `node` says of the member at `path`, if all of it can be said.
    fn node(&mut self, node: NodeId, path: &[String], depth: usize) -> Option<Vec<Clause>> {
        let (graph, mut clauses) = (self.graph, Vec::new());
        self.rules = self.rules.checked_sub(graph[node].rules.len()).filter(|_| depth < MAX_DEPTH)?;
        let says_more = graph[node].rules.len() > 1;
        let has_enum = graph.rules(node).any(|(_, check)| matches!(check, Check::Enum(_)));
        let goes_without_saying = |types| has_enum || (says_more && types == Types::OBJECT);
        for (rule, check) in graph.rules(node) {
            if !matches!(check, &Check::Type(types) if goes_without_saying(types)) {
                clauses.extend(self.rule(rule, path, depth + 1)?);
            }
        }
        // To say what a member is says that it is present.
        let described: Vec<_> =
            clauses.iter().filter(|it| it.rule.is_some()).map(|it| it.path.clone()).collect();
        clauses.retain(|it| it.rule.is_some() || !described.iter().any(|path| path.starts_with(&it.path)));
        Some(clauses)
    }

    fn rule(&mut self, rule: RuleId, path: &[String], depth: usize) -> Option<Vec<Clause>> {
        let graph = self.graph;
        let mut single = |node| self.node(node, path, depth).filter(|clauses| clauses.len() == 1)?.pop();
        match &graph[rule] {
            test @ (Check::Type(_)
            | Check::Enum(_)
            | Check::Literal { .. }
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)) => {
                Some(vec![Clause::is(path, rule, &alternatives(expectations(graph, test).into_iter()))])
            }
            Check::Never => {
                path.split_last().map(|(key, outer)| vec![Clause::has(outer, key).denied(path, rule)])
            }
            Check::Required { keys, if_present: None } => {
                Some(keys.iter().map(|key| Clause::has(path, key)).collect())
            }
            Check::Not(node) => Some(vec![single(*node)?.denied(path, rule)]),
            // Beside or inside anything else, a choice would need brackets.
            Check::Any(nodes)
                if depth == 1 && graph[rule.node].rules.len() == 1 && nodes.len() <= MAX_CLAUSES =>
            {
                let each = nodes.iter().map(|&node| single(node).map(|clause| (clause.met, clause.unmet)));
                let (met, unmet): (Vec<String>, Vec<String>) = each.collect::<Option<_>>()?;
                let (met, unmet) = (met.join(" or "), unmet.join(" and "));
                Some(vec![Clause { path: Vec::new(), rule: Some((rule, 0)), met, unmet }])
            }
            Check::Members { keys: Keys::Name(key), value } => {
                self.node(*value, &[path, std::slice::from_ref(key)].concat(), depth)
            }
            &Check::Contains { value, count } if count == Span::at_least(1) => {
                let each = self.node(value, &[], depth).filter(|clauses| !clauses.is_empty())?;
                let item = each.into_iter().map(|clause| clause.met).collect::<Vec<_>>().join(" and ");
                let [met, unmet] =
                    ["an", "no"].map(|some| format!("{} has {some} item where {item}", subject(path)));
                Some(vec![Clause { path: path.to_vec(), rule: Some((rule, path.len())), met, unmet }])
            }
            Check::All(node) => self.node(*node, path, depth),
            Check::Required { .. }
            | Check::Members { .. }
            | Check::Names(_)
            | Check::Items { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::Any(_)
            | Check::One(_)
            | Check::If(_) => None,
        }
    }
}
