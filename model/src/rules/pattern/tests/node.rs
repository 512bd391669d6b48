//! The comparison with JavaScript itself. It needs `node`, and for the real patterns `../shared`:
//!
//! ```sh
//! cargo test --release -p roca-json-model pattern::tests::node -- --ignored --nocapture
//! ```

use std::collections::BTreeSet;
use std::io::Seek;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use serde_json::{Value, json};

use super::{Engines, generate};
use crate::pattern::{Mode, parse};

/// For each pattern, the mode that reads it and the verdicts, or else why it is refused.
///
/// It avoids two places where V8 departs from ECMA-262 in Unicode mode. V8's own search also starts inside a
/// surrogate pair, so the starts are tried one by one. And it splits an astral character that directly follows
/// a reference to a later group, so such a character is written as an escape.
const SCRIPT: &str = r#"
const escaped = pair => pair.split("").map(unit => "\\u" + unit.charCodeAt(0).toString(16)).join("");
const answer = ([written, flags, subjects]) => {
    const source = written.replace(/(?<=\\\d+)[\u{10000}-\u{10FFFF}]/gu, escaped);
    let regex;
    try { regex = new RegExp(source, flags + "uy"); } catch (first) {
        try { regex = new RegExp(source, flags + "y"); } catch (second) { return `${first}; ${second}`; }
    }
    const matches = subject => {
        for (let at = 0; at <= subject.length; at += regex.unicode && subject.codePointAt(at) > 0xFFFF ? 2 : 1) {
            regex.lastIndex = at;
            if (regex.test(subject)) return true;
        }
        return false;
    };
    return [regex.unicode, subjects.map(matches)];
};
console.log(JSON.stringify(JSON.parse(require("fs").readFileSync(0, "utf8")).map(answer)));
"#;

struct Case {
    source: String,
    /// Node gets these as flags, and we as a modifier around the pattern.
    flags: &'static str,
    subjects: Vec<String>,
}

impl Case {
    fn new(source: String, flags: &'static str, count: usize, length: usize, random: &mut Rng) -> Self {
        let Ok(tree) = parse(&source) else { return Self { source, flags: "", subjects: Vec::new() } };
        let mut subjects: Vec<_> = (0..count).map(|_| generate::subject(&tree, length, random)).collect();
        // A subject that takes us many steps could take Node for ever.
        let mut case = Self { source, flags, subjects: Vec::new() };
        // The branch that never matches makes us try every start, as Node does.
        let engines = Engines::new(&format!("{}|[]", case.with_modifier()));
        subjects.retain(|subject| engines.backtrack(subject).is_ok());
        case.subjects = subjects;
        case
    }

    fn with_modifier(&self) -> String {
        if self.flags.is_empty() { self.source.clone() } else { format!("(?{}:{})", self.flags, self.source) }
    }
}

fn ask_node(cases: &[Case]) -> Vec<Value> {
    let questions: Vec<_> =
        cases.iter().map(|case| json!([case.source, case.flags, case.subjects])).collect();
    let mut file = tempfile::tempfile().unwrap();
    serde_json::to_writer(std::io::BufWriter::new(&file), &questions).unwrap();
    file.rewind().unwrap();
    let output = Command::new("node")
        .args(["--regexp-interpret-all", "-e", SCRIPT])
        .stdin(file)
        .output()
        .expect("this test runs `node`");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let answers: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(answers.len(), cases.len());
    answers
}

fn compare(cases: &[Case]) {
    let (mut refused, mut legacy, mut newer, mut verdicts, mut differences) = (0, 0, 0, [0; 2], Vec::new());
    for (case, answer) in cases.iter().zip(ask_node(cases)) {
        let (source, subjects) = (&case.with_modifier(), &case.subjects);
        match (parse(source), answer.as_str()) {
            (Err(_), Some(_)) => refused += 1,
            // ECMAScript 2025 lets groups in different branches share a name.
            (Ok(_), Some(reason)) if reason.contains("Duplicate capture group name") => newer += 1,
            (Ok(tree), None) if answer[0] == (tree.mode == Mode::Unicode) => {
                legacy += usize::from(tree.mode == Mode::Legacy);
                let mut engines = Engines::new(source);
                for (subject, theirs) in subjects.iter().zip(answer[1].as_array().unwrap()) {
                    let ours = engines.agreed_verdict(subject);
                    verdicts[usize::from(ours)] += 1;
                    if *theirs != ours {
                        differences.push(format!("/{source}/ on {subject:?}: Node says {theirs}"));
                    }
                }
            }
            (ours, _) => {
                differences.push(format!("/{source}/: {:?}, Node {answer}", ours.map(|tree| tree.mode)))
            }
        }
    }
    println!(
        "{} patterns: {refused} refused by both, {legacy} not in Unicode mode, {newer} too new for this Node; \
         {} subjects match and {} do not",
        cases.len(),
        verdicts[1],
        verdicts[0],
    );
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(40)].join("\n")
    );
}

#[test]
#[ignore = "needs Node"]
fn generated_patterns() {
    let random = &mut Rng::with_seed(1);
    let case = |_| {
        let flags = random.choice(["", "", "", "", "", "", "i", "i", "m", "s"]).unwrap();
        Case::new(generate::pattern(random), flags, 8, 42, random)
    };
    compare(&(0..100_000).map(case).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs Node and ../shared"]
fn real_patterns() {
    let (random, mut sources) = (&mut Rng::with_seed(1), BTreeSet::new());
    find_in_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data"), &mut sources);
    assert!(!sources.is_empty());
    compare(&sources.into_iter().map(|source| Case::new(source, "", 100, 400, random)).collect::<Vec<_>>());
}

fn find_in_folder(folder: &Path, sources: &mut BTreeSet<String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            find_in_folder(&path, sources);
        } else if let Ok(text) = std::fs::read_to_string(&path)
            && text.contains("\"pattern")
        {
            let values = serde_json::Deserializer::from_str(&text).into_iter();
            values.map_while(Result::ok).for_each(|value| find_in_value(&value, sources));
        }
    }
}

fn find_in_value(value: &Value, sources: &mut BTreeSet<String>) {
    sources.extend(value["pattern"].as_str().map(str::to_owned));
    sources.extend(value["patternProperties"].as_object().into_iter().flat_map(|map| map.keys().cloned()));
    let members = value.as_object().into_iter().flat_map(|map| map.values());
    members.chain(value.as_array().into_iter().flatten()).for_each(|inner| find_in_value(inner, sources));
}
