//! The quick reader against the full parser, on random documents and on damaged copies of them.

use fastrand::Rng;

use super::graph::Graph;
use super::{parse, quick};
use crate::Options;
use crate::convert::Conversion;
use crate::document::Rewritten;

const SCALARS: &[&str] = &[
    "a",
    "b c",
    "é",
    "12",
    "-1.50",
    "0x1F",
    "~",
    "null",
    "True",
    "--x",
    "a:b",
    "a#b",
    "http://h/p?q",
    "a - b",
    "<<",
    "'s'",
    "'it''s: #'",
    "''",
    "\"d\"",
    "\"a\\\"\\n\\\\\"",
    "\" \"",
    "a'b",
    "a\"b",
    ".5",
    "a\u{A0}",
    "x y  z",
];
const DAMAGE: &[&str] = &[
    " ", "  ", "\n", "\n ", "\n\n", "\r\n", "\r", "\t", ":", ": ", "-", "- ", "#", " #", ",", "[", "]", "{",
    "}", "'", "\"", "\\", "|", "|-", ">", "?", "? ", "&a ", "*a", "!", "%", "---", "...", "\n---\n",
    "\u{85}", "\u{FEFF}", "a", ".inf",
];

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

fn flow(random: &mut Rng, depth: usize) -> String {
    let comma = pick(random, &[", ", ",", " , "]);
    match random.u8(..if depth > 4 { 1 } else { 6 }) {
        4 => format!(
            "[{}]",
            (0..random.u8(..3)).map(|_| flow(random, depth + 1)).collect::<Vec<_>>().join(comma)
        ),
        5 => {
            let members = (0..random.u8(..3))
                .map(|_| format!("{}: {}", pick(random, SCALARS), flow(random, depth + 1)));
            format!("{{ {}}}", members.collect::<Vec<_>>().join(comma))
        }
        _ => pick(random, SCALARS).to_owned(),
    }
}

/// A block collection whose lines start at `column`, but for the first, which the caller has indented.
fn block(random: &mut Rng, column: usize, depth: usize) -> String {
    let (is_sequence, mut text) = (random.bool(), String::new());
    for index in 0..random.u8(1..4) {
        text += &" ".repeat(if index == 0 { 0 } else { column });
        text += &if is_sequence { "-".to_owned() } else { format!("{}:", pick(random, SCALARS)) };
        let (end, deeper) =
            (pick(random, &["\n", "\n", "\n", " # c\n", "  \n\n", "\n # c\n"]), column + random.usize(..4));
        let indent = " ".repeat(deeper);
        text += &match random.u8(..if depth > 2 { 5 } else { 8 }) {
            0 => end.to_owned(),
            1 => {
                let lines = (0..random.u8(..4))
                    .map(|_| format!("{indent}{}\n", pick(random, &["", " ", "# x", " y: ", "z"])));
                let lines: String = lines.collect();
                format!(" {}\n{indent}first\n{lines}", pick(random, &["|", "|-"]))
            }
            5 | 6 => format!("{end}{indent}{}", block(random, deeper, depth + 1)),
            7 if is_sequence => format!(" {}", block(random, column + 2, depth + 1)),
            _ => format!(" {}{end}", flow(random, depth)),
        };
    }
    text
}

fn written(graph: &Graph) -> (String, Vec<(usize, usize)>) {
    let mut conversion = Conversion { output: Rewritten::default(), options: Options::default() };
    graph.write(&mut conversion).unwrap();
    (conversion.output.json, conversion.output.origins)
}

#[test]
fn the_quick_reader_agrees_with_the_parser_wherever_it_does_not_give_up() {
    const CASES: usize = 10_000;
    let (mut random, mut taken) = (Rng::with_seed(1), 0);
    for _ in 0..CASES {
        let mut text =
            pick(&mut random, &["", "---\n", "# c\n--- # c\n"]).to_owned() + &block(&mut random, 0, 0);
        for _ in 0..random.u8(..3) {
            let at = text.floor_char_boundary(random.usize(..=text.len()));
            let end = text.ceil_char_boundary(at + random.usize(..2));
            text.replace_range(at..end, if random.bool() { pick(&mut random, DAMAGE) } else { "" });
        }
        if random.u8(..8) == 0 {
            text = text.replace('\n', "\r\n");
        }
        let [mut quickly, mut fully] = [(); 2].map(|()| Graph::new(&Options::default(), text.len()));
        if quick::read(&text, &mut quickly).is_some() {
            taken += 1;
            assert!(parse(&text, &mut fully).is_ok(), "{text:?}");
            assert_eq!(written(&quickly), written(&fully), "{text:?}");
        }
    }
    assert!(taken > CASES / 4, "it took only {taken}");
}
