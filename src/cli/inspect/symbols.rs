//! Names and sentences for the symbols of a unit.
//!
//! A name is the token, then `@` and the place's number if that is not the unit's first, then `¬` and a
//! letter for each clause that the token breaks: `member@1¬a`.

use roca_json_model::alphabet::{Clauses, Family, Place, Symbol, Unit};
use roca_json_model::graph::{Check, Graph, RuleId};
use roca_json_model::syntax::Container;

use super::location;

/// How many keywords of a clause are named. An object can have hundreds of properties in one.
const NAMED_KEYWORDS: usize = 3;

pub(super) struct Described {
    pub(super) symbol: Symbol,
    pub(super) name: String,
    pub(super) meaning: String,
}

/// The alphabet of `unit`, in the order of its symbols.
pub(super) fn of(graph: &Graph, unit: &Unit) -> Vec<Described> {
    let mut alphabet = Vec::new();
    for (number, place) in unit.places.iter().enumerate() {
        let (tag, at) = match number {
            0 => Default::default(),
            _ => (format!("@{number}"), format!(" at {}", graph.location(place.node))),
        };
        for Tokens { name: token, noun, family, tested_by } in families(place) {
            let clauses: Vec<_> =
                place.clauses.iter().map(|rules| keywords(graph, rules, tested_by)).collect();
            alphabet.extend(family.members().map(|(symbol, broken)| {
                let letters: String = each(broken).map(|clause| char::from(b'a' + clause as u8)).collect();
                let name = format!("{token}{tag}{}{letters}", if broken == 0 { "" } else { "¬" });
                let list = |set, joint| {
                    each(set).filter_map(|c| clauses.get(c).cloned()).collect::<Vec<_>>().join(joint)
                };
                let verdict = match (family.varying, broken) {
                    (0, _) => String::new(),
                    (varying, 0) => format!(", keeping {}", list(varying, "; ")),
                    _ => format!(", breaking {}", list(broken, " and ")),
                };
                Described { symbol, name, meaning: format!("{noun}{at}{verdict}") }
            }));
        }
    }
    alphabet.sort_by_key(|described| described.symbol);
    alphabet
}

/// One kind of token at a place.
struct Tokens {
    name: &'static str,
    noun: &'static str,
    family: Family,
    /// Whether such a token can break a check.
    tested_by: fn(&Check) -> bool,
}

fn families(place: &Place) -> [Tokens; 7] {
    use Container::{Array, Object};
    let [object, array] = Container::ALL.map(|container| place.symbols.of(container));
    let tokens = |name, noun, family, tested_by| Tokens { name, noun, family, tested_by };
    let single = |first| Family { first, varying: 0 };
    [
        tokens("scalar", "a scalar", place.symbols.scalar, |check| check.is_test() || check.is_verdict()),
        tokens("{", "the start of an object", single(object.open), |_| false),
        tokens("member", "a key with its value", object.member, |check| check.is_on_members_of(Object)),
        tokens("}", "the end of an object", object.close, |check| check.is_fact_of(Object)),
        tokens("[", "the start of an array", single(array.open), |_| false),
        tokens("item", "an item", array.member, |check| check.is_on_members_of(Array)),
        tokens("]", "the end of an array", array.close, |check| check.is_fact_of(Array)),
    ]
}

fn each(set: Clauses) -> impl Iterator<Item = usize> {
    (0..Clauses::BITS as usize).filter(move |clause| set >> clause & 1 == 1)
}

fn keywords(graph: &Graph, rules: &[RuleId], tested_by: fn(&Check) -> bool) -> String {
    let rules = rules.iter().filter(|&&rule| tested_by(&graph[rule]));
    let mut locations: Vec<_> = rules.map(|&rule| location(graph, rule)).collect();
    locations.dedup();
    let others = locations.len().saturating_sub(NAMED_KEYWORDS);
    locations.truncate(NAMED_KEYWORDS);
    locations.extend((others > 0).then(|| format!("{others} more")));
    if locations.len() == 1 { locations.concat() } else { format!("({})", locations.join(", ")) }
}
