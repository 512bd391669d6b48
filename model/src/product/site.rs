//! One value inside a container: the rules that apply to it, and what its verdicts do to the strands.

use std::sync::Arc;

use super::config::{Config, state_of};
use super::fact::Outcome;
use super::layout::{Entry, Layouts, StrandId};
use super::scalar::ScalarJudge;
use crate::Program;
use crate::alphabet::{Clauses, PlaceId};
use crate::automaton::StateId;
use crate::graph::{Check, Graph, NodeId, RuleId};
use crate::matchers::{Matchers, Scalar, Undecided};
use crate::syntax::Container;

/// How many strands of a container are asked whether the document needs each of them alone. The fall of
/// any other shows one token later, when the container closes.
const MAX_DEMANDS: usize = 64;

/// Where one value stands: the configuration before it, and its key.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Site {
    /// The configuration before the value.
    pub config: Arc<Config>,
    /// Unescaped, and empty unless the value is a member whose key matters.
    pub key: Box<[u8]>,
}

/// One rule of one strand that applies a subschema to a value.
#[derive(Debug, Clone, Copy)]
pub struct Pick {
    /// The strand's position in the list of live ones.
    strand: usize,
    clause: Clauses,
    /// `None` for a document, which no rule asks for.
    pub rule: Option<RuleId>,
    /// The subschema.
    pub node: NodeId,
    /// How its verdict reaches the strand.
    pub way: Way,
}

/// How the verdict on a value reaches the strand whose rule picked it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// The strand's automaton reads the value itself, at this place of its unit.
    Nested(PlaceId),
    /// Another unit, or the alphabet, judges it. The strand reads a symbol that sums that up.
    Call,
    /// The same, but the verdict only adds to this tally.
    Tally(usize),
    /// The key alone has failed the subschema of a `propertyNames`.
    BadKey,
}

/// A value that has been read to its end.
#[derive(Clone, Copy)]
pub enum Finished<'a> {
    /// A scalar, which is yet to be tested.
    Scalar(Scalar<'a>),
    /// A container, which its own strands have read.
    Container(&'a Outcome),
}

/// Gives the verdicts on a [`Finished`] value.
enum Judge<'a> {
    Scalar(ScalarJudge<'a>),
    Container(&'a Program, &'a Outcome),
}

/// What an opening bracket shows of one pick.
#[derive(Clone, Copy)]
enum Prospect {
    Passes,
    Fails,
    DependsOn(StrandId),
}

impl Site {
    /// The rules of the live strands that apply to the value.
    pub fn picks(&self, matchers: &Matchers) -> Result<Vec<Pick>, Undecided> {
        use Check::*;
        let (program, config) = (matchers.model().program(), &*self.config);
        if config.layout.holds_documents {
            return Ok(vec![Pick { strand: 0, clause: 0, rule: None, node: Graph::ROOT, way: Way::Call }]);
        }
        let (mut picks, mut named) = (Vec::new(), config.layout.named(&self.key));
        let mut key_judge = ScalarJudge::new(matchers, Scalar::String(&self.key));
        for (position, &(id, _)) in config.live.iter().enumerate() {
            if named.first().is_some_and(|&(owner, ..)| owner < id) {
                named = &named[named.partition_point(|&(owner, ..)| owner < id)..];
            }
            let by_name =
                named.iter().take_while(|&&(owner, ..)| owner == id).map(|&(_, clause, rule)| (clause, rule));
            let strand = &config.layout[id];
            for (clause, rule) in by_name.chain(strand.on_children.iter().copied()) {
                let read = || strand.entry.place(program).nested_at(rule).map_or(Way::Call, Way::Nested);
                let pick = match &program.graph[rule] {
                    Members { keys, value } => matchers.selects(keys, &self.key)?.then(|| (*value, read())),
                    Names(node) => (!key_judge.accepts(*node)?).then_some((*node, Way::BadKey)),
                    Items { positions, value } => {
                        positions.contains(config.position).then(|| (*value, read()))
                    }
                    Contains { value, .. } => Some((*value, Way::Tally(config.layout.tally(*value)))),
                    Never | Type(_) | Enum(_) | Minimum { .. } | Maximum { .. } | MultipleOf(_) => None,
                    Length(_) | Pattern(_) | Format(_) => None,
                    Required { .. } | Size(..) | Unique | Branches { .. } | Delegated { .. } => None,
                    All(_) | Literal { .. } | Any(_) | One(_) | Not(_) | If(_) => None,
                };
                picks.extend(pick.map(|(node, way)| Pick {
                    strand: position,
                    clause,
                    rule: Some(rule),
                    node,
                    way,
                }));
            }
        }
        Ok(picks)
    }

    /// The configuration after `value`, unless that rejects the document. `picks` are the site's own.
    pub fn after(
        &self,
        matchers: &Matchers,
        picks: &[Pick],
        value: Finished<'_>,
    ) -> Result<Option<Config>, Undecided> {
        let (program, before) = (matchers.model().program(), &*self.config);
        let mut judge = match value {
            Finished::Scalar(scalar) => Judge::Scalar(ScalarJudge::new(matchers, scalar)),
            Finished::Container(outcome) => Judge::Container(program, outcome),
        };
        let mut config = before.skip();
        if before.layout.holds_documents {
            return Ok(judge.accepts(Graph::ROOT)?.then_some(config));
        }
        let mut broken: Vec<Clauses> = vec![0; config.live.len()];
        for pick in picks {
            match pick.way {
                Way::Nested(place) => config.live[pick.strand].1 = judge.read(self.nested(pick, place))?,
                Way::Call if judge.accepts(pick.node)? => {}
                Way::Call | Way::BadKey => broken[pick.strand] |= pick.clause,
                Way::Tally(tally) => config.hits.extend(judge.accepts(pick.node)?.then_some(tally)),
            }
        }
        config.hits.sort_unstable();
        config.hits.dedup();
        for ((id, state), broken) in config.live.iter_mut().zip(broken) {
            let strand = &before.layout[*id];
            *state = strand.step(program, *state, strand.brackets.member.symbol(broken));
        }
        config.drop_hopeless(program);
        Ok((!config.is_rejected_with(&config.live)).then_some(config))
    }

    /// The configuration inside a `container` that opens here, unless that rejects the document.
    pub fn open(
        &self,
        program: &Program,
        layouts: &mut Layouts,
        picks: &[Pick],
        container: Container,
    ) -> Option<Config> {
        let entries: Vec<Option<Entry>> = picks.iter().map(|pick| self.entry(program, pick)).collect();
        let mut inner =
            Config::new(layouts.get(program, container, entries.iter().flatten().copied().collect()));
        inner.drop_hopeless(program);

        let prospect =
            |(pick, entry): (&Pick, Option<Entry>)| match entry.map(|entry| inner.layout.strand(entry)) {
                Some(Some(strand)) if state_of(&inner.live, strand).is_live() => Prospect::DependsOn(strand),
                None if pick.way != Way::BadKey && super::admits(program, pick.node, container) => {
                    Prospect::Passes
                }
                Some(_) | None => Prospect::Fails,
            };
        let prospects: Vec<Prospect> = picks.iter().zip(entries).map(prospect).collect();
        let is_rejected_without = |fallen: &[StrandId]| {
            self.is_rejected_if(program, picks, |pick| match prospects[pick] {
                Prospect::Passes => false,
                Prospect::Fails => true,
                Prospect::DependsOn(strand) => fallen.binary_search(&strand).is_ok(),
            })
        };
        if is_rejected_without(&[]) {
            return None;
        }
        let roots = inner.live.iter().map(|&(id, _)| id).filter(|&id| inner.layout[id].is_root);
        let roots: Vec<StrandId> = roots.collect();
        if is_rejected_without(&roots) {
            let alone = roots.iter().map(|&strand| vec![strand]).take(MAX_DEMANDS);
            inner.demands = alone.filter(|alone| is_rejected_without(alone)).collect();
            if inner.demands.is_empty() {
                inner.demands.push(roots);
            }
        }
        Some(inner)
    }

    /// Whether the document is rejected if the `picks` at the positions that `fail` do, whatever the others do.
    pub fn is_rejected_if(&self, program: &Program, picks: &[Pick], fail: impl Fn(usize) -> bool) -> bool {
        let mut broken: Vec<Clauses> = vec![0; self.config.live.len()];
        for (_, pick) in picks.iter().enumerate().filter(|&(position, _)| fail(position)) {
            match (pick.rule, pick.way) {
                (None, _) => return true,
                (_, Way::Tally(_)) => {}
                (_, Way::Nested(_) | Way::Call | Way::BadKey) => broken[pick.strand] |= pick.clause,
            }
        }
        self.config.is_rejected_with(&self.config.hopeful(program, |strand| broken[strand]))
    }

    /// How the automaton that reads the value for `pick` comes to it. A local node has none.
    fn entry(&self, program: &Program, pick: &Pick) -> Option<Entry> {
        match pick.way {
            Way::Nested(place) => Some(self.nested(pick, place)),
            Way::Call | Way::Tally(_) => Entry::call(program, pick.node),
            Way::BadKey => None,
        }
    }

    fn nested(&self, pick: &Pick, place: PlaceId) -> Entry {
        let (id, state) = self.config.live[pick.strand];
        self.config.layout[id].nested(place, state)
    }
}

impl Judge<'_> {
    fn accepts(&mut self, node: NodeId) -> Result<bool, Undecided> {
        match self {
            Self::Scalar(judge) => judge.accepts(node),
            Self::Container(program, outcome) => Ok(outcome.accepts(program, node)),
        }
    }

    /// The state of the automaton that comes to the value by `entry`, once it has read it.
    fn read(&mut self, entry: Entry) -> Result<StateId, Undecided> {
        match self {
            Self::Scalar(judge) => judge.read(entry),
            Self::Container(_, outcome) => Ok(outcome.state(entry)),
        }
    }
}
