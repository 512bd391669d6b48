//! The sample documents of `--corpus`, from files in any form that `validate` reads.

use std::fs::File;
use std::path::{Path, PathBuf};

use roca_json_cli::with_advice;
use roca_json_input::{Document, Error, Syntax, Text, files_in};
use roca_json_model::Remedy;
use roca_json_model::tree::Tree;

use crate::Options;

/// Samples are held in memory, and a small one guides the learner as well as a large one.
const MAX_FILE_BYTES: u64 = 256 << 20;
const MAX_ALIAS_BYTES: u64 = 16 << 20;

/// The JSON text of every document in these files and folders.
pub fn read(paths: &[PathBuf], options: &Options) -> Result<Vec<Vec<u8>>, String> {
    let mut documents = Vec::new();
    for path in paths {
        let files = if path.is_dir() { files_in(path)? } else { vec![path.clone()] };
        if files.is_empty() {
            return Err(format!("no data file for the corpus in {}", path.display()));
        }
        for file in files {
            let name_file = |reason| format!("cannot read the corpus file {}: {reason}", file.display());
            documents.extend(documents_in(&file, options).map_err(name_file)?);
        }
    }
    Ok(documents)
}

fn documents_in(file: &Path, options: &Options) -> Result<Vec<Vec<u8>>, String> {
    let mut options = options.decoding(MAX_FILE_BYTES);
    options.alias_limit = MAX_ALIAS_BYTES;
    let read = || -> Result<_, Error> {
        Document::read_all(
            Text::from_file(File::open(file)?)?,
            Syntax::of(file).unwrap_or(Syntax::Json),
            &options,
        )
    };
    // The other remedies are flags for the documents that are checked, and do not reach the corpus.
    let helps = |remedy: &Remedy| matches!(remedy, Remedy::IgnoreTags | Remedy::AllowComments);
    let documents = read().map_err(|error| with_advice(&error, error.remedy().filter(helps)))?;
    for document in &documents {
        if let Err(error) = Tree::parse(document.json().as_bytes()) {
            let at = document.locate(error.offset as u64);
            let message = format!("line {}, column {}: {}", at.line, at.column, error.cause);
            return Err(with_advice(&message, error.cause.remedy().filter(helps)));
        }
    }
    Ok(documents.into_iter().map(|document| document.into_json().into_bytes()).collect())
}
