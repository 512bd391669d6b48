//! `--base`: each schema against what git holds.

use super::{ENTRY, ORDER, commit, git, kinds, run_in, shop};
use crate::sandbox::Sandbox;

const QUANTITY: &str = "schemas/parts/quantity.json";

#[test]
fn a_break_in_a_referenced_file_is_found_and_can_be_accepted() {
    let shop = shop("");
    commit(&shop, ".");
    assert!(shop.run("gate --base main").exits(0).stdout.contains("1 schema compatible with main"));
    shop.write(QUANTITY, r#"{"minimum": 1}"#).run("gate").exits(0);
    let run = shop.run("gate --base main --output json").exits(1);
    assert_eq!(kinds(&run), [format!("break {QUANTITY}")]);
    assert_eq!(run.violations()[0]["witness"].to_string(), r#"{"quantity":0}"#);
    assert_eq!(
        kinds(&run_in(&shop, "orders", "gate --base HEAD --output json")),
        [format!("break ../{QUANTITY}")]
    );
    shop.run("gate --base main orders/a.json").exits(0);
    for keys in ["accept = ['/minimum']", "compatibility = 'none'", "compatibility = 'forward'"] {
        shop.write("roca-json.toml", format!("{ENTRY}{keys}")).run("gate --base main").exits(0);
    }
}

#[test]
fn a_forward_break_stands_in_the_file_as_it_is_now() {
    let shop = shop("compatibility = 'full'");
    commit(&shop, ".");
    let run = shop.write(QUANTITY, "{\n\"minimum\": -1}").run("gate --base main --output json").exits(1);
    assert_eq!(run.places(), [format!("{QUANTITY}:2:1")]);
    assert_eq!(
        run.violations()[0]["otherFile"].as_str().unwrap().replace('\\', "/"),
        format!("main:{QUANTITY}")
    );
}

#[test]
fn the_old_version_is_read_with_the_files_of_its_own_time() {
    let shop = shop("");
    commit(&shop, ".");
    git(&shop, &format!("mv {QUANTITY} schemas/parts/count.json"));
    shop.write("schemas/order.json", ORDER.replace("quantity.json", "count.json"))
        .run("gate --base main")
        .exits(0);
    shop.write("schemas/parts/count.json", r#"{"minimum": 1}"#).run("gate --base main").exits(1);
}

#[test]
fn a_new_schema_has_nothing_to_break_and_an_unreadable_old_one_is_no_proof() {
    let sandbox = Sandbox::with_schema(r#"{"$defs": {"a": {}}}"#);
    commit(sandbox.write("mended.json", "{"), ".");
    sandbox.write("schema.json", r#"{"$defs": {"b": {"type": "null"}}}"#).write("new.json", "false");
    sandbox.write(
        "roca-json.toml",
        "[[check]]\nschema = 'schema.json#/$defs/b'\n[[check]]\nschema = 'new.json'",
    );
    assert!(sandbox.run("gate --base main").exits(0).stdout.contains("2 schemas new since main"));
    sandbox.write("mended.json", "{}").write("roca-json.toml", "[[check]]\nschema = 'mended.json'");
    sandbox.run("gate --base main").fails_with("cannot compare mended.json with main");
}

#[cfg(unix)]
#[test]
fn links_submodules_and_ignored_files_are_followed() {
    let sandbox = Sandbox::with_schema(r#"{"allOf": [{"$ref": "link/a.json"}, {"$ref": "built/b.json"}]}"#);
    commit(sandbox.write("module/a.json", r#"{"minimum": 0}"#), "module");
    std::os::unix::fs::symlink("module", sandbox.path("link")).unwrap();
    sandbox.write("built/b.json", "{}").write(".gitignore", "built/");
    commit(sandbox.write("roca-json.toml", "[[check]]\nschema = 'schema.json'"), ".");
    sandbox.run("gate --base main").exits(0);
    commit(sandbox.write("module/a.json", r#"{"minimum": 1}"#), "module");
    sandbox.run("gate --base main").rejects_with("was at least 0");
}

#[test]
fn the_advice_for_a_shallow_clone_works() {
    let shop = shop("");
    shop.run("gate --base main").fails_with("needs a git repository");
    git(&shop, "init -q -b main");
    assert!(shop.run("gate --base HEAD").exits(0).stdout.contains("1 schema new since HEAD"));
    commit(&shop, ".");
    shop.run("gate --base=--all").fails_with("knows no revision");
    git(&shop, "checkout -q -b change");
    commit(shop.write(QUANTITY, r#"{"minimum": 1}"#), ".");
    for (clone, base) in [("one", "origin/main"), ("two", "main"), ("three", "HEAD~1")] {
        git(&shop, &format!("clone -q --depth=1 --no-local . {clone}"));
        let gate = || run_in(&shop, clone, &format!("gate --base {base}"));
        let message = gate().fails_with("shallow clone").stderr;
        git(
            &shop,
            &format!("-C {clone} {}", message.split('`').nth(1).unwrap().strip_prefix("git ").unwrap()),
        );
        gate().rejects_with("was at least 0");
    }
}
