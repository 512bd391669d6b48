//! Inputs with many documents: values in a row, the values at a pointer, and splitting them by verdict.

use std::ops::ControlFlow::Continue;

use roca_json::{Error, Options, Summary};
use serde_json::json;

use crate::validator;

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn each(pointer: &str) -> Options {
    options(|options| options.each = Some(pointer.to_owned()))
}

/// The line and pointer of each violation, and the valid and invalid records.
#[derive(Debug, Default, PartialEq)]
struct Split {
    violations: Vec<(u64, String)>,
    records: [String; 2],
}

/// Splits documents that must be objects with an integer `n`. It gives the same when it only counts.
fn split(input: &str, options: &Options) -> Result<(Split, Summary), Error> {
    let validator = validator(&json!({"type": "object", "properties": {"n": {"type": "integer"}}}));
    let run = |explain| {
        let (mut split, mut options) = (Split::default(), options.clone());
        options.explain = explain;
        let summary = validator.split_reader(
            input.as_bytes(),
            &options,
            |violation| {
                split.violations.push((violation.line, violation.instance_location));
                Continue(())
            },
            |records| {
                split.records[usize::from(!records.is_valid)] += str::from_utf8(records.lines).unwrap();
                Continue(())
            },
        );
        summary.map(|summary| (split, summary))
    };
    let ((explained, summary), (counted, quiet_summary)) = (run(true)?, run(false)?);
    assert_eq!(
        (&explained.records, summary.documents, summary.invalid),
        (&counted.records, quiet_summary.documents, quiet_summary.invalid)
    );
    assert_eq!(validator.validate_slice(input.as_bytes(), options)?.summary, summary);
    Ok((explained, summary))
}

#[track_caller]
fn assert_split(input: &str, options: &Options, violations: &[(u64, &str)], [valid, invalid]: [&str; 2]) {
    let (split, summary) = split(input, options).unwrap();
    let violations = violations.iter().map(|&(line, pointer)| (line, pointer.to_owned())).collect();
    assert_eq!(split, Split { violations, records: [valid.to_owned(), invalid.to_owned()] });
    let [valid, invalid] = [valid, invalid].map(|records| records.lines().count() as u64);
    assert_eq!((summary.documents, summary.invalid), (valid + invalid, invalid));
}

#[test]
fn lines_keep_their_bytes_and_blank_ones_are_no_records() {
    let input = " {\"n\": 1} \r\n\n{\"n\": \"x\", \"s\": \"open}\n{\"n\": 1.5}\n{} junk\n \n{}";
    let invalid = "{\"n\": \"x\", \"s\": \"open}\n{\"n\": 1.5}\n{} junk\n";
    let lines = options(|options| options.lines = true);
    assert_split(input, &lines, &[(3, ""), (4, "/n"), (5, "")], [" {\"n\": 1} \r\n{}\n", invalid]);
}

#[test]
fn a_rejected_line_with_an_open_string_does_not_spoil_the_next() {
    let input = "{\"n\": \"x\"}\n{\"n\": \"x\", \"}\n\"{}\"\n{}\n".repeat(3);
    assert_eq!(
        split(&input, &options(|options| options.lines = true)).unwrap().0.records[0],
        "{}\n".repeat(3)
    );
}

#[test]
fn values_in_a_row_need_no_separator() {
    let stream = options(|options| options.stream = true);
    assert_split(
        "{\n  \"n\": 1\n}\n{}{\"n\": null} 7\n",
        &stream,
        &[(4, "/n"), (4, "")],
        ["{   \"n\": 1 }\n{}\n", "{\"n\": null}\n7\n"],
    );
    assert_split("\x1e{}\n\x1e{}\n\x1e1\n\x1e {}\n", &stream, &[(3, "")], ["{}\n{}\n{}\n", "1\n"]);
    assert_split(" \n", &stream, &[], ["", ""]);
}

#[test]
fn a_malformed_value_in_a_row_ends_where_the_next_seems_to_start() {
    let stream = options(|options| options.stream = true);
    assert_split(
        "{\n  \"n\": oops,\n  \"m\": {}\n}\n{}\n",
        &stream,
        &[(2, "")],
        ["{}\n", "{   \"n\": oops,   \"m\": {} }\n"],
    );
    assert_split("{\"n\": x,\n\"m\": 1}\n{}\n", &stream, &[(1, "")], ["{}\n", "{\"n\": x, \"m\": 1}\n"]);
    assert_split("{\"n\": 1,\n{}\n", &stream, &[(2, "")], ["{}\n", "{\"n\": 1,\n"]);
    assert_split("{}\n\x0c\n{}", &stream, &[(2, "")], ["{}\n{}\n", "\x0c\n"]);
    assert_split("\x1e{\"n\":\x1e{}", &stream, &[(1, "")], ["{}\n", "{\"n\":\n"]);
}

#[test]
fn a_truncated_value_in_a_row_is_only_malformed_however_much_follows() {
    let stream = options(|options| options.stream = true);
    let validator = crate::validator(&r#"{"properties": {"n": {"type": "integer"}}}"#);
    let kinds = |text: String| {
        let report = validator.validate_slice(text.as_bytes(), &stream).unwrap();
        Vec::from_iter(report.violations.iter().map(|violation| violation.kind))
    };
    assert_eq!(kinds("{\"n\": null\n".repeat(20_000)), [roca_json::Kind::Syntax; 20_000]);
    // A sound one is cut at every sort of token while it is looked through.
    for pad in 0..40 {
        let items = "true, \"é,\\u00e9\", -1.5e3,\n".repeat(400);
        let sound = format!("{{\"n\": null, {} \"m\": [{items} 0]}}", " ".repeat(pad));
        assert_eq!(kinds(sound), [roca_json::Kind::Schema]);
    }
}

#[test]
fn the_values_at_a_pointer_are_the_documents() {
    let input = r#"{"x": [1], "a/b": [0, {"list": [{"n": 1}, {"n": "x"}, 3], "map": {"k": {}, "l": []}, "none": []}], "z": 1}"#;
    let violations = [(1, "/a~1b/1/list/1/n"), (1, "/a~1b/1/list/2")];
    assert_split(input, &each("/a~1b/1/list"), &violations, ["{\"n\": 1}\n", "{\"n\": \"x\"}\n3\n"]);
    assert_split(input, &each("/a~1b/1/map"), &[(1, "/a~1b/1/map/l")], ["{}\n", "[]\n"]);
    assert_split(input, &each("/a~1b/1/none"), &[], ["", ""]);
    assert_split("[{}, 1]", &each(""), &[(1, "/1")], ["{}\n", "1\n"]);
    assert_split("[{}, {\"n\": 1", &each(""), &[(1, "/1")], ["{}\n", "{\"n\": 1\n"]);
}

#[test]
fn a_pointer_that_finds_nothing_gives_no_verdict() {
    for (input, pointer) in
        [(r#"{"a": []}"#, "/b"), (r#"{"a": 1}"#, "/a"), ("1", ""), ("[[]]", "/00"), ("[[]]", "/1")]
    {
        assert!(
            matches!(split(input, &each(pointer)), Err(Error::NothingFound { .. })),
            "{pointer} in {input}"
        );
    }
    let mut lines = each("/a");
    lines.lines = true;
    assert!(matches!(split("{\"a\": [{}]}\n{}\n", &lines), Err(Error::NothingFound { line: 2, .. })));
    for pointer in ["a", "/a~2", "#/a"] {
        assert!(matches!(split("{}", &each(pointer)), Err(Error::NotAPointer { .. })), "{pointer}");
    }
}

#[test]
fn each_document_has_its_own_share_of_violations() {
    let (validator, mut options) = (validator(&json!({"items": {"type": "null"}})), each(""));
    options.max_errors = 2;
    let large = format!("[{}1]", "1,".repeat(100_000));
    let report =
        validator.validate_slice(format!("[[1,2,3],{large},[null],[4]]").as_bytes(), &options).unwrap();
    let pointers = Vec::from_iter(report.violations.iter().map(|violation| &*violation.instance_location));
    assert_eq!(pointers, ["/0/0", "/0/1", "/1/0", "/1/1", "/3/0"]);
    assert_eq!((report.summary.documents, report.summary.invalid, report.summary.is_cut_short), (4, 3, true));
}
