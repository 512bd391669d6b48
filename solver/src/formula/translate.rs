//! From the rules of some schemas to formulas.
//!
//! References never loop on one value, so what applies in place is translated on the spot. The node of a
//! member or item may still be under way, so a placeholder stands for it until all nodes are done.

use std::sync::Arc;

use roca_json_model::Model;
use roca_json_model::decimal::Decimal;
use roca_json_model::graph::{Check, Constant, Graph, Keys, Node, NodeId, Rule, RuleId, Types};
use roca_json_model::syntax::Container;

use super::{Certain, Formula, Term, Terms, Tests, merge};
use crate::value::{Json, Kind, Values, is_moderate};

/// The formulas of some schemas.
pub(crate) struct Translation {
    pub(crate) terms: Terms,
    pub(crate) tests: Tests,
    pub(crate) values: Values,
    /// For each schema and node, the node's formula and those of its rules.
    pub(crate) nodes: Vec<Vec<(Formula, Vec<Formula>)>>,
}

pub(crate) fn translate(models: &[Arc<Model>]) -> Translation {
    let (mut terms, mut tests, mut values) = (Terms::new(), Tests::new(models), Values::default());
    // The placeholders come right after `TRUE`, in the order of the schemas and their nodes.
    let placeholders: usize = models.iter().map(|model| model.program().graph.nodes.len()).sum();
    terms.entries.resize(1 + placeholders, terms.entries[0].clone());

    let (mut nodes, mut first_placeholder) = (Vec::new(), 1);
    for (schema, model) in models.iter().enumerate() {
        let graph = &model.program().graph;
        let mut translator = Translator {
            terms: &mut terms,
            tests: &mut tests,
            values: &mut values,
            schema,
            twin: None,
            models,
            graph,
            first_placeholder,
            nodes: vec![None; graph.nodes.len()],
        };
        for node in (0..graph.nodes.len()).map(NodeId::new) {
            translator.node(node);
        }
        nodes.push(translator.nodes.into_iter().flatten().collect::<Vec<_>>());
        first_placeholder += graph.nodes.len();
    }

    let targets: Vec<Formula> = nodes.iter().flatten().map(|&(node, _)| node).collect();
    for (term, _) in &mut terms.entries {
        *term = term.map(|part| match part.index().checked_sub(1).and_then(|node| targets.get(node)) {
            Some(target) => target.signed(part.is_positive()),
            None => part,
        });
    }
    let (mut terms, renamed) = merge::merge(&terms);
    terms.find_tags();
    for (node, rules) in nodes.iter_mut().flatten() {
        for formula in rules.iter_mut().chain([node]) {
            *formula = renamed[formula.index()].signed(formula.is_positive());
        }
    }
    Translation { terms, tests, values, nodes }
}

/// The formula that a string satisfies if it is one of `keys`, which the `schema` names.
pub(crate) fn key_class(
    keys: &Keys,
    schema: usize,
    terms: &mut Terms,
    tests: &mut Tests,
    values: &mut Values,
) -> Formula {
    match keys {
        Keys::Name(name) => terms.one_of([values.string(name)], values),
        Keys::Class { except, matching, avoiding } => {
            let except: Vec<_> = except.iter().map(|name| values.string(name)).collect();
            let mut parts = vec![!terms.one_of(except, values)];
            for (patterns, wanted) in [(matching, true), (avoiding, false)] {
                for &pattern in patterns {
                    parts.push(
                        terms.atom(Kind::String, Term::Test(tests.pattern(schema, pattern))).signed(wanted),
                    );
                }
            }
            terms.all(parts)
        }
    }
}

struct Translator<'a> {
    terms: &'a mut Terms,
    tests: &'a mut Tests,
    values: &'a mut Values,
    models: &'a [Arc<Model>],
    schema: usize,
    /// The first schema with the very same text and options, once that has been looked for.
    twin: Option<usize>,
    graph: &'a Graph,
    first_placeholder: usize,
    nodes: Vec<Option<(Formula, Vec<Formula>)>>,
}

impl Translator<'_> {
    fn node(&mut self, node: NodeId) -> Formula {
        if let Some((formula, _)) = self.nodes[node.index()] {
            return formula;
        }
        let rules: Vec<Formula> =
            self.graph.rules(node).map(|(rule, check)| self.rule(rule, check)).collect();
        let formula = self.terms.all(rules.iter().copied());
        self.nodes[node.index()] = Some((formula, rules));
        formula
    }

    fn each(&mut self, nodes: &[NodeId]) -> Vec<Formula> {
        nodes.iter().map(|&node| self.node(node)).collect()
    }

    fn placeholder(&self, node: NodeId) -> Formula {
        Formula::of(self.first_placeholder + node.index())
    }

    fn rule(&mut self, rule: RuleId, check: &Check) -> Formula {
        match check {
            Check::Never => Formula::FALSE,
            Check::Type(types) => self.types(*types),
            Check::Enum(constants) => self.constants(rule, constants),
            Check::Minimum { limit: number, .. }
            | Check::Maximum { limit: number, .. }
            | Check::MultipleOf(number)
                if !is_moderate(number) =>
            {
                self.immoderate(rule)
            }
            // No schema has such a divisor, but a damaged model could.
            Check::MultipleOf(divisor) if Decimal::new(divisor.as_bytes()).sign() <= 0 => {
                self.immoderate(rule)
            }
            Check::Minimum { limit, exclusive } => {
                let limit = self.values.number(limit);
                let term = Term::Minimum { limit: self.values.canonical(limit), exclusive: *exclusive };
                self.terms.atom(Kind::Number, term)
            }
            Check::Maximum { limit, exclusive } => {
                let limit = self.values.number(limit);
                let beyond = Term::Minimum { limit: self.values.canonical(limit), exclusive: !exclusive };
                self.terms.denial(Kind::Number, beyond)
            }
            Check::MultipleOf(divisor) => self.multiple_of(divisor),
            Check::Length(span) => self.terms.size(Kind::String, *span),
            Check::Pattern(id) => {
                self.terms.atom(Kind::String, Term::Test(self.tests.pattern(self.schema, *id)))
            }
            Check::Format(id) => {
                self.terms.atom(Kind::String, Term::Test(self.tests.format(self.schema, *id)))
            }

            Check::Members { keys: Keys::Name(name), value } => {
                let term = Term::Member { key: self.values.string(name), value: self.placeholder(*value) };
                self.terms.atom(Kind::Object, term)
            }
            Check::Members { keys, value } => {
                let keys = key_class(keys, self.schema, self.terms, self.tests, self.values);
                self.terms.atom(Kind::Object, Term::Members { keys, value: self.placeholder(*value) })
            }
            Check::Names(node) => {
                let term = Term::Members { keys: !self.placeholder(*node), value: Formula::FALSE };
                self.terms.atom(Kind::Object, term)
            }
            Check::Items { positions, value } => {
                let term = Term::Items {
                    positions: (positions.min, positions.max),
                    value: self.placeholder(*value),
                };
                self.terms.atom(Kind::Array, term)
            }

            Check::Required { keys, if_present } => {
                let keys: Vec<Formula> = keys.iter().map(|key| self.required(key)).collect();
                let all = self.terms.all(keys);
                let waived = if_present.as_ref().map(|key| !self.required(key));
                self.terms.any(waived.into_iter().chain([all]))
            }
            Check::Size(Container::Object, span) => self.terms.size(Kind::Object, *span),
            Check::Size(Container::Array, span) => self.terms.size(Kind::Array, *span),
            Check::Unique => self.terms.atom(Kind::Array, Term::Unique),
            Check::Contains { value, count } => {
                let at_least =
                    |min| Term::Contains { value: Formula::of(self.first_placeholder + value.index()), min };
                let least = (count.min > 0).then(|| self.terms.atom(Kind::Array, at_least(count.min)));
                let most = count.max.checked_add(1).map(|min| self.terms.denial(Kind::Array, at_least(min)));
                self.terms.all(least.into_iter().chain(most))
            }
            Check::Delegated { reason } => self.delegated(rule, reason),

            Check::All(node) | Check::Literal { node, .. } => self.node(*node),
            Check::Not(node) => !self.node(*node),
            Check::Any(nodes) | Check::Branches { nodes, at_least: 1 } => {
                let branches = self.each(nodes);
                self.terms.any(branches)
            }
            Check::Branches { nodes, at_least } => {
                debug_assert_eq!(*at_least, 2, "a union's branches are counted up to two");
                let branches = self.each(nodes);
                self.terms.two(branches)
            }
            Check::One(nodes) => {
                let branches = self.each(nodes);
                let parts = [self.terms.any(branches.iter().copied()), !self.terms.two(branches)];
                self.terms.all(parts)
            }
            Check::If(nodes) => {
                let [condition, then, otherwise] = nodes.map(|node| self.node(node));
                let parts = [self.terms.any([!condition, then]), self.terms.any([condition, otherwise])];
                self.terms.all(parts)
            }
        }
    }

    fn types(&mut self, types: Types) -> Formula {
        let numbers = Types::NUMBER.with(Types::INTEGER).with(Types::WRITTEN_INTEGER);
        let of_kind = [Types::STRING, numbers, Types::BOOLEAN, Types::NULL, Types::OBJECT, Types::ARRAY];
        let kinds = Kind::ALL.iter().zip(of_kind).filter(|&(_, of_kind)| types.meets(of_kind));
        let mut parts = vec![self.terms.kinds(kinds.map(|(kind, _)| kind.bit()).sum())];
        if types.meets(numbers) && !types.meets(Types::NUMBER) {
            parts.push(self.multiple_of("1"));
            parts
                .extend((!types.meets(Types::INTEGER)).then(|| self.terms.atom(Kind::Number, Term::Written)));
        }
        self.terms.all(parts)
    }

    fn constants(&mut self, rule: RuleId, constants: &[Constant]) -> Formula {
        let mut choices = Vec::new();
        for constant in constants {
            choices.push(match constant {
                Constant::Null => self.values.add(Json::Null),
                Constant::Bool(value) => self.values.add(Json::Boolean(*value)),
                Constant::Number(text) if !is_moderate(text) => return self.immoderate(rule),
                Constant::Number(text) => self.values.number(text),
                Constant::String(text) => self.values.string(text),
            });
        }
        self.terms.one_of(choices, self.values)
    }

    fn multiple_of(&mut self, divisor: &str) -> Formula {
        let divisor = self.values.number(divisor);
        self.terms.atom(Kind::Number, Term::MultipleOf(self.values.canonical(divisor)))
    }

    /// An object has the key: it is not so that its value, if there is one, is impossible.
    fn required(&mut self, key: &str) -> Formula {
        self.terms.denial(Kind::Object, Term::Member { key: self.values.string(key), value: Formula::FALSE })
    }

    fn immoderate(&mut self, rule: RuleId) -> Formula {
        let reason =
            format!("a number in {} has too many digits to calculate with", self.graph.keyword(rule));
        self.opaque(rule, format!("{:?}", self.graph[rule]), reason)
    }

    /// What a delegated subschema means depends on all that it refers to, so it is taken to be the same
    /// as another only in a schema that is the same throughout.
    fn delegated(&mut self, rule: RuleId, reason: &str) -> Formula {
        let twin = *self.twin.get_or_insert_with(|| {
            let source =
                |model: &Model| (model.bundle().to_bytes(), model.program().graph.location(Graph::ROOT));
            let own = source(&self.models[self.schema]);
            self.models.iter().position(|model| source(model) == own).unwrap_or(self.schema)
        });
        // A subschema has a node for each dynamic scope, and only their numbers tell those apart.
        let (nodes, place) = (&self.graph.nodes, &self.graph[rule.node]);
        let is_namesake = |node: &&Node| (node.document, &node.pointer) == (place.document, &place.pointer);
        let delegated = nodes
            .iter()
            .filter(|node| matches!(node.rules[..], [Rule { check: Check::Delegated { .. }, .. }]));
        let number = (delegated.filter(is_namesake).count() > 1).then_some((rule.node, nodes.len()));
        let location = self.graph.location(rule.node);
        self.opaque(
            rule,
            format!("{twin} {location} {number:?}"),
            format!("{location} is delegated, since {reason}"),
        )
    }

    fn opaque(&mut self, rule: RuleId, identity: String, reason: String) -> Formula {
        let test = self.tests.opaque(self.schema, rule, identity, reason);
        self.terms.add(Term::Test(test), Certain { holds: 0, fails: 0 })
    }
}
