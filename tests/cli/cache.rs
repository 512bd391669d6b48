//! The cache of `check` saves learning, and never changes a verdict.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::{Run, Sandbox};

fn entries(sandbox: &Sandbox) -> Vec<PathBuf> {
    fs::read_dir(sandbox.path(".cache")).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_second_run_uses_the_cached_model() {
    let sandbox = Sandbox::with_schema("true");
    sandbox.pipe("check schema.json", "1").exits(0);
    // Only a run that reads the entry can be swayed by another model in its place.
    sandbox.write("never.json", "false").run("learn never.json -o never.bin").exits(0);
    fs::copy(sandbox.path("never.bin"), &entries(&sandbox)[0]).unwrap();
    sandbox.pipe("check schema.json", "1").exits(1);
    sandbox.pipe("check schema.json --no-cache", "1").exits(0);
}

#[test]
fn a_change_to_a_referenced_file_is_seen() {
    let sandbox = Sandbox::with_schema(r#"{"$ref": "other.json"}"#);
    sandbox.write("other.json", r#"{"minimum": 1}"#).pipe("check schema.json", "1").exits(0);
    sandbox.write("other.json", r#"{"minimum": 2}"#).pipe("check schema.json", "1").exits(1);
    assert_eq!(entries(&sandbox).len(), 2);
}

#[test]
fn a_damaged_entry_is_replaced() {
    let sandbox = Sandbox::with_schema("true");
    sandbox.pipe("check schema.json", "1").exits(0);
    let entry = &entries(&sandbox)[0];
    let model = fs::read(entry).unwrap();
    fs::write(entry, &model[..model.len() / 2]).unwrap();
    sandbox.pipe("check schema.json", "1").exits(0);
    assert_eq!(fs::read(entry).unwrap(), model);
}

#[test]
fn a_cache_that_cannot_be_written_is_done_without() {
    let sandbox = Sandbox::with_schema("true");
    sandbox.pipe("check schema.json --cache-dir schema.json/cache", "1").exits(0);
    sandbox.pipe("check schema.json --no-cache", "1").exits(0);
    assert_eq!(entries(&sandbox), [] as [PathBuf; 0]);
}

#[test]
fn concurrent_runs_agree_and_leave_one_entry() {
    let sandbox = Sandbox::with_examples();
    let start = |_| sandbox.command("check schemas/order.json corpus/order").spawn().unwrap();
    let children: Vec<_> = (0..8).map(start).collect();
    let runs: Vec<_> =
        children.into_iter().map(|child| Run::from(child.wait_with_output().unwrap()).exits(1)).collect();
    assert!(runs.iter().all(|run| *run == runs[0]));
    assert_eq!(entries(&sandbox).len(), 1);
}

#[test]
fn old_entries_are_pruned_and_other_files_are_not() {
    let sandbox = Sandbox::with_schema("true");
    sandbox.write(".cache/notes.txt", "mine");
    for number in 0..300 {
        sandbox.write(format!(".cache/0.0.0-{number}.roca-model"), "");
    }
    sandbox.pipe("check schema.json", "1").exits(0);
    assert_eq!(entries(&sandbox).len(), 256 + 1);
    assert_eq!(sandbox.read(".cache/notes.txt"), b"mine");
}
