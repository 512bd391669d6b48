//! The solver proves things about a format from what it believes of all members. Here each belief meets the
//! members that the model accepts among the near misses of an example.

use std::collections::BTreeSet;
use std::sync::Arc;

use roca_json::{Formats, LearnOptions, Schema};
use roca_json_model::graph::{Graph, NodeId};
use roca_json_solver::Solver;
use serde_json::{Value, json};

const EXAMPLES: [(&str, &str); 14] = [
    ("date", "2020-02-29"),
    ("time", "23:59:60Z"),
    ("date-time", "2020-02-29T23:59:60Z"),
    ("duration", "P1D"),
    ("email", "a@b"),
    ("idn-email", "é@b"),
    ("hostname", "a"),
    ("ipv4", "1.2.3.40"),
    ("ipv6", "::1.2.3.4"),
    ("uuid", "00000000-0000-0000-0000-00000000000a"),
    ("uri", "a:"),
    ("iri", "a:é"),
    ("json-pointer", "/"),
    ("relative-json-pointer", "0"),
];

#[test]
fn no_member_of_a_format_is_ruled_out() {
    for (format, example) in EXAMPLES {
        // A string is asked for by a pattern, since a constant would simply be tested.
        let cases = near_misses(example).into_iter().map(|text| {
            let escaped: String = text.chars().map(|it| format!("\\u{:04x}", u32::from(it))).collect();
            json!({"anyOf": [{"const": text}, {"type": "string", "pattern": format!("^{escaped}$")}]})
        });
        let formats = [format, "uri-reference", "iri", "iri-reference"].map(|name| json!({"format": name}));
        let schema = json!({"allOf": formats.into_iter().chain(cases).collect::<Value>()});
        let mut options = LearnOptions::default();
        options.formats = Formats::Assert;
        let model = Arc::new(Schema::load_text(&schema.to_string(), &options).unwrap().rules().unwrap());
        let mut solver = Solver::new(std::slice::from_ref(&model));
        let inside = |node| {
            Vec::from_iter(model.program().graph.rules(node).flat_map(|(_, check)| check.in_place()).copied())
        };
        let nodes: Vec<NodeId> = inside(Graph::ROOT);

        let mut members = 0;
        for &case in &nodes[4..] {
            let [constant, pattern] = [0, 1].map(|branch| solver.node(0, inside(case)[branch]));
            let value = solver.solve(constant).unwrap().unwrap();
            let mut truths = vec![pattern];
            for &node in &nodes[..4] {
                let has_format = solver.node(0, node);
                truths.push(if solver.holds(has_format, value).unwrap() { has_format } else { !has_format });
            }
            members += usize::from(truths[1] == solver.node(0, nodes[0]));
            let question = solver.all(truths);
            assert_ne!(solver.solve(question), Ok(None), "{} as a {format}", solver.text(value));
        }
        assert!(members > 0, "{example} is no {format}");
    }
}

/// `example`, and the same with a character dropped, or one put before or in place of the first, the last or
/// the middle one.
fn near_misses(example: &str) -> BTreeSet<String> {
    let characters: Vec<char> = example.chars().collect();
    let mut all = BTreeSet::from([example.to_owned(), example.to_lowercase(), example.to_uppercase()]);
    for at in [0, characters.len() / 2, characters.len() - 1] {
        let (before, after) =
            (String::from_iter(&characters[..at]), String::from_iter(&characters[at + 1..]));
        for new in ["", "0", "-", ":", " ", "é"] {
            all.extend([format!("{before}{new}{after}"), format!("{before}{new}{}{after}", characters[at])]);
        }
    }
    all
}
