//! TOML's meaning as JSON, its faults, and the way back to its lines.

use roca_json_input::Syntax::Toml;

use crate::{document, json, place};

#[test]
fn values_keep_their_meaning_and_their_order() {
    for (toml, expected) in [
        ("", "{}"),
        ("z = 1\na.b = true", r#"{"z":1,"a":{"b":true}}"#),
        (
            "a = [+1_000, -0, 0xfF, 0o17, 0b11, 0xFFFFFFFFFFFFFFFFF]",
            r#"{"a":[1000,-0,255,15,3,295147905179352825855]}"#,
        ),
        ("a = [+0.10000000000000000001, 1E0_6, -2e-3]", r#"{"a":[0.10000000000000000001,1e06,-2e-3]}"#),
        ("a = ['c:\\d', \"\\u00e9\\\"\", '''\nx\ny''']", r#"{"a":["c:\\d","é\"","x\ny"]}"#),
        (
            "a = [2024-01-02, 07:32:00, 1979-05-27 07:32z, 1979-05-27T00:32:00.5-07:00]",
            r#"{"a":["2024-01-02","07:32:00","1979-05-27T07:32:00Z","1979-05-27T00:32:00.5-07:00"]}"#,
        ),
        ("[[t]]\n[[t]]\nk = {i = 1}\n[t.u]", r#"{"t":[{},{"k":{"i":1},"u":{}}]}"#),
    ] {
        assert_eq!(json(toml, Toml), expected);
    }
}

#[test]
fn positions_lead_back_to_the_toml() {
    let toml = document("# é\n[server]\r\n'é' = 11\n\n[[user]]\n[[user]]\nx.y = [22]\n", Toml).unwrap();
    let places = ["{\"é", "11", "{},", "{\"x", "\"y", "22"].map(|token| place(&toml, token));
    assert_eq!(places, [(2, 1), (3, 7), (5, 1), (6, 1), (7, 3), (7, 8)]);
}

#[test]
fn faults_are_named_and_placed() {
    for (toml, expected) in [
        ("a = 1\na = 2", "line 2, column 1: not valid TOML: duplicate key"),
        ("a = b", "line 1, column 5: not valid TOML"),
        ("a = 2024-02-30", "line 1, column 5: not valid TOML"),
        ("a = -inf", "line 1, column 5: JSON has no infinity"),
        (
            &format!("a = {}{}", "[".repeat(999), "]".repeat(999)),
            "line 1, column 85: TOML may be nested only",
        ),
    ] {
        assert!(json(toml, Toml).starts_with(expected), "{}", json(toml, Toml));
    }
}

#[test]
fn the_traces_of_pasting_are_named() {
    assert!(json("a =\u{A0}1", Toml).contains("this line has a no-break space"));
    assert!(json("```toml\na = 1\n```", Toml).contains("Markdown code fence"));
}
