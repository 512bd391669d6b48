//! The official JSON Schema Test Suite, from the checkout that the environment variable `TEST_SUITE` names,
//! or else from `../shared/data/test-suite`.

use std::fs;
use std::path::{Path, PathBuf};

use roca_json_learn::{Draft, Formats, Options, learn_text};
use roca_json_validate::Validator;
use serde_json::{Deserializer, Value};

const DRAFTS: [(&str, Draft); 5] = [
    ("draft4", Draft::Draft4),
    ("draft6", Draft::Draft6),
    ("draft7", Draft::Draft7),
    ("draft2019-09", Draft::Draft201909),
    ("draft2020-12", Draft::Draft202012),
];

#[test]
#[ignore = "reads a checkout of the suite"]
fn required_tests_pass() {
    run("required", &[("", Formats::Auto)]);
}

/// Big numbers, ECMA-262 patterns, asserted formats and the rest.
#[test]
#[ignore = "reads a checkout of the suite"]
fn optional_tests_pass() {
    run("optional", &[("optional", Formats::Auto), ("optional/format", Formats::Assert)]);
}

fn checkout() -> PathBuf {
    let named = std::env::var_os("TEST_SUITE").unwrap_or_else(|| "../shared/data/test-suite".into());
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(named);
    assert!(
        folder.join("tests").is_dir() && folder.join("remotes").is_dir(),
        "{} is no checkout of json-schema-org/JSON-Schema-Test-Suite: set TEST_SUITE to one",
        folder.display()
    );
    folder
}

/// Runs the tests in these subfolders of each draft's folder.
fn run(title: &str, subfolders: &[(&str, Formats)]) {
    let suite = checkout();
    let mut outcomes = Vec::new();
    for (folder, draft) in DRAFTS {
        for &(subfolder, formats) in subfolders {
            let mut options = Options::default();
            (options.draft, options.formats) = (Some(draft), formats);
            // A name for a folder, which is never contacted.
            options.resolve = vec![("http://localhost:1234/".into(), suite.join("remotes"))];
            for path in files(&suite.join("tests").join(folder).join(subfolder)) {
                let name = path.strip_prefix(&suite).unwrap().display().to_string();
                for group in parts(&fs::read_to_string(&path).unwrap()) {
                    run_group(&name, group, &options, &mut outcomes);
                }
            }
        }
    }

    let differences: Vec<&String> = outcomes.iter().flatten().collect();
    println!("{} of {} {title} tests pass", outcomes.len() - differences.len(), outcomes.len());
    assert!(!outcomes.is_empty() && differences.is_empty(), "{differences:#?}");
}

/// Adds, for each test, what went wrong if anything did.
fn run_group(file: &str, group: &str, options: &Options, outcomes: &mut Vec<Option<String>>) {
    let validator = learn_text(member(group, "schema"), options).map(Validator::new);
    for test in parts(member(group, "tests")) {
        let verdict = match &validator {
            Ok(validator) => {
                validator.is_valid(member(test, "data").as_bytes()).map_err(|error| error.to_string())
            }
            Err(error) => Err(error.to_string()),
        };
        let name = format!("{file}: {}: {}", member(group, "description"), member(test, "description"));
        let is_right = verdict == Ok(member(test, "valid") == "true");
        outcomes.push((!is_right).then(|| format!("{name}: {verdict:?}").replace('"', "")));
    }
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    files.sort();
    files
}

/// The text of an array's items, or of an object's keys and values in turn. Reading them as values
/// would round the very numbers that are being tested.
fn parts(container: &str) -> Vec<&str> {
    let mut rest = &container.trim()[1..];
    let mut parts = Vec::new();
    loop {
        rest = rest.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        if rest.starts_with([']', '}']) {
            return parts;
        }
        let mut values = Deserializer::from_str(rest).into_iter::<Value>();
        values.next().unwrap().unwrap();
        let part;
        (part, rest) = rest.split_at(values.byte_offset());
        parts.push(part);
    }
}

fn member<'t>(object: &'t str, key: &str) -> &'t str {
    let parts = parts(object);
    parts
        .chunks(2)
        .find(|pair| pair[0].trim_matches('"') == key)
        .unwrap_or_else(|| panic!("no {key} in {object}"))[1]
}
