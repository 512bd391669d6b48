//! A subschema as a statement about a value, such as `"kind" is "tunnel"`, for the conditions that are simple
//! enough to be said.

use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::{Check, Graph, Keys, NodeId, Types, alternatives};
use roca_json_model::token::quote;
use roca_json_model::tree::Value;

use super::message::expectations;

const MAX_CLAUSES: usize = 4;
const MAX_DEPTH: usize = 6;
/// How many rules are read before a condition is given up as too long to say.
const MAX_RULES: usize = 64;

const PRESENT: &str = "present";

/// Clauses that all hold just where a node does.
pub(super) struct Statement {
    node: NodeId,
    /// Empty if the node cannot be said.
    clauses: Vec<Clause>,
}

/// The member at `path` is, or is not, `what`.
struct Clause {
    path: Vec<String>,
    is_denied: bool,
    what: String,
    /// The whole clause.
    words: String,
}

impl Statement {
    pub(super) fn new(graph: &Graph, node: NodeId) -> Self {
        let clauses = Reader { graph, rules: MAX_RULES }.node(node, &[], 0);
        Self { node, clauses: clauses.filter(|clauses| clauses.len() <= MAX_CLAUSES).unwrap_or_default() }
    }

    pub(super) fn is_simple(&self) -> bool {
        !self.clauses.is_empty()
    }

    /// Appends the statement. With a `value` that satisfies it, a clause that holds only because its member is
    /// absent says so instead.
    pub(super) fn say(&self, graph: &Graph, value: Option<(&Evaluator<'_>, Value<'_>)>, text: &mut String) {
        if !self.is_simple() {
            text.extend([&graph.location(self.node), " holds"]);
        }
        for (number, clause) in self.clauses.iter().enumerate() {
            text.push_str(if number == 0 { "" } else { " and " });
            match value.and_then(|(evaluator, value)| absent_key(evaluator, value, &clause.path)) {
                Some(key) => text.extend([&quote(key), " is absent"]),
                None => text.push_str(&clause.words),
            }
        }
    }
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
    fn new(path: Vec<String>, is_denied: bool, what: String) -> Self {
        let subject = path.last().map_or("the value".to_owned(), |key| quote(key));
        let words = match (is_denied, what.as_str()) {
            (true, PRESENT) => format!("{subject} is absent"),
            (true, _) => format!("{subject} is not {what}"),
            (false, _) => format!("{subject} is {what}"),
        };
        Self { path, is_denied, what, words }
    }
}

struct Reader<'g> {
    graph: &'g Graph,
    /// How many more rules it may read.
    rules: usize,
}

impl Reader<'_> {
    /// What `node` says of the member at `path`, if all of it can be said.
    fn node(&mut self, node: NodeId, path: &[String], depth: usize) -> Option<Vec<Clause>> {
        let (graph, mut clauses) = (self.graph, Vec::new());
        self.rules = self.rules.checked_sub(graph[node].rules.len()).filter(|_| depth < MAX_DEPTH)?;
        let says_more = graph[node].rules.len() > 1;
        let has_enum = graph.rules(node).any(|(_, check)| matches!(check, Check::Enum(_)));
        for (_, check) in graph.rules(node) {
            let is_implied = |types| has_enum || (says_more && types == Types::OBJECT);
            if !matches!(check, &Check::Type(types) if is_implied(types)) {
                clauses.extend(self.check(check, path, depth + 1)?);
            }
        }
        // To say what a member is says that it is present.
        let is_bare = |clause: &Clause| clause.what == PRESENT && !clause.is_denied;
        let is_implied = |clause: &Clause| {
            is_bare(clause)
                && clauses.iter().any(|other| !is_bare(other) && other.path.starts_with(&clause.path))
        };
        let mut is_kept = clauses.iter().map(|clause| !is_implied(clause)).collect::<Vec<_>>().into_iter();
        clauses.retain(|_| is_kept.next() == Some(true));
        Some(clauses)
    }

    fn check(&mut self, check: &Check, path: &[String], depth: usize) -> Option<Vec<Clause>> {
        let further = |key: &String| [path, std::slice::from_ref(key)].concat();
        let mut single =
            |node| <[Clause; 1]>::try_from(self.node(node, path, depth)?).ok().map(|[clause]| clause);
        match check {
            Check::Type(_)
            | Check::Enum(_)
            | Check::Literal { .. }
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_) => Some(vec![Clause::new(
                path.to_vec(),
                false,
                alternatives(expectations(self.graph, check).into_iter()),
            )]),
            Check::Never if !path.is_empty() => {
                Some(vec![Clause::new(path.to_vec(), true, PRESENT.to_owned())])
            }
            Check::Required { keys, if_present: None } => {
                Some(keys.iter().map(|key| Clause::new(further(key), false, PRESENT.to_owned())).collect())
            }
            Check::Not(node) => single(*node).map(|it| vec![Clause::new(it.path, !it.is_denied, it.what)]),
            Check::Any(nodes) if nodes.len() <= MAX_CLAUSES => {
                let each: Vec<String> =
                    nodes.iter().map(|&node| Some(single(node)?.words)).collect::<Option<_>>()?;
                // Inside anything else, a choice would need brackets.
                let words = (depth == 1).then(|| each.join(" or "))?;
                Some(vec![Clause { path: Vec::new(), is_denied: false, what: String::new(), words }])
            }
            Check::Members { keys: Keys::Name(key), value } => self.node(*value, &further(key), depth),
            Check::All(node) => self.node(*node, path, depth),
            Check::Never
            | Check::Required { .. }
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
