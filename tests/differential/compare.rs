//! Everything that must hold for one schema and its documents.

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use roca_json_learn::{Formats, Model};
use roca_json_validate::{Error, Kind, Options, Report, Validator, Violation};
use serde_json::Value;

use crate::shrink::shrink;
use crate::spelling::spell;

/// Shrinking is slow, and one fault tends to show on many schemas.
const MOST_FAULTS: usize = 12;

/// A promise that was broken.
pub struct Fault {
    /// The same for every instance of one kind of fault.
    pub promise: &'static str,
    pub detail: String,
    /// The text that shows it, unless it takes all of them or none.
    pub text: Option<Vec<u8>>,
}

fn ensure(holds: bool, promise: &'static str, detail: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault { promise, detail: detail(), text: None }) }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { promise: "a document gets a verdict", detail: error.to_string(), text: None }
    }
}

/// Runs `check`, for which a panic is one more kind of fault.
fn guarded<T>(check: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Fault { promise: "nothing panics", detail: message.unwrap_or_default().into(), text: None })
    })
}

/// `jsonschema`'s reading of a schema, if it is one. Ignoring formats also turns off draft 7's content keywords.
pub fn oracle(schema: &Value) -> Option<jsonschema::Validator> {
    let options = jsonschema::options().should_validate_formats(false);
    options
        .without_content_media_type_support("application/json")
        .without_content_encoding_support("base64")
        .build(schema)
        .ok()
}

/// The two validators of one schema.
pub struct Pair<'s> {
    schema: &'s Value,
    pub oracle: jsonschema::Validator,
    pub ours: Validator,
}

impl<'s> Pair<'s> {
    pub fn new(schema: &'s Value, oracle: jsonschema::Validator) -> Result<Self, Fault> {
        let mut options = roca_json_learn::Options::default();
        options.formats = Formats::Ignore;
        let refused = |error: roca_json_learn::Error| Fault {
            promise: "a schema is learned",
            detail: error.to_string(),
            text: None,
        };
        let model = guarded(|| roca_json_learn::learn(schema, &options).map_err(refused))?;
        let model = Model::from_bytes(&model.to_bytes()).map_err(|error| Fault {
            promise: "a saved model loads",
            detail: error.to_string(),
            text: None,
        })?;
        Ok(Self { schema, oracle, ours: Validator::new(model) })
    }

    /// Checks each text alone, then all as JSON Lines, and says how many are valid.
    pub fn check(&self, texts: &[Vec<u8>], random: &mut Rng) -> Result<usize, Fault> {
        let mut reports = Vec::new();
        for text in texts {
            let checked = guarded(|| self.check_document(text, random));
            reports.push(checked.map_err(|fault| Fault { text: Some(text.clone()), ..fault })?);
        }
        guarded(|| self.check_lines(texts, &reports, random))?;
        Ok(reports.iter().filter(|report| report.violations.is_empty()).count())
    }

    fn check_document(&self, text: &[u8], random: &mut Rng) -> Result<Report, Fault> {
        let options = Options::default();
        let report = self.ours.validate_slice(text, &options)?;
        let document = serde_json::from_slice::<Value>(text).ok();
        let (expected, promise) = match &document {
            Some(document) if self.oracle.is_valid(document) => (true, "a valid document is accepted"),
            Some(_) => (false, "an invalid document is rejected"),
            None => (false, "what is not JSON is rejected"),
        };
        let agree = self.ours.is_valid(text)? == expected && report.summary.is_valid() == expected;
        ensure(agree, promise, || {
            let theirs = document.as_ref().and_then(|document| self.oracle.validate(document).err());
            let theirs = theirs.map(|error| format!("{error}, by {}", error.evaluation_path()));
            format!("jsonschema: {theirs:?}; ours: {:?}", report.violations.first())
        })?;
        let is_explained = report.violations.is_empty() == expected;
        ensure(is_explained, "a rejection has a violation", || format!("{report:?}"))?;
        if let Some(document) = &document {
            let misplaced =
                report.violations.iter().find(|violation| !self.is_placed(violation, text, document));
            ensure(misplaced.is_none(), "a violation names places that exist", || format!("{misplaced:?}"))?;
        }
        self.check_pieces(text, &options, &report, random)?;
        Ok(report)
    }

    fn is_placed(&self, violation: &Violation, text: &[u8], document: &Value) -> bool {
        let before = text.get(..violation.offset as usize).and_then(|before| str::from_utf8(before).ok());
        let column = before.map(|before| before.chars().count() as u64 + 1);
        (violation.kind, violation.line, Some(violation.column)) == (Kind::Schema, 1, column)
            && document.pointer(&violation.instance_location).is_some()
            && (violation.schema_uri.is_some() || self.schema.pointer(&violation.keyword_location).is_some())
    }

    fn check_lines(&self, texts: &[Vec<u8>], alone: &[Report], random: &mut Rng) -> Result<(), Fault> {
        let is_one_line =
            |text: &[u8]| !text.contains(&b'\n') && !text.iter().all(|byte| b" \t\r".contains(byte));
        let mut input = Vec::new();
        let mut expected = Vec::new();
        for ((text, report), line) in texts.iter().zip(alone).filter(|(text, _)| is_one_line(text)).zip(1..) {
            for mut violation in report.violations.iter().cloned() {
                (violation.line, violation.offset) = (line, violation.offset + input.len() as u64);
                expected.push(violation);
            }
            input.extend(text.iter().chain(b"\n"));
        }
        let mut options = Options::default();
        options.lines = true;
        let report = self.ours.validate_slice(&input, &options)?;
        let [expected, found] = [comparable(&expected), comparable(&report.violations)];
        ensure(found == expected, "a line is reported as it is alone", || {
            first_difference(&expected, &found)
        })?;
        self.check_pieces(&input, &options, &report, random)
    }

    fn check_pieces(
        &self,
        input: &[u8],
        options: &Options,
        whole: &Report,
        random: &mut Rng,
    ) -> Result<(), Fault> {
        let longest = [1, 7, 150][random.usize(..3)].max(input.len() / 200);
        let pieces = in_pieces(&self.ours, input, options, longest, random)?;
        ensure(is_same(whole, &pieces), "pieces are reported as the whole is", || difference(whole, &pieces))
    }
}

/// Of a syntax error only the line is kept: where an input that breaks off is truncated, a line
/// that does has a bad last word.
fn comparable(violations: &[Violation]) -> Vec<(u64, Option<&Violation>)> {
    violations
        .iter()
        .map(|violation| (violation.line, (violation.kind == Kind::Schema).then_some(violation)))
        .collect()
}

/// The report on `input` when it is fed in pieces of at most `longest` bytes, some of them empty.
pub fn in_pieces(
    validator: &Validator,
    mut input: &[u8],
    options: &Options,
    longest: usize,
    random: &mut Rng,
) -> Result<Report, Error> {
    let mut stream = validator.stream(options);
    let mut violations = Vec::new();
    while !input.is_empty() {
        let piece;
        (piece, input) = input.split_at(random.usize(..=longest).min(input.len()));
        violations.extend(stream.feed(piece)?);
    }
    let mut report = stream.finish()?;
    report.violations.splice(..0, violations);
    Ok(report)
}

/// `text` cut short or with one byte changed, and so most likely no longer JSON.
pub fn corrupted(text: &[u8], random: &mut Rng) -> Vec<u8> {
    const BYTES: &[u8] = b"{}[],:\"\\x\n\x01\x80\xff";
    let mut text = text.to_vec();
    let at = random.usize(..text.len());
    match random.u8(..6) {
        0 => text.truncate(at),
        1 => drop(text.remove(at)),
        2 => text[at] = random.u8(..),
        _ => text[at] = BYTES[random.usize(..BYTES.len())],
    }
    text
}

/// Whether two reports are equal, but for how far past its last violation an input was read.
pub fn is_same(left: &Report, right: &Report) -> bool {
    let mut summary = right.summary;
    if !summary.is_valid() {
        summary.bytes = left.summary.bytes;
    }
    left.violations == right.violations && left.summary == summary
}

/// Whether `text` is beyond doubt not JSON. Parsers may differ on lone surrogates and huge numbers.
pub fn is_broken(text: &[u8]) -> bool {
    let is_doubtful =
        |error: String| ["hex escape", "surrogate", "out of range"].iter().any(|cause| error.contains(cause));
    serde_json::from_slice::<Value>(text).is_err_and(|error| !is_doubtful(error.to_string()))
}

pub fn difference(left: &Report, right: &Report) -> String {
    if left.violations == right.violations {
        format!("{:?} against {:?}", left.summary, right.summary)
    } else {
        first_difference(&left.violations, &right.violations)
    }
}

fn first_difference<T: Debug + PartialEq>(left: &[T], right: &[T]) -> String {
    let same = left.iter().zip(right).take_while(|(left, right)| left == right).count();
    format!("{:?} against {:?}", left.get(same), right.get(same))
}

/// The outcome of a comparison over many schemas.
#[derive(Default)]
pub struct Tally {
    schemas: usize,
    delegating: Vec<String>,
    documents: usize,
    valid: usize,
    broken: usize,
    faults: usize,
}

impl Tally {
    /// Compares the validators on a random spelling of each document and on a broken one, and prints any fault.
    pub fn compare(&mut self, name: &str, schema: &Value, documents: &[Value], seed: u64) {
        let mut random = Rng::with_seed(seed);
        let mut texts = Vec::new();
        for document in documents {
            let text = spell(document, &mut random).into_bytes();
            texts.extend(Some(corrupted(&text, &mut random)).filter(|text| is_broken(text)));
            texts.push(text);
        }
        let oracle = oracle(schema).unwrap_or_else(|| panic!("jsonschema refuses {name}: {schema}"));
        let outcome = Pair::new(schema, oracle).and_then(|pair| {
            if let Some(place) = pair.ours.model().delegated().first() {
                self.delegating.push(format!("{name}: {}", place.reason));
            }
            pair.check(&texts, &mut random)
        });
        self.schemas += 1;
        match outcome {
            Ok(valid) => {
                self.documents += documents.len();
                self.valid += valid;
                self.broken += texts.len() - documents.len();
            }
            Err(fault) => {
                let (schema, Fault { promise, detail, text }) = shrink(schema, fault);
                let text = text.unwrap_or_default();
                let text =
                    String::from_utf8(text).unwrap_or_else(|text| text.as_bytes().escape_ascii().to_string());
                println!(
                    "FAULT in {name}: not true that {promise}\n  schema {schema}\n  document {text}\n  {detail}"
                );
                self.faults += 1;
                assert!(self.faults < MOST_FAULTS, "stopped after {MOST_FAULTS} faults");
            }
        }
    }

    pub fn conclude(self) {
        let Self { schemas, delegating, documents, valid, broken, faults } = self;
        println!(
            "{schemas} schemas, {documents} documents, {valid} of them valid, {broken} broken texts, {faults} faults"
        );
        println!("{} schemas have a delegated place", delegating.len());
        delegating.iter().take(20).for_each(|place| println!("  {place}"));
        assert_eq!(faults, 0, "see the faults above");
        let rarer = valid.min(documents - valid);
        assert!(schemas < 100 || rarer > documents / 10, "one verdict is too rare for this to prove much");
        assert!(documents > 0, "nothing was compared");
    }
}

#[test]
fn a_validator_of_another_schema_is_caught() {
    let (schema, other) = (serde_json::json!({"maxItems": 2}), serde_json::json!({"maxItems": 3}));
    let guide = crate::Guide::new(&schema).unwrap();
    let documents = guide.generator(1).survey(1, &mut crate::Reach::default());
    let texts: Vec<Vec<u8>> = documents.iter().map(|document| document.to_string().into()).collect();
    let outcome = Pair::new(&other, oracle(&schema).unwrap())
        .and_then(|pair| pair.check(&texts, &mut Rng::with_seed(1)));
    assert_eq!(outcome.err().map(|fault| fault.promise), Some("an invalid document is rejected"));
}
