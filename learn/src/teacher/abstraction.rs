//! Membership queries, answered by `jsonschema`.
//!
//! A word over classes may have no concrete document: no string need match two given patterns. So, as
//! the paper does with `"\S"`, the schema is abstracted along with the document. A token becomes a
//! tag, the number whose bits are the clauses that it breaks; each clause becomes a test on tags; and
//! the types, nesting, references and applicators stay what they were.
//!
//! | in the word | in the abstract document |
//! | --- | --- |
//! | a scalar | its tag, as a string |
//! | an object | `{"facts": tag, "member 0": tag, "place 2, 1": value, …}` |
//! | an array | `[tag of the facts, tag or value, …]` |

use roca_json_model::alphabet::{Family, PlaceId, Symbol};
use roca_json_model::syntax::Container;
use roca_json_oracle::{Draft, Oracle, Settings};
use serde_json::{Map, Value, json};

use super::semantics::Semantics;
use crate::unit::{Applicator, Formula, PlaceShape, Role, Shape};

pub(super) struct Abstraction {
    oracle: Oracle,
}

impl Abstraction {
    pub(super) fn new(shape: &Shape) -> Option<Self> {
        let places = shape.places.iter().enumerate();
        let definitions: Map<_, _> =
            places.map(|(at, place)| (at.to_string(), schema(place, &place.formula))).collect();
        let root = json!({ "$ref": "#/definitions/0", "definitions": definitions });
        let settings = Settings { draft: Some(Draft::Draft7), ..Settings::default() };
        Some(Self { oracle: Oracle::new(&root, settings).ok()? })
    }

    /// Most words that the learner asks about are no document at all, and build none.
    pub(super) fn accepts(&self, semantics: &Semantics<'_>, word: &[Symbol]) -> bool {
        semantics.is_well_formed(word) && self.oracle.accepts(&document(semantics, word))
    }
}

fn schema(place: &PlaceShape, formula: &Formula) -> Value {
    let all =
        |formulas: &[Formula]| formulas.iter().map(|formula| schema(place, formula)).collect::<Vec<_>>();
    let applicators = formula.applicators.iter().map(|applicator| match applicator {
        // The meta-schema wants a branch, and `false` changes no union.
        Applicator::Any(branches) | Applicator::One(branches) if branches.is_empty() => json!(false),
        Applicator::Any(branches) => json!({ "anyOf": all(branches) }),
        Applicator::One(branches) => json!({ "oneOf": all(branches) }),
        Applicator::Not(inner) => json!({ "not": schema(place, inner) }),
        Applicator::If(parts) => ["if", "then", "else"].into_iter().zip(all(&**parts)).collect(),
    });
    let own = formula.clause.map_or(json!(true), |index| clause(place, index));
    json!({ "allOf": std::iter::once(own).chain(applicators).collect::<Value>() })
}

fn clause(place: &PlaceShape, index: u8) -> Value {
    let keeps = |broken: u8| broken >> index & 1 == 0;
    let tags = |family: Family| family.members().map(|(_, broken)| broken).filter(|&broken| keeps(broken));
    let test = |family| json!({ "enum": tags(family).collect::<Value>() });
    let reference = |place: &PlaceId| json!({ "$ref": format!("#/definitions/{}", place.index()) });
    // Only the unconditional clause has nested places.
    let nested = |container: Container| if index == 0 { &place.nested[container as usize][..] } else { &[] };

    let kinds =
        [("string", place.against_scalars), ("object", place.against[0]), ("array", place.against[1])];
    let types: Vec<&str> =
        kinds.into_iter().filter(|&(_, against)| keeps(against)).map(|(name, _)| name).collect();
    if types.is_empty() {
        return json!(false);
    }
    let (object, array) = (place.symbols.of(Container::Object), place.symbols.of(Container::Array));
    let members =
        nested(Container::Object).iter().map(|at| (format!("^place {},", at.index()), reference(at)));
    let members: Map<_, _> = members.chain([("^member".to_owned(), test(object.member))]).collect();
    let item = nested(Container::Array).first().map_or(json!(true), reference);
    json!({
        "type": types,
        "if": { "type": "string" },
        "then": { "enum": tags(place.symbols.scalar).map(|tag| tag.to_string()).collect::<Value>() },
        "properties": { "facts": test(object.close) },
        "patternProperties": members,
        "items": [test(array.close)],
        "additionalItems": { "if": { "type": "integer" }, "then": test(array.member), "else": item },
    })
}

/// The abstract document of a well-formed word.
fn document(semantics: &Semantics<'_>, word: &[Symbol]) -> Value {
    // The children of each open container, below a level that takes the document itself.
    let mut open: Vec<Vec<(Option<PlaceId>, Value)>> = vec![Vec::new()];
    for &symbol in word {
        let meaning = semantics.meaning(symbol);
        let tag = Value::from(meaning.broken);
        let child = match meaning.role {
            Role::Open(_) => {
                open.push(Vec::new());
                continue;
            }
            Role::Member(_) => (None, tag),
            Role::Scalar => (Some(meaning.place), tag.to_string().into()),
            Role::Close(container) => {
                (Some(meaning.place), close(container, tag, open.pop().unwrap_or_default()))
            }
        };
        open.last_mut().into_iter().zip([child]).for_each(|(children, child)| children.push(child));
    }
    open.into_iter().flatten().next().map(|(_, document)| document).unwrap_or_default()
}

fn close(container: Container, facts: Value, children: Vec<(Option<PlaceId>, Value)>) -> Value {
    let member = |(position, (place, value)): (usize, (Option<PlaceId>, Value))| match place {
        Some(place) => (format!("place {}, {position}", place.index()), value),
        None => (format!("member {position}"), value),
    };
    let children = children.into_iter();
    match container {
        Container::Object => children.enumerate().map(member).chain([("facts".to_owned(), facts)]).collect(),
        Container::Array => std::iter::once(facts).chain(children.map(|(_, value)| value)).collect(),
    }
}
