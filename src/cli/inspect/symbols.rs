//! Names and sentences for the symbols of a unit.
//!
//! A name is the token, then `@` and the place's number if that is not the unit's first, then `¬` and a
//! letter for each clause that the token breaks: `member@1¬a`.

use roca_json_model::alphabet::{Clauses, Family, Place, Symbol, Unit};
use roca_json_model::graph::Graph;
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
        let clauses: Vec<_> = (0..place.clauses.len()).map(|clause| keywords(graph, place, clause)).collect();
        let (tag, at) = match number {
            0 => Default::default(),
            _ => (format!("@{number}"), format!(" at {}", graph.location(place.node))),
        };
        for (token, noun, family) in families(place) {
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

fn families(place: &Place) -> [(&'static str, &'static str, Family); 7] {
    let [object, array] = Container::ALL.map(|container| place.symbols.of(container));
    let single = |first| Family { first, varying: 0 };
    [
        ("scalar", "a scalar", place.symbols.scalar),
        ("{", "the start of an object", single(object.open)),
        ("member", "a key with its value", object.member),
        ("}", "the end of an object", object.close),
        ("[", "the start of an array", single(array.open)),
        ("item", "an item", array.member),
        ("]", "the end of an array", array.close),
    ]
}

fn each(set: Clauses) -> impl Iterator<Item = usize> {
    (0..Clauses::BITS as usize).filter(move |clause| set >> clause & 1 == 1)
}

fn keywords(graph: &Graph, place: &Place, clause: usize) -> String {
    let mut locations: Vec<_> = place.clauses[clause].iter().map(|&rule| location(graph, rule)).collect();
    locations.dedup();
    let others = locations.len().saturating_sub(NAMED_KEYWORDS);
    locations.truncate(NAMED_KEYWORDS);
    locations.extend((others > 0).then(|| format!("{others} more")));
    if locations.len() == 1 { locations.concat() } else { format!("({})", locations.join(", ")) }
}
