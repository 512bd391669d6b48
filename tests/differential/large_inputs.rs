//! Threads change only the time. These inputs are large enough to be split, hold their bulk in
//! each of the places where bulk can lie, and have flaws that no single part can see.

use std::fs::File;
use std::io::{Seek, Write};
use std::ops::ControlFlow;

use fastrand::Rng;
use roca_json::{LearnOptions, learn_text};
use roca_json_validate::{Error, Options, Records, Report, Summary, Validator, Violation};
use serde_json::{Value, json};

use crate::compare::{Pair, corrupted, difference, in_pieces, is_same, oracle};
use crate::spelling::spell;
use crate::{Guide, Reach, random_schema, seeds};

const SIZE: usize = 3 << 20;
const LAYOUTS: [Layout; 6] = [
    Layout::TopArray,
    Layout::NestedArray,
    Layout::WideObject,
    Layout::Lines,
    Layout::Sequence,
    Layout::Each,
];
const FLAWS: [Flaw; 6] = [Flaw::None, Flaw::Few, Flaw::Many, Flaw::Syntax, Flaw::Repeat, Flaw::Count];

/// Text that a thread starting in the middle could take for the boundary between two members.
const DECOYS: [&str; 5] = ["", "},{\"id\":1,\"value\":", "\\\"}],[{", "\",\"m1\":{\\", "],\n["];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Layout {
    TopArray,
    NestedArray,
    WideObject,
    Lines,
    /// Values in a row.
    Sequence,
    /// The items of an array inside the input are the documents.
    Each,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Flaw {
    None,
    /// Invalid members.
    Few,
    Many,
    /// Invalid members, and a broken byte somewhere among them.
    Syntax,
    /// Two equal members, far apart.
    Repeat,
    /// One member too few.
    Count,
}

#[test]
fn large_inputs_get_one_report_however_they_are_read() {
    let mut verdicts = Vec::new();
    for seed in seeds(0..36) {
        let (layout, flaw) = (LAYOUTS[seed as usize % 6], FLAWS[seed as usize / 6 % 6]);
        let mut random = Rng::with_seed(seed);
        let item = Item::new(&mut random);
        let members = members(&item, flaw, &mut random);
        let schema = schema(&item, layout, members.len() + usize::from(flaw == Flaw::Count), &mut random);
        let mut input = lay_out(&members, layout, &mut random).into_bytes();
        if flaw == Flaw::Syntax {
            input = corrupted(&input, &mut random);
        }

        let case = format!("seed {seed}, {layout:?}, flaw {flaw:?}, schema {schema}");
        let pair = Pair::new(&schema, oracle(&schema).unwrap())
            .unwrap_or_else(|fault| panic!("{case}: {}", fault.detail));
        let mut options = Options::default();
        (options.lines, options.threads) = (layout == Layout::Lines, 1);
        (options.stream, options.each) =
            (layout == Layout::Sequence, (layout == Layout::Each).then(|| "/a/1".to_owned()));
        options.id = random.bool().then(|| "id".to_owned());
        options.max_errors = [1, 20, usize::MAX][random.usize(..3)];
        let expected = pair.ours.validate_slice(&input, &options).unwrap();
        assert_splits_alike(&pair.ours, &input, &options, &expected, &case);
        for (way, report) in other_ways(&pair, &input, options, &mut random) {
            assert!(is_same(&expected, &report), "{case}, {way}: {}", difference(&expected, &report));
        }

        let accepts =
            |text: &[u8]| serde_json::from_slice(text).is_ok_and(|document| pair.oracle.is_valid(&document));
        let is_valid = match layout {
            Layout::Lines => {
                input.split(|&byte| byte == b'\n').all(|line| line.trim_ascii().is_empty() || accepts(line))
            }
            Layout::Sequence => {
                let mut documents = serde_json::Deserializer::from_slice(&input).into_iter();
                documents.all(|document| document.is_ok_and(|document| pair.oracle.is_valid(&document)))
            }
            Layout::Each => serde_json::from_slice::<Value>(&input).is_ok_and(|value| {
                value["a"][1].as_array().unwrap().iter().all(|item| pair.oracle.is_valid(item))
            }),
            Layout::TopArray | Layout::NestedArray | Layout::WideObject => accepts(&input),
        };
        assert_eq!(expected.violations.is_empty(), is_valid, "{case}: {:?}", expected.violations.first());
        verdicts.push(is_valid);
    }
    assert!(verdicts.len() < 36 || (verdicts.contains(&true) && verdicts.contains(&false)));
}

#[cfg(unix)]
#[test]
fn a_file_that_changes_size_is_read_to_its_new_end_or_refused() {
    const LINES: u64 = 4_000_000;
    let (validator, mut options) = (
        Validator::new(learn_text(r#"{"type": "integer"}"#, &LearnOptions::default()).unwrap()),
        Options::default(),
    );
    (options.lines, options.threads) = (true, 2);
    let validate = |change: &(dyn Fn(&File) + Sync)| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        write!(file, "null\n{}", "1\n".repeat(LINES as usize)).unwrap();
        validator.validate_file(&file.reopen().unwrap(), &options, |_| {
            change(file.as_file());
            ControlFlow::Continue(())
        })
    };
    assert_eq!(validate(&|mut file| file.write_all(b"2\n3\n").unwrap()).unwrap().documents, LINES + 3);
    let shrunk = validate(&|file| file.set_len(0).unwrap());
    assert!(matches!(&shrunk, Err(Error::Io(error)) if error.to_string().contains("shrank")), "{shrunk:?}");
}

#[test]
fn a_large_chunk_s_violations_are_reported_as_they_are_found() {
    let validator = Validator::new(learn_text("false", &LearnOptions::default()).unwrap());
    let (line, mut options) = (format!("\"{}\"\n", "a".repeat(1021)), Options::default());
    (options.lines, options.threads) = (true, 2);
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(line.repeat(16 << 10).as_bytes()).and_then(|()| file.rewind()).unwrap();
    let summary = validator.validate_file(&file, &options, |_| ControlFlow::Break(())).unwrap();
    assert!(summary.invalid <= 512, "{summary:?}");
}

/// Splitting, with or without explaining and on any number of threads, counts as the `expected` report does.
fn assert_splits_alike(
    validator: &Validator,
    input: &[u8],
    options: &Options,
    expected: &Report,
    case: &str,
) {
    let split = |threads, explain| {
        let (mut options, mut records) = (options.clone(), [Vec::<u8>::new(), Vec::new()]);
        (options.threads, options.explain) = (threads, explain);
        let keep = |found: Records<'_>| {
            records[usize::from(!found.is_valid)].extend(found.lines);
            ControlFlow::Continue(())
        };
        let report = collected(|sink| validator.split_reader(input, &options, sink, keep).unwrap());
        let counted = validator.validate_slice(input, &options).unwrap().summary;
        assert_eq!(
            (counted.documents, counted.invalid),
            (expected.summary.documents, expected.summary.invalid),
            "{case}"
        );
        assert!(
            !explain || report.violations == expected.violations,
            "{case}: {}",
            difference(expected, &report)
        );
        records
    };
    let records = split(1, false);
    assert!(records == split(3, false) && records == split(3, true), "{case}");
    let [valid, invalid] = records.map(|lines| lines.iter().filter(|&&byte| byte == b'\n').count() as u64);
    assert_eq!((valid + invalid, invalid), (expected.summary.documents, expected.summary.invalid), "{case}");
}

fn other_ways(pair: &Pair, input: &[u8], mut options: Options, random: &mut Rng) -> Vec<(String, Report)> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    let mut reports =
        vec![("in pieces".into(), in_pieces(&pair.ours, input, &options, 200_000, random).unwrap())];
    for threads in [2, 5] {
        options.threads = threads;
        file.rewind().unwrap();
        let ways = [
            ("slice", pair.ours.validate_slice(input, &options).unwrap()),
            ("file", collected(|sink| pair.ours.validate_file(&file, &options, sink).unwrap())),
            ("reader", collected(|sink| pair.ours.validate_reader(input, &options, sink).unwrap())),
        ];
        reports.extend(ways.map(|(source, report)| (format!("{source} with {threads} threads"), report)));
    }
    reports
}

fn collected(
    validate: impl FnOnce(&mut (dyn FnMut(Violation) -> ControlFlow<()> + Send)) -> Summary,
) -> Report {
    let mut report = Report::default();
    report.summary = validate(&mut |violation| {
        report.violations.push(violation);
        ControlFlow::Continue(())
    });
    report
}

/// A random schema that both accepts and rejects, with texts of each kind.
struct Item {
    schema: Value,
    valid: Vec<String>,
    invalid: Vec<String>,
}

impl Item {
    fn new(random: &mut Rng) -> Self {
        loop {
            let schema = random_schema(random.u64(..));
            let oracle = oracle(&schema).unwrap();
            let documents =
                Guide::new(&schema).unwrap().generator(random.u64(..)).survey(12, &mut Reach::default());
            let texts =
                documents.iter().map(|document| spell(document, random)).filter(|text| text.len() < 2000);
            let (valid, invalid): (Vec<_>, Vec<_>) =
                texts.partition(|text| oracle.is_valid(&text.parse().unwrap()));
            if valid.len() >= 5 && !invalid.is_empty() {
                return Self { schema, valid, invalid };
            }
        }
    }
}

fn members(item: &Item, flaw: Flaw, random: &mut Rng) -> Vec<String> {
    let mut members = Vec::new();
    let mut size = 0;
    while size < SIZE {
        let is_invalid = match flaw {
            Flaw::Few | Flaw::Syntax => random.u32(..6000) == 0,
            Flaw::Many => random.u32(..40) == 0,
            Flaw::None | Flaw::Repeat | Flaw::Count => false,
        };
        let value = random.choice(if is_invalid { &item.invalid } else { &item.valid }).unwrap();
        // Now and then one string is long enough to cover a whole chunk.
        let repeats = if random.u32(..60_000) == 0 { 50_000 } else { random.usize(..8) };
        let decoy = Value::from(DECOYS[random.usize(..DECOYS.len())].repeat(repeats));
        let member = format!(r#"{{"id":{},"value":{value},"decoy":{decoy}}}"#, members.len());
        size += member.len();
        members.push(member);
    }
    if flaw == Flaw::Repeat {
        let last = members.len() - 1;
        members[last - random.usize(..=last / 4)] = members[random.usize(..=last / 4)].clone();
    }
    members
}

fn lay_out(members: &[String], layout: Layout, random: &mut Rng) -> String {
    let separator = [",", ",\n", " ,\r\n    "][random.usize(..3)];
    match layout {
        Layout::TopArray => format!("[{}]", members.join(separator)),
        Layout::NestedArray => {
            let (first, second) = members.split_at(random.usize(..members.len()));
            format!(
                r#"{{"a":{{"b":[[],[{}],[{}]],"c":1}},"d":2}}"#,
                first.join(separator),
                second.join(separator)
            )
        }
        Layout::WideObject => {
            let keyed: Vec<String> =
                members.iter().enumerate().map(|(at, member)| format!("\"m{at}\":{member}")).collect();
            format!("{{{}}}", keyed.join(separator))
        }
        Layout::Lines => members.join(["\n", "\r\n", "\n\n"][random.usize(..3)]),
        Layout::Sequence => members.join(["", "\n", " \r\n"][random.usize(..3)]),
        Layout::Each => format!(r#"{{"z":[1],"a":[[0],[{}],[2]]}}"#, members.join(separator)),
    }
}

/// A schema for `count` members, whose facts about the container need all of its parts joined.
fn schema(item: &Item, layout: Layout, count: usize, random: &mut Rng) -> Value {
    let moved = item.schema.to_string().replace(r##""$ref":"#"##, r##""$ref":"#/definitions/item"##);
    let mut item: Value = moved.parse().unwrap();
    let draft = item.as_object_mut().unwrap().remove("$schema");
    let member = json!({"required": ["id"], "properties": {"value": {"$ref": "#/definitions/item"}}});
    let mut list = json!({"type": "array", "items": member, "uniqueItems": random.u8(..4) > 0});
    let mut schema = match layout {
        Layout::TopArray => {
            (list["minItems"], list["maxItems"]) = (count.into(), count.into());
            list["contains"] = json!({"properties": {"id": {"enum": [count / 2, count / 3]}}});
            list["minContains"] = 2.into();
            list
        }
        Layout::NestedArray => {
            let inner = json!({"required": ["b", "c"], "properties": {"b": {"items": list, "minItems": 3}}});
            json!({"required": ["a", "d"], "properties": {"a": inner}})
        }
        Layout::WideObject => {
            let required = [0, count / 2, count - 1].map(|at| format!("m{at}"));
            let limit = ["minProperties", "maxProperties", "x-no-limit"][random.usize(..3)];
            json!({"required": required, limit: count, "patternProperties": {"^m": member}, "additionalProperties": false})
        }
        Layout::Lines | Layout::Sequence | Layout::Each => member,
    };
    if random.u8(..3) == 0 {
        schema = json!({"oneOf": [schema, {"items": {"required": ["other"]}, "required": ["other"]}]});
    }
    (schema["$schema"], schema["definitions"]) = (draft.unwrap(), json!({"item": item}));
    schema
}
