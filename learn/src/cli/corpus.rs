//! The sample documents of `--corpus`, from files in any form that `validate` reads.

use std::fs::File;
use std::path::{Path, PathBuf};

use roca_json_cli::plain;
use roca_json_input::files_in;
use roca_json_input::{Error, Syntax, Text, Yaml};
use roca_json_model::tree::Tree;

/// Samples are held in memory, and a small one guides the learner as well as a large one.
const MAX_FILE_BYTES: u64 = 256 << 20;
const MAX_ALIAS_BYTES: u64 = 16 << 20;

/// The JSON text of every document in these files and folders.
pub(super) fn read(paths: &[PathBuf], allow_comments: bool) -> Result<Vec<Vec<u8>>, String> {
    let mut documents = Vec::new();
    for path in paths {
        let files = if path.is_dir() { files_in(path)? } else { vec![path.clone()] };
        if files.is_empty() {
            return Err(format!("no JSON or YAML file for the corpus in {}", path.display()));
        }
        for file in files {
            let name_file = |reason| format!("cannot read the corpus file {}: {reason}", file.display());
            documents.extend(documents_in(&file, allow_comments).map_err(name_file)?);
        }
    }
    Ok(documents)
}

fn documents_in(file: &Path, allow_comments: bool) -> Result<Vec<Vec<u8>>, String> {
    let syntax = Syntax::of(file);
    let json = as_json(file, allow_comments).map_err(|error| plain(&error))?;
    let documents: Vec<&str> = match syntax {
        Some(Syntax::JsonLines | Syntax::Yaml) => {
            json.lines().filter(|line| !line.trim().is_empty()).collect()
        }
        _ => vec![&json],
    };
    for document in &documents {
        if let Err(mut error) = Tree::parse(document.as_bytes()) {
            error.offset += document.as_ptr().addr() - json.as_ptr().addr();
            return Err(error.locate(json.as_bytes()).to_string());
        }
    }
    Ok(documents.into_iter().map(Vec::from).collect())
}

fn as_json(file: &Path, allow_comments: bool) -> Result<String, Error> {
    let text = Text::from_file(File::open(file)?)?;
    match Syntax::of(file) {
        Some(Syntax::Yaml) => {
            Ok(Yaml::parse(text.into_string(MAX_FILE_BYTES)?, MAX_ALIAS_BYTES)?.json_lines().to_owned())
        }
        syntax if allow_comments || syntax == Some(Syntax::JsonWithComments) => {
            text.without_comments().into_string(MAX_FILE_BYTES)
        }
        _ => text.into_string(MAX_FILE_BYTES),
    }
}
