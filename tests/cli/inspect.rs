//! `inspect` in its three forms.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn learned(schema: &str) -> Sandbox {
    let sandbox = Sandbox::with_examples();
    sandbox.run(&format!("learn schemas/{schema} -o model.bin")).exits(0);
    sandbox
}

fn as_json(sandbox: &Sandbox, flags: &str) -> Value {
    serde_json::from_str(&sandbox.run(&format!("inspect model.bin --output json {flags}")).exits(0).stdout)
        .unwrap()
}

#[test]
fn json_describes_each_automaton_and_every_symbol() {
    let model = as_json(&learned("outline.json"), "");
    let [automaton] = &model["automata"].as_array().unwrap()[..] else { panic!("{model}") };
    assert_eq!((&automaton["location"], &automaton["uses_counter"]), (&json!("#"), &json!(true)));
    assert!(automaton["states"].as_u64() > Some(1) && automaton["membership_queries"].as_u64() > Some(0));
    assert_eq!(automaton["units"][0]["alphabet"].as_array().unwrap().len(), automaton["symbols"]);
    assert_eq!(model["delegated"], json!([]));
}

#[test]
fn text_lists_sizes_memory_and_symbols() {
    let text = learned("order.json").run("inspect model.bin").exits(0).stdout;
    for expected in
        ["states  symbols  counter", "each item, for #/properties/tags/uniqueItems", "the end of an object"]
    {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn one_unit_can_be_chosen() {
    let sandbox = learned("order.json");
    let all = as_json(&sandbox, "");
    let last = all["automata"].as_array().unwrap().last().unwrap()["location"].as_str().unwrap();
    let chosen = as_json(&sandbox, &format!("--unit {last}"));
    assert!(chosen["automata"].as_array().unwrap().iter().all(|automaton| automaton["location"] == last));
    sandbox.run("inspect model.bin --unit #/nowhere").fails_with("no unit at #/nowhere");
}

#[test]
fn dot_draws_zero_and_non_zero_transitions_apart() {
    let drawing = learned("outline.json").run("inspect model.bin --output dot").exits(0).stdout;
    for expected in
        ["=0, +1\", style=solid", "≠0, +1\", style=dashed", "≠0, -1\", style=dashed", "doublecircle"]
    {
        assert!(drawing.contains(expected), "{drawing}");
    }
}
