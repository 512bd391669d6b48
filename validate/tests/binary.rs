//! The `validate` binary. What it shares with `roca-json validate` is tested there, where a model can
//! be learned.
#![cfg(feature = "cli")]

use std::process::Command;

#[test]
fn refuses_what_is_not_a_model() {
    let run = Command::new(env!("CARGO_BIN_EXE_validate")).args(["Cargo.toml", "--lines"]).output().unwrap();
    assert_eq!(run.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&run.stderr).starts_with("error: cannot load the model Cargo.toml: "));
}
