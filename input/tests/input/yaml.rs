//! YAML's meaning as JSON, its faults, and the way back to its lines.

use std::ops::ControlFlow;

use roca_json_input::{Content, Document, Error, Options, Syntax, Text, Yaml};

use crate::text::Trickle;

fn parse(text: &str) -> Result<Yaml, Error> {
    Yaml::parse(text.to_owned(), 1 << 20)
}

fn json(text: &str) -> String {
    parse(text).unwrap().json_lines().trim_end().to_owned()
}

#[test]
fn scalars_follow_the_core_schema() {
    for (yaml, expected) in [
        ("[~, Null, TRUE, False]", "[null,null,true,false]"),
        ("[+1, -007, 0o17, 0xfF, .5, -5., 1E+3, 00.10]", "[1,-7,15,255,0.5,-5.0,1e+3,0.10]"),
        ("[0x10000000000000001, 0.10000000000000000001]", "[18446744073709551617,0.10000000000000000001]"),
        (
            "[yes, on, 1_000, 12:30, 2024-01-02, 1.2.3]",
            r#"["yes","on","1_000","12:30","2024-01-02","1.2.3"]"#,
        ),
        ("[., +, 1e, e1, 0x, 0x-1, 0o8, é, tRue]", r#"[".","+","1e","e1","0x","0x-1","0o8","é","tRue"]"#),
        ("['1', !!str 1, ! 1, !!int '1', !!float 1, '']", r#"["1","1","1",1,1,""]"#),
        (r#""\0\"\\\t""#, r#""\u0000\"\\\t""#),
        ("a: |\r\n  1\r\n  2\r\nb:\r\n", r#"{"a":"1\n2\n","b":null}"#),
        ("{404: a, 1.10: b, true: c, ~: d, e: {}}", r#"{"404":"a","1.10":"b","true":"c","~":"d","e":{}}"#),
    ] {
        assert_eq!(json(yaml), expected);
    }
}

#[test]
fn aliases_repeat_and_merge_keys_yield_to_own_keys() {
    assert_eq!(json("[&a [1], *a, &b x, {*b : 2}]"), r#"[[1],[1],"x",{"x":2}]"#);
    let merged = json("- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n- {<<: [*a, *b], x: 3}\n- {'<<': *b}");
    assert!(merged.ends_with(r#"{"x":3,"y":1,"z":2},{"<<":{"y":2,"z":2}}]"#), "{merged}");
}

#[test]
fn each_document_with_content_is_a_line() {
    assert_eq!(json("---\na: 1\n---\n# nothing\n---\nnull\n---\n"), "{\"a\":1}\nnull");
}

#[test]
fn a_schema_is_one_document() {
    let error =
        Text::from_reader(&b"a: 1\n---\nb: 2"[..]).unwrap().into_document(Syntax::Yaml, 99).unwrap_err();
    assert!(error.to_string().starts_with("line 3, column 1: a second YAML document"), "{error}");
}

#[test]
fn positions_lead_back_to_the_yaml() {
    for newline in ["\n", "\r\n", "\r"] {
        let text = "# é\nbase: &b {é: 11}\nlist:\n  - k: 22\nnone:\ncopy: *b\n".replace('\n', newline);
        let yaml = parse(&text).unwrap();
        for (token, line, column, after) in [
            ("11", 2, 14, "11}"),
            ("{\"k\"", 4, 5, "k: 22"),
            ("22", 4, 8, "22"),
            ("null", 5, 1, "none:"),
            ("\"copy\"", 6, 1, "copy: *b"),
            ("{\"é\":11}}", 6, 7, "*b"),
        ] {
            let at = yaml.locate(yaml.json_lines().find(token).unwrap() as u64);
            assert_eq!((at.line, at.column, at.after.as_str()), (line, column, after));
            assert!(text[at.offset as usize..].starts_with(after));
        }
    }
}

#[test]
fn a_value_starts_at_its_anchor_its_tag_or_its_header() {
    let yaml = crate::document("- &a !!str 1\n- !!seq &b [2]\n- k: >\n    three\n- &c\n  d: 4", Syntax::Yaml)
        .unwrap();
    let places = ["\"1", "[2", "\"three", "{\"d"].map(|token| crate::place(&yaml, token));
    assert_eq!(places, [(1, 3), (2, 3), (3, 6), (5, 3)]);
}

#[test]
fn faults_are_named_and_placed() {
    for (yaml, expected) in [
        (" \n", "line 1, column 1: the input is empty"),
        ("a: 1\na: 2", "line 2, column 1: not valid YAML: the key \"a\" is repeated"),
        ("a: [1", "line 1, column 4: not valid YAML: unclosed bracket"),
        ("a: -.inf", "line 1, column 4: JSON has no infinity"),
        ("a: {{ b }}", "line 1, column 5: JSON has no list or mapping as a key"),
        ("&a [*a]", "line 1, column 5: this alias names no finished value"),
        ("<<: 1", "line 1, column 5: the merge key"),
        ("a: !Ref b", "line 1, column 4: the YAML tag !Ref"),
        ("a: !!int 1.5", "line 1, column 4: not valid YAML: this value is not a !!int"),
        ("a: 1\n\0b: 2", "line 2, column 1: YAML does not allow this control character"),
        ("```yaml\na: 1\n```", "line 1, column 1: not valid YAML: a value cannot start with `"),
        (&"[".repeat(300), "line 1, column 256: YAML's [ and { may be nested only"),
    ] {
        let message = parse(yaml).err().expect(yaml).to_string();
        assert!(message.starts_with(expected), "{yaml}: {message}");
    }
}

#[test]
fn a_no_break_space_is_named_as_the_likely_cause() {
    let message = parse("a: 1\nb:\u{A0}2\nc: 3").err().unwrap().to_string();
    assert!(message.contains("has a no-break space"), "{message}");
}

#[test]
fn a_billion_laughs_are_refused() {
    let levels = (1..40).map(|n| format!("- &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1));
    let text = "- &a0 ha\n".to_owned() + &levels.collect::<String>();
    assert!(matches!(parse(&text), Err(Error::AliasExpansion { .. })));
}

#[test]
fn deep_nesting_needs_no_call_stack() {
    let depth = 100_000;
    assert_eq!(json(&("- ".repeat(depth) + "1")), "[".repeat(depth) + "1" + &"]".repeat(depth));
}

#[test]
fn what_the_common_parsers_take_is_taken() {
    for (yaml, expected) in [
        ("a:\n  os: [\n    x,\n  ]\nb: {\nc: 1\n}", r#"{"a":{"os":["x"]},"b":{"c":1}}"#),
        ("a:\n  b: \"one\n  two\nthree\"\n  c: 'x\n y'", r#"{"a":{"b":"one two three","c":"x y"}}"#),
        ("- &a {x: 1}\n- !!merge <<: *a", r#"[{"x":1},{"x":1}]"#),
        (r#""\ud83d\ude00""#, r#""😀""#),
        ("# nothing is set\n", "null"),
        ("---\n", "null"),
    ] {
        assert_eq!(json(yaml), expected);
    }
}

#[test]
fn ignored_tags_leave_the_untagged_values() {
    let mut options = Options::default();
    options.ignore_tags = true;
    let text = "[!Ref 1, !Sub '1', !reference [a], !If {b: !!str 2}, !!set {c}, {!k d: !Empty }]";
    let document = Document::read(Text::from_reader(text.as_bytes()).unwrap(), Some(Syntax::Yaml), &options);
    assert_eq!(document.unwrap().json(), "[1,\"1\",[\"a\"],{\"b\":\"2\"},{\"c\":null},{\"d\":null}]\n");
}

#[test]
fn a_text_without_a_name_is_yaml_only_if_it_opens_as_a_mapping() {
    let read = |text: &str| {
        Document::read(Text::from_reader(text.as_bytes()).unwrap(), None, &Options::default())
            .unwrap()
            .into_json()
    };
    for yaml in ["# c\na: 1", "---\n{a: 1}", "\"a\": 1", "%YAML 1.2\n---\na:\n  1"] {
        assert_eq!(read(yaml), "{\"a\":1}\n");
    }
    for other in ["{a: 1}", "true", "\"a: 1\"", "not found"] {
        assert_eq!(read(other), other);
    }
}

/// Each document as its line and its JSON, or as its error.
fn stream(text: Text, threads: usize, options: &Options) -> Vec<String> {
    let Content::Converted(documents) = text.into_content(Syntax::Yaml, options) else {
        panic!("not converted")
    };
    let mut all = Vec::new();
    let _ = documents.for_each(threads, |document| {
        let placed =
            |document: Document| format!("{} {}", document.locate(0).line, document.json().trim_end());
        all.push(document.map_or_else(|error| error.to_string(), placed));
        ControlFlow::<()>::Continue(())
    });
    all
}

#[test]
fn a_stream_is_cut_at_its_markers_and_nowhere_else() {
    let text = "# c\n%YAML 1.2\n---\n- |\n  ---\n- ---x\n...\n%TAG !e! tag:yaml.org,2002:\n--- !e!str 1\r\n---\r\n[\n--- 2\n...\n3\n---";
    for text in [Text::from_reader(text.as_bytes()), Text::from_reader(Trickle(text.as_bytes()))] {
        let all = stream(text.unwrap(), 1, &Options::default());
        assert_eq!([&all[..2], &all[3..]].concat(), ["4 [\"---\\n\",\"---x\"]", "9 \"1\"", "12 2", "14 3"]);
        assert!(all[2].contains("not valid YAML"), "{all:?}");
    }
}

#[test]
fn threads_change_nothing_and_the_size_limit_is_for_one_document() {
    let document = |number| {
        format!("---\n# {:200}\n- &a {number}\n- *{}\n", "", if number % 500 == 7 { "b" } else { "a" })
    };
    let text: String = (0..3000).map(document).collect();
    let mut options = Options::default();
    options.size_limit = 300;
    for (alias_limit, is_whole) in [(1 << 20, true), (9000, false)] {
        options.alias_limit = alias_limit;
        let on = |threads| stream(Text::from_reader(text.as_bytes()).unwrap(), threads, &options);
        let all = on(1);
        assert_eq!((all.len() == 3000, all[2000].as_str()), (is_whole, "8003 [2000,2000]"));
        assert_eq!(all[all.len() - 1].contains("aliases expand"), !is_whole);
        assert!(on(3) == all);
    }
}
