//! Every scanner against the reference tokeniser, with the window cut at every byte.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use roca_json_model::token::{self, End, Token};

use super::*;

fn tape_of(scanner: Scanner, text: &[u8], cut: usize, framing: Framing, tape: &mut Tape) -> Vec<(usize, u8)> {
    let mut window: Box<[u8; REACH]> = Box::new([0; REACH]);
    window[..text.len()].copy_from_slice(text);
    let census = scanner.scan(&window, cut, None, framing, tape);
    assert_eq!(census.newlines, bytecount::count(&text[..census.bytes], b'\n') as u64);
    assert!(text[..census.bytes].is_ascii() || !census.is_ascii);
    assert_eq!(tape.marks.bytes[tape.end], END);
    (Tape::FIRST..tape.end).map(|at| (usize::from(tape.marks.positions[at]), tape.marks.bytes[at])).collect()
}

/// The marks of the whole tokens at the start of `text`, and the offset past those tokens.
fn reference(text: &[u8], framing: Framing) -> (Vec<(usize, u8)>, usize) {
    let (mut marks, mut at) = (Vec::new(), 0);
    while at < text.len() {
        if token::is_space(text[at]) {
            marks.extend((text[at] == b'\n' && framing == Framing::Lines).then_some(at));
            at += 1;
            continue;
        }
        let Ok((token, length)) = token::token(&text[at..], End::Open) else { break };
        marks.push(at);
        if let Token::String(_) = token {
            let mut inside = at + 1;
            while inside < at + length - 1 {
                marks.extend((text[inside] == b'\\').then_some(inside));
                inside += if text[inside] == b'\\' { 2 } else { 1 };
            }
            marks.push(at + length - 1);
        }
        at += length;
    }
    (marks.into_iter().map(|at| (at, text[at])).collect(), at)
}

fn tokens() -> impl Strategy<Value = Vec<u8>> {
    let pieces = [
        "a",
        " ",
        "{",
        ",",
        "é",
        "😀",
        "\\\\",
        "\\\"",
        "\\n",
        "\\u00e9",
        "\\ud83d\\ude00",
        "0123456789abcdef",
    ];
    let string = prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..24);
    let others =
        ["{", "}", "[", "]", ",", ":", " ", "\n", "\r\n", "\t", "null,", "true ", "-12.5e+3]", "0\n"];
    let token = prop_oneof![
        string.prop_map(|pieces| format!("\"{}\"", pieces.concat())),
        prop::sample::select(others.to_vec()).prop_map(str::to_owned),
    ];
    prop::collection::vec(token, 0..32).prop_map(|tokens| tokens.concat().into_bytes())
}

fn framings() -> impl Strategy<Value = Framing> {
    prop::sample::select(vec![Framing::Single, Framing::Lines])
}

#[test]
fn the_halves_of_a_character_are_valid_only_side_by_side() {
    let (character, mut tape) = ("😀".as_bytes(), Tape::new());
    for start in (56..68).chain(504..516).chain(4088..4100) {
        for (cut, gap, after) in
            (0..=4).flat_map(|cut| [(cut, 0, 0), (cut, 0, 70), (cut, 1, 0), (cut, 64, 0), (cut, 64, 70)])
        {
            let plain = |len| b"a".repeat(len);
            let text = [
                b"\"",
                &*plain(start),
                &character[..cut],
                &plain(gap),
                &character[cut..],
                &plain(after),
                b"\"",
            ]
            .concat();
            for scanner in Scanner::available() {
                let is_closed = tape_of(scanner, &text, text.len(), Framing::Single, &mut tape).len() == 2;
                assert_eq!(is_closed, str::from_utf8(&text).is_ok(), "{scanner:?} {start} {cut} {gap}");
            }
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn scanners_agree_with_the_reference_at_every_cut(text in tokens(), framing in framings()) {
        let mut tape = Tape::new();
        for cut in 0..=text.len() {
            let (expected, end) = reference(&text[..cut], framing);
            for scanner in Scanner::available() {
                let marks = tape_of(scanner, &text, cut, framing, &mut tape);
                let (whole, rest) = marks.split_at(marks.partition_point(|&(at, _)| at < end));
                prop_assert_eq!(whole, &expected[..], "{:?} at {}", scanner, cut);
                // What remains is a string that never closes, so the run cannot take it for a token.
                prop_assert!(rest.iter().skip(1).all(|&(_, byte)| byte == b'\\'));
                prop_assert!(rest.first().is_none_or(|&(_, byte)| byte == b'"'));
            }
        }
    }

    #[test]
    fn scanners_agree_with_each_other_on_any_bytes(
        text in prop::collection::vec(prop_oneof![4 => 0..128_u8, 2 => Just(b'\\'), 2 => Just(b'"')], 0..1600),
        stray in any::<(u8, prop::sample::Index)>(),
        framing in framings(),
    ) {
        let (mut text, mut tape) = (text, Tape::new());
        text.insert(stray.1.index(text.len() + 1), stray.0);
        let expected = tape_of(Scanner(InstructionSet::Portable), &text, text.len(), framing, &mut tape);
        for scanner in Scanner::available() {
            prop_assert_eq!(&tape_of(scanner, &text, text.len(), framing, &mut tape), &expected);
        }
    }
}
