//! `roca-json.toml`, its keys, and the FILE arguments.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{ENTRY, commit, kinds, run_in, shop};
use crate::sandbox::Sandbox;

const BAD: &str = r#"{"quantity": -1}"#;

#[test]
fn paths_start_from_the_file_and_are_shown_from_the_working_folder() {
    let shop = shop(r#"exclude = ["./orders/drafts"]"#);
    shop.write("orders/drafts/c.json", BAD);
    assert!(shop.run("gate").exits(0).stdout.starts_with("2 documents valid"));
    shop.write("orders/a.json", BAD);
    assert_eq!(shop.run("gate --output json").exits(1).places(), ["orders/a.json:1:14"]);
    assert_eq!(run_in(&shop, "orders/old", "gate --output json").exits(1).places(), ["../a.json:1:14"]);
    assert_eq!(shop.run("gate --quiet").exits(1).stdout, "");
}

#[test]
fn the_folder_of_a_chosen_file_is_neither_a_pattern_nor_excluded() {
    let sandbox = Sandbox::new();
    sandbox.write("[a]/tmp/checks.toml", "[[check]]\nschema = 's.json'\nfiles = '*.json'\nexclude = 'tmp'");
    sandbox.write("[a]/tmp/s.json", r#"{"type": "array"}"#).write("[a]/tmp/d.json", "{}");
    let run = sandbox.run("gate --config [a]/tmp/checks.toml --output json");
    assert_eq!(run.exits(1).places(), ["[a]/tmp/d.json:1:1"]);
}

#[test]
fn a_mistake_in_the_file_is_shown_at_its_line() {
    for (keys, place, cause) in [
        (r#"exclued = ["a"]"#, "4:1", r#"did you mean "exclude"?"#),
        ("max_errors = 1", "4:1", r#"did you mean "max-errors"?"#),
        (r#"compatibility = "backwards""#, "4:17", r#"did you mean "backward"?"#),
        ("allow-network = true", "4:1", "only on the command line"),
        ("lines = true\nyaml = true", "1:1", r#"the key "lines" cannot be used with "yaml""#),
        (r#"catalog = "c.json""#, "1:1", r#"an entry without "schema""#),
        ("strict = ", "4:10", "not valid TOML"),
    ] {
        shop(keys).run("gate").refuses_at(&format!("roca-json.toml:{place}"), cause);
    }
}

#[test]
fn a_gate_with_nothing_to_check_does_not_pass() {
    let sandbox = Sandbox::with_schema("{}");
    sandbox.run("gate").fails_with("`roca-json init` writes one");
    sandbox.write("roca-json.toml", "[check]").run("gate").refuses_at("roca-json.toml:1:1", "two brackets");
    sandbox.write("roca-json.toml", "").run("gate").fails_with("no [[check]] entry");
    sandbox.write("roca-json.toml", "[[check]]\nschema = 'schema.json'\nfiles = ['*.json']");
    sandbox.run("gate").refuses_at("roca-json.toml:3:9", "no file to check matches *.json");
    let sarif: Value = serde_json::from_str(&sandbox.run("gate --output sarif").exits(2).stdout).unwrap();
    assert_eq!(sarif["runs"][0]["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn every_flag_of_check_and_diff_is_a_key_or_is_known_not_to_be() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("check -h").stdout + &sandbox.run("diff -h").stdout;
    let flags = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
    let flags: BTreeSet<_> = flags.filter_map(|line| line.split_once("--")?.1.split(' ').next()).collect();
    let schema: Value = serde_json::from_str(&sandbox.run("gate --print-schema").exits(0).stdout).unwrap();
    let keys =
        schema["$defs"]["entry"]["properties"].as_object().unwrap().keys().map(String::as_str).collect();
    let joined = |one: &BTreeSet<&str>, other| Vec::from_iter(one.difference(other).copied()).join(" ");
    assert_eq!(
        joined(&flags, &keys),
        "allow-network cache-dir color help invalid-to max-model-size no-cache output quiet valid-to"
    );
    assert_eq!(joined(&keys, &flags), "catalog compatibility files lint schema");
}

#[test]
fn keys_act_as_their_flags_and_only_in_their_entry() {
    let sandbox = Sandbox::with_schema(r#"{"$ref": "https://example.com/date.json"}"#);
    sandbox
        .write("vendor/date.json", r#"{"format": "date"}"#)
        .write("dates.txt", "header\n\"soon\"\n\"later\"\n");
    let entry = "[[check]]\nschema = 'schema.json'\nfiles = 'dates.txt'\nskip-lines = 1\n";
    let table = "resolve = { 'https://example.com/' = 'vendor' }";
    sandbox.write("roca-json.toml", format!("{entry}{table}"));
    sandbox.run("gate").rejects_with("use `lines = true` in the entry");
    let strict = "resolve = ['https://example.com/=vendor']\nformats = 'assert'\nsummary = true";
    sandbox.write("roca-json.toml", format!("{entry}lines = true\n{strict}\n{entry}lines = true\n{table}"));
    let found = run_in(&sandbox, "vendor", "gate --output json").exits(1).violations();
    assert_eq!((found.len(), &found[0]["count"], &found[0]["line"]), (1, &2.into(), &2.into()));
    sandbox.run("gate --fail-fast").rejects_with("stopped at the first violation");
}

#[test]
fn files_limit_the_work_to_what_they_touch() {
    let shop = shop("[[check]]\nschema = 'broken.json'");
    shop.write("orders/a.json", BAD)
        .write("orders/old/b.json", BAD)
        .write("broken.json", "{")
        .write("README", "");
    let both = ["violation orders/a.json", "violation orders/old/b.json"];
    let touching = |files: &str| shop.run(&format!("gate --output json {files}"));
    assert_eq!(kinds(&touching("./orders/a.json README").exits(1)), both[..1]);
    assert_eq!(kinds(&touching("orders/old").exits(1)), both[1..]);
    assert_eq!(kinds(&touching("schemas/order.json").exits(1)), both);
    assert_eq!(kinds(&touching("schemas/parts/quantity.json").exits(1)), both);
    assert_eq!(kinds(&touching("roca-json.toml").exits(2)), [both[0], both[1], "error broken.json"]);
    assert_eq!(shop.run("gate README").exits(0).stdout, "nothing to check\n");

    commit(&shop, ".");
    shop.run("gate orders/typo.json").fails_with("there is no such file");
    std::fs::remove_file(shop.path("orders/a.json")).unwrap();
    shop.run("gate orders/a.json").exits(0);
    std::fs::remove_file(shop.path("schemas/parts/quantity.json")).unwrap();
    assert_eq!(kinds(&touching("schemas/parts/quantity.json").exits(2)), ["error schemas/order.json"]);
}

#[test]
fn a_file_in_two_entries_is_one_test_case() {
    let shop = shop(ENTRY);
    let xml = shop.write("orders/a.json", BAD).run("gate --output junit").exits(1).stdout;
    let report = roxmltree::Document::parse(&xml).unwrap();
    assert_eq!(
        report.descendants().filter(|case| case.attribute("name") == Some("orders/a.json")).count(),
        1
    );
}

#[test]
fn a_summary_fails_every_file_that_it_stands_for() {
    let shop = shop("summary = true");
    let run = shop.write("orders/a.json", BAD).write("orders/old/b.json", BAD).run("gate --output junit");
    run.rejects_with(r#"tests="3" failures="2""#);
}

#[test]
fn lint_findings_fail_only_where_the_entry_asks() {
    let dead = r#"{"$defs": {"unused": {"type": "string", "anyOf": [{"type": "null"}, {"minLength": 1}]}}}"#;
    let overlap = r#"{"oneOf": [{"minimum": 0}, {"maximum": 5}]}"#;
    let sandbox = Sandbox::new();
    sandbox
        .write("dead.json", dead)
        .write("overlap.json", overlap)
        .write("user.json", r#"{"$ref": "overlap.json"}"#);
    let gate = |schemas: &[&str], key: &str| {
        let entries: Vec<_> =
            schemas.iter().map(|it| format!("[[check]]\nschema = '{it}.json'\n{key}\n")).collect();
        sandbox.write("roca-json.toml", entries.concat()).run("gate --output json")
    };
    assert_eq!(kinds(&gate(&["dead"], "").exits(0)), ["dead-branch dead.json"]);
    assert_eq!(gate(&["dead"], "lint = 'off'").exits(0).stdout, "");
    gate(&["dead"], "lint = 'error'").exits(1);
    assert_eq!(sandbox.run("gate overlap.json").exits(0).stdout, "nothing to check\n");
    assert_eq!(kinds(&gate(&["overlap", "user"], "lint = 'error'").exits(0)), ["overlap overlap.json"]);
    gate(&["overlap"], "lint = 'strict'").exits(1);
}
