//! One value inside a container: the rules that apply to it, and what its verdicts do to the strands.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::config::Config;
use super::fact::Outcome;
use super::layout::Entry;
use super::memo::Memo;
use super::scalar::ScalarJudge;
use crate::Program;
use crate::alphabet::{Clauses, PlaceId};
use crate::automaton::StateId;
use crate::graph::{Check, Graph, Keys, NodeId, RuleId};
use crate::matchers::{Matchers, Scalar, Undecided};

/// Where one value stands: the configuration before it, and its key.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Site {
    /// The configuration before the value.
    pub config: Arc<Config>,
    /// Unescaped, and empty unless the value is a member whose key matters.
    pub key: Box<[u8]>,
}

/// One rule of one strand that applies a subschema to a value.
#[derive(Debug, Clone, Copy)]
pub struct Pick {
    /// The strand's position among the configuration's own.
    pub(super) strand: usize,
    pub(super) clause: Clauses,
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
pub(super) enum Judge<'a> {
    Scalar(ScalarJudge<'a>),
    Container(&'a Program, &'a Outcome),
}

/// The rules that can tell apart two scalars at one site. Sites with equal tests sort scalars alike.
#[derive(Debug, Clone, Eq)]
pub struct Tests {
    /// Those of a herd, after the number that stands for them.
    shared: Option<(usize, Arc<[RuleId]>)>,
    own: Vec<RuleId>,
}

impl Site {
    /// The same with all its strands in one list.
    pub fn without_herd(&self) -> Self {
        if self.config.strands.herd.is_none() {
            self.clone()
        } else {
            Arc::new(self.config.without_herd()).site(&self.key)
        }
    }

    /// The `answer` here. A herd still runs the tests of a cluster that has fallen apart from it. Those cannot matter,
    /// so if any test has no result the strands are asked one by one.
    pub(super) fn with_herd_or_without<T>(
        &self,
        mut answer: impl FnMut(&Self) -> Result<T, Undecided>,
    ) -> Result<T, Undecided> {
        match answer(self) {
            Err(_) if self.config.strands.herd.is_some() => answer(&self.without_herd()),
            answered => answered,
        }
    }

    /// The same with these `clusters` out of the herd.
    pub(super) fn singling_out(mut self, clusters: &[usize]) -> Self {
        if !clusters.is_empty() {
            let Config { strands, layout, .. } = Arc::make_mut(&mut self.config);
            strands.single_out(layout, clusters);
        }
        self
    }

    /// The rules that apply to the value, of the live strands that are in no herd.
    pub fn picks(&self, matchers: &Matchers) -> Result<Vec<Pick>, Undecided> {
        self.picks_as(matchers, false)
    }

    /// The same, but if the key `is_anonymous` it passes for one that no rule names.
    pub(super) fn picks_as(&self, matchers: &Matchers, is_anonymous: bool) -> Result<Vec<Pick>, Undecided> {
        use Check::*;
        let (program, config) = (matchers.model().program(), &*self.config);
        if config.layout.holds_documents {
            return Ok(vec![Pick { strand: 0, clause: 0, rule: None, node: Graph::ROOT, way: Way::Call }]);
        }
        let (mut picks, mut named) =
            (Vec::new(), if is_anonymous { &[] } else { config.layout.named(&self.key) });
        let mut key_judge = ScalarJudge::in_guise(matchers, Scalar::String(&self.key), is_anonymous);
        let selects = |keys: &Keys| match keys {
            Keys::Class { matching, avoiding, .. } if is_anonymous => {
                matchers.fits(matching, avoiding, &self.key)
            }
            Keys::Class { .. } | Keys::Name(_) => matchers.selects(keys, &self.key),
        };
        for (position, &(id, state)) in config.strands.own.iter().enumerate() {
            let strand = &config.layout[id];
            if strand.is_decided(program, state) {
                continue;
            }
            if named.first().is_some_and(|&(owner, ..)| owner < id) {
                named = &named[named.partition_point(|&(owner, ..)| owner < id)..];
            }
            let by_name =
                named.iter().take_while(|&&(owner, ..)| owner == id).map(|&(_, clause, rule)| (clause, rule));
            for (clause, rule) in by_name.chain(strand.on_children.iter().copied()) {
                let read = || strand.entry.place(program).nested_at(rule).map_or(Way::Call, Way::Nested);
                let pick = match &program.graph[rule] {
                    Members { keys, value } => selects(keys)?.then(|| (*value, read())),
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

    /// The rules that can tell two scalars apart here.
    pub fn tests(&self, matchers: &Matchers, memo: &mut Memo) -> Result<Tests, Undecided> {
        self.with_herd_or_without(|site| site.try_tests(matchers, memo))
    }

    fn try_tests(&self, matchers: &Matchers, memo: &mut Memo) -> Result<Tests, Undecided> {
        let (site, herd_site) = memo.split(matchers, self)?;
        let nodes: Vec<NodeId> = site.picks(matchers)?.iter().filter_map(Pick::judge).collect();
        let shared =
            herd_site.map(|site| (site.number, site.tests.clone())).filter(|(_, tests)| !tests.is_empty());
        let mut own = memo.tests_on(matchers.graph(), &nodes);
        own.retain(|rule| shared.as_ref().is_none_or(|(_, tests)| tests.binary_search(rule).is_err()));
        Ok(Tests { shared, own })
    }

    /// The configuration after `value`, unless that rejects the document.
    pub fn after(
        &self,
        matchers: &Matchers,
        memo: &mut Memo,
        value: Finished<'_>,
    ) -> Result<Option<Config>, Undecided> {
        self.with_herd_or_without(|site| site.try_after(matchers, memo, value))
    }

    fn try_after(
        &self,
        matchers: &Matchers,
        memo: &mut Memo,
        value: Finished<'_>,
    ) -> Result<Option<Config>, Undecided> {
        let (program, layout) = (matchers.model().program(), &self.config.layout);
        let mut judge = match value {
            Finished::Scalar(scalar) => Judge::Scalar(ScalarJudge::new(matchers, scalar)),
            Finished::Container(outcome) => Judge::Container(program, outcome),
        };
        if layout.holds_documents {
            return Ok(judge.accepts(Graph::ROOT)?.then(|| self.config.skip()));
        }
        let ((mut site, herd_site), mut herd) = (memo.split(matchers, self)?, None);
        if let Some(herd_site) = herd_site {
            let (stepped, naming) = memo.step(matchers, &herd_site, value)?;
            (site, herd) = (site.singling_out(&naming), Some(stepped));
        }
        let mut config = site.step(program, &site.picks(matchers)?, judge)?;
        config.strands.herd = herd;
        config.strands.own = config.strands.without_hopeless(program, layout, config.strands.herd.is_some());
        config.strands.tidy(layout);
        Ok((!config.is_rejected_with(&config.strands)).then_some(config))
    }

    /// Steps the strands that are in no herd over a value, whose verdicts the `judge` gives. Some may then be in
    /// their bins.
    pub(super) fn step(
        &self,
        program: &Program,
        picks: &[Pick],
        mut judge: Judge<'_>,
    ) -> Result<Config, Undecided> {
        let mut config = self.config.skip();
        let mut broken: Vec<Clauses> = vec![0; config.strands.own.len()];
        for pick in picks {
            match pick.way {
                Way::Nested(place) => {
                    config.strands.own[pick.strand].1 = judge.read(self.nested(pick, place))?
                }
                Way::Call if judge.accepts(pick.node)? => {}
                Way::Call | Way::BadKey => broken[pick.strand] |= pick.clause,
                Way::Tally(tally) => config.hits.extend(judge.accepts(pick.node)?.then_some(tally)),
            }
        }
        config.hits.sort_unstable();
        config.hits.dedup();
        for ((id, state), broken) in config.strands.own.iter_mut().zip(broken) {
            let strand = &self.config.layout[*id];
            *state = strand.step(program, *state, strand.brackets.member.symbol(broken));
        }
        Ok(config)
    }

    /// How the automaton that reads the value for `pick` comes to it. A local node has none.
    pub(super) fn entry(&self, program: &Program, pick: &Pick) -> Option<Entry> {
        match pick.way {
            Way::Nested(place) => Some(self.nested(pick, place)),
            Way::Call | Way::Tally(_) => Entry::call(program, pick.node),
            Way::BadKey => None,
        }
    }

    fn nested(&self, pick: &Pick, place: PlaceId) -> Entry {
        let (id, state) = self.config.strands.own[pick.strand];
        self.config.layout[id].nested(place, state)
    }
}

impl Pick {
    /// The subschema, if it judges the value and not the key.
    pub(super) fn judge(&self) -> Option<NodeId> {
        (self.way != Way::BadKey).then_some(self.node)
    }
}

impl Tests {
    /// The rules.
    pub fn rules(&self) -> impl Iterator<Item = RuleId> {
        self.shared.iter().flat_map(|(_, tests)| tests.iter()).chain(&self.own).copied()
    }

    /// Roughly the bytes that it holds.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.own[..])
    }

    fn identity(&self) -> (Option<usize>, &[RuleId]) {
        (self.shared.as_ref().map(|&(number, _)| number), &self.own)
    }
}

impl PartialEq for Tests {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Hash for Tests {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().hash(hasher);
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
