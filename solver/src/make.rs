//! Values and formulas that a caller makes itself, apart from any schema.

use roca_json_model::graph::{Span, Types};

use crate::Solver;
use crate::formula::{Formula, Term};
use crate::value::{Json, Kind, Value, is_moderate};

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

    /// The whole numbers, however they are written.
    pub fn integers(&mut self) -> Formula {
        let one = self.values.number("1");
        let parts = [self.of_types(Types::NUMBER), self.terms.atom(Kind::Number, Term::MultipleOf(one))];
        self.terms.all(parts)
    }

    /// The numbers from `least` to `most`, which are JSON text, unless one is too long to calculate with.
    pub fn between(&mut self, least: &str, most: &str) -> Option<Formula> {
        if !is_moderate(least) || !is_moderate(most) {
            return None;
        }
        let [least, most] = [least, most].map(|text| {
            let number = self.values.number(text);
            self.values.canonical(number)
        });
        let parts = [
            self.terms.atom(Kind::Number, Term::Minimum { limit: least, exclusive: false }),
            !self.terms.atom(Kind::Number, Term::Minimum { limit: most, exclusive: true }),
        ];
        Some(self.terms.all(parts))
    }

    /// About how long the text of `value` is.
    pub fn bytes(&self, value: Value) -> usize {
        self.values.bytes(value)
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
