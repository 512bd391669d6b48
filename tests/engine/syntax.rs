//! The validator takes for JSON just what the reference tokeniser does, however warm its tables are
//! and wherever the input is cut.

use roca_json::{Kind, LearnOptions, Options, Validator, Violation, learn_text};
use roca_json_model::tree::Tree;

const SAMPLE: &str =
    r#"{"a": [1, -0.5e+3, true, null, "x\n\u00e9\ud83d\ude00é"], "": {"b": false, "c": [[], {}]}}"#;

fn in_pieces(validator: &Validator, text: &[u8], cut: usize) -> Vec<Violation> {
    let mut stream = validator.stream(&Options::default());
    let mut violations = stream.feed(&text[..cut]).unwrap();
    violations.extend(stream.feed(&text[cut..]).unwrap());
    violations.extend(stream.finish().unwrap().violations);
    violations
}

#[test]
fn a_stray_byte_anywhere_gets_the_reference_s_verdict() {
    for schema in ["{}", r#"{"additionalProperties": {"uniqueItems": true}}"#] {
        let warm = Validator::new(learn_text(schema, &LearnOptions::default()).unwrap());
        for at in 0..=SAMPLE.len() {
            for stray in *b"\\\x01\x0c\x1a#\xff\xc3\"',:]}0e.-x \0" {
                let mut text = SAMPLE.as_bytes().to_vec();
                text.insert(at, stray);
                let expected =
                    Tree::parse(&text).err().map(|error| (error.offset as u64, error.cause.to_string()));
                let cold = Validator::new(warm.model().clone());
                for violations in
                    [in_pieces(&cold, &text, 0), in_pieces(&warm, &text, 0), in_pieces(&warm, &text, at)]
                {
                    let found = violations
                        .into_iter()
                        .find(|it| it.kind == Kind::Syntax)
                        .map(|it| (it.offset, it.message));
                    assert_eq!(found, expected, "{:?}", String::from_utf8_lossy(&text));
                }
            }
        }
    }
}

#[test]
fn items_are_equal_however_they_are_spelled_and_wherever_a_window_ends() {
    let validator = Validator::new(learn_text(r#"{"uniqueItems": true}"#, &LearnOptions::default()).unwrap());
    let pairs = [
        ("100", "1.0e2", false),
        (r#"{"a":{"b":1}}"#, r#"{"a":{"\u0062":1}}"#, false),
        ("-0", "0.0", false),
        ("0.5", "5e-1", false),
        ("1234567890123456789", "1234567890123456789.0", false),
        (r#""a long string with a line\n""#, r#""\u0061 long string with a line\u000a""#, false),
        (r#"{"a":1,"b":[null]}"#, r#"{"b":[null],"\u0061":1.0}"#, false),
        (r#"{"a":1,"b":2}"#, r#"{"a":2,"b":1}"#, true),
        ("[1,2]", "[2,1]", true),
        ("[]", "{}", true),
        ("0", "false", true),
    ];
    for (left, right, distinct) in pairs {
        // The first round fills the tables, and the second goes through them.
        for filler in [0, 0, 20, 9000] {
            let between: String = (0..filler).map(|number| format!("\"{number}\",")).collect();
            let text = format!("[{left},{between}{right}]");
            assert_eq!(
                validator.is_valid(text.as_bytes()).unwrap(),
                distinct,
                "{left} and {right}, {filler} apart"
            );
        }
    }
}
