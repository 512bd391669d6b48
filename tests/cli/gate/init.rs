//! `init`: what it finds, and that `gate` can use what it writes.

use super::{ORDER, commit, kinds};
use crate::sandbox::Sandbox;

fn entries(sandbox: &Sandbox) -> Vec<String> {
    let text = String::from_utf8(sandbox.read("roca-json.toml")).unwrap();
    text.lines()
        .filter(|line| line.starts_with("schema") || line.starts_with("files"))
        .map(str::to_owned)
        .collect()
}

#[test]
fn documents_find_their_schemas_by_name_by_keys_and_by_their_own_word() {
    let sandbox = Sandbox::new();
    sandbox.write("schemas/order.json", ORDER).write("schemas/parts/quantity.json", r#"{"type": "integer"}"#);
    sandbox.write("schemas/host.yaml", "properties: {name: {}, port: {type: integer}}");
    sandbox
        .write("schemas/spare.json", r#"{"type": "null"}"#)
        .write("schemas/tool.json", r#"{"type": "object"}"#);
    sandbox.write("orders/2024/a.json", r#"{"id": 1}"#).write("orders/b.json", "{");
    sandbox.write("deploy/web.yml", "name: web\nport: x").write("deploy/db.yml", "name: db\nport: 1");
    sandbox.write("settings.json", r#"{"$schema": "schemas/tool.json"}"#);
    sandbox.write("renovate.json", r#"{"$schema": "https://example.com/renovate.json"}"#);
    sandbox
        .write("package.json", r#"{"name": "shop", "version": "1"}"#)
        .write("node_modules/schema.json", ORDER);
    commit(sandbox.write("build/schema.json", ORDER).write(".gitignore", "build\n.cache"), ".");
    sandbox.write("schemas/samples/cart.json", r#"{"items": [], "owner": "me"}"#);
    assert!(sandbox.run("init").exits(0).stderr.contains("left out 2 data files"));
    let expected = [
        r#"schema = "schemas/host.yaml""#,
        r#"files = ["deploy/*.yml"]"#,
        r#"schema = "schemas/order.json""#,
        r#"files = ["orders/**/*.json"]"#,
        r#"schema = "schemas/spare.json""#,
        r#"files = ["settings.json"]"#,
    ];
    assert_eq!(entries(&sandbox), expected);
    let found = kinds(&sandbox.run("gate --output json").exits(1));
    assert_eq!(
        found,
        ["violation deploy/web.yml", "violation orders/2024/a.json", "violation orders/b.json"]
    );
}

#[test]
fn it_never_overwrites() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("init").exits(0).stderr.contains("found no schema"));
    sandbox.run("gate").fails_with("no [[check]] entry");
    sandbox.write("roca-json.toml", "mine").run("init").fails_with("exists already");
    assert_eq!(sandbox.read("roca-json.toml"), b"mine");
}
