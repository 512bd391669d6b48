//! Applies unlearned rules to a value in memory, as the specification describes them.
//!
//! The specification gives no meaning to references that come back to a subschema with the same value.
//! Here the second visit holds and evaluates nothing, as it does in the `jsonschema` crate.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Delegate, Unlearned};
use crate::evaluate::Evaluator;
use crate::graph::{Check, NodeId};
use crate::matchers::{Scalar, Undecided};
use crate::syntax::Container;
use crate::token;
use crate::tree::{Tree, Value};

/// How many subschemas may be open at once, which keeps the recursion within a thread's stack.
const MAX_OPEN: usize = 800;

pub(super) fn accepts(place: Delegate<'_>, rules: &Unlearned, value: Value<'_>) -> Result<bool, Undecided> {
    let found = rules.places.binary_search_by_key(&place.node, |&(node, _)| node);
    let start = rules.places[found.map_err(|_| place.refusal("has no rules in the model"))?].1;
    Interpreter::new(place, rules, MAX_OPEN).holds(start, value)
}

/// The children of a value that a subschema has evaluated, by their numbers in the tree.
type Evaluated = FxHashSet<usize>;

struct Interpreter<'a> {
    place: Delegate<'a>,
    rules: &'a Unlearned,
    /// For a subschema and a value: what it evaluates, or nothing if it fails.
    known: FxHashMap<(NodeId, usize), Option<Rc<Evaluated>>>,
    open: FxHashSet<(NodeId, usize)>,
    room: usize,
    /// How often a loop on the current value has been cut short. An answer that rests on that depends
    /// on the way by which it was asked for, and is not kept.
    loops: usize,
}

impl<'a> Interpreter<'a> {
    fn new(place: Delegate<'a>, rules: &'a Unlearned, room: usize) -> Self {
        Self { place, rules, known: FxHashMap::default(), open: FxHashSet::default(), room, loops: 0 }
    }

    /// Whether `node` holds for a value that no open subschema is being applied to.
    fn holds(&mut self, node: NodeId, value: Value<'_>) -> Result<bool, Undecided> {
        let loops = self.loops;
        let outcome = self.apply(node, value)?;
        let holds = outcome.is_some();
        if std::mem::replace(&mut self.loops, loops) != loops {
            self.known.insert((node, value.index()), outcome);
        }
        Ok(holds)
    }

    fn apply(&mut self, node: NodeId, value: Value<'_>) -> Result<Option<Rc<Evaluated>>, Undecided> {
        let (key, loops) = ((node, value.index()), self.loops);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        if self.open.len() == self.room {
            return Err(self.place.refusal(&format!("needs over {MAX_OPEN} subschemas inside one another")));
        }
        if !self.open.insert(key) {
            self.loops += 1;
            return Ok(Some(Rc::default()));
        }
        let outcome = self.evaluate(node, value)?.map(Rc::new);
        self.open.remove(&key);
        let is_quick = self.rules.subschemas[node.index()].checks.iter().all(|(check, _)| check.is_test());
        if self.loops == loops && (value.container().is_some() || !is_quick) {
            self.known.insert(key, outcome.clone());
        }
        Ok(outcome)
    }

    fn evaluate(&mut self, node: NodeId, value: Value<'_>) -> Result<Option<Evaluated>, Undecided> {
        let subschema = &self.rules.subschemas[node.index()];
        let (mut evaluated, mut ignored) = (Evaluated::default(), Evaluated::default());
        for (check, evaluates) in &subschema.checks {
            if !self.passes(check, value, if *evaluates { &mut evaluated } else { &mut ignored })? {
                return Ok(None);
            }
        }
        if let Some(rest) = value.container().and_then(|container| subschema.unevaluated[container as usize])
        {
            for child in value.children() {
                if evaluated.insert(child.index()) && !self.holds(rest, child)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(evaluated))
    }

    fn passes(
        &mut self,
        check: &Check,
        value: Value<'_>,
        evaluated: &mut Evaluated,
    ) -> Result<bool, Undecided> {
        let is = |container| value.container() == Some(container);
        let facts = || Evaluator::new(self.place.matchers);
        match check {
            Check::Members { value: node, .. } | Check::Items { value: node, .. } => {
                self.children(check, *node, value, evaluated)
            }
            Check::Names(node) => self.names(*node, value),
            Check::Required { keys, if_present } => Ok(!is(Container::Object)
                || if_present.as_ref().is_some_and(|key| value.member(key).is_none())
                || keys.iter().all(|key| value.member(key).is_some())),
            Check::Size(container, span) => Ok(!is(*container) || span.contains(facts().size(value))),
            Check::Unique => Ok(!is(Container::Array) || facts().first_repeat(value).is_none()),
            Check::Contains { value: node, count } if is(Container::Array) => {
                self.matching_items(*node, value, evaluated).map(|found| count.contains(found))
            }
            Check::Contains { .. } => Ok(true),
            Check::All(_) | Check::Literal { .. } | Check::Any(_) => {
                self.count(check.in_place(), value, evaluated).map(|it| it >= 1)
            }
            Check::One(nodes) => self.count(nodes, value, evaluated).map(|it| it == 1),
            Check::Not(node) => self.count(&[*node], value, evaluated).map(|it| it == 0),
            &Check::If([condition, then, otherwise]) => {
                let branch = if self.count(&[condition], value, evaluated)? == 1 { then } else { otherwise };
                self.count(&[branch], value, evaluated).map(|it| it == 1)
            }
            Check::Branches { .. } | Check::Delegated { .. } => {
                Err(self.place.refusal("meets a rule that no schema has"))
            }
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_) => match value.container() {
                Some(container) => Ok(!check.excludes(container)),
                None => Scalar::with(value.token(), |scalar| self.place.matchers.passes(check, scalar)),
            },
        }
    }

    /// How many of `nodes` hold for `value`. What those evaluate is added to `evaluated`.
    fn count(
        &mut self,
        nodes: &[NodeId],
        value: Value<'_>,
        evaluated: &mut Evaluated,
    ) -> Result<usize, Undecided> {
        let mut count = 0;
        for &node in nodes {
            if let Some(inner) = self.apply(node, value)? {
                evaluated.extend(inner.iter());
                count += 1;
            }
        }
        Ok(count)
    }

    /// Whether `node` holds for each member or item that `check` selects.
    fn children(
        &mut self,
        check: &Check,
        node: NodeId,
        value: Value<'_>,
        evaluated: &mut Evaluated,
    ) -> Result<bool, Undecided> {
        for (position, child) in (0..).zip(value.children()) {
            let is_selected = if let (Check::Members { keys, .. }, Some(key)) = (check, child.key()) {
                self.place.matchers.selects(keys, key.text)?
            } else {
                matches!((check, child.key()), (Check::Items { positions, .. }, None) if positions.contains(position))
            };
            if is_selected {
                if !self.holds(node, child)? {
                    return Ok(false);
                }
                evaluated.insert(child.index());
            }
        }
        Ok(true)
    }

    fn matching_items(
        &mut self,
        node: NodeId,
        array: Value<'_>,
        evaluated: &mut Evaluated,
    ) -> Result<u64, Undecided> {
        let mut count = 0;
        for item in array.children() {
            if self.holds(node, item)? {
                evaluated.insert(item.index());
                count += 1;
            }
        }
        Ok(count)
    }

    fn names(&self, node: NodeId, value: Value<'_>) -> Result<bool, Undecided> {
        for key in value.children().filter_map(Value::key) {
            let text = token::quote(&String::from_utf8_lossy(key.text));
            let tree = Tree::parse(text.as_bytes()).expect("a quoted string is JSON");
            if !Self::new(self.place, self.rules, self.room - self.open.len()).holds(node, tree.root())? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
