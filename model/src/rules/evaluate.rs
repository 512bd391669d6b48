//! The rules applied directly to a value in memory.
//!
//! No verdict comes from here. It serves to word a rejection that the automata have already made,
//! and to classify the tokens of corpus documents before there are automata to do it.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::decimal::Decimal;
use crate::graph::{Check, NodeId, RuleId};
use crate::matchers::{Matchers, Scalar, Undecided};
use crate::syntax::Container;
use crate::token::{self, Token};
use crate::tree::Value;

/// How deep the evaluation recurses before it starts afresh from further in.
const RECURSION: usize = 64;

/// Answers questions about the values of one tree, each only once.
pub struct Evaluator<'a> {
    matchers: &'a Matchers,
    known: FxHashMap<(NodeId, usize), bool>,
    depth: usize,
}

enum Pause<'a> {
    /// The stack is deep: answer this first, then try again.
    First(NodeId, Value<'a>),
    Undecided(Undecided),
}

impl From<Undecided> for Pause<'_> {
    fn from(undecided: Undecided) -> Self {
        Self::Undecided(undecided)
    }
}

impl<'a> Evaluator<'a> {
    /// An evaluator that knows nothing yet.
    pub fn new(matchers: &'a Matchers) -> Self {
        Self { matchers, known: FxHashMap::default(), depth: 0 }
    }

    /// Whether `value` satisfies `node`.
    pub fn holds(&mut self, node: NodeId, value: Value<'a>) -> Result<bool, Undecided> {
        self.persist(|this| this.node(node, value))
    }

    /// Whether `value` satisfies `rule`.
    pub fn passes(&mut self, rule: RuleId, value: Value<'a>) -> Result<bool, Undecided> {
        self.persist(|this| this.rule(rule, value))
    }

    /// Whether the unescaped `key` satisfies `node`.
    pub fn names(&self, node: NodeId, key: &[u8]) -> Result<bool, Undecided> {
        let text = serde_json::Value::from(String::from_utf8_lossy(key)).to_string();
        let tree = crate::tree::Tree::parse(text.as_bytes());
        tree.as_ref().map_or(Ok(false), |tree| Evaluator::new(self.matchers).holds(node, tree.root()))
    }

    /// The children of `value` to which the members or items `check` applies.
    pub fn targets(&self, check: &Check, value: Value<'a>) -> Result<Vec<Value<'a>>, Undecided> {
        let mut targets = Vec::new();
        for (position, child) in (0..).zip(value.children()) {
            if self.applies(check, position, child)? {
                targets.push(child);
            }
        }
        Ok(targets)
    }

    /// Whether the members or items `check` applies to the `child` at `position`.
    pub fn applies(&self, check: &Check, position: u64, child: Value<'a>) -> Result<bool, Undecided> {
        match (check, child.key()) {
            (Check::Members { keys, .. }, Some(key)) => self.matchers.selects(keys, key.text),
            (Check::Items { positions, .. }, None) => Ok(positions.contains(position)),
            _ => Ok(false),
        }
    }

    fn persist(&mut self, ask: impl Fn(&mut Self) -> Result<bool, Pause<'a>>) -> Result<bool, Undecided> {
        let mut waiting = Vec::new();
        loop {
            self.depth = 0;
            let answer = match waiting.last() {
                Some(&(node, value)) => self.node(node, value),
                None => ask(self),
            };
            match answer {
                Ok(verdict) if waiting.pop().is_none() => return Ok(verdict),
                Ok(_) => {}
                Err(Pause::First(node, value)) => waiting.push((node, value)),
                Err(Pause::Undecided(undecided)) => return Err(undecided),
            }
        }
    }

    fn node(&mut self, node: NodeId, value: Value<'a>) -> Result<bool, Pause<'a>> {
        if let Some(&verdict) = self.known.get(&(node, value.index())) {
            return Ok(verdict);
        }
        if self.depth == RECURSION {
            return Err(Pause::First(node, value));
        }
        self.depth += 1;
        let (mut verdict, is_halfway) = (true, self.depth == RECURSION / 2);
        for (rule, _) in self.matchers.graph().rules(node) {
            verdict = verdict
                && self.rule(rule, value).map_err(|pause| match pause {
                    // Starting afresh from halfway down keeps a wide value from pausing at each child.
                    Pause::First(..) if is_halfway => Pause::First(node, value),
                    other => other,
                })?;
        }
        self.depth -= 1;
        self.known.insert((node, value.index()), verdict);
        Ok(verdict)
    }

    fn rule(&mut self, rule: RuleId, value: Value<'a>) -> Result<bool, Pause<'a>> {
        let check = &self.matchers.graph()[rule];
        let container = value.container();
        Ok(match check {
            Check::Members { value: node, .. } | Check::Items { value: node, .. } => {
                let targets = self.targets(check, value)?;
                self.count(targets.iter().map(|&child| (*node, child)))? == targets.len()
            }
            Check::Names(node) => {
                let mut keys = value.children().filter_map(Value::key);
                keys.try_fold(true, |all, key| self.names(*node, key.text).map(|this| all && this))?
            }
            Check::Required { keys, if_present } => {
                container != Some(Container::Object)
                    || if_present.as_ref().is_some_and(|key| !value.has(key))
                    || keys.iter().all(|key| value.has(key))
            }
            Check::Size(kind, span) => container != Some(*kind) || span.contains(size(value)),
            Check::Unique => container != Some(Container::Array) || first_repeat(value).is_none(),
            Check::Contains { value: node, count } => {
                container != Some(Container::Array)
                    || count.contains(self.count(value.children().map(|item| (*node, item)))? as u64)
            }
            Check::Delegated { .. } => self.matchers.delegate(rule.node, value.text())?,
            Check::All(node) | Check::Literal { node, .. } => self.node(*node, value)?,
            Check::Not(node) => !self.node(*node, value)?,
            Check::Any(nodes) => self.count(nodes.iter().map(|&node| (node, value)))? >= 1,
            Check::One(nodes) => self.count(nodes.iter().map(|&node| (node, value)))? == 1,
            Check::Branches { nodes, at_least } => {
                self.count(nodes.iter().map(|&node| (node, value)))? >= usize::from(*at_least)
            }
            &Check::If([condition, then, otherwise]) => {
                let branch = if self.node(condition, value)? { then } else { otherwise };
                self.node(branch, value)?
            }
            test => match container {
                Some(container) => !test.excludes(container),
                None => Scalar::with(value.token(), |scalar| self.matchers.passes(test, scalar))?,
            },
        })
    }

    fn count(&mut self, mut pairs: impl Iterator<Item = (NodeId, Value<'a>)>) -> Result<usize, Pause<'a>> {
        pairs.try_fold(0, |count, (node, value)| Ok(count + usize::from(self.node(node, value)?)))
    }
}

/// How many distinct keys, or how many items, `value` has.
pub fn size(value: Value<'_>) -> u64 {
    let size = match value.container() {
        Some(Container::Object) => {
            value.children().filter_map(Value::key).map(|key| key.text).collect::<FxHashSet<_>>().len()
        }
        _ => value.children().count(),
    };
    size as u64
}

/// The positions of the first item of `array` that equals an earlier one, and of that earlier one.
pub fn first_repeat(array: Value<'_>) -> Option<(usize, usize)> {
    #[derive(PartialEq, Eq, Hash)]
    enum Form<'a> {
        Literal(Option<bool>),
        Number(i8, Vec<u8>, i128),
        String(Cow<'a, [u8]>),
        Array(Vec<usize>),
        Object(Vec<(&'a [u8], usize)>),
    }

    // Equal values get the same number. Going backwards numbers children before their parents.
    let mut forms = FxHashMap::default();
    let mut numbers = FxHashMap::<usize, usize>::default();
    for value in array.descendants().rev() {
        let number = |child: Value<'_>| numbers[&child.index()];
        let form = match value.token() {
            Token::Open(Container::Array) => Form::Array(value.children().map(number).collect()),
            Token::Open(Container::Object) => {
                let members = value.children().filter_map(|child| Some((child.key()?.text, number(child))));
                let mut members: Vec<_> = members.collect();
                members.sort();
                Form::Object(members)
            }
            Token::Number(text) => {
                let decimal = Decimal::new(text);
                Form::Number(decimal.sign(), decimal.digits().collect(), decimal.scale())
            }
            Token::String(raw) => Form::String(token::unescape(raw)),
            Token::Bool(value) => Form::Literal(Some(value)),
            _ => Form::Literal(None),
        };
        let next = forms.len();
        numbers.insert(value.index(), *forms.entry(form).or_insert(next));
    }
    let mut first_seen = FxHashMap::default();
    array.children().enumerate().find_map(|(position, item)| {
        first_seen.insert(numbers[&item.index()], position).map(|earlier| (position, earlier))
    })
}
