//! The automata that run side by side inside one container, and what each token does to them.
//!
//! This is the meaning of a model, written plainly and with no regard for speed: `table` remembers
//! every answer given here, so each is worked out once.
//!
//! A *thread* is one unit's automaton reading the container. It is there because it was already
//! reading the enclosing one, or because a thread there called it on this value, or because a thread
//! here wants its verdict as a branch. No unit is started twice on one value.

mod doom;
mod layout;
mod scalar;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use roca_json_model::Program;
use roca_json_model::alphabet::{Clauses, PlaceId};
use roca_json_model::automaton::StateId;
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::matchers::{Matchers, Scalar, Undecided};
use roca_json_model::syntax::Container;

pub(crate) use doom::{Blame, Grievance, Grievances};
use layout::Entry;
pub(crate) use layout::{Layout, Layouts};
use scalar::ScalarJudge;

/// How many threads of a container are asked whether each alone matters. The rest are found out later.
const MAX_DEMANDS: usize = 64;

/// Where the threads of one container stand. It means the same to every worker.
#[derive(Debug, Clone, Eq)]
pub(crate) struct Config {
    pub(crate) layout: Arc<Layout>,
    /// The state of each thread.
    states: Vec<StateId>,
    /// The items or distinct keys so far, as far as any rule tells them apart.
    pub(crate) position: u64,
    /// The items that satisfied each `contains`, likewise.
    tallies: Vec<u64>,
    /// Sets of threads. Once all of one set are dead, the document is sure to be invalid.
    demands: Vec<Vec<usize>>,
}

/// A place for one value: a configuration, and the rules that the value's key or position picks.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub(crate) config: Arc<Config>,
    pub(crate) picks: Vec<Pick>,
}

/// One rule of one thread that applies to a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Pick {
    thread: usize,
    clause: Clauses,
    /// `None` for the document, which no rule asks for.
    pub(crate) rule: Option<RuleId>,
    pub(crate) node: NodeId,
    pub(crate) way: Way,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Way {
    /// The thread reads the value itself, at this place.
    Nested(PlaceId),
    /// The thread reads the node's verdict on it.
    Call,
    /// That verdict is counted in this tally.
    Tally(usize),
    /// The key alone has failed the node.
    BadKey,
}

/// The states of a container's threads after its closing bracket.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Outcome {
    layout: Arc<Layout>,
    states: Vec<StateId>,
}

/// A value that has been read to its end.
#[derive(Clone, Copy)]
pub(crate) enum Finished<'a> {
    Scalar(Scalar<'a>),
    Container(&'a Outcome),
}

/// What a frame knows of its container at the closing bracket.
pub(crate) struct Facts<'a> {
    /// Whether the watched key with this number was seen.
    pub(crate) has_key: &'a dyn Fn(usize) -> bool,
    /// How many members or items there were.
    pub(crate) len: u64,
    /// The position of the first item that repeats an earlier one.
    pub(crate) repeat: Option<u64>,
    /// The container's text, if a delegated rule needs it.
    pub(crate) text: &'a [u8],
}

/// Item by item, because `memcmp` on empty vectors is very slow on some processors.
impl PartialEq for Config {
    fn eq(&self, other: &Self) -> bool {
        (&self.layout, self.position) == (&other.layout, other.position)
            && self.states.iter().eq(&other.states)
            && self.tallies.iter().eq(&other.tallies)
            && self.demands == other.demands
    }
}

impl Hash for Config {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.layout, self.position, &self.states, &self.tallies, &self.demands).hash(hasher);
    }
}

impl Config {
    /// The configuration just inside an opening bracket.
    fn new(layout: Arc<Layout>) -> Self {
        let states = layout.threads.iter().map(|thread| thread.first).collect();
        Self { states, position: 0, tallies: vec![0; layout.tallies.len()], demands: Vec::new(), layout }
    }

    /// Inside a container that nothing is asked of, or between documents.
    pub(crate) fn free(container: Option<Container>) -> Self {
        Self::new(Arc::new(Layout::empty(container)))
    }

    /// Whether no automaton reads the container, and so none reads anything in it.
    pub(crate) fn is_free(&self) -> bool {
        self.layout.threads.is_empty()
    }

    /// The rules of the live threads, each with its thread and clause.
    pub(crate) fn live_rules<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (usize, Clauses, RuleId)> {
        let live = self.layout.threads.iter().enumerate().filter(|&(index, _)| self.states[index].is_live());
        live.flat_map(|(index, thread)| {
            thread.entry.place(program).rules().map(move |(clause, rule)| (index, clause, rule))
        })
    }

    /// Whether distinct keys are still being counted.
    pub(crate) fn counts_keys(&self) -> bool {
        self.layout.container == Some(Container::Object) && self.position < self.layout.horizon
    }

    /// The same configuration once the object has `count` distinct keys.
    pub(crate) fn with_keys(&self, count: u64) -> Self {
        let reached = self.layout.sizes.iter().copied().filter(|&size| size <= count).max();
        Self { position: reached.unwrap_or(0), ..self.clone() }
    }

    /// The configuration after a value that none of the threads has read.
    pub(crate) fn skip(&self) -> Self {
        let step = u64::from(self.layout.container == Some(Container::Array));
        Self { position: (self.position + step).min(self.layout.horizon), ..self.clone() }
    }

    /// Roughly the bytes that it holds.
    pub(crate) fn weight(&self) -> usize {
        size_of::<Self>() + 10 * self.states.len() + 8 * self.tallies.len()
    }

    /// The site of the member with this `key`, or of the next item or document.
    pub(crate) fn site(self: &Arc<Self>, matchers: &Matchers, key: &[u8]) -> Result<Site, Undecided> {
        let program = matchers.model().program();
        let mut picks = Vec::new();
        if self.layout.container.is_none() {
            picks.push(Pick { thread: 0, clause: 0, rule: None, node: Graph::ROOT, way: Way::Call });
        }
        let mut key_judge = ScalarJudge::new(matchers, Scalar::String(key));
        for (thread, clause, rule) in self.live_rules(program) {
            let read = || {
                self.layout.threads[thread]
                    .entry
                    .place(program)
                    .nested_at(rule)
                    .map_or(Way::Call, Way::Nested)
            };
            let (node, way) = match (&program.graph[rule], self.layout.container) {
                (Check::Members { keys, value }, Some(Container::Object))
                    if matchers.selects(keys, key)? =>
                {
                    (*value, read())
                }
                (Check::Names(node), Some(Container::Object)) if !key_judge.accepts(*node)? => {
                    (*node, Way::BadKey)
                }
                (Check::Items { positions, value }, Some(Container::Array))
                    if positions.contains(self.position) =>
                {
                    (*value, read())
                }
                (Check::Contains { value, .. }, Some(Container::Array)) => {
                    (*value, Way::Tally(self.layout.tally(rule)))
                }
                _ => continue,
            };
            picks.push(Pick { thread, clause, rule: Some(rule), node, way });
        }
        Ok(Site { config: self.clone(), picks })
    }

    /// Steps every thread over the closing bracket, branches before those that want their verdicts.
    pub(crate) fn close(
        &self,
        matchers: &Matchers,
        facts: &Facts<'_>,
    ) -> Result<Result<Outcome, Grievances>, Undecided> {
        let program = matchers.model().program();
        let mut outcome =
            Outcome { layout: self.layout.clone(), states: vec![StateId::BIN; self.states.len()] };
        let mut grievances = Vec::new();
        for (index, thread) in self.layout.threads.iter().enumerate() {
            if !self.states[index].is_live() {
                continue;
            }
            let mut broken = 0;
            for (clause, rule) in thread.entry.place(program).rules() {
                if let Some(grievance) = self.grievance(matchers, rule, facts, &outcome)? {
                    broken |= clause;
                    grievances.push((index, clause, grievance));
                }
            }
            outcome.states[index] =
                thread.step(program, self.states[index], thread.brackets.close.symbol(broken));
        }
        if self.is_doomed(|thread| outcome.states[thread].is_live()) {
            return Ok(Err(self.to_blame(program, grievances)));
        }
        // Only callers read an outcome. Forgetting the branches makes more outcomes the same one.
        let branches =
            outcome.states.iter_mut().zip(&self.layout.threads).filter(|(_, thread)| !thread.is_root);
        branches.for_each(|(state, _)| *state = StateId::BIN);
        Ok(Ok(outcome))
    }

    /// How `rule` is broken, if it is a fact of this container and is.
    fn grievance(
        &self,
        matchers: &Matchers,
        rule: RuleId,
        facts: &Facts<'_>,
        closed: &Outcome,
    ) -> Result<Option<Grievance>, Undecided> {
        let (program, layout) = (matchers.model().program(), &*self.layout);
        let check = &program.graph[rule];
        if !layout.container.is_some_and(|container| check.is_fact_of(container)) {
            return Ok(None);
        }
        let has = |key: &String| layout.watched(key.as_bytes()).is_some_and(facts.has_key);
        let mut missing = Vec::new();
        let (count, holds) = match check {
            Check::Required { keys, if_present } => {
                missing.extend(
                    keys.iter().filter(|key| if_present.as_ref().is_none_or(has) && !has(key)).cloned(),
                );
                (None, missing.is_empty())
            }
            Check::Size(Container::Array, span) => (Some(facts.len), span.contains(facts.len)),
            Check::Size(Container::Object, span) => {
                (None, span.contains(self.position.max(facts.len.min(1))))
            }
            Check::Unique => (facts.repeat, facts.repeat.is_none()),
            Check::Contains { count, .. } => (None, count.contains(self.tallies[layout.tally(rule)])),
            Check::Branches { nodes, at_least } => {
                let holding = nodes.iter().filter(|&&node| closed.accepts(program, node)).count();
                (None, holding >= usize::from(*at_least))
            }
            _ => (None, matchers.delegate(rule.node, facts.text)?),
        };
        Ok((!holds).then_some(Grievance { rule, count, missing }))
    }
}

impl Site {
    /// The configuration after `value`, unless that dooms the document.
    pub(crate) fn after(
        &self,
        matchers: &Matchers,
        value: Finished<'_>,
    ) -> Result<Option<Config>, Undecided> {
        let (program, before) = (matchers.model().program(), &*self.config);
        let mut judge = match value {
            Finished::Scalar(scalar) => Ok(ScalarJudge::new(matchers, scalar)),
            Finished::Container(outcome) => Err(outcome),
        };
        let mut config = before.skip();
        let mut broken: Vec<Clauses> = vec![0; config.states.len()];
        for pick in &self.picks {
            let passes = match (pick.way, &mut judge) {
                (Way::BadKey, _) => false,
                (Way::Nested(place), judge) => {
                    let entry = before.layout.threads[pick.thread].nested(place, before.states[pick.thread]);
                    config.states[pick.thread] = match judge {
                        Ok(judge) => judge.read(entry)?,
                        Err(outcome) => outcome.state(entry),
                    };
                    true
                }
                (_, Ok(judge)) => judge.accepts(pick.node)?,
                (_, Err(outcome)) => outcome.accepts(program, pick.node),
            };
            match pick.way {
                Way::Tally(tally) => {
                    config.tallies[tally] =
                        (before.tallies[tally] + u64::from(passes)).min(before.layout.tallies[tally].1);
                }
                _ if passes => {}
                _ if pick.rule.is_none() => return Ok(None),
                _ => broken[pick.thread] |= pick.clause,
            }
        }
        for ((state, thread), broken) in config.states.iter_mut().zip(&before.layout.threads).zip(broken) {
            *state = thread.step(program, *state, thread.brackets.member.symbol(broken));
        }
        config.drop_hopeless(program);
        Ok((!config.is_doomed(|thread| config.states[thread].is_live())).then_some(config))
    }

    /// The configuration inside a `container` that opens here, unless that dooms the document.
    pub(crate) fn open(
        &self,
        program: &Program,
        layouts: &mut Layouts,
        container: Container,
    ) -> Option<Config> {
        let entries: Vec<Option<Entry>> = self.picks.iter().map(|pick| self.entry(program, pick)).collect();
        let mut inner = Config::new(layouts.get(program, Some(container), entries.iter().flatten().copied()));
        inner.drop_hopeless(program);

        // The live thread on which each pick depends, or else whether it has failed already.
        let fate = |(pick, entry): (&Pick, &Option<Entry>)| match entry {
            Some(entry) => {
                inner.layout.thread(*entry).filter(|&thread| inner.states[thread].is_live()).ok_or(true)
            }
            None => Err(pick.way == Way::BadKey || !admits(program, pick.node, container)),
        };
        let fates: Vec<Result<usize, bool>> = self.picks.iter().zip(&entries).map(fate).collect();
        let dooms = |dead: &[usize]| {
            self.is_doomed_by(program, |pick| {
                fates[pick].map_or_else(|failed| failed, |thread| dead.contains(&thread))
            })
        };
        if dooms(&[]) {
            return None;
        }
        let mut threads: Vec<usize> = fates.iter().flatten().copied().collect();
        threads.sort_unstable();
        threads.dedup();
        if dooms(&threads) {
            let alone = threads.iter().map(|&thread| vec![thread]).take(MAX_DEMANDS);
            inner.demands = alone.filter(|alone| dooms(alone)).collect();
            if inner.demands.is_empty() {
                inner.demands.push(threads);
            }
        }
        Some(inner)
    }

    /// How the automaton that reads the value for `pick` comes to it. A local node has none.
    fn entry(&self, program: &Program, pick: &Pick) -> Option<Entry> {
        match pick.way {
            Way::Nested(place) => {
                Some(self.config.layout.threads[pick.thread].nested(place, self.config.states[pick.thread]))
            }
            Way::Call | Way::Tally(_) => Entry::call(program, pick.node),
            Way::BadKey => None,
        }
    }
}

impl Outcome {
    fn state(&self, entry: Entry) -> StateId {
        self.layout.thread(entry).map_or(StateId::BIN, |thread| self.states[thread])
    }

    fn accepts(&self, program: &Program, node: NodeId) -> bool {
        match Entry::call(program, node) {
            Some(entry) => program.automaton(entry.unit).accepts(self.state(entry)),
            None => self.layout.container.is_some_and(|container| admits(program, node, container)),
        }
    }
}

/// The verdict of the local `node` on any `container`.
fn admits(program: &Program, node: NodeId, container: Container) -> bool {
    !program.graph.rules(node).any(|(_, check)| check.excludes(container))
}
