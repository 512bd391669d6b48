//! The `learn` binary. What it shares with `roca-json learn` is tested there.
#![cfg(feature = "cli")]

use std::process::Command;

#[test]
fn writes_a_model_or_exits_with_2() {
    let learn =
        |schema| Command::new(env!("CARGO_BIN_EXE_learn")).args([schema, "-o", "-"]).output().unwrap();
    let learned = learn("../schemas/outline.json");
    assert!(learned.status.success());
    roca_json_learn::Model::from_bytes(&learned.stdout).unwrap();
    assert_eq!(learn("missing.json").status.code(), Some(2));
}
