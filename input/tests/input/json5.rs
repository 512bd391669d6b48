//! JSON5's meaning as JSON, its faults, and the way back to its lines.

use roca_json_input::Syntax::Json5;

use crate::{document, json, place};

#[test]
fn values_keep_their_meaning() {
    for (json5, expected) in [
        (
            "[+1, .5, 5., -0xF, 1E3, 0.10000000000000000001,] // end",
            "[1,0.5,5.0,-15,1e3,0.10000000000000000001]",
        ),
        ("['\"\\'', '\\x41\\0\\v\\a', 'a\\\nb', '\\ud83d\\ude00']", r#"["\"'","A\u0000\u000ba","ab","😀"]"#),
        ("{$a: 1, _é1 : 2, /* c */ 'b c': 3}", r#"{"$a":1,"_é1":2,"b c":3}"#),
        (
            "{null: 1, true_x: 2, nullable: 3, Infinity: 4}",
            r#"{"null":1,"true_x":2,"nullable":3,"Infinity":4}"#,
        ),
        ("{a/**/: 1, \\u0062: 2}", r#"{"a":1,"b":2}"#),
        ("\u{A0}[\u{B}1\u{2028}]", "[1]"),
    ] {
        assert_eq!(json(json5, Json5), expected);
    }
}

#[test]
fn positions_lead_back_to_the_json5() {
    let json5 = document("// é\n{\n  é: [0x10,\n    'b'],\n}", Json5).unwrap();
    assert_eq!(["{", "\"é", "16", "\"b"].map(|token| place(&json5, token)), [(2, 1), (3, 3), (3, 7), (4, 5)]);
}

#[test]
fn faults_are_named_and_placed() {
    for (json5, expected) in [
        ("// nothing", "line 1, column 1: the input is empty"),
        ("[1\n 2]", "not valid JSON5: expected a comma"),
        ("{a: 1 b: 2}", "not valid JSON5: expected a comma"),
        ("{a: b}", "line 1, column 5: not valid JSON5"),
        ("{a-b: 1}", "not valid JSON5"),
        ("{1: 1}", "not valid JSON5"),
        ("[01]", "not valid JSON5"),
        ("['a\nb']", "not valid JSON5"),
        ("[,]", "not valid JSON5"),
        ("[1,,2]", "not valid JSON5"),
        ("{,}", "not valid JSON5"),
        ("1 2", "not valid JSON5"),
        ("[-Infinity]", "line 1, column 2: JSON has no infinity"),
        (&"[".repeat(9999), "column 10000: the input ends before"),
    ] {
        assert!(json(json5, Json5).contains(expected), "{json5}: {}", json(json5, Json5));
    }
}
