//! Entries without `schema`: what documents name, catalogs, and where a document may lead.

use super::{commit, kinds, run_in};
use crate::sandbox::{Sandbox, gzip};
use crate::server::{listen, serve};

fn sandbox(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("roca-json.toml", format!("[[check]]\nfiles = ['data/**/*.*']\n{keys}"));
    sandbox.write("a.json", r#"{"required": ["a"]}"#).write("b c.json", r#"{"required": ["b"]}"#);
    sandbox
}

#[test]
fn each_way_of_naming_a_schema_counts() {
    let sandbox = sandbox("");
    let documents = [
        ("1.json", r#"{"x": {"$schema": "no"}, "y": "$schema", "z": "\"", "\u0024schema": "../a.json"}"#),
        ("2.jsonc", "// {\"$schema\": \"no\"}\n{\"$schema\": \"../b%20c.json#\"}"),
        ("3.yaml", "# yaml-language-server: $schema=../a.json\n---\n$schema: no"),
        ("4.yaml", "text: |\n  # yaml-language-server: $schema=no\n$schema: ../a.json"),
        ("5.toml", "#:schema ../a.json\nx = 1"),
        ("6.toml", "\"$schema\" = '../a.json'"),
        ("7.json5", "{$schema: '../a.json'}"),
        ("8.json", r#"{"$schema": "http://json-schema.org/draft-07/schema#", "minimum": "1"}"#),
    ];
    for (name, text) in documents {
        sandbox.write(format!("data/{name}"), text);
    }
    sandbox.write("data/9.json.gz", gzip(r#"{"$schema": "../a.json"}"#));
    sandbox.run("gate").rejects_with("9 violations in 9 of 9 documents");
    let touched = kinds(&sandbox.run("gate --output json data/8.json").exits(1));
    assert_eq!(touched, ["violation data/8.json"]);
    sandbox.run("gate a.json").rejects_with("7 violations in 7 of 7 documents");
}

#[test]
fn the_documents_of_one_file_may_have_different_schemas() {
    let sandbox = sandbox("");
    let (a, b) =
        ("# yaml-language-server: $schema=../a.json", "# yaml-language-server: $schema=../b%20c.json");
    sandbox.write("data/all.yaml", format!("{a}\na: é\n{b}\n---\nb: 1\n---\nb: 1\n...\n{b}\na: 1\n---\n"));
    let (a, b) = (r#""$schema": "../a.json""#, r#""$schema": "../b c.json""#);
    sandbox.write("data/all.jsonl", format!("{{{a}, \"a\": 1}}\n\n{{{b}, \"a\": 1}}\n{{{a}, \"a\": 1}}"));
    let run = sandbox.run("gate --output json").exits(1);
    assert_eq!(run.places(), ["data/all.yaml:7:1", "data/all.jsonl:3:1", "data/all.yaml:10:1"]);
    sandbox.write("data/all.jsonl", format!("{{{a}, \"a\": 1}}\n{{}}\n"));
    sandbox.run("gate").fails_with("no schema was found for one of its documents");
}

#[test]
fn a_catalog_serves_the_documents_that_name_nothing() {
    let sandbox = sandbox("catalog = 'meta/catalog.json'\nresolve = 'https://example.com/=.'");
    let catalog = r#"{"schemas": [
        {"url": "no.json"},
        {"fileMatch": ["*.a.json", "!skip.a.json", "/x.json"], "url": "../a.json"},
        {"fileMatch": ["**/b/*.json"], "url": "https://example.com/b%20c.json"}
    ]}"#;
    sandbox.write("meta/catalog.json", catalog).write("data/1.a.json", "{}").write("data/b/2.json", "{}");
    sandbox.write("data/b/3.json", r#"{"$schema": "../../a.json", "a": 1}"#);
    let expected = ["violation data/1.a.json", "violation data/b/2.json"];
    assert_eq!(kinds(&sandbox.run("gate --output json meta/catalog.json").exits(1)), expected);
    sandbox.write("data/skip.a.json", "{}").write("data/x.json", "{}");
    assert_eq!(
        kinds(&sandbox.run("gate --output json").exits(2))[2..],
        ["error data/skip.a.json", "error data/x.json"]
    );
    sandbox.write("meta/catalog.json", "{}").run("gate").fails_with("cannot read the catalog");
}

#[test]
fn a_document_without_a_schema_is_reported_in_every_form() {
    let sandbox = sandbox("");
    sandbox.write("data/lost.json", "{}").run("gate").fails_with("data/lost.json: no schema was found");
    for form in ["json", "github", "sarif", "junit"] {
        assert!(
            sandbox.run(&format!("gate --output {form}")).exits(2).stdout.contains("no schema was found")
        );
    }
    sandbox
        .write("data/lost.json", r#"{"a": [, "$schema": "../a.json"}"#)
        .run("gate")
        .rejects_with("lost.json:1:8");
}

#[test]
fn a_document_leads_only_into_the_repository_and_the_resolved_folders() {
    let sandbox = Sandbox::new();
    sandbox.write("outside.json", r#"{"const": "private"}"#).write("vendor/v.json", "{}");
    let entry = "[[check]]\nfiles = 'd.json'\nresolve = 'https://example.com/=../../vendor'";
    sandbox.write("repository/app/roca-json.toml", entry).write("repository/inside.json", "{}");
    commit(sandbox.write("repository/via.json", r#"{"$ref": "../outside.json"}"#), "repository");
    sandbox.write("repository/.git/s.json", "{}");
    let naming = |name: &str| {
        sandbox.write("repository/app/d.json", serde_json::json!({ "$schema": name }).to_string());
        run_in(&sandbox, "repository/app", "gate")
    };
    naming("../inside.json").exits(0);
    naming("https://example.com/v.json").exits(0);
    let absolute = sandbox.path("outside.json").display().to_string();
    let mut names = vec![
        "../../outside.json",
        "../via.json",
        "../.git/s.json",
        "https://example.com/..%2Foutside.json",
        &absolute,
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&absolute, sandbox.path("repository/link.json")).unwrap();
        names.push("../link.json");
    }
    for name in names {
        let run = naming(name).exits(2);
        assert!(
            run.stderr.contains("is outside the repository") && !run.stdout.contains("private"),
            "{name}: {run:#?}"
        );
    }
}

#[test]
fn the_network_is_used_only_if_the_command_line_allows_it() {
    fn site(path: &str) -> (String, String) {
        let catalog = r#"{"schemas": [{"fileMatch": ["listed.json"], "url": "schema.json"}]}"#;
        (
            "200 OK".to_owned(),
            if path == "/catalog.json" { catalog } else { r#"{"required": ["a"]}"# }.to_owned(),
        )
    }
    let (listener, silent) = listen();
    let sandbox = sandbox("");
    sandbox.write("data/named.json", format!(r#"{{"$schema": "{silent}/schema.json"}}"#));
    sandbox.run("gate").fails_with("use --allow-network");
    sandbox.run("gate --allow-network a.json").exits(0);
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());

    let url = serve(site);
    sandbox.write("roca-json.toml", format!("[[check]]\nfiles = 'data'\ncatalog = '{url}/catalog.json'"));
    sandbox
        .write("data/named.json", format!(r#"{{"$schema": "{url}/schema.json"}}"#))
        .write("data/listed.json", "{}");
    sandbox.run("gate").fails_with("use --allow-network");
    sandbox.run("gate --allow-network").rejects_with("2 violations in 2 of 2 documents");
}
