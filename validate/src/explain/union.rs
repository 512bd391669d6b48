//! Which branch of a failed union the document meant.
//!
//! A branch of another type was not meant. Among the rest, a *tag* (a member with a fixed value)
//! speaks loudest, and after it, how many of the value's members a branch knows.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::{Check, Graph, Keys, NodeId};
use roca_json_model::matchers::{Matchers, Undecided};
use roca_json_model::tree::Value;
use rustc_hash::{FxHashMap, FxHashSet};

/// What to say of a failed union.
pub(super) enum Verdict<'a> {
    /// Whatever this branch has to say.
    Meant(NodeId),
    /// `oneOf` wants one, and these all hold.
    Several(Vec<NodeId>),
    /// This value, the union's own or its tag, had to pass one of these.
    Tests(Vec<&'a Check>, Value<'a>),
    /// Any one of these sets of keys is all that is missing.
    Lacks(Vec<Vec<&'a str>>),
}

/// How a value fares with one branch.
#[derive(Default)]
struct Fit<'a> {
    /// The tests by which the value is of the wrong type or, for a scalar, fails at all. With a union
    /// inside the branch there are several, and passing one would do.
    wrong_type: Vec<&'a Check>,
    failed_tests: Vec<&'a Check>,
    /// Each tag that is wrong, with what it had to be.
    wrong_tags: Vec<(Value<'a>, &'a Check)>,
    right_tags: usize,
    missing: Vec<&'a str>,
    known: usize,
    /// The failing rules other than `required`.
    faults: usize,
}

pub(super) struct Judge<'a> {
    graph: &'a Graph,
    pub(super) evaluator: Evaluator<'a>,
    fits: FxHashMap<(NodeId, usize), Rc<Fit<'a>>>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(matchers: &'a Matchers) -> Self {
        Self { graph: matchers.graph(), evaluator: Evaluator::new(matchers), fits: FxHashMap::default() }
    }

    /// The nodes of the pairs that hold.
    pub(super) fn holding(
        &mut self,
        pairs: impl Iterator<Item = (NodeId, Value<'a>)>,
    ) -> Result<Vec<NodeId>, Undecided> {
        pairs
            .filter_map(|(node, value)| {
                self.evaluator.holds(node, value).map(|holds| holds.then_some(node)).transpose()
            })
            .collect()
    }

    pub(super) fn verdict(
        &mut self,
        branches: &[NodeId],
        value: Value<'a>,
    ) -> Result<Verdict<'a>, Undecided> {
        let holding = self.holding(branches.iter().map(|&branch| (branch, value)))?;
        if !holding.is_empty() {
            return Ok(Verdict::Several(holding));
        }
        let all = self.fits(branches, value)?;
        let fits: Vec<_> = all.iter().filter(|(_, fit)| fit.wrong_type.is_empty()).collect();
        let Some((best, best_fit)) = fits.iter().min_by_key(|(_, fit)| fit.distance()) else {
            return Ok(Verdict::Tests(
                distinct(all.iter().flat_map(|(_, fit)| fit.wrong_type.clone())),
                value,
            ));
        };
        if fits.len() == 1 {
            return Ok(Verdict::Meant(*best));
        }
        if fits.iter().all(|(_, fit)| !fit.failed_tests.is_empty()) {
            return Ok(Verdict::Tests(
                distinct(fits.iter().flat_map(|(_, fit)| fit.failed_tests.clone())),
                value,
            ));
        }
        let rivals: Vec<_> =
            fits.iter().filter(|(_, fit)| fit.wrong_members() == best_fit.wrong_members()).collect();
        if let (Some(&(tag, _)), 2..) = (best_fit.wrong_tags.first(), rivals.len()) {
            let wrong = rivals
                .iter()
                .flat_map(|(_, fit)| &fit.wrong_tags)
                .filter(|(other, _)| other.index() == tag.index());
            return Ok(Verdict::Tests(distinct(wrong.map(|&(_, check)| check)), tag));
        }
        let only_lacks = |fit: &Fit<'_>| {
            fit.faults == 0 && !fit.missing.is_empty() && fit.right_tags == best_fit.right_tags
        };
        let mut choices: Vec<_> = fits
            .iter()
            .filter(|(_, fit)| only_lacks(fit) && fit.known == best_fit.known)
            .map(|(_, fit)| fit.missing.clone())
            .collect();
        choices.dedup();
        Ok(if choices.len() > 1 && only_lacks(best_fit) {
            Verdict::Lacks(choices)
        } else {
            Verdict::Meant(*best)
        })
    }

    fn fits(
        &mut self,
        branches: &[NodeId],
        value: Value<'a>,
    ) -> Result<Vec<(NodeId, Rc<Fit<'a>>)>, Undecided> {
        branches.iter().map(|&branch| Ok((branch, self.fit(branch, value)?))).collect()
    }

    fn fit(&mut self, node: NodeId, value: Value<'a>) -> Result<Rc<Fit<'a>>, Undecided> {
        if let Some(fit) = self.fits.get(&(node, value.index())) {
            return Ok(fit.clone());
        }
        let mut fit = Fit::default();
        for (rule, check) in self.graph.rules(node) {
            let passes = self.evaluator.passes(rule, value)?;
            match check {
                Check::All(inner) => fit.add(&*self.fit(*inner, value)?),
                Check::Any(branches) | Check::One(branches) => {
                    fit.add(&Fit::of_union(&self.fits(branches, value)?, passes))
                }
                Check::Members { keys: Keys::Name(name), value: inner } => {
                    let is_named =
                        |child: &Value<'_>| child.key().is_some_and(|key| key.text == name.as_bytes());
                    for child in value.children().filter(is_named) {
                        fit.known += 1;
                        fit.faults += usize::from(!passes);
                        for (tag, check) in
                            self.graph.rules(*inner).filter(|(_, check)| matches!(check, Check::Enum(_)))
                        {
                            match self.evaluator.passes(tag, child)? {
                                true => fit.right_tags += usize::from(is_constant(check)),
                                false => fit.wrong_tags.push((child, check)),
                            }
                        }
                    }
                }
                _ if passes => {}
                Check::Required { keys, .. } => {
                    fit.missing.extend(keys.iter().filter(|key| !value.has(key)).map(String::as_str))
                }
                Check::Never | Check::Type(_) => {
                    fit.add(&Fit { wrong_type: vec![check], faults: 1, ..Fit::default() })
                }
                Check::Enum(_) if value.container().is_some() => {
                    fit.add(&Fit { wrong_type: vec![check], faults: 1, ..Fit::default() })
                }
                _ if check.is_test() || matches!(check, Check::Literal { .. }) => {
                    fit.add(&Fit { failed_tests: vec![check], faults: 1, ..Fit::default() });
                }
                _ => fit.faults += 1,
            }
        }
        let fit = Rc::new(fit);
        self.fits.insert((node, value.index()), fit.clone());
        Ok(fit)
    }
}

impl<'a> Fit<'a> {
    /// Less is nearer.
    fn distance(&self) -> (bool, Reverse<usize>, isize) {
        let against = self.faults + self.missing.len() + 3 * self.wrong_members().len();
        (!self.wrong_type.is_empty(), Reverse(self.right_tags), against as isize - 2 * self.known as isize)
    }

    /// The members that are wrong tags. Branches that agree on these are rivals for the same value.
    fn wrong_members(&self) -> BTreeSet<usize> {
        self.wrong_tags.iter().map(|(tag, _)| tag.index()).collect()
    }

    /// Takes on the fit of something that must hold as well.
    fn add(&mut self, other: &Self) {
        // The first reason is enough, and keeps these lists ones of alternatives.
        for (ours, theirs) in
            [(&mut self.wrong_type, &other.wrong_type), (&mut self.failed_tests, &other.failed_tests)]
        {
            if ours.is_empty() {
                ours.clone_from(theirs);
            }
        }
        if self.wrong_tags.len() + self.missing.len() < MAX_DETAILS {
            self.wrong_tags.extend(&other.wrong_tags);
            self.missing.extend(&other.missing);
        }
        for (ours, theirs) in [
            (&mut self.right_tags, other.right_tags),
            (&mut self.known, other.known),
            (&mut self.faults, other.faults),
        ] {
            *ours = (*ours + theirs).min(MAX_DETAILS);
        }
    }

    /// A union fits as its nearest branch does, and offers what any branch does.
    fn of_union(branches: &[(NodeId, Rc<Self>)], passes: bool) -> Self {
        let mut union = Self::default();
        let Some(best) = branches.iter().map(|(_, fit)| fit).min_by_key(|fit| fit.distance()) else {
            return union;
        };
        if passes {
            return Self { right_tags: best.right_tags, known: best.known, ..union };
        }
        union.add(best);
        let peers = || {
            branches
                .iter()
                .map(|(_, fit)| fit)
                .filter(|fit| fit.wrong_type.is_empty() == best.wrong_type.is_empty())
        };
        union.wrong_type = distinct(peers().flat_map(|fit| fit.wrong_type.clone()));
        union.failed_tests = distinct(peers().flat_map(|fit| fit.failed_tests.clone()));
        let rivals = peers().filter(|fit| fit.wrong_members() == best.wrong_members());
        union.wrong_tags = rivals.flat_map(|fit| fit.wrong_tags.clone()).take(MAX_DETAILS).collect();
        union.faults = union.faults.max(usize::from(union.missing.is_empty()));
        union
    }
}

/// Shared subschemas could otherwise double a list at every level.
const MAX_DETAILS: usize = 4096;

fn is_constant(check: &Check) -> bool {
    matches!(check, Check::Enum(constants) if constants.len() == 1)
}

fn distinct<'a>(checks: impl Iterator<Item = &'a Check>) -> Vec<&'a Check> {
    let mut seen = FxHashSet::default();
    checks.filter(|check| seen.insert(std::ptr::from_ref(*check))).collect()
}
