//! `enum` and `const`. A scalar is a test of the alphabet; an object or array is spelled out as the
//! schema that only it satisfies, so that the automata compare it in the stream.

use roca_json_model::graph::{Check, Constant, Graph, Keys, NodeId, Span, Types};
use roca_json_model::syntax::Container;
use serde_json::Value;

use crate::load::Documents;

pub(super) struct Literals<'a> {
    pub(super) graph: &'a mut Graph,
    pub(super) documents: &'a Documents<'a>,
    /// Where the keyword stands.
    pub(super) node: NodeId,
    pub(super) keyword: &'a str,
}

impl Literals<'_> {
    /// The check that a value equals one of `values`.
    pub(super) fn one_of(&mut self, values: &[Value]) -> Check {
        let scalars: Vec<Constant> = values.iter().filter_map(|value| self.constant(value)).collect();
        if scalars.len() == values.len() {
            return Check::Enum(scalars);
        }
        let containers = values.iter().filter(|value| value.is_object() || value.is_array());
        let mut branches: Vec<NodeId> = containers.map(|value| self.exactly(value)).collect();
        if !scalars.is_empty() {
            branches.push(self.add(vec![Check::Enum(scalars)]));
        }
        let expected = roca_json_model::wording::alternatives(values.iter().map(Value::to_string));
        Check::Literal { node: self.add(vec![Check::Any(branches)]), expected }
    }

    fn exactly(&mut self, value: &Value) -> NodeId {
        let mut checks = Vec::new();
        match value {
            Value::Object(members) => {
                let mut names: Vec<String> = members.keys().cloned().collect();
                names.sort();
                for (name, member) in members {
                    checks
                        .push(Check::Members { keys: Keys::Name(name.clone()), value: self.exactly(member) });
                }
                let others =
                    Keys::Class { except: names.clone(), matching: Vec::new(), avoiding: Vec::new() };
                checks.push(Check::Members { keys: others, value: self.add(vec![Check::Never]) });
                checks
                    .extend([Check::Type(Types::OBJECT), Check::Required { keys: names, if_present: None }]);
            }
            Value::Array(items) => {
                for (position, item) in (0..).zip(items) {
                    checks
                        .push(Check::Items { positions: Span::exactly(position), value: self.exactly(item) });
                }
                let length = Span::exactly(items.len() as u64);
                checks.extend([Check::Type(Types::ARRAY), Check::Size(Container::Array, length)]);
            }
            scalar => checks.push(Check::Enum(self.constant(scalar).into_iter().collect())),
        }
        self.add(checks)
    }

    fn constant(&self, value: &Value) -> Option<Constant> {
        match value {
            Value::Null => Some(Constant::Null),
            Value::Bool(value) => Some(Constant::Bool(*value)),
            Value::Number(_) => self.documents.number(value).map(Constant::Number),
            Value::String(text) => Some(Constant::String(text.clone())),
            Value::Object(_) | Value::Array(_) => None,
        }
    }

    fn add(&mut self, checks: Vec<Check>) -> NodeId {
        self.graph.add(self.node, self.keyword, checks)
    }
}
