//! `gate` and `init`, in scratch repositories.

mod base;
mod entries;
mod init;
mod self_described;

use std::process::Command;

use crate::sandbox::{Run, Sandbox};

const ORDER: &str = r#"{
  "type": "object",
  "properties": {
    "id": {"type": "string"},
    "quantity": {"$ref": "parts/quantity.json"}
  }
}"#;

const ENTRY: &str = "[[check]]\nschema = \"schemas/order.json\"\nfiles = [\"orders/**/*.json\"]\n";

/// A schema in two files with two valid documents, and `keys` added to its entry.
fn shop(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("roca-json.toml", format!("{ENTRY}{keys}\n"));
    sandbox.write("schemas/order.json", ORDER).write("schemas/parts/quantity.json", r#"{"minimum": 0}"#);
    sandbox
        .write("orders/a.json", r#"{"id": "a", "quantity": 1}"#)
        .write("orders/old/b.json", r#"{"id": "b"}"#);
    sandbox
}

/// Runs git, deaf to the settings of whoever runs the tests, and to a hook that runs them.
fn git(sandbox: &Sandbox, arguments: &str) {
    let mut command = Command::new("git");
    command
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
        .env("GIT_CONFIG_NOSYSTEM", "1");
    command.args([
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.com",
        "-c",
        "protocol.file.allow=always",
    ]);
    Run::from(command.args(arguments.split(' ')).current_dir(sandbox.path("")).output().unwrap()).exits(0);
}

/// Commits all that `folder` holds to the branch `main` of a repository there.
fn commit(sandbox: &Sandbox, folder: &str) {
    for step in ["init -q -b main", "add -A", "commit -q --allow-empty -m change"] {
        git(sandbox, &format!("-C {folder} {step}"));
    }
}

fn run_in(sandbox: &Sandbox, folder: &str, arguments: &str) -> Run {
    sandbox.command(arguments).current_dir(sandbox.path(folder)).output().unwrap().into()
}

/// Each line of `--output json` as its kind and file.
fn kinds(run: &Run) -> Vec<String> {
    let line =
        |it: &serde_json::Value| format!("{} {}", it["kind"].as_str().unwrap(), it["file"].as_str().unwrap());
    run.violations().iter().map(|it| line(it).replace('\\', "/")).collect()
}
