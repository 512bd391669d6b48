//! Reads `roca-json.toml`, and checks it against the JSON Schema that is published for it.

use std::fs::File;

use roca_json_cli::plain;
use roca_json_input::{Document, Syntax, Text};
use roca_json_model::tree::Tree;

use super::Gate;
use super::entry::Entry;
use super::project::Project;
use super::report::Trouble;
use crate::{LearnOptions, Options, Schema, Validator, Violation};

pub(super) const SCHEMA: &str = include_str!("../../../schemas/roca-json.schema.json");

/// The flags that belong to a whole run. `allow-network` is among them so that no file can grant it.
const COMMAND_LINE_ONLY: [&str; 7] =
    ["allow-network", "base", "cache-dir", "color", "no-cache", "output", "quiet"];

/// The entries of the project's file, or everything that is wrong with it.
pub(super) fn read(project: &Project, gate: &Gate) -> Result<Vec<Entry>, Vec<Trouble>> {
    let file = project.config_name();
    let refuse = |sentence: String| vec![Trouble::about(&file, format!("cannot read {file}: {sentence}"))];
    let read = || {
        Document::read(
            Text::from_file(File::open(&project.config)?)?,
            Some(Syntax::Toml),
            &Default::default(),
        )
    };
    let document = read().map_err(|error| match error.position() {
        Some(at) => vec![Trouble::at(&file, at.clone(), error.message())],
        None => refuse(plain(&error)),
    })?;
    let json = document.json().as_bytes();
    let mistake = |offset: u64, sentence| Trouble::at(&file, document.locate(offset), sentence);

    let tree = Tree::parse(json).map_err(|error| refuse(error.cause.to_string()))?;
    let schema = Schema::load_text(SCHEMA, &LearnOptions::default()).expect("our own schema is well formed");
    let model =
        gate.cache.model(&schema, || schema.learn(&|_, _| ())).map_err(|error| refuse(plain(&error)))?;
    let checked = Validator::new(model).validate_slice(json, &Options::default());
    let violations = checked.map_err(|error| refuse(plain(&error)))?.violations;
    if !violations.is_empty() {
        return Err(violations.iter().map(|it| mistake(it.offset, sentence(it))).collect());
    }

    let (mut entries, mut troubles) = (Vec::new(), Vec::new());
    for table in tree.root().member("check").into_iter().flat_map(|list| list.children()) {
        let files = table.member("files").unwrap_or(table);
        match Entry::new(&table.to_serde(), document.locate(files.offset() as u64), project, gate) {
            Ok(entry) => entries.push(entry),
            Err(sentence) => troubles.push(mistake(table.offset() as u64, sentence)),
        }
    }
    if entries.is_empty() && troubles.is_empty() {
        troubles.push(Trouble::about(
            &file,
            format!("{file} has no [[check]] entry, so there is nothing to check"),
        ));
    }
    if troubles.is_empty() { Ok(entries) } else { Err(troubles) }
}

fn sentence(violation: &Violation) -> String {
    let key = violation.instance_location.rsplit('/').next().unwrap_or_default().replace('_', "-");
    if COMMAND_LINE_ONLY.contains(&key.as_str()) {
        format!("unknown key \"{key}\": --{key} can be given only on the command line")
    } else if violation.instance_location == "/check" {
        format!("{}: write each entry under [[check]], with two brackets", violation.message)
    } else {
        violation.message.clone()
    }
}
