//! `init`: a first `roca-json.toml`, from the schemas and documents that the working folder holds.
//!
//! `survey` says what each file is, `pairing` guesses which documents belong to which schema, and this
//! module writes that down.

mod pairing;
mod survey;

use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::path::Path;

use roca_json_cli::{Counted, Status, plain, tell};
use roca_json_model::token::quote;

use super::gate::project::{CONFIG_NAME, Project};
use pairing::Plan;
use survey::Survey;

const HEADER: &str = "\
# What `roca-json gate` checks. Paths start from this file's folder.
# An entry also takes the flags of `roca-json check` and `roca-json diff` as keys, such as
# exclude = [\"drafts\"], formats = \"assert\" or accept = [\"/properties/version/const\"].
";

const EXAMPLE: &str = "
# [[check]]
# schema = \"schemas/order.json\"
# files = [\"orders/**/*.json\"]
# compatibility = \"backward\"
";

/// Write a first roca-json.toml for `gate`, from the schemas and documents in this folder
#[derive(clap::Args)]
pub(super) struct Init {}

impl Init {
    pub(super) fn run(&self) -> Result<Status, String> {
        let project = Project::find(Some(CONFIG_NAME.as_ref()))?;
        let exists = format!("{CONFIG_NAME} exists already, and is left as it is");
        if project.config.symlink_metadata().is_ok() {
            return Err(exists);
        }
        let plan = pairing::plan(&Survey::of(&project)?);
        write_new(&project.config, &text(&plan)).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => exists,
            _ => format!("cannot write {CONFIG_NAME}: {}", plain(&error)),
        })?;

        for entry in &plan.entries {
            let schema = entry.schema.as_deref().unwrap_or("the schemas that they name");
            tell(format_args!("{} for {schema}", Counted(entry.count, "file")));
        }
        if plan.left_out > 0 {
            tell(format_args!(
                "left out {}, for which no schema was found",
                Counted(plan.left_out, "data file")
            ));
        }
        if !plan.remote.is_empty() {
            tell("some files name a schema that has to be downloaded; their entry is commented out");
        }
        if plan.entries.is_empty() {
            tell(format_args!("found no schema; wrote {CONFIG_NAME} with an example to fill in"));
        } else {
            tell(format_args!("wrote {CONFIG_NAME}; review its patterns, then run `roca-json gate`"));
        }
        Ok(Status::Success)
    }
}

fn text(plan: &Plan) -> String {
    let mut text = HEADER.to_owned();
    for entry in &plan.entries {
        text += &match &entry.schema {
            Some(schema) => format!("\n[[check]]\nschema = {}\n", string(schema)),
            None => "\n# Each of these documents names its own schema.\n[[check]]\n".to_owned(),
        };
        if entry.patterns.is_empty() {
            text += "# No documents were found for it. Name them with: files = [\"folder/**/*.json\"]\n";
        } else {
            let _ = writeln!(text, "files = {}", list(&entry.patterns));
        }
        text += "compatibility = \"backward\"\n";
    }
    if !plan.remote.is_empty() {
        text += "\n# These name schemas on the network. They need `gate --allow-network`, or local copies and `resolve`.\n";
        let _ = writeln!(text, "# [[check]]\n# files = {}", list(&plan.remote).replace('\n', "\n# "));
    }
    if plan.entries.is_empty() {
        text += EXAMPLE;
    }
    text
}

fn list(patterns: &[String]) -> String {
    let strings: Vec<_> = patterns.iter().map(|pattern| string(pattern)).collect();
    match strings.join(", ") {
        line if line.len() <= 90 => format!("[{line}]"),
        _ => format!("[\n  {},\n]", strings.join(",\n  ")),
    }
}

/// A JSON string is a TOML string too, but for one control character.
fn string(text: &str) -> String {
    quote(text).replace('\u{7f}', "\\u007f")
}

/// Writes the file whole or not at all, and only if there is none.
fn write_new(path: &Path, text: &str) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(path.parent().unwrap_or(path))?;
    file.write_all(text.as_bytes())?;
    file.persist_noclobber(path).map(drop).map_err(|failure| failure.error)
}
