//! Sample documents as words over the units' alphabets.

use std::collections::BTreeSet;
use std::sync::Arc;

use roca_json_model::Model;
use roca_json_model::alphabet::{Place, PlaceId, Symbol, Unit};
use roca_json_model::evaluate::Evaluator;
use roca_json_model::graph::{Check, Graph, NodeId, RuleId};
use roca_json_model::matchers::{Matchers, Patterns, Undecided};
use roca_json_model::syntax::Container;
use roca_json_model::tree::{Tree, Value};
use rustc_hash::FxHashSet;

use crate::Error;

/// A long counterexample swells the observation table and teaches no more than a short one.
const MAX_WORD: usize = 24;
const MAX_WORDS: usize = 64;

/// For each of the `automata` of a model that has none yet, the corpus's shortest distinct words.
pub(crate) fn words(
    model: &Model,
    automata: usize,
    corpus: &[Vec<u8>],
) -> Result<Vec<Vec<Vec<Symbol>>>, Error> {
    let mut words = vec![BTreeSet::new(); automata];
    if !corpus.is_empty() {
        let patterns = Patterns::new(&model.program().graph, Patterns::DEFAULT_BACKTRACKS);
        let matchers = Matchers::new(Arc::new(model.clone()), patterns);
        for (number, text) in (1..).zip(corpus) {
            let unreadable = |reason: String| Error::Corpus { number, reason };
            let tree = Tree::parse(text).map_err(|error| unreadable(error.locate(text).to_string()))?;
            let mut reader = CorpusReader::new(&matchers, tree.root());
            while let Some((node, value)) = reader.waiting.pop() {
                let program = model.program();
                let Some(unit) = program.unit_of(node).map(|unit| &program.units[unit.index()]) else {
                    continue;
                };
                let mut word = Vec::new();
                // A value on which a test gives no answer has no word, and the proof needs none.
                if reader.value(unit, Unit::ENTRY, value, &mut word).is_ok() && word.len() <= MAX_WORD {
                    words[unit.automaton as usize].insert((word.len(), word));
                }
            }
        }
    }
    Ok(words
        .into_iter()
        .map(|words| words.into_iter().take(MAX_WORDS).map(|(_, word)| word).collect())
        .collect())
}

struct CorpusReader<'a> {
    graph: &'a Graph,
    evaluator: Evaluator<'a>,
    /// The calls still to be read, and all that have been.
    waiting: Vec<(NodeId, Value<'a>)>,
    seen: FxHashSet<(NodeId, usize)>,
}

impl<'a> CorpusReader<'a> {
    fn new(matchers: &'a Matchers, document: Value<'a>) -> Self {
        let (graph, evaluator) = (matchers.graph(), Evaluator::new(matchers));
        Self { graph, evaluator, waiting: vec![(Graph::ROOT, document)], seen: FxHashSet::default() }
    }

    fn value(
        &mut self,
        unit: &Unit,
        at: PlaceId,
        value: Value<'a>,
        word: &mut Vec<Symbol>,
    ) -> Result<(), Undecided> {
        let place = &unit.places[at.index()];
        for &node in place.rules().flat_map(|(_, rule)| self.graph[rule].in_place()) {
            self.call(node, value);
        }
        let Some(container) = value.container() else {
            word.push(place.symbols.scalar.symbol(place.broken(|rule| self.fails(rule, value))?));
            return Ok(());
        };
        let brackets = place.symbols.of(container);
        word.push(brackets.open);
        for (position, child) in (0..).zip(value.children()) {
            for &(rule, inner) in &place.nested {
                if word.len() <= MAX_WORD && self.evaluator.applies(&self.graph[rule], position, child)? {
                    self.value(unit, inner, child, word)?;
                }
            }
            let member = brackets
                .member
                .symbol(place.broken(|rule| self.member_breaks(place, rule, position, child))?);
            if word.last() != Some(&member) {
                word.push(member);
            }
        }
        word.push(brackets.close.symbol(place.broken(|rule| self.fact_breaks(rule, container, value))?));
        Ok(())
    }

    fn member_breaks(
        &mut self,
        place: &Place,
        rule: RuleId,
        position: u64,
        child: Value<'a>,
    ) -> Result<bool, Undecided> {
        let check = &self.graph[rule];
        match check {
            Check::Names(node) => {
                child.key().map_or(Ok(false), |key| Ok(!self.evaluator.names(*node, key.text)?))
            }
            &Check::Members { value: node, .. } | &Check::Items { value: node, .. }
                if place.nested_at(rule).is_none() && self.evaluator.applies(check, position, child)? =>
            {
                self.call(node, child);
                Ok(!self.evaluator.holds(node, child)?)
            }
            Check::Never
            | Check::Type(_)
            | Check::Enum(_)
            | Check::Minimum { .. }
            | Check::Maximum { .. }
            | Check::MultipleOf(_)
            | Check::Length(_)
            | Check::Pattern(_)
            | Check::Format(_)
            | Check::Members { .. }
            | Check::Items { .. }
            | Check::Required { .. }
            | Check::Size(..)
            | Check::Unique
            | Check::Contains { .. }
            | Check::Branches { .. }
            | Check::Delegated { .. }
            | Check::All(_)
            | Check::Literal { .. }
            | Check::Any(_)
            | Check::One(_)
            | Check::Not(_)
            | Check::If(_) => Ok(false),
        }
    }

    fn fact_breaks(
        &mut self,
        rule: RuleId,
        container: Container,
        value: Value<'a>,
    ) -> Result<bool, Undecided> {
        Ok(self.graph[rule].is_fact_of(container) && self.fails(rule, value)?)
    }

    fn fails(&mut self, rule: RuleId, value: Value<'a>) -> Result<bool, Undecided> {
        Ok(!self.evaluator.passes(rule, value)?)
    }

    fn call(&mut self, node: NodeId, value: Value<'a>) {
        if self.seen.insert((node, value.index())) {
            self.waiting.push((node, value));
        }
    }
}
