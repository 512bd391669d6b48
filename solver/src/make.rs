//! Values and formulas that a caller makes itself, apart from any schema.

use roca_json_model::graph::{Span, Types};

use crate::Solver;
use crate::formula::Formula;
use crate::value::{Json, Kind, Value};

impl Solver {
    /// The values of these `types`. Either type of integer stands for all numbers.
    pub fn of_types(&mut self, types: Types) -> Formula {
        self.terms.kinds(kinds(types).map(Kind::bit).sum())
    }

    /// The strings, objects or arrays among `types` whose size is in the span.
    pub fn of_size(&mut self, types: Types, sizes: Span) -> Formula {
        let sized = kinds(types).filter(|kind| matches!(kind, Kind::String | Kind::Object | Kind::Array));
        let mut parts: Vec<Formula> = sized.map(|kind| self.terms.size(kind, sizes)).collect();
        parts.push(self.of_types(types));
        self.terms.all(parts)
    }

    /// Whether `value` has one of the `types`, which are read as in [`Self::of_types`].
    pub fn is_of(&self, value: Value, types: Types) -> bool {
        kinds(types).any(|kind| kind == self.values.kind(value))
    }

    /// The object with these members, whose keys are distinct strings.
    pub fn object(&mut self, members: Vec<(Value, Value)>) -> Value {
        self.values.object(members)
    }

    /// The array of these items.
    pub fn array(&mut self, items: Vec<Value>) -> Value {
        self.values.add(Json::Array(items.into()))
    }
}

fn kinds(types: Types) -> impl Iterator<Item = Kind> {
    Kind::ALL.into_iter().filter(move |kind| {
        types.meets(match kind {
            Kind::String => Types::STRING,
            Kind::Number => Types::NUMBER.with(Types::INTEGER).with(Types::WRITTEN_INTEGER),
            Kind::Boolean => Types::BOOLEAN,
            Kind::Null => Types::NULL,
            Kind::Object => Types::OBJECT,
            Kind::Array => Types::ARRAY,
        })
    })
}
